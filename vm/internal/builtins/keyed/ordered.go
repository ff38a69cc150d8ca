package keyed

import (
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

// An ordered collection, a Map or a Set, is itself a table.
type ordered struct {
	collection
	iteratorClass     js.Class
	iteratorPrototype js.Const
}

var (
	maps = ordered{collection{js.ClassMap, js.Intrinsic("Map.prototype"), js.TableSlots, true}, js.ClassMapIterator, js.Intrinsic("MapIteratorPrototype")}
	sets = ordered{collection{js.ClassSet, js.Intrinsic("Set.prototype"), js.TableSlots, false}, js.ClassSetIterator, js.Intrinsic("SetIteratorPrototype")}
)

// The internal slots of an iterator. The table is undefined once it is done.
const (
	iteratorTable = iota
	iteratorCursor
	iteratorPart
	iteratorSlots
)

// A part is what an iterator gives of each entry.
type part int32

const (
	keys part = iota
	values
	entries
)

func defineMap(b *js.Builder) {
	constructor, prototype := maps.define(b, "Map")
	constructor.Method("groupBy", 2, groupByValue)
	mapUpserts.define(prototype).
		Method("get", 1, func(vm *js.VM, c js.Call) js.Val {
			v, _ := vm.TableGet(vm.This(c, js.ClassMap), c.Arg(0))
			return v
		}).
		Method("set", 2, maps.insert).
		Method("keys", 0, maps.iterate(keys)).
		Value("@@iterator", js.Ref("Map.prototype.entries"), js.Hidden)
}

func defineSet(b *js.Builder) {
	_, prototype := sets.define(b, "Set")
	defineSetAlgebra(prototype).
		Method("add", 1, sets.insert).
		Value("keys", js.Ref("Set.prototype.values"), js.Hidden).
		Value("@@iterator", js.Ref("Set.prototype.values"), js.Hidden)
}

// define records what Map and Set have in common.
func (k *ordered) define(b *js.Builder, name string) (constructor, prototype *js.Def) {
	b.Object(name+"IteratorPrototype").Inherit("IteratorPrototype").Next(k.iteratorClass, 0, k.next).Tag(name + " Iterator")
	constructor, prototype = b.Class(name, 0, k.construct)
	return constructor.Species(), prototype.
		Method("has", 1, func(vm *js.VM, c js.Call) js.Val {
			_, found := vm.TableGet(vm.This(c, k.class), c.Arg(0))
			return js.Bool(found)
		}).
		Method("delete", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.TableDelete(vm.This(c, k.class), c.Arg(0))) }).
		Method("clear", 0, func(vm *js.VM, c js.Call) js.Val {
			vm.TableClear(vm.This(c, k.class))
			return js.Undefined
		}).
		Method("entries", 0, k.iterate(entries)).
		Method("values", 0, k.iterate(values)).
		Method("forEach", 1, k.forEach).
		Accessor("size", func(vm *js.VM, c js.Call) js.Val { return js.Int(vm.TableLen(vm.This(c, k.class))) }, nil).
		Tag(name)
}

func (k *ordered) insert(vm *js.VM, c js.Call) js.Val {
	key, v := k.insertion(c)
	vm.TableSet(vm.This(c, k.class), key, v)
	return c.This
}

func (k *ordered) empty(vm *js.VM) js.Val {
	return vm.NewInstance(k.class, vm.Const(k.prototype), k.slots)
}

// groupByValue is Map.groupBy.
func groupByValue(vm *js.VM, c js.Call) js.Val {
	groups := maps.empty(vm)
	fundamental.GroupBy(vm, c, func(key js.Val) js.Val {
		group, found := vm.TableGet(groups, key)
		if !found {
			group = vm.NewArray()
			vm.TableSet(groups, key, group)
		}
		return group
	})
	return groups
}

// after is TableNext, in which the value of a set's entry is its key.
func (k *ordered) after(vm *js.VM, table js.Val, cursor int32) (key, v js.Val, next int32, ok bool) {
	if key, v, next, ok = vm.TableNext(table, cursor); !k.pairs {
		v = key
	}
	return key, v, next, ok
}

func (k *ordered) forEach(vm *js.VM, c js.Call) js.Val {
	table, f := vm.This(c, k.class), vm.RequireCallable(c.Arg(0))
	for cursor, mark := int32(0), vm.Mark(); ; vm.Step(mark) {
		key, v, next, ok := k.after(vm, table, cursor)
		if cursor = next; !ok {
			return js.Undefined
		}
		vm.Call(f, c.Arg(1), v, key, table)
	}
}

// iterate is CreateMapIterator or CreateSetIterator.
func (k *ordered) iterate(wanted part) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		table := vm.This(c, k.class)
		iterator := vm.NewInstance(k.iteratorClass, vm.Const(k.iteratorPrototype), iteratorSlots)
		vm.SetSlot(iterator, iteratorTable, table)
		vm.SetSlot(iterator, iteratorCursor, js.Int32(0))
		vm.SetSlot(iterator, iteratorPart, js.Int32(int32(wanted)))
		return iterator
	}
}

func (k *ordered) next(vm *js.VM, iterator, _ js.Val) (js.Val, js.Suspension) {
	table := vm.Slot(iterator, iteratorTable)
	if table == js.Undefined {
		return js.Undefined, js.Returned
	}
	key, v, cursor, ok := k.after(vm, table, vm.Slot(iterator, iteratorCursor).Int32())
	if !ok {
		vm.SetSlot(iterator, iteratorTable, js.Undefined)
		return js.Undefined, js.Returned
	}
	switch part(vm.Slot(iterator, iteratorPart).Int32()) {
	case keys:
		v = key
	case entries:
		v = vm.NewArray(key, v)
	case values:
	}
	vm.SetSlot(iterator, iteratorCursor, js.Int32(cursor))
	return v, js.Yielded
}
