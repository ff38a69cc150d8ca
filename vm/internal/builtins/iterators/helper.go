package iterators

import "github.com/headroom/headroom/vm/internal/js"

var helperPrototype = js.Intrinsic("IteratorHelperPrototype")

// A helper is an Iterator Helper: a generator whose body is in Go, and whose variables are its internal slots.
type helper struct {
	vm     *js.VM
	object js.Val
}

// The internal slots that all helpers have. Those of each kind follow. All are undefined once it has ended.
const (
	helperKind = iota
	helperPhase
	// helperSource is the iterator to be closed, if any, and is followed by its next method.
	helperSource
	helperNext
	commonSlots
)

// The phases.
const (
	ended     = js.Undefined
	unstarted = js.Null
	idle      = js.False
	running   = js.True
)

// A kind says which method has made a helper.
type kind int32

const (
	mapping kind = iota
	filtering
	flattening
	taking
	dropping
	chunking
	windowing
	concatenating
	zipping
)

// kinds has the body of each kind, which returns the next value or false, and the number of its slots.
var kinds = [...]struct {
	next  func(helper) (js.Val, bool)
	slots int
}{
	mapping:       {helper.nextMapped, callingSlots},
	filtering:     {helper.nextFiltered, callingSlots},
	flattening:    {helper.nextFlattened, flatteningSlots},
	taking:        {helper.nextTaken, limitingSlots},
	dropping:      {helper.nextUndropped, limitingSlots},
	chunking:      {helper.nextChunk, chunkingSlots},
	windowing:     {helper.nextWindow, windowingSlots},
	concatenating: {helper.nextConcatenated, concatenatingSlots},
	zipping:       {helper.nextZipped, zippingSlots},
}

// newHelper returns a helper, whose slots from commonSlots on begin with some values.
func newHelper(vm *js.VM, k kind, source js.Iterator, variables ...js.Val) js.Val {
	h := helper{vm, vm.NewInstance(js.ClassIteratorHelper, vm.Const(helperPrototype), kinds[k].slots)}
	h.set(helperKind, js.Int32(int32(k)))
	h.set(helperPhase, unstarted)
	h.setIterator(helperSource, source)
	for n, v := range variables {
		h.set(commonSlots+n, v)
	}
	return h.object
}

func (h helper) get(slot int) js.Val    { return h.vm.Slot(h.object, slot) }
func (h helper) set(slot int, v js.Val) { h.vm.SetSlot(h.object, slot, v) }
func (h helper) kind() kind             { return kind(h.get(helperKind).Int32()) }

func (h helper) iterator(slot int) js.Iterator {
	return js.Iterator{Object: h.get(slot), Next: h.get(slot + 1)}
}

func (h helper) setIterator(slot int, it js.Iterator) {
	h.set(slot, it.Object)
	h.set(slot+1, it.Next)
}

// pull returns the next value of the iterator in a slot, if there is one. At its end it is forgotten.
func (h helper) pull(slot int) (js.Val, bool) {
	it := h.iterator(slot)
	if it.Object == js.Undefined {
		return js.Undefined, false
	}
	v, ok := h.vm.NextValue(it)
	if !ok {
		h.setIterator(slot, js.Iterator{})
	}
	return v, ok
}

// phase is GeneratorValidate.
func (h helper) phase() js.Val {
	phase := h.get(helperPhase)
	if phase == running {
		h.vm.ThrowTypeError("The iterator helper is already running")
	}
	return phase
}

// endUnless is deferred, so that an exception or an interrupt ends a helper too. That lets go of all that it holds.
func (h helper) endUnless(yielded *bool, k kind) {
	if *yielded {
		h.set(helperPhase, idle)
		return
	}
	for slot := range kinds[k].slots {
		h.set(slot, js.Undefined)
	}
}

// resume is the next method of helpers.
func resume(vm *js.VM, object, _ js.Val) (js.Val, js.Suspension) {
	h := helper{vm, object}
	if h.phase() == ended {
		return js.Undefined, js.Returned
	}
	vm.Enter() // The source may be a helper, to any depth.
	h.set(helperPhase, running)
	k, yielded := h.kind(), false
	defer h.endUnless(&yielded, k)
	v, yielded := kinds[k].next(h)
	if vm.Leave(); !yielded {
		return js.Undefined, js.Returned
	}
	return v, js.Yielded
}

// stop is the return method of helpers.
func stop(vm *js.VM, c js.Call) js.Val {
	h := helper{vm, vm.This(c, js.ClassIteratorHelper)}
	if phase := h.phase(); phase != ended {
		h.close(phase)
	}
	return vm.IterResult(js.Undefined, true)
}

func (h helper) close(phase js.Val) {
	// One that has not started has ended before its sources are closed.
	if phase == unstarted {
		h.set(helperPhase, ended)
	} else {
		h.set(helperPhase, running)
	}
	k, source := h.kind(), h.get(helperSource)
	defer h.endUnless(new(bool), k)
	if k == zipping {
		closeAll(h.vm, h.get(zippedIterators))
	}
	if k == flattening && h.get(innerIterator) != js.Undefined {
		closeOnThrow(h.vm, source, func() { h.vm.CloseIterator(h.get(innerIterator)) })
	}
	if source != js.Undefined {
		h.vm.CloseIterator(source)
	}
}
