package binary

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/headroom/headroom/vm/internal/js"
)

// A view is the internal slots of a typed array or a DataView. Its length is
// the one that it was made with, even if the buffer has since been detached.
type view struct {
	place
	object js.Val
	class  js.Class
	length int64
}

func viewOf(vm *js.VM, o js.Val) view {
	start := place{vm.Slot(o, js.ViewBuffer), vm.Slot(o, js.ViewOffset).Int64()}
	return view{start, o, vm.ClassOf(o), vm.Slot(o, js.ViewLength).Int64()}
}

func newView(vm *js.VM, class js.Class, prototype js.Val, start place, length int64) view {
	o := vm.NewInstance(class, prototype, js.ViewSlots)
	vm.SetSlot(o, js.ViewBuffer, start.buffer)
	vm.SetSlot(o, js.ViewOffset, js.Int(start.offset))
	vm.SetSlot(o, js.ViewLength, js.Int(length))
	return view{start, o, class, length}
}

// attached throws if the buffer is detached.
func (v view) attached(vm *js.VM) view {
	vm.RequireAttached(v.buffer)
	return v
}

// liveLen is the length, or 0 if the buffer is detached.
func (v view) liveLen(vm *js.VM) int64 {
	if isDetached(vm, v.buffer) {
		return 0
	}
	return v.length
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
