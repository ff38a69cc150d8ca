// Package iterators defines Iterator, whose prototype all built-in iterators inherit, and its helpers.
package iterators

import "github.com/headroom/headroom/vm/internal/js"

var (
	iteratorConstructor = js.Intrinsic("Iterator")
	iteratorPrototype   = js.Intrinsic("IteratorPrototype")
	wrapperPrototype    = js.Intrinsic("WrapForValidIteratorPrototype")
	nameIterator        = js.Name("Iterator")
)

// Define records Iterator.
func Define(b *js.Builder) {
	b.Function("Iterator", "Iterator", 0, construct).Constructible().Publish().
		Value("prototype", js.Ref("IteratorPrototype"), 0).
		Method("concat", 0, concat).
		Method("from", 1, from).
		Method("zip", 1, zip).
		Method("zipKeyed", 1, zipKeyed)
	b.Object("IteratorPrototype").
		Accessor("constructor", constant(iteratorConstructor), shadow(js.NameConstructor)).
		Method("chunks", 1, chunks).
		Method("drop", 1, limiting(dropping)).
		Method("every", 1, every).
		Method("filter", 1, calling(filtering)).
		Method("find", 1, find).
		Method("flatMap", 1, calling(flattening)).
		Method("forEach", 1, forEach).
		Method("includes", 1, includes).
		Method("map", 1, calling(mapping)).
		Method("reduce", 1, reduce).
		Method("some", 1, some).
		Method("take", 1, limiting(taking)).
		Method("toArray", 0, toArray).
		Method("windows", 1, windows).
		Method("@@dispose", 0, dispose).
		Method("@@iterator", 0, func(_ *js.VM, c js.Call) js.Val { return c.This }).
		Accessor("@@toStringTag", constant(nameIterator), shadow(js.SymbolToStringTag))
	b.Object("IteratorHelperPrototype").Inherit("IteratorPrototype").
		Next(js.ClassIteratorHelper, 0, resume).Method("return", 0, stop).Tag("Iterator Helper")
	b.Object("WrapForValidIteratorPrototype").Inherit("IteratorPrototype").
		Next(js.ClassIteratorWrapper, 0, forwardNext).Method("return", 0, forwardReturn)
}

func construct(vm *js.VM, c js.Call) js.Val {
	if c.NewTarget == c.Callee {
		vm.ThrowTypeError("Iterator is abstract: extend it, or use Iterator.from")
	}
	return vm.Instantiate(c, iteratorPrototype, js.ClassObject, 0)
}

func constant(v js.Const) js.Native {
	return func(vm *js.VM, _ js.Call) js.Val { return vm.Const(v) }
}

// shadow is SetterThatIgnoresPrototypeProperties.
func shadow(name js.Const) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		switch o, key := vm.RequireObject(c.This), vm.Key(name); {
		case o == vm.Const(iteratorPrototype):
			vm.ThrowTypeError("Cannot assign to %s of Iterator.prototype", key)
		case vm.HasOwn(o, key):
			vm.Set(o, key, c.Arg(0))
		default:
			vm.CreateData(o, key, c.Arg(0))
		}
		return js.Undefined
	}
}

func dispose(vm *js.VM, c js.Call) js.Val {
	if method := vm.GetMethod(c.This, vm.Key(js.NameReturn)); method != js.Undefined {
		vm.Call(method, c.This)
	}
	return js.Undefined
}

// flattenable is GetIteratorFlattenable, for a value that the caller has found to be of a type that it allows.
func flattenable(vm *js.VM, v js.Val) js.Iterator {
	if method := vm.GetMethod(v, vm.Key(js.SymbolIterator)); method != js.Undefined {
		return vm.IteratorFrom(v, method)
	}
	return vm.IteratorDirect(vm.RequireObject(v))
}

// closeOnThrow calls f, with IfAbruptCloseIterator.
func closeOnThrow(vm *js.VM, iterator js.Val, f func()) {
	if thrown, threw := vm.Try(f); threw {
		vm.AbandonIterator(iterator)
		vm.Throw(thrown)
	}
}

// open returns this as an iterator, once its arguments have passed a check. If they fail, it is closed.
func open(vm *js.VM, c js.Call, check func()) js.Iterator {
	closeOnThrow(vm, vm.RequireObject(c.This), check)
	return vm.IteratorDirect(c.This)
}

// openWithCallback is open for a method whose first argument is a function.
func openWithCallback(vm *js.VM, c js.Call) js.Iterator {
	return open(vm, c, func() { vm.RequireCallable(c.Arg(0)) })
}

// The internal slots of what Iterator.from wraps a foreign iterator in.
const (
	wrappedIterator = iota
	wrappedNext
	wrapperSlots
)

func from(vm *js.VM, c js.Call) js.Val {
	if !c.Arg(0).IsString() {
		vm.RequireObject(c.Arg(0))
	}
	it := flattenable(vm, c.Arg(0))
	if vm.OrdinaryHasInstance(vm.Const(iteratorConstructor), it.Object) {
		return it.Object
	}
	wrapper := vm.NewInstance(js.ClassIteratorWrapper, vm.Const(wrapperPrototype), wrapperSlots)
	vm.SetSlot(wrapper, wrappedIterator, it.Object)
	vm.SetSlot(wrapper, wrappedNext, it.Next)
	return wrapper
}

func forwardNext(vm *js.VM, wrapper, _ js.Val) (js.Val, js.Suspension) {
	return vm.Call(vm.Slot(wrapper, wrappedNext), vm.Slot(wrapper, wrappedIterator)), js.Delegated
}

func forwardReturn(vm *js.VM, c js.Call) js.Val {
	iterator := vm.Slot(vm.This(c, js.ClassIteratorWrapper), wrappedIterator)
	if method := vm.GetMethod(iterator, vm.Key(js.NameReturn)); method != js.Undefined {
		return vm.Call(method, iterator)
	}
	return vm.IterResult(js.Undefined, true)
}
