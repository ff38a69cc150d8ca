package web

import "github.com/headroom/headroom/vm/internal/js"

var (
	targetPrototype = js.Intrinsic("EventTarget.prototype")
	reportException = js.Intrinsic("reportException")

	nameCapture, nameOnce, namePassive = js.Name("capture"), js.Name("once"), js.Name("passive")
	nameSignal, nameHandleEvent        = js.Name("signal"), js.Name("handleEvent")
)

// The slots of any EventTarget, in the order in which their listeners run. Each is undefined or
// a table from types to tables, and those are from callbacks to listeners.
const (
	capturingListeners = iota
	otherListeners
	targetSlots
)

// The slots of a listener.
const (
	listenerCallback = iota // or null, which stands for the target's event handler
	listenerFlags
	// The rest are only in one with a signal.
	listenerSignal
	listenerTarget
	listenerType
)

// The flags of a listener.
const (
	captures int32 = 1 << iota
	once
	passive
	removed
)

func defineEventTarget(b *js.Builder) {
	_, prototype := defineInterface(b, "EventTarget", 0, func(vm *js.VM, c js.Call) js.Val {
		return vm.Instantiate(c, targetPrototype, js.ClassEventTarget, targetSlots)
	})
	prototype.
		operation("addEventListener", 2, addEventListener).
		operation("removeEventListener", 2, removeEventListener).
		operation("dispatchEvent", 1, dispatchEvent)
	b.Function("reportException", "", 1, func(vm *js.VM, c js.Call) js.Val {
		vm.Throw(c.Arg(0))
		return js.Undefined
	})
}

// target is a view of an EventTarget.
type target struct {
	vm *js.VM
	o  js.Val
}

func thisTarget(vm *js.VM, c js.Call) target {
	if class := vm.ClassOf(c.This); class != js.ClassAbortSignal && class != js.ClassPerformance {
		vm.This(c, js.ClassEventTarget)
	}
	return target{vm, c.This}
}

func phaseOf(flags int32) int {
	if flags&captures != 0 {
		return capturingListeners
	}
	return otherListeners
}

// listeners returns the table of a type in a phase, if there is one.
func (t target) listeners(phase int, kind js.Val) (js.Val, bool) {
	if byType := t.vm.Slot(t.o, phase); byType != js.Undefined {
		return t.vm.TableGet(byType, kind)
	}
	return js.Undefined, false
}

// tableIn returns the table in a slot, which it makes if need be.
func tableIn(vm *js.VM, o js.Val, slot int) js.Val {
	if vm.Slot(o, slot) == js.Undefined {
		vm.SetSlot(o, slot, vm.NewTable())
	}
	return vm.Slot(o, slot)
}

// add is "add an event listener". The signal may be undefined.
func (t target) add(kind, callback js.Val, flags int32, signal js.Val) {
	vm := t.vm
	table, found := t.listeners(phaseOf(flags), kind)
	if !found {
		table = vm.NewTable()
		vm.TableSet(tableIn(vm, t.o, phaseOf(flags)), kind, table)
	} else if _, repeated := vm.TableGet(table, callback); repeated {
		return
	}
	var listener js.Val
	if signal == js.Undefined {
		listener = vm.NewRecord(callback, js.Int32(flags))
	} else {
		listener = vm.NewRecord(callback, js.Int32(flags), signal, t.o, kind)
		vm.TableSet(tableIn(vm, signal, signalGoverned), listener, js.Undefined)
		noteInterest(vm, signal)
	}
	vm.TableSet(table, callback, listener)
	noteInterest(vm, t.o)
}

// remove is "remove an event listener", if there is such a one.
func (t target) remove(kind, callback js.Val, flags int32) {
	vm := t.vm
	table, found := t.listeners(phaseOf(flags), kind)
	if !found {
		return
	}
	listener, found := vm.TableGet(table, callback)
	if !found {
		return
	}
	vm.SetSlot(listener, listenerFlags, js.Int32(flags|removed))
	if vm.TableDelete(table, callback); vm.TableLen(table) == 0 {
		vm.TableDelete(vm.Slot(t.o, phaseOf(flags)), kind)
	}
	if vm.RecordLen(listener) > listenerSignal {
		signal := vm.Slot(listener, listenerSignal)
		vm.TableDelete(vm.Slot(signal, signalGoverned), listener)
		noteInterest(vm, signal)
	}
	noteInterest(vm, t.o)
}

