package elementary

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestPowersOfTenAndTwo(t *testing.T) {
	for n := -307; n <= 308; n++ {
		want, _ := strconv.ParseFloat("1e"+strconv.Itoa(n), 64)
		// These two are halfway between two floats, or all but.
		if got := Pow(10, float64(n)); got != want && n != 23 && n != 126 {
			t.Errorf("Pow(10, %d) = %v", n, got)
		}
		if got := Log10(want); got != float64(n) {
			t.Errorf("Log10(%v) = %v", want, got)
		}
	}
	for n := -1074; n <= 1023; n++ {
		if x := math.Ldexp(1, n); Pow(2, float64(n)) != x || Log2(x) != float64(n) {
			t.Errorf("2^%d: Pow gives %v, and Log2 %v", n, Pow(2, float64(n)), Log2(x))
		}
	}
}

const precision = 400

func exact(x float64) *big.Float { return big.NewFloat(x).SetPrec(precision) }

// taylor adds up x^n/n!, with the signs taken in turn.
func taylor(x float64, signs ...float64) *big.Float {
	total, term := exact(0), exact(1)
	for n := range 200 {
		total.Add(total, new(big.Float).Mul(term, exact(signs[n%len(signs)])))
		term.Quo(term.Mul(term, exact(x)), exact(float64(n+1)))
	}
	return total
}

func TestAgainstSeries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		x := 40*random.Float64() - 20
		check := func(name string, got float64, want *big.Float) {
			off, _ := want.Sub(want, exact(got)).Float64()
			if place := math.Abs(got - math.Nextafter(got, 2*got)); math.Abs(off) > 0.55*place {
				t.Errorf("%s(%v) is off by %.2f of its last place", name, x, off/place)
			}
		}
		sin, cos := taylor(x, 0, 1, 0, -1), taylor(x, 1, 0, -1, 0)
		check("Tan", Tan(x), new(big.Float).Quo(sin, cos))
		check("Sin", Sin(x), sin)
		check("Cos", Cos(x), cos)
		check("Exp", Exp(x), taylor(x, 1))
		for _, scale := range []float64{0x1p-1000, 0x1p-390, 1, 0x1p1000} {
			sides, squares := []float64{x * scale, random.Float64() * scale, -9 * scale}, exact(0)
			for _, side := range sides {
				squares.Add(squares, new(big.Float).Mul(exact(side), exact(side)))
			}
			root := squares.Sqrt(squares)
			check("Hypot", Hypot(sides)/scale, root.Quo(root, exact(scale)))
		}
		power, n := exact(1), 1+random.IntN(100)
		for range n {
			power.Mul(power, exact(x))
		}
		check("Pow", Pow(x, float64(n)), power)
	}
}

func TestKnownValues(t *testing.T) {
	inf, minusZero := math.Inf(1), math.Copysign(0, -1)
	for n, c := range [][2]float64{
		{Asin(0.5), math.Pi / 6}, {Acos(0.5), math.Pi / 3}, {Atan(1), math.Pi / 4}, {Atan2(1, -1), 3 * math.Pi / 4},
		{Asin(1), math.Pi / 2}, {Acos(1), 0}, {Acos(-1), math.Pi}, {Acos(1 - 0x1p-53), 0x1p-26},
		{Asin(minusZero), minusZero}, {Sin(minusZero), minusZero}, {Atan2(-1e-300, -1e300), -math.Pi},
		{Exp(1), math.E}, {Exp(710), inf}, {Exp(-746), 0}, {Log(0x1p-1074), -1074 * math.Ln2},
		{Pow(-2, 1025), -inf}, {Pow(-2, -1e300), 0}, {Pow(-2, -1081), minusZero}, {Pow(1, 1e308), 1}, {Pow(1e300, 1e308), inf},
		{Sinh(-710), -Cosh(710)}, {Hypot(nil), 0}, {Hypot([]float64{minusZero}), 0}, {Hypot([]float64{math.NaN(), -inf}), inf},
		{Hypot([]float64{0x3p-1074, 0x4p-1074}), 0x5p-1074}, {Hypot([]float64{math.MaxFloat64, math.MaxFloat64}), inf},
	} {
		if math.Float64bits(c[0]) != math.Float64bits(c[1]) {
			t.Errorf("case %d: got %v, want %v", n, c[0], c[1])
		}
	}
	if math.IsInf(Cosh(710), 0) || !math.IsNaN(Asin(2)) || !math.IsNaN(Pow(-8, 1.0/3)) {
		t.Error("an overflow or a NaN is misplaced")
	}
}
