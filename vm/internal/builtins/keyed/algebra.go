package keyed

import (
	"math"

	"github.com/headroom/headroom/vm/internal/js"
)

var nameSize, nameHas, nameKeys = js.Name("size"), js.Name("has"), js.Name("keys")

func defineSetAlgebra(prototype *js.Def) *js.Def {
	for _, m := range [...]struct {
		name      string
		operation func(a ownSet, b setLike) js.Val
	}{
		{"difference", difference}, {"intersection", intersection}, {"isDisjointFrom", isDisjointFrom}, {"isSubsetOf", isSubsetOf},
		{"isSupersetOf", isSupersetOf}, {"symmetricDifference", symmetricDifference}, {"union", union},
	} {
		prototype.Method(m.name, 1, func(vm *js.VM, c js.Call) js.Val {
			return m.operation(ownSet{vm, vm.This(c, js.ClassSet)}, newSetLike(vm, c.Arg(0)))
		})
	}
	return prototype
}

// An ownSet is a Set, which is read and written with no script's help.
type ownSet struct {
	vm    *js.VM
	table js.Val
}

func (s ownSet) size() float64 { return float64(s.vm.TableLen(s.table)) }

func (s ownSet) has(v js.Val) bool {
	_, found := s.vm.TableGet(s.table, v)
	return found
}

// put adds or removes a value. It returns true, to go on with every.
func (s ownSet) put(v js.Val, present bool) bool {
	if present {
		s.vm.TableSet(s.table, v, js.Undefined)
	} else {
		s.vm.TableDelete(s.table, v)
	}
	return true
}

// every reports whether a test passes for all values, those that are added meanwhile included.
func (s ownSet) every(test func(v js.Val) bool) bool {
	for cursor, mark := int32(0), s.vm.Mark(); ; s.vm.Step(mark) {
		v, _, next, ok := s.vm.TableNext(s.table, cursor)
		if cursor = next; !ok || !test(v) {
			return !ok
		}
	}
}

func (s ownSet) clone() ownSet {
	result := ownSet{s.vm, sets.empty(s.vm)}
	s.every(func(v js.Val) bool { return result.put(v, true) })
	return result
}

// A setLike is a Set Record: any object with a size, has and keys.
type setLike struct {
	vm                            *js.VM
	object, hasMethod, keysMethod js.Val
	size                          float64
}

// newSetLike is GetSetRecord.
func newSetLike(vm *js.VM, o js.Val) setLike {
	size := math.Trunc(vm.ToNumber(vm.Get(vm.RequireObject(o), vm.Key(nameSize))))
	if math.IsNaN(size) {
		vm.ThrowTypeError("%s is not like a set: its size is not a number", o)
	}
	if size < 0 {
		vm.ThrowRangeError("The size of a set cannot be negative")
	}
	return setLike{vm, o, vm.RequireCallable(vm.Get(o, vm.Key(nameHas))), vm.RequireCallable(vm.Get(o, vm.Key(nameKeys))), size}
}

func (s setLike) has(v js.Val) bool { return s.vm.Truthy(s.vm.Call(s.hasMethod, s.object, v)) }

func (s setLike) keys() js.Iterator { return s.vm.IteratorFrom(s.object, s.keysMethod) }

// every reports whether a test passes for all keys.
func (s setLike) every(test func(v js.Val) bool) bool {
	passed := true
	s.vm.IterateRest(s.keys(), func(v js.Val) bool {
		passed = test(v)
		return passed
	})
	return passed
}

// merge returns a copy of a, in which each key of b is present if keep says so.
func merge(a ownSet, b setLike, keep func(v js.Val) bool) js.Val {
	// Asking for the keys may change a.
	keys, result := b.keys(), a.clone()
	a.vm.IterateRest(keys, func(v js.Val) bool { return result.put(v, keep(v)) })
	return result.table
}

func union(a ownSet, b setLike) js.Val { return merge(a, b, func(js.Val) bool { return true }) }

func symmetricDifference(a ownSet, b setLike) js.Val {
	return merge(a, b, func(v js.Val) bool { return !a.has(v) })
}

func difference(a ownSet, b setLike) js.Val {
	result := a.clone()
	if a.size() <= b.size {
		result.every(func(v js.Val) bool { return !b.has(v) || result.put(v, false) })
	} else {
		b.every(func(v js.Val) bool { return result.put(v, false) })
	}
	return result.table
}

func intersection(a ownSet, b setLike) js.Val {
	result := ownSet{a.vm, sets.empty(a.vm)}
	if a.size() <= b.size {
		a.every(func(v js.Val) bool { return !b.has(v) || result.put(v, true) })
	} else {
		b.every(func(v js.Val) bool { return !a.has(v) || result.put(v, true) })
	}
	return result.table
}

func isSubsetOf(a ownSet, b setLike) js.Val { return js.Bool(a.size() <= b.size && a.every(b.has)) }

func isSupersetOf(a ownSet, b setLike) js.Val { return js.Bool(a.size() >= b.size && b.every(a.has)) }

func isDisjointFrom(a ownSet, b setLike) js.Val {
	if a.size() <= b.size {
		return js.Bool(a.every(func(v js.Val) bool { return !b.has(v) }))
	}
	return js.Bool(b.every(func(v js.Val) bool { return !a.has(v) }))
}
