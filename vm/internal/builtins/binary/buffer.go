// Package binary defines ArrayBuffer, DataView and the typed arrays.
//
// A buffer never changes its length, but any call of a script may detach it. So
// a range that has been checked once needs only VM.RequireAttached afterwards.
package binary

import (
	"github.com/headroom/headroom/vm/internal/builtins/arrays"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	bufferConstructor = js.Intrinsic("ArrayBuffer")
	bufferPrototype   = js.Intrinsic("ArrayBuffer.prototype")
)

// Define defines ArrayBuffer, DataView and the typed arrays.
func Define(b *js.Builder) {
	constructor, prototype := b.Class("ArrayBuffer", 1, constructBuffer)
	constructor.Species().Method("isView", 1, isView)
	prototype.Tag("ArrayBuffer").Method("slice", 2, sliceBuffer).
		Accessor("byteLength", func(vm *js.VM, c js.Call) js.Val {
			return js.Int(bufferLen(vm, vm.This(c, js.ClassArrayBuffer)))
		}, nil)
	defineDataView(b)
	defineTypedArrays(b)
}

// newBuffer is AllocateArrayBuffer.
func newBuffer(vm *js.VM, prototype js.Val, length int64) js.Val {
	buffer := vm.NewInstance(js.ClassArrayBuffer, prototype, 1)
	vm.SetSlot(buffer, js.BufferData, vm.NewRaw(length))
	return buffer
}

func constructBuffer(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	length := vm.ToIndex(c.Arg(0))
	return newBuffer(vm, vm.PrototypeFor(c.NewTarget, bufferPrototype), length)
}

func isView(vm *js.VM, c js.Call) js.Val {
	class := vm.ClassOf(c.Arg(0))
	return js.Bool(class == js.ClassDataView || js.IsTypedArray(class))
}

// isDetached is IsDetachedBuffer.
func isDetached(vm *js.VM, buffer js.Val) bool { return vm.Slot(buffer, js.BufferData) == js.Undefined }

// bufferLen is 0 for a buffer that is detached.
func bufferLen(vm *js.VM, buffer js.Val) int64 {
	if isDetached(vm, buffer) {
		return 0
	}
	return int64(len(place{buffer, 0}.bytes(vm)))
}

func sliceBuffer(vm *js.VM, c js.Call) js.Val {
	buffer := vm.RequireAttached(vm.This(c, js.ClassArrayBuffer))
	start, count := arrays.Range(vm, c, 0, bufferLen(vm, buffer))
	species := vm.SpeciesConstructor(buffer, bufferConstructor)
	result := vm.Construct(species, species, js.Int(count))
	if vm.ClassOf(result) != js.ClassArrayBuffer || result == buffer || bufferLen(vm, vm.RequireAttached(result)) < count {
		vm.ThrowTypeError("The species constructor must return another ArrayBuffer, of at least %d bytes", count)
	}
	copyBytes(vm, place{result, 0}, place{vm.RequireAttached(buffer), start}, count)
	return result
}

// A place is an offset in a buffer.
type place struct {
	buffer js.Val
	offset int64
}

func (p place) plus(bytes int64) place { return place{p.buffer, p.offset + bytes} }

// bytes returns what a buffer that is attached has from p on, until the next allocation.
func (p place) bytes(vm *js.VM) []byte { return vm.Raw(vm.Slot(p.buffer, js.BufferData))[p.offset:] }

// writable is bytes, for writing. It may allocate.
func (p place) writable(vm *js.VM) []byte { return vm.WritableRaw(p.buffer, js.BufferData)[p.offset:] }

// stride is the most bytes that are written between two polls. It is a multiple of every element's size.
const stride = 1 << 20

// copyBytes copies between two places, which may overlap. It is CopyDataBlockBytes.
func copyBytes(vm *js.VM, to, from place, count int64) {
	if count == 0 {
		return
	}
	target := to.writable(vm)
	source := from.bytes(vm)
	for done := int64(0); done < count; done += stride {
		vm.Poll()
		start, size := done, min(stride, count-done)
		if to.offset > from.offset {
			start = count - done - size
		}
		copy(target[start:], source[start:start+size])
	}
}
