// Package vm runs JavaScript inside a hard memory budget.
//
// A script sees nothing of the outside but what its host gives it. Past the
// budget it gets a RangeError, which the host can match with
// [headroom.ErrOutOfMemory]; when a call's context ends, the script stops and
// cannot catch that. The VM works after either.
//
// A VM and its Values are for one goroutine at a time, and a second mostly gets
// [ErrBusy]. Separate VMs, forks included, can run in parallel.
package vm

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins/host"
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

	// Timers gives scripts the timers and queueMicrotask without Stdout.
	Timers bool
	// Location is the local time zone of scripts. Nil means [time.Local].
	Location *time.Location
	// Time is the clock that scripts read. Nil means the system's, which timers keep in any case.
	Time TimeSource
	// Rand is behind Math.random. A VM and its forks draw from it under one lock.
	Rand rand.Source

	// BigInts makes a Go integer past 2^53-1 a bigint, which is otherwise an error.
	BigInts bool
	// MaxAsync is the most [Async] calls that run at once. Later ones wait their turn. Zero means 64.
	MaxAsync int
	// LiveBytes is about the most of Go's heap that scripts may fill or keep alive
	// through [Live] objects. Zero means twice the budget, and at least 4 MiB.
	LiveBytes int
	// NoForcedGC forbids an allocation to run Go's collector before it fails. Large
	// objects whose Values were dropped, and not released, may then make it fail.
	NoForcedGC bool
	// NoNativeCode keeps hot functions from being compiled to machine code. The VM then maps no executable memory.
	NoNativeCode bool
}

// TimeSource is a clock.
type TimeSource interface{ Now() time.Time }

// TimeFunc is a function as a TimeSource.
type TimeFunc func() time.Time

// Now calls f.
func (f TimeFunc) Now() time.Time { return f() }

// Programs compare Options, so no field may be a map, a slice or a function.
var _ map[Options]bool

const defaultBudget = 64 << 20

// VM is one JavaScript realm in one memory.
type VM struct {
	bridgeEnd
	inner *js.VM
	// options has the defaults filled in, and is shared with forks.
	options      *Options
	gate         gate
	dispatcher   host.Dispatcher // the runtime's Host during a run
	handles      handles
	lent         lent
	live         *liveObjects
	mirrors      mirrors
	longText     longText
	scripts      map[scriptID]js.Val // each is held
	inbox        atomic.Pointer[inbox]
	flights      *flights
	cleanup      runtime.Cleanup
	imagePending bool // RunImage has yet to be called
	inside       inside
}

// New returns a VM, which should be closed.
func New(options Options) (*VM, error) {
	if options.MaxAsync < 0 || options.LiveBytes < 0 {
		return nil, errors.New("headroom: MaxAsync and LiveBytes cannot be negative")
	}
	if options.Stderr == nil {
		options.Stderr = options.Stdout
	}
	if options.Rand != nil {
		options.Rand = &lockedSource{source: options.Rand}
	}
	options.MaxAsync = cmp.Or(options.MaxAsync, defaultMaxAsync)
	config := js.Config{
		Budget: cmp.Or(options.Budget, defaultBudget), Off: js.Group(options.Disable), Stdout: options.Stdout, Stderr: options.Stderr,
		Location: options.Location,
	}
	if options.NoNativeCode {
		config.Tiering = js.Never
	}
	if options.Timers {
		config.On = js.Timers
	}
	inner, err := start(options, config)
	if err != nil {
		return nil, err
	}
	hasImage := options.Image != nil
	options.Image, options.Data = nil, nil // The runtime holds what it needs of them.
	return adopt(&VM{inner: inner, options: &options, imagePending: hasImage}), nil
}

// Close gives the VM's memory back, and cancels its [Async] calls. Later calls return [headroom.ErrClosed], as
// do those on its objects. A VM that is not closed is cleaned up when Go collects it.
func (m *VM) Close() error {
	level, ok := m.gate.enter()
	if !ok {
		return ErrBusy
	}
	defer m.gate.leave(level)
	if level > 0 {
		return errRunning
	}
	m.cleanup.Stop()
	if !m.inbox.CompareAndSwap(nil, closedInbox) {
		box := m.inbox.Load()
		_ = box.change(func() { box.events, box.closed = nil, true }) // It fails only if that has been done.
	}
	if m.flights != nil {
		m.flights.cancel(headroom.ErrClosed)
	}
	err := m.inner.Close()
	m.handles, m.lent, m.inside, m.longText = handles{}, lent{}, inside{}, longText{}
	m.live, m.scripts, m.flights = nil, nil, nil
	return err
}

// whileOpen calls f unless the VM is closed. It panics with ErrBusy.
func (m *VM) whileOpen(f func()) {
	defer m.gate.leave(m.gate.mustEnter())
	if !m.inner.Closed() {
		f()
	}
}

// Stats describes the VM's memory, which may hold garbage until [VM.Collect].
// A closed VM has zero for everything.
func (m *VM) Stats() (stats headroom.Stats) {
	m.whileOpen(func() {
		m.tidy()
		m.longText.drop(m)
		stats = headroom.Stats(m.inner.Stats())
	})
	return stats
}

// Collect frees all that neither a script nor a Value can reach. It is never needed to make room.
func (m *VM) Collect() {
	m.whileOpen(func() {
		m.endWhere(parked, (*hold).isCollected)
		m.endWhere(held, (*hold).isCollected)
		m.parkExceptions()
		m.longText.drop(m)
		m.dropScripts()
		m.inner.Collect()
	})
}

// Step does a short piece of freeing, collecting or compacting, which a script would
// otherwise pay for, and reports whether there is more. It is for a host that is idle.
func (m *VM) Step() (more bool) {
	m.whileOpen(func() {
		m.tidy()
		more = m.inner.Idle()
	})
	return more
}

// Global returns the global object. As in a browser, a top-level let, const or
// class is not a property of it: read those with [VM.Eval].
func (m *VM) Global() Value {
	// It is in ROM, so there is nothing to hold.
	return Value{kind: Object, handle: &handle{vm: m}}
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
	return m.runScript(ctx, func() js.Val { return m.inner.Compile(file, source) })
}

// runScript runs the script that load returns, after the image's top level.
func (m *VM) runScript(ctx context.Context, load func() js.Val) (Value, error) {
	if m.imagePending {
		if err := m.RunImage(ctx); err != nil {
			return Value{}, err
		}
	}
	return m.task(ctx, func() js.Val { return m.inner.Call(load(), m.inner.Global()) })
}
