package js

import "github.com/headroom/headroom/vm/internal/bytecode"

// An Iterator is an Iterator Record, for a native that takes the steps itself.
type Iterator struct{ Object, Next Val }

func (it Iterator) iteration() iteration { return iteration{it.Object, it.Next, False} }

// IteratorDirect is GetIteratorDirect.
func (vm *VM) IteratorDirect(o Val) Iterator { return Iterator{o, vm.Get(o, vm.Key(NameNext))} }

// OpenIterator is GetIterator, for a sync iterator.
func (vm *VM) OpenIterator(iterable Val) Iterator {
	it := vm.openIteration(iterable, bytecode.IterDelegate)
	return Iterator{it.iterator, it.next}
}

// IteratorFrom is GetIteratorFromMethod.
func (vm *VM) IteratorFrom(v, method Val) Iterator {
	return vm.IteratorDirect(vm.RequireObject(vm.Call(method, v)))
}

// NextValue is IteratorStepValue. It returns false at the end.
func (vm *VM) NextValue(it Iterator) (Val, bool) {
	v, done := vm.step(it.iteration(), true)
	return v, done != True
}

// SkipValue is IteratorStep: NextValue, without reading the value.
func (vm *VM) SkipValue(it Iterator) bool {
	_, done := vm.step(it.iteration(), false)
	return done != True
}

// IterateRest is Iterate for an iterator that is open.
func (vm *VM) IterateRest(it Iterator, each func(v Val) bool) { vm.iterate(it.iteration(), each) }

// CloseIterator is IteratorClose, for a completion that is not a throw.
func (vm *VM) CloseIterator(o Val) { vm.closeIteration(Iterator{Object: o}.iteration(), false) }

// AbandonIterator is IteratorClose for a throw completion, which outranks any exception from closing.
// The caller throws.
func (vm *VM) AbandonIterator(o Val) { vm.closeIteration(Iterator{Object: o}.iteration(), true) }
