package locales

import (
	"bytes"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

// Method returns a method whose arguments from the nth on are locales and options. With no
// Intl it is plain, which knows only en-US, and throws rather than ignore a wish for anything else.
func Method(owner, name string, n int, plain js.Native) js.Native {
	return choose(owner, name, plain, func(vm *js.VM, c js.Call) bool {
		locale, options := firstLocale(vm, c.Arg(n)), c.Arg(n+1)
		isEnglish := locale == js.Undefined || locale.IsString() && slices.ContainsFunc([]string{"en", "en-US"}, func(tag string) bool {
			return bytes.EqualFold(vm.Bytes(locale), []byte(tag))
		})
		return isEnglish && (options == js.Undefined || vm.ClassOf(options) == js.ClassObject &&
			vm.GetPrototype(options) == vm.Const(js.ObjectPrototype) && len(vm.OwnKeys(options)) == 0)
	})
}

// CaseLanguages are those that have their own rules for changing case.
var CaseLanguages = []string{"az", "el", "lt", "tr"}

// CaseMethod is Method for toLocaleLowerCase and toLocaleUpperCase, which are the same in most locales.
func CaseMethod(name string, plain js.Native) js.Native {
	return choose("String", name, plain, func(vm *js.VM, c js.Call) bool {
		locale := firstLocale(vm, c.Arg(0))
		if !locale.IsString() {
			return locale == js.Undefined
		}
		tag := vm.Bytes(locale)
		language, _, _ := strings.Cut(strings.ToLower(string(tag[:min(len(tag), len("tr-"))])), "-")
		return !slices.Contains(CaseLanguages, language)
	})
}

func choose(owner, name string, plain js.Native, plainWillDo func(*js.VM, js.Call) bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		if vm.Config.Intl != nil {
			return vm.Config.Intl.Native(owner, name)(vm, c)
		}
		if !plainWillDo(vm, c) {
			vm.ThrowTypeError("%s needs Intl for these locales or options, and that is switched off", name)
		}
		return plain(vm, c)
	}
}

func firstLocale(vm *js.VM, locales js.Val) js.Val {
	if vm.IsArray(locales) {
		return vm.GetIndex(locales, 0)
	}
	return locales
}
