package control

import "github.com/headroom/headroom/vm/internal/js"

var (
	reactJob       = js.Intrinsic("reactJob")
	finallyHandler = js.Intrinsic("finallyHandler")
	finallyOutcome = js.Intrinsic("finallyOutcome")

	namePromise, nameReject = js.Name("promise"), js.Name("reject")
)

func definePromise(b *js.Builder) {
	constructor, prototype := b.Class("Promise", 1, constructPromise)
	constructor.Species().
		Method("all", 1, all.run).
		Method("allSettled", 1, allSettled.run).
		Method("any", 1, anyOf.run).
		Method("race", 1, race.run).
		Method("try", 1, try).
		Method("withResolvers", 0, exposeResolvers).
		Method("resolve", 1, func(vm *js.VM, c js.Call) js.Val { return promiseOf(vm, vm.RequireObject(c.This), c.Arg(0)) }).
		Method("reject", 1, func(vm *js.VM, c js.Call) js.Val { return newConcluded(vm, c.This, Rejected, c.Arg(0)) })
	prototype.
		Method("then", 2, then).
		Method("catch", 1, func(vm *js.VM, c js.Call) js.Val { return vm.Invoke(c.This, vm.Key(nameThen), js.Undefined, c.Arg(0)) }).
		Method("finally", 1, finally).
		Tag("Promise")

	b.Function("resolveFunction", "", 1, func(vm *js.VM, c js.Call) js.Val { return concludeOnce(vm, c.Callee, Fulfilled, c.Arg(0)) })
	b.Function("rejectFunction", "", 1, func(vm *js.VM, c js.Call) js.Val { return concludeOnce(vm, c.Callee, Rejected, c.Arg(0)) })
	b.Function("executor", "", 2, receiveResolvers)
	b.Function("adoptJob", "", 0, adopt)
	b.Function("reactJob", "", 0, react)
	b.Function("finallyHandler", "", 1, runFinally)
	b.Function("finallyOutcome", "", 0, repeatOutcome)
}

func constructPromise(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	f := vm.RequireCallable(c.Arg(0))
	promise := vm.Instantiate(c, promisePrototype, js.ClassPromise, promiseSlots)
	withResolvers(vm, promise, func(onFulfilled, onRejected js.Val) { vm.Call(f, js.Undefined, onFulfilled, onRejected) })
	return promise
}

func try(vm *js.VM, c js.Call) js.Val {
	result, status, v := newCapability(vm, vm.RequireObject(c.This)), Fulfilled, js.Undefined
	if thrown, threw := vm.Try(func() { v = vm.Call(c.Arg(0), js.Undefined, c.From(1)...) }); threw {
		status, v = Rejected, thrown
	}
	result.conclude(vm, status, v)
	return result.promise(vm)
}

// exposeResolvers is Promise.withResolvers.
func exposeResolvers(vm *js.VM, c js.Call) js.Val {
	result, o := newFullCapability(vm, c.This), vm.NewObject()
	vm.CreateData(o, vm.Key(namePromise), result.promise(vm))
	vm.CreateData(o, vm.Key(nameResolve), result.function(vm, Fulfilled))
	vm.CreateData(o, vm.Key(nameReject), result.function(vm, Rejected))
	return o
}

func then(vm *js.VM, c js.Call) js.Val {
	promise := vm.This(c, js.ClassPromise)
	return derive(vm, promise, vm.SpeciesConstructor(promise, promiseConstructor), c.Arg(0), c.Arg(1))
}

// derive is the rest of then, once the species is known. It is NewPromiseCapability and PerformPromiseThen.
func derive(vm *js.VM, promise, species, onFulfilled, onRejected js.Val) js.Val {
	result := newCapability(vm, species)
	if !vm.IsCallable(onFulfilled) {
		onFulfilled = js.Undefined
	}
	if vm.IsCallable(onRejected) {
		subscribe(vm, promise, reactJob, js.Val(result), onFulfilled, onRejected)
	} else {
		subscribe(vm, promise, reactJob, js.Val(result), onFulfilled)
	}
	return result.promise(vm)
}

// react is the job of then. After the outcome it has a capability and the handlers, if any.
// It is what NewPromiseReactionJob makes.
func react(vm *js.VM, c js.Call) js.Val {
	status, v := outcomeOf(vm, c)
	vm.WorkOn(capability(c.Args[1]).promise(vm), awaiters)
	if handler := c.Arg(1 + int(status)); handler != js.Undefined {
		status = Fulfilled
		if thrown, threw := vm.Try(func() { v = vm.HandOver(handler, js.Undefined, v) }); threw {
			status, v = Rejected, thrown
		}
	}
	return capability(c.Args[1]).conclude(vm, status, v)
}

func finally(vm *js.VM, c js.Call) js.Val {
	species, f := vm.SpeciesConstructor(vm.RequireObject(c.This), promiseConstructor), c.Arg(0)
	onFulfilled, onRejected := f, f
	if vm.IsCallable(f) {
		onFulfilled, onRejected = vm.NewClosure(finallyHandler, f, species, js.False), vm.NewClosure(finallyHandler, f, species, js.True)
	}
	return vm.Invoke(c.This, vm.Key(nameThen), onFulfilled, onRejected)
}

// runFinally has captured the script's function, the species, and whether it handles a rejection.
func runFinally(vm *js.VM, c js.Call) js.Val {
	captured := vm.Captured(c.Callee)
	promise := promiseOf(vm, vm.Slot(captured, 1), vm.Call(vm.Slot(captured, 0), js.Undefined))
	return vm.Invoke(promise, vm.Key(nameThen), vm.NewClosure(finallyOutcome, c.Arg(0), vm.Slot(captured, 2)))
}

// repeatOutcome has captured a value, and whether to throw it.
func repeatOutcome(vm *js.VM, c js.Call) js.Val {
	captured := vm.Captured(c.Callee)
	v := vm.Slot(captured, 0)
	if vm.Slot(captured, 1) == js.True {
		vm.Throw(v)
	}
	return v
}
