package numconv

import (
	"math"
	"slices"
	"strconv"
)

const (
	digitChars = "0123456789abcdefghijklmnopqrstuvwxyz"
	maxRadix   = len(digitChars)

	// MaxRadixLen is the most that [AppendRadix] appends.
	MaxRadixLen = len("-0.") + 1074
)

// AppendRadix appends Number::toString(f, radix), for a radix from 2 to 36. The
// language leaves the last digits open; these are the ones that V8 gives.
func AppendRadix(dst []byte, f float64, radix int) []byte {
	if radix == 10 {
		return Append(dst, f)
	}
	dst, f, finite := appendSign(dst, f)
	if !finite {
		return dst
	}
	whole, fraction := math.Modf(f)
	if whole >= maxInteger {
		return appendLargeWhole(dst, whole, float64(radix))
	}
	var buffer [64]byte
	digits, carry := appendFraction(buffer[:0], fraction, math.Nextafter(f, math.Inf(1))-f, radix)
	dst = strconv.AppendUint(dst, uint64(whole)+carry, radix)
	if len(digits) > 0 {
		dst = append(dst, '.')
	}
	for _, digit := range digits {
		dst = append(dst, digitChars[digit])
	}
	return dst
}

// appendLargeWhole writes zeros for the digits that are beyond a double's precision.
func appendLargeWhole(dst []byte, whole, radix float64) []byte {
	start := len(dst)
	for ; whole/radix >= maxInteger; whole /= radix {
		dst = append(dst, '0')
	}
	for whole > 0 {
		digit := math.Mod(whole, radix)
		dst = append(dst, digitChars[int(digit)])
		whole = (whole - digit) / radix
	}
	slices.Reverse(dst[start:])
	return dst
}

// appendFraction appends digit values until they are within half of gap, the
// distance to the next double. Rounding the last may carry into the whole part.
func appendFraction(digits []byte, fraction, gap float64, radix int) (_ []byte, carry uint64) {
	tolerance := max(gap/2, math.SmallestNonzeroFloat64)
	for fraction >= tolerance {
		// The conversions forbid fused arithmetic, which would change the digits.
		tolerance = float64(tolerance * float64(radix))
		var digit float64
		digit, fraction = math.Modf(float64(fraction * float64(radix)))
		digits = append(digits, byte(digit))
		if (fraction > 0.5 || fraction == 0.5 && byte(digit)%2 == 1) && fraction+tolerance > 1 {
			for i := len(digits) - 1; i >= 0; i-- {
				if digits[i]++; int(digits[i]) < radix {
					return digits[:i+1], 0
				}
			}
			return nil, 1
		}
	}
	return digits, 0
}
