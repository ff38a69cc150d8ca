package vm

import (
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom"
)

// finish runs a script, its jobs and its timers in a new VM, and returns the global result.
func finish(t *testing.T, model Model, budget int, source string) (string, error) {
	t.Helper()
	m, err := New(Options{Budget: budget, Model: model, Stdout: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if _, err = m.EvalNamed(t.Context(), "main.js", source); err == nil {
		err = m.Wait(t.Context())
	}
	if err != nil {
		return "", err
	}
	if err := m.inner.Check(); err != nil {
		t.Error(err)
	}
	result, err := m.Eval(t.Context(), "globalThis.result")
	return result.String(), err
}

const (
	roomForOne = 96 << 10
	makesBig   = "const big = () => new Uint8Array(56000), later = async () => big(), use = () => {};"
)

func TestDeadValuesMakeRoom(t *testing.T) {
	scripts, err := os.ReadFile("testdata/dead-values.txt")
	if err != nil {
		t.Fatal(err)
	}
	inBothModels(t, func(t *testing.T, model Model) {
		for source := range strings.Lines(string(scripts)) {
			if source[0] == '#' {
				continue
			}
			if _, err := finish(t, model, roomForOne, makesBig+source); err != nil {
				t.Errorf("%s%v", source, err)
			}
		}
	})
}

func TestLiveValuesDoNot(t *testing.T) {
	for _, source := range []string{
		"(function () { const a = big(); big(); use(a) })()",
		"(function () { const a = big(); try { big() } finally { use(a) } })()",
		"(function () { for (let a, n = 0; n < 2; n++) { const b = big(); use(a); a = b } })()",
		"(function () { const a = big(); big(); eval('a') })()",
		"(function () { try { return big() } finally { big() } })()",
		"new (class { a = big(); constructor() { big() } })",
		"const it = (function* (a) { try { yield } catch { use(a) } })(big()); it.next(); big()",
		"const g = (a => () => () => a)(big()); big()",
		"const g = (a => { use(() => a); return () => eval('') })(big()); big()",
		"let all; const g = (function (a, b) { all = arguments; return () => b })(big()); big()",
		"(function () { const a = big(); big(); use(() => a) })()",
		"(async () => { use(await later(),  await later()) })()",
	} {
		if _, err := finish(t, Large, roomForOne, makesBig+source); !errors.Is(err, headroom.ErrOutOfMemory) {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

func TestFinalizationKeepsUp(t *testing.T) {
	for _, c := range []struct {
		before, round string
		each          int
	}{
		{"", "for (let n = 0; n < 100; n++) registry.register({}, n)", 100},
		{"const ballast = new Uint8Array(180000);", "for (let n = 0; n < 100; n++) registry.register({}, n)", 100},
		{"", "for (let n = 0; n < 100; n++) { const o = {}; o.o = o; registry.register(o, n, o) }", 100},
		{"", "registry.register({}, new Uint8Array(100000))", 1},
	} {
		result, err := finish(t, Large, 256<<10, c.before+`let freed = 0; const registry = new FinalizationRegistry(() => freed++);
			(async () => { for (let round = 0; round < 200; round++) { `+c.round+`; await 0; await 0 } result = freed })()`)
		if freed, _ := strconv.Atoi(result); err != nil || freed < 180*c.each {
			t.Errorf("%s %s: %d were finalized, %v", c.before, c.round, freed, err)
		}
	}
}

func TestOutOfMemoryHasPlaceAndStack(t *testing.T) {
	const cart = "let kept; class Cart {\n fill() { for (;;) kept = {kept} }\n load() { return new Uint8Array(6e4) } }\n"
	inBothModels(t, func(t *testing.T, model Model) {
		for source, call := range map[string]string{
			"new Cart().fill()": "at Cart.fill (main.js:2:",
			"(async () => { await 0; new Cart().fill() })()":                                         "at Cart.fill (main.js:2:",
			"async function a() { await 0; new Cart().fill() } (async function b() { await a() })()": "at async b (main.js:4:",
			"function again() { return Promise.resolve().then(again) } again()":                      "(main.js:4:",
			"async function again() { await 0; await again() } again()":                              "(main.js:4:",
		} {
			for budget := 30 << 10; budget < 30<<10+200; budget += 8 {
				_, err := finish(t, model, budget, cart+source)
				e, ok := errors.AsType[*Exception](err)
				if !ok || !errors.Is(err, headroom.ErrOutOfMemory) || e.File != "main.js" || e.Line == 0 || !strings.Contains(e.Stack, call) {
					t.Fatalf("%s in %d bytes: got %#v", source, budget, err)
				}
			}
		}
		for source, want := range map[string]string{
			"try { new Cart().fill() } catch (e) { kept = null; result = e.stack }":                                    "Cart.fill",
			"try { new Cart().load() } catch (e) { try { new Cart().fill() } catch { kept = null } result = e.stack }": "Cart.load",
		} {
			if got, err := finish(t, model, 30<<10, cart+source); !strings.HasPrefix(got, "RangeError: out of memory\n    at "+want) {
				t.Errorf("%s: got %q and %v", source, got, err)
			}
		}
	})
}
