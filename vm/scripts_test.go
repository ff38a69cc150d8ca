package vm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/intl"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/suite"
)

// hang is how long a test waits before it decides that a script will never end.
const hang = 2 * time.Minute

func inBothModels(t *testing.T, test func(t *testing.T, model Model)) {
	t.Helper()
	t.Run("large", func(t *testing.T) { test(t, Large) })
	t.Run("small", func(t *testing.T) { test(t, Small) })
}

// audit closes m, and returns an error unless it still worked, was whole and had leaked nothing.
func audit(m *VM) error {
	defer m.Close()
	if m.inner.Closed() {
		return headroom.ErrClosed
	}
	m.inner.SetProbe(nil)
	m.inner.DropJobs()
	if v, err := m.Eval(context.Background(), "({a: [6]}).a[0] * 7 + ' works'"); err != nil || v.String() != "42 works" {
		return errors.Join(fmt.Errorf("afterwards the VM gives %v", v), err)
	}
	return auditMemory(m)
}

// auditMemory is audit for a VM whose script may have changed anything.
func auditMemory(m *VM) error {
	defer m.Close()
	m.inner.SetProbe(nil)
	m.dropCaches()
	m.endWhere(held, func(*hold) bool { return true })
	if err := suite.Audit(m.inner); err != nil {
		return err
	}
	if lost := len(m.lent.items) - len(m.lent.free); lost != 0 {
		return fmt.Errorf("%d Go functions and errors are still lent", lost)
	}
	return nil
}

// A trial is one run of a script, with natives for its assertions, so that all allocations are the script's.
type trial struct {
	failures []string
	done     bool
	// handed is set once the script itself has caught the out-of-memory error, or had a promise rejected with it.
	handed bool
}

var assertionNames = [...]string{"assert", "same", "throws", "done"}

// fail throws too, but a script cannot hide the failure by catching that.
func (r *trial) fail(vm *js.VM, format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprint(vm.Trace(2), " ", fmt.Sprintf(format, args...)))
	vm.Throw(js.False)
}

func (r *trial) assert(vm *js.VM, c js.Call) js.Val {
	if !vm.Truthy(c.Arg(0)) {
		r.fail(vm, "assertion failed: %s", vm.Describe(c.Arg(1)))
	}
	return js.Undefined
}

func (r *trial) same(vm *js.VM, c js.Call) js.Val {
	got, want := c.Arg(0), c.Arg(1)
	if vm.IsArray(got) && vm.IsArray(want) {
		if vm.LengthOf(got) != vm.LengthOf(want) {
			r.fail(vm, "got %d elements, want %d", vm.LengthOf(got), vm.LengthOf(want))
		}
		for n := range vm.LengthOf(want) {
			r.same(vm, js.Call{Args: []js.Val{vm.GetIndex(got, n), vm.GetIndex(want, n)}})
		}
	} else if !vm.SameValue(got, want) {
		r.fail(vm, "got %s, want %s", vm.Describe(got), vm.Describe(want))
	}
	return js.Undefined
}

// throws lets an injected out-of-memory error through, though that is a RangeError.
func (r *trial) throws(injected *bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		thrown, threw := vm.Try(func() { vm.Call(c.Arg(1), js.Undefined) })
		switch {
		case !threw:
			r.fail(vm, "nothing was thrown")
		case *injected && vm.IsOutOfMemory(thrown):
			vm.Throw(thrown)
		case !vm.InstanceOf(thrown, c.Arg(0)):
			r.fail(vm, "got %s %s, want a %s", vm.Describe(thrown), vm.ErrorHeading(thrown), vm.FunctionName(c.Arg(0)))
		}
		return thrown
	}
}

func (r *trial) finish(*js.VM, js.Call) js.Val {
	r.done = true
	return js.Undefined
}

// A script is a file of testdata, compiled in a VM that each trial forks.
type script struct {
	// stepWork, if not 0, is that of a step of the collector at every allocation.
	stepWork region.Work
	tiering  js.Tiering
	base     *VM
	entry    js.Val
	async    bool
}

