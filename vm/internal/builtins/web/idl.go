package web

import (
	"bytes"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

// This file has what Web IDL says of all interfaces: how members are defined, and arguments converted.

// members is an interface object or its prototype. Unlike those of the language, they are enumerable.
type members struct{ *js.Def }

// defineInterface defines a global class.
func defineInterface(b *js.Builder, name string, required int, construct js.Native) (static, prototype members) {
	constructor, instances := b.Constructor(name, required, needing(required, construct))
	return members{constructor.PublishIn(js.Web)}, members{instances.Tag(name)}
}

func illegalConstructor(vm *js.VM, c js.Call) js.Val {
	vm.ThrowTypeError("%s cannot be constructed", vm.FunctionName(c.Callee))
	return js.Undefined
}

// needing returns a native that throws if it has too few arguments.
func needing(required int, call js.Native) js.Native {
	if required == 0 {
		return call
	}
	return func(vm *js.VM, c js.Call) js.Val {
		if len(c.Args) < required {
			vm.ThrowTypeError("%s has too few arguments: it needs %d", vm.FunctionName(c.Callee), required)
		}
		return call(vm, c)
	}
}

func (m members) operation(name string, required int, call js.Native) members {
	m.MethodWith(name, required, needing(required, call), js.Plain)
	return m
}

// attribute takes nil for the setter of one that is read-only.
func (m members) attribute(name string, getter, setter js.Native) members {
	m.AccessorWith(name, getter, setter, js.Enumerable|js.Configurable)
	return m
}

func (m members) constant(name string, n int) {
	m.Value(name, js.Is(js.Int(n)), js.Enumerable)
}

// slotGetter returns the getter of an internal slot.
func slotGetter(class js.Class, slot int) js.Native {
	return func(vm *js.VM, c js.Call) js.Val { return vm.Slot(vm.This(c, class), slot) }
}

// flagGetter returns the getter of a bit of an internal slot.
func flagGetter(class js.Class, slot int, flag int32) js.Native {
	return func(vm *js.VM, c js.Call) js.Val { return js.Bool(vm.Slot(vm.This(c, class), slot).Int32()&flag != 0) }
}

// toScalars converts to a USVString, in which each lone surrogate is U+FFFD. So its bytes are UTF-8.
func toScalars(vm *js.VM, v js.Val) js.Val {
	s := vm.ToString(v)
	// Every surrogate begins with this byte.
	if vm.IsASCII(s) || bytes.IndexByte(vm.Bytes(s), 0xed) < 0 {
		return s
	}
	text := vm.NewText()
	text.Add(s)
	eachPiece(vm, text.Bytes(), func(piece []byte) { chars.ReplaceSurrogates(piece) })
	return text.Finish()
}

// A dictionary is an object of options, or undefined or null for none. Read its members in alphabetical order.
type dictionary struct {
	vm *js.VM
	o  js.Val
}

func toDictionary(vm *js.VM, v js.Val) dictionary {
	if !v.IsNullish() && !v.IsObject() {
		vm.ThrowTypeError("The options must be an object, not %s", v)
	}
	return dictionary{vm, v}
}

func (d dictionary) get(name js.Const) js.Val {
	if d.o.IsNullish() {
		return js.Undefined
	}
	return d.vm.Get(d.o, d.vm.Key(name))
}

// flag returns a bit if a member is true.
func (d dictionary) flag(name js.Const, bit int32) int32 {
	if d.vm.Truthy(d.get(name)) {
		return bit
	}
	return 0
}

// eachOf iterates over a sequence, which must be an object.
func eachOf(vm *js.VM, sequence js.Val, each func(js.Val)) {
	vm.Iterate(vm.RequireObject(sequence), func(v js.Val) bool {
		each(v)
		return true
	})
}
