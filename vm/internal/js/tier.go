package js

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/native"
)

// A function is interpreted until it is hot. Then it is *observed*: a few of its calls or rounds are done one
// instruction at a time, for their hints. Then it is compiled. Where its code keeps coming back to Go for
// something that it was not compiled for, that is observed too, and it is compiled again.
//
// Each step is taken once the time lost without it is about what it costs.

// Tiering says when functions are compiled.
type Tiering uint8

// The last three are for tests. They compile every function, whatever the budget, and again at each new hint.
const (
	WhenHot Tiering = iota
	Never
	AtOnce
	AfterOneLook
	AfterLooks
)

// TieringOfTests stands in for WhenHot in each VM that is made after it is set.
var TieringOfTests Tiering

const (
	// quietStart is how many calls and rounds of loops a VM makes before it counts those of each function.
	quietStart = 1000
	// A function is hot when it has run about hotness times as many instructions as it has, and compilerStart more.
	hotness, compilerStart = 40, 40
	// looks is how many calls and rounds are observed.
	looks = 12
	// The last of a function's versions has no guard that bails.
	mostVersions = 6
	// longestCompiled is in instructions. Compiling cannot be interrupted, and so many take some tens of milliseconds.
	longestCompiled = 1 << 16
	// fullTank is the fuel for some tens of microseconds.
	fullTank = 100_000
)

// The resume addresses that are none. After its callee, an observed frame goes on being observed.
const interpreted, observed uintptr = 0, 1

// No script has these values. The interpreter returns the first to have the tier of the innermost frame chosen.
// The second says that this frame is the interpreter's, and in the midst of a call.
const changeTier, resumeInterpreter = Val(0x30), Val(0x40)

// tiers is a VM's state of all that.
type tiers struct {
	// countdown is how many calls and rounds the interpreter does before it returns changeTier.
	countdown int32
	tiering   Tiering
	// lessons counts the visits that could give a hint.
	lessons uint8
	runtime *nativeRuntime
	*library
	links []tierEntry
}

// SetTiering is for a VM that has yet to run.
func (vm *VM) SetTiering(t Tiering) {
	vm.Config.Tiering, vm.tiering, vm.countdown = t, t, 0
	if vm.large == nil || !native.Supported() || vm.tiering == WhenHot && vm.codeLimit() < leastCodeLimit {
		vm.tiering = Never
	}
	if vm.tiering <= Never {
		vm.countdown = quietStart
	}
}

// run is interpret for all tiers.
func (vm *VM) run() Val {
	if vm.large == nil {
		for {
			if v := interpret(vm, vm.smallMemory); v != changeTier {
				return v
			}
			vm.countdown = math.MaxInt32
		}
	}
	v := changeTier
	if vm.library != nil && vm.aim() {
		if v = vm.runNative(); v == proceed {
			v = changeTier
		} else if v == resumeInterpreter {
			v = interpret(vm, vm.largeMemory)
		}
	} else if vm.countdown--; vm.countdown >= 0 {
		v = interpret(vm, vm.largeMemory)
	}
	for v == changeTier {
		if v = vm.runHot(); v == proceed {
			v = interpret(vm, vm.largeMemory)
		}
	}
	return v
}

// runHot runs frames for as long as the innermost is compiled or observed, and then returns proceed.
func (vm *VM) runHot() Val {
	if vm.countdown = 0; vm.library == nil && !vm.startTiers() {
		vm.countdown = math.MaxInt32
		return proceed
	}
	for v := proceed; ; {
		if vm.aim() {
			v = vm.runNative()
		} else if l := vm.choose(); l == nil {
			return proceed
		} else if !vm.aim() {
			v = vm.observe(l)
		}
		if v == resumeInterpreter {
			return proceed
		} else if v != proceed {
			return v
		}
	}
}

// aim says where machine code is to go on with the innermost frame, and reports whether it can.
func (vm *VM) aim() bool {
	f, s := vm.frame(), &vm.native
	if f.resume > observed {
		s.Target, s.Value = 0, vm.registersAt(f.base)[f.last().A]
		return true
	}
	l := vm.entryOf(f.code).link
	if l == nil || l.code == nil || f.resume == observed {
		return false
	}
	if f.sites = uintptr(unsafe.Pointer(l.Sites)); f.pc == l.first {
		s.Target = l.start
		return true
	}
	address, refused := l.code.Entry(l.next(f), vm.stack[f.base:])
	if refused {
		l.hints[l.next(f)].Unsettled = true
	}
	s.Target = address
	return address != 0
}

