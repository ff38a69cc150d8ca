package number

import (
	"cmp"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// SimpleUnits returns the units that ECMA-402 sanctions.
func SimpleUnits() (all []string) {
	for key := range cldr.Of("en", "units").Under("long/") {
		if unit, found := strings.CutSuffix(key, "/other"); found && !strings.Contains(unit, "-per-") {
			all = append(all, unit)
		}
	}
	return all
}

// IsUnit is IsWellFormedUnitIdentifier.
func IsUnit(unit string) bool {
	isSimple := func(unit string) bool {
		return !strings.Contains(unit, "-per-") && cldr.Of("en", "units").Get("long", unit, other) != ""
	}
	numerator, denominator, isRatio := strings.Cut(unit, "-per-")
	return isSimple(numerator) && (!isRatio || isSimple(denominator))
}

// named adds the name of the unit or the currency to a number, if the format has one.
func (f *Format) named(number cldr.Parts, category string) cldr.Parts {
	if category == "" {
		return number
	}
	if f.Style == "currency" {
		name := cmp.Or(f.names.Get(f.Currency, "name", category), f.names.Get(f.Currency, "name", other), f.names.Get(f.Currency, "name"), f.Currency)
		pattern := cmp.Or(f.symbol("currency/name/"+category), f.symbol("currency/name/"+other), "{0} {1}")
		return cldr.Fill(pattern, number, cldr.Parts{{Type: "currency", Value: name}})
	}
	before, after, hasNumber := strings.Cut(f.unitPattern(category), "{0}")
	parts := addTrimmed(nil, "unit", before)
	if hasNumber {
		parts = parts.Add(number...)
	}
	return addTrimmed(parts, "unit", after)
}

func (f *Format) unitPattern(category string) string {
	unit, width := cmp.Or(f.Unit, "percent"), cmp.Or(f.UnitDisplay, "short")
	simple := func(unit, category string) string {
		return cmp.Or(f.names.Get(width, unit, category), f.names.Get(width, unit, other))
	}
	if pattern := simple(unit, category); pattern != "" {
		return pattern
	}
	numerator, denominator, _ := strings.Cut(unit, "-per-")
	if per := f.names.Get(width, denominator, "per"); per != "" {
		return cldr.Substitute(per, simple(numerator, category))
	}
	name := strings.TrimFunc(cldr.Substitute(simple(denominator, "one"), ""), isPadding)
	return cldr.Substitute(f.names.Get(width, "per"), simple(numerator, category), name)
}
