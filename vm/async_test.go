package vm

import (
	"context"
	"errors"
	"io/fs"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/headroom/headroom"
)

func expectAwaited(t *testing.T, m *VM, source, want string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	defer cancel()
	if got, err := evaluate(t, m, source).Await(ctx); err != nil || got.String() != want {
		t.Errorf("%s: got %v, %v, want %s", source, got, err, want)
	}
}

func TestAsyncCalls(t *testing.T) {
	m := open(t, Options{Timers: true})
	give(t, m, "upper", Async(strings.ToUpper))
	give(t, m, "fail", Async(func() (int, error) { return 0, fs.ErrNotExist }))
	give(t, m, "odd", Async(func() chan int { return make(chan int) }))
	give(t, m, "each", Async(func(n int, f func(int) int) (sum int) {
		for k := range n {
			sum += f(k)
		}
		return sum
	}))
	give(t, m, "field", Async(func(ctx context.Context, c Call) (any, error) { return c.Arg(0).Get(ctx, "x") }))
	give(t, m, "load", Async(Live(newCart)))
	expect(t, m, "[typeof console, typeof print, typeof queueMicrotask]", "undefined,undefined,function")
	for source, want := range map[string]string{
		"Promise.race([upper('a'), new Promise(r => setTimeout(r, 1e9, 'timer'))])":      "A",
		"var tick = setInterval(() => {}, 1); upper('b')":                                "B",
		"fail().catch(e => e.message)":                                                   "file does not exist",
		"Promise.allSettled([upper(1), odd()]).then(all => all.map(r => r.reason.name))": "TypeError,TypeError",
		"Promise.all([each(4, k => k * k), each(3, k => k), field({x: 'y'})])":           "14,3,y",
		"each(1, () => { throw new RangeError('inside') }).catch(e => e.message)":        "inside",
		"load().then(c => c.Items[0].Add(1))":                                            "4",
	} {
		expectAwaited(t, m, source, want)
	}
	if _, err := evaluate(t, m, "fail()").Await(t.Context()); !errors.Is(err, fs.ErrNotExist) {
		t.Error(err)
	}
	if err := m.Set(t.Context(), "x", Async(1)); err == nil {
		t.Error("a number was accepted")
	}
}

func TestAsyncCallsAreLimited(t *testing.T) {
	const most = 3
	m := open(t, Options{MaxAsync: most, Budget: 1 << 20})
	var running, over atomic.Int32
	full := make(chan struct{})
	give(t, m, "work", Async(func(n int, _ string) int {
		if now := running.Add(1); now > most {
			over.Add(1)
		} else if now == most && n < most {
			close(full)
		}
		<-full
		running.Add(-1)
		return n
	}))
	expectAwaited(t, m, "Promise.all(Array.from({length: 50}, (_, n) => work(n))).then(all => all.reduce((a, b) => a + b))", "1225")
	if over.Load() > 0 {
		t.Error("too many ran at once")
	}
	// Those that wait have arguments on Go's heap.
	expectAwaited(t, m, "var big = 'x'.repeat(200000); Promise.all(Array.from({length: 200}, () => work(9, big))).catch(e => e.message)", "out of memory")
}

