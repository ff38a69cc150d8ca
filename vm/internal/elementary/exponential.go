package elementary

import (
	"math"
	"math/bits"
)

// The tails of two Taylor series: atanh from the 7th power, and exp from the 4th.
var (
	atanhTail = []float64{1.0 / 27, 1.0 / 25, 1.0 / 23, 1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7}
	expTail   = []float64{
		1.0 / 1307674368000, 1.0 / 87178291200, 1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800,
		1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24,
	}
)

func isPositiveFinite(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// log needs a positive, finite x. It goes by log m = 2 atanh((m-1)/(m+1)), for m near 1.
func log(x float64) wide {
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	s := wide{m - 1, 0}.div(sum(m, 1))
	z := s.mul(s)
	series := fifth.add(wide{z.hi * horner(z.hi, atanhTail), 0}).mul(z).add(third).mul(z).add(one).mul(s)
	return ln2.mul(wide{float64(exponent), 0}).add(wide{2 * series.hi, 2 * series.lo})
}

// expLimit is a power of e past which the result is surely 0 or infinite.
const expLimit = 750

// exp returns e^x times a power of two, for x within expLimit.
func exp(x wide, scale int) float64 {
	k := math.RoundToEven(x.hi * math.Log2E)
	r := x.add(ln2.mul(wide{-k, 0})).tidy()
	square := r.mul(r)
	series := sixth.add(wide{r.hi * horner(r.hi, expTail), 0}).mul(r).add(wide{0.5, 0}).mul(square).add(r).add(one)
	return math.Ldexp(series.float(), int(k)+scale)
}

// Exp returns e to the power of x.
func Exp(x float64) float64 {
	if math.Abs(x) < expLimit {
		return exp(wide{x, 0}, 0)
	}
	return math.Exp(x)
}

// Log returns the natural logarithm.
func Log(x float64) float64 {
	if x > 0 && x < 0x1p-1022 {
		return log(x).float() // On some machines package math mistakes a subnormal's exponent.
	}
	return math.Log(x)
}

// Log2 returns the binary logarithm.
func Log2(x float64) float64 { return scaledLog(x, log2E) }

// Log10 returns the decimal logarithm.
func Log10(x float64) float64 { return scaledLog(x, log10E) }

func scaledLog(x float64, scale wide) float64 {
	if !isPositiveFinite(x) {
		return math.Log(x)
	}
	return log(x).mul(scale).float()
}

// Pow returns x to the power of y, with the special cases of [math.Pow].
func Pow(x, y float64) float64 {
	base, whole := math.Abs(x), y == math.Trunc(y)
	switch {
	case y == 2:
		return x * x
	case y == 0.5, !isPositiveFinite(base), !isPositiveFinite(math.Abs(y)), x < 0 && !whole:
		return math.Pow(x, y)
	case whole && y > 0 && y <= 64 && base > 0x1p-14 && base < 0x1p14:
		return bySquaring(x, uint(y))
	}
	var result float64
	if power := log(base).tidy().mul(wide{y, 0}); math.Abs(power.hi) < expLimit {
		result = exp(power, 0)
	} else if power.hi > 0 {
		result = math.Inf(1)
	}
	if x < 0 && y/2 != math.Trunc(y/2) {
		return -result
	}
	return result
}

// bySquaring needs x^n to be far from overflow and underflow.
func bySquaring(x float64, n uint) float64 {
	base := wide{x, 0}
	result := base
	for bit := bits.Len(n) - 2; bit >= 0; bit-- {
		if result = result.mul(result); n>>bit&1 == 1 {
			result = result.mul(base)
		}
	}
	return result.float()
}

// isSteep reports whether e^-|x| is as nothing beside e^|x|, which may overflow though its half does not.
func isSteep(x float64) bool { return math.Abs(x) > 22 && math.Abs(x) < expLimit }

// Sinh returns the hyperbolic sine.
func Sinh(x float64) float64 {
	if isSteep(x) {
		return math.Copysign(Cosh(x), x)
	}
	return math.Sinh(x)
}

// Cosh returns the hyperbolic cosine.
func Cosh(x float64) float64 {
	if isSteep(x) {
		return exp(wide{math.Abs(x), 0}, -1)
	}
	return math.Cosh(x)
}
