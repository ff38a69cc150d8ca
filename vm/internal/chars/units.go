package chars

import (
	"cmp"
	"math/bits"
	"unicode/utf8"
)

const (
	wordSize = 8
	topBits  = 0x8080808080808080
)

// word returns the 8 bytes at offset i; the compiler makes it one load.
func word[S Text](s S, i int) uint64 {
	s = s[i : i+wordSize]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// InPair reports whether pos lies between the two surrogates of a pair.
func InPair[S Text](s S, pos int) bool { return pos < len(s) && s[pos]&0xC0 == 0x80 }

// UnitAfter returns the code unit at pos < len(s), and the position after it.
func UnitAfter[S Text](s S, pos int) (unit uint16, next int) {
	lead := s[pos]
	if lead < utf8.RuneSelf {
		return uint16(lead), pos + 1
	}
	if isContinuation(lead) && pos+1 < len(s) {
		return firstLow | uint16(lead&0x0F)<<6 | uint16(s[pos+1]&0x3F), pos + 2
	}
	r, size := Decode(s[pos:])
	if r >= firstAstral {
		r, _ = Split(r)
		size = 2
	}
	return uint16(r), pos + size
}

// UnitBefore returns the code unit that ends at pos > 0, and its position.
func UnitBefore[S Text](s S, pos int) (unit uint16, previous int) {
	if last := s[pos-1]; last < utf8.RuneSelf {
		return uint16(last), pos - 1
	}
	if pos >= 2 && InPair(s, pos) {
		unit, _ = UnitAfter(s, pos-2)
		return unit, pos - 2
	}
	r, size := DecodeLast(s[:pos])
	if r >= firstAstral {
		_, r = Split(r)
		size = 2
	}
	return uint16(r), pos - size
}

// PointAfter is [UnitAfter], but takes a whole pair if one starts at pos.
func PointAfter[S Text](s S, pos int) (r rune, next int) {
	if InPair(s, pos) {
		low, next := UnitAfter(s, pos)
		return rune(low), next
	}
	r, size := Decode(s[pos:])
	return r, pos + size
}

// IsASCII reports whether s is all ASCII, so that positions are indices.
func IsASCII[S Text](s S) bool {
	i := 0
	for i+wordSize <= len(s) && word(s, i)&topBits == 0 {
		i += wordSize
	}
	for i < len(s) && s[i] < utf8.RuneSelf {
		i++
	}
	return i == len(s)
}

// Len returns the length of s in UTF-16 code units.
func Len[S Text](s S) int {
	// A continuation byte counts for no unit, and the lead of a pair for two.
	units, i := len(s), 0
	for ; i+wordSize <= len(s); i += wordSize {
		if w := word(s, i); w&topBits != 0 {
			units += bits.OnesCount64(w&(w<<1)&(w<<2)&(w<<3)&topBits) - bits.OnesCount64(w&^(w<<1)&topBits)
		}
	}
	for ; i < len(s); i++ {
		if isContinuation(s[i]) {
			units--
		} else if s[i] >= 0xF0 {
			units++
		}
	}
	return units
}

// Cursor is a position in a string together with its UTF-16 index. The zero
// Cursor is the start of any string. Moving one takes time in proportion to the
// distance, so a loop that keeps its Cursor is linear.
type Cursor struct{ Pos, Index int }

// SeekPos returns the cursor at position pos, given any cursor c in s.
func SeekPos[S Text](s S, c Cursor, pos int) Cursor {
	if pos >= c.Pos {
		c.Index += Len(s[c.Pos:pos])
	} else {
		c.Index -= Len(s[pos:c.Pos])
	}
	if InPair(s, c.Pos) {
		c.Index++
	}
	if InPair(s, pos) {
		c.Index--
	}
	return Cursor{pos, c.Index}
}

// SeekIndex returns the cursor at a UTF-16 index, given any cursor c in s. It
// stops at either end of s.
func SeekIndex[S Text](s S, c Cursor, index int) Cursor {
	// No unit is less than a byte, so a leap of a byte for each stops short. Counting is quicker than decoding.
	const leastLeap = 2 * wordSize
	for index-c.Index >= leastLeap && len(s)-c.Pos > leastLeap {
		to := c.Pos + min(index-c.Index, len(s)-c.Pos-1)
		for n := 1; n < utf8.UTFMax && isContinuation(s[to]); n++ {
			to--
		}
		c = SeekPos(s, c, to)
	}
	for c.Index-index >= leastLeap && c.Pos > leastLeap {
		to := c.Pos - min(c.Index-index, c.Pos)
		for n := 1; n < utf8.UTFMax && isContinuation(s[to]); n++ {
			to++
		}
		c = SeekPos(s, c, to)
	}
	for ; c.Index < index && c.Pos < len(s); c.Index++ {
		_, c.Pos = UnitAfter(s, c.Pos)
	}
	for ; c.Index > index && c.Pos > 0; c.Index-- {
		_, c.Pos = UnitBefore(s, c.Pos)
	}
	return c
}

// Compare orders two strings by code unit and returns -1, 0 or 1.
func Compare[S Text](a, b S) int {
	shorter, i := min(len(a), len(b)), 0
	for i+wordSize <= shorter && word(a, i) == word(b, i) {
		i += wordSize
	}
	for i < shorter && a[i] == b[i] {
		i++
	}
	for i > 0 && i < shorter && isContinuation(a[i]) {
		i--
	}
	j := i
	for i < len(a) && j < len(b) {
		var x, y uint16
		x, i = UnitAfter(a, i)
		y, j = UnitAfter(b, j)
		if x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a)-i, len(b)-j)
}
