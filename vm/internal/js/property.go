package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Flags are the attributes of a property.
type Flags = schema.Flags

// The attributes, and their two usual sets.
const (
	Writable     = schema.Writable
	Enumerable   = schema.Enumerable
	Configurable = schema.Configurable
	Plain        = Writable | Enumerable | Configurable
	Hidden       = Writable | Configurable
)

// The fields that a Descriptor may have besides the three attributes.
const (
	HasValue Flags = 8 << iota
	HasGetter
	HasSetter
)

// Descriptor is a property descriptor. Has says which fields are present.
type Descriptor struct {
	Value, Getter, Setter Val
	Flags, Has            Flags
}

// Data returns a whole descriptor of a data property.
func Data(v Val, flags Flags) Descriptor {
	return Descriptor{Value: v, Flags: flags, Has: Plain | HasValue}
}

// IsAccessor reports whether d has a getter or a setter field.
func (d Descriptor) IsAccessor() bool { return d.Has&(HasGetter|HasSetter) != 0 }

// IsData reports whether d has a value or a writable field.
func (d Descriptor) IsData() bool { return d.Has&(HasValue|Writable) != 0 }

// Exotic is the internal methods in which a class is not ordinary; the others
// are nil. Has, Get and Set, when nil, go by GetOwn and Define.
type Exotic struct {
	GetOwn            func(vm *VM, o Val, k Key) (Descriptor, bool)
	Define            func(vm *VM, o Val, k Key, d Descriptor) bool
	Delete            func(vm *VM, o Val, k Key) bool
	OwnKeys           func(vm *VM, o Val) []Key
	Has               func(vm *VM, o Val, k Key) bool
	Get               func(vm *VM, o Val, k Key, receiver Val) Val
	Set               func(vm *VM, o Val, k Key, v, receiver Val) bool
	GetPrototype      func(vm *VM, o Val) Val
	SetPrototype      func(vm *VM, o, prototype Val) bool
	IsExtensible      func(vm *VM, o Val) bool
	PreventExtensions func(vm *VM, o Val) bool
	// Call serves calls and new alike, for the two classes of proxy that allow them.
	Call Native
	// Claims reports whether a key that is not an integer is exotic. For one that
	// it does not claim, none of GetOwn to Set is called. Nil claims none.
	Claims func(vm *VM, k Key) bool
}

var ordinary Exotic

func (vm *VM) methodsOf(o Val) *Exotic {
	if class := vm.heap.ClassOf(Value(o)); class < classCount && vm.engine.exotics[class] != nil {
		return vm.engine.exotics[class]
	}
	return &ordinary
}

// methodsFor returns the internal methods of o that apply to a key.
func (vm *VM) methodsFor(o Val, k Key) *Exotic {
	if m := vm.methodsOf(o); k.IsIndex() || m.Claims != nil && m.Claims(vm, k) {
		return m
	}
	return &ordinary
}

// nest is Enter for an exotic method, which may lead to another without end.
// Its use is: defer vm.nest().Leave().
func (vm *VM) nest() *VM {
	vm.Enter()
	vm.Poll()
	return vm
}

// GetPrototype is [[GetPrototypeOf]].
func (vm *VM) GetPrototype(o Val) Val {
	if m := vm.methodsOf(o); m.GetPrototype != nil {
		defer vm.nest().Leave()
		return m.GetPrototype(vm, o)
	}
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
	if m := vm.methodsOf(o); m.SetPrototype != nil {
		defer vm.nest().Leave()
		return m.SetPrototype(vm, o, prototype)
	}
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
	vm.oddPrototypes = vm.oddPrototypes || o == vm.Const(ArrayPrototype)
	return true
}

// IsExtensible is [[IsExtensible]].
func (vm *VM) IsExtensible(o Val) bool {
	if m := vm.methodsOf(o); m.IsExtensible != nil {
		defer vm.nest().Leave()
		return m.IsExtensible(vm, o)
	}
	return vm.headerOf(o).Closed&notExtensible == 0
}

// PreventExtensions is [[PreventExtensions]].
func (vm *VM) PreventExtensions(o Val) bool {
	if m := vm.methodsOf(o); m.PreventExtensions != nil {
		defer vm.nest().Leave()
		return m.PreventExtensions(vm, o)
	}
	vm.close(o, notExtensible)
	return true
}

