package js

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/vm/internal/bytecode"
)

// A stack lists the calls that are under way and then those that await them, in the words of V8,
// which libraries parse.

var (
	errorConstructor = Intrinsic("Error")

	nameStackTraceLimit, namePrepareStackTrace = Name("stackTraceLimit"), Name("prepareStackTrace")
)

// StackTraceLimit is how many calls a stack shows, until a script changes that.
const StackTraceLimit = 10

// A callSite is one line of a stack.
type callSite struct {
	Place
	// receiver names the type of this, for a method.
	receiver           string
	constructor, async bool
	// element, if not 0, is one more than the index in the Promise method that is the Function.
	element int64
}

func (s *callSite) append(text []byte) []byte {
	if s.async {
		text = append(text, "async "...)
	}
	place := s.Place
	switch name := place.Function; {
	case s.element != 0:
		text = append(append(append(text, "Promise."...), name...), " (index "...)
		return append(strconv.AppendInt(text, s.element-1, 10), ')')
	case s.constructor:
		text = append(text, "new "...)
	case s.receiver == "":
		return place.append(text)
	case !strings.ContainsAny(name, " .[") && name != s.receiver:
		text = append(append(text, s.receiver...), '.')
	}
	if place.Function == "" {
		place.Function = "<anonymous>"
	}
	return place.append(text)
}

// An Awaiter waits for a promise: a suspended call, or else an element of a method such as Promise.all.
type Awaiter struct {
	State  Val
	Method string
	Index  int64
}

// Awaiters yields what waits for some work, then what waits for that, and so on.
type Awaiters func(vm *VM, work Val, yield func(Awaiter) bool)

// WorkOn says what the running job is for, so that stacks can go on with its awaiters. The job must keep work alive.
func (vm *VM) WorkOn(work Val, awaiters Awaiters) { vm.work, vm.awaiters = work, awaiters }

// callSites yields at most limit sites: those of some frames from the innermost out, then those of the job's awaiters.
func (vm *VM) callSites(frames []frame, limit int) iter.Seq[callSite] {
	return func(yield func(callSite) bool) {
		left := limit
		for n := len(frames) - 1; n >= 0 && left > 0; n-- {
			f := &frames[n]
			site := vm.siteOf(vm.stack[f.base], vm.stack[f.base+uint32(bytecode.RegThis)], vm.instructionOf(f), f.flags&constructing != 0)
			if left--; !yield(site) {
				return
			}
		}
		if left == 0 || vm.awaiters == nil {
			return
		}
		vm.awaiters(vm, vm.work, func(a Awaiter) bool {
			site := callSite{Place: Place{Function: a.Method}, element: a.Index + 1}
			if a.Method == "" {
				state := vm.slots(a.State)
				callee, this := Val(state[stateRegisters+bytecode.RegCallee]), vm.load(state[stateRegisters+bytecode.RegThis])
				if callee == Undefined { // It is running, and awaits itself.
					return false
				}
				site = vm.siteOf(callee, this, state[stateInstruction].Uint(), false)
			}
			site.async = true
			left--
			return yield(site) && left > 0
		})
	}
}

// siteOf neither allocates nor runs code.
func (vm *VM) siteOf(callee, this Val, pc uint32, constructs bool) callSite {
	defer vm.Release(vm.Mark())
	vm.Poll()
	site := callSite{Place: vm.placeIn(callee, pc), constructor: constructs || vm.IsClass(callee)}
	if site.Function == "" {
		site.Function = vm.peekName(callee)
	}
	if site.constructor || !this.IsObject() || this == vm.global {
		return site
	}
	if vm.IsClass(this) {
		site.receiver = vm.peekName(this)
	} else {
		site.receiver = vm.peekName(vm.Peek(this, vm.Key(NameConstructor)))
	}
	if site.receiver == "" {
		site.receiver = "Object"
	}
	if site.Function == "" {
		site.Function = vm.methodName(this, callee)
	}
	return site
}

const longestName = 200

func (vm *VM) peekName(f Val) string {
	if name := vm.Peek(f, vm.Key(NameName)); name.IsString() {
		return vm.excerpt(name, longestName)
	}
	return ""
}

