package binary

import (
	"github.com/headroom/headroom/vm/internal/builtins/arrays"
	"github.com/headroom/headroom/vm/internal/js"
)

// A kind is one of the constructors of typed arrays.
type kind struct {
	class                  js.Class
	name                   string
	constructor, prototype js.Const
}

func declare(class js.Class, name string) kind {
	return kind{class, name, js.Intrinsic(name), js.Intrinsic(name + ".prototype")}
}

// kinds is in the order of the classes.
var kinds = [...]kind{
	declare(js.ClassInt8Array, "Int8Array"),
	declare(js.ClassUint8Array, "Uint8Array"),
	declare(js.ClassUint8ClampedArray, "Uint8ClampedArray"),
	declare(js.ClassInt16Array, "Int16Array"),
	declare(js.ClassUint16Array, "Uint16Array"),
	declare(js.ClassInt32Array, "Int32Array"),
	declare(js.ClassUint32Array, "Uint32Array"),
	declare(js.ClassFloat16Array, "Float16Array"),
	declare(js.ClassFloat32Array, "Float32Array"),
	declare(js.ClassFloat64Array, "Float64Array"),
	declare(js.ClassBigInt64Array, "BigInt64Array"),
	declare(js.ClassBigUint64Array, "BigUint64Array"),
}

func kindOf(class js.Class) *kind { return &kinds[class-js.ClassInt8Array] }

func defineTypedArrays(b *js.Builder) {
	constructor, prototype := b.Constructor("TypedArray", 0, func(vm *js.VM, _ js.Call) js.Val {
		vm.ThrowTypeError("TypedArray is abstract: use a constructor such as Uint8Array")
		return js.Undefined
	})
	constructor.Species().Method("from", 1, from).Method("of", 0, of)
	defineMethods(prototype)
	var classes [len(kinds)]js.Class
	for n, k := range kinds {
		size := js.Is(js.Int(sizeOf(k.class)))
		constructor, prototype := b.Class(k.name, 3, k.construct)
		constructor.Inherit("TypedArray").Value("BYTES_PER_ELEMENT", size, 0)
		prototype.Inherit("TypedArray.prototype").Value("BYTES_PER_ELEMENT", size, 0)
		if classes[n] = k.class; k.class == js.ClassUint8Array {
			defineEncodings(constructor, prototype)
		}
	}
	b.Exotic(typedMethods, classes[:]...)
}

func requireTyped(vm *js.VM, v js.Val) js.Val {
	if !js.IsTypedArray(vm.ClassOf(v)) {
		vm.ThrowTypeError("%s is not a typed array", v)
	}
	return v
}

func typedOf(vm *js.VM, v js.Val) view { return viewOf(vm, requireTyped(vm, v)) }

// validate is ValidateTypedArray.
func validate(vm *js.VM, v js.Val) view { return viewInBounds(vm, requireTyped(vm, v)) }

// allocate returns a typed array of zeros, in a buffer of its own. It is AllocateTypedArray.
func allocate(vm *js.VM, class js.Class, prototype js.Val, length int64) view {
	start := place{newBuffer(vm, vm.Const(bufferPrototype), vm.NewRaw(length*sizeOf(class))), 0}
	return view{start, newView(vm, class, prototype, start, length), class, length}
}

// clone returns a copy of v, made by no script's constructor.
func (v view) clone(vm *js.VM) view {
	result := allocate(vm, v.class, vm.Const(kindOf(v.class).prototype), v.length)
	copyElements(vm, result, 0, v)
	return result
}

func (k kind) construct(vm *js.VM, c js.Call) js.Val {
	vm.RequireNew(c)
	source := c.Arg(0)
	if !source.IsObject() {
		length := vm.ToIndex(source)
		return allocate(vm, k.class, vm.PrototypeFor(c.NewTarget, k.prototype), length).object
	}
	prototype := vm.PrototypeFor(c.NewTarget, k.prototype)
	if vm.ClassOf(source) == js.ClassArrayBuffer {
		start, length := window(vm, c, sizeOf(k.class))
		return newView(vm, k.class, prototype, start, length)
	}
	if js.IsTypedArray(vm.ClassOf(source)) {
		original := validate(vm, source)
		result := allocate(vm, k.class, prototype, original.length)
		copyElements(vm, result, 0, original)
		return result.object
	}
	list, length := listOf(vm, source)
	result := allocate(vm, k.class, prototype, length).object
	assign(vm, result, 0, list, 0, length)
	return result
}

