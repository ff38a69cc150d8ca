package control

import "github.com/headroom/headroom/vm/internal/js"

// The internal slots of a promise.
const (
	promiseFlags = iota
	promiseValue
	// A pending promise has the two ends of its list of reactions here. One that is
	// rejected and not handled has its neighbours among those that are so too.
	promiseBefore
	promiseAfter
	promiseSlots

	firstReaction, lastReaction = promiseBefore, promiseAfter
)

// Status says whether and how a promise is settled.
type Status uint8

// The statuses.
const (
	Pending Status = iota
	Fulfilled
	Rejected
)

// The flags of a promise.
const (
	statusMask    = 3
	handled       = 4
	decidedByHost = 8
)

// A reaction is made as a job, so that settling allocates nothing. The job's first
// argument is its outcome: the settled promise, or a primitive that was awaited.
const (
	reactionNext    = 0
	reactionOutcome = 2
)

var (
	promiseConstructor = js.Intrinsic("Promise")
	promisePrototype   = js.Intrinsic("Promise.prototype")
	promiseThen        = js.Intrinsic("Promise.prototype.then")
	adoptJob           = js.Intrinsic("adoptJob")
	nameThen           = js.Name("then")

	oldestUnhandled, newestUnhandled = js.NewRoot("unhandled rejections"), js.NewRoot("newest unhandled rejection")
)

// NewPromise returns a pending promise.
func NewPromise(vm *js.VM) js.Val {
	return vm.NewInstance(js.ClassPromise, vm.Const(promisePrototype), promiseSlots)
}

// Resolve resolves a NewPromise, unless Resolve or Reject has been called for it.
func Resolve(vm *js.VM, promise, v js.Val) {
	if decide(vm, promise) {
		resolve(vm, promise, v)
	}
}

// Reject rejects a NewPromise, unless Resolve or Reject has been called for it.
func Reject(vm *js.VM, promise, reason js.Val) {
	if decide(vm, promise) {
		settle(vm, promise, Rejected, reason)
	}
}

func decide(vm *js.VM, promise js.Val) bool {
	flags := flagsOf(vm, promise)
	vm.SetSlot(promise, promiseFlags, js.Int32(flags|decidedByHost))
	return flags&decidedByHost == 0
}

// State returns the status of a promise, and its value or reason.
func State(vm *js.VM, promise js.Val) (Status, js.Val) {
	return Status(flagsOf(vm, promise) & statusMask), vm.Slot(promise, promiseValue)
}

// flagsOf reads the undefined of a new promise as 0.
func flagsOf(vm *js.VM, promise js.Val) int32 {
	if flags := vm.Slot(promise, promiseFlags); flags != js.Undefined {
		return flags.Int32()
	}
	return 0
}

// MarkHandled keeps TakeUnhandled from reporting a promise.
func MarkHandled(vm *js.VM, promise js.Val) {
	flags := flagsOf(vm, promise)
	if flags&handled != 0 {
		return
	}
	if Status(flags&statusMask) == Rejected {
		unlist(vm, promise)
	}
	vm.SetSlot(promise, promiseFlags, js.Int32(flags|handled))
}

// TakeUnhandled returns the reason of the oldest rejected promise that has no handler, and forgets it.
func TakeUnhandled(vm *js.VM) (reason js.Val, ok bool) {
	promise := vm.Root(oldestUnhandled)
	if promise == js.Undefined {
		return js.Undefined, false
	}
	MarkHandled(vm, promise)
	return vm.Slot(promise, promiseValue), true
}

func unlist(vm *js.VM, promise js.Val) {
	before, after := vm.Slot(promise, promiseBefore), vm.Slot(promise, promiseAfter)
	for _, p := range [...]js.Val{promise, before, after} {
		makeWritable(vm, p)
	}
	relink := func(neighbour js.Val, slot int, end js.Root, to js.Val) {
		if neighbour != js.Undefined {
			vm.SetSlot(neighbour, slot, to)
		} else if vm.Root(end) == promise {
			vm.SetRoot(end, to)
		}
		vm.SetSlot(promise, slot, js.Undefined)
	}
	relink(before, promiseAfter, oldestUnhandled, after)
	relink(after, promiseBefore, newestUnhandled, before)
}

