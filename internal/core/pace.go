package core

import (
	"time"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The pacer decides when collecting and compacting happen by themselves. Allocation
// burns fuel, and when that runs out it comes to place, which has the pacer look.

const (
	// A collection is due when the memory has grown by this factor since the last,
	growthFactor = 2
	// or when this many times its size has been allocated with links,
	churnFactor = 8
	// but not for fewer bytes than this, which is not worth a pass.
	leastGarbage = 32 << 10

	// stepsAbove is the size of a memory from which it works in steps. Up to
	// there a whole collection takes about a millisecond, and needs no side block.
	stepsAbove = 2 << 20
	// stepWork takes about a tenth of a millisecond, and a few times that when all of it misses the cache.
	stepWork region.Work = 16 << 10
	// idleFuel is what may be allocated between two looks while nothing is under way.
	idleFuel = 64 << 10
	// movingFuel is the same while blocks are evacuated. A step gains the gap several times as much.
	movingFuel = 4 << 10

	// nursery is how many young heads a routine young collection waits for. They are still in the cache.
	nursery = 4 << 10
	// With fewer heads than leastForYoung, a whole collection is as quick as a young one.
	leastForYoung = 1 << 10
	// mostSkipped bounds how many nurseries are made old untried, after some that had no garbage.
	mostSkipped = 32
)

// pacer is the state of those decisions.
type pacer struct {
	// fuel is the bytes that may be allocated before the next look, out of granted.
	fuel, granted region.Size
	// credit is the bytes that may be allocated with links before a collection is due.
	credit region.Size
	// alive is the least that has been in use since the last collection.
	alive region.Size
	// While an incremental collection is under way, about workLeft is to be done before runway bytes are allocated.
	workLeft region.Work
	runway   region.Size
	// weakEntries is at least the number of entries in weak maps, but for those of a snapshot.
	weakEntries int64

	longestPause time.Duration
	// eager, if not 0, is the work of a step at every allocation.
	eager region.Work

	skip, skipped uint8
	// reserving is set while room is made for the side block, and tidying while a heap that is mostly holes is evacuated.
	reserving, tidying bool
	// inexact is set if the last collection was incremental, and so may have kept some garbage.
	inexact bool
	// held is set while all heads are being visited, when no step may free any.
	held bool
	// hasRun is set if a VM has run since Step last began a collection.
	hasRun bool
}

// StepAlways is for tests. It has m collect incrementally without end, however
// small it is, by steps of the given work at every allocation. It also rebuilds small tables in slices.
func (m *Memory[M]) StepAlways(work region.Work) {
	m.eager = work
	m.refuel(0)
}

func (m *Memory[M]) refuel(fuel region.Size) {
	if m.eager != 0 {
		fuel = -1
	}
	m.fuel, m.granted = fuel, fuel
}

// worksInSteps reports whether m is large enough for that. A checked memory never is, as its audits read it whole.
func (m *Memory[M]) worksInSteps() bool {
	return (m.r.Weight() > 2*stepsAbove || m.eager != 0) && m.checks == nil
}

func (m *Memory[M]) scheduleCollection() {
	m.alive = m.use()
	m.credit = churnFactor * max(m.alive, leastGarbage)
}

// pace does the work that has been paid for by allocation since the last look.
func (m *Memory[M]) pace() {
	r, spent := &m.r, m.granted-m.fuel
	m.refuel(idleFuel)
	m.allowSpares()
	if m.held {
		return
	}
	m.alive = min(m.alive, m.use())
	if gc.HasDead(r) {
		m.drain(stepWork + region.Work(spent))
	}
	if r.Taken < r.TidyBelow {
		m.tidy()
	}
	switch {
	case m.worksInSteps():
		m.paceYoung()
		m.collectSome(spent)
	case r.Pass.Phase != region.Idle:
		m.collectSome(spent)
	case r.Suspect && (m.credit < 0 || m.use() >= max(growthFactor*m.alive, m.alive+leastGarbage)):
		m.collect()
	}
	if m.Closed() {
		return
	}
	if m.tidying = m.tidying && m.evacuate(); m.tidying || m.reserving || gc.HasDead(r) {
		m.refuel(min(m.fuel, movingFuel))
	}
}

// tidy compacts a heap that is nearly all holes, at once or in steps.
func (m *Memory[M]) tidy() {
	r := &m.r
	if r.Taken == 0 || !blocks.IsLong(r) || m.checks != nil {
		blocks.Tidy(r)
		return
	}
	r.TidyBelow, m.tidying = 0, true
	r.Compactions++
}

// evacuate is one step of compaction, and reports whether there is another.
func (m *Memory[M]) evacuate() bool {
	r := &m.r
	return r.Holes() > r.Taken/4 && blocks.Evacuate(r, r.Gap()+r.Holes(), stepWork)
}

// paceYoung collects a full nursery, unless the last few have had no garbage.
func (m *Memory[M]) paceYoung() {
	r := &m.r
	switch {
	case m.eager != 0:
		if r.Young.Added > 16 && gc.CanCollectYoung(r) {
			m.collectYoung(gc.Unlimited)
		}
	case r.Young.Added < nursery || !gc.CanCollectYoung(r):
	case m.skipped < m.skip || !r.Suspect:
		m.skipped++
		r.Young = region.Young{}
	case m.collectYoung(4*stepWork) > nursery/16:
		m.skip, m.skipped = 0, 0
	default:
		m.skip, m.skipped = min(2*m.skip+1, mostSkipped), 0
	}
}

// collectSome starts an incremental collection if one is due, or takes a step that is in proportion to the bytes spent.
func (m *Memory[M]) collectSome(spent region.Size) {
	r := &m.r
	if m.Closed() {
		return
	}
	if r.Pass.Phase == region.Idle {
		if m.reserving || m.eager != 0 || r.Suspect && (m.credit < 0 || m.isNearCeiling()) {
			m.prepare()
		}
		return
	}
	if m.eager != 0 {
		m.advance(m.eager)
		return
	}
	// Past its runway a memory only grows more than was planned, so a step stays short.
	// Past its budget it would block, so there a large request pays in full.
	room := max((m.fullAt(0)-m.use())*3/4, 1)
	share := func(of region.Size) region.Work {
		return region.Work(float64(m.workLeft) * min(float64(spent)/float64(of), 1))
	}
	work := max(min(share(max(m.runway, 1)), 2*stepWork), share(room+spent))
	m.runway -= spent
	m.workLeft = max(m.workLeft-work, gc.Estimate(r)/16)
	m.refuel(min(idleFuel, max(min(m.runway, room), 0)*region.Size(stepWork)/region.Size(m.workLeft)+movingFuel/16))
	m.advance(work)
}

// fullAt returns the use at which the budget, less some bytes, is spent. The model's
// heads may run out before that, if those to come take as many bytes as those so far.
func (m *Memory[M]) fullAt(less region.Size) region.Size {
	use, live := m.use(), region.Size(m.r.Live)
	headsLeft := region.Size(models.LimitsOf[M]().MaxHeads) - live
	return min(m.r.Budget-less, use+headsLeft*(use/live))
}

// ceiling returns the use that an incremental collection is to end by, were it to begin now.
func (m *Memory[M]) ceiling() region.Size {
	return min(m.fullAt(gc.PlanFor(&m.r, m.weakEntries).Size()), growthFactor*m.alive+m.alive/3+2*leastGarbage)
}

// isNearCeiling reports whether three quarters of the way to the ceiling are used. If
// that way is short, collections would follow each other, so it is left to the young ones.
func (m *Memory[M]) isNearCeiling() bool {
	way := m.ceiling() - m.alive
	return way > m.alive/64 && m.use() >= m.alive+way*3/4
}

// prepare begins an incremental collection, or takes a step towards room for its side block.
func (m *Memory[M]) prepare() {
	r := &m.r
	plan := gc.PlanFor(r, m.weakEntries)
	size := plan.Size()
	if short := size + size/4 - m.BlockRoom(); short > 0 || size > region.Size(^M(0)) {
		// Without room, the collection waits until an allocation cannot do without it.
		asked := (m.credit < 0 || m.reserving) && m.eager == 0
		if m.reserving = asked && m.askForRoom(min(short, idleFuel)); asked && !m.reserving && !m.Closed() {
			m.credit = m.alive
		}
		return
	}
	at := m.takeSide(size)
	if g := region.GrainsFor[M](size); at == 0 {
		if m.reserving = blocks.Evacuate(r, g, stepWork); m.reserving {
			return
		}
		if r.Gap() < g {
			blocks.Gather(r, g)
		}
		at = m.takeSide(size)
	}
	if m.reserving = false; at == 0 { // Pinned blocks divide the free bytes.
		m.scheduleCollection()
		return
	}
	gc.Begin(r, plan, at)
	m.workLeft, m.runway = gc.Estimate(r), max(m.ceiling()+size-m.use(), m.alive/4)
	m.refuel(movingFuel)
}

// takeSide returns a side block from a hole, from the gap or from budget that is not yet in play, or 0. No block moves.
func (m *Memory[M]) takeSide(size region.Size) region.Offset {
	r := &m.r
	at := blocks.TakeSide(r, size)
	if at == 0 && r.Extent < r.Ceiling() {
		m.expand((r.Extent + max(size, r.Extent/8) + 2*region.GrainSize[M]() + region.Align) &^ (region.Align - 1))
		at = blocks.TakeSide(r, size)
	}
	m.notePeak()
	return at
}

// NoteRun says that a VM is about to run.
func (m *Memory[M]) NoteRun() { m.hasRun = true }

// Step does a bounded part of the work that allocation would otherwise pay for, and
// reports whether any is left. It may start a collection before one is due.
func (m *Memory[M]) Step() bool {
	r := &m.r
	// Counting a VM's roots makes everything suspect, so there one collection is begun after each run.
	begin := r.Suspect && m.roots == nil || m.hasRun
	m.freeSpares()
	defer m.notePause(m.startWatch(), nil)
	if r.Deferred {
		m.countRoots(stepWork)
		defer m.uncountRoots()
	}
	switch {
	case m.held:
		return false
	case gc.HasDead(r):
		m.drain(stepWork)
	case r.Pass.Phase != region.Idle:
		work := stepWork
		if m.eager != 0 {
			work = m.eager
		}
		m.workLeft -= min(work, m.workLeft/2)
		m.advance(work)
	case begin && !m.worksInSteps():
		m.hasRun = false
		m.collect()
	default:
		if m.reserving || begin {
			m.hasRun = false
			m.prepare()
		}
		return !m.Closed() && (m.reserving || r.Pass.Phase != region.Idle || m.checks == nil && m.evacuate())
	}
	return !m.Closed()
}

var epoch = time.Now()

// now reads only the monotonic clock.
func now() time.Duration { return time.Since(epoch) }

// A stopwatch times one call's work.
type stopwatch struct {
	began  time.Duration
	passes int64
}

func (m *Memory[M]) startWatch() stopwatch {
	return stopwatch{now(), m.r.Collections + m.r.Compactions}
}

// notePause leaves out a call that has only grown a small memory or been refused, so that its Stats stay as they were.
func (m *Memory[M]) notePause(w stopwatch, failure *error) {
	if m.r.Collections+m.r.Compactions != w.passes || m.worksInSteps() && (failure == nil || *failure == nil) {
		m.longestPause = max(m.longestPause, now()-w.began)
	}
}

// LongestPause returns the longest time that one call has spent on work that started by itself.
func (m *Memory[M]) LongestPause() time.Duration { return m.longestPause }
