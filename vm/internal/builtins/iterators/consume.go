package iterators

import (
	"math"

	"github.com/headroom/headroom/vm/internal/js"
)

// search calls the callback of c for each value until one is wanted, and reports whether one was.
func search(vm *js.VM, c js.Call, wanted func(v, result js.Val) bool) (found bool) {
	var count int64
	vm.IterateRest(openWithCallback(vm, c), func(v js.Val) bool {
		found = wanted(v, vm.Call(c.Arg(0), js.Undefined, v, js.Int(count)))
		count++
		return !found
	})
	return found
}

func forEach(vm *js.VM, c js.Call) js.Val {
	search(vm, c, func(_, _ js.Val) bool { return false })
	return js.Undefined
}

func find(vm *js.VM, c js.Call) js.Val {
	// The scope of the last round is dropped before the iterator is closed.
	match := vm.NewLocal(js.Undefined)
	search(vm, c, func(v, result js.Val) bool {
		if vm.Truthy(result) {
			match.Set(v)
		}
		return vm.Truthy(result)
	})
	return match.Get()
}

func some(vm *js.VM, c js.Call) js.Val {
	return js.Bool(search(vm, c, func(_, result js.Val) bool { return vm.Truthy(result) }))
}

func every(vm *js.VM, c js.Call) js.Val {
	return js.Bool(!search(vm, c, func(_, result js.Val) bool { return !vm.Truthy(result) }))
}

func reduce(vm *js.VM, c js.Call) js.Val {
	it, total := openWithCallback(vm, c), vm.NewLocal(c.Arg(1))
	var count int64
	vm.IterateRest(it, func(v js.Val) bool {
		if count > 0 || len(c.Args) > 1 {
			v = vm.Call(c.Arg(0), js.Undefined, total.Get(), v, js.Int(count))
		}
		total.Set(v)
		count++
		return true
	})
	if count == 0 && len(c.Args) < 2 {
		vm.ThrowTypeError("Cannot reduce an empty iterator without an initial value")
	}
	return total.Get()
}

func toArray(vm *js.VM, c js.Call) js.Val {
	it, array := vm.IteratorDirect(vm.RequireObject(c.This)), vm.NewArray()
	vm.IterateRest(it, func(v js.Val) bool {
		vm.Push(array, v)
		return true
	})
	return array
}

func includes(vm *js.VM, c js.Call) js.Val {
	var skipped int64
	it := open(vm, c, func() {
		if v := c.Arg(1); v != js.Undefined {
			if !v.IsNumber() || v.Float() != math.Trunc(v.Float()) {
				vm.ThrowTypeError("The number of values to skip, %s, is not an integer", v)
			}
			skipped = toCount(vm, v.Float())
		}
	})
	found := false
	vm.IterateRest(it, func(v js.Val) bool {
		skipped--
		found = skipped < 0 && vm.SameValueZero(v, c.Arg(0))
		return !found
	})
	return js.Bool(found)
}

// toCount returns a number of values. Infinity is more than any iterator can give.
func toCount(vm *js.VM, f float64) int64 {
	if !math.IsInf(f, 1) && !(f > -1 && f <= js.MaxSafeInteger) {
		vm.ThrowRangeError("A number of values must be from 0 to 2^53-1, or Infinity, not %s", js.Number(f))
	}
	return int64(min(f, js.MaxSafeInteger))
}
