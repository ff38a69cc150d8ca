package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// A frame is a call of bytecode. Its registers are on the global stack; calls
// between scripts do not use Go's.
type frame struct {
	block unsafe.Pointer // of the code, which Moved keeps up to date
	// In machine code, the address of its sites, and that at which it goes on after a call or a visit to Go.
	sites, resume uintptr
	code          region.Index
	pc            uint32 // the offset in the block of the next instruction
	base          uint32 // the place on the stack of register 0
	// below is the stack's top before the call. The top never goes down in a call,
	// so the caller's dead registers go on being counted, and never dangle.
	below uint32
	flags frameFlags
}

type frameFlags uint32

const (
	// outermost marks the frame whose return ends a run of the interpreter.
	outermost frameFlags = 1 << iota
	constructing
)

// maxFrames bounds the recursion of scripts, where the budget has not.
const maxFrames = 10_000

// reserve makes the stack at least n slots long. An allocation may trim it again.
func (vm *VM) reserve(n uint32) {
	if int(n) <= len(vm.stack) {
		return
	}
	need := 8 * region.Size(n)
	most := region.Size(vm.heap.Limits().MaxBlock) &^ 7
	if need > most {
		vm.throwStackOverflow()
	}
	var err error
	if ample := min(need+min(need/2+64, vm.heap.Free()/8)&^7, most); ample == need || vm.heap.Resize(region.StackHead, ample) != nil {
		err = vm.heap.Resize(region.StackHead, need)
	}
	vm.stack = region.Cast[Val](vm.heap.Block(region.StackHead))
	vm.check(err)
}

// Call is the operation of that name.
func (vm *VM) Call(f, this Val, args ...Val) Val { return vm.invoke(f, this, Undefined, args) }

// Invoke is the operation of that name: it calls a method of v.
func (vm *VM) Invoke(v Val, k Key, args ...Val) Val { return vm.Call(vm.Get(v, k), v, args...) }

// Construct is the operation of that name: new f, with a new.target.
func (vm *VM) Construct(f, newTarget Val, args ...Val) Val {
	return vm.invoke(vm.RequireConstructor(f), Undefined, newTarget, args)
}

func (vm *VM) invoke(f, this, newTarget Val, args []Val) Val {
	if vm.large != nil {
		return invoke(vm, vm.largeMemory, f, this, newTarget, args)
	}
	return invoke(vm, vm.smallMemory, f, this, newTarget, args)
}

func invoke[M models.Model](vm *VM, m *core.Memory[M], f, this, newTarget Val, args []Val) (result Val) {
	vm.Enter()
	if c := callableOf(m.Region(), f); c.header == 0 {
		result = vm.callNative(vm.nativeOf(c, f), f, this, newTarget, args)
	} else {
		base := vm.top
		top := base + uint32(bytecode.RegParams) + uint32(len(args))
		if int(top) > len(vm.stack) {
			vm.reserve(top)
			c = callableOf(m.Region(), f)
		}
		window := vm.stack[base:top]
		window[0], window[1], vm.top = f, this, top
		for n, arg := range args {
			window[2+n] = arg
		}
		if !begin(vm, m, c, base, uint32(len(args)), newTarget) {
			mark := vm.Mark()
			vm.pushFrame(base, uint32(len(args)), newTarget)
			vm.Release(mark)
		}
		f := vm.frame()
		f.flags, f.below = f.flags|outermost, base
		result = vm.execute(false)
	}
	vm.Leave()
	if result < intTag {
		vm.Keep(result)
	}
	return result
}

// nativeOf returns the Go function of f, which has no bytecode. That throws if f cannot be called.
func (vm *VM) nativeOf(c callable, f Val) Native {
	if c.code != 0 {
		return vm.engine.natives[c.native().Int()].call
	}
	return vm.engine.classes.Of(vm.ClassOf(f)).Call
}

// callNativeAt does a Call instruction, of the frame at a base, whose callee has a native.
// It reports whether that has pushed the frame of another function.
func (vm *VM) callNativeAt(n *nativeFunction, base uint32, i bytecode.Instr) bool {
	window := vm.stack[base+uint32(i.B):][:2+uint32(i.C)]
	result := Empty
	if n.shortcut != nil {
		result = n.shortcut(vm, window[1], window[2:])
	}
	if result == Empty {
		result = vm.callNative(n.call, window[0], window[1], Undefined, window[2:])
	}
	if result != proceed {
		vm.stack[base+uint32(i.A)] = result
	}
	return result == proceed
}

// begun counts a call or a round of a loop that has just begun. It returns proceed or changeTier.
func (vm *VM) begun() Val {
	if vm.countdown--; vm.countdown < 0 {
		return changeTier
	}
	return proceed
}

// callNative calls what is not bytecode. The result is not in the scope.
func (vm *VM) callNative(call Native, f, this, newTarget Val, args []Val) Val {
	vm.Poll()
	start, text := len(vm.scope), len(vm.text)
	if start+3+len(args) > cap(vm.scope) {
		vm.growScope(3 + len(args))
	}
	vm.scope = vm.scope[:start+3+len(args)]
	copied := vm.scope[start:len(vm.scope):len(vm.scope)]
	copied[0], copied[1], copied[2] = f, this, newTarget
	for n, arg := range args {
		copied[3+n] = arg
	}
	result := call(vm, Call{this, copied[3:], f, newTarget})
	vm.scope, vm.text = vm.scope[:start], vm.text[:text]
	return result
}

