package pinned

import (
	"fmt"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/region"
)

// firstExtent is the part of a mapping that a new heap commits. It covers the region's state.
const firstExtent = 64 << 10

func refused(size int, err error) error {
	return fmt.Errorf("%w: the system refuses %d bytes: %w", headroom.ErrOutOfMemory, size, err)
}

// commit makes the state usable, and all that blocks can reach within an extent.
func (h *heap) commit(extent region.Size) error {
	return h.mapping.Commit(firstExtent, int(extent)+len(h.mapping.Bytes)-len(h.bytes))
}

// widen makes the gap n lines long, as far as the budget and the system allow.
func (h *heap) widen(n lineCount) {
	if r := &h.r; n.grains() > r.Gap() && r.Extent < r.Budget {
		need := r.Extent + region.Size(n.grains()-r.Gap())*grainSize
		_ = h.setExtent(need+r.Extent/4) || h.setExtent(need)
	}
}

func (h *heap) setExtent(extent region.Size) bool {
	extent = min(extent&^(grainSize-1), h.r.Budget)
	if h.commit(extent) != nil {
		return false
	}
	h.r.Attach(h.bytes, extent)
	return true
}

// trim gives the system the pages of the gap and of the holes. All caches must be locked.
func (h *heap) trim() {
	if h.mapping == nil {
		return
	}
	r := &h.r
	low, high := r.Ends()
	h.mapping.KeepSmallPages(0, len(high)+len(h.mapping.Bytes)-len(h.bytes))
	h.mapping.Discard(len(low), len(h.bytes)-len(high))
	h.setExtent(min(r.Extent, region.Size(len(high))+firstExtent))
	for at := len(h.lines) - int(r.Bottom/lineGrains); at < len(h.lines); {
		head := &h.lines[at]
		if !head.IsHole() {
			at += int(head.length())
			continue
		}
		end := at + int(head.Len/lineGrains)
		h.mapping.Discard((at+1)*lineSize, end*lineSize)
		at = end
	}
}
