package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// elementsSlot is where an array has its elements. No object has an Elements
// block there for any other purpose, so reading one needs no look at the shape.
const elementsSlot = 1

// NewArray returns an array. An Empty value is a hole. It is CreateArrayFromList.
func (vm *VM) NewArray(values ...Val) Val {
	array := Empty
	if vm.large != nil && len(values) > 0 {
		array = makeArray(vm, vm.largeMemory, values)
	} else if len(values) > 0 {
		array = makeArray(vm, vm.smallMemory, values)
	}
	if array != Empty {
		return vm.Keep(array)
	}
	array = vm.NewInstance(ClassArray, vm.Const(ArrayPrototype), 0)
	if len(values) > 0 {
		vm.Reserve(array, int64(len(values)))
	}
	mark := vm.Mark()
	for _, v := range values {
		vm.Push(array, v)
		vm.Release(mark)
	}
	return array
}

// mostReserved bounds what is reserved on a script's word alone.
const mostReserved = 1 << 20

// Reserve gives a fresh, empty array room for n values, if that is not much.
func (vm *VM) Reserve(array Val, n int64) {
	size := 4 * region.Size(n)
	if n > 0 && n <= mostReserved && size <= vm.heap.Free()/2 && size <= region.Size(vm.heap.Limits().MaxBlock) && vm.slots(array)[elementsSlot] == models.Undefined {
		chunk, err := vm.heap.AllocUninit(region.Elements, size)
		vm.check(err)
		vm.slots(array)[elementsSlot] = storage.Part(chunk)
		vm.heap.NoteSlack()
	}
}

// ArrayLen returns the length of an object of ClassArray.
func (vm *VM) ArrayLen(array Val) int64 {
	if length := vm.slots(array)[schema.LengthSlot]; !length.IsRef() {
		return int64(length.Int())
	}
	return int64(vm.heap.Len(Value(array)))
}

// SetArrayLen sets the length, below 2^32, of an array that has only plain properties.
func (vm *VM) SetArrayLen(array Val, n int64) { vm.check(vm.heap.SetLen(Value(array), uint32(n))) }

// Push appends to an array that a native has made, or that is IsPlainArray. Empty is a hole.
func (vm *VM) Push(array, v Val) {
	n := vm.ArrayLen(array)
	switch {
	case n > storage.MaxIndex:
		vm.ThrowRangeError("Invalid array length")
	case v == Empty:
		vm.SetArrayLen(array, n+1)
	default:
		vm.SetItem(array, n, v)
	}
}

// Item returns an element of an array that a native has made, or undefined for a hole.
func (vm *VM) Item(array Val, n int64) Val {
	if v, ok := vm.tryElement(array, n); ok {
		return vm.Keep(v)
	}
	p, _ := vm.heap.Own(Value(array), Value(vm.IndexKey(n)))
	return vm.keep(p.Value)
}

// SetItem gives an array that a native has made an element, and lengthens it if need be.
func (vm *VM) SetItem(array Val, n int64, v Val) {
	if !vm.trySetElement(array, n, v) && (!vm.widen(array, n) || !vm.trySetElement(array, n, v)) {
		if boxed := Val(vm.box(v)); boxed == v || !vm.trySetElement(array, n, boxed) {
			vm.DefineData(array, vm.IndexKey(n), boxed, Plain)
		}
	}
}

// firstRoom is the room of an array that is filled one element at a time.
const firstRoom = 4

// widen makes room for element n of a short array, if that is the next, and reports whether it has.
func (vm *VM) widen(array Val, n int64) bool {
	if int32(array) < 0 || vm.shapeOf(array) != vm.arrayShape {
		return false
	}
	part := vm.slots(array)[elementsSlot]
	if part == models.Undefined && n == 0 {
		vm.Reserve(array, firstRoom)
		return true
	}
	return vm.heap.KindOf(part) == region.Elements && int64(vm.heap.Second(region.IndexOf(part))) == n && vm.heap.Widen(region.IndexOf(part))
}

// IsPlainArray reports whether v is an array that can be extended, with a writable
// length, that inherits no elements, and whose own are all plain data. Then Item,
// SetItem, Push, SetArrayLen and Splice do what the language's operations would.
func (vm *VM) IsPlainArray(v Val) bool {
	if !v.IsObject() || vm.indexedPrototypes {
		return false
	}
	if shape := vm.shapeOf(v); shape != vm.arrayShape {
		if header := vm.heap.Header(shape); header.Class != ClassArray || header.Closed != 0 || vm.parent(v) != vm.Const(ArrayPrototype) {
			return false
		}
	}
	part := vm.slots(v)[elementsSlot]
	return vm.heap.KindOf(part) != region.Sparse || vm.heap.IsDense(part)
}

