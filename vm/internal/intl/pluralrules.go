package intl

import (
	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/number"
	"github.com/headroom/headroom/vm/internal/js"
)

type pluralSettings struct {
	Locale         string `json:"locale"`
	Data           string `json:"data"`
	Type           string `json:"type"`
	Notation       string `json:"notation"`
	CompactDisplay string `json:"compact,omitempty"`
	number.Rounding
}

type pluralSelector struct {
	rules  *number.Plurals
	format *number.Format
}

var pluralRules = service[pluralSettings, pluralSelector]{
	prototype: locales.PluralRulesPrototype, available: hasPlurals, read: readPluralRules, compile: newPluralSelector,
}

func hasPlurals(id string) bool { return cldr.HasLocale(id) || number.HasPlurals(id) }

func readPluralRules(vm *js.VM, list, given js.Val) (s pluralSettings) {
	requested, o := requestedLocales(vm, list), coercedOptions(vm, given)
	o.skipMatcher()
	m := matchLocale(vm, requested, hasPlurals)
	s.Locale, s.Data, s.Type, s.Notation = m.locale(), m.data, o.choice("type", "cardinal", "cardinal", "ordinal"), o.notation()
	s.CompactDisplay, s.Rounding = o.compactDisplay(s.Notation), o.rounding(0, 3, s.Notation)
	return s
}

func newPluralSelector(s pluralSettings) pluralSelector {
	o := number.Plain(defaultLocale, "latn")
	if o.Notation, o.CompactDisplay, o.Rounding = s.Notation, s.CompactDisplay, s.Rounding; cldr.HasLocale(s.Data) {
		o.Data = s.Data
	}
	return pluralSelector{number.NewPlurals(s.Data, s.Type), number.New(o)}
}

func pluralRulesMethods() methods {
	return pluralRules.methods(func(r record, this *instance[pluralSettings, pluralSelector]) {
		s := this.settings
		r.text("locale", s.Locale).text("type", s.Type).text("notation", s.Notation).text("compactDisplay", s.CompactDisplay).digits(s.Rounding).
			value("pluralCategories", stringArray(r.vm, this.compiled.rules.Categories())).rounding(s.Rounding)
	}, methods{
		"select": func(vm *js.VM, c js.Call) js.Val {
			p := pluralRules.this(vm, c).compiled
			return vm.String(p.rules.Select(p.format, toDecimal(vm, c.Arg(0))))
		},
		"selectRange": func(vm *js.VM, c js.Call) js.Val {
			p := pluralRules.this(vm, c).compiled
			start, end := decimalRange(vm, c)
			return vm.String(p.rules.SelectRange(p.format, start, end))
		},
	})
}
