package core

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
)

// AllocUncounted is the fast path of Alloc for a VM, which is about to put the
// head in a register: it has no count, and waits in the zero-count table. The block has
// n zero bytes. Nothing moves, and 0 means that something would have to.
func (m *Memory[M]) AllocUncounted(kind region.Kind, n uint, second M) (region.Index, *region.Hole[M]) {
	r := &m.r
	if n > m.short || m.short == 0 || r.ZeroCountRoom < 0 || r.FreeHeads.Empty() {
		return 0, nil
	}
	var at M
	g := region.GrainsFor[M](region.Size(n))
	switch list := r.List(g); {
	case n == 0:
	case *list != 0:
		at = *list
		*list = r.Hole(region.Offset(at)).Next
		r.Taken += g
	case g <= r.Gap():
		at = M(r.Bump(g))
	default:
		return 0, nil
	}
	i, done := r.FreeHeads.TakeFromLeaf()
	block := r.At(at)
	if n != 0 {
		if g <= region.ShortBlock {
			block.ClearShort(g)
		} else {
			clear(block.Bytes(M(n)))
		}
		block.Header = region.Header[M]{Owner: M(i), Len: M(n)}
	}
	h := r.Known(region.Index(i))
	h.SetUncounted(kind)
	h.First, h.Second = at, second
	r.Live++
	r.High = max(r.High, region.Index(i)+1)
	r.NotePeak()
	r.ZeroCountRoom--
	cost := region.Size(n) + region.Size(unsafe.Sizeof(*h))
	if m.fuel -= cost; kind.HasLinks() {
		m.credit -= cost
	}
	if !done {
		r.FreeHeads.TakeAbove()
	}
	if !r.WorkList.AddToLeaf(i) {
		r.WorkList.AddAbove(i)
	}
	return region.Index(i), block
}

// AllocHead is the fast path of Alloc for a kind with no block and no links. It returns 0 if it cannot be taken.
func (m *Memory[M]) AllocHead(kind region.Kind) region.Index {
	r := &m.r
	if m.short == 0 || r.ZeroCountRoom < 0 || r.FreeHeads.Empty() {
		return 0
	}
	i, done := r.FreeHeads.TakeFromLeaf()
	r.Known(region.Index(i)).SetOnly(kind)
	r.Live++
	r.High = max(r.High, region.Index(i)+1)
	if r.NotePeak(); !done {
		r.FreeHeads.TakeAbove()
	}
	return region.Index(i)
}
