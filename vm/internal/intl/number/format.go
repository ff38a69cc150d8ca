package number

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
)

// Options are the resolved options of a NumberFormat, with ECMA-402's values. They must be valid.
type Options struct {
	// Data is the locale whose tables are used.
	Data            string `json:"data"`
	NumberingSystem string `json:"nu,omitempty"`
	Style           string `json:"style,omitempty"`
	Currency        string `json:"currency,omitempty"`
	CurrencyDisplay string `json:"display,omitempty"`
	CurrencySign    string `json:"currencySign,omitempty"`
	Unit            string `json:"unit,omitempty"`
	UnitDisplay     string `json:"width,omitempty"`
	Notation        string `json:"notation,omitempty"`
	CompactDisplay  string `json:"compact,omitempty"`
	// Grouping is "always", "auto", "min2", or empty for none.
	Grouping    string `json:"grouping,omitempty"`
	SignDisplay string `json:"sign,omitempty"`
	Rounding
}

// A Format formats numbers. It does not change, so goroutines can share it.
type Format struct {
	Options
	numbers, names cldr.Table // names has the currencies or the units
	digits         cldr.Digits
	plurals        *Plurals
	pattern        pattern
	// compact has, by magnitude, the patterns for each plural category.
	compact []compactForms
	// Numbers with fewer digits than leastGrouped have no separators.
	leastGrouped                          int
	decimal, group, minus, plus, currency string
}

type compactForms struct {
	exponent int
	patterns map[string]pattern
}

// Plain returns the options that a NumberFormat has by default.
func Plain(data, numberingSystem string) Options {
	return Options{
		Data: data, NumberingSystem: numberingSystem, Style: "decimal", Notation: "standard", Grouping: "auto", SignDisplay: "auto",
		Rounding: Rounding{MinInteger: 1, MaxFraction: 3, Increment: 1, Mode: "halfExpand", Priority: "auto"},
	}
}

// New returns the format for some options.
func New(o Options) *Format {
	f := &Format{Options: o, numbers: cldr.Of(o.Data, "numbers"), digits: cldr.DigitsOf(o.NumberingSystem), plurals: NewPlurals(o.Data, "cardinal")}
	f.decimal, f.group, f.minus, f.plus = f.symbol("decimal"), f.symbol("group"), f.symbol("minusSign"), f.symbol("plusSign")
	text := f.symbol("decimal/standard")
	switch {
	case o.Style == "currency":
		text = f.adoptCurrency(text)
	case f.isPercentPattern():
		text = f.symbol("percent/standard")
	case o.Style != "decimal":
		f.names = cldr.Of(o.Data, "units")
	}
	f.pattern = parsePattern(text)
	f.leastGrouped = f.pattern.primary + map[string]int{"always": 1, "min2": 2, "auto": int(integer(f.numbers.Get("minimumGroupingDigits")))}[o.Grouping]
	if o.Notation == "compact" {
		f.loadCompactForms()
	}
	return f
}

func (f *Format) symbol(key string) string {
	return cldr.NumberSymbol(f.numbers, f.NumberingSystem, key)
}

// isPercentPattern reports whether the pattern has the percent sign. Else that is written as a unit.
func (f *Format) isPercentPattern() bool {
	return f.Notation != "compact" && (f.Style == "percent" || f.Unit == "percent" && f.UnitDisplay != "long")
}

func (f *Format) hasCurrencySymbol() bool {
	return f.Style == "currency" && f.CurrencyDisplay != "name"
}

// CurrencyDigits is the operation of that name.
func CurrencyDigits(code string) int {
	return int(integer(cmp.Or(cldr.Conventions().Get("currencyDigits", code), "2")))
}

// adoptCurrency sets the symbols of the currency, and returns its pattern.
func (f *Format) adoptCurrency(plain string) string {
	f.names = cldr.Of(f.Data, "currencies")
	f.decimal = cmp.Or(f.names.Get(f.Currency, "decimal"), f.symbol("currencyDecimal"), f.decimal)
	f.group = cmp.Or(f.names.Get(f.Currency, "group"), f.symbol("currencyGroup"), f.group)
	switch f.currency = f.Currency; f.CurrencyDisplay {
	case "name":
		return plain
	case "narrowSymbol":
		f.currency = cmp.Or(f.names.Get(f.Currency, "narrow"), f.names.Get(f.Currency, "symbol"), f.Currency)
	case "symbol":
		f.currency = cmp.Or(f.names.Get(f.Currency, "symbol"), f.Currency)
	}
	return cmp.Or(f.names.Get(f.Currency, "pattern"), f.symbol("currency/"+f.CurrencySign))
}

func (f *Format) loadCompactForms() {
	kind := "/decimal/" + f.CompactDisplay + "/"
	if f.hasCurrencySymbol() {
		kind = "/currency/short/"
	}
	for _, system := range [...]string{f.NumberingSystem, "latn"} {
		for key, text := range f.numbers.Under(system + kind) {
			power, category, _ := strings.Cut(key, "/")
			for len(f.compact) < len(power) {
				f.compact = append(f.compact, compactForms{patterns: map[string]pattern{}})
			}
			// A lone 0 says that numbers of this size are written in full.
			if forms := &f.compact[len(power)-1]; text != "0" {
				p := parsePattern(text)
				if forms.patterns[category] = p; category == other {
					forms.exponent = len(power) - p.zeros
				}
			}
		}
		if f.compact != nil {
			return
		}
	}
}

