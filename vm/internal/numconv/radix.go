package numconv

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

const (
	maxRadix = 36

	// MaxRadixLen is the most that [AppendRadix] appends.
	MaxRadixLen = len("-0.") + 1074
)

// AppendRadix appends Number::toString(f, radix), for a radix from 2 to 36: the fewest
// significant digits that read back as f, and of those the nearest to it. Only radix 10 has exponents.
func AppendRadix(dst []byte, f float64, radix int) []byte {
	switch {
	case radix == 10:
		return Append(dst, f)
	case math.Abs(f) < maxInteger && float64(int64(f)) == f:
		return strconv.AppendInt(dst, int64(f), radix)
	}
	dst, f, finite := appendSign(dst, f)
	if !finite {
		return dst
	}
	find := shortestMultiple
	if radix&(radix-1) == 0 {
		find = exactMultiple
	}
	count, place := find(f, uint64(radix))
	var buffer [64]byte
	digits := strconv.AppendUint(buffer[:0], count, radix)
	return appendPlain(dst, digits, place+len(digits)-1)
}

// exactMultiple is shortestMultiple for a power of two. There a numeral with fewer
// digits than f has is itself a double, and so cannot read back as f.
func exactMultiple(f float64, radix uint64) (count uint64, place int) {
	mantissa, exponent := decompose(f)
	zeros, digitBits := bits.TrailingZeros64(mantissa), bits.TrailingZeros64(radix)
	exponent += zeros
	spare := (exponent%digitBits + digitBits) % digitBits
	return mantissa >> zeros << spare, (exponent - spare) / digitBits
}

// shortestMultiple returns the count × radix^place that rounds to f > 0 and has the highest place.
//
// The numbers that round to f are an interval. This measures that in a unit so small that it
// holds a whole number of units, and then takes larger units for as long as it still does.
func shortestMultiple(f float64, radix uint64) (count uint64, place int) {
	// In quarters of f's last bit, the interval reaches halfway to each neighbour.
	// The neighbour below a power of two is nearer, unless it is subnormal.
	mantissa, exponent := decompose(f)
	middle := 4 * mantissa
	from, to := middle-2, middle+2
	if mantissa == 1<<fractionBits && f > 0x1p-1022 {
		from++
	}
	// The unit is at most 2 quarters, give or take the error of the logarithm, and the interval is at
	// least 3. It is also over 2/radix quarters, so twice the middle is under 2^62 units.
	place = int(math.Floor(float64(exponent-1) / math.Log2(float64(radix))))
	inUnits := func(quarters uint64) (uint64, bool) { return scaled(quarters, exponent-2, radix, -place) }
	low, startsAtLow := inUnits(from)
	high, endsAtHigh := inUnits(to)
	twice, isExact := inUnits(2 * middle)

	// A tie rounds to the even mantissa, so only that has the ends of its interval.
	hasEnds := mantissa%2 == 0
	if !startsAtLow || !hasEnds {
		low++
	}
	if endsAtHigh && !hasEnds {
		high--
	}
	for (low+radix-1)/radix <= high/radix {
		isExact = isExact && twice%radix == 0
		low, high, twice, place = (low+radix-1)/radix, high/radix, twice/radix, place+1
	}
	if count = (twice + 1) / 2; isExact && twice%4 == 1 {
		count-- // f is halfway between two counts, and the language asks for the even one.
	}
	return min(max(count, low), high), place
}

// scaled returns the whole part of n × 2^twos × radix^power, which must fit, and whether that is all of it.
func scaled(n uint64, twos int, radix uint64, power int) (whole uint64, exact bool) {
	// For the fractions that scripts mostly have, such as random ones, 128 bits are enough.
	factor, left := uint64(1), power
	for ; left > 0 && factor <= math.MaxUint64/maxRadix; left-- {
		factor *= radix
	}
	if shift := -twos; left == 0 && shift > 0 && shift <= 64 {
		high, low := bits.Mul64(n, factor)
		return high<<(64-shift) | low>>shift, low<<(64-shift) == 0
	}
	side := func(twos, power int) *big.Int {
		x := new(big.Int).Exp(new(big.Int).SetUint64(radix), big.NewInt(int64(max(power, 0))), nil)
		return x.Lsh(x, uint(max(twos, 0)))
	}
	above, below := side(twos, power), side(-twos, -power)
	quotient, rest := above.QuoRem(above.Mul(above, new(big.Int).SetUint64(n)), below, new(big.Int))
	return quotient.Uint64(), rest.Sign() == 0
}
