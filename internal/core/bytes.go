package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Blocks of raw bytes are what Headroom is measured by as an allocator. Their
// quick paths spell out steps that Go would not inline, and make calls only as
// their last step, so that nothing is spilled around one.

// AllocBytes returns a block of n raw bytes.
func (m *Memory[M]) AllocBytes(n int, zero bool) (Value, error) {
	r := &m.r
	if uint(n-1) >= m.short || r.Taken < r.Sparse || r.FreeHeads.Empty() {
		return m.allocBytesSlowly(n, zero)
	}
	var at region.Offset
	switch g := region.GrainsFor[M](region.Size(n)); {
	case r.Quick[g] != 0:
		at = r.Pop(g)
	case g <= r.Gap():
		at = r.Bump(g)
	default:
		return m.allocBytesSlowly(n, zero)
	}
	i, done := r.FreeHeads.TakeFromLeaf()
	r.Live++
	r.High = max(r.High, region.Index(i)+1)
	r.Peak = max(r.Peak, r.Weight())
	h := &r.Heads[i]
	h.Count, h.First, h.Second = M(region.Bytes)|region.One, M(at), M(n)
	r.At(M(at)).Header = region.Header[M]{Owner: M(i), Len: M(n)}
	if zero {
		clear(r.Raw(h))
	}
	if !done {
		r.FreeHeads.TakeAbove()
	}
	return region.Ref(models.TypeNativeBlock, region.Index(i)), nil
}

func (m *Memory[M]) allocBytesSlowly(n int, zero bool) (Value, error) {
	if uint(n) >= m.quick {
		if err := m.CheckSize(n, 1, 0, "bytes"); err != nil {
			return 0, err
		}
	}
	i, err := m.AllocUninit(region.Bytes, region.Size(n))
	if err != nil {
		return 0, err
	}
	h := &m.r.Heads[i]
	if h.Second = M(n); zero {
		clear(m.r.Raw(h))
	}
	return region.Ref(models.TypeNativeBlock, i), nil
}

// ReleaseChecked is Release for a value that may be freed or made up.
func (m *Memory[M]) ReleaseChecked(v Value) {
	r := &m.r
	i := region.IndexOf(v)
	if uint(i) >= uint(len(r.Heads)) || v&15 != Value(models.TypeNativeBlock) || r.Heads[i].Count != M(region.Bytes)|region.One {
		m.releaseSlowly(v)
		return
	}
	h := &r.Heads[i]
	if uint(h.Second)-1 >= m.short || r.Pins != 0 && r.At(h.First).IsPinned() {
		gc.Dispose(r, i)
		return
	}
	h.Count = 0
	r.Push(region.Offset(h.First), region.GrainsFor[M](region.Size(h.Second)))
	r.Live--
	if !r.FreeHeads.AddToLeaf(uint32(i)) || i+1 == r.High {
		heads.Settle(r, i)
	}
}

func (m *Memory[M]) releaseSlowly(v Value) {
	m.MustBeValid(v)
	m.Release(v)
}

// ResizeBytes is Reshape for a Bytes head and a length that fits a block.
func (m *Memory[M]) ResizeBytes(i region.Index, n region.Size) error {
	r := &m.r
	old := region.Size(r.Heads[i].Second)
	if old != 0 && uint(n)-1 < m.quick && blocks.Resize(r, i, n) {
		r.Peak = max(r.Peak, r.Weight())
	} else if err := m.Resize(i, n); err != nil {
		return err
	}
	h := &r.Heads[i]
	if h.Second = M(n); n > old {
		clear(r.Raw(h)[old:])
	}
	return nil
}
