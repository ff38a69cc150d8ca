package js

import (
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// iteration is an iterator, its next method and a state: True when done, and
// False before. An array that would be iterated in the built-in way has no
// iterator: it stands in the iterator's place, and the state is the next index.
type iteration struct{ iterator, next, state Val }

// A Stepper is the next method of a built-in iterator, without the result object. It gives Yielded or Returned, or else Delegated.
type Stepper func(vm *VM, iterator, sent Val) (Val, Suspension)

type stepper struct {
	step   Stepper
	native Value // of the next method that it stands for
}

// stepperOf returns what can be called in place of the next method of an iteration, or nil.
func (vm *VM) stepperOf(it iteration) Stepper {
	if class := vm.ClassOf(it.iterator); class < classCount && vm.engine.steppers[class].step != nil {
		if vm.nativeAt(it.next) == &vm.engine.natives[vm.engine.steppers[class].native.Int()] {
			return vm.engine.steppers[class].step
		}
	}
	return nil
}

// ResultOf returns the result object for what a Stepper gives.
func (vm *VM) ResultOf(v Val, how Suspension) Val {
	if how == Delegated {
		return v
	}
	return vm.IterResult(v, how == Returned)
}

// IterResult is CreateIteratorResultObject: it returns {value, done}.
func (vm *VM) IterResult(value Val, done bool) Val {
	result := vm.instantiate(vm.shapeOf(vm.Const(iterResultTemplate)), 2)
	vm.SetSlot(result, 0, value)
	vm.SetSlot(result, 1, Bool(done))
	return result
}

// openIteration is GetIterator.
func (vm *VM) openIteration(v Val, mode bytecode.IterMode) iteration {
	method := Undefined
	if mode == bytecode.IterAsync && !v.IsNullish() {
		if method = vm.GetMethod(v, vm.Key(SymbolAsyncIterator)); method == Undefined {
			sync := vm.openIteration(v, bytecode.IterDelegate)
			iterator := vm.Call(vm.Const(asyncFromSync), Undefined, sync.iterator, sync.next)
			return iteration{iterator, vm.Get(iterator, vm.Key(NameNext)), False}
		}
	} else if !v.IsNullish() {
		method = vm.Get(v, vm.Key(SymbolIterator))
	}
	return vm.openWith(v, method, mode)
}

// openWith is GetIteratorFromMethod.
func (vm *VM) openWith(v, method Val, mode bytecode.IterMode) iteration {
	if mode == bytecode.IterSync && method == vm.Const(arrayValues) && vm.ClassOf(v) == ClassArray {
		if next, _ := vm.cachedGet(vm.Const(arrayIteratorPrototype), vm.Key(NameNext)); Val(next) == vm.Const(arrayIteratorNext) {
			return iteration{v, Undefined, Int32(0)}
		}
	}
	if !vm.IsCallable(method) {
		vm.ThrowTypeError("%s is not iterable", vm.subject(v, bytecode.IterOpen))
	}
	iterator := vm.Call(method, v)
	if !iterator.IsObject() {
		vm.ThrowTypeError("The result of the Symbol.iterator method is not an object")
	}
	return iteration{iterator, vm.Get(iterator, vm.Key(NameNext)), False}
}

// step returns the next value of an iteration that is not done, and its next state. It is IteratorStepValue.
func (vm *VM) step(it iteration, wanted bool) (value, state Val) {
	if it.state.IsNumber() {
		n := it.state.Int64()
		if n >= vm.ArrayLen(it.iterator) {
			return Undefined, True
		}
		return vm.GetIndex(it.iterator, n), Int(n + 1)
	}
	var result Val
	how := Delegated
	if step := vm.stepperOf(it); step != nil {
		result, how = step(vm, it.iterator, Undefined)
	} else {
		result = vm.Call(it.next, it.iterator)
	}
	if how == Yielded {
		return result, False
	}
	if how == Returned || vm.Truthy(vm.Get(vm.checkResult(result), vm.Key(NameDone))) {
		return Undefined, True
	}
	if wanted {
		value = vm.Get(result, vm.Key(NameValue))
	}
	return value, False
}

func (vm *VM) checkResult(result Val) Val {
	if !result.IsObject() {
		vm.ThrowTypeError("The iterator's result, %s, is not an object", result)
	}
	return result
}

// closeIteration is IteratorClose. With quiet, it is for a throw completion.
func (vm *VM) closeIteration(it iteration, quiet bool) {
	if quiet {
		// The exception that is being handled keeps its place.
		exception, thrower, at := vm.Keep(vm.scope[exceptionSlot]), vm.Keep(vm.scope[throwerSlot]), vm.thrownAt
		vm.Try(func() { vm.closeIteration(it, false) })
		vm.scope[exceptionSlot], vm.scope[throwerSlot], vm.thrownAt = exception, thrower, at
		return
	}
	iterator := it.iterator
	if it.state.IsNumber() {
		if method, ok := vm.cachedGet(vm.Const(arrayIteratorPrototype), vm.Key(NameReturn)); ok && method == models.Undefined {
			return
		}
		iterator = vm.Call(vm.Const(arrayIteratorAt), Undefined, it.iterator, it.state)
	}
	if method := vm.GetMethod(iterator, vm.Key(NameReturn)); method != Undefined {
		vm.checkResult(vm.Call(method, iterator))
	}
}

// Iterate calls each with the values of an iterable, in a scope that lasts one
// round. If each throws or returns false, the iterator is closed.
func (vm *VM) Iterate(iterable Val, each func(v Val) bool) {
	vm.iterate(vm.openIteration(iterable, bytecode.IterSync), each)
}

// IterateWith is Iterate for a Symbol.iterator method that has already been read.
func (vm *VM) IterateWith(iterable, method Val, each func(v Val) bool) {
	vm.iterate(vm.openWith(iterable, method, bytecode.IterSync), each)
}

func (vm *VM) iterate(it iteration, each func(v Val) bool) {
	inBody := false
	thrown, threw := vm.Try(func() {
		for mark := vm.Mark(); !inBody; vm.Step(mark) {
			var v Val
			if v, it.state = vm.step(it, true); it.state == True {
				return
			}
			inBody = true
			inBody = !each(v)
		}
	})
	if inBody {
		vm.closeIteration(it, threw)
	}
	if threw {
		vm.Throw(thrown)
	}
}

// openEnumeration returns the object, an array of its enumerable keys and those
// of its prototypes, and the position in that. It is EnumerateObjectProperties.
func (vm *VM) openEnumeration(v Val) iteration {
	if vm.ClassOf(v) == ClassObject && vm.inheritsNoKey(v) {
		if keys := vm.ShapeKeys(v); keys != Empty {
			return iteration{v, keys, Int32(0)}
		}
	}
	keys := vm.NewArray()
	if v.IsNullish() {
		return iteration{v, keys, Int32(0)}
	}
	o := vm.ToObject(v)
	var passed []Val
	for at := o; at != Null; at = vm.GetPrototype(at) {
		// The engine's prototypes have nothing enumerable until they are changed.
		if vm.Poll(); at == o || Value(at).Space() != models.EngineROM || vm.heap.Current(Value(at)) != at.Index() {
			own := vm.EnumerableKeys(at)
			vm.Reserve(keys, int64(len(own)))
			mark := vm.Mark()
			for _, k := range own {
				vm.Step(mark)
				if !vm.anyHas(passed, k) {
					vm.Push(keys, vm.load(Value(k)))
				}
			}
		}
		vm.Afford(16 * int64(len(passed)))
		passed = append(passed, at)
	}
	return iteration{o, keys, Int32(0)}
}

func (vm *VM) anyHas(objects []Val, k Key) bool {
	for _, o := range objects {
		if vm.HasOwn(o, k) {
			return true
		}
	}
	return false
}

// nextKey returns the next key of an enumeration that has not been deleted, or Empty.
func (vm *VM) nextKey(it iteration) (key, state Val) {
	for n, mark := it.state.Int64(), vm.Mark(); n < vm.ArrayLen(it.next); n++ {
		vm.Step(mark)
		item := vm.Item(it.next, n)
		k := Key(item)
		if item.IsNumber() {
			k = vm.ToKey(item)
		}
		if vm.IsProxy(it.iterator) || vm.Has(it.iterator, k) {
			return vm.KeyValue(k), Int(n + 1)
		}
	}
	return Empty, Int(vm.ArrayLen(it.next))
}
