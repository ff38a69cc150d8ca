package js

import (
	"context"
	"fmt"

	"github.com/headroom/headroom/internal/core"
)

// checkpoint is what unwinding goes back to.
type checkpoint struct {
	frames, scope, text int
	levels
}

// levels is apart so that a checkpoint has four fields, and stays in registers.
type levels struct {
	depth int32
	top   uint32
}

func (vm *VM) checkpoint() checkpoint {
	return checkpoint{len(vm.frames), len(vm.scope), len(vm.text), levels{int32(vm.depth), vm.top}}
}

func (vm *VM) unwind(to checkpoint) {
	vm.frames, vm.top = vm.frames[:to.frames], to.top
	vm.scope, vm.text, vm.depth = vm.scope[:to.scope], vm.text[:to.text], int(to.depth)
}

// Try calls f. If that throws, all that it put in the scope is dropped, and the exception is returned.
func (vm *VM) Try(f func()) (thrown Val, threw bool) {
	before := vm.checkpoint()
	failure := attempt(f)
	if failure == nil {
		return Undefined, false
	}
	if failure != (exception{}) {
		panic(failure)
	}
	vm.unwind(before)
	vm.unwinding = false
	return vm.Keep(vm.scope[exceptionSlot]), true
}

// Tolerate is Try for a caller that drops or replaces the exception. The out-of-memory error passes it.
func (vm *VM) Tolerate(f func()) (thrown Val, threw bool) {
	if thrown, threw = vm.Try(f); threw && vm.IsOutOfMemory(thrown) {
		vm.Throw(thrown)
	}
	return thrown, threw
}

// attempt returns what f panics with, if that is one of the VM's own. Panicking
// again only after it has returned keeps unwinding linear in the depth.
func attempt(f func()) (failure any) {
	defer func() { failure = ownPanic(recover()) }()
	f()
	return nil
}

func ownPanic(failure any) any {
	switch failure.(type) {
	case nil, exception, interruption:
		return failure
	}
	panic(failure)
}

// Run is how a host enters the VM, also from within a native. It calls f in a
// scope of its own. If f throws, Run returns what caught does with the exception,
// in that same scope; caught may throw too, which gives the out-of-memory error.
// If ctx ends first, Run returns an error that wraps its cause.
func (vm *VM) Run(ctx context.Context, f func(), caught func(thrown Val) error) (err error) {
	if vm.Closed() {
		return core.ErrClosed
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	vm.memory.NoteRun()
	before := vm.checkpoint()
	defer vm.endRun(before, vm.pushContext(ctx))
	failure := attempt(func() {
		vm.Enter()
		f()
	})
	if failure == nil {
		return nil
	}
	if failure == (exception{}) {
		vm.unwind(before)
		vm.depth++
		if failure = attempt(func() { err = caught(vm.Keep(vm.scope[exceptionSlot])) }); failure == nil {
			return err
		}
	}
	if failure == (exception{}) {
		return core.ErrOutOfMemory
	}
	if ended := vm.contexts.ended(); ended != nil {
		return vm.stoppedBy(context.Cause(ended))
	}
	return context.Canceled
}

func (vm *VM) endRun(before checkpoint, w *watch) {
	vm.unwind(before)
	if vm.popContext(w); len(vm.contexts.open) == 0 {
		vm.rest()
	}
}

// stoppedBy adds to the cause of an interruption where the script was, if one was running.
func (vm *VM) stoppedBy(cause error) error {
	// Code that cannot throw may have no position, and then its caller's serves.
	for _, place := range vm.Trace(StackTraceLimit) {
		if place.Function = ""; place.Line > 0 {
			return fmt.Errorf("%s: %w", place, cause)
		}
	}
	return cause
}

// idleScratch is how much scratch a VM keeps between runs.
const idleScratch = 4 << 10

// rest lets go of what only a running VM needs.
func (vm *VM) rest() {
	clear(vm.scope)
	vm.exhaustion.lastPlace, vm.bigInts = nil, nil
	vm.strings.copies, vm.strings.recent.s = nil, Empty
	if cap(vm.scope) > idleScratch/8 {
		vm.scope = make([]Val, reservedSlots, 32)
	}
	if cap(vm.text) > idleScratch {
		vm.text = nil
	}
	if cap(vm.frames) > idleScratch/32 {
		vm.frames = nil
	}
}
