package web

import "github.com/headroom/headroom/vm/internal/js"

var uint8ArrayConstructor = js.Intrinsic("Uint8Array")

// A span is the bytes of an ArrayBuffer or of a view, until a script next runs.
type span struct {
	buffer         js.Val
	offset, length int64
}

func isView(class js.Class) bool { return class == js.ClassDataView || js.IsTypedArray(class) }

func requireBufferSource(vm *js.VM, v js.Val) js.Val {
	if class := vm.ClassOf(v); class != js.ClassArrayBuffer && !isView(class) {
		vm.ThrowTypeError("%s is not an ArrayBuffer or a view of one", v)
	}
	return v
}

// spanOf is empty for a buffer that is detached, and for a view that is out of bounds.
func spanOf(vm *js.VM, source js.Val) span {
	class := vm.ClassOf(source)
	if class == js.ClassArrayBuffer {
		return span{source, 0, vm.BufferLen(source)}
	}
	length, _ := vm.ViewExtent(source)
	if class != js.ClassDataView {
		length *= int64(js.ElementSize(class))
	}
	return span{vm.Slot(source, js.ViewBuffer), vm.Slot(source, js.ViewOffset).Int64(), length}
}

// bytes lasts until the next allocation.
func (s span) bytes(vm *js.VM) []byte {
	if s.length == 0 {
		return nil
	}
	return vm.BufferBytes(s.buffer)[s.offset:][:s.length]
}

// writable is bytes, for writing. It may allocate.
func (s span) writable(vm *js.VM) []byte {
	if s.length == 0 {
		return nil
	}
	return vm.WritableRaw(s.buffer, js.BufferData)[s.offset:][:s.length]
}
