package js

// Exotic is the internal methods in which a class is not ordinary; the others
// are nil. Has, Get and Set, when nil, go by GetOwn and Define.
type Exotic struct {
	GetOwn            func(vm *VM, o Val, k Key) (Descriptor, bool)
	Define            func(vm *VM, o Val, k Key, d Descriptor) bool
	Delete            func(vm *VM, o Val, k Key) bool
	OwnKeys           func(vm *VM, o Val) []Key
	Has               func(vm *VM, o Val, k Key) bool
	Get               func(vm *VM, o Val, k Key, receiver Val) Val
	Set               func(vm *VM, o Val, k Key, v, receiver Val) bool
	GetPrototype      func(vm *VM, o Val) Val
	SetPrototype      func(vm *VM, o, prototype Val) bool
	IsExtensible      func(vm *VM, o Val) bool
	PreventExtensions func(vm *VM, o Val) bool
	// Call serves calls and new alike, for the two classes of proxy that allow them.
	Call Native
	// Claims reports whether a key that is not an integer is exotic. For one that
	// it does not claim, none of GetOwn to Set is called. Nil claims none.
	Claims func(vm *VM, k Key) bool
}

var ordinary Exotic

func (vm *VM) methodsOf(o Val) *Exotic {
	if class := vm.heap.ClassOf(Value(o)); class < classCount && vm.engine.exotics[class] != nil {
		return vm.engine.exotics[class]
	}
	return &ordinary
}

// methodsFor returns the internal methods of o that apply to a key.
func (vm *VM) methodsFor(o Val, k Key) *Exotic {
	if m := vm.methodsOf(o); k.IsIndex() || m.Claims != nil && m.Claims(vm, k) {
		return m
	}
	return &ordinary
}

// nest is Enter for an exotic method, which may lead to another without end.
// Its use is: defer vm.nest().Leave().
func (vm *VM) nest() *VM {
	vm.Enter()
	vm.Poll()
	return vm
}
