package js

import (
	"cmp"
	"errors"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/native"
)

// Group is a set of built-ins that can be switched on or off.
type Group uint16

// The groups.
const (
	Clock Group = 1 << iota
	Random
	Eval
	WeakRefs

	// These are optional: their globals exist only if Config.On has them.
	Web
	Intl
	Timers // with queueMicrotask
	Console
	Print
)

// Config is what a VM is made with.
type Config struct {
	Budget int
	Engine *Engine // which gives the model
	// Image is a program, or has undefined as its root. It holds all of Data.
	Image *image.Image
	Data  []Mounted
	Off   Group
	On    Group
	// Intl switches the group of that name on.
	Intl IntlCode
	// Stdout switches Console, Print and Timers on.
	Stdout, Stderr io.Writer

	// These stand in for time.Local, time.Now and the process's random numbers, unless they are nil.
	Location *time.Location
	Now      func() time.Time
	Rand     rand.Source

	// FixedClock makes the present time always 0.
	FixedClock bool
	Tiering    Tiering
	// repeatable fixes the seed of the hash tables, on which the numbering of heads can depend.
	repeatable bool
}

// memory is what the VM needs of a core.Memory beyond the object layer.
type memory interface {
	storage.Memory
	Defer(roots core.Roots, stop *atomic.Bool)
	Exactly(f func())
	Counted(f func())
	Collect()
	CollectUnlessStopped()
	Settle()
	Step() bool
	NoteRun()
	StepAlways(work region.Work)
	AtomEpoch() uint32
	Clearings() int64
	LongestPause() time.Duration
	WeakTarget(i region.Index) Value
	Check() error
	Close() error
	SetProbe(p core.Probe)
	Live() int
	Used() region.Size
	Peak() region.Size
	Counters() (budget region.Size, collections, compactions int64)
	IsWeak(i region.Index) bool
	NewWeak(target Value) (Value, error)
	MapGet(i region.Index, key Value) (Value, bool)
	MapSet(i region.Index, key, v Value) error
	MapDelete(i region.Index, key Value) bool
}

// VM is one JavaScript realm in one memory.
type VM struct {
	native native.State
	// stack is the global stack's block. Slots from top on are not in use.
	stack  []Val
	top    uint32
	frames []frame
	// interrupted is set from another goroutine.
	interrupted atomic.Bool
	tiers

	caches
	// One of these is the memory's, for the paths that are compiled for each model.
	small       *region.Region[models.Small]
	large       *region.Region[models.Large]
	smallMemory *core.Memory[models.Small]
	largeMemory *core.Memory[models.Large]

	heap   *storage.Heap
	memory memory
	engine *Engine
	// constants has the value of each Const, and is in ROM.
	constants []Value
	global    Val
	roots     []Value // counted

	objectShape, arrayShape region.Index
	closureShapes           [2]region.Index // of the first two closureKinds, with no home
	// indexedPrototypes is set once an array may inherit an integer key.
	indexedPrototypes bool

	// scope keeps the temporaries of natives alive. Its first slots describe the exception.
	scope []Val
	text  []byte // what the open Texts have so far
	depth int    // of Go recursion
	// thrownAt is the instruction of scope[throwerSlot] that threw.
	thrownAt uint32
	// unwinding is set from when an exception is thrown until it is caught.
	unwinding      bool
	preparingStack bool // Error.prepareStackTrace is running
	exhaustion     exhaustion
	// work is what the running job is for, if awaiters is not nil.
	work     Val
	awaiters Awaiters

	contexts contexts
	fault    SyntaxFault
	// suspension is Returned, but on the way from a Yield or an Await to its Resume.
	suspension Suspension
	strings    stringState
	bigInts    *[3]big.Int
	// scratch is the most that one operation may take of Go's heap.
	scratch int64
	closed  bool

	Config Config
	// Host is for the embedding API.
	Host any
	// Dispose, if not nil, is told of each object from NewHostData that has died.
	Dispose func(id uint32)
	// Reclaim, if not nil, is called before an allocation fails. It may only call Unhold and Pack, and reports whether it has.
	Reclaim func() bool
	// Handed, if not nil, is told of each exception that a script gets hold of, in a handler or as a rejection.
	Handed func(thrown Val)
	// Exhausted, if not nil, is called before the out-of-memory error is thrown. It may only use View.
	Exhausted func()
}

// leastScratch is enough to compile a library that is to run from a small budget.
const leastScratch = 4 << 20

