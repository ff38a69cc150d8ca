package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// partOf returns what o, which must be an object in RAM, has in elementsSlot, or undefined.
func partOf[M models.Model](r *region.Region[M], o Val) Value {
	if h := r.Known(region.Index(o >> 4)); !h.IsVariant() {
		if slots := r.At(h.First); slots.Len > 4*elementsSlot {
			return *(*Value)(unsafe.Add(unsafe.Pointer(&slots.Next), 4*elementsSlot))
		}
	}
	return models.Undefined
}

// chunkOf returns the head of a part if it is Elements in RAM, or nil.
func chunkOf[M models.Model](r *region.Region[M], part Value) *region.Head[M] {
	if part&(1<<31|15) == Value(models.TypeNativeBlock) {
		if h := r.Known(region.Index(part >> 4)); h.IsMutable(region.Elements) {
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
	slots := r.At(r.Known(o.Index()).First)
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
	if h := r.Known(region.IndexOf(part)); h.IsOnly(region.Sparse) && int32(n) >= 0 {
		if sparse := r.At(h.First); *slotAt(sparse, schema.SparseScattered) == models.Undefined {
			part, place = *slotAt(sparse, schema.SparseDense), n-uint32(slotAt(sparse, schema.SparseBase).Int())
		}
	}
	chunk := chunkOf(r, part)
	if chunk == nil || !chunk.IsOnly(region.Elements) {
		return false
	}
	block, h := r.At(chunk.First), r.Known(o.Index())
	if place < uint32(chunk.Second) && *slotAt(block, place) != models.None {
		return store(m, slotAt(block, place), v)
	}
	// A hole or the end, of an array with nothing odd about it.
	if n >= models.MaxInt || place > uint32(chunk.Second) || place >= uint32(block.Len/4) || vm.indexedPrototypes || region.Unpack(h.Second) != vm.arrayShape && !isOpenArray(vm, r, o) {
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

// scatteredOf returns the dictionary of the scattered keys of a plain object or array in RAM, or 0.
func scatteredOf[M models.Model](r *region.Region[M], o Val) region.Index {
	if o&ramMask != ramObject || r.Known(o.Index()).IsVariant() {
		return 0
	}
	shape := shapeHeaderOf(r, o)
	if shape.Class > ClassArray || shape.Elements == 0 {
		return 0
	}
	part := Val(*slotAt(r.At(r.Known(o.Index()).First), uint32(shape.Elements-1)))
	if part&ramMask != ramPart || !r.Known(part.Index()).IsOnly(region.Sparse) {
		return 0
	}
	return region.IndexOf(*slotAt(r.At(r.Known(part.Index()).First), schema.SparseScattered))
}

// loadOutsideChunk is for an element that loadElement has not found.
func loadOutsideChunk[M models.Model](vm *VM, r *region.Region[M], o Val, n int32) Val {
	if uint32(n) > models.MaxInt || o&ramMask != ramObject {
		return Empty
	}
	if scattered := scatteredOf(r, o); scattered != 0 {
		if e := vm.heap.Lookup(scattered, models.Int(int(n))); e != nil {
			return widen(vm, r, e.Value)
		}
	} else if part := partOf(r, o); region.Unpack(r.Known(o.Index()).Second) == vm.arrayShape && !vm.indexedPrototypes && (part == models.Undefined || chunkOf(r, part) != nil) {
		return Undefined
	}
	return Empty
}

// storeScattered replaces the value of a scattered key.
func storeScattered[M models.Model](vm *VM, m *core.Memory[M], o Val, n int32, v Val) bool {
	scattered := scatteredOf(m.Region(), o)
	if scattered == 0 || uint32(n) > models.MaxInt || !m.Exclusive(scattered) {
		return false
	}
	e := vm.heap.Lookup(scattered, models.Int(int(n)))
	return e != nil && e.Flags()&Writable != 0 && store(m, &e.Value, v)
}
