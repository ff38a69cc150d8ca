package core

import (
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
)

// A short block of raw bytes that is released keeps its head, and the two wait on a list for
// their size. The next request of that size then touches neither bitmap nor free list.
//
// To the table, the heap and the collector a spare is a live head with a block, though no
// value resolves to it. So the spares are freed for good before anything is measured, before
// the memory passes its peak, and before room is made.
//
// Taking a spare does not write to its header. So the header of a Bytes block has the
// right number of grains, but the length to the byte is that in the head.

const (
	// leastForSpares is the budget from which the roots of the lists, which are in the handle, are worth their 512 bytes.
	leastForSpares = 32 << 10
	// mostSpares bounds the time that freeing them all takes, to under a millisecond.
	mostSpares = 48 << 10
	// oneSpare is a spare of no grains in spares.total.
	oneSpare = 1 << 32
)

type spares struct {
	// first has, for each length in grains, the head that was released last. Its second word is the next.
	// It is nil until raw bytes have been allocated by a slow path.
	first []region.Index
	// total has the number of spares in its high half, and their grains in its low.
	total uint64
	// With fewer grains in spares than least, the memory would be past its peak.
	least region.Grains
}

func (s *spares) grains() region.Grains { return region.Grains(s.total) }

// freeSpares is free when there are none.
func (m *Memory[M]) freeSpares() {
	if m.spares.total != 0 {
		m.freeEachSpare()
	}
}

func (m *Memory[M]) freeEachSpare() {
	r, s := &m.r, &m.spares
	for g := 0; s.total != 0; g++ {
		for i := s.first[g]; i != 0; i = s.first[g] {
			s.first[g] = region.Index(r.Heads[i].Second)
			s.total -= oneSpare + uint64(g)
			gc.Dispose(r, i)
		}
	}
	s.least = 0
}

// notePeak raises Peak to the present use, which the spares are no part of.
func (m *Memory[M]) notePeak() {
	if r := &m.r; r.Weight() > r.Peak && !m.sparesCover(r.Weight()) {
		m.freeSpares()
		r.NotePeak()
		m.allowSpares()
	}
}

// sparesCover reports whether a weight that is over the peak is so only by the spares, and notes how many of them it takes.
func (m *Memory[M]) sparesCover(weight region.Size) bool {
	least := (weight - m.r.Peak + 2*region.GrainSize[M]() - 1) / (2 * region.GrainSize[M]())
	if least > region.Size(m.spares.grains()) {
		return false
	}
	m.spares.least = region.Grains(least)
	return true
}

// allowSpares has Release make spares unless a block is pinned, which saves it a look at the header.
// Nor does it once half the budget has been in use: spares can leave the table longer than it need be.
func (m *Memory[M]) allowSpares() {
	if m.spareBytes = m.short; m.r.Pins != 0 || len(m.spares.first) == 0 || m.r.Peak > m.r.Budget {
		m.spareBytes = 0
	}
}

// ForgoSpares has a new memory keep no spares, so that its table is never longer than it need be.
func (m *Memory[M]) ForgoSpares() { m.spares.first = []region.Index{} }
