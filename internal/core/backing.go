package core

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	// firstHeap is the gap of a new memory.
	firstHeap = 512
	// Up to mapAbove a region is a Go slice that is copied as it grows. A mapping costs system
	// calls and a fault for each page, but Go keeps the RAM of the slices that are left behind.
	mapAbove = 48 << 10
	// A budget of up to smallBudget, which is any of the small model, is never worth a mapping.
	smallBudget = 352 << 10
	// A mapping has at least leastMapping, and twice its extent up to doubledUpTo, since it moves by a copy.
	leastMapping, doubledUpTo = 256 << 10, 1 << 20
	// A mapping that moves needs address space for the old and the new. So from vast
	// on, it takes the whole budget while the old is only a quarter of that.
	vast = 256 << 20
)

// backing says where the bytes of a region come from.
type backing struct {
	mapping *osmem.Mapping // nil for a slice
	// fixed is set when the bytes span the whole budget, and are never to move again.
	fixed bool
	// borrowed is set when they are the caller's, and nothing else may be used.
	borrowed bool
	// checked is set when they are poisoned as the region leaves them.
	checked bool
	// vacating is set once they have had to be a mapping, for the sake of vacant heads.
	vacating bool
}

func (b *backing) release() error {
	if b.mapping == nil {
		return nil
	}
	return b.mapping.Release()
}

// newSlice returns n aligned bytes. Go aligns any allocation of a multiple of 8 bytes to 8.
func newSlice(n region.Size) []byte { return make([]byte, n) }

// roomy returns the extent in which a footprint leaves half of the bytes free.
func roomy(footprint region.Size) region.Size { return 2 * footprint &^ (region.Align - 1) }

// spread returns the length of the region's two ends.
func (m *Memory[M]) spread() region.Size {
	low, high := m.r.Ends()
	return region.Size(len(low) + len(high))
}

// accommodate puts enough of the budget in play for a footprint, and reports
// whether the system allowed it. Compacting a heap that is more than half full
// costs more than it gains, so that waits until the whole budget is in play.
func (m *Memory[M]) accommodate(footprint region.Size) bool {
	r := &m.r
	if want := roomy(footprint); want > r.Extent {
		if m.expand(max(want, r.Extent+r.Extent/2&^(region.Align-1))); footprint > r.Extent {
			m.expand((footprint + footprint/8) &^ (region.Align - 1))
		}
	}
	return footprint <= r.Extent
}

// expand puts more of the budget in play. If the system has no more to give,
// the extent stays as it is: the caller finds that there is no room, and says so.
func (m *Memory[M]) expand(extent region.Size) {
	r := &m.r
	switch extent = min(extent, r.Ceiling()); {
	case extent <= r.Extent:
	case extent > region.Size(len(r.Bytes)):
		_ = m.move(extent, false)
	case m.backing.mapping == nil || m.commitEnds(m.backing.mapping, extent) == nil:
		r.Attach(r.Bytes, extent)
	}
}

// commitEnds makes usable all of a mapping that either end can reach within an extent.
func (m *Memory[M]) commitEnds(mapping *osmem.Mapping, extent region.Size) error {
	longestTable := m.r.Footprint(region.Index(models.LimitsOf[M]().MaxHeads), 0)
	return mapping.Commit(int(min(extent, longestTable)), int(extent))
}

// wantsMapping reports whether a region of some size is to be outside Go's heap.
func (m *Memory[M]) wantsMapping(size region.Size, fixed bool) bool {
	// A stale slice keeps Go's bytes, and so their poison, where a mapping would be gone.
	switch {
	case m.backing.vacating && m.checks == nil:
		return true
	case !osmem.Supported || m.r.Budget <= smallBudget || m.checks != nil && !fixed:
		return false
	case m.probe != nil:
		return size > smallBudget
	}
	return size > mapAbove
}

// spaceFor returns how much address space an extent should have.
func (m *Memory[M]) spaceFor(extent region.Size) region.Size {
	budget := m.r.Ceiling()
	switch {
	case extent <= doubledUpTo:
		return min(budget, max(2*extent, leastMapping))
	case !osmem.MovesPages && bits.UintSize == 64: // A later move would be a long copy.
		return budget
	case extent >= max(vast, budget/4):
		return budget
	}
	return m.leastSpaceFor(extent)
}

