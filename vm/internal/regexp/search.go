package regexp

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/chars"
)

// Status is the outcome of a match.
type Status uint8

// The outcomes. After any but Matched, the scratch holds nothing of use.
const (
	NoMatch     Status = iota
	Matched            // group g runs from position scratch[2*g] to scratch[2*g+1]
	NeedScratch        // call again from the position returned, with a longer scratch
	Interrupted
)

// Unset is both ends of a group that took no part in the match.
const Unset = math.MaxUint32

// pollInterval is in steps and bytes scanned, which cost nanoseconds each.
const pollInterval = 1 << 16

// Exec is [Program.MatchAt] if the pattern is sticky, else [Program.Search].
func (p Program) Exec(subject []byte, start int, scratch []uint32, interrupted func() bool) (_ Status, reached int) {
	return p.exec(subject, start, scratch, interrupted, p.Flags()&Sticky != 0)
}

// Search finds the first match at or after position start in a subject shorter
// than 2 GiB, and returns the last position that it tried. With the u or v flag, a
// start inside a surrogate pair means the start of the pair.
//
// The scratch need not be cleared. If interrupted is not nil it is polled as the
// work goes on, and must not move any of the slices. The count to the next poll
// starts afresh in each call, so a caller that loops has to poll as well.
func (p Program) Search(subject []byte, start int, scratch []uint32, interrupted func() bool) (_ Status, reached int) {
	return p.exec(subject, start, scratch, interrupted, false)
}

// MatchAt is like [Program.Search], but tries no position after start.
func (p Program) MatchAt(subject []byte, start int, scratch []uint32, interrupted func() bool) (_ Status, reached int) {
	return p.exec(subject, start, scratch, interrupted, true)
}

func (p Program) exec(subject []byte, start int, scratch []uint32, interrupted func() bool, sticky bool) (Status, int) {
	if start > len(subject) {
		return NoMatch, start
	}
	if len(scratch) < p.MinScratch() {
		return NeedScratch, start
	}
	var m matcher // a literal would be built aside and copied
	m.program, m.subject, m.scratch = p, subject, scratch
	m.flags, m.interrupted, m.fuel = p.Flags(), interrupted, pollInterval
	if m.flags&ByCodePoint != 0 && chars.InPair(subject, start) {
		start = max(start-2, 0)
	}
	var status Status
	if !sticky && strategy(p[atStrategy]) != byAnchor {
		status, start = m.search(start)
	} else if filter(p.word(atFilter)).admits(p, subject, start) {
		status = m.attempt(start)
	}
	if m.stopped {
		return Interrupted, start
	}
	return status, start
}

func (m *matcher) search(pos int) (Status, int) {
	p, s := m.program, m.subject
	strategy, first := strategy(p[atStrategy]), filter(p.word(atFilter))
	leader := int(p.word(atLeader) >> 8)
	textAt := -1 // the leader's text does not occur from pos up to here
	for !m.spend(1) {
		from, limit := pos, pos+min(len(s)-pos, pollInterval)
		if strategy != byText {
			pos = first.skip(p, s, pos, limit)
			m.fuel -= pos - from
		} else if textAt < pos {
			_, size := p.instruction(leader)
			textAt = skipToText(s, pos, limit, p[leader+wordSize:][:size])
			if textAt == len(s) {
				break
			}
			pos = max(pos, textAt-int(p[atLead]))
			m.fuel -= textAt - from + size
		}
		for i := 1; i < utf8.UTFMax && pos > from && chars.InPair(s, pos); i++ {
			pos-- // to the start of the character in which the scan stopped
		}
		if first.admits(p, s, pos) {
			if status := m.attempt(pos); status != NoMatch {
				return status, pos
			}
			if strategy == byRun {
				_, set := p.instruction(leader)
				pos, _ = m.take(set, pos, unbounded)
			}
		}
		if pos >= len(s) {
			break
		}
		if s[pos] < utf8.RuneSelf {
			pos++
		} else {
			_, pos = charAfter(s, pos, m.flags)
		}
	}
	return NoMatch, pos
}

// skipToText returns the first offset from pos at which text starts, or limit.
func skipToText(s []byte, pos, limit int, text []byte) int {
	if i := bytes.Index(s[pos:limit+min(len(text), len(s)-limit)], text); i >= 0 {
		return pos + i
	}
	return limit
}

// skip returns the first offset from pos that f admits, or limit.
func (f filter) skip(p Program, s []byte, pos, limit int) int {
	s = s[:limit]
	wide := f&filterWide != 0
	switch {
	case f < filterByte:
		ascii := p.bitmap(int(f & filterOperand))
		for ; pos < len(s); pos++ {
			if c := s[pos]; ascii.has(c) || c >= utf8.RuneSelf && wide {
				break
			}
		}
	case f < filterASCII && !wide:
		if i := bytes.IndexByte(s[pos:], byte(f)); i >= 0 && byte(f) < utf8.RuneSelf {
			return pos + i
		}
		return limit
	default:
		for pos < len(s) && !f.admits(p, s, pos) {
			pos++
		}
	}
	return pos
}
