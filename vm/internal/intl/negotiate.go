package intl

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/js"
)

// defaultLocale does not follow the system, so that a script gives the same text everywhere.
const defaultLocale = "en-US"

// canonicalTags has the canonical form of a tag, or "" if it is not valid, and parsedTags the parts of that.
var (
	canonicalTags cache[string, string]
	parsedTags    cache[string, langtag.Tag]
)

// parsed returns a valid tag, whose maps must not be changed.
func parsed(tag string) langtag.Tag {
	return parsedTags.get(tag, func(text string) langtag.Tag {
		t, _ := langtag.Parse(text)
		return t
	})
}

// canonicalTag returns the tag that a string or an object stands for.
func canonicalTag(vm *js.VM, v js.Val) string {
	switch {
	case hasBrand(vm, v, locales.LocalePrototype):
		v = vm.Slot(v, stateSlot)
	case v.IsString() || v.IsObject():
		v = vm.ToString(v)
	default:
		vm.ThrowTypeError("%s is not a locale: expected a string or an object", v)
	}
	tag := canonicalTags.get(shortString(vm, v), func(text string) string {
		if t, valid := langtag.Parse(text); valid {
			return t.Canonical().String()
		}
		return ""
	})
	if tag == "" || len(tag) > langtag.MaxLength {
		vm.ThrowRangeError("%s is not a valid language tag", v)
	}
	return tag
}

// requestedLocales is CanonicalizeLocaleList.
func requestedLocales(vm *js.VM, list js.Val) (tags []string) {
	switch {
	case list == js.Undefined:
		return nil
	case list.IsString() || hasBrand(vm, list, locales.LocalePrototype):
		return []string{canonicalTag(vm, list)}
	}
	const entryBytes = 96 // in tags and in seen
	list = vm.ToObject(list)
	seen, mark := map[string]bool{}, vm.Mark()
	for n := range vm.LengthOf(list) {
		if k := vm.IndexKey(n); vm.Has(list, k) {
			if tag := canonicalTag(vm, vm.Get(list, k)); !seen[tag] {
				vm.Release(mark)
				vm.Charge(int64(len(tag)) + entryBytes)
				tags, seen[tag], mark = append(tags, tag), true, vm.Mark()
			}
		}
		vm.Step(mark)
	}
	return tags
}

func getCanonicalLocales(vm *js.VM, c js.Call) js.Val {
	return stringArray(vm, requestedLocales(vm, c.Arg(0)))
}

// supportedLocales is FilterLocales.
func supportedLocales(vm *js.VM, c js.Call, available func(id string) bool) js.Val {
	requested := requestedLocales(vm, c.Arg(0))
	coercedOptions(vm, c.Arg(1)).skipMatcher()
	return stringArray(vm, slices.DeleteFunc(requested, func(tag string) bool {
		vm.Poll()
		_, data := parsed(tag).Base.Lookup(available)
		return data == ""
	}))
}

// A match is ResolveLocale under way.
type match struct {
	// data is the locale whose tables are to be used.
	data      string
	requested langtag.Tag
	resolved  langtag.Tag
}

// matchLocale finds the first of the requested locales that is available, or else the default one.
func matchLocale(vm *js.VM, requested []string, available func(id string) bool) *match {
	for _, text := range requested {
		tag := parsed(text)
		if prefix, data := tag.Base.Lookup(available); data != "" {
			return &match{data, tag, langtag.Tag{Base: prefix}}
		}
		vm.Poll()
	}
	return &match{data: defaultLocale, resolved: parsed(defaultLocale)}
}

// keyword returns the value for a key of the -u- extension: the option if that is
// supported, else the tag's if that is, else "". The resolved locale keeps the tag's if it is used.
func (m *match) keyword(key, option string, supported func(value string) bool) string {
	if option != "" {
		if option = cmp.Or(langtag.CanonicalValue(key, option), "true"); !supported(option) {
			option = ""
		}
	}
	written, given := m.requested.Keywords[key]
	value := cmp.Or(written, "true")
	if !given || !supported(value) || option != "" && option != value {
		return option
	}
	if m.resolved.Keywords == nil {
		m.resolved.Keywords = map[string]string{}
	}
	m.resolved.Keywords[key] = written
	return value
}

func among(values ...string) func(string) bool {
	return func(value string) bool { return slices.Contains(values, value) }
}

var usualDigits cache[string, string]

func (m *match) numberingSystem(option string) string {
	return cmp.Or(m.keyword("nu", option, cldr.HasDigits), usualDigits.get(m.data, func(data string) string {
		return cldr.Of(data, "numbers").Get("defaultNumberingSystem")
	}))
}

// locale returns the resolved locale, once the keywords have been read.
func (m *match) locale() string { return m.resolved.String() }
