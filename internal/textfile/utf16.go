package textfile

import (
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

const (
	unitSize      = 2
	byteOrderMark = 0xfeff
)

type halfUnitError struct{}

func (halfUnitError) Error() string { return "the UTF-16 text ends in the middle of a character" }

func (halfUnitError) Unwrap() error { return io.ErrUnexpectedEOF }

// utf16Decoder turns UTF-16 into WTF-8. The decoder of x/text would put U+FFFD in place of damage.
type utf16Decoder struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (d utf16Decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		rest := src[read:]
		switch {
		case len(rest) < unitSize && atEOF:
			return written, read, halfUnitError{}
		case len(rest) < unitSize:
			return written, read, transform.ErrShortSrc
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		}
		r, size := rune(d.order.Uint16(rest)), unitSize
		if utf16.IsSurrogate(r) {
			if len(rest) >= 2*unitSize {
				if pair := utf16.DecodeRune(r, rune(d.order.Uint16(rest[unitSize:]))); pair != utf8.RuneError {
					r, size = pair, 2*unitSize
				}
			} else if !atEOF {
				return written, read, transform.ErrShortSrc
			}
		}
		written += encodeWTF8(dst[written:], r)
		read += size
	}
	return written, read, nil
}

func encodeWTF8(dst []byte, r rune) int {
	if utf16.IsSurrogate(r) {
		return copy(dst, []byte{0xe0 | byte(r>>12), 0x80 | byte(r>>6)&0x3f, 0x80 | byte(r)&0x3f})
	}
	return utf8.EncodeRune(dst, r)
}
