package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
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

// ShapeKeys returns an array of the enumerable keys of a plain object that has nothing but its shape, or else Empty.
func (vm *VM) ShapeKeys(o Val) Val {
	var room [storage.MaxAddedEntries]Val
	keys, ok := vm.appendShapeKeys(room[:0], o)
	if !ok {
		return Empty
	}
	return vm.NewArray(keys...)
}

func (vm *VM) appendShapeKeys(keys []Val, o Val) ([]Val, bool) {
	if o&ramMask != ramObject {
		return nil, false
	}
	shape := vm.shapeOf(o)
	block, values := vm.heap.Counted(shape)
	// The keys of a shape in the user's image may go by other names.
	if header := schema.HeaderOf(block); header.Class != ClassObject || header.Elements|header.Dictionary != 0 || shape&region.EngineROM == region.UserROM {
		return nil, false
	}
	entries := region.Cast[schema.Entry](block[region.TableHeader:][:4*values])
	for n := range entries {
		if e := &entries[n]; e.Flags()&Enumerable != 0 && Val(e.Key).IsString() {
			keys = append(keys, Val(e.Key))
		}
	}
	return keys, true
}

// inheritsNoKey reports whether it is plain to see that the prototypes of o have nothing enumerable.
func (vm *VM) inheritsNoKey(o Val) bool {
	const mostPrototypes = 8
	var room [storage.MaxAddedEntries]Val
	for range mostPrototypes {
		if o = vm.parent(o); o == Null || o == vm.Const(ObjectPrototype) && vm.Unchanged(ObjectPrototype) {
			return true
		}
		if keys, ok := vm.appendShapeKeys(room[:0], o); !ok || len(keys) > 0 {
			break
		}
	}
	return false
}
