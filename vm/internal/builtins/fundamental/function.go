package fundamental

import (
	"bytes"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
	"github.com/headroom/headroom/vm/internal/js"
)

func defineFunction(b *js.Builder) {
	_, prototype := b.Class("Function", 1, func(vm *js.VM, c js.Call) js.Val {
		return Dynamic(vm, c, false, false, js.FunctionPrototype)
	})
	prototype.Callable(func(*js.VM, js.Call) js.Val { return js.Undefined }).
		Poison("arguments").Poison("caller").
		Method("apply", 2, apply).Shortcut(tryApply).
		Method("bind", 1, bind).
		Method("call", 1, func(vm *js.VM, c js.Call) js.Val { return vm.HandOver(c.This, c.Arg(0), c.From(1)...) }).Shortcut(tryCall).
		Method("toString", 0, functionToString).
		MethodWith("@@hasInstance", 1, func(vm *js.VM, c js.Call) js.Val {
			return js.Bool(vm.OrdinaryHasInstance(c.This, c.Arg(0)))
		}, 0)
	b.Function("boundFunction", "", 0, callBound).Shortcut(js.TryBound)
	b.Function("boundConstructor", "", 0, callBound).Shortcut(js.TryBound).Constructible()
}

// Dynamic is CreateDynamicFunction: the Function constructor, or that of generators
// or async functions. The fallback is the prototype of such functions.
func Dynamic(vm *js.VM, c js.Call, async, generator bool, fallback js.Const) js.Val {
	text, last := vm.NewText(), max(len(c.Args)-1, 0)
	mark := vm.Mark()
	for n, param := range c.Args[:last] {
		if vm.Step(mark); n > 0 {
			text.AddByte(',')
		}
		text.Add(vm.ToString(param))
	}
	body := ""
	if len(c.Args) > 0 {
		body = vm.GoString(vm.ToString(c.Args[last]))
	}
	params := string(text.Bytes())
	text.Truncate(0)
	f := vm.CompileFunction(params, body, async, generator)
	vm.SetPrototype(f, vm.PrototypeFor(c.NewTarget, fallback))
	return f
}

func apply(vm *js.VM, c js.Call) js.Val {
	if vm.RequireCallable(c.This); c.Arg(1).IsNullish() {
		return vm.Call(c.This, c.Arg(0))
	}
	return vm.Apply(c.This, c.Arg(0), c.Arg(1))
}

func tryApply(vm *js.VM, f js.Val, args []js.Val) js.Val {
	if len(args) != 2 {
		return js.Empty
	}
	return vm.TryApply(f, args[0], args[1])
}

func tryCall(vm *js.VM, f js.Val, args []js.Val) js.Val {
	if len(args) == 0 {
		return js.Empty
	}
	return vm.TryForward(f, args[0], nil, args[1:])
}

// What a bound function captures, as js.TryBound expects.
const (
	boundTarget = iota
	boundThis
	boundArguments
)

// fewArguments is how many arguments are put together without Go's heap.
const fewArguments = 8

// bind is Function.prototype.bind, with BoundFunctionCreate.
func bind(vm *js.VM, c js.Call) js.Val {
	target, pattern := vm.RequireCallable(c.This), js.BoundFunction
	if vm.IsConstructor(target) {
		pattern = js.BoundConstructor
	}
	prototype := vm.GetPrototype(target)
	captured := append(append(make([]js.Val, 0, fewArguments), target, c.Arg(0)), c.From(1)...)
	f := vm.Clone(vm.Const(pattern)) // It is about to be written, so a variant would save nothing.
	vm.SetSlot(f, js.CapturedSlot, vm.NewRecord(captured...))
	vm.SetPrototype(f, prototype)
	if k := vm.Key(js.NameLength); vm.HasOwn(target, k) {
		if length := vm.Get(target, k); length.IsNumber() {
			vm.DefineData(f, k, js.Number(max(0, vm.ToInteger(length)-float64(len(c.From(1))))), js.Configurable)
		}
	}
	k := vm.Key(js.NameName)
	vm.DefineData(f, k, enclose(vm, "bound ", vm.Get(target, k), ""), js.Configurable)
	return f
}

// callBound is [[Call]] and [[Construct]] of a bound function.
func callBound(vm *js.VM, c js.Call) js.Val {
	captured, args := vm.Captured(c.Callee), c.Args
	if size := vm.RecordLen(captured); size > boundArguments {
		if size-boundArguments+len(args) > js.MaxArguments {
			vm.ThrowRangeError("Too many arguments")
		}
		all := make([]js.Val, 0, fewArguments)
		for n := boundArguments; n < size; n++ {
			all = append(all, vm.Slot(captured, n))
		}
		args = append(all, args...)
	}
	switch target := vm.Slot(captured, boundTarget); c.NewTarget {
	case js.Undefined:
		return vm.HandOver(target, vm.Slot(captured, boundThis), args...)
	case c.Callee:
		return vm.Construct(target, target, args...)
	default:
		return vm.Construct(target, c.NewTarget, args...)
	}
}

func functionToString(vm *js.VM, c js.Call) js.Val {
	if source, kept := vm.Source(vm.RequireCallable(c.This)); kept {
		return source
	}
	name := vm.NativeName(c.This)
	if !isNativeName(vm.Bytes(name)) {
		name = js.EmptyString
	}
	return enclose(vm, "function ", name, "() { [native code] }")
}

// isNativeName reports whether the grammar of NativeFunction allows a name. That of RegExp's "get $&" it does not.
func isNativeName(name []byte) bool {
	name = bytes.TrimPrefix(bytes.TrimPrefix(name, []byte("get ")), []byte("set "))
	first, _ := utf8.DecodeRune(name)
	return first == '[' || chars.IsNameStart(first) && !bytes.ContainsFunc(name, func(r rune) bool { return !chars.IsNamePart(r) })
}
