package syntax

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/chars"
)

const (
	notDigit = 16
	// exactDigits decimal digits always fit in the 53 bits of a float64.
	exactDigits = 15
)

func digitValue(c byte) uint8 {
	switch {
	case isDigit(c):
		return c - '0'
	case 'a' <= c|0x20 && c|0x20 <= 'f':
		return c | 0x20 - 'a' + 10
	}
	return notDigit
}

func (l *lexer) scanNumber() {
	t, start := &l.tok, l.off
	t.kind, t.radix = tNumber, 10
	if l.src[start] == '0' {
		switch c := l.at(start + 1); {
		case c|0x20 == 'x':
			t.radix = 16
		case c|0x20 == 'o':
			t.radix = 8
		case c|0x20 == 'b':
			t.radix = 2
		case isDigit(c), c == '_':
			t.sloppy = true
		}
	}
	if t.radix != 10 {
		start += 2
		l.off = start
	}
	if t.radix != 10 || l.src[start] != '.' {
		l.scanDigits(t.radix)
	}
	integerEnd := l.off
	if t.sloppy {
		integer := l.src[start:integerEnd]
		if strings.Contains(integer, "_") || l.at(l.off) == 'n' {
			l.fail(t.start, "a number with a leading 0 cannot have a '_' or be a BigInt")
		}
		if !strings.ContainsAny(integer, "89") {
			t.radix = 8
		}
	}
	if t.radix == 10 {
		l.scanFractionAndExponent()
	}
	digits, isInteger := l.withoutSeparators(l.src[start:l.off]), l.off == integerEnd
	switch {
	case isInteger && l.skip('n'):
		t.kind, t.text = tBigInt, digits
	case t.radix != 10:
		t.number = binaryValue(digits, t.radix)
	case isInteger && len(digits) <= exactDigits:
		t.number = 0
		for i := range len(digits) {
			t.number = t.number*10 + float64(digits[i]-'0')
		}
	default:
		// The only error left is that of range, which comes with the infinity that is wanted.
		t.number, _ = strconv.ParseFloat(digits, 64)
	}
	if r, _ := l.runeAt(l.off); r == '\\' || isDigit(l.at(l.off)) || chars.IsNameStart(r) {
		l.fail(Pos(l.off), "a number cannot be directly followed by '%c'", r)
	}
}

func (l *lexer) scanFractionAndExponent() {
	if l.skip('.') && isDigit(l.at(l.off)) {
		l.scanDigits(10)
	}
	if l.skip('e') || l.skip('E') {
		if !l.skip('+') {
			l.skip('-')
		}
		l.scanDigits(10)
	}
}

// scanDigits passes one or more digits, and single separators between them.
func (l *lexer) scanDigits(radix uint8) {
	for {
		if digitValue(l.at(l.off)) >= radix {
			l.fail(Pos(l.off), "expected a digit in base %d", radix)
		}
		for digitValue(l.at(l.off)) < radix {
			l.off++
		}
		if !l.skip('_') {
			return
		}
	}
}

func (l *lexer) withoutSeparators(digits string) string {
	if !strings.Contains(digits, "_") {
		return digits
	}
	l.meter.Charge(len(digits))
	return strings.ReplaceAll(digits, "_", "")
}

// binaryValue rounds digits, in a radix that is a power of two, to the nearest float64.
func binaryValue(digits string, radix uint8) float64 {
	const pastInfinity = 2048
	width := bits.TrailingZeros8(radix)
	var mantissa uint64
	exponent := 0
	for i := range len(digits) {
		digit := uint64(digitValue(digits[i]))
		if bits.LeadingZeros64(mantissa) > width {
			mantissa = mantissa<<width | digit
			continue
		}
		// Digits this far down matter only in breaking a tie.
		mantissa |= min(digit, 1)
		exponent = min(exponent+width, pastInfinity)
	}
	return math.Ldexp(float64(mantissa), exponent)
}
