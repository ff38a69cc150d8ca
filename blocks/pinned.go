package blocks

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// These serve a heap whose blocks are all pinned. No compaction can mend it, so
// they never leave two holes side by side, or one beside the gap. For that the
// caller keeps, with each block, the grains of the hole just below it, or 0.

// TakePinned is Take that tries the shortest holes first and the gap last, so that
// short blocks do not come to stand between long holes. If thorough, it misses no hole that fits.
func TakePinned[M models.Model](r *region.Region[M], g region.Grains, thorough bool) (at region.Offset, below region.Grains) {
	var hole region.Offset
	for class := g; class < r.Exact && hole == 0; class++ {
		hole = region.Offset(r.Lists[class])
	}
	if hole == 0 {
		hole = find(r, g)
	}
	if hole == 0 && g <= r.Gap() {
		return r.Bump(g), 0
	}
	if hole == 0 && thorough {
		for hole = region.Offset(r.Lists[r.ClassOf(g)]); hole != 0 && extent(r.Header(hole)) < g; {
			hole = region.Offset(r.Hole(hole).Next)
		}
	}
	if hole == 0 {
		return 0, 0
	}
	at = carve(r, hole, g)
	return at, region.Grains(hole - at)
}

// FreePinned gives back g grains at an offset, and joins them to the free grains on both sides.
func FreePinned[M models.Model](r *region.Region[M], at region.Offset, g, below region.Grains) {
	r.Taken -= g
	floor := at.Below(below)
	giveBack(r, floor, swallow(r, floor, below)+g+swallow(r, at.Above(g), 1))
}

// GrowPinned grows the block at an offset to n bytes. It takes in the hole above
// and, if the block may slide, the free grains below too. It returns where the
// block is and what is then below it, or 0 if there is no room.
func GrowPinned[M models.Model](r *region.Region[M], at region.Offset, n region.Size, below region.Grains, slide bool) (region.Offset, region.Grains) {
	if extend(r, at, n) {
		return at, below
	}
	old, g := r.Header(at).Grains(), region.GrainsFor[M](n)
	floor, ceiling := at.Below(below), at.Above(old)
	if above := r.Header(ceiling); above.IsHole() {
		ceiling = ceiling.Above(extent(above))
	}
	to := ceiling.Below(g)
	if !slide || to > floor && (floor != r.Bottom || to > r.Limit) {
		return 0, 0
	}
	swallow(r, floor, below)
	swallow(r, at.Above(old), 1)
	copy(r.Span(to, old), r.Span(at, old))
	r.Header(to).Len = M(n)
	r.Taken += g - old
	if to > floor {
		r.Bottom = to
		return to, 0
	}
	list(r, floor, region.Grains(floor-to))
	return to, region.Grains(floor - to)
}
