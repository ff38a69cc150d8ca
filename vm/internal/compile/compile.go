// Package compile turns JavaScript source into bytecode.
//
// A script or eval code becomes a function with no parameters, which makes its own declarations
// and returns its completion value.
//
// # Registers
//
// Registers are taken and given back as a stack: those of the call, then for each open scope its
// frame and the variables that no closure captures, then temporaries. So a call, which destroys
// all from its base on, is made at the top, and the top is also what a suspended call must keep.
//
// An expression is compiled into a destination. If that is a variable, only the last instruction
// writes it, so that neither the expression nor a catch clause sees it half assigned.
// A variable serves as an operand where it is, unless a later operand may assign it.
package compile

import (
	"errors"
	"fmt"
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/regexp"
	"github.com/headroom/headroom/vm/internal/resolve"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// Options bound the work of one compilation. The zero value has no bounds.
type Options struct {
	// MaxScratch caps the bytes allocated on the Go heap, counted approximately.
	MaxScratch int64
	// Interrupt is polled. Its error ends the work, and is returned as it is.
	Interrupt func() error
}

// An Error is a SyntaxError.
type Error struct {
	Line, Column int
	Message      string
	Incomplete   bool // the source ended too soon, so that more of it might be right
	WantsModule  bool // it is an import or an export in a script
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

// The limits that source can exceed without being wrong, for errors.Is.
var (
	ErrScratch  = errors.New("the code needs more memory to compile than is allowed")
	ErrTooDeep  = errors.New("the code is nested too deeply")
	ErrTooLarge = errors.New("the code is too large")
)

// Script compiles a script.
func Script(source string, o Options) (*bc.Function, error) {
	prog, err := syntax.ParseScript(source, o.forParser())
	if err != nil {
		return nil, translate(err)
	}
	return generate(prog, nil)
}

// Eval compiles eval code. site is what the Eval routine was given, or nil for an indirect eval.
func Eval(source string, site []byte, o Options) (*bc.Function, error) {
	const decodedBytes = 64 // the most that resolve.Decode takes for a byte
	caller := &syntax.EvalSite{}
	if site != nil {
		if o.MaxScratch > 0 {
			if o.MaxScratch -= int64(len(site)) * decodedBytes; o.MaxScratch <= 0 {
				return nil, ErrScratch
			}
		}
		var err error
		if caller, err = resolve.Decode(site); err != nil {
			return nil, err
		}
	}
	prog, err := syntax.ParseEval(source, caller.Options, o.forParser())
	if err != nil {
		return nil, translate(err)
	}
	return generate(prog, caller)
}

// Function compiles the arguments of a Function constructor to a script whose result is the
// closure. source is the text that its Start and End refer to.
func Function(params, body string, async, generator bool, o Options) (code *bc.Function, source string, err error) {
	prog, err := syntax.ParseFunction(params, body, async, generator, o.forParser())
	if err != nil {
		return nil, "", translate(err)
	}
	code, err = generate(prog, nil)
	return code, prog.Source, err
}

func generate(prog *syntax.Program, site *syntax.EvalSite) (*bc.Function, error) {
	var code *bc.Function
	err := resolve.Program(prog, site)
	if err == nil {
		err = prog.Meter.Run(func() { code = newUnit(prog).compile() })
	}
	return code, translate(err)
}

func (o Options) forParser() syntax.Options {
	return syntax.Options{MaxScratch: o.MaxScratch, Interrupt: o.Interrupt, CheckRegExp: o.checkRegExp}
}

func (o Options) checkRegExp(pattern, letters string) error {
	flags, err := regexp.ParseFlags(letters)
	if err != nil {
		return err
	}
	limits := regexp.Limits{MaxScratch: int(min(o.MaxScratch, math.MaxInt32))}
	if o.Interrupt != nil {
		limits.Interrupted = func() bool { return o.Interrupt() != nil }
	}
	switch err = regexp.Validate(pattern, flags, limits); {
	case errors.Is(err, regexp.ErrScratch):
		return &syntax.LimitError{Limit: syntax.LimitScratch}
	case errors.Is(err, regexp.ErrTooDeep):
		return &syntax.LimitError{Limit: syntax.LimitDepth}
	case errors.Is(err, regexp.ErrTooLarge):
		return &syntax.LimitError{Limit: syntax.LimitSource}
	}
	return err
}

// translate gives the errors of package syntax the form that this one promises.
func translate(err error) error {
	if e, ok := errors.AsType[*syntax.Error](err); ok {
		return &Error{e.Line, e.Column, e.Message, e.Incomplete, e.WantsModule}
	}
	if e, ok := errors.AsType[*syntax.LimitError](err); ok {
		return [...]error{
			syntax.LimitDepth: ErrTooDeep, syntax.LimitScratch: ErrScratch, syntax.LimitSource: ErrTooLarge,
		}[e.Limit]
	}
	return err
}
