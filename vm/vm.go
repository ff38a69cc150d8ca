// Package vm runs JavaScript inside a hard memory budget.
//
// A script sees nothing of the outside but what its host gives it. Past the
// budget it gets a RangeError, which the host can match with
// [headroom.ErrOutOfMemory]; when a call's context ends, the script stops and
// cannot catch that. The VM works after either.
//
// A VM and its Values are for one goroutine at a time. Separate VMs, forks
// included, can run in parallel.
package vm

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"weak"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/bridge"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/js"
)

// Model is the width of a VM's memory. Scripts give the same results in both.
type Model uint8

// The models.
const (
	Large Model = iota
	Small       // denser, but with a heap of at most 128 KiB
)

// Group is a set of built-ins that can be switched on or off.
type Group uint8

// The groups that are on unless they are disabled. Using one then throws a TypeError.
const (
	Clock    = Group(js.Clock)    // reading the present time
	Random   = Group(js.Random)   // Math.random
	Eval     = Group(js.Eval)     // eval, and the Function constructor and its relatives
	WeakRefs = Group(js.WeakRefs) // WeakRef and FinalizationRegistry
)

// Options configure a VM.
type Options struct {
	// Budget is the most bytes that the VM's memory may take. Zero means 64 MiB.
	Budget int
	Model  Model
	// Image is a program from [Build] for the VM to start from, or nil. It gives
	// the model. One that another release built is built again, on its first use.
	Image *rom.Image
	// Data has images from [rom.Build] or "headroom rom build", by the names of
	// the globals that are to hold them. They take none of the budget until they
	// are written, and a write is private to the VM or, for stone, a TypeError.
	// They give the model, as Image does.
	//
	// The first VM with a set of open images, Image among them, links them into
	// one copy on Go's heap, which later VMs share. So open each image once.
	Data *Data
	// Loader gives the VM its modules. With none it can import only those of its Image.
	Loader Loader
	// Only with Stdout, which may be [io.Discard], do scripts have print, console,
	// timers and queueMicrotask. Stderr defaults to Stdout.
	Stdout, Stderr io.Writer
	// Disable switches groups of built-ins off, as in Clock | Random.
	Disable Group
	// Enable switches optional groups on, such as [Web], besides those that Image
	// was built with. Disable overrides both.
	Enable Group
	// Intl gives scripts Intl, and locales for the methods that take them.
	Intl Intl
	// KeepOutOfMemoryHeap has the VM copy its memory whenever it runs out, for
	// [VM.WriteOutOfMemorySnapshot]. The last copy stays on Go's heap until Close.
	KeepOutOfMemoryHeap bool
}

// Programs compare Options, so no field may be a map, a slice or a function.
var _ = Options{} == Options{}

const defaultBudget = 64 << 20

// VM is one JavaScript realm in one memory.
type VM struct {
	bridgeEnd
	inner          *js.VM
	stdout, stderr io.Writer
	loader         Loader
	handles        handles
	lent           lent
	cleanup        runtime.Cleanup
	imagePending   bool // RunImage has yet to be called
	inside         inside
}

// New returns a VM, which should be closed.
func New(options Options) (*VM, error) {
	if options.Stderr == nil {
		options.Stderr = options.Stdout
	}
	inner, err := start(options, js.Config{
		Budget: cmp.Or(options.Budget, defaultBudget), Off: js.Group(options.Disable), Stdout: options.Stdout, Stderr: options.Stderr,
	})
	if err != nil {
		return nil, err
	}
	return adopt(&VM{
		inner: inner, stdout: options.Stdout, stderr: options.Stderr, imagePending: options.Image != nil,
		inside: inside{keepsFull: options.KeepOutOfMemoryHeap}, loader: options.Loader,
	}), nil
}

// adopt ties the runtime to m, and has it closed when m is collected.
func adopt(m *VM) *VM {
	l := link{weak.Make(m)}
	m.bridgeEnd = bridge.NewEnd[engineTools](l)
	m.inner.Host, m.inner.Dispose, m.inner.Reclaim = l, l.dispose, l.reclaim
	if m.inside.keepsFull {
		m.inner.Exhausted = l.noteExhaustion
	}
	if m.stdout != nil {
		m.inner.Config.Stdout, m.inner.Config.Stderr = output{l, false}, output{l, true}
	}
	m.cleanup = runtime.AddCleanup(m, func(inner *js.VM) { _ = inner.Close() }, m.inner)
	return m
}

