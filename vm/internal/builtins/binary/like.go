package binary

import "github.com/headroom/headroom/vm/internal/js"

// These make the copies of structuredClone, which have the intrinsic prototypes.

// BufferLike returns a buffer with the limits of another, and a NewRaw of that length. With undefined it awaits Share.
func BufferLike(vm *js.VM, buffer, data js.Val) js.Val {
	if vm.IsResizable(buffer) {
		return newResizable(vm, vm.Const(bufferPrototype), data, vm.BufferLen(buffer), maxLength(vm, buffer))
	}
	return newBuffer(vm, vm.Const(bufferPrototype), data)
}

// Share gives a BufferLike the block of its original. That must then be detached, which cannot fail.
func Share(vm *js.VM, heir, buffer js.Val) {
	data := vm.Slot(buffer, js.BufferData)
	if vm.IsResizable(buffer) {
		vm.SetSlot(heir, js.BufferLength, vm.Slot(buffer, js.BufferLength))
	}
	vm.SetSlot(heir, js.BufferData, data)
	vm.SetSlot(buffer, js.BufferData, data) // This copies one that is in ROM.
}

// ViewLike returns a typed array or a DataView with the offset and length of another, on a BufferLike.
func ViewLike(vm *js.VM, original, buffer js.Val) js.Val {
	v, prototype := viewOf(vm, original), dataViewPrototype
	if v.class != js.ClassDataView {
		prototype = kindOf(v.class).prototype
	}
	if v.isTracking(vm) {
		v.length = tracking
	}
	return newView(vm, v.class, vm.Const(prototype), place{buffer, v.offset}, v.length)
}