// settle fulfils or rejects a promise, if it is pending. It can throw only for
// what is in ROM, and then the promise is still pending. It is FulfillPromise or RejectPromise.
func settle(vm *js.VM, promise js.Val, status Status, v js.Val) {
	flags := flagsOf(vm, promise)
	if Status(flags&statusMask) != Pending {
		return
	}
	first, last := vm.Slot(promise, firstReaction), vm.Slot(promise, lastReaction)
	for reaction, mark := first, vm.Mark(); reaction != js.Undefined; reaction = vm.Slot(reaction, reactionNext) {
		vm.Step(mark) // The promise holds the list.
		vm.SetSlot(reaction, reactionOutcome, promise)
	}
	if !v.IsNumber() {
		vm.SetSlot(promise, promiseValue, v)
	} else if thrown, threw := vm.Try(func() { vm.SetSlot(promise, promiseValue, v) }); threw {
		status = Rejected
		vm.SetSlot(promise, promiseValue, thrown)
	}
	if status == Rejected && vm.Handed != nil {
		vm.Handed(vm.Slot(promise, promiseValue))
	}
	newest := js.Undefined
	switch {
	case first != js.Undefined:
		vm.EnqueueRecords(first, last)
	case status == Rejected && flags&handled == 0:
		if newest = vm.Root(newestUnhandled); newest == js.Undefined {
			vm.SetRoot(oldestUnhandled, promise)
		} else {
			vm.SetSlot(newest, promiseAfter, promise)
		}
		vm.SetRoot(newestUnhandled, promise)
	}
	vm.SetSlot(promise, promiseBefore, newest)
	vm.SetSlot(promise, promiseAfter, js.Undefined)
	vm.SetSlot(promise, promiseFlags, js.Int32(flags|int32(status)))
}

// orReject calls f, and rejects a promise with what that throws.
func orReject(vm *js.VM, promise js.Val, f func()) {
	if thrown, threw := vm.Try(f); threw {
		settle(vm, promise, Rejected, thrown)
	}
}

// resolve fulfils a promise with v, or has it follow v if that is a thenable.
func resolve(vm *js.VM, promise, v js.Val) {
	if !v.IsObject() {
		settle(vm, promise, Fulfilled, v)
		return
	}
	orReject(vm, promise, func() {
		if v == promise {
			vm.ThrowTypeError("A promise cannot be resolved with itself")
		}
		if then := vm.Get(v, vm.Key(nameThen)); vm.IsCallable(then) {
			vm.Enqueue(vm.Const(adoptJob), promise, v, then)
		} else {
			settle(vm, promise, Fulfilled, v)
		}
	})
}

// conclude resolves or rejects a promise.
func conclude(vm *js.VM, promise js.Val, status Status, v js.Val) {
	if status == Rejected {
		settle(vm, promise, Rejected, v)
	} else {
		resolve(vm, promise, v)
	}
}

// adopt is the job that has a promise follow a thenable. It is what NewPromiseResolveThenableJob makes.
func adopt(vm *js.VM, c js.Call) js.Val {
	promise, thenable, then := c.Args[0], c.Args[1], c.Args[2]
	orReject(vm, promise, func() {
		species := js.Undefined
		if then == vm.Const(promiseThen) && vm.ClassOf(thenable) == js.ClassPromise {
			if species = vm.SpeciesConstructor(thenable, promiseConstructor); species == vm.Const(promiseConstructor) {
				subscribe(vm, thenable, reactJob, promise)
				return
			}
		}
		withResolvers(vm, promise, func(onFulfilled, onRejected js.Val) {
			if species == js.Undefined {
				vm.Call(then, thenable, onFulfilled, onRejected)
			} else {
				derive(vm, thenable, species, onFulfilled, onRejected)
			}
		})
	})
	return js.Undefined
}

// subscribe has a job called with the outcome of a promise, and at most three more arguments.
func subscribe(vm *js.VM, promise js.Val, job js.Const, args ...js.Val) {
	reaction := newReaction(vm, job, js.Undefined, args)
	if MarkHandled(vm, promise); Status(flagsOf(vm, promise)&statusMask) != Pending {
		vm.SetSlot(reaction, reactionOutcome, promise)
		vm.EnqueueRecord(reaction)
		return
	}
	if last := vm.Slot(promise, lastReaction); last == js.Undefined {
		vm.SetSlot(promise, firstReaction, reaction)
	} else {
		makeWritable(vm, promise)
		vm.SetSlot(last, reactionNext, reaction)
	}
	vm.SetSlot(promise, lastReaction, reaction)
}

func newReaction(vm *js.VM, job js.Const, outcome js.Val, args []js.Val) js.Val {
	fields := [6]js.Val{js.Undefined, vm.Const(job), outcome}
	return vm.NewRecord(fields[:3+copy(fields[3:], args)]...)
}

// await is Await: subscribe for any value. A primitive needs no promise.
func await(vm *js.VM, v js.Val, job js.Const, args ...js.Val) {
	if v.IsObject() {
		subscribe(vm, promiseOf(vm, vm.Const(promiseConstructor), v), job, args...)
	} else {
		vm.EnqueueRecord(newReaction(vm, job, v, args))
	}
}

// outcomeOf returns what the job of a reaction is called for. It forgets the promise, which would keep the value alive.
func outcomeOf(vm *js.VM, c js.Call) (Status, js.Val) {
	if promise := c.Args[0]; promise.IsObject() {
		vm.Forget(promise)
		return State(vm, promise)
	}
	return Fulfilled, c.Args[0]
}
