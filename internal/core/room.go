package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	// A collection is due when the memory has grown by this factor since the last,
	growthFactor = 2
	// or when this many times its size has been allocated with links,
	churnFactor = 8
	// but not for fewer bytes than this, which is not worth a pass.
	leastGarbage = 32 << 10
	// A table grows by half, or by an eighth where that is over manyHeads: new heads take RAM at once.
	manyHeads = 2 << 10
)

// A request is for a new head with a block of size bytes, or to give that size
// to the block of an existing head.
type request struct {
	size region.Size
	head region.Index
}

// newHead is the head of a request for a new one.
const newHead = ^region.Index(0)

func (q request) resizes() bool { return q.head != newHead }

// needs returns the heads and the grains that m would hold with the request met.
func (m *Memory[M]) needs(q request) (heads region.Index, grains region.Size) {
	r := &m.r
	heads, grains = r.High, region.Size(r.Taken)
	if q.size > 0 {
		grains += region.Size(region.GrainsFor[M](q.size))
	}
	if !q.resizes() {
		heads = max(heads, r.Live+1)
	} else if at := region.Offset(r.Heads[q.head].First); at != 0 {
		grains -= region.Size(r.Header(at).Grains())
	}
	return heads, grains
}

// place meets a request by any means, and fails only if it does not fit once
// cycles are collected, the heap is compacted and the table is trimmed.
func (m *Memory[M]) place(q request, kind region.Kind) (region.Index, error) {
	r := &m.r
	switch {
	case m.Closed():
		return 0, ErrClosed
	case q.size > region.Size(^M(0)):
		return 0, m.tooLong(q.size, "bytes")
	}
	if r.Deferred {
		r.Stop = m.stop
		m.countRoots()
		defer m.uncountRoots()
	}
	if r.Stopping() {
		return 0, ErrStopped
	}
	var before outline
	if q.resizes() {
		before = m.outlineOf(q.head)
	}
	if m.probe != nil && !m.consultProbe(q.head) {
		return 0, m.exhausted(q)
	}
	if r.Suspect && (m.credit < 0 || r.Weight() >= m.collectAt) {
		m.collect()
	}
	if r.Taken < r.TidyBelow {
		blocks.Tidy(r)
	}
	for trimmed := false; !m.Closed(); {
		if r.Stopping() {
			return 0, ErrStopped
		}
		if q.resizes() && m.outlineOf(q.head) != before {
			panic("headroom: a destructor released, resized or pinned the block that was being resized")
		}
		if q.resizes() && region.Size(len(r.Block(&r.Heads[q.head]))) >= q.size {
			return q.head, nil
		}
		if m.checks != nil {
			if i, ok := m.arrangeChecked(q, kind); ok {
				return i, nil
			}
		} else if i, ok := m.arrange(q, kind); ok {
			return i, nil
		}
		switch {
		case r.Stopping():
			return 0, ErrStopped
		case r.Suspect && m.collect():
		case !trimmed:
			trimmed = true
			m.trimSlack(q.head)
		case m.roots != nil && m.roots.Starved():
			m.runDestructors()
		default:
			return 0, m.exhausted(q)
		}
	}
	return 0, ErrClosed
}

// outline is what must stay the same about a block while room is made for it to grow.
type outline struct {
	kind   region.Kind
	size   int
	pinned bool
}

func (m *Memory[M]) outlineOf(i region.Index) outline {
	// The stack is exempt: destructors may use it, and Push looks again afterwards.
	if i == region.StackHead || i >= m.r.High || !m.r.Heads[i].Kind().HasBlock() {
		return outline{}
	}
	h := &m.r.Heads[i]
	return outline{h.Kind(), len(m.r.Block(h)), m.Pinned(i)}
}

// arrange meets a request if it fits as things are, moving whatever has to move.
func (m *Memory[M]) arrange(q request, kind region.Kind) (region.Index, bool) {
	r := &m.r
	needHeads, needGrains := m.needs(q)
	if int(needHeads) > models.LimitsOf[M]().MaxHeads || needGrains > r.Room(r.Budget, needHeads) {
		return 0, false
	}
	if !m.accommodate(r.Footprint(max(needHeads, region.Index(len(r.Heads))), needGrains)) && needGrains > r.Room(r.Extent, needHeads) {
		return 0, false
	}
	for m.warmFor(q) {
		if i, ok := m.fit(q, kind, needHeads, needGrains); ok {
			return i, true
		}
		if r.Stopping() {
			break
		}
		// Pinned blocks are in the way, or the system refused. Try all that is left.
		extent, length := r.Extent, len(r.Heads)
		if m.expand(2 * extent); r.Extent == extent {
			if length <= int(needHeads) {
				return 0, false
			}
			heads.Resize(r, needHeads)
		}
	}
	return 0, false
}

