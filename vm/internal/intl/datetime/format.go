package datetime

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
)

// A Format formats dates. Goroutines can share it.
type Format struct {
	Options
	dates      cldr.Table
	zones      func() *zoneNames
	digits     cldr.Digits
	hourLetter byte
	pattern    pattern
	shown      skeleton
	// ranges gives the pattern of a range, by the largest field in which its ends differ.
	ranges [fieldCount]func() rangePattern
}

// New returns the format for some options.
func New(o Options) *Format {
	f := &Format{Options: o, dates: cldr.Of(o.Data, "dates"), digits: cldr.DigitsOf(o.NumberingSystem)}
	f.hourLetter = hourLetters[slices.Index(HourCycles, o.HourCycle)]
	if m := f.matcher(); o.Skeleton == "" {
		f.pattern = m.styled(o.DateStyle, o.TimeStyle, f.hourLetter)
	} else {
		f.pattern = m.best(parse(o.Skeleton).withHours(f.hourLetter).skeleton())
	}
	f.pattern = f.pattern.withHours(f.hourLetter)
	for _, t := range f.pattern {
		if t.letter != 0 {
			f.shown[t.field()] = t
		}
	}
	f.zones = sync.OnceValue(func() *zoneNames { return newZoneNames(o.Data, f.digits) })
	for differing := range fieldCount {
		f.ranges[differing] = sync.OnceValue(func() rangePattern { return f.rangePattern(differing) })
	}
	return f
}

func (f *Format) matcher() *matcher {
	return newMatcher(f.dates, cldr.NumberSymbol(cldr.Of(f.Data, "numbers"), f.NumberingSystem, "decimal"))
}

// Parts is PartitionDateTimePattern.
func (f *Format) Parts(milliseconds int64, z Zone) cldr.Parts {
	return f.spell(f.pattern, z.at(milliseconds), z)
}

// Text is FormatDateTime. As in node, it has a plain space where the parts have
// a narrow one, such as before "PM", because programs read this text back.
func (f *Format) Text(milliseconds int64, z Zone) string {
	return strings.ReplaceAll(f.Parts(milliseconds, z).String(), "\u202f", " ")
}

func (f *Format) spell(p pattern, at time.Time, z Zone) cldr.Parts {
	parts := make(cldr.Parts, 0, len(p))
	for _, t := range p {
		switch {
		case t.letter == 0:
			parts = parts.Add(cldr.Part{Type: cldr.Literal, Value: t.text})
		case t.isNumeric():
			digits := strconv.Itoa(t.number(at))
			parts = append(parts, cldr.Part{Type: fields[t.field()].part, Value: f.digits.Spell(strings.Repeat("0", max(0, t.width-len(digits))) + digits)})
		default:
			parts = append(parts, cldr.Part{Type: fields[t.field()].part, Value: f.name(t, at, z)})
		}
	}
	return parts
}

// number returns the value of a numeric token.
func (t token) number(at time.Time) int {
	switch t.letter {
	case 'y', 'Y':
		ofEra := max(at.Year(), 1-at.Year())
		if t.width == 2 {
			return ofEra % 100
		}
		return ofEra
	case 'M', 'L':
		return int(at.Month())
	case 'd':
		return at.Day()
	case 'h':
		return (at.Hour()+11)%12 + 1
	case 'K':
		return at.Hour() % 12
	case 'H':
		return at.Hour()
	case 'k':
		return (at.Hour()+23)%24 + 1
	case 'm':
		return at.Minute()
	case 's':
		return at.Second()
	}
	return at.Nanosecond() / [...]int{1e8, 1e7, 1e6}[t.width-1]
}

// Weekdays are CLDR's keys for the days, from Sunday.
var Weekdays = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

// name returns the value of a token that is not numeric.
func (f *Format) name(t token, at time.Time, z Zone) string {
	size, context := max(t.width, 3)-3, "format"
	width := [...]string{"abbreviated", "wide", "narrow"}[size]
	if t.letter == 'L' || t.letter == 'c' {
		context = "stand-alone"
	}
	switch t.field() {
	case era:
		return f.dates.Get("eras", [...]string{"eraAbbr", "eraNames", "eraNarrow"}[size], strconv.Itoa(min(max(at.Year(), 0), 1)))
	case month:
		return f.dates.Get("months", context, width, strconv.Itoa(int(at.Month())))
	case weekday:
		return f.dates.Get("days", context, width, Weekdays[at.Weekday()])
	case zone:
		return f.zones().name(t, at, z)
	}
	half := f.dates.Get("dayPeriods", width, [...]string{"am", "pm"}[at.Hour()/12])
	if t.letter == 'B' {
		return cmp.Or(f.flexiblePeriod(width, at), half)
	}
	return half
}

// flexiblePeriod returns such words as "in the evening". It never says midnight, which could be either end of a day.
func (f *Format) flexiblePeriod(width string, at time.Time) string {
	rules, prefix := cldr.Conventions(), "dayPeriod/"+langtag.Of(f.Data).Language+"/"
	isNoon := at.Hour() == 12 && (at.Minute() == 0 || !f.shown.has(minute)) && (at.Second() == 0 || !f.shown.has(second))
	if noon := f.dates.Get("dayPeriods", width, "noon"); isNoon && noon != "" && rules.Get(prefix+"noon/at") != "" {
		return noon
	}
	clock := at.Format("15:04")
	for key, from := range rules.Under(prefix) {
		if period, isStart := strings.CutSuffix(key, "/from"); isStart {
			before := rules.Get(prefix+period, "before")
			if from <= clock && clock < before || before < from && (from <= clock || clock < before) {
				return f.dates.Get("dayPeriods", width, period)
			}
		}
	}
	return ""
}
