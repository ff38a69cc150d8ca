package intl

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/vm/internal/intl/number"
	"github.com/headroom/headroom/vm/internal/js"
)

const (
	mostFractionDigits    = 100
	mostSignificantDigits = 21
)

var increments = []int{1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000, 2000, 2500, 5000}

// rounding is SetNumberFormatDigitOptions. It takes the fraction digits that the style has by default.
func (o options) rounding(least, most int, notation string) (r number.Rounding) {
	r.MinInteger = o.integer("minimumIntegerDigits", 1, mostSignificantDigits, 1)
	minFraction, maxFraction := o.get("minimumFractionDigits"), o.get("maximumFractionDigits")
	minSignificant, maxSignificant := o.get("minimumSignificantDigits"), o.get("maximumSignificantDigits")
	if r.Increment = o.integer("roundingIncrement", 1, slices.Max(increments), 1); !slices.Contains(increments, r.Increment) {
		o.vm.ThrowRangeError("roundingIncrement must be one of %v", increments)
	}
	r.Mode = o.choice("roundingMode", "halfExpand", "ceil", "floor", "expand", "trunc", "halfCeil", "halfFloor", "halfExpand", "halfTrunc", "halfEven")
	r.Priority = o.choice("roundingPriority", "auto", "auto", "morePrecision", "lessPrecision")
	r.StripIfInteger = o.choice("trailingZeroDisplay", "auto", "auto", "stripIfInteger") != "auto"
	if r.Increment != 1 {
		most = least
	}
	if r.Priority != "auto" || minSignificant != js.Undefined || maxSignificant != js.Undefined {
		r.MinSignificant = o.inRange("minimumSignificantDigits", minSignificant, 1, mostSignificantDigits, 1)
		r.MaxSignificant = o.inRange("maximumSignificantDigits", maxSignificant, r.MinSignificant, mostSignificantDigits, mostSignificantDigits)
	}
	switch {
	case !r.UsesFraction():
	case r.Priority == "auto" && notation == "compact" && minFraction == js.Undefined && maxFraction == js.Undefined:
		r.MinSignificant, r.MaxSignificant, r.Priority = 1, 2, "morePrecision"
	default:
		r.MinFraction, r.MaxFraction = o.fractionDigits(minFraction, maxFraction, least, most)
	}
	switch {
	case r.Increment == 1:
	case r.MaxSignificant != 0:
		o.vm.ThrowTypeError("roundingIncrement cannot be used with significant digits")
	case r.MinFraction != r.MaxFraction:
		o.vm.ThrowRangeError("roundingIncrement needs minimumFractionDigits and maximumFractionDigits to be equal")
	}
	return r
}

func (o options) fractionDigits(minimum, maximum js.Val, usualLeast, usualMost int) (least, most int) {
	const absent = -1
	least = o.inRange("minimumFractionDigits", minimum, 0, mostFractionDigits, absent)
	most = o.inRange("maximumFractionDigits", maximum, max(least, 0), mostFractionDigits, max(usualMost, least))
	if least == absent {
		least = min(usualLeast, most)
	}
	return least, most
}

func (o options) notation() (notation string) {
	return o.choice("notation", "standard", "standard", "scientific", "engineering", "compact")
}

// compactDisplay gives "" unless the notation is the compact one.
func (o options) compactDisplay(notation string) string {
	if display := o.choice("compactDisplay", "short", "short", "long"); notation == "compact" {
		return display
	}
	return ""
}

func (r record) digits(n number.Rounding) record {
	if r.value("minimumIntegerDigits", js.Int(n.MinInteger)); n.UsesFraction() {
		r.value("minimumFractionDigits", js.Int(n.MinFraction)).value("maximumFractionDigits", js.Int(n.MaxFraction))
	}
	if n.MaxSignificant != 0 {
		r.value("minimumSignificantDigits", js.Int(n.MinSignificant)).value("maximumSignificantDigits", js.Int(n.MaxSignificant))
	}
	return r
}

func (r record) rounding(n number.Rounding) {
	var zeros string
	if n.StripIfInteger {
		zeros = "stripIfInteger"
	}
	r.value("roundingIncrement", js.Int(n.Increment)).text("roundingMode", n.Mode).text("roundingPriority", n.Priority).text("trailingZeroDisplay", cmp.Or(zeros, "auto"))
}
