package vm

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/headroom/headroom/vm/internal/js"
)

// ErrBusy is for a use of a VM while another goroutine is using it.
var ErrBusy = errors.New("headroom: the VM is in use on another goroutine")

var errRunning = errors.New("headroom: that cannot be done from inside a host function")

// A gate catches a second goroutine. Its level rises by one on each way into the runtime and
// on each call out to the host's code, so it is odd while nobody may come in.
type gate struct {
	level atomic.Int32
	// guests counts the goroutines that are settling a promise. They may overlap other uses, which wait for them.
	guests atomic.Int32
}

func (g *gate) tryEnter() (level int32, ok bool) {
	level = g.level.Load()
	return level, level&1 == 0 && g.level.CompareAndSwap(level, level+1)
}

// enter returns the level to leave to.
func (g *gate) enter() (level int32, ok bool) {
	for {
		if level, ok = g.tryEnter(); ok {
			return level, true
		} else if g.guests.Load() == 0 {
			return g.tryEnter()
		}
		runtime.Gosched()
	}
}

func (g *gate) leave(level int32) { g.level.Store(level) }

// mustEnter is enter for a method that has no error to return.
func (g *gate) mustEnter() int32 {
	level, ok := g.enter()
	if !ok {
		panic(ErrBusy)
	}
	return level
}

// outside calls the host's code, which may call into the VM. It returns the error of a
// callback that had no other way to report one.
func (m *VM) outside(f func()) (err error) {
	m.mirrors.writeBack(m)
	level, returned := m.gate.level.Add(1), false
	defer func() {
		// A goroutine that came in meanwhile has to be out first.
		for !m.gate.level.CompareAndSwap(level, level-1) {
			runtime.Gosched()
		}
		if m.mirrors.refresh(m); !returned {
			err = callbackError(recover())
		}
	}()
	f()
	returned = true
	return nil
}

// present is the context of a callback that is given none: that of the running script, if there is one.
var present context.Context = &struct{ context.Context }{context.Background()}

// run is the one way into the runtime.
func run[T any](ctx context.Context, m *VM, f func() T) (result T, err error) {
	if box := m.inbox.Load(); box != nil && ctx.Value(box) != nil {
		done, err := box.takeTurn(ctx)
		if err != nil {
			return result, err
		}
		defer close(done)
		ctx = context.WithValue(ctx, box, nil)
	}
	level, ok := m.gate.enter()
	if !ok {
		return result, ErrBusy
	}
	err = m.runEntered(ctx, level, func() { result = f() })
	return result, err
}

// runEntered is run for one who has passed the gate, and leaves it.
func (m *VM) runEntered(ctx context.Context, level int32, f func()) error {
	defer m.endRun(level)
	if level == 0 {
		m.inner.Host = m.dispatcher
	} else if m.mirrors.refresh(m); ctx == present {
		ctx = m.inner.Context()
	}
	var started, threw bool
	err := m.inner.Run(ctx, func() {
		started = true
		m.handles.mayBeDead = true
		m.tidy()
		f()
	}, func(thrown js.Val) error {
		threw = true
		return m.thrown(thrown)
	})
	if err == nil || threw || m.inner.Closed() || ctx.Err() == nil {
		return err
	}
	// Jobs that make jobs for ever would otherwise hold up the next call too.
	if started && level == 0 {
		m.inner.DropJobs()
	}
	return endOf(ctx, err)
}

func (m *VM) endRun(level int32) {
	if level == 0 {
		// Between runs the runtime must not keep the VM from being cleaned up.
		m.inner.Host = nil
		m.mirrors.drop(m)
	} else {
		m.mirrors.writeBack(m)
	}
	m.gate.leave(level)
}

// isOutermost reports, inside a run, that no script is waiting for it.
func (m *VM) isOutermost() bool { return m.gate.level.Load() == 1 }

// endOf makes the error of a call whose context has ended match ctx.Err().
func endOf(ctx context.Context, err error) error {
	if errors.Is(err, ctx.Err()) {
		return err
	}
	return fmt.Errorf("%w: %w", ctx.Err(), err)
}

// task runs f and then the pending jobs, unless a script is still running, and returns f's result to the host.
func (m *VM) task(ctx context.Context, f func() js.Val) (Value, error) {
	return run(ctx, m, func() Value { return m.finish(f) })
}

// finish is the body of task.
func (m *VM) finish(f func() js.Val) Value {
	mark := m.inner.Mark()
	v := m.wrap(f())
	if m.isOutermost() {
		lost := v.handle
		defer func() { m.release(lost) }()
		m.inner.Release(mark)
		m.drain()
		lost = nil
	}
	return v
}
