package intl

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/datetime"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/js"
)

// The state of an Intl.Locale is its tag.

func newLocale(vm *js.VM, prototype js.Val, tag langtag.Tag) js.Val {
	return newObject(vm, prototype, locales.LocalePrototype, canonicalTag(vm, vm.String(tag.String())))
}

func constructLocale(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	prototype, given := vm.PrototypeFor(c.NewTarget, locales.LocalePrototype), c.Arg(0)
	if given.IsObject() && !hasBrand(vm, given, locales.LocalePrototype) {
		given = vm.ToString(given)
	}
	o := coercedOptions(vm, c.Arg(1))
	tag := parsed(canonicalTag(vm, given)).Canonical() // for a map of its own
	base := &tag.Base
	base.Language = cmp.Or(o.subtags("language", langtag.IsLanguage), base.Language)
	base.Script = cmp.Or(o.subtags("script", langtag.IsScript), base.Script)
	base.Region = cmp.Or(o.subtags("region", langtag.IsRegion), base.Region)
	if variants := o.subtags("variants", areVariants); variants != "" {
		base.Variants = strings.Split(variants, "-")
	}
	for _, keyword := range [...][2]string{
		{"ca", o.subtags("calendar", langtag.IsType)},
		{"co", o.subtags("collation", langtag.IsType)},
		{"fw", weekdayKey(o.subtags("firstDayOfWeek", func(day string) bool { return langtag.IsType(weekdayKey(day)) }))},
		{"hc", o.choice("hourCycle", "", datetime.HourCycles...)},
		{"kf", o.choice("caseFirst", "", caseFirstValues...)},
		{"kn", o.flag("numeric")},
		{"nu", o.subtags("numberingSystem", langtag.IsType)},
	} {
		if keyword[1] != "" {
			tag.Keywords[keyword[0]] = keyword[1]
		}
	}
	return newLocale(vm, prototype, tag)
}

func areVariants(text string) bool {
	variants := slices.Sorted(strings.SplitSeq(text, "-"))
	return !slices.ContainsFunc(variants, func(v string) bool { return !langtag.IsVariant(v) }) && len(slices.Compact(variants)) == len(variants)
}

// weekdayKey is WeekdayToUValue.
func weekdayKey(day string) string {
	if len(day) == 1 && day >= "0" && day <= "7" {
		return datetime.Weekdays[(day[0]-'0')%7]
	}
	return day
}

// localeMethod returns a method or a getter of Intl.Locale.
func localeMethod(f func(*js.VM, langtag.Tag) js.Val) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		return f(vm, parsed(vm.GoString(stateOf(vm, c, locales.LocalePrototype))))
	}
}

func localeMethods() methods {
	text := func(read func(langtag.Language) string) js.Native {
		return localeMethod(func(vm *js.VM, t langtag.Tag) js.Val {
			if value := read(t.Base); value != "" {
				return vm.String(value)
			}
			return js.Undefined
		})
	}
	keyword := func(key string) js.Native {
		return localeMethod(func(vm *js.VM, t langtag.Tag) js.Val {
			if value, found := t.Keywords[key]; found {
				return vm.String(value)
			}
			return js.Undefined
		})
	}
	derived := func(change func(langtag.Language) langtag.Language) js.Native {
		return localeMethod(func(vm *js.VM, t langtag.Tag) js.Val {
			t.Base = change(t.Base)
			return newLocale(vm, vm.Const(locales.LocalePrototype), t)
		})
	}
	return methods{
		"constructor": constructLocale, "getWeekInfo": localeMethod(weekInfo),
		"maximize": derived(langtag.Language.Maximal), "minimize": derived(langtag.Language.Minimal),
		"toString": func(vm *js.VM, c js.Call) js.Val { return stateOf(vm, c, locales.LocalePrototype) },
		"baseName": text(langtag.Language.String),
		"language": text(func(l langtag.Language) string { return l.Language }),
		"script":   text(func(l langtag.Language) string { return langtag.Title(l.Script) }),
		"region":   text(func(l langtag.Language) string { return strings.ToUpper(l.Region) }),
		"variants": text(func(l langtag.Language) string { return strings.Join(l.Variants, "-") }),
		"calendar": keyword("ca"), "caseFirst": keyword("kf"), "collation": keyword("co"),
		"firstDayOfWeek": keyword("fw"), "hourCycle": keyword("hc"), "numberingSystem": keyword("nu"),
		"numeric": localeMethod(func(_ *js.VM, t langtag.Tag) js.Val {
			value, found := t.Keywords["kn"]
			return js.Bool(found && value == "")
		}),
	}
}

// weekInfo also has minimalDays, which the standard has dropped and libraries number weeks by.
func weekInfo(vm *js.VM, t langtag.Tag) js.Val {
	place := t.Base
	if subdivision := t.Keywords["sd"]; place.Region == "" {
		place.Region = subdivision[:min(2, len(subdivision))]
	}
	if override := t.Keywords["rg"]; override != "" {
		place.Region = override[:2]
	}
	regional := func(key string) string { return place.Regional(cldr.Conventions(), key) }
	fromMonday := func(day string) int { return (slices.Index(datetime.Weekdays, day)+6)%7 + 1 }
	first := t.Keywords["fw"]
	if !slices.Contains(datetime.Weekdays, first) {
		first = regional("firstDay")
	}
	weekend := vm.NewArray()
	for day := fromMonday(regional("weekendStart")); day <= fromMonday(regional("weekendEnd")); day++ {
		vm.Push(weekend, js.Int(day))
	}
	minimalDays, _ := strconv.Atoi(regional("minDays"))
	return newRecord(vm).value("firstDay", js.Int(fromMonday(first))).value("weekend", weekend).value("minimalDays", js.Int(minimalDays)).object
}
