package numeric

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/headroom/headroom/vm/internal/elementary"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

func defineMath(b *js.Builder) {
	object := b.Object("Math").Publish().Tag("Math").
		Value("E", number(math.E), 0).
		Value("LN10", number(math.Ln10), 0).
		Value("LN2", number(math.Ln2), 0).
		Value("LOG10E", number(math.Log10E), 0).
		Value("LOG2E", number(math.Log2E), 0).
		Value("PI", number(math.Pi), 0).
		Value("SQRT1_2", number(1/math.Sqrt2), 0).
		Value("SQRT2", number(math.Sqrt2), 0).
		Method("atan2", 2, binary(elementary.Atan2)).
		Method("pow", 2, binary(js.Pow)).
		Method("hypot", 2, hypot).
		Method("sumPrecise", 1, sumPrecise).
		Method("max", 2, extreme(true)).Shortcut(ofInts(func(a, b int32) int32 { return max(a, b) })).
		Method("min", 2, extreme(false)).Shortcut(ofInts(func(a, b int32) int32 { return min(a, b) })).
		Method("clz32", 1, func(vm *js.VM, c js.Call) js.Val { return js.Int(bits.LeadingZeros32(vm.ToUint32(c.Arg(0)))) }).
		Method("imul", 2, func(vm *js.VM, c js.Call) js.Val { return js.Int32(vm.ToInt32(c.Arg(0)) * vm.ToInt32(c.Arg(1))) }).
		Shortcut(ofInts(func(a, b int32) int32 { return a * b })).
		Method("random", 0, func(vm *js.VM, _ js.Call) js.Val {
			vm.Require(js.Random, "Math.random")
			return js.Number(vm.Fraction())
		})
	for _, f := range [...]struct {
		name string
		of   unary
	}{
		{"abs", math.Abs}, {"sqrt", math.Sqrt}, {"floor", math.Floor}, {"ceil", math.Ceil},
		{"trunc", math.Trunc}, {"round", round}, {"fround", fround}, {"f16round", f16round}, {"sign", sign},
		{"sin", elementary.Sin}, {"cos", elementary.Cos}, {"tan", elementary.Tan}, {"asin", elementary.Asin},
		{"acos", elementary.Acos}, {"atan", elementary.Atan}, {"sinh", elementary.Sinh}, {"cosh", elementary.Cosh},
		{"tanh", math.Tanh}, {"asinh", math.Asinh}, {"acosh", math.Acosh}, {"atanh", math.Atanh},
		{"exp", elementary.Exp}, {"expm1", math.Expm1}, {"log", elementary.Log}, {"log1p", math.Log1p},
		{"log2", elementary.Log2}, {"log10", elementary.Log10}, {"cbrt", math.Cbrt},
	} {
		object.Method(f.name, 1, f.of.call).Shortcut(f.of.shortcut)
	}
}

// toNumber is VM.ToNumber, with no call for a number.
func toNumber(vm *js.VM, v js.Val) float64 {
	if v.IsNumber() {
		return v.Float()
	}
	return vm.ToNumber(v)
}

type unary func(float64) float64

func (f unary) call(vm *js.VM, c js.Call) js.Val { return js.Number(f(toNumber(vm, c.Arg(0)))) }

func (f unary) shortcut(_ *js.VM, _ js.Val, args []js.Val) js.Val {
	if len(args) == 0 || !args[0].IsNumber() {
		return js.Empty
	}
	return js.Number(f(args[0].Float()))
}

func fround(x float64) float64 { return float64(float32(x)) }

func f16round(x float64) float64 { return numconv.Float16FromBits(numconv.Float16Bits(x)) }

// ofInts makes a shortcut for two int32s.
func ofInts(f func(a, b int32) int32) js.Shortcut {
	return func(_ *js.VM, _ js.Val, args []js.Val) js.Val {
		if len(args) != 2 || !args[0].IsInt32() || !args[1].IsInt32() {
			return js.Empty
		}
		return js.Int32(f(args[0].Int32(), args[1].Int32()))
	}
}

func binary(f func(x, y float64) float64) js.Native {
	return func(vm *js.VM, c js.Call) js.Val { return js.Number(f(toNumber(vm, c.Arg(0)), toNumber(vm, c.Arg(1)))) }
}

// round takes halves upwards. Adding 0.5 first would itself round.
func round(x float64) float64 {
	whole := math.Floor(x)
	if x-whole >= 0.5 {
		whole++
	}
	return math.Copysign(whole, x)
}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// extreme makes Math.max or min. Go's own treat NaN and the zeros as the language asks.
func extreme(greatest bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		high, low, mark := math.Inf(-1), math.Inf(1), vm.Mark()
		for _, v := range c.Args {
			vm.Step(mark)
			x := toNumber(vm, v)
			high, low = max(high, x), min(low, x)
		}
		if greatest {
			return js.Number(high)
		}
		return js.Number(low)
	}
}

func hypot(vm *js.VM, c js.Call) js.Val {
	const usualCount = 4
	sides, mark := make([]float64, 0, usualCount), vm.Mark()
	for _, v := range c.Args {
		vm.Step(mark)
		sides = append(sides, toNumber(vm, v))
	}
	return js.Number(elementary.Hypot(sides))
}

// sumPrecise adds exactly, and rounds once.
func sumPrecise(vm *js.VM, c js.Call) js.Val {
	// Doubles span 2098 bits, and 2^53 terms add 53.
	const exactBits = 2098 + 53
	var a, b, term big.Float
	// An addition in place would allocate.
	sum, spare := a.SetPrec(exactBits).Neg(&a), b.SetPrec(exactBits)
	var nonFinite float64
	vm.Iterate(c.Arg(0), func(v js.Val) bool {
		switch {
		case !v.IsNumber():
			vm.ThrowTypeError("%s is not a number", v)
		case math.Abs(v.Float()) <= math.MaxFloat64:
			sum, spare = spare.Add(sum, term.SetFloat64(v.Float())), sum
		default:
			nonFinite += v.Float()
		}
		return true
	})
	if nonFinite != 0 {
		return js.Number(nonFinite)
	}
	rounded, _ := sum.Float64()
	return js.Number(rounded)
}
