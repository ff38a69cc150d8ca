package vm

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

// A script stops as soon as its context ends, but a pass over the memory, such as
// a sweep or the growth of a table, has to be finished. In a large memory that
// outlasts the time in which a call must return. So there the call runs on a
// worker, which the caller can leave to finish alone. The next use of the VM waits for it.

// grace is how long a caller waits for a worker to stop, and so to say where the script was.
const grace = 10 * time.Millisecond

// A worker is a goroutine that runs one call.
type worker struct {
	// claimed is set by the worker while it uses anything of the host's, or for good by a caller that leaves.
	claimed atomic.Bool
	// errands has what is to be done on the caller's goroutine, and is closed when the worker ends.
	errands chan func()
	// replies has whether each errand has returned.
	replies chan bool

	returned bool
	panicked any
}

// needsWorker is for a VM that has caught up.
func (m *VM) needsWorker(ctx context.Context) bool {
	switch {
	case ctx.Done() == nil || ctx.Err() != nil || m.inner.Running() || m.inner.Closed():
		return false
	case m.wantsWorker != nil:
		return *m.wantsWorker
	}
	return m.inner.MayStopSlowly()
}

// onWorker calls f, and reports whether that has ended. If not, ctx has.
func (m *VM) onWorker(ctx context.Context, f func()) bool {
	w := &worker{errands: make(chan func()), replies: make(chan bool)}
	m.worker = w
	go func() {
		defer func() {
			w.panicked, m.worker = recover(), nil
			close(w.errands)
		}()
		f()
		w.returned = true
	}()
	var overdue <-chan time.Time
	for ended := ctx.Done(); ; {
		select {
		case errand, working := <-w.errands:
			if !working {
				w.endAlike()
				return true
			}
			w.serve(errand)
		case <-ended:
			ended, overdue = nil, time.After(grace)
		case <-overdue:
			if w.claimed.CompareAndSwap(false, true) {
				m.behind = w
				return false
			}
			overdue = time.After(time.Millisecond)
		}
	}
}

// endAlike repeats the panic or the Goexit, if any, that has ended the worker.
func (w *worker) endAlike() {
	if w.panicked != nil {
		panic(w.panicked)
	} else if !w.returned {
		runtime.Goexit()
	}
}

// serve runs an errand. If that panics, the worker unwinds before the panic goes on.
func (w *worker) serve(errand func()) {
	returned := false
	defer func() {
		if w.replies <- returned; !returned {
			<-w.errands
		}
	}()
	errand()
	returned = true
}

// callHost runs a host's code on the host's goroutine, where it would be without
// a worker. The worker must be claimed.
func callHost[T any](w *worker, f func() (T, error)) (result T, err error) {
	if w.errands <- func() { result, err = f() }; !<-w.replies {
		runtime.Goexit()
	}
	return result, err
}

// claim keeps the caller from leaving until unclaim, so that what is the host's can
// be used. If it has left, the script stops. The result is nil if there is no worker to claim.
func (m *VM) claim() *worker {
	w := m.worker
	if w != nil && !w.claimed.CompareAndSwap(false, true) {
		m.inner.PollContexts()
	}
	m.worker = nil
	return w
}

func (m *VM) unclaim(w *worker) {
	if m.worker = w; w != nil {
		w.claimed.Store(false)
	}
}

// catchUp waits for a worker that was left, unless ctx ends first. Until it has, nothing of the VM may be used.
func (m *VM) catchUp(ctx context.Context) error {
	w := m.behind
	if w == nil {
		return nil
	}
	select {
	case <-w.errands:
	case <-ctx.Done():
		return endOf(ctx, context.Cause(ctx))
	}
	m.behind = nil
	// The call may have ended in another way, but its caller was told that it was stopped.
	m.inner.DropJobs()
	w.endAlike()
	return nil
}

// isOpen catches up, for a method that has no context, and reports whether the VM can be used.
func (m *VM) isOpen() bool { return m.catchUp(context.Background()) == nil && !m.inner.Closed() }

// isRunning reports whether the host is inside a call of its own.
func (m *VM) isRunning() bool { return m.behind == nil && m.inner.Running() }