// choose counts the call or the round that the innermost frame begins. It returns the function's link, unless it is to be interpreted.
func (vm *VM) choose() *link {
	f := vm.frame()
	wasObserved := f.resume == observed
	f.resume = interpreted
	l := vm.entryOf(f.code).link
	switch {
	case l == nil:
		if l = vm.warm(f); l == nil {
			return nil
		}
	case wasObserved:
		l.note(l.next(f)-1, native.Hint{Out: native.KindOf(vm.register(f.last().A))})
		return l
	}
	if l.looks--; l.code == nil && l.looks < 0 || l.code != nil && vm.isWorthRecompiling(l) {
		vm.compile(l)
	}
	if l.refused {
		vm.countdown = quietStart
		return nil
	}
	return l
}

// warm returns a link for the function of a frame, if that has become hot.
func (vm *VM) warm(f *frame) *link {
	// A call runs about half of a function, and a round about this much.
	const round = 16
	c := vm.codeAt(f.code)
	if c.header.Instructions > longestCompiled {
		vm.countdown = quietStart
		return nil
	}
	size, work := int32(c.header.Instructions), int32(round)
	if f.pc == c.first {
		work = size/2 + 4
	}
	e := vm.addEntry(f.code)
	if e.heat += work; vm.tiering == WhenHot && e.heat < hotness*(size+compilerStart) && !vm.isCompiled(f.code, e.heat == work) {
		return nil
	}
	e.heat = 0
	return vm.newLink(f.code)
}

func (vm *VM) isWorthRecompiling(l *link) bool {
	// A miss takes about a tenth of the time to compile an instruction.
	return !l.refused && l.misses > 0 && (vm.tiering != WhenHot || l.misses > 10*(len(l.hints)+compilerStart))
}

// runNative runs machine code from where it has been aimed, until it needs another tier or the run is over.
func (vm *VM) runNative() Val {
	s := &vm.native
	enterNative(vm, vm.runtime.Enter, vm.runtime.Resume)
	switch s.Exit {
	case native.Return:
		return vm.returnFrom(s.Value)
	case native.Bail, native.Refuse:
		f := vm.frame()
		l := vm.entryOf(f.code).link
		if f.resume = interpreted; s.Exit == native.Refuse {
			l.hints[l.next(f)].Unsettled = true
		}
		if vm.isWorthRecompiling(l) {
			vm.compile(l)
		}
		if l.refused {
			return resumeInterpreter
		}
		return vm.observe(l)
	case native.Suspend:
		i, mark := *vm.frame().last(), vm.Mark()
		v := vm.register(i.B)
		vm.suspend(i)
		vm.Release(mark)
		return v
	}
	return s.Value
}

// serve is called by the gate for each visit. It reports whether machine code is to go on. If not, the
// State's Value is what runNative returns.
func serve(vm *VM) bool {
	s := &vm.native
	if vm.Poll(); s.Fuel < 0 {
		s.Fuel = fullTank
	}
	f, v := vm.frame(), proceed
	switch i := *f.last(); {
	case s.Exit == native.Poll:
	case s.Exit == native.Learn && vm.isLearning():
		v = vm.learn(i)
	case i.Op == bytecode.Call && vm.tryNative(f.base, i):
	case i.Op == bytecode.IterNext && vm.register(i.B+2) == False:
		mark := vm.Mark()
		vm.performIteration(i)
		vm.Release(mark)
	default:
		v = vm.performAny(i)
	}
	if v == proceed && vm.aim() {
		return true
	}
	s.Exit, s.Value = native.Perform, v
	return false
}

// returnFrom ends the innermost call. It returns the result if that ends the run, and else proceed.
func (vm *VM) returnFrom(v Val) Val {
	f := vm.frame()
	if f.flags&constructing != 0 && !v.IsObject() {
		v = vm.register(bytecode.RegThis)
	}
	if vm.popFrame(); f.flags&outermost != 0 {
		return v
	}
	if vm.deliver(v); vm.frame().resume == interpreted {
		return resumeInterpreter
	}
	return proceed
}

var tieringNames = []string{WhenHot: "when-hot", Never: "never", AtOnce: "at-once", AfterOneLook: "after-one-look", AfterLooks: "after-looks"}

func (t *Tiering) String() string { return tieringNames[*t] }

// Set makes a Tiering a flag.Value.
func (t *Tiering) Set(name string) error {
	n := slices.Index(tieringNames, name)
	if n < 0 {
		return fmt.Errorf("it is none of %q", tieringNames)
	}
	*t = Tiering(n)
	return nil
}
