package core

import (
	"sync/atomic"

	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
)

// Roots is a VM, whose registers and temporaries hold references without
// counting them. Nothing is freed while they are uncounted: a head whose count
// ends waits in the zero-count table. Now and then, and whenever room is short, the
// roots are counted, and what is still without a count is freed. Blocks move
// only then, but for one that is being resized.
type Roots interface {
	// Uncounted returns the roots. One is a Value if its high half is zero.
	Uncounted() [2][]uint64
	// StackSize returns how much of the global stack's block is in use. The VM has all of it.
	StackSize() region.Size
	// Collecting is called when shapes and keys that only a cache knows may be freed.
	Collecting()
	// Prune is called when room is short. It releases what the VM holds but cannot use again, and reports whether there was any.
	Prune() bool
	// PruneCaptured is the same for variables that closures share. It costs more, and is of use only after a collection.
	PruneCaptured() bool
	// Starved is called before an allocation fails, and reports whether it has released anything.
	Starved() bool
	// Moved is called when blocks may have moved.
	Moved()
}

// leastZeroCounts is how many heads may wait to be freed: enough to pay for counting
// the roots, and few enough to be in the cache still.
const leastZeroCounts = 512

// leastAllocation is about the bytes of a small object.
const leastAllocation = 32

// Defer starts deferred counting, for good. While stop is set, an allocation that
// has more to do than take free room may give up, with ErrStopped.
func (m *Memory[M]) Defer(roots Roots, stop *atomic.Bool) {
	m.roots, m.stop, m.r.Deferred, m.r.Deferrable = roots, stop, true, true
	m.SetProbe(m.probe)
}

// Exactly calls f with all references counted and all dead heads freed.
func (m *Memory[M]) Exactly(f func()) {
	if m.r.Deferred {
		m.countRoots(gc.Unlimited)
		defer m.uncountRoots()
	}
	f()
	m.drain(gc.Unlimited)
}

// CollectUnlessStopped is a blocking collection that gives up while the VM is to stop.
func (m *Memory[M]) CollectUnlessStopped() {
	defer m.notePause(m.startWatch(), nil)
	m.r.Stop = m.stop
	m.countRoots(stepWork)
	defer m.uncountRoots()
	m.collect()
}

// Counted is Exactly without the wait: dead heads may remain, and still count as holders.
func (m *Memory[M]) Counted(f func()) {
	if m.r.Deferred {
		m.countRoots(0)
		defer m.uncountRoots()
	}
	f()
}

// countRoots counts them, and frees the dead: as many as have come since the last time, and work more.
func (m *Memory[M]) countRoots(work region.Work) {
	r := &m.r
	m.notify(true)
	var rootCount region.Work
	for _, roots := range m.roots.Uncounted() {
		rootCount += region.Work(len(roots))
		for _, root := range roots {
			if i := region.Target(Value(root)); root>>32 == 0 && i != 0 && !r.Heads[i].TryRetain() {
				r.Retain(i)
			}
		}
	}
	// A root can drop a cycle with no count changing.
	r.Deferred, r.ZeroCountRoom, r.Suspect = false, 0, true
	m.drain(work + region.Work(m.granted-m.fuel) + 2*rootCount)
}

func (m *Memory[M]) uncountRoots() {
	r := &m.r
	m.roots.Moved()
	r.Deferred, r.Stop = true, nil
	// A step that is due sooner than that cuts it short.
	room := int(min(leastZeroCounts, m.fuel/leastAllocation))
	for _, roots := range m.roots.Uncounted() {
		room += len(roots)
		for _, root := range roots {
			if i := region.Target(Value(root)); root>>32 == 0 && i != 0 {
				gc.Release(r, i)
			}
		}
	}
	if r.ZeroCountRoom = int32(room); m.eager != 0 {
		r.ZeroCountRoom = 0
	}
	m.notify(false)
}

// IsWeak reports whether head i has the weak bit.
func (m *Memory[M]) IsWeak(i region.Index) bool { return m.r.Head(i).IsWeak() }

// Live returns the number of heads in use, less the reserved ones.
func (m *Memory[M]) Live() int {
	m.freeSpares()
	return int(m.r.Live-m.r.FreedHeads) - int(region.Reserved)
}

// Counters returns the budget, and the numbers of collections and compactions.
func (m *Memory[M]) Counters() (budget region.Size, collections, compactions int64) {
	return m.r.Budget, m.r.Collections, m.r.Compactions
}
