// Package jsondata turns JSON text into plain data, and objects into JSON text.
// docs/rom.md has the mapping.
//
// Both directions recurse, to at most MaxDepth levels.
package jsondata

import (
	"errors"
	"fmt"
	"io"

	"github.com/headroom/headroom/internal/message"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// The limits of a text.
const (
	// MaxSize is the most bytes, in the text's own encoding.
	MaxSize int64 = 2 << 30
	// MaxDepth is the most arrays and objects that may be open at once.
	MaxDepth = plain.MaxDepth
	// MaxElements is the length of the longest array whose keys take no heads.
	MaxElements = models.MaxInt
	// MaxNumber is the most characters in a number, and in an integer with its
	// exponent written out. It holds a 16,384-bit key. It must stay well under
	// 10,000, where strconv stops reading an exponent.
	MaxNumber = 5_000
)

// ErrTooLong is the error of a text over MaxSize.
var ErrTooLong = errors.New("the text is over the limit of 2 GiB")

// MaxWarnings is how many are listed.
const MaxWarnings = 10

// Warnings are the places where something was dropped.
type Warnings struct {
	First    []*Error
	Unlisted int64 // counts the others
}

type reader struct {
	scanner
	sink     plain.Sink
	warnings Warnings
}

// Read gives a sink the value of a JSON text in one pass. The text is decoded by
// package textfile. An error is an *Error.
func Read(sink plain.Sink, text io.Reader) (Warnings, error) {
	return ReadDialect(sink, text, Strict, message.Fields)
}

// ReadDialect is Read for any dialect, with a spelling for the options in its messages.
func ReadDialect(sink plain.Sink, text io.Reader, dialect Dialect, spell message.Spelling) (Warnings, error) {
	r := &reader{scanner: newScanner(text, MaxSize), sink: sink}
	r.dialect, r.spell = dialect, spell
	if err := r.document(); err != nil {
		if r.failed() {
			return Warnings{}, r.errorAt(len(r.buffer), r.err)
		}
		if located, ok := errors.AsType[*Error](err); ok {
			return Warnings{}, located
		}
		return Warnings{}, r.errorAt(r.start, err)
	}
	return r.warnings, nil
}

func (r *reader) document() error {
	if r.dialect == Lines {
		return r.lines()
	}
	if r.next() == end {
		return errors.New("the text is empty, and JSON needs a value")
	}
	if err := r.value(); err != nil {
		return err
	}
	if c := r.next(); c == '{' || c == '[' {
		return errors.New("a second value starts here, as in JSON Lines" + r.try("jsonl"))
	} else if c != end {
		return r.unexpected("the end of the text, after its one value")
	}
	if r.failed() {
		return r.err
	}
	return nil
}

// warnf notes a loss at the present token.
func (r *reader) warnf(format string, args ...any) {
	if len(r.warnings.First) == MaxWarnings {
		r.warnings.Unlisted++
		return
	}
	r.warnings.First = append(r.warnings.First, r.errorAt(r.start, fmt.Errorf(format, args...)))
}

// value reads a value. The sink bounds its depth.
func (r *reader) value() error {
	switch c := r.next(); {
	case c == '"':
		text, err := r.quoted()
		if err != nil {
			return err
		}
		return r.sink.Text(text)
	case c == '-' || isDigit(c):
		return r.number()
	case c == '[':
		return r.array()
	case c == '{':
		return r.object()
	case r.take("true"):
		return r.sink.Bool(true)
	case r.take("false"):
		return r.sink.Bool(false)
	case r.take("null"):
		return r.sink.Null()
	}
	return r.unexpected("a value")
}

// open passes an opening bracket, and reports whether a member follows.
func (r *reader) open(closer symbol) bool {
	if r.at++; r.next() != closer {
		return true
	}
	r.at++
	return false
}

// more passes what follows a member, and reports whether another comes.
func (r *reader) more(closer symbol) (bool, error) {
	switch r.next() {
	case closer:
		r.at++
		return false, nil
	case ',':
		if r.at++; r.next() == closer {
			return false, r.trailingComma(closer)
		}
		return true, nil
	}
	return false, r.unexpected(fmt.Sprintf("',' or '%c'", closer))
}

func (r *reader) array() error {
	err := r.sink.BeginArray()
	for more := err == nil && r.open(']'); more; more, err = r.more(']') {
		if err := r.value(); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	return r.sink.End()
}

func (r *reader) object() error {
	err := r.sink.BeginObject()
	for more := err == nil && r.open('}'); more; more, err = r.more('}') {
		if err := r.key(); err != nil {
			return err
		}
		if err := r.value(); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	return r.sink.End()
}

// key reads a key and its colon.
func (r *reader) key() error {
	if r.next() != '"' {
		return r.unexpected("a key in double quotes")
	}
	text, err := r.quoted()
	if err != nil {
		return err
	}
	if repeated, err := r.sink.Key(text); err != nil {
		return err
	} else if repeated {
		r.warnf("the key %s is repeated, and only its last value is kept", excerpt(text))
	}
	if r.next() != ':' {
		return r.unexpected("':' after the key")
	}
	r.at++
	return nil
}
