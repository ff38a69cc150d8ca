package core

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
)

// An Observer follows a memory that has Roots, and may only read it. It is called
// at each local peak: just before the dead are freed, when all links are sound. It is
// called again once room has been made, when a new block may not be filled yet.
type Observer func(atPeak bool)

// Observe installs an observer, or removes it. The fast paths never look for one.
func (m *Memory[M]) Observe(o Observer) { m.observer = o }

func (m *Memory[M]) notify(atPeak bool) {
	if m.observer != nil {
		m.observer(atPeak)
	}
}

// Freeze returns a copy of m that is only to be read, and only while m is open.
// It is on Go's heap, in the bytes of an earlier copy if they are enough, and is not to be closed.
func (m *Memory[M]) Freeze(earlier []byte) (frozen *Memory[M], bytes []byte) {
	size := (m.r.Footprint(region.Index(len(m.r.Heads)), region.Size(m.r.Bottom)) + region.Align - 1) &^ (region.Align - 1)
	bytes = slices.Grow(earlier[:0], int(size))[:size]
	low, high := m.r.Ends()
	copy(bytes, low)
	copy(bytes[len(bytes)-len(high):], high)
	frozen = &Memory[M]{r: m.r, images: m.images, shadowed: m.shadowed}
	frozen.r.Successors = nil
	frozen.r.Attach(bytes, size)
	return frozen, bytes
}