func (vm *VM) close(o Val, bit uint8) {
	if vm.headerOf(o).Closed&bit == 0 {
		i := vm.writable(o)
		d := vm.heap.DraftOf(vm.shapeOf(o))
		d.Closed |= bit
		vm.check(vm.heap.Reshape(i, &d))
	}
}

// GetOwn is [[GetOwnProperty]].
func (vm *VM) GetOwn(o Val, k Key) (Descriptor, bool) {
	if m := vm.methodsFor(o, k); m.GetOwn != nil {
		defer vm.nest().Leave()
		return m.GetOwn(vm, o, k)
	}
	return vm.OrdinaryGetOwn(o, k)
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
	if vm.methodsFor(o, k).GetOwn == nil {
		_, found = vm.heap.Own(Value(o), Value(k))
	} else {
		_, found = vm.GetOwn(o, k)
	}
	return found
}

// Define is [[DefineOwnProperty]].
func (vm *VM) Define(o Val, k Key, d Descriptor) bool {
	if m := vm.methodsFor(o, k); m.Define != nil {
		defer vm.nest().Leave()
		return m.Define(vm, o, k, d)
	}
	return vm.OrdinaryDefine(o, k, d)
}

// Compatible is IsCompatiblePropertyDescriptor, for a property that exists.
func (vm *VM) Compatible(d, current Descriptor) bool {
	switch {
	case current.Flags&Configurable != 0:
		return true
	case (d.Flags^current.Flags)&d.Has&(Configurable|Enumerable) != 0:
		return false
	case current.IsAccessor():
		return !d.IsData() && (d.Has&HasGetter == 0 || d.Getter == current.Getter) && (d.Has&HasSetter == 0 || d.Setter == current.Setter)
	case d.IsAccessor():
		return false
	}
	return current.Flags&Writable != 0 || d.Flags&d.Has&Writable == 0 && (d.Has&HasValue == 0 || vm.SameValue(d.Value, current.Value))
}

// OrdinaryDefine is OrdinaryDefineOwnProperty.
func (vm *VM) OrdinaryDefine(o Val, k Key, d Descriptor) bool {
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
		vm.oddPrototypes = vm.oddPrototypes || o == vm.Const(ArrayPrototype) || o == vm.Const(ObjectPrototype)
		vm.check(vm.heap.Define(Value(o), Value(k), boxed, flags))
		return
	}
	c, cached := &vm.defines, flags == Plain || flags == Hidden
	if flags == Hidden {
		c = &vm.hides
	}
	if cached && vm.tryStore(c, o, k, Val(boxed)) {
		return
	}
	before := vm.shapeOf(o)
	vm.changing(o, k)
	collections := vm.Collections()
	vm.check(vm.heap.Define(Value(o), Value(k), boxed, flags))
	if !cached || collections != vm.Collections() {
		return
	}
	if before != vm.shapeOf(o) {
		vm.noteAddition(c, o, k, before)
	} else if e := vm.heap.InShape(before, Value(k)); e != nil && vm.methodsFor(o, k) == &ordinary {
		vm.note(c, cacheEntry{id: before, key: k, place: uint32(e.Position())})
	}
}

