package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// slots returns the slots of a record, or of an object that is no variant.
func (vm *VM) slots(v Val) []Value {
	if r := vm.large; r != nil && int32(v) >= 0 {
		block := r.At(r.Heads[v.Index()].First)
		return block.Slots(block.Len / 4)
	}
	return region.Cast[Value](vm.heap.Block(vm.heap.Current(Value(v))))
}

// Slot returns an internal slot of an object, or a slot of a record.
func (vm *VM) Slot(v Val, n int) Val { return vm.keep(vm.slots(v)[n]) }

// SetSlot sets an internal slot of an object, or a slot of a record. It cannot
// throw if v is in RAM and the value is not a number of over 28 bits.
func (vm *VM) SetSlot(v Val, n int, value Val) {
	if r := vm.large; r != nil && int32(v) >= 0 && value&typeMask < Val(models.TypeDouble) {
		if block := r.At(r.Heads[v.Index()].First); !block.Slots(block.Len / 4)[n].IsRef() {
			*slotAt(block, uint32(n)) = Value(value)
			return
		}
	}
	if int32(v) < 0 || !vm.tryPut(&vm.slots(v)[n], value) {
		boxed := vm.box(value)
		vm.heap.Store(&region.Cast[Value](vm.heap.Block(vm.writable(v)))[n], boxed)
	}
}

func (vm *VM) writable(v Val) region.Index {
	if int32(v) >= 0 && (!v.IsObject() || vm.heap.Kind(v.Index()) != region.Variant) {
		return v.Index()
	}
	i, err := vm.heap.Writable(Value(v))
	vm.check(err)
	return i
}

// NewRecord returns a row of at least one slot, for a native's own use. No script may get hold of it.
func (vm *VM) NewRecord(values ...Val) Val {
	record := vm.newRow(region.Frame, len(values))
	for n, v := range values {
		if v != Undefined {
			vm.SetSlot(record, n, v)
		}
	}
	return record
}

// NewRecordOfLen is NewRecord for n undefined slots.
func (vm *VM) NewRecordOfLen(n int) Val { return vm.newRow(region.Frame, n) }

// newRow returns n undefined slots of a kind that counts them.
func (vm *VM) newRow(kind region.Kind, n int) Val {
	var i region.Index
	if vm.large != nil {
		i, _ = vm.largeMemory.AllocUncounted(kind, 4*uint(n), models.Large(n))
	} else {
		i, _ = vm.smallMemory.AllocUncounted(kind, 4*uint(n), models.Small(n))
	}
	if i != 0 {
		return vm.Keep(Val(region.Ref(kind.Type(), i)))
	}
	i, err := vm.heap.AllocMixed(kind, n, 0)
	return vm.ownHead(kind.Type(), i, err)
}

// RecordLen returns the number of slots of a record.
func (vm *VM) RecordLen(record Val) int { return len(vm.slots(record)) }

// NewRaw returns n zero bytes, for a native's own use. No script may get hold of them.
func (vm *VM) NewRaw(n int64) Val {
	i, err := vm.heap.Alloc(region.Bits, region.Size(n))
	return vm.ownHead(models.TypeNativeBlock, i, err)
}

// Raw returns the bytes of a NewRaw, which are aligned to 4. They may be in ROM: see WritableRaw.
func (vm *VM) Raw(raw Val) []byte { return vm.heap.Block(raw.Index()) }

// WritableRaw returns the bytes of the NewRaw in a slot, first copying them to RAM if need be.
func (vm *VM) WritableRaw(holder Val, slot int) []byte { return vm.Raw(vm.ownPart(holder, slot)) }

func (vm *VM) ownPart(holder Val, slot int) Val {
	part := Val(vm.slots(holder)[slot])
	if int32(part) < 0 {
		i, err := vm.heap.CopyPart(part.Index())
		part = vm.ownHead(models.TypeNativeBlock, i, err)
		vm.SetSlot(holder, slot, part)
	}
	return part
}