// methodName returns the key under which o or a prototype has a function, if a short search finds one.
func (vm *VM) methodName(o, f Val) string {
	const mostObjects, mostKeys = 8, 256
	var keys []Value
	for n := 0; n < mostObjects && o.IsObject() && o != vm.Const(ObjectPrototype); n, o = n+1, vm.parent(o) {
		if vm.heap.MostKeys(Value(o)) > mostKeys {
			continue
		}
		keys = vm.heap.AppendKeys(keys[:0], Value(o), 0, vm.Poll)
		for _, k := range keys {
			if p, _ := vm.heap.Own(Value(o), k); Val(p.Value) == f && Val(k).IsString() {
				return vm.excerpt(Val(k), longestName)
			}
		}
	}
	return ""
}

// stackLimit reads Error.stackTraceLimit. If that is not a number, errors have no stack.
func (vm *VM) stackLimit() (limit int, ok bool) {
	v := vm.Peek(vm.Const(errorConstructor), vm.Key(nameStackTraceLimit))
	if !v.IsNumber() || math.IsNaN(v.Float()) {
		return 0, v.IsNumber()
	}
	return int(min(max(v.Float(), 0), maxFrames)), true
}

// CaptureStack gives an error its stack property, from its name and message and the present calls.
func (vm *VM) CaptureStack(e Val) { vm.captureStack(e, vm.frames, true) }

// CaptureStackBelow is CaptureStack without the innermost call of f, if there is one, and the calls within that.
func (vm *VM) CaptureStackBelow(e, f Val) {
	frames, _ := vm.framesBelow(f)
	vm.captureStack(e, frames, true)
}

// CaptureStackTrace is CaptureStackBelow, but shows no call at all if f is a script's function that is not running.
func (vm *VM) CaptureStackTrace(o, f Val) {
	frames, found := vm.framesBelow(f)
	vm.captureStack(o, frames, found || !vm.IsScripted(f))
}

func (vm *VM) framesBelow(f Val) (frames []frame, found bool) {
	if vm.IsScripted(f) {
		for n := range slices.Backward(vm.frames) {
			if vm.stack[vm.frames[n].base] == f {
				return vm.frames[:n], true
			}
		}
	}
	return vm.frames, false
}

func (vm *VM) captureStack(e Val, frames []frame, showCalls bool) {
	limit, ok := vm.stackLimit()
	if !ok {
		vm.DefineData(e, vm.Key(nameStack), Undefined, Hidden)
		return
	}
	if !showCalls {
		limit = 0
	}
	if prepare := vm.Peek(vm.Const(errorConstructor), vm.Key(namePrepareStackTrace)); vm.IsCallable(prepare) && !vm.preparingStack {
		vm.prepareStack(prepare, e, vm.callSites(frames, limit))
		return
	}
	text := vm.NewText()
	text.AddString(vm.ErrorHeading(e))
	for site := range vm.callSites(frames, limit) {
		var line [128]byte
		text.AddBytes(site.append(append(line[:0], stackIndent...)))
	}
	vm.DefineData(e, vm.Key(nameStack), text.Finish(), Hidden)
}

const stackIndent = "\n    at "

// prepareStack has Error.prepareStackTrace make the stack. The errors that it makes itself get plain ones.
func (vm *VM) prepareStack(prepare, e Val, sites iter.Seq[callSite]) {
	vm.preparingStack = true
	defer func() { vm.preparingStack = false }()
	array := vm.NewArray()
	for site := range sites {
		mark := vm.Mark()
		vm.Push(array, vm.newCallSite(&site))
		vm.Release(mark)
	}
	vm.Define(e, vm.Key(nameStack), Data(vm.Call(prepare, vm.Const(errorConstructor), e, array), Hidden))
}

// PeekStack returns the stack of an error if that is a string, running no code.
func (vm *VM) PeekStack(e Val) string {
	if stack := vm.Peek(e, vm.Key(nameStack)); stack.IsString() {
		return vm.GoString(stack)
	}
	if e == vm.Const(outOfMemory) {
		return vm.exhaustionStack()
	}
	return ""
}
