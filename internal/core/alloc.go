package core

import (
	"unsafe"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
)

// Alloc returns a head with a count of 1 and data words of 0 and, if its kind
// has one, a block of n zero bytes.
func (m *Memory[M]) Alloc(kind region.Kind, n region.Size) (region.Index, error) {
	i, err := m.AllocUninit(kind, n)
	if err == nil && n > 0 {
		clear(m.r.Payload(region.Offset(m.r.Heads[i].First)))
	}
	return i, err
}

// AllocUninit is Alloc without the zeroing. Slots must be set before the next call.
func (m *Memory[M]) AllocUninit(kind region.Kind, n region.Size) (region.Index, error) {
	r := &m.r
	cost := n + region.Size(unsafe.Sizeof(r.Heads[0]))
	if m.fuel -= cost; kind.HasLinks() {
		m.credit -= cost
	}
	if n < region.Size(m.direct) && !r.FreeHeads.Empty() && r.Taken >= r.TidyBelow && r.ZeroCountRoom >= 0 && m.fuel >= 0 {
		if n == 0 {
			return m.commit(kind, 0, 0), nil
		}
		if at := blocks.Take(r, region.GrainsFor[M](n)); at != 0 {
			return m.commit(kind, at, n), nil
		}
	}
	return m.place(request{size: n, head: newHead}, kind)
}

// commit gives the grains just taken, if any, to a new head.
func (m *Memory[M]) commit(kind region.Kind, at region.Offset, n region.Size) region.Index {
	r := &m.r
	i := heads.Take(r)
	h := &r.Heads[i]
	h.SetOnly(kind)
	if h.First, h.Second = M(at), 0; kind.HasLinks() {
		r.AddYoung(i)
	}
	if at != 0 {
		*r.Header(at) = region.Header[M]{Owner: M(i), Len: M(n)}
	}
	m.notePeak()
	return i
}

// Resize makes the block of head i, which is in RAM, n bytes long. New bytes are
// not cleared. Shrinking cannot fail, and moves nothing.
func (m *Memory[M]) Resize(i region.Index, n region.Size) error {
	r := &m.r
	h := &r.Heads[i]
	at := region.Offset(h.First)
	old := region.Size(r.Header(at).Len)
	m.fuel -= max(n-old, 0)
	switch {
	case n == old:
	case n == 0:
		m.poisonTail(at, 0)
		blocks.Free(r, at, region.GrainsFor[M](old))
		h.First = 0
	case at != 0 && n <= region.Size(m.direct) && (m.fuel >= 0 || n < old) && blocks.Resize(r, i, n):
		m.notePeak()
	case at == 0 && n < region.Size(m.direct) && m.fuel >= 0 && m.giveBlock(i, blocks.Take(r, region.GrainsFor[M](n)), n):
	case n < old: // The memory is probed or checked.
		m.poisonTail(at, n)
		blocks.Resize(r, i, n)
	default:
		_, err := m.place(request{size: n, head: i}, h.Kind())
		return err
	}
	return nil
}

// giveBlock gives the grains just taken, if there are any, to a head that has no block.
func (m *Memory[M]) giveBlock(i region.Index, at region.Offset, n region.Size) bool {
	if at != 0 {
		m.r.Heads[i].First = M(at)
		*m.r.Header(at) = region.Header[M]{Owner: M(i), Len: M(n)}
		m.notePeak()
	}
	return at != 0
}

// SwapBlocks exchanges the blocks of two heads, which lets a table be rebuilt
// under a temporary head and keep its identity.
func (m *Memory[M]) SwapBlocks(a, b region.Index) {
	r := &m.r
	r.Heads[a].First, r.Heads[b].First = r.Heads[b].First, r.Heads[a].First
	for _, i := range [...]region.Index{a, b} {
		r.Rearrange(&r.Heads[i], region.Anywhere)
		blocks.DropSuccessor(r, i)
		if at := r.Heads[i].First; at != 0 && at < region.TopBit[M]() {
			r.Header(region.Offset(at)).Owner = M(i)
		}
	}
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
