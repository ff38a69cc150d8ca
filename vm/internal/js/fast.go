package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/layout"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The quick paths into the memory, compiled for each model. They neither
// allocate nor throw: one that cannot finish returns Empty or false, with
// nothing changed. They check no bounds of the memory. A head index comes from
// a live value whose type has been checked, and a position from that head's own
// length or from a cache entry for its shape.

func address(b []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(b)) }

func words(values []Val) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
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

// special has a bit for each type that a register cannot take as it is.
const special = 1<<models.TypeInt | 1<<models.TypeDouble | 1<<models.TypeAccessor

// widen is load, but gives Empty for an accessor.
func widen[M models.Model](vm *VM, r *region.Region[M], v Value) Val {
	if uint32(special)>>(v&15)&1 == 0 {
		return Val(v)
	}
	return widenSpecial(vm, r, v)
}

func widenSpecial[M models.Model](vm *VM, r *region.Region[M], v Value) Val {
	switch {
	case models.Type(v&15) == models.TypeInt:
		return Int32(int32(v) >> 4)
	case models.Type(v&15) == models.TypeAccessor:
		return Empty
	case unsafe.Sizeof(M(0)) == 2 || int32(v) < 0:
		return vm.load(v)
	}
	h := r.Known(region.IndexOf(v))
	f := math.Float64frombits(uint64(h.First) | uint64(h.Second)<<32)
	if n := int32(f); float64(n) == f && n != 0 {
		return Int32(n)
	}
	return double(f)
}

// store puts v in a slot, unless it needs a new head. No register refers to a
// double's head, so one that only the slot holds can be overwritten.
func store[M models.Model](r *region.Region[M], slot *Value, v Val) bool {
	old, stored := *slot, Value(v)
	switch {
	case v < intTag:
		if i := region.Target(stored); i != 0 {
			if h := r.Known(i); h.Count&region.CountMask[M]() < region.CountMask[M]()-region.One {
				h.Count += region.One
			} else {
				r.Retain(i)
			}
		}
	case fitsValue(v):
		stored = stored<<4 | Value(models.TypeInt)
	case unsafe.Sizeof(M(0)) == 4 && Val(old)&ramMask == Val(models.TypeDouble) && r.Known(region.IndexOf(old)).Count == M(region.Double)|region.One:
		// A whole number of 28 bits has to be stored as one, and NaN in its one form.
		f := v.Float()
		if n := int32(f); float64(n) == f && fitsValue(Int32(n)) {
			return false
		} else if f != f {
			f = math.NaN()
		}
		h, bits := r.Known(region.IndexOf(old)), math.Float64bits(f)
		h.First, h.Second = M(bits), M(bits>>32)
		return true
	default:
		return false
	}
	if *slot = stored; region.Target(old) != 0 {
		gc.Release(r, region.IndexOf(old))
	}
	return true
}

func loadProperty[M models.Model](vm *VM, r *region.Region[M], o Val, k Key) Val {
	var h *region.Head[M]
	var id region.Index
	switch {
	case o&ramMask == ramObject:
		h = r.Known(o.index())
		id = region.Unpack(h.Second)
	case o.IsObject():
		id = o.index()
	case !o.IsString():
		return Empty
	case k == Key(vm.constants[NameLength]):
		return Int(vm.Length(o))
	default:
		id = region.IndexOf(vm.constants[StringPrototype])
	}
	e := vm.gets.at(id, k)
	if e.id != id || e.key != k {
		return Empty
	}
	v := Value(e.data)
	if e.place != constant {
		v = *slotAt(r.At(h.First), e.place)
	}
	if models.Type(v&15) == models.TypeInt {
		return Int32(int32(v) >> 4)
	}
	if uint32(special)>>(v&15)&1 == 0 {
		return Val(v)
	}
	return widenSpecial(vm, r, v)
}

