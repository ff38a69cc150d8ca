package numconv

import "math"

// The fields of an IEEE 754 binary16.
const (
	halfSign     = 0x8000
	halfInfinity = 0x7c00
	halfNaN      = 0x7e00
)

// Float16Bits returns the binary16 that is nearest to f, and of two the even one.
// It rounds once: a way through float32 would round twice.
func Float16Bits(f float64) uint16 {
	const leastNormal, leastOverflow = 0x1p-14, 65520
	sign, magnitude := uint16(math.Float64bits(f)>>48)&halfSign, math.Abs(f)
	switch {
	case math.IsNaN(f):
		return halfNaN
	case magnitude >= leastOverflow:
		return sign | halfInfinity
	}
	// The leading bit of the significand, and any carry from rounding, add to the exponent.
	_, exponent := math.Frexp(max(magnitude, leastNormal))
	significand := math.RoundToEven(math.Ldexp(magnitude, 11-exponent))
	return sign | (uint16(exponent+13)<<10 + uint16(significand))
}

// Float16FromBits returns the value of a binary16.
func Float16FromBits(bits uint16) float64 {
	wide := uint64(bits&halfSign)<<48 | uint64(bits&^halfSign)<<42
	if bits&halfInfinity == halfInfinity {
		wide |= 0x7ff << 52
	}
	// The factor is the difference of the two formats' biases.
	return math.Float64frombits(wide) * 0x1p1008
}
