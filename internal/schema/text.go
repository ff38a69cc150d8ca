package schema

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// ErrType is matched by the error for a value of the wrong type.
var ErrType = errors.New("headroom: wrong type")

// IsASCII reports whether text has only bytes below 128.
func IsASCII(text []byte) bool {
	var all uint64
	for ; len(text) >= 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		all |= uint64(b)
	}
	return all&0x8080808080808080 == 0
}

// StringKind returns the kind of a string that is not interned.
func StringKind(text []byte) region.Kind {
	if IsASCII(text) {
		return region.String
	}
	return region.String | region.NotASCII
}

// Short returns text as a value, if it needs no head.
func Short(text []byte) (Value, bool) {
	if len(text) > 3 {
		return 0, false
	}
	return models.ShortString(string(text))
}

// surrogate returns the surrogate whose three bytes begin text, or 0.
func surrogate(text []byte) rune {
	if len(text) < 3 || text[0] != 0xed || text[1]&0xe0 != 0xa0 || text[2]&0xc0 != 0x80 {
		return 0
	}
	return 0xd000 | rune(text[1]&0x3f)<<6 | rune(text[2]&0x3f)
}

// PairAt returns what a high surrogate ending left and a low one beginning right make, or 0.
func PairAt(left, right []byte) rune {
	if low := surrogate(right); low != 0 && len(left) >= 3 {
		if r := utf16.DecodeRune(surrogate(left[len(left)-3:]), low); r != utf8.RuneError {
			return r
		}
	}
	return 0
}

// Canonical returns text in its one form. If it is not WTF-8, it returns nil and
// the offset of the first bad byte; else that offset is -1.
func Canonical(text []byte) (canonical []byte, bad int) {
	if utf8.Valid(text) {
		return text, -1
	}
	canonical = make([]byte, 0, len(text))
	for at := 0; at < len(text); {
		_, size := utf8.DecodeRune(text[at:])
		if surrogate(text[at:]) != 0 {
			size = 3
		} else if size == 1 && text[at] >= utf8.RuneSelf {
			return nil, at
		}
		if r := PairAt(canonical, text[at:]); r != 0 {
			canonical = utf8.AppendRune(canonical[:len(canonical)-3], r)
		} else {
			canonical = append(canonical, text[at:at+size]...)
		}
		at += size
	}
	return canonical, -1
}

// CheckText is Canonical, with an error for text that is not WTF-8.
func CheckText(text []byte) ([]byte, error) {
	canonical, bad := Canonical(text)
	if bad >= 0 {
		return nil, fmt.Errorf("%w: the text is not UTF-8: it has the byte %#x at offset %d", ErrType, text[bad], bad)
	}
	return canonical, nil
}
