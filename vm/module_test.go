package vm

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/js"
)

// filesOf takes names, each followed by its text.
func filesOf(pairs ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for ; len(pairs) > 0; pairs = pairs[2:] {
		files[pairs[0]] = &fstest.MapFile{Data: []byte(pairs[1])}
	}
	return files
}

// eachProject calls test with each archive of testdata/modules, whose main.js exports the lines of its file "want".
func eachProject(t *testing.T, test func(t *testing.T, model Model, files fstest.MapFS, want string)) {
	archives, err := filepath.Glob("testdata/modules/*.txtar")
	if err != nil || len(archives) == 0 {
		t.Fatal("no projects:", err)
	}
	for _, archive := range archives {
		files := fstest.MapFS{}
		for _, f := range sure(txtar.ParseFile(archive)).Files {
			files[f.Name] = &fstest.MapFile{Data: f.Data}
		}
		want := strings.ReplaceAll(strings.TrimSpace(string(files["want"].Data)), "\n", ",")
		t.Run(filepath.Base(archive), func(t *testing.T) {
			t.Parallel()
			inBothModels(t, func(t *testing.T, model Model) { test(t, model, files, want) })
		})
	}
}

// importMain returns the default export of main.js as a string, under a probe that may be nil.
func importMain(t *testing.T, options Options, probe core.Probe) (got string, handed bool, err error) {
	t.Helper()
	options.Budget = 1 << 20
	m := sure(New(options))
	m.inner.SetProbe(probe)
	m.inner.Handed = func(thrown js.Val) { handed = handed || m.inner.IsOutOfMemory(thrown) }
	namespace, err := m.Import(t.Context(), "main.js")
	if m.inner.SetProbe(nil); err == nil {
		got = sure(namespace.Get(t.Context(), "default")).String()
	}
	if damage := audit(m); damage != nil {
		t.Fatal(damage)
	}
	return got, handed, err
}

// survivesAnyMemory imports main.js plainly, with every block moving, and with each allocation failing.
func survivesAnyMemory(t *testing.T, options Options, want string) {
	allocations := 0
	for _, probe := range []core.Probe{nil, func() core.Fate { return core.MoveAll }, func() core.Fate { allocations++; return core.Proceed }} {
		if got, _, err := importMain(t, options, probe); got != want || err != nil {
			t.Fatalf("got  %s\nwant %s\n%v", got, want, err)
		}
	}
	eachFailure(allocations, func(name string, probe core.Probe) {
		if got, handed, err := importMain(t, options, probe); got != want && !handed && !errors.Is(err, headroom.ErrOutOfMemory) {
			t.Fatalf("%s: got %s, %v", name, got, err)
		}
	})
}

func TestModules(t *testing.T) {
	eachProject(t, func(t *testing.T, model Model, files fstest.MapFS, want string) {
		survivesAnyMemory(t, Options{Model: model, Loader: NewFSLoader(files, nil)}, want)
	})
}

func TestImagesOfModules(t *testing.T) {
	eachProject(t, func(t *testing.T, model Model, files fstest.MapFS, want string) {
		for _, preinit := range []bool{false, true} {
			p := Program{Name: "main.js", Source: string(files["main.js"].Data), Module: true, Model: model, Preinit: preinit, Loader: NewFSLoader(files, nil)}
			data := build(t, p)
			if !bytes.Equal(data, build(t, p)) {
				t.Error("two builds differ")
			}
			survivesAnyMemory(t, Options{Image: openImage(t, data)}, want)

			foreign := bytes.Clone(data)
			foreign[bytes.Index(data, []byte(builtins.Fingerprint))] ^= 1
			im := openImage(t, reseal(foreign))
			if got, _, err := importMain(t, Options{Image: im}, nil); got != want || err != nil {
				t.Errorf("built again: %s, %v", got, err)
			}
			if rebuilt := sure((*image.Image)(im).Prepared(nil)); rebuilt.Info().ID != (*image.Image)(openImage(t, data)).Info().ID {
				t.Error("building it again gives another image")
			}
		}
	})
}

