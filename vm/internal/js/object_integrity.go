package js

import "github.com/headroom/headroom/internal/schema"

// IsExtensible is [[IsExtensible]].
func (vm *VM) IsExtensible(o Val) bool {
	m := vm.methodsOf(o)
	if m.Overrides(isExtensibleEntry) {
		defer vm.nest().Leave()
	}
	return m.More.IsExtensible(vm, o)
}

// ordinaryIsExtensible is OrdinaryIsExtensible.
func (vm *VM) ordinaryIsExtensible(o Val) bool {
	return vm.headerOf(o).Closed&notExtensible == 0
}

// PreventExtensions is [[PreventExtensions]].
func (vm *VM) PreventExtensions(o Val) bool {
	m := vm.methodsOf(o)
	if m.Overrides(preventExtensionsEntry) {
		defer vm.nest().Leave()
	}
	return m.More.PreventExtensions(vm, o)
}

// OrdinaryPreventExtensions is the operation of that name.
func (vm *VM) OrdinaryPreventExtensions(o Val) bool {
	vm.close(o, notExtensible)
	return true
}

func (vm *VM) close(o Val, bit uint8) {
	if vm.headerOf(o).Closed&bit == 0 {
		i := vm.writable(o)
		d := vm.heap.DraftOf(vm.shapeOf(o))
		d.Closed |= bit
		vm.check(vm.heap.Reshape(i, &d))
	}
}

// Freeze is SetIntegrityLevel, frozen or else sealed.
func (vm *VM) Freeze(o Val, frozen bool) bool {
	if vm.freezeShape(o, frozen) {
		return true
	}
	if !vm.PreventExtensions(o) {
		return false
	}
	keys := vm.OwnKeys(o)
	mark := vm.Mark()
	for _, k := range keys {
		vm.Step(mark)
		change := Descriptor{Has: Configurable}
		if frozen {
			d, found := vm.GetOwn(o, k)
			if !found {
				continue
			}
			change.Has |= d.Has & Writable
		}
		vm.DefineOrThrow(o, k, change)
	}
	return true
}

// freezeShape is Freeze in one step, for a plain object that has nothing but its shape. It reports whether o was one.
func (vm *VM) freezeShape(o Val, frozen bool) bool {
	if o&ramMask != ramObject || vm.watched(o) {
		return false
	}
	d, lost := vm.heap.DraftOf(vm.shapeOf(o)), Configurable
	if d.Class != ClassObject || d.Elements|d.Dictionary != 0 {
		return false
	}
	if d.Closed |= notExtensible; frozen {
		lost |= Writable
	}
	for n := int(d.Parents); n < len(d.Entries); n++ {
		if e := &d.Entries[n]; !Key(e.Key).isPrivate() {
			e.Meta = schema.Meta(e.Flags()&^lost, e.Position())
		}
	}
	vm.check(vm.heap.Reshape(vm.writable(o), &d))
	return true
}
