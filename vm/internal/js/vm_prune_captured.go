package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The variables of a scope share one frame, so a closure that reads one of them keeps them all alive.
// Before an allocation fails the VM finds the closures and the calls, running or suspended, that have
// a frame, and clears the variables that none of them will read. A frame whose count shows any other
// holder, such as a mapped arguments object or a module, is left alone.

// A frameSurvey is one such search. No block moves while it lasts.
type frameSurvey struct {
	pruner
	// read has a bit for each slot that may be read, of each frame in RAM that was found.
	// Bit 0 of its first word says that all may be.
	read map[frameWord]uint64
	// holders counts the references to each frame that are from closures, registers and frames that were found.
	holders  map[Value]uint32
	closures map[region.Index]bytecode.Reads
	calls    map[callPoint]callReads
	// noted counts the entries of the maps and of their lists.
	noted int64
}

type frameWord struct {
	frame Value
	word  uint16
}

type callPoint struct {
	code region.Index
	pc   uint32
}

type callReads struct {
	bytecode.Reads
	frames map[bytecode.Reg]bytecode.Level
}

// PruneCaptured is called with the roots counted.
func (s *rootSet) PruneCaptured() bool {
	p := frameSurvey{
		pruner: newPruner((*VM)(s)), read: map[frameWord]uint64{}, holders: map[Value]uint32{},
		closures: map[region.Index]bytecode.Reads{}, calls: map[callPoint]callReads{},
	}
	for _, v := range p.stack[:p.top] {
		p.noteHolder(v)
	}
	for n := range p.frames {
		f, registers := &p.frames[n], p.registersOf(n)
		p.noteCall(callPoint{f.code, p.instructionOf(f)}, len(registers), func(r bytecode.Reg) Val { return registers[r] })
	}
	for i, high := region.Reserved, p.heap.High(); i < high && !p.givenUp(); i++ {
		p.noteHead(i)
	}
	if p.givenUp() {
		return false
	}
	// In the order of the heads, so that a run can be repeated.
	for i, high := region.Reserved, p.heap.High(); i < high && len(p.read) > 0 && !p.Interrupted(); i++ {
		if kind := p.heap.Kind(i); kind != region.Frame && kind != region.Microscope {
			continue
		}
		frame := region.Ref(models.TypeMicroscope, i)
		if first, found := p.read[frameWord{frame, 0}]; found && first&1 == 0 && p.knowsAllHolders(frame) {
			p.clearUnread(frame)
		}
	}
	return p.release()
}

// givenUp reports whether the survey is stopped or has outgrown the scratch, and so may have missed a reader.
func (p *frameSurvey) givenUp() bool {
	const entryBytes = 48
	return p.Interrupted() || p.noted*entryBytes > p.scratch
}

func (p *frameSurvey) noteHead(i region.Index) {
	switch kind := p.heap.Kind(i); {
	case kind == region.FunctionState && !p.heap.IsDying(i):
		state := region.Cast[Value](p.heap.Block(i))
		registers := state[stateRegisters:]
		for _, v := range registers {
			p.noteHolder(Val(v))
		}
		if code := p.callableOf(Val(registers[bytecode.RegCallee])).code; code != 0 {
			p.noteCall(callPoint{code, state[stateInstruction].Uint()}, len(registers), func(r bytecode.Reg) Val { return Val(registers[r]) })
		}
	case kind == region.Object && !p.heap.IsDying(i):
		if f := Val(region.Ref(models.TypeObject, i)); p.IsScripted(f) {
			if frame := Val(p.slots(f)[schema.FrameSlot]); frame&ramMask == ramFrame {
				p.noteHolder(frame)
				p.noteReads(frame, 0, p.closureReads(p.callableOf(f).code))
			}
		}
	}
}

func (p *frameSurvey) noteHolder(v Val) {
	if v&ramMask == ramFrame {
		if p.holders[Value(v)]++; p.holders[Value(v)] == 1 {
			p.noted++
		}
	}
}

func (p *frameSurvey) knowsAllHolders(frame Value) bool {
	if p.large != nil {
		return hasCount(p.large, frame, p.holders[frame])
	}
	return hasCount(p.small, frame, p.holders[frame])
}

func hasCount[M models.Model](r *region.Region[M], v Value, count uint32) bool {
	h := r.Head(region.IndexOf(v))
	return !h.IsFull() && h.References() == count
}

// noteCall leaves to the callee, as to any closure, the frames that the call has not made.
func (p *frameSurvey) noteCall(at callPoint, count int, register func(bytecode.Reg) Val) {
	if p.givenUp() {
		return
	}
	reads, known := p.calls[at]
	if !known {
		reads.Reads, reads.frames = p.readsFrom(at)
		p.calls[at] = reads
	}
	for r, level := range reads.frames {
		if int(r) < count && p.isLive(at.code, at.pc, int(r), false) {
			p.noteReads(register(r), level, reads.Reads)
		}
	}
}

// readsFrom recurses no deeper than the compiler did.
func (p *frameSurvey) readsFrom(at callPoint) (bytecode.Reads, map[bytecode.Reg]bytecode.Level) {
	constants := p.codeAt(at.code).values[FirstConstant:]
	reads, frames := p.livenessOf(at.code).Reads(at.pc, func(n int) bytecode.Reads { return p.closureReads(region.IndexOf(constants[n])) })
	p.noted += int64(2 + len(reads.Slots)/4 + len(frames))
	return reads, frames
}

func (p *frameSurvey) closureReads(code region.Index) bytecode.Reads {
	reads, known := p.closures[code]
	if !known && !p.givenUp() {
		p.closures[code] = bytecode.Reads{Anything: true} // Only damaged code contains itself.
		reads, _ = p.readsFrom(callPoint{code, 0})
		reads = reads.Outer()
		p.closures[code] = reads
	}
	return reads
}

// noteReads marks what is read of a frame at some level, and of its parents.
func (p *frameSurvey) noteReads(frame Val, level bytecode.Level, reads bytecode.Reads) {
	for slots := reads.Slots; frame&ramMask == ramFrame && !p.givenUp(); level-- {
		parent := Val(p.heap.Slot(frame.Index(), 0))
		if _, found := p.read[frameWord{Value(frame), 0}]; !found {
			p.mark(frame, 0, 0)
			p.noteHolder(parent)
		} else if len(slots) == 0 && !reads.Anything {
			return
		}
		if reads.Anything {
			p.mark(frame, 0, 1)
		}
		for ; len(slots) > 0 && slots[0].Level >= level; slots = slots[1:] {
			if read := slots[0]; read.Level == level {
				p.mark(frame, read.Slot/64, 1<<(read.Slot%64))
			}
		}
		frame = parent
	}
}

func (p *frameSurvey) mark(frame Val, word uint16, bits uint64) {
	before := len(p.read)
	p.read[frameWord{Value(frame), word}] |= bits
	p.noted += int64(len(p.read) - before)
}

func (p *frameSurvey) clearUnread(frame Value) {
	i := region.IndexOf(frame)
	for slot, count := 1, p.heap.FrameSlots(frame); slot < count; slot++ {
		if v := p.heap.Slot(i, slot); region.Target(v) != 0 && p.read[frameWord{frame, uint16(slot / 64)}]>>(slot%64)&1 == 0 {
			p.dropped = append(p.dropped, p.heap.Retain(v))
			p.heap.SetSlot(i, slot, models.Undefined)
		}
	}
}
