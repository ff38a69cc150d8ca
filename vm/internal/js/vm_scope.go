package js

import (
	"time"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The reserved slots of the scope.
const (
	exceptionSlot = iota
	throwerSlot   // the function that threw
	faultSlot     // the last SyntaxError of compiling
	lastRunSlot   // the code that last ran with no caller
	recentSlot    // the string of a recentText
	reservedSlots
)

// Keep puts v in the scope again, after a Release or a Step has dropped it, and
// before anything else is done.
func (vm *VM) Keep(v Val) Val {
	if v&ramMask-Val(models.TypeDouble) <= 15-Val(models.TypeDouble) {
		vm.push(v)
	}
	return v
}

func (vm *VM) push(v Val) {
	if len(vm.scope) == cap(vm.scope) {
		vm.growScope(1)
	}
	vm.scope = append(vm.scope, v)
}

func (vm *VM) growScope(n int) {
	vm.Afford(16 * (int64(len(vm.scope)) + int64(n)))
	vm.scope = append(NewScratch[Val](vm, len(vm.scope)+n, len(vm.scope)+max(n, len(vm.scope)/2))[:0], vm.scope...)
}

// load widens a value of the memory.
func (vm *VM) load(v Value) Val {
	switch models.Type(v & 15) {
	case models.TypeInt:
		return Int32(int32(v) >> 4)
	case models.TypeDouble:
		if r := vm.large; r != nil {
			return doubleIn(r.Head(region.IndexOf(v)))
		}
		return Number(vm.heap.Float(v))
	}
	return Val(v)
}

// keep is load, into the scope.
func (vm *VM) keep(v Value) Val {
	switch {
	case !isPlain(v):
		return vm.Keep(vm.load(v))
	case region.Target(v) == 0:
	case len(vm.scope) < cap(vm.scope):
		vm.scope = append(vm.scope, Val(v))
	default:
		vm.push(Val(v))
	}
	return Val(v)
}

// own moves a new value of the object layer into the scope.
func (vm *VM) own(v Value, err error) Val {
	if err != nil {
		vm.fail(err)
	}
	// Nothing is freed before the next allocation.
	vm.heap.Release(v)
	return vm.Keep(Val(v))
}

// ownHead is own for a head of a given type.
func (vm *VM) ownHead(t models.Type, i region.Index, err error) Val {
	return vm.own(region.Ref(t, i), err)
}

// box narrows v for the memory. A number that needs a head gets one, in the scope.
func (vm *VM) box(v Val) Value {
	switch {
	case v < intTag:
		return Value(v)
	case fitsValue(v):
		return Value(v)<<4 | Value(models.TypeInt)
	}
	return Value(vm.own(vm.heap.NewNumber(v.Float())))
}

// fitsValue reports whether v is an integer of 28 bits.
func fitsValue(v Val) bool { return v>>32 == 1 && uint32(v)+1<<27 < 1<<28 }

// Mark is a place in the scope.
type Mark int

// Mark returns the present place in the scope.
func (vm *VM) Mark() Mark { return Mark(len(vm.scope)) }

// Release drops all that has entered the scope since a mark.
func (vm *VM) Release(m Mark) { vm.scope = vm.scope[:m] }

// Step is Release and Poll, for each round of a loop.
func (vm *VM) Step(m Mark) {
	vm.scope = vm.scope[:m]
	vm.Poll()
}

// A Local is a variable in the scope. Make it before the mark of the loop that changes it.
type Local struct {
	vm *VM
	at int
}

// NewLocal returns a variable that holds v.
func (vm *VM) NewLocal(v Val) Local {
	vm.push(v)
	return Local{vm, len(vm.scope) - 1}
}

// Get returns the value of l, which lasts as long as l keeps it.
func (l Local) Get() Val { return l.vm.scope[l.at] }

// Set changes l.
func (l Local) Set(v Val) { l.vm.scope[l.at] = v }

// Afford throws the out-of-memory error if one operation may not take so many bytes of Go's heap.
func (vm *VM) Afford(bytes int64) {
	if bytes > vm.scratch {
		vm.ThrowOutOfMemory()
	}
}

// Charge is Afford for scratch that is held while scripts run, which recursion
// could multiply. The bytes count against the scope until that is released.
func (vm *VM) Charge(bytes int64) {
	vm.Afford(bytes)
	start, n := len(vm.scope), int(bytes/16)
	if start+n > cap(vm.scope) {
		vm.growScope(n)
	}
	vm.scope = vm.scope[:start+n]
	clear(vm.scope[start:])
}

// Scratch returns the most that Afford allows.
func (vm *VM) Scratch() int64 { return vm.scratch }

// maxDepth bounds Go recursion, and so Go's stack, to a few MiB.
const maxDepth = 3000

// Enter counts a level of Go recursion, and throws if it is too deep. A throw needs no Leave.
func (vm *VM) Enter() {
	if vm.depth >= maxDepth {
		vm.throwStackOverflow()
	}
	vm.depth++
}

// Leave undoes Enter.
func (vm *VM) Leave() { vm.depth-- }

// Interrupted reports whether the script is to stop. It is for code that cannot be unwound by Poll.
func (vm *VM) Interrupted() bool { return vm.interrupted.Load() }

// Poll stops the script, past any catch or finally, if it is to stop.
func (vm *VM) Poll() {
	if vm.interrupted.Load() {
		panic(interruption{})
	}
}

// bulk is the number of items from which scratch is made and touched with polls.
const bulk = 32 << 10

// NewScratch is make for scratch that may be large. Go may clear that, which cannot
// poll, so another goroutine waits for it.
func NewScratch[T byte | Val | Value](vm *VM, length, capacity int) []T {
	if capacity < 32*bulk {
		return make([]T, length, capacity)
	}
	made, tick := make(chan []T, 1), time.NewTicker(time.Millisecond)
	defer tick.Stop()
	go func() { made <- make([]T, length, capacity) }()
	for ; ; vm.Poll() {
		select {
		case scratch := <-made:
			warm(vm, scratch)
			return scratch
		case <-tick.C:
		}
	}
}

// warm zeroes scratch that is large, with polls. Touching a page for the first
// time can cost far more than copying to it, and a copy cannot poll.
func warm[T any](vm *VM, scratch []T) {
	for ; len(scratch) > bulk; scratch = scratch[bulk:] {
		vm.Poll()
		clear(scratch[:bulk])
	}
}
