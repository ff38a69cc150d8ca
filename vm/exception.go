package vm

import (
	"cmp"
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
		// An Exception that the host has made may have no Value, but then a Message.
		if owner, _ := e.Value.owner(); owner == m || e.Value.handle == nil && e.Message == e.Value.String() {
			return m.unwrap(e.Value)
		}
	}
	v := m.inner.NewError(js.ErrorPrototype, err.Error())
	host.Tag(m.inner, v, m.lend(loan{err: err}))
	return v
}
