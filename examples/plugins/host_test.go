package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"
)

var roomy = Limits{Budget: 256 << 10, Body: 1 << 10, Timeout: time.Minute, Parallel: 2}

const unruly = `
let calls = 0;
function handle(what) {
  switch (what) {
    case "count": Array.prototype.seen = ([].seen ?? 0) + 1; return [++calls, [].seen];
    case "later": return Promise.resolve(7);
    case "never": return new Promise(() => {});
    case "reject": return Promise.reject({ secret: 1 });
    case "throw": return what.secret.field;
    case "eval": return eval("1");
    case "cycle": { const o = {}; return o.o = o; }
    case "hoard": for (const all = []; ; ) all.push([all.length]);
    case "spin": for (;;) try { for (;;); } catch {}
    case "spin late": return { toJSON() { for (;;); } };
  }
}`

func open(t *testing.T, source string, limits Limits, log io.Writer) *Host {
	h, err := NewHost(t.Context(), "test.js", source, limits, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func expect(t *testing.T, h *Host, body string, status int, answer string) {
	t.Helper()
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)))
	if w.Code != status || w.Body.String() != answer+"\n" {
		t.Errorf("%.40s: got %d %q, want %d %q", body, w.Code, w.Body, status, answer)
	}
}

func TestQuote(t *testing.T) {
	h := open(t, quote, roomy, io.Discard)
	expect(t, h, `{"items": [{"sku": "cocoa", "count": 2}, {"sku": "tea", "count": 10}]}`, 200,
		`{"lines":[{"sku":"cocoa","cents":1240},{"sku":"tea","cents":4050}],"total":5290}`)
	expect(t, h, `{"items": [{"sku": "gin", "count": 1}]}`, 422, `we do not sell "gin"`)
	expect(t, h, `{"items": [{"sku": "tea"}]}`, 422, "a count is from 1 to 1000")
	expect(t, h, `{"items": [{"sku": "cocoa", "count": 21}]}`, 422, "we are short of cocoa")
	expect(t, h, `null`, 422, "an order needs a list of items")
	expect(t, h, `{"items":`, 400, "the request is not JSON")
	expect(t, h, strings.Repeat(" ", 2000), 413, "the request is too long")
}

func TestLiveRequestAndSlowStock(t *testing.T) {
	const order = `{"items": [{"sku": "tea", "count": 1}]}`
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", strings.NewReader(order))
	r.Header.Set("Customer", "7")
	if open(t, quote, roomy, io.Discard).ServeHTTP(w, r); w.Header().Get("Quote-For") != "7" {
		t.Error(w.Header())
	}
	brief := roomy
	brief.Timeout = 20 * time.Millisecond
	h := open(t, quote, brief, io.Discard)
	h.Stock = func(ctx context.Context, _ string) (int, error) { <-ctx.Done(); return 0, ctx.Err() }
	expect(t, h, order, 504, "the plug-in took too long")
}

func TestFailures(t *testing.T) {
	var log strings.Builder
	h := open(t, unruly, roomy, &log)
	for _, what := range []string{`"throw"`, `"reject"`, `"never"`, `"eval"`, `"cycle"`} {
		expect(t, h, what, 500, "the plug-in failed")
	}
	expect(t, h, `"hoard"`, 507, "the plug-in ran out of memory")
	expect(t, h, `"later"`, 200, "7")
	expect(t, h, `"nothing"`, 200, "null")
	if !strings.Contains(log.String(), "test.js:9:") {
		t.Errorf("the log does not say where the plug-in threw:\n%s", &log)
	}
}

func TestTimeouts(t *testing.T) {
	brief := roomy
	brief.Timeout = 20 * time.Millisecond
	h := open(t, unruly, brief, io.Discard)
	expect(t, h, `"spin"`, 504, "the plug-in took too long")
	expect(t, h, `"spin late"`, 504, "the plug-in took too long")
	if len(h.turns) != 0 {
		t.Fatal("a turn was not given back")
	}
	for range brief.Parallel {
		h.turns <- struct{}{}
	}
	expect(t, h, `"count"`, 503, "all VMs are busy")
}

func TestRequestsShareNothing(t *testing.T) {
	h := open(t, unruly, roomy, io.Discard)
	var group sync.WaitGroup
	for range 20 {
		group.Go(func() { expect(t, h, `"count"`, 200, "[1,1]") })
	}
	group.Wait()
}

func TestBrokenPlugins(t *testing.T) {
	for source, want := range map[string]string{"function (": "SyntaxError", "throw new Error('early')": "early", "var handle = 1": "no function handle"} {
		if _, err := NewHost(t.Context(), "test.js", source, roomy, slog.Default()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", source, err)
		}
	}
}

func TestProgram(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	printed, out := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		err := run(ctx, out, 0)
		out.CloseWithError(err)
		ended <- err
	}()
	var port int
	if _, err := fmt.Fscanf(printed, "listening on http://127.0.0.1:%d/\n", &port); err != nil {
		t.Fatal(err)
	}
	response, err := http.Post(fmt.Sprintf("http://127.0.0.1:%d/", port), "application/json", strings.NewReader(`{"items": [{"sku": "tea", "count": 12}]}`))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || string(answer) != `{"lines":[{"sku":"tea","cents":4860}],"total":4860}`+"\n" || response.Header.Get("Content-Type") != "application/json" {
		t.Errorf("%s: %s, %v", response.Status, answer, err)
	}
	stop()
	if err := <-ended; err != nil {
		t.Error(err)
	}
}
