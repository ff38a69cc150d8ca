package fsloader

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/compile"
)

// nodeModules are the modules of node that need no "node:".
const nodeModules = " assert assert/strict async_hooks buffer child_process cluster console constants crypto dgram diagnostics_channel" +
	" dns dns/promises domain events fs fs/promises http http2 https inspector module net os path path/posix path/win32 perf_hooks" +
	" process punycode querystring readline readline/promises repl stream stream/consumers stream/promises stream/web" +
	" string_decoder sys timers timers/promises tls trace_events tty url util util/types v8 vm wasi worker_threads zlib "

func isNodeModule(specifier string) bool {
	return strings.HasPrefix(specifier, "node:") || !strings.Contains(specifier, " ") && strings.Contains(nodeModules, " "+specifier+" ")
}

// builtIn resolves the host's modules, and refuses those of node that neither it nor a package stands in for.
func (r resolution) builtIn(specifier string) (name string, handled bool, err error) {
	if r.Provides(specifier) {
		return specifier, true, nil
	}
	if !isNodeModule(specifier) {
		return "", false, nil
	}
	short, prefixed := strings.CutPrefix(specifier, "node:")
	for _, name := range [...]string{"node:" + short, short} {
		if r.Provides(name) {
			return name, true, nil
		}
	}
	if !prefixed {
		if name, err := r.inPackage(specifier); err == nil {
			return name, true, nil
		}
	}
	return "", true, nodeOnly{r.notFound(": the modules that node has built in are not available")}
}

// nodeOnly marks the error for one of node's own modules.
type nodeOnly struct{ error }

func (e nodeOnly) Unwrap() error { return e.error }

func isNodeOnly(err error) bool {
	_, is := errors.AsType[nodeOnly](err)
	return is
}

// forBestPlatform resolves a bare specifier as node does, unless that gives code which only node
// can run and the package has another build for browsers.
func (r resolution) forBestPlatform() (string, error) {
	name, err := r.bare()
	if err != nil && !isNodeOnly(err) {
		return "", err
	}
	r.platform = "browser"
	if portable, failed := r.bare(); failed == nil && portable != name && (err != nil || r.usesNode(name)) {
		return portable, nil
	}
	return name, cmp.Or(err, r.ctx.Err())
}

// mainFor returns the main field of a package, or what its browser field puts in the place of that.
func (r resolution) mainFor(m *manifest) string {
	if r.platform != "browser" || m.browser == nil {
		return m.main
	}
	for n, key := range m.browser.keys {
		if path.Clean(key) == path.Clean(cmp.Or(m.main, "index.js")) {
			return cmp.Or(m.browser.values[n].text, m.main)
		}
	}
	return cmp.Or(m.browser.text, m.main)
}

// usesNode reports whether a file, or one that it names by a path, uses a module of node's, Buffer or process.
func (r resolution) usesNode(name string) bool {
	if found, known := r.needsNode.Load(name); known {
		return found.(bool)
	}
	found, files, seen := false, []string{name}, map[string]bool{name: true}
	for ; len(files) > 0 && !found; files = files[1:] {
		var requests []modules.Request
		requests, found = r.scan(files[0])
		for _, request := range requests {
			if !isPath(request.Specifier) && !isNodeModule(request.Specifier) {
				continue
			}
			if r.Request, r.folder = request, path.Dir(files[0]); isNodeModule(request.Specifier) {
				_, _, err := r.builtIn(request.Specifier)
				found = found || err != nil
			} else if next, err := r.Resolve(r.ctx, request); err == nil && !seen[next] {
				files, seen[next] = append(files, next), true
			}
		}
	}
	if r.ctx.Err() == nil {
		r.needsNode.Store(name, found)
	}
	return found
}

// scan returns what a file asks for, and whether it reads a global of node's. A fault in it is left for loading to report.
func (r resolution) scan(name string) (requests []modules.Request, readsGlobal bool) {
	format, text, err := r.Load(r.ctx, name)
	if err != nil || format == modules.JSON || r.ctx.Err() != nil {
		return nil, false
	}
	code, err := compile.Source(text, format.Goal(), compile.Options{MaxScratch: limitOf(r.ctx), Interrupt: r.ctx.Err})
	if err != nil {
		return nil, false
	}
	for _, request := range code.Linkage.Requests {
		requests = append(requests, modules.Request{Specifier: request.Specifier, Referrer: name})
	}
	for _, specifier := range code.Linkage.Requires {
		requests = append(requests, modules.Request{Specifier: specifier, Referrer: name, Require: true})
	}
	return requests, readsNodeGlobal(code)
}

func readsNodeGlobal(f *bytecode.Function) bool {
	return slices.ContainsFunc(f.Code, func(i bytecode.Instr) bool {
		return i.Op == bytecode.GetGlobal && i.X == 0 && (f.Constants[i.C].Text == "Buffer" || f.Constants[i.C].Text == "process")
	}) || slices.ContainsFunc(f.Constants, func(c bytecode.Constant) bool { return c.Kind == bytecode.Nested && readsNodeGlobal(c.Function) })
}
