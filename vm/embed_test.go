package vm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
)

// open returns a VM that is audited when the test ends.
func open(t *testing.T, options Options) *VM {
	t.Helper()
	m, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	auditLater(t, m)
	return m
}

func auditLater(t *testing.T, m *VM) {
	t.Cleanup(func() {
		if !m.inner.Closed() {
			if err := audit(m); err != nil {
				t.Error(err)
			}
		}
	})
}

func evaluate(t *testing.T, m *VM, source string) Value {
	t.Helper()
	v, err := m.Eval(t.Context(), source)
	if err != nil {
		t.Fatalf("%.200s: %v", source, err)
	}
	return v
}

func expect(t *testing.T, m *VM, source, want string) {
	t.Helper()
	if got := evaluate(t, m, source).String(); got != want {
		t.Errorf("%s: got %q, want %q", source, got, want)
	}
}

func give(t *testing.T, m *VM, name string, x any) {
	t.Helper()
	if err := m.Set(t.Context(), name, x); err != nil {
		t.Fatal(err)
	}
}

func asException(t *testing.T, err error) *Exception {
	t.Helper()
	e, ok := errors.AsType[*Exception](err)
	if !ok {
		t.Fatalf("got %v, want an exception", err)
	}
	return e
}

func thrownBy(t *testing.T, m *VM, source string) *Exception {
	t.Helper()
	_, err := m.EvalNamed(t.Context(), "a.js", source)
	return asException(t, err)
}

