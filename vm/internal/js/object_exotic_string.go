package js

// stringMethods is what a String exotic object overrides.
func stringMethods() Methods {
	character := func(vm *VM, o Val, k Key) (Descriptor, bool) {
		s := vm.Slot(o, 0)
		if index, _ := vm.KeyIndex(k); int64(index) < int64(vm.Length(s)) {
			return Data(vm.Rune(rune(vm.Unit(s, int(index)))), Enumerable), true
		}
		return Descriptor{}, false
	}
	return Methods{
		More: MoreMethods{
			GetOwn: func(vm *VM, o Val, k Key) (Descriptor, bool) {
				if d, found := character(vm, o, k); found {
					return d, true
				}
				return vm.OrdinaryGetOwn(o, k)
			},
			Define: func(vm *VM, o Val, k Key, d Descriptor) bool {
				if current, found := character(vm, o, k); found {
					return vm.Compatible(d, current)
				}
				return vm.OrdinaryDefine(o, k, d)
			},
		},
		Delete: func(vm *VM, o Val, k Key) bool {
			_, found := character(vm, o, k)
			return !found && vm.OrdinaryDelete(o, k)
		},
		OwnKeys: func(vm *VM, o Val) []Key { return vm.OrdinaryOwnKeys(o, int64(vm.Length(vm.Slot(o, 0)))) },
	}
}