func storeProperty[M models.Model](r *region.Region[M], c *cache, o Val, k Key, v Val) bool {
	if o&ramMask != ramObject {
		return false
	}
	h := r.Known(o.index())
	id := region.Unpack(h.Second)
	e, block := c.at(id, k), r.At(h.First)
	if e.id != id || e.key != k || h.IsWeak() || e.place >= uint32(block.Len/4) || !store(r, slotAt(block, e.place), v) {
		return false
	}
	if next := region.Index(e.data); next != 0 {
		h.Second = M(next) // A shape that a cache adds to is in RAM.
		r.Retain(next)
		if id < region.UserROM {
			r.Uncount(id) // The table of atoms still has it.
		}
	}
	return true
}

// growAndStore is storeProperty for an addition that needs a longer block. It may allocate.
func growAndStore[M models.Model](vm *VM, r *region.Region[M], c *cache, o Val, k Key, v Val) bool {
	if o&ramMask != ramObject {
		return false
	}
	h := r.Known(o.index())
	id, had := region.Unpack(h.Second), len(r.Block(h))
	if e := c.at(id, k); e.id != id || e.key != k || int(e.place) < had/4 || vm.heap.Resize(o.index(), region.Size(had+had/2+8)&^7) != nil {
		return false
	}
	vm.heap.NoteSlack()
	clear(vm.heap.Block(o.index())[had:])
	return storeProperty(r, c, o, k, v)
}

// partOf returns what an object has in elementsSlot, or undefined.
func partOf[M models.Model](slots *region.Hole[M]) Val {
	if slots.Len <= 4*elementsSlot {
		return Undefined
	}
	return Val(*(*Value)(unsafe.Add(unsafe.Pointer(&slots.Next), 4*elementsSlot)))
}

func loadElement[M models.Model](vm *VM, r *region.Region[M], o Val, n uint32) Val {
	if o&ramMask != ramObject {
		return Empty
	}
	slots := r.At(r.Known(o.index()).First)
	part := partOf(slots)
	if part&ramMask != ramPart {
		return loadTyped(r, o, slots, n)
	}
	chunk := r.Known(part.index())
	if chunk.Kind() != region.Elements {
		if chunk.Kind() != region.Sparse {
			return Empty
		}
		sparse := r.At(chunk.First)
		dense := Val(*slotAt(sparse, layout.SparseDense))
		if dense&ramMask != ramPart || int32(n) < 0 {
			return Empty
		}
		chunk, n = r.Known(dense.index()), n-uint32(slotAt(sparse, layout.SparseBase).Int())
	}
	if n >= uint32(chunk.Second) {
		return Empty
	}
	v := *slotAt(r.At(chunk.First), n)
	if models.Type(v&15) == models.TypeInt {
		return Int32(int32(v) >> 4)
	}
	return widen(vm, r, v)
}

func storeElement[M models.Model](vm *VM, r *region.Region[M], o Val, n uint32, v Val) bool {
	if o&ramMask != ramObject {
		return false
	}
	slots := r.At(r.Known(o.index()).First)
	part := partOf(slots)
	if part&ramMask != ramPart {
		return storeTyped(r, o, slots, n, v)
	}
	chunk := r.Known(part.index())
	if chunk.Count != M(region.Elements)|region.One {
		return false
	}
	block := r.At(chunk.First)
	if n < uint32(chunk.Second) && *slotAt(block, n) != models.None {
		return store(r, slotAt(block, n), v)
	}
	// A hole or the end, of an array with nothing odd about it.
	if n > uint32(chunk.Second) || n >= uint32(block.Len/4) || region.Unpack(r.Known(o.index()).Second) != vm.arrayShape || vm.oddPrototypes {
		return false
	}
	slot, length := slotAt(block, n), slotAt(slots, layout.LengthSlot)
	if *slot = models.None; !store(r, slot, v) {
		return false
	}
	if n == uint32(chunk.Second) {
		chunk.Second++
	}
	if !length.IsRef() && length.Uint() <= n {
		*length = Value(n+1)<<4 | Value(models.TypeInt)
	}
	return true
}

