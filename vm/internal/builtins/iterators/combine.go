package iterators

import (
	"github.com/headroom/headroom/vm/internal/builtins/fundamental"
	"github.com/headroom/headroom/vm/internal/js"
)

var nameMode, namePadding = js.Name("mode"), js.Name("padding")

// The slots of concat, whose source is the iterator of the present iterable.
const (
	// pendingIterables is an array of each iterable and its method. Those that have been opened are undefined.
	pendingIterables = commonSlots + iota
	nextPending
	concatenatingSlots
)

func concat(vm *js.VM, c js.Call) js.Val {
	pending := vm.NewArray()
	mark := vm.Mark()
	for _, iterable := range c.Args {
		method := vm.GetMethod(vm.RequireObject(iterable), vm.Key(js.SymbolIterator))
		if method == js.Undefined {
			vm.ThrowTypeError("%s is not iterable", iterable)
		}
		vm.Push(pending, iterable)
		vm.Push(pending, method)
		vm.Step(mark)
	}
	return newHelper(vm, concatenating, js.Iterator{}, pending, js.Int(0))
}

func (h helper) nextConcatenated() (js.Val, bool) {
	vm, pending := h.vm, h.get(pendingIterables)
	for mark := vm.Mark(); ; vm.Step(mark) {
		v, ok := h.pull(helperSource)
		n := h.get(nextPending).Int64()
		if ok || n == vm.ArrayLen(pending) {
			return v, ok
		}
		h.setIterator(helperSource, vm.IteratorFrom(vm.Item(pending, n), vm.Item(pending, n+1)))
		vm.SetItem(pending, n, js.Undefined)
		vm.SetItem(pending, n+1, js.Undefined)
		h.set(nextPending, js.Int(n+2))
	}
}

// The slots of zip and zipKeyed, which have no one source.
const (
	// zippedIterators is an array of each iterator and its next method. An iterator that is not open is undefined.
	zippedIterators = commonSlots + iota
	zippedMode
	zippedPadding // an array, in the mode longest
	zippedKeys    // an array, for zipKeyed
	zippingSlots
)

// A mode says what zip does when its iterators differ in length.
type mode int32

const (
	shortest mode = iota
	longest
	strict
)

// closeAll is IteratorCloseAll, for the array of a zip and a completion that is not a throw.
func closeAll(vm *js.VM, iterators js.Val) {
	closeAllOnThrow(vm, iterators, func() { closeEach(vm, iterators, vm.CloseIterator) })
}

// closeAllOnThrow calls f, with IfAbruptCloseIterators.
func closeAllOnThrow(vm *js.VM, iterators js.Val, f func()) {
	if thrown, threw := vm.Try(f); threw {
		closeEach(vm, iterators, vm.AbandonIterator)
		vm.Throw(thrown)
	}
}

// closeEach takes the open iterators out of the array of a zip, the last first.
func closeEach(vm *js.VM, iterators js.Val, closeOne func(js.Val)) {
	for n, mark := (vm.ArrayLen(iterators)-1)&^1, vm.Mark(); n >= 0; n -= 2 {
		if iterator := vm.Item(iterators, n); iterator != js.Undefined {
			vm.SetItem(iterators, n, js.Undefined)
			closeOne(iterator)
		}
		vm.Step(mark)
	}
}

// zipOptions checks the arguments of zip or zipKeyed.
func zipOptions(vm *js.VM, c js.Call) (m mode, padding js.Val) {
	vm.RequireObject(c.Arg(0))
	m = mode(fundamental.Choice(vm, fundamental.Option(vm, c.Arg(1), nameMode), "shortest", "longest", "strict"))
	if m == longest {
		if padding = fundamental.Option(vm, c.Arg(1), namePadding); padding != js.Undefined {
			vm.RequireObject(padding)
		}
	}
	return m, padding
}

func addIterator(vm *js.VM, iterators, iterable js.Val) {
	it := flattenable(vm, vm.RequireObject(iterable))
	vm.Push(iterators, it.Object)
	vm.Push(iterators, it.Next)
}

