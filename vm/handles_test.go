package vm

import (
	"context"
	"errors"
	"io/fs"
	"runtime"
	"runtime/debug"
	"strconv"
	"testing"
	"time"

	"github.com/headroom/headroom"
)

func TestDroppedValuesMakeRoom(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	inBothModels(t, func(t *testing.T, model Model) {
		// The objects take many times the budget.
		const rounds = 10000
		m := open(t, Options{Budget: 64 << 10, Model: model})
		kept := evaluate(t, m, "var make = () => Array(20).fill(0); ['kept']")
		for range rounds {
			evaluate(t, m, "make()")
		}
		give(t, m, "look", func(context.Context, Call) (any, error) { return func() {}, nil })
		give(t, m, "fail", func() error { return fs.ErrExist })
		evaluate(t, m, "for (let i = 0; i < "+strconv.Itoa(rounds)+"; i++) { look(make()); try { fail() } catch (e) { if (e instanceof RangeError) throw e } }")
		if kept.String() != "kept" || len(m.lent.items) > rounds/2 {
			t.Errorf("kept %v, with %d loans", kept, len(m.lent.items))
		}
	})
}

func TestHeldValuesCount(t *testing.T) {
	m := open(t, Options{Budget: 64 << 10})
	var held []Value
	for {
		v, err := m.Eval(t.Context(), "Array(1000).fill(0)")
		if err != nil {
			if !errors.Is(err, headroom.ErrOutOfMemory) || len(held) < 5 {
				t.Fatalf("after %d: %v", len(held), err)
			}
			break
		}
		held = append(held, v)
	}
	full := m.Stats()
	for _, v := range held {
		v.Release()
		v.Release()
	}
	if after := m.Stats(); after.Used > full.Used/4 || after.Peak < full.Used || after.Budget != 64<<10 {
		t.Errorf("from %+v to %+v", full, after)
	}
}

func TestManyValuesOfOneObject(t *testing.T) {
	m := open(t, Options{Model: Small})
	var held []Value
	give(t, m, "keep", func(v Value) { held = append(held, v) })
	evaluate(t, m, "for (let i = 0, o = ['alive']; i < 70000; i++) keep(o)")
	for _, v := range held[1:] {
		v.Release()
	}
	if m.Collect(); held[0].String() != "alive" {
		t.Error(held[0])
	}
}

func TestUnusableValues(t *testing.T) {
	m, other, closed := open(t, Options{}), open(t, Options{}), open(t, Options{})
	released, orphan, text := evaluate(t, m, "() => 1"), evaluate(t, closed, "() => 1"), evaluate(t, closed, "'a copy'")
	released.Release()
	if err := errors.Join(closed.Close(), closed.Close()); err != nil {
		t.Fatal(err)
	}
	ctx := t.Context()
	for _, c := range []struct {
		v    Value
		want error
	}{{released, ErrInvalidValue}, {orphan, headroom.ErrClosed}, {closed.Global(), headroom.ErrClosed}} {
		second := func(_ any, err error) error { return err }
		for n, err := range []error{
			second(c.v.Call(ctx)), second(c.v.Invoke(ctx, "call")), second(c.v.Get(ctx, "x")), c.v.Set(ctx, "x", 1),
			second(c.v.Export(ctx)), second(c.v.JSON(ctx)), second(c.v.Await(ctx)),
		} {
			if !errors.Is(err, c.want) {
				t.Errorf("use %d: got %v, want %v", n, err, c.want)
			}
		}
		c.v.Release()
	}
	for _, v := range []Value{released, orphan, evaluate(t, other, "[]")} {
		if err := m.Set(ctx, "x", []any{v}); !errors.Is(err, ErrInvalidValue) {
			t.Error(err)
		}
	}
	if _, err := (Value{}).Call(ctx); !errors.Is(err, ErrInvalidValue) {
		t.Error(err)
	}
	give(t, m, "text", text)
	expect(t, m, "text", "a copy")

	_, evalErr := closed.Eval(ctx, "1")
	_, forkErr := closed.Fork()
	for _, err := range []error{evalErr, forkErr, closed.Wait(ctx)} {
		if !errors.Is(err, headroom.ErrClosed) {
			t.Error(err)
		}
	}
	if closed.Collect(); closed.Stats() != (headroom.Stats{}) {
		t.Error(closed.Stats())
	}
}

// collectUntil runs Go's collector until something has come of it.
func collectUntil(t *testing.T, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if runtime.GC(); time.Since(start) > hang {
			t.Fatal("nothing was cleaned up")
		}
	}
}

func TestGoCollectionReleasesValues(t *testing.T) {
	m := open(t, Options{})
	evaluate(t, m, "new ArrayBuffer(1 << 20)")
	collectUntil(t, func() bool { return m.Stats().Used < 1<<20 })
}

func TestForgottenVMIsClosed(t *testing.T) {
	disposed := make(chan uint32, 1)
	func() {
		m, err := New(Options{})
		if err != nil {
			t.Fatal(err)
		}
		give(t, m, "self", func() Value { return m.Global() })
		// Nothing but closing the memory ends the function.
		m.inner.Dispose = func(id uint32) { disposed <- id }
	}()
	collectUntil(t, func() bool { return len(disposed) > 0 })
}
