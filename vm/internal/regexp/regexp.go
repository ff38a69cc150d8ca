// Package regexp is a backtracking engine for ECMAScript regular expressions, with
// the Annex B grammar where the u and v flags are absent.
//
// It keeps nothing. A compiled [Program] is flat bytes that its owner may move
// or put in ROM, and all the state of a match is in a slice that the caller
// lends. Patterns and subjects are WTF-8, and offsets in them are positions as
// package chars defines them.
package regexp

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/headroom/headroom/vm/internal/chars"
)

// Flags is a set of the letters that may follow a pattern.
type Flags uint8

// The flags, in the order of their letters in flagLetters.
const (
	HasIndices Flags = 1 << iota
	Global
	IgnoreCase
	Multiline
	DotAll
	Unicode
	UnicodeSets
	Sticky

	// ByCodePoint has the flags with either of which a surrogate pair is one character.
	ByCodePoint = Unicode | UnicodeSets
)

const flagLetters = "dgimsuvy"

// ParseFlags reads flag letters. Its error is a [*SyntaxError].
func ParseFlags[S chars.Text](letters S) (Flags, error) {
	var flags Flags
	for i := range len(letters) {
		switch bit := strings.IndexByte(flagLetters, letters[i]); {
		case bit < 0:
			r, _ := chars.Decode(letters[i:])
			return 0, &SyntaxError{i, fmt.Sprintf("unknown flag %q", r)}
		case flags&(1<<bit) != 0:
			return 0, &SyntaxError{i, fmt.Sprintf("repeated flag %q", letters[i])}
		case flags&ByCodePoint != 0 && 1<<bit&ByCodePoint != 0:
			return 0, &SyntaxError{i, "the flags 'u' and 'v' exclude each other"}
		default:
			flags |= 1 << bit
		}
	}
	return flags, nil
}

// String returns the letters in the order of RegExp.prototype.flags.
func (f Flags) String() string {
	var letters []byte
	for bit := range len(flagLetters) {
		if f&(1<<bit) != 0 {
			letters = append(letters, flagLetters[bit])
		}
	}
	return string(letters)
}

// SyntaxError says what is wrong with a pattern or its flags.
type SyntaxError struct {
	Offset int // in bytes, where the fault was noticed
	Reason string
}

func (e *SyntaxError) Error() string { return "invalid regular expression: " + e.Reason }

// LimitError says which limit stopped the compiler. The pattern may be valid.
type LimitError string

// The errors that correspond to the fields of [Limits].
const (
	ErrTooLarge    LimitError = "regular expression is too large"
	ErrScratch     LimitError = "regular expression needs too much memory to compile"
	ErrTooDeep     LimitError = "regular expression is nested too deeply"
	ErrInterrupted LimitError = "interrupted while compiling a regular expression"
)

func (e LimitError) Error() string { return string(e) }

// The ceilings of [Limits], and the default for its MaxScratch.
const (
	MaxProgram     = 1<<23 - 1 // the reach of a jump
	MaxDepth       = 1000      // keeps the compiler within about 1 MiB of Go stack
	DefaultScratch = 16 << 20
)

// Limits bounds the compiler. A zero field means the package's constant.
type Limits struct {
	MaxProgram  int         // bytes in the program
	MaxScratch  int         // bytes allocated on the Go heap, garbage included
	MaxDepth    int         // groups and classes inside one another
	Interrupted func() bool // polled, if not nil
}

// Compile returns the program for a pattern. The same input gives the same
// bytes. The error is a [*SyntaxError] or a [LimitError].
func Compile[S chars.Text](pattern S, flags Flags, limits Limits) (program Program, err error) {
	defer catch(&err)
	p := newParser(pattern, flags, limits)
	return emit(p, p.parse(), flags), nil
}

// Validate returns the syntax error that [Compile] would, at less cost. It too
// may return a [LimitError].
func Validate[S chars.Text](pattern S, flags Flags, limits Limits) (err error) {
	defer catch(&err)
	p := newParser(pattern, flags, limits)
	p.syntaxOnly = true
	p.parse()
	return nil
}

func newParser[S chars.Text](pattern S, flags Flags, limits Limits) *parser {
	limits.MaxProgram = min(cmp.Or(limits.MaxProgram, MaxProgram), MaxProgram)
	limits.MaxDepth = min(cmp.Or(limits.MaxDepth, MaxDepth), MaxDepth)
	limits.MaxScratch = cmp.Or(limits.MaxScratch, DefaultScratch)
	if flags&UnicodeSets != 0 {
		flags |= Unicode // whose grammar it has, but for classes
	}
	p := &parser{meter: meter{Limits: limits}, flags: flags}
	p.charge(fixedCost + len(pattern))
	p.pattern = string(pattern)
	return p
}