// New returns a VM. Its image, if any, must have passed program.Verify.
func New(config Config) (*VM, error) {
	if config.Stdout != nil {
		config.On |= Console | Print | Timers
	}
	vm := &VM{Config: config, roots: make([]Value, rootCount)}
	vm.UseIntl(config.Intl)
	err := vm.open()
	if err == nil && config.Image != nil {
		err = vm.begin()
	}
	if err != nil {
		return nil, err
	}
	return vm, nil
}

func (vm *VM) open() error {
	images := core.Images{vm.Config.Image, vm.Config.Engine.image}
	if vm.Config.Engine.small {
		return attach(vm)(core.New[models.Small](vm.Config.Budget, nil, images))
	}
	return attach(vm)(core.New[models.Large](vm.Config.Budget, nil, images))
}

func attach(vm *VM) func(memory, error) error {
	return func(m memory, err error) error {
		if err != nil {
			return err
		}
		if vm.Config.repeatable {
			m.SetData(region.SeedHead, 1)
		}
		switch m := m.(type) {
		case *core.Memory[models.Small]:
			vm.small, vm.smallMemory = m.Region(), m
			vm.heap, err = storage.Attach(m, vm.dispose)
		case *core.Memory[models.Large]:
			vm.large, vm.largeMemory = m.Region(), m
			vm.heap, err = storage.Attach(m, vm.dispose)
		}
		if err != nil {
			return errors.Join(err, m.Close())
		}
		vm.memory, vm.engine = m, vm.Config.Engine
		all, _ := m.Parts(region.IndexOf(vm.engine.image.Info().Root))
		vm.constants = all[schema.CodeConstants:]
		vm.global = vm.Const(plainGlobal)
		vm.objectShape, vm.arrayShape = vm.shapeOf(vm.Const(objectTemplate)), vm.shapeOf(vm.Const(arrayTemplate))
		for kind := range vm.closureShapes {
			vm.closureShapes[kind] = vm.shapeOf(vm.Const(closureTemplates[kind][0]))
		}
		budget, _, _ := m.Counters()
		vm.scratch = max(2*int64(budget), leastScratch)
		vm.strings.longest = min(vm.heap.Limits().MaxBlock, math.MaxInt32, int64(budget)) - bufferHeaderSize
		vm.scope = make([]Val, reservedSlots, 32)
		vm.initCaches(budget)
		vm.SetTiering(cmp.Or(vm.Config.Tiering, TieringOfTests))
		vm.strings.recent.s = Empty
		m.Defer((*rootSet)(vm), &vm.interrupted)
		(*rootSet)(vm).Moved()
		return nil
	}
}

// Fork returns an independent copy of a VM that is not running.
func (vm *VM) Fork() (*VM, error) {
	if vm.depth > 0 {
		return nil, errors.New("headroom: a VM cannot be forked while it runs")
	}
	fork := &VM{Config: vm.Config, roots: slices.Clone(vm.roots), indexedPrototypes: vm.indexedPrototypes}
	fork.strings.indexes = vm.strings.indexes
	var err error
	switch m := vm.memory.(type) {
	case *core.Memory[models.Small]:
		err = attach(fork)(m.Fork())
	case *core.Memory[models.Large]:
		err = attach(fork)(m.Fork())
	}
	if err != nil {
		return nil, err
	}
	fork.forkTiers(vm)
	return fork, nil
}

// Close gives the memory back. The VM must not be running.
func (vm *VM) Close() error {
	vm.stack, vm.constants, vm.closed = nil, nil, true
	vm.contexts.forget()
	vm.closeTiers()
	return vm.memory.Close()
}

// Closed reports whether Close has been called.
func (vm *VM) Closed() bool { return vm.closed }

// Running reports whether a call of Run is under way.
func (vm *VM) Running() bool { return vm.depth > 0 }

// IsInScript reports whether a script has called the native that is running.
func (vm *VM) IsInScript() bool { return len(vm.frames) > 0 }

// Collect frees all that is unreachable, and all that is kept only for speed.
func (vm *VM) Collect() {
	vm.dropCaches()
	vm.memory.Exactly(func() {
		for vm.memory.Collect(); vm.dropDeadCode(); {
			vm.memory.Collect()
		}
		if !vm.closed {
			vm.squeeze(anyWaste)
		}
	})
}

// CollectCycles is the blocking collection that an allocation may start. Like that, it gives up if the script is to stop.
func (vm *VM) CollectCycles() {
	vm.memory.CollectUnlessStopped()
	vm.Poll()
}

