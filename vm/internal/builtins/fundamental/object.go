package fundamental

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/js"
)

func defineObject(b *js.Builder) {
	constructor, prototype := b.Class("Object", 1, newObject)
	constructor.Shortcut(func(_ *js.VM, _ js.Val, args []js.Val) js.Val {
		if len(args) == 0 || !args[0].IsObject() {
			return js.Empty
		}
		return args[0]
	})
	defineObjectPrototype(prototype)
	constructor.
		Method("assign", 2, assign).
		Method("create", 2, create).
		Method("defineProperty", 3, func(vm *js.VM, c js.Call) js.Val {
			o, k := vm.RequireObject(c.Arg(0)), vm.ToKey(c.Arg(1))
			vm.DefineOrThrow(o, k, ToDescriptor(vm, c.Arg(2)))
			return o
		}).
		Method("defineProperties", 2, func(vm *js.VM, c js.Call) js.Val {
			return defineProperties(vm, vm.RequireObject(c.Arg(0)), c.Arg(1))
		}).
		Method("getOwnPropertyDescriptor", 2, func(vm *js.VM, c js.Call) js.Val {
			return OwnDescriptor(vm, vm.ToObject(c.Arg(0)), vm.ToKey(c.Arg(1)))
		}).
		Method("getOwnPropertyDescriptors", 1, getOwnPropertyDescriptors).
		Method("getOwnPropertyNames", 1, ownKeys(false)).
		Method("getOwnPropertySymbols", 1, ownKeys(true)).
		Method("keys", 1, func(vm *js.VM, c js.Call) js.Val {
			if keys := vm.ShapeKeys(c.Arg(0)); keys != js.Empty {
				return keys
			}
			return KeyArray(vm, vm.EnumerableKeys(vm.ToObject(c.Arg(0))))
		}).
		Method("values", 1, enumerate(false)).
		Method("entries", 1, enumerate(true)).
		Method("fromEntries", 1, fromEntries).
		Method("groupBy", 2, groupByKey).
		Method("hasOwn", 2, func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(vm.HasOwn(vm.ToObject(c.Arg(0)), vm.ToKey(c.Arg(1))))
		}).
		Method("is", 2, func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.SameValue(c.Arg(0), c.Arg(1))) }).
		Method("getPrototypeOf", 1, func(vm *js.VM, c js.Call) js.Val { return vm.GetPrototype(vm.ToObject(c.Arg(0))) }).
		Method("setPrototypeOf", 2, func(vm *js.VM, c js.Call) js.Val {
			setPrototype(vm, vm.RequireCoercible(c.Arg(0)), RequirePrototype(vm, c.Arg(1)))
			return c.Arg(0)
		}).
		Method("preventExtensions", 1, preventExtensions).
		Method("isExtensible", 1, func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(c.Arg(0).IsObject() && vm.IsExtensible(c.Arg(0)))
		}).
		Method("seal", 1, setIntegrity(false)).
		Method("freeze", 1, setIntegrity(true)).
		Method("isSealed", 1, testIntegrity(js.Configurable)).
		Method("isFrozen", 1, testIntegrity(js.Configurable|js.Writable))
}

func newObject(vm *js.VM, c js.Call) js.Val {
	switch {
	case c.NewTarget != js.Undefined && c.NewTarget != c.Callee:
		return vm.Instantiate(c, js.ObjectPrototype, js.ClassObject, 0)
	case c.Arg(0).IsNullish():
		return vm.NewObject()
	}
	return vm.ToObject(c.Arg(0))
}

// RequirePrototype throws unless v is an object or null.
func RequirePrototype(vm *js.VM, v js.Val) js.Val {
	if !v.IsObject() && v != js.Null {
		vm.ThrowTypeError("A prototype must be an object or null, not %s", v)
	}
	return v
}

func setPrototype(vm *js.VM, v, prototype js.Val) {
	if v.IsObject() && !vm.SetPrototype(v, prototype) {
		vm.ThrowTypeError("Cannot set the prototype of %s: it is fixed, or would form a cycle", v)
	}
}

func create(vm *js.VM, c js.Call) js.Val {
	o := vm.NewInstance(js.ClassObject, RequirePrototype(vm, c.Arg(0)), 0)
	if c.Arg(1) == js.Undefined {
		return o
	}
	return defineProperties(vm, o, c.Arg(1))
}

func assign(vm *js.VM, c js.Call) js.Val {
	target := vm.ToObject(c.Arg(0))
	outer := vm.Mark()
	for _, source := range c.From(1) {
		if vm.Step(outer); source.IsNullish() {
			continue
		}
		source = vm.ToObject(source)
		keys := vm.OwnKeys(source)
		mark := vm.Mark()
		for _, k := range keys {
			if vm.Step(mark); vm.IsEnumerable(source, k) {
				vm.Set(target, k, vm.Get(source, k))
			}
		}
	}
	return target
}

// KeyArray returns an array of keys, as strings and symbols.
func KeyArray(vm *js.VM, keys []js.Key) js.Val {
	array := vm.NewArray()
	vm.Reserve(array, int64(len(keys)))
	mark := vm.Mark()
	for _, k := range keys {
		vm.Step(mark)
		vm.Push(array, vm.KeyValue(k))
	}
	return array
}

func ownKeys(symbols bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		keys := vm.OwnKeys(vm.ToObject(c.Arg(0)))
		return KeyArray(vm, slices.DeleteFunc(keys, func(k js.Key) bool { return k.IsSymbol() != symbols }))
	}
}

// enumerate is EnumerableOwnProperties, for values or for entries.
func enumerate(entries bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		o := vm.ToObject(c.Arg(0))
		keys, array := vm.OwnKeys(o), vm.NewArray()
		vm.Reserve(array, int64(len(keys)))
		mark := vm.Mark()
		for _, k := range keys {
			if vm.Step(mark); k.IsSymbol() || !vm.IsEnumerable(o, k) {
				continue
			}
			v := vm.Get(o, k)
			if entries {
				v = vm.NewArray(vm.KeyValue(k), v)
			}
			vm.Push(array, v)
		}
		return array
	}
}

func fromEntries(vm *js.VM, c js.Call) js.Val {
	o := vm.NewObject()
	vm.Iterate(c.Arg(0), func(entry js.Val) bool {
		key, v := vm.GetIndex(vm.RequireObject(entry), 0), vm.GetIndex(entry, 1)
		vm.CreateData(o, vm.ToKey(key), v)
		return true
	})
	return o
}

func preventExtensions(vm *js.VM, c js.Call) js.Val {
	o := c.Arg(0)
	if o.IsObject() && !vm.PreventExtensions(o) {
		vm.ThrowTypeError("Cannot prevent extensions of %s", o)
	}
	return o
}

// setIntegrity is SetIntegrityLevel.
func setIntegrity(frozen bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		o := c.Arg(0)
		if o.IsObject() && !vm.Freeze(o, frozen) {
			vm.ThrowTypeError("Cannot %s %s", vm.FunctionName(c.Callee), o)
		}
		return o
	}
}

// testIntegrity makes a test that an object is closed, and that no property has any of some flags.
// It is TestIntegrityLevel.
func testIntegrity(forbidden js.Flags) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		o := c.Arg(0)
		if !o.IsObject() {
			return js.True
		}
		if vm.IsExtensible(o) {
			return js.False
		}
		keys := vm.OwnKeys(o)
		mark := vm.Mark()
		for _, k := range keys {
			vm.Step(mark)
			if d, _ := vm.GetOwn(o, k); d.Flags&forbidden != 0 {
				return js.False
			}
		}
		return js.True
	}
}
