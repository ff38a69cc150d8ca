// Package charset decodes text as the WHATWG Encoding Standard does: UTF-8, UTF-16 and the single-byte encodings.
package charset

import (
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// Encoding is one of the encodings, by its place in their table.
type Encoding uint8

// The encodings that may begin with a byte order mark.
const (
	UTF8 Encoding = iota
	UTF16LE
	UTF16BE
)

// What Next gives in place of a code point.
const (
	Malformed  rune = -1
	Unfinished rune = -2 // All the bytes, which are at most 3, begin a sequence.
)

// Next decodes the start of some bytes, of which there is at least one, and returns how many it has used.
func (e Encoding) Next(b []byte) (r rune, size int) {
	switch e {
	case UTF8:
		return nextUTF8(b)
	case UTF16LE:
		return nextUTF16(b, binary.LittleEndian)
	case UTF16BE:
		return nextUTF16(b, binary.BigEndian)
	}
	return encodings[e].decode(b[0]), 1
}

// KeepsASCII reports whether each byte below 0x80 stands for itself.
func (e Encoding) KeepsASCII() bool { return e != UTF16LE && e != UTF16BE }

// nextUTF8 takes the longest start of a valid sequence as one error.
func nextUTF8(b []byte) (rune, int) {
	if r, size := utf8.DecodeRune(b); r != utf8.RuneError || size > 1 {
		return r, size
	}
	if !utf8.FullRune(b) {
		return Unfinished, len(b)
	}
	size := 1
	for size < len(b) && !utf8.FullRune(b[:size+1]) {
		size++
	}
	return Malformed, size
}

func nextUTF16(b []byte, order binary.ByteOrder) (rune, int) {
	const firstLow = 0xdc00
	if len(b) < 2 {
		return Unfinished, len(b)
	}
	switch unit := rune(order.Uint16(b)); {
	case !utf16.IsSurrogate(unit):
		return unit, 2
	case unit >= firstLow:
	case len(b) < 4:
		return Unfinished, len(b)
	default:
		if r := utf16.DecodeRune(unit, rune(order.Uint16(b[2:]))); r != utf8.RuneError {
			return r, 4
		}
	}
	return Malformed, 2
}
