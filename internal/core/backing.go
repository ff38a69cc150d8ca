package core

import (
	"fmt"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
)

const (
	// firstHeap is the gap of a new memory.
	firstHeap = 512
	// Up to mapAbove a region is a Go slice that is copied as it grows. A mapping
	// would cost two system calls and a fault for each page.
	mapAbove = 256 << 10
	// From hugeAbove on, the two huge pages that may stand half empty matter less than page faults.
	hugeAbove = 2 << 20
)

// backing says where the bytes of a region come from.
type backing struct {
	mapping []byte
	// fixed is set when the bytes span the whole budget, and so never move again.
	fixed bool
	// borrowed is set when they are the caller's, and nothing else may be used.
	borrowed bool
	huge     bool
	// checked is set when they are poisoned as the region leaves them.
	checked bool
}

func (b *backing) release() error {
	if b.mapping == nil {
		return nil
	}
	return osmem.Unmap(b.mapping)
}

// newSlice returns n aligned bytes. Go aligns any allocation of a multiple of 8 bytes to 8.
func newSlice(n region.Size) []byte { return make([]byte, n) }

// roomy returns the extent in which a footprint leaves half of the bytes free.
func roomy(footprint region.Size) region.Size { return 2 * footprint &^ (region.Align - 1) }

// expand puts more of the budget in play. If the system has no more to give,
// the extent stays as it is.
func (m *Memory[M]) expand(extent region.Size) {
	r := &m.r
	if extent = min(extent, r.Budget); extent <= r.Extent {
		return
	}
	if extent > region.Size(len(r.Bytes)) {
		_ = m.move(extent, false) // The caller finds that there is no room, and says so.
		return
	}
	r.Attach(r.Bytes, extent)
	m.adviseHugePages()
}

func (m *Memory[M]) adviseHugePages() {
	if b := &m.backing; b.mapping != nil && !b.huge && m.r.Extent > hugeAbove {
		b.huge = true
		osmem.PreferHugePages(b.mapping)
	}
}

// move copies the region to new bytes, which span the budget if they are to be fixed.
func (m *Memory[M]) move(extent region.Size, fixed bool) error {
	r, size := &m.r, extent
	if fixed {
		size = r.Budget
	}
	next := backing{checked: m.checks != nil}
	var bytes []byte
	// A stale slice keeps Go's bytes, and so their poison, where a mapping would be gone.
	if osmem.Supported && size > mapAbove && (fixed || !next.checked) {
		var err error
		if bytes, err = osmem.Reserve(int(r.Budget)); err != nil {
			// The address space may be too small for the budget, and not for the need.
			if bytes, err = osmem.Reserve(int(size)); err != nil {
				return fmt.Errorf("%w: the system refuses %d bytes: %w", ErrOutOfMemory, size, err)
			}
		}
		next.mapping = bytes
	} else {
		bytes = newSlice(size)
	}
	next.fixed = region.Size(len(bytes)) == r.Budget
	old := m.backing
	low, high := r.Ends()
	m.backing = next
	r.Attach(bytes, extent)
	m.adviseHugePages()
	copy(bytes, low)
	copy(bytes[len(bytes)-len(high):], high)
	if old.checked && old.mapping == nil {
		m.checks.leave(low, high)
	}
	return old.release()
}

// shrink takes the extent down to what is in use, and gives the system the pages of the gap.
func (m *Memory[M]) shrink() {
	r := &m.r
	if m.backing.mapping == nil {
		return
	}
	low, high := r.Ends()
	osmem.Discard(m.backing.mapping, len(low), len(r.Bytes)-len(high))
	r.Attach(r.Bytes, min(r.Extent, max(mapAbove, roomy(region.Size(len(low)+len(high))))))
}

// Pin keeps the block of head i where it is, which may move the whole region once.
func (m *Memory[M]) Pin(i region.Index) error {
	r := &m.r
	at := region.Offset(r.Heads[i].First)
	if at == 0 {
		return nil
	}
	if r.Header(at).IsPinned() {
		return fmt.Errorf("%w, and pins do not nest", ErrPinned)
	}
	if !m.backing.fixed {
		if err := m.move(r.Extent, true); err != nil {
			return err
		}
	}
	r.Header(at).Owner |= region.TopBit[M]()
	r.Pins++
	return nil
}

// Pinned reports whether the block of head i is pinned.
func (m *Memory[M]) Pinned(i region.Index) bool {
	at := m.r.Heads[i].First
	return at != 0 && at < region.TopBit[M]() && m.r.Header(region.Offset(at)).IsPinned()
}

// Unpin lets the block of head i move again.
func (m *Memory[M]) Unpin(i region.Index) {
	if m.Pinned(i) {
		m.r.Header(region.Offset(m.r.Heads[i].First)).Owner &^= region.TopBit[M]()
		m.r.Pins--
	}
}