func TestNoLoader(t *testing.T) {
	m := open(t, Options{})
	_, err := m.EvalModule(t.Context(), "main.js", "\nimport './a.js'")
	if e := asException(t, err); e.Line != 2 || !strings.Contains(e.Message, "no loader") {
		t.Error(e)
	}
	if _, err := evaluate(t, m, "import('a')").Await(t.Context()); !strings.Contains(asException(t, err).Message, "no loader") {
		t.Error(err)
	}
}

func TestModulesOfGoValues(t *testing.T) {
	loader := NewFSLoader(filesOf("user.cjs", "exports.sum = require('host').add(1, 2) + require('settings').n"), map[string]Module{
		"host":     {Exports: map[string]any{"add": func(a, b int) int { return a + b }}},
		"settings": {Exports: map[string]any{"default": map[string]int{"n": 10}}},
	})
	const source = "import {add} from 'host'; import settings from 'settings'; import {sum} from './user.cjs'; globalThis.result = add(sum, settings.n)"
	m := open(t, Options{Loader: loader})
	fork := sure(m.Fork())
	auditLater(t, fork)
	sure(fork.EvalModule(t.Context(), "main.js", source))
	expect(t, fork, "result", "23")

	p := Program{Name: "main.js", Source: source, Module: true, Loader: loader}
	provided := NewFSLoader(nil, map[string]Module{
		"host": {Exports: map[string]any{"add": func(a, b int) int { return a * b }}}, "settings": {Source: "export default {n: 5}; export const n = 1"},
	})
	expect(t, open(t, Options{Image: openImage(t, build(t, p)), Loader: provided}), "result", "15")
	p.Preinit = true
	if _, err := Build(t.Context(), p); err == nil || !strings.Contains(err.Error(), "'host' at build time") {
		t.Error(err)
	}
}

func TestErrorsOfModules(t *testing.T) {
	files := filesOf("a.mjs", "export let a", "bad.mjs", "\n\nlet = ;", "a.json", "{}", "bad.json", "{\n,}", "throws.mjs", "\nthrow 1", "a.cjs", "")
	for source, want := range map[string]string{
		"\nimport {b} from './a.mjs'":                 "main.js:2:9: SyntaxError: The module './a.mjs' has no export named 'b'",
		"import {b} from './a.cjs'":                   "main.js:1:9: SyntaxError: The CommonJS module './a.cjs' shows no export",
		"import './a'":                                "main.js:1:8: Error: Cannot find module './a' from main.js: an import names the whole file, which is a.mjs",
		"import './bad.mjs'":                          "bad.mjs:3:1: SyntaxError",
		"import './throws.mjs'":                       "throws.mjs:2:1: uncaught exception: 1",
		"import './a.json'":                           "main.js:1:8: TypeError: 'a.json' is JSON",
		"import './a.mjs' with {type: 'json'}":        "main.js:1:8: TypeError: 'a.mjs' is imported with",
		"import './bad.json' with {type: 'json'}":     "main.js:1:8: SyntaxError: bad.json: Unexpected ','",
		"await 0\nnull.a":                             "main.js:2:6: TypeError",
		"await new Promise(() => {})":                 "main.js: a top-level await is still waiting",
		"await new Promise(f => setTimeout(f))\nnone": "main.js:2:1: ReferenceError",
	} {
		m := open(t, Options{Loader: NewFSLoader(files, nil), Stdout: io.Discard})
		_, err := m.EvalModule(t.Context(), "main.js", source)
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v", source, err)
		}
		if errors.Is(err, fs.ErrNotExist) != strings.Contains(want, "Cannot find") || errors.Is(err, ErrPending) != strings.Contains(want, "waiting") {
			t.Errorf("%s: %v is of the wrong kind", source, err)
		}
	}
}

// Short of memory, the VM clears the variables that no code reads. Linking reads them too.
func TestAnUnusedImportIsCheckedWhenMemoryIsShort(t *testing.T) {
	m := open(t, Options{Loader: NewFSLoader(filesOf("a.mjs", "import {none} from './b.mjs'", "b.mjs", "export {}"), nil)})
	m.inner.SetProbe(func() core.Fate { return core.MoveAll })
	if _, err := m.EvalModule(t.Context(), "main.js", "import './a.mjs'"); err == nil || !strings.Contains(err.Error(), "no export named 'none'") {
		t.Errorf("got %v", err)
	}
}

