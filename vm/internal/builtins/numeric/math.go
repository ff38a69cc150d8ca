package numeric

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/headroom/headroom/vm/internal/elementary"
	"github.com/headroom/headroom/vm/internal/js"
)

func defineMath(b *js.Builder) {
	b.Object("Math").Publish().Tag("Math").
		Value("E", number(math.E), 0).
		Value("LN10", number(math.Ln10), 0).
		Value("LN2", number(math.Ln2), 0).
		Value("LOG10E", number(math.Log10E), 0).
		Value("LOG2E", number(math.Log2E), 0).
		Value("PI", number(math.Pi), 0).
		Value("SQRT1_2", number(1/math.Sqrt2), 0).
		Value("SQRT2", number(math.Sqrt2), 0).
		Method("abs", 1, func(vm *js.VM, c js.Call) js.Val { return js.Number(math.Abs(toNumber(vm, c.Arg(0)))) }).
		Method("sqrt", 1, func(vm *js.VM, c js.Call) js.Val { return js.Number(math.Sqrt(toNumber(vm, c.Arg(0)))) }).
		Method("floor", 1, func(vm *js.VM, c js.Call) js.Val { return js.Number(math.Floor(toNumber(vm, c.Arg(0)))) }).
		Method("ceil", 1, unary(math.Ceil)).
		Method("trunc", 1, unary(math.Trunc)).
		Method("round", 1, unary(round)).
		Method("fround", 1, unary(func(x float64) float64 { return float64(float32(x)) })).
		Method("sign", 1, unary(sign)).
		Method("sin", 1, unary(elementary.Sin)).
		Method("cos", 1, unary(elementary.Cos)).
		Method("tan", 1, unary(elementary.Tan)).
		Method("asin", 1, unary(elementary.Asin)).
		Method("acos", 1, unary(elementary.Acos)).
		Method("atan", 1, unary(elementary.Atan)).
		Method("atan2", 2, binary(elementary.Atan2)).
		Method("sinh", 1, unary(elementary.Sinh)).
		Method("cosh", 1, unary(elementary.Cosh)).
		Method("tanh", 1, unary(math.Tanh)).
		Method("asinh", 1, unary(math.Asinh)).
		Method("acosh", 1, unary(math.Acosh)).
		Method("atanh", 1, unary(math.Atanh)).
		Method("exp", 1, unary(elementary.Exp)).
		Method("expm1", 1, unary(math.Expm1)).
		Method("log", 1, unary(elementary.Log)).
		Method("log1p", 1, unary(math.Log1p)).
		Method("log2", 1, unary(elementary.Log2)).
		Method("log10", 1, unary(elementary.Log10)).
		Method("pow", 2, binary(js.Pow)).
		Method("cbrt", 1, unary(math.Cbrt)).
		Method("hypot", 2, hypot).
		Method("max", 2, extreme(true)).
		Method("min", 2, extreme(false)).
		Method("clz32", 1, func(vm *js.VM, c js.Call) js.Val { return js.Int(bits.LeadingZeros32(vm.ToUint32(c.Arg(0)))) }).
		Method("imul", 2, func(vm *js.VM, c js.Call) js.Val { return js.Int32(vm.ToInt32(c.Arg(0)) * vm.ToInt32(c.Arg(1))) }).
		Method("random", 0, func(vm *js.VM, _ js.Call) js.Val {
			vm.Require(js.Random, "Math.random")
			return js.Number(rand.Float64())
		})
}

// toNumber is VM.ToNumber, with no call for a number.
func toNumber(vm *js.VM, v js.Val) float64 {
	if v.IsNumber() {
		return v.Float()
	}
	return vm.ToNumber(v)
}

func unary(f func(float64) float64) js.Native {
	return func(vm *js.VM, c js.Call) js.Val { return js.Number(f(toNumber(vm, c.Arg(0)))) }
}

func binary(f func(x, y float64) float64) js.Native {
	return func(vm *js.VM, c js.Call) js.Val { return js.Number(f(toNumber(vm, c.Arg(0)), toNumber(vm, c.Arg(1)))) }
}

// round takes halves upwards. Adding 0.5 first would itself round.
func round(x float64) float64 {
	up := math.Ceil(x)
	if up-0.5 > x {
		return up - 1
	}
	return up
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
		if len(c.Args) == 2 && c.Args[0].IsInt32() && c.Args[1].IsInt32() {
			if c.Args[0].Int32() > c.Args[1].Int32() == greatest {
				return c.Args[0]
			}
			return c.Args[1]
		}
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
	sides := make([]float64, 0, usualCount)
	longest, infinite, mark := 0.0, false, vm.Mark()
	for _, v := range c.Args {
		vm.Step(mark)
		side := math.Abs(toNumber(vm, v))
		sides, longest, infinite = append(sides, side), max(longest, side), infinite || math.IsInf(side, 0)
	}
	if infinite {
		return js.Number(math.Inf(1))
	}
	if longest == 0 {
		return js.Int32(0)
	}
	// Kahan's summation, of squares that are scaled so that none overflows.
	var sum, excess float64
	for _, side := range sides {
		side /= longest
		term := float64(side*side) - excess
		next := sum + term
		sum, excess = next, next-sum-term
	}
	return js.Number(math.Sqrt(sum) * longest)
}
