package arrays

import "github.com/headroom/headroom/vm/internal/js"

// A Family is arrays or typed arrays, to the methods that only read.
type Family struct {
	// Open checks this, and returns it as an object with its length.
	Open func(vm *js.VM, c js.Call) (o js.Val, length int64)
	// HasHoles is set if a callback is spared the indices that are absent.
	HasHoles bool
}

// Define gives a prototype the methods that only read.
func (f Family) Define(prototype *js.Def) {
	prototype.
		Method("at", 1, f.at).
		Method("entries", 0, f.iterator(entries)).
		Method("every", 1, f.every).
		Method("find", 1, f.finder(forwards, values)).
		Method("findIndex", 1, f.finder(forwards, keys)).
		Method("findLast", 1, f.finder(backwards, values)).
		Method("findLastIndex", 1, f.finder(backwards, keys)).
		Method("forEach", 1, f.forEach).
		Method("includes", 1, f.includes).
		Method("indexOf", 1, f.indexOf).
		Method("join", 1, f.join).
		Method("keys", 0, f.iterator(keys)).
		Method("lastIndexOf", 1, f.lastIndexOf).
		Method("reduce", 1, f.reducer(forwards)).
		Method("reduceRight", 1, f.reducer(backwards)).
		Method("some", 1, f.some).
		Method("toLocaleString", 0, f.toLocaleString).
		Method("values", 0, f.iterator(values))
}

// A direction is the step from one index to the next.
type direction int64

const (
	forwards  direction = 1
	backwards direction = -1
)

// span returns the first index, and the one after the last.
func (d direction) span(length int64) (first, stop int64) {
	if d == backwards {
		return length - 1, -1
	}
	return 0, length
}

func (f Family) element(vm *js.VM, o js.Val, n int64) (v js.Val, present bool) {
	if f.HasHoles {
		return vm.Lookup(o, n)
	}
	return vm.GetIndex(o, n), true
}

// Visit calls the callback among the arguments of c for each element, and hands
// its result on, in a scope that lasts one round. It stops, and returns false, when each does.
func (f Family) Visit(vm *js.VM, c js.Call, o js.Val, length int64, each func(n int64, v, result js.Val) bool) bool {
	callback, this := vm.RequireCallable(c.Arg(0)), c.Arg(1)
	mark := vm.Mark()
	for n := range length {
		if v, present := f.element(vm, o, n); present && !each(n, v, vm.Call(callback, this, v, js.Int(n), o)) {
			return false
		}
		vm.Step(mark)
	}
	return true
}

func (f Family) forEach(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	f.Visit(vm, c, o, length, func(int64, js.Val, js.Val) bool { return true })
	return js.Undefined
}

func (f Family) every(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	return js.Bool(f.Visit(vm, c, o, length, func(_ int64, _, result js.Val) bool { return vm.Truthy(result) }))
}

func (f Family) some(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	return js.Bool(!f.Visit(vm, c, o, length, func(_ int64, _, result js.Val) bool { return !vm.Truthy(result) }))
}

// finder is FindViaPredicate, for the four methods that use it.
func (f Family) finder(d direction, want part) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		o, length := f.Open(vm, c)
		predicate, mark := vm.RequireCallable(c.Arg(0)), vm.Mark()
		for n, stop := d.span(length); n != stop; n += int64(d) {
			if v := vm.GetIndex(o, n); vm.Truthy(vm.Call(predicate, c.Arg(1), v, js.Int(n), o)) {
				if want == keys {
					return js.Int(n)
				}
				return v
			}
			vm.Step(mark)
		}
		if want == keys {
			return js.Int(-1)
		}
		return js.Undefined
	}
}

func (f Family) reducer(d direction) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		o, length := f.Open(vm, c)
		callback := vm.RequireCallable(c.Arg(0))
		total, begun := vm.NewLocal(c.Arg(1)), len(c.Args) > 1
		mark := vm.Mark()
		for n, stop := d.span(length); n != stop; n += int64(d) {
			if v, present := f.element(vm, o, n); present {
				if begun {
					v = vm.Call(callback, js.Undefined, total.Get(), v, js.Int(n), o)
				}
				total.Set(v)
				begun = true
			}
			vm.Step(mark)
		}
		if !begun {
			vm.ThrowTypeError("Cannot reduce an empty array without an initial value")
		}
		return total.Get()
	}
}

// Position returns the index that an argument of at or with means, which may be out of range.
func Position(vm *js.VM, v js.Val, length int64) int64 {
	n := vm.ToClamped(v, -length-1, length)
	if n < 0 {
		return n + length
	}
	return n
}

func (f Family) at(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	if n := Position(vm, c.Arg(0), length); n >= 0 && n < length {
		return vm.GetIndex(o, n)
	}
	return js.Undefined
}

func (f Family) includes(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	if length == 0 {
		return js.False
	}
	wanted, mark := c.Arg(0), vm.Mark()
	for n := vm.ToRelative(c.Arg(1), length, 0); n < length; n++ {
		if n = vm.SkipUnequal(o, wanted, n); n < length && vm.SameValueZero(vm.GetIndex(o, n), wanted) {
			return js.True
		}
		vm.Step(mark)
	}
	return js.False
}

func (f Family) indexOf(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	if length == 0 {
		return js.Int(-1)
	}
	return search(vm, o, c.Arg(0), vm.ToRelative(c.Arg(1), length, 0), length, forwards)
}

func (f Family) lastIndexOf(vm *js.VM, c js.Call) js.Val {
	o, length := f.Open(vm, c)
	first := length - 1
	if length > 0 && len(c.Args) > 1 {
		first = min(first, Position(vm, c.Args[1], length))
	}
	return search(vm, o, c.Arg(0), first, -1, backwards)
}

func search(vm *js.VM, o, wanted js.Val, first, stop int64, d direction) js.Val {
	mark := vm.Mark()
	for n := first; n != stop; n += int64(d) {
		if d == forwards {
			if n = vm.SkipUnequal(o, wanted, n); n >= stop {
				break
			}
		}
		if v, present := vm.Lookup(o, n); present && vm.StrictEquals(v, wanted) {
			return js.Int(n)
		}
		vm.Step(mark)
	}
	return js.Int(-1)
}