func TestBadOptions(t *testing.T) {
	for _, options := range []Options{{Budget: -1}, {Budget: 10}, {Model: 9}} {
		if _, err := New(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}

func TestValuesAgreeWithScripts(t *testing.T) {
	m := open(t, Options{})
	for _, source := range []string{
		"undefined", "true", "false", "-0", "NaN", "1e21", "-1/0", "''", `'a"\\\n\x01é😀\ud800'`, "Symbol('s')", "[1, [2]]", "({a: 1})", "Math.abs",
	} {
		v := evaluate(t, m, "var v = "+source+"; v")
		text, err := v.JSON(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		give(t, m, "back", v)
		expect(t, m, "[typeof v, String(v), !!v, JSON.stringify(v) ?? 'null', Object.is(v, back)].join('|')",
			fmt.Sprintf("%v|%v|%v|%s|true", v.Kind(), v, v.Bool(), text))
	}
	for source, want := range map[string]string{"'a'": "'a'", "-0": "-0", "5n": "5n", "null": "null", "({a: [1]})": "{ a: [ 1 ] }"} {
		if got := evaluate(t, m, source).Inspect(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := evaluate(t, m, "Object.create(null)").String(); got != "[object]" {
		t.Errorf("an object with no toString is %q", got)
	}
	if evaluate(t, m, "1.5").Float() != 1.5 || !math.IsNaN(evaluate(t, m, "true").Float()) {
		t.Error("Float is wrong")
	}
}

func TestExport(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		m := open(t, Options{Budget: 1 << 20, Model: model})
		got, err := evaluate(t, m, `var s = [1.1]; ({s, t: s, 0: [, null, true], get g() { return 2n },
			d: new Date(5), b: new Uint8Array([1, 2, 3]).subarray(1), p: new Proxy(['x'], {})})`).Export(t.Context())
		want := map[string]any{
			"s": []any{1.1}, "t": []any{1.1}, "0": []any{nil, nil, true}, "g": big.NewInt(2),
			"d": time.UnixMilli(5).UTC(), "b": []byte{2, 3}, "p": []any{"x"},
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, %v", got, err)
		}
		for source, want := range map[string]string{
			"var a = []; a[0] = {a}; a":                               "contains itself",
			"var f = () => ({get x() { return f() }}); f()":           "RangeError",
			"var a = []; a.length = 2 ** 32 - 1; a":                   "out of memory",
			"var a = 1; for (var i = 0; i < 60; i++) a = [a, a]; a":   "out of memory",
			"Array(2000).fill('x'.repeat(20000))":                     "out of memory",
			"({get x() { throw new TypeError('from the getter') } })": "from the getter",
		} {
			if _, err := evaluate(t, m, source).Export(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", source, err, want)
			}
		}
	})
}

type point struct {
	X     int      `json:"x"`
	Tags  []string `json:"tags,omitempty"`
	Quiet bool     `json:"-"`
}

func TestValueOf(t *testing.T) {
	m := open(t, Options{Budget: 1 << 20})
	give(t, m, "v", map[string]any{
		"list": [2]any{uint8(1), nil}, "point": &point{X: 3, Quiet: true}, "raw": json.RawMessage(`{"a":[1]}`), "time": time.UnixMilli(0),
		"bytes": []byte{7}, "__proto__": 1.5, "7": (*point)(nil), "f": strings.ToUpper, "ints": map[int]bool{1: true},
	})
	expect(t, m, "JSON.stringify(v)",
		`{"7":null,"__proto__":1.5,"bytes":{"0":7},"ints":{"1":true},"list":[1,null],"point":{"x":3},"raw":{"a":[1]},"time":"1970-01-01T00:00:00.000Z"}`)
	expect(t, m, "[v.f.name, v.f('a'), v.time instanceof Date, v.bytes instanceof Uint8Array]", "f,A,true,true")

	var back point
	if err := evaluate(t, m, "({x: 4, tags: ['a']})").Decode(t.Context(), &back); err != nil || !reflect.DeepEqual(back, point{X: 4, Tags: []string{"a"}}) {
		t.Errorf("got %v, %v", back, err)
	}
	cycle := map[string]any{}
	cycle["self"] = cycle
	for n, x := range []any{int64(1 << 53), uint64(math.MaxUint64), make(chan int), cycle, json.RawMessage("{"), complex(1, 2), make([]byte, 2<<20)} {
		if _, err := m.ValueOf(t.Context(), x); err == nil {
			t.Errorf("value %d was accepted", n)
		}
	}
}

func TestCallsBothWays(t *testing.T) {
	m := open(t, Options{})
	give(t, m, "twice", func(ctx context.Context, c Call) (any, error) {
		once, err := c.Arg(0).Call(ctx, c.Arg(1))
		if err != nil {
			return nil, err
		}
		return c.Arg(0).Call(ctx, once)
	})
	give(t, m, "sum", func(_ context.Context, p point, more ...float64) float64 {
		for _, f := range more {
			p.X += int(f)
		}
		return float64(p.X)
	})
	give(t, m, "kinds", func(v Value, x any, b []byte, n *big.Int) string {
		return fmt.Sprintf("%v %v %v %v", v.Kind(), x, b, n)
	})
	give(t, m, "nothing", func() {})
	expect(t, m, "[twice(x => x * 3, 2), sum({x: 1}, 2, 3), sum(), typeof nothing()]", "18,6,0,undefined")
	expect(t, m, "kinds(sum, [1], Uint8Array.of(2), 3n)", "function [1] [2] 3")
	if e := thrownBy(t, m, "sum({}, 'a')"); !strings.HasPrefix(e.Message, "argument 2:") {
		t.Error(e)
	}

	counter := evaluate(t, m, "({n: 0, add(k) { return this.n += k }})")
	if err := counter.Set(t.Context(), "n", 5); err != nil {
		t.Fatal(err)
	}
	sum, err := counter.Invoke(t.Context(), "add", 2)
	n, _ := counter.Get(t.Context(), "n")
	if err != nil || sum.Float() != 7 || n.Float() != 7 {
		t.Errorf("got %v and %v, %v", sum, n, err)
	}
	if _, err := counter.Invoke(t.Context(), "n"); asException(t, err).Name != "TypeError" {
		t.Error(err)
	}
}

func TestExceptions(t *testing.T) {
	m := open(t, Options{})
	e := thrownBy(t, m, "function f() {\n  throw new TypeError('no')\n}\nf()")
	if e.Name != "TypeError" || e.Message != "no" || e.File != "a.js" || e.Line != 2 || e.Column == 0 ||
		!strings.Contains(e.Stack, "at f (a.js:2:") || !strings.Contains(e.Stack, "at a.js:4:") || e.Value.Kind() != Object {
		t.Errorf("got %#v", e)
	}
	for source, want := range map[string]string{
		"throw 5": "a.js:1:1: uncaught exception: 5", "throw {a: 1}": "a.js:1:1: uncaught exception: { a: 1 }", "throw new Error": "a.js:1:1: Error",
	} {
		if got := thrownBy(t, m, source).Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for source, incomplete := range map[string]bool{"\nif (1) {": true, "\n`a": true, "\n1 +* 2": false, "\neval('(')": false} {
		if e := thrownBy(t, m, source); e.Name != "SyntaxError" || e.Incomplete != incomplete || e.Line != 2 || e.File != "a.js" {
			t.Errorf("%q: got %v, incomplete %v", source, e, e.Incomplete)
		}
	}
}

func TestErrorsMakeTheRoundTrip(t *testing.T) {
	m := open(t, Options{})
	give(t, m, "read", func() error { return &fs.PathError{Op: "open", Path: "x", Err: fs.ErrNotExist} })
	give(t, m, "relay", func(ctx context.Context, f Value) (Value, error) { return f.Call(ctx) })
	for _, source := range []string{
		"read()", "try { read() } catch (e) { throw e }", "relay(() => relay(read))", "try { read() } catch (cause) { throw new Error('more', {cause}) }",
	} {
		e := thrownBy(t, m, source)
		if path, ok := errors.AsType[*fs.PathError](e); !ok || path.Path != "x" || !errors.Is(e, fs.ErrNotExist) || e.Line != 1 {
			t.Errorf("%s: got %v", source, e)
		}
	}
	expect(t, m, "try { read() } catch (e) { e instanceof Error && e.message }", "open x: file does not exist")
	expect(t, m, "[{}, 'text', undefined].map(v => { try { relay(() => { throw v }) } catch (e) { return e === v } })", "true,true,true")
	if e := thrownBy(t, m, "var loop = new Error('x'); loop.cause = loop; throw loop"); e.Unwrap() != nil {
		t.Error(e.Unwrap())
	}
}

func TestHostPanicReachesTheHost(t *testing.T) {
	m := open(t, Options{})
	give(t, m, "boom", func() { panic("boom") })
	for _, source := range []string{
		"try { [1].map(boom) } catch { caught = true }", "(async () => { await 1; try { boom() } catch { caught = true } })()", "new Promise(boom)",
	} {
		func() {
			defer func() {
				if got := recover(); got != "boom" {
					t.Errorf("%s: recovered %v", source, got)
				}
			}()
			_, _ = m.Eval(t.Context(), source)
		}()
		expect(t, m, "typeof caught", "undefined")
	}
}

func TestPromises(t *testing.T) {
	var out strings.Builder
	m, ctx := open(t, Options{Stdout: &out}), t.Context()
	for source, want := range map[string]string{
		"1": "1", "(async () => 2)()": "2", "new Promise(r => setTimeout(r, 1, 3))": "3", "({then(r) { r(4) }})": "4", "[5]": "5",
	} {
		if v, err := evaluate(t, m, source).Await(ctx); err != nil || v.String() != want {
			t.Errorf("%s: got %v, %v", source, v, err)
		}
	}
	_, err := evaluate(t, m, "(async function f() {\nthrow new RangeError('late') })()").Await(ctx)
	if e := asException(t, err); e.Message != "late" || e.Line != 2 || e.File != "<script>" || e.Unhandled {
		t.Errorf("got %#v", e)
	}

	evaluate(t, m, "var p = Promise.reject(1); Promise.resolve().then(() => p.catch(() => {})); Promise.reject(new Error('lost'))")
	if e := asException(t, m.RunJobs(ctx)); !e.Unhandled || !strings.HasSuffix(e.Error(), "unhandled rejection: Error: lost") {
		t.Error(e)
	}
	evaluate(t, m, "setTimeout(print, 2, 'timer'); Promise.resolve('job').then(print); print('script')")
	if err := m.Wait(ctx); err != nil || out.String() != "script\njob\ntimer\n" {
		t.Errorf("got %q, %v", &out, err)
	}

	for _, failure := range []error{nil, fs.ErrClosed} {
		promise, settle, err := m.NewPromise(ctx)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := promise.Await(ctx); !errors.Is(err, ErrPending) {
			t.Error(err)
		}
		if err := errors.Join(settle(ctx, "first", failure), settle(ctx, "second", nil)); err != nil {
			t.Fatal(err)
		}
		if v, err := promise.Await(ctx); !errors.Is(err, failure) || err == nil && v.String() != "first" {
			t.Errorf("got %v, %v", v, err)
		}
	}
}

func TestHostFunctionCannotPullTheRug(t *testing.T) {
	m := open(t, Options{})
	give(t, m, "meddle", func(ctx context.Context) {
		_, forkErr := m.Fork()
		if m.Close() == nil || m.RunJobs(ctx) == nil || forkErr == nil {
			t.Error("a running VM was closed, forked or made to run jobs")
		}
		expect(t, m, "ran", "false")
		m.Collect()
	})
	expect(t, m, "var ran = false; Promise.resolve().then(() => ran = true); [[1], meddle(), ran]", "1,,false")
	expect(t, m, "ran", "true")
}

func TestFork(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		m := open(t, Options{Model: model})
		give(t, m, "count", func(ctx context.Context, c Call) (any, error) { return c.VM.Eval(ctx, "++n") })
		held := evaluate(t, m, "let n = 10; Array.prototype.mine = 1; [{}]")
		fork, err := m.Fork()
		if err != nil {
			t.Fatal(err)
		}
		auditLater(t, fork)
		expect(t, fork, "[count(), count(), Array.prototype.mine++]", "11,12,1")
		expect(t, m, "[count(), [].mine]", "11,1")
		if err := fork.Set(t.Context(), "x", held); !errors.Is(err, ErrInvalidValue) {
			t.Error(err)
		}
		if err := m.Close(); err != nil {
			t.Fatal(err)
		}
		expect(t, fork, "count()", "13")
	})
}

func TestSwitches(t *testing.T) {
	uses := map[Group][]string{
		Clock: {"Date.now()", "new Date", "Date()"}, Random: {"Math.random()"},
		Eval:     {"eval('1')", "(0, eval)('1')", "Function('')", "(async function* () {}).constructor('')"},
		WeakRefs: {"new WeakRef({})", "new FinalizationRegistry(Object)"},
	}
	for off := range uses {
		m := open(t, Options{Disable: off})
		for group, sources := range uses {
			for _, source := range sources {
				if _, err := m.Eval(t.Context(), source); (err != nil) != (group == off) {
					t.Errorf("%s, with group %d off: %v", source, off, err)
				}
			}
		}
		expect(t, m, "[typeof print, typeof console, typeof setTimeout, new Date(0).getTime()]", "undefined,undefined,undefined,0")
	}
}

// The scripts' harness begins after compiling, and uses none of the host's ways in and out.
func TestEmbeddingSurvivesEachFailure(t *testing.T) {
	const source = `class A { #x = 1n << 70n; static f(v) { return [v.list[1], tag` + "`a${v.point.x}`" + `, /b+/.exec('abbc')[0], 0.1] } }
		var tag = (s, x) => s[0] + x
		async function main(v) { try { v.fail({}) } catch (e) { if (e instanceof RangeError) throw e } await 0; return A.f(v) }
		main`
	exercise := func(m *VM) (any, error) {
		main, err := m.Eval(t.Context(), source)
		if err != nil {
			return nil, err
		}
		v, err := main.Call(t.Context(), map[string]any{
			"list": []any{[]byte{1}, "two words"}, "point": point{X: 3}, "fail": func(any) error { return fs.ErrExist },
		})
		if err == nil {
			v, err = v.Await(t.Context())
		}
		if err != nil {
			return nil, err
		}
		return v.Export(t.Context())
	}
	inBothModels(t, func(t *testing.T, model Model) {
		try := func(name string, probe core.Probe, mayFail bool) {
			m := open(t, Options{Model: model})
			m.inner.SetProbe(probe)
			got, err := exercise(m)
			if mayFail && errors.Is(err, headroom.ErrOutOfMemory) {
				err = nil
			} else if fmt.Sprint(got) != "[two words a3 bb 0.1]" {
				t.Errorf("%s: got %v", name, got)
			}
			if err := errors.Join(err, audit(m)); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		allocations := 0
		try("moved", func() core.Fate { allocations++; return core.MoveAll }, false)
		eachFailure(allocations, func(name string, probe core.Probe) { try(name, probe, true) })
	})
}