// variableAt returns a slot of a frame in RAM, or nil.
func variableAt[M models.Model](r *region.Region[M], frame Val, hops uint8, n uint16) *Value {
	for frame&ramMask == ramFrame {
		h := r.Known(frame.index())
		at := n
		if hops > 0 {
			at = 0
		}
		var slot *Value
		switch {
		case h.Kind() == region.Frame && M(at) < h.Second:
			slot = slotAt(r.At(h.First), uint32(at))
		case unsafe.Sizeof(M(0)) == 4 && h.Kind() == region.Microscope && at < 2:
			slot = (*Value)(unsafe.Add(unsafe.Pointer(&h.First), 4*at))
		default:
			return nil
		}
		if hops == 0 {
			return slot
		}
		frame, hops = Val(*slot), hops-1
	}
	return nil
}

// loadVariable gives false for a miss, as a variable may hold Empty.
func loadVariable[M models.Model](vm *VM, r *region.Region[M], frame Val, hops uint8, n uint16) (Val, bool) {
	slot := variableAt(r, frame, hops, n)
	if slot == nil {
		return 0, false
	}
	return widen(vm, r, *slot), true
}

func storeVariable[M models.Model](r *region.Region[M], frame Val, hops uint8, n uint16, v Val) bool {
	slot := variableAt(r, frame, hops, n)
	return slot != nil && store(r, slot, v)
}

// globalAt returns the entry of a global variable in a dictionary in RAM, or nil.
// Entries move, so the key is checked in place.
func globalAt[M models.Model](r *region.Region[M], e *cacheEntry) *layout.Entry {
	h := r.Known(region.Index(e.data))
	if e.place >= uint32(h.Second) {
		return nil
	}
	if entry := (*layout.Entry)(unsafe.Pointer(slotAt(r.At(h.First), region.TableHeader/4+e.place))); Key(entry.Key) == e.key {
		return entry
	}
	return nil
}

func loadGlobal[M models.Model](vm *VM, r *region.Region[M], k Key) Val {
	e := vm.gets.at(globalID, k)
	if e.id != globalID || e.key != k {
		return Empty
	}
	if e.place == constant {
		return widen(vm, r, Value(e.data))
	}
	if entry := globalAt(r, e); entry != nil {
		return widen(vm, r, entry.Value)
	}
	return Empty
}

func storeGlobal[M models.Model](vm *VM, r *region.Region[M], k Key, v Val) bool {
	e := vm.gets.at(globalID, k)
	if e.id != globalID || e.key != k || e.place == constant {
		return false
	}
	entry := globalAt(r, e)
	return entry != nil && entry.Flags()&Writable != 0 && entry.Value != models.None && store(r, &entry.Value, v)
}

// blockOf returns the start of the block of a head in any space.
func blockOf[M models.Model](r *region.Region[M], h *region.Head[M]) unsafe.Pointer {
	if h.First <= ^M(0)>>1 {
		return unsafe.Pointer(&r.At(h.First).Next)
	}
	return r.InROM(h.First)
}

// callable is what a call needs of a function.
type callable struct {
	code region.Index // 0 if it is not of ClassFunction
	// header is where the bytecode's header is in the block, and 0 for a native.
	header uint32
	block  unsafe.Pointer
}

// callableOf needs no look at the shape: only a function has code in its first slot.
func callableOf[M models.Model](r *region.Region[M], f Val) (c callable) {
	if !f.IsObject() {
		return c
	}
	object := r.Head(f.index())
	if object.First == 0 || int32(f) < 0 && len(r.ImageAt(object.First).Payload(object.First)) == 0 {
		return c
	}
	slots := blockOf(r, object)
	if models.Type(*(*Value)(slots)&15) != models.TypeNativeBlock {
		return c
	}
	code := region.IndexOf(*(*Value)(slots))
	if h := r.Head(code); h.Kind() == region.Code {
		if c.code, c.block = code, blockOf(r, h); c.native() == models.Undefined {
			c.header = uint32(region.SlotBytes[M](int(h.Second)))
		}
	}
	return c
}

