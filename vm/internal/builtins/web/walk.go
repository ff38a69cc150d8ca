package web

import "github.com/headroom/headroom/vm/internal/js"

// eachEntry calls f with the entries of a table, in a scope that lasts one round.
func eachEntry(vm *js.VM, table js.Val, f func(key, v js.Val)) {
	for cursor, mark := int32(0), vm.Mark(); ; vm.Step(mark) {
		key, v, next, ok := vm.TableNext(table, cursor)
		if cursor = next; !ok {
			return
		}
		f(key, v)
	}
}

// eachItem is eachEntry for an array that a native has made.
func eachItem(vm *js.VM, array js.Val, f func(v js.Val)) {
	for n, mark := int64(0), vm.Mark(); n < vm.ArrayLen(array); n++ {
		f(vm.Item(array, n))
		vm.Step(mark)
	}
}
