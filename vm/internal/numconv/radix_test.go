package numconv

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func power(radix, n int) *big.Rat {
	p := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(int64(radix)), big.NewInt(int64(max(n, -n))), nil))
	if n < 0 {
		p.Inv(p)
	}
	return p
}

// checkShortest reads a numeral back exactly, and tries the other numerals around it.
func checkShortest(t *testing.T, f float64, radix int) {
	t.Helper()
	text := string(AppendRadix(nil, f, radix))
	whole, fraction, hasPoint := strings.Cut(text, ".")
	digits := strings.TrimRight(whole+fraction, "0")
	count, ok := new(big.Int).SetString(digits, radix)
	if !ok || whole == "" || len(whole) > 1 && whole[0] == '0' || hasPoint && strings.Trim(fraction, "0") == "" ||
		strings.HasSuffix(fraction, "0") || len(text) >= MaxRadixLen {
		t.Fatalf("%x in radix %d is spelled %s", f, radix, text)
	}
	place := len(whole) - len(digits)
	try := func(count *big.Int, plus int64, place int) (readsBack bool, off *big.Rat) {
		value := new(big.Rat).SetInt(new(big.Int).Add(count, big.NewInt(plus)))
		nearest, _ := value.Mul(value, power(radix, place)).Float64()
		return nearest == f, value.Abs(value.Sub(value, new(big.Rat).SetFloat64(f)))
	}
	readsBack, off := try(count, 0, place)
	if !readsBack {
		t.Fatalf("%x in radix %d: %s reads back as another number", f, radix, text)
	}
	// What reads back is an interval, so if any shorter numeral is in it, one of those next to this one is.
	for plus := range int64(2) {
		if shorter, _ := try(new(big.Int).Quo(count, big.NewInt(int64(radix))), plus, place+1); shorter {
			t.Fatalf("%x in radix %d: %s is not the shortest", f, radix, text)
		}
		if also, otherOff := try(count, 2*plus-1, place); also && otherOff.Cmp(off) < 0 {
			t.Fatalf("%x in radix %d: %s is not the nearest", f, radix, text)
		}
	}
	if !hasPoint && ParseInt(text, int32(radix), nil) != f {
		t.Fatalf("%x in radix %d: parseInt does not read %s back", f, radix, text)
	}
}

func TestRadixDigitsAreShortest(t *testing.T) {
	random, rounds := rand.New(rand.NewPCG(3, 4)), 30
	if testing.Short() {
		rounds = 3
	}
	for radix := 2; radix <= maxRadix; radix++ {
		if radix == 10 {
			continue
		}
		numbers := []float64{0x1p-1074, 0x2p-1074, 0x1p-1022, 0x1p-1021, 0.1, 0.5, 1, 1 / float64(radix), 1 << 53, 1 << 64, 1e21, math.MaxFloat64}
		for range rounds {
			ofRadix, _ := power(radix, random.IntN(380)-190).Float64()
			numbers = append(numbers, ofRadix, random.Float64(), float64(random.Uint64()>>random.IntN(14)), math.Ldexp(1, random.IntN(2098)-1074),
				math.Float64frombits(random.Uint64N(0x7ff<<52)), math.Float64frombits(random.Uint64()>>(12+random.IntN(52))))
		}
		for _, f := range numbers {
			for _, near := range []float64{math.Nextafter(f, 0), f, math.Nextafter(f, math.MaxFloat64)} {
				if near > 0 {
					checkShortest(t, near, radix)
				}
			}
		}
	}
}

// Package strconv finds the shortest decimal digits in another way.
func TestShortestMultipleAgreesInDecimal(t *testing.T) {
	for exponent := -1074; exponent <= 1023; exponent++ {
		f := math.Ldexp(1.1, exponent)
		count, place := shortestMultiple(f, 10)
		digits := new(big.Int).SetUint64(count).String()
		if want, first := significant(nil, f, Shortest); digits != string(want) || place+len(digits)-1 != first {
			t.Errorf("%v is %se%d", f, digits, place)
		}
	}
}

func TestParseIntRoundsOnce(t *testing.T) {
	for radix := 2; radix <= maxRadix; radix++ {
		for _, shift := range []uint{0, 10, 11, 70, 970, 971} {
			halfway := new(big.Int).Lsh(big.NewInt(1<<53+1), shift)
			for plus, want := range []float64{0x1p53, 0x1p53 + 2} {
				text := "00" + strings.ToUpper(new(big.Int).Add(halfway, big.NewInt(int64(plus))).Text(radix))
				if got := ParseInt(text, int32(radix), nil); got != math.Ldexp(want, int(shift)) {
					t.Errorf("%s in radix %d is %x", text, radix, got)
				}
			}
		}
	}
}
