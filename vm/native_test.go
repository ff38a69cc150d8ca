package vm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/js"
)

// hotSum defines a function that is hot well before heat, an expression, has its value.
const (
	hotSum        = `function sum(n) { let s = 0; for (let i = 0; i < n; i++) s += [i, 1][i & 1]; return s };`
	heat, heatSum = `sum(20000)`, "100000000"
)

// needUsualTiers skips a test of when functions are compiled.
func needUsualTiers(t *testing.T) {
	t.Helper()
	if needNativeCode(t); js.TieringOfTests != js.WhenHot {
		t.Skip("all functions are compiled, or none")
	}
}

func TestOnlyHotFunctionsAreCompiled(t *testing.T) {
	needUsualTiers(t)
	for name, c := range map[string]struct {
		options  Options
		compiles bool
	}{
		"by default":      {Options{}, true},
		"switched off":    {Options{NoNativeCode: true}, false},
		"in the least":    {Options{Budget: 256 << 10}, true},
		"in less":         {Options{Budget: 255 << 10}, false},
		"the small model": {Options{Model: Small}, false},
	} {
		m := open(t, c.options)
		expect(t, m, hotSum+"sum(100)", "2500")
		if own, _ := m.inner.CodeSize(); own != 0 {
			t.Errorf("%s: a short script has %d bytes of machine code", name, own)
		}
		expect(t, m, heat, heatSum)
		if own, _ := m.inner.CodeSize(); own > 0 != c.compiles {
			t.Errorf("%s: a hot loop has %d bytes of machine code", name, own)
		}
	}
}

func TestCodeStaysWithinItsBound(t *testing.T) {
	needUsualTiers(t)
	const budget = 512 << 10
	m := open(t, Options{Budget: budget})
	evaluate(t, m, `var kept = [];
		function add(n) {
			const f = new Function('o', 'let s = 0; for (let i = 0; i < 600; i++) s += o.a + o.b * o.c - o.d[0] + ' + n + '; return s')
			if (kept.push(f) > 300) kept.shift()
			return f({a: 1, b: 2, c: 3, d: [7]})
		}`)
	last, emptied := 0, false
	for n := range 600 {
		expect(t, m, fmt.Sprintf("add(%d)", n), fmt.Sprint(600*n))
		own, _ := m.inner.CodeSize()
		if own > budget/2 {
			t.Fatalf("%d bytes of machine code in a budget of %d", own, budget)
		}
		last, emptied = own, emptied || own < last
	}
	if !emptied {
		t.Error("the code of cold functions never made way")
	}
	if err := audit(m); err != nil {
		t.Error(err)
	}
}

func TestCompiledCodeDoesNotKeepItsFunction(t *testing.T) {
	needUsualTiers(t)
	used := func(options Options) int {
		m := open(t, options)
		expect(t, m, "(() => {"+hotSum+"return "+heat+"})()", heatSum)
		m.Collect()
		return m.Stats().Live
	}
	if compiled, interpreted := used(Options{}), used(Options{NoNativeCode: true}); compiled != interpreted {
		t.Errorf("%d values are alive, and %d with the interpreter alone", compiled, interpreted)
	}
}

// inParallel has each VM run the hot function, and others that it must compile while the rest do.
func inParallel(t *testing.T, vms []*VM) {
	var running sync.WaitGroup
	for _, m := range vms {
		running.Go(func() {
			for n := range 10 {
				if v, err := m.Eval(t.Context(), fmt.Sprintf("for (var i = 0; i < 5000; i++); others[%d](5000) + %s", n, heat)); err != nil || v.String() != "100005000" {
					t.Error(v, err)
				}
			}
		})
	}
	running.Wait()
}

var hotLibrary = hotSum + "var others = [" + strings.Repeat("n => { let i = 0; while (i < n) i++; return i },", 10) + "];"

