package vm

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"sync"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// Async marks a Go function, of any type that [Func] describes or from [Live], to run on a
// goroutine of its own. A script that calls it gets a promise, which [VM.Wait] or [Value.Await]
// settles with its result or error. If it panics, one of those does.
//
// Its arguments are converted first. Its context is that of the call that was running the script,
// and also ends with [VM.DropPending] and [VM.Close]. It may call its callbacks, and any method
// of the VM or a Value with that context: each waits until the VM's loop gives it a turn.
func Async(function any) any { return asyncFunc{function} }

type asyncFunc struct{ function any }

const defaultMaxAsync = 64

// A flight is one call of such a function, from the script's call to the settling of its promise.
type flight struct {
	id       flightID
	ctx      context.Context
	cancel   context.CancelCauseFunc
	function *hostFunc
	call     invocation
	in       []reflect.Value
	bytes    int64 // of its arguments
}

// A flightID is the key of its promise in the table host.Flights.
type flightID int64

// flights is the calls of a VM. Only cancelling them is for other goroutines.
type flights struct {
	// pending has those whose promises are waiting. Its lock is for the cleanup of a forgotten VM.
	mu      sync.Mutex
	pending map[flightID]*flight

	lastID  flightID
	queue   []*flight // of those that have yet to start
	running int       // goroutines, dropped ones included, whose results have not been taken
	bytes   int64
	// abandoned has the promises that a fork has yet to reject.
	abandoned []flightID
}

func (f *flights) cancel(cause error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, call := range f.pending {
		call.cancel(cause)
	}
	clear(f.pending)
}

func (m *VM) flightsInUse() *flights {
	if m.flights == nil {
		m.flights = &flights{pending: map[flightID]*flight{}}
		runtime.AddCleanup(m, func(f *flights) { f.cancel(context.Canceled) }, m.flights)
	}
	return m.flights
}

// launch returns the promise of a new flight. As in an async function, what goes wrong rejects that.
func (m *VM) launch(function *hostFunc, c js.Call) js.Val {
	inner, all := m.inner, m.flightsInUse()
	promise := control.NewPromise(inner)
	ctx, cancel := context.WithCancelCause(inner.Context())
	f := &flight{ctx: context.WithValue(ctx, m.box(), true), cancel: cancel, function: function}
	launched := false
	defer func() {
		if !launched {
			cancel(nil)
		}
	}()
	if thrown, threw := inner.Try(func() {
		d := decoder{m: m, exposure: function.exposure, flight: f.ctx}
		f.in = d.prepare(&f.call, function, c, nil)
		f.bytes = d.size + valueBytes
		inner.Afford((all.bytes + f.bytes) / exportFactor)
		if inner.Root(host.Flights) == js.Undefined {
			inner.SetRoot(host.Flights, inner.NewTable())
		}
		all.lastID++
		f.id = all.lastID
		inner.TableSet(inner.Root(host.Flights), js.Int(int64(f.id)), promise)
	}); threw {
		control.Reject(inner, promise, thrown)
		return promise
	}
	all.mu.Lock()
	all.pending[f.id] = f
	all.mu.Unlock()
	all.queue, all.bytes, launched = append(all.queue, f), all.bytes+f.bytes, true
	m.startFlights()
	return promise
}

func (m *VM) startFlights() {
	all := m.flights
	for len(all.queue) > 0 && all.running < m.options.MaxAsync {
		go all.queue[0].fly(m.box())
		all.queue[0], all.queue, all.running = nil, all.queue[1:], all.running+1
	}
}

// fly is the goroutine of a flight.
func (f *flight) fly(box *inbox) {
	var panicked any
	call := &f.call
	call.err = errors.New("headroom: the function has ended its goroutine")
	defer func() {
		if panicked = recover(); panicked != nil {
			if failure, ok := panicked.(callbackFailure); ok {
				call.err, panicked = failure.error, nil
			}
		}
		// A closed VM has nobody to tell.
		_ = box.post(event{lasts: true, run: func(m *VM) { m.land(f, panicked) }})
	}()
	if f.ctx.Err() != nil {
		call.err = endOf(f.ctx, context.Cause(f.ctx))
		return
	}
	f.function.invoke(f.ctx, call, f.in)
}

// land settles the promise of a flight, unless that has been dropped.
func (m *VM) land(f *flight, panicked any) {
	all := m.flights
	f.cancel(nil)
	all.mu.Lock()
	delete(all.pending, f.id)
	all.mu.Unlock()
	all.running, all.bytes = all.running-1, all.bytes-f.bytes
	m.startFlights()
	promise, waits := m.takePromise(f.id)
	if panicked != nil {
		panic(panicked)
	}
	if waits {
		m.settle(promise, func() js.Val { return m.outcome(f.function, &f.call) })
	}
}

func (m *VM) takePromise(id flightID) (promise js.Val, found bool) {
	if table := m.inner.Root(host.Flights); table != js.Undefined {
		if promise, found = m.inner.TableGet(table, js.Int(int64(id))); found {
			m.inner.TableDelete(table, js.Int(int64(id)))
		}
	}
	return promise, found
}

// settle resolves a promise with what f returns, or rejects it with what f throws.
func (m *VM) settle(promise js.Val, f func() js.Val) {
	var v js.Val
	if thrown, threw := m.inner.Try(func() { v = f() }); threw {
		control.Reject(m.inner, promise, thrown)
	} else {
		control.Resolve(m.inner, promise, v)
	}
}

// abandonFlights has a new fork reject the promises that only its parent's flights will settle.
func (m *VM) abandonFlights(parent *flights) {
	if parent == nil {
		return
	}
	m.flightsInUse().lastID = parent.lastID
	ids := append(slices.Sorted(maps.Keys(parent.pending)), parent.abandoned...)
	if m.flights.abandoned = ids; len(ids) == 0 {
		return
	}
	_ = m.box().post(event{run: func(m *VM) {
		for mark := m.inner.Mark(); len(m.flights.abandoned) > 0; m.inner.Release(mark) {
			promise, waits := m.takePromise(m.flights.abandoned[0])
			if m.flights.abandoned = m.flights.abandoned[1:]; waits {
				m.settle(promise, func() js.Val {
					m.throw(errors.New("headroom: the call was in flight when the VM was forked"))
					return js.Undefined
				})
			}
		}
	}})
}
