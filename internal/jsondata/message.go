package jsondata

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/message"
)

// Position is a place in a text. Both numbers start at 1, and columns are in characters.
type Position struct{ Line, Column int64 }

// Error is a fault, or a warning, at a place in a text.
type Error struct {
	Position
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %v", e.Line, e.Column, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// A counter follows a text whose lines end in LF, CRLF or CR.
type counter struct {
	Position
	last byte
}

func (c *counter) pass(text []byte) {
	line, column, last := c.Line, c.Column, c.last
	for _, b := range text {
		switch {
		case b == '\n' && last == '\r':
		case b == '\n' || b == '\r':
			line, column = line+1, 1
		case utf8.RuneStart(b):
			column++
		}
		last = b
	}
	*c = counter{Position{line, column}, last}
}

func (s *scanner) countTo(at int) {
	s.counter.pass(s.buffer[s.counted:at])
	s.counted = at
}

// errorAt places err at an offset of the buffer that is not before the present token.
func (s *scanner) errorAt(at int, err error) *Error {
	s.countTo(s.start)
	counter := s.counter
	counter.pass(s.buffer[s.start:at])
	return &Error{counter.Position, err}
}

func excerpt(text []byte) string { return message.Excerpt(string(text)) }

// badEncoding is the error for next bytes that are not UTF-8.
func (s *scanner) badEncoding() error {
	encoded := s.ahead(utf8.UTFMax)
	if half := surrogateAt(encoded); half != 0 {
		return s.errorf(`%U is half of a surrogate pair: if that is meant, write it as \u%04x`, half, half)
	}
	if !utf8.FullRune(encoded) {
		return s.errorf("the text ends in the middle of a character: is it cut short?")
	}
	return s.errorAt(s.at, s.spell.NotUTF8(encoded[0]))
}

// unexpected says what comes next in place of what is wanted, and the likely reason.
func (s *scanner) unexpected(wanted string) error {
	rest := s.ahead(utf8.UTFMax * (message.LongestExcerpt + 1))
	first, size := utf8.DecodeRune(rest)
	switch {
	case size == 0:
		return s.errorf("expected %s, but the text ends: is it cut short?", wanted)
	case first == utf8.RuneError && size == 1:
		return s.badEncoding()
	}
	found, token := strconv.QuoteRune(first), string(first)
	if unicode.IsLetter(first) {
		word := rest[:len(rest)-len(bytes.TrimLeftFunc(rest, unicode.IsLetter))]
		found, token = excerpt(word), string(word)
	}
	if hint := cmp.Or(s.dialectHint(rest), hintFor(token)); hint != "" {
		found += ": " + hint
	}
	return s.errorf("expected %s, but found %s", wanted, found)
}

func hintFor(token string) string {
	switch strings.ToLower(token) {
	case "/", "#":
		return "JSON has no comments"
	case "`":
		return "JSON has no backquotes; if this is a Markdown fence, remove it"
	case "'":
		return "JSON strings take double quotes, not single quotes"
	case "“", "”", "„", "‘", "’", "«":
		return `JSON strings take straight double quotes (")`
	case "nan", "inf", "infinity":
		return "JSON has no NaN or infinity; use null or a string"
	case "true", "false", "null", "none", "nil", "undefined":
		return "the constants of JSON are true, false and null, in lower case"
	case "+", ".":
		return "a JSON number starts with a digit or '-'"
	case "\x00":
		return "this is binary data, or UTF-16 or UTF-32 with no byte-order mark"
	case "\ufeff":
		return "a byte-order mark belongs only at the start; were files joined?"
	case "\u00a0", "\u200b", "\u202f", "\u3000":
		return "only plain spaces, tabs and line breaks may come between values"
	}
	return ""
}