func TestVMsOfAnImageShareItsCode(t *testing.T) {
	needUsualTiers(t)
	im, err := rom.FromBytes(build(t, Program{Source: hotLibrary, Preinit: true}))
	if err != nil {
		t.Fatal(err)
	}
	first, second := open(t, Options{Image: im}), open(t, Options{Image: im})
	expect(t, first, heat, heatSum)
	_, before := first.inner.CodeSize()
	expect(t, second, heat, heatSum)
	if own, shared := second.inner.CodeSize(); own != 0 || before == 0 || shared != before {
		t.Errorf("the second VM has %d bytes of its own, and the image %d after %d", own, shared, before)
	}
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	inParallel(t, []*VM{second, open(t, Options{Image: im}), open(t, Options{Image: im})})
}

func TestForksShareCode(t *testing.T) {
	needUsualTiers(t)
	parent := open(t, Options{})
	expect(t, parent, hotLibrary+heat, heatSum)
	before, _ := parent.inner.CodeSize()
	vms := []*VM{parent}
	for n := range 3 {
		fork, err := vms[n].Fork()
		if err != nil {
			t.Fatal(err)
		}
		expect(t, fork, heat, heatSum)
		if own, _ := fork.inner.CodeSize(); own != before {
			t.Errorf("a fork has %d bytes of machine code, and its parent %d", own, before)
		}
		vms = append(vms, fork)
	}
	inParallel(t, vms)
	for _, m := range vms {
		expect(t, m, heat, heatSum)
		if err := audit(m); err != nil {
			t.Error(err)
		}
	}
}

// With one processor, the deadline's timer and Go's collector run only if machine code gives way.
func TestCompiledLoopsGiveWay(t *testing.T) {
	needNativeCode(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if err := pprof.StartCPUProfile(io.Discard); err == nil {
		defer pprof.StopCPUProfile()
	}
	for _, source := range []string{
		"for (;;);",
		"let x = 0.5; do x = x * 1.0001 % 7; while (x)",
		"(function f(n) { return n ? f(n - 1) + f(n - 1) : 1 })(60)",
		"for (const a = [1, 2]; ;) for (const v of a) try { continue } finally { a[0] = {} }",
		"[1].forEach(() => { for (;;); })",
	} {
		m := open(t, Options{})
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			for range 3 {
				time.Sleep(20 * time.Millisecond)
				runtime.GC()
			}
			cancel()
		}()
		_, err := m.Eval(ctx, source)
		if own, _ := m.inner.CodeSize(); !errors.Is(err, context.Canceled) || own == 0 && js.TieringOfTests != js.Never {
			t.Errorf("%s: %v, with %d bytes of machine code", source, err, own)
		}
		if err := audit(m); err != nil {
			t.Error(err)
		}
	}
}

func TestLimitsAreTheSameInBothTiers(t *testing.T) {
	needNativeCode(t)
	for _, source := range []string{
		"var depth = 0; function f() { depth++; f() }; try { f() } catch (e) { print(depth, e.stack) }",
		"var depth = 0; function f() { depth++; f.call(null) }; try { f() } catch (e) { print(depth, e.stack) }",
		"var depth = 0, o = {get x() { depth++; return this.x }}; try { o.x } catch (e) { print(e.stack) }",
		"function grow(list) { for (;;) list = {list} }; try { grow(null) } catch (e) { print(e.stack) }; print([...Array(9e4).keys()].length)",
		"function at(a, i) { return a[i].x }; const a = Array(5000).fill({x: 1}); for (let i = 0; ; i++) at(a, i)",
	} {
		want, _ := outputOf(t, source, js.Never, func(*js.VM) {})
		for _, tiering := range [...]js.Tiering{js.WhenHot, js.AtOnce, js.AfterOneLook} {
			if got, _ := outputOf(t, source, tiering, func(*js.VM) {}); got != want || !strings.Contains(got, "<script>:1:") {
				t.Errorf("%v: %s gives\n%s\nand interpreted\n%s", &tiering, source, got, want)
			}
		}
	}
}
