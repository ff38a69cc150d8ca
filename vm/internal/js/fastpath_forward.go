package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The fast paths of the natives that only call another function. They push its frame, so that it needs no
// run of its own. Each is for a Shortcut, which must return what it does.

// TryForward calls a function with some arguments, and then some more.
func (vm *VM) TryForward(f, this Val, first []Value, more []Val) Val {
	if f&ramMask != ramObject && len(first) == 0 {
		// A bound function, whose Shortcut must be that of the callee, is in no engine image.
		if n := vm.nativeAt(f); n != nil && n.shortcut != nil && Value(f).Space() == models.EngineROM {
			return n.shortcut(vm, this, more)
		}
	}
	c, base, count := vm.callableOf(f), vm.top, len(first)+len(more)
	if c.header == 0 || int(base)+int(bytecode.RegParams)+count > len(vm.stack) || slices.Contains(first, models.None) {
		return Empty
	}
	window := vm.stack[base:]
	window[0], window[1] = f, this
	for n, v := range first {
		window[2+n] = vm.load(v)
	}
	copy(window[2+len(first):], more)
	if vm.large != nil && begin(vm, vm.largeMemory, c, base, uint32(count), Undefined) ||
		vm.small != nil && begin(vm, vm.smallMemory, c, base, uint32(count), Undefined) {
		return proceed
	}
	return Empty
}

// mostForwarded bounds the time of a Shortcut.
const mostForwarded = 256

// TryApply is TryForward with the elements of an array or of an arguments object.
func (vm *VM) TryApply(f, this, list Val) Val {
	length := schema.LengthSlot
	switch {
	case list&ramMask != ramObject:
		return Empty
	case vm.shapeOf(list) == vm.arrayShape:
	case vm.IsShapedLike(list, strictArguments), vm.IsShapedLike(list, sloppyArguments):
		length = elementsSlot + 1
	default:
		return Empty
	}
	var values []Value
	slots := vm.slots(list)
	if part := slots[elementsSlot]; vm.heap.KindOf(part) == region.Elements {
		values = vm.heap.Chunk(region.IndexOf(part))
	}
	if len(values) > mostForwarded || slots[length] != models.Int(len(values)) {
		return Empty
	}
	return vm.TryForward(f, this, values, nil)
}

// TryBound is the Shortcut of a bound function, which has captured its target, this and some arguments.
func TryBound(vm *VM, _ Val, args []Val) Val {
	i := vm.frame().last()
	if i.Op != bytecode.Call {
		return Empty
	}
	captured := vm.slots(Val(vm.slots(vm.register(i.B))[CapturedSlot]))
	return vm.TryForward(Val(captured[0]), vm.load(captured[1]), captured[2:], args)
}
