package suite

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/intl"
	"github.com/headroom/headroom/vm/internal/js"
)

// Options say how tests are run.
type Options struct {
	Small bool
	// StepWork, if not 0, is that of a step of an incremental collection at every allocation.
	StepWork int
	// MoveAll collects, and moves every block, at every allocation.
	MoveAll bool
	Budget  int
	Timeout time.Duration // of one run of one test
	Workers int
}

// Result is how a test ended. Err is nil if it passed or was skipped as out of scope.
type Result struct {
	Name    string
	Skipped bool
	Err     error
}

// Run runs the named tests of a suite.
func Run(suite fs.FS, names []string, options Options) ([]Result, error) {
	engine, err := builtins.Engine(options.Small)
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(names))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range max(options.Workers, 1) {
		workers.Go(func() {
			w := &worker{Options: options, suite: suite, engine: engine, warmed: map[string]*js.VM{}}
			for n := next.Add(1) - 1; n < int64(len(names)); n = next.Add(1) - 1 {
				results[n] = w.test(names[n])
			}
			for _, vm := range w.warmed {
				_ = vm.Close()
			}
		})
	}
	workers.Wait()
	return results, nil
}

type worker struct {
	Options
	suite  fs.FS
	engine *js.Engine
	// warmed has a VM to fork for each list of harness files.
	warmed  map[string]*js.VM
	printed []string
}

func (w *worker) test(name string) Result {
	source, err := fs.ReadFile(w.suite, "test/"+name)
	if err != nil {
		return Result{Name: name, Err: err}
	}
	t, err := parseCase(name, string(source))
	if err != nil {
		return Result{Name: name, Err: err}
	}
	if !t.inScope() {
		return Result{Name: name, Skipped: true}
	}
	for _, strict := range t.strictness() {
		if err := w.once(t, strict); err != nil {
			if strict {
				err = fmt.Errorf("strict: %w", err)
			}
			return Result{Name: name, Err: err}
		}
	}
	return Result{Name: name}
}

func (w *worker) once(t *testCase, strict bool) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("panic: %v%s", failure, panicSite())
		}
	}()
	vm, err := w.realm(t.harness())
	if err != nil {
		return fmt.Errorf("harness: %w", err)
	}
	defer func() { err = errors.Join(err, vm.Close()) }()
	if w.StepWork != 0 {
		vm.StepAlways(region.Work(w.StepWork))
	}
	if w.MoveAll {
		vm.SetProbe(func() core.Fate { return core.MoveAll })
	}
	source := t.source
	if strict {
		source = `"use strict";` + source
	}
	w.printed = nil
	run := runScript
	if t.has("module") {
		run = runModule
	}
	return errors.Join(w.judge(t, w.evaluate(vm, t.name, source, run)), Audit(vm))
}

// panicSite returns, while a panic unwinds, the innermost lines of the VM at its origin.
func panicSite() string {
	stack := string(debug.Stack())
	var site []string
	for line := range strings.Lines(stack[max(strings.LastIndex(stack, "\npanic("), 0):]) {
		if _, place, found := strings.Cut(line, "/internal/"); found && line[0] == '\t' && len(site) < 6 {
			site = append(site, " < "+strings.Fields(place)[0])
		}
	}
	return strings.Join(site, "")
}

// Audit drops a VM's roots, and returns an error if its memory is broken or anything has leaked.
func Audit(vm *js.VM) error {
	if err := vm.Check(); err != nil {
		return fmt.Errorf("check: %w", err)
	}
	vm.DropRoots()
	if live := vm.Stats().Live; live != 0 {
		return fmt.Errorf("leak: %d heads", live)
	}
	if err := vm.Check(); err != nil {
		return fmt.Errorf("check with no roots: %w", err)
	}
	return nil
}

// uncaught is an exception that ended a script.
type uncaught struct{ phase, errorType, text string }

func (u *uncaught) Error() string { return u.text }

