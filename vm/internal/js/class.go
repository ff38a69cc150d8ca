package js

import (
	"encoding/binary"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// Class is an object's brand, and finds its internal methods. Only the runtime
// cares about the internal slots of the classes that have a comment.
type Class = schema.Class

// The classes.
const (
	ClassObject   = schema.Plain
	ClassArray    = schema.Array
	ClassFunction = schema.Function
	// ClassNone is what ClassOf gives for a primitive.
	ClassNone = schema.FirstEngineClass - 1
)

// The classes that only the VM has.
const (
	ClassError     = schema.FirstEngineClass + iota // no slots
	ClassArguments                                  // no slots
	ClassMappedArguments
	// These five have the primitive in slot 0.
	ClassBoolean
	ClassNumber
	ClassString
	ClassSymbol
	ClassBigInt
	// A proxy's class says if it can be called, and constructed.
	ClassProxy
	ClassProxyFunction
	ClassProxyConstructor

	ClassDate
	ClassRegExp
	ClassMap
	ClassSet
	ClassWeakMap
	ClassWeakSet
	ClassWeakRef
	ClassFinalizationRegistry
	ClassPromise
	ClassGenerator
	ClassAsyncGenerator
	ClassAsyncFromSync
	ClassArrayIterator
	ClassStringIterator
	ClassRegExpIterator
	ClassMapIterator
	ClassSetIterator
	ClassArrayBuffer
	ClassDataView
	ClassHost

	// The typed arrays have the internal slots that begin with ViewBuffer.
	ClassInt8Array
	ClassUint8Array
	ClassUint8ClampedArray
	ClassInt16Array
	ClassUint16Array
	ClassInt32Array
	ClassUint32Array
	ClassFloat32Array
	ClassFloat64Array
	ClassBigInt64Array
	ClassBigUint64Array

	classCount
)

// The internal slots of a typed array and of a DataView.
const (
	ViewBuffer = iota
	ViewOffset // in bytes
	ViewLength // in elements
	ViewSlots
)

// BufferData is the internal slot of an ArrayBuffer that has its NewRaw, or undefined once it is detached.
const BufferData = 0

// The bits of a shape's Closed.
const (
	notExtensible = 1 << iota
	fixedLength   // an array's length is not writable
)

// ClassOf returns the class of v.
func (vm *VM) ClassOf(v Val) Class {
	if !v.IsObject() {
		return ClassNone
	}
	return vm.heap.ClassOf(Value(v))
}

// This returns c.This, and throws unless it is of a class.
func (vm *VM) This(c Call, class Class) Val {
	if vm.ClassOf(c.This) != class {
		vm.ThrowTypeError("%s was called on an incompatible receiver, %s", vm.FunctionName(c.Callee), c.This)
	}
	return c.This
}

func (vm *VM) shapeOf(o Val) region.Index {
	if r := vm.large; r != nil && int32(o) >= 0 {
		return region.Unpack(r.Heads[o.index()].Second)
	}
	shape, _ := vm.heap.ObjectAt(vm.heap.Current(Value(o)))
	return shape
}

// IsShapedLike reports whether an object has the shape of an intrinsic, and so
// its class, its prototype and its properties, in the same slots.
func (vm *VM) IsShapedLike(o Val, c Const) bool { return vm.shapeOf(o) == vm.shapeOf(vm.Const(c)) }

func (vm *VM) headerOf(o Val) *schema.ShapeHeader { return vm.heap.Header(vm.shapeOf(o)) }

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
	id, key := prototype.index(), Key(models.Int(int(class)<<8|internal))
	if e := vm.sets.at(id, key); e.is(id, key) {
		return region.Index(e.data)
	}
	d := newDraft(vm.heap, class, Value(prototype), internal)
	shape, err := vm.heap.NewShape(&d)
	vm.check(err)
	vm.heap.ReleaseHead(shape) // The table of atoms keeps it, and so its prototype, until caches are flushed.
	*vm.sets.at(id, key) = cacheEntry{id: id, key: key, data: uint32(shape)}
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
// The prototype is an object or null.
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
// object or there is no new.target, the fallback.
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
// new, and takes the prototype from new.target.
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

// Clone returns a shallow copy of an object, internal slots included. Cloning an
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

// slots returns the slots of an object or of a record.
func (vm *VM) slots(v Val) []Value {
	if r := vm.large; r != nil && int32(v) >= 0 {
		block := r.At(r.Heads[v.index()].First)
		return block.Slots(block.Len / 4)
	}
	return region.Cast[Value](vm.heap.Block(vm.heap.Current(Value(v))))
}

// Slot returns an internal slot of an object, or a slot of a record.
func (vm *VM) Slot(v Val, n int) Val { return vm.keep(vm.slots(v)[n]) }

// SetSlot sets an internal slot of an object, or a slot of a record. It cannot
// throw if v is in RAM and the value is not a number of over 28 bits.
func (vm *VM) SetSlot(v Val, n int, value Val) {
	if int32(v) < 0 || !vm.tryPut(&vm.slots(v)[n], value) {
		boxed := vm.box(value)
		vm.heap.Store(&region.Cast[Value](vm.heap.Block(vm.writable(v)))[n], boxed)
	}
}

func (vm *VM) writable(v Val) region.Index {
	if int32(v) >= 0 {
		return v.index()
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
func (vm *VM) Raw(raw Val) []byte { return vm.heap.Block(raw.index()) }

// WritableRaw returns the bytes of the NewRaw in a slot, first copying them to RAM if need be.
func (vm *VM) WritableRaw(holder Val, slot int) []byte { return vm.Raw(vm.ownPart(holder, slot)) }

func (vm *VM) ownPart(holder Val, slot int) Val {
	part := Val(vm.slots(holder)[slot])
	if int32(part) < 0 {
		i, err := vm.heap.CopyPart(part.index())
		part = vm.ownHead(models.TypeNativeBlock, i, err)
		vm.SetSlot(holder, slot, part)
	}
	return part
}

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
	_, data := vm.heap.Parts(v.index())
	return binary.LittleEndian.Uint32(data)
}

func (vm *VM) dispose(data []byte) {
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

// NewSymbol returns a symbol. The description is a string or undefined.
func (vm *VM) NewSymbol(description Val) Val { return vm.own(vm.heap.NewSymbol(Value(description))) }

// Description returns the description of a symbol.
func (vm *VM) Description(symbol Val) Val { return vm.keep(vm.heap.Slot(symbol.index(), 0)) }
