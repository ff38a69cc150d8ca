package vm

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom"
)

func TestWebIsOffUnlessEnabled(t *testing.T) {
	const probe = "[typeof URL, 'atob' in globalThis, Reflect.ownKeys(globalThis).includes('crypto')].join()"
	const on, off = "function,true,true", "undefined,false,false"
	built := func(p Program) Options {
		data, err := Build(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		return Options{Image: openImage(t, data)}
	}
	disabled, enabled := built(Program{Enable: Web}), built(Program{Source: "var URL", Preinit: true})
	disabled.Disable, enabled.Enable = Web, Web
	for name, c := range map[string]struct {
		options Options
		want    string
	}{
		"by default":             {Options{Stdout: io.Discard}, off},
		"enabled":                {Options{Enable: Web}, on},
		"enabled and disabled":   {Options{Enable: Web, Disable: Web}, off},
		"image without":          {built(Program{}), off},
		"image with":             {built(Program{Enable: Web}), on},
		"image with, disabled":   {disabled, off},
		"image without, enabled": {enabled, on},
	} {
		if got, _ := evalOn(t, c.options, probe); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
	if _, err := New(Options{Enable: Clock}); err == nil {
		t.Error("a group that is not optional was enabled")
	}
}

func TestOptionalGroupsTakeNoMemory(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		used := func(options Options) int {
			options.Model = model
			m := open(t, options)
			if _, err := m.Eval(t.Context(), "var written = typeof URL == typeof print"); err != nil {
				t.Fatal(err)
			}
			m.Collect()
			return m.Stats().Used
		}
		if with, without := used(Options{Enable: Web, Stdout: io.Discard}), used(Options{}); with > without {
			t.Errorf("a VM takes %d bytes with the groups, and %d without", with, without)
		}
	})
}

func TestWebObjectsInAnImage(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		data, err := Build(t.Context(), Program{Model: model, Preinit: true, Enable: Web, Source: `
			var url = new URL("http://a/?b=1"), params = url.searchParams, log = [], bytes = new TextEncoder().encode("é");
			var controller = new AbortController(), decoder = new TextDecoder();
			AbortSignal.any([controller.signal]).onabort = e => log.push(e.type);
			decoder.decode(bytes.subarray(0, 1), {stream: true});
			delete globalThis.btoa`})
		if err != nil {
			t.Fatal(err)
		}
		options := Options{Image: openImage(t, data)}
		for range 2 {
			got, _ := evalOn(t, options, `params.append("c", 2); controller.abort();
				[url, log, decoder.decode(structuredClone(bytes, {transfer: [bytes.buffer]}).subarray(1)), bytes.length, typeof btoa].join(" ")`)
			if want := "http://a/?b=1&c=2 abort é 0 undefined"; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	})
}

func TestWebHonoursWhatIsSwitchedOff(t *testing.T) {
	for source, group := range map[string]Group{
		"performance.now()": Clock, "performance.timeOrigin": Clock,
		"crypto.randomUUID()": Random, "crypto.getRandomValues(new Uint8Array(1))": Random,
	} {
		_, err := open(t, Options{Enable: Web, Disable: group}).Eval(t.Context(), source)
		_, atBuild := Build(t.Context(), Program{Source: source, Preinit: true, Enable: Web})
		for _, err := range []error{err, atBuild} {
			if err == nil || !strings.Contains(err.Error(), "switched off") {
				t.Errorf("%s: got %v", source, err)
			}
		}
	}
	if got, _ := evalOn(t, Options{Enable: Web, Disable: Clock}, "new Event('x').timeStamp"); got != "0" {
		t.Errorf("with no clock an event is stamped %s", got)
	}
	if _, err := Build(t.Context(), Program{Source: "if (performance.now() !== 0) throw 1", Preinit: true, FixedClock: true, Enable: Web}); err != nil {
		t.Error(err)
	}
	if _, err := Build(t.Context(), Program{Source: "AbortSignal.timeout(1)", Preinit: true, Enable: Web}); err == nil {
		t.Error("a timer was set at build time")
	}
}

