package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The fast paths that begin a call. The small ones
// are cut to what Go inlines into the interpreter.

// callable is what a call needs of a function.
type callable struct {
	code region.Index // 0 if it is not of ClassFunction
	// header is where the bytecode's header is in the block, and 0 for a native.
	header uint32
	block  unsafe.Pointer
}

// codeIn returns the part in the first slot of an object's block, or else the stack.
// That needs no look at the shape: only a function has code there.
func codeIn[M models.Model](slots unsafe.Pointer, first M) region.Index {
	if region.LenBefore(slots, first) != 0 && models.Type(*(*Value)(slots)&15) == models.TypeNativeBlock {
		return region.Index(*(*Value)(slots) >> 4)
	}
	return region.StackHead
}

func callableOf[M models.Model](r *region.Region[M], f Val) (c callable) {
	if !f.IsObject() {
		return c
	}
	h := r.Head(f.Index())
	if h.IsVariant() {
		h = r.Pattern(h)
	}
	code := codeIn(r.Start(h.First), h.First)
	if h = r.Head(code); h.Kind() == region.Code {
		if c.code, c.block = code, r.Start(h.First); c.native() == models.Undefined {
			c.header = uint32(region.SlotBytes[M](int(h.Second)))
		}
	}
	return c
}

func (c callable) native() Value { return *(*Value)(unsafe.Add(c.block, 4*schema.CodeNative)) }

func (c callable) bytecode() *bytecode.Header {
	return (*bytecode.Header)(unsafe.Add(c.block, c.header))
}

// slotIn returns a slot of a block in any space.
func slotIn(start unsafe.Pointer, n uintptr) Val { return Val(*(*Value)(unsafe.Add(start, 4*n))) }

// frameOf returns the frame of a function. A copy in RAM has that of its original.
func frameOf[M models.Model](r *region.Region[M], f Val) Val {
	h := r.Head(f.Index())
	if h.IsVariant() {
		return Val(r.VariantValue(h))
	}
	return slotIn(r.Start(h.First), schema.FrameSlot)
}

// frame returns the innermost frame. There must be one.
func (vm *VM) frame() *frame {
	return (*frame)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(vm.frames)), uintptr(len(vm.frames)-1)*unsafe.Sizeof(frame{})))
}

//go:nocheckptr
func (vm *VM) registersAt(base uint32) *registers {
	return (*registers)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(vm.stack)), 8*uintptr(base)))
}

func (vm *VM) canEnter(header *bytecode.Header, base uint32) bool {
	return int(base)+int(header.Registers) <= len(vm.stack) && len(vm.frames) < cap(vm.frames) && !vm.interrupted.Load()
}

// clear makes the registers of a new call undefined, but for its arguments.
func (reg *registers) clear(header *bytecode.Header, argc uint32) {
	// Frames are small, and for them a loop is quicker than a call of clear.
	for n := min(argc, uint32(header.Params)); n+uint32(bytecode.RegParams) < uint32(header.Registers); n++ {
		*(*Val)(unsafe.Add(unsafe.Pointer(reg), 8*uintptr(n+uint32(bytecode.RegParams)))) = Undefined
	}
}

// enter pushes the frame of a call that canEnter allows.
func (vm *VM) enter(c callable, base, top uint32, flags frameFlags) {
	vm.frames = vm.frames[:len(vm.frames)+1]
	f := vm.frame()
	f.block, f.code, f.pc, f.base, f.below, f.flags = c.block, c.code, c.header+bytecode.HeaderSize, base, vm.top, flags
	vm.top, f.resume = max(vm.top, top), interpreted
}

// begin pushes the frame of a call or a new, whose callee, this and arguments are on the stack from base.
//
//go:nocheckptr
func begin[M models.Model](vm *VM, m *core.Memory[M], c callable, base, argc uint32, newTarget Val) bool {
	header, reg := c.bytecode(), vm.registersAt(base)
	if !vm.canEnter(header, base) {
		return false
	}
	this, arguments, flags := reg[bytecode.RegThis], Undefined, frameFlags(0)
	switch {
	case newTarget == Undefined && header.Flags&bytecode.ClassConstructor == 0:
	case newTarget == Undefined || header.Flags&(bytecode.Constructor|bytecode.ClassConstructor) == 0:
		return false
	case header.Flags&bytecode.Derived != 0:
		this = Empty
	default:
		prototype := loadObject(vm, m.Region(), newTarget, NamePrototype)
		e := vm.sets.at(prototype.Index(), plainShapeKey)
		if !prototype.IsObject() || !e.is(prototype.Index(), plainShapeKey) {
			return false
		}
		if this, _ = makeObject(m, region.Index(e.data), uint(min(max(uint32(header.Fields), e.place)+1, maxFields)&^1)); this == Empty {
			return false
		}
		vm.heap.NoteSlack()
		flags = constructing
	}
	if header.Flags&bytecode.UsesArguments != 0 {
		if arguments = makeArray(vm, m, vm.stack[base+uint32(bytecode.RegParams):][:argc]); arguments == Empty {
			return false
		}
	}
	reg[bytecode.RegThis] = this
	reg.clear(header, argc)
	next := bytecode.RegParams + header.Params
	if header.Flags&bytecode.UsesNewTarget != 0 {
		reg[next] = newTarget
		next++
	}
	if arguments != Undefined {
		reg[next] = arguments
	}
	vm.enter(c, base, base+uint32(header.Registers), flags)
	return true
}

// nativeAt returns the Go function of f, or nil if it is no native of ClassFunction.
func (vm *VM) nativeAt(f Val) *nativeFunction {
	const engineObject = Val(region.EngineROM)<<4 | Val(models.TypeObject)
	if vm.runtime != nil && f&(typeMask|engineObject) == engineObject {
		return vm.runtime.natives[f.Index()&region.PositionMask]
	}
	if c := vm.callableOf(f); c.code != 0 && c.header == 0 {
		return &vm.engine.natives[c.native().Int()]
	}
	return nil
}
