package js

import (
	"context"
	"errors"
	"fmt"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
)

// The root of a program image is a record. Its first two slots have raw bytes
// that every release can read with no engine; the rest suit only its own engine.
const (
	ProgramManifest = iota
	ProgramSource
	ProgramEntry   // the function of a script or the name of a module, unless it has run
	ProgramPatches // a record of engine objects, each followed by what it has become
	ProgramRoots
	ProgramSlots
)

// NewForBuild returns a VM with no randomness, no host, and a clock that is fixed or off.
func NewForBuild(engine *Engine, budget int, fixedClock bool) (*VM, error) {
	// Machine code allocates in another order, and an image must be the same on every processor.
	config := Config{Budget: budget, Engine: engine, Off: Random, FixedClock: fixedClock, Tiering: Never, repeatable: true}
	if !fixedClock {
		config.Off |= Clock
	}
	return New(config)
}

// begin gives a new VM the state of its image. It closes the VM if that fails.
func (vm *VM) begin() error {
	err := vm.Run(context.Background(), func() {
		if program := vm.program(); program != Undefined {
			vm.adoptProgram(program)
			vm.adoptGroups()
		}
		vm.addData()
	}, func(thrown Val) error {
		if vm.IsOutOfMemory(thrown) {
			return fmt.Errorf("%w: the budget is too small to start a VM", core.ErrOutOfMemory)
		}
		return errors.New("headroom: " + vm.ErrorHeading(thrown))
	})
	if err != nil {
		return errors.Join(err, vm.Close())
	}
	return nil
}

func (vm *VM) adoptProgram(program Val) {
	copy(vm.roots, vm.slots(vm.Slot(program, ProgramRoots)))
	patches := vm.Slot(program, ProgramPatches)
	for n := 0; patches != Undefined && n < vm.RecordLen(patches); n += 2 {
		original := vm.Slot(patches, n)
		i, err := vm.heap.Copy(vm.Slot(patches, n+1).Index())
		copied := vm.ownHead(Value(original).Type(), i, err)
		vm.check(vm.memory.MapSet(region.ShadowsHead, Value(original), Value(copied)))
	}
	for _, prototype := range [...]Val{vm.Const(ArrayPrototype), vm.Const(ObjectPrototype)} {
		vm.indexedPrototypes = vm.indexedPrototypes || vm.heap.Len(Value(prototype)) > 0
	}
	vm.indexedPrototypes = vm.indexedPrototypes || vm.parent(vm.Const(ArrayPrototype)) != vm.Const(ObjectPrototype)
}

// Entry returns the ProgramEntry of the VM's image, or undefined if it has none to run.
func (vm *VM) Entry() Val {
	if program := vm.program(); program != Undefined {
		return vm.Slot(program, ProgramEntry)
	}
	return Undefined
}

// program returns the root of the VM's program, or undefined.
func (vm *VM) program() Val {
	if vm.Config.Image == nil {
		return Undefined
	}
	return Val(vm.Config.Image.Info().Root)
}

// WithImage calls f with a VM that has an image mounted and has not started, and so is only for reading it.
func WithImage(engine *Engine, im *image.Image, f func(*VM) error) error {
	vm := &VM{Config: Config{Budget: 1 << 16, Engine: engine, Image: im}}
	if err := vm.open(); err != nil {
		return err
	}
	return errors.Join(f(vm), vm.Close())
}
