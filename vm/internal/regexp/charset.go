package regexp

import (
	"cmp"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/vm/internal/ucd"
)

const (
	asciiCaseBit = 0x20

	// The two characters beyond ASCII that fold into it.
	longS      = 0x17F
	kelvinSign = 0x212A
)

type charRange struct{ first, last rune }

// A charSet is normal if its ranges ascend and do not touch. Those in nodes are
// normal, and are not written to.
type charSet []charRange

var (
	allChars        = charSet{{0, unicode.MaxRune}}
	dotChars        = charSet{{0, '\n' - 1}, {'\n' + 1, '\r' - 1}, {'\r' + 1, 0x2027}, {0x202A, unicode.MaxRune}}
	digitChars      = charSet{{'0', '9'}}
	wordChars       = charSet{{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}}
	foldedWordChars = charSet{{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {longS, longS}, {kelvinSign, kelvinSign}}
	spaceChars      = charSet{
		{'\t', '\r'}, {' ', ' '}, {0xA0, 0xA0}, {0x1680, 0x1680}, {0x2000, 0x200A},
		{0x2028, 0x2029}, {0x202F, 0x202F}, {0x205F, 0x205F}, {0x3000, 0x3000}, {0xFEFF, 0xFEFF},
	}
)

// normalize makes s normal, in place.
func (s charSet) normalize(m *meter) charSet {
	slices.SortFunc(s, func(a, b charRange) int {
		m.tick()
		return cmp.Compare(a.first, b.first)
	})
	merged := s[:0]
	for _, r := range s {
		if n := len(merged); n > 0 && r.first <= merged[n-1].last+1 {
			merged[n-1].last = max(merged[n-1].last, r.last)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

// complement takes and returns a normal set.
func (s charSet) complement(m *meter) charSet {
	gaps, next := reserve(m, charSet{}, len(s)+1), rune(0)
	for _, r := range s {
		if r.first > next {
			gaps = append(gaps, charRange{next, r.first - 1})
		}
		next = r.last + 1
	}
	if next <= unicode.MaxRune {
		gaps = append(gaps, charRange{next, unicode.MaxRune})
	}
	return gaps
}

// has needs a normal set.
func (s charSet) has(r rune) bool {
	i, _ := slices.BinarySearchFunc(s, r, func(c charRange, r rune) int { return cmp.Compare(c.last, r) })
	return i < len(s) && s[i].first <= r
}

// without takes and returns normal sets.
func (s charSet) without(m *meter, other charSet) charSet {
	return charSet(push(m, s.complement(m), other...)).normalize(m).complement(m)
}

// withOtherCases adds to a normal set all that matches a member when case is
// ignored. The result is normal.
func (s charSet) withOtherCases(m *meter, flags Flags) charSet {
	members, folding := s, ucd.Folding()
	for _, r := range members {
		m.tick()
		skipped, _ := slices.BinarySearch(folding, r.first)
		for folding = folding[skipped:]; len(folding) > 0 && folding[0] <= r.last; folding = folding[1:] {
			m.tick()
			for member, other := folding[0], ucd.NextCase(folding[0]); other != member; other = ucd.NextCase(other) {
				if !members.has(other) && sameIgnoringCase(member, other, flags) {
					s = push(m, s, charRange{other, other})
				}
			}
		}
	}
	return s.normalize(m)
}

// sameIgnoringCase reports whether the specification's Canonicalize maps a and
// b to the same character.
func sameIgnoringCase(a, b rune, flags Flags) bool {
	if flags&ByCodePoint == 0 {
		return legacyUpper(a) == legacyUpper(b)
	}
	return leastCase(a) == leastCase(b)
}

// leastCase returns the lowest code point with the same simple case folding as r.
func leastCase(r rune) rune {
	for {
		next := ucd.NextCase(r)
		if next <= r {
			return next
		}
		r = next
	}
}

// legacyUpper is the full upper case of r, unless that is several characters or takes r into ASCII.
func legacyUpper(r rune) rune {
	if upper := ucd.Upper(r); len(upper) == 1 && (r < utf8.RuneSelf || upper[0] >= utf8.RuneSelf) {
		return upper[0]
	}
	return r
}
