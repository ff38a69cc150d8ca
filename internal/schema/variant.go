package schema

import (
	"errors"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// VariantSlot returns the position of the slot in which a variant differs from a pattern
// of this shape: the last internal one, or else the first. It is false if that is no free choice.
func (s *ShapeHeader) VariantSlot() (int, bool) {
	if s.Class == Function {
		return FrameSlot, true
	}
	n := max(uint16(s.Internal), 1)
	return int(n) - 1, n <= s.Size && n != s.Elements && n != s.Dictionary && internalSlots(s.Class) == 0
}

// AppendVariant appends the slots that a variant stands for.
func AppendVariant[M models.Model](slots []Value, r *region.Region[M], h *region.Head[M]) []Value {
	pattern, start := r.Pattern(h), len(slots)
	shape := shapeOf(r, pattern)
	slots = append(slots, region.Cast[Value](r.Block(pattern))[:shape.Size]...)
	n, _ := shape.VariantSlot()
	slots[start+n] = r.VariantValue(h)
	return slots
}

func checkVariant[M models.Model](r *region.Region[M], h *region.Head[M]) error {
	shape := shapeOf(r, r.Pattern(h))
	if _, ok := shape.VariantSlot(); !ok {
		return errors.New("its pattern has no slot to vary")
	}
	return CheckObject(r, shape, AppendVariant(nil, r, h))
}
