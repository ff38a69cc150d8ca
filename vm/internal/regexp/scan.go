package regexp

import (
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
)

// charAfter reads a code point, or without the u or v flag a code unit.
func charAfter[S chars.Text](s S, pos int, flags Flags) (r rune, next int) {
	if flags&ByCodePoint != 0 {
		return chars.PointAfter(s, pos)
	}
	unit, next := chars.UnitAfter(s, pos)
	return rune(unit), next
}

func charBefore(s []byte, pos int, flags Flags) (r rune, previous int) {
	if flags&ByCodePoint != 0 {
		r, size := chars.DecodeLast(s[:pos])
		return r, pos - size
	}
	unit, previous := chars.UnitBefore(s, pos)
	return rune(unit), previous
}

// hasText is faster than bytes.HasPrefix on the few bytes that most texts have.
func hasText(s, text []byte, folded bool) bool {
	if len(s) < len(text) {
		return false
	}
	for i, want := range text {
		if c := s[i]; c != want && (!folded || c-'A' > 'Z'-'A' || c|asciiCaseBit != want) {
			return false
		}
	}
	return true
}

// skip returns the first offset from pos that holds no member of b, or len(s).
func (b *bitmap) skip(s []byte, pos int) int {
	for uint(pos) < uint(len(s)) && b.has(s[pos]) {
		pos++
	}
	return pos
}

// take moves over members of a set, but no more than most of them.
func (m *matcher) take(set, pos, most int) (end, taken int) {
	s, ascii := m.subject, m.program.bitmap(set)
	for taken < most && pos < len(s) {
		next := ascii.skip(s[:pos+min(len(s)-pos, most-taken, pollInterval)], pos)
		if next > pos {
			taken += next - pos
		} else {
			var r rune
			if r, next = charAfter(s, pos, m.flags); !m.program.setHas(set, r) {
				break
			}
			taken++
		}
		if m.spend(next - pos) {
			break
		}
		pos = next
	}
	return pos, taken
}

// shorten gives back characters of the opGreedy at pc until what follows it has
// a chance.
func (m *matcher) shorten(pc, pos, shortest int) (end int, ok bool) {
	p, s := m.program, m.subject
	follow := filter(p.word(pc + 3*wordSize))
	for pos > shortest && !m.spend(1) {
		if s[pos-1] < utf8.RuneSelf {
			pos--
		} else {
			_, pos = charBefore(s, pos, m.flags)
		}
		if follow.admits(p, s, pos) {
			return pos, true
		}
	}
	return pos, false
}

// lengthen takes characters for the opLazy at pc until what follows it has a
// chance.
func (m *matcher) lengthen(pc, pos int, allowed uint32) (end int, left uint32, ok bool) {
	p, s := m.program, m.subject
	_, set := p.instruction(pc)
	ascii, follow := p.bitmap(set), filter(p.word(pc+2*wordSize))
	for allowed > 0 && pos < len(s) && !m.spend(1) {
		if ascii.has(s[pos]) {
			pos++
		} else if r, next := charAfter(s, pos, m.flags); p.setHas(set, r) {
			pos = next
		} else {
			break
		}
		if allowed--; follow.admits(p, s, pos) {
			return pos, allowed, true
		}
	}
	return pos, 0, false
}

// holds tests an opLineStart, opLineEnd or opBoundary.
func (m *matcher) holds(op opcode, pos int, folded bool) bool {
	s := m.subject
	before, after := '\n', '\n' // as which the ends of the subject behave
	if pos > 0 {
		if before = rune(s[pos-1]); before >= utf8.RuneSelf {
			before, _ = charBefore(s, pos, m.flags)
		}
	}
	if pos < len(s) {
		if after = rune(s[pos]); after >= utf8.RuneSelf {
			after, _ = charAfter(s, pos, m.flags)
		}
	}
	switch op {
	case opLineStart:
		return chars.IsLineTerminator(before)
	case opLineEnd:
		return chars.IsLineTerminator(after)
	}
	return m.isWord(before, folded) != m.isWord(after, folded)
}

func (m *matcher) isWord(r rune, folded bool) bool {
	return isLetter(r) || isDigit(r) || r == '_' ||
		(r == longS || r == kelvinSign) && folded && m.flags&ByCodePoint != 0
}

// backref matches at pos what lies between two positions. It goes by characters,
// as equal ones differ in size when case is ignored or a capture splits a pair.
func (m *matcher) backref(span []uint32, pos int, backward, folded bool) (end int, ok bool) {
	from, to := span[0], span[1]
	if from == Unset || to == Unset {
		return pos, true
	}
	s := m.subject
	for first, last := int(from), int(to); first < last; {
		var want, got rune
		switch {
		case m.spend(1) || backward && pos == 0 || !backward && pos == len(s):
			return pos, false
		case backward:
			want, last = charBefore(s, last, m.flags)
			got, pos = charBefore(s, pos, m.flags)
		case s[first]|s[pos] < utf8.RuneSelf:
			want, got = rune(s[first]), rune(s[pos])
			first, pos = first+1, pos+1
		default:
			want, first = charAfter(s, first, m.flags)
			got, pos = charAfter(s, pos, m.flags)
		}
		if got != want && (!folded || !sameIgnoringCase(got, want, m.flags)) {
			return pos, false
		}
	}
	return pos, true
}
