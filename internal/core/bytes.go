package core

import (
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
	if uint(n-1) >= m.short || r.FreeHeads.Empty() {
		return m.allocBytesSlowly(n, zero)
	}
	g := region.GrainsFor[M](region.Size(n))
	list := r.List(g)
	at := *list
	taken := r.Taken + g
	if at == 0 && (g > r.Gap() || m.fuel < 0) || taken < r.TidyBelow || region.Offset(at) > r.Limit {
		return m.allocBytesSlowly(n, zero)
	}
	i, done := r.FreeHeads.TakeFromLeaf()
	var block *region.Hole[M]
	if at != 0 {
		block = r.At(at)
		*list = block.Next
		r.Taken = taken
	} else {
		m.fuel -= region.Size(n)
		at = M(r.Bump(g))
		block = r.At(at)
	}
	if zero && g <= region.ShortBlock {
		block.ClearShort(g)
		zero = false
	}
	block.Header = region.Header[M]{Owner: M(i), Len: M(n)}
	h := r.Known(region.Index(i))
	h.SetOnly(region.Bytes)
	h.First, h.Second = at, M(n)
	r.Live++
	high := r.High
	if region.Index(i) >= high {
		high = region.Index(i) + 1
		r.High = high
	}
	if weight := region.Weight[M](high, taken); weight > r.Peak {
		r.Peak = weight
	}
	v := region.Ref(models.TypeNativeBlock, region.Index(i))
	if zero {
		return m.finishAlloc(v, block.Bytes(M(n)), done), nil
	}
	if !done {
		return m.finishAlloc(v, nil, done), nil
	}
	return v, nil
}

func (m *Memory[M]) finishAlloc(v Value, unzeroed []byte, done bool) Value {
	if !done {
		m.r.FreeHeads.TakeAbove()
	}
	clear(unzeroed)
	return v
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
	i := region.BlockIndex(v)
	if uint(i) >= uint(len(r.Unwatched)) || !r.Unwatched[i].IsOnly(region.Bytes) {
		m.releaseSlowly(v)
		return
	}
	h := &r.Unwatched[i]
	at, n := h.First, uint(h.Second)
	if n-1 >= m.short || r.Pins != 0 && r.At(at).IsPinned() {
		gc.Dispose(r, i)
		return
	}
	g := region.GrainsFor[M](region.Size(n))
	h.SetUnused()
	r.Taken -= g
	r.Live--
	list := r.List(g)
	region.Link(r.At(at), r.At(*list), list, at, g)
	done := r.FreeHeads.AddToLeaf(uint32(i))
	if i+1 == r.High {
		heads.Lower(r)
	}
	if !done {
		r.FreeHeads.AddAbove(uint32(i))
	}
}

func (m *Memory[M]) releaseSlowly(v Value) {
	if !m.r.Valid(v) || !m.Unwatched() {
		m.releaseWatched(v)
		return
	}
	m.Release(v)
}

// RetainChecked is Retain for a value that may be freed or made up.
func (m *Memory[M]) RetainChecked(v Value) {
	if !m.r.Valid(v) || !m.Unwatched() {
		m.NoteOwned(v)
	}
	m.r.RetainValue(v)
}

// ResizeBytes is Reshape for a Bytes head and a length that fits a block.
func (m *Memory[M]) ResizeBytes(i region.Index, n region.Size) error {
	r := &m.r
	h := &r.Heads[i]
	old := region.Size(h.Second)
	if uint(old)-1 >= m.short || uint(n)-1 >= m.short || !resizeShort(r, h, M(n)) {
		if err := m.Resize(i, n); err != nil {
			return err
		}
		h = &r.Heads[i]
	}
	if h.Second = M(n); n > old {
		clear(r.Raw(h)[old:])
	}
	return nil
}

// resizeShort resizes between two lengths that have exact lists, without a look at any neighbour.
func resizeShort[M models.Model](r *region.Region[M], h *region.Head[M], n M) bool {
	var to region.Offset
	from := region.Offset(h.First)
	had, g := region.GrainsFor[M](region.Size(h.Second)), region.GrainsFor[M](region.Size(n))
	switch {
	case g == had:
		r.At(h.First).Len = n
		return true
	case r.Lists[g] != 0:
		to = r.Pop(g)
	case g <= r.Gap():
		to = r.Bump(g)
	default:
		return false
	}
	kept := min(g, had)
	copy(r.Span(to, kept), r.Span(from, kept))
	h.First, r.At(M(to)).Len = M(to), n
	r.Push(M(from), had)
	r.NotePeak()
	return true
}