// fit is arrange within the present extent.
func (m *Memory[M]) fit(q request, kind region.Kind, needHeads region.Index, needGrains region.Size) (region.Index, bool) {
	r := &m.r
	if needGrains > r.Room(r.Extent, needHeads) || !m.fitTable(needHeads, needGrains) {
		return 0, false
	}
	if q.resizes() && r.Heads[q.head].First != 0 {
		ok := blocks.Resize(r, q.head, q.size) || blocks.Grow(r, q.head, q.size)
		r.NotePeak()
		return q.head, ok
	}
	var at region.Offset
	if q.size > 0 {
		g := region.GrainsFor[M](q.size)
		if at = blocks.Take(r, g); at == 0 {
			if at = blocks.Gather(r, g); at == 0 {
				return 0, false
			}
		}
	}
	if !q.resizes() {
		return m.commit(kind, at, q.size), true
	}
	return q.head, m.giveBlock(q.head, at, q.size)
}

// fitTable gives the table at least needHeads, and leaves the heap at least
// needGrains. Of the bytes that neither needs the table gets a quarter when it
// changes, and gives some back once it has over half, so that it changes seldom.
func (m *Memory[M]) fitTable(needHeads region.Index, needGrains region.Size) bool {
	r := &m.r
	length := region.Index(len(r.Heads))
	spare := region.Index(min((r.Extent-r.Footprint(needHeads, needGrains))*2/region.HeadWeight[M](), 1<<30))
	if length >= needHeads && length-needHeads <= spare/2 {
		return true
	}
	n := needHeads + min(spare/4, max(min(needHeads/2, manyHeads), needHeads/8, firstHeads))
	n = min(n, region.Index(models.LimitsOf[M]().MaxHeads))
	if n > length && !m.widenFor(n) {
		if n = needHeads; !m.widenFor(n) {
			return false
		}
	}
	if n > length && !m.warmTable(n) {
		return false
	}
	heads.Resize(r, n)
	return true
}

// widenFor makes the gap long enough for the table to grow to n heads.
func (m *Memory[M]) widenFor(n region.Index) bool {
	return blocks.Widen(&m.r, region.Grains(region.Size(m.r.Limit)-m.r.Room(m.r.Extent, n)))
}

// collect frees cycles and runs destructors, and reports whether anything died.
func (m *Memory[M]) collect() bool {
	live := m.Live()
	if m.roots != nil {
		m.roots.Collecting()
	}
	if m.checks != nil {
		m.collectChecked()
	} else {
		if stop := m.r.Stop; m.OwesCollection() {
			m.r.Stop = nil
			defer func() { m.r.Stop = stop }()
		}
		if m.abandoned++; !gc.Collect(&m.r) {
			return false
		}
		m.abandoned = 0
	}
	m.scheduleCollection()
	m.runDestructors()
	return m.Live() < live
}

func (m *Memory[M]) scheduleCollection() {
	weight := m.r.Weight()
	m.collectAt = max(growthFactor*weight, weight+2*leastGarbage)
	m.credit = churnFactor * max(weight/2, leastGarbage)
}

// Collect frees all that is unreachable, and gives back slack.
func (m *Memory[M]) Collect() {
	for again := true; again; {
		again = m.collect() && m.r.Suspect
	}
	if !m.Closed() {
		if m.layer.Merge != nil {
			m.layer.Merge()
		}
		m.trimSlack(newHead)
	}
}

// trimSlack shortens the blocks that were given room to grow, but not the one that is growing.
func (m *Memory[M]) trimSlack(growing region.Index) {
	if size := 4 * region.Size(m.r.Heads[region.StackHead].Second); growing != region.StackHead {
		if m.roots != nil {
			size = m.roots.StackSize()
		}
		_ = m.Resize(region.StackHead, size) // Shrinking cannot fail.
	}
	if m.layer.Trim != nil {
		m.layer.Trim(growing)
	}
}

// Compact closes the holes, trims the table and gives the system what that frees.
func (m *Memory[M]) Compact() {
	if m.checks != nil {
		m.dropFreedBlocks(0)
		defer m.renew()
	}
	blocks.Compact(&m.r)
	heads.Resize(&m.r, m.r.High)
	m.shrink()
}
