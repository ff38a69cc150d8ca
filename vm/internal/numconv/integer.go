// Package numconv converts between numbers and text as ECMAScript does.
package numconv

import "math"

const (
	fractionBits = 52
	exponentBias = 1023
)

// decompose returns the integers for which |f| = mantissa × 2^exponent.
func decompose(f float64) (mantissa uint64, exponent int) {
	bits := math.Float64bits(f)
	mantissa, exponent = bits&(1<<fractionBits-1), int(bits>>fractionBits&0x7FF)
	if exponent != 0 {
		mantissa |= 1 << fractionBits
	}
	return mantissa, max(exponent, 1) - exponentBias - fractionBits
}

// ToInt32 truncates f and wraps it to 32 bits. NaN and the infinities give 0.
func ToInt32(f float64) int32 {
	// Go leaves a conversion that is out of range to the processor.
	if math.Abs(f) < 1<<63 {
		return int32(int64(f))
	}
	return wrapLarge(f)
}

// ToUint32 is [ToInt32] read as unsigned.
func ToUint32(f float64) uint32 { return uint32(ToInt32(f)) }

func wrapLarge(f float64) int32 {
	mantissa, exponent := decompose(f)
	low := int32(mantissa << exponent)
	if f < 0 {
		return -low
	}
	return low
}
