package js

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/bytecode"
)

// A native that only passes a value on to a script must not keep it alive while the script runs.

// forgetReach is how far back in the scope Forget looks.
const forgetReach = 32

// Forget takes the newest entry for v out of the scope, if it is among the last few. The
// entry must be the caller's own. Where it is an argument of a native, that becomes undefined.
func (vm *VM) Forget(v Val) {
	if !inRAM(v) {
		return
	}
	for n, first := len(vm.scope)-1, max(len(vm.scope)-forgetReach, reservedSlots); n >= first; n-- {
		if vm.scope[n] == v {
			vm.scope[n] = Undefined
			return
		}
	}
}

// HandOver is Call for a native that has no more use for this and the arguments, each of which has
// its own entry in the scope. It forgets them, so that they last no longer than the callee needs.
func (vm *VM) HandOver(f, this Val, args ...Val) Val {
	var held [forgetReach / 4]Val
	if len(args) > len(held) {
		return vm.Call(f, this, args...)
	}
	// With room on the stack, nothing is allocated until the callee has them.
	if top := vm.top + uint32(bytecode.RegParams) + uint32(len(args)); int(top) > len(vm.stack) && vm.IsScripted(f) {
		vm.reserve(top)
	}
	args = held[:copy(held[:], args)]
	for _, arg := range args {
		vm.Forget(arg)
	}
	vm.Forget(this)
	return vm.Call(f, this, args...)
}

// Apply is HandOver with the elements of an array-like object, which is forgotten too.
func (vm *VM) Apply(f, this, list Val) Val {
	args := vm.ListFrom(list)
	if !slices.Contains(args, list) { // They are a part of the scope.
		vm.Forget(list)
	}
	return vm.HandOver(f, this, args...)
}