func loadScript(t *testing.T, model Model, file string, probe core.Probe) *script {
	t.Helper()
	source, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	m, err := New(Options{Budget: 1 << 20, Model: model, Stdout: io.Discard, Enable: Web, Intl: intl.Code{}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = m.Close() })
	s := &script{base: m, async: strings.HasPrefix(string(source), "// async")}
	m.inner.Dispose = nil
	s.entry, err = run(t.Context(), m, func() js.Val {
		for id, name := range assertionNames {
			m.inner.DefineData(m.inner.Global(), m.key(name), host.NewFunction(m.inner, m.inner.NewHostData(uint32(id))), js.Hidden)
		}
		m.inner.SetProbe(probe)
		entry := m.inner.Compile(file, string(source))
		m.inner.SetProbe(nil)
		m.inner.Hold(entry)
		return entry
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// try runs the script under a probe, and returns how it ended and what was wrong with the VM afterwards.
func (s *script) try(ctx context.Context, probe core.Probe) (r *trial, outcome, damage error) {
	m, err := s.base.Fork()
	if err != nil {
		return nil, nil, err
	}
	r = new(trial)
	injected := false
	m.dispatcher, m.inner.Dispose = host.Natives{r.assert, r.same, r.throws(&injected), r.finish}, nil
	m.inner.Handed = func(thrown js.Val) {
		r.handed = r.handed || injected && m.inner.IsOutOfMemory(thrown) && len(r.failures) == 0
	}
	if s.tiering != js.WhenHot {
		m.inner.SetTiering(s.tiering)
	}
	if s.stepWork != 0 {
		m.inner.StepAlways(s.stepWork)
	}
	if probe != nil {
		m.inner.SetProbe(func() core.Fate {
			fate := probe()
			injected = injected || fate == core.Fail
			return fate
		})
	}
	_, outcome = m.task(ctx, func() js.Val {
		m.inner.Unhold(m.inner.Keep(s.entry))
		return m.inner.Call(s.entry, m.inner.Global())
	})
	if outcome == nil {
		outcome = m.Wait(ctx)
	}
	if len(r.failures) > 0 {
		outcome = errors.New(r.failures[0])
	} else if outcome == nil && s.async && !r.done {
		outcome = errors.New("done was not called")
	}
	return r, outcome, audit(m)
}

func TestJSFiles(t *testing.T) {
	files, err := filepath.Glob("testdata/*.js")
	if err != nil || len(files) == 0 {
		t.Fatal("no scripts:", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			inBothModels(t, func(t *testing.T, model Model) { testScript(t, loadScript(t, model, file, nil)) })
		})
	}
}

func testScript(t *testing.T, s *script) {
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	defer cancel()
	mustPass := func(mode string, probe core.Probe) {
		if _, outcome, damage := s.try(ctx, probe); outcome != nil || damage != nil {
			t.Fatalf("%s: %v", mode, errors.Join(outcome, damage))
		}
	}
	mustPass("plain", nil)
	mustPass("moved", func() core.Fate { return core.MoveAll })
	for _, s.tiering = range []js.Tiering{js.AtOnce, js.AfterOneLook, js.WhenHot} {
		mustPass(s.tiering.String(), nil)
	}
	for _, s.stepWork = range []region.Work{8, 40, 300, 5000, 0} {
		mustPass(fmt.Sprint("steps of ", s.stepWork), nil)
	}
	allocations := 0
	mustPass("counted", func() core.Fate { allocations++; return core.Proceed })

	var right, refused, diverted int
	eachFailure(allocations, func(name string, probe core.Probe) {
		switch r, outcome, damage := s.try(ctx, probe); {
		case damage != nil || ctx.Err() != nil:
			t.Fatalf("%s: %v", name, errors.Join(damage, ctx.Err()))
		case outcome == nil:
			right++
		case errors.Is(outcome, headroom.ErrOutOfMemory):
			refused++
		case r.handed:
			// The engine has delivered the error, and the script did not expect it.
			diverted++
		default:
			t.Fatalf("%s: %v", name, outcome)
		}
	})
	t.Logf("%d allocations: %d runs right, %d out of memory, %d caught it and went astray", allocations, right, refused, diverted)
	if refused+diverted == 0 {
		t.Error("no failure of an allocation had any effect")
	}
}

// eachFailure calls f with probes that make each allocation fail: only it, and all from it on.
func eachFailure(allocations int, f func(name string, probe core.Probe)) {
	stride := 1
	if testing.Short() {
		stride = 23
	}
	for target := 0; target < allocations; target += stride {
		for _, lasting := range []bool{false, true} {
			f(fmt.Sprintf("allocation %d fails (lasting: %v)", target, lasting), failing(target, lasting))
		}
	}
}

// failing returns a probe that makes an allocation fail and, if that is lasting, all the later ones.
func failing(target int, lasting bool) core.Probe {
	n := -1
	return func() core.Fate {
		if n++; n == target || lasting && n > target {
			return core.Fail
		}
		return core.Proceed
	}
}

// The scripts mean nothing unless a wrong one fails.
func TestAssertionsFail(t *testing.T) {
	for _, source := range []string{
		"assert(0)", "same(0, -0)", "same([1, [2]], [1, [3]])", "same([1], [1, 2])", "same({}, {})",
		"throws(TypeError, () => {})", "throws(TypeError, () => missing)", "try { assert(false) } catch {}",
		"// async\n1", "Promise.reject(1)",
	} {
		file := filepath.Join(t.TempDir(), "wrong.js")
		if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, outcome, damage := loadScript(t, Large, file, nil).try(t.Context(), nil); outcome == nil || damage != nil {
			t.Errorf("%s: outcome %v, damage %v", source, outcome, damage)
		}
	}
}
