package vm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/fsloader"
	"github.com/headroom/headroom/vm/internal/js"
)

// Import loads a module with the VM's [Loader], evaluates it unless that has been done, and returns
// its namespace, whose properties are its exports. It waits for a top-level await as [Value.Await]
// does, and so may return an error that matches [ErrPending]. Otherwise it ends as [VM.Eval] does.
//
// A module of the VM's image needs no loader: the specifier is its name.
func (m *VM) Import(ctx context.Context, specifier string) (Value, error) {
	if err := m.RunImage(ctx); err != nil {
		return Value{}, err
	}
	return m.runModule(ctx, specifier, func() js.Val { return modules.Import(m.inner, specifier) })
}

// EvalModule is Import for the source of an ES module. The name is the referrer of its imports,
// and from now on stands for this module.
func (m *VM) EvalModule(ctx context.Context, name, source string) (Value, error) {
	if err := m.RunImage(ctx); err != nil {
		return Value{}, err
	}
	return m.runModule(ctx, name, func() js.Val { return modules.Compile(m.inner, name, source) })
}

// runModule evaluates the module that find returns, to its end, and returns its namespace.
func (m *VM) runModule(ctx context.Context, name string, find func() js.Val) (Value, error) {
	var done Value
	namespace, err := m.task(ctx, func() js.Val {
		namespace, promise := modules.Run(m.inner, find())
		done = m.wrap(promise)
		return namespace
	})
	defer func() { done.Release() }()
	if err == nil {
		_, err = done.Await(ctx)
	}
	if err == nil {
		return namespace, nil
	}
	if namespace.Release(); errors.Is(err, ErrPending) {
		return Value{}, stalled{name}
	}
	return Value{}, err
}

// stalled is ErrPending for a module.
type stalled struct{ name string }

func (e stalled) Error() string {
	return e.name + ": a top-level await is still waiting, and nothing is left that could settle it"
}

func (stalled) Unwrap() error { return ErrPending }

// loaderContext returns the context for a call of the loader.
func (m *VM) loaderContext() context.Context {
	return fsloader.WithLimit(m.inner.Context(), m.inner.Scratch())
}

// checkLoader throws a loader's error, if any, with the code that packages look for.
func (m *VM) checkLoader(err error) {
	if m.inner.PollContexts(); err == nil {
		return
	}
	thrown := m.errorValue(err)
	if e, ok := errors.AsType[*fsloader.Error](err); ok && thrown.IsObject() {
		m.inner.CreateData(thrown, m.inner.NameKey("code"), m.inner.String(e.Code))
	}
	m.inner.Throw(thrown)
}

// Resolve is that of a [modules.Host].
func (d *dispatcher) Resolve(_ *js.VM, request modules.Request) (string, bool) {
	m := (*VM)(d)
	if m.options.Loader == nil {
		return "", false
	}
	var name string
	var err error
	ctx := m.loaderContext()
	m.call(func() { name, err = m.options.Loader.Resolve(ctx, ModuleRequest(request)) })
	m.checkLoader(err)
	return name, true
}

// Load is that of a [modules.Host].
func (d *dispatcher) Load(_ *js.VM, name string) modules.Source {
	m := (*VM)(d)
	if m.options.Loader == nil {
		m.inner.ThrowTypeError("Cannot import '%s': this VM has no loader of modules", name)
	}
	var module Module
	var err error
	ctx := m.loaderContext()
	m.call(func() { module, err = m.options.Loader.Load(ctx, name) })
	if err == nil && module.Format > FormatDetect {
		err = fmt.Errorf("the loader gives %s the format %d, which is none", name, module.Format)
	}
	if m.checkLoader(err); module.Exports == nil {
		return modules.Source{Format: modules.Format(module.Format), Text: module.Source}
	}
	if _, building := m.options.Loader.(*recorder); building {
		return modules.Source{Format: modules.Values}
	}
	return modules.Source{Format: modules.Values, Exports: func(export func(string, js.Val)) {
		for _, key := range slices.Sorted(maps.Keys(module.Exports)) {
			export(key, m.convert(module.Exports[key], key))
		}
	}}
}
