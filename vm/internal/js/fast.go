package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// The quick paths into the memory, compiled for each model. They neither move
// a block nor throw: one that cannot finish returns Empty or false, with
// nothing changed. They check no bounds of the memory. A head index comes from
// a live value whose type has been checked, and a position from that head's own
// length or from a cache entry for its shape.

func address(b []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(b)) }

func words(values []Val) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

func keysOf(values []Value) []Key {
	return unsafe.Slice((*Key)(unsafe.SliceData(values)), cap(values))[:len(values)]
}

// A Val is a reference to RAM of type t if v&ramMask is t.
const (
	ramMask   = typeMask | 1<<31
	ramObject = Val(models.TypeObject)
	ramPart   = Val(models.TypeNativeBlock)
	ramFrame  = Val(models.TypeMicroscope)
)

func slotAt[M models.Model](block *region.Hole[M], n uint32) *Value {
	return (*Value)(unsafe.Add(unsafe.Pointer(&block.Next), 4*uintptr(n)))
}

// isPlain reports whether a register can take v as it is.
func isPlain(v Value) bool {
	const special = 1<<models.TypeInt | 1<<models.TypeDouble | 1<<models.TypeAccessor | 1<<models.TypeFinally // as None is
	return uint32(special)>>(v&15)&1 == 0
}

// doubleIn returns the number in a head of the large model.
func doubleIn[M models.Model](h *region.Head[M]) Val {
	bits := uint64(h.First) | uint64(h.Second)<<32
	// An int32 leaves the low 21 bits zero, which is quicker to see than the rest.
	if f := math.Float64frombits(bits); bits<<43 == 0 && float64(int32(f)) == f && f != 0 {
		return intTag | Val(uint32(int32(f)))
	}
	return Val(bits) + doubleBias
}

func setDouble[M models.Model](h *region.Head[M], f float64) {
	bits := math.Float64bits(f)
	h.First, h.Second = M(bits), M(bits>>32)
}

// needsHead reports whether a head can hold f as it is. A whole number of 28 bits
// has to be stored as one, and NaN in its one form.
func needsHead(f float64) bool {
	return f == f && (math.Float64bits(f)<<43 != 0 || float64(int32(f)) != f || uint32(int32(f))+1<<27 >= 1<<28)
}

// isSoleDouble reports whether v is a double that only one slot holds. No register
// refers to a double's head, so that one can be overwritten.
func isSoleDouble[M models.Model](r *region.Region[M], v Value) bool {
	return unsafe.Sizeof(M(0)) == 4 && v&(1<<31|15) == Value(models.TypeDouble) && r.Known(region.Index(v>>4)).Count == M(region.Double)|region.One
}

// widen is load, but gives Empty for an accessor.
func widen[M models.Model](vm *VM, r *region.Region[M], v Value) Val {
	switch t := models.Type(v & 15); {
	case isPlain(v):
		return Val(v)
	case t == models.TypeInt:
		return Int32(int32(v) >> 4)
	case t != models.TypeDouble:
		return Empty
	case unsafe.Sizeof(M(0)) == 4:
		return doubleIn(r.Head(region.IndexOf(v)))
	}
	return vm.load(v)
}

// store puts v in a slot, unless it needs a head that cannot be had quickly.
func store[M models.Model](m *core.Memory[M], slot *Value, v Val) bool {
	r, old, stored := m.Region(), *slot, Value(v)
	switch {
	case v < intTag:
		if i := region.Target(stored); i != 0 && !r.Known(i).TryRetain() {
			r.Retain(i)
		}
	case fitsValue(v):
		stored = stored<<4 | Value(models.TypeInt)
	case !needsHead(v.Float()):
		if v = Number(v.Float()); !v.IsInt32() {
			return false
		}
		stored = Value(v)<<4 | Value(models.TypeInt)
	case isSoleDouble(r, old):
		setDouble(r.Known(region.IndexOf(old)), v.Float())
		return true
	case unsafe.Sizeof(M(0)) == 2:
		return false
	default:
		i := m.AllocHead(region.Double)
		if i == 0 {
			return false
		}
		setDouble(r.Known(i), v.Float())
		stored = region.Ref(models.TypeDouble, i)
	}
	if *slot = stored; region.Target(old) != 0 {
		gc.Release(r, region.IndexOf(old))
	}
	return true
}

