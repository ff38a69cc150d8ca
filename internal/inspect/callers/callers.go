// Package callers records the Go stacks from which a memory is called.
package callers

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"unique"
)

// depth is the most frames that a stack keeps. Headroom's own take up to a third.
const depth = 64

// Stack is an interned Go stack, so it is one word and compares by identity.
// The zero Stack has no frames.
type Stack struct{ pcs unique.Handle[[depth]uintptr] }

// Here returns the stack of its caller.
func Here() Stack {
	var pcs [depth]uintptr
	runtime.Callers(2, pcs[:])
	return Stack{unique.Make(pcs)}
}

var module = strings.TrimSuffix(reflect.TypeFor[Stack]().PkgPath(), "/internal/inspect/callers")

// isOwn reports whether a function is one of those between a user's call and Here.
func isOwn(function string) bool {
	rest, found := strings.CutPrefix(function, module)
	pkg, _, _ := strings.Cut(rest, ".")
	return found && slices.Contains([]string{"", "/objects", "/gc", "/internal/core", "/internal/storage"}, pkg)
}

// Frames returns the name of the function of Headroom that was called, and the
// frames of its callers, innermost first.
func (s Stack) Frames() (called string, callers []runtime.Frame) {
	if s == (Stack{}) {
		return "", nil
	}
	all := s.pcs.Value()
	pcs := all[:]
	if n := slices.Index(pcs, 0); n >= 0 {
		pcs = pcs[:n]
	}
	for frames, more := runtime.CallersFrames(pcs), true; more; {
		var frame runtime.Frame
		switch frame, more = frames.Next(); {
		case len(callers) == 0 && isOwn(frame.Function):
			called = frame.Function[strings.LastIndexByte(frame.Function, '/')+1:]
		case frame.Function != "runtime.goexit" && frame.Function != "runtime.main":
			callers = append(callers, frame)
		}
	}
	// The brackets stand for any type arguments, and say nothing.
	return strings.ReplaceAll(called, "[...]", ""), callers
}

// String returns "in" and the function that was called, then its callers as a panic shows them.
func (s Stack) String() string {
	called, callers := s.Frames()
	var text strings.Builder
	fmt.Fprintf(&text, "in %s, called from", called)
	for _, frame := range callers {
		fmt.Fprintf(&text, "\n\t%s\n\t\t%s:%d", frame.Function, frame.File, frame.Line)
	}
	return text.String()
}
