package binary

import (
	"github.com/headroom/headroom/vm/internal/builtins/arrays"
	"github.com/headroom/headroom/vm/internal/js"
)

var family = arrays.Family{Open: func(vm *js.VM, c js.Call) (js.Val, int64) {
	return c.This, validate(vm, c.This).length
}}

func defineMethods(prototype *js.Def) {
	family.Define(prototype)
	prototype.
		Accessor("buffer", func(vm *js.VM, c js.Call) js.Val { return typedOf(vm, c.This).buffer }, nil).
		Accessor("byteLength", byteLength, nil).
		Accessor("byteOffset", byteOffset, nil).
		Accessor("length", func(vm *js.VM, c js.Call) js.Val { return js.Int(typedOf(vm, c.This).length) }, nil).Shortcut(js.TryTypedLen).
		Accessor("@@toStringTag", tag, nil).
		Method("copyWithin", 2, copyWithin).
		Method("fill", 1, fill).
		Method("filter", 1, filter).
		Method("map", 1, mapTyped).
		Method("reverse", 0, func(vm *js.VM, c js.Call) js.Val { return validate(vm, c.This).reverse(vm) }).
		Method("set", 1, set).
		Method("slice", 2, slice).
		Method("sort", 1, sortTyped).
		Method("subarray", 2, subarray).
		Method("toReversed", 0, func(vm *js.VM, c js.Call) js.Val { return validate(vm, c.This).clone(vm).reverse(vm) }).
		Method("toSorted", 1, toSorted).
		Method("with", 2, with).
		Value("toString", js.Ref("Array.prototype.toString"), js.Hidden).
		Value("@@iterator", js.Ref("TypedArray.prototype.values"), js.Hidden)
}

func byteLength(vm *js.VM, c js.Call) js.Val {
	v := typedOf(vm, c.This)
	return js.Int(v.length * v.size())
}

func byteOffset(vm *js.VM, c js.Call) js.Val {
	if _, inBounds := vm.ViewExtent(requireTyped(vm, c.This)); inBounds {
		return vm.Slot(c.This, js.ViewOffset)
	}
	return js.Int(0)
}

func tag(vm *js.VM, c js.Call) js.Val {
	if class := vm.ClassOf(c.This); js.IsTypedArray(class) {
		return vm.String(kindOf(class).name)
	}
	return js.Undefined
}

func copyWithin(vm *js.VM, c js.Call) js.Val {
	v := validate(vm, c.This)
	to := vm.ToRelative(c.Arg(0), v.length, 0)
	from, count := arrays.Range(vm, c, 1, v.length)
	if count = min(count, v.length-to); count > 0 {
		count = min(count, v.again(vm).length-max(to, from))
		copyBytes(vm, v.at(to), v.at(from), count*v.size())
	}
	return v.object
}

func fill(vm *js.VM, c js.Call) js.Val {
	v := validate(vm, c.This)
	e := encode(vm, v.class, c.Arg(0))
	start, count := arrays.Range(vm, c, 1, v.length)
	if count = min(count, v.again(vm).length-start); count <= 0 {
		return v.object
	}
	b := v.at(start).writable(vm)[:count*v.size()]
	for done := copy(b, e[:v.size()]); done < len(b); vm.Poll() {
		done += copy(b[done:], b[:min(done, stride)])
	}
	return v.object
}

func filter(vm *js.VM, c js.Call) js.Val {
	v, kept := validate(vm, c.This), vm.NewArray()
	family.Visit(vm, c, v.object, v.length, func(_ int64, value, wanted js.Val) bool {
		if vm.Truthy(wanted) {
			vm.Push(kept, value)
		}
		return true
	})
	count := vm.ArrayLen(kept)
	result := v.createLike(vm, js.Int(count)).object
	assign(vm, result, 0, kept, 0, count)
	return result
}

func mapTyped(vm *js.VM, c js.Call) js.Val {
	v := validate(vm, c.This)
	vm.RequireCallable(c.Arg(0))
	result := v.createLike(vm, js.Int(v.length)).object
	family.Visit(vm, c, v.object, v.length, func(n int64, _, mapped js.Val) bool {
		vm.SetIndex(result, n, mapped)
		return true
	})
	return result
}

func (v view) reverse(vm *js.VM) js.Val {
	b, size := v.writable(vm), v.size()
	for low, high := int64(0), (v.length-1)*size; low < high; low, high = low+size, high-size {
		vm.Poll()
		for n := range size {
			b[low+n], b[high+n] = b[high+n], b[low+n]
		}
	}
	return v.object
}

func set(vm *js.VM, c js.Call) js.Val {
	target, source := typedOf(vm, c.This), c.Arg(0)
	at := vm.ToClamped(c.Arg(1), -1, js.MaxSafeInteger)
	if at < 0 {
		vm.ThrowRangeError("The offset is negative")
	}
	room := target.again(vm).length - at
	fit := func(length int64) int64 {
		if length > room {
			vm.ThrowRangeError("The source does not fit in the typed array at that offset")
		}
		return length
	}
	if js.IsTypedArray(vm.ClassOf(source)) {
		fit(vm.ViewLen(source))
		copyElements(vm, target, at, viewOf(vm, source))
	} else {
		source = vm.ToObject(source)
		assign(vm, target.object, at, source, 0, fit(vm.LengthOf(source)))
	}
	return js.Undefined
}

func slice(vm *js.VM, c js.Call) js.Val {
	v := validate(vm, c.This)
	start, count := arrays.Range(vm, c, 0, v.length)
	result := v.createLike(vm, js.Int(count))
	if count == 0 {
		return result.object
	}
	if count = min(count, v.again(vm).length-start); v.class != result.class {
		assign(vm, result.object, 0, v.object, start, count)
		return result.object
	}
	// The copy goes upwards, so a species on the same buffer reads what has just been written.
	from, total := v.at(start), count*v.size()
	piece, mark := total, vm.Mark()
	if result.buffer == v.buffer && result.offset > from.offset {
		piece = result.offset - from.offset
	}
	for done := int64(0); done < total; done += piece {
		copyBytes(vm, result.plus(done), from.plus(done), min(piece, total-done))
		vm.Release(mark)
	}
	return result.object
}

func subarray(vm *js.VM, c js.Call) js.Val {
	v := typedOf(vm, c.This)
	start, count := arrays.Range(vm, c, 0, v.length)
	if c.Arg(1) == js.Undefined && v.isTracking(vm) {
		return v.createLike(vm, v.buffer, js.Int(v.at(start).offset)).object
	}
	return v.createLike(vm, v.buffer, js.Int(v.at(start).offset), js.Int(count)).object
}

func with(vm *js.VM, c js.Call) js.Val {
	v := validate(vm, c.This)
	at := arrays.Position(vm, c.Arg(0), v.length)
	e := encode(vm, v.class, c.Arg(1))
	now := viewOf(vm, v.object)
	if at < 0 || at >= now.length {
		vm.ThrowRangeError("The index is outside the typed array")
	}
	result, kept := allocate(vm, v.class, vm.Const(kindOf(v.class).prototype), v.length), min(v.length, now.length)
	copyBytes(vm, result.place, v.place, kept*v.size())
	// What a conversion has cut off reads as undefined.
	assign(vm, result.object, kept, v.object, kept, v.length-kept)
	if at < v.length {
		result.store(vm, at, e)
	}
	return result.object
}
