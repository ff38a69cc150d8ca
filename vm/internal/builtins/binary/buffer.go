// Package binary defines ArrayBuffer, DataView and the typed arrays.
//
// Any call of a script may detach or resize a buffer, so a range is checked after the last such call.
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
	prototype.Tag("ArrayBuffer").
		Method("resize", 1, resize).
		Method("slice", 2, sliceBuffer).
		Method("transfer", 0, func(vm *js.VM, c js.Call) js.Val { return transfer(vm, c, true) }).
		Method("transferToFixedLength", 0, func(vm *js.VM, c js.Call) js.Val { return transfer(vm, c, false) }).
		Accessor("byteLength", func(vm *js.VM, c js.Call) js.Val { return js.Int(vm.BufferLen(thisBuffer(vm, c))) }, nil).
		Accessor("detached", func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.IsDetached(thisBuffer(vm, c))) }, nil).
		Accessor("maxByteLength", maxByteLength, nil).
		Accessor("resizable", func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.IsResizable(thisBuffer(vm, c))) }, nil)
	defineDataView(b)
	defineTypedArrays(b)
}

func thisBuffer(vm *js.VM, c js.Call) js.Val { return vm.This(c, js.ClassArrayBuffer) }

// newBuffer returns a buffer of fixed length, which has a NewRaw.
func newBuffer(vm *js.VM, prototype, data js.Val) js.Val {
	buffer := vm.NewInstance(js.ClassArrayBuffer, prototype, js.BufferSlots)
	vm.SetSlot(buffer, js.BufferData, data)
	return buffer
}

// constructBuffer has AllocateArrayBuffer.
func constructBuffer(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	length := vm.ToIndex(c.Arg(0))
	if options := c.Arg(1); options.IsObject() {
		if most := vm.Get(options, vm.Key(nameMaxByteLength)); most != js.Undefined {
			return constructResizable(vm, c, length, vm.ToIndex(most))
		}
	}
	prototype := vm.PrototypeFor(c.NewTarget, bufferPrototype)
	return newBuffer(vm, prototype, vm.NewRaw(length))
}

func isView(vm *js.VM, c js.Call) js.Val {
	class := vm.ClassOf(c.Arg(0))
	return js.Bool(class == js.ClassDataView || js.IsTypedArray(class))
}

func sliceBuffer(vm *js.VM, c js.Call) js.Val {
	buffer := vm.RequireAttached(thisBuffer(vm, c))
	start, count := arrays.Range(vm, c, 0, vm.BufferLen(buffer))
	species := vm.SpeciesConstructor(buffer, bufferConstructor)
	result := vm.Construct(species, species, js.Int(count))
	if vm.ClassOf(result) != js.ClassArrayBuffer || result == buffer || vm.BufferLen(vm.RequireAttached(result)) < count {
		vm.ThrowTypeError("The species constructor must return another ArrayBuffer, of at least %d bytes", count)
	}
	copyBytes(vm, place{result, 0}, place{buffer, start}, min(count, vm.BufferLen(vm.RequireAttached(buffer))-start))
	return result
}

// A place is an offset in a buffer.
type place struct {
	buffer js.Val
	offset int64
}

func (p place) plus(bytes int64) place { return place{p.buffer, p.offset + bytes} }

// bytes returns what a buffer that is attached has from p on, with any spare room, until the next allocation.
func (p place) bytes(vm *js.VM) []byte { return vm.Raw(vm.Slot(p.buffer, js.BufferData))[p.offset:] }

// writable is bytes, for writing. It may allocate.
func (p place) writable(vm *js.VM) []byte { return vm.WritableRaw(p.buffer, js.BufferData)[p.offset:] }

// stride is the most bytes that are written between two polls. It is a multiple of every element's size.
const stride = 1 << 20

// copyBytes copies between two places, which may overlap. It is CopyDataBlockBytes.
func copyBytes(vm *js.VM, to, from place, count int64) {
	if count <= 0 {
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
