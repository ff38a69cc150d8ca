// Package fundamental defines what the other built-ins rest on: Object, Function,
// the errors, Symbol, Boolean, and the global values.
package fundamental

import (
	"math"

	"github.com/headroom/headroom/vm/internal/js"
)

// Define adds the package's built-ins.
func Define(b *js.Builder) {
	defineObject(b)
	defineFunction(b)
	defineErrors(b)
	defineSymbol(b)
	defineBoolean(b)
	b.Global.
		Value("undefined", js.Is(js.Undefined), 0).
		Value("NaN", js.Is(js.NaN), 0).
		Value("Infinity", js.Is(js.Number(math.Inf(1))), 0).
		Method("eval", 1, func(vm *js.VM, c js.Call) js.Val { return vm.IndirectEval(c.Arg(0)) })
}

// Unwrap returns the primitive in c.This, which must be an object of a wrapper's class.
func Unwrap(vm *js.VM, c js.Call, class js.Class) js.Val { return vm.Slot(vm.This(c, class), 0) }

// WrapIfNew returns a primitive as it is to a call, and in its wrapper to a new.
func WrapIfNew(vm *js.VM, c js.Call, v js.Val, fallback js.Const) js.Val {
	if c.NewTarget == js.Undefined {
		return v
	}
	return vm.Wrap(v, vm.PrototypeFor(c.NewTarget, fallback))
}

func defineBoolean(b *js.Builder) {
	_, prototype := b.Class("Boolean", 1, func(vm *js.VM, c js.Call) js.Val {
		return WrapIfNew(vm, c, js.Bool(vm.Truthy(c.Arg(0))), js.BooleanPrototype)
	})
	prototype.As(js.ClassBoolean, js.Is(js.False)).
		Method("toString", 0, func(vm *js.VM, c js.Call) js.Val { return vm.ToString(thisBoolean(vm, c)) }).
		Method("valueOf", 0, thisBoolean)
}

// thisBoolean is ThisBooleanValue.
func thisBoolean(vm *js.VM, c js.Call) js.Val {
	if c.This.IsBool() {
		return c.This
	}
	return Unwrap(vm, c, js.ClassBoolean)
}
