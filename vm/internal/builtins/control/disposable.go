package control

import "github.com/headroom/headroom/vm/internal/js"

// A stackKind is DisposableStack or AsyncDisposableStack.
type stackKind struct {
	class     js.Class
	prototype js.Const
	async     bool
}

var (
	syncStacks  = stackKind{js.ClassDisposableStack, js.Intrinsic("DisposableStack.prototype"), false}
	asyncStacks = stackKind{js.ClassAsyncDisposableStack, js.Intrinsic("AsyncDisposableStack.prototype"), true}

	disposalJob = js.Intrinsic("disposalJob")
	discardJob  = js.Intrinsic("discardJob")
)

// The internal slots of a stack.
const (
	stackTop      = iota // the newest resource, or undefined
	stackDisposed        // true or undefined
	stackSlots
)

// The slots of a resource. Only one that was adopted has the last.
const (
	resourceBelow  = iota
	resourceMethod // undefined for the null or undefined that an async stack was given
	resourceThis
	resourceArgument
)

func defineDisposableStacks(b *js.Builder) {
	syncStacks.define(b, "DisposableStack").
		Method("dispose", 0, dispose).Value("@@dispose", js.Ref("DisposableStack.prototype.dispose"), js.Hidden)
	asyncStacks.define(b, "AsyncDisposableStack").
		Method("disposeAsync", 0, disposeAsync).Value("@@asyncDispose", js.Ref("AsyncDisposableStack.prototype.disposeAsync"), js.Hidden)
	b.Function("disposalJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		d := disposal{vm, c.Args[1]}
		orReject(vm, d.get(disposalPromise), func() {
			if status, v := outcomeOf(vm, c); status == Rejected {
				d.fail(v)
			}
			d.proceed(true)
		})
		return js.Undefined
	})
	// It settles a promise as its outcome is, but with undefined for any value.
	b.Function("discardJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		status, v := outcomeOf(vm, c)
		if status == Fulfilled {
			v = js.Undefined
		}
		settle(vm, c.Args[1], status, v)
		return js.Undefined
	})
}

func (k *stackKind) define(b *js.Builder, name string) *js.Def {
	_, prototype := b.Class(name, 0, func(vm *js.VM, c js.Call) js.Val { return vm.Instantiate(c, k.prototype, k.class, stackSlots) })
	return prototype.Tag(name).
		Method("adopt", 2, func(vm *js.VM, c js.Call) js.Val {
			pushResource(vm, k.open(vm, c), vm.RequireCallable(c.Arg(1)), js.Undefined, c.Arg(0))
			return c.Arg(0)
		}).
		Method("defer", 1, func(vm *js.VM, c js.Call) js.Val {
			pushResource(vm, k.open(vm, c), vm.RequireCallable(c.Arg(0)), js.Undefined)
			return js.Undefined
		}).
		Accessor("disposed", func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(vm.Slot(vm.This(c, k.class), stackDisposed) == js.True)
		}, nil).
		Method("move", 0, func(vm *js.VM, c js.Call) js.Val {
			stack, heir := k.open(vm, c), vm.NewInstance(k.class, vm.Const(k.prototype), stackSlots)
			vm.SetSlot(heir, stackTop, takeResources(vm, stack))
			return heir
		}).
		Method("use", 1, k.use)
}

// open returns this, and throws unless it is a stack that still takes resources.
func (k *stackKind) open(vm *js.VM, c js.Call) js.Val {
	if vm.Slot(vm.This(c, k.class), stackDisposed) == js.True {
		vm.ThrowError(js.ReferenceErrorPrototype, "The stack has been disposed of")
	}
	return c.This
}

func (k *stackKind) use(vm *js.VM, c js.Call) js.Val {
	stack, v := k.open(vm, c), c.Arg(0)
	if !v.IsNullish() {
		pushResource(vm, stack, vm.DisposeMethod(v, k.async), v)
	} else if k.async {
		pushResource(vm, stack, js.Undefined, js.Undefined)
	}
	return v
}

// pushResource is AddDisposableResource, for a method, its this and at most one argument.
func pushResource(vm *js.VM, stack, method, this js.Val, args ...js.Val) {
	fields := [resourceArgument + 1]js.Val{vm.Slot(stack, stackTop), method, this}
	vm.SetSlot(stack, stackTop, vm.NewRecord(fields[:resourceArgument+copy(fields[resourceArgument:], args)]...))
}

// takeResources marks a stack as disposed of, and returns its newest resource.
func takeResources(vm *js.VM, stack js.Val) js.Val {
	top := vm.Slot(stack, stackTop)
	vm.SetSlot(stack, stackDisposed, js.True)
	vm.SetSlot(stack, stackTop, js.Undefined)
	return top
}

