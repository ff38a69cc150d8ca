package core

import (
	"fmt"

	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// DestructorID is a position in the table of destructors, from 1. A block whose
// destructor has run has 0.
type DestructorID uint16

// LayerDestructor stands for the Dispose of the object layer.
const LayerDestructor = ^DestructorID(0)

// AddDestructor registers a destructor.
func (m *Memory[M]) AddDestructor(destroy func(*Memory[M], Value)) DestructorID {
	if len(m.destructors) == int(LayerDestructor-1) {
		panic(fmt.Sprintf("headroom: a memory has at most %d destructors", len(m.destructors)))
	}
	m.destructors = append(m.destructors, destroy)
	return DestructorID(len(m.destructors))
}

// AllocDestructible returns a block of slots and raw bytes, which must fit in one.
func (m *Memory[M]) AllocDestructible(id DestructorID, slots int, raw region.Size) (region.Index, error) {
	if int(id) > len(m.destructors) && id != LayerDestructor {
		return 0, fmt.Errorf("headroom: destructor %d is not registered with this memory", id)
	}
	if m.closing {
		return 0, ErrClosed
	}
	i, err := m.Alloc(region.Destructible, region.GrainSize[M]()+region.SlotBytes[M](slots)+raw)
	if err == nil {
		m.r.Heads[i].Second = M(id)
		m.r.Preamble(i).Slots = M(slots)
	}
	return i, err
}

// runDestructors empties the queue. A call from within a destructor returns at
// once, so that a chain of them does not grow Go's stack.
func (m *Memory[M]) runDestructors() {
	r := &m.r
	if r.Due == 0 || m.destructing {
		return
	}
	m.destructing = true
	defer func() { m.destructing = false }()
	for r.Due != 0 {
		i := r.Due
		preamble := r.Preamble(i)
		r.Due, preamble.Next = region.Index(preamble.Next), 0
		m.destroy(i)
	}
}

// destroy runs the destructor of head i and drops a reference, even if it panics.
func (m *Memory[M]) destroy(i region.Index) {
	if m.checks != nil {
		m.lendToDestructor(i)
	}
	h := &m.r.Heads[i]
	id := h.Second
	h.Second = 0
	v := region.Ref(models.TypeNativeBlock, i)
	defer func() {
		if !m.Closed() {
			m.MustBeValid(v)
			gc.Release(&m.r, i)
		}
	}()
	// A restored memory may name a destructor that its user has not registered.
	if id == M(LayerDestructor) && m.layer.Dispose != nil {
		_, data := m.r.Parts(h)
		m.layer.Dispose(data)
	} else if uint(id) <= uint(len(m.destructors)) {
		m.destructors[id-1](m, v)
	}
}

// destroyAll runs the destructors that are due, then those of the living.
func (m *Memory[M]) destroyAll() {
	if len(m.destructors) == 0 && m.layer.Dispose == nil {
		return
	}
	finished := false
	defer func() {
		if !finished { // One panicked; the others still get their turn.
			m.destroyAll()
		}
	}()
	m.destructing, m.held = false, true
	m.Settle()
	m.runDestructors()
	for i := region.Reserved; i < m.r.High; i++ {
		if h := &m.r.Heads[i]; h.Kind() == region.Destructible && h.Second != 0 {
			m.r.Retain(i)
			m.destroy(i)
			m.runDestructors()
		}
	}
	finished = true
}
