package vm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom"
)

// greedy are the bodies of functions that want more than any budget.
var greedy = map[string]string{
	"repeat":     "'x'.repeat(1e12)",
	"pad":        "''.padEnd(2 ** 40)",
	"doubling":   "for (let s = 'é';;) s += s",
	"push":       "for (let a = [];;) a.push({})",
	"list":       "for (let l;;) l = {l}",
	"keys":       "for (let o = {}, i = 0;; i++) o['key' + i] = i",
	"map":        "for (let m = new Map, i = 0;; i++) m.set(i, i + 0.5)",
	"fill":       "Array(1e9).fill(0)",
	"join":       "Array(2 ** 32 - 1).join('ab')",
	"buffer":     "new ArrayBuffer(2 ** 30)",
	"resize":     "for (let b = new ArrayBuffer(0, {maxByteLength: 2 ** 32});;) b.resize(b.byteLength + 999)",
	"transfer":   "new ArrayBuffer(1).transfer(2 ** 40)",
	"chunks":     "Iterator.from({next: () => ({})}).chunks(2 ** 32 - 1).next()",
	"disposable": "for (const s = new DisposableStack;;) s.defer(Object)",
	"spread":     "[...(function* () { for (;;) yield 1 })()]",
	"json":       "let a = 1; for (let i = 0; i < 60; i++) a = [a, a]; JSON.stringify(a)",
	"replace":    "for (let s = 'aaaa';;) s = s.replace(/a/g, s)",
	"replaceAll": "for (let s = 'aaaa';;) s = s.replaceAll('', s)",
	"closures":   "for (let f;;) { const g = f; f = () => g }",
	"code":       "for (let a = [];;) a.push(Function('return ' + a.length))",
	"source":     "for (let s = '1';;) eval(s += ',' + s)",
	"reactions":  "for (let p = new Promise(() => {});;) p.then()",
	"arguments":  "for (let s = 'x'.repeat(30000), a = [s];; a = a.concat(a)) take(...a)",
}

func TestBudgetHolds(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		for name, body := range greedy {
			t.Run(name, func(t *testing.T) {
				const budget = 256 << 10
				m := open(t, Options{Budget: budget, Model: model})
				give(t, m, "take", func(...Value) {})
				evaluate(t, m, "function grow() {"+body+"}")
				for _, source := range []string{"grow()", "try { grow() } catch (e) { throw e }"} {
					if e := thrownBy(t, m, source); !errors.Is(e, headroom.ErrOutOfMemory) || e.Name != "RangeError" || e.Line == 0 {
						t.Errorf("%s: %v", source, e)
					}
				}
				expect(t, m, "try { grow() } catch (e) { e instanceof RangeError }", "true")
				if stats := m.Stats(); stats.Peak > budget {
					t.Errorf("%+v", stats)
				}
			})
		}
	})
}

func TestOtherRangeErrorsAreNotOutOfMemory(t *testing.T) {
	if e := thrownBy(t, open(t, Options{}), "throw new RangeError('out of memory')"); errors.Is(e, headroom.ErrOutOfMemory) {
		t.Error(e)
	}
}

func TestDeepRecursionIsAnError(t *testing.T) {
	// Go ends the process if a stack outgrows this.
	defer debug.SetMaxStack(debug.SetMaxStack(32 << 20))
	const prelude = `var deep = 50000, nest = (a, b, c = '') => a.repeat(deep) + b + c.repeat(deep)
		var wrap = (v, f) => { for (let i = 0; i < deep; i++) v = f(v); return v };`
	for name, source := range map[string]string{
		"calls":        "(function f() { f() })()",
		"new":          "(function F() { new F })()",
		"getter":       "({get x() { return this.x }}).x",
		"toString":     "`${{toString() { return `${this}` }}}`",
		"callback":     "(function f() { [1].map(f) })()",
		"sort":         "(function f() { [1, 2].sort(f) })()",
		"replacer":     "(function f() { 'a'.replace(/a/, f) })()",
		"generator":    "(function* g() { yield* g() })().next()",
		"eval":         "var s = 'eval(s)'; eval(s)",
		"host":         "(function f() { relay(f) })()",
		"proxy get":    "wrap({}, v => new Proxy(v, {})).x",
		"proxy keys":   "Object.keys(wrap({}, v => new Proxy(v, {})))",
		"proxy call":   "wrap(() => {}, v => new Proxy(v, {}))()",
		"proxy cycle":  "var o = {}; Object.setPrototypeOf(o, new Proxy(o, {})); o.x",
		"bound":        "wrap(() => {}, f => { f = f.bind(); delete f.name; return f })()",
		"helper":       "wrap([1].values(), v => v.drop(0)).next()",
		"helper close": "wrap([1].values(), v => v.drop(0)).return()",
		"zip":          "wrap([1].values(), v => Iterator.zip([v])).next()",
		"wrapper":      "wrap([1].values(), v => Iterator.from({next: Reflect.apply.bind(null, v.next, v, [])})).next()",
		"flat":         "var a = []; a[0] = a; a.flat(Infinity)",
		"join":         "String(wrap([], v => [v]))",
		"stringify":    "JSON.stringify(wrap([], v => [v]))",
		"parse":        "JSON.parse(nest('[', '', ']'))",
		"reviver":      "JSON.parse('[1, 2]', function () { this[1] = [1, 2] })",
		"regexp":       "RegExp(nest('(?:', 'a', ')'))",
		"parentheses":  "eval(nest('(', '1', ')'))",
		"blocks":       "eval(nest('{', '', '}'))",
		"arrows":       "eval(nest('x=>', '1'))",
		"unary":        "eval(nest('!', '1'))",
		"patterns":     "eval('var ' + nest('[', 'a', ']') + '= 1')",
	} {
		t.Run(name, func(t *testing.T) {
			m := open(t, Options{Budget: 16 << 20})
			give(t, m, "relay", func(ctx context.Context, f Value) (Value, error) { return f.Call(ctx) })
			evaluate(t, m, prelude)
			if e := thrownBy(t, m, source); e.Name != "RangeError" && e.Name != "SyntaxError" {
				t.Error(e)
			}
		})
	}
}

