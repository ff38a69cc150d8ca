package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
)

// These run the collectors of package gc, and tell the layers above what they must know.
// Each may run destructors, which may do anything, even close the memory.

// drain frees dead heads for as long as work lasts.
func (m *Memory[M]) drain(work region.Work) {
	r := &m.r
	for gc.HasDead(r) && work > 0 && !r.Stopping() {
		slice := min(work, 4*stepWork)
		work -= slice - max(gc.Drain(r, slice), 0)
		if m.runDestructors(); m.Closed() {
			return
		}
	}
	m.runDestructors()
}

// advance takes a step of the incremental collection.
func (m *Memory[M]) advance(work region.Work) {
	r := &m.r
	for left := work; left > 0 && r.Pass.Phase != region.Idle && !r.Stopping(); {
		before, slice := r.Pass.Phase, min(left, 4*stepWork)
		if left -= slice - gc.Step(r, slice); r.Pass.Phase == before {
			continue
		}
		switch r.Pass.Phase {
		case region.Tallying:
			m.weakEntries = 0
			m.forgetWeakly()
		case region.Rooting:
			m.weakEntries += r.Pass.Entries
		case region.Clearing:
			m.forgetWeakly()
			m.dropWeakSuccessors()
		case region.Idle:
			m.inexact = true
			m.scheduleCollection()
		}
	}
	m.drain(min(work, stepWork))
}

// forgetWeakly empties the caches that read weak references without the barrier.
func (m *Memory[M]) forgetWeakly() {
	if m.atomEpoch++; m.roots != nil {
		m.roots.Collecting()
	}
}

// AtomEpoch changes whenever a cache must not keep a shape or a key that it saw before.
func (m *Memory[M]) AtomEpoch() uint32 { return m.atomEpoch }

// Clearings returns how many collections have cleared weak references.
func (m *Memory[M]) Clearings() int64 {
	if m.r.Pass.Phase == region.Clearing {
		return m.r.Clearings - 1
	}
	return m.r.Clearings
}

// collectYoung returns how many young heads it has freed.
func (m *Memory[M]) collectYoung(work region.Work) int {
	dead, atomDied := gc.CollectYoung(&m.r, m.layer.Atoms, work)
	if atomDied {
		m.forgetWeakly()
	}
	m.drain(stepWork)
	return dead
}

// Settle frees all that is known to be dead, so that every head can be visited and its links followed.
func (m *Memory[M]) Settle() {
	r := &m.r
	defer m.freeSpares()
	for (r.Pass.Phase >= region.Clearing || gc.HasDead(r)) && !r.Stopping() && !m.Closed() {
		if r.Pass.Phase >= region.Clearing {
			m.advance(stepWork)
		} else {
			m.drain(gc.Unlimited)
		}
	}
}

// endSteps settles m and gives up all other work that is under way. It reports false if it was stopped first.
func (m *Memory[M]) endSteps() bool {
	r := &m.r
	if m.Settle(); m.Closed() || r.Pass.Phase >= region.Clearing || gc.HasDead(r) {
		return false
	}
	if r.Pass.Phase != region.Idle {
		m.weakEntries += r.Pass.Entries
		gc.Abandon(r)
	}
	m.reserving, m.tidying = false, false
	m.dropSuccessors()
	return true
}

// collect is the blocking collection. It reports whether anything died.
func (m *Memory[M]) collect() bool {
	r, live := &m.r, m.Live()
	// The caches may hold the last reference to a string.
	if m.forgetWeakly(); !m.endSteps() {
		return false
	}
	if m.checks != nil {
		m.collectChecked()
	} else {
		if stop := r.Stop; m.abandoned == mostAbandoned {
			r.Stop = nil
			defer func() { r.Stop = stop }()
		}
		if m.abandoned++; !gc.Collect(r) {
			return false
		}
		m.abandoned = 0
	}
	m.inexact = false
	m.scheduleCollection()
	m.drain(gc.Unlimited)
	return m.Live() < live
}

// mayHaveGarbage reports whether a blocking collection could free anything.
func (m *Memory[M]) mayHaveGarbage() bool {
	return m.r.Suspect || m.inexact || m.r.Pass.Phase != region.Idle
}

// Collect frees all that is unreachable, and gives back slack.
func (m *Memory[M]) Collect() {
	for again := true; again; {
		again = m.collect() && m.r.Suspect
	}
	if !m.Closed() && m.layer.Merge != nil {
		held := m.held
		m.held = true
		defer func() { m.held = held }()
		m.layer.Merge()
	}
	if !m.Closed() {
		m.trimSlack(newHead)
	}
}

// trimSlack shortens the blocks that were given room to grow, but not the one that is growing.
func (m *Memory[M]) trimSlack(growing region.Index) {
	if !m.endSteps() {
		return
	}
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
	m.freeSpares()
	m.dropSuccessors()
	m.tidying = false
	blocks.Compact(&m.r)
	heads.Resize(&m.r, m.r.High)
	m.vacate(0)
	m.shrink()
}
