package vm

import (
	"runtime"
	"slices"
	"sync/atomic"
	"weak"

	"github.com/headroom/headroom/vm/internal/js"
)

// A handle keeps an object or a symbol alive for the copies of one Value.
type handle struct {
	vm  *VM
	val js.Val // undefined once released
	// hold is nil for what needs none.
	hold *hold
}

// A hold outlives its handle, so that the VM's goroutine can see that Go has collected that.
type hold struct {
	handle weak.Pointer[handle]
	val    js.Val
	at     int // in handles.holds
}

// handles is all that the host holds in a VM.
type handles struct {
	holds []*hold
	// counts has the number of holds on each value. The memory sees only the
	// first, since a count of its own would stick at its maximum.
	counts map[js.Val]int
	// collected is set once Go's collector has run. It is nil if nobody is waiting for that.
	collected *atomic.Bool
	// mayBeDead is set if the host may have dropped a Value since reclaim last looked.
	mayBeDead bool
}

func (m *VM) newHandle(v js.Val) *handle {
	t := &m.handles
	if t.counts == nil {
		t.counts = map[js.Val]int{}
	}
	if t.counts[v]++; t.counts[v] == 1 {
		m.inner.Hold(v)
	}
	h := &handle{vm: m, val: v}
	h.hold = &hold{weak.Make(h), v, len(t.holds)}
	t.holds, t.mayBeDead = append(t.holds, h.hold), true
	t.watch()
	return h
}

// watch has collected set after Go's next collection.
func (t *handles) watch() {
	if t.collected == nil && len(t.holds) > 0 {
		t.collected = new(atomic.Bool)
		runtime.AddCleanup(new(*byte), func(collected *atomic.Bool) { collected.Store(true) }, t.collected)
	}
}

func (m *VM) release(h *handle) {
	if h != nil && h.hold != nil {
		m.unhold(h.hold)
		h.val = js.Undefined
	}
}

func (m *VM) unhold(h *hold) {
	t := &m.handles
	last := len(t.holds) - 1
	t.holds[last].at, t.holds[h.at] = h.at, t.holds[last]
	t.holds = slices.Delete(t.holds, last, last+1)
	if t.counts[h.val]--; t.counts[h.val] == 0 {
		delete(t.counts, h.val)
		m.inner.Unhold(h.val)
	}
}

// sweep lets go for the handles that Go has collected, and reports whether there were any.
func (m *VM) sweep() bool {
	before := len(m.handles.holds)
	for n := before - 1; n >= 0; n-- {
		if h := m.handles.holds[n]; h.handle.Value() == nil {
			m.unhold(h)
		}
	}
	return len(m.handles.holds) < before
}

func (m *VM) sweepIfDue() {
	if t := &m.handles; t.collected != nil && t.collected.Load() {
		m.sweep()
		t.collected = nil
		t.watch()
	}
}

// reclaim is the last resort of an allocation. Go's collector feels no pressure
// from the budget, so it may have to be run to find the Values that are dead.
func (m *VM) reclaim() bool {
	if m.sweep() {
		return true
	}
	t := &m.handles
	if len(t.holds) == 0 || !t.mayBeDead || m.inner.Interrupted() {
		return false
	}
	t.mayBeDead = false
	runtime.GC()
	return m.sweep()
}

// lent has the Go functions and errors that scripts hold, by id.
type lent struct {
	items []loan
	free  []uint32
}

type loan struct {
	function Func
	err      error
}

// lend returns the host data that stands for a loan, which ends when that dies.
func (m *VM) lend(item loan) js.Val {
	l := &m.lent
	if len(l.free) == 0 {
		l.free, l.items = append(l.free, uint32(len(l.items))), append(l.items, loan{})
	}
	// Allocating may throw, and may free other ids.
	at := len(l.free) - 1
	id := l.free[at]
	data := m.inner.NewHostData(id)
	l.free, l.items[id] = slices.Delete(l.free, at, at+1), item
	return data
}

func (l *lent) remove(id uint32) { l.items[id], l.free = loan{}, append(l.free, id) }

func (l *lent) clone() lent { return lent{slices.Clone(l.items), slices.Clone(l.free)} }
