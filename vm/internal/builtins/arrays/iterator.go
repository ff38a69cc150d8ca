package arrays

import "github.com/headroom/headroom/vm/internal/js"

var iteratorPrototype = js.Intrinsic("ArrayIteratorPrototype")

// A part is what is wanted of each element.
type part int32

const (
	keys part = iota
	values
	entries
)

// The internal slots of an iterator.
const (
	iteratorTarget = iota // undefined once it is done
	iteratorIndex
	iteratorPart
	iteratorSlots
)

func defineIterator(b *js.Builder) {
	b.Object("ArrayIteratorPrototype").Inherit("IteratorPrototype").Next(js.ClassArrayIterator, 0, next).Tag("Array Iterator")
	b.Function("arrayIteratorAt", "", 2, func(vm *js.VM, c js.Call) js.Val {
		return newIterator(vm, c.Arg(0), c.Arg(1), values)
	})
}

func (f Family) iterator(want part) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		// Reading the length of what may be any object would run its getter too early.
		if !f.HasHoles {
			f.Open(vm, c)
		}
		return newIterator(vm, vm.ToObject(c.This), js.Int(0), want)
	}
}

// newIterator is CreateArrayIterator.
func newIterator(vm *js.VM, target, index js.Val, want part) js.Val {
	iterator := vm.NewInstance(js.ClassArrayIterator, vm.Const(iteratorPrototype), iteratorSlots)
	vm.SetSlot(iterator, iteratorTarget, target)
	vm.SetSlot(iterator, iteratorIndex, index)
	vm.SetSlot(iterator, iteratorPart, js.Int32(int32(want)))
	return iterator
}

func next(vm *js.VM, iterator, _ js.Val) (js.Val, js.Suspension) {
	target, n := vm.Slot(iterator, iteratorTarget), vm.Slot(iterator, iteratorIndex).Int64()
	var length int64
	if js.IsTypedArray(vm.ClassOf(target)) {
		length = vm.ViewLen(target)
	} else if target != js.Undefined {
		length = lengthOf(vm, target)
	}
	if n >= length {
		vm.SetSlot(iterator, iteratorTarget, js.Undefined)
		return js.Undefined, js.Returned
	}
	vm.SetSlot(iterator, iteratorIndex, js.Int(n+1))
	switch part(vm.Slot(iterator, iteratorPart).Int32()) {
	case keys:
		return js.Int(n), js.Yielded
	case values:
		return vm.GetIndex(target, n), js.Yielded
	default:
		return vm.NewArray(js.Int(n), vm.GetIndex(target, n)), js.Yielded
	}
}
