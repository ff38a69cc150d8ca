// Package chars reads and writes the VM's strings, which are stored as
// canonical WTF-8 and behave as UTF-16.
//
// In canonical WTF-8 a surrogate pair is always one 4-byte sequence and a lone
// surrogate takes 3 bytes, so equal strings have equal bytes.
//
// A position is a byte offset at which a code unit starts, or the length. The
// low half of a pair starts 2 bytes into its sequence, which makes it the only
// position that rests on a continuation byte. Positions order as indices do.
//
// On bytes that are not canonical WTF-8, the functions that take a position
// give unspecified answers, but they stay in range and make progress.
package chars

import "unicode/utf8"

// Text is either form in which a string is held.
type Text interface{ string | []byte }

const (
	firstHigh   = 0xD800
	firstLow    = 0xDC00
	firstAstral = 0x10000
	loneSize    = 3 // bytes in a lone surrogate
)

// IsHigh reports whether r is a leading surrogate.
func IsHigh(r rune) bool { return r&^0x3FF == firstHigh }

// IsLow reports whether r is a trailing surrogate.
func IsLow(r rune) bool { return r&^0x3FF == firstLow }

// Combine returns the code point of a surrogate pair.
func Combine(high, low rune) rune { return (high-firstHigh)<<10 + low - firstLow + firstAstral }

// Split returns the surrogates of a code point above U+FFFF.
func Split(r rune) (high, low rune) { return firstHigh + (r-firstAstral)>>10, firstLow + r&0x3FF }

func isContinuation(b byte) bool { return b&0xC0 == 0x80 }

// Decode returns the first code point of s, which may be a surrogate, and its
// size. It returns (U+FFFD, 1) for invalid bytes and (U+FFFD, 0) if s is empty.
func Decode[S Text](s S) (r rune, size int) {
	if len(s) == 0 {
		return utf8.RuneError, 0
	}
	switch lead := rune(s[0]); {
	case lead < utf8.RuneSelf:
		return lead, 1
	case lead < 0xC2 || len(s) < 2 || !isContinuation(s[1]):
	case lead < 0xE0:
		return lead&0x1F<<6 | rune(s[1]&0x3F), 2
	case len(s) < 3 || !isContinuation(s[2]):
	case lead < 0xF0:
		if r = lead&0x0F<<12 | rune(s[1]&0x3F)<<6 | rune(s[2]&0x3F); r >= 0x800 {
			return r, 3
		}
	case len(s) > 3 && isContinuation(s[3]):
		r = lead&0x0F<<18 | rune(s[1]&0x3F)<<12 | rune(s[2]&0x3F)<<6 | rune(s[3]&0x3F)
		if firstAstral <= r && r <= utf8.MaxRune {
			return r, 4
		}
	}
	return utf8.RuneError, 1
}

// DecodeLast is [Decode] for the last code point of s.
func DecodeLast[S Text](s S) (r rune, size int) {
	if len(s) == 0 {
		return utf8.RuneError, 0
	}
	start := len(s) - 1
	for start > 0 && start > len(s)-utf8.UTFMax && isContinuation(s[start]) {
		start--
	}
	if r, size = Decode(s[start:]); start+size == len(s) {
		return r, size
	}
	return utf8.RuneError, 1
}

// Append appends r to dst, joining a low surrogate to a high one that ends dst.
// What is not a code point becomes U+FFFD.
func Append(dst []byte, r rune) []byte {
	if uint32(r) < utf8.RuneSelf {
		return append(dst, byte(r))
	}
	return appendWide(dst, r)
}

func appendWide(dst []byte, r rune) []byte {
	if IsLow(r) && EndsWithHigh(dst) {
		high, _ := DecodeLast(dst)
		return utf8.AppendRune(dst[:len(dst)-loneSize], Combine(high, r))
	}
	if IsHigh(r) || IsLow(r) {
		return append(dst, 0xED, 0x80|byte(r>>6)&0x3F, 0x80|byte(r)&0x3F)
	}
	return utf8.AppendRune(dst, r)
}

// StartsWithLow reports whether s starts with a lone low surrogate.
func StartsWithLow[S Text](s S) bool {
	return len(s) >= loneSize && s[0] == 0xED && s[1]&0xF0 == 0xB0 && isContinuation(s[2])
}

// EndsWithHigh reports whether s ends with a lone high surrogate.
func EndsWithHigh[S Text](s S) bool {
	n := len(s)
	return n >= loneSize && s[n-3] == 0xED && s[n-2]&0xF0 == 0xA0 && isContinuation(s[n-1])
}

// Join appends s to dst. If a surrogate pair forms at the seam, the last three
// bytes of dst are rewritten and the result is 2 bytes shorter than the sum.
func Join[S Text](dst []byte, s S) []byte {
	if StartsWithLow(s) {
		low, _ := Decode(s)
		dst, s = appendWide(dst, low), s[loneSize:]
	}
	return append(dst, s...)
}

// AppendSlice joins to dst the code units of s between two positions. Each end
// that splits a pair takes one byte more than it did in s.
func AppendSlice[S Text](dst []byte, s S, from, to int) []byte {
	if from >= to {
		return dst
	}
	if InPair(s, from) {
		var low uint16
		low, from = UnitAfter(s, from)
		dst = Append(dst, rune(low))
	}
	if !InPair(s, to) {
		return Join(dst, s[min(from, to):to])
	}
	high, end := UnitBefore(s, to)
	return Append(Join(dst, s[min(from, end):end]), rune(high))
}
