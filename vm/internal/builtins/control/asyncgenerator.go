package control

import "github.com/headroom/headroom/vm/internal/js"

// An async generator has a queue of requests. It is running, awaits included, until that is empty.
const (
	firstRequest = generatorSlots + iota
	lastRequest
	asyncGeneratorSlots
)

// The slots of a request.
const (
	requestNext = iota
	requestMode
	requestValue
	requestPromise
)

var (
	asyncGeneratorFunctionPrototype = js.Intrinsic("AsyncGeneratorFunction.prototype")
	asyncGeneratorJob               = js.Intrinsic("asyncGeneratorJob")
)

func defineAsyncGenerator(b *js.Builder) {
	b.Object("AsyncIteratorPrototype").Method("@@asyncIterator", 0, func(_ *js.VM, c js.Call) js.Val { return c.This }).
		Method("@@asyncDispose", 0, disposeOfAsyncIterator)
	defineModes(defineResumable(b, "AsyncGenerator", asyncGeneratorFunctionPrototype, true), request).Inherit("AsyncIteratorPrototype")
	b.Function("startAsyncGenerator", "", 0, func(vm *js.VM, c js.Call) js.Val {
		return newGenerator(vm, c, js.ClassAsyncGenerator, js.AsyncGeneratorPrototype, asyncGeneratorSlots)
	})
	b.Function("asyncGeneratorJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		vm.WorkOn(c.Args[1], awaiters)
		status, v := outcomeOf(vm, c)
		serve(vm, c.Args[1], status, v)
		return js.Undefined
	})
}

// request is next, return or throw, with AsyncGeneratorValidate and AsyncGeneratorEnqueue.
func request(vm *js.VM, c js.Call, mode js.ResumeMode) js.Val {
	promise, generator := NewPromise(vm), c.This
	if vm.ClassOf(generator) != js.ClassAsyncGenerator {
		orReject(vm, promise, func() { vm.This(c, js.ClassAsyncGenerator) })
		return promise
	}
	record, phase := vm.NewRecord(js.Undefined, js.Int32(mode), c.Arg(0), promise), vm.Slot(generator, generatorPhase)
	makeWritable(vm, generator)
	if last := vm.Slot(generator, lastRequest); last == js.Undefined {
		vm.SetSlot(generator, firstRequest, record)
	} else {
		vm.SetSlot(last, requestNext, record)
	}
	vm.SetSlot(generator, lastRequest, record)
	if phase == unstarted && mode != js.ResumeNext {
		vm.SetSlot(generator, generatorState, js.Undefined)
	}
	if phase != running {
		serve(vm, generator, Pending, js.Undefined)
	}
	return promise
}

// serve answers requests until there are none or one has to wait. Unless the status
// is Pending, the first has waited already, and this is the outcome.
// It is AsyncGeneratorDrainQueue and AsyncGeneratorResume.
func serve(vm *js.VM, generator js.Val, status Status, v js.Val) {
	vm.SetSlot(generator, generatorPhase, running)
	stopped := false
	defer endIfRunning(vm, generator, &stopped)
	for mark := vm.Mark(); ; vm.Step(mark) {
		record, state := vm.Slot(generator, firstRequest), vm.Slot(generator, generatorState)
		if record == js.Undefined {
			vm.SetSlot(generator, generatorPhase, idle)
			break
		}
		mode, waited, done := modeAfter(status), status != Pending, true
		if !waited {
			mode, v = vm.Slot(record, requestMode).Int32(), vm.Slot(record, requestValue)
			vm.SetSlot(record, requestValue, js.Undefined)
		}
		switch {
		case state != js.Undefined:
			if v, status, done = proceed(vm, state, mode, v, asyncGeneratorJob, generator); done {
				vm.SetSlot(generator, generatorState, js.Undefined)
			}
		case waited:
		case mode == js.ResumeNext:
			status, v = Fulfilled, js.Undefined
		case mode == js.ResumeThrow:
			status = Rejected
		default:
			if thrown, threw := vm.Try(func() { await(vm, v, asyncGeneratorJob, generator) }); threw {
				status, v = Rejected, thrown
			}
		}
		if status == Pending {
			break
		}
		next := vm.Slot(record, requestNext)
		if vm.SetSlot(generator, firstRequest, next); next == js.Undefined {
			vm.SetSlot(generator, lastRequest, js.Undefined)
		}
		answer(vm, vm.Slot(record, requestPromise), status, v, done)
		status = Pending
	}
	stopped = true
}

// answer rejects the promise of an async iterator's method, or resolves it with {value, done}.
// It is AsyncGeneratorCompleteStep.
func answer(vm *js.VM, promise js.Val, status Status, v js.Val, done bool) {
	if status == Rejected {
		settle(vm, promise, Rejected, v)
	} else {
		orReject(vm, promise, func() { resolve(vm, promise, vm.IterResult(v, done)) })
	}
}
