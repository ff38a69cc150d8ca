package binary

import (
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

// typedMethods is the internal methods of typed arrays. Those that take a key see only numeric ones.
var typedMethods = js.Methods{
	More: js.MoreMethods{
		Claims: isNumericString,
		PreventExtensions: func(vm *js.VM, o js.Val) bool {
			return !vm.IsResizable(vm.Slot(o, js.ViewBuffer)) && vm.OrdinaryPreventExtensions(o)
		},
		GetOwn: func(vm *js.VM, o js.Val, k js.Key) (js.Descriptor, bool) {
			if v, n, valid := locate(vm, o, k); valid {
				return js.Data(v.load(vm, n), js.Plain), true
			}
			return js.Descriptor{}, false
		},
		Define: func(vm *js.VM, o js.Val, k js.Key, d js.Descriptor) bool {
			if !hasElement(vm, o, k) || d.IsAccessor() || d.Has&^d.Flags&js.Plain != 0 {
				return false
			}
			if d.Has&js.HasValue != 0 {
				setElement(vm, o, k, d.Value)
			}
			return true
		},
	},
	Has: hasElement,
	Get: func(vm *js.VM, o js.Val, k js.Key, _ js.Val) js.Val {
		if v, n, valid := locate(vm, o, k); valid {
			return v.load(vm, n)
		}
		return js.Undefined
	},
	Set: func(vm *js.VM, o js.Val, k js.Key, value, receiver js.Val) bool {
		if o == receiver {
			setElement(vm, o, k, value)
			return true
		}
		return !hasElement(vm, o, k) || vm.OrdinarySet(o, k, value, receiver)
	},
	Delete:  func(vm *js.VM, o js.Val, k js.Key) bool { return !hasElement(vm, o, k) },
	OwnKeys: func(vm *js.VM, o js.Val) []js.Key { return vm.OrdinaryOwnKeys(o, viewOf(vm, o).length) },
}

// isNumericString reports whether CanonicalNumericIndexString gives a number.
func isNumericString(vm *js.VM, k js.Key) bool {
	if !js.Val(k).IsString() {
		return false
	}
	_, numeric := numconv.Canonical(vm.Bytes(js.Val(k)))
	return numeric
}

// locate is IsValidIntegerIndex. No block is long enough for an index whose key is a string.
func locate(vm *js.VM, o js.Val, k js.Key) (v view, n int64, valid bool) {
	index, isIndex := vm.KeyIndex(k)
	v, n = viewOf(vm, o), int64(index)
	return v, n, isIndex && n < v.length
}

func hasElement(vm *js.VM, o js.Val, k js.Key) bool {
	_, _, valid := locate(vm, o, k)
	return valid
}

// setElement is TypedArraySetElement.
func setElement(vm *js.VM, o js.Val, k js.Key, value js.Val) {
	e := encode(vm, vm.ClassOf(o), value)
	if v, n, valid := locate(vm, o, k); valid {
		v.store(vm, n, e)
	}
}
