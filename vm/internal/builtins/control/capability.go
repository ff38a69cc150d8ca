package control

import "github.com/headroom/headroom/vm/internal/js"

// A capability is a promise and the means to settle it: a record of the promise
// and two functions or, where no script could see those, the promise alone.
type capability js.Val

// The slots of a capability's record. Each function is at the Status that it leads to.
const (
	capabilityPromise = 0
	capabilityResolve = int(Fulfilled)
	capabilityReject  = int(Rejected)
)

var (
	resolveFunction = js.Intrinsic("resolveFunction")
	rejectFunction  = js.Intrinsic("rejectFunction")
	executor        = js.Intrinsic("executor")
)

// newCapability is NewPromiseCapability.
func newCapability(vm *js.VM, constructor js.Val) capability {
	if constructor == vm.Const(promiseConstructor) {
		return capability(NewPromise(vm))
	}
	return newFullCapability(vm, constructor)
}

// newFullCapability returns a capability that has its functions.
func newFullCapability(vm *js.VM, constructor js.Val) capability {
	if constructor == vm.Const(promiseConstructor) {
		promise := NewPromise(vm)
		onFulfilled, onRejected := newResolvers(vm, promise)
		return capability(vm.NewRecord(promise, onFulfilled, onRejected))
	}
	f := vm.NewClosure(executor, js.Undefined, js.Undefined, js.Undefined)
	promise, record := vm.Construct(constructor, constructor, f), vm.Captured(f)
	vm.RequireCallable(vm.Slot(record, capabilityResolve))
	vm.RequireCallable(vm.Slot(record, capabilityReject))
	vm.SetSlot(record, capabilityPromise, promise)
	return capability(record)
}

// receiveResolvers is the executor that a foreign constructor is given.
func receiveResolvers(vm *js.VM, c js.Call) js.Val {
	record := vm.Captured(c.Callee)
	if vm.Slot(record, capabilityResolve) != js.Undefined || vm.Slot(record, capabilityReject) != js.Undefined {
		vm.ThrowTypeError("The executor of a promise has already been given its functions")
	}
	vm.SetSlot(record, capabilityResolve, c.Arg(0))
	vm.SetSlot(record, capabilityReject, c.Arg(1))
	return js.Undefined
}

func (c capability) promise(vm *js.VM) js.Val {
	if js.Val(c).IsObject() {
		return js.Val(c)
	}
	return vm.Slot(js.Val(c), capabilityPromise)
}

// function returns one of the functions of a full capability.
func (c capability) function(vm *js.VM, status Status) js.Val { return vm.Slot(js.Val(c), int(status)) }

// conclude resolves or rejects the promise, and returns what the function for that does.
func (c capability) conclude(vm *js.VM, status Status, v js.Val) js.Val {
	if js.Val(c).IsObject() {
		conclude(vm, js.Val(c), status, v)
		return js.Undefined
	}
	return vm.Call(c.function(vm, status), js.Undefined, v)
}

// newResolvers returns the two resolving functions, which share the promise until one is called.
// It is CreateResolvingFunctions.
func newResolvers(vm *js.VM, promise js.Val) (onFulfilled, onRejected js.Val) {
	shared := vm.NewCell(promise)
	return vm.NewVariant(resolveFunction, shared), vm.NewVariant(rejectFunction, shared)
}

// withResolvers calls f with new resolving functions, and the second of them with what f throws.
func withResolvers(vm *js.VM, promise js.Val, f func(onFulfilled, onRejected js.Val)) {
	onFulfilled, onRejected := newResolvers(vm, promise)
	if thrown, threw := vm.Try(func() { f(onFulfilled, onRejected) }); threw {
		concludeOnce(vm, onRejected, Rejected, thrown)
	}
}

func concludeOnce(vm *js.VM, resolver js.Val, status Status, v js.Val) js.Val {
	shared := vm.Captured(resolver)
	if promise := vm.Cell(shared); promise != js.Undefined {
		makeWritable(vm, promise)
		vm.SetCell(shared, js.Undefined)
		conclude(vm, promise, status, v)
	}
	return js.Undefined
}

// promiseOf is PromiseResolve.
func promiseOf(vm *js.VM, constructor, v js.Val) js.Val {
	if vm.ClassOf(v) == js.ClassPromise && vm.Get(v, vm.Key(js.NameConstructor)) == constructor {
		return v
	}
	return newConcluded(vm, constructor, Fulfilled, v)
}

func newConcluded(vm *js.VM, constructor js.Val, status Status, v js.Val) js.Val {
	result := newCapability(vm, constructor)
	result.conclude(vm, status, v)
	return result.promise(vm)
}
