package js

// Call is what a native function is called with. All of it is in the native's scope.
type Call struct {
	This Val
	Args []Val
	// NewTarget is Undefined unless the call is a new.
	Callee, NewTarget Val
}

// Arg returns an argument, or undefined.
func (c *Call) Arg(n int) Val {
	if n < len(c.Args) {
		return c.Args[n]
	}
	return Undefined
}

// From returns the arguments from the nth on.
func (c *Call) From(n int) []Val { return c.Args[min(n, len(c.Args)):] }

// Native is a function in Go.
type Native func(vm *VM, c Call) Val

// A Shortcut does the commonest calls of a native with no scope, and returns
// Empty for the others. It must not run code, throw, or allocate other than by a method named Try.
type Shortcut func(vm *VM, this Val, args []Val) Val

// SlotShortcut returns the Shortcut of the getter of an internal slot.
func SlotShortcut(class Class, slot int) Shortcut {
	return func(vm *VM, this Val, _ []Val) Val {
		if vm.ClassOf(this) != class {
			return Empty
		}
		return vm.load(vm.slots(this)[slot])
	}
}
