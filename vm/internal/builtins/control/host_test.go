package control_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/builtins/keyed"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/suite"
)

// A host runs scripts and jobs as an embedder does, and audits the memory at the end.
type host struct {
	*js.VM
	t *testing.T
}

func newHost(t *testing.T) host {
	t.Helper()
	engine, err := builtins.Engine(false)
	if err != nil {
		t.Fatal(err)
	}
	vm, err := js.New(js.Config{Budget: 1 << 20, Engine: engine})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(suite.Audit(vm), vm.Close()); err != nil {
			t.Error(err)
		}
	})
	return host{vm, t}
}

func (h host) try(ctx context.Context, f func()) error {
	return h.Run(ctx, func() {
		f()
		for keyed.AfterJob(h.VM); h.RunJob(); {
			keyed.AfterJob(h.VM)
		}
	}, func(thrown js.Val) error { return errors.New(h.Describe(thrown)) })
}

func (h host) do(f func()) {
	h.t.Helper()
	if err := h.try(h.t.Context(), f); err != nil {
		h.t.Fatal(err)
	}
}

func (h host) value(source string) js.Val { return h.Call(h.Compile("test", source), h.Global()) }

func (h host) run(source string) {
	h.t.Helper()
	h.do(func() { h.value(source) })
}

func (h host) expect(source, want string) {
	h.t.Helper()
	var got string
	if h.do(func() { got = h.GoString(h.ToString(h.value(source))) }); got != want {
		h.t.Errorf("%s is %q, want %q", source, got, want)
	}
}

func TestUnhandledRejections(t *testing.T) {
	h := newHost(t)
	h.run(`var all = [..."abcdef"].map(reason => Promise.reject(reason));
		for (const n of [2, 0, 5]) all[n].catch(() => {});
		all[1].then();`)
	var got []string
	h.do(func() {
		for reason, ok := control.TakeUnhandled(h.VM); ok; reason, ok = control.TakeUnhandled(h.VM) {
			got = append(got, h.GoString(reason))
		}
	})
	if want := []string{"d", "e", "b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHandledRejectionsTakeNoMemory(t *testing.T) {
	h := newHost(t)
	h.run(`Promise.reject("stays listed");
		var caught = 0;
		(async () => { for (let n = 0; n < 50000; n++) await Promise.reject([n]).catch(() => caught++) })()`)
	h.expect("caught", "50000")
}

func TestHostDecidesOnce(t *testing.T) {
	h := newHost(t)
	h.run("var open, gate = new Promise(resolve => open = resolve), seen")
	h.do(func() {
		promise := control.NewPromise(h.VM)
		h.Call(h.value("p => p.then(v => seen = v)"), js.Undefined, promise)
		control.Resolve(h.VM, promise, h.value("gate"))
		control.Reject(h.VM, promise, js.Null)
		if status, _ := control.State(h.VM, promise); status != control.Pending {
			t.Errorf("the status is %d while the promise follows a pending one", status)
		}
	})
	h.run("open(2.5)")
	h.expect("seen", "2.5")
}

func TestSettlingNeedsNoMemory(t *testing.T) {
	h := newHost(t)
	h.run("var seen = []")
	h.do(func() {
		whole, boxed := control.NewPromise(h.VM), control.NewPromise(h.VM)
		h.Call(h.value(`(...all) => all.forEach(p => {
			p.then(v => seen.push(v), e => seen.push(e.name));
			(async () => await p)().then(v => seen.push(v), e => seen.push(e.name));
		})`), js.Undefined, whole, boxed)
		h.SetProbe(func() core.Fate { return core.Fail })
		defer h.SetProbe(nil)
		control.Resolve(h.VM, whole, js.Int(1))
		control.Resolve(h.VM, boxed, js.Number(0.123))
	})
	h.expect("seen", "1,RangeError,1,RangeError")
}

func TestInterruptEndsGenerators(t *testing.T) {
	for _, kind := range []string{"function*", "async function*"} {
		h := newHost(t)
		h.run("var result, g = (" + kind + " () { for (;;) result = [] })()")
		ctx, cancel := context.WithCancel(t.Context())
		err := h.try(ctx, func() {
			g, next := h.value("g"), h.value("g.next")
			// The generator's own allocations tell when it is under way.
			allocations := 0
			h.SetProbe(func() core.Fate {
				if allocations++; allocations == 20 {
					cancel()
				}
				return core.Proceed
			})
			h.Call(next, g)
		})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: got %v", kind, err)
		}
		h.run("Promise.resolve(g.next()).then(r => result = r)")
		h.expect("result.done", "true")
	}
}

func TestWeakRefKeepsItsTargetForOneJob(t *testing.T) {
	h := newHost(t)
	h.do(func() {
		mark := h.Mark()
		h.value("var ref = new WeakRef([7])")
		h.Release(mark)
		h.Collect()
		if h.value("ref.deref()") == js.Undefined {
			t.Error("the target died within the job")
		}
	})
	h.Collect()
	h.expect("ref.deref()", "undefined")
}

func TestFinalization(t *testing.T) {
	h := newHost(t)
	h.run(`var seen = [], alive = {}, token = {}, late = {};
		var registry = new FinalizationRegistry(held => { seen.push(held); registry.unregister(late) });
		new FinalizationRegistry(held => seen.push(held)).register({}, "its registry died");
		registry.register({}, "dead");
		registry.register({}, "unregistered while queued", late);
		registry.register(alive, "alive", token);`)
	h.Collect()
	h.run("")
	h.expect("seen", "dead")
	h.run("alive = null")
	h.Collect()
	h.run("")
	h.expect("[seen, registry.unregister(token)]", "dead,alive,false")
}
