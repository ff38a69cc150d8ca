package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// NewWeakTable returns an empty ephemeron table, for a native's own use: a map from objects
// and symbols, which keeps a value alive only as long as its key is.
func (vm *VM) NewWeakTable() Val {
	i, err := vm.heap.Alloc(region.WeakMap, 0)
	return vm.ownHead(models.TypeNativeBlock, i, err)
}

// A weak table that was made at build time is a record in ROM: a table of the
// entries whose keys are in ROM and so never die, and a weak table of the others.
const (
	imageEntries = iota
	laterEntries
)

func isFromImage(v Val) bool { return v.Is(models.TypeMicroscope) }

// WeakGet returns the value of a key in a weak table.
func (vm *VM) WeakGet(table, key Val) (Val, bool) {
	if !key.IsObject() && !key.IsSymbol() {
		return Undefined, false
	}
	if isFromImage(table) {
		if int32(key) < 0 {
			return vm.TableGet(vm.Slot(table, imageEntries), key)
		}
		if table = vm.Slot(table, laterEntries); table == Undefined {
			return Undefined, false
		}
	}
	v, found := vm.memory.MapGet(table.Index(), Value(key))
	return vm.keep(v), found
}

// WeakSet gives an object or a symbol a value in a weak table.
func (vm *VM) WeakSet(table, key, v Val) {
	if isFromImage(table) {
		if int32(key) < 0 {
			vm.TableSet(vm.Slot(table, imageEntries), key, v)
			return
		}
		if vm.Slot(table, laterEntries) == Undefined {
			vm.SetSlot(table, laterEntries, vm.NewWeakTable())
		}
		table = vm.Slot(table, laterEntries)
	}
	vm.check(vm.memory.MapSet(table.Index(), Value(key), vm.box(v)))
}

// WeakDelete removes a key from a weak table, and reports whether it was there.
func (vm *VM) WeakDelete(table, key Val) bool {
	if !key.IsObject() && !key.IsSymbol() {
		return false
	}
	if isFromImage(table) {
		if int32(key) < 0 {
			return vm.TableDelete(vm.Slot(table, imageEntries), key)
		}
		table = vm.Slot(table, laterEntries)
	}
	return table != Undefined && vm.memory.MapDelete(table.Index(), Value(key))
}

// NewWeak returns a weak reference to an object or a symbol, for a native's own use.
func (vm *VM) NewWeak(target Val) Val { return vm.own(vm.memory.NewWeak(Value(target))) }

// Deref returns the target of a NewWeak, or undefined once it has been collected.
// One that was made at build time is a record of its target.
func (vm *VM) Deref(weak Val) Val {
	if isFromImage(weak) {
		return vm.keep(vm.heap.Slot(weak.Index(), 0))
	}
	return vm.keep(vm.memory.WeakTarget(weak.Index()))
}