// Usage returns the bytes in use, some of which may be garbage, and those that are free.
func (vm *VM) Usage() (used, free int64) { return int64(vm.memory.Used()), int64(vm.heap.BlockRoom()) }

// Reconcile frees the heads of the zero-count table that no register or scope refers to.
func (vm *VM) Reconcile() { vm.memory.Exactly(vm.memory.Settle) }

// Check returns the first broken invariant of the memory.
func (vm *VM) Check() (err error) {
	vm.memory.Exactly(func() { err = vm.memory.Check() })
	return err
}

// Idle does a step of the memory's work, and reports whether there is more.
func (vm *VM) Idle() bool { return vm.memory.Step() }

// StepAlways is for tests: it has the memory take a step of some work at every allocation.
func (vm *VM) StepAlways(work region.Work) { vm.memory.StepAlways(work) }

// SetProbe installs a probe in the memory.
func (vm *VM) SetProbe(p core.Probe) { vm.memory.SetProbe(p) }

// Stats is headroom.Stats.
type Stats struct {
	Live, Budget, Used, Free, Peak int
	Collections, Compactions       int64
	LongestPause                   time.Duration
}

// Stats describes the memory, after freeing what counts alone show to be dead.
func (vm *VM) Stats() Stats {
	m := vm.memory
	m.Exactly(func() {})
	budget, collections, compactions := m.Counters()
	return Stats{m.Live(), int(budget), int(m.Used()), int(m.Free()), int(m.Peak()), collections, compactions, m.LongestPause()}
}

// DropRoots lets go of all that the VM holds, its changes to built-ins included,
// and collects. A head that is then still live has leaked.
func (vm *VM) DropRoots() {
	vm.flushCaches()
	vm.dropCode()
	clear(vm.scope)
	for n, v := range vm.roots {
		vm.roots[n] = models.Undefined
		vm.heap.Release(v)
	}
	vm.DropShadows()
	vm.Collect()
}

// DropShadows undoes every write to an object in ROM.
func (vm *VM) DropShadows() {
	shadows, _ := vm.heap.Parts(region.ShadowsHead)
	shadows = slices.Clone(shadows)
	_ = vm.heap.Resize(region.ShadowsHead, 0) // Shrinking cannot fail.
	for _, v := range shadows {
		vm.heap.Release(v)
	}
}

// Global returns the global object.
func (vm *VM) Global() Val { return vm.global }

// Require throws unless a group is switched on.
func (vm *VM) Require(group Group, what string) {
	switch {
	case vm.Config.Off&group == 0:
	case vm.Config.repeatable && group == Clock:
		vm.ThrowTypeError("%s is switched off at build time; if the script only needs some number, fix the clock at 0 (--fixed-clock)", what)
	default:
		vm.ThrowTypeError("%s is switched off", what)
	}
}

// Root is a variable that each VM has, which starts undefined.
type Root uint8

var (
	rootCount int
	rootNames [64]string
)

// NewRoot declares a Root. It is for the initialiser of a package's variable. Heap snapshots show the name.
func NewRoot(name string) Root {
	rootNames[rootCount] = name
	rootCount++
	return Root(rootCount - 1)
}

// RootCount returns the number of roots that have been declared.
func RootCount() int { return rootCount }

// Root returns the value of a root.
func (vm *VM) Root(r Root) Val { return vm.keep(vm.roots[r]) }

// SetRoot sets a root. It cannot throw unless v is a number.
func (vm *VM) SetRoot(r Root, v Val) {
	if boxed := vm.box(v); boxed != vm.roots[r] {
		vm.heap.Store(&vm.roots[r], boxed)
	}
}

// rootSet is the VM as a core.Roots.
type rootSet VM

func (s *rootSet) Uncounted() [2][]uint64 {
	return [2][]uint64{words(s.stack[:s.top]), words(s.scope)}
}

func (s *rootSet) StackSize() region.Size { return 8 * region.Size(s.top) }

func (s *rootSet) Collecting() { (*VM)(s).flushCaches() }

func (s *rootSet) Starved() bool { return (*VM)(s).shed() }

func (s *rootSet) Moved() {
	s.stack = region.Cast[Val](s.heap.Block(region.StackHead))
	for n := range s.frames {
		if f := &s.frames[n]; f.code < region.UserROM {
			f.block = address(s.heap.Block(f.code))
		}
	}
}