// A link is the runtime's only way to anything of the host's. It is weak, since
// a host function or a writer may refer to the VM, which would then never be cleaned up.
type link struct{ vm weak.Pointer[VM] }

func (l link) Dispatch(_ *js.VM, id uint32, c js.Call) js.Val { return l.vm.Value().dispatch(id, c) }

func (l link) reclaim() bool { return l.vm.Value().reclaim() }

func (l link) dispose(id uint32) {
	if m := l.vm.Value(); m != nil {
		m.lent.remove(id)
	}
}

type output struct {
	link
	isStderr bool
}

func (o output) Write(p []byte) (int, error) {
	m := o.vm.Value()
	if o.isStderr {
		return m.stderr.Write(p)
	}
	return m.stdout.Write(p)
}

var errRunning = errors.New("headroom: that cannot be done from inside a host function")

// Close gives the VM's memory back. Later calls return [headroom.ErrClosed], as
// do those on its objects. A VM that is not closed is cleaned up when Go collects it.
func (m *VM) Close() error {
	if m.inner.Running() {
		return errRunning
	}
	m.cleanup.Stop()
	err := m.inner.Close()
	m.handles, m.lent, m.inside = handles{}, lent{}, inside{}
	return err
}

// Fork returns an independent copy of the VM, with its pending jobs and timers.
// The two share their writers and host functions, but not their Values.
func (m *VM) Fork() (*VM, error) {
	if m.inner.Closed() {
		return nil, headroom.ErrClosed
	}
	inner, err := m.inner.Fork()
	if err != nil {
		return nil, err
	}
	fork := adopt(&VM{
		inner: inner, stdout: m.stdout, stderr: m.stderr, lent: m.lent.clone(), imagePending: m.imagePending,
		inside: inside{keepsFull: m.inside.keepsFull}, loader: m.loader,
	})
	for v := range m.handles.counts {
		inner.Unhold(v)
	}
	runtime.KeepAlive(m)
	return fork, nil
}

// Stats describes the VM's memory, which may hold garbage until [VM.Collect].
// A closed VM has zero for everything.
func (m *VM) Stats() headroom.Stats {
	if m.inner.Closed() {
		return headroom.Stats{}
	}
	defer runtime.KeepAlive(m)
	m.sweepIfDue()
	return headroom.Stats(m.inner.Stats())
}

// Collect frees all that neither a script nor a Value can reach. It is never needed to make room.
func (m *VM) Collect() {
	if !m.inner.Closed() {
		m.sweep()
		m.inner.Collect()
	}
	runtime.KeepAlive(m)
}

// Step does a short piece of freeing, collecting or compacting, which a script would
// otherwise pay for, and reports whether there is more. It is for a host that is idle.
func (m *VM) Step() bool {
	if m.inner.Closed() {
		return false
	}
	defer runtime.KeepAlive(m)
	m.sweepIfDue()
	return m.inner.Idle()
}

// Global returns the global object. As in a browser, a top-level let, const or
// class is not a property of it: read those with [VM.Eval].
func (m *VM) Global() Value {
	// It is in ROM, so there is nothing to hold.
	return Value{kind: Object, handle: &handle{vm: m, val: m.inner.Global()}}
}

// Set sets a global to a Go value, converted as by [VM.ValueOf].
func (m *VM) Set(ctx context.Context, name string, x any) error {
	return m.Global().Set(ctx, name, x)
}

// Eval runs a script and then the pending jobs, and returns the value of its
// last statement. What it throws comes back as an [*Exception]. If ctx ends first,
// the error matches ctx.Err() and its cause, and the pending jobs are dropped.
func (m *VM) Eval(ctx context.Context, source string) (Value, error) {
	return m.EvalNamed(ctx, "<script>", source)
}

// EvalNamed is Eval, with a file name for errors and stacks.
func (m *VM) EvalNamed(ctx context.Context, file, source string) (Value, error) {
	if m.imagePending {
		if err := m.RunImage(ctx); err != nil {
			return Value{}, err
		}
	}
	return m.task(ctx, func() js.Val { return m.inner.Call(m.inner.Compile(file, source), m.inner.Global()) })
}
