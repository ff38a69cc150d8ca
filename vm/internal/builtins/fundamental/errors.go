package fundamental

import "github.com/headroom/headroom/vm/internal/js"

var (
	nameMessage, nameCause = js.Name("message"), js.Name("cause")
	nameErrors, nameStack  = js.Name("errors"), js.Name("stack")

	evalErrorPrototype      = js.Intrinsic("EvalError.prototype")
	uriErrorPrototype       = js.Intrinsic("URIError.prototype")
	aggregateErrorPrototype = js.Intrinsic("AggregateError.prototype")
)

func defineErrors(b *js.Builder) {
	define := func(name string, arity int, call js.Native) (constructor, prototype *js.Def) {
		constructor, prototype = b.Class(name, arity, call)
		return constructor, prototype.Value("name", js.Quote(name), js.Hidden).Value("message", js.Quote(""), js.Hidden)
	}
	derive := func(name string, arity int, call js.Native) {
		constructor, prototype := define(name, arity, call)
		constructor.Inherit("Error")
		prototype.Inherit("Error.prototype")
	}
	constructor, prototype := define("Error", 1, errorConstructor(js.ErrorPrototype))
	constructor.Method("captureStackTrace", 2, captureStackTrace).Value("stackTraceLimit", js.Is(js.Int(js.StackTraceLimit)), js.Plain)
	constructor.Method("isError", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.IsError(c.Arg(0))) })
	prototype.Method("toString", 0, errorToString)
	derive("EvalError", 1, errorConstructor(evalErrorPrototype))
	derive("RangeError", 1, errorConstructor(js.RangeErrorPrototype))
	derive("ReferenceError", 1, errorConstructor(js.ReferenceErrorPrototype))
	derive("SyntaxError", 1, errorConstructor(js.SyntaxErrorPrototype))
	derive("TypeError", 1, errorConstructor(js.TypeErrorPrototype))
	derive("URIError", 1, errorConstructor(uriErrorPrototype))
	derive("AggregateError", 2, newAggregateError)
	derive("SuppressedError", 3, newSuppressedError)
}

func errorConstructor(fallback js.Const) js.Native {
	return func(vm *js.VM, c js.Call) js.Val { return newError(vm, c.NewTarget, fallback, c.Arg(0), c.Arg(1)) }
}

func newError(vm *js.VM, newTarget js.Val, fallback js.Const, message, options js.Val) js.Val {
	e := vm.NewInstance(js.ClassError, vm.PrototypeFor(newTarget, fallback), 0)
	vm.DefineData(e, vm.Key(nameStack), js.Undefined, js.Hidden) // It is the first key, as in V8.
	if message != js.Undefined {
		vm.DefineData(e, vm.Key(nameMessage), vm.ToString(message), js.Hidden)
	}
	if cause := vm.Key(nameCause); options.IsObject() && vm.Has(options, cause) {
		vm.DefineData(e, cause, vm.Get(options, cause), js.Hidden)
	}
	vm.CaptureStackBelow(e, newTarget)
	return e
}

func newAggregateError(vm *js.VM, c js.Call) js.Val {
	e, errors := newError(vm, c.NewTarget, aggregateErrorPrototype, c.Arg(1), c.Arg(2)), vm.NewArray()
	vm.Iterate(c.Arg(0), func(v js.Val) bool {
		vm.Push(errors, v)
		return true
	})
	vm.DefineData(e, vm.Key(nameErrors), errors, js.Hidden)
	return e
}

func newSuppressedError(vm *js.VM, c js.Call) js.Val {
	e := newError(vm, c.NewTarget, js.SuppressedErrorPrototype, c.Arg(2), js.Undefined)
	vm.DefineSuppression(e, c.Arg(0), c.Arg(1))
	return e
}

func captureStackTrace(vm *js.VM, c js.Call) js.Val {
	o := vm.RequireObject(c.Arg(0))
	// Defining it first makes the checks that CaptureStack leaves out.
	if vm.IsProxy(o) || !vm.Define(o, vm.Key(nameStack), js.Data(js.Undefined, js.Hidden)) {
		vm.ThrowTypeError("Cannot give a stack to %s", o)
	}
	vm.CaptureStackTrace(o, c.Arg(1))
	return js.Undefined
}

func errorToString(vm *js.VM, c js.Call) js.Val {
	part := func(key js.Const, fallback string) js.Val {
		if v := vm.Get(vm.RequireObject(c.This), vm.Key(key)); v != js.Undefined {
			return vm.ToString(v)
		}
		return vm.String(fallback)
	}
	name, message := part(js.NameName, "Error"), part(nameMessage, "")
	if name != js.EmptyString && message != js.EmptyString {
		name = enclose(vm, "", name, ": ")
	}
	return vm.Concat(name, message)
}
