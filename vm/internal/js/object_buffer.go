package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The internal slots of an ArrayBuffer. Only one that is resizable has more than the first.
const (
	// BufferData is a NewRaw, or undefined once it is detached. That of a resizable buffer may have spare room.
	BufferData = iota
	BufferLength
	BufferMaxLength
	ResizableBufferSlots

	BufferSlots = BufferLength
)

// The internal slots of a typed array and of a DataView. Only a view of a resizable buffer has the last.
const (
	ViewBuffer = iota
	ViewOffset // in bytes
	// ViewLength is in elements. It is undefined if the buffer is resizable: see ViewExtent.
	ViewLength
	// ViewAskedLength is undefined if the view tracks the length of its buffer.
	ViewAskedLength
	ResizableViewSlots

	ViewSlots = ViewAskedLength
)

// IsDetached is IsDetachedBuffer.
func (vm *VM) IsDetached(buffer Val) bool { return vm.slots(buffer)[BufferData] == models.Undefined }

// IsResizable is the opposite of IsFixedLengthArrayBuffer.
func (vm *VM) IsResizable(buffer Val) bool {
	return vm.headerOf(buffer).Internal == ResizableBufferSlots
}

// RequireAttached throws if an ArrayBuffer is detached.
func (vm *VM) RequireAttached(buffer Val) Val {
	if vm.IsDetached(buffer) {
		vm.ThrowTypeError("The ArrayBuffer is detached")
	}
	return buffer
}

// BufferBytes returns the bytes of an ArrayBuffer, which may be in ROM. One that is detached has none.
func (vm *VM) BufferBytes(buffer Val) []byte {
	if vm.IsDetached(buffer) {
		return nil
	}
	slots := vm.slots(buffer)
	data := vm.Raw(Val(slots[BufferData]))
	if vm.IsResizable(buffer) {
		return data[:vm.load(slots[BufferLength]).Int64()]
	}
	return data
}

// BufferLen is ArrayBufferByteLength, and 0 for a buffer that is detached.
func (vm *VM) BufferLen(buffer Val) int64 { return int64(len(vm.BufferBytes(buffer))) }

// ViewExtent returns the present length of a typed array or a DataView, and whether it is in bounds.
// If not, the length is 0. It is IsTypedArrayOutOfBounds and TypedArrayLength, and their like for a DataView.
func (vm *VM) ViewExtent(view Val) (length int64, inBounds bool) {
	slots := vm.slots(view)
	buffer := vm.slots(Val(slots[ViewBuffer]))
	if buffer[BufferData] == models.Undefined {
		return 0, false
	}
	if slots[ViewLength] != models.Undefined {
		return vm.load(slots[ViewLength]).Int64(), true
	}
	room := vm.load(buffer[BufferLength]).Int64() - vm.load(slots[ViewOffset]).Int64()
	if room < 0 {
		return 0, false
	}
	if class := vm.ClassOf(view); class != ClassDataView {
		room /= int64(ElementSize(class))
	}
	if slots[ViewAskedLength] == models.Undefined {
		return room, true
	}
	if asked := vm.load(slots[ViewAskedLength]).Int64(); asked <= room {
		return asked, true
	}
	return 0, false
}

// ViewLen returns the length of a typed array or a DataView, and throws if it is out of bounds.
func (vm *VM) ViewLen(view Val) int64 {
	length, inBounds := vm.ViewExtent(view)
	if !inBounds {
		vm.RequireAttached(Val(vm.slots(view)[ViewBuffer]))
		vm.ThrowTypeError("The ArrayBuffer has become too short for its view")
	}
	return length
}

// TryTypedLen is the Shortcut of the length of a typed array.
func TryTypedLen(vm *VM, view Val, _ []Val) Val {
	if !IsTypedArray(vm.ClassOf(view)) {
		return Empty
	}
	length, _ := vm.ViewExtent(view)
	return Int(length)
}

// ResizeRaw makes the NewRaw in a slot n bytes long, first copying it to RAM if need be. If the memory
// has room to spare, it adds up to so many bytes more. New bytes are not cleared. A throw changes nothing.
func (vm *VM) ResizeRaw(holder Val, slot int, n, spare int64) {
	raw, most := vm.ownPart(holder, slot).Index(), vm.heap.Limits().MaxBlock
	if n > most {
		vm.ThrowOutOfMemory()
	}
	left := int64(vm.heap.Free()) - (n - int64(len(vm.heap.Block(raw))))
	if spare = min(spare, left/4, most-n); spare <= 0 || vm.heap.Resize(raw, region.Size(n+spare)) != nil {
		vm.check(vm.heap.Resize(raw, region.Size(n)))
	}
}