// DefineOrThrow is DefinePropertyOrThrow.
func (vm *VM) DefineOrThrow(o Val, k Key, d Descriptor) {
	if !vm.Define(o, k, d) {
		if vm.methodsOf(o).Get == nil && !vm.HasOwn(o, k) {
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

// Has is [[HasProperty]].
func (vm *VM) Has(o Val, k Key) bool {
	if stored := vm.tryGet(o, k); stored != models.None && stored != models.Undefined {
		return true
	}
	for ; o != Null; o = vm.parent(o) {
		if m := vm.methodsFor(o, k); m.Has != nil {
			defer vm.nest().Leave()
			return m.Has(vm, vm.Keep(o), k)
		}
		if vm.Poll(); vm.HasOwn(vm.Keep(o), k) {
			return true
		}
	}
	return false
}

// Get returns v[k], for any value.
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
		vm.ThrowTypeError("Cannot read properties of %s (reading '%s')", v, k)
	}
	_, prototype := wrapperOf(v)
	return vm.Const(prototype)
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
	for ; o != Null; o = vm.parent(o) {
		if m := vm.methodsFor(o, k); m.Get != nil {
			defer vm.nest().Leave()
			return m.Get(vm, vm.Keep(o), k, receiver)
		}
		if d, found := vm.GetOwn(o, k); found && d.IsAccessor() {
			return vm.callGetter(d.Getter, receiver)
		} else if found {
			return d.Value
		}
		vm.Poll()
	}
	return Undefined
}

// Peek returns a data property of o or of a prototype, or else undefined. It runs no code.
func (vm *VM) Peek(o Val, k Key) Val {
	for ; o.IsObject(); o = vm.parent(o) {
		if p, found := vm.heap.Own(Value(o), Value(k)); found {
			if p.Value == models.None || p.Value.Type() == models.TypeAccessor {
				break
			}
			return vm.keep(p.Value)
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

// Set does v[k] = value as strict code does, for any value.
func (vm *VM) Set(v Val, k Key, value Val) { vm.assign(v, k, value, true) }

func (vm *VM) assign(v Val, k Key, value Val, strict bool) {
	o := v
	switch {
	case v.IsObject():
		if !k.IsIndex() && (vm.callSetter(vm.tryGet(v, k), v, value) || vm.cachedSet(v, k, value) || vm.assignOddly(v, k, value)) {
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

// assignOddly does the two common assignments that cachedSet does not: to a setter, and to the length of an array.
func (vm *VM) assignOddly(o Val, k Key, v Val) bool {
	if k == vm.lengthKey && v.IsInt32() && v.Int32() >= 0 && vm.IsPlainArray(o) {
		vm.SetArrayLen(o, int64(v.Int32()))
		return true
	}
	stored, ok := vm.cachedGet(o, k)
	return ok && vm.callSetter(stored, o, v)
}

// SetFor is [[Set]].
func (vm *VM) SetFor(o Val, k Key, v, receiver Val) bool {
	if m := vm.methodsFor(o, k); m.Set != nil {
		defer vm.nest().Leave()
		return m.Set(vm, o, k, v, receiver)
	}
	return vm.OrdinarySet(o, k, v, receiver)
}

// OrdinarySet is the operation of that name.
func (vm *VM) OrdinarySet(o Val, k Key, v, receiver Val) bool {
	d, found := vm.GetOwn(o, k)
	own := found
	for p := vm.parent(o); !found && p != Null; p = vm.parent(p) {
		if vm.Poll(); vm.methodsFor(p, k).Set != nil {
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

// Delete is [[Delete]].
func (vm *VM) Delete(o Val, k Key) bool {
	if m := vm.methodsFor(o, k); m.Delete != nil {
		defer vm.nest().Leave()
		return m.Delete(vm, o, k)
	}
	return vm.OrdinaryDelete(o, k)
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

// OwnKeys is [[OwnPropertyKeys]]. The slice is the caller's.
func (vm *VM) OwnKeys(o Val) []Key {
	if m := vm.methodsOf(o); m.OwnKeys != nil {
		defer vm.nest().Leave()
		return m.OwnKeys(vm, o)
	}
	return vm.OrdinaryOwnKeys(o, 0)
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

// EnumerableKeys returns the keys of Object.keys.
func (vm *VM) EnumerableKeys(o Val) []Key {
	if class := vm.ClassOf(o); class == ClassArray || vm.methodsOf(o) == &ordinary {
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
	if vm.methodsFor(o, k).GetOwn == nil {
		p, _ := vm.heap.Own(Value(o), Value(k))
		return p.Flags&Enumerable != 0
	}
	d, _ := vm.GetOwn(o, k)
	return d.Flags&Enumerable != 0
}

// Freeze is SetIntegrityLevel, frozen or else sealed.
func (vm *VM) Freeze(o Val, frozen bool) bool {
	if !vm.PreventExtensions(o) {
		return false
	}
	keys := vm.OwnKeys(o)
	mark := vm.Mark()
	for _, k := range keys {
		vm.Step(mark)
		change := Descriptor{Has: Configurable}
		if frozen {
			d, found := vm.GetOwn(o, k)
			if !found {
				continue
			}
			change.Has |= d.Has & Writable
		}
		vm.DefineOrThrow(o, k, change)
	}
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

// Unchanged reports whether an intrinsic is still just as the engine defines it.
func (vm *VM) Unchanged(c Const) bool {
	return vm.heap.Current(vm.constants[c]) == region.IndexOf(vm.constants[c])
}
