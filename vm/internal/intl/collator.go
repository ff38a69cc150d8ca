package intl

import (
	"cmp"
	"sync"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/collation"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/js"
)

type collatorSettings struct {
	Locale string `json:"locale"`
	collation.Options
}

var collators = service[collatorSettings, *collation.Collator]{
	prototype: locales.CollatorPrototype, callable: true, available: hasOrder, read: readCollator,
	compile: func(s collatorSettings) *collation.Collator { return collation.New(s.Options) },
}

func hasOrder(id string) bool { return cldr.HasLocale(id) || collation.HasLocale(id) }

var caseFirstValues = []string{"upper", "lower", "false"}

func readCollator(vm *js.VM, list, given js.Val) collatorSettings {
	requested, o := requestedLocales(vm, list), coercedOptions(vm, given)
	usage := o.choice("usage", "sort", "sort", "search")
	o.skipMatcher()
	order, numeric, caseFirst := o.subtags("collation", langtag.IsType), o.flag("numeric"), o.choice("caseFirst", "", caseFirstValues...)
	m := matchLocale(vm, requested, hasOrder)
	s := collatorSettings{Options: collation.Defaults(m.data)}
	s.Usage = usage
	s.Collation = cmp.Or(m.keyword("co", order, func(name string) bool { return usage == "sort" && collation.HasCollation(m.data, name) }), s.Collation)
	s.CaseFirst = cmp.Or(m.keyword("kf", caseFirst, among(caseFirstValues...)), s.CaseFirst)
	s.Numeric, s.Locale = m.keyword("kn", numeric, among("true", "false")) == "true", m.locale()
	s.Sensitivity = o.choice("sensitivity", s.Sensitivity, "base", "accent", "case", "variant")
	if ignore := o.flag("ignorePunctuation"); ignore != "" {
		s.IgnorePunctuation = ignore == "true"
	}
	return s
}

func collatorMethods() methods {
	return collators.methods(func(r record, this *instance[collatorSettings, *collation.Collator]) {
		s := this.settings
		r.text("locale", s.Locale).text("usage", s.Usage).text("sensitivity", s.Sensitivity).value("ignorePunctuation", js.Bool(s.IgnorePunctuation)).
			text("collation", s.Collation).value("numeric", js.Bool(s.Numeric)).text("caseFirst", s.CaseFirst)
	}, methods{
		"compare": collators.binder(locales.BoundCompare),
		"bound": func(vm *js.VM, c js.Call) js.Val {
			return compare(vm, collators.bound(vm, c).compiled, vm.ToString(c.Arg(0)), vm.ToString(c.Arg(1)))
		},
	})
}

func compare(vm *js.VM, c *collation.Collator, a, b js.Val) js.Val {
	if a == b {
		return js.Int(0)
	}
	return js.Int(c.Compare(vm.Bytes(a), vm.Bytes(b), vm.Poll))
}

var defaultCollator = sync.OnceValue(func() *collation.Collator { return collation.New(collation.Defaults(defaultLocale)) })

func localeCompare(vm *js.VM, c js.Call) js.Val {
	a, b := vm.ToString(vm.RequireCoercible(c.This)), vm.ToString(c.Arg(0))
	if c.Arg(1) == js.Undefined && c.Arg(2) == js.Undefined {
		return compare(vm, defaultCollator(), a, b)
	}
	return compare(vm, collators.compiled(readCollator(vm, c.Arg(1), c.Arg(2))), a, b)
}
