package syntax

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
)

// markSpacing is the most that one query scans again, and makes the marks 5% of the source's size.
const markSpacing = 256

// A Locator finds lines and columns. It reads the source once, as far as it is asked about;
// beyond that a query takes constant time, in any order, and least when offsets ascend.
type Locator struct {
	source string
	marks  []place // marks[i] is the first character at or after i*markSpacing
	last   place
}

// NewLocator returns a Locator for source.
func NewLocator(source string) *Locator { return &Locator{source: source, marks: []place{{}}} }

// Locate returns the line and column of pos, both from 1. Columns count UTF-16 code units.
// A line ends with LF, CR, CRLF, U+2028 or U+2029.
func (l *Locator) Locate(pos Pos) (line, column int) {
	pos = min(pos, Pos(len(l.source)))
	mark := int(pos / markSpacing)
	for n := len(l.marks); n <= mark; n++ {
		l.marks = append(l.marks, l.marks[n-1].advance(l.source, Pos(n*markSpacing)))
	}
	if l.last.pos > pos || l.last.pos < l.marks[mark].pos {
		l.last = l.marks[mark]
	}
	l.last = l.last.advance(l.source, pos)
	return int(l.last.line) + 1, int(l.last.column) + 1
}

// A place is the start of a character, with its line and column from 0.
type place struct {
	pos          Pos
	line, column uint32
}

func (at place) advance(source string, to Pos) place {
	for to = min(to, Pos(len(source))); at.pos < to; {
		// Eight bytes at a time, while none is a control character or beyond ASCII.
		for text := source[at.pos:to]; len(text) > 8; text = text[8:] {
			const ones = 0x0101010101010101
			word := binary.LittleEndian.Uint64([]byte(text[:8]))
			plain := bits.TrailingZeros64((word|(word-ones*('\r'+1)))&(ones*0x80)) / 8
			if at.pos, at.column = at.pos+Pos(plain), at.column+uint32(plain); plain < 8 {
				break
			}
		}
		r, size := rune(source[at.pos]), 1
		if r >= utf8.RuneSelf {
			r, size = chars.Decode(source[at.pos:])
		}
		at.pos += Pos(size)
		startsCRLF := r == '\r' && int(at.pos) < len(source) && source[at.pos] == '\n'
		switch {
		case chars.IsLineTerminator(r) && !startsCRLF:
			at.line, at.column = at.line+1, 0
		case r > 0xFFFF:
			at.column += 2
		default:
			at.column++
		}
	}
	return at
}
