package datetime

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
)

// A Component is an option that asks for a field.
type Component struct {
	Name   string
	Values []string
	// Symbols has the part of a skeleton for each value.
	Symbols []string
}

var (
	textWidths   = []string{"narrow", "short", "long"}
	numberWidths = []string{"2-digit", "numeric"}
)

// Components are in the order in which ECMA-402 reads them.
var Components = [...]Component{
	{"weekday", textWidths, []string{"EEEEE", "E", "EEEE"}},
	{"era", textWidths, []string{"GGGGG", "G", "GGGG"}},
	{"year", numberWidths, []string{"yy", "y"}},
	{"month", []string{"2-digit", "numeric", "narrow", "short", "long"}, []string{"MM", "M", "MMMMM", "MMM", "MMMM"}},
	{"day", numberWidths, []string{"dd", "d"}},
	{"dayPeriod", textWidths, []string{"BBBBB", "B", "BBBB"}},
	{"hour", numberWidths, []string{"HH", "H"}},
	{"minute", numberWidths, []string{"mm", "m"}},
	{"second", numberWidths, []string{"ss", "s"}},
	{"fractionalSecondDigits", []string{"1", "2", "3"}, []string{"S", "SS", "SSS"}},
	{
		"timeZoneName",
		[]string{"short", "long", "shortOffset", "longOffset", "shortGeneric", "longGeneric"},
		[]string{"z", "zzzz", "O", "OOOO", "v", "vvvv"},
	},
}

// Options are the resolved options of a DateTimeFormat, but for the zone. They must be valid.
type Options struct {
	// Data is the locale whose tables are used.
	Data            string `json:"data"`
	NumberingSystem string `json:"nu"`
	HourCycle       string `json:"hc"`
	// Skeleton has the Symbols of the components, unless there is a style.
	Skeleton  string `json:"skeleton,omitempty"`
	DateStyle string `json:"date,omitempty"`
	TimeStyle string `json:"time,omitempty"`
}

// HourCycles are the values of hourCycle, and hourLetters their letters.
var HourCycles = []string{"h11", "h12", "h23", "h24"}

const hourLetters = "KhHk"

// HourCycle returns the one that a locale prefers.
func HourCycle(l langtag.Language) string {
	return HourCycles[strings.Index(hourLetters, l.Regional(cldr.Conventions(), "hour"))]
}

// TwelveHourCycle returns the one that a locale has for a 12-hour clock.
func TwelveHourCycle(data string) string {
	if parse(cldr.Of(data, "dates").Get("available/h")).skeleton()[hour].letter == 'K' {
		return "h11"
	}
	return "h12"
}

// Shows returns the value of a component that the pattern has, which need not be the one asked for, or "".
func (f *Format) Shows(c Component) string {
	t := f.shown[parse(c.Symbols[0])[0].field()]
	if t.letter == 0 || t.letter == 'a' {
		return ""
	}
	if t.field() != month && !t.isNumeric() && t.width <= 3 {
		t.width = 1
	}
	if n := slices.IndexFunc(c.Symbols, func(symbol string) bool {
		return len(symbol) == t.width && (t.field() != zone || symbol[0] == t.letter)
	}); n >= 0 {
		return c.Values[n]
	}
	return "numeric"
}

// HasHours reports whether the pattern shows the hour.
func (f *Format) HasHours() bool { return f.shown.has(hour) }
