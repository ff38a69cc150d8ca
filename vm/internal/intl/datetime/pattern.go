// Package datetime formats dates of the Gregorian calendar by CLDR's patterns. Its terms are
// those of UTS #35: a skeleton lists the fields that are wanted, and a pattern lays them out.
package datetime

import (
	"slices"
	"strings"
)

// A field is a kind of thing that a pattern shows. The larger come first.
type field int

const (
	era field = iota
	year
	month
	weekday
	day
	dayPeriod
	hour
	minute
	second
	fraction
	zone
	fieldCount
)

// fields has, for each, its letters in patterns, its type in formatToParts, and its keys in CLDR.
var fields = [fieldCount]struct{ letters, part, appendItem, name string }{
	{"G", "era", "Era", "era"},
	{"yY", "year", "Year", "year"},
	{"ML", "month", "Month", "month"},
	{"Ec", "weekday", "Day-Of-Week", "weekday"},
	{"d", "day", "Day", "day"},
	{"abB", "dayPeriod", "", "dayperiod"},
	{"hKHk", "hour", "Hour", "hour"},
	{"m", "minute", "Minute", "minute"},
	{"s", "second", "Second", "second"},
	{"S", "fractionalSecond", "", "second"},
	{"zOv", "timeZoneName", "Timezone", "zone"},
}

// A token is a letter that is repeated width times, or, with no letter, literal text.
type token struct {
	letter byte
	width  int
	text   string
}

// field returns the field of a token, or fieldCount for a literal.
func (t token) field() (f field) {
	for f < fieldCount && strings.IndexByte(fields[f].letters, t.letter) < 0 {
		f++
	}
	return f
}

func (t token) isNumeric() bool {
	return strings.IndexByte("yYdhKHkmsS", t.letter) >= 0 || t.field() == month && t.width < 3
}

type pattern []token

func parse(text string) (p pattern) {
	quoted := false
	for n := 0; n < len(text); n++ {
		c, last := text[n], len(p)-1
		switch isLetter := !quoted && c|0x20 >= 'a' && c|0x20 <= 'z'; {
		case strings.HasPrefix(text[n:], "''"):
			p = p.withText("'")
			n++
		case c == '\'':
			quoted = !quoted
		case !isLetter:
			p = p.withText(text[n : n+1])
		case last >= 0 && p[last].letter == c:
			p[last].width++
		default:
			p = append(p, token{letter: c, width: 1})
		}
	}
	return p
}

func (p pattern) withText(text string) pattern {
	if last := len(p) - 1; last >= 0 && p[last].letter == 0 {
		p[last].text += text
		return p
	}
	return append(p, token{text: text})
}

// combine puts patterns in place of {0}, {1} and so on.
func combine(glue string, arguments ...pattern) (p pattern) {
	for _, t := range parse(glue) {
		for rest, found := t.text, t.letter == 0; found; {
			var before string
			if before, rest, found = strings.Cut(rest, "{"); before != "" {
				p = append(p, token{text: before})
			}
			if found {
				p, rest = append(p, arguments[rest[0]-'0']...), rest[len("0}"):]
			}
		}
	}
	return p
}

// A skeleton has a token for each field that is wanted.
type skeleton [fieldCount]token

func (s skeleton) has(f field) bool { return s[f].letter != 0 }

func (s skeleton) isTwelveHour() bool { return s[hour].letter == 'h' || s[hour].letter == 'K' }

// only returns s with the fields from first to last.
func (s skeleton) only(first, last field) (part skeleton) {
	copy(part[first:], s[first:last+1])
	return part
}

// skeleton returns the fields of p. A 12-hour clock implies AM and PM, and a 24-hour one has no day period.
func (p pattern) skeleton() (s skeleton) {
	for _, t := range p {
		if f := t.field(); f < fieldCount {
			s[f] = t
		}
	}
	switch {
	case s.isTwelveHour() && !s.has(dayPeriod):
		s[dayPeriod] = token{letter: 'a', width: 1}
	case s.has(hour) && !s.isTwelveHour():
		s[dayPeriod] = token{}
	}
	return s
}

// withHours returns p with a letter for its hours.
func (p pattern) withHours(letter byte) pattern {
	p = slices.Clone(p)
	for n, t := range p {
		if t.field() == hour {
			p[n].letter = letter
		}
	}
	return p
}
