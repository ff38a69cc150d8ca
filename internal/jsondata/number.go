package jsondata

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/headroom/headroom/internal/plain"
)

// A double holds every integer below exactIntegers, and is itself an integer from there up.
const exactIntegers = 1 << 53

// shortInteger is the most digits that a double always holds.
const shortInteger = 15

func (r *reader) number() error {
	text, err := r.numeral()
	if err != nil {
		return err
	}
	lost, err := Number(r.sink, text)
	if lost {
		r.warnf("the number %s is too small for a double, and becomes 0", excerpt(text))
	}
	return err
}

// Number gives a sink the value of a well-formed numeral, and reports whether
// it has become 0 for being too small.
func Number(sink plain.Sink, text []byte) (lost bool, err error) {
	if n, ok := shortNatural(text); ok {
		return false, sink.Float(float64(n))
	}
	f, _ := strconv.ParseFloat(string(text), 64) // It is well formed, and infinity is dealt with.
	switch {
	case math.Abs(f) >= exactIntegers:
		return false, largeNumber(sink, text, f)
	case f == 0:
		digits, _ := decimal(text)
		lost = digits != ""
	}
	return lost, sink.Float(f)
}

func shortNatural(text []byte) (n int64, ok bool) {
	if len(text) > shortInteger {
		return 0, false
	}
	for _, c := range text {
		if !isDigit(symbol(c)) {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, true
}

// largeNumber gives a number whose nearest double may be another integer than
// it is. It stays a double only if that is written with the same digits, so
// that a measurement such as 6.02e23 is a number and nothing is rounded.
func largeNumber(sink plain.Sink, text []byte, nearest float64) error {
	digits, exponent := decimal(text)
	shortest, scale := decimal(strconv.AppendFloat(nil, nearest, 'e', -1, 64))
	survives := shortest == digits && scale == exponent
	if nearest < 0 {
		digits = "-" + digits
	}
	switch {
	case exponent < 0 && math.IsInf(nearest, 0):
		return fmt.Errorf("the number %s is too large for a double, and is no integer", excerpt(text))
	case exponent < 0, survives && bytes.ContainsAny(text, ".eE"):
		return sink.Float(nearest)
	case int64(len(digits))+exponent > MaxNumber:
		return fmt.Errorf("the integer %s would be longer than the limit of %d characters", excerpt(text), MaxNumber)
	}
	digits += strings.Repeat("0", int(exponent))
	if survives && strconv.FormatFloat(nearest, 'f', 0, 64) == digits {
		return sink.Float(nearest)
	}
	n, _ := new(big.Int).SetString(digits, 10)
	return sink.BigInt(n)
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
