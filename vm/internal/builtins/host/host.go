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
	return dispatcher.Dispatch(vm, vm.HostData(vm.Captured(c.Callee)), c)
}

// NewFunction returns a function that dispatches on the id of a [js.VM.NewHostData].
func NewFunction(vm *js.VM, data js.Val) js.Val { return vm.NewVariant(pattern, data) }

// The constants that the embedding API needs. They are declared here since they are part of the engine.
var (
	NameCause   = js.Name("cause")
	NameMessage = js.Name("message")
	NameStack   = js.Name("stack")

	ParseJSON  = js.Intrinsic("JSON.parse")
	Stringify  = js.Intrinsic("JSON.stringify")
	Date       = js.Intrinsic("Date")
	GetTime    = js.Intrinsic("Date.prototype.getTime")
	Uint8Array = js.Intrinsic("Uint8Array")
)

// tags is a weak table from objects to host data.
var tags = js.NewRoot("host errors")

// Tag attaches host data to an object, out of any script's sight.
func Tag(vm *js.VM, o, data js.Val) {
	if vm.Root(tags) == js.Undefined {
		vm.SetRoot(tags, vm.NewWeakTable())
	}
	vm.WeakSet(vm.Root(tags), o, data)
}

// TagOf returns the id of the data that Tag has attached to an object.
func TagOf(vm *js.VM, o js.Val) (id uint32, ok bool) {
	if table := vm.Root(tags); table != js.Undefined {
		if data, found := vm.WeakGet(table, o); found {
			return vm.HostData(data), true
		}
	}
	return 0, false
}
