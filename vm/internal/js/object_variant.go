package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A native that captures something is a variant of a function in the engine image: a head
// and no block. The VM makes no other variants, so code that has checked for another class,
// or for bytecode, meets none. Their patterns are out of every script's reach and never
// change, and they differ only in an internal slot. So a pattern can stand for its
// variants in the inline caches, which is what their heads have in place of a shape.

// CapturedSlot is the internal slot of a native function that has what it has captured.
const CapturedSlot = schema.FrameSlot

// NewVariant returns a function like one that Builder.Function defined, which
// has captured a record, a cell or host data. It is CreateBuiltinFunction.
func (vm *VM) NewVariant(pattern Const, captured Val) Val {
	if m := vm.largeMemory; m != nil {
		if i, _ := m.AllocUncounted(region.Variant, 0, region.Pack[models.Large](vm.Const(pattern).Index())); i != 0 {
			vm.large.Known(i).First = models.Large(vm.heap.Retain(Value(captured)))
			return vm.Keep(Val(region.Ref(models.TypeObject, i)))
		}
	}
	return vm.own(vm.heap.NewCloneWith(vm.constants[pattern], Value(captured)))
}

// NewClosure is NewVariant with a record of at least one value.
func (vm *VM) NewClosure(pattern Const, captured ...Val) Val {
	return vm.NewVariant(pattern, vm.NewRecord(captured...))
}

// Captured returns what a native function has captured, whether it is still a variant or not.
func (vm *VM) Captured(f Val) Val {
	if vm.large != nil {
		return vm.Keep(frameOf(vm.large, f))
	}
	return vm.Keep(frameOf(vm.small, f))
}

// patternOr returns the pattern of a variant, and any other object as it is.
func (vm *VM) patternOr(o Val) Val {
	if vm.heap.Kind(o.Index()) == region.Variant {
		return Val(region.Ref(models.TypeObject, vm.heap.PatternOf(o.Index())))
	}
	return o
}

// NewCell returns a head alone that holds a value other than a number, for a native's own use.
func (vm *VM) NewCell(v Val) Val {
	if vm.large != nil {
		if cell := makeFrame(vm.largeMemory, v, 1); cell != Empty {
			return vm.Keep(cell)
		}
	}
	return vm.own(vm.heap.NewFrame(Value(v), vm.heap.Limits().HeadData/4-1))
}

// Cell returns the value of a NewCell.
func (vm *VM) Cell(cell Val) Val { return vm.keep(vm.heap.Slot(vm.heap.Current(Value(cell)), 0)) }

// SetCell changes the value of a NewCell. It cannot throw if that is in RAM.
func (vm *VM) SetCell(cell, v Val) { vm.heap.SetSlot(vm.writable(cell), 0, Value(v)) }
