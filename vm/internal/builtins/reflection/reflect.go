// Package reflection defines Reflect and Proxy.
package reflection

import (
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

// Define adds the package's built-ins.
func Define(b *js.Builder) {
	defineProxy(b)
	b.Object("Reflect").Publish().Tag("Reflect").
		Method("apply", 3, func(vm *js.VM, c js.Call) js.Val {
			return vm.Apply(vm.RequireCallable(c.Arg(0)), c.Arg(1), c.Arg(2))
		}).
		Method("construct", 2, func(vm *js.VM, c js.Call) js.Val {
			return vm.Construct(vm.RequireConstructor(c.Arg(0)), vm.RequireConstructor(orTarget(c, 2)), vm.ListFrom(c.Arg(1))...)
		}).
		Method("defineProperty", 3, func(vm *js.VM, c js.Call) js.Val {
			o, k := targetAndKey(vm, c)
			return js.Bool(vm.Define(o, k, fundamental.ToDescriptor(vm, c.Arg(2))))
		}).
		Method("deleteProperty", 2, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.Delete(targetAndKey(vm, c))) }).
		Method("get", 2, func(vm *js.VM, c js.Call) js.Val {
			o, k := targetAndKey(vm, c)
			return vm.GetFor(o, k, orTarget(c, 2))
		}).
		Method("getOwnPropertyDescriptor", 2, func(vm *js.VM, c js.Call) js.Val {
			o, k := targetAndKey(vm, c)
			return fundamental.OwnDescriptor(vm, o, k)
		}).
		Method("getPrototypeOf", 1, func(vm *js.VM, c js.Call) js.Val { return vm.GetPrototype(vm.RequireObject(c.Arg(0))) }).
		Method("has", 2, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.Has(targetAndKey(vm, c))) }).
		Method("isExtensible", 1, func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(vm.IsExtensible(vm.RequireObject(c.Arg(0))))
		}).
		Method("ownKeys", 1, func(vm *js.VM, c js.Call) js.Val {
			return fundamental.KeyArray(vm, vm.OwnKeys(vm.RequireObject(c.Arg(0))))
		}).
		Method("preventExtensions", 1, func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(vm.PreventExtensions(vm.RequireObject(c.Arg(0))))
		}).
		Method("set", 3, func(vm *js.VM, c js.Call) js.Val {
			o, k := targetAndKey(vm, c)
			return js.Bool(vm.SetFor(o, k, c.Arg(2), orTarget(c, 3)))
		}).
		Method("setPrototypeOf", 2, func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(vm.SetPrototype(vm.RequireObject(c.Arg(0)), fundamental.RequirePrototype(vm, c.Arg(1))))
		})
}

func targetAndKey(vm *js.VM, c js.Call) (js.Val, js.Key) {
	return vm.RequireObject(c.Arg(0)), vm.ToKey(c.Arg(1))
}

// orTarget returns an argument or, if it is not given, the first.
func orTarget(c js.Call, n int) js.Val {
	if n < len(c.Args) {
		return c.Args[n]
	}
	return c.Arg(0)
}
