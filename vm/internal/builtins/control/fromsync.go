package control

import "github.com/headroom/headroom/vm/internal/js"

// The internal slots of the async iterator that wraps a plain one. No script sees that object.
const (
	syncIterator = iota
	syncNext
	fromSyncSlots
)

var (
	fromSyncPrototype = js.Intrinsic("fromSyncPrototype")
	fromSyncJob       = js.Intrinsic("fromSyncJob")
	nameThrow         = js.Name("throw")
)

func defineAsyncFromSync(b *js.Builder) {
	defineModes(b.Object("fromSyncPrototype"), func(vm *js.VM, c js.Call, mode js.ResumeMode) js.Val {
		promise := NewPromise(vm)
		orReject(vm, promise, func() { forward(vm, c, mode, promise) })
		return promise
	})
	b.Function("asyncFromSync", "", 0, func(vm *js.VM, c js.Call) js.Val {
		return newAsyncFromSync(vm, js.Iterator{Object: c.Args[0], Next: c.Args[1]})
	})
	b.Function("fromSyncJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		promise, done, unfinished := c.Args[1], c.Args[2], c.Args[3]
		status, v := outcomeOf(vm, c)
		if status == Rejected {
			abandon(vm, unfinished)
		}
		answer(vm, promise, status, v, done == js.True)
		return js.Undefined
	})
}

// newAsyncFromSync is CreateAsyncFromSyncIterator.
func newAsyncFromSync(vm *js.VM, sync js.Iterator) js.Val {
	wrapper := vm.NewInstance(js.ClassAsyncFromSync, vm.Const(fromSyncPrototype), fromSyncSlots)
	vm.SetSlot(wrapper, syncIterator, sync.Object)
	vm.SetSlot(wrapper, syncNext, sync.Next)
	return wrapper
}

// forward calls a method of the plain iterator, and awaits the value of its result.
// Its second half is AsyncFromSyncIteratorContinuation.
func forward(vm *js.VM, c js.Call, mode js.ResumeMode, promise js.Val) {
	wrapper := vm.This(c, js.ClassAsyncFromSync)
	iterator, method := vm.Slot(wrapper, syncIterator), vm.Slot(wrapper, syncNext)
	switch mode {
	case js.ResumeReturn:
		if method = vm.GetMethod(iterator, vm.Key(js.NameReturn)); method == js.Undefined {
			answer(vm, promise, Fulfilled, c.Arg(0), true)
			return
		}
	case js.ResumeThrow:
		if method = vm.GetMethod(iterator, vm.Key(nameThrow)); method == js.Undefined {
			vm.CloseIterator(iterator)
			vm.ThrowTypeError("The iterator has no 'throw' method")
		}
	}
	result := vm.RequireObject(vm.Call(method, iterator, c.Args[:min(len(c.Args), 1)]...))
	done, unfinished := vm.Truthy(vm.Get(result, vm.Key(js.NameDone))), iterator
	if done || mode == js.ResumeReturn {
		unfinished = js.Undefined
	}
	v := vm.Get(result, vm.Key(js.NameValue))
	if thrown, threw := vm.Try(func() { await(vm, v, fromSyncJob, promise, js.Bool(done), unfinished) }); threw {
		abandon(vm, unfinished)
		settle(vm, promise, Rejected, thrown)
	}
}

// abandon closes an iterator, if there is one, because of an exception, which outranks any from closing.
func abandon(vm *js.VM, iterator js.Val) {
	if iterator != js.Undefined {
		vm.AbandonIterator(iterator)
	}
}
