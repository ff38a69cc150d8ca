package headroom

import (
	"fmt"

	"github.com/headroom/headroom/internal/region"
)

// SlotCount returns the number of slots in r.
func (m *Memory[M]) SlotCount(r Value) int {
	switch h := m.head(r); h.Kind() {
	case region.NativeHead:
		return 0
	case region.Microscope:
		return region.HeadValues[M]()
	default:
		slots, _ := m.core().Region().Parts(h)
		return len(slots)
	}
}

// slot returns slot i of r, or nil if it is one of the head's own.
func (m *Memory[M]) slot(r Value, h *region.Head[M], i int) *Value {
	if h.Kind().HasBlock() {
		if slots, _ := m.core().Region().Parts(h); uint(i) < uint(len(slots)) {
			return &slots[i]
		}
	} else if uint(i) < uint(m.SlotCount(r)) {
		return nil
	}
	panic(fmt.Sprintf("headroom: slot %d is out of range: %v has %d slots", i, r, m.SlotCount(r)))
}

// Slot lends the value in slot i of r.
func (m *Memory[M]) Slot(r Value, i int) Value {
	h := m.head(r)
	if slot := m.slot(r, h, i); slot != nil {
		return *slot
	}
	return h.Value(i)
}

// SetSlot retains v, stores it in slot i of r, and releases the old value.
func (m *Memory[M]) SetSlot(r Value, i int, v Value) {
	c := m.core()
	slot := m.slot(r, m.mutable(r), i)
	if c.MustBeValid(v); slot != nil {
		c.Store(slot, v)
	} else {
		c.SetSlot(c.Current(r), i, v)
	}
}

// Push retains v and puts it on the global stack. The stack suits temporaries:
// note StackLen, push and release what you make, and one TruncateStack frees it all.
func (m *Memory[M]) Push(v Value) error {
	if m.core().Closed() {
		return ErrClosed
	}
	m.core().MustBeValid(v)
	return m.core().Push(v)
}

// Pop takes the top value off the global stack. The caller must release it.
func (m *Memory[M]) Pop() Value {
	if !m.core().Unwatched() && m.StackLen() > 0 {
		m.core().NoteOwned(m.StackSlot(m.StackLen() - 1))
	}
	if len(m.core().Stack()) == 0 {
		panic("headroom: the global stack is empty")
	}
	return m.core().Pop()
}

// StackLen returns the number of values on the global stack.
func (m *Memory[M]) StackLen() int { return len(m.open().Stack()) }

func (m *Memory[M]) stackSlot(i int) *Value {
	stack := m.open().Stack()
	if uint(i) >= uint(len(stack)) {
		panic(fmt.Sprintf("headroom: slot %d is out of range: the global stack has %d values", i, len(stack)))
	}
	return &stack[i]
}

// StackSlot lends value i of the global stack, counted from the bottom.
func (m *Memory[M]) StackSlot(i int) Value { return *m.stackSlot(i) }

// SetStackSlot is SetSlot for the global stack.
func (m *Memory[M]) SetStackSlot(i int, v Value) {
	m.core().MustBeValid(v)
	m.core().Store(m.stackSlot(i), v)
}

// TruncateStack releases all but the lowest n values of the global stack.
func (m *Memory[M]) TruncateStack(n int) {
	if uint(n) > uint(m.StackLen()) {
		panic(fmt.Sprintf("headroom: length %d is out of range: the global stack has %d values", n, m.StackLen()))
	}
	m.core().Truncate(n)
}
