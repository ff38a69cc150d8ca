package fundamental

import "github.com/headroom/headroom/vm/internal/js"

func defineObjectPrototype(prototype *js.Def) {
	prototype.Inherit("").
		Method("hasOwnProperty", 1, func(vm *js.VM, c js.Call) js.Val {
			k := vm.ToKey(c.Arg(0))
			return js.Bool(vm.HasOwn(vm.ToObject(c.This), k))
		}).
		Method("propertyIsEnumerable", 1, func(vm *js.VM, c js.Call) js.Val {
			k := vm.ToKey(c.Arg(0))
			return js.Bool(vm.IsEnumerable(vm.ToObject(c.This), k))
		}).
		Method("isPrototypeOf", 1, isPrototypeOf).
		Method("toString", 0, objectToString).
		Method("toLocaleString", 0, func(vm *js.VM, c js.Call) js.Val { return vm.Invoke(c.This, vm.Key(js.NameToString)) }).
		Method("valueOf", 0, func(vm *js.VM, c js.Call) js.Val { return vm.ToObject(c.This) }).
		Accessor("__proto__", getProto, setProto).
		Method("__defineGetter__", 2, defineAccessor(js.HasGetter)).
		Method("__defineSetter__", 2, defineAccessor(js.HasSetter)).
		Method("__lookupGetter__", 1, func(vm *js.VM, c js.Call) js.Val { return lookup(vm, c).Getter }).
		Method("__lookupSetter__", 1, func(vm *js.VM, c js.Call) js.Val { return lookup(vm, c).Setter })
}

func getProto(vm *js.VM, c js.Call) js.Val { return vm.GetPrototype(vm.ToObject(c.This)) }

func setProto(vm *js.VM, c js.Call) js.Val {
	if vm.RequireCoercible(c.This); c.Arg(0).IsObject() || c.Arg(0) == js.Null {
		setPrototype(vm, c.This, c.Arg(0))
	}
	return js.Undefined
}

func isPrototypeOf(vm *js.VM, c js.Call) js.Val {
	v := c.Arg(0)
	if !v.IsObject() {
		return js.False
	}
	o := vm.ToObject(c.This)
	for mark := vm.Mark(); v != js.Null; {
		vm.Step(mark)
		if v = vm.GetPrototype(vm.Keep(v)); v == o {
			return js.True
		}
	}
	return js.False
}

func defineAccessor(field js.Flags) js.Native {
	const flags = js.Enumerable | js.Configurable
	return func(vm *js.VM, c js.Call) js.Val {
		o, f := vm.ToObject(c.This), vm.RequireCallable(c.Arg(1))
		d := js.Descriptor{Getter: f, Flags: flags, Has: flags | field}
		if field == js.HasSetter {
			d.Getter, d.Setter = js.Undefined, f
		}
		vm.DefineOrThrow(o, vm.ToKey(c.Arg(0)), d)
		return js.Undefined
	}
}

// lookup returns the descriptor of an own or inherited property, or an empty one.
func lookup(vm *js.VM, c js.Call) js.Descriptor {
	o, k := vm.ToObject(c.This), vm.ToKey(c.Arg(0))
	for mark := vm.Mark(); o != js.Null; o = vm.GetPrototype(o) {
		vm.Step(mark)
		if d, found := vm.GetOwn(vm.Keep(o), k); found {
			return d
		}
	}
	return js.Descriptor{}
}

// The two commonest results of Object.prototype.toString need no allocation.
var objectTag, arrayTag = js.Name("[object Object]"), js.Name("[object Array]")

func objectToString(vm *js.VM, c js.Call) js.Val {
	switch c.This {
	case js.Undefined:
		return vm.String("[object Undefined]")
	case js.Null:
		return vm.String("[object Null]")
	}
	o := vm.ToObject(c.This)
	isArray, builtin := vm.IsArray(o), builtinTag(vm.ClassOf(o))
	switch tag := vm.Get(o, vm.Key(js.SymbolToStringTag)); {
	case tag.IsString():
		return enclose(vm, "[object ", tag, "]")
	case isArray:
		return vm.Const(arrayTag)
	case builtin == "":
		return vm.Const(objectTag)
	}
	return vm.String(builtin)
}

func builtinTag(class js.Class) string {
	switch class {
	case js.ClassArguments, js.ClassMappedArguments:
		return "[object Arguments]"
	case js.ClassFunction, js.ClassProxyFunction, js.ClassProxyConstructor:
		return "[object Function]"
	case js.ClassError:
		return "[object Error]"
	case js.ClassBoolean:
		return "[object Boolean]"
	case js.ClassNumber:
		return "[object Number]"
	case js.ClassString:
		return "[object String]"
	case js.ClassDate:
		return "[object Date]"
	case js.ClassRegExp:
		return "[object RegExp]"
	default:
		return ""
	}
}

// enclose returns a string between two pieces of text. Anything but a string counts as empty.
func enclose(vm *js.VM, before string, s js.Val, after string) js.Val {
	text := vm.NewText()
	if text.AddString(before); s.IsString() {
		text.Add(s)
	}
	text.AddString(after)
	return text.Finish()
}
