package date

import (
	"math"
	"strings"
	"time"
	"unicode"
)

// usualYear is that of a date that gives none. It is the year that scripts get from other engines.
const usualYear = 2001

// readLoose reads the forms that people and other programs write, such as "Tue, 5 Mar 2024
// 14:30 GMT+0100 (CET)", "March 5, 2024 2:30 PM" and "3/5/24". It cuts out the comments, the
// zone and the time of day, wherever they stand. What is left must have the shape of a date.
func readLoose(text string) (r reading, ok bool) {
	text, ok = r.cutZone(withoutComments(strings.ToLower(text)))
	if ok {
		text, ok = r.cutClock(text)
	}
	ok = ok && r.readDate(text)
	return r, ok
}

// withoutComments drops what is in parentheses, which nest as in RFC 2822.
func withoutComments(text string) string {
	depth := 0
	return strings.Map(func(c rune) rune {
		switch {
		case c == '(':
			depth++
		case c == ')' && depth > 0:
			depth--
		case depth == 0:
			return c
		}
		return ' '
	}, text)
}

// run passes the characters that belong, and returns them.
func (s *scanner) run(belongs func(rune) bool) string {
	rest := strings.TrimLeftFunc(string(*s), belongs)
	passed := (*s)[:len(*s)-len(rest)]
	*s = scanner(rest)
	return string(passed)
}

func isDigit(c rune) bool { return c >= '0' && c <= '9' }

func isNoLetter(c rune) bool { return !unicode.IsLetter(c) }

// cutZone reads the name of a zone and any offset after it, and returns the rest of the text.
func (r *reading) cutZone(text string) (rest string, ok bool) {
	s := scanner(text)
	s.run(func(c rune) bool { return !isDigit(c) }) // A date does not begin with its zone.
	for s.run(isNoLetter); s != ""; s.run(isNoLetter) {
		before := text[:len(text)-len(s)]
		if hours, isZone := zoneHours(s.run(unicode.IsLetter)); isZone {
			r.hasOffset, r.offset = true, 60*hours
			ok = r.readOffset(&s)
			return before + " " + string(s), ok
		}
	}
	return text, true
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

// readOffset reads a signed offset from UTC, if one is next.
func (r *reading) readOffset(s *scanner) bool {
	s.run(unicode.IsSpace)
	sign := s.sign()
	if sign == 0 {
		return true
	}
	minutes, ok := s.zoneOffset()
	r.hasOffset, r.offset = true, sign*minutes
	return ok
}

// cutClock reads h:mm[:ss[.fff]] [am|pm] [offset], and returns the rest of the text.
func (r *reading) cutClock(text string) (rest string, ok bool) {
	colon := 1
	for colon < len(text) && (text[colon] != ':' || !isDigit(rune(text[colon-1]))) {
		colon++
	}
	if colon >= len(text) {
		return text, true
	}
	before := strings.TrimRightFunc(text[:colon], isDigit)
	s, f := scanner(text[len(before):]), &r.fields
	f[hour], _ = s.number()
	for part := minute; part <= second && s.accept(":"); part++ {
		f[part], _ = s.number()
		if part == second && s.accept(".:") && !s.fraction(&f[millisecond]) {
			return "", false
		}
	}
	s.run(unicode.IsSpace)
	ahead := s
	if half := ahead.run(unicode.IsLetter); half == "am" || half == "pm" {
		if f[hour] > 12 {
			return "", false
		}
		if s, f[hour] = ahead, math.Mod(f[hour], 12); half == "pm" {
			f[hour] += 12
		}
	}
	ok = r.readOffset(&s)
	return before + " " + string(s), ok
}

// readDate reads a year, a month and a day, in an order that their shape decides.
func (r *reading) readDate(text string) bool {
	var shape []byte
	var values []float64
	isSeparator := func(c rune) bool { return isNoLetter(c) && !isDigit(c) }
	for s, hasNumber := scanner(text), false; ; {
		gap := s.run(isSeparator)
		if s == "" {
			break
		}
		if s.atDigit() {
			kind, n := s.dateNumber(strings.HasSuffix(gap, " -"))
			shape, values, hasNumber = append(shape, kind), append(values, n), true
		} else if m := monthNamed(s.run(unicode.IsLetter)); m != 0 {
			shape, values = append(shape, 'M'), append(values, float64(m))
		} else if hasNumber || s.atDigit() {
			return false // Another word can only lead the way, as a weekday does.
		}
	}
	order := orderOf(string(shape))
	r.fields[year], r.fields[month], r.fields[day] = usualYear, 1, 1
	for n, part := range order {
		if r.fields[part] = values[n]; part == year && shape[n] != 'Y' {
			r.fields[year] = fromTwoDigits(values[n])
		}
	}
	r.fields[month]--
	return order != nil
}

// dateNumber reads a number, and gives its letter in a shape: Y for what can only be a year, and n otherwise.
func (s *scanner) dateNumber(afterMinus bool) (kind byte, n float64) {
	n, digits := s.number()
	switch {
	case digits >= 4 && afterMinus:
		return 'Y', -n
	case digits >= 4:
		return 'Y', n
	case n == 0 || n > 31:
		return 'Y', fromTwoDigits(n)
	}
	return 'n', n
}

// fromTwoDigits gives a short year its century, as RFC 2822 does.
func fromTwoDigits(y float64) float64 {
	if y >= 100 {
		return y
	}
	return 1950 + math.Mod(y+50, 100)
}

// monthNamed goes by the first three letters, and returns 0 for no month.
func monthNamed(word string) time.Month {
	for m := time.January; m <= time.December && len(word) >= 3; m++ {
		if strings.EqualFold(word[:3], m.String()[:3]) {
			return m
		}
	}
	return 0
}

// orderOf returns what the parts of a shape stand for, or nil. M is a month by name.
// Numbers alone are in the American order, unless the year is first.
func orderOf(shape string) []field {
	switch shape {
	case "nnn", "nnY", "Mnn", "MnY":
		return []field{month, day, year}
	case "nMn", "nMY":
		return []field{day, month, year}
	case "Ynn", "YMn":
		return []field{year, month, day}
	case "YnM":
		return []field{year, day, month}
	case "MYn":
		return []field{month, year, day}
	case "nYM":
		return []field{day, year, month}
	case "Yn", "YM":
		return []field{year, month}
	case "MY":
		return []field{month, year}
	case "nn", "Mn":
		return []field{month, day}
	case "nM":
		return []field{day, month}
	case "n":
		return []field{month}
	case "Y":
		return []field{year}
	}
	return nil
}
