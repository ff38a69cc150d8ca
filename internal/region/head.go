package region

import (
	"unsafe"

	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// Index is the content of a reference: 28 bits, of which the highest are the
// prefix of its space. A RAM index is a position in the head table.
type Index uint32

// The reserved heads. No value refers to them, so index 0 also serves as "no head".
const (
	StackHead   Index = iota // Slots: the global stack, with Second as its depth
	ShadowsHead              // WeakMap: from a ROM object to its copy in RAM
	AtomsHead                // WeakSet: the interned strings
	SeedHead                 // NativeHead: the secret of this memory's hash tables
	Reserved
)

// The prefixes of an Index.
const (
	UserROM   Index = 0b10 << 26
	EngineROM Index = 0b11 << 26
	// PositionMask takes the prefix off a ROM index.
	PositionMask Index = 1<<26 - 1
)

// Ref returns the value of type t that refers to head i.
func Ref(t models.Type, i Index) Value { return Value(i)<<4 | Value(t) }

// IndexOf returns the index in a reference.
func IndexOf(v Value) Index { return Index(v >> 4) }

// Target returns the RAM head that v refers to, or 0.
func Target(v Value) Index {
	if v&15 < Value(models.TypeDouble) || int32(v) < 0 {
		return 0
	}
	return Index(v >> 4)
}

// Pack fits an index into one word, with its prefix at the top.
func Pack[M models.Model](i Index) M {
	return M(i) | M(i>>26)<<(8*unsafe.Sizeof(M(0))-2)
}

// Unpack undoes Pack.
func Unpack[M models.Model](word M) Index {
	if word <= ^M(0)>>1 {
		return Index(word)
	}
	if unsafe.Sizeof(word) == 4 {
		return Index(word) & (1<<28 - 1)
	}
	return Index(word>>14)<<26 | Index(word&(^M(0)>>2))
}

// Head is one entry of the head table. count.go has the layout of Count.
type Head[M models.Model] struct {
	Count, First, Second M
}

// HeadValues is how many values a head alone holds.
func HeadValues[M models.Model]() int { return int(unsafe.Sizeof(M(0)) / 2) }

// Value returns the nth value of a head with no block. A small head is only
// 2-aligned, so its value is put together from its words.
func (h *Head[M]) Value(n int) Value {
	switch {
	case unsafe.Sizeof(h.First) == 2:
		return Value(h.First) | Value(h.Second)<<16
	case n == 0:
		return Value(h.First)
	}
	return Value(h.Second)
}

// SetValue stores the nth value of a head with no block.
func (h *Head[M]) SetValue(n int, v Value) {
	switch {
	case unsafe.Sizeof(h.First) == 2:
		h.First, h.Second = M(v), M(v>>16)
	case n == 0:
		h.First = M(v)
	default:
		h.Second = M(v)
	}
}

// Data returns both data words as bytes.
func (h *Head[M]) Data() []byte {
	// In bounds: First and Second are adjacent, and end the head.
	return unsafe.Slice((*byte)(unsafe.Pointer(&h.First)), 2*unsafe.Sizeof(h.First))
}
