package reflection

import (
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	trapApply, trapConstruct           = js.Name("apply"), js.Name("construct")
	trapGet, trapSet, trapHas          = js.Name("get"), js.Name("set"), js.Name("has")
	trapDefine, trapDelete             = js.Name("defineProperty"), js.Name("deleteProperty")
	trapGetOwn, trapOwnKeys            = js.Name("getOwnPropertyDescriptor"), js.Name("ownKeys")
	trapGetPrototype, trapSetPrototype = js.Name("getPrototypeOf"), js.Name("setPrototypeOf")
	trapIsExtensible, trapPrevent      = js.Name("isExtensible"), js.Name("preventExtensions")
)

// call is [[Call]] of a proxy.
func call(vm *js.VM, c js.Call) js.Val {
	if c.NewTarget != js.Undefined {
		return construct(vm, c)
	}
	t, trapped := findTrap(vm, c.Callee, trapApply)
	if !trapped {
		return vm.Call(t.target, c.This, c.Args...)
	}
	return t.call(t.target, c.This, vm.NewArray(c.Args...))
}

// construct is [[Construct]] of a proxy.
func construct(vm *js.VM, c js.Call) js.Val {
	t, trapped := findTrap(vm, c.Callee, trapConstruct)
	if !trapped {
		return vm.Construct(t.target, c.NewTarget, c.Args...)
	}
	result := t.call(t.target, vm.NewArray(c.Args...), c.NewTarget)
	if !result.IsObject() {
		t.reject("must return an object")
	}
	return result
}

// getPrototype is [[GetPrototypeOf]] of a proxy.
func getPrototype(vm *js.VM, proxy js.Val) js.Val {
	t, trapped := findTrap(vm, proxy, trapGetPrototype)
	if !trapped {
		return vm.GetPrototype(t.target)
	}
	prototype := t.call(t.target)
	if !prototype.IsObject() && prototype != js.Null {
		t.reject("must return an object or null")
	}
	t.checkPrototype(prototype)
	return prototype
}

// setPrototype is [[SetPrototypeOf]] of a proxy.
func setPrototype(vm *js.VM, proxy, prototype js.Val) bool {
	t, trapped := findTrap(vm, proxy, trapSetPrototype)
	if !trapped {
		return vm.SetPrototype(t.target, prototype)
	}
	done := t.ask(t.target, prototype)
	if done {
		t.checkPrototype(prototype)
	}
	return done
}

func (t *trap) checkPrototype(prototype js.Val) {
	if !t.vm.IsExtensible(t.target) && t.vm.GetPrototype(t.target) != prototype {
		t.reject("reported another prototype than that of a target that is not extensible")
	}
}

// isExtensible is [[IsExtensible]] of a proxy.
func isExtensible(vm *js.VM, proxy js.Val) bool {
	t, trapped := findTrap(vm, proxy, trapIsExtensible)
	if !trapped {
		return vm.IsExtensible(t.target)
	}
	extensible := t.ask(t.target)
	if extensible != vm.IsExtensible(t.target) {
		t.reject("must agree with the target")
	}
	return extensible
}

// preventExtensions is [[PreventExtensions]] of a proxy.
func preventExtensions(vm *js.VM, proxy js.Val) bool {
	t, trapped := findTrap(vm, proxy, trapPrevent)
	if !trapped {
		return vm.PreventExtensions(t.target)
	}
	done := t.ask(t.target)
	if done && vm.IsExtensible(t.target) {
		t.reject("returned true, but the target is still extensible")
	}
	return done
}

// getOwn is [[GetOwnProperty]] of a proxy.
func getOwn(vm *js.VM, proxy js.Val, k js.Key) (js.Descriptor, bool) {
	t, trapped := findTrap(vm, proxy, trapGetOwn)
	if !trapped {
		return vm.GetOwn(t.target, k)
	}
	result := t.call(t.target, vm.KeyValue(k))
	if result == js.Undefined {
		t.checkAbsent(k)
		return js.Descriptor{}, false
	}
	if !result.IsObject() {
		t.rejectKey(k, "must return an object or undefined")
	}
	actual := t.property(k)
	d := fundamental.ToDescriptor(vm, result)
	// A field that is absent already holds its default.
	if d.IsAccessor() {
		d.Has = js.Enumerable | js.Configurable | js.HasGetter | js.HasSetter
	} else {
		d.Has = js.Plain | js.HasValue
	}
	t.checkDescriptor(k, d, actual)
	return d, true
}

// define is [[DefineOwnProperty]] of a proxy.
func define(vm *js.VM, proxy js.Val, k js.Key, d js.Descriptor) bool {
	t, trapped := findTrap(vm, proxy, trapDefine)
	if !trapped {
		return vm.Define(t.target, k, d)
	}
	done := t.ask(t.target, vm.KeyValue(k), fundamental.FromDescriptor(vm, d))
	if done {
		t.checkDescriptor(k, d, t.property(k))
	}
	return done
}

// property is what a target says of one of its keys.
type property struct {
	js.Descriptor
	found, extensible bool
}

func (t *trap) property(k js.Key) property {
	d, found := t.vm.GetOwn(t.target, k)
	return property{d, found, t.vm.IsExtensible(t.target)}
}

