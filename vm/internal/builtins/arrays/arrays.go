// Package arrays defines Array and its iterators, and has the algorithms that
// typed arrays share with it.
package arrays

import (
	"math"

	"github.com/headroom/headroom/vm/internal/js"
)

var (
	arrayConstructor = js.Intrinsic("Array")
	objectToString   = js.Intrinsic("Object.prototype.toString")
	nameJoin         = js.Name("join")
)

// maxLength is the greatest length of an array.
const maxLength = math.MaxUint32

// Define defines Array and its iterators.
func Define(b *js.Builder) {
	constructor, prototype := b.Class("Array", 1, construct)
	constructor.Species().Method("from", 1, from).Method("of", 0, of).
		Value("fromAsync", js.Ref("arrayFromAsync"), js.Hidden).
		Method("isArray", 1, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.IsArray(c.Arg(0))) })

	Family{Open: open, HasHoles: true}.Define(prototype)
	prototype.As(js.ClassArray).
		Method("concat", 1, concat).
		Method("copyWithin", 2, copyWithin).
		Method("fill", 1, fill).
		Method("filter", 1, filter).
		Method("flat", 0, flat).
		Method("flatMap", 1, flatMap).
		Method("map", 1, mapArray).
		Method("pop", 0, pop).
		Method("push", 1, push).Shortcut(pushOne).
		Method("reverse", 0, reverse).
		Method("shift", 0, shift).
		Method("slice", 2, slice).
		Method("sort", 1, sortArray).
		Method("splice", 2, splice).
		Method("toReversed", 0, toReversed).
		Method("toSorted", 1, toSorted).
		Method("toSpliced", 2, toSpliced).
		Method("toString", 0, toString).
		Method("unshift", 1, unshift).
		Method("with", 2, with).
		Value("@@iterator", js.Ref("Array.prototype.values"), js.Hidden).
		Value("@@unscopables", js.Ref("arrayUnscopables"), js.Configurable)

	unscopables := b.Object("arrayUnscopables").Inherit("")
	for _, name := range [...]string{
		"at", "copyWithin", "entries", "fill", "find", "findIndex", "findLast", "findLastIndex",
		"flat", "flatMap", "includes", "keys", "toReversed", "toSorted", "toSpliced", "values",
	} {
		unscopables.Value(name, js.Is(js.True), js.Plain)
	}
	defineIterator(b)
}

// open returns this as an object, and its length.
func open(vm *js.VM, c js.Call) (o js.Val, length int64) {
	o = vm.ToObject(c.This)
	return o, lengthOf(vm, o)
}

func lengthOf(vm *js.VM, o js.Val) int64 {
	if vm.ClassOf(o) == js.ClassArray {
		return vm.ArrayLen(o)
	}
	return vm.LengthOf(o)
}

func setLength(vm *js.VM, o js.Val, length int64) {
	if !isPlain(vm, o, length) {
		vm.Set(o, vm.Key(js.NameLength), js.Int(length))
	}
}

// isPlain reports whether o is a plain array that has, or still has, a length.
func isPlain(vm *js.VM, o js.Val, length int64) bool {
	return vm.IsPlainArray(o) && vm.ArrayLen(o) == length
}

func checkLength(vm *js.VM, length int64) int64 {
	if length > js.MaxSafeInteger {
		vm.ThrowTypeError("The length would be over 2^53-1")
	}
	return length
}

// create is ArrayCreate.
func create(vm *js.VM, length int64) js.Val {
	return createWith(vm, vm.Const(js.ArrayPrototype), length)
}

func createWith(vm *js.VM, prototype js.Val, length int64) js.Val {
	if length > maxLength {
		vm.ThrowRangeError("Invalid array length")
	}
	return vm.NewHoles(prototype, length)
}

