package intl

import (
	"math"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/intl/phrase"
	"github.com/headroom/headroom/vm/internal/js"
)

type relativeSettings struct{ Locale, Data, NumberingSystem, Style, Numeric string }

var relativeTimeFormats = service[relativeSettings, *phrase.Relative]{
	prototype: locales.RelativeTimeFormatPrototype, available: cldr.HasLocale, read: readRelativeTimeFormat,
	compile: func(s relativeSettings) *phrase.Relative {
		return phrase.NewRelative(s.Data, s.NumberingSystem, s.Style, s.Numeric == "auto")
	},
}

var timeUnits = []string{
	"second", "minute", "hour", "day", "week", "month", "quarter", "year",
	"seconds", "minutes", "hours", "days", "weeks", "months", "quarters", "years",
}

func (o options) style() string { return o.choice("style", "long", "long", "short", "narrow") }

func readRelativeTimeFormat(vm *js.VM, list, given js.Val) (s relativeSettings) {
	requested, o := requestedLocales(vm, list), coercedOptions(vm, given)
	o.skipMatcher()
	m := matchLocale(vm, requested, cldr.HasLocale)
	s.Data, s.NumberingSystem, s.Locale = m.data, m.numberingSystem(o.subtags("numberingSystem", langtag.IsType)), m.locale()
	s.Style, s.Numeric = o.style(), o.choice("numeric", "always", "always", "auto")
	return s
}

func relativeParts(vm *js.VM, c js.Call) (parts cldr.Parts, unit string) {
	f, value, name := relativeTimeFormats.this(vm, c).compiled, vm.ToNumber(c.Arg(0)), vm.ToString(c.Arg(1))
	if math.IsNaN(value) || math.IsInf(value, 0) {
		vm.ThrowRangeError("A relative time must be finite")
	}
	unit = strings.TrimSuffix(oneOf(vm, "unit", name, timeUnits), "s")
	return f.Parts(value, unit), unit
}

func relativeTimeFormatMethods() methods {
	return relativeTimeFormats.methods(func(r record, this *instance[relativeSettings, *phrase.Relative]) {
		s := this.settings
		r.text("locale", s.Locale).text("style", s.Style).text("numeric", s.Numeric).text("numberingSystem", s.NumberingSystem)
	}, methods{
		"format": func(vm *js.VM, c js.Call) js.Val {
			parts, _ := relativeParts(vm, c)
			return vm.String(parts.String())
		},
		"formatToParts": func(vm *js.VM, c js.Call) js.Val {
			parts, unit := relativeParts(vm, c)
			return partsArray(vm, parts, unit)
		},
	})
}
