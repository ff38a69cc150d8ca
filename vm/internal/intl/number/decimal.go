// Package number formats numbers by CLDR's patterns, and finds their plural categories.
package number

import (
	"math"
	"strconv"
	"strings"
)

// A Decimal is an Intl mathematical value: 0.digits × 10^point, or NaN or an infinity.
type Decimal struct {
	// digits has no zero at either end, so it is empty for 0.
	digits          string
	point           int
	negative        bool
	isNaN, infinite bool
}

// FromFloat returns the shortest decimal that reads back as f. So 1.005 rounds up to 1.01, as it is written.
func FromFloat(f float64) Decimal {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return Decimal{isNaN: math.IsNaN(f), infinite: !math.IsNaN(f), negative: f < 0}
	}
	return Parse(strconv.FormatFloat(f, 'e', -1, 64))
}

// Parse reads a valid decimal literal, which may have a sign, a point and an exponent.
func Parse(text string) Decimal {
	d := Decimal{negative: strings.HasPrefix(text, "-")}
	text = strings.TrimLeft(text, "+-")
	if e := strings.IndexAny(text, "eE"); e >= 0 {
		d.point, _ = strconv.Atoi(text[e+1:])
		text = text[:e]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	d.digits = strings.TrimLeft(whole+fraction, "0")
	d.point += len(d.digits) - len(fraction)
	return d.trimmed()
}

func (d Decimal) trimmed() Decimal {
	if d.digits = strings.TrimRight(d.digits, "0"); d.digits == "" {
		d.point = 0
	}
	return d
}

// IsNaN reports whether d is not a number.
func (d Decimal) IsNaN() bool { return d.isNaN }

func (d Decimal) isFinite() bool { return !d.isNaN && !d.infinite }
func (d Decimal) isZero() bool   { return d.isFinite() && d.digits == "" }

// magnitude returns the power of ten of the first digit.
func (d Decimal) magnitude() int {
	if d.digits == "" {
		return 0
	}
	return d.point - 1
}

func (d Decimal) shifted(places int) Decimal {
	d.point += places
	return d.trimmed()
}

// span returns the digits for the powers of ten below high, down to low.
func (d Decimal) span(high, low int) string {
	from, to := d.point-high, d.point-low
	if from >= 0 && to <= len(d.digits) {
		return d.digits[from:to]
	}
	text := make([]byte, high-low)
	for n := range text {
		if text[n] = '0'; from+n >= 0 && from+n < len(d.digits) {
			text[n] = d.digits[from+n]
		}
	}
	return string(text)
}

// rounded returns d as a multiple of increment × 10^place.
func (d Decimal) rounded(place, increment int, mode string) Decimal {
	if d.point-len(d.digits) >= place && increment == 1 || d.digits == "" {
		return d
	}
	// Twice any increment divides 10^window, so so many digits decide the remainder and the parity of the quotient.
	const window = 5
	high := max(d.point, place+window) + 1
	units := []byte(d.span(high, place))
	last, _ := strconv.Atoi(string(units[len(units)-window:]))
	remainder, next, beyond := last%increment, int(d.span(place, place-1)[0]-'0'), d.point-len(d.digits) < place-1
	// The excess over the multiple below, in twentieths of a unit. It is odd if that is not exact.
	excess := 20*remainder + 2*next
	if beyond {
		excess++
	}
	carry := -remainder
	if excess > 0 && roundsAway(mode, d.negative, excess-10*increment, last/increment%2 == 1) {
		carry += increment
	}
	carry += last
	for n := len(units) - 1; n >= 0; n-- {
		if n < len(units)-window {
			carry += int(units[n] - '0')
		}
		units[n], carry = byte('0'+carry%10), carry/10
	}
	d.digits = strings.TrimLeft(string(units), "0")
	d.point = place + len(d.digits)
	return d.trimmed()
}

// roundsAway is ApplyUnsignedRoundingMode. It reports whether a value between two multiples goes away from zero.
func roundsAway(mode string, negative bool, pastHalf int, lowerIsOdd bool) bool {
	if strings.HasPrefix(mode, "half") && pastHalf != 0 {
		return pastHalf > 0
	}
	switch mode {
	case "ceil", "halfCeil":
		return !negative
	case "floor", "halfFloor":
		return negative
	case "trunc", "halfTrunc":
		return false
	case "halfEven":
		return lowerIsOdd
	}
	return true
}

// Rounding has the slots that SetNumberFormatDigitOptions sets.
type Rounding struct {
	MinInteger int `json:"i,omitempty"`
	// The fraction digits count unless there are significant digits and the priority is "auto".
	MinFraction    int    `json:"f,omitempty"`
	MaxFraction    int    `json:"F,omitempty"`
	MinSignificant int    `json:"s,omitempty"`
	MaxSignificant int    `json:"S,omitempty"`
	Increment      int    `json:"by,omitempty"`
	Mode           string `json:"mode,omitempty"`
	Priority       string `json:"priority,omitempty"`
	StripIfInteger bool   `json:"strip,omitempty"`
}

// UsesFraction reports whether the fraction digits count.
func (r *Rounding) UsesFraction() bool { return r.MaxSignificant == 0 || r.Priority != "auto" }

// A figure is a rounded number and the count of fraction digits that it shows.
type figure struct {
	Decimal
	fraction int
}

// apply is FormatNumericToString, for a finite number.
func (r *Rounding) apply(d Decimal) figure {
	f := figure{d.rounded(-r.MaxFraction, r.Increment, r.Mode), r.MinFraction}
	if r.MaxSignificant > 0 {
		precise := d.rounded(d.magnitude()-r.MaxSignificant+1, 1, r.Mode)
		isFiner := precise.magnitude()-r.MaxSignificant+1 <= -r.MaxFraction
		if r.Priority == "auto" || isFiner == (r.Priority == "morePrecision") {
			f = figure{precise, r.MinSignificant - 1 - precise.magnitude()}
		}
	}
	if f.fraction = max(f.fraction, len(f.digits)-f.point, 0); r.StripIfInteger && len(f.digits) <= f.point {
		f.fraction = 0
	}
	return f
}
