package binary

import (
	"cmp"
	"math"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/vm/internal/builtins/arrays"
	"github.com/headroom/headroom/vm/internal/js"
)

func sortTyped(vm *js.VM, c js.Call) js.Val {
	comparator := arrays.OptionalFunction(vm, c.Arg(0))
	return validate(vm, c.This).sort(vm, comparator)
}

func toSorted(vm *js.VM, c js.Call) js.Val {
	comparator := arrays.OptionalFunction(vm, c.Arg(0))
	return validate(vm, c.This).clone(vm).sort(vm, comparator)
}

func (v view) sort(vm *js.VM, comparator js.Val) js.Val {
	if comparator != js.Undefined {
		arrays.Sort(vm, v.object, v.object, v.length, comparator, false)
	} else if v.length > 1 {
		sorters[v.class-js.ClassInt8Array](vm, v.writable(vm)[:v.length*v.size()])
	}
	return v.object
}

// sorters is in the order of the classes. Each sorts in place, and need not be
// stable, since elements that are equal cannot be told apart.
var sorters = [len(kinds)]func(*js.VM, []byte){
	sortAs[int8], sortAs[uint8], sortAs[uint8], sortAs[int16], sortAs[uint16], sortAs[int32], sortAs[uint32],
	sortFloat16, sortAs[float32], sortAs[float64], sortAs[int64], sortAs[uint64],
}

type number interface {
	int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64
}

func sortAs[T number](vm *js.VM, b []byte) {
	slices.SortFunc(region.Cast[T](b), func(x, y T) int {
		vm.Poll()
		switch {
		case x < y:
			return -1
		case x > y:
			return 1
		}
		return cmp.Compare(tieRank(float64(x)), tieRank(float64(y)))
	})
}

func sortFloat16(vm *js.VM, b []byte) {
	slices.SortFunc(region.Cast[uint16](b), func(x, y uint16) int {
		vm.Poll()
		return cmp.Compare(float16Rank(x), float16Rank(y))
	})
}

// float16Rank orders the bits of half-precision numbers as tieRank and < order their values.
func float16Rank(bits uint16) int {
	const sign, infinity = 0x8000, 0x7c00
	magnitude := int(bits &^ sign)
	if bits&sign != 0 && magnitude <= infinity {
		return -1 - magnitude
	}
	return magnitude
}

// tieRank orders what < cannot: -0 goes before 0, and NaN last.
func tieRank(f float64) int {
	switch {
	case math.IsNaN(f):
		return 1
	case math.Signbit(f):
		return -1
	}
	return 0
}
