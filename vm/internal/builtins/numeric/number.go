// Package numeric defines Number, Math and BigInt, and the global functions on numbers.
package numeric

import (
	"math"

	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

// Define adds the package's built-ins.
func Define(b *js.Builder) {
	defineNumber(b)
	defineMath(b)
	defineBigInt(b)
	b.Global.
		Method("parseInt", 2, parseInt).
		Method("parseFloat", 1, func(vm *js.VM, c js.Call) js.Val {
			return js.Number(numconv.ParseFloat(vm.Bytes(vm.ToString(c.Arg(0))), vm.Poll))
		}).
		Method("isNaN", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(math.IsNaN(vm.ToNumber(c.Arg(0)))) }).
		Method("isFinite", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(isFinite(vm.ToNumber(c.Arg(0)))) })
}

func number(f float64) js.Literal { return js.Is(js.Number(f)) }

func defineNumber(b *js.Builder) {
	constructor, prototype := b.Class("Number", 1, newNumber)
	constructor.
		Value("EPSILON", number(0x1p-52), 0).
		Value("MAX_SAFE_INTEGER", number(js.MaxSafeInteger), 0).
		Value("MIN_SAFE_INTEGER", number(-js.MaxSafeInteger), 0).
		Value("MAX_VALUE", number(math.MaxFloat64), 0).
		Value("MIN_VALUE", number(math.SmallestNonzeroFloat64), 0).
		Value("NaN", js.Is(js.NaN), 0).
		Value("NEGATIVE_INFINITY", number(math.Inf(-1)), 0).
		Value("POSITIVE_INFINITY", number(math.Inf(1)), 0).
		Value("parseFloat", js.Ref("global.parseFloat"), js.Hidden).
		Value("parseInt", js.Ref("global.parseInt"), js.Hidden).
		Method("isFinite", 1, predicate(isFinite)).
		Method("isInteger", 1, predicate(isInteger)).
		Method("isNaN", 1, predicate(math.IsNaN)).
		Method("isSafeInteger", 1, predicate(func(f float64) bool { return isInteger(f) && math.Abs(f) <= js.MaxSafeInteger }))
	prototype.As(js.ClassNumber, number(0)).
		Method("toExponential", 1, toExponential).
		Method("toFixed", 1, toFixed).
		Method("toPrecision", 1, toPrecision).
		Method("toString", 1, numberToString).
		Method("toLocaleString", 0, locales.Method("Number", "toLocaleString", 0, numberToEnglish)).
		Method("valueOf", 0, thisNumber)
}

func isFinite(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }

func isInteger(f float64) bool { return isFinite(f) && f == math.Trunc(f) }

func predicate(test func(float64) bool) js.Native {
	return func(_ *js.VM, c js.Call) js.Val { return js.Bool(c.Arg(0).IsNumber() && test(c.Arg(0).Float())) }
}

func newNumber(vm *js.VM, c js.Call) js.Val {
	v := js.Int32(0)
	if len(c.Args) > 0 {
		if v = vm.ToNumeric(c.Args[0]); v.IsBigInt() {
			f, _ := vm.BigInt(v).Float64()
			v = js.Number(f)
		}
	}
	return fundamental.WrapIfNew(vm, c, v, js.NumberPrototype)
}

// thisNumber is ThisNumberValue.
func thisNumber(vm *js.VM, c js.Call) js.Val {
	if c.This.IsNumber() {
		return c.This
	}
	return fundamental.Unwrap(vm, c, js.ClassNumber)
}

func parseInt(vm *js.VM, c js.Call) js.Val {
	if c.Arg(0).IsInt32() && (c.Arg(1) == js.Undefined || c.Arg(1) == js.Int32(10)) {
		return c.Arg(0)
	}
	s, radix := vm.ToString(c.Arg(0)), vm.ToInt32(c.Arg(1))
	return js.Number(numconv.ParseInt(vm.Bytes(s), radix, vm.Poll))
}

// within returns an integer, and throws unless it is from low to high.
func within(vm *js.VM, what string, n float64, low, high int) int {
	if n < float64(low) || n > float64(high) {
		vm.ThrowRangeError("The %s must be from %d to %d, not %s", what, low, high, js.Number(n))
	}
	return int(n)
}

func toRadix(vm *js.VM, v js.Val) int {
	if v == js.Undefined {
		return 10
	}
	return within(vm, "radix", vm.ToInteger(v), 2, 36)
}

const (
	mostDigits = 100
	// usualLength is room for a formatted number, unless it has very many digits.
	usualLength = 64
)

// ascii returns a string of digits, which may then stay on Go's stack.
func ascii(vm *js.VM, digits []byte) js.Val {
	text := vm.NewText()
	text.AddBytes(digits)
	return text.Finish()
}

func numberToString(vm *js.VM, c js.Call) js.Val {
	v, radix := thisNumber(vm, c), toRadix(vm, c.Arg(0))
	if radix == 10 {
		return vm.ToString(v)
	}
	return ascii(vm, numconv.AppendRadix(make([]byte, 0, usualLength), v.Float(), radix))
}

func toFixed(vm *js.VM, c js.Call) js.Val {
	v, decimals := thisNumber(vm, c), within(vm, "number of decimals", vm.ToInteger(c.Arg(0)), 0, mostDigits)
	return ascii(vm, numconv.AppendFixed(make([]byte, 0, usualLength), v.Float(), decimals))
}

func toExponential(vm *js.VM, c js.Call) js.Val {
	v, given, decimals := thisNumber(vm, c), vm.ToInteger(c.Arg(0)), numconv.Shortest
	if !isFinite(v.Float()) {
		return vm.ToString(v)
	}
	if c.Arg(0) != js.Undefined {
		decimals = within(vm, "number of decimals", given, 0, mostDigits)
	}
	return ascii(vm, numconv.AppendExponential(make([]byte, 0, usualLength), v.Float(), decimals))
}

func toPrecision(vm *js.VM, c js.Call) js.Val {
	v, given := thisNumber(vm, c), vm.ToInteger(c.Arg(0))
	if c.Arg(0) == js.Undefined || !isFinite(v.Float()) {
		return vm.ToString(v)
	}
	precision := within(vm, "precision", given, 1, mostDigits)
	return ascii(vm, numconv.AppendPrecision(make([]byte, 0, usualLength), v.Float(), precision))
}