func TestWebStaysInTheBudget(t *testing.T) {
	for source, fits := range map[string]bool{
		"for (const p = new URLSearchParams();;) p.append('a', 'b')":                                                     false,
		"for (const t = new EventTarget();;) t.addEventListener('a', () => {})":                                          false,
		"const s = '%'.repeat(1e5); String(new URLSearchParams(Array(1000).fill([s, s])))":                               false,
		"const s = 'x'.repeat(1e5); console.table(Array(1000).fill({[s]: 1}))":                                           false,
		"const {signal} = new AbortController(); for (let n = 0; n < 2e4; n++) AbortSignal.any([signal])":                true,
		"for (let n = 0; n < 2e4; n++) new URL('http://a/?b=' + n).searchParams.sort()":                                  true,
		"const b = new ArrayBuffer(200e3); structuredClone(b, {transfer: [b]})":                                          true,
		"const {signal} = new AbortController(); for (let n = 0; n < 2e4; n++) signal.onabort = n % 2 ? null : () => {}": true,
	} {
		_, err := open(t, Options{Budget: 256 << 10, Enable: Web, Stdout: io.Discard}).Eval(t.Context(), source)
		if fits && err != nil || !fits && !errors.Is(err, headroom.ErrOutOfMemory) {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

func TestWhatAListenerThrowsIsUncaught(t *testing.T) {
	m := open(t, Options{Enable: Web})
	_, err := m.Eval(t.Context(), `var c = new AbortController(), ran;
		c.signal.addEventListener("abort", () => c.signal.throwIfAborted());
		c.signal.addEventListener("abort", () => ran = true);
		c.abort()`)
	if e, ok := errors.AsType[*Exception](err); !ok || e.Name != "AbortError" || e.Message != "This operation was aborted" {
		t.Errorf("got %v", err)
	}
	if v, err := m.Eval(t.Context(), "ran"); err != nil || !v.Bool() {
		t.Errorf("the second listener has not run: %v", err)
	}
}

func TestRestOfConsole(t *testing.T) {
	times := regexp.MustCompile(`[\d.]+m?s\b`)
	for source, want := range map[string]string{
		"console.group('a'); console.log('b\\nc'); print('d'); console.groupEnd(); console.groupEnd(); console.log('e')": "a\n  b\n  c\nd\ne\n",
		"console.count(); console.count(); console.countReset(); console.count(); console.countReset('%s')":              "default: 1\ndefault: 2\ndefault: 1\nWarning: Count for '%s' does not exist\n",
		"console.assert(1, 'a'); console.assert(0); console.assert(0, '%d!', 1)":                                         "Assertion failed\nAssertion failed: 1!\n",
		"console.time('t'); console.timeLog('t', 1); console.timeEnd('t'); console.timeEnd('t')":                         "t: TIME 1\nt: TIME\nWarning: No such label 't' for console.timeEnd()\n",
		"console.dir({a: {b: {c: {d: 1}}}}, {depth: null}); console.dir([[1]], {depth: 0})":                              "{ a: { b: { c: { d: 1 } } } }\n[ [Array] ]\n",
		"(function f() { console.trace('a') })()":                                                                        "Trace: a\n    at f (<script>:1:25)\n    at <script>:1:38\n",
		"console.log(new URLSearchParams('a=1'), new AbortController())":                                                 "URLSearchParams { 'a' => '1' } AbortController { signal: AbortSignal { aborted: false } }\n",
		"console.table([{b: '漢', 1: [1, 2, 3, 4]}, 5])": `┌─────────┬──────────────────────────────┬──────┬────────┐
│ (index) │ 1                            │ b    │ Values │
├─────────┼──────────────────────────────┼──────┼────────┤
│ 0       │ [ 1, 2, 3, ... 1 more item ] │ '漢' │        │
│ 1       │                              │      │ 5      │
└─────────┴──────────────────────────────┴──────┴────────┘
`,
	} {
		var out strings.Builder
		if _, err := open(t, Options{Enable: Web, Stdout: &out}).Eval(t.Context(), source); err != nil {
			t.Errorf("%s: %v", source, err)
		}
		if got := times.ReplaceAllString(out.String(), "TIME"); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", source, got, want)
		}
	}
}

func TestBuiltInsKeepTheirNames(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		got, _ := evalOn(t, Options{Model: model}, "delete Date.UTC.name; Date.UTC.added = 1; Date.UTC + ' ' + Date.UTC(1970)")
		if want := "function UTC() { [native code] } 0"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestPerformanceFollowsTheHostsClock(t *testing.T) {
	now := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	m := open(t, Options{Enable: Web, Time: TimeFunc(func() time.Time { return now })})
	for _, step := range []struct {
		passes time.Duration
		want   string
	}{{0, "1577836800000 0"}, {time.Minute, "1577836800000 60000"}, {-time.Hour, "1577836800000 60000"}} {
		now = now.Add(step.passes)
		got, err := m.Eval(t.Context(), "performance.timeOrigin + ' ' + Math.floor(performance.now())")
		if err != nil || got.String() != step.want {
			t.Errorf("after %v more: got %v, %v, want %s", step.passes, got, err, step.want)
		}
	}
}
