package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
)

// GetPrototype is [[GetPrototypeOf]].
func (vm *VM) GetPrototype(o Val) Val {
	m := vm.methodsOf(o)
	if m.Overrides(getPrototypeEntry) {
		defer vm.nest().Leave()
	}
	return m.More.GetPrototype(vm, o)
}

// ordinaryGetPrototype is OrdinaryGetPrototypeOf.
func (vm *VM) ordinaryGetPrototype(o Val) Val {
	return vm.Keep(vm.parent(o))
}

// parent returns the prototype in the shape. The data of an image may have none.
func (vm *VM) parent(o Val) Val {
	if block := vm.heap.Block(vm.shapeOf(o)); schema.HeaderOf(block).Parents > 0 {
		return Val(region.Cast[schema.Entry](block[region.TableHeader:])[0].Value)
	}
	return Null
}

// SetPrototype is [[SetPrototypeOf]].
func (vm *VM) SetPrototype(o, prototype Val) bool {
	m := vm.methodsOf(o)
	if m.Overrides(setPrototypeEntry) {
		defer vm.nest().Leave()
	}
	return m.More.SetPrototype(vm, o, prototype)
}

// ordinarySetPrototype is OrdinarySetPrototypeOf.
func (vm *VM) ordinarySetPrototype(o, prototype Val) bool {
	if vm.parent(o) == prototype {
		return true
	}
	if !vm.IsExtensible(o) || o == vm.Const(ObjectPrototype) {
		return false
	}
	for p := prototype; p != Null; p = vm.parent(p) {
		if vm.Poll(); p == o {
			return false
		}
	}
	i := vm.writable(o)
	d := vm.heap.DraftOf(vm.shapeOf(o))
	d.Entries[0].Value = Value(prototype)
	vm.check(vm.heap.Reshape(i, &d))
	if vm.watched(o) {
		vm.flushCaches()
	}
	vm.indexedPrototypes = vm.indexedPrototypes || o == vm.Const(ArrayPrototype)
	return true
}

// SpeciesConstructor is the operation of that name.
func (vm *VM) SpeciesConstructor(o Val, fallback Const) Val {
	constructor := vm.Get(o, vm.Key(NameConstructor))
	if constructor == Undefined {
		return vm.Const(fallback)
	}
	species := vm.Get(vm.RequireObject(constructor), vm.Key(SymbolSpecies))
	if species.IsNullish() {
		return vm.Const(fallback)
	}
	return vm.RequireConstructor(species)
}
