package js

import (
	"slices"

	"github.com/headroom/headroom/internal/vtable"
)

// OwnKeys is [[OwnPropertyKeys]]. The slice is the caller's.
func (vm *VM) OwnKeys(o Val) []Key {
	m := vm.methodsOf(o)
	if m.Overrides(vtable.OwnKeys) {
		defer vm.nest().Leave()
	}
	return m.OwnKeys(vm, o)
}

// OrdinaryOwnKeys is OrdinaryOwnPropertyKeys, after the integers below some number.
func (vm *VM) OrdinaryOwnKeys(o Val, indices int64) []Key { return vm.storedKeys(o, indices, 0, true) }

// storedKeys returns the integers below some number, and then the keys of o that have some flags.
func (vm *VM) storedKeys(o Val, indices int64, flags Flags, withSymbols bool) []Key {
	count := indices + int64(vm.heap.MostKeys(Value(o)))
	vm.Charge(4 * count)
	stored := NewScratch[Value](vm, int(indices), int(count))
	for n := range stored {
		vm.Poll()
		stored[n] = Value(vm.IndexKey(int64(n)))
	}
	stored = vm.heap.AppendKeys(stored, Value(o), flags, vm.Poll)
	keys := keysOf(stored)[:indices]
	var symbols []Key
	for _, v := range stored[indices:] {
		vm.Poll()
		switch k := Key(vm.Keep(Val(v))); {
		case k.isPrivate():
		case !k.IsSymbol():
			keys = append(keys, k)
		case withSymbols:
			symbols = append(symbols, k)
		}
	}
	return append(keys, symbols...)
}

// EnumerableKeys is EnumerableOwnProperties for keys, as Object.keys gives them.
func (vm *VM) EnumerableKeys(o Val) []Key {
	if class := vm.ClassOf(o); class == ClassArray || !vm.methodsOf(o).Overrides(vtable.OwnKeys|getOwnEntry) {
		return vm.storedKeys(o, 0, Enumerable, false)
	}
	keys := vm.OwnKeys(o)
	mark := vm.Mark()
	return slices.DeleteFunc(keys, func(k Key) bool {
		vm.Step(mark)
		return k.IsSymbol() || !vm.IsEnumerable(o, k)
	})
}

// IsEnumerable reports whether o itself has an enumerable property.
func (vm *VM) IsEnumerable(o Val, k Key) bool {
	if !vm.methodsFor(o, k).Overrides(getOwnEntry) {
		p, _ := vm.heap.Own(Value(o), Value(k))
		return p.Flags&Enumerable != 0
	}
	d, _ := vm.GetOwn(o, k)
	return d.Flags&Enumerable != 0
}
