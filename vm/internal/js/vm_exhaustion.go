package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The out-of-memory error is a new RangeError where there is room for one. Where there is not, it is
// one in ROM, whose stack is an accessor: the text is kept on Go's side until a script asks for it.

// exhaustion is what a VM knows for the stack of that error.
type exhaustion struct {
	// calls are the lines of the latest one.
	calls string
	// lastPlace is where a script last ran, if lastRunSlot does not say. It serves when none is running.
	lastPlace *Place
	lastRunPC uint32
	// reporting is set while the error is made, which may run out of memory too.
	reporting bool
}

const (
	outOfMemoryMessage = "out of memory"
	outOfMemoryHeading = "RangeError: " + outOfMemoryMessage
	// mostExhaustedCalls bounds the text on Go's side, whatever Error.stackTraceLimit is.
	mostExhaustedCalls = 100
	// roomForError is what must be free, besides room for the stack, so that a new error takes none that a handler needs.
	roomForError = 2 << 10
)

func defineOutOfMemory(b *Builder) {
	b.Object("outOfMemory").Inherit("RangeError.prototype").As(ClassError).
		Accessor("stack", func(vm *VM, _ Call) (stack Val) {
			if vm.quietly(func() { stack = vm.String(vm.exhaustionStack()) }) {
				return stack
			}
			return vm.Const(nameOutOfMemory)
		}, func(vm *VM, c Call) Val {
			vm.DefineOrThrow(vm.RequireObject(c.This), vm.Key(nameStack), Data(c.Arg(0), Hidden))
			return Undefined
		}).
		Value("message", Quote(outOfMemoryMessage), Hidden)
}

var nameOutOfMemory = Name(outOfMemoryHeading)

func (vm *VM) exhaustionStack() string { return outOfMemoryHeading + vm.exhaustion.calls }

// ThrowOutOfMemory throws the out-of-memory error.
func (vm *VM) ThrowOutOfMemory() {
	e := vm.Const(outOfMemory)
	if !vm.exhaustion.reporting {
		if vm.Exhausted != nil {
			vm.Exhausted()
		}
		vm.noteExhaustedCalls()
		if vm.heap.BlockRoom() > roomForError+2*region.Size(len(vm.exhaustion.calls)) {
			vm.quietly(func() { e = vm.newOutOfMemory() })
		}
	}
	vm.scope[throwerSlot] = Undefined
	vm.Throw(e)
}

// quietly reports whether f has had the memory that it needs. If not, that is not noted.
func (vm *VM) quietly(f func()) bool {
	vm.exhaustion.reporting = true
	defer func() { vm.exhaustion.reporting = false }()
	_, threw := vm.Try(f)
	return !threw
}

// noteExhaustedCalls keeps at least one line, whatever the limit, since that gives the error its position.
func (vm *VM) noteExhaustedCalls() {
	var text []byte
	if len(vm.frames) == 0 {
		if place := vm.lastRunPlace(); place.Line > 0 {
			text = place.append([]byte(stackIndent))
		}
	}
	if !vm.quietly(func() {
		limit, _ := vm.stackLimit()
		for site := range vm.callSites(vm.frames, min(max(limit, 1), mostExhaustedCalls)) {
			text = site.append(append(text, stackIndent...))
		}
	}) && len(text) == 0 {
		for _, place := range vm.Trace(StackTraceLimit) {
			text = place.append(append(text, stackIndent...))
		}
	}
	vm.exhaustion.calls = string(text)
}

// newOutOfMemory brands the error by an internal slot that has the one in ROM.
func (vm *VM) newOutOfMemory() Val {
	e := vm.NewInstance(ClassError, vm.Const(RangeErrorPrototype), 1)
	vm.SetSlot(e, 0, vm.Const(outOfMemory))
	vm.DefineData(e, vm.Key(nameStack), vm.String(vm.exhaustionStack()), Hidden)
	vm.DefineData(e, vm.Key(nameMessage), vm.String(outOfMemoryMessage), Hidden)
	return e
}

// IsOutOfMemory reports whether v is what ThrowOutOfMemory throws.
func (vm *VM) IsOutOfMemory(v Val) bool {
	inROM := vm.Const(outOfMemory)
	return v == inROM || vm.ClassOf(v) == ClassError && vm.headerOf(v).Internal > 0 && Val(vm.slots(v)[0]) == inROM
}

// noteRun remembers where the only frame is as it begins or goes on.
func (vm *VM) noteRun() {
	f := &vm.frames[0]
	vm.scope[lastRunSlot], vm.exhaustion.lastRunPC = Val(region.Ref(models.TypeNativeBlock, f.code)), f.pc
}

// noteLoading makes the start of a file the last place.
func (vm *VM) noteLoading(file string) {
	vm.scope[lastRunSlot] = Undefined
	vm.setLastPlace(Place{File: file, Line: 1, Column: 1})
}

func (vm *VM) setLastPlace(place Place) { vm.exhaustion.lastPlace = &place }

// lastRunPlace returns the zero Place if no script has run in this call from the host.
func (vm *VM) lastRunPlace() Place {
	if code := vm.scope[lastRunSlot]; code != Undefined {
		return vm.placeAt(vm.codeAt(code.Index()), vm.instructionOf(&frame{code: code.Index(), pc: vm.exhaustion.lastRunPC}))
	}
	if place := vm.exhaustion.lastPlace; place != nil {
		return *place
	}
	return Place{}
}
