package vm

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/builtins/shell"
	"github.com/headroom/headroom/vm/internal/js"
)

// Exception is what a script has thrown, or rejected a promise with. It unwraps
// to [headroom.ErrOutOfMemory], or to the error of a host function, if it stands
// for that or has it among its causes.
//
// A host function that returns one with a Name and a Message throws an error of that class.
type Exception struct {
	// Name is empty for what is not an error, and Message then shows the value.
	Name, Message string
	// Where it was thrown or, for a rejection, made. Line and Column count from 1, and are 0 if unknown.
	File         string
	Line, Column int
	// Stack is the stack property: a heading, and a line for each call.
	Stack string
	Value Value
	// Incomplete is set for a SyntaxError that more source might put right.
	Incomplete bool
	// Unhandled is set for a rejection that had no handler once the jobs had run.
	Unhandled bool

	cause error
}

// Error returns "file:line:column: Name: Message", less what is unknown.
func (e *Exception) Error() string {
	var parts []string
	if e.Line > 0 {
		parts = append(parts, js.Place{File: e.File, Line: e.Line, Column: e.Column}.String())
	}
	if e.Unhandled {
		parts = append(parts, "unhandled rejection")
	} else if e.Name == "" {
		parts = append(parts, "uncaught exception")
	}
	for _, part := range [...]string{e.Name, e.Message} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ": ")
}

// Unwrap returns the Go error behind the exception, or nil.
func (e *Exception) Unwrap() error { return e.cause }

// thrown is exception for a value that has just been thrown.
func (m *VM) thrown(v js.Val) *Exception {
	place, known := m.inner.ThrownAt()
	fault, isFault := m.inner.LastSyntaxFault(v)
	e := m.exception(v)
	// Source that a running script has tried to compile is not the host's to complete.
	if isFault && (!known || fault.File != "<eval>") {
		place, known, e.Incomplete = fault.Place, true, fault.Incomplete
	}
	if known {
		e.File, e.Line, e.Column = place.File, place.Line, place.Column
	}
	return e
}

// exception describes v without running a script, also when the memory is full.
func (m *VM) exception(v js.Val) *Exception {
	inner := m.inner
	text := func(name js.Const) string {
		if s := inner.Peek(v, inner.Key(name)); s.IsString() {
			return inner.GoString(s)
		}
		return ""
	}
	e := &Exception{Value: m.wrap(v), Stack: inner.PeekStack(v), cause: m.causeOf(v)}
	if h := e.Value.handle; h != nil {
		h.hold.isException, m.handles.exceptions = true, append(m.handles.exceptions, h.hold)
	}
	switch message := text(host.NameMessage); {
	case inner.ClassOf(v) == js.ClassError || message != "" && text(js.NameName) != "":
		e.Name, e.Message = cmp.Or(text(js.NameName), "Error"), message
	case e.Value.handle == nil:
		e.Message = e.Value.String()
	default:
		if _, threw := inner.Try(func() { e.Message = shell.Inspect(inner, v) }); threw {
			e.Message = inner.Describe(v)
		}
	}
	e.File, e.Line, e.Column = innermostCall(strings.TrimPrefix(e.Stack, e.Name+": "+e.Message))
	return e
}

// innermostCall returns the first place in a stack, which is spelled as by [js.Place].
func innermostCall(stack string) (file string, line, column int) {
	_, call, _ := strings.Cut(stack, "\n    at ")
	call, _, _ = strings.Cut(call, "\n")
	if inside, named := strings.CutSuffix(call, ")"); named {
		_, call, _ = strings.Cut(inside, " (")
	}
	var numbers [2]int
	for n := range numbers {
		colon := strings.LastIndexByte(call, ':')
		number, err := strconv.Atoi(call[colon+1:])
		if colon < 0 || err != nil {
			return "", 0, 0
		}
		call, numbers[n] = call[:colon], number
	}
	return call, numbers[1], numbers[0]
}

// maxCauses bounds a walk along cause properties, which may form a cycle.
const maxCauses = 32

func (m *VM) causeOf(v js.Val) error {
	for n := 0; n < maxCauses && v.IsObject(); n++ {
		if m.inner.IsOutOfMemory(v) {
			return headroom.ErrOutOfMemory
		}
		if id, tagged := host.TagOf(m.inner, v); tagged {
			return m.lent.items[id].err
		}
		v = m.inner.Peek(v, m.inner.Key(host.NameCause))
	}
	return nil
}

func (m *VM) throw(err error) { m.inner.Throw(m.errorValue(err)) }

// errorValue returns what a script sees of a Go error.
//
//nolint:errorlint // An error that wraps one of these has more to say, so it gets an Error of its own.
func (m *VM) errorValue(err error) js.Val {
	if err == headroom.ErrOutOfMemory {
		thrown, _ := m.inner.Try(m.inner.ThrowOutOfMemory)
		return thrown
	}
	if e, ok := err.(*Exception); ok {
		// An Exception that the host has made may have no Value, but then a Name or a Message.
		if h := e.Value.handle; h != nil && h.vm == m && h.check() == nil || h == nil && e.Name == "" && e.Message == e.Value.String() {
			return m.unwrap(e.Value)
		}
	}
	var name, message string
	var properties map[string]any
	m.call(func() { name, message, properties = describeError(err) })
	prototype, isBuiltIn := host.ErrorPrototypes[name]
	if !isBuiltIn {
		prototype = js.ErrorPrototype
	}
	inner := m.inner
	v := inner.NewError(prototype, message)
	if !isBuiltIn {
		inner.DefineData(v, inner.Key(js.NameName), inner.String(name), js.Hidden)
		inner.CaptureStack(v)
	}
	host.Tag(inner, v, m.lend(loan{err: err}))
	if len(properties) > 0 {
		inner.Enter()
		for _, key := range slices.Sorted(maps.Keys(properties)) {
			inner.CreateData(v, m.key(key), m.convert(properties[key], key))
		}
		inner.Leave()
	}
	return v
}

// describeError returns the class and message of the error that stands for err, and what the host exposes of it.
func describeError(err error) (name, message string, properties map[string]any) {
	name, message = "Error", err.Error()
	if f, ok := errors.AsType[*fault](err); ok && error(f) == err { //nolint:errorlint // Only a conversion's own error has its class.
		return f.class, message, nil
	}
	if e, ok := errors.AsType[*Exception](err); ok && (e.Value.handle == nil || message == e.Error()) {
		if name = cmp.Or(e.Name, name); message == e.Error() {
			message = e.Message
		}
	}
	if e, ok := errors.AsType[*exposedError](err); ok {
		properties = e.properties
	}
	return name, message, properties
}

// Expose returns err with properties for scripts to read on the Error that stands for it, such as a
// code. They are converted as by [VM.ValueOf]. Without them a script sees only the message. Nil stays nil.
func Expose(err error, properties map[string]any) error {
	if err == nil {
		return nil
	}
	return &exposedError{err, properties}
}

type exposedError struct {
	error
	properties map[string]any
}

func (e *exposedError) Unwrap() error { return e.error }
