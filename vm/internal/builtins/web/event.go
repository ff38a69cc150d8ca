package web

import "github.com/headroom/headroom/vm/internal/js"

var (
	eventPrototype       = js.Intrinsic("Event.prototype")
	customEventPrototype = js.Intrinsic("CustomEvent.prototype")

	nameBubbles, nameCancelable = js.Name("bubbles"), js.Name("cancelable")
	nameComposed, nameDetail    = js.Name("composed"), js.Name("detail")
)

// The slots of an Event. Targets form no tree, so the current target is the target, during a dispatch.
const (
	eventType = iota
	eventFlags
	eventTarget
	eventTime
	eventDetail // undefined, unless it is a CustomEvent
	eventSlots
)

// The flags of an Event.
const (
	bubbles int32 = 1 << iota
	cancelable
	composed
	trusted
	canceled
	stopped
	stoppedAtOnce
	dispatching
	inPassiveListener
)

const atTarget = 2 // the phase

// event is a view of an Event.
type event struct {
	vm *js.VM
	o  js.Val
}

func (e event) is(flags int32) bool { return e.vm.Slot(e.o, eventFlags).Int32()&flags != 0 }

func (e event) set(flags int32, on bool) {
	all := e.vm.Slot(e.o, eventFlags).Int32() &^ flags
	if on {
		all |= flags
	}
	e.vm.SetSlot(e.o, eventFlags, js.Int32(all))
}

// cancel is "set the canceled flag".
func (e event) cancel() {
	if e.is(cancelable) && !e.is(inPassiveListener) {
		e.set(canceled, true)
	}
}

func (e event) initialise(c js.Call) {
	if kind := e.vm.ToString(c.Arg(0)); !e.is(dispatching) {
		e.vm.SetSlot(e.o, eventType, kind)
		e.vm.SetSlot(e.o, eventTarget, js.Null)
		e.set(trusted|canceled|stopped|stoppedAtOnce, false)
		e.set(bubbles, e.vm.Truthy(c.Arg(1)))
		e.set(cancelable, e.vm.Truthy(c.Arg(2)))
	}
}

func (e event) during(dispatch, otherwise js.Val) js.Val {
	if e.is(dispatching) {
		return dispatch
	}
	return otherwise
}

func defineEvent(b *js.Builder) {
	static, prototype := defineInterface(b, "Event", 1, func(vm *js.VM, c js.Call) js.Val { return constructEvent(vm, c, eventPrototype) })
	for phase, name := range [...]string{"NONE", "CAPTURING_PHASE", "AT_TARGET", "BUBBLING_PHASE"} {
		static.constant(name, phase)
		prototype.constant(name, phase)
	}
	get := func(f func(e event) js.Val) js.Native {
		return func(vm *js.VM, c js.Call) js.Val { return f(event{vm, vm.This(c, js.ClassEvent)}) }
	}
	do := func(f func(e event, c js.Call)) js.Native {
		return func(vm *js.VM, c js.Call) js.Val {
			f(event{vm, vm.This(c, js.ClassEvent)}, c)
			return js.Undefined
		}
	}
	flag := func(bit int32) js.Native { return flagGetter(js.ClassEvent, eventFlags, bit) }
	prototype.
		attribute("type", slotGetter(js.ClassEvent, eventType), nil).
		attribute("target", slotGetter(js.ClassEvent, eventTarget), nil).
		attribute("srcElement", slotGetter(js.ClassEvent, eventTarget), nil).
		attribute("currentTarget", get(func(e event) js.Val { return e.during(e.vm.Slot(e.o, eventTarget), js.Null) }), nil).
		attribute("eventPhase", get(func(e event) js.Val { return e.during(js.Int(atTarget), js.Int(0)) }), nil).
		attribute("timeStamp", slotGetter(js.ClassEvent, eventTime), nil).
		attribute("bubbles", flag(bubbles), nil).
		attribute("cancelable", flag(cancelable), nil).
		attribute("composed", flag(composed), nil).
		attribute("isTrusted", flag(trusted), nil).
		attribute("defaultPrevented", flag(canceled), nil).
		attribute("cancelBubble", flag(stopped), do(func(e event, c js.Call) { e.set(stopped, e.is(stopped) || e.vm.Truthy(c.Arg(0))) })).
		attribute("returnValue", get(func(e event) js.Val { return js.Bool(!e.is(canceled)) }), do(func(e event, c js.Call) {
			if !e.vm.Truthy(c.Arg(0)) {
				e.cancel()
			}
		})).
		operation("composedPath", 0, get(func(e event) js.Val {
			return e.during(e.vm.NewArray(e.vm.Slot(e.o, eventTarget)), e.vm.NewArray())
		})).
		operation("initEvent", 1, do(event.initialise)).
		operation("preventDefault", 0, do(func(e event, _ js.Call) { e.cancel() })).
		operation("stopPropagation", 0, do(func(e event, _ js.Call) { e.set(stopped, true) })).
		operation("stopImmediatePropagation", 0, do(func(e event, _ js.Call) { e.set(stopped|stoppedAtOnce, true) }))

	static, prototype = defineInterface(b, "CustomEvent", 1, func(vm *js.VM, c js.Call) js.Val { return constructEvent(vm, c, customEventPrototype) })
	static.Inherit("Event")
	prototype.Inherit("Event.prototype")
	prototype.attribute("detail", get(func(e event) js.Val {
		detail := e.vm.Slot(e.o, eventDetail)
		if detail == js.Undefined {
			e.vm.ThrowTypeError("%s is not a CustomEvent", e.o)
		}
		return detail
	}), nil)
}

func constructEvent(vm *js.VM, c js.Call, fallback js.Const) js.Val {
	vm.RequireNew(c)
	kind, init := vm.ToString(c.Arg(0)), toDictionary(vm, c.Arg(1))
	flags := init.flag(nameBubbles, bubbles) | init.flag(nameCancelable, cancelable) | init.flag(nameComposed, composed)
	e := newEvent(vm, vm.PrototypeFor(c.NewTarget, fallback), kind, flags)
	if fallback == customEventPrototype {
		detail := init.get(nameDetail)
		if detail == js.Undefined {
			detail = js.Null
		}
		vm.SetSlot(e.o, eventDetail, detail)
	}
	return e.o
}

// newEvent stamps the event with 0 if the clock is switched off, so that events do not need it.
func newEvent(vm *js.VM, prototype, kind js.Val, flags int32) event {
	o := vm.NewInstance(js.ClassEvent, prototype, eventSlots)
	var stamp float64
	if vm.Config.Off&js.Clock == 0 {
		stamp = vm.Elapsed()
	}
	vm.SetSlot(o, eventType, kind)
	vm.SetSlot(o, eventFlags, js.Int32(flags))
	vm.SetSlot(o, eventTarget, js.Null)
	vm.SetSlot(o, eventTime, js.Number(stamp))
	return event{vm, o}
}