// checkDescriptor throws unless a proxy may claim that a property is as d says.
func (t *trap) checkDescriptor(k js.Key, d js.Descriptor, actual property) {
	fixed, cleared := actual.found && actual.Flags&js.Configurable == 0, d.Has&^d.Flags
	switch {
	case !actual.found && !actual.extensible:
		t.rejectKey(k, "added to a target that is not extensible")
	case fixed && !t.vm.Compatible(d, actual.Descriptor):
		t.rejectKey(k, "contradicted the target, where it is not configurable")
	case !fixed && cleared&js.Configurable != 0:
		t.rejectKey(k, "reported it as not configurable, unlike the target")
	case fixed && cleared&actual.Flags&js.Writable != 0:
		t.rejectKey(k, "reported it as not writable, unlike the target")
	}
}

// checkAbsent throws unless a proxy may claim that it has no such property.
func (t *trap) checkAbsent(k js.Key) {
	if d, found := t.vm.GetOwn(t.target, k); found && (d.Flags&js.Configurable == 0 || !t.vm.IsExtensible(t.target)) {
		t.rejectKey(k, "hid it, but it is not configurable or the target is not extensible")
	}
}

// has is [[HasProperty]] of a proxy.
func has(vm *js.VM, proxy js.Val, k js.Key) bool {
	t, trapped := findTrap(vm, proxy, trapHas)
	if !trapped {
		return vm.Has(t.target, k)
	}
	found := t.ask(t.target, vm.KeyValue(k))
	if !found {
		t.checkAbsent(k)
	}
	return found
}

// remove is [[Delete]] of a proxy.
func remove(vm *js.VM, proxy js.Val, k js.Key) bool {
	t, trapped := findTrap(vm, proxy, trapDelete)
	if !trapped {
		return vm.Delete(t.target, k)
	}
	done := t.ask(t.target, vm.KeyValue(k))
	if done {
		t.checkAbsent(k)
	}
	return done
}

// constant returns a property of the target that is neither configurable nor writable.
func (t *trap) constant(k js.Key) (js.Descriptor, bool) {
	d, found := t.vm.GetOwn(t.target, k)
	return d, found && d.Flags&(js.Configurable|js.Writable) == 0
}

// get is [[Get]] of a proxy.
func get(vm *js.VM, proxy js.Val, k js.Key, receiver js.Val) js.Val {
	t, trapped := findTrap(vm, proxy, trapGet)
	if !trapped {
		return vm.GetFor(t.target, k, receiver)
	}
	v := t.call(t.target, vm.KeyValue(k), receiver)
	// An accessor with no getter reads as its Value, which is undefined.
	if d, constant := t.constant(k); constant && d.Getter == js.Undefined && !vm.SameValue(v, d.Value) {
		t.rejectKey(k, "returned another value than the one that is fixed in the target")
	}
	return v
}

// set is [[Set]] of a proxy.
func set(vm *js.VM, proxy js.Val, k js.Key, v, receiver js.Val) bool {
	t, trapped := findTrap(vm, proxy, trapSet)
	if !trapped {
		return vm.SetFor(t.target, k, v, receiver)
	}
	if !t.ask(t.target, vm.KeyValue(k), v, receiver) {
		return false
	}
	if d, constant := t.constant(k); constant && d.Setter == js.Undefined && (d.IsAccessor() || !vm.SameValue(v, d.Value)) {
		t.rejectKey(k, "returned true, but the target's cannot be changed")
	}
	return true
}

// ownKeys is [[OwnPropertyKeys]] of a proxy.
func ownKeys(vm *js.VM, proxy js.Val) []js.Key {
	t, trapped := findTrap(vm, proxy, trapOwnKeys)
	if !trapped {
		return vm.OwnKeys(t.target)
	}
	keys := t.keyList(t.call(t.target))
	listed := map[js.Key]bool{}
	for _, k := range keys {
		if vm.Poll(); listed[k] {
			t.rejectKey(k, "listed it twice")
		}
		listed[k] = true
	}
	start := vm.Mark()
	extensible, actual := vm.IsExtensible(t.target), vm.OwnKeys(t.target)
	// Every property is read before a missing one is reported.
	missing, mark := -1, vm.Mark()
	for n, k := range actual {
		vm.Step(mark)
		if d, found := vm.GetOwn(t.target, k); !listed[k] && (!extensible || found && d.Flags&js.Configurable == 0) {
			missing = n
		}
	}
	if missing >= 0 {
		t.rejectKey(actual[missing], "left it out, but it is not configurable or the target is not extensible")
	}
	if !extensible && len(keys) != len(actual) {
		t.reject("listed more keys than those of a target that is not extensible")
	}
	vm.Release(start)
	return keys
}

// keyScratch is about how much of Go's heap ownKeys takes for a key.
const keyScratch = 16

// keyList reads the result of an ownKeys trap. The keys stay in the scope.
func (t *trap) keyList(list js.Val) (keys []js.Key) {
	vm := t.vm
	if !list.IsObject() {
		t.reject("must return an object")
	}
	for n := range vm.LengthOf(list) {
		mark := vm.Mark()
		v := vm.GetIndex(list, n)
		if !v.IsString() && !v.IsSymbol() {
			t.reject("may list only strings and symbols")
		}
		k := vm.ToKey(v)
		vm.Step(mark)
		keys = append(keys, js.Key(vm.Keep(js.Val(k))))
		vm.Charge(keyScratch)
	}
	return keys
}
