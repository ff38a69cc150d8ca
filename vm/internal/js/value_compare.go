package js

import (
	"bytes"
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// TypeOf is the typeof operator.
func (vm *VM) TypeOf(v Val) Val {
	name := nameObject
	switch {
	case v.IsObject():
		if vm.IsCallable(v) {
			name = nameFunction
		}
	case v.IsNumber():
		name = nameNumber
	case v.IsString():
		name = nameString
	case v == Undefined:
		name = nameUndefined
	case v.IsBool():
		name = nameBoolean
	case v.IsSymbol():
		name = nameSymbol
	case v.IsBigInt():
		name = nameBigInt
	}
	return vm.Const(name)
}

// StrictEquals is IsStrictlyEqual, the operator ===.
func (vm *VM) StrictEquals(a, b Val) bool {
	switch {
	case a.IsNumber():
		return b.IsNumber() && a.Float() == b.Float()
	case a == b:
		return true
	case a.Is(models.TypeString) && b.Is(models.TypeString):
		const atom = region.String | region.Interned
		return vm.heap.Kind(a.Index())&vm.heap.Kind(b.Index())&atom != atom && vm.Size(a) == vm.Size(b) && bytes.Equal(vm.Bytes(a), vm.Bytes(b))
	}
	return a.IsBigInt() && b.IsBigInt() && vm.heap.Equal(Value(a), Value(b))
}

// SameValueZero is the operation of that name: ===, but NaN equals itself.
func (vm *VM) SameValueZero(a, b Val) bool {
	return vm.StrictEquals(a, b) || a.IsNumber() && b.IsNumber() && math.IsNaN(a.Float()) && math.IsNaN(b.Float())
}

// SameValue is the operation of that name, which Object.is does.
func (vm *VM) SameValue(a, b Val) bool {
	if a.IsNumber() && b.IsNumber() {
		return Number(a.Float()) == Number(b.Float())
	}
	return vm.StrictEquals(a, b)
}

// TryOrder compares two ASCII strings, and reports whether both values were that, and no rope.
func (vm *VM) TryOrder(a, b Val) (order int, ok bool) {
	if !a.IsString() || !b.IsString() {
		return 0, false
	}
	left, leftASCII := vm.tryContent(a)
	right, rightASCII := vm.tryContent(b)
	return bytes.Compare(left, right), leftASCII && rightASCII && left != nil && right != nil
}
