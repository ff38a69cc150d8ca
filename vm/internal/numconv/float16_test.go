package numconv

import (
	"math"
	"testing"
)

func TestFloat16RoundsToNearestEven(t *testing.T) {
	check := func(f float64, want uint16) {
		t.Helper()
		if got, negated := Float16Bits(f), Float16Bits(-f); got != want || negated != want|halfSign {
			t.Fatalf("%x gives %#x and, negated, %#x; want %#x", f, got, negated, want)
		}
	}
	value := func(bits uint16) float64 {
		exponent, fraction := int(bits>>10), float64(bits&0x3ff)
		if exponent == 0 {
			return math.Ldexp(fraction, -24)
		}
		return math.Ldexp(1024+fraction, exponent-25)
	}
	for bits := range uint16(halfInfinity) {
		if got := Float16FromBits(bits | halfSign); math.Float64bits(got) != math.Float64bits(-value(bits)) {
			t.Fatalf("%#x is %x, want %x", bits|halfSign, got, -value(bits))
		}
		middle := (value(bits) + value(bits+1)) / 2
		check(value(bits), bits)
		check(math.Nextafter(middle, 0), bits)
		check(middle, bits+bits&1)
		check(math.Nextafter(middle, math.Inf(1)), bits+1)
	}
	check(math.MaxFloat64, halfInfinity)
	if !math.IsInf(Float16FromBits(halfInfinity), 1) || !math.IsNaN(Float16FromBits(Float16Bits(math.NaN()))) {
		t.Error("infinity or NaN is lost")
	}
}
