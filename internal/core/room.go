package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	// A table grows by half, or by an eighth where that is over manyHeads: new heads take RAM at once.
	manyHeads = 2 << 10
	// But clearing more than mostHeads at once would be a pause, and so would evacuating the blocks in the way of more than mostWidened.
	mostHeads, mostWidened = 128 << 10, 16 << 10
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
		heads = max(heads, r.Live+r.VacantHeads+1)
	} else if at := region.Offset(r.Heads[q.head].First); at != 0 {
		grains -= region.Size(r.Header(at).Grains())
	}
	return heads, grains
}

// place meets a request by any means, and fails only if it does not fit once
// cycles are collected, the heap is compacted and the table is trimmed.
func (m *Memory[M]) place(q request, kind region.Kind) (_ region.Index, err error) {
	r := &m.r
	switch {
	case m.Closed():
		return 0, ErrClosed
	case q.size > region.Size(^M(0)):
		return 0, m.tooLong(q.size, "bytes")
	}
	defer m.notePause(m.startWatch(), &err)
	if r.Deferred {
		r.Stop = m.stop
		m.countRoots(stepWork)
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
	if !m.Closed() {
		m.pace()
	}
	for tried := (remedies{}); !m.Closed(); {
		if r.Stopping() {
			return 0, ErrStopped
		}
		if q.resizes() && m.outlineOf(q.head) != before {
			panic("headroom: a destructor or the pressure handler released, resized or pinned the block that was being resized")
		}
		if q.resizes() && region.Size(len(r.Block(&r.Heads[q.head]))) >= q.size {
			return q.head, nil
		}
		if g := region.GrainsFor[M](q.size); r.FreeHeads.Empty() || r.Gap() < g && !blocks.HasHole(r, g) {
			m.freeSpares()
		}
		if m.isCrowded(&tried.plea, q) && m.plead(&tried.plea, q) {
			continue
		}
		if m.checks != nil {
			if i, ok := m.arrangeChecked(q, kind); ok {
				return i, nil
			}
		} else if i, ok := m.arrange(q, kind); ok {
			return i, nil
		}
		if !r.Stopping() && !m.remedy(q, &tried) && !r.Stopping() && !m.Closed() {
			return 0, m.exhausted(q)
		}
	}
	return 0, ErrClosed
}

// remedies is what has been tried for one request.
type remedies struct {
	plea                                      plea
	young, finished, pruned, trimmed, vacated bool
}

// remedy tries the cheapest way that is left to make room, and reports whether there was one.
func (m *Memory[M]) remedy(q request, tried *remedies) bool {
	switch r := &m.r; {
	case m.spares.total != 0:
		m.freeSpares()
	case gc.HasDead(r):
		m.drain(4*stepWork + region.Work(q.size))
	case r.Pass.Phase >= region.Clearing:
		m.advance(4*stepWork + region.Work(q.size))
	case len(r.Successors) > 0:
		m.dropSuccessors()
	case m.plead(&tried.plea, q):
	case m.Closed():
	case !tried.young && r.Suspect && r.Live > leastForYoung && m.checks == nil && gc.CanCollectYoung(r):
		tried.young = true
		m.collectYoung(gc.Unlimited)
	case !tried.finished && r.Pass.Phase != region.Idle:
		// What is left of it is less than a blocking collection.
		for tried.finished = true; r.Pass.Phase != region.Idle && r.Pass.Phase < region.Clearing && !r.Stopping(); {
			m.advance(4 * stepWork)
		}
	case !tried.pruned && m.roots != nil:
		tried.pruned = true
		m.roots.Prune()
	case m.mayHaveGarbage() && m.collect():
		tried.vacated = false
	case !tried.trimmed:
		tried.trimmed = true
		m.trimSlack(q.head)
	case !tried.vacated && !m.loading:
		tried.vacated = true
		m.vacate(0)
	case m.roots != nil && (m.roots.PruneCaptured() || m.roots.Starved()):
		tried.vacated = false
		m.runDestructors()
	default:
		return false
	}
	return true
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
	if r.VacantHeads > 0 && !q.resizes() && r.Live+r.VacantHeads == r.High {
		m.reoccupy(q)
	}
	needHeads, needGrains := m.needs(q)
	if int(needHeads) > models.LimitsOf[M]().MaxHeads || needGrains > r.Room(r.Ceiling(), needHeads) {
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
		m.notePeak()
		return q.head, ok
	}
	var at region.Offset
	if q.size > 0 {
		g := region.GrainsFor[M](q.size)
		if at = blocks.Take(r, g); at == 0 {
			if !blocks.Gather(r, g) {
				return 0, false
			}
			at = blocks.Take(r, g)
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
	if length >= needHeads && length-needHeads <= max(spare/2, min(spare, length/256)) {
		return true
	}
	n := needHeads + min(spare/4, max(min(needHeads/2, manyHeads), needHeads/8, firstHeads), max(mostHeads, needHeads/128))
	if inGap := region.Size(r.Gap()) * 2 * region.GrainSize[M]() / region.HeadWeight[M](); blocks.IsLong(r) {
		n = max(needHeads, region.Index(min(region.Size(n), region.Size(length)+inGap+mostWidened)))
	}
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
