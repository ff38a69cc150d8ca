package vm

import (
	"context"
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/headroom/headroom/internal/core"
)

// Under this name, open gives every VM workers.
func TestOnAWorker(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"Export": TestExport, "ValueOf": TestValueOf, "CallsBothWays": TestCallsBothWays, "Exceptions": TestExceptions,
		"RoundTrip": TestErrorsMakeTheRoundTrip, "HostPanic": TestHostPanicReachesTheHost, "Promises": TestPromises,
		"Rug": TestHostFunctionCannotPullTheRug, "Fork": TestFork, "Unusable": TestUnusableValues,
		"Cancel": TestCancelStopsAScript, "ContextErrors": TestContextErrors, "Stopping": TestStoppingInTheMemoryLosesNothing,
	} {
		t.Run(name, test)
	}
}

const largeBudget = 65 << 20

// leaveBehind runs a script whose first allocation after stall() lasts until resume is called.
func leaveBehind(t *testing.T, m *VM, source string) (resume func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	resumed := make(chan struct{})
	give(t, m, "stall", func() {
		m.inner.SetProbe(func() core.Fate {
			cancel()
			<-resumed
			return core.Proceed
		})
	})
	if _, err := m.Eval(ctx, source); !errors.Is(err, context.Canceled) || m.behind == nil {
		t.Fatalf("%s: %v", source, err)
	}
	return func() { close(resumed) }
}

type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) { f(); return len(p), nil }

func TestCancelDoesNotWaitForTheMemory(t *testing.T) {
	for _, next := range []string{"for (;;);", "host()", "print(1)", "throw 1", ""} {
		reached := func() { t.Errorf("%s: the host was called after the call had returned", next) }
		m := open(t, Options{Budget: largeBudget, Stdout: writerFunc(reached)})
		give(t, m, "host", reached)
		o := evaluate(t, m, "var ran = false; ({n: 1})")
		resume := leaveBehind(t, m, "Promise.resolve().then(() => ran = true); stall(); [{}]; "+next)

		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		_, ofEval := m.Eval(ctx, "ran = true")
		_, ofGet := o.Get(ctx, "n")
		_, ofAwait := o.Await(ctx)
		for _, err := range []error{ofEval, ofGet, ofAwait, m.RunJobs(ctx), m.RunImage(ctx)} {
			if !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("%s: while the memory is busy: %v", next, err)
			}
		}
		cancel()
		resume()
		expect(t, m, "0", "0")
		expect(t, m, "ran", "false")
	}
}

func TestMethodsWithNoContextWaitForAWorker(t *testing.T) {
	for name, method := range map[string]func(m *VM, o Value){
		"Close":    func(m *VM, _ Value) { _ = m.Close() },
		"Collect":  func(m *VM, _ Value) { m.Collect() },
		"Stats":    func(m *VM, _ Value) { m.Stats() },
		"Fork":     func(m *VM, _ Value) { _, _ = m.Fork() },
		"Snapshot": func(m *VM, _ Value) { _ = m.WriteHeapSnapshot(io.Discard) },
		"Full":     func(m *VM, _ Value) { _ = m.WriteOutOfMemorySnapshot(io.Discard) },
		"Release":  func(_ *VM, o Value) { o.Release() },
		"String":   func(_ *VM, o Value) { _ = o.String() },
		"WhyAlive": func(_ *VM, o Value) { _, _ = o.WhyAlive() },
	} {
		m := open(t, Options{Budget: largeBudget})
		o := evaluate(t, m, "({})")
		var resumed atomic.Bool
		resume := leaveBehind(t, m, "stall(); [{}]")
		time.AfterFunc(20*time.Millisecond, func() { resumed.Store(true); resume() })
		if method(m, o); !resumed.Load() {
			t.Errorf("%s did not wait", name)
		}
	}
}

// The deadlines fall anywhere: before the worker has begun, in the script, in host functions and between them.
func TestNothingOfTheHostsIsUsedAfterACall(t *testing.T) {
	// The race detector watches these.
	inCall, shared := false, []int{1}
	check := func() {
		if !inCall {
			t.Error("the host was called between calls")
		}
	}
	m := open(t, Options{Budget: largeBudget, Stdout: writerFunc(check)})
	give(t, m, "host", func() []int { check(); return shared })
	f := evaluate(t, m, "list => { for (;;) try { host(list.slice()); print([{}]) } catch {} }")
	allocations := 0
	m.inner.SetProbe(func() core.Fate {
		if allocations++; m.inner.Interrupted() && allocations%2 == 0 {
			time.Sleep(2 * grace)
		}
		return core.Proceed
	})
	for n := range 200 {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(n)*5*time.Microsecond)
		inCall = true
		_, err := f.Call(ctx, shared)
		inCall, shared[0] = false, n
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
	}
}

type marshalFunc func()

func (f marshalFunc) MarshalJSON() ([]byte, error) { f(); return []byte("1"), nil }

func TestCallerStaysWhileItsValuesAreRead(t *testing.T) {
	m := open(t, Options{Budget: largeBudget})
	ctx, cancel := context.WithCancel(t.Context())
	read := false
	_, _ = evaluate(t, m, "x => x").Call(ctx, marshalFunc(func() { cancel(); time.Sleep(5 * grace); read = true }))
	if !read {
		t.Error("the call returned while its argument was in use")
	}
}

func TestHostCodeRunsOnTheCallersGoroutine(t *testing.T) {
	calls := 0
	here := func() {
		if calls++; !strings.Contains(string(debug.Stack()), "testing.tRunner(") {
			t.Errorf("it runs in %s", debug.Stack())
		}
	}
	m := open(t, Options{Budget: largeBudget, Stdout: writerFunc(here)})
	give(t, m, "here", here)
	give(t, m, "relay", func(ctx context.Context, f Value) (Value, error) { return f.Call(ctx) })
	if evaluate(t, m, "here(); print(); relay(here); relay(print)"); calls != 4 {
		t.Errorf("%d calls", calls)
	}
}

func TestGoexitAndPanicsCrossAWorker(t *testing.T) {
	m := open(t, Options{Budget: largeBudget})
	for name, end := range map[string]func(){"Goexit": runtime.Goexit, "panic": func() { panic("panic") }} {
		give(t, m, "end", end)
		for _, call := range []func(){
			func() { _, _ = m.Eval(t.Context(), "try { end() } finally { globalThis.ran = true }") },
			func() { _, _ = m.ValueOf(t.Context(), marshalFunc(end)) },
		} {
			ended := make(chan any)
			go func() {
				var how any = "Goexit"
				defer func() {
					if failure := recover(); failure != nil {
						how = failure
					}
					ended <- how
				}()
				call()
				how = "return"
			}()
			if how := <-ended; how != name {
				t.Errorf("%s became %v", name, how)
			}
			expect(t, m, "'ran' in this", "false")
		}
	}
}