func TestStoppedModuleIsNotUsed(t *testing.T) {
	m := open(t, Options{Loader: NewFSLoader(filesOf("a.mjs", "export let a = 1; stop(); for (;;);"), nil)})
	ctx, cancel := context.WithCancel(t.Context())
	give(t, m, "stop", cancel)
	if _, err := m.Import(ctx, "a.mjs"); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if _, err := m.Import(t.Context(), "a.mjs"); !strings.Contains(asException(t, err).Message, "was stopped") {
		t.Error(err)
	}
}

// chain is a loader of a chain of modules, whose names are their numbers.
type chain struct{ last int }

func (chain) Resolve(_ context.Context, r ModuleRequest) (string, error) { return r.Specifier, nil }

func (e chain) Load(_ context.Context, name string) (Module, error) {
	var n int
	if _, err := fmt.Sscan(name, &n); err != nil || n == e.last {
		return Module{Source: "export default 1"}, err
	}
	return Module{Source: fmt.Sprintf("import n from '%d'; export default n + 1", n+1)}, nil
}

func TestGraphsAreBounded(t *testing.T) {
	if _, err := open(t, Options{Budget: 256 << 10, Loader: chain{-1}}).Import(t.Context(), "0"); !errors.Is(err, headroom.ErrOutOfMemory) {
		t.Errorf("an endless graph: %v", err)
	}
	if _, err := open(t, Options{Loader: chain{4000}}).Import(t.Context(), "0"); asException(t, err).Name != "RangeError" {
		t.Errorf("a deep graph: %v", err)
	}
	namespace := sure(open(t, Options{Loader: chain{2000}}).Import(t.Context(), "1"))
	if got := sure(namespace.Get(t.Context(), "default")).String(); got != "2000" {
		t.Error(got)
	}
	huge := NewFSLoader(filesOf("a.js", strings.Repeat(" ", 5<<20)), nil)
	if _, err := open(t, Options{Budget: 1 << 20, Loader: huge}).Import(t.Context(), "a.js"); err == nil || !strings.Contains(err.Error(), "too long") {
		t.Errorf("a huge file: %v", err)
	}
}

func TestSourceMaps(t *testing.T) {
	const code = "function f() { null.a }\nf()\n//# sourceMappingURL="
	const sourceMap = `{"version": 3, "sources": ["../src/f.ts", "../src/main.ts"], "mappings": "AASE;ACWF"}`
	inline := code + "data:application/json;base64," + base64.StdEncoding.EncodeToString([]byte(sourceMap))
	loader := NewFSLoader(filesOf("dist/a.js", code+"a.js.map", "dist/a.js.map", sourceMap), nil)
	inBothModels(t, func(t *testing.T, model Model) {
		_, script := open(t, Options{Model: model}).EvalNamed(t.Context(), "dist/a.js", inline)
		_, module := open(t, Options{Model: model, Loader: loader}).Import(t.Context(), "dist/a.js")
		im := openImage(t, build(t, Program{Source: "import './dist/a.js'", Module: true, Model: model, Loader: loader}))
		for _, err := range []error{script, module, open(t, Options{Image: im}).RunImage(t.Context())} {
			if e := asException(t, err); e.File != "src/f.ts" || e.Line != 10 || e.Column != 3 || !strings.Contains(e.Stack, "src/main.ts:21:1") {
				t.Errorf("got %v\n%s", e, e.Stack)
			}
		}
	})
}

func TestConsoleAtBuildTime(t *testing.T) {
	var log strings.Builder
	source := "const logger = console; console.log('building', 1); () => import('./absent.js')"
	im := openImage(t, build(t, Program{Source: source, Preinit: true, Stderr: &log}))
	if got := log.String(); !strings.HasPrefix(got, "warning: './absent.js'") || !strings.HasSuffix(got, "\nbuilding 1\n") {
		t.Errorf("got %q", got)
	}
	expect(t, open(t, Options{Image: im}), "logger.log('nowhere'), typeof console", "undefined")
}
