package storage

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A string has one form, so equal strings have equal bytes: it is short if it
// can be, and a pair of surrogates is always one sequence of four bytes.

// EmptyString is "".
const EmptyString = Value(models.TypeShortString)

// IsString reports whether v is a string, short or not.
func IsString(v Value) bool {
	return v.Type() == models.TypeString || v.Type() == models.TypeShortString
}

func (h *Heap) scratch() []byte {
	h.nextShorts++
	return h.shorts[int(h.nextShorts)%len(h.shorts)][:0]
}

// Text returns the WTF-8 of a string. That of a short one lasts for 15 more calls.
func (h *Heap) Text(v Value) []byte {
	if v.IsRef() {
		return h.Block(region.IndexOf(v))
	}
	return v.AppendShortString(h.scratch())
}

// IsASCII reports whether a string has only bytes below 128.
func (h *Heap) IsASCII(v Value) bool {
	if v.IsRef() {
		return h.Kind(region.IndexOf(v))&region.NotASCII == 0
	}
	return v.Uint()&0x808080 == 0
}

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

func stringKind(text []byte) region.Kind {
	if IsASCII(text) {
		return region.String
	}
	return region.String | region.NotASCII
}

func short(text []byte) (Value, bool) {
	if len(text) > 3 {
		return 0, false
	}
	return models.ShortString(string(text))
}

// NewString returns a string of text, which is in its one form and is not a slice of the memory.
func (h *Heap) NewString(text []byte) (Value, error) {
	if v, ok := short(text); ok {
		return v, nil
	}
	i, err := h.AllocUninit(stringKind(text), region.Size(len(text)))
	if err != nil {
		return 0, err
	}
	copy(h.Block(i), text)
	return region.Ref(models.TypeString, i), nil
}

// surrogate returns the surrogate whose three bytes begin text, or 0.
func surrogate(text []byte) rune {
	if len(text) < 3 || text[0] != 0xed || text[1]&0xe0 != 0xa0 || text[2]&0xc0 != 0x80 {
		return 0
	}
	return 0xd000 | rune(text[1]&0x3f)<<6 | rune(text[2]&0x3f)
}

// pairAt returns what a high surrogate ending left and a low one beginning right make, or 0.
func pairAt(left, right []byte) rune {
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
		if r := pairAt(canonical, text[at:]); r != 0 {
			canonical = utf8.AppendRune(canonical[:len(canonical)-3], r)
		} else {
			canonical = append(canonical, text[at:at+size]...)
		}
		at += size
	}
	return canonical, -1
}

// NewConcat returns the string a followed by the string b.
func (h *Heap) NewConcat(a, b Value) (Value, error) {
	left, right := h.Text(a), h.Text(b)
	switch {
	case len(left) == 0:
		return h.Retain(b), nil
	case len(right) == 0:
		return h.Retain(a), nil
	case len(left)+len(right) <= 3:
		return h.NewString(append(append(h.scratch(), left...), right...))
	}
	kind, size, pair := region.String, region.Size(len(left))+region.Size(len(right)), pairAt(left, right)
	if !h.IsASCII(a) || !h.IsASCII(b) {
		kind |= region.NotASCII
	}
	if pair != 0 {
		size -= 2
	}
	i, err := h.AllocUninit(kind, size)
	if err != nil {
		return 0, err
	}
	joined := h.Block(i)
	joined = joined[:copy(joined, h.Text(a))]
	if right = h.Text(b); pair != 0 {
		joined, right = utf8.AppendRune(joined[:len(joined)-3], pair), right[3:]
	}
	copy(joined[len(joined):cap(joined)], right)
	return region.Ref(models.TypeString, i), nil
}

// Hash returns the public hash of a string, which its head keeps once it is known.
func (h *Heap) Hash(v Value) uint32 {
	i := region.IndexOf(v)
	if v.IsRef() && h.Second(i) != 0 {
		return h.Second(i)
	}
	hash := schema.PublicHash(h.Text(v), h.limits.Grain)
	if region.Target(v) != 0 {
		h.SetSecond(i, hash)
	}
	return hash
}

// Equal reports whether a and b are the same value, or strings, numbers or
// bigints with the same contents. NaN equals NaN, and 0 does not equal -0.
func (h *Heap) Equal(a, b Value) bool {
	if a == b || a.Type() != b.Type() || !schema.Internable(a) {
		return a == b
	}
	if a.Type() == models.TypeString {
		if x, y := h.Second(region.IndexOf(a)), h.Second(region.IndexOf(b)); x != y && x != 0 && y != 0 {
			return false
		}
		return bytes.Equal(h.Text(a), h.Text(b))
	}
	return h.contentOf(a).compare(h.contentOf(b)) == 0
}
