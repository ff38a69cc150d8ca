package web

import "github.com/headroom/headroom/vm/internal/js"

var nameTimeOrigin = js.Name("timeOrigin")

func definePerformance(b *js.Builder) {
	static, prototype := defineInterface(b, "Performance", 0, illegalConstructor)
	static.Inherit("EventTarget")
	prototype.Inherit("EventTarget.prototype")
	prototype.attribute("timeOrigin", timeOrigin, nil).
		operation("now", 0, func(vm *js.VM, c js.Call) js.Val {
			vm.This(c, js.ClassPerformance)
			return js.Number(vm.Elapsed())
		}).
		operation("toJSON", 0, func(vm *js.VM, c js.Call) js.Val {
			o := vm.NewObject()
			vm.DefineData(o, vm.Key(nameTimeOrigin), timeOrigin(vm, c), js.Plain)
			return o
		})
	b.Object("performance").Inherit("Performance.prototype").As(js.ClassPerformance, js.Is(js.Undefined), js.Is(js.Undefined)).PublishIn(js.Web)
}

func timeOrigin(vm *js.VM, c js.Call) js.Val {
	vm.This(c, js.ClassPerformance)
	return js.Number(vm.TimeOrigin())
}
