package js

import (
	"math"
	"strconv"

	"github.com/headroom/headroom/vm/internal/numconv"
)

// MaxSafeInteger is 2^53-1.
const MaxSafeInteger = 1<<53 - 1

// Truthy is ToBoolean.
func (vm *VM) Truthy(v Val) bool {
	switch {
	case v >= doubleBias:
		return v.Double() < 0 || v.Double() > 0
	case v.IsBigInt():
		return len(vm.heap.Block(v.Index())) > 0
	}
	return v > Empty && v != intTag
}

// ToPiece is ToString for a string that is to be joined, cut or indexed, and need not be read whole.
func (vm *VM) ToPiece(v Val) Val {
	if v.IsString() {
		return v
	}
	return vm.ToString(v)
}

// Hint is the preferred type for ToPrimitive.
type Hint uint8

// The hints.
const (
	HintDefault Hint = iota
	HintNumber
	HintString
)

// ToPrimitive is the operation of that name.
func (vm *VM) ToPrimitive(v Val, hint Hint) Val {
	if !v.IsObject() {
		return v
	}
	if convert := vm.GetMethod(v, vm.Key(SymbolToPrimitive)); convert != Undefined {
		result := vm.Call(convert, v, vm.Const([...]Const{nameDefault, nameNumber, nameString}[hint]))
		if result.IsObject() {
			vm.ThrowTypeError("Cannot convert object to primitive value")
		}
		return result
	}
	return vm.OrdinaryToPrimitive(v, hint)
}

// OrdinaryToPrimitive is the operation of that name.
func (vm *VM) OrdinaryToPrimitive(o Val, hint Hint) Val {
	names := [...]Const{NameValueOf, NameToString}
	if hint == HintString {
		names = [...]Const{NameToString, NameValueOf}
	}
	for _, name := range names {
		if method := vm.Get(o, vm.Key(name)); vm.IsCallable(method) {
			if result := vm.Call(method, o); !result.IsObject() {
				return result
			}
		}
	}
	vm.ThrowTypeError("Cannot convert object to primitive value")
	return Undefined
}

// ToNumber is the operation of that name.
func (vm *VM) ToNumber(v Val) float64 {
	switch {
	case v.IsNumber():
		return v.Float()
	case v.IsString():
		return numconv.StringToNumber(vm.Bytes(v), vm.Poll)
	case v.IsObject():
		return vm.ToNumber(vm.ToPrimitive(v, HintNumber))
	case v == True:
		return 1
	case v == Undefined:
		return math.NaN()
	case v.IsSymbol():
		vm.ThrowTypeError("Cannot convert a Symbol value to a number")
	case v.IsBigInt():
		vm.ThrowTypeError("Cannot convert a BigInt value to a number")
	}
	return 0
}

// ToNumeric is the operation of that name: it gives a number or a bigint.
func (vm *VM) ToNumeric(v Val) Val {
	if v = vm.ToPrimitive(v, HintNumber); v.IsNumber() || v.IsBigInt() {
		return v
	}
	return Number(vm.ToNumber(v))
}

// ToInteger is ToIntegerOrInfinity.
func (vm *VM) ToInteger(v Val) float64 {
	if v.IsInt32() {
		return float64(v.Int32())
	}
	if f := vm.ToNumber(v); f == f {
		return math.Trunc(f) + 0
	}
	return 0
}

// ToInt32 is the operation of that name.
func (vm *VM) ToInt32(v Val) int32 {
	if v.IsInt32() {
		return v.Int32()
	}
	return numconv.ToInt32(vm.ToNumber(v))
}

// ToUint32 is the operation of that name.
func (vm *VM) ToUint32(v Val) uint32 { return uint32(vm.ToInt32(v)) }

// ToClamped is ToInteger, brought within two bounds.
func (vm *VM) ToClamped(v Val, low, high int64) int64 {
	return int64(max(float64(low), min(vm.ToInteger(v), float64(high))))
}

// ToLength is the operation of that name.
func (vm *VM) ToLength(v Val) int64 { return vm.ToClamped(v, 0, MaxSafeInteger) }

// ToIndex is the operation of that name.
func (vm *VM) ToIndex(v Val) int64 {
	n := vm.ToInteger(v)
	if n < 0 || n > MaxSafeInteger {
		vm.ThrowRangeError("%s is not a valid index or length", Number(n))
	}
	return int64(n)
}

// ToRelative returns an index from 0 to length, counting a negative v from the
// end. Undefined gives the fallback.
func (vm *VM) ToRelative(v Val, length, fallback int64) int64 {
	if v == Undefined {
		return fallback
	}
	n := vm.ToClamped(v, -length, length)
	if n < 0 {
		return n + length
	}
	return n
}

// ToString is the operation of that name.
func (vm *VM) ToString(v Val) Val {
	switch {
	case v.IsString():
		return vm.gather(v)
	case v.IsNumber():
		text := vm.NewText()
		text.AddNumber(v)
		return text.Finish()
	case v.IsObject():
		return vm.ToString(vm.ToPrimitive(v, HintString))
	case v.IsBigInt():
		return vm.BigIntToString(v, 10)
	case v.IsSymbol():
		vm.ThrowTypeError("Cannot convert a Symbol value to a string")
	case v == True:
		return vm.Const(nameTrue)
	case v == False:
		return vm.Const(nameFalse)
	case v == Null:
		return vm.Const(nameNull)
	}
	return vm.Const(nameUndefined)
}

// longestNumber is the most bytes that a number takes in decimal.
const longestNumber = 32

// AddNumber appends a number as ToString spells it. It is Number::toString.
func (t Text) AddNumber(v Val) {
	if t.grow(longestNumber); v.IsInt32() {
		t.vm.text = strconv.AppendInt(t.vm.text, int64(v.Int32()), 10)
	} else {
		t.vm.text = numconv.Append(t.vm.text, v.Float())
	}
}

// RequireCoercible is RequireObjectCoercible: it throws if v is null or undefined.
func (vm *VM) RequireCoercible(v Val) Val {
	if v.IsNullish() {
		vm.ThrowTypeError("Cannot convert %s to an object", v)
	}
	return v
}

// RequireObject throws unless v is an object.
func (vm *VM) RequireObject(v Val) Val {
	if !v.IsObject() {
		vm.ThrowTypeError("%s is not an object", v)
	}
	return v
}

// wrapperOf returns the class and the prototype of a primitive that is not null or undefined.
func wrapperOf(v Val) (Class, Const) {
	switch {
	case v.IsString():
		return ClassString, StringPrototype
	case v.IsNumber():
		return ClassNumber, NumberPrototype
	case v.IsSymbol():
		return ClassSymbol, SymbolPrototype
	case v.IsBigInt():
		return ClassBigInt, BigIntPrototype
	}
	return ClassBoolean, BooleanPrototype
}

// ToObject is the operation of that name.
func (vm *VM) ToObject(v Val) Val {
	if v.IsObject() {
		return v
	}
	_, prototype := wrapperOf(vm.RequireCoercible(v))
	return vm.Wrap(v, vm.Const(prototype))
}

// Wrap returns the object for a primitive that is not null or undefined, with a prototype.
func (vm *VM) Wrap(v, prototype Val) Val {
	class, _ := wrapperOf(v)
	o := vm.NewInstance(class, prototype, 1)
	if vm.SetSlot(o, 0, v); class == ClassString {
		vm.DefineData(o, vm.Key(NameLength), Int(vm.Length(v)), 0)
	}
	return o
}
