package iterators

import (
	"math"

	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

// The slots of map, filter and flatMap. Only the last has an inner iterator.
const (
	callback = commonSlots + iota
	callCount
	innerIterator
	innerNext
	flatteningSlots

	callingSlots = innerIterator
)

// calling returns a method that makes a helper with a callback.
func calling(k kind) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		return newHelper(vm, k, openWithCallback(vm, c), c.Arg(0), js.Int(0))
	}
}

// call returns the next value of the source, and what the callback makes of it.
func (h helper) call() (v, result js.Val, ok bool) {
	if v, ok = h.pull(helperSource); ok {
		closeOnThrow(h.vm, h.get(helperSource), func() {
			count := h.get(callCount)
			h.set(callCount, js.Int(count.Int64()+1))
			result = h.vm.Call(h.get(callback), js.Undefined, v, count)
		})
	}
	return v, result, ok
}

func (h helper) nextMapped() (js.Val, bool) {
	_, mapped, ok := h.call()
	return mapped, ok
}

func (h helper) nextFiltered() (js.Val, bool) {
	for mark := h.vm.Mark(); ; h.vm.Step(mark) {
		if v, wanted, ok := h.call(); !ok || h.vm.Truthy(wanted) {
			return v, ok
		}
	}
}

func (h helper) nextFlattened() (v js.Val, ok bool) {
	vm, source := h.vm, h.get(helperSource)
	for mark := vm.Mark(); ; vm.Step(mark) {
		if closeOnThrow(vm, source, func() { v, ok = h.pull(innerIterator) }); ok {
			return v, true
		}
		if _, v, ok = h.call(); !ok {
			return js.Undefined, false
		}
		closeOnThrow(vm, source, func() { h.setIterator(innerIterator, flattenable(vm, vm.RequireObject(v))) })
	}
}

// The slots of take and drop.
const (
	// remaining is undefined for a limit that no iterator can reach, since counting that down would allocate.
	remaining = commonSlots + iota
	limitingSlots
)

// limiting returns a method that makes a helper with a number of values.
func limiting(k kind) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		limit := js.Undefined
		source := open(vm, c, func() {
			if n := toCount(vm, vm.ToNumber(c.Arg(0))); n < js.MaxSafeInteger {
				limit = js.Int(n)
			}
		})
		return newHelper(vm, k, source, limit)
	}
}

// countDown reports whether any of the limit remains, and takes one from it.
func (h helper) countDown() bool {
	left := h.get(remaining)
	if left == js.Undefined {
		return true
	}
	h.set(remaining, js.Int(max(left.Int64()-1, 0)))
	return left.Int64() > 0
}

func (h helper) nextTaken() (js.Val, bool) {
	if h.countDown() {
		return h.pull(helperSource)
	}
	h.vm.CloseIterator(h.get(helperSource))
	return js.Undefined, false
}

func (h helper) nextUndropped() (js.Val, bool) {
	for mark := h.vm.Mark(); h.countDown(); h.vm.Step(mark) {
		if !h.vm.SkipValue(h.iterator(helperSource)) {
			return js.Undefined, false
		}
	}
	return h.pull(helperSource)
}

// The slots of chunks and windows. Only the second has the last two.
const (
	groupSize = commonSlots + iota
	allowsPartial
	// lastWindow is a copy of the window that was last given, since a script may change that.
	lastWindow
	windowingSlots

	chunkingSlots = allowsPartial
)

func requireGroupSize(vm *js.VM, v js.Val) {
	if !v.IsNumber() || math.IsInf(v.Float(), 0) || v.Float() != math.Trunc(v.Float()) {
		vm.ThrowTypeError("The size, %s, is not an integer", v)
	}
	if v.Float() < 1 || v.Float() > math.MaxUint32 {
		vm.ThrowRangeError("The size must be from 1 to 2^32-1, not %s", v)
	}
}

func chunks(vm *js.VM, c js.Call) js.Val {
	return newHelper(vm, chunking, open(vm, c, func() { requireGroupSize(vm, c.Arg(0)) }), c.Arg(0))
}

func windows(vm *js.VM, c js.Call) js.Val {
	partial := false
	source := open(vm, c, func() {
		requireGroupSize(vm, c.Arg(0))
		partial = fundamental.Choice(vm, c.Arg(1), "only-full", "allow-partial") == 1
	})
	return newHelper(vm, windowing, source, c.Arg(0), js.Bool(partial))
}

// fill adds values of the source to an array, and reports whether that has reached its size.
func (h helper) fill(group js.Val) bool {
	vm, size := h.vm, h.get(groupSize).Int64()
	for mark := vm.Mark(); vm.ArrayLen(group) < size; vm.Step(mark) {
		v, ok := h.pull(helperSource)
		if !ok {
			return false
		}
		vm.Push(group, v)
	}
	return true
}

func (h helper) nextChunk() (js.Val, bool) {
	chunk := h.vm.NewArray()
	h.fill(chunk)
	return chunk, h.vm.ArrayLen(chunk) > 0
}

func (h helper) nextWindow() (js.Val, bool) {
	vm, last := h.vm, h.get(lastWindow)
	window := vm.NewArray()
	if last != js.Undefined {
		copyFrom(vm, window, last, 1)
	}
	if !h.fill(window) {
		return window, last == js.Undefined && h.get(allowsPartial) == js.True && vm.ArrayLen(window) > 0
	}
	h.set(lastWindow, window)
	return copyFrom(vm, vm.NewArray(), window, 0), true
}

// copyFrom gives an empty array the values of another from an index on, with room for all that that has.
func copyFrom(vm *js.VM, target, source js.Val, start int64) js.Val {
	length := vm.ArrayLen(source)
	vm.Reserve(target, length)
	for n, mark := start, vm.Mark(); n < length; n++ {
		vm.Push(target, vm.Item(source, n))
		vm.Step(mark)
	}
	return target
}
