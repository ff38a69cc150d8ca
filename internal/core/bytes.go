package core

import (
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Blocks of raw bytes are what Headroom is measured by as an allocator. Their
// fast paths spell out steps that Go would not inline, and make calls only as
// their last step, so that nothing is spilled around one.

// AllocBytes returns a block of n raw bytes, which are not cleared.
//
//go:nosplit
func (m *Memory[M]) AllocBytes(n int) (Value, error) {
	s, g := &m.spares, uint64(n+int(2*region.GrainSize[M]())-1)/uint64(region.GrainSize[M]())
	if g >= uint64(len(s.first)) {
		return m.allocBytesAnew(n, false)
	}
	first := &s.first[g]
	i, left := *first, s.total-g-oneSpare
	if i == 0 || region.Grains(left) < s.least {
		return m.allocBytesAnew(n, false)
	}
	h := m.r.Known(i)
	*first, s.total = region.Index(h.Second), left
	h.SetOnly(region.Bytes)
	h.Second = M(n)
	return region.Ref(models.TypeNativeBlock, i), nil
}

// AllocZeroed is AllocBytes with the bytes cleared.
func (m *Memory[M]) AllocZeroed(n int) (Value, error) {
	if uint(n-1) >= m.spareBytes || m.spares.first[region.GrainsFor[M](region.Size(n))] == 0 {
		return m.allocBytesAnew(n, true)
	}
	v, err := m.AllocBytes(n)
	if err == nil {
		clear(m.r.Raw(m.r.Known(region.IndexOf(v))))
	}
	return v, err
}

// allocBytesAnew takes a head and a block.
func (m *Memory[M]) allocBytesAnew(n int, zero bool) (Value, error) {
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
	high := max(r.High, r.Live+1)
	if weight := region.Weight[M](high, taken); weight > r.Peak {
		if m.spares.total == 0 {
			if r.Peak = weight; weight > r.Budget {
				m.spareBytes = 0
			}
		} else if !m.sparesCover(weight) {
			m.freeEachSpare()
			return m.allocBytesAnew(n, zero)
		}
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
	r.High = high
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
	if uint(n) >= m.direct {
		if err := m.CheckSize(n, 1, 0, "bytes"); err != nil {
			return 0, err
		}
	}
	if m.spares.first == nil && m.r.Budget >= leastForSpares {
		m.spares.first = make([]region.Index, m.r.Exact+1)
		m.allowSpares()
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
//
//go:nosplit
func (m *Memory[M]) ReleaseChecked(v Value) {
	r := &m.r
	i := region.BlockIndex(v)
	if uint(i) >= uint(len(r.Unwatched)) || !r.Unwatched[i].IsOnly(region.Bytes) {
		m.releaseSlowly(v)
		return
	}
	h, s := &r.Unwatched[i], &m.spares
	if uint(h.Second)-1 >= m.spareBytes || s.total >= mostSpares*oneSpare {
		gc.Dispose(r, i)
		return
	}
	g := region.GrainsFor[M](region.Size(h.Second))
	first := &s.first[g]
	h.SetOnly(region.Freed)
	h.Second, *first = M(*first), i
	s.total += oneSpare + uint64(g)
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

// ResizeBytes is Reshape for a Bytes head and a length that fits a block. Between
// two lengths that have exact lists, it takes no look at any neighbour.
func (m *Memory[M]) ResizeBytes(i region.Index, n region.Size) error {
	r, s := &m.r, &m.spares
	h := &r.Heads[i]
	old, from := region.Size(h.Second), h.First
	had, g := region.GrainsFor[M](old), region.GrainsFor[M](n)
	total := s.total + uint64(had) - uint64(g)
	switch {
	case uint(old)-1 >= m.short || uint(n)-1 >= m.short:
		return m.resizeBytesSlowly(i, n)
	case g == had:
	case s.total != 0 && s.first[g] != 0 && region.Grains(total) >= s.least:
		// The block changes places with that of a spare.
		other := s.first[g]
		spare := r.Known(other)
		h.First, spare.First = spare.First, from
		s.first[g], s.total = region.Index(spare.Second), total
		spare.Second, s.first[had] = M(s.first[had]), other
		r.At(from).Owner = M(other)
		copy(r.At(h.First).Bytes(M(n)), r.At(from).Bytes(M(old)))
	default:
		switch {
		case *r.List(g) != 0:
			h.First = M(r.Pop(g))
		case g <= r.Gap():
			h.First = M(r.Bump(g))
		default:
			return m.resizeBytesSlowly(i, n)
		}
		copy(r.At(h.First).Bytes(M(n)), r.At(from).Bytes(M(old)))
		r.Push(from, had)
		r.At(h.First).Header = region.Header[M]{Owner: M(i), Len: M(n)}
		m.notePeak()
	}
	r.At(h.First).Header = region.Header[M]{Owner: M(i), Len: M(n)}
	if h.Second = M(n); n > old {
		clear(r.Raw(h)[old:])
	}
	return nil
}

func (m *Memory[M]) resizeBytesSlowly(i region.Index, n region.Size) error {
	old := region.Size(m.r.Heads[i].Second)
	if err := m.Resize(i, n); err != nil {
		return err
	}
	h := &m.r.Heads[i]
	if h.Second = M(n); n > old {
		clear(m.r.Raw(h)[old:])
	}
	return nil
}