// endless are scripts that would run for years.
var endless = map[string]string{
	"loop":        "for (;;);",
	"calls":       "(function f(n) { if (n) f(n - 1), f(n - 1) })(99)",
	"regexp":      `/(a*)*\1b/.test('a'.repeat(99))`,
	"sort":        "for (const a = Array.from({length: 2e5}, (_, i) => i * 7919 % 100003);;) a.slice().sort()",
	"typed sort":  "for (const a = Float64Array.from({length: 1e6}, Math.random);;) a.slice().sort()",
	"bigint":      "for (const n = 3n ** 300000n;;) BigInt(String(n * n / (n + 1n)))",
	"sparse":      "for (;;) Array.prototype.includes.call({length: 2 ** 53 - 1}, 1)",
	"sparse each": "for (const a = Array(2 ** 32 - 1);;) a.forEach(Object)",
	"reverse":     "for (;;) Array.prototype.reverse.call({length: 2 ** 53 - 1})",
	"search":      "for (const s = 'a'.repeat(4e6), t = 'a'.repeat(1e6) + 'b';;) s.lastIndexOf(t), s.indexOf(t)",
	"drop":        "Iterator.from({next: Object}).drop(Infinity).next()",
	"flatMap":     "Iterator.from({next: Object}).flatMap(Array.of).filter(Array.isArray).next()",
	"set keys":    "new Set().union({size: 1, has: Object, keys: () => ({next: Object})})",
	"instanceof":  "for (const p = new Proxy({}, {getPrototypeOf: () => p});;) p instanceof Array",
	"jobs":        "(function f() { Promise.resolve().then(f) })()",
	"await":       "(async () => { for (;;) await 0 })().catch(() => caught = true)",
	"timer":       "var timer = setTimeout(() => {}, 2e9)",
	"host waits":  "block()",
	"host calls":  "swallow(() => { for (;;); }); caught = true",
}

func TestCancelStopsAScript(t *testing.T) {
	for name, source := range endless {
		t.Run(name, func(t *testing.T) {
			m := open(t, Options{Stdout: io.Discard})
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			cancelled := make(chan time.Time, 1)
			give(t, m, "block", func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() })
			give(t, m, "swallow", func(ctx context.Context, f Value) { _, _ = f.Call(context.WithoutCancel(ctx)) })
			give(t, m, "begin", func() { time.AfterFunc(100*time.Millisecond, func() { cancelled <- time.Now(); cancel() }) })
			_, err := m.Eval(ctx, fmt.Sprintf("var caught = false, ended = false; try { begin(); %s; ended = true } catch { caught = true } finally { caught ||= !ended }", source))
			if err == nil {
				err = m.Wait(ctx)
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			t.Logf("stopped after %v", time.Since(<-cancelled))
			expect(t, m, "caught", "false")
		})
	}
}

func TestContextErrors(t *testing.T) {
	m, cause := open(t, Options{}), errors.New("too slow")
	ctx, cancel := context.WithTimeoutCause(t.Context(), time.Millisecond, cause)
	defer cancel()
	for _, source := range []string{"for (;;);", "var ran"} {
		if _, err := m.Eval(ctx, source); !errors.Is(err, context.DeadlineExceeded) || !errors.Is(err, cause) {
			t.Error(err)
		}
	}
	expect(t, m, "'ran' in this", "false")

	// A host function's own deadline stops only what it has called.
	give(t, m, "briefly", func(ctx context.Context, f Value) bool {
		ctx, cancel := context.WithTimeout(ctx, time.Millisecond)
		defer cancel()
		_, err := f.Call(ctx)
		return errors.Is(err, context.DeadlineExceeded)
	})
	expect(t, m, "var e = briefly(() => { for (;;); }); for (let i = 0; i < 9; i++); e", "true")
}

func TestUnsupportedSyntaxSaysSo(t *testing.T) {
	m := open(t, Options{})
	for _, source := range []string{"import a from 'a'", "export default 1", "import.meta"} {
		if e := thrownBy(t, m, source); e.Name != "SyntaxError" || !strings.Contains(strings.ToLower(e.Message), "module") {
			t.Error(e)
		}
	}
}
