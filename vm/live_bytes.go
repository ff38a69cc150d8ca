package vm

import (
	"bytes"
	"slices"

	"github.com/headroom/headroom/vm/internal/js"
)

// mirrors are the Uint8Arrays that scripts have lately read from live objects. A typed array
// is in the memory and cannot be Go's bytes, so each is a copy that is kept in step: it is written
// back before Go code runs and read again after, until the outermost call returns.
type mirrors []mirror

type mirror struct {
	view js.Val // held
	data []byte
	// seen is what both had when they last agreed, so that only a script's changes are written.
	seen []byte
}

const mostMirrors = 16

func (all *mirrors) of(m *VM, data []byte) js.Val {
	if len(data) == 0 {
		return m.newBytes(nil)
	}
	for _, known := range *all {
		if len(known.data) == len(data) && &known.data[0] == &data[0] {
			return m.inner.Keep(known.view)
		}
	}
	all.writeBack(m)
	view := m.newBytes(data)
	if len(*all) == mostMirrors {
		m.inner.Unhold((*all)[0].view)
		*all = slices.Delete(*all, 0, 1)
	}
	m.inner.Hold(view)
	*all = append(*all, mirror{view, data, bytes.Clone(data)})
	return view
}

func (all mirrors) writeBack(m *VM) {
	for _, one := range all {
		if now := m.inner.PeekView(one.view); len(now) == len(one.seen) && !bytes.Equal(now, one.seen) {
			copy(one.data, now)
			copy(one.seen, now)
		}
	}
}

func (all mirrors) refresh(m *VM) {
	for _, one := range all {
		if now := m.inner.PeekView(one.view); len(now) == len(one.seen) && !bytes.Equal(one.data, one.seen) {
			copy(now, one.data)
			copy(one.seen, now)
		}
	}
}

// drop leaves each a plain copy, and reports whether there were any.
func (all *mirrors) drop(m *VM) bool {
	if len(*all) == 0 {
		return false
	}
	all.writeBack(m)
	for _, one := range *all {
		m.inner.Unhold(one.view)
	}
	*all = nil
	return true
}
