package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/internal/region"
)

// A hash table that is rebuilt at once stops its caller for a time in proportion to its
// size. So a long one is rebuilt beside itself, a slice at each change: see region.Successor.
// These serve weak maps here, and dictionaries and atoms in the object layer.

const (
	// leastSliced is the length of a table that takes about a quarter of a millisecond to rebuild.
	leastSliced = 128 << 10
	// sliceEntries is how many entries one slice copies, and sliceBytes how many bytes it clears.
	sliceEntries, sliceBytes = 128, 8 << 10
)

// Slice returns how many entries one slice copies.
func (m *Memory[M]) Slice() uint32 {
	if m.eager != 0 {
		return 8
	}
	return sliceEntries
}

// IsSliced reports whether a table of some bytes is long enough to be rebuilt in slices.
func (m *Memory[M]) IsSliced(size int) bool {
	return (size >= leastSliced || m.eager != 0 && size >= 128) && m.checks == nil
}

// Successor returns the successor of a table and its bytes, or nil.
func (m *Memory[M]) Successor(table region.Index) (*region.Successor, []byte) {
	if s := m.r.SuccessorOf(table); s != nil {
		return s, m.r.Payload(s.At)
	}
	return nil, nil
}

// HasSuccessors reports whether any table has one.
func (m *Memory[M]) HasSuccessors() bool { return len(m.r.Successors) > 0 }

// BeginSuccessor gives a table a successor of some size, if there is room to spare. Its
// bytes from an offset on are to be cleared. Blocks may move, but nothing is freed.
func (m *Memory[M]) BeginSuccessor(table region.Index, size, zeroFrom region.Size) bool {
	r := &m.r
	if size > min(m.BlockRoom()/2, region.Size(^M(0))) || r.Pass.Phase == region.Clearing && r.Heads[table].Kind() != region.Dictionary {
		return false
	}
	defer m.notePause(m.startWatch(), nil)
	at := m.takeSide(size)
	if g := region.GrainsFor[M](size); at == 0 && blocks.GatherNear(r, g, blocks.Reach(g)) {
		at = m.takeSide(size)
	}
	if m.roots != nil {
		m.roots.Moved()
	}
	if at != 0 {
		// A cache may know where an entry is, and write to it unseen.
		m.forgetWeakly()
		r.Successors = append(r.Successors, region.Successor{Of: table, At: at, Zeroed: zeroFrom})
	}
	return at != 0
}

// ZeroSuccessor clears a slice of a successor, and reports whether all had been cleared before.
func (m *Memory[M]) ZeroSuccessor(s *region.Successor) bool {
	left := m.r.Payload(s.At)[s.Zeroed:]
	left = left[:min(len(left), sliceBytes)]
	clear(left)
	s.Zeroed += region.Size(len(left))
	return len(left) == 0
}

// Succeed puts a whole successor in the place of its table.
func (m *Memory[M]) Succeed(s *region.Successor) {
	r := &m.r
	h := &r.Heads[s.Of]
	r.Rearrange(h, region.Anywhere)
	r.Header(s.At).Owner = M(s.Of)
	h.First, s.At = M(s.At), region.Offset(h.First)
	blocks.DropSuccessor(r, s.Of)
}

// DropSuccessor gives up the successor of a table, if it has one.
func (m *Memory[M]) DropSuccessor(table region.Index) { blocks.DropSuccessor(&m.r, table) }

func (m *Memory[M]) dropSuccessors() {
	for r := &m.r; len(r.Successors) > 0; {
		blocks.DropSuccessor(r, r.Successors[0].Of)
	}
}

// dropWeakSuccessors is for when the collector is about to clear entries, which it does in the tables alone.
func (m *Memory[M]) dropWeakSuccessors() {
	r := &m.r
	for n := len(r.Successors) - 1; n >= 0; n-- {
		if table := r.Successors[n].Of; r.Heads[table].Kind() != region.Dictionary {
			blocks.DropSuccessor(r, table)
		}
	}
}
