package numconv

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

const (
	// MaxLen is the most that [Append] appends.
	MaxLen = len("-0.0000012345678901234567")

	// Shortest asks [AppendExponential] for as many digits as tell f apart.
	Shortest = -1

	maxDigits  = 101 // that toExponential can ask for
	maxInteger = 1 << 53

	// Plain notation is for 10^minPlain <= |f| < 10^maxPlain.
	minPlain, maxPlain = -6, 21
)

// Append appends Number::toString(f, 10).
func Append(dst []byte, f float64) []byte {
	if math.Abs(f) <= maxInteger && float64(int64(f)) == f {
		return strconv.AppendInt(dst, int64(f), 10)
	}
	dst, f, finite := appendSign(dst, f)
	if !finite {
		return dst
	}
	var buffer [32]byte
	digits, exponent := significant(buffer[:0], f, Shortest)
	if exponent < minPlain || exponent >= maxPlain {
		return appendScientific(dst, digits, exponent)
	}
	return appendPlain(dst, digits, exponent)
}

// AppendFixed appends f.toFixed(decimals), for 0 to 100 decimals.
func AppendFixed(dst []byte, f float64, decimals int) []byte {
	if math.IsNaN(f) || math.Abs(f) >= 1e21 {
		return Append(dst, f)
	}
	dst, f, _ = appendSign(dst, f)
	dst = strconv.AppendFloat(dst, f, 'f', decimals, 64)
	if tiesDown(f, -decimals) {
		dst[len(dst)-1]++
	}
	return dst
}

// AppendExponential appends f.toExponential(decimals), for 0 to 100 decimals or
// [Shortest].
func AppendExponential(dst []byte, f float64, decimals int) []byte {
	dst, f, finite := appendSign(dst, f)
	if !finite {
		return dst
	}
	var buffer [maxDigits + len(".e+308")]byte
	digits, exponent := significant(buffer[:0], f, decimals)
	return appendScientific(dst, digits, exponent)
}

// AppendPrecision appends f.toPrecision(precision), for 1 to 100 digits.
func AppendPrecision(dst []byte, f float64, precision int) []byte {
	dst, f, finite := appendSign(dst, f)
	if !finite {
		return dst
	}
	var buffer [maxDigits + len(".e+308")]byte
	digits, exponent := significant(buffer[:0], f, precision-1)
	if exponent < minPlain || exponent >= precision {
		return appendScientific(dst, digits, exponent)
	}
	return appendPlain(dst, digits, exponent)
}

// appendSign also appends the rest of a number that is not finite.
func appendSign(dst []byte, f float64) (_ []byte, magnitude float64, finite bool) {
	if f < 0 {
		dst = append(dst, '-')
	}
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...), f, false
	case math.IsInf(f, 0):
		return append(dst, infinity...), f, false
	}
	return dst, math.Abs(f), true
}

// significant returns the digits of f >= 0, rounded to one and the given number
// more, and the power of ten that the first stands for.
func significant(buffer []byte, f float64, decimals int) (digits []byte, exponent int) {
	text := strconv.AppendFloat(buffer, f, 'e', decimals, 64)
	e := bytes.LastIndexByte(text, 'e')
	for _, c := range text[e+len("e+"):] {
		exponent = exponent*10 + int(c-'0')
	}
	if text[e+1] == '-' {
		exponent = -exponent
	}
	if digits = text[:e]; e > 1 {
		digits = text[1:e]
		digits[0] = text[0] // over the point
	}
	if decimals != Shortest && tiesDown(f, exponent-decimals) {
		digits[len(digits)-1]++
	}
	return digits, exponent
}

// tiesDown reports whether f >= 0 is halfway between two multiples of 10^place
// of which the lower is even. Only there does strconv round down and ECMAScript
// up, and adding one to an even digit never carries.
func tiesDown(f float64, place int) bool {
	// Such an f is (4k+1) × 5^place × 2^(place-1), and powers of 5 are 1 modulo 4.
	mantissa, exponent := decompose(f)
	zeros := bits.TrailingZeros64(mantissa)
	if mantissa >>= zeros; exponent+zeros != place-1 || mantissa%4 != 1 {
		return false
	}
	for range place {
		if mantissa%5 != 0 {
			return false
		}
		mantissa /= 5
	}
	return true
}

func appendScientific(dst, digits []byte, exponent int) []byte {
	dst = append(appendPlain(dst, digits, 0), 'e')
	if exponent >= 0 {
		dst = append(dst, '+')
	}
	return strconv.AppendInt(dst, int64(exponent), 10)
}

func appendPlain(dst, digits []byte, exponent int) []byte {
	switch whole := exponent + 1; {
	case whole <= 0:
		return append(appendZeros(append(dst, "0."...), -whole), digits...)
	case whole >= len(digits):
		return appendZeros(append(dst, digits...), whole-len(digits))
	default:
		return append(append(append(dst, digits[:whole]...), '.'), digits[whole:]...)
	}
}

func appendZeros(dst []byte, n int) []byte {
	for range n {
		dst = append(dst, '0')
	}
	return dst
}
