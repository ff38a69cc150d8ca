package vm

import (
	"context"
	"fmt"
	"io"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/fsloader"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/program"
)

// A recorder is the loader of a build. It notes the answers of the program's own, so that the
// image can give them again to a later engine.
type recorder struct {
	loader Loader // or nil
	graph  program.Graph
	loaded map[string]bool
}

func (r *recorder) Resolve(ctx context.Context, request ModuleRequest) (name string, err error) {
	if r.loader == nil {
		return "", fsloader.NotFound(modules.Request(request), ": the program has no loader")
	}
	if name, err = r.loader.Resolve(ctx, request); err == nil {
		r.graph.Resolved = append(r.graph.Resolved, program.Resolution{Request: modules.Request(request), Name: name})
	}
	return name, err
}

func (r *recorder) Load(ctx context.Context, name string) (Module, error) {
	module, err := r.loader.Load(ctx, name)
	if err == nil && !r.loaded[name] {
		file := program.File{Name: name, Format: modules.Format(module.Format), Source: module.Source}
		if module.Exports != nil {
			file = program.File{Name: name, Format: modules.Values}
		}
		r.graph.Files, r.loaded[name] = append(r.graph.Files, file), true
	}
	return module, err
}

// A replay is a loader with the answers that a recorder has noted.
type replay struct {
	names map[modules.Request]string
	files map[string]program.File
}

func newReplay(graph program.Graph) *replay {
	r := &replay{map[modules.Request]string{}, map[string]program.File{}}
	for _, resolution := range graph.Resolved {
		r.names[resolution.Request] = resolution.Name
	}
	for _, file := range graph.Files {
		r.files[file.Name] = file
	}
	return r
}

func (r *replay) Resolve(_ context.Context, request ModuleRequest) (string, error) {
	if name, found := r.names[modules.Request(request)]; found {
		return name, nil
	}
	return "", fsloader.NotFound(modules.Request(request), "")
}

func (r *replay) Load(_ context.Context, name string) (Module, error) {
	switch file, found := r.files[name]; {
	case !found:
		return Module{}, fmt.Errorf("the image has no module %s", name)
	case file.Format == modules.Values:
		return Module{Exports: map[string]any{}}, nil
	default:
		return Module{Source: file.Source, Format: ModuleFormat(file.Format)}, nil
	}
}

// gather compiles a program with all the modules that it names, and returns its entry.
func (m *VM) gather(name string, p Program) js.Val {
	return modules.Gather(m.inner, name, p.Source, p.Module, func(r modules.Request, thrown js.Val) {
		if p.Stderr != nil {
			fmt.Fprintf(p.Stderr, "warning: '%s', which %s may ask for, is left out of the image: %s\n", r.Specifier, r.Referrer, m.inner.ErrorHeading(thrown))
		}
	})
}

// preinit runs the entry of a program and its jobs.
func (m *VM) preinit(name string, entry js.Val, console io.Writer) error {
	inner, done := m.inner, js.Undefined
	defer inner.Release(inner.Mark())
	inner.Config.Stdout, inner.Config.On = console, inner.Config.On|js.Console
	if entry.IsObject() {
		inner.Call(entry, inner.Global())
	} else {
		_, done = modules.Run(inner, entry)
	}
	m.drain()
	if reason, ok := control.TakeUnhandled(inner); ok {
		return m.unhandled(reason)
	}
	if done != js.Undefined {
		if status, reason := control.State(inner, done); status == control.Rejected {
			return m.exception(reason)
		} else if status == control.Pending {
			return stalled{name}
		}
	}
	return nil
}