// evaluate runs a source with runScript or runModule.
func (w *worker) evaluate(vm *js.VM, file, source string, run func(vm *js.VM, file, source string, phase *string)) error {
	ctx, cancel := context.WithTimeoutCause(context.Background(), w.Timeout, errors.New("timeout"))
	defer cancel()
	phase := "parse"
	return vm.Run(ctx, func() { run(vm, file, source, &phase) }, func(thrown js.Val) error {
		u := &uncaught{phase: phase, text: vm.Describe(thrown)}
		if thrown.IsObject() {
			if constructor := vm.Peek(thrown, vm.Key(js.NameConstructor)); vm.IsCallable(constructor) {
				u.errorType = vm.FunctionName(constructor)
			}
			u.text = u.errorType
			if message := vm.Peek(thrown, vm.NameKey("message")); message.IsString() {
				u.text += ": " + vm.GoString(message)
			}
		}
		if fault, ok := vm.LastSyntaxFault(thrown); ok {
			u.text += " at " + fault.String()
		} else if place, ok := vm.ThrownAt(); ok && place.File == file {
			u.text += fmt.Sprintf(" (line %d)", place.Line)
		}
		return u
	})
}

func (w *worker) judge(t *testCase, err error) error {
	if t.errorType != "" {
		if u, ok := errors.AsType[*uncaught](err); ok && u.phase == t.phase && u.errorType == t.errorType {
			return nil
		}
		return errors.Join(fmt.Errorf("no %s in the %s phase", t.errorType, t.phase), err)
	}
	if err != nil || !t.has("async") {
		return err
	}
	err = errors.New("$DONE was not called")
	for _, line := range w.printed {
		if reason, failed := strings.CutPrefix(line, "Test262:AsyncTestFailure:"); failed {
			return errors.New(reason)
		} else if line == "Test262:AsyncTestComplete" {
			err = nil
		}
	}
	return err
}

// realm returns a new VM in which some harness files have run.
func (w *worker) realm(harness []string) (*js.VM, error) {
	key := strings.Join(harness, " ")
	if w.warmed[key] == nil {
		vm, err := js.New(js.Config{Budget: w.Budget, Engine: w.engine, Intl: intl.Code{}})
		if err != nil {
			return nil, err
		}
		if err := w.warm(vm, harness); err != nil {
			return nil, errors.Join(err, vm.Close())
		}
		w.warmed[key] = vm
	}
	fork, err := w.warmed[key].Fork()
	if err == nil {
		fork.Host = w.warmed[key].Host
	}
	return fork, err
}

func (w *worker) warm(vm *js.VM, harness []string) error {
	err := vm.Run(context.Background(), func() { w.defineHost(vm) }, func(thrown js.Val) error {
		return errors.New(vm.ErrorHeading(thrown))
	})
	if err != nil {
		return err
	}
	for _, file := range harness {
		source, err := fs.ReadFile(w.suite, "harness/"+file)
		if err != nil {
			return err
		}
		if err := w.evaluate(vm, file, string(source), runScript); err != nil {
			return err
		}
	}
	return nil
}

// defineHost defines print and $262.
func (w *worker) defineHost(vm *js.VM) {
	var natives host.Natives
	define := func(o js.Val, name string, body func(vm *js.VM, arg js.Val) js.Val) {
		vm.DefineData(o, vm.NameKey(name), host.NewFunction(vm, vm.NewHostData(uint32(len(natives)))), js.Hidden)
		natives = append(natives, func(vm *js.VM, c js.Call) js.Val { return body(vm, c.Arg(0)) })
	}
	define(vm.Global(), "print", func(vm *js.VM, text js.Val) js.Val {
		w.printed = append(w.printed, vm.GoString(vm.ToString(text)))
		return js.Undefined
	})
	o := vm.NewObject()
	vm.DefineData(vm.Global(), vm.NameKey("$262"), o, js.Hidden)
	vm.DefineData(o, vm.NameKey("global"), vm.Global(), js.Hidden)
	define(o, "evalScript", func(vm *js.VM, source js.Val) js.Val {
		return vm.Call(vm.Compile("evalScript", vm.GoString(vm.ToString(source))), vm.Global())
	})
	define(o, "detachArrayBuffer", func(vm *js.VM, buffer js.Val) js.Val {
		vm.SetSlot(vm.This(js.Call{This: buffer}, js.ClassArrayBuffer), js.BufferData, js.Undefined)
		return js.Null
	})
	define(o, "gc", func(vm *js.VM, _ js.Val) js.Val {
		vm.Collect()
		return js.Undefined
	})
	vm.Host = testHost{natives, w.suite}
}
