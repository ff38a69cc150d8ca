package fundamental

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

// Option returns a property of an argument that is undefined or an object of options. It has GetOptionsObject.
func Option(vm *js.VM, options js.Val, name js.Const) js.Val {
	if options == js.Undefined {
		return options
	}
	return vm.Get(vm.RequireObject(options), vm.Key(name))
}

// Choice returns which of some words a value is, with no conversion. Undefined is the first.
func Choice(vm *js.VM, v js.Val, words ...string) int {
	if v == js.Undefined {
		return 0
	}
	n := slices.IndexFunc(words, func(word string) bool { return v.IsString() && string(vm.Bytes(v)) == word })
	if n < 0 {
		vm.ThrowTypeError("%s is none of '%s'", v, strings.Join(words, "', '"))
	}
	return n
}
