// Package compile turns JavaScript source into bytecode.
package compile

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/vm/internal/bytecode"
)

// Options bound the work of one compilation.
type Options struct {
	MaxScratch int64
	Interrupt  func() error
}

// An Error is a SyntaxError.
type Error struct {
	Line, Column int
	Message      string
	Incomplete   bool
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

// The limits that source can exceed without being wrong.
var (
	ErrScratch  = errors.New("the code needs more memory to compile than is allowed")
	ErrTooDeep  = errors.New("the code is nested too deeply")
	ErrTooLarge = errors.New("the code is too large")
)

// Script compiles a script.
func Script(source string, o Options) (*bytecode.Function, error) { return nil, errors.ErrUnsupported }

// Eval compiles eval code.
func Eval(source string, site []byte, o Options) (*bytecode.Function, error) {
	return nil, errors.ErrUnsupported
}

// Function compiles what a Function constructor is given.
func Function(params, body string, async, generator bool, o Options) (code *bytecode.Function, source string, err error) {
	return nil, "", errors.ErrUnsupported
}
