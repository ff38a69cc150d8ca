package js

import "slices"

// arrayMethods is what an Array exotic object overrides.
func arrayMethods() Methods {
	return Methods{
		More: MoreMethods{
			Claims: func(vm *VM, k Key) bool { return k == vm.Key(NameLength) },
			GetOwn: func(vm *VM, array Val, k Key) (Descriptor, bool) {
				if k.IsIndex() {
					return vm.OrdinaryGetOwn(array, k)
				}
				return vm.lengthDescriptor(array), true
			},
			Define: func(vm *VM, array Val, k Key, d Descriptor) bool {
				index, isIndex := vm.KeyIndex(k)
				if !isIndex {
					return vm.defineLength(array, d)
				}
				return (vm.headerOf(array).Closed&fixedLength == 0 || index < vm.heap.Len(Value(array))) && vm.OrdinaryDefine(array, k, d)
			},
		},
		Delete: func(vm *VM, array Val, k Key) bool { return k.IsIndex() && vm.OrdinaryDelete(array, k) },
		OwnKeys: func(vm *VM, array Val) []Key {
			keys := vm.OrdinaryOwnKeys(array, 0)
			indices := len(keys)
			for indices > 0 && !keys[indices-1].IsIndex() {
				indices--
			}
			return slices.Insert(keys, indices, vm.Key(NameLength))
		},
	}
}

func (vm *VM) lengthDescriptor(array Val) Descriptor {
	if vm.headerOf(array).Closed&fixedLength != 0 {
		return Data(Int(vm.ArrayLen(array)), 0)
	}
	return Data(Int(vm.ArrayLen(array)), Writable)
}

// defineLength is ArraySetLength.
func (vm *VM) defineLength(array Val, d Descriptor) bool {
	var length uint32
	if d.Has&HasValue != 0 {
		if length = vm.ToUint32(d.Value); float64(length) != vm.ToNumber(d.Value) {
			vm.ThrowRangeError("Invalid array length")
		}
		d.Value = Int(length)
	}
	if !vm.Compatible(d, vm.lengthDescriptor(array)) {
		return false
	}
	reached := length
	if d.Has&HasValue != 0 {
		reached = vm.heap.PinnedLen(Value(array), length)
		vm.check(vm.heap.SetLen(Value(array), reached))
	}
	if d.Has&^d.Flags&Writable != 0 {
		vm.close(array, fixedLength)
	}
	return reached == length
}
