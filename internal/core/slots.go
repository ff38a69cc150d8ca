package core

import (
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
)

// BlockSize returns the length of a block of slots and raw bytes.
func (m *Memory[M]) BlockSize(kind region.Kind, slots int, raw region.Size) region.Size {
	switch {
	case kind == region.Destructible:
		return region.GrainSize[M]() + region.SlotBytes[M](slots) + raw
	case raw == 0:
		return 4 * region.Size(slots)
	}
	return region.SlotBytes[M](slots) + raw
}

// AllocMixed returns a head of a kind whose Second counts its slots.
func (m *Memory[M]) AllocMixed(kind region.Kind, slots int, raw region.Size) (region.Index, error) {
	i, err := m.Alloc(kind, m.BlockSize(kind, slots, raw))
	if err == nil {
		m.r.Heads[i].Second = M(slots)
	}
	return i, err
}

// Reshape gives a block of slots and raw bytes other numbers of each. Both keep
// their first contents; what is new is zero, and slots that are cut are released.
func (m *Memory[M]) Reshape(i region.Index, slots int, raw region.Size) error {
	r := &m.r
	kind := r.Heads[i].Kind()
	if kind == region.Bytes && slots == 0 {
		return m.ResizeBytes(i, raw)
	}
	size := m.BlockSize(kind, slots, raw)
	oldSlots, oldRaw := r.Parts(&r.Heads[i])
	hadSlots, keptRaw := len(oldSlots), min(region.Size(len(oldRaw)), raw)
	if size > region.Size(len(r.Block(&r.Heads[i]))) {
		if err := m.Resize(i, size); err != nil {
			return err
		}
	}
	h := &r.Heads[i]
	oldSlots, _ = r.Parts(h)
	for _, v := range oldSlots[min(slots, hadSlots):] {
		if child := region.Target(v); child != 0 {
			gc.Release(r, child)
		}
	}
	block := r.Block(h)
	switch kind {
	case region.Destructible:
		r.Preamble(i).Slots = M(slots)
		block = block[region.GrainSize[M]():]
	case region.Bytes:
		h.SetKind(region.Slots)
		fallthrough
	default:
		h.Second = M(slots)
	}
	end := region.Size(len(block))
	from, to := min(region.SlotBytes[M](hadSlots), end), min(region.SlotBytes[M](slots), end)
	if from != to {
		copy(block[to:], block[from:from+keptRaw])
	}
	clear(block[4*min(slots, hadSlots) : to])
	clear(block[to+keptRaw : to+raw])
	err := m.Resize(i, size)
	m.runDestructors()
	return err
}

// Stack returns the global stack.
func (m *Memory[M]) Stack() []Value {
	h := &m.r.Heads[region.StackHead]
	return region.Cast[Value](m.r.Payload(region.Offset(h.First)))[:h.Second]
}

// Push retains v and puts it on the global stack.
func (m *Memory[M]) Push(v Value) error {
	r := &m.r
	// Making room may collect, and v may be held only weakly.
	r.RetainValue(v)
	for depth := region.Size(len(m.Stack())); depth == region.Size(cap(m.Stack())); depth = region.Size(len(m.Stack())) {
		ample := min(4*(depth+depth/2+8), region.Size(^M(0))&^3)
		if ample <= 4*depth || ample-4*depth > m.Free()/2 || m.Resize(region.StackHead, ample) != nil {
			if err := m.Resize(region.StackHead, 4*(depth+1)); err != nil {
				m.releaseIfOpen(v)
				return err
			}
		}
	}
	r.Heads[region.StackHead].Second++
	stack := m.Stack()
	stack[len(stack)-1] = v
	return nil
}

func (m *Memory[M]) releaseIfOpen(v Value) {
	if !m.Closed() {
		m.Release(v)
	}
}

// Pop takes the top value off the global stack, which must have one, and gives its reference to the caller.
func (m *Memory[M]) Pop() Value {
	stack := m.Stack()
	m.r.Heads[region.StackHead].Second--
	m.r.TouchValue(stack[len(stack)-1])
	return stack[len(stack)-1]
}

// Truncate releases all but the lowest depth values of the global stack, topmost first.
func (m *Memory[M]) Truncate(depth int) {
	stack := m.Stack()
	for n := len(stack) - 1; n >= depth; n-- {
		if i := region.Target(stack[n]); i != 0 {
			gc.Release(&m.r, i)
		}
	}
	m.r.Heads[region.StackHead].Second = M(depth)
	m.runDestructors()
}
