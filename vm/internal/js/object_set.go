package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/models"
)

// Set does v[k] = value as strict code does, for any value.
func (vm *VM) Set(v Val, k Key, value Val) { vm.assign(v, k, value, true) }

// assign is PutValue, for a reference to a property.
func (vm *VM) assign(v Val, k Key, value Val, strict bool) {
	o := v
	switch {
	case v.IsObject():
		if !k.IsIndex() && (vm.callSetter(vm.tryGet(v, k), v, value) || vm.cachedSet(v, k, value) || vm.assignSetterOrLength(v, k, value)) {
			return
		}
	case v.IsNullish():
		vm.ThrowTypeError("Cannot set properties of %s (setting '%s')", v, k)
	default:
		o = vm.ToObject(v)
	}
	if !vm.SetFor(o, k, value, v) && strict {
		vm.ThrowTypeError("Cannot assign to property '%s' of %s", k, v)
	}
}

// callSetter reports whether a property holds an accessor with a setter, and if so calls that.
func (vm *VM) callSetter(stored Value, o, v Val) bool {
	if stored.Type() != models.TypeAccessor {
		return false
	}
	_, setter := vm.heap.Pair(region.IndexOf(stored))
	if setter != models.Undefined {
		vm.Call(vm.keep(setter), o, v)
	}
	return setter != models.Undefined
}

// assignSetterOrLength does the two common assignments that cachedSet does not: to a setter, and to the length of an array.
func (vm *VM) assignSetterOrLength(o Val, k Key, v Val) bool {
	if k == vm.lengthKey && v.IsInt32() && v.Int32() >= 0 && vm.IsPlainArray(o) {
		vm.SetArrayLen(o, int64(v.Int32()))
		return true
	}
	stored, ok := vm.cachedGet(o, k)
	return ok && vm.callSetter(stored, o, v)
}

// SetFor is [[Set]].
func (vm *VM) SetFor(o Val, k Key, v, receiver Val) bool {
	m := vm.methodsFor(o, k)
	if m.Overrides(vtable.Set) {
		defer vm.nest().Leave()
	}
	return m.Set(vm, o, k, v, receiver)
}

// OrdinarySet is the operation of that name.
func (vm *VM) OrdinarySet(o Val, k Key, v, receiver Val) bool {
	d, found := vm.GetOwn(o, k)
	own := found
	for p := vm.parent(o); !found && p != Null; p = vm.parent(p) {
		if vm.Poll(); vm.methodsFor(p, k).Overrides(vtable.Set) {
			return vm.SetFor(vm.Keep(p), k, v, receiver)
		}
		d, found = vm.GetOwn(p, k)
	}
	switch {
	case d.IsAccessor() && d.Setter != Undefined:
		vm.Call(d.Setter, receiver, v)
		return true
	case found && d.Flags&Writable == 0, !receiver.IsObject():
		return false
	case receiver != o:
		if d, own = vm.GetOwn(receiver, k); own && d.Flags&Writable == 0 {
			return false
		}
	}
	if own {
		return vm.Define(receiver, k, Descriptor{Value: v, Has: HasValue})
	}
	return vm.Define(receiver, k, Data(v, Plain))
}
