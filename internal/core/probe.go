package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/internal/region"
)

// A Probe is asked before every allocation and growth what should befall it.
// It is how the layers above are shown to survive the worst that can happen.
type Probe func() Fate

// Fate is a Probe's answer.
type Fate uint8

// The fates of an allocation.
const (
	Proceed Fate = iota
	Fail         // as if the budget were spent
	MoveAll      // prune, collect, trim and move every block first
)

// SetProbe installs a probe, or removes it. With one, no call takes a fast path.
func (m *Memory[M]) SetProbe(p Probe) {
	m.freeSpares()
	m.probe = p
	m.openFastPaths()
}

// openFastPaths sets the limits that say which calls may take them.
func (m *Memory[M]) openFastPaths() {
	if m.direct, m.short = 0, 0; m.probe == nil && m.checks == nil {
		m.direct = uint(min(region.Size(^M(0)), m.r.Budget))
		if m.stop != nil {
			m.direct = min(m.direct, bulk)
		}
		m.short = uint(region.Size(m.r.Exact-2) * region.GrainSize[M]())
	}
	m.allowSpares()
}

// consultProbe reports whether an allocation may go on.
func (m *Memory[M]) consultProbe(growing region.Index) bool {
	fate := m.probe()
	if fate == MoveAll {
		if m.roots != nil {
			m.Settle()
			m.roots.Prune()
		}
		if m.collect(); m.roots != nil && m.roots.PruneCaptured() {
			m.collect()
		}
		m.trimSlack(growing)
		m.moveAll()
	}
	return fate != Fail
}

// moveAll moves the whole region, and spoils the old bytes, so that a slice kept
// across an allocation reads and writes the wrong place.
func (m *Memory[M]) moveAll() {
	r := &m.r
	blocks.Compact(r)
	if r.Pins > 0 || m.backing.mapping != nil || m.backing.borrowed {
		return
	}
	low, high := r.Ends()
	if m.move(r.Extent, false) == nil {
		region.Poison(low)
		region.Poison(high)
	}
}
