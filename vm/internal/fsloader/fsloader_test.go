package fsloader

import (
	"errors"
	"io/fs"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/headroom/headroom/vm/internal/builtins/modules"
)

func file(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }

func link(to string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(to), Mode: fs.ModeSymlink} }

func loaderOf(files fs.FS) *Loader {
	return &Loader{FS: files, Provides: func(specifier string) bool { return specifier == "node:path" }}
}

func project(t testing.TB) fstest.MapFS {
	archive, err := txtar.ParseFile("testdata/project.txtar")
	if err != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{}
	for _, f := range archive.Files {
		files[f.Name] = file(string(f.Data))
	}
	return files
}

// check takes lines like those of the project's cases.
func check(t *testing.T, files fs.FS, cases string) {
	t.Helper()
	l := loaderOf(files)
	for line := range strings.Lines(strings.TrimSpace(cases)) {
		fields := strings.Fields(line)
		got, err := l.Resolve(t.Context(), modules.Request{Specifier: fields[1], Referrer: "src/main.js", Require: fields[0] == "require"})
		if err == nil {
			_, _, err = l.Load(t.Context(), got)
		}
		if e, ok := errors.AsType[*Error](err); ok {
			got = e.Code
		}
		if strings.ReplaceAll(got, " ", "%20") != fields[2] {
			t.Errorf("%s %s: got %q (%v), want %s", fields[0], fields[1], got, err, fields[2])
		}
	}
}

func TestResolvesAsNodeDoes(t *testing.T) {
	files := project(t)
	check(t, files, string(files["cases"].Data))
}

func TestStaysInItsRoot(t *testing.T) {
	check(t, fstest.MapFS{
		"a.js": file(""), ".env": file("KEY=1"), "notes.txt": file(""), "pipe.js": {Mode: fs.ModeNamedPipe},
		"src/up.js": link("../../a.js"), "src/absolute.js": link("/a.js"), "src/loop.js": link("loop.js"), "src/env.js": link("../.env"),
		"node_modules/linked": link("../store/linked"), "store/linked/index.js": file(""),
		"node_modules/out/package.json": file(`{"main": "../../../a.js"}`),
	}, `
		import /a.js a.js
		import file:///a.js a.js
		import linked store/linked/index.js
		import ../../a.js ERR_ACCESS_DENIED
		import /../a.js ERR_ACCESS_DENIED
		import ./%2e%2e/%2e%2e/a.js ERR_ACCESS_DENIED
		require ../../a ERR_ACCESS_DENIED
		require out ERR_ACCESS_DENIED
		require linked/../../../a.js ERR_ACCESS_DENIED
		import ./up.js ERR_ACCESS_DENIED
		import ./absolute.js ERR_ACCESS_DENIED
		import ./loop.js ERR_ACCESS_DENIED
		import ./env.js ERR_UNKNOWN_FILE_EXTENSION
		require ../notes.txt ERR_UNKNOWN_FILE_EXTENSION
		import ../notes.txt?.js ERR_MODULE_NOT_FOUND
		import ../pipe.js ERR_MODULE_NOT_FOUND
		import node:fs ERR_MODULE_NOT_FOUND
		require fs MODULE_NOT_FOUND`)
}

func TestBrowserBuildOnlyWhereNodeIsNeeded(t *testing.T) {
	files := fstest.MapFS{
		"package.json":                     file(`{"imports": {"#random": {"node": "crypto", "default": "./random.js"}}}`),
		"random.js":                        file(""),
		"node_modules/legacy/package.json": file(`{"main": "node.js", "browser": {"./node.js": "./browser.js"}}`),
		"node_modules/legacy/node.js":      file("require('fs')"),
		"node_modules/legacy/browser.js":   file(""),
	}
	for name, source := range map[string]string{
		"portable": "typeof Buffer", "provided": "import 'path'", "global": "export const f = () => Buffer.from('')", "deep": "import './inner.js'",
	} {
		folder := "node_modules/" + name
		files[folder+"/package.json"] = file(`{"exports": {"browser": "./browser.js", "default": "./node.js"}}`)
		files[folder+"/node.js"], files[folder+"/browser.js"] = file(source), file("")
		files[folder+"/inner.js"] = file("import './node.js'; import 'node:crypto'")
	}
	check(t, files, `
		import portable node_modules/portable/node.js
		import provided node_modules/provided/node.js
		import global node_modules/global/browser.js
		import deep node_modules/deep/browser.js
		require legacy node_modules/legacy/browser.js
		import #random random.js`)
}

func TestFormats(t *testing.T) {
	l := loaderOf(project(t))
	for name, want := range map[string]modules.Format{
		"src/a.js": modules.ESModule, "src/data.json": modules.JSON, "node_modules/near/index.js": modules.Detect, "node_modules/dual/esm.mjs": modules.ESModule,
	} {
		if got, _, err := l.Load(t.Context(), name); got != want || err != nil {
			t.Errorf("%s: got %d, %v", name, got, err)
		}
	}
}

// Whatever a package.json and a specifier say, what they resolve to is a file in the root.
func FuzzResolve(f *testing.F) {
	files := project(f)
	f.Add(string(files["node_modules/dual/package.json"].Data), "dual/parts/x/y", false)
	f.Add(string(files["package.json"].Data), "#all/a", true)
	f.Add(`{"main": "../near", "browser": "cjs"}`, "dual", true)
	f.Fuzz(func(t *testing.T, manifest, specifier string, require bool) {
		files["node_modules/dual/package.json"] = file(manifest)
		request := modules.Request{Specifier: specifier, Referrer: "node_modules/dual/cjs.js", Require: require}
		name, err := loaderOf(files).Resolve(t.Context(), request)
		if err != nil || name == "node:path" {
			return
		}
		if at := strings.IndexAny(name, "?#"); at >= 0 {
			name = name[:at]
		}
		if files[name] == nil || name != path.Clean(name) {
			t.Fatalf("%q is no file", name)
		}
	})
}
