package keyed

import (
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

// A weak collection has one internal slot: its weak table, from the first insertion on.
type weak struct{ collection }

const weakTable = 0

var (
	weakMaps = weak{collection{js.ClassWeakMap, js.Intrinsic("WeakMap.prototype"), 1, true}}
	weakSets = weak{collection{js.ClassWeakSet, js.Intrinsic("WeakSet.prototype"), 1, false}}
)

func defineWeakCollections(b *js.Builder) {
	weakMapUpserts.define(weakMaps.define(b, "WeakMap")).
		Method("get", 1, func(vm *js.VM, c js.Call) js.Val {
			v, _ := weakGet(vm, vm.This(c, js.ClassWeakMap), c.Arg(0))
			return v
		}).
		Method("set", 2, weakMaps.insert)
	weakSets.define(b, "WeakSet").Method("add", 1, weakSets.insert)
}

func (k *weak) define(b *js.Builder, name string) *js.Def {
	_, prototype := b.Class(name, 0, k.construct)
	return prototype.
		Method("has", 1, func(vm *js.VM, c js.Call) js.Val {
			_, found := weakGet(vm, vm.This(c, k.class), c.Arg(0))
			return js.Bool(found)
		}).
		Method("delete", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(weakDelete(vm, vm.This(c, k.class), c.Arg(0))) }).
		Tag(name)
}

func (k *weak) insert(vm *js.VM, c js.Call) js.Val {
	key, v := k.insertion(c)
	weakSet(vm, vm.This(c, k.class), requireWeak(vm, key), v)
	return c.This
}

func requireWeak(vm *js.VM, v js.Val) js.Val {
	if !fundamental.CanBeHeldWeakly(vm, v) {
		vm.ThrowTypeError("%s cannot be held weakly", v)
	}
	return v
}

func weakGet(vm *js.VM, holder, key js.Val) (js.Val, bool) {
	if table := vm.Slot(holder, weakTable); table != js.Undefined && (key.IsObject() || key.IsSymbol()) {
		return vm.WeakGet(table, key)
	}
	return js.Undefined, false
}

func weakSet(vm *js.VM, holder, key, v js.Val) {
	if vm.Slot(holder, weakTable) == js.Undefined {
		vm.SetSlot(holder, weakTable, vm.NewWeakTable())
	}
	vm.WeakSet(vm.Slot(holder, weakTable), key, v)
}

func weakDelete(vm *js.VM, holder, key js.Val) bool {
	_, found := weakGet(vm, holder, key)
	return found && vm.WeakDelete(vm.Slot(holder, weakTable), key)
}
