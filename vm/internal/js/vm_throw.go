package js

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// The two panics that unwind a script. The value of an exception is in the scope.
type (
	exception    struct{}
	interruption struct{}
)

// Throw throws v.
func (vm *VM) Throw(v Val) {
	vm.raise(v)
	panic(exception{})
}

// raise notes an exception and where it is thrown. Throwing it again keeps that place.
func (vm *VM) raise(v Val) {
	vm.unwinding = true
	if v == vm.scope[exceptionSlot] && vm.scope[throwerSlot] != Undefined {
		return
	}
	vm.scope[exceptionSlot], vm.scope[throwerSlot] = v, Undefined
	if len(vm.frames) > 0 {
		f := &vm.frames[len(vm.frames)-1]
		vm.scope[throwerSlot], vm.thrownAt = vm.stack[f.base], vm.instructionOf(f)
	}
}

func (vm *VM) throwStackOverflow() { vm.ThrowRangeError("Maximum call stack size exceeded") }

// check throws the error of the object layer, if any.
func (vm *VM) check(err error) {
	if err != nil {
		vm.fail(err)
	}
}

func (vm *VM) fail(err error) {
	vm.Poll() // The memory refuses long work once the script is to stop.
	if errors.Is(err, core.ErrOutOfMemory) {
		vm.ThrowOutOfMemory()
	}
	if errors.Is(err, core.ErrStone) {
		vm.ThrowTypeError("Cannot change data that is stone")
	}
	vm.ThrowTypeError("%v", err)
}

// ThrowError throws a new error with a prototype. Among the arguments a Val or
// a Key, for %s, is described briefly and without running any code.
func (vm *VM) ThrowError(prototype Const, format string, args ...any) {
	described := make([]any, len(args))
	for n, arg := range args {
		switch arg := arg.(type) {
		case Val:
			described[n] = vm.Describe(arg)
		case Key:
			described[n] = vm.describeKey(arg)
		default:
			described[n] = arg
		}
	}
	vm.Throw(vm.NewError(prototype, fmt.Sprintf(format, described...)))
}

// ThrowTypeError is ThrowError for a TypeError.
func (vm *VM) ThrowTypeError(format string, args ...any) {
	vm.ThrowError(TypeErrorPrototype, format, args...)
}

// ThrowRangeError is ThrowError for a RangeError.
func (vm *VM) ThrowRangeError(format string, args ...any) {
	vm.ThrowError(RangeErrorPrototype, format, args...)
}

// NewError returns an error with a message and a stack.
func (vm *VM) NewError(prototype Const, message string) Val {
	e := vm.NewInstance(ClassError, vm.Const(prototype), 0)
	vm.DefineData(e, vm.Key(nameStack), Undefined, Hidden) // It is the first key, as in V8.
	vm.DefineData(e, vm.Key(nameMessage), vm.String(message), Hidden)
	vm.CaptureStack(e)
	return e
}

// longestHeading bounds the part of a message that is repeated in a stack.
const longestHeading = 1000

// ErrorHeading returns "name: message" from data properties, running no code.
func (vm *VM) ErrorHeading(e Val) string {
	part := func(key Const, fallback string) string {
		if v := vm.Peek(e, vm.Key(key)); v.IsString() {
			return vm.excerpt(v, longestHeading)
		}
		return fallback
	}
	name, message := part(NameName, "Error"), part(nameMessage, "")
	if name == "" || message == "" {
		return name + message
	}
	return name + ": " + message
}

// Place is a position in a script.
type Place struct {
	Function, File string
	Line, Column   int
}

func (p Place) String() string { return string(p.append(nil)) }

func (p Place) append(text []byte) []byte {
	if p.Function != "" {
		text = append(append(text, p.Function...), " ("...)
	}
	text = strconv.AppendInt(append(append(text, p.File...), ':'), int64(p.Line), 10)
	text = strconv.AppendInt(append(text, ':'), int64(p.Column), 10)
	if p.Function != "" {
		text = append(text, ')')
	}
	return text
}

// Trace returns the places of the innermost calls of scripts.
func (vm *VM) Trace(most int) []Place {
	frames := vm.frames
	places := make([]Place, min(most, len(frames)))
	for n := range places {
		f := &frames[len(frames)-1-n]
		places[n] = vm.placeIn(vm.stack[f.base], vm.instructionOf(f))
	}
	return places
}

func (vm *VM) placeIn(function Val, pc uint32) Place { return vm.placeAt(vm.codeOf(function), pc) }

func (vm *VM) placeAt(c code, pc uint32) Place {
	at := bytecode.PositionAt(c.positions(), pc)
	place := vm.PlaceInScript(Val(c.script()), int(at.Line), int(at.Column))
	place.Function = vm.excerpt(Val(c.values[schema.CodeName]), 200)
	return place
}

// ThrownAt returns where the last exception was thrown, if a script was running.
func (vm *VM) ThrownAt() (Place, bool) {
	if thrower := vm.scope[throwerSlot]; thrower != Undefined {
		return vm.placeIn(thrower, vm.thrownAt), true
	}
	return Place{}, false
}
