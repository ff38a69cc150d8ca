package control

import "github.com/headroom/headroom/vm/internal/js"

// The slots of a reaction that have its job, and the first argument after the outcome.
const (
	reactionJob      = 1
	reactionArgument = reactionOutcome + 1
)

// mostSilentLinks bounds the promises in a row that add nothing to a stack. They may form a cycle.
const mostSilentLinks = 64

var combinatorNames = [...]string{all: "all", anyOf: "any", allSettled: "allSettled"}

// awaiters is the js.Awaiters of a promise or an async generator. It goes on for as long as each promise has just one reaction.
func awaiters(vm *js.VM, work js.Val, yield func(js.Awaiter) bool) {
	mark := vm.Mark()
	defer vm.Release(mark)
	// No script runs, so each promise is kept alive by the one before.
	for silent := 0; silent < mostSilentLinks; vm.Step(mark) {
		reaction := soleReaction(vm, work)
		if reaction == js.Undefined {
			return
		}
		var awaiter js.Awaiter
		if work, awaiter = follow(vm, reaction); awaiter == (js.Awaiter{}) {
			silent++
		} else if silent = 0; !yield(awaiter) {
			return
		}
	}
}

func soleReaction(vm *js.VM, work js.Val) js.Val {
	if vm.ClassOf(work) == js.ClassAsyncGenerator && vm.Slot(work, firstRequest) != js.Undefined {
		work = vm.Slot(vm.Slot(work, firstRequest), requestPromise)
	}
	if vm.ClassOf(work) != js.ClassPromise || Status(flagsOf(vm, work)&statusMask) != Pending || vm.Slot(work, firstReaction) != vm.Slot(work, lastReaction) {
		return js.Undefined
	}
	return vm.Slot(work, firstReaction)
}

// follow returns the work that a reaction is a part of, and its line in a stack if it has one.
func follow(vm *js.VM, reaction js.Val) (work js.Val, awaiter js.Awaiter) {
	switch vm.Slot(reaction, reactionJob) {
	case vm.Const(asyncJob):
		return vm.Slot(reaction, reactionArgument+1), js.Awaiter{State: vm.Slot(reaction, reactionArgument)}
	case vm.Const(asyncGeneratorJob):
		generator := vm.Slot(reaction, reactionArgument)
		return generator, js.Awaiter{State: vm.Slot(generator, generatorState)}
	case vm.Const(reactJob):
		for n := reactionArgument + 1; n < vm.RecordLen(reaction); n++ {
			handler := vm.Slot(reaction, n)
			if vm.IsClosureOf(handler, elementFulfilled) || vm.IsClosureOf(handler, elementRejected) {
				return followElement(vm, vm.Captured(handler))
			}
		}
		if n := reactionArgument + 1; n < vm.RecordLen(reaction) && vm.IsClosureOf(vm.Slot(reaction, n), resolveFunction) {
			return vm.Cell(vm.Captured(vm.Slot(reaction, n))), awaiter
		}
		return capability(vm.Slot(reaction, reactionArgument)).promise(vm), awaiter
	}
	return js.Undefined, awaiter
}

func followElement(vm *js.VM, element js.Val) (work js.Val, awaiter js.Awaiter) {
	gathering := vm.Slot(element, elementGathering)
	if gathering == js.Undefined {
		return js.Undefined, awaiter
	}
	awaiter = js.Awaiter{Method: combinatorNames[vm.Slot(gathering, gatheringKind).Int32()], Index: vm.Slot(element, elementIndex).Int64()}
	return capability(vm.Slot(gathering, gatheringCapability)).promise(vm), awaiter
}
