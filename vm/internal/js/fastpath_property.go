package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// constantID returns what stands for the shape of a value that is not an object in RAM, or noID.
func (vm *VM) constantID(v Val, k Key) region.Index {
	if v.IsObject() {
		return v.Index()
	}
	if v.IsString() && k != vm.lengthKey {
		return vm.stringID
	}
	return noID
}

// findProperty returns what the cache knows a property to hold, or None.
func findProperty[M models.Model](vm *VM, r *region.Region[M], o Val, k Key) Value {
	var h *region.Head[M]
	var id region.Index
	if o&ramMask == ramObject {
		h = r.Known(o.Index())
		id = region.Unpack(h.Second)
	} else {
		id = vm.constantID(o, k)
	}
	switch e := vm.gets.at(id, k); {
	case !e.is(id, k) && !vm.gets.recall(id, k):
		return models.None
	case e.place == constant:
		return Value(e.data)
	default:
		return *slotAt(r.At(h.First), e.place)
	}
}

// loadObject returns a property that the cache knows. It is exact only for an object.
func loadObject[M models.Model](vm *VM, r *region.Region[M], o Val, k Const) Val {
	return Val(findProperty(vm, r, o, vm.Key(k)))
}

func storeProperty[M models.Model](vm *VM, m *core.Memory[M], c *cache, o Val, k Key, v Val) bool {
	if o&ramMask != ramObject {
		return false
	}
	r := m.Region()
	h := r.Known(o.Index())
	id := region.Unpack(h.Second)
	e := c.at(id|c.tag, k)
	if !e.is(id|c.tag, k) && !c.recall(id|c.tag, k) || h.IsWeak() && vm.isInherited(k) {
		return false
	}
	if block := r.At(h.First); e.place >= uint32(block.Len/4) || !store(m, slotAt(block, e.place), v) {
		return false
	}
	if next := region.Index(e.data); next != 0 {
		// A shape that a cache adds to is in RAM, and the table of atoms still has the old one.
		if h.Second = M(next); !r.Known(next).TryRetain() {
			r.Retain(next)
		}
		if id < region.UserROM && !r.TryDrop(r.Known(id)) {
			r.Drop(id)
		}
	}
	return true
}

// growAndStore is storeProperty for an addition that needs a longer block. It may allocate.
func growAndStore[M models.Model](vm *VM, m *core.Memory[M], c *cache, o Val, k Key, v Val) bool {
	if o&ramMask != ramObject {
		return false
	}
	r := m.Region()
	h := r.Known(o.Index())
	id := region.Unpack(h.Second) | c.tag
	e := *c.at(id, k)
	if !e.is(id, k) {
		return false
	}
	had := region.Size(r.At(h.First).Len)
	if region.Size(e.place) < had/4 {
		return false
	}
	vm.expectSlots(parentOf(r, o), e.place+1)
	if m.Resize(o.Index(), (had+had/2+8)&^7) != nil {
		return false
	}
	vm.heap.NoteSlack()
	clear(vm.heap.Block(o.Index())[had:])
	return storeProperty(vm, m, c, o, k, v)
}

// shapeHeaderOf returns the header of the shape of an object in RAM that is no variant.
func shapeHeaderOf[M models.Model](r *region.Region[M], o Val) *schema.ShapeHeader {
	return (*schema.ShapeHeader)(r.Start(r.Head(region.Unpack(r.Known(o.Index()).Second)).First))
}

// parentOf returns the prototype of an object in RAM, or Empty if that may take code.
func parentOf[M models.Model](r *region.Region[M], o Val) Val {
	if o&ramMask != ramObject || r.Known(o.Index()).IsVariant() {
		return Empty
	}
	shape := (*schema.ShapeHeader)(r.Start(r.Head(region.Unpack(r.Known(o.Index()).Second)).First))
	if shape.Parents == 0 || shape.Class >= ClassProxy && shape.Class <= ClassProxyConstructor {
		return Empty
	}
	return Val((*schema.Entry)(unsafe.Add(unsafe.Pointer(shape), region.TableHeader)).Value)
}

