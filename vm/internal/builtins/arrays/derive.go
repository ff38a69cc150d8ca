package arrays

import "github.com/headroom/headroom/vm/internal/js"

// copyPresent defines in target the elements that are present in a range of source.
func copyPresent(vm *js.VM, target js.Val, to int64, source js.Val, from, count int64) {
	mark := vm.Mark()
	var n int64
	for ; n < count; vm.Poll() {
		copied := vm.TryCopy(target, to+n, source, from+n, count-n)
		if n += copied; copied == 0 {
			break
		}
	}
	for ; n < count; n++ {
		if v, present := vm.Lookup(source, from+n); present {
			vm.CreateIndex(target, to+n, v)
		}
		vm.Step(mark)
	}
}

// copyAll gives a new array a range of source, with undefined for holes.
func copyAll(vm *js.VM, array js.Val, to int64, source js.Val, from, count int64, d direction) {
	mark := vm.Mark()
	for n := range count {
		vm.SetItem(array, to+n, vm.GetIndex(source, from+n*int64(d)))
		vm.Step(mark)
	}
}

// extract returns a range of o as an array of its species.
func extract(vm *js.VM, o js.Val, start, count int64) js.Val {
	result := createLike(vm, o, count)
	copyPresent(vm, result, 0, o, start, count)
	setLength(vm, result, count)
	return result
}

func slice(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	start, count := Range(vm, c, 0, length)
	return extract(vm, o, start, count)
}

// isSpreadable is IsConcatSpreadable.
func isSpreadable(vm *js.VM, v js.Val) bool {
	if !v.IsObject() {
		return false
	}
	if spreadable := vm.Get(v, vm.Key(js.SymbolIsConcatSpreadable)); spreadable != js.Undefined {
		return vm.Truthy(spreadable)
	}
	return vm.IsArray(v)
}

func concat(vm *js.VM, c js.Call) js.Val {
	o := vm.ToObject(c.This)
	result := createLike(vm, o, 0)
	var total int64
	mark := vm.Mark()
	add := func(v js.Val) {
		if at := total; isSpreadable(vm, v) {
			total = checkLength(vm, at+lengthOf(vm, v))
			copyPresent(vm, result, at, v, 0, total-at)
		} else {
			total = checkLength(vm, at+1)
			vm.CreateIndex(result, at, v)
		}
		vm.Step(mark)
	}
	add(o)
	for _, v := range c.Args {
		add(v)
	}
	setLength(vm, result, total)
	return result
}

// derive visits this, for a result of its species that begins empty or with the same length.
func derive(vm *js.VM, c js.Call, sameLength bool, each func(result js.Val, n int64, v, outcome js.Val)) js.Val {
	o, length := open(vm, c)
	vm.RequireCallable(c.Arg(0))
	var initial int64
	if sameLength {
		initial = length
	}
	result := createLike(vm, o, initial)
	Family{HasHoles: true}.Visit(vm, c, o, length, func(n int64, v, outcome js.Val) bool {
		each(result, n, v, outcome)
		return true
	})
	return result
}

func mapArray(vm *js.VM, c js.Call) js.Val {
	return derive(vm, c, true, func(result js.Val, n int64, _, mapped js.Val) { vm.CreateIndex(result, n, mapped) })
}

func filter(vm *js.VM, c js.Call) js.Val {
	var count int64
	return derive(vm, c, false, func(result js.Val, _ int64, v, wanted js.Val) {
		if vm.Truthy(wanted) {
			vm.CreateIndex(result, count, v)
			count++
		}
	})
}

func flatMap(vm *js.VM, c js.Call) js.Val {
	var count int64
	return derive(vm, c, false, func(result js.Val, _ int64, _, mapped js.Val) { count = addFlat(vm, result, count, mapped, 1) })
}

func flat(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	depth := int64(1)
	if c.Arg(0) != js.Undefined {
		depth = vm.ToLength(c.Arg(0))
	}
	result := createLike(vm, o, 0)
	addElements(vm, result, 0, o, length, depth)
	return result
}

// addFlat defines v at an index of result or, down to a depth, its elements. It returns the next index.
func addFlat(vm *js.VM, result js.Val, at int64, v js.Val, depth int64) int64 {
	if depth > 0 && vm.IsArray(v) {
		return addElements(vm, result, at, v, lengthOf(vm, v), depth-1)
	}
	vm.CreateIndex(result, at, v)
	return at + 1
}

// addElements is FlattenIntoArray.
func addElements(vm *js.VM, result js.Val, at int64, source js.Val, length, depth int64) int64 {
	vm.Enter()
	mark := vm.Mark()
	for n := range length {
		if v, present := vm.Lookup(source, n); present {
			at = addFlat(vm, result, at, v, depth)
		}
		vm.Step(mark)
	}
	vm.Leave()
	return at
}

func toReversed(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	result := create(vm, length)
	copyAll(vm, result, 0, o, length-1, length, backwards)
	return result
}

// replaced returns an array like o, but with items in the place of some elements.
func replaced(vm *js.VM, o js.Val, total, at, removed int64, items ...js.Val) js.Val {
	result, after := create(vm, total), at+int64(len(items))
	copyAll(vm, result, 0, o, 0, at, forwards)
	createAll(vm, result, at, items)
	copyAll(vm, result, after, o, at+removed, total-after, forwards)
	return result
}

func toSpliced(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	at, removed, total := spliceRange(vm, c, length)
	return replaced(vm, o, total, at, removed, c.From(2)...)
}

func with(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	at := Position(vm, c.Arg(0), length)
	if at < 0 || at >= length {
		vm.ThrowRangeError("The index is outside the array")
	}
	return replaced(vm, o, length, at, 1, c.Arg(1))
}
