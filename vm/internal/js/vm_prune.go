package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// A register keeps its value until it is written again, though the code may never read it: clearing
// each would slow the interpreter. So when memory is short the VM works out from the bytecode which
// registers are dead, in running and in suspended calls, and lets go of those.

// A pruner is one search for dead values. No block moves while it lasts.
type pruner struct {
	*VM
	liveness map[region.Index]*bytecode.Liveness
	size     int64 // of all the analyses
	// dropped is released only at the end, so that no head dies while they are visited.
	dropped []Value
}

func newPruner(vm *VM) pruner { return pruner{VM: vm, liveness: map[region.Index]*bytecode.Liveness{}} }

// Prune is called with the roots counted.
func (s *rootSet) Prune() bool {
	p := newPruner((*VM)(s))
	for n := range p.frames {
		p.running(n)
	}
	for i, high := region.Reserved, p.heap.High(); i < high && !p.Interrupted(); i++ {
		if p.heap.Kind(i) == region.FunctionState && !p.heap.IsDying(i) {
			p.suspended(region.Cast[Value](p.heap.Block(i)))
		}
	}
	p.leftovers()
	return p.release()
}

// release reports whether anything was dropped.
func (p *pruner) release() bool {
	for _, v := range p.dropped {
		p.heap.Release(v)
	}
	return len(p.dropped) > 0
}

func (p *pruner) livenessOf(code region.Index) *bytecode.Liveness {
	if p.size > p.scratch/2 {
		clear(p.liveness)
		p.size = 0
	}
	l := p.liveness[code]
	if l == nil {
		l = bytecode.NewLiveness(p.codeAt(code).raw, p.Interrupted)
		p.liveness[code], p.size = l, p.size+l.Size()
	}
	return l
}

// isLive reports whether a register is live before an instruction or, with operandsRead, during it.
func (p *pruner) isLive(code region.Index, pc uint32, r int, operandsRead bool) bool {
	l := p.livenessOf(code)
	defer func(before int64) { p.size += l.Size() - before }(l.Size())
	if operandsRead {
		return l.During(pc, bytecode.Reg(r))
	}
	return l.Before(pc, bytecode.Reg(r))
}

func inRAM(v Val) bool { return v < intTag && region.Target(Value(v)) != 0 }

// registersOf returns the registers of the nth frame that no callee overlays, and what its callers have left above them.
func (p *pruner) registersOf(n int) []Val {
	f := &p.frames[n]
	if n+1 < len(p.frames) && p.frames[n+1].flags&outermost == 0 {
		return p.stack[f.base:p.frames[n+1].base]
	}
	return p.stack[f.base:min(max(f.base+uint32(p.codeAt(f.code).header.Registers), f.below), p.top)]
}

func (p *pruner) running(n int) {
	f, registers := &p.frames[n], p.registersOf(n)
	count, pc, i := int(p.codeAt(f.code).header.Registers), p.instructionOf(f), *f.last()
	// A native and CallSpread have their operands in the scope. A call of bytecode uses them where they are.
	operandsRead, window, windowEnd := i.Op == bytecode.Runtime && bytecode.Routine(i.X) == bytecode.CallSpread, 0, 0
	if i.Op == bytecode.Call || i.Op == bytecode.New {
		if operandsRead = true; p.IsScripted(p.stack[f.base+uint32(i.B)]) {
			window, windowEnd = int(i.B), int(i.B)+2+int(i.C)
		}
	}
	for r, v := range registers {
		switch {
		case !inRAM(v), r == int(bytecode.RegCallee), r == int(bytecode.RegThis) && f.flags&constructing != 0:
		case window <= r && r < windowEnd, r < count && p.isLive(f.code, pc, r, operandsRead):
		default:
			registers[r] = Val(p.drop(Value(v), r))
		}
	}
}

// suspended prunes a function state. That of a call that is running or has ended has no callee.
func (p *pruner) suspended(state []Value) {
	registers := state[stateRegisters:]
	code := p.callableOf(Val(registers[bytecode.RegCallee])).code
	if code == 0 {
		return
	}
	for r := int(bytecode.RegThis); r < len(registers); r++ {
		if v := registers[r]; region.Target(v) != 0 && !p.isLive(code, state[stateInstruction].Uint(), r, true) {
			registers[r] = p.drop(v, r)
		}
	}
}

// drop returns what takes the place of the dead value of a register. A stack names a method after
// its this, so that gives way to its prototype, unless it is what has the name.
func (p *pruner) drop(v Value, r int) Value {
	heir := models.Undefined
	if r == int(bytecode.RegThis) && Val(v).IsObject() {
		if _, names := p.heap.Own(v, Value(p.Key(NameConstructor))); names || p.IsClass(Val(v)) {
			return v
		}
		heir = p.heap.Retain(Value(p.parent(Val(v))))
	}
	p.dropped = append(p.dropped, v)
	return heir
}

// leftovers prunes what the reserved slots of the scope remember.
func (p *pruner) leftovers() {
	p.strings.recent.s = Empty
	p.dropSlot(recentSlot)
	if p.scope[lastRunSlot] != Undefined {
		p.setLastPlace(p.lastRunPlace())
		p.dropSlot(lastRunSlot)
	}
	// An exception that has been caught is kept only so that throwing it again keeps its place.
	e := p.scope[exceptionSlot]
	if !p.unwinding && !slices.Contains(p.stack[:p.top], e) && !slices.Contains(p.scope[reservedSlots:], e) {
		p.dropSlot(exceptionSlot)
		p.dropSlot(throwerSlot)
	}
}

func (p *pruner) dropSlot(n int) {
	if v := p.scope[n]; inRAM(v) {
		p.dropped = append(p.dropped, Value(v))
	}
	p.scope[n] = Undefined
}
