package vm

import (
	"github.com/headroom/headroom/vm/internal/js"
)

// Only Go's collector knows that the host has dropped a Value, and it may not run for a long
// time. So a small object that nothing but its Value refers to can be parked: moved to Go's
// heap, where it dies with the Value or waits for its next use.

const (
	// The largest parcels. An exception has a stack, and is nearly always dropped.
	largestParcel, largestException = 4 << 10, 64 << 10
	// Exceptions are parked in batches, without waiting for the memory to fill.
	exceptionBatch = 64
)

func (m *VM) parkExceptions() {
	t := &m.handles
	m.park(t.exceptions)
	clear(t.exceptions)
	t.exceptions = t.exceptions[:0]
}

// park parks those of some holds that can be, and reports whether there were any. Once the
// parcels that the host really keeps are as large as the VM's scratch, it parks only exceptions.
func (m *VM) park(holds []*hold) (some bool) {
	if len(holds) == 0 {
		return false
	}
	t := &m.handles
	hasRoom := t.survived < m.inner.Scratch()
	shared := map[js.Val]*handle{}
	externOf := func(v js.Val, exclusive bool) js.Extern {
		if exclusive && m.inner.IsHostData(v) {
			if item := m.lent.items[m.inner.HostData(v)]; item.object == nil {
				return item
			}
		}
		if shared[v] == nil {
			shared[v] = m.newHandle(v)
			shared[v].hold.kept = true
		}
		return shared[v]
	}
	m.inner.Pack(func(p *js.Packer) {
		for _, h := range holds {
			owner, most := h.handle.Value(), largestParcel
			if h.isException {
				most = largestException
			}
			if h.state != held || h.isInherited || owner == nil || t.counts[h.val] > 1 || !hasRoom && !h.isException {
				continue
			}
			if size, ok := p.Size(h.val, most); ok {
				owner.parcel, some = p.Parcel(h.val, externOf), true
				m.unhold(h)
				if t.enlist(h, parked); !h.isException {
					h.bytes = int32(size)
				}
			}
		}
	})
	return some
}

// unpark brings back the object of a hold, into the scope.
func (m *VM) unpark(h *hold, parcel *js.Parcel) {
	v := m.inner.Unpack(parcel)
	m.unhold(h)
	m.retain(h, v)
}

// Restore makes a handle a [js.Extern]. The VM may be a fork of its own.
func (h *handle) Restore(inner *js.VM) js.Val {
	m := vmOf(inner)
	if h.vm == m {
		return m.resolve(h)
	}
	return m.inherit(h)
}

// Restore makes a loan a [js.Extern].
func (l loan) Restore(inner *js.VM) js.Val { return vmOf(inner).lend(l) }
