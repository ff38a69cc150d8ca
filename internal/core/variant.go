package core

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
)

// NewVariant returns a variant of an object in ROM that has a slot to vary, or 0 if v does not fit in a head.
func (m *Memory[M]) NewVariant(pattern region.Index, v Value) (region.Index, error) {
	word, fits := region.VariantWord[M](v)
	if !fits {
		return 0, nil
	}
	i, err := m.Alloc(region.Variant, 0)
	if err == nil {
		m.r.Heads[i].First, m.r.Heads[i].Second = word, region.Pack[M](pattern)
		m.r.RetainValue(v)
	}
	return i, err
}

// materialise makes the variant at head i an object with a block of its own. No count changes:
// the head goes on holding its value, and all else that it gains is in ROM.
func (m *Memory[M]) materialise(i region.Index) error {
	r := &m.r
	shape := r.Pattern(&r.Heads[i]).Second
	block, err := m.AllocUninit(region.Bits, 4*region.Size(schema.HeaderOf(m.Block(region.Unpack(shape))).Size))
	if err != nil {
		return err
	}
	h := &r.Heads[i]
	schema.AppendVariant(region.Cast[Value](m.Block(block))[:0], r, h)
	h.SetKind(region.Object)
	h.First, h.Second = 0, shape
	m.SwapBlocks(i, block)
	m.ReleaseHead(block)
	return nil
}
