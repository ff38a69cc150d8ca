// Package json defines the JSON object.
package json

import "github.com/headroom/headroom/vm/internal/js"

// Define records JSON.
func Define(b *js.Builder) {
	b.Object("JSON").Publish().Tag("JSON").
		Method("isRawJSON", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.ClassOf(c.Arg(0)) == js.ClassRawJSON) }).
		Method("parse", 2, parse).
		Method("rawJSON", 1, rawJSON).
		Method("stringify", 3, stringify)
}

// pollEvery is how many bytes of one string are scanned between looks for an interrupt.
const pollEvery = 1 << 20

// The letters of the short escapes, and what each stands for. The last is only read.
const (
	escapeLetters = "\"\\bfnrt/"
	escapedBytes  = "\"\\\b\f\n\r\t/"
)

// emptyKey is the key under which a reviver or a replacer meets the whole value.
const emptyKey = js.Key(js.EmptyString)

func newHolder(vm *js.VM, v js.Val) js.Val {
	holder := vm.NewObject()
	vm.DefineData(holder, emptyKey, v, js.Plain)
	return holder
}
