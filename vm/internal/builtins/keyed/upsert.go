package keyed

import "github.com/headroom/headroom/vm/internal/js"

// upserts is a kind of map, to the methods that read an entry or else make it.
type upserts struct {
	class js.Class
	// admit returns a key as the map would hold it, or throws.
	admit func(vm *js.VM, key js.Val) js.Val
	get   func(vm *js.VM, o, key js.Val) (js.Val, bool)
	set   func(vm *js.VM, o, key, v js.Val)
}

var (
	mapUpserts     = upserts{js.ClassMap, canonicalKey, (*js.VM).TableGet, (*js.VM).TableSet}
	weakMapUpserts = upserts{js.ClassWeakMap, requireWeak, weakGet, weakSet}
)

// canonicalKey is CanonicalizeKeyedCollectionKey.
func canonicalKey(_ *js.VM, key js.Val) js.Val {
	if key.IsNumber() && key.Float() == 0 {
		return js.Int(0)
	}
	return key
}

func (u *upserts) define(prototype *js.Def) *js.Def {
	return prototype.Method("getOrInsert", 2, u.getOrInsert).Method("getOrInsertComputed", 2, u.getOrInsertComputed)
}

func (u *upserts) getOrInsert(vm *js.VM, c js.Call) js.Val {
	o, key := vm.This(c, u.class), u.admit(vm, c.Arg(0))
	v, found := u.get(vm, o, key)
	if !found {
		v = c.Arg(1)
		u.set(vm, o, key, v)
	}
	return v
}

func (u *upserts) getOrInsertComputed(vm *js.VM, c js.Call) js.Val {
	o, key, compute := vm.This(c, u.class), u.admit(vm, c.Arg(0)), vm.RequireCallable(c.Arg(1))
	v, found := u.get(vm, o, key)
	if !found {
		v = vm.Call(compute, js.Undefined, key)
		u.set(vm, o, key, v)
	}
	return v
}
