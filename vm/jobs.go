package vm

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/keyed"
	"github.com/headroom/headroom/vm/internal/builtins/shell"
	"github.com/headroom/headroom/vm/internal/js"
)

// ErrPending is from Await, for a promise that no job or timer is left to settle.
var ErrPending = errors.New("headroom: the promise is still pending")

// drain runs jobs until there is none.
func (m *VM) drain() {
	mark := m.inner.Mark()
	for more := true; more; more = m.inner.RunJob() {
		m.inner.Step(mark)
		keyed.AfterJob(m.inner)
	}
}

// nextTimer waits for a timer and runs it, and reports whether there was one.
func (m *VM) nextTimer() bool {
	wait, ok := shell.NextTimer(m.inner)
	if !ok {
		return false
	}
	if wait > 0 {
		select {
		case <-time.After(wait):
		case <-m.inner.Context().Done():
		}
	}
	m.inner.PollContexts()
	shell.RunTimer(m.inner)
	return true
}

// RunJobs runs the pending jobs, but no timer. If a rejected promise then has no
// handler, it returns an [*Exception] with Unhandled set: the oldest, and each once.
// Such promises stay in the memory until this or Wait has reported them.
func (m *VM) RunJobs(ctx context.Context) error { return m.loop(ctx, func() bool { return false }) }

// Wait is RunJobs, and the same after each timer, until no timer is left or there is an error.
func (m *VM) Wait(ctx context.Context) error { return m.loop(ctx, m.nextTimer) }

func (m *VM) loop(ctx context.Context, next func() bool) error {
	if m.inner.Running() {
		return errRunning
	}
	unhandled, err := run(ctx, m, func() error {
		mark := m.inner.Mark()
		for more := true; more; more = next() {
			m.inner.Release(mark)
			m.drain()
			if reason, ok := control.TakeUnhandled(m.inner); ok {
				return m.unhandled(reason)
			}
		}
		return nil
	})
	return cmp.Or(err, unhandled)
}

func (m *VM) unhandled(reason js.Val) *Exception {
	e := m.exception(reason)
	e.Unhandled = true
	return e
}

// Await runs jobs and timers until a promise is settled, and returns its value,
// or its reason as an [*Exception]. It takes a thenable too, and returns any other
// value as it is. Inside a host function it runs nothing, so it may return [ErrPending].
func (v Value) Await(ctx context.Context) (Value, error) {
	if v.kind < Object {
		return v, nil
	}
	outermost := !v.handle.vm.inner.Running()
	type settlement struct {
		value   Value
		failure error
	}
	s, err := use(ctx, v, func(m *VM, o js.Val) settlement {
		promise := o
		if m.inner.ClassOf(o) != js.ClassPromise {
			promise = control.NewPromise(m.inner)
			control.Resolve(m.inner, promise, o)
		}
		control.MarkHandled(m.inner, promise)
		if outermost {
			m.runUntilSettled(promise)
		}
		switch status, outcome := control.State(m.inner, promise); status {
		case control.Fulfilled:
			return settlement{value: m.wrap(outcome)}
		case control.Rejected:
			return settlement{failure: m.exception(outcome)}
		default:
			return settlement{failure: ErrPending}
		}
	})
	return s.value, cmp.Or(err, s.failure)
}

func (m *VM) runUntilSettled(promise js.Val) {
	mark := m.inner.Mark()
	for more := true; more; more = m.nextTimer() {
		m.inner.Release(mark)
		m.drain()
		if status, _ := control.State(m.inner, promise); status != control.Pending {
			return
		}
	}
}

// NewPromise returns a pending promise, and a function that rejects it with an
// error or, if that is nil, resolves it with a Go value. That function ends as
// [VM.Eval] does, and like any use of the VM it must not overlap another. Once it
// has settled the promise, it does no more than run the jobs.
func (m *VM) NewPromise(ctx context.Context) (promise Value, settle func(ctx context.Context, x any, err error) error, err error) {
	// The resolver has a handle of its own, since the host may release the other.
	both, err := run(ctx, m, func() [2]Value {
		p := control.NewPromise(m.inner)
		return [...]Value{m.wrap(p), m.wrap(p)}
	})
	if err != nil {
		return Value{}, nil, err
	}
	promise, pending := both[0], both[1]
	return promise, func(ctx context.Context, x any, failure error) error {
		_, err := m.task(ctx, func() js.Val {
			if pending.kind == Undefined {
				return js.Undefined
			}
			resolve := control.Resolve
			if failure != nil {
				resolve, x = control.Reject, failure
			}
			outcome, p := m.convert(x, ""), m.unwrap(pending)
			m.release(pending.handle)
			pending = Value{}
			resolve(m.inner, p, outcome)
			return js.Undefined
		})
		return err
	}, nil
}
