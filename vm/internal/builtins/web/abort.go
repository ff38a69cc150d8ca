package web

import (
	"math"

	"github.com/headroom/headroom/vm/internal/js"
)

var (
	signalPrototype     = js.Intrinsic("AbortSignal.prototype")
	controllerPrototype = js.Intrinsic("AbortController.prototype")
	timeOut             = js.Intrinsic("timeOutSignal")
	// setIdleTimer is called with a function, a delay and an argument.
	setIdleTimer = js.Intrinsic("setIdleTimer")

	nameAbort = js.Name("abort")
)

// The slots of an AbortSignal.
const (
	signalReason   = targetSlots + iota // undefined until it is aborted
	signalHandler                       // onabort
	signalGoverned                      // a table whose keys are the listeners that it removes
	// A signal from AbortSignal.any depends on sources, none of which is such a signal itself.
	signalSources // a table whose keys they are
	signalLink
	signalDependents // an array of links
	signalPruneAt    // the length at which that is next pruned
	signalSlots
)

// A link is how sources hold a dependent: weakly, unless something is waiting for it to
// abort. So a source that lasts does not keep every signal that has ever followed it.
const (
	linkWeak = iota
	linkStrong
)

const (
	controllerSignal = 0 // its only slot
	leastPruned      = 8
)

func defineAbort(b *js.Builder) {
	static, prototype := defineInterface(b, "AbortSignal", 0, illegalConstructor)
	static.Inherit("EventTarget")
	prototype.Inherit("EventTarget.prototype")
	static.operation("any", 1, anySignal).operation("timeout", 1, timeoutSignal).
		operation("abort", 0, func(vm *js.VM, c js.Call) js.Val {
			signal := newSignal(vm)
			abort(vm, signal, c.Arg(0))
			return signal
		})
	prototype.
		attribute("aborted", func(vm *js.VM, c js.Call) js.Val { return js.Bool(isAborted(vm, vm.This(c, js.ClassAbortSignal))) }, nil).
		attribute("reason", slotGetter(js.ClassAbortSignal, signalReason), nil).
		attribute("onabort", slotGetter(js.ClassAbortSignal, signalHandler), setAbortHandler).
		operation("throwIfAborted", 0, func(vm *js.VM, c js.Call) js.Val {
			if isAborted(vm, vm.This(c, js.ClassAbortSignal)) {
				vm.Throw(vm.Slot(c.This, signalReason))
			}
			return js.Undefined
		})
	b.Function("timeOutSignal", "", 1, func(vm *js.VM, c js.Call) js.Val {
		abort(vm, c.Arg(0), newException(vm, "TimeoutError", "The operation was aborted due to timeout"))
		return js.Undefined
	})

	_, prototype = defineInterface(b, "AbortController", 0, func(vm *js.VM, c js.Call) js.Val {
		controller := vm.Instantiate(c, controllerPrototype, js.ClassAbortController, 1)
		vm.SetSlot(controller, controllerSignal, newSignal(vm))
		return controller
	})
	prototype.attribute("signal", slotGetter(js.ClassAbortController, controllerSignal), nil).
		operation("abort", 0, func(vm *js.VM, c js.Call) js.Val {
			abort(vm, vm.Slot(vm.This(c, js.ClassAbortController), controllerSignal), c.Arg(0))
			return js.Undefined
		})
}

func newSignal(vm *js.VM) js.Val {
	signal := vm.NewInstance(js.ClassAbortSignal, vm.Const(signalPrototype), signalSlots)
	vm.SetSlot(signal, signalHandler, js.Null)
	return signal
}

func requireSignal(vm *js.VM, v js.Val) js.Val {
	if vm.ClassOf(v) != js.ClassAbortSignal {
		vm.ThrowTypeError("%s is not an AbortSignal", v)
	}
	return v
}

func isAborted(vm *js.VM, signal js.Val) bool { return vm.Slot(signal, signalReason) != js.Undefined }

func setAbortHandler(vm *js.VM, c js.Call) js.Val {
	t, kind := target{vm, vm.This(c, js.ClassAbortSignal)}, vm.Const(nameAbort)
	if handler := c.Arg(0); handler.IsObject() {
		t.add(kind, js.Null, 0, js.Undefined)
		vm.SetSlot(t.o, signalHandler, handler)
	} else {
		t.remove(kind, js.Null, 0)
		vm.SetSlot(t.o, signalHandler, js.Null)
	}
	return js.Undefined
}

