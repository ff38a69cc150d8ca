package vm

import "slices"

// Scope calls f, and then releases each Value that was made meanwhile and not [Value.Keep]: results,
// the arguments of host functions, and the Values of exceptions. A server wraps each request in one,
// so that what it leaves does not wait for Go's collector. Scopes nest, and a host function may open one.
func (m *VM) Scope(f func() error) error {
	level, ok := m.gate.enter()
	if !ok {
		return ErrBusy
	}
	t := &m.handles
	start := t.serial
	t.scopes++
	m.gate.leave(level)
	defer func() {
		defer m.gate.leave(m.gate.mustEnter())
		if m.inner.Closed() {
			return
		}
		n := len(t.scoped)
		for ; n > 0 && t.scoped[n-1].serial > start; n-- {
			if h := t.scoped[n-1]; !h.kept {
				m.unhold(h)
			}
		}
		t.scoped, t.scopes = slices.Delete(t.scoped, n, len(t.scoped)), t.scopes-1
	}()
	return f()
}

// noteScoped forgets the holds that have ended before it takes more room, so that a long scope does not grow.
func (t *handles) noteScoped(h *hold) {
	if len(t.scoped) == cap(t.scoped) {
		t.scoped = slices.DeleteFunc(t.scoped, func(h *hold) bool { return h.state == ended || h.kept })
		t.scoped = slices.Grow(t.scoped, len(t.scoped))
	}
	t.scoped = append(t.scoped, h)
}

// Keep exempts v, and all its copies, from [VM.Scope], and returns it.
func (v Value) Keep() Value {
	if h := v.handle; h != nil && h.hold != nil {
		defer h.vm.gate.leave(h.vm.gate.mustEnter())
		h.hold.kept = true
	}
	return v
}

// Release lets go of an object or a symbol now, for all copies of v. It is never
// required, but spares a VM that is short of room from running Go's collector.
// If another goroutine is using the VM, it leaves v to that collector.
func (v Value) Release() {
	if h := v.handle; h != nil {
		if level, ok := h.vm.gate.enter(); ok {
			defer h.vm.gate.leave(level)
			if !h.vm.inner.Closed() {
				h.vm.release(h)
			}
		}
	}
}
