package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/models"
)

// Has is [[HasProperty]].
func (vm *VM) Has(o Val, k Key) bool {
	if e := vm.shapeEntry(o, k); e != nil {
		return e.place != constant || Value(e.data) != models.Undefined
	}
	m := vm.methodsFor(o, k)
	if m.Overrides(vtable.Has) {
		defer vm.nest().Leave()
	}
	return m.Has(vm, vm.Keep(o), k)
}

// ordinaryHas is OrdinaryHasProperty, with a loop for ordinary prototypes.
func (vm *VM) ordinaryHas(o Val, k Key) bool {
	for !vm.HasOwn(o, k) {
		if o = vm.Keep(vm.parent(o)); o == Null {
			return false
		}
		if vm.Poll(); vm.methodsFor(o, k).Overrides(vtable.Has) {
			return vm.Has(o, k)
		}
	}
	return true
}

// Get is GetV: it returns v[k], for any value.
func (vm *VM) Get(v Val, k Key) Val {
	if k.IsIndex() {
		return vm.getElement(v, k)
	}
	if stored := vm.tryGet(v, k); stored != models.None {
		return vm.resolve(stored, v)
	}
	if stored, ok := vm.cachedGet(v, k); ok {
		return vm.resolve(stored, v)
	}
	if v.IsString() && k == vm.Key(NameLength) {
		return Int(vm.Length(v))
	}
	return vm.GetFor(vm.holderOf(v, k), k, v)
}

// resolve returns the value of a property that may hold an accessor.
func (vm *VM) resolve(stored Value, receiver Val) Val {
	if stored.Type() != models.TypeAccessor {
		return vm.keep(stored)
	}
	getter, _ := vm.heap.Pair(region.IndexOf(stored))
	return vm.callGetter(vm.keep(getter), receiver)
}

// holderOf returns the object at which the search for a property of v begins.
func (vm *VM) holderOf(v Val, k Key) Val {
	if v.IsObject() {
		return v
	}
	if v.IsNullish() {
		vm.Throw(vm.unreadable(v, k))
	}
	_, prototype := wrapperOf(v)
	return vm.Const(prototype)
}

// unreadable returns the error for reading a property of null or undefined.
func (vm *VM) unreadable(v Val, k Key) Val {
	return vm.NewError(TypeErrorPrototype, "Cannot read properties of "+vm.Describe(v)+" (reading '"+vm.describeKey(k)+"')")
}

func (vm *VM) getElement(v Val, k Key) Val {
	if index, _ := vm.KeyIndex(k); v.IsString() && int64(index) < int64(vm.Length(v)) {
		return vm.Rune(rune(vm.Unit(v, int(index))))
	}
	return vm.GetFor(vm.holderOf(v, k), k, v)
}

func (vm *VM) callGetter(getter, receiver Val) Val {
	if getter == Undefined {
		return Undefined
	}
	return vm.Call(getter, receiver)
}

// GetFor is [[Get]].
func (vm *VM) GetFor(o Val, k Key, receiver Val) Val {
	if o == Null {
		return Undefined
	}
	m := vm.methodsFor(o, k)
	if m.Overrides(vtable.Get) {
		defer vm.nest().Leave()
		vm.Keep(o)
	}
	return m.Get(vm, o, k, receiver)
}

// ordinaryGet is OrdinaryGet, with a loop for ordinary prototypes.
func (vm *VM) ordinaryGet(o Val, k Key, receiver Val) Val {
	for {
		if d, found := vm.GetOwn(o, k); found && d.IsAccessor() {
			return vm.callGetter(d.Getter, receiver)
		} else if found {
			return d.Value
		}
		if o = vm.parent(o); o == Null {
			return Undefined
		}
		if vm.Poll(); vm.methodsFor(o, k).Overrides(vtable.Get) {
			return vm.GetFor(o, k, receiver)
		}
	}
}

// Peek returns a data property of o or of a prototype, or the name or the message of
// a DOMException, or else undefined. It runs no code.
func (vm *VM) Peek(o Val, k Key) Val {
	for holder := o; holder.IsObject(); holder = vm.parent(holder) {
		switch p, found := vm.heap.Own(Value(holder), Value(k)); {
		case !found:
		case p.Value == models.None:
			return Undefined
		case p.Value.Type() == models.TypeAccessor:
			return vm.peekGetter(p.Value, o)
		default:
			return vm.keep(p.Value)
		}
	}
	return Undefined
}

func (vm *VM) peekGetter(accessor Value, o Val) Val {
	getter, _ := vm.heap.Pair(region.IndexOf(accessor))
	if c := vm.callableOf(Val(getter)); c.header == 0 && c.code != 0 && vm.ClassOf(o) == ClassDOMException && vm.Captured(Val(getter)) == Undefined {
		if shortcut := vm.engine.natives[c.native().Int()].shortcut; shortcut != nil {
			if v := shortcut(vm, o, nil); v != Empty {
				return vm.Keep(v)
			}
		}
	}
	return Undefined
}

// GetMethod is the operation of that name: it gives a function or undefined.
func (vm *VM) GetMethod(v Val, k Key) Val {
	method := vm.Get(v, k)
	if method.IsNullish() {
		return Undefined
	}
	return vm.RequireCallable(method)
}
