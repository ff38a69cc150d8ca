package vm

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/builtins/keyed"
	"github.com/headroom/headroom/vm/internal/builtins/shell"
	"github.com/headroom/headroom/vm/internal/js"
)

// ErrPending is from Await, for a promise that nothing is left to settle.
var ErrPending = errors.New("headroom: the promise is still pending")

// drain runs jobs until there is none.
func (m *VM) drain() {
	mark := m.inner.Mark()
	for more := true; more; more = m.inner.RunJob() {
		m.inner.Step(mark)
		keyed.AfterJob(m.inner)
	}
}

// nextEvent waits for a timer or for work from another goroutine, runs
// whichever was due first, and reports whether there was anything to wait for.
func (m *VM) nextEvent() bool {
	box := m.box()
	for {
		m.inner.PollContexts()
		var due time.Time
		wait, hasTimer := shell.NextTimer(m.inner)
		if hasTimer {
			due = time.Now().Add(wait)
		}
		event, expects := box.take(due)
		switch {
		case event != nil:
			event(m)
			return true
		case hasTimer && wait <= 0:
			shell.RunTimer(m.inner)
			return true
		case !hasTimer && !expects && (m.flights == nil || len(m.flights.pending) == 0):
			return false
		}
		var timer <-chan time.Time
		if hasTimer {
			timer = time.After(wait)
		}
		select {
		case <-timer:
		case <-box.wake:
		case <-m.inner.Context().Done():
		}
	}
}

// RunJobs runs the pending jobs, and the work that has come from other goroutines, but no timer,
// and waits for nothing. If a rejected promise then has no
// handler, it returns an [*Exception] with Unhandled set: the oldest, and each once.
// Such promises stay in the memory until this or Wait has reported them.
func (m *VM) RunJobs(ctx context.Context) error {
	box, start := m.inbox.Load(), time.Time{}
	if box != nil {
		start = time.Now().Add(1)
	}
	return m.loop(ctx, func() bool {
		if box == nil {
			return false
		}
		event, _ := box.take(start)
		if event != nil {
			event(m)
		}
		return event != nil
	})
}

// Wait is RunJobs, and the same after each timer, [Async] call and [VM.Post], until there is
// an error or nothing is left: no timer, no call in flight and no [VM.Expect].
func (m *VM) Wait(ctx context.Context) error { return m.loop(ctx, m.nextEvent) }

func (m *VM) loop(ctx context.Context, next func() bool) error {
	failure, err := run(ctx, m, func() error {
		if !m.isOutermost() {
			return errRunning
		}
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
	return cmp.Or(err, failure)
}

// DropPending forgets all that is waiting to run or to be reported: timers, jobs, posted work, what is
// expected, and unhandled rejections. It cancels the [Async] calls in flight, whose promises
// never settle. Call it when a request has failed, so that nothing of it runs in the next.
func (m *VM) DropPending() error {
	failure, err := run(context.Background(), m, func() error {
		if !m.isOutermost() {
			return errRunning
		}
		shell.DropTimers(m.inner)
		m.inner.DropJobs()
		m.inner.SetRoot(host.Flights, js.Undefined)
		for mark, more := m.inner.Mark(), true; more; m.inner.Release(mark) {
			_, more = control.TakeUnhandled(m.inner)
		}
		if all := m.flights; all != nil {
			all.cancel(context.Canceled)
			for _, f := range all.queue {
				all.bytes -= f.bytes
			}
			all.queue, all.abandoned = nil, nil
		}
		if box := m.inbox.Load(); box != nil {
			return box.change(func() {
				box.events = slices.DeleteFunc(box.events, func(e event) bool { return !e.lasts })
				box.expected, box.era = 0, box.era+1
			})
		}
		return nil
	})
	return cmp.Or(err, failure)
}

func (m *VM) unhandled(reason js.Val) *Exception {
	e := m.exception(reason)
	e.Unhandled = true
	return e
}

// Await runs what [VM.Wait] does until a promise is settled, and returns its value,
// or its reason as an [*Exception]. It takes a thenable too, and returns any other
// value as it is. Inside a host function it runs nothing, so it may return [ErrPending].
func (v Value) Await(ctx context.Context) (Value, error) {
	if v.kind < Object {
		return v, nil
	}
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
		if m.isOutermost() {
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
	for more := true; more; more = m.nextEvent() {
		m.inner.Release(mark)
		m.drain()
		if status, _ := control.State(m.inner, promise); status != control.Pending {
			return
		}
	}
}

// NewPromise returns a pending promise, and a function that rejects it with an
// error or, if that is nil, resolves it with a Go value. That function ends as
// [VM.Eval] does. Once it has settled the promise, it does no more than run the jobs.
//
// Any goroutine may call it. If the VM is in use, it leaves the work to the loop, as [VM.Post] does,
// and a value that cannot be converted rejects the promise. For Await to wait for it, use [VM.Expect].
func (m *VM) NewPromise(ctx context.Context) (promise Value, settle func(ctx context.Context, x any, err error) error, err error) {
	// The resolver has a handle of its own, since the host may release the other.
	both, err := run(ctx, m, func() [2]Value {
		p := control.NewPromise(m.inner)
		both := [...]Value{m.wrap(p), m.wrap(p)}
		both[1].handle.hold.kept = true
		return both
	})
	if err != nil {
		return Value{}, nil, err
	}
	promise, pending := both[0], both[1]
	complete := func(x any, failure error) {
		if pending.kind == Undefined {
			return
		}
		resolve := control.Resolve
		if failure != nil {
			resolve, x = control.Reject, failure
		}
		outcome, p := m.convert(x, ""), m.unwrap(pending)
		m.release(pending.handle)
		pending = Value{}
		resolve(m.inner, p, outcome)
	}
	return promise, func(ctx context.Context, x any, failure error) error {
		m.gate.guests.Add(1)
		level, entered := m.gate.tryEnter()
		if entered {
			defer m.gate.guests.Add(-1)
			return m.runEntered(ctx, level, func() {
				m.finish(func() js.Val {
					complete(x, failure)
					return js.Undefined
				})
			})
		}
		m.gate.guests.Add(-1)
		return m.box().post(event{run: func(m *VM) {
			if thrown, threw := m.inner.Try(func() { complete(x, failure) }); threw {
				complete(nil, m.exception(thrown))
			}
		}})
	}, nil
}
