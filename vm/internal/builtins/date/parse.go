package date

import (
	"math"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

// longestText is far more than any date takes, and keeps parsing short.
const longestText = 4096

func parseString(vm *js.VM, s js.Val) float64 {
	if len(vm.Bytes(s)) > longestText {
		return math.NaN()
	}
	return parse(localOf(vm), vm.GoString(s))
}

// parse returns the time value of a text, or NaN.
func parse(local zone, text string) float64 {
	if r, ok := readISO(text); ok {
		return r.timeValue(local)
	}
	if r, ok := readLoose(text); ok && !strings.HasPrefix(text, "-000000") {
		return r.timeValue(local)
	}
	return math.NaN()
}

// A reading is what a text says.
type reading struct {
	fields
	hasOffset bool
	offset    float64 // in minutes ahead of UTC
}

func (r reading) timeValue(local zone) float64 {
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
