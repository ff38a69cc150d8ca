package vm

import (
	"context"
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/internal/core"
)

const largeBudget = 512 << 20

type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) { f(); return len(p), nil }

type marshalFunc func()

func (f marshalFunc) MarshalJSON() ([]byte, error) { f(); return []byte("1"), nil }

// The context ends in the middle of an allocation, which then takes its time.
func TestStoppedScriptHasAPositionInAnyBudget(t *testing.T) {
	for _, budget := range []int{1 << 20, largeBudget} {
		m := open(t, Options{Budget: budget})
		ctx, cancel := context.WithCancel(t.Context())
		give(t, m, "stall", func() {
			m.inner.SetProbe(func() core.Fate {
				if ctx.Err() == nil {
					cancel()
					time.Sleep(50 * time.Millisecond)
				}
				return core.Proceed
			})
		})
		_, err := m.EvalNamed(ctx, "main.js", "var ran = false; Promise.resolve().then(() => ran = true); stall()\nfor (var list;;) list = [{}]")
		if !errors.Is(err, context.Canceled) || !strings.HasPrefix(err.Error(), "main.js:2:") {
			t.Errorf("in %d bytes: %v", budget, err)
		}
		expect(t, m, "0", "0")
		expect(t, m, "ran", "false") // The job was dropped.
	}
}

func TestStoppedLoopIsNamed(t *testing.T) {
	m := open(t, Options{})
	for _, loop := range []string{"for (;;);", "while (true) {}", "do { n = 1 } while (true)", "for (;;) for (let i = 0; i < 9; i++) continue"} {
		// On a busy machine a short deadline may come before the loop does.
		inLoop, err := false, error(nil)
		for wait := time.Millisecond; wait < time.Second && !inLoop; wait *= 2 {
			ctx, cancel := context.WithTimeout(t.Context(), wait)
			_, err = m.EvalNamed(ctx, "main.js", "(n => { Object()\n"+loop+" })()")
			cancel()
			inLoop = err != nil && strings.HasPrefix(err.Error(), "main.js:2:")
		}
		if !inLoop {
			t.Errorf("%s: %v", loop, err)
		}
	}
}

// The deadlines fall anywhere: before the script has begun, in it, in host functions and between them.
func TestDeadlinesFallAnywhere(t *testing.T) {
	m := open(t, Options{Budget: largeBudget, Stdout: io.Discard})
	give(t, m, "host", func() []int { return []int{1} })
	f := evaluate(t, m, "list => { for (;;) try { host(list.slice()); print([{}]) } catch {} }")
	for n := range 200 {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(n)*5*time.Microsecond)
		_, err := f.Call(ctx, []int{n})
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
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
	if give(t, m, "converted", marshalFunc(here)); calls != 1 {
		t.Errorf("%d calls", calls)
	}
	if evaluate(t, m, "here(); print(); relay(here); relay(print)"); calls != 5 {
		t.Errorf("%d calls", calls)
	}
}

func TestGoexitAndPanicsPassThroughAScript(t *testing.T) {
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
