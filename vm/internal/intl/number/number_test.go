package number

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

func rational(d Decimal) *big.Rat {
	r, _ := new(big.Rat).SetString(fmt.Sprintf("0.%s0e%d", d.digits, d.point))
	return r
}

// FuzzRounding checks the arithmetic on digits against that of math/big.
func FuzzRounding(f *testing.F) {
	f.Add(uint64(1325), int8(-3), uint8(2), uint8(2))
	f.Add(uint64(99999995), int8(-1), uint8(0), uint8(0))
	f.Add(uint64(7500), int8(0), uint8(0), uint8(7))
	f.Fuzz(func(t *testing.T, digits uint64, exponent int8, places, choice uint8) {
		increment := []int{1, 2, 5, 25, 200, 2000, 2500, 5000}[choice%8]
		literal := fmt.Sprint(digits, "e", exponent)
		exact, _ := new(big.Rat).SetString(literal)
		step, _ := new(big.Rat).SetString(fmt.Sprint(increment, "e-", places))
		steps := exact.Quo(exact, step)
		below, rest := new(big.Int).QuoRem(steps.Num(), steps.Denom(), new(big.Int))
		half := new(big.Int).Lsh(rest, 1).Cmp(steps.Denom())
		for mode, up := range map[string]bool{
			"trunc": false, "expand": rest.Sign() > 0, "halfExpand": half >= 0, "halfTrunc": half > 0, "halfEven": half > 0 || half == 0 && below.Bit(0) == 1,
		} {
			want := new(big.Rat).SetInt(below)
			if up {
				want.Add(want, big.NewRat(1, 1))
			}
			if got := rational(Parse(literal).rounded(-int(places), increment, mode)); got.Cmp(want.Mul(want, step)) != 0 {
				t.Errorf("%s to %v by %s is %v, want %v", literal, step, mode, got, want)
			}
		}
	})
}

func TestEveryLocaleHasItsPatterns(t *testing.T) {
	for id := range cldr.Locales() {
		for _, style := range []string{"percent", "currency", "unit"} {
			for _, notation := range []string{"standard", "compact"} {
				o := Plain(id, cldr.Of(id, "numbers").Get("defaultNumberingSystem"))
				o.Style, o.Notation, o.CompactDisplay = style, notation, "long"
				switch style {
				case "currency":
					o.Currency, o.CurrencyDisplay, o.CurrencySign = "EUR", "symbol", "accounting"
				case "unit":
					o.Unit, o.UnitDisplay = "byte-per-acre", "long"
				}
				f := New(o)
				if text := f.Range(FromFloat(-7e6), FromFloat(7)).String(); strings.Count(text, f.digits.Spell("7")) != 2 || strings.ContainsAny(text, "{}#¤") {
					t.Errorf("%s, %s, %s: %q", id, style, notation, text)
				}
			}
		}
	}
}