func TestAsyncCallsAreCancelled(t *testing.T) {
	for name, end := range map[string]func(*VM, context.CancelFunc) error{
		"context": func(_ *VM, cancel context.CancelFunc) error { cancel(); return nil },
		"drop":    func(m *VM, _ context.CancelFunc) error { return m.DropPending() },
		"close":   func(m *VM, _ context.CancelFunc) error { return m.Close() },
	} {
		m := open(t, Options{})
		started, ended := make(chan struct{}), make(chan struct{})
		give(t, m, "hang", Async(func(ctx context.Context) {
			close(started)
			<-ctx.Done()
			close(ended)
		}))
		ctx, cancel := context.WithCancel(t.Context())
		_, err := m.Eval(ctx, "hang()")
		<-started
		if err := errors.Join(err, end(m, cancel)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		<-ended
		cancel()
	}
}

func TestAsyncPanicReachesTheHost(t *testing.T) {
	m := open(t, Options{})
	give(t, m, "boom", Async(func() { panic("boom") }))
	defer func() {
		if got := recover(); got != "boom" {
			t.Errorf("recovered %v", got)
		}
		expect(t, m, "typeof caught", "undefined")
	}()
	_, _ = evaluate(t, m, "boom().catch(() => caught = true)").Await(t.Context())
}

func TestDropPending(t *testing.T) {
	m, ctx := open(t, Options{Timers: true, MaxAsync: 1}), t.Context()
	give(t, m, "hang", Async(func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }))
	give(t, m, "one", Async(func() int { return 1 }))
	evaluate(t, m, "var late = () => { throw new Error('late') }; setTimeout(late); setInterval(late); hang().finally(late); hang(); Promise.reject(1)")
	done := m.Expect()
	if err := errors.Join(m.Post(func(context.Context) error { return fs.ErrClosed }), m.DropPending(), m.Wait(ctx)); err != nil {
		t.Fatal(err)
	}
	done()
	expectAwaited(t, m, "one()", "1")
	expectAwaited(t, m, "new Promise(r => setTimeout(r, 1, 2))", "2")
}

func TestWorkFromOtherGoroutines(t *testing.T) {
	m, ctx := open(t, Options{Timers: true}), t.Context()
	add, done := evaluate(t, m, "var sum = 0; n => sum += n"), m.Expect()
	go func() {
		defer done()
		for n := range 100 {
			if err := m.Post(func(ctx context.Context) error { _, err := add.Call(ctx, n); return err }); err != nil {
				t.Error(err)
			}
		}
	}()
	if err := m.Wait(ctx); err != nil {
		t.Fatal(err)
	}
	expect(t, m, "sum", "4950")
	if err := errors.Join(m.Post(func(context.Context) error { return fs.ErrExist }), m.RunJobs(ctx)); !errors.Is(err, fs.ErrExist) {
		t.Error(err)
	}

	// The promise is settled before Await, during it, or as it starts.
	race := evaluate(t, m, "setInterval(() => {}, 1e9); p => p")
	for range 200 {
		promise, settle, err := m.NewPromise(ctx)
		if err != nil {
			t.Fatal(err)
		}
		settled := make(chan error)
		go func() { settled <- settle(ctx, "fetched", nil) }()
		v, err := race.Call(ctx, promise)
		if err == nil {
			v, err = v.Await(ctx)
		}
		if err := errors.Join(err, <-settled); err != nil || v.String() != "fetched" {
			t.Fatal(v, err)
		}
	}
	if err := errors.Join(m.Close(), m.Post(nil)); !errors.Is(err, headroom.ErrClosed) {
		t.Error(err)
	}
}

func TestForkRejectsCallsInFlight(t *testing.T) {
	m, proceed := open(t, Options{}), make(chan struct{})
	give(t, m, "slow", Async(func() string { <-proceed; return "done" }))
	evaluate(t, m, "var p = slow().catch(e => e.message)")
	fork := sure(m.Fork())
	second := sure(fork.Fork())
	close(proceed)
	expectAwaited(t, m, "p", "done")
	for _, fork := range []*VM{fork, second} {
		auditLater(t, fork)
		expectAwaited(t, fork, "Promise.all([slow(), p])", "done,headroom: the call was in flight when the VM was forked")
	}
}

func TestSecondGoroutineIsCaught(t *testing.T) {
	m := open(t, Options{})
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		_, err := m.Eval(ctx, "for (;;);")
		ended <- err
	}()
	for m.gate.level.Load() == 0 {
		runtime.Gosched()
	}
	_, evalErr := m.Eval(t.Context(), "1")
	_, forkErr := m.Fork()
	for _, err := range []error{evalErr, forkErr, m.Close(), m.Wait(t.Context()), m.Set(t.Context(), "x", 1)} {
		if !errors.Is(err, ErrBusy) {
			t.Error(err)
		}
	}
	if cancel(); !errors.Is(<-ended, context.Canceled) {
		t.Error("the first goroutine was disturbed")
	}
}
