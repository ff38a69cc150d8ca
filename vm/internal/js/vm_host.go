package js

import (
	"encoding/binary"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// NewHostData returns a value for an internal slot. When it dies, Dispose is told the id.
func (vm *VM) NewHostData(id uint32) Val {
	i, err := vm.heap.AllocDestructible(core.LayerDestructor, 0, 4)
	vm.check(err)
	_, data := vm.heap.Parts(i)
	binary.LittleEndian.PutUint32(data, id)
	return vm.ownHead(models.TypeNativeBlock, i, nil)
}

// IsHostData reports whether v is from NewHostData.
func (vm *VM) IsHostData(v Val) bool {
	return v.Is(models.TypeNativeBlock) && vm.heap.Kind(v.Index()) == region.Destructible
}

// HostData returns the id of a NewHostData.
func (vm *VM) HostData(v Val) uint32 {
	_, data := vm.heap.Parts(v.Index())
	return binary.LittleEndian.Uint32(data)
}

func (vm *VM) dispose(data []byte) { vm.engine.classes.Of(ClassHost).Dispose(vm, data) }

func disposeHostData(vm *VM, data []byte) {
	if vm.Dispose != nil {
		vm.Dispose(binary.LittleEndian.Uint32(data))
	}
}

// Revive returns an object that the host has remembered with no count, unless that has died since. Its
// head may be another's by now, so the object is known by the host data in its first slot, which must be alive.
func (vm *VM) Revive(o, data Val) (Val, bool) {
	i := o.Index()
	if i >= vm.heap.High() || vm.heap.Kind(i) != region.Object || vm.heap.IsDying(i) {
		return Undefined, false
	}
	if class := vm.ClassOf(o); class != ClassLive && class != ClassLiveList || Val(vm.slots(o)[0]) != data || !vm.heap.Touch(Value(o)) {
		return Undefined, false
	}
	return vm.Keep(o), true
}

// NewPrivateName returns a key that no script can see.
func (vm *VM) NewPrivateName() Key { return Key(vm.NewCell(EmptyString)) }

// PeekView returns the bytes of a Uint8Array in RAM that covers its whole buffer, or none if that has been
// detached. It leaves the scope alone, so it can be called between runs and from Reclaim.
func (vm *VM) PeekView(view Val) []byte {
	return vm.BufferBytes(Val(vm.slots(view)[ViewBuffer]))
}

// Hold keeps v alive, outside any scope, until Unhold. It is for the host's handles.
func (vm *VM) Hold(v Val) {
	if v < intTag {
		vm.heap.Retain(Value(v))
	}
}

// Unhold undoes Hold.
func (vm *VM) Unhold(v Val) {
	if v < intTag {
		vm.heap.Release(Value(v))
	}
}
