package arrays

import "github.com/headroom/headroom/vm/internal/js"

func pushOne(vm *js.VM, array js.Val, args []js.Val) js.Val {
	if len(args) != 1 {
		return js.Empty
	}
	return vm.TryPush(array, args[0])
}

func push(vm *js.VM, c js.Call) js.Val {
	if len(c.Args) == 1 && vm.IsPlainArray(c.This) && vm.ArrayLen(c.This) < maxLength {
		vm.Push(c.This, c.Args[0])
		return js.Int(vm.ArrayLen(c.This))
	}
	o, length := open(vm, c)
	total := checkLength(vm, length+int64(len(c.Args)))
	SetAll(vm, o, length, c.Args)
	setLength(vm, o, total)
	return js.Int(total)
}

func pop(vm *js.VM, c js.Call) js.Val {
	if last := vm.TryPop(c.This); last != js.Empty {
		return last
	}
	o, length := open(vm, c)
	if length == 0 {
		setLength(vm, o, 0)
		return js.Undefined
	}
	last := vm.GetIndex(o, length-1)
	remove(vm, o, length-1)
	setLength(vm, o, length-1)
	return last
}

func shift(vm *js.VM, c js.Call) js.Val {
	if first := vm.TryShift(c.This); first != js.Empty {
		return first
	}
	o, length := open(vm, c)
	if length == 0 {
		setLength(vm, o, 0)
		return js.Undefined
	}
	first := vm.GetIndex(o, 0)
	replace(vm, o, length, 0, 1, nil)
	return first
}

func unshift(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	total := checkLength(vm, length+int64(len(c.Args)))
	replace(vm, o, length, 0, 0, c.Args)
	return js.Int(total)
}

// spliceRange reads the first two arguments of splice or toSpliced, and returns the resulting length too.
func spliceRange(vm *js.VM, c js.Call, length int64) (at, removed, total int64) {
	at = vm.ToRelative(c.Arg(0), length, 0)
	if len(c.Args) == 1 {
		removed = length - at
	} else {
		removed = vm.ToClamped(c.Arg(1), 0, length-at)
	}
	return at, removed, checkLength(vm, length-removed+int64(len(c.From(2))))
}

func splice(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	at, removed, _ := spliceRange(vm, c, length)
	result := extract(vm, o, at, removed)
	replace(vm, o, length, at, removed, c.From(2))
	return result
}

// replace puts items in the place of some elements, moves the later ones and sets the length.
func replace(vm *js.VM, o js.Val, length, at, removed int64, items []js.Val) {
	added := int64(len(items))
	total := length - removed + added
	if added != removed && (!isPlain(vm, o, length) || !vm.Splice(o, at, removed, added)) {
		move(vm, o, at+added, at+removed, length-at-removed, added > removed)
		mark := vm.Mark()
		for n := length - 1; n >= total; n-- {
			remove(vm, o, n)
			vm.Step(mark)
		}
	}
	SetAll(vm, o, at, items)
	setLength(vm, o, total)
}

func remove(vm *js.VM, o js.Val, n int64) { vm.DeleteOrThrow(o, vm.IndexKey(n)) }

// put assigns to an element, or deletes it for a hole.
func put(vm *js.VM, o js.Val, n int64, v js.Val, present bool) {
	if present {
		vm.SetIndex(o, n, v)
	} else {
		remove(vm, o, n)
	}
}

// move copies elements and holes within o.
func move(vm *js.VM, o js.Val, to, from, count int64, lastFirst bool) {
	d, mark := forwards, vm.Mark()
	if lastFirst {
		d = backwards
	}
	for n, stop := d.span(count); n != stop; n += int64(d) {
		v, present := vm.Lookup(o, from+n)
		put(vm, o, to+n, v, present)
		vm.Step(mark)
	}
}

// Range reads a start and an end among the arguments, from the nth on. The count is not negative.
func Range(vm *js.VM, c js.Call, n int, length int64) (start, count int64) {
	start = vm.ToRelative(c.Arg(n), length, 0)
	return start, max(vm.ToRelative(c.Arg(n+1), length, length)-start, 0)
}

func copyWithin(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	to := vm.ToRelative(c.Arg(0), length, 0)
	from, count := Range(vm, c, 1, length)
	count = min(count, length-to)
	move(vm, o, to, from, count, from < to && to < from+count)
	return o
}

func fill(vm *js.VM, c js.Call) js.Val {
	o, length := open(vm, c)
	start, count := Range(vm, c, 1, length)
	v, mark := c.Arg(0), vm.Mark()
	for n := range count {
		vm.SetIndex(o, start+n, v)
		vm.Step(mark)
	}
	return o
}

func reverse(vm *js.VM, c js.Call) js.Val {
	if vm.TryReverse(c.This) {
		return c.This
	}
	o, length := open(vm, c)
	mark := vm.Mark()
	for low, high := int64(0), length-1; low < high; low, high = low+1, high-1 {
		lower, hasLower := vm.Lookup(o, low)
		upper, hasUpper := vm.Lookup(o, high)
		if hasLower || hasUpper {
			put(vm, o, low, upper, hasUpper)
			put(vm, o, high, lower, hasLower)
		}
		vm.Step(mark)
	}
	return o
}
