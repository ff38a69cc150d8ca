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
	vm *VM
	// hold is nil for the global object, which needs none.
	hold *hold
	// parcel has the object while it is parked.
	parcel *js.Parcel
}

// A hold outlives its handle, so that the VM's goroutine can see that Go has collected that.
type hold struct {
	handle weak.Pointer[handle]
	val    js.Val // while held
	serial uint64
	at     int32 // in the list for its state
	bytes  int32 // of its parcel, if that counts against the allowance
	state  holdState
	// kept is set if no scope is to release it.
	kept, isException, isFunction bool
	// isInherited is set in a fork, for the hold of a handle that an ancestor made.
	isInherited bool
}

type holdState uint8

const (
	held   holdState = iota // in the memory
	parked                  // on Go's heap
	ended
)

// handles is all that the host holds in a VM.
type handles struct {
	lists [ended][]*hold
	// counts has the number of holds on each value. The memory sees only the
	// first, since a count of its own would stick at its maximum.
	counts map[js.Val]int
	serial uint64
	// scoped has the holds that were made in the open scopes, oldest first. Some may have ended.
	scoped []*hold
	scopes int
	// exceptions have yet to be parked.
	exceptions []*hold
	// survived is the bytes of the parcels that have outlived a whole cycle of Go's collector,
	// as those of holds up to sweptSerial have at the next sweep.
	survived    int64
	sweptSerial uint64
	// inherited has the holds of a fork by their ancestors' handles.
	inherited map[weak.Pointer[handle]]*inheritance
	// collected is set once Go's collector has run. It is nil if nobody is waiting for that.
	collected *atomic.Bool
	// mayBeDead is set if the host may have dropped a Value since reclaim last looked.
	mayBeDead bool
}

func (m *VM) newHandle(v js.Val) *handle {
	t := &m.handles
	t.serial++
	h := &handle{vm: m}
	h.hold = &hold{handle: weak.Make(h), serial: t.serial}
	m.retain(h.hold, v)
	if t.mayBeDead = true; t.scopes > 0 {
		t.noteScoped(h.hold)
	}
	return h
}

// retain makes a hold that is in no list hold v.
func (m *VM) retain(h *hold, v js.Val) {
	t := &m.handles
	if t.counts == nil {
		t.counts = map[js.Val]int{}
	}
	if t.counts[v]++; t.counts[v] == 1 {
		m.inner.Hold(v)
	}
	h.val = v
	t.enlist(h, held)
}

func (t *handles) enlist(h *hold, state holdState) {
	h.state, h.at = state, int32(len(t.lists[state]))
	t.lists[state] = append(t.lists[state], h)
	t.watch()
}

// watch has collected set after Go's next collection.
func (t *handles) watch() {
	if t.collected == nil && len(t.lists[held])+len(t.lists[parked]) > 0 {
		t.collected = new(atomic.Bool)
		runtime.AddCleanup(new(*byte), func(collected *atomic.Bool) { collected.Store(true) }, t.collected)
	}
}

func (m *VM) release(h *handle) {
	if h != nil && h.hold != nil {
		m.unhold(h.hold)
		h.parcel = nil
	}
}

// unhold ends a hold, unless it has ended.
func (m *VM) unhold(h *hold) {
	if h.state == ended {
		return
	}
	t := &m.handles
	list := t.lists[h.state]
	last := len(list) - 1
	list[last].at, list[h.at] = h.at, list[last]
	list[last] = nil
	if list = list[:last]; cap(list) > 1024 && last < cap(list)/4 {
		list = slices.Clone(list)
	}
	if t.lists[h.state] = list; h.state == held {
		if t.counts[h.val]--; t.counts[h.val] == 0 {
			delete(t.counts, h.val)
			m.inner.Unhold(h.val)
		}
	}
	if h.state = ended; h.isInherited {
		delete(t.inherited, h.handle)
	}
}

// endWhere ends some of the holds in a state, and reports whether there were any.
func (m *VM) endWhere(state holdState, isOver func(*hold) bool) bool {
	list := &m.handles.lists[state]
	before := len(*list)
	for n := before - 1; n >= 0; n-- {
		if h := (*list)[n]; isOver(h) {
			m.unhold(h)
		}
	}
	return len(*list) < before
}

func (h *hold) isCollected() bool { return h.handle.Value() == nil }

// sweep lets go for the handles that Go has collected, and reports whether that may have made room.
func (m *VM) sweep() bool {
	t := &m.handles
	m.endWhere(parked, (*hold).isCollected)
	t.survived = 0
	for _, h := range t.lists[parked] {
		if h.serial <= t.sweptSerial {
			t.survived += int64(h.bytes)
		}
	}
	t.sweptSerial = t.serial
	return m.endWhere(held, (*hold).isCollected)
}

// tidy is for each crossing between the host and scripts.
func (m *VM) tidy() {
	t := &m.handles
	if t.collected != nil && t.collected.Load() {
		m.sweep()
		t.collected = nil
		t.watch()
	}
	if len(t.exceptions) >= exceptionBatch {
		m.parkExceptions()
	}
}

// reclaim is what an allocation tries before it fails, cheapest first. Go's collector feels no
// pressure from the budget, so in the end it may have to be run to find the Values that are dead.
func (m *VM) reclaim() bool {
	t := &m.handles
	if m.dropCaches() || m.endWhere(held, (*hold).isCollected) || m.park(slices.Clone(t.lists[held])) {
		return true
	}
	if len(t.lists[held]) > 0 && t.mayBeDead && !m.options.NoForcedGC && !m.inner.Interrupted() {
		t.mayBeDead = false
		if runtime.GC(); m.sweep() {
			return true
		}
	}
	return m.endWhere(held, func(h *hold) bool { return h.isInherited && !h.isFunction && !h.kept })
}

// dropCaches lets go of what the VM holds only for speed, and reports whether there was any.
func (m *VM) dropCaches() bool {
	text, scripts, mirrors := m.longText.drop(m), m.dropScripts(), m.mirrors.drop(m)
	return text || scripts || mirrors
}