// abort is "signal abort". All that depend on the signal are aborted before any listener runs.
func abort(vm *js.VM, signal, reason js.Val) {
	if isAborted(vm, signal) {
		return
	}
	if reason == js.Undefined {
		reason = newException(vm, "AbortError", "This operation was aborted")
	}
	all := vm.NewArray(signal)
	eachDependent(vm, signal, func(_, dependent js.Val) { vm.Push(all, dependent) })
	eachItem(vm, all, func(aborted js.Val) {
		vm.SetSlot(aborted, signalReason, reason)
		vm.SetSlot(aborted, signalSources, js.Undefined)
		vm.SetSlot(aborted, signalDependents, js.Undefined)
		noteInterest(vm, aborted)
	})
	eachItem(vm, all, func(aborted js.Val) { runAbortSteps(target{vm, aborted}) })
}

func runAbortSteps(signal target) {
	vm := signal.vm
	if governed := vm.Slot(signal.o, signalGoverned); governed != js.Undefined {
		eachEntry(vm, governed, func(listener, _ js.Val) {
			t := target{vm, vm.Slot(listener, listenerTarget)}
			t.remove(vm.Slot(listener, listenerType), vm.Slot(listener, listenerCallback), vm.Slot(listener, listenerFlags).Int32())
		})
	}
	if signal.hasAbortListeners() {
		signal.dispatch(newEvent(vm, vm.Const(eventPrototype), vm.Const(nameAbort), trusted))
	}
}

func (t target) hasAbortListeners() bool {
	_, capturing := t.listeners(capturingListeners, t.vm.Const(nameAbort))
	_, other := t.listeners(otherListeners, t.vm.Const(nameAbort))
	return capturing || other
}

// eachDependent calls f with those that are alive and not aborted, and their links.
func eachDependent(vm *js.VM, source js.Val, f func(link, dependent js.Val)) {
	if links := vm.Slot(source, signalDependents); links != js.Undefined {
		eachItem(vm, links, func(link js.Val) {
			if dependent := vm.Deref(vm.Slot(link, linkWeak)); dependent != js.Undefined && !isAborted(vm, dependent) {
				f(link, dependent)
			}
		})
	}
}

// noteInterest makes the link of a dependent signal strong or weak. It takes any target.
func noteInterest(vm *js.VM, o js.Val) {
	if vm.ClassOf(o) != js.ClassAbortSignal || vm.Slot(o, signalLink) == js.Undefined {
		return
	}
	held, governed := js.Undefined, vm.Slot(o, signalGoverned)
	if !isAborted(vm, o) && (governed != js.Undefined && vm.TableLen(governed) > 0 || target{vm, o}.hasAbortListeners()) {
		held = o
	}
	vm.SetSlot(vm.Slot(o, signalLink), linkStrong, held)
}

// anySignal is "create a dependent abort signal".
func anySignal(vm *js.VM, c js.Call) js.Val {
	given, signal, sources := vm.NewTable(), newSignal(vm), vm.NewTable()
	eachOf(vm, c.Arg(0), func(v js.Val) { vm.TableSet(given, requireSignal(vm, v), js.Undefined) })
	follow := func(source, _ js.Val) { vm.TableSet(sources, source, js.Undefined) }
	eachEntry(vm, given, func(other, _ js.Val) {
		switch {
		case isAborted(vm, signal):
		case isAborted(vm, other):
			vm.SetSlot(signal, signalReason, vm.Slot(other, signalReason))
		case vm.Slot(other, signalSources) != js.Undefined:
			eachEntry(vm, vm.Slot(other, signalSources), follow)
		default:
			follow(other, js.Undefined)
		}
	})
	if !isAborted(vm, signal) {
		link := vm.NewRecord(vm.NewWeak(signal), js.Undefined)
		vm.SetSlot(signal, signalSources, sources)
		vm.SetSlot(signal, signalLink, link)
		eachEntry(vm, sources, func(source, _ js.Val) { addDependent(vm, source, link) })
	}
	return signal
}

func addDependent(vm *js.VM, source, link js.Val) {
	links := vm.Slot(source, signalDependents)
	if links == js.Undefined || vm.ArrayLen(links) >= vm.Slot(source, signalPruneAt).Int64() {
		links = vm.NewArray()
		eachDependent(vm, source, func(link, _ js.Val) { vm.Push(links, link) })
		vm.SetSlot(source, signalPruneAt, js.Int(vm.ArrayLen(links)*5/4+leastPruned))
		vm.SetSlot(source, signalDependents, links)
	}
	vm.Push(links, link)
}

func timeoutSignal(vm *js.VM, c js.Call) js.Val {
	delay := math.Trunc(vm.ToNumber(c.Arg(0)))
	if !(delay >= 0 && delay <= js.MaxSafeInteger) {
		vm.ThrowTypeError("%s cannot be a number of milliseconds", c.Arg(0))
	}
	if vm.Config.On&js.Timers == 0 {
		vm.ThrowTypeError("AbortSignal.timeout needs timers, and there are none here")
	}
	signal := newSignal(vm)
	vm.Call(vm.Const(setIdleTimer), js.Undefined, vm.Const(timeOut), js.Number(delay), signal)
	return signal
}
