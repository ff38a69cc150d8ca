package shell

import (
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/web"
	"github.com/headroom/headroom/vm/internal/js"
)

// An object of the web group has no properties of its own, and is shown by some of its getters.
var shownAttributes = [...]struct {
	class   js.Class
	getters []js.Const
}{
	{js.ClassURL, gettersOf("URL", "href origin protocol username password host hostname port pathname search searchParams hash")},
	{js.ClassTextEncoder, gettersOf("TextEncoder", "encoding")},
	{js.ClassTextDecoder, gettersOf("TextDecoder", "encoding fatal ignoreBOM")},
	{js.ClassAbortController, gettersOf("AbortController", "signal")},
	{js.ClassAbortSignal, gettersOf("AbortSignal", "aborted")},
	{js.ClassEvent, gettersOf("Event", "type defaultPrevented cancelable timeStamp")},
}

func gettersOf(class, names string) (getters []js.Const) {
	for name := range strings.FieldsSeq(names) {
		getters = append(getters, js.Intrinsic(class+".prototype."+name))
	}
	return getters
}

// platformContents returns what adds the entries of such an object, or nil for any other.
func (in *inspector) platformContents(s *subject) func() {
	vm := in.vm
	if vm.ClassOf(s.o) == js.ClassSearchParams {
		return in.searchParams(s)
	}
	for _, shown := range shownAttributes {
		if shown.class == vm.ClassOf(s.o) {
			return func() {
				for _, getter := range shown.getters {
					name := strings.TrimPrefix(vm.GoString(vm.NativeName(vm.Const(getter))), "get ")
					s.add(name + ": " + in.nested(vm.Call(vm.Const(getter), s.o)))
				}
			}
		}
	}
	return nil
}

func (in *inspector) searchParams(s *subject) func() {
	vm := in.vm
	pairs := web.PairsOf(vm, s.o)
	count := vm.ArrayLen(pairs) / 2
	if count == 0 {
		return nil
	}
	return func() {
		for n := range min(count, in.items) {
			s.add(in.nested(vm.Item(pairs, 2*n)) + " => " + in.nested(vm.Item(pairs, 2*n+1)))
		}
		s.addRest(count - in.items)
	}
}
