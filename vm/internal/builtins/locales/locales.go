// Package locales defines the objects of Intl, and the switch in each method that takes
// a locale. Their code is not here: it comes with its tables from the VM's js.IntlCode,
// so a program that does not ask for Intl links neither.
package locales

import "github.com/headroom/headroom/vm/internal/js"

// What the code of Intl needs of the engine image.
var (
	CollatorPrototype           = js.Intrinsic("Intl.Collator.prototype")
	DateTimeFormatPrototype     = js.Intrinsic("Intl.DateTimeFormat.prototype")
	ListFormatPrototype         = js.Intrinsic("Intl.ListFormat.prototype")
	LocalePrototype             = js.Intrinsic("Intl.Locale.prototype")
	NumberFormatPrototype       = js.Intrinsic("Intl.NumberFormat.prototype")
	PluralRulesPrototype        = js.Intrinsic("Intl.PluralRules.prototype")
	RelativeTimeFormatPrototype = js.Intrinsic("Intl.RelativeTimeFormat.prototype")

	// The patterns of the functions that the getters compare and format return.
	BoundCompare      = js.Intrinsic("boundCompare")
	BoundFormatDate   = js.Intrinsic("boundFormatDate")
	BoundFormatNumber = js.Intrinsic("boundFormatNumber")

	BigIntValueOf = js.Intrinsic("BigInt.prototype.valueOf")
	NumberValueOf = js.Intrinsic("Number.prototype.valueOf")
	GetTime       = js.Intrinsic("Date.prototype.getTime")
	ToLowerCase   = js.Intrinsic("String.prototype.toLowerCase")
	ToUpperCase   = js.Intrinsic("String.prototype.toUpperCase")
)

type method struct {
	name  string
	arity int
}

var (
	resolvedOptions = method{"resolvedOptions", 0}
	formatMethods   = []method{resolvedOptions, {"formatToParts", 1}, {"formatRange", 2}, {"formatRangeToParts", 2}}
)

var services = [...]struct {
	name, getter string
	methods      []method
}{
	{"Collator", "compare", []method{resolvedOptions}},
	{"DateTimeFormat", "format", formatMethods},
	{"ListFormat", "", []method{resolvedOptions, {"format", 1}, {"formatToParts", 1}}},
	{"NumberFormat", "format", formatMethods},
	{"PluralRules", "", []method{resolvedOptions, {"select", 1}, {"selectRange", 2}}},
	{"RelativeTimeFormat", "", []method{resolvedOptions, {"format", 2}, {"formatToParts", 2}}},
}

// Define records Intl.
func Define(b *js.Builder) {
	intl := b.Object("Intl").PublishIn(js.Intl).Tag("Intl").
		Method("getCanonicalLocales", 1, forward("Intl", "getCanonicalLocales")).
		Method("supportedValuesOf", 1, forward("Intl", "supportedValuesOf"))
	class := func(name string, arity int) (constructor, prototype *js.Def) {
		path := "Intl." + name
		intl.Value(name, js.Ref(path), js.Hidden)
		constructor, prototype = b.Constructor(path, arity, forward(name, "constructor"))
		return constructor.Value("name", js.Quote(name), js.Configurable), prototype.Tag(path)
	}
	for _, s := range services {
		constructor, prototype := class(s.name, 0)
		constructor.Method("supportedLocalesOf", 1, forward(s.name, "supportedLocalesOf"))
		for _, m := range s.methods {
			prototype.Method(m.name, m.arity, forward(s.name, m.name))
		}
		if s.getter != "" {
			prototype.Accessor(s.getter, forward(s.name, s.getter), nil)
		}
	}
	_, locale := class("Locale", 1)
	for _, name := range [...]string{"maximize", "minimize", "toString", "getWeekInfo"} {
		locale.Method(name, 0, forward("Locale", name))
	}
	for _, name := range [...]string{
		"baseName", "calendar", "caseFirst", "collation", "firstDayOfWeek", "hourCycle", "language", "numberingSystem", "numeric", "region", "script", "variants",
	} {
		locale.Accessor(name, forward("Locale", name), nil)
	}
	b.Function("boundCompare", "", 2, forward("Collator", "bound"))
	b.Function("boundFormatDate", "", 1, forward("DateTimeFormat", "bound"))
	b.Function("boundFormatNumber", "", 1, forward("NumberFormat", "bound"))
}

// forward returns a native that calls one of Intl. An image can bring such a function to a VM that has no Intl.
func forward(owner, name string) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		if vm.Config.Intl == nil {
			vm.ThrowTypeError("Intl is switched off")
		}
		return vm.Config.Intl.Native(owner, name)(vm, c)
	}
}
