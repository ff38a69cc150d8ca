// Package intl is the code of ECMA-402. It reads locales and options, and leaves the
// formatting to the packages below it. The objects are defined in builtins/locales.
//
// An object of Intl keeps its resolved settings as JSON in the budget, and nothing on Go's
// side. So it can be forked and put in an image. What the settings compile to is in
// caches of a fixed size, which all VMs share.
package intl

import (
	"sync"

	"github.com/headroom/headroom/vm/internal/js"
)

// Code is a js.IntlCode.
type Code struct{}

// methods has the natives of one object, by name.
type methods map[string]js.Native

var natives = sync.OnceValue(func() map[string]methods {
	return map[string]methods{
		"Intl":               {"getCanonicalLocales": getCanonicalLocales, "supportedValuesOf": supportedValuesOf},
		"Collator":           collatorMethods(),
		"DateTimeFormat":     dateTimeFormatMethods(),
		"ListFormat":         listFormatMethods(),
		"Locale":             localeMethods(),
		"NumberFormat":       numberFormatMethods(),
		"PluralRules":        pluralRulesMethods(),
		"RelativeTimeFormat": relativeTimeFormatMethods(),
		"BigInt":             {"toLocaleString": bigIntToLocaleString},
		"Date":               dateMethods(),
		"Number":             {"toLocaleString": numberToLocaleString},
		"String":             {"localeCompare": localeCompare, "toLocaleLowerCase": toLocaleLowerCase, "toLocaleUpperCase": toLocaleUpperCase},
	}
})

// Native returns the function for a method.
func (Code) Native(owner, name string) js.Native { return natives()[owner][name] }
