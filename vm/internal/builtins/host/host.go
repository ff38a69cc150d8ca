// Package host defines what stands for the host's functions and objects in a VM. Each has
// host data, whose id the VM's Host knows.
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

var pattern, constructorPattern = js.Intrinsic("hostFunction"), js.Intrinsic("hostConstructor")

// Define defines the patterns of host functions, and the methods of live objects.
func Define(b *js.Builder) {
	b.Function("hostFunction", "", 0, call)
	b.Function("hostConstructor", "", 0, call).Constructible()
	b.Function("boundMethod", "", 0, callBound)
	b.Function("exactReplacer", "", 2, refuseLoss)
	b.Exotic(liveMethods, js.ClassLive, js.ClassLiveList)
}

func call(vm *js.VM, c js.Call) js.Val {
	dispatcher, ok := vm.Host.(Dispatcher)
	if !ok {
		vm.ThrowTypeError("this VM has no host functions")
	}
	return dispatcher.Dispatch(vm, vm.HostData(vm.Captured(c.Callee)), c)
}

// NewFunction returns a function that dispatches on the id of a [js.VM.NewHostData].
func NewFunction(vm *js.VM, data js.Val) js.Val { return vm.NewVariant(pattern, data) }

// NewConstructor is NewFunction for one that new may call.
func NewConstructor(vm *js.VM, data js.Val) js.Val { return vm.NewVariant(constructorPattern, data) }

// FunctionID returns the id of a NewFunction.
func FunctionID(vm *js.VM, f js.Val) (id uint32, ok bool) {
	if !vm.IsClosureOf(f, pattern) {
		return 0, false
	}
	return vm.HostData(vm.Captured(f)), true
}

// tagName has the private name under which an object has its tag.
var tagName = js.NewRoot("host errors")

// Tag attaches host data to an object that has just been made, out of any script's sight.
func Tag(vm *js.VM, o, data js.Val) {
	if vm.Root(tagName) == js.Undefined {
		vm.SetRoot(tagName, js.Val(vm.NewPrivateName()))
	}
	vm.DefineData(o, js.Key(vm.Root(tagName)), data, 0)
}

// TagOf returns the id of the data that Tag has attached to an object.
func TagOf(vm *js.VM, o js.Val) (id uint32, ok bool) {
	if name := vm.Root(tagName); name != js.Undefined {
		if d, found := vm.OrdinaryGetOwn(o, js.Key(name)); found {
			return vm.HostData(d.Value), true
		}
	}
	return 0, false
}
