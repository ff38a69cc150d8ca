package control

import "github.com/headroom/headroom/vm/internal/js"

var (
	asyncFunctionPrototype = js.Intrinsic("AsyncFunction.prototype")
	asyncJob               = js.Intrinsic("asyncJob")
)

func defineAsyncFunction(b *js.Builder) {
	defineFunctionKind(b, "AsyncFunction", asyncFunctionPrototype, true, false)
	b.Function("startAsync", "", 0, func(vm *js.VM, c js.Call) js.Val {
		promise := NewPromise(vm)
		runAsync(vm, c.Args[1], promise, js.ResumeNext, js.Undefined)
		return promise
	})
	b.Function("asyncDisposer", "", 0, func(vm *js.VM, c js.Call) js.Val {
		promise := NewPromise(vm)
		orReject(vm, promise, func() {
			vm.Call(vm.Slot(vm.Captured(c.Callee), 0), c.This)
			settle(vm, promise, Fulfilled, js.Undefined)
		})
		return promise
	})
	b.Function("asyncJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		vm.WorkOn(c.Args[2], awaiters)
		status, v := outcomeOf(vm, c)
		runAsync(vm, c.Args[1], c.Args[2], modeAfter(status), v)
		return js.Undefined
	})
}

func modeAfter(status Status) js.ResumeMode {
	if status == Rejected {
		return js.ResumeThrow
	}
	return js.ResumeNext
}

// runAsync is AsyncBlockStart, and each later step of the call.
func runAsync(vm *js.VM, state, promise js.Val, mode js.ResumeMode, v js.Val) {
	if result, status, _ := proceed(vm, state, mode, v, asyncJob, state, promise); status != Pending {
		conclude(vm, promise, status, result)
	}
}

// proceed resumes a call until it yields, returns or throws, or else is Pending on
// an await, at the end of which the job is called. An await that cannot begin
// throws within the call; a call that cannot be resumed counts as having thrown.
func proceed(vm *js.VM, state js.Val, mode js.ResumeMode, v js.Val, job js.Const, args ...js.Val) (result js.Val, status Status, ended bool) {
	for mark := vm.Mark(); ; {
		how := js.Returned
		thrown, threw := vm.Try(func() {
			if v, how = vm.Resume(state, mode, v); how == js.Awaited {
				await(vm, v, job, args...)
			}
		})
		switch {
		case how != js.Awaited && threw:
			return thrown, Rejected, true
		case how != js.Awaited:
			return v, Fulfilled, how == js.Returned
		case !threw:
			return js.Undefined, Pending, false
		}
		vm.Step(mark)
		mode, v = js.ResumeThrow, vm.Keep(thrown)
	}
}
