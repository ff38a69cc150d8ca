package binary

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

var dataViewPrototype = js.Intrinsic("DataView.prototype")

func defineDataView(b *js.Builder) {
	_, prototype := b.Class("DataView", 1, constructDataView)
	prototype.Tag("DataView").
		Accessor("buffer", func(vm *js.VM, c js.Call) js.Val { return thisDataView(vm, c).buffer }, nil).
		Accessor("byteLength", func(vm *js.VM, c js.Call) js.Val { return js.Int(thisDataView(vm, c).again(vm).length) }, nil).
		Accessor("byteOffset", func(vm *js.VM, c js.Call) js.Val { return js.Int(thisDataView(vm, c).again(vm).offset) }, nil)
	for _, k := range kinds {
		if name := strings.TrimSuffix(k.name, "Array"); k.class != js.ClassUint8ClampedArray {
			prototype.Method("get"+name, 1, dataGetter(k.class)).Method("set"+name, 2, dataSetter(k.class))
		}
	}
}

// thisDataView leaves the length to view.again.
func thisDataView(vm *js.VM, c js.Call) view { return viewWith(vm, vm.This(c, js.ClassDataView), 0) }

func constructDataView(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	buffer := c.Arg(0)
	if vm.ClassOf(buffer) != js.ClassArrayBuffer {
		vm.ThrowTypeError("%s is not an ArrayBuffer", buffer)
	}
	offset := vm.ToIndex(c.Arg(1))
	room := vm.BufferLen(vm.RequireAttached(buffer)) - offset
	length := room
	switch {
	case room >= 0 && c.Arg(2) != js.Undefined:
		length = vm.ToIndex(c.Arg(2))
	case vm.IsResizable(buffer):
		length = tracking
	}
	requireFit := func(room int64) {
		if room < max(length, 0) {
			vm.ThrowRangeError("The DataView does not fit in its buffer")
		}
	}
	requireFit(room)
	prototype := vm.PrototypeFor(c.NewTarget, dataViewPrototype)
	requireFit(vm.BufferLen(vm.RequireAttached(buffer)) - offset)
	return newView(vm, js.ClassDataView, prototype, place{buffer, offset}, length)
}

// field returns the place of some bytes of a DataView, and throws unless they are all there.
func (v view) field(vm *js.VM, offset, size int64) place {
	if offset+size > v.again(vm).length {
		vm.ThrowRangeError("The offset is outside the DataView")
	}
	return v.plus(offset)
}

// dataGetter is GetViewValue, for one type.
func dataGetter(class js.Class) js.Native {
	size := sizeOf(class)
	return func(vm *js.VM, c js.Call) js.Val {
		var e element
		copy(e[:size], thisDataView(vm, c).field(vm, vm.ToIndex(c.Arg(0)), size).bytes(vm))
		if !vm.Truthy(c.Arg(1)) {
			slices.Reverse(e[:size])
		}
		return decode(vm, class, e[:])
	}
}

// dataSetter is SetViewValue, for one type.
func dataSetter(class js.Class) js.Native {
	size := sizeOf(class)
	return func(vm *js.VM, c js.Call) js.Val {
		v, offset := thisDataView(vm, c), vm.ToIndex(c.Arg(0))
		e := encode(vm, class, c.Arg(1))
		if !vm.Truthy(c.Arg(2)) {
			slices.Reverse(e[:size])
		}
		copy(v.field(vm, offset, size).writable(vm), e[:size])
		return js.Undefined
	}
}
