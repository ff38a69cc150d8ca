package js

import (
	"context"
	"runtime"
	"sync/atomic"
)

// A watch interrupts a VM when a context ends, if it is armed then.
type watch struct {
	state atomic.Int32
	stop  func() bool
}

// The states of a watch. Only the context's goroutine takes it from armed to fired.
const (
	disarmed = iota
	armed
	firing
	fired
)

// contexts is those of the runs that are under way.
//
// Starting a watch costs several times as much as a short run, so that of an outermost
// run is kept for the next. But a context that ends with a watch on it starts a goroutine.
// Once that has happened for nothing, a context has to prove itself with a few runs.
type contexts struct {
	open []context.Context
	kept *watch
	// done is of the last outermost run's context, which so many more runs in a row have had.
	done    <-chan struct{}
	repeats int
	wary    bool
}

const provenRepeats = 8

// ended returns the innermost context that has ended, or nil.
func (c *contexts) ended() context.Context {
	for n := len(c.open) - 1; n >= 0; n-- {
		if c.open[n].Err() != nil {
			return c.open[n]
		}
	}
	return nil
}

// forget stops the watch that has been kept.
func (c *contexts) forget() {
	if c.kept != nil {
		c.wary = !c.kept.stop() || c.wary
		c.kept = nil
	}
}

func (vm *VM) newWatch(ctx context.Context) *watch {
	w := new(watch)
	w.stop = context.AfterFunc(ctx, func() {
		if w.state.CompareAndSwap(armed, firing) {
			vm.interrupted.Store(true)
			w.state.Store(fired)
		}
	})
	return w
}

// pushContext begins a run's context. It returns the watch that it has armed, if one was needed.
func (vm *VM) pushContext(ctx context.Context) (w *watch) {
	c, done := &vm.contexts, ctx.Done()
	switch depth := len(c.open); {
	case done == nil:
	case depth > 0 && done == c.open[depth-1].Done():
		// A host function often calls back with the context that it was given.
	case depth > 0:
		w = vm.newWatch(ctx)
	default:
		if c.repeats++; done != c.done {
			c.forget()
			c.done, c.repeats = done, 0
		}
		if c.kept == nil {
			c.kept = vm.newWatch(ctx)
		}
		w = c.kept
	}
	if c.open = append(c.open, ctx); w != nil {
		// It may have ended while the watch was not armed.
		if w.state.Store(armed); ctx.Err() != nil {
			vm.interrupted.Store(true)
		}
	}
	return w
}

// popContext undoes pushContext.
func (vm *VM) popContext(w *watch) {
	c := &vm.contexts
	last := len(c.open) - 1
	c.open[last], c.open = nil, c.open[:last]
	if w == nil {
		return
	}
	if !w.state.CompareAndSwap(armed, disarmed) {
		for w.state.Load() != fired {
			runtime.Gosched()
		}
	}
	if vm.interrupted.Load() {
		// An outer run may have its own reason to stop, and its watch may fire at any moment.
		if vm.interrupted.Store(false); c.ended() != nil {
			vm.interrupted.Store(true)
		}
	}
	if w != c.kept {
		w.stop()
	} else if c.wary && c.repeats < provenRepeats {
		c.forget()
	}
}

// Context returns the context of the innermost Run.
func (vm *VM) Context() context.Context { return vm.contexts.open[len(vm.contexts.open)-1] }

// PollContexts is Poll for a native that has waited, and may have seen a context end before Poll would.
func (vm *VM) PollContexts() {
	if vm.contexts.ended() != nil {
		panic(interruption{})
	}
}
