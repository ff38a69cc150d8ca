package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	// patience is how often in a row the handler may release and free nothing, before its values are taken to be in cycles.
	patience = 64
	// With less than this share of a long heap free, eviction is cheaper than a long compaction.
	crowdedShare = 16
	// A request then has blocks slide over at most so many times its own length.
	crowdedReach = 4
	// With less than this share free, eviction is cheaper than growing the table by a few heads.
	fullShare = 256
	// A batch is this share of the budget, and at most mostBatch bytes.
	batchShare, mostBatch = 1024, 64 << 10
)

// SetPressureHandler installs the function that is asked for room, or removes it.
func (m *Memory[M]) SetPressureHandler(release func(need int) bool) { m.onPressure = release }

// askForRoom calls the handler, unless it is running, and returns its answer.
func (m *Memory[M]) askForRoom(need region.Size) bool {
	if m.onPressure == nil || m.asking {
		return false
	}
	m.asking = true
	defer func() { m.asking = false }()
	return m.onPressure(int(min(max(need, 1), m.r.Budget)))
}

// A plea is the asking for room on behalf of one request.
type plea struct {
	// fruitless counts the answers in a row that have freed nothing.
	fruitless int
	refused   bool
	// gatherAt is the free bytes from which it is worth trying again to gather a hole.
	gatherAt region.Size
}

// plead asks the handler for room, and reports whether the request is to be tried again at once.
func (m *Memory[M]) plead(p *plea, q request) bool {
	r := &m.r
	if m.onPressure == nil || p.refused || q.size > r.Budget-r.Footprint(region.Reserved+1, 1) {
		return false
	}
	heads, grains := m.needs(q)
	need := r.Footprint(heads, grains) - r.Ceiling()
	if need <= 0 { // The bytes are there, but not side by side or not of the right kind.
		need = q.size + region.Size(models.LimitsOf[M]().HeadSize)
	}
	// A long heap asks for a little more, which the next requests take by the fast paths.
	var more region.Size
	if blocks.IsLong(r) {
		more = min(r.Budget/batchShare, mostBatch)
	}
	m.freeSpares()
	live, taken, goal := r.Live, r.Taken, m.use()-need-more
	answer := m.askForRoom(need + more)
	for again, last := answer, goal+need+more; again && !m.Closed() && more > 0 && m.use() > goal && m.use() < last; {
		last = m.use()
		again = m.askForRoom(last - goal)
	}
	if p.refused = !answer; p.refused {
		return false
	}
	m.freeSpares()
	if p.fruitless++; r.Live < live || r.Taken < taken {
		p.fruitless = 0
	}
	// A handler that always says yes must not hang the call.
	p.refused = p.fruitless > patience+int(r.Live)
	if p.fruitless >= patience && p.fruitless&(p.fruitless-1) == 0 && !m.Closed() && m.mayHaveGarbage() {
		m.collect()
	}
	return true
}

// isCrowded reports whether a request could be met only by moving far more than it asks
// for, in a memory that is nearly full. A cache would pay that at every put.
func (m *Memory[M]) isCrowded(p *plea, q request) bool {
	r := &m.r
	if m.onPressure == nil || p.refused || !blocks.IsLong(r) || q.resizes() {
		return false
	}
	free, g := r.Budget-m.use(), region.GrainsFor[M](q.size)
	switch {
	case free > r.Budget/crowdedShare:
		return false
	case r.FreeHeads.Empty() && free < r.Budget/fullShare:
		return true
	case q.size == 0 || r.Gap() >= g || blocks.HasHole(r, g):
		return false
	case free < max(p.gatherAt, q.size):
		return true
	}
	p.gatherAt = free + q.size
	return !blocks.GatherNear(r, g, crowdedReach*g)
}
