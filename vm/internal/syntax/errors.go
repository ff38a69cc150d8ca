package syntax

import (
	"fmt"
	"unicode/utf8"
)

// An Error is a fault in the source: a SyntaxError to JavaScript.
type Error struct {
	Pos          Pos
	Line, Column int // as a Locator gives them
	Message      string
	Incomplete   bool // the source ended too soon, so that more of it might be right
	WantsModule  bool // it is an import or an export in a script
}

// NewError returns an error at pos in source.
func NewError(source string, pos Pos, format string, args ...any) *Error {
	at := place{}.advance(source, pos)
	return &Error{Pos: pos, Line: int(at.line) + 1, Column: int(at.column) + 1, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

// Quote puts source text in quotes for a message, cut short if it is long.
func Quote(text string) string {
	end := 60
	if len(text) <= end {
		return "'" + text + "'"
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return "'" + text[:end] + "...'"
}

// A Limit is something that source can exceed without being wrong.
type Limit uint8

// The limits.
const (
	LimitDepth   Limit = iota // MaxDepth
	LimitScratch              // Options.MaxScratch
	LimitSource               // MaxSource
)

// A LimitError says that the source was given up on near Pos.
type LimitError struct {
	Limit Limit
	Pos   Pos
}

func (e *LimitError) Error() string {
	switch e.Limit {
	case LimitDepth:
		return "the code is nested too deeply"
	case LimitScratch:
		return "the code needs more memory to compile than is allowed"
	default:
		return "the source is too long"
	}
}