func (f *Format) compactFormsAt(magnitude int) compactForms {
	if magnitude < 0 || f.compact == nil {
		return compactForms{}
	}
	return f.compact[min(magnitude, len(f.compact)-1)]
}

// exponentFor is ComputeExponentForMagnitude.
func (f *Format) exponentFor(magnitude int) int {
	switch f.Notation {
	case "scientific":
		return magnitude
	case "engineering":
		return magnitude - (magnitude%3+3)%3
	}
	return f.compactFormsAt(magnitude).exponent
}

// scale rounds d, and divides it by the power of ten that the notation shows apart. It has ComputeExponent.
func (f *Format) scale(d Decimal) (shown figure, exponent int) {
	if !d.isFinite() {
		return figure{Decimal: d}, 0
	}
	if f.Style == "percent" {
		d = d.shifted(2)
	}
	exponent = f.exponentFor(d.magnitude())
	if shown = f.apply(d.shifted(-exponent)); !shown.isZero() && shown.magnitude()+exponent != d.magnitude() {
		exponent = f.exponentFor(d.magnitude() + 1)
		shown = f.apply(d.shifted(-exponent))
	}
	return shown, exponent
}

// signOf returns '-', '+' or 0.
func (f *Format) signOf(d Decimal) byte {
	switch {
	case f.SignDisplay == "never", (d.isZero() || d.isNaN) && (f.SignDisplay == "exceptZero" || f.SignDisplay == "negative"):
		return 0
	case d.negative:
		return '-'
	case f.SignDisplay == "always" || f.SignDisplay == "exceptZero":
		return '+'
	}
	return 0
}

// A layout is a formatted number, but for the name of its unit or currency.
type layout struct {
	prefix, body, suffix cldr.Parts
	category             string // the plural one, if there is such a name
}

func (f *Format) layOut(d Decimal, approximate bool) (l layout) {
	shown, exponent := f.scale(d)
	l.body = f.spell(shown, exponent)
	if f.names != nil && !f.hasCurrencySymbol() {
		l.category = f.plurals.of(shown, exponent)
	}
	p := f.pattern
	if forms := f.compactFormsAt(shown.magnitude() + exponent); exponent != 0 && forms.patterns != nil {
		var found bool
		if shown.Decimal == (Decimal{digits: "1", point: 1}) {
			p, found = forms.patterns["1"]
		}
		if !found {
			if p, found = forms.patterns[f.plurals.of(shown, 0)]; !found {
				p = forms.patterns[other]
			}
		}
		if p.zeros == 0 {
			l.body = nil
		}
	}
	sign := f.signOf(shown.Decimal)
	prefix, suffix := p.affixes(sign, approximate)
	l.prefix, l.suffix = f.expand(prefix, sign, approximate), f.expand(suffix, sign, approximate)
	return l
}

// spell is PartitionNotationSubPattern, but for the words of the compact notation.
func (f *Format) spell(shown figure, exponent int) cldr.Parts {
	switch {
	case shown.isNaN:
		return cldr.Parts{{Type: "nan", Value: f.symbol("nan")}}
	case shown.infinite:
		return cldr.Parts{{Type: "infinity", Value: f.symbol("infinity")}}
	}
	whole := shown.span(max(shown.point, f.MinInteger), 0)
	parts := make(cldr.Parts, 0, 2*len(whole)/3+3)
	if p := f.pattern; f.Grouping != "" && p.primary > 0 && len(whole) >= f.leastGrouped {
		for len(whole) > p.primary {
			size := (len(whole)-p.primary-1)%p.secondary + 1
			parts = append(parts, cldr.Part{Type: "integer", Value: f.digits.Spell(whole[:size])}, cldr.Part{Type: "group", Value: f.group})
			whole = whole[size:]
		}
	}
	parts = append(parts, cldr.Part{Type: "integer", Value: f.digits.Spell(whole)})
	if shown.fraction > 0 {
		parts = append(parts, cldr.Part{Type: "decimal", Value: f.decimal}, cldr.Part{Type: "fraction", Value: f.digits.Spell(shown.span(0, -shown.fraction))})
	}
	if f.Notation == "scientific" || f.Notation == "engineering" {
		if parts = append(parts, cldr.Part{Type: "exponentSeparator", Value: f.symbol("exponential")}); exponent < 0 {
			parts = addTrimmed(parts, "exponentMinusSign", f.minus)
		}
		parts = append(parts, cldr.Part{Type: "exponentInteger", Value: f.digits.Spell(strconv.Itoa(max(exponent, -exponent)))})
	}
	return parts
}

// Parts is PartitionNumberPattern.
func (f *Format) Parts(d Decimal) cldr.Parts {
	l := f.layOut(d, false)
	return f.named(l.joined(), l.category)
}

// Category returns the cardinal plural category of a number as it is shown.
func (f *Format) Category(d Decimal) string { return f.plurals.Select(f, d) }
