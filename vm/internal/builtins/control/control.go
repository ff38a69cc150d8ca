// Package control defines promises, generators, async functions, async generators, disposable stacks and Array.fromAsync.
package control

import (
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

// Define records the package's built-ins.
func Define(b *js.Builder) {
	definePromise(b)
	defineCombinators(b)
	defineGenerator(b)
	defineAsyncFunction(b)
	defineAsyncGenerator(b)
	defineAsyncFromSync(b)
	defineFromAsync(b)
	defineDisposableStacks(b)
}

// defineFunctionKind defines a relative of the Function constructor, and returns its prototype.
func defineFunctionKind(b *js.Builder, name string, fallback js.Const, async, generator bool) *js.Def {
	constructor, prototype := b.Constructor(name, 1, func(vm *js.VM, c js.Call) js.Val {
		return fundamental.Dynamic(vm, c, async, generator, fallback)
	})
	constructor.Inherit("Function")
	return prototype.Inherit("Function.prototype").Value("constructor", js.Ref(name), js.Configurable).Tag(name)
}

// defineResumable defines the prototype of a kind of generator, but for its methods.
func defineResumable(b *js.Builder, name string, fallback js.Const, async bool) *js.Def {
	defineFunctionKind(b, name+"Function", fallback, async, true).Value("prototype", js.Ref(name+"Prototype"), js.Configurable)
	return b.Object(name+"Prototype").Value("constructor", js.Ref(name+"Function.prototype"), js.Configurable).Tag(name)
}

func defineModes(d *js.Def, resume func(*js.VM, js.Call, js.ResumeMode) js.Val) *js.Def {
	return d.
		Method("next", 1, func(vm *js.VM, c js.Call) js.Val { return resume(vm, c, js.ResumeNext) }).
		Method("return", 1, func(vm *js.VM, c js.Call) js.Val { return resume(vm, c, js.ResumeReturn) }).
		Method("throw", 1, func(vm *js.VM, c js.Call) js.Val { return resume(vm, c, js.ResumeThrow) })
}

// makeWritable copies an object or a record from ROM if need be, so that later writes cannot throw.
func makeWritable(vm *js.VM, v js.Val) {
	if v != js.Undefined {
		vm.SetSlot(v, 0, vm.Slot(v, 0))
	}
}
