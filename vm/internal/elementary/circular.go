package elementary

import "math"

// The tails of two Taylor series: sin from the 5th power, and cos from the 4th.
var (
	sinTail = []float64{1.0 / 355687428096000, -1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120}
	cosTail = []float64{
		-1.0 / 6402373705728000, 1.0 / 20922789888000, -1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800, 1.0 / 40320, -1.0 / 720, 1.0 / 24,
	}
)

// An angle is a number of right angles, and at most half of one more or less.
type angle struct {
	quarters int64
	rest     wide
}

// isReducible reports whether three floats of π are enough for x, and x is not 0.
func isReducible(x float64) bool { return x != 0 && math.Abs(x) < 0x1p45 }

func reduce(x float64) angle {
	k := math.RoundToEven(x * (2 / math.Pi))
	rest := wide{math.FMA(-k, halfPiHi, x), -k * halfPiLo}.add(product(-k, halfPiMid))
	return angle{int64(k), rest.tidy()}
}

func (a angle) sin() (y wide) {
	r := a.rest
	if z := r.mul(r); a.quarters&1 == 0 {
		y = sixth.neg().add(wide{z.hi * horner(z.hi, sinTail), 0}).mul(z.mul(r)).add(r)
	} else {
		y = sum(-0.5, z.hi*horner(z.hi, cosTail)).mul(z).add(one)
	}
	if a.quarters&2 != 0 {
		return y.neg()
	}
	return y
}

func (a angle) cos() wide { return angle{a.quarters + 1, a.rest}.sin() }

// Sin returns the sine.
func Sin(x float64) float64 {
	if !isReducible(x) {
		return math.Sin(x)
	}
	return reduce(x).sin().float()
}

// Cos returns the cosine.
func Cos(x float64) float64 {
	if !isReducible(x) {
		return math.Cos(x)
	}
	return reduce(x).cos().float()
}

// Tan returns the tangent.
func Tan(x float64) float64 {
	if !isReducible(x) {
		return math.Tan(x)
	}
	a := reduce(x)
	return a.sin().div(a.cos().tidy()).float()
}

// direction returns the angle of a point: that of package math, after one step of Newton's method.
func direction(y, x wide) float64 {
	// The quotient in math.Atan2 may underflow and lose its sign.
	guess := math.Copysign(math.Atan2(y.hi, x.hi), y.hi)
	if !isModerate(x.hi) || !isModerate(y.hi) {
		return guess
	}
	a := reduce(guess)
	sin, cos := a.sin(), a.cos()
	return guess + y.mul(cos).add(x.mul(sin).neg()).float()/(x.hi*cos.hi+y.hi*sin.hi)
}

// isModerate reports whether x is far from overflow and underflow.
func isModerate(x float64) bool { return math.Abs(x) > 0x1p-400 && math.Abs(x) < 0x1p400 }

// otherLeg returns the square root of 1-x².
func otherLeg(x float64) wide { return sum(1, -x).mul(sum(1, x)).sqrt() }

// Asin returns the inverse sine.
func Asin(x float64) float64 { return direction(wide{x, 0}, otherLeg(x)) }

// Acos returns the inverse cosine.
func Acos(x float64) float64 { return direction(otherLeg(x), wide{x, 0}) }

// Atan returns the inverse tangent.
func Atan(x float64) float64 { return direction(wide{x, 0}, one) }

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x float64) float64 { return direction(wide{y, 0}, wide{x, 0}) }
