package keyed

import "github.com/headroom/headroom/vm/internal/js"

// The internal slots of a WeakRef. One that has been used in this job holds its
// target firmly and is on a list, so that deref needs no memory.
const (
	refWeak = iota
	refKept
	refNextKept
	refSlots
)

var (
	weakRefPrototype = js.Intrinsic("WeakRef.prototype")
	firstKept        = js.NewRoot("WeakRefs used in this job")
)

func defineWeakRef(b *js.Builder) {
	_, prototype := b.Class("WeakRef", 1, func(vm *js.VM, c js.Call) js.Val {
		vm.Require(js.WeakRefs, "WeakRef")
		vm.RequireNew(c)
		target := requireWeak(vm, c.Arg(0))
		ref := vm.Instantiate(c, weakRefPrototype, js.ClassWeakRef, refSlots)
		vm.SetSlot(ref, refWeak, vm.NewWeak(target))
		deref(vm, ref)
		return ref
	})
	prototype.Method("deref", 0, func(vm *js.VM, c js.Call) js.Val { return deref(vm, vm.This(c, js.ClassWeakRef)) }).Tag("WeakRef")
}

// deref is WeakRefDeref.
func deref(vm *js.VM, ref js.Val) js.Val {
	target := vm.Deref(vm.Slot(ref, refWeak))
	if target != js.Undefined && vm.Slot(ref, refKept) == js.Undefined {
		vm.SetSlot(ref, refKept, target)
		vm.SetSlot(ref, refNextKept, vm.Root(firstKept))
		vm.SetRoot(firstKept, ref)
	}
	return target
}

// AfterJob is for the host to call after each script and each job, within Run. It lets go of
// the targets that WeakRefs have kept for the job, and queues the finalization
// callbacks that are due. It throws nothing: what there is no room to queue waits for a later call.
// It is where ClearKeptObjects is done.
func AfterJob(vm *js.VM) {
	mark := vm.Mark()
	for ref := vm.Root(firstKept); ref != js.Undefined; ref = vm.Root(firstKept) {
		vm.SetRoot(firstKept, vm.Slot(ref, refNextKept))
		vm.SetSlot(ref, refKept, js.Undefined)
		vm.SetSlot(ref, refNextKept, js.Undefined)
		vm.Step(mark)
	}
	if vm.Root(firstRegistry) != js.Undefined {
		queueFinalizations(vm)
		vm.Release(mark)
	}
}
