package intl

import (
	"bytes"
	"slices"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/transform"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/js"
)

func toLocaleLowerCase(vm *js.VM, c js.Call) js.Val {
	return transformCase(vm, c, cases.Lower, locales.ToLowerCase)
}

func toLocaleUpperCase(vm *js.VM, c js.Call) js.Val {
	return transformCase(vm, c, cases.Upper, locales.ToUpperCase)
}

// transformCase is TransformCase. The usual method does for most languages.
func transformCase(vm *js.VM, c js.Call, caser func(language.Tag, ...cases.Option) cases.Caser, usual js.Const) js.Val {
	s := vm.ToString(vm.RequireCoercible(c.This))
	base := parsed(append(requestedLocales(vm, c.Arg(0)), defaultLocale)[0]).Base.Language
	if !slices.Contains(locales.CaseLanguages, base) {
		return vm.Call(vm.Const(usual), s)
	}
	text, changed := vm.NewText(), transform.NewReader(bytes.NewReader(vm.Bytes(s)), caser(language.Make(base)))
	for piece := make([]byte, 1024); ; vm.Poll() {
		n, err := changed.Read(piece)
		if text.AddBytes(piece[:n]); err != nil {
			return text.Finish()
		}
	}
}
