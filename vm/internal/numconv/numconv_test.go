package numconv

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/headroom/headroom/vm/internal/chars"
)

var nan, inf, minusZero = math.NaN(), math.Inf(1), math.Copysign(0, -1)

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestFormats(t *testing.T) {
	type format = func([]byte, float64, int) []byte
	radix, fixed, exponential, precision := AppendRadix, AppendFixed, AppendExponential, AppendPrecision
	for _, c := range []struct {
		format format
		f      float64
		n      int
		want   string
	}{
		{radix, minusZero, 10, "0"}, {radix, nan, 10, "NaN"}, {radix, -inf, 2, "-Infinity"},
		{radix, 1e20, 10, "100000000000000000000"}, {radix, 1e21, 10, "1e+21"}, {radix, -12.5, 10, "-12.5"},
		{radix, 1e-6, 10, "0.000001"}, {radix, 1.5e-7, 10, "1.5e-7"}, {radix, 5e-324, 10, "5e-324"},
		{radix, -255.5, 16, "-ff.8"}, {radix, 1.0 / 3, 3, "0.1"}, {radix, 1 << 60, 32, "1000000000000"},
		{radix, -5e-324, 2, "-0." + strings.Repeat("0", MaxRadixLen-len("-0.1")) + "1"},
		{fixed, 0.5, 0, "1"}, {fixed, -2.5, 0, "-3"}, {fixed, 1.005, 2, "1.00"}, {fixed, 0.125, 2, "0.13"},
		{fixed, minusZero, 1, "0.0"}, {fixed, -1e-9, 1, "-0.0"}, {fixed, 1e21, 2, "1e+21"},
		{exponential, 0, 2, "0.00e+0"}, {exponential, 25, 0, "3e+1"}, {exponential, 995, 1, "1.0e+3"},
		{exponential, 0.00123, Shortest, "1.23e-3"}, {exponential, inf, 1, "Infinity"},
		{precision, 0, 3, "0.00"}, {precision, 1250, 2, "1.3e+3"}, {precision, 99.5, 2, "1.0e+2"},
		{precision, 1e-6, 2, "0.0000010"}, {precision, 1e-7, 1, "1e-7"}, {precision, 18, 1, "2e+1"},
	} {
		if got := string(c.format([]byte("="), c.f, c.n)); got != "="+c.want {
			t.Errorf("%v with %d gave %s, want %s", c.f, c.n, got, c.want)
		}
	}
}

func TestFixedRoundsAsRationalsDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		decimals := rapid.IntRange(0, 100).Draw(t, "decimals")
		f := math.Ldexp(float64(rapid.Int64Range(0, 1<<53).Draw(t, "mantissa")), -decimals-rapid.IntRange(0, 2).Draw(t, "shift"))
		if got, want := string(AppendFixed(nil, f, decimals)), new(big.Rat).SetFloat64(f).FloatString(decimals); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	})
}

func TestParsing(t *testing.T) {
	const halfway = "9007199254740993" // between 2^53 and the next double
	zeros := strings.Repeat("0", 5000)
	for _, c := range []struct {
		s                      string
		number, float, integer float64
	}{
		{"", 0, nan, nan}, {"\ufeff 12.5\u2028", 12.5, 12.5, 12}, {"-0", minusZero, minusZero, minusZero},
		{".", nan, nan, nan}, {"+.5", 0.5, 0.5, nan}, {"5.e1", 50, 50, 5}, {"1e+", nan, 1, 1}, {"1.2.3", nan, 1.2, 1},
		{"1_0", nan, 1, 1}, {"-Infinity", -inf, -inf, nan}, {"Infinity!", nan, inf, nan}, {"inf", nan, nan, nan},
		{"0xfF", 255, 0, 255}, {"-0x10", nan, minusZero, -16}, {"0x", nan, 0, nan}, {"0b11", 3, 0, 0}, {"0o8", nan, 0, 0},
		{"1e999", inf, inf, 1}, {"1e-99999999999999999999", 0, 0, 1}, {"1" + zeros + "e-5000", 1, 1, inf},
		{"0." + zeros + "7e5001", 7, 7, 0},
		{halfway + "." + zeros, 1 << 53, 1 << 53, 1 << 53}, {halfway + "." + zeros + "1", 1<<53 + 2, 1<<53 + 2, 1 << 53},
		{"0x2000000000000100000", 1 << 73, 0, 1 << 73}, {"0x2000000000000100001", 1<<73 + 1<<21, 0, 1<<73 + 1<<21},
	} {
		s := []byte(c.s)
		if n, f, i := StringToNumber(s, nil), ParseFloat(s, nil), ParseInt(s, 0, nil); !same(n, c.number) || !same(f, c.float) || !same(i, c.integer) {
			t.Errorf("%.40q gave %v, %v and %v", c.s, n, f, i)
		}
	}
	for radix, want := range map[int32]float64{-1: nan, 1: nan, 2: 2, 7: 7, 36: 1331, 37: nan} {
		if got := ParseInt("10Z", radix, nil); !same(got, want) {
			t.Errorf("radix %d gave %v", radix, got)
		}
	}
}

