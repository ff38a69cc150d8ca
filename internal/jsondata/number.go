package jsondata

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

// A double holds every integer below exactIntegers, and is itself an integer from there up.
const exactIntegers = 1 << 53

// shortInteger is the most digits that always fit in a Value.
const shortInteger = 8

func (r *reader) number() (Value, error) {
	text, err := r.numeral()
	if err != nil {
		return 0, err
	}
	if n, ok := shortNatural(text); ok {
		return models.Int(n), nil
	}
	f, _ := strconv.ParseFloat(string(text), 64) // It is well formed, and infinity is dealt with.
	switch {
	case math.Abs(f) >= exactIntegers:
		return r.largeNumber(text, f)
	case f == 0:
		if digits, _ := decimal(text); digits != "" {
			r.warnf("the number %s is too small for a double, and becomes 0", excerpt(text))
		}
	}
	return r.double(f)
}

func shortNatural(text []byte) (n int, ok bool) {
	if len(text) > shortInteger {
		return 0, false
	}
	for _, c := range text {
		if !isDigit(symbol(c)) {
			return 0, false
		}
		n = 10*n + int(c-'0')
	}
	return n, true
}

func (r *reader) double(f float64) (Value, error) {
	if v, found := r.doubles[math.Float64bits(f)]; found {
		return r.heap.Retain(v), nil
	}
	v, err := r.heap.NewNumber(f)
	if err == nil && v.IsRef() {
		r.doubles.keep(r.heap, math.Float64bits(f), v)
	}
	return v, err
}

// largeNumber returns a number whose nearest double may be another integer than
// it is. It stays a double only if that is written with the same digits, so
// that a measurement such as 6.02e23 is a number and nothing is rounded.
func (r *reader) largeNumber(text []byte, nearest float64) (Value, error) {
	digits, exponent := decimal(text)
	shortest, scale := decimal(strconv.AppendFloat(nil, nearest, 'e', -1, 64))
	survives := shortest == digits && scale == exponent
	if nearest < 0 {
		digits = "-" + digits
	}
	switch {
	case exponent < 0 && math.IsInf(nearest, 0):
		return 0, fmt.Errorf("the number %s is too large for a double, and is no integer", excerpt(text))
	case exponent < 0, survives && bytes.ContainsAny(text, ".eE"):
		return r.double(nearest)
	case int64(len(digits))+exponent > MaxNumber:
		return 0, fmt.Errorf("the integer %s would be longer than the limit of %d characters", excerpt(text), MaxNumber)
	}
	digits += strings.Repeat("0", int(exponent))
	if survives && strconv.FormatFloat(nearest, 'f', 0, 64) == digits {
		return r.double(nearest)
	}
	return r.reuseText(r.bigints, []byte(digits), func(heap *objects.Heap, digits string) (Value, error) {
		n, _ := new(big.Int).SetString(digits, 10)
		return heap.NewBigInt(n)
	})
}

// decimal returns the magnitude of a numeral as digits, with no zero at either
// end, times a power of ten.
func decimal(text []byte) (digits string, exponent int64) {
	if at := bytes.IndexAny(text, "eE"); at >= 0 {
		exponent, _ = strconv.ParseInt(string(text[at+1:]), 10, 32) // Out of range, it gives the nearest.
		text = text[:at]
	}
	whole, fraction, _ := strings.Cut(string(text), ".")
	all := strings.TrimLeft(whole+fraction, "-0")
	digits = strings.TrimRight(all, "0")
	return digits, exponent + int64(len(all)-len(digits)-len(fraction))
}

// numeral reads the text of a number, which lasts until the window moves.
func (s *scanner) numeral() ([]byte, error) {
	if s.peek() == '-' {
		s.at++
	}
	if s.peek() != '0' {
		if err := s.digits("a digit after '-'"); err != nil {
			return nil, err
		}
	} else if s.at++; isDigit(s.peek()) {
		return nil, errors.New("a JSON number has no leading zeros: drop them, or put it in quotes")
	}
	if s.peek() == '.' {
		s.at++
		if err := s.digits("a digit after the decimal point"); err != nil {
			return nil, err
		}
	}
	if c := s.peek(); c == 'e' || c == 'E' {
		if s.at++; s.peek() == '+' || s.peek() == '-' {
			s.at++
		}
		if err := s.digits("the digits of an exponent"); err != nil {
			return nil, err
		}
	}
	return s.buffer[s.start:s.at], nil
}

func (s *scanner) digits(wanted string) error {
	if !isDigit(s.peek()) {
		return s.unexpected(wanted)
	}
	for isDigit(s.peek()) {
		if s.at++; s.at-s.start > MaxNumber {
			return fmt.Errorf("the number is longer than the limit of %d characters", MaxNumber)
		}
	}
	return nil
}
