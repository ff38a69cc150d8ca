package storage

import (
	"bytes"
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

// IsASCII is schema.IsASCII.
func IsASCII(text []byte) bool { return schema.IsASCII(text) }

// Canonical is schema.Canonical.
func Canonical(text []byte) (canonical []byte, bad int) { return schema.Canonical(text) }

// NewString returns a string of text, which is in its one form and is not a slice of the memory.
func (h *Heap) NewString(text []byte) (Value, error) {
	if v, ok := schema.Short(text); ok {
		return v, nil
	}
	i, err := h.AllocUninit(schema.StringKind(text), region.Size(len(text)))
	if err != nil {
		return 0, err
	}
	copy(h.Block(i), text)
	return region.Ref(models.TypeString, i), nil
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
	kind, size, pair := region.String, region.Size(len(left))+region.Size(len(right)), schema.PairAt(left, right)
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
