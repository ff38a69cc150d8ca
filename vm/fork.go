package vm

import (
	"context"
	"fmt"
	"maps"
	"weak"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/vm/internal/js"
)

// Fork returns an independent copy of the VM, with its pending jobs and timers. The two share
// their options, host functions and the Go values behind live objects, but not their Values:
// see [VM.Own]. The promises of [Async] calls that are in flight are rejected in the fork.
func (m *VM) Fork() (*VM, error) {
	level, ok := m.gate.enter()
	if !ok {
		return nil, ErrBusy
	}
	defer m.gate.leave(level)
	if m.inner.Closed() {
		return nil, headroom.ErrClosed
	}
	m.longText.drop(m)
	inner, err := m.inner.Fork()
	if err != nil {
		return nil, err
	}
	fork := adopt(&VM{inner: inner, options: m.options, imagePending: m.imagePending, scripts: maps.Clone(m.scripts)})
	fork.lent = m.lent.clone()
	fork.cloneLiveObjects(m)
	fork.inheritHolds(&m.handles)
	fork.abandonFlights(m.flights)
	return fork, nil
}

// An inheritance is what a fork has of a Value of an ancestor's.
type inheritance struct {
	hold   hold
	parcel *js.Parcel
}

func (m *VM) inheritHolds(parent *handles) {
	t := &m.handles
	t.counts, t.mayBeDead = maps.Clone(parent.counts), true
	for _, list := range parent.lists {
		for _, h := range list {
			heir := &inheritance{hold: *h}
			heir.hold.isInherited, heir.hold.bytes = true, 0
			if h.isInherited {
				heir.parcel = parent.inherited[h.handle].parcel
			} else if owner := h.handle.Value(); owner != nil {
				heir.parcel = owner.parcel
			}
			if t.inherited == nil {
				t.inherited = map[weak.Pointer[handle]]*inheritance{}
			}
			t.inherited[h.handle] = heir
			t.enlist(&heir.hold, h.state)
		}
	}
}

// inherit puts the fork's copy of what an ancestor's handle held in the scope.
func (m *VM) inherit(h *handle) js.Val {
	if h.hold == nil {
		return m.inner.Global()
	}
	heir := m.handles.inherited[h.hold.handle]
	if heir == nil {
		m.throw(fmt.Errorf("%w: it was not held when this VM was forked", ErrInvalidValue))
	}
	if heir.hold.state == parked {
		m.unpark(&heir.hold, heir.parcel)
		heir.parcel, m.handles.inherited[h.hold.handle] = nil, heir
	}
	return m.inner.Keep(heir.hold.val)
}

// Own returns the VM's own copy of an object that v held in an ancestor when that was forked.
// A host function that has stored a handler calls Own on [Call].VM, so that the handler runs
// where it was called. A primitive, or a Value of this VM, comes back as it is.
//
// Rather than run out of memory, a fork gives up such copies, but for functions and what had [Value.Keep].
func (m *VM) Own(ctx context.Context, v Value) (Value, error) {
	if v.handle == nil || v.handle.vm == m {
		return v, nil
	}
	return run(ctx, m, func() Value { return m.wrap(m.inherit(v.handle)) })
}
