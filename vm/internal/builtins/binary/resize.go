package binary

import "github.com/headroom/headroom/vm/internal/js"

var nameMaxByteLength = js.Name("maxByteLength")

// longestResizable bounds a maxByteLength. No block can be longer, whatever the budget.
const longestResizable = 1 << 32

// spareShare is the part of its length that a growing buffer takes besides, so that growing
// by little takes amortised constant time. A shrinking buffer keeps at most twice that.
const spareShare = 8

// newResizable returns a resizable buffer. Its maxByteLength takes no room.
func newResizable(vm *js.VM, prototype, data js.Val, length, most int64) js.Val {
	buffer := vm.NewInstance(js.ClassArrayBuffer, prototype, js.ResizableBufferSlots)
	vm.SetSlot(buffer, js.BufferLength, js.Int(length))
	vm.SetSlot(buffer, js.BufferMaxLength, js.Int(most))
	vm.SetSlot(buffer, js.BufferData, data)
	return buffer
}

func constructResizable(vm *js.VM, c js.Call, length, most int64) js.Val {
	requireAtMost(vm, length, most)
	prototype := vm.PrototypeFor(c.NewTarget, bufferPrototype)
	if most > longestResizable {
		vm.ThrowRangeError("The maxByteLength of an ArrayBuffer cannot be over 4 GiB")
	}
	return newResizable(vm, prototype, vm.NewRaw(length), length, most)
}

func requireAtMost(vm *js.VM, length, most int64) {
	if length > most {
		vm.ThrowRangeError("The length %d is over the maxByteLength, %d", length, most)
	}
}

func maxLength(vm *js.VM, buffer js.Val) int64 { return vm.Slot(buffer, js.BufferMaxLength).Int64() }

func maxByteLength(vm *js.VM, c js.Call) js.Val {
	buffer := thisBuffer(vm, c)
	if vm.IsResizable(buffer) && !vm.IsDetached(buffer) {
		return js.Int(maxLength(vm, buffer))
	}
	return js.Int(vm.BufferLen(buffer))
}

// capacity is the length of a buffer that is attached, with its spare room.
func capacity(vm *js.VM, buffer js.Val) int64 { return int64(len(place{buffer, 0}.bytes(vm))) }

func resize(vm *js.VM, c js.Call) js.Val {
	buffer := thisBuffer(vm, c)
	if !vm.IsResizable(buffer) {
		vm.ThrowTypeError("The ArrayBuffer is not resizable: it was made without a maxByteLength")
	}
	length := vm.ToIndex(c.Arg(0))
	old, most := vm.BufferLen(vm.RequireAttached(buffer)), maxLength(vm, buffer)
	requireAtMost(vm, length, most)
	if length > capacity(vm, buffer) {
		vm.ResizeRaw(buffer, js.BufferData, length, min(length/spareShare, most-length))
	}
	// The length changes only once the bytes are there and clear, and nothing later can fail.
	clearBytes(vm, place{buffer, old}, length-old)
	vm.WritableRaw(buffer, js.BufferData)
	vm.SetSlot(buffer, js.BufferLength, js.Int(length))
	if capacity(vm, buffer)-length > 2*length/spareShare {
		vm.ResizeRaw(buffer, js.BufferData, length, 0)
	}
	return js.Undefined
}

// transfer is ArrayBufferCopyAndDetach. The new buffer takes over the block, so there is no need of room for two.
func transfer(vm *js.VM, c js.Call, keepResizable bool) js.Val {
	buffer := thisBuffer(vm, c)
	length := vm.BufferLen(buffer)
	if c.Arg(0) != js.Undefined {
		length = vm.ToIndex(c.Arg(0))
	}
	old, data := vm.BufferLen(vm.RequireAttached(buffer)), vm.Slot(buffer, js.BufferData)
	var result js.Val
	if keepResizable && vm.IsResizable(buffer) {
		requireAtMost(vm, length, maxLength(vm, buffer))
		result = newResizable(vm, vm.Const(bufferPrototype), data, length, maxLength(vm, buffer))
	} else {
		result = newBuffer(vm, vm.Const(bufferPrototype), data)
	}
	// This copies a buffer that is in ROM, so that detaching it cannot fail.
	vm.SetSlot(buffer, js.BufferData, data)
	if length != capacity(vm, result) {
		vm.ResizeRaw(result, js.BufferData, length, 0)
	}
	vm.SetSlot(buffer, js.BufferData, js.Undefined)
	clearBytes(vm, place{result, old}, length-old)
	return result
}

func clearBytes(vm *js.VM, from place, count int64) {
	if count <= 0 {
		return
	}
	for rest := from.writable(vm)[:count]; len(rest) > 0; rest = rest[min(len(rest), stride):] {
		vm.Poll()
		clear(rest[:min(len(rest), stride)])
	}
}