// Splice removes some elements of an array that IsPlainArray from an index on,
// and leaves that many holes in their place as are to be added. Removing at the
// front takes amortised constant time. It returns false, with nothing changed,
// if the elements are not laid out for it.
func (vm *VM) Splice(array Val, at, removed, added int64) bool {
	length := vm.ArrayLen(array)
	if length+added > models.MaxInt {
		return false
	}
	done, err := vm.heap.Splice(vm.writable(array), int(at), int(removed), int(added))
	if vm.check(err); done {
		vm.slots(array)[schema.LengthSlot] = models.Int(int(length - removed + added))
	}
	return done
}

// LengthOf is LengthOfArrayLike.
func (vm *VM) LengthOf(o Val) int64 { return vm.ToLength(vm.Get(o, vm.Key(NameLength))) }

// GetIndex returns v[n], for any value.
func (vm *VM) GetIndex(v Val, n int64) Val {
	if element, ok := vm.tryElement(v, n); ok {
		return vm.Keep(element)
	}
	return vm.Get(v, vm.IndexKey(n))
}

// Lookup is Has and then, if so, Get, for an index of an object.
func (vm *VM) Lookup(o Val, n int64) (Val, bool) {
	if element, ok := vm.tryElement(o, n); ok {
		return vm.Keep(element), true
	}
	if k := vm.IndexKey(n); vm.Has(o, k) {
		return vm.Get(o, k), true
	}
	return Undefined, false
}

// SetIndex does o[n] = v as strict code does.
func (vm *VM) SetIndex(o Val, n int64, v Val) {
	if !vm.trySetElement(o, n, v) {
		vm.assignElement(o, vm.IndexKey(n), v, true)
	}
}

// nearIndex is the index below which an array keeps its elements dense, whatever its holes.
const nearIndex = 1024

func (vm *VM) assignElement(o Val, k Key, v Val, strict bool) {
	if index, ok := vm.KeyIndex(k); ok && vm.IsPlainArray(o) {
		// Arrays are often filled from the end, or in no order after new Array(n).
		if near := max(nearIndex, min(vm.ArrayLen(o), mostReserved)); int64(index) > 1 && int64(index) < near && 4*region.Size(index) < vm.heap.BlockRoom()/16 {
			vm.check(vm.heap.Cover(vm.writable(o), int(index)))
		}
		vm.SetItem(o, int64(index), v)
	} else {
		vm.assign(o, k, v, strict)
	}
}

// CreateIndex is CreateDataPropertyOrThrow for an index.
func (vm *VM) CreateIndex(o Val, n int64, v Val) {
	switch {
	case vm.trySetElement(o, n, v):
	case n <= storage.MaxIndex && vm.IsPlainArray(o):
		vm.SetItem(o, n, v)
	default:
		vm.CreateData(o, vm.IndexKey(n), v)
	}
}

// The internal slots of a proxy. Both are null once it is revoked.
const (
	ProxyTarget = iota
	ProxyHandler
	ProxySlots
)

// IsProxy reports whether v is a proxy.
func (vm *VM) IsProxy(v Val) bool {
	class := vm.ClassOf(v)
	return class >= ClassProxy && class <= ClassProxyConstructor
}

// IsArray is the operation of that name, which sees through proxies.
func (vm *VM) IsArray(v Val) bool {
	class := vm.ClassOf(vm.pastProxies(v))
	return class == ClassArray || class == ClassLiveList
}

// pastProxies returns the last target of a chain of proxies, and throws if one has been revoked.
func (vm *VM) pastProxies(v Val) Val {
	for vm.IsProxy(v) {
		if v = Val(vm.slots(v)[ProxyTarget]); v == Null {
			vm.ThrowTypeError("Cannot use a proxy that has been revoked")
		}
		vm.Poll()
	}
	return v
}

// MaxArguments is the most arguments that one call can have.
const MaxArguments = 1 << 18

// ListFrom is CreateListFromArrayLike. The slice is part of the scope.
func (vm *VM) ListFrom(o Val) []Val {
	n := vm.LengthOf(vm.RequireObject(o))
	if n > MaxArguments {
		vm.ThrowRangeError("Too many arguments")
	}
	start := len(vm.scope)
	for i := range n {
		v, ok := vm.tryElement(o, i)
		if !ok {
			mark := vm.Mark()
			v = vm.GetIndex(o, i)
			vm.Step(mark)
		}
		vm.push(v)
	}
	return vm.scope[start:len(vm.scope):len(vm.scope)]
}
