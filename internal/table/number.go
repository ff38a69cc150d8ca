package table

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// A notation is a way to write numbers. The zero one is JSON's.
type notation struct {
	comma     bool // the decimal mark is a comma
	thousands rune // what may come between groups of digits, or 0
	// loose allows spaces around a number, a plus, the typeset minus, leading
	// zeros, and no digit on one side of the decimal mark.
	loose bool
}

// notations are those of spreadsheets around the world, the likeliest first.
var notations = [...]notation{
	{loose: true}, {comma: true, loose: true},
	{thousands: ',', loose: true}, {comma: true, thousands: '.', loose: true},
	{thousands: ' ', loose: true}, {comma: true, thousands: ' ', loose: true}, {thousands: '\'', loose: true},
}

// isNumeric reports whether a cell is a number in any notation.
func isNumeric(cell string) bool {
	return slices.ContainsFunc(notations[:], func(n notation) bool { return n.accepts(cell) })
}

func (n notation) accepts(cell string) bool {
	_, ok := n.read(cell)
	return ok
}

func cutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return text[:n], text[n:]
}

// read returns the number in a cell, as JSON writes it.
func (n notation) read(cell string) (numeral string, ok bool) {
	rest, negative := cell, false
	if n.loose {
		rest = strings.Replace(strings.TrimSpace(rest), "\u2212", "-", 1)
	}
	if rest, negative = strings.CutPrefix(rest, "-"); n.loose && !negative {
		rest = strings.TrimPrefix(rest, "+")
	}
	whole, rest := n.cutWhole(rest)
	mark, fraction := ".", ""
	if n.comma {
		mark = ","
	}
	rest, marked := strings.CutPrefix(rest, mark)
	if marked {
		fraction, rest = cutDigits(rest)
	}
	switch {
	case whole == "" && fraction == "", rest != "" && !isExponent(rest):
		return "", false
	case !n.loose && (whole == "" || marked && fraction == "" || len(whole) > 1 && whole[0] == '0'):
		return "", false
	case n == notation{}:
		return cell, true
	}
	if numeral = strings.TrimLeft(whole, "0"); numeral == "" {
		numeral = "0"
	}
	if negative {
		numeral = "-" + numeral
	}
	if fraction != "" {
		numeral += "." + fraction
	}
	return numeral + rest, true
}

// cutWhole returns the digits before the decimal mark. Groups have three digits,
// or as in India two before the last.
func (n notation) cutWhole(text string) (digits, rest string) {
	first, after := cutDigits(text)
	if n.thousands == 0 || first == "" || len(first) > 3 || first[0] == '0' {
		return first, after
	}
	digits, rest = first, after
	for all, size := []byte(first), 0; ; {
		mark, length := utf8.DecodeRuneInString(after)
		var group string
		group, after = cutDigits(after[length:])
		if !n.partsGroups(mark) || len(group) != 3 && (len(group) != 2 || size == 3 || len(first) == 3) {
			if size == 3 {
				digits = string(all)
			}
			return digits, rest
		}
		if all, size = append(all, group...), len(group); size == 3 {
			rest = after
		}
	}
}

func (n notation) partsGroups(mark rune) bool {
	return mark == n.thousands || n.thousands == ' ' && strings.ContainsRune("\u00a0\u202f\u2009", mark) || n.thousands == '\'' && mark == '’'
}

func isExponent(text string) bool {
	if len(text) < 2 || text[0] != 'e' && text[0] != 'E' {
		return false
	}
	if text = text[1:]; text[0] == '+' || text[0] == '-' {
		text = text[1:]
	}
	digits, rest := cutDigits(text)
	return digits != "" && rest == ""
}

// hasLeadingZero reports whether a cell starts as a postcode or a telephone number does, and no quantity.
func hasLeadingZero(cell string) bool {
	digits, _ := cutDigits(strings.TrimSpace(cell))
	return len(digits) > 1 && digits[0] == '0'
}
