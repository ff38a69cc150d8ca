package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// A suspended call is a function state: where it goes on, then its registers.
// A running one has them on the stack, just above that state.

const (
	stateInstruction = iota
	stateRegisters
)

// Suspension says how a resumed call has stopped.
type Suspension uint8

// The ways to stop.
const (
	Returned Suspension = iota
	Yielded
	// Delegated is a yield* passing on the result object of its inner iterator.
	Delegated
	Awaited
)

// ResumeMode says why a call goes on.
type ResumeMode = bytecode.Resume

// The modes.
const (
	ResumeNext   = bytecode.ResumeNext
	ResumeThrow  = bytecode.ResumeThrow
	ResumeReturn = bytecode.ResumeReturn
)

// save moves the innermost frame's first registers into a state.
func (vm *VM) save(state Val, live uint16) {
	slots, base := vm.slots(state), vm.frame().base
	// A number may need a head, and then the state may be pruned.
	slots[stateInstruction] = models.Uint(vm.instructionOf(vm.frame()))
	for n := range uint32(live) {
		if v := vm.stack[base+n]; v|Val(slots[1+n]) != Undefined && !vm.tryPut(&slots[1+n], v) {
			vm.SetSlot(state, 1+int(n), v)
			slots = vm.slots(state)
		}
	}
}

// start suspends a call at its Start, pops its frame, and returns its result.
func (vm *VM) start(live uint16) Val {
	callee := vm.Keep(vm.stack[vm.frame().base])
	header := *vm.codeOf(callee).header
	state := vm.newRow(region.FunctionState, 1+int(header.Registers))
	vm.save(state, max(live, 1))
	starter := startAsyncGenerator
	if header.Flags&bytecode.Async == 0 {
		starter = startGenerator
	} else if header.Flags&bytecode.Generator == 0 {
		starter = startAsync
	}
	// The caller's registers must not keep the arguments.
	clear(vm.stack[vm.frame().base:][:live])
	if vm.popFrame(); header.Flags&bytecode.Module != 0 {
		return state
	}
	return vm.Call(vm.Const(starter), Undefined, callee, state)
}

// Resume goes on with a suspended call, until it stops again or throws. The caller
// sees to it that the call is not running and has not ended. At its start, it can
// only be resumed with ResumeNext, and after an await not with ResumeReturn.
// The caller's entry for v in the scope is forgotten.
func (vm *VM) Resume(state Val, mode ResumeMode, v Val) (Val, Suspension) {
	if vm.Enter(); len(vm.frames) >= maxFrames {
		vm.throwStackOverflow()
	}
	i := vm.writable(state)
	below := vm.top
	base, count := below+1, uint32(vm.RecordLen(state)-1)
	vm.reserve(base + count)
	slots, registers := region.Cast[Value](vm.heap.Block(i)), vm.stack[base:base+count]
	vm.stack[below], vm.top = state, base+count
	for n, saved := range slots[1:] {
		if registers[n] = Val(saved); saved != models.Undefined {
			registers[n], slots[1+n] = vm.load(saved), models.Undefined
			vm.heap.Release(saved)
		}
	}
	c := vm.callableOf(registers[0])
	at := c.header + bytecode.HeaderSize + slots[0].Uint()*bytecode.InstrSize
	vm.appendFrame(frame{block: c.block, code: c.code, pc: at + bytecode.InstrSize, base: base, below: below, flags: outermost})

	throwing := false
	switch instr := region.Cast[bytecode.Instr](vm.heap.Block(c.code)[at:])[0]; {
	case instr.Op == bytecode.Yield:
		registers[instr.A], registers[instr.A+1] = v, Int32(mode)
	case instr.Op == bytecode.Await && mode == ResumeThrow:
		throwing = true
		vm.raise(v)
	case instr.Op == bytecode.Await:
		registers[instr.A] = v
	}
	vm.Forget(v)
	result := vm.Keep(vm.execute(throwing))
	vm.Leave()
	suspension := vm.suspension
	vm.suspension = Returned
	return result, suspension
}

// suspend ends a run of the interpreter at a Yield or an Await.
func (vm *VM) suspend(instr bytecode.Instr) {
	vm.save(vm.stack[vm.frame().base-1], max(instr.C, 1))
	vm.popFrame()
	if vm.suspension = Awaited; instr.Op == bytecode.Yield {
		vm.suspension = Yielded + Suspension(instr.X)
	}
}
