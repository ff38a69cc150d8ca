package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// newDraft begins a shape. Its one parent is static and has no name.
func newDraft(heap *storage.Heap, class Class, prototype Value, internal int) storage.Draft {
	d := heap.NewDraft(class, uint8(internal))
	if class == ClassArray {
		d = heap.ArrayDraft()
	}
	d.Add(models.Undefined, schema.Parent|schema.Static, prototype)
	return d
}

// emptyShape returns the shape of an object with no properties. It lasts until the next allocation.
func (vm *VM) emptyShape(class Class, prototype Val, internal int) region.Index {
	switch {
	case class == ClassObject && prototype == vm.Const(ObjectPrototype):
		return vm.objectShape
	case class == ClassArray && prototype == vm.Const(ArrayPrototype):
		return vm.arrayShape
	}
	// No property has an integer as its key in the cache.
	id, key := prototype.Index(), Key(models.Int(int(class)<<8|internal))
	if e := vm.sets.at(id, key); e.is(id, key) || vm.sets.recall(id, key) {
		return region.Index(e.data)
	}
	d := newDraft(vm.heap, class, Value(prototype), internal)
	shape, err := vm.heap.NewShape(&d)
	vm.check(err)
	vm.heap.ReleaseHead(shape) // The table of atoms keeps it, and so its prototype, until caches are flushed.
	vm.fill(&vm.sets, cacheEntry{id: id, key: key, data: uint32(shape)})
	return shape
}

// instantiate returns an object of a shape, with room for at least some slots.
func (vm *VM) instantiate(shape region.Index, slots int) Val {
	var o Val
	if vm.large != nil {
		o, _ = makeObject(vm.largeMemory, shape, uint(slots))
	} else {
		o, _ = makeObject(vm.smallMemory, shape, uint(slots))
	}
	if o != Empty {
		vm.push(o)
		return o
	}
	vm.heap.Retain(storage.Part(shape))
	i, err := vm.heap.Alloc(region.Object, 4*region.Size(slots))
	if err != nil {
		vm.heap.Release(storage.Part(shape))
		vm.fail(err)
	}
	vm.heap.SetShape(i, shape)
	return vm.ownHead(models.TypeObject, i, nil)
}

// NewInstance returns an object of a class, whose internal slots are undefined.
// The prototype is an object or null. It is OrdinaryObjectCreate.
func (vm *VM) NewInstance(class Class, prototype Val, internal int) Val {
	if class == ClassArray {
		array := vm.instantiate(vm.emptyShape(class, prototype, 1), 2)
		vm.slots(array)[schema.LengthSlot] = models.Int(0)
		return array
	}
	return vm.instantiate(vm.emptyShape(class, prototype, internal), internal)
}

// NewObject returns {}.
func (vm *VM) NewObject() Val { return vm.instantiate(vm.objectShape, 0) }

// PrototypeFor returns the prototype property of new.target or, if that is no
// object or there is no new.target, the fallback. It is GetPrototypeFromConstructor.
func (vm *VM) PrototypeFor(newTarget Val, fallback Const) Val {
	if newTarget != Undefined {
		if prototype := vm.Get(newTarget, vm.Key(NamePrototype)); prototype.IsObject() {
			return prototype
		}
		vm.pastProxies(newTarget) // The fallback is that of its realm, and a revoked proxy has none.
	}
	return vm.Const(fallback)
}

// Instantiate is NewInstance for a constructor: it throws unless the call is a
// new, and takes the prototype from new.target. It is OrdinaryCreateFromConstructor.
func (vm *VM) Instantiate(c Call, fallback Const, class Class, internal int) Val {
	vm.RequireNew(c)
	return vm.NewInstance(class, vm.PrototypeFor(c.NewTarget, fallback), internal)
}

// RequireNew throws unless the call is a new.
func (vm *VM) RequireNew(c Call) {
	if c.NewTarget == Undefined {
		vm.ThrowTypeError("Constructor %s requires 'new'", vm.FunctionName(c.Callee))
	}
}

// Clone returns a shallow copy of an object that is no variant, internal slots included. Cloning an
// intrinsic and setting its slots is the quickest way to an object with known properties.
func (vm *VM) Clone(o Val) Val {
	var clone Val
	current := Val(region.Ref(models.TypeObject, vm.heap.Current(Value(o))))
	if vm.large != nil {
		clone, _ = makeClone(vm.largeMemory, current)
	} else {
		clone, _ = makeClone(vm.smallMemory, current)
	}
	if clone != Empty {
		return vm.Keep(clone)
	}
	return vm.own(vm.heap.NewClone(Value(o)))
}
