package datetime

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// A rangePattern is five patterns in a row. The second and the fourth show the two ends,
// and the others what those share. It is empty if the ends look the same.
type rangePattern struct{ before, start, between, end, after pattern }

// Range is PartitionDateTimeRangePattern.
func (f *Format) Range(from, to int64, z Zone) cldr.Parts {
	start, end := z.at(from), z.at(to)
	var r rangePattern
	if differing := f.largestDifference(start, end); differing < fieldCount {
		r = f.ranges[differing]()
	}
	if r.start == nil {
		return f.Parts(from, z).From("shared")
	}
	return f.spell(r.before, start, z).
		Add(f.spell(r.start, start, z).From("startRange")...).
		Add(f.spell(r.between, start, z)...).
		Add(f.spell(r.end, end, z).From("endRange")...).
		Add(f.spell(r.after, end, z)...).From("shared")
}

// largestDifference returns fieldCount if the two differ in nothing as large as the smallest field that is shown.
func (f *Format) largestDifference(a, b time.Time) field {
	values := func(t time.Time) [zone]int {
		return [zone]int{
			era: min(max(t.Year(), 0), 1), year: t.Year(), month: int(t.Month()), day: t.YearDay(), dayPeriod: t.Hour() / 12, hour: t.Hour(),
			minute: t.Minute(), second: t.Second(), fraction: token{letter: 'S', width: max(f.shown[fraction].width, 1)}.number(t),
		}
	}
	first, last := values(a), values(b)
	for differing := range zone {
		if first[differing] == last[differing] {
			continue
		}
		if f.shown.only(differing, fraction) != (skeleton{}) || differing == day && f.shown.has(weekday) {
			return differing
		}
		break
	}
	return fieldCount
}

// rangePattern follows "Interval Formats" of UTS #35.
func (f *Format) rangePattern(differing field) rangePattern {
	m, wanted := f.matcher(), f.pattern.skeleton()
	best := func(s skeleton) pattern { return m.best(s).withHours(f.hourLetter) }
	date, clock := wanted.only(era, day), wanted.only(dayPeriod, zone)
	if differing > day {
		r, found := f.interval(clock, differing)
		if !found {
			r = f.fallback(best(clock))
		}
		if date != (skeleton{}) {
			whole := combine(f.dates.Get("dateTime/medium"), pattern{{width: -1}}, best(date))
			at := slices.Index(whole, token{width: -1})
			r.before, r.after = slices.Concat(whole[:at], r.before), slices.Concat(r.after, whole[at+1:])
		}
		return r
	}
	// The field that differs has to be shown, with those between it and what is shown already.
	first, last := differing, day
	if clock == (skeleton{}) {
		if r, found := f.interval(wanted, differing); found {
			return r
		}
		if wanted == wanted.only(month, weekday) {
			return f.fallback(f.pattern)
		}
		for last > first && !wanted.has(last) {
			last--
		}
	} else if date == (skeleton{}) {
		first = min(first, year)
	}
	for added := first; added <= last; added++ {
		if !wanted.has(added) && added != weekday {
			wanted[added] = token{letter: fields[added].letters[0], width: 1}
		}
	}
	if r, found := f.interval(wanted, differing); found {
		return r
	}
	return f.fallback(best(wanted))
}

// fallback returns the range that has the whole of a pattern at each end.
func (f *Format) fallback(p pattern) rangePattern {
	parts := cldr.Fill(f.dates.Get("range"), cldr.Parts{{}}, cldr.Parts{{}})
	r := rangePattern{start: p, end: p}
	places := []*pattern{&r.before, &r.between, &r.after}
	for _, part := range parts {
		if part.Type == cldr.Literal {
			*places[0] = pattern{{text: part.Value}}
		} else {
			places = places[1:]
		}
	}
	return r
}

// interval returns the locale's own pattern for a range, if it has one with just the wanted fields.
func (f *Format) interval(wanted skeleton, differing field) (r rangePattern, found bool) {
	letters := fields[differing].letters
	if differing == dayPeriod && !wanted.isTwelveHour() {
		letters = fields[hour].letters
	}
	var best candidate
	least := math.MaxInt
	for key, text := range f.dates.Under("interval/") {
		s, letter := parse(key[:len(key)-len("/d")]).skeleton(), key[len(key)-1]
		if s.mask() != wanted.mask() || s[dayPeriod].letter != wanted[dayPeriod].letter || !slices.Contains([]byte(letters), letter) {
			continue
		}
		distance := 0
		for _, field := range [...]field{month, weekday} {
			difference := s[field].position() - wanted[field].position()
			distance += max(difference, -difference)
		}
		if distance < least {
			best, least = candidate{skeleton: s, pattern: parse(text)}, distance
		}
	}
	if best.pattern == nil {
		return r, false
	}
	p := best.pattern.withHours(f.hourLetter)
	for n, t := range p {
		switch field := t.field(); {
		case field == zone:
			p[n] = cmp.Or(wanted[zone], t)
		case field <= day && t.width == best.skeleton[field].width:
			p[n].width = max(t.width, wanted[field].width)
		}
	}
	return splitInterval(p)
}

// splitInterval finds the two ends in an interval pattern: each spans the fields that occur twice.
func splitInterval(p pattern) (r rangePattern, found bool) {
	var firstAt [fieldCount]int // from 1
	startFrom, startTo, endFrom, endTo := len(p), 0, len(p), 0
	for n, t := range p {
		switch f := t.field(); {
		case f == fieldCount:
		case firstAt[f] == 0:
			firstAt[f] = n + 1
		default:
			startFrom, startTo, endFrom, endTo = min(startFrom, firstAt[f]-1), max(startTo, firstAt[f]), min(endFrom, n), n+1
		}
	}
	if endTo == 0 || startTo > endFrom {
		return r, false
	}
	return rangePattern{p[:startFrom], p[startFrom:startTo], p[startTo:endFrom], p[endFrom:endTo], p[endTo:]}, true
}
