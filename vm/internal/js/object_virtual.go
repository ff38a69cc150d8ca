package js

import "github.com/headroom/headroom/internal/vtable"

// Methods is the internal methods of a class (ECMA-262, 6.1.7.2). Call serves [[Call]] and
// [[Construct]] alike. A class gives those in which it is exotic, and the others are ordinary.
type Methods = vtable.Table[*VM, Val, Key, Call, MoreMethods]

type classes = vtable.Classes[*VM, Val, Key, Call, MoreMethods]

// MoreMethods is the internal methods that only JavaScript has.
type MoreMethods struct {
	GetOwn            func(vm *VM, o Val, k Key) (Descriptor, bool)
	Define            func(vm *VM, o Val, k Key, d Descriptor) bool
	GetPrototype      func(vm *VM, o Val) Val
	SetPrototype      func(vm *VM, o, prototype Val) bool
	IsExtensible      func(vm *VM, o Val) bool
	PreventExtensions func(vm *VM, o Val) bool
	// Claims reports whether a key that is not an integer is exotic. For one that
	// it does not claim, the methods that take a key are the ordinary ones.
	Claims func(vm *VM, k Key) bool
}

// The entries of MoreMethods, in its order.
const (
	getOwnEntry = vtable.FirstMore << iota
	defineEntry
	getPrototypeEntry
	setPrototypeEntry
	isExtensibleEntry
	preventExtensionsEntry
	claimsEntry

	keyedEntries = vtable.Get | vtable.Set | vtable.Has | vtable.Delete | getOwnEntry | defineEntry
)

// newClasses returns the classes with the methods that the runtime itself defines.
func newClasses() classes {
	c := vtable.NewClasses(Methods{
		Dispose: func(*VM, []byte) {},
		Get:     (*VM).ordinaryGet, Set: (*VM).OrdinarySet, Has: (*VM).ordinaryHas, Delete: (*VM).OrdinaryDelete,
		OwnKeys: func(vm *VM, o Val) []Key { return vm.OrdinaryOwnKeys(o, 0) },
		Call:    func(vm *VM, c Call) Val { return vm.RequireCallable(c.Callee) }, // which throws
		More: MoreMethods{
			GetOwn: (*VM).OrdinaryGetOwn, Define: (*VM).OrdinaryDefine,
			GetPrototype: (*VM).ordinaryGetPrototype, SetPrototype: (*VM).ordinarySetPrototype,
			IsExtensible: (*VM).ordinaryIsExtensible, PreventExtensions: (*VM).OrdinaryPreventExtensions,
			Claims: func(*VM, Key) bool { return false },
		},
	})
	// The interpreter finds a function's code without this.
	c.Define(Methods{Call: func(vm *VM, c Call) Val { return vm.invoke(c.Callee, c.This, c.NewTarget, c.Args) }}, ClassFunction)
	c.Define(Methods{Dispose: disposeHostData}, ClassHost)
	c.Define(globalMethods(), classGlobal)
	c.Define(arrayMethods(), ClassArray)
	c.Define(stringMethods(), ClassString)
	c.Define(argumentsMethods(), ClassMappedArguments)
	return c
}

func (vm *VM) methodsOf(o Val) *Methods {
	if o == vm.global {
		return vm.engine.classes.Of(classGlobal)
	}
	return vm.engine.classes.Of(vm.ClassOf(o))
}

// methodsFor returns the internal methods of o that apply to a key.
func (vm *VM) methodsFor(o Val, k Key) *Methods {
	if m := vm.methodsOf(o); k.IsIndex() || m.Overrides(claimsEntry) && m.More.Claims(vm, k) {
		return m
	}
	return vm.engine.classes.Ordinary()
}

// isExotic reports whether o has a method of its own for a key, so that no inline cache can stand in.
func (vm *VM) isExotic(o Val, k Key) bool { return vm.methodsFor(o, k).Overrides(keyedEntries) }

// nest is Enter for an exotic method, which may lead to another without end.
// Its use is: defer vm.nest().Leave().
func (vm *VM) nest() *VM {
	vm.Enter()
	vm.Poll()
	return vm
}