// listenerArguments converts the arguments that adding and removing have in common.
func listenerArguments(vm *js.VM, c js.Call) (kind, callback js.Val, flags int32, options dictionary) {
	if kind, callback = vm.ToString(c.Arg(0)), c.Arg(1); !callback.IsNullish() && !callback.IsObject() {
		vm.ThrowTypeError("%s cannot be an event listener", callback)
	}
	if options = (dictionary{vm, js.Undefined}); c.Arg(2).IsObject() {
		options.o = c.Arg(2)
		flags = options.flag(nameCapture, captures)
	} else if vm.Truthy(c.Arg(2)) {
		flags = captures
	}
	return kind, callback, flags, options
}

func addEventListener(vm *js.VM, c js.Call) js.Val {
	t := thisTarget(vm, c)
	kind, callback, flags, options := listenerArguments(vm, c)
	flags |= options.flag(nameOnce, once) | options.flag(namePassive, passive)
	signal := options.get(nameSignal)
	if (signal == js.Undefined || !isAborted(vm, requireSignal(vm, signal))) && !callback.IsNullish() {
		t.add(kind, callback, flags, signal)
	}
	return js.Undefined
}

func removeEventListener(vm *js.VM, c js.Call) js.Val {
	t := thisTarget(vm, c)
	if kind, callback, flags, _ := listenerArguments(vm, c); !callback.IsNullish() {
		t.remove(kind, callback, flags)
	}
	return js.Undefined
}

func dispatchEvent(vm *js.VM, c js.Call) js.Val {
	t, e := thisTarget(vm, c), event{vm, c.Arg(0)}
	if vm.ClassOf(e.o) != js.ClassEvent {
		vm.ThrowTypeError("%s is not an Event", e.o)
	}
	if e.is(dispatching) {
		throwException(vm, "InvalidStateError", "The event is already being dispatched")
	}
	e.set(trusted, false)
	t.dispatch(e)
	return js.Bool(!e.is(canceled))
}

func (t target) dispatch(e event) {
	vm, kind := t.vm, t.vm.Slot(e.o, eventType)
	vm.SetSlot(e.o, eventTarget, t.o)
	e.set(dispatching, true)
	defer e.set(dispatching|stopped|stoppedAtOnce|inPassiveListener, false)
	for phase := range targetSlots {
		table, found := t.listeners(phase, kind)
		if !found || e.is(stopped) {
			continue
		}
		// A listener that is added from now on does not run.
		present := vm.NewArray()
		eachEntry(vm, table, func(_, listener js.Val) { vm.Push(present, listener) })
		eachItem(vm, present, func(listener js.Val) { t.invoke(listener, e) })
	}
}

// invoke leaves what a listener throws to a job, where it is uncaught, and so the other listeners run.
func (t target) invoke(listener js.Val, e event) {
	vm := t.vm
	callback, flags := vm.Slot(listener, listenerCallback), vm.Slot(listener, listenerFlags).Int32()
	if flags&removed != 0 || e.is(stoppedAtOnce) {
		return
	}
	if flags&once != 0 {
		t.remove(vm.Slot(e.o, eventType), callback, flags)
	}
	e.set(inPassiveListener, flags&passive != 0)
	thrown, threw := vm.Tolerate(func() {
		switch {
		case callback == js.Null:
			if handler := vm.Slot(t.o, signalHandler); vm.IsCallable(handler) && vm.Call(handler, t.o, e.o) == js.False {
				e.cancel()
			}
		case vm.IsCallable(callback):
			vm.Call(callback, t.o, e.o)
		default:
			vm.Call(vm.RequireCallable(vm.Get(callback, vm.Key(nameHandleEvent))), callback, e.o)
		}
	})
	if threw {
		vm.Enqueue(vm.Const(reportException), thrown)
	}
}
