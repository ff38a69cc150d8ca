// Package elementary has the functions for which package math is visibly off:
// there Log10(1000) is below 3, Pow(10, 308) is not 1e308, and Sin(Pi) has two wrong digits.
//
// Each carries some 60 bits and rounds once, so that its result is nearly always the
// nearest float64, and an exact one is found. Special cases are left to package math.
package elementary

import "math"

// A wide is the sum of two floats, of which lo is far the smaller: double-double arithmetic, after Dekker.
type wide struct{ hi, lo float64 }

func (a wide) float() float64 { return a.hi + a.lo }

func (a wide) neg() wide { return wide{-a.hi, -a.lo} }

// sum is exact. It is Knuth's TwoSum.
func sum(a, b float64) wide {
	hi := a + b
	part := hi - a
	return wide{hi, (a - (hi - part)) + (b - part)}
}

// product is exact, short of overflow and underflow. The conversion keeps the compiler from fusing.
func product(a, b float64) wide {
	hi := float64(a * b)
	return wide{hi, math.FMA(a, b, -hi)}
}

// tidy makes lo less than the last place of hi.
func (a wide) tidy() wide { return sum(a.hi, a.lo) }

func (a wide) add(b wide) wide {
	s := sum(a.hi, b.hi)
	s.lo += a.lo + b.lo
	return s
}

func (a wide) mul(b wide) wide {
	p := product(a.hi, b.hi)
	p.lo += a.hi*b.lo + a.lo*b.hi
	return p
}

// div needs b to be tidy.
func (a wide) div(b wide) wide {
	q := a.hi / b.hi
	return wide{q, (math.FMA(-q, b.hi, a.hi) + a.lo - q*b.lo) / b.hi}
}

func (a wide) sqrt() wide {
	root := math.Sqrt(a.hi)
	return wide{root, (math.FMA(-root, root, a.hi) + a.lo) / (2 * root)}
}

// horner returns a polynomial of x, whose coefficients begin with the highest.
func horner(x float64, coefficients []float64) (y float64) {
	for _, c := range coefficients {
		y = y*x + c
	}
	return y
}

// The float64s nearest to some constants. Being untyped, they let the compiler work out the rest.
const (
	ln2Hi    = 0x1.62e42fefa39efp-1
	log2EHi  = 0x1.71547652b82fep0
	log10EHi = 0x1.bcb7b1526e50ep-2
	thirdHi  = 0x1.5555555555555p-2
	fifthHi  = 0x1.999999999999ap-3

	halfPiHi  = 0x1.921fb54442d18p0
	halfPiMid = 0x1.1a62633145c07p-54
	halfPiLo  = math.Pi/2 - halfPiHi - halfPiMid
)

var (
	one    = wide{1, 0}
	ln2    = wide{ln2Hi, math.Ln2 - ln2Hi}
	log2E  = wide{log2EHi, math.Log2E - log2EHi}
	log10E = wide{log10EHi, math.Log10E - log10EHi}
	third  = wide{thirdHi, 1.0/3 - thirdHi}
	fifth  = wide{fifthHi, 1.0/5 - fifthHi}
	sixth  = wide{thirdHi / 2, 1.0/6 - thirdHi/2}
)
