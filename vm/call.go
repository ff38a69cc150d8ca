package vm

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/headroom/headroom/vm/internal/js"
)

// run is the one way into the runtime.
func run[T any](ctx context.Context, m *VM, f func() T) (result T, err error) {
	var started, threw bool
	err = m.inner.Run(ctx, func() {
		started = true
		m.handles.mayBeDead = true
		m.sweepIfDue()
		result = f()
	}, func(thrown js.Val) error {
		threw = true
		return m.thrown(thrown)
	})
	if err == nil || threw || m.inner.Closed() || ctx.Err() == nil {
		return result, err
	}
	// Jobs that make jobs for ever would otherwise hold up the next call too.
	if started && !m.inner.Running() {
		m.inner.DropJobs()
	}
	runtime.KeepAlive(m)
	return result, endOf(ctx, err)
}

// endOf makes the error of a call whose context has ended match ctx.Err().
func endOf(ctx context.Context, err error) error {
	if errors.Is(err, ctx.Err()) {
		return err
	}
	return fmt.Errorf("%w: %w", ctx.Err(), err)
}

// task runs f and then the pending jobs, unless a script is still running, and returns f's result to the host.
func (m *VM) task(ctx context.Context, f func() js.Val) (Value, error) {
	outermost := !m.inner.Running()
	return run(ctx, m, func() Value {
		mark := m.inner.Mark()
		v := m.wrap(f())
		if outermost {
			lost := v.handle
			defer func() { m.release(lost) }()
			m.inner.Release(mark)
			m.drain()
			lost = nil
		}
		return v
	})
}