// window reads the buffer, the offset and the length that a constructor is given.
// It is InitializeTypedArrayFromArrayBuffer.
func window(vm *js.VM, c js.Call, size int64) (start place, length int64) {
	start = place{c.Arg(0), vm.ToIndex(c.Arg(1))}
	if start.offset%size != 0 {
		vm.ThrowRangeError("The offset must be a multiple of %d", size)
	}
	if c.Arg(2) != js.Undefined {
		length = vm.ToIndex(c.Arg(2))
	}
	room := vm.BufferLen(vm.RequireAttached(start.buffer)) - start.offset
	switch {
	case c.Arg(2) != js.Undefined:
	case vm.IsResizable(start.buffer):
		length = tracking
	default:
		if length = room / size; room%size != 0 {
			vm.ThrowRangeError("The length of the buffer must be a multiple of %d", size)
		}
	}
	if room < 0 || length*size > room {
		vm.ThrowRangeError("The typed array does not fit in its buffer")
	}
	return start, length
}

// listOf returns an array of the values of an iterable, or else the source as an object.
func listOf(vm *js.VM, source js.Val) (list js.Val, length int64) {
	method := vm.GetMethod(source, vm.Key(js.SymbolIterator))
	if method == js.Undefined {
		list = vm.ToObject(source)
		return list, vm.LengthOf(list)
	}
	list = vm.NewArray()
	vm.IterateWith(source, method, func(v js.Val) bool {
		vm.Push(list, v)
		return true
	})
	return list, vm.ArrayLen(list)
}

// assign copies values one by one, from any object.
func assign(vm *js.VM, target js.Val, to int64, source js.Val, from, count int64) {
	mark := vm.Mark()
	for n := range count {
		vm.SetIndex(target, to+n, vm.GetIndex(source, from+n))
		vm.Step(mark)
	}
}

func requireSameContent(vm *js.VM, a, b view) {
	if holdsBigInts(a.class) != holdsBigInts(b.class) {
		vm.ThrowTypeError("Cannot mix typed arrays of BigInts and of numbers")
	}
}

// copyElements copies all of source, which may overlap the target, to an index where it fits.
// It is SetTypedArrayFromTypedArray.
func copyElements(vm *js.VM, target view, at int64, source view) {
	if target.class == source.class {
		copyBytes(vm, target.at(at), source.place, source.length*source.size())
		return
	}
	requireSameContent(vm, target, source)
	if target.buffer == source.buffer {
		source = source.clone(vm)
	}
	assign(vm, target.object, at, source.object, 0, source.length)
}

// create is TypedArrayCreateFromCtor. One argument is a length.
func create(vm *js.VM, constructor js.Val, args ...js.Val) view {
	result := validate(vm, vm.Construct(constructor, constructor, args...))
	if len(args) == 1 && result.length < args[0].Int64() {
		vm.ThrowTypeError("The constructor returned a typed array that is too short")
	}
	return result
}

// createLike is TypedArraySpeciesCreate.
func (v view) createLike(vm *js.VM, args ...js.Val) view {
	result := create(vm, vm.SpeciesConstructor(v.object, kindOf(v.class).constructor), args...)
	requireSameContent(vm, result, v)
	return result
}

func from(vm *js.VM, c js.Call) js.Val {
	constructor, mapper := vm.RequireConstructor(c.This), arrays.OptionalFunction(vm, c.Arg(1))
	list, length := listOf(vm, c.Arg(0))
	result := create(vm, constructor, js.Int(length)).object
	mark := vm.Mark()
	for n := range length {
		v := vm.GetIndex(list, n)
		if mapper != js.Undefined {
			v = vm.Call(mapper, c.Arg(2), v, js.Int(n))
		}
		vm.SetIndex(result, n, v)
		vm.Step(mark)
	}
	return result
}

func of(vm *js.VM, c js.Call) js.Val {
	result := create(vm, c.This, js.Int(len(c.Args))).object
	arrays.SetAll(vm, result, 0, c.Args)
	return result
}
