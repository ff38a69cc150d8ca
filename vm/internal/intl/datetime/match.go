package datetime

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// A matcher finds the pattern for a skeleton, as "Matching Skeletons" of UTS #35 says.
type matcher struct {
	dates      cldr.Table
	decimal    string
	candidates []candidate
}

type candidate struct {
	skeleton skeleton
	pattern  pattern
	// listed is set if the locale gives this pattern for this skeleton, and so means its widths.
	listed bool
}

var styles = [...]string{"full", "long", "medium", "short"}

func newMatcher(dates cldr.Table, decimal string) *matcher {
	m := &matcher{dates: dates, decimal: decimal}
	for _, letter := range "GyMEdaHmsSv" {
		m.addUnlisted(parse(string(letter)))
	}
	for _, style := range styles {
		m.addUnlisted(parse(dates.Get("date", style)))
		m.addUnlisted(parse(dates.Get("time", style)))
	}
	for key, text := range dates.Under("available/") {
		c := candidate{parse(key).skeleton(), parse(text), true}
		if n := slices.IndexFunc(m.candidates, func(old candidate) bool { return old.skeleton == c.skeleton }); n >= 0 {
			m.candidates[n] = c
		} else {
			m.candidates = append(m.candidates, c)
		}
	}
	return m
}

// addUnlisted adds a pattern, unless there is one that differs only in the widths of its numbers.
func (m *matcher) addUnlisted(p pattern) {
	s := p.skeleton()
	if !slices.ContainsFunc(m.candidates, func(old candidate) bool {
		return slices.EqualFunc(old.skeleton[:], s[:], func(a, b token) bool { return a == b || a.letter == b.letter && a.isNumeric() && b.isNumeric() })
	}) {
		m.candidates = append(m.candidates, candidate{skeleton: s, pattern: p})
	}
}

// The costs of the ways in which a candidate can differ from what is wanted. A width costs 1 a step.
const (
	otherLetter  = 1 << 4
	numberOrText = 1 << 9
	missingField = 1 << 12
	extraField   = 1 << 16
)

// position puts the forms of a field on a line, so that the more alike are the nearer.
func (t token) position() int {
	letter := otherLetter * map[byte]int{'Y': 1, 'L': 1, 'c': 2, 'b': 1, 'B': 3, 'K': 1, 'H': 10, 'k': 11, 'O': 1, 'v': 2}[t.letter]
	if t.isNumeric() {
		return numberOrText + letter + t.width
	}
	const narrow, short, long = 5, 3, 4
	if t.width == narrow {
		return -letter - 1
	}
	return -letter - min(max(t.width, short), long)
}

// nearest returns the best pattern for some of the wanted fields, and the rest of those.
func (m *matcher) nearest(wanted skeleton) (p pattern, missing skeleton) {
	var best candidate
	least := math.MaxInt
	for _, c := range m.candidates {
		distance, lacks := 0, skeleton{}
		for f := range fieldCount {
			switch {
			case wanted[f] == c.skeleton[f]:
			case !wanted.has(f):
				distance += extraField
			case !c.skeleton.has(f):
				distance, lacks[f] = distance+missingField, wanted[f]
			default:
				difference := wanted[f].position() - c.skeleton[f].position()
				distance += max(difference, -difference)
			}
		}
		// Of two that are as near, prefer the one that leaves the smaller fields to be appended.
		if distance < least || distance == least && lacks.mask() > missing.mask() {
			best, least, missing = c, distance, lacks
		}
	}
	return best.adjusted(wanted), missing
}

func (s skeleton) mask() (bits int) {
	for f := range fieldCount {
		if s.has(f) {
			bits |= 1 << f
		}
	}
	return bits
}

// adjusted returns the pattern with the widths that are wanted.
func (c candidate) adjusted(wanted skeleton) pattern {
	p := slices.Clone(c.pattern)
	for n, t := range p {
		f := t.field()
		if f == fieldCount || !wanted.has(f) {
			continue
		}
		want := wanted[f]
		if f == weekday {
			want.width = max(want.width, 3)
		}
		if f == minute || f == second || f != era && c.listed && (c.skeleton[f].width == want.width || t.isNumeric() != c.skeleton[f].isNumeric() || t.isNumeric() != want.isNumeric()) {
			want.width = t.width
		}
		if f == month || f == weekday || f == hour || f == year {
			want.letter = t.letter
		}
		p[n] = want
	}
	return p
}

// best returns the pattern for a skeleton.
func (m *matcher) best(wanted skeleton) pattern {
	if wanted.has(minute) && wanted.has(fraction) && !wanted.has(second) {
		wanted[second] = token{letter: 's', width: 1}
	}
	if p, missing := m.nearest(wanted); missing == (skeleton{}) {
		return p
	}
	date, clock := m.appending(wanted.only(era, day)), m.appending(wanted.only(dayPeriod, zone))
	if date == nil || clock == nil {
		return append(date, clock...)
	}
	style := "short"
	switch width := wanted[month].width; {
	case width == 4 && wanted.has(weekday):
		style = "full"
	case width == 4:
		style = "long"
	case width == 3:
		style = "medium"
	}
	return m.at(style, date, clock)
}

// at joins a date and a time.
func (m *matcher) at(style string, date, clock pattern) pattern {
	return combine(cmp.Or(m.dates.Get("at", style), m.dates.Get("dateTime", style)), clock, date)
}

// appending returns the nearest pattern, with the fields that it lacks after it.
func (m *matcher) appending(wanted skeleton) pattern {
	if wanted == (skeleton{}) {
		return nil
	}
	if digits := wanted[fraction]; wanted.has(second) && wanted.has(fraction) {
		wanted[fraction] = token{}
		p := m.appending(wanted)
		return slices.Insert(p, 1+slices.IndexFunc(p, func(t token) bool { return t.letter == 's' }), token{text: m.decimal}, digits)
	}
	p, missing := m.nearest(wanted)
	for missing != (skeleton{}) {
		more, rest := m.nearest(missing)
		last := zone
		for missing[last] == rest[last] {
			last--
		}
		glue := cmp.Or(m.dates.Get("append", fields[last].appendItem), "{0} ({2}: {1})")
		p, missing = combine(glue, p, more, pattern{{text: m.dates.Get("field", fields[last].name)}}), rest
	}
	return p
}

// styled is DateTimeStyleFormat. The letter is that of the hours.
func (m *matcher) styled(dateStyle, timeStyle string, letter byte) pattern {
	date, clock := parse(m.dates.Get("date", dateStyle)), parse(m.dates.Get("time", timeStyle))
	p := slices.Concat(date, clock)
	if date != nil && clock != nil {
		p = m.at(dateStyle, date, clock)
	}
	if s := p.skeleton(); s.has(hour) && s.isTwelveHour() != (strings.IndexByte("hK", letter) >= 0) {
		s[hour].letter, s[dayPeriod] = letter, token{}
		return m.best(pattern(s[:]).skeleton())
	}
	return p
}