// dictionaryOf returns the dictionary of an object in RAM that has no exotic key in it, or 0.
func dictionaryOf[M models.Model](r *region.Region[M], o Val) region.Index {
	if o&ramMask != ramObject || r.Known(o.Index()).IsVariant() {
		return 0
	}
	if shape := shapeHeaderOf(r, o); shape.Class <= ClassFunction && shape.Dictionary != 0 {
		return region.IndexOf(*slotAt(r.At(r.Known(o.Index()).First), uint32(shape.Dictionary-1)))
	}
	return 0
}

// instanceOf is the operator where it runs no code, and else gives Empty.
func instanceOf[M models.Model](vm *VM, r *region.Region[M], v, target Val) Val {
	// A bound function asks its target, and has no prototype of its own.
	if c := callableOf(r, target); c.header == 0 && (c.code == 0 || frameOf(r, target) != Undefined) ||
		loadObject(vm, r, target, SymbolHasInstance) != vm.Const(ordinaryHasInstance) {
		return Empty
	}
	if !v.IsObject() {
		return False
	}
	prototype := loadObject(vm, r, target, NamePrototype)
	// A chain may be as long as the budget allows, and this cannot poll.
	for steps := 0; prototype.IsObject() && v != Empty && steps < 64; steps++ {
		switch v = parentOf(r, v); v {
		case prototype:
			return True
		case Null, vm.Const(ObjectPrototype):
			return False
		}
	}
	return Empty
}

// getNamed returns a property, or pushes the frame of its getter and returns proceed.
// The key may be any string: no table has one that is not a key.
func getNamed[M models.Model](vm *VM, m *core.Memory[M], o Val, k Key) Val {
	if k == vm.lengthKey && o.IsString() {
		return vm.tryLength(o)
	}
	r := m.Region()
	stored := findProperty(vm, r, o, k)
	if stored == models.None {
		if dictionary := dictionaryOf(r, o); dictionary != 0 {
			if e := vm.heap.Lookup(dictionary, Value(k)); e != nil {
				stored = e.Value
			}
		}
	}
	if stored.Type() != models.TypeAccessor {
		return widen(vm, r, stored)
	}
	getter, _ := m.Pair(region.IndexOf(stored))
	c, base := callableOf(r, Val(getter)), vm.top
	if c.header == 0 && c.code != 0 {
		if shortcut := vm.engine.natives[c.native().Int()].shortcut; shortcut != nil {
			return shortcut(vm, o, nil)
		}
	}
	if c.header == 0 || !vm.canEnter(c.bytecode(), base) {
		return Empty
	}
	if vm.stack[base], vm.stack[base+1] = Val(getter), o; begin(vm, m, c, base, 0, Undefined) {
		return proceed
	}
	return Empty
}

func setNamed[M models.Model](vm *VM, m *core.Memory[M], o Val, k Key, v Val) bool {
	if storeProperty(vm, m, &vm.sets, o, k, v) {
		return true
	}
	r := m.Region()
	dictionary := dictionaryOf(r, o)
	if dictionary == 0 || r.Known(o.Index()).IsWeak() && vm.isInherited(k) || !m.Exclusive(dictionary) {
		return false
	}
	e := vm.heap.Lookup(dictionary, Value(k))
	return e != nil && e.Flags()&Writable != 0 && store(m, &e.Value, v)
}

// keyOf returns the key that a string or a symbol stands for, if that exists and is no index. Otherwise it returns what no table has.
func keyOf[M models.Model](vm *VM, r *region.Region[M], v Val) Key {
	if v.Is(models.TypeString) && r.Head(v.Index()).Kind()&^region.NotASCII == region.String {
		if key, found := vm.heap.FindTextKey(vm.Bytes(v)); found && !Key(key).IsIndex() {
			return Key(key)
		}
	}
	return Key(v)
}
