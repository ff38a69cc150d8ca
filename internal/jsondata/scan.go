package jsondata

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/message"
	"github.com/headroom/headroom/internal/textfile"
)

// A symbol is a byte of the text, or its end.
type symbol int32

const end symbol = -1

func isDigit(c symbol) bool { return '0' <= c && c <= '9' }

// readSize is how much is read, and written, at a time.
const readSize = 64 << 10

// A scanner is a window on a text that always holds the present token.
type scanner struct {
	source io.Reader
	err    error // why source has no more

	dialect Dialect
	inLine  bool // a line break is no white space, but a token
	spell   message.Spelling

	buffer    []byte
	start, at int // of the token, and of the next byte

	// Lines are counted only when the window moves or a message needs them.
	counter counter
	counted int

	text []byte // scratch for a string
}

func newScanner(text io.Reader, limit int64) scanner {
	return scanner{
		source: textfile.NewReader(&limitedReader{text, limit}), buffer: make([]byte, 0, readSize),
		counter: counter{Position: Position{Line: 1, Column: 1}},
	}
}

// NewText returns a text as UTF-8, and fails with ErrTooLong past MaxSize.
func NewText(text io.Reader) io.Reader { return textfile.NewReader(&limitedReader{text, MaxSize}) }

type limitedReader struct {
	source io.Reader
	left   int64
}

func (l *limitedReader) Read(p []byte) (int, error) {
	n, err := l.source.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, ErrTooLong
	}
	return n, err
}

// failed reports whether the text was cut short by an error.
func (s *scanner) failed() bool { return s.err != nil && !errors.Is(s.err, io.EOF) }

// ahead returns the next n bytes, or all that are left.
func (s *scanner) ahead(n int) []byte {
	for len(s.buffer)-s.at < n && s.err == nil {
		if s.start > 0 {
			s.countTo(s.start)
			s.buffer = s.buffer[:copy(s.buffer, s.buffer[s.start:])]
			s.start, s.at, s.counted = 0, s.at-s.start, 0
		}
		s.buffer = slices.Grow(s.buffer, readSize/2)
		var read int
		read, s.err = s.source.Read(s.buffer[len(s.buffer):cap(s.buffer)])
		s.buffer = s.buffer[:len(s.buffer)+read]
	}
	return s.buffer[s.at:min(s.at+n, len(s.buffer))]
}

func (s *scanner) peek() symbol {
	if s.at == len(s.buffer) && len(s.ahead(1)) == 0 {
		return end
	}
	return symbol(s.buffer[s.at])
}

// next skips white space, starts a token, and returns its first symbol without passing it.
func (s *scanner) next() symbol {
	for {
		for s.at < len(s.buffer) {
			switch c := s.buffer[s.at]; {
			case c > '/' || c == '"' || c == ',':
			case c == ' ' || c == '\t' || (c == '\n' || c == '\r') && !s.inLine:
				s.at++
				continue
			case c == '/' && s.dialect == Comments:
				if s.start = s.at; s.comment() {
					continue
				}
			}
			s.start = s.at
			return symbol(s.buffer[s.at])
		}
		if s.start = s.at; s.peek() == end {
			return end
		}
	}
}

// take passes a word if it comes next.
func (s *scanner) take(word string) bool {
	found := string(s.ahead(len(word))) == word
	if found {
		s.at += len(word)
	}
	return found
}

// isPlain reports whether a byte stands for itself in a string.
func isPlain(c byte) bool { return c-' ' < utf8.RuneSelf-' ' && c != '"' && c != '\\' }

func plainPrefix(text []byte) int {
	for n, c := range text {
		if !isPlain(c) {
			return n
		}
	}
	return len(text)
}

// quoted reads a string. Its WTF-8 lasts until the next one is read. Each half
// of a surrogate pair is encoded by itself, and package objects joins them.
func (s *scanner) quoted() ([]byte, error) {
	s.at++
	s.text = s.text[:0]
	for {
		run := s.buffer[s.at:]
		run = run[:plainPrefix(run)]
		s.text, s.at = append(s.text, run...), s.at+len(run)
		var err error
		switch c := s.peek(); {
		case c == '"':
			s.at++
			return s.text, nil
		case c == end:
			err = errors.New("the text ends inside the string that starts here")
		case c == '\\':
			err = s.escape()
		case c == '\n' || c == '\r':
			err = s.errorf(`the line ends inside a string: close it with '"', or write the line break as \n`)
		case c < ' ':
			err = s.errorf(`a string cannot hold the control character %U: write it as \u%04x`, c, c)
		case c >= utf8.RuneSelf:
			err = s.character()
		}
		if err != nil {
			return nil, err
		}
	}
}

func (s *scanner) character() error {
	encoded := s.ahead(utf8.UTFMax)
	_, size := utf8.DecodeRune(encoded)
	if size == 1 {
		return s.badEncoding()
	}
	s.text, s.at = append(s.text, encoded[:size]...), s.at+size
	return nil
}

// unescaped has the byte for each letter that may follow a backslash, but for u.
var unescaped = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

func (s *scanner) escape() error {
	const unicodeEscape, advice = len(`\u0000`), `; a backslash itself, as in a Windows path, is written \\`
	escape := s.ahead(unicodeEscape)
	switch {
	case len(escape) == 1:
		s.at++ // The text ends, as the caller will say.
		return nil
	case unescaped[escape[1]] != 0:
		s.text, s.at = append(s.text, unescaped[escape[1]]), s.at+2
		return nil
	case escape[1] != 'u':
		letter, _ := utf8.DecodeRune(escape[1:])
		return s.errorf("a backslash cannot be followed by %q"+advice, letter)
	}
	unit, err := strconv.ParseUint(string(escape[2:]), 16, 16)
	if err != nil || len(escape) < unicodeEscape {
		return s.errorf(`\u needs four hexadecimal digits` + advice)
	}
	if r := rune(unit); utf16.IsSurrogate(r) {
		s.text = append(s.text, 0xed, 0x80|byte(r>>6)&0x3f, 0x80|byte(r)&0x3f)
	} else {
		s.text = utf8.AppendRune(s.text, r)
	}
	s.at += unicodeEscape
	return nil
}

// surrogateAt returns the surrogate whose WTF-8 begins text, or 0.
func surrogateAt(text []byte) rune {
	if len(text) >= 3 && text[0] == 0xed && text[1]>>5 == 0b101 && !utf8.RuneStart(text[2]) {
		return 0xd000 + rune(text[1]-0x80)<<6 + rune(text[2]-0x80)
	}
	return 0
}

// errorf returns an error at the next byte.
func (s *scanner) errorf(format string, args ...any) error {
	return s.errorAt(s.at, fmt.Errorf(format, args...))
}
