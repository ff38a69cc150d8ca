package region

import (
	"unsafe"

	"github.com/headroom/headroom/models"
)

// A variant is an object that differs from one in ROM, its pattern, by the value of one
// slot, which package schema chooses. It takes a head and no block. Second is the
// pattern, packed, and First is the value: all of it in the large model, and in the
// small one its packed index, or 0 for undefined. A variant is never written and never
// in an image. Before a write, its head becomes an Object with a block.
//
// The pattern is where an Object has its shape, and is no shape. So a variant fails
// every comparison of shapes, and code that makes one needs no other test.

// IsVariant reports whether the head of an object is a Variant. That is odd, and Object is even.
func (h *Head[M]) IsVariant() bool { return h.Count&M(Variant&^Object) != 0 }

// Pattern returns the head of the pattern of a variant.
func (r *Region[M]) Pattern(h *Head[M]) *Head[M] {
	const prefixBits = 2
	rom := &r.ROM[h.Second>>(8*unsafe.Sizeof(h.Second)-prefixBits)&1]
	return &rom.Heads[Index(h.Second&(^M(0)>>prefixBits))&PositionMask]
}

// VariantWord returns the First of a variant that has a value, or false if that does not fit.
func VariantWord[M models.Model](v Value) (M, bool) {
	if HeadValues[M]() == 2 {
		return M(v), true
	}
	return Pack[M](IndexOf(v)), v.IsRef() || v == models.Undefined
}

// VariantValue returns the value of a variant.
func (r *Region[M]) VariantValue(h *Head[M]) Value {
	if HeadValues[M]() == 2 || h.First == 0 {
		return Value(h.First)
	}
	// A sweep may have freed the head, and a snapshot may have made it up. It is still a reference.
	i, t := Unpack(h.First), models.TypeDouble
	if target := r.Find(i); target != nil {
		t = max(t, target.Kind().Type())
	}
	return Ref(t, i)
}
