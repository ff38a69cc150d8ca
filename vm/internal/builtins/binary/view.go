package binary

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/headroom/headroom/vm/internal/js"
)

// A view is a typed array or a DataView as it was at one moment: a TypedArray With Buffer Witness Record.
type view struct {
	place
	object js.Val
	class  js.Class
	length int64 // 0 if it was out of bounds
}

func viewOf(vm *js.VM, o js.Val) view {
	length, _ := vm.ViewExtent(o)
	return viewWith(vm, o, length)
}

// viewInBounds is viewOf, but throws if the view is out of bounds.
func viewInBounds(vm *js.VM, o js.Val) view { return viewWith(vm, o, vm.ViewLen(o)) }

func viewWith(vm *js.VM, o js.Val, length int64) view {
	return view{place{vm.Slot(o, js.ViewBuffer), vm.Slot(o, js.ViewOffset).Int64()}, o, vm.ClassOf(o), length}
}

// tracking is the length that is asked of a view that is to follow the length of its buffer.
const tracking = -1

func newView(vm *js.VM, class js.Class, prototype js.Val, start place, length int64) js.Val {
	slots, lengthSlot := js.ViewSlots, js.ViewLength
	if vm.IsResizable(start.buffer) {
		slots, lengthSlot = js.ResizableViewSlots, js.ViewAskedLength
	}
	o := vm.NewInstance(class, prototype, slots)
	vm.SetSlot(o, js.ViewBuffer, start.buffer)
	vm.SetSlot(o, js.ViewOffset, js.Int(start.offset))
	if length != tracking {
		vm.SetSlot(o, lengthSlot, js.Int(length))
	}
	return o
}

// again returns the view as it is after a script has run, and throws if it is out of bounds.
func (v view) again(vm *js.VM) view {
	v.length = vm.ViewLen(v.object)
	return v
}

func (v view) isTracking(vm *js.VM) bool {
	return vm.IsResizable(v.buffer) && vm.Slot(v.object, js.ViewAskedLength) == js.Undefined
}

// size and at are for typed arrays only.
func (v view) size() int64      { return sizeOf(v.class) }
func (v view) at(n int64) place { return v.plus(n * v.size()) }

func sizeOf(class js.Class) int64 { return int64(js.ElementSize(class)) }

func holdsBigInts(class js.Class) bool {
	return class == js.ClassBigInt64Array || class == js.ClassBigUint64Array
}

// An element is a value in little-endian bytes, of which a class may use fewer.
type element [8]byte

// encode converts any value, and so may run code.
func encode(vm *js.VM, class js.Class, v js.Val) (e element) {
	switch {
	case holdsBigInts(class):
		n := vm.BigInt(vm.ToBigInt(v))
		binary.LittleEndian.PutUint64(e[:], n.And(n, new(big.Int).SetUint64(math.MaxUint64)).Uint64())
	case v.IsNumber():
		js.WriteNumber(class, e[:], v)
	default:
		js.WriteNumber(class, e[:], js.Number(vm.ToNumber(v)))
	}
	return e
}

func decode(vm *js.VM, class js.Class, b []byte) js.Val {
	switch {
	case !holdsBigInts(class):
		return js.ReadNumber(class, b)
	case class == js.ClassBigInt64Array:
		return vm.NewBigInt(big.NewInt(int64(binary.LittleEndian.Uint64(b))))
	}
	return vm.NewBigInt(new(big.Int).SetUint64(binary.LittleEndian.Uint64(b)))
}

func (v view) load(vm *js.VM, n int64) js.Val { return decode(vm, v.class, v.at(n).bytes(vm)) }

func (v view) store(vm *js.VM, n int64, e element) { copy(v.at(n).writable(vm), e[:v.size()]) }