// release calls the method of a resource.
func release(vm *js.VM, resource js.Val) js.Val {
	method, this := vm.Slot(resource, resourceMethod), vm.Slot(resource, resourceThis)
	if vm.RecordLen(resource) > resourceArgument {
		return vm.Call(method, this, vm.Slot(resource, resourceArgument))
	}
	return vm.Call(method, this)
}

// suppress returns a SuppressedError, through which a script gets hold of both exceptions.
func suppress(vm *js.VM, thrown, earlier js.Val) js.Val {
	if vm.Handed != nil {
		vm.Handed(thrown)
		vm.Handed(earlier)
	}
	return vm.NewSuppressedError(thrown, earlier)
}

// dispose is DisposeResources for a sync stack. It allocates only for errors, so that it works when memory is full.
func dispose(vm *js.VM, c js.Call) js.Val {
	next := vm.NewLocal(takeResources(vm, vm.This(c, js.ClassDisposableStack)))
	failure, failed := vm.NewLocal(js.Undefined), false
	for mark := vm.Mark(); next.Get() != js.Undefined; vm.Step(mark) {
		if thrown, threw := vm.Try(func() { release(vm, next.Get()) }); threw {
			if failed {
				thrown = suppress(vm, thrown, failure.Get())
			}
			failure.Set(thrown)
			failed = true
		}
		next.Set(vm.Slot(next.Get(), resourceBelow))
	}
	if failed {
		vm.Throw(failure.Get())
	}
	return js.Undefined
}

// A disposal is the record of one call of disposeAsync.
type disposal struct {
	vm     *js.VM
	record js.Val
}

// The slots of a disposal.
const (
	disposalPromise = iota
	disposalNext
	disposalFailed // true or undefined
	disposalFailure
	disposalSlots
)

func disposeAsync(vm *js.VM, c js.Call) js.Val {
	promise := NewPromise(vm)
	orReject(vm, promise, func() {
		fields := [disposalSlots]js.Val{disposalPromise: promise}
		d := disposal{vm, vm.NewRecord(fields[:]...)}
		vm.SetSlot(d.record, disposalNext, takeResources(vm, vm.This(c, js.ClassAsyncDisposableStack)))
		d.proceed(false)
	})
	return promise
}

func (d disposal) get(slot int) js.Val { return d.vm.Slot(d.record, slot) }

// fail notes an exception. If that is a number and there is no room for it, the reason stands in.
func (d disposal) fail(thrown js.Val) {
	vm := d.vm
	if d.get(disposalFailed) == js.True {
		thrown = suppress(vm, thrown, d.get(disposalFailure))
	}
	vm.SetSlot(d.record, disposalFailed, js.True)
	if reason, threw := vm.Try(func() { vm.SetSlot(d.record, disposalFailure, thrown) }); threw {
		vm.SetSlot(d.record, disposalFailure, reason)
	}
}

// proceed is DisposeResources for an async stack, up to its next await. A resource
// with no method costs an await only if there is no other.
func (d disposal) proceed(hasAwaited bool) {
	vm, needsAwait := d.vm, false
	for mark := vm.Mark(); d.get(disposalNext) != js.Undefined; vm.Step(mark) {
		resource := d.get(disposalNext)
		vm.SetSlot(d.record, disposalNext, vm.Slot(resource, resourceBelow))
		if vm.Slot(resource, resourceMethod) == js.Undefined {
			needsAwait = true
			continue
		}
		thrown, threw := vm.Try(func() { await(vm, release(vm, resource), disposalJob, d.record) })
		if !threw {
			return
		}
		d.fail(thrown)
	}
	switch {
	case needsAwait && !hasAwaited:
		await(vm, js.Undefined, disposalJob, d.record)
	case d.get(disposalFailed) == js.True:
		settle(vm, d.get(disposalPromise), Rejected, d.get(disposalFailure))
	default:
		settle(vm, d.get(disposalPromise), Fulfilled, js.Undefined)
	}
}

// disposeOfAsyncIterator is the Symbol.asyncDispose method of async iterators.
func disposeOfAsyncIterator(vm *js.VM, c js.Call) js.Val {
	promise := NewPromise(vm)
	orReject(vm, promise, func() {
		if method := vm.GetMethod(c.This, vm.Key(js.NameReturn)); method != js.Undefined {
			await(vm, vm.Call(method, c.This), discardJob, promise)
		} else {
			settle(vm, promise, Fulfilled, js.Undefined)
		}
	})
	return promise
}
