package js

import (
	"slices"
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// The fast paths of the methods of arrays.

// A dense is the parts of a plain array with no named property, until the next allocation.
type dense[M models.Model] struct {
	length *Value
	chunk  *region.Head[M] // nil for any other value
	// base is minus the number of places that have been shifted off, or nil if there has been none.
	base *Value
}

func denseOf[M models.Model](vm *VM, r *region.Region[M], o Val) (d dense[M]) {
	if o&ramMask != ramObject || vm.indexedPrototypes || region.Unpack(r.Known(o.Index()).Second) != vm.arrayShape {
		return dense[M]{}
	}
	slots := r.At(r.Known(o.Index()).First)
	part := Val(*slotAt(slots, elementsSlot))
	if d.length = slotAt(slots, schema.LengthSlot); d.length.IsRef() || part&ramMask != ramPart {
		return dense[M]{}
	}
	if d.chunk = r.Known(part.Index()); d.chunk.IsOnly(region.Sparse) {
		sparse := r.At(d.chunk.First)
		part, d.base = Val(*slotAt(sparse, schema.SparseDense)), slotAt(sparse, schema.SparseBase)
		if part&ramMask != ramPart || d.base.Int() > 0 || *slotAt(sparse, schema.SparseScattered) != models.Undefined {
			return dense[M]{}
		}
		d.chunk = r.Known(part.Index())
	}
	if !d.chunk.IsOnly(region.Elements) {
		return dense[M]{}
	}
	return d
}

// first returns the place of index 0 in the chunk.
func (d dense[M]) first() int {
	if d.base == nil {
		return 0
	}
	return -d.base.Int()
}

// isFull reports whether the chunk ends where the array does.
func (d dense[M]) isFull() bool {
	return d.chunk != nil && d.first()+d.length.Int() == int(d.chunk.Second)
}

// values returns the elements and holes from index 0 to the end of the chunk.
func (d dense[M]) values(r *region.Region[M]) []Value {
	if d.chunk == nil || int(d.chunk.Second) <= d.first() {
		return nil
	}
	return unsafe.Slice(slotAt(r.At(d.chunk.First), 0), d.chunk.Second)[d.first():]
}

// TryPush appends to an array and returns its length, or returns Empty if that cannot be done quickly.
func (vm *VM) TryPush(array, v Val) Val {
	if vm.large != nil {
		return pushDense(vm, vm.largeMemory, array, v)
	}
	return pushDense(vm, vm.smallMemory, array, v)
}

func pushDense[M models.Model](vm *VM, m *core.Memory[M], array, v Val) Val {
	r := m.Region()
	d := denseOf(vm, r, array)
	if !d.isFull() {
		return Empty
	}
	block, place := r.At(d.chunk.First), uint32(d.chunk.Second)
	if place >= min(uint32(block.Len/4), models.MaxInt) {
		return Empty
	}
	if *slotAt(block, place) = models.None; !store(m, slotAt(block, place), v) {
		return Empty
	}
	d.chunk.Second++
	*d.length = models.Int(d.length.Int() + 1)
	return Int(d.length.Int())
}

// TryPop removes and returns the last element of an array, or returns Empty if that cannot be done quickly.
func (vm *VM) TryPop(array Val) Val {
	if vm.large != nil {
		return vm.adopt(popDense(vm, vm.large, array))
	}
	return vm.adopt(popDense(vm, vm.small, array))
}

// TryShift is TryPop for the first element.
func (vm *VM) TryShift(array Val) Val {
	if vm.large != nil {
		return vm.adopt(shiftDense(vm, vm.large, array))
	}
	return vm.adopt(shiftDense(vm, vm.small, array))
}

// adopt moves a value that a chunk has given up into the scope.
func (vm *VM) adopt(stored Value) Val {
	v := vm.load(stored)
	if vm.heap.NoteSlack(); region.Target(stored) != 0 {
		vm.heap.Release(stored) // Nothing is freed before the next allocation.
	}
	return vm.Keep(v)
}

func popDense[M models.Model](vm *VM, r *region.Region[M], array Val) Value {
	d := denseOf(vm, r, array)
	if !d.isFull() || d.length.Int() == 0 {
		return models.None
	}
	last := *slotAt(r.At(d.chunk.First), uint32(d.chunk.Second)-1)
	if last != models.None {
		d.chunk.Second--
		*d.length = models.Int(d.length.Int() - 1)
	}
	return last
}

// mostShifted is the length up to which moving all values is as quick as anything.
const mostShifted = 64

func shiftDense[M models.Model](vm *VM, r *region.Region[M], array Val) Value {
	d := denseOf(vm, r, array)
	values := d.values(r)
	if len(values) == 0 || values[0] == models.None {
		return models.None
	}
	first := values[0]
	switch {
	case len(values) <= mostShifted:
		r.Rearrange(d.chunk, 1)
		copy(values, values[1:])
		d.chunk.Second--
	case d.base != nil && d.first() < len(values):
		// The object layer takes the places back once they are half of the chunk.
		values[0], *d.base = models.None, models.Int(d.base.Int()-1)
	default:
		return models.None
	}
	*d.length = models.Int(d.length.Int() - 1)
	return first
}

func (vm *VM) denseValues(array Val) []Value {
	if vm.large != nil {
		return denseOf(vm, vm.large, array).values(vm.large)
	}
	return denseOf(vm, vm.small, array).values(vm.small)
}

// TryReverse reverses a short array, and reports whether that could be done quickly.
func (vm *VM) TryReverse(array Val) bool {
	values := vm.denseValues(array)
	if len(values) == 0 || len(values) > mostCopied || int64(len(values)) != vm.ArrayLen(array) || vm.heap.KindOf(vm.slots(array)[elementsSlot]) != region.Elements {
		return false
	}
	vm.heap.Rearrange(region.IndexOf(vm.slots(array)[elementsSlot]), region.Anywhere)
	slices.Reverse(values)
	return true
}

// SkipUnequal returns an index from n up, before which no element of an array is a hole or strictly equal to v.
func (vm *VM) SkipUnequal(array, v Val, n int64) int64 {
	wanted := Value(v)
	if fitsValue(v) && v != Int32(0) {
		wanted = wanted<<4 | Value(models.TypeInt)
	} else if !v.IsUnique() {
		return n
	}
	values := vm.denseValues(array)
	for end := min(int64(len(values)), n+mostCopied); n < end && values[n] != wanted && values[n] != models.None; {
		n++
	}
	return n
}

// mostCopied bounds the time between two polls.
const mostCopied = 1 << 16

// TryCopy defines in one array the first few of some elements of another, but
// for holes, and returns how many. That is 0 if it cannot be done quickly.
func (vm *VM) TryCopy(target Val, to int64, source Val, from, count int64) int64 {
	if count = min(count, int64(len(vm.denseValues(source)))-from, mostCopied); count <= 0 || target == source {
		return 0
	}
	if to+count > int64(len(vm.denseValues(target))) && (!vm.IsPlainArray(target) || vm.ArrayLen(target) != to || !vm.Splice(target, to, 0, count)) {
		return 0
	}
	// A collection may have trimmed either.
	targets, sources := vm.denseValues(target), vm.denseValues(source)
	if count = min(count, int64(len(targets))-to, int64(len(sources))-from); count <= 0 {
		return 0
	}
	targets = targets[to:]
	for n, v := range sources[from : from+count] {
		if region.Target(v) == 0 && targets[n] == models.None {
			targets[n] = v
		} else if v != models.None {
			vm.heap.Store(&targets[n], v)
		}
	}
	return count
}

// NewHoles returns an array of holes, whose length is below 2^32. If that is not
// much it has a place for each, so that it can be filled quickly in any order.
func (vm *VM) NewHoles(prototype Val, length int64) Val {
	array := vm.NewInstance(ClassArray, prototype, 0)
	vm.Reserve(array, length)
	if slots := vm.slots(array); slots[elementsSlot] != models.Undefined {
		slots[schema.LengthSlot] = models.Int(int(length))
		vm.check(vm.heap.Extend(region.IndexOf(slots[elementsSlot]), int(length)))
	} else if length > 0 {
		vm.SetArrayLen(array, length)
	}
	return array
}
