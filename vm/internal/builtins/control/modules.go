package control

import "github.com/headroom/headroom/vm/internal/js"

// RunAsync goes on with a call that is suspended at its start and may await, and returns the promise of its result.
func RunAsync(vm *js.VM, state js.Val) js.Val {
	promise := NewPromise(vm)
	runAsync(vm, state, promise, js.ResumeNext, js.Undefined)
	return promise
}

// Subscribe has a native called, as a job, with a promise once that is settled, and at most three more arguments.
func Subscribe(vm *js.VM, promise js.Val, job js.Const, args ...js.Val) {
	subscribe(vm, promise, job, args...)
}
