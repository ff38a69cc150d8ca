package core

import (
	"unsafe"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// AllocBytes returns a block of n raw bytes. It is the quick path of Alloc,
// written out because Go inlines too little of it.
func (m *Memory[M]) AllocBytes(n int, zero bool) (Value, error) {
	r := &m.r
	if uint(n-1) >= m.quick || int(r.Live) == len(r.Heads) {
		return m.allocBytesSlowly(n, zero)
	}
	g := region.GrainsFor[M](region.Size(n))
	var at region.Offset
	if g < r.Exact && r.Lists[g] != 0 {
		at = region.Offset(r.Lists[g])
		r.Lists[g] = r.Grains[r.Top-int(at)+1].Owner
		r.Taken += g
	} else if at = blocks.Take(r, g); at == 0 {
		return m.allocBytesSlowly(n, zero)
	}
	i, near := r.FreeHeads.TakeNear()
	if !near {
		i, _ = r.FreeHeads.Take()
	}
	r.Heads[i] = region.Head[M]{Count: M(region.Bytes) | region.One, First: M(at)}
	*r.Header(at) = region.Header[M]{Owner: M(i), Len: M(n)}
	r.Live++
	r.High = max(r.High, region.Index(i)+1)
	r.Peak = max(r.Peak, r.Weight())
	if zero {
		clear(r.Span(at, g)[1:])
	}
	return region.Ref(models.TypeNativeBlock, region.Index(i)), nil
}

func (m *Memory[M]) allocBytesSlowly(n int, zero bool) (Value, error) {
	if err := m.CheckSize(n, 1, 0, "bytes"); err != nil {
		return 0, err
	}
	i, err := m.place(request{size: region.Size(n), head: newHead}, region.Bytes)
	if err != nil {
		return 0, err
	}
	if zero {
		clear(m.r.Block(&m.r.Heads[i]))
	}
	return region.Ref(models.TypeNativeBlock, i), nil
}

// Alloc returns a head with a count of 1 and data words of 0 and, if its kind
// has one, a block of n zero bytes.
func (m *Memory[M]) Alloc(kind region.Kind, n region.Size) (region.Index, error) {
	r := &m.r
	if kind.HasLinks() {
		m.credit -= n + region.Size(unsafe.Sizeof(r.Heads[0]))
	}
	if n <= region.Size(m.quick) && m.quick != 0 && int(r.Live) != len(r.Heads) && (m.credit >= 0 || !r.Suspect) {
		if n == 0 {
			return m.commit(kind, 0, 0), nil
		}
		g := region.GrainsFor[M](n)
		if at := blocks.Take(r, g); at != 0 {
			clear(r.Span(at, g))
			return m.commit(kind, at, n), nil
		}
	}
	i, err := m.place(request{size: n, head: newHead}, kind)
	if err == nil && n > 0 {
		clear(r.Block(&r.Heads[i]))
	}
	return i, err
}

// commit gives the grains just taken, if any, to a new head.
func (m *Memory[M]) commit(kind region.Kind, at region.Offset, n region.Size) region.Index {
	r := &m.r
	i := heads.Take(r)
	r.Heads[i] = region.Head[M]{Count: M(kind) | region.One, First: M(at)}
	if at != 0 {
		*r.Header(at) = region.Header[M]{Owner: M(i), Len: M(n)}
	}
	r.Peak = max(r.Peak, r.Weight())
	return i
}

// Resize makes the block of head i, which is in RAM, n bytes long. New bytes are
// not cleared. Shrinking cannot fail, and moves nothing.
func (m *Memory[M]) Resize(i region.Index, n region.Size) error {
	r := &m.r
	h := &r.Heads[i]
	at := region.Offset(h.First)
	old := region.Size(r.Header(at).Len)
	switch {
	case n == old:
	case n == 0:
		blocks.Free(r, at, region.GrainsFor[M](old))
		h.First = 0
	case at != 0 && (n < old || n <= region.Size(m.quick)) && blocks.Resize(r, i, n):
		r.Peak = max(r.Peak, r.Weight())
	default:
		_, err := m.place(request{size: n, head: i}, h.Kind())
		return err
	}
	return nil
}

// SwapBlocks exchanges the blocks of two heads, which lets a table be rebuilt
// under a temporary head and keep its identity.
func (m *Memory[M]) SwapBlocks(a, b region.Index) {
	r := &m.r
	r.Heads[a].First, r.Heads[b].First = r.Heads[b].First, r.Heads[a].First
	for _, i := range [...]region.Index{a, b} {
		if at := r.Heads[i].First; at != 0 && at < region.TopBit[M]() {
			r.Header(region.Offset(at)).Owner = M(i)
		}
	}
}

// ReleaseChecked is Release for a value that may be freed or made up. The last
// reference to a short raw block takes a path of its own, as in AllocBytes.
func (m *Memory[M]) ReleaseChecked(v Value) {
	r := &m.r
	if i := region.IndexOf(v); uint(i) < uint(len(r.Heads)) && v&15 == Value(models.TypeNativeBlock) {
		if h := &r.Heads[i]; h.Count == M(region.Bytes)|region.One {
			at := h.First
			pos := r.Top - int(at)
			header := &r.Grains[pos]
			if g := header.Grains(); header.Owner == M(i) {
				if g < r.Exact {
					next := r.Lists[g]
					*header = region.Header[M]{Owner: region.TopBit[M](), Len: M(g)}
					r.Grains[pos+1].Owner = next
					r.Grains[r.Top-int(next)+1].Len = at
					r.Lists[g] = at
					r.Taken -= g
				} else {
					blocks.Free(r, region.Offset(at), g)
				}
				heads.Free(r, i)
				return
			}
		}
	}
	m.MustBeValid(v)
	m.Release(v)
}

// Release drops a reference to v, and runs the destructors of what dies with it.
func (m *Memory[M]) Release(v Value) {
	if i := region.Target(v); i != 0 {
		m.ReleaseHead(i)
	}
}

// ReleaseHead is Release for a RAM head.
func (m *Memory[M]) ReleaseHead(i region.Index) {
	gc.Release(&m.r, i)
	if m.r.Due != 0 {
		m.runDestructors()
	}
}

// Store puts v in a slot, retaining it, and releases what was there.
func (m *Memory[M]) Store(slot *Value, v Value) {
	old := *slot
	m.r.RetainValue(v)
	*slot = v
	m.Release(old)
}
