package js

import (
	"encoding/binary"

	"github.com/headroom/headroom/internal/core"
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
