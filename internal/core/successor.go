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
	// leastSlice is how many entries a slice copies while there is time. Each misses the cache,
	// and a script that does nothing but change a table feels its slices as one pause.
	leastSlice = 16
	// Clearing entryBytes takes about as long as copying an entry.
	entryBytes = 64
)

// Slice returns how many of the entries that are left the next slice copies. That ends the
// rebuilding by half of the additions that the table has room for, even after a late start.
func (m *Memory[M]) Slice(left, room int) int {
	if m.eager != 0 {
		return min(left, leastSlice/2)
	}
	return min(left, max(leastSlice, 2*left/max(room, 1)))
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

// ZeroSuccessor clears as much of a successor as a slice of some entries is worth, and reports whether all had been cleared before.
func (m *Memory[M]) ZeroSuccessor(s *region.Successor, slice int) bool {
	left := m.r.Payload(s.At)[s.Zeroed:]
	left = left[:min(len(left), entryBytes*max(slice, leastSlice))]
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
