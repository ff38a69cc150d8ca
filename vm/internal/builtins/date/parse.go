package date

import (
	"math"
	"strings"
	"time"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// longestText is far more than any date takes, and keeps parsing short.
const longestText = 4096

func parseString(vm *js.VM, s js.Val) float64 {
	if len(vm.Bytes(s)) > longestText {
		return math.NaN()
	}
	return parse(vm.GoString(s))
}

// parse returns the time value of a text, or NaN.
func parse(text string) float64 {
	if r, ok := readISO(text); ok {
		return r.timeValue()
	}
	if r, ok := readLoose(text); ok && !strings.HasPrefix(text, "-000000") {
		return r.timeValue()
	}
	return math.NaN()
}

// A reading is what a text says.
type reading struct {
	fields
	hasOffset bool
	offset    float64 // in minutes ahead of UTC
}

func (r reading) timeValue() float64 {
	f := r.fields
	endsDay := f[hour] == 24 && f[minute]+f[second]+f[millisecond] == 0
	if f[month] < 0 || f[month] > 11 || f[day] < 1 || f[day] > 31 || f[hour] > 23 && !endsDay || f[minute] > 59 || f[second] > 59 {
		return math.NaN()
	}
	if !r.hasOffset {
		return local.join(f)
	}
	f[minute] -= r.offset
	return utc.join(f)
}

// A scanner is the rest of a text.
type scanner string

func (s *scanner) accept(set string) bool {
	if *s == "" || strings.IndexByte(set, (*s)[0]) < 0 {
		return false
	}
	*s = (*s)[1:]
	return true
}

func (s scanner) atDigit() bool { return s != "" && s[0]-'0' < 10 }

// number passes any digits, and returns their value and how many they were.
func (s *scanner) number() (n float64, digits int) {
	for ; s.atDigit(); *s = (*s)[1:] {
		n, digits = 10*n+float64((*s)[0]-'0'), digits+1
	}
	return n, digits
}

// fixed reads a number, and reports whether it had so many digits.
func (s *scanner) fixed(width int, into *float64) bool {
	n, digits := s.number()
	*into = n
	return digits == width
}

// fraction reads the digits after a point as milliseconds.
func (s *scanner) fraction(into *float64) bool {
	found := s.atDigit()
	for weight := 100; s.atDigit(); *s, weight = (*s)[1:], weight/10 {
		*into += float64(weight * int((*s)[0]-'0'))
	}
	return found
}

// sign passes a sign and returns 1 or -1, or else returns 0.
func (s *scanner) sign() float64 {
	switch {
	case s.accept("+"):
		return 1
	case s.accept("-"):
		return -1
	}
	return 0
}

// zoneOffset reads h, hh, hmm, hhmm or hh:mm as minutes.
func (s *scanner) zoneOffset() (minutes float64, ok bool) {
	hours, digits := s.number()
	if digits > 2 {
		hours, minutes = math.Floor(hours/100), math.Mod(hours, 100)
	} else if s.accept(":") {
		minutes, _ = s.number()
	}
	return 60*hours + minutes, digits > 0 && digits <= 4 && hours < 24 && minutes < 60
}

// readISO reads the language's own format.
func readISO(text string) (r reading, ok bool) {
	s, f := scanner(text), &r.fields
	if sign := s.sign(); sign == 0 {
		ok = s.fixed(4, &f[year])
	} else {
		ok = s.fixed(6, &f[year]) && (sign > 0 || f[year] > 0)
		f[year] *= sign
	}
	f[month], f[day] = 1, 1
	if s.accept("-") {
		ok = ok && s.fixed(2, &f[month]) && (!s.accept("-") || s.fixed(2, &f[day]))
	}
	f[month]--
	if !s.accept("Tt") {
		r.hasOffset = true // A date alone is in UTC.
		return r, ok && s == "" && f[month] < 12
	}
	ok = ok && s.fixed(2, &f[hour]) && s.accept(":") && s.fixed(2, &f[minute])
	if s.accept(":") {
		ok = ok && s.fixed(2, &f[second]) && (!s.accept(".") || s.fraction(&f[millisecond]))
	}
	if sign := s.sign(); sign != 0 {
		whole := len(s) >= len("hhmm")
		minutes, valid := s.zoneOffset()
		r.hasOffset, r.offset, ok = true, sign*minutes, ok && whole && valid
	} else {
		r.hasOffset = s.accept("Zz")
	}
	return r, ok && s == ""
}

// looseReader reads the forms that people and other programs write, such as
// "Tue, 5 Mar 2024 14:30 GMT+0100 (CET)", "March 5, 2024 2:30 PM" and "3/5/24".
type looseReader struct {
	scanner
	reading
	numbers    []float64 // of the date
	namedMonth time.Month
	hasTime    bool
	// isBefore is set for a year with a minus sign, and hasWholeYear for one of four digits or more.
	isBefore, hasWholeYear bool
}

func readLoose(text string) (reading, bool) {
	r := looseReader{scanner: scanner(strings.ToLower(text))}
	for afterSpace := false; r.scanner != ""; {
		first, size := chars.Decode(string(r.scanner))
		ok := true
		switch {
		case r.atDigit():
			ok = r.numeral()
		case isLetter(first):
			ok = r.word()
		case first == '(':
			r.skipComment()
		case (first == '+' || first == '-') && (r.hasTime || r.hasOffset):
			sign := r.sign()
			r.offset, ok = r.zoneOffset()
			r.hasOffset, r.offset = true, sign*r.offset
		default:
			r.scanner = r.scanner[size:]
			r.isBefore = r.isBefore || first == '-' && afterSpace && r.atDigit() && r.namedMonth != 0 && len(r.numbers) == 1
			ok = first != '+' && first != ')' || len(r.numbers) == 0
		}
		if afterSpace = first == ' '; !ok {
			return reading{}, false
		}
	}
	ok := r.settleDate()
	return r.reading, ok
}

func isLetter(r rune) bool { return r >= 'a' && r <= 'z' || r > 0x7f && !chars.IsSpace(r) }

func (r *looseReader) skipComment() {
	for depth := 0; r.scanner != ""; {
		if r.accept("(") {
			depth++
		} else if !r.accept(")") {
			r.scanner = r.scanner[1:]
		} else if depth--; depth == 0 {
			return
		}
	}
}

// numeral reads a number of the date, or the time of day.
func (r *looseReader) numeral() bool {
	n, digits := r.number()
	if !r.accept(":") {
		r.numbers, r.hasWholeYear = append(r.numbers, n), r.hasWholeYear || digits >= 4
		return len(r.numbers) <= 3
	}
	f, isFirst := &r.fields, !r.hasTime
	f[hour], r.hasTime = n, true
	if f[minute], _ = r.number(); r.accept(":") {
		if f[second], _ = r.number(); r.accept(".") {
			return r.fraction(&f[millisecond]) && isFirst
		}
	}
	return isFirst
}

func (r *looseReader) word() bool {
	end := strings.IndexFunc(string(r.scanner)+" ", func(c rune) bool { return !isLetter(c) })
	word := string(r.scanner[:end])
	r.scanner = r.scanner[end:]
	for m := time.January; m <= time.December && len(word) >= 3; m++ {
		if strings.EqualFold(word[:3], m.String()[:3]) {
			r.namedMonth = m
			return true
		}
	}
	hours, isZone := zoneHours(word)
	switch {
	case r.hasTime && (word == "am" || word == "pm"):
		h := r.fields[hour]
		if r.fields[hour] = math.Mod(h, 12); word == "pm" {
			r.fields[hour] += 12
		}
		return h <= 12
	case len(r.numbers) == 0 && !r.hasTime:
		return !r.atDigit() // Words before the first number, such as a weekday, say nothing.
	case isZone:
		r.hasOffset, r.offset = true, 60*hours
	}
	return isZone
}

// zoneHours returns the offset of one of the zones that RFC 2822 names.
func zoneHours(word string) (hours float64, ok bool) {
	if word == "z" || word == "ut" || word == "utc" || word == "gmt" {
		return 0, true
	}
	west := strings.IndexByte("ecmp", word[0])
	switch word[1:] {
	case "st":
		return float64(-5 - west), west >= 0
	case "dt":
		return float64(-4 - west), west >= 0
	}
	return 0, false
}

// settleDate decides which number is which. The year is first if that cannot be a day, and else last.
func (r *looseReader) settleDate() bool {
	if len(r.numbers) == 0 {
		return false
	}
	// Missing numbers are 1, and so a missing year is 2001, as in V8.
	n := [3]float64{1, 1, 1}
	copy(n[:], r.numbers)
	var y, m, d float64
	switch yearFirst := n[0] < 1 || n[0] > 31; {
	case r.namedMonth != 0 && yearFirst:
		y, m, d = n[0], float64(r.namedMonth), n[1]
	case r.namedMonth != 0:
		d, m, y = n[0], float64(r.namedMonth), n[1]
	case yearFirst:
		y, m, d = n[0], n[1], n[2]
	default:
		m, d, y = n[0], n[1], n[2]
	}
	switch {
	case r.isBefore:
		y = -y
	case r.hasWholeYear:
	case y < 50:
		y += 2000
	case y < 100:
		y += 1900
	}
	r.fields[year], r.fields[month], r.fields[day] = y, m-1, d
	return true
}
