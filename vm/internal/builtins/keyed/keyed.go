// Package keyed defines Map, Set, their weak relatives, WeakRef and FinalizationRegistry.
package keyed

import "github.com/headroom/headroom/vm/internal/js"

// Define records the package's built-ins.
func Define(b *js.Builder) {
	defineMap(b)
	defineSet(b)
	defineWeakCollections(b)
	defineWeakRef(b)
	defineRegistry(b)
}

var nameSet, nameAdd = js.Name("set"), js.Name("add")

// A collection describes one of the four classes that can be made from an iterable.
type collection struct {
	class     js.Class
	prototype js.Const
	slots     int
	// pairs is set for a map, whose elements have a key and a value.
	pairs bool
}

// construct is the constructor, with AddEntriesFromIterable.
func (k *collection) construct(vm *js.VM, c js.Call) js.Val {
	o := vm.Instantiate(c, k.prototype, k.class, k.slots)
	if c.Arg(0).IsNullish() {
		return o
	}
	name := nameAdd
	if k.pairs {
		name = nameSet
	}
	adder := vm.RequireCallable(vm.Get(o, vm.Key(name)))
	vm.Iterate(c.Arg(0), func(v js.Val) bool {
		if k.pairs {
			vm.Call(adder, o, vm.GetIndex(vm.RequireObject(v), 0), vm.GetIndex(v, 1))
		} else {
			vm.Call(adder, o, v)
		}
		return true
	})
	return o
}

// insertion returns the key and the value that a call of set or add stores.
func (k *collection) insertion(c js.Call) (key, v js.Val) {
	if k.pairs {
		return c.Arg(0), c.Arg(1)
	}
	return c.Arg(0), js.Undefined
}