// createLike is ArraySpeciesCreate.
func createLike(vm *js.VM, o js.Val, length int64) js.Val {
	if vm.ClassOf(o) != js.ClassArray && !vm.IsArray(o) {
		return create(vm, length)
	}
	species := vm.Get(o, vm.Key(js.NameConstructor))
	if species.IsObject() && (species != vm.Const(arrayConstructor) || !vm.Unchanged(arrayConstructor)) {
		if species = vm.Get(species, vm.Key(js.SymbolSpecies)); species == js.Null {
			species = js.Undefined
		}
	}
	if species == js.Undefined || species == vm.Const(arrayConstructor) {
		return create(vm, length)
	}
	return vm.Construct(species, species, js.Int(length))
}

// createBy makes the result of Array.from or Array.of, whose this may be another constructor.
func createBy(vm *js.VM, this js.Val, length int64) js.Val {
	if isOtherConstructor(vm, this) {
		return vm.Construct(this, this, js.Int(length))
	}
	return create(vm, length)
}

func isOtherConstructor(vm *js.VM, v js.Val) bool {
	return v != vm.Const(arrayConstructor) && vm.IsConstructor(v)
}

func construct(vm *js.VM, c js.Call) js.Val {
	prototype := vm.Const(js.ArrayPrototype)
	if c.NewTarget != c.Callee {
		prototype = vm.PrototypeFor(c.NewTarget, js.ArrayPrototype)
	}
	if len(c.Args) == 1 && c.Args[0].IsNumber() {
		length := vm.ToUint32(c.Args[0])
		if float64(length) != c.Args[0].Float() {
			vm.ThrowRangeError("Invalid array length")
		}
		return createWith(vm, prototype, int64(length))
	}
	array := createWith(vm, prototype, int64(len(c.Args)))
	createAll(vm, array, 0, c.Args)
	return array
}

// createAll defines elements of o, from an index on.
func createAll(vm *js.VM, o js.Val, at int64, values []js.Val) {
	mark := vm.Mark()
	for n, v := range values {
		vm.CreateIndex(o, at+int64(n), v)
		vm.Step(mark)
	}
}

// SetAll assigns to elements of o, from an index on.
func SetAll(vm *js.VM, o js.Val, at int64, values []js.Val) {
	mark := vm.Mark()
	for n, v := range values {
		vm.SetIndex(o, at+int64(n), v)
		vm.Step(mark)
	}
}

func of(vm *js.VM, c js.Call) js.Val {
	length := int64(len(c.Args))
	array := createBy(vm, c.This, length)
	createAll(vm, array, 0, c.Args)
	setLength(vm, array, length)
	return array
}

// OptionalFunction throws unless v is undefined or can be called.
func OptionalFunction(vm *js.VM, v js.Val) js.Val {
	if v == js.Undefined {
		return v
	}
	return vm.RequireCallable(v)
}

func from(vm *js.VM, c js.Call) js.Val {
	source, mapper := c.Arg(0), OptionalFunction(vm, c.Arg(1))
	var array js.Val
	var count int64
	add := func(v js.Val) bool {
		if mapper != js.Undefined {
			v = vm.Call(mapper, c.Arg(2), v, js.Int(count))
		}
		vm.CreateIndex(array, count, v)
		count++
		return true
	}
	if method := vm.GetMethod(source, vm.Key(js.SymbolIterator)); method != js.Undefined {
		if isOtherConstructor(vm, c.This) {
			array = vm.Construct(c.This, c.This)
		} else {
			array = vm.NewArray()
		}
		vm.IterateWith(source, method, add)
	} else {
		source = vm.ToObject(source)
		length := lengthOf(vm, source)
		array = createBy(vm, c.This, length)
		for mark := vm.Mark(); count < length; vm.Step(mark) {
			add(vm.GetIndex(source, count))
		}
	}
	setLength(vm, array, count)
	return array
}

func toString(vm *js.VM, c js.Call) js.Val {
	o := vm.ToObject(c.This)
	join := vm.Get(o, vm.Key(nameJoin))
	if !vm.IsCallable(join) {
		join = vm.Const(objectToString)
	}
	return vm.Call(join, o)
}