func (c callable) native() Value { return *(*Value)(unsafe.Add(c.block, 4*layout.CodeNative)) }

func (c callable) bytecode() *bytecode.Header {
	return (*bytecode.Header)(unsafe.Add(c.block, c.header))
}

// frameOf returns the frame of a function. A copy in RAM has that of its original.
func frameOf[M models.Model](r *region.Region[M], f Val) Val {
	return Val(*(*Value)(unsafe.Add(blockOf(r, r.Head(f.index())), 4*layout.FrameSlot)))
}

// call does a Call instruction of the frame at a base. It may do anything.
func call[M models.Model](vm *VM, r *region.Region[M], frame uint32, i bytecode.Instr) {
	base := frame + uint32(i.B)
	switch c := callableOf(r, vm.stack[base]); {
	case c.header != 0 && c.bytecode().Flags&bytecode.ClassConstructor == 0 && vm.canEnter(c.bytecode(), base):
		vm.pushPlain(c, base, uint32(i.C), 0)
	case c.header == 0 && c.code != 0:
		window := vm.stack[base : base+2+uint32(i.C)]
		result := vm.callNative(c, window[0], window[1], Undefined, window[2:])
		vm.stack[frame+uint32(i.A)] = result
	default:
		vm.slow(i)
	}
}

func (vm *VM) canEnter(header *bytecode.Header, base uint32) bool {
	return header.Flags&bytecode.UsesArguments == 0 && int(base)+int(header.Registers) <= len(vm.stack) &&
		len(vm.frames) < cap(vm.frames) && !vm.interrupted.Load()
}

// pushPlain pushes the frame of a call that canEnter allows.
func (vm *VM) pushPlain(c callable, base, argc uint32, flags frameFlags) {
	header, stack := c.bytecode(), unsafe.Pointer(unsafe.SliceData(vm.stack))
	top := base + uint32(header.Registers)
	// Frames are small, and for them a loop is quicker than a call of clear.
	for n := base + uint32(bytecode.RegParams) + min(argc, uint32(header.Params)); n < top; n++ {
		*(*Val)(unsafe.Add(stack, 8*uintptr(n))) = Undefined
	}
	depth := len(vm.frames)
	vm.frames = vm.frames[:depth+1]
	f := &vm.frames[depth]
	f.block, f.code, f.pc, f.base, f.below, f.flags = c.block, c.code, c.header+bytecode.HeaderSize, base, vm.top, flags
	vm.top = max(vm.top, top)
}

// nextElement steps an iteration of an array that has no iterator object.
func nextElement[M models.Model](vm *VM, r *region.Region[M], iteration *[3]Val) Val {
	if !iteration[2].IsInt32() {
		return Empty
	}
	v := loadElement(vm, r, iteration[0], uint32(iteration[2]))
	if v != Empty {
		iteration[2]++
	}
	return v
}

// instanceOf is the operator where it runs no code, and else gives Empty.
func instanceOf[M models.Model](vm *VM, r *region.Region[M], v, target Val) Val {
	if c := callableOf(r, target); c.header == 0 && (c.code == 0 || frameOf(r, target) != Undefined) ||
		loadProperty(vm, r, target, vm.Key(SymbolHasInstance)) != vm.Const(ordinaryHasInstance) {
		return Empty
	}
	if !v.IsObject() {
		return False
	}
	prototype := loadProperty(vm, r, target, vm.Key(NamePrototype))
	for prototype.IsObject() && int32(v) >= 0 {
		shape := blockOf(r, r.Head(region.Unpack(r.Known(v.index()).Second)))
		if class := (*layout.ShapeHeader)(shape).Class; class >= ClassProxy && class <= ClassProxyConstructor {
			break
		}
		switch v = Val((*layout.Entry)(unsafe.Add(shape, region.TableHeader)).Value); v {
		case prototype:
			return True
		case Null, vm.Const(ObjectPrototype):
			return False
		}
	}
	return Empty
}