// pushFrame begins a call of bytecode, whose callee, this and arguments are on the stack from base.
func (vm *VM) pushFrame(base, argc uint32, newTarget Val) {
	vm.Poll()
	callee := vm.stack[base]
	header := *vm.callableOf(callee).bytecode()
	var flags frameFlags
	switch {
	case len(vm.frames) >= maxFrames:
		vm.throwStackOverflow()
	case newTarget == Undefined && header.Flags&bytecode.ClassConstructor != 0:
		vm.ThrowTypeError("Class constructor %s cannot be invoked without 'new'", vm.FunctionName(callee))
	case newTarget == Undefined:
	case header.Flags&bytecode.Derived != 0:
		vm.Keep(newTarget)
		vm.stack[base+1] = Empty
	default:
		prototype := vm.PrototypeFor(vm.Keep(newTarget), ObjectPrototype)
		this := vm.instantiate(vm.emptyShape(ClassObject, prototype, 0), min(int(header.Fields), maxFields))
		vm.heap.NoteSlack()
		vm.stack[base+1], flags = this, constructing
	}
	params := base + uint32(bytecode.RegParams)
	arguments := Undefined
	if header.Flags&bytecode.UsesArguments != 0 {
		arguments = vm.NewArray(vm.copyToScope(params, argc)...)
	}
	top := base + uint32(header.Registers)
	vm.reserve(top)
	clear(vm.stack[params+min(argc, uint32(header.Params)) : top])
	next := params + uint32(header.Params)
	if header.Flags&bytecode.UsesNewTarget != 0 {
		vm.stack[next] = newTarget
		next++
	}
	if header.Flags&bytecode.UsesArguments != 0 {
		vm.stack[next] = arguments
	}
	c := vm.callableOf(callee)
	vm.appendFrame(frame{block: c.block, code: c.code, pc: c.header + bytecode.HeaderSize, base: base, below: vm.top, flags: flags})
	vm.top = max(vm.top, top)
}

// maxFields is the most slots that a new object gets before it has properties.
const maxFields = 32

func (vm *VM) appendFrame(f frame) {
	if len(vm.frames) == cap(vm.frames) {
		// The capacity is how the fast path knows the limit.
		vm.frames = append(make([]frame, 0, min(2*len(vm.frames)+4, maxFrames)), vm.frames...)
	}
	vm.frames = append(vm.frames, f)
}

// copyToScope returns a copy of some slots of the stack that does not move.
func (vm *VM) copyToScope(from, n uint32) []Val {
	start := len(vm.scope)
	if start+int(n) > cap(vm.scope) {
		vm.growScope(int(n))
	}
	vm.scope = append(vm.scope, vm.stack[from:from+n]...)
	return vm.scope[start:len(vm.scope):len(vm.scope)]
}

// execute runs the innermost frame, which is outermost, until it returns or
// suspends. With throwing, it begins by throwing the present exception.
func (vm *VM) execute(throwing bool) (result Val) {
	start := vm.checkpoint()
	if start.frames == 1 {
		vm.noteRun()
	}
	for {
		if throwing && !vm.catch(start) {
			panic(exception{})
		}
		var failure any
		if result, failure = vm.attemptRun(); failure == nil {
			return result
		}
		if throwing = true; failure != (exception{}) {
			panic(failure)
		}
	}
}

// attemptRun is attempt for the interpreter, without the cost of a closure.
func (vm *VM) attemptRun() (result Val, failure any) {
	returned := false
	defer func() {
		if !returned {
			failure = ownPanic(recover())
		}
	}()
	result = vm.run()
	if returned = true; result == thrown {
		return Undefined, exception{}
	}
	return result, nil
}

// thrown is what the interpreter returns for a throw statement, which needs no panic.
const thrown = Val(0x10)

// catch unwinds to the innermost handler among the frames of a run, which began
// at start. If there is none it pops them all, and returns false.
func (vm *VM) catch(start checkpoint) bool {
	vm.scope, vm.text, vm.depth = vm.scope[:start.scope], vm.text[:start.text], int(start.depth)
	for len(vm.frames) >= start.frames {
		f := vm.frame()
		c, pc := vm.codeAt(f.code), vm.instructionOf(f)
		for _, h := range c.handlers() {
			if h.Start <= pc && pc < h.End {
				top := f.base + uint32(c.header.Registers)
				vm.top = max(f.below, top)
				clear(vm.stack[f.base+uint32(h.Live) : vm.top])
				vm.stack[f.base+uint32(h.Register)] = vm.scope[exceptionSlot]
				f.pc, f.resume, vm.unwinding = c.first+h.Target*bytecode.InstrSize, interpreted, false
				if vm.Handed != nil {
					vm.Handed(vm.scope[exceptionSlot])
				}
				return true
			}
		}
		vm.popFrame()
	}
	return false
}

func (vm *VM) popFrame() {
	vm.top = vm.frame().below
	vm.frames = vm.frames[:len(vm.frames)-1]
}

// instructionOf returns the number of the instruction that a frame is at.
func (vm *VM) instructionOf(f *frame) uint32 {
	header := region.SlotBytes[models.Small](int(vm.heap.Second(f.code)))
	if vm.large != nil {
		header = region.SlotBytes[models.Large](int(vm.heap.Second(f.code)))
	}
	return max((f.pc-uint32(header)-bytecode.HeaderSize)/bytecode.InstrSize, 1) - 1
}