func TestEveryLongScanPolls(t *testing.T) {
	const strides = 4
	run := func(s string) string { return strings.Repeat(s, strides*chars.Stride+1) }
	number := func(s string, poll chars.Poll) { StringToNumber(s, poll) }
	float := func(s string, poll chars.Poll) { ParseFloat(s, poll) }
	integer := func(s string, poll chars.Poll) { ParseInt(s, 0, poll) }
	bigint := func(s string, poll chars.Poll) { IntegerLiteral(s, poll) }
	for _, c := range []struct {
		read   func(string, chars.Poll)
		s      string
		passes int
	}{
		{number, run(" "), 1}, {number, "1" + run("\u3000"), 1}, {number, run("1"), 1}, {number, "." + run("0"), 1},
		{number, "1e" + run("9"), 1}, {number, "0x" + run("0"), 2}, {float, run("\n") + run("7"), 2},
		{integer, run(" ") + run("1"), 3}, {integer, "0x" + run("f"), 1}, {bigint, run(" ") + run("0") + run(" "), 4},
	} {
		polls := 0
		if c.read(c.s, func() { polls++ }); polls != c.passes*strides {
			t.Errorf("%.9q polled %d times, want %d", c.s, polls, c.passes*strides)
		}
	}
}

func TestCanonical(t *testing.T) {
	for s, want := range map[string]bool{
		"0": true, "-0": true, "1.5": true, "1e+21": true, "NaN": true, "-Infinity": true,
		"": false, "01": false, "1.0": false, "1e21": false, "+1": false, "-": false, "Name": false, "length": false,
	} {
		if _, got := Canonical(s); got != want {
			t.Errorf("%q gave %v", s, got)
		}
	}
}

func TestEveryNumberRoundTripsAndWraps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := math.Ldexp(rapid.Float64Range(-1, 1).Draw(t, "fraction"), rapid.IntRange(-40, 120).Draw(t, "exponent"))
		text := Append(nil, f)
		if back, ok := Canonical(text); !ok || back != f || len(text) > MaxLen {
			t.Fatalf("%v was written %s", f, text)
		}
		whole, _ := big.NewFloat(f).Int(nil)
		if want := whole.Mod(whole, big.NewInt(1<<32)).Uint64(); uint64(ToUint32(f)) != want {
			t.Fatalf("%v wraps to %d, want %d", f, ToUint32(f), want)
		}
	})
	if ToInt32(nan) != 0 || ToInt32(-inf) != 0 || ToInt32(1<<31) != math.MinInt32 || ToInt32(-(1<<63+1<<11)) != -(1<<11) {
		t.Error("ToInt32 is wrong at an edge")
	}
}

func TestCommonConversionsAllocateNothing(t *testing.T) {
	dst, text := make([]byte, 0, 128), []byte("0.30000000000000004")
	if n := testing.AllocsPerRun(10, func() {
		f := StringToNumber(text, nil) + ParseInt(text, 10, nil)
		Canonical(text)
		AppendRadix(AppendPrecision(AppendExponential(AppendFixed(Append(dst, f), f, 2), f, 5), f, 20), f, 16)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