// constantID returns what stands for the shape of a value that is not an object in RAM, or noID.
func (vm *VM) constantID(v Val, k Key) region.Index {
	if v.IsObject() {
		return v.index()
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
		h = r.Known(o.index())
		id = region.Unpack(h.Second)
	} else {
		id = vm.constantID(o, k)
	}
	switch e := vm.gets.at(id, k); {
	case !e.is(id, k):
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
	h := r.Known(o.index())
	id := region.Unpack(h.Second)
	e, block := c.at(id, k), r.At(h.First)
	if !e.is(id, k) || h.IsWeak() && vm.isInherited(k) || e.place >= uint32(block.Len/4) || !store(m, slotAt(block, e.place), v) {
		return false
	}
	if next := region.Index(e.data); next != 0 {
		// A shape that a cache adds to is in RAM, and the table of atoms still has the old one.
		if h.Second = M(next); !r.Known(next).TryRetain() {
			r.Retain(next)
		}
		if id < region.UserROM && !r.Known(id).TryUncount() {
			r.Uncount(id)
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
	h := r.Known(o.index())
	id, had := region.Unpack(h.Second), region.Size(r.At(h.First).Len)
	e := *c.at(id, k)
	if !e.is(id, k) || region.Size(e.place) < had/4 {
		return false
	}
	vm.expectSlots(parentOf(r, o), e.place+1)
	if m.Resize(o.index(), (had+had/2+8)&^7) != nil {
		return false
	}
	vm.heap.NoteSlack()
	clear(vm.heap.Block(o.index())[had:])
	return storeProperty(vm, m, c, o, k, v)
}

// shapeHeaderOf returns the header of the shape of an object in RAM.
func shapeHeaderOf[M models.Model](r *region.Region[M], o Val) *schema.ShapeHeader {
	return (*schema.ShapeHeader)(r.Start(r.Head(region.Unpack(r.Known(o.index()).Second)).First))
}

// parentOf returns the prototype of an object in RAM, or Empty if that may take code.
func parentOf[M models.Model](r *region.Region[M], o Val) Val {
	if o&ramMask != ramObject {
		return Empty
	}
	shape := (*schema.ShapeHeader)(r.Start(r.Head(region.Unpack(r.Known(o.index()).Second)).First))
	if shape.Parents == 0 || shape.Class >= ClassProxy && shape.Class <= ClassProxyConstructor {
		return Empty
	}
	return Val((*schema.Entry)(unsafe.Add(unsafe.Pointer(shape), region.TableHeader)).Value)
}

// dictionaryOf returns the dictionary of a plain object in RAM, or 0.
func dictionaryOf[M models.Model](r *region.Region[M], o Val) region.Index {
	if o&ramMask != ramObject {
		return 0
	}
	if shape := shapeHeaderOf(r, o); shape.Class == ClassObject && shape.Dictionary != 0 {
		return region.IndexOf(*slotAt(r.At(r.Known(o.index()).First), uint32(shape.Dictionary-1)))
	}
	return 0
}

// partOf returns what an object in RAM has in elementsSlot, or undefined.
func partOf[M models.Model](r *region.Region[M], o Val) Value {
	if o&ramMask == ramObject {
		if slots := r.At(r.Known(region.Index(o >> 4)).First); slots.Len > 4*elementsSlot {
			return *(*Value)(unsafe.Add(unsafe.Pointer(&slots.Next), 4*elementsSlot))
		}
	}
	return models.Undefined
}

// chunkOf returns the head of a part if it is Elements in RAM, or nil.
func chunkOf[M models.Model](r *region.Region[M], part Value) *region.Head[M] {
	if part&(1<<31|15) == Value(models.TypeNativeBlock) {
		if h := r.Known(region.Index(part >> 4)); h.Count&(2*region.StoneBit-1) == M(region.Elements) {
			return h
		}
	}
	return nil
}

func loadElement[M models.Model](vm *VM, r *region.Region[M], o Val, n uint32) Val {
	if o&ramMask != ramObject {
		return Empty
	}
	part := partOf(r, o)
	chunk := chunkOf(r, part)
	if chunk == nil {
		if Val(part)&ramMask != ramPart {
			if Val(part)&ramMask == ramFrame {
				return loadMapped(vm, r, o, n)
			}
			return loadTyped(r, o, n)
		}
		h := r.Known(region.IndexOf(part))
		if h.Kind() != region.Sparse || int32(n) < 0 {
			return Empty
		}
		sparse := r.At(h.First)
		chunk, n = chunkOf(r, *slotAt(sparse, schema.SparseDense)), n-uint32(slotAt(sparse, schema.SparseBase).Int())
	}
	if chunk == nil || n >= uint32(chunk.Second) {
		return Empty
	}
	v := *slotAt(r.At(chunk.First), n)
	if isPlain(v) {
		return Val(v)
	}
	return widen(vm, r, v)
}

// loadMapped is loadElement for an object in RAM that may be a mapped arguments object.
func loadMapped[M models.Model](vm *VM, r *region.Region[M], o Val, n uint32) Val {
	if shapeHeaderOf(r, o).Class != ClassMappedArguments {
		return Empty
	}
	slots := r.At(r.Known(o.index()).First)
	chunk, places := chunkOf(r, *slotAt(slots, argumentsSlots)), r.Known(region.IndexOf(*slotAt(slots, argumentsMap)))
	if chunk == nil || n >= uint32(chunk.Second) {
		return Empty
	}
	stored := *slotAt(r.At(chunk.First), n)
	if stored != models.None && n < uint32(places.Second) {
		if place := slotAt(r.At(places.First), n).Int(); place != 0 {
			stored = findVariable(vm, r, Val(*slotAt(slots, argumentsFrame)), 0, uint16(place))
		}
	}
	return widen(vm, r, stored)
}

func storeElement[M models.Model](vm *VM, m *core.Memory[M], o Val, n uint32, v Val) bool {
	if o&ramMask != ramObject {
		return false
	}
	r := m.Region()
	part, place := partOf(r, o), n
	if Val(part)&ramMask != ramPart {
		return storeTyped(r, o, n, v)
	}
	if h := r.Known(region.IndexOf(part)); h.Count == M(region.Sparse)|region.One && int32(n) >= 0 {
		if sparse := r.At(h.First); *slotAt(sparse, schema.SparseScattered) == models.Undefined {
			part, place = *slotAt(sparse, schema.SparseDense), n-uint32(slotAt(sparse, schema.SparseBase).Int())
		}
	}
	chunk := chunkOf(r, part)
	if chunk == nil || chunk.Count != M(region.Elements)|region.One {
		return false
	}
	block, h := r.At(chunk.First), r.Known(o.index())
	if place < uint32(chunk.Second) && *slotAt(block, place) != models.None {
		return store(m, slotAt(block, place), v)
	}
	// A hole or the end, of an array with nothing odd about it.
	if n >= models.MaxInt || place > uint32(chunk.Second) || place >= uint32(block.Len/4) || vm.oddPrototypes || region.Unpack(h.Second) != vm.arrayShape && !isOpenArray(vm, r, o) {
		return false
	}
	slot, length := slotAt(block, place), slotAt(r.At(h.First), schema.LengthSlot)
	if *slot = models.None; !store(m, slot, v) {
		return false
	}
	if place == uint32(chunk.Second) {
		chunk.Second++
	}
	if !length.IsRef() && length.Uint() <= n {
		*length = Value(n+1)<<4 | Value(models.TypeInt)
	}
	return true
}

// isOpenArray reports whether an object in RAM is a plain array but for named properties.
func isOpenArray[M models.Model](vm *VM, r *region.Region[M], o Val) bool {
	shape := shapeHeaderOf(r, o)
	return shape.Class == ClassArray && shape.Closed == 0 && parentOf(r, o) == vm.Const(ArrayPrototype)
}

// variablesOf returns the first slot of a frame in RAM, and the number of its slots.
func variablesOf[M models.Model](r *region.Region[M], h *region.Head[M]) (*Value, M) {
	if h.Kind() == region.Frame {
		return (*Value)(unsafe.Pointer(&r.At(h.First).Next)), h.Second
	}
	if unsafe.Sizeof(h.First) == 2 {
		return &noParent, 0
	}
	return (*Value)(unsafe.Pointer(&h.First)), 2
}

// noParent ends the search for a variable at a microscope of the small model, whose slot is not aligned.
var noParent = models.Undefined

// variableAt returns a slot of a frame in RAM, or nil.
func variableAt[M models.Model](r *region.Region[M], frame Val, hops uint8, n uint16) *Value {
	for ; frame&ramMask == ramFrame; hops-- {
		first, count := variablesOf(r, r.Known(frame.index()))
		if hops == 0 && M(n) < count {
			return (*Value)(unsafe.Add(unsafe.Pointer(first), 4*uintptr(n)))
		} else if hops == 0 {
			break
		}
		frame = Val(*first)
	}
	return nil
}

// globalAt returns the entry of a global variable in a dictionary in RAM, or nil.
// Entries move, so the key is checked in place.
func globalAt[M models.Model](r *region.Region[M], e *cacheEntry) *schema.Entry {
	if h := r.Known(region.Index(e.data)); e.place < uint32(h.Second) {
		if entry := (*schema.Entry)(unsafe.Add(unsafe.Pointer(&r.At(h.First).Next), region.TableHeader+4*e.place)); Key(entry.Key) == e.key {
			return entry
		}
	}
	return nil
}

func storeGlobal[M models.Model](vm *VM, m *core.Memory[M], k Key, v Val) bool {
	e := vm.gets.at(globalID, k)
	if !e.is(globalID, k) || e.place == constant {
		return false
	}
	entry := globalAt(m.Region(), e)
	return entry != nil && entry.Flags()&Writable != 0 && entry.Value != models.None && store(m, &entry.Value, v)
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
