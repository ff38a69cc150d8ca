package storage

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// VariantSlot returns the slot of o that NewCloneWith replaces, or false if it has none.
func (h *Heap) VariantSlot(o Value) (int, bool) {
	shape, _ := h.ObjectAt(h.Current(o))
	return h.Header(shape).VariantSlot()
}

// NewCloneWith is NewClone, but with v in the VariantSlot. If o is as it is in
// ROM, or is a variant itself, and v fits in a head, the result is a variant.
func (h *Heap) NewCloneWith(o, v Value) (Value, error) {
	pattern := h.Current(o)
	if h.Kind(pattern) == region.Variant {
		pattern = h.PatternOf(pattern)
	}
	if pattern >= region.UserROM {
		if i, err := h.NewVariant(pattern, v); err != nil {
			return 0, err
		} else if i != 0 {
			return region.Ref(models.TypeObject, i), nil
		}
	}
	n, _ := h.VariantSlot(o)
	i, err := h.Copy(pattern)
	if err != nil {
		return 0, err
	}
	h.SetSlot(i, n, v)
	return region.Ref(models.TypeObject, i), nil
}

// PatternOf returns the pattern of the variant at head i.
func (h *Heap) PatternOf(i region.Index) region.Index {
	if r := h.largeRegion; r != nil {
		return region.Unpack(r.Heads[i].Second)
	}
	return region.Unpack(h.smallRegion.Heads[i].Second)
}

func variantAt[M models.Model](h *Heap, r *region.Region[M], head *region.Head[M]) (shape region.Index, slots []Value) {
	h.variant = schema.AppendVariant(h.variant[:0], r, head)
	return region.Unpack(r.Pattern(head).Second), h.variant
}