func zip(vm *js.VM, c js.Call) js.Val {
	m, paddingOption := zipOptions(vm, c)
	iterators, padding := vm.NewArray(), vm.NewArray()
	input := vm.OpenIterator(c.Arg(0))
	closeAllOnThrow(vm, iterators, func() {
		vm.IterateRest(input, func(iterable js.Val) bool {
			// The input is closed after the others.
			closeAllOnThrow(vm, iterators, func() { addIterator(vm, iterators, iterable) })
			return true
		})
		if paddingOption != js.Undefined {
			takeInto(vm, padding, vm.OpenIterator(paddingOption), vm.ArrayLen(iterators)/2)
		}
	})
	return newHelper(vm, zipping, js.Iterator{}, iterators, js.Int32(int32(m)), padding)
}

// takeInto adds at most so many values to an array, and closes the iterator unless it has ended.
func takeInto(vm *js.VM, array js.Val, it js.Iterator, count int64) {
	mark := vm.Mark()
	for range count {
		v, ok := vm.NextValue(it)
		if !ok {
			return
		}
		vm.Push(array, v)
		vm.Step(mark)
	}
	vm.CloseIterator(it.Object)
}

func zipKeyed(vm *js.VM, c js.Call) js.Val {
	m, paddingOption := zipOptions(vm, c)
	iterables, iterators, padding, keys := c.Arg(0), vm.NewArray(), vm.NewArray(), vm.NewArray()
	closeAllOnThrow(vm, iterators, func() {
		all := vm.OwnKeys(iterables)
		mark := vm.Mark()
		for _, k := range all {
			if vm.Step(mark); !vm.IsEnumerable(iterables, k) {
				continue
			}
			if iterable := vm.Get(iterables, k); iterable != js.Undefined {
				addIterator(vm, iterators, iterable)
				vm.Push(keys, vm.KeyValue(k))
			}
		}
		for n := int64(0); paddingOption != js.Undefined && n < vm.ArrayLen(keys); n++ {
			vm.Push(padding, vm.Get(paddingOption, vm.ToKey(vm.Item(keys, n))))
			vm.Step(mark)
		}
	})
	return newHelper(vm, zipping, js.Iterator{}, iterators, js.Int32(int32(m)), padding, keys)
}

// nextZipped is one round of IteratorZip.
func (h helper) nextZipped() (results js.Val, ok bool) {
	vm, iterators := h.vm, h.get(zippedIterators)
	closeAllOnThrow(vm, iterators, func() { results, ok = h.zipRow(iterators) })
	if !ok {
		closeAll(vm, iterators)
	}
	return results, ok
}

// advance takes a step of the nth iterator of a zip, if that is open. One that ends or throws is open no longer.
func advance(vm *js.VM, iterators js.Val, n int64, step func(js.Iterator) bool) bool {
	it := js.Iterator{Object: vm.Item(iterators, 2*n), Next: vm.Item(iterators, 2*n+1)}
	if it.Object == js.Undefined {
		return false
	}
	vm.SetItem(iterators, 2*n, js.Undefined)
	if !step(it) {
		return false
	}
	vm.SetItem(iterators, 2*n, it.Object)
	return true
}

func (h helper) zipRow(iterators js.Val) (row js.Val, ok bool) {
	vm, m, keys := h.vm, mode(h.get(zippedMode).Int32()), h.get(zippedKeys)
	count := vm.ArrayLen(iterators) / 2
	if keys == js.Undefined {
		row = vm.NewArray()
		vm.Reserve(row, count)
	} else {
		row = vm.NewInstance(js.ClassObject, js.Null, 0)
	}
	mark := vm.Mark()
	for n := range count {
		var v js.Val
		switch {
		case advance(vm, iterators, n, func(it js.Iterator) (more bool) { v, more = vm.NextValue(it); return more }):
			ok = true
		case m == longest:
			v = vm.Item(h.get(zippedPadding), n)
		default:
			if m == strict {
				requireAllEnd(vm, iterators, n)
			}
			return js.Undefined, false
		}
		if keys == js.Undefined {
			vm.Push(row, v)
		} else {
			vm.CreateData(row, vm.ToKey(vm.Item(keys, n)), v)
		}
		vm.Step(mark)
	}
	return row, ok
}

// requireAllEnd throws unless the iterator of a zip that has ended is the first, and the others end too.
func requireAllEnd(vm *js.VM, iterators js.Val, first int64) {
	for n, mark := int64(1), vm.Mark(); n < vm.ArrayLen(iterators)/2; n++ {
		if first > 0 || advance(vm, iterators, n, vm.SkipValue) {
			vm.ThrowTypeError("The iterators of a strict zip differ in length")
		}
		vm.Step(mark)
	}
}