// leastSpaceFor gives lengths that differ by whole huge pages, which lets the system move whole page tables.
func (m *Memory[M]) leastSpaceFor(extent region.Size) region.Size {
	return m.r.Ceiling() - (m.r.Ceiling()-extent)&^(osmem.HugePage-1)
}

// reserve returns a mapping for an extent, and makes do with less address space if the system is short of it.
func (m *Memory[M]) reserve(extent region.Size, fixed bool) (mapping *osmem.Mapping, err error) {
	reserve, sizes := osmem.Reserve, []region.Size{m.spaceFor(extent), m.leastSpaceFor(extent)}
	if fixed {
		reserve, sizes = osmem.ReserveForGood, []region.Size{m.r.Ceiling()}
	}
	for _, size := range sizes {
		if mapping, err = reserve(int(size)); err == nil {
			if err = m.commitEnds(mapping, extent); err == nil {
				return mapping, nil
			}
			err = errors.Join(err, mapping.Release())
		}
	}
	return nil, fmt.Errorf("%w: the system refuses %d bytes: %w", ErrOutOfMemory, sizes[len(sizes)-1], err)
}

// move puts the region in new bytes, which span the budget if they are to be fixed.
func (m *Memory[M]) move(extent region.Size, fixed bool) (err error) {
	r, old, size := &m.r, m.backing, extent
	if fixed {
		size = r.Ceiling()
	}
	next := backing{fixed: fixed, checked: m.checks != nil, vacating: old.vacating}
	var bytes []byte
	if m.wantsMapping(size, fixed) {
		if next.mapping, err = m.reserve(extent, fixed); err != nil {
			return err
		}
		bytes = next.mapping.Bytes
	} else {
		bytes = newSlice(size)
	}

	low, high := r.Ends()
	m.backing = next
	r.Attach(bytes, extent)
	if old.mapping != nil && next.mapping != nil {
		return old.mapping.MoveTo(next.mapping, len(low), len(high))
	}
	osmem.Fill(bytes, low)
	osmem.Fill(bytes[len(bytes)-len(high):], high)
	if old.checked && old.mapping == nil {
		m.checks.leave(low, high)
	}
	return old.release()
}

// discard gives the system the whole pages of r.Bytes[from:to], and returns how many
// bytes that is. They then read as zero, and take no RAM until they are written,
// even if the region moves. It returns 0 if it could not, as for any region in a slice.
// Only a mapping is sure to start on a page, of osmem.PageSize bytes.
func (m *Memory[M]) discard(from, to region.Size) region.Size {
	b, page := &m.backing, region.Size(osmem.PageSize)
	from, to = (from+page-1)&^(page-1), to&^(page-1)
	if b.mapping == nil || from >= to {
		return 0
	}
	low, high := m.r.Ends()
	b.mapping.KeepSmallPages(len(low), len(high))
	if !b.mapping.Discard(int(from), int(to)) {
		return 0
	}
	return to - from
}

// shrink takes the extent down to what is in use, and gives the system the pages
// of the gap, and the address space if most of it is idle.
func (m *Memory[M]) shrink() {
	r, b := &m.r, &m.backing
	if b.mapping == nil {
		return
	}
	low, high := r.Ends()
	m.discard(region.Size(len(low)), region.Size(len(r.Bytes)-len(high)))
	extent := min(r.Extent, max(leastMapping, roomy(m.spread())))
	if m.commitEnds(b.mapping, extent) == nil {
		r.Attach(r.Bytes, extent)
	}
	if !b.fixed && m.spaceFor(extent) <= region.Size(len(r.Bytes))/4 {
		_ = m.move(extent, false) // If it fails, the region stays.
	}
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
	if region.Size(len(r.Bytes)) < r.Ceiling() {
		if err := m.move(r.Extent, true); err != nil {
			return err
		}
	}
	m.backing.fixed = true
	r.Header(at).Owner |= region.TopBit[M]()
	r.Pins++
	m.allowSpares()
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
