package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/models"
)

// GetOwn is [[GetOwnProperty]].
func (vm *VM) GetOwn(o Val, k Key) (Descriptor, bool) {
	m := vm.methodsFor(o, k)
	if m.Overrides(getOwnEntry) {
		defer vm.nest().Leave()
	}
	return m.More.GetOwn(vm, o, k)
}

// OrdinaryGetOwn is OrdinaryGetOwnProperty.
func (vm *VM) OrdinaryGetOwn(o Val, k Key) (Descriptor, bool) {
	p, found := vm.heap.Own(Value(o), Value(k))
	switch flags := p.Flags & Plain; {
	case !found:
		return Descriptor{}, false
	case p.Value == models.None:
		return Data(vm.makePrototype(o, flags), flags), true
	case p.Value.Type() == models.TypeAccessor:
		getter, setter := vm.heap.Pair(region.IndexOf(p.Value))
		return Descriptor{Getter: vm.keep(getter), Setter: vm.keep(setter), Flags: flags, Has: Enumerable | Configurable | HasGetter | HasSetter}, true
	default:
		return Data(vm.keep(p.Value), flags), true
	}
}

// HasOwn is HasOwnProperty.
func (vm *VM) HasOwn(o Val, k Key) (found bool) {
	if e := vm.shapeEntry(o, k); e != nil {
		return e.place != constant
	}
	if !vm.methodsFor(o, k).Overrides(getOwnEntry) {
		_, found = vm.heap.Own(Value(o), Value(k))
	} else {
		_, found = vm.GetOwn(o, k)
	}
	return found
}

// Define is [[DefineOwnProperty]].
func (vm *VM) Define(o Val, k Key, d Descriptor) bool {
	m := vm.methodsFor(o, k)
	if m.Overrides(defineEntry) {
		defer vm.nest().Leave()
	}
	return m.More.Define(vm, o, k, d)
}

// OrdinaryDefine is OrdinaryDefineOwnProperty.
func (vm *VM) OrdinaryDefine(o Val, k Key, d Descriptor) bool {
	// An entry that adds a key is of a shape that lacks it, and may have more.
	if c := vm.definitions(d.Flags & d.Has & Plain); !d.IsAccessor() && o&ramMask == ramObject {
		if id := vm.shapeOf(o) | c.tag; c.at(id, k).is(id, k) && c.at(id, k).data != 0 && vm.tryStore(c, o, k, d.Value) {
			return true
		}
	}
	current, found := vm.OrdinaryGetOwn(o, k)
	if found && !vm.Compatible(d, current) || !found && vm.headerOf(o).Closed&notExtensible != 0 {
		return false
	}
	flags := (current.Flags&^d.Has | d.Flags&d.Has) & Plain
	pick := func(field Flags, given, old Val) Val {
		if d.Has&field != 0 {
			return given
		}
		return old
	}
	if d.IsAccessor() || current.IsAccessor() && !d.IsData() {
		getter, setter := pick(HasGetter, d.Getter, current.Getter), pick(HasSetter, d.Setter, current.Setter)
		vm.DefineData(o, k, vm.own(vm.heap.NewAccessor(Value(getter), Value(setter))), flags&^Writable)
	} else {
		vm.DefineData(o, k, pick(HasValue, d.Value, current.Value), flags)
	}
	return true
}

// DefineData gives o a data property with no check and no exotic method. It is
// for an object that a native has just made.
func (vm *VM) DefineData(o Val, k Key, v Val, flags Flags) {
	boxed := vm.box(v)
	if k.IsIndex() {
		vm.indexedPrototypes = vm.indexedPrototypes || o == vm.Const(ArrayPrototype) || o == vm.Const(ObjectPrototype)
		vm.check(vm.heap.Define(Value(o), Value(k), boxed, flags))
		return
	}
	if vm.tryStore(vm.definitions(flags), o, k, Val(boxed)) {
		return
	}
	before := vm.shapeOf(o)
	vm.changing(o, k)
	epoch := vm.memory.AtomEpoch()
	vm.check(vm.heap.Define(Value(o), Value(k), boxed, flags))
	if epoch != vm.memory.AtomEpoch() {
		return
	}
	if c := vm.definitions(flags); before != vm.shapeOf(o) {
		vm.cacheTransition(c, o, k, before)
	} else if e := vm.heap.InShape(before, Value(k)); e != nil && !vm.isExotic(o, k) {
		vm.fill(c, cacheEntry{id: before, key: k, place: uint32(e.Position())})
	}
}

// definitions returns the cache for defining properties with some flags, until the next call.
func (vm *VM) definitions(flags Flags) *cache {
	if flags == Plain {
		return &vm.defines
	}
	vm.hides.tag = region.Index(flags) << 28
	return &vm.hides
}

// DefineOrThrow is DefinePropertyOrThrow.
func (vm *VM) DefineOrThrow(o Val, k Key, d Descriptor) {
	if !vm.Define(o, k, d) {
		if !vm.methodsOf(o).Overrides(vtable.Get) && !vm.HasOwn(o, k) {
			vm.ThrowTypeError("Cannot define property %s: the object is not extensible", k)
		}
		vm.ThrowTypeError("Cannot redefine property %s", k)
	}
}

// CreateData is CreateDataPropertyOrThrow.
func (vm *VM) CreateData(o Val, k Key, v Val) {
	if k.IsIndex() || !vm.tryStore(&vm.defines, o, k, v) {
		vm.DefineOrThrow(o, k, Data(v, Plain))
	}
}

// Delete is [[Delete]].
func (vm *VM) Delete(o Val, k Key) bool {
	m := vm.methodsFor(o, k)
	if m.Overrides(vtable.Delete) {
		defer vm.nest().Leave()
	}
	return m.Delete(vm, o, k)
}

// OrdinaryDelete is the operation of that name.
func (vm *VM) OrdinaryDelete(o Val, k Key) bool {
	p, found := vm.heap.Own(Value(o), Value(k))
	if found && p.Flags&Configurable != 0 {
		vm.changing(o, k)
		vm.check(vm.heap.Remove(Value(o), Value(k)))
		return true
	}
	return !found
}

// DeleteOrThrow is DeletePropertyOrThrow.
func (vm *VM) DeleteOrThrow(o Val, k Key) {
	if !vm.Delete(o, k) {
		vm.ThrowTypeError("Cannot delete property '%s' of %s", k, o)
	}
}
