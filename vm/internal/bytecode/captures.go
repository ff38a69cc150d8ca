package bytecode

import "slices"

// A Level says which frame is meant, in the chain that a call sees. The callee's frame is 0 and
// its parent -1. A frame that the call makes is one more than its parent.
type Level int32

// A Read is a slot of a frame that code may read. Slot 0, the parent, stands for all of that frame.
type Read struct {
	Level Level
	Slot  uint16
}

// Reads is what some code may read of frames.
type Reads struct {
	// Slots is in descending order of level, with no repeats.
	Slots []Read
	// Anything is set if there is a direct eval.
	Anything bool
}

// Outer returns the part of r that a closure reads through its frame.
func (r Reads) Outer() Reads {
	r.Slots = slices.DeleteFunc(slices.Clone(r.Slots), func(read Read) bool { return read.Level > 0 })
	return r
}

// Reads returns what a call may still read of frames from an instruction on, itself or through the closures that it
// makes, and the level of each register that has a frame there. nested gives the Outer reads of a constant.
//
// It relies on the compiler's order: while a scope is open its frame stays in one register, so the
// last instruction above a use that writes that register has made the frame.
func (l *Liveness) Reads(from uint32, nested func(constant int) Reads) (reads Reads, frames map[Reg]Level) {
	const noFrame = Level(-1 << 31)
	// A register that is never written is the callee's frame, where there is none.
	levels, reachable := make([]Level, int(l.Registers)+1), l.reachable(from)
	frames, seen := map[Reg]Level{}, map[Read]bool{}
	add := func(level Level, slot uint16) {
		if read := (Read{level, slot}); !seen[read] {
			seen[read], reads.Slots = true, append(reads.Slots, read)
		}
	}
	for pc := range l.Instructions {
		if pc == from {
			for r, level := range levels {
				if level > 0 {
					frames[Reg(r)] = level
				}
			}
		}
		i, made := l.instr(pc), noFrame
		isRoutine := func(r Routine) bool { return i.Op == Runtime && Routine(i.X) == r }
		switch {
		case i.Op == Env:
			made = 0
		case isRoutine(Eval):
			reads.Anything = reads.Anything || reachable[pc]
		case isRoutine(MappedArguments):
			if reachable[pc] && levels[i.B+1] > 0 {
				add(levels[i.B+1], 0)
			}
		case !i.Op.Format().B.IsRegister() || levels[i.B] == noFrame:
		case i.Op == NewFrame:
			made = levels[i.B] + 1
		case i.Op == Move, isRoutine(CopyFrame):
			made = levels[i.B]
		case i.Op == GetVar && i.C == 0:
			made = levels[i.B] - Level(i.X) - 1
		case i.Op == GetVar && reachable[pc]:
			add(levels[i.B]-Level(i.X), i.C)
		case i.Op == Closure && reachable[pc]:
			inner := nested(int(i.C))
			reads.Anything = reads.Anything || inner.Anything
			for _, read := range inner.Slots {
				add(levels[i.B]+read.Level, read.Slot)
			}
		}
		for n := range i.Op.Format().A.Written() {
			levels[int64(i.A)+n] = made
		}
	}
	slices.SortFunc(reads.Slots, func(a, b Read) int { return int(b.Level - a.Level) })
	return reads, frames
}

// reachable says which instructions may run from one on.
func (l *Liveness) reachable(from uint32) []bool {
	reached, work := make([]bool, l.Instructions), []uint32{from}
	for reached[from] = true; len(work) > 0; {
		pc := work[len(work)-1]
		work = work[:len(work)-1]
		l.successors(pc, func(to uint32, _ edge) {
			if !reached[to] {
				reached[to], work = true, append(work, to)
			}
		})
	}
	return reached
}
