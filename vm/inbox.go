package vm

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/headroom/headroom"
)

// An inbox has the work that other goroutines leave for a VM. It refers to the VM only through that work.
type inbox struct {
	mu       sync.Mutex
	events   []event
	expected int
	era      int // counts the calls of DropPending, each of which forgets what was expected
	closed   bool
	// wake has a token whenever one of those may have changed.
	wake chan struct{}
}

// An event is run by the VM's loop, inside the runtime.
type event struct {
	arrived time.Time
	run     func(*VM)
	// lasts is set for one that DropPending must leave.
	lasts bool
}

// box returns the inbox, which most VMs never need.
func (m *VM) box() *inbox {
	if m.inbox.Load() == nil {
		m.inbox.CompareAndSwap(nil, &inbox{wake: make(chan struct{}, 1)})
	}
	return m.inbox.Load()
}

// closedInbox is that of each VM that has been closed without one.
var closedInbox = &inbox{closed: true}

// change calls f under the lock, unless the VM is closed, and wakes the loop.
func (b *inbox) change(f func()) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return headroom.ErrClosed
	}
	f()
	select {
	case b.wake <- struct{}{}:
	default:
	}
	return nil
}

func (b *inbox) post(e event) error {
	e.arrived = time.Now()
	return b.change(func() { b.events = append(b.events, e) })
}

// take returns the first event, unless that arrived after a time which is not zero. It also reports whether more is to come.
func (b *inbox) take(before time.Time) (run func(*VM), expects bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.events) > 0 && (before.IsZero() || b.events[0].arrived.Before(before)) {
		run = b.events[0].run
		b.events[0], b.events = event{}, b.events[1:]
	}
	return run, b.expected > 0
}

// takeTurn has the loop stand aside for the caller's goroutine, as it does for a host function, until done is closed.
func (b *inbox) takeTurn(ctx context.Context) (done chan struct{}, err error) {
	var decided atomic.Bool
	granted, done := make(chan struct{}), make(chan struct{})
	err = b.post(event{run: func(m *VM) {
		if decided.CompareAndSwap(false, true) {
			m.call(func() {
				close(granted)
				<-done
			})
		}
	}})
	if err != nil {
		return nil, err
	}
	select {
	case <-granted:
	case <-ctx.Done():
		if decided.CompareAndSwap(false, true) {
			return nil, endOf(ctx, context.Cause(ctx))
		}
		<-granted
	}
	return done, nil
}

// Post has f called by the VM's loop: by a [VM.Wait] or [Value.Await] that is under way, or else
// by the next of those or of [VM.RunJobs]. Any goroutine may call it. f may use the VM as a host
// function does, and its error ends that loop. Post fails only if the VM is closed.
func (m *VM) Post(f func(ctx context.Context) error) error {
	return m.box().post(event{run: func(m *VM) {
		var err error
		ctx := m.inner.Context()
		m.call(func() { err = f(ctx) })
		if m.inner.PollContexts(); err != nil {
			m.throw(err)
		}
	}})
}

// Expect says that work is to come from another goroutine, so that [VM.Wait] and [Value.Await]
// wait for it until done is called. Any goroutine may call either.
func (m *VM) Expect() (done func()) {
	b := m.box()
	var era int
	// A closed VM waits for nothing.
	_ = b.change(func() { b.expected, era = b.expected+1, b.era })
	return sync.OnceFunc(func() {
		_ = b.change(func() {
			if era == b.era {
				b.expected--
			}
		})
	})
}
