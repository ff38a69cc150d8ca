package host

import (
	"github.com/headroom/headroom/vm/internal/js"
)

// An Object is the host's side of a live object. Its keys are strings and integers. The
// live object, self, has those besides its ordinary properties, and no key is of both kinds.
type Object interface {
	// Get returns Empty if it has no such property.
	Get(self js.Val, k js.Key) js.Val
	// Has returns the attributes of a property.
	Has(k js.Key) (js.Flags, bool)
	// Keys puts them in the scope.
	Keys(self js.Val) []js.Key
	// Stores reports whether writing and deleting a key are for Set and Delete, which report whether they could.
	Stores(k js.Key) bool
	Set(k js.Key, v js.Val) bool
	Delete(k js.Key) bool
	// IsOpen reports whether self may be given ordinary properties other than symbols.
	IsOpen() bool
	// Inherited returns what self gives for a key, of which its prototypes have given v.
	Inherited(self js.Val, k js.Key, v js.Val) js.Val
}

// Objects is a Dispatcher that has live objects too.
type Objects interface {
	Object(id uint32) Object
}

// The internal slots of a live object.
const (
	liveData   = iota
	liveParent // keeps alive the live object that this is a part of
	liveBound  // the first of its bound methods
	liveSlots
)

// NewLive returns a live object of a class, for the id of a [js.VM.NewHostData].
func NewLive(vm *js.VM, class js.Class, prototype, data, parent js.Val) js.Val {
	o := vm.NewInstance(class, prototype, liveSlots)
	vm.SetSlot(o, liveData, data)
	vm.SetSlot(o, liveParent, parent)
	return o
}

// LiveID returns the id of a live object.
func LiveID(vm *js.VM, v js.Val) (id uint32, ok bool) {
	if class := vm.ClassOf(v); class != js.ClassLive && class != js.ClassLiveList {
		return 0, false
	}
	return vm.HostData(vm.Slot(v, liveData)), true
}

func objectOf(vm *js.VM, o js.Val) Object {
	objects, ok := vm.Host.(Objects)
	if !ok {
		vm.ThrowTypeError("this VM has no host objects")
	}
	return objects.Object(vm.HostData(vm.Slot(o, liveData)))
}

var liveMethods = js.Methods{
	Get: getLive,
	Set: func(vm *js.VM, o js.Val, k js.Key, v, receiver js.Val) bool {
		if object := objectOf(vm, o); receiver == o && object.Stores(k) {
			return object.Set(k, v)
		}
		return vm.OrdinarySet(o, k, v, receiver)
	},
	Delete: func(vm *js.VM, o js.Val, k js.Key) bool {
		if object := objectOf(vm, o); object.Stores(k) {
			return object.Delete(k)
		}
		return vm.OrdinaryDelete(o, k)
	},
	OwnKeys: func(vm *js.VM, o js.Val) []js.Key {
		keys := objectOf(vm, o).Keys(o)
		return append(keys, vm.OrdinaryOwnKeys(o, 0)...)
	},
	More: js.MoreMethods{
		Claims: func(_ *js.VM, k js.Key) bool { return js.Val(k).IsString() },
		GetOwn: func(vm *js.VM, o js.Val, k js.Key) (js.Descriptor, bool) {
			if d, found := vm.OrdinaryGetOwn(o, k); found {
				return d, true
			}
			object := objectOf(vm, o)
			if flags, found := object.Has(k); found {
				if v := object.Get(o, k); v != js.Empty {
					return js.Data(v, flags), true
				}
			}
			return js.Descriptor{}, false
		},
		Define: defineLive,
		// The host can always add to it.
		PreventExtensions: func(*js.VM, js.Val) bool { return false },
	},
}

func getLive(vm *js.VM, o js.Val, k js.Key, receiver js.Val) js.Val {
	if d, found := vm.OrdinaryGetOwn(o, k); found && d.Getter != js.Undefined {
		return vm.Call(d.Getter, receiver)
	} else if found {
		return d.Value
	}
	object := objectOf(vm, o)
	if v := object.Get(o, k); v != js.Empty {
		return v
	}
	v := vm.GetFor(vm.GetPrototype(o), k, receiver)
	if receiver != o {
		return v
	}
	return object.Inherited(o, k, v)
}

func defineLive(vm *js.VM, o js.Val, k js.Key, d js.Descriptor) bool {
	object := objectOf(vm, o)
	if !object.Stores(k) {
		return object.IsOpen() && vm.OrdinaryDefine(o, k, d)
	}
	flags, found := object.Has(k)
	if !found {
		flags = js.Plain
	}
	if d.IsAccessor() || (d.Flags^flags)&d.Has&js.Plain != 0 {
		return false
	}
	return found && d.Has&js.HasValue == 0 || object.Set(k, d.Value)
}

// A bound method has captured these. It has the host data of its
// object and not the object, so that the two make no cycle.
const (
	boundMethod = iota
	boundData
	boundNext
)

var boundPattern = js.Intrinsic("boundMethod")

// Bind returns a host function as a method value of a live object, the same each time.
// A call of that dispatches with the object's host data as this.
func Bind(vm *js.VM, o, method js.Val) js.Val {
	first := vm.Slot(o, liveBound)
	for f := first; f != js.Undefined; {
		captured := vm.Captured(f)
		if vm.Slot(captured, boundMethod) == method {
			return f
		}
		f = vm.Slot(captured, boundNext)
	}
	f := vm.NewClosure(boundPattern, method, vm.Slot(o, liveData), first)
	vm.SetSlot(o, liveBound, f)
	return f
}

func callBound(vm *js.VM, c js.Call) js.Val {
	captured := vm.Captured(c.Callee)
	c.Callee, c.This = vm.Slot(captured, boundMethod), vm.Slot(captured, boundData)
	return call(vm, c)
}

// ReceiverID is LiveID for the this of a method, bound or not.
func ReceiverID(vm *js.VM, this js.Val) (id uint32, ok bool) {
	if vm.IsHostData(this) {
		return vm.HostData(this), true
	}
	return LiveID(vm, this)
}
