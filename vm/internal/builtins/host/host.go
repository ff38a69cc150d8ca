// Package host defines the one native behind all the functions that a host gives a script.
package host

import "github.com/headroom/headroom/vm/internal/js"

// A Dispatcher runs the host's functions. It is the Host of a VM that has any.
type Dispatcher interface {
	Dispatch(vm *js.VM, id uint32, c js.Call) js.Val
}

// Natives is a Dispatcher for a fixed set of functions, whose ids are their indices.
type Natives []js.Native

// Dispatch calls one of them.
func (n Natives) Dispatch(vm *js.VM, id uint32, c js.Call) js.Val { return n[id](vm, c) }

var pattern = js.Intrinsic("hostFunction")

// Define defines the pattern of host functions.
func Define(b *js.Builder) { b.Function("hostFunction", "", 0, call) }

func call(vm *js.VM, c js.Call) js.Val {
	dispatcher, ok := vm.Host.(Dispatcher)
	if !ok {
		vm.ThrowTypeError("this VM has no host functions")
	}
	return dispatcher.Dispatch(vm, vm.HostData(vm.Slot(vm.Captured(c.Callee), 0)), c)
}

// NewFunction returns a function that dispatches on the id of a [js.VM.NewHostData].
func NewFunction(vm *js.VM, data js.Val) js.Val { return vm.NewClosure(pattern, data) }
