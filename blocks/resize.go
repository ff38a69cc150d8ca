package blocks

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Resize gives the block of head i a length of n bytes, neither old nor new
// being 0, by taking in the holes above it or by copying it to one that fits.
// It moves no other block, and reports whether that was enough.
func Resize[M models.Model](r *region.Region[M], i region.Index, n region.Size) bool {
	at := region.Offset(r.Heads[i].First)
	old, g := r.Header(at).Grains(), region.GrainsFor[M](n)
	if g <= old {
		r.Header(at).Len = M(n)
		if g < old {
			Free(r, at.Above(g), old-g)
		}
		return true
	}
	if (g >= r.Exact || r.Lists[g] == 0) && extend(r, at, n) {
		return true
	}
	// A long block that grows by little is likely to do so again. It gets a hole
	// above it, so that appending costs amortised constant time.
	if spare := g / 4; g >= r.Exact && g-old < spare {
		if to := Take(r, g+spare); to != 0 {
			relocate(r, i, to, n)
			Free(r, to.Above(g), spare)
			return true
		}
	}
	to := Take(r, g)
	if to != 0 {
		relocate(r, i, to, n)
	}
	return to != 0
}

// extend grows the block at an offset into the holes above it, if they suffice.
func extend[M models.Model](r *region.Region[M], at region.Offset, n region.Size) bool {
	old := r.Header(at).Grains()
	end, need := at.Above(old), region.GrainsFor[M](n)-old
	for free := region.Grains(0); free < need; {
		h := r.Header(end.Above(free))
		if !h.IsHole() {
			return false
		}
		free += region.Grains(h.Len)
	}
	list(r, end.Above(need), swallow(r, end, need)-need)
	r.Header(at).Len = M(n)
	r.Taken += need
	return true
}

// relocate copies the block of head i into grains just taken.
func relocate[M models.Model](r *region.Region[M], i region.Index, to region.Offset, n region.Size) {
	from := region.Offset(r.Heads[i].First)
	old := r.Header(from).Grains()
	copy(r.Span(to, old), r.Span(from, old))
	r.Header(to).Len = M(n)
	r.Heads[i].First = M(to)
	if r.Watch != nil {
		r.PoisonVacated(from, to, old)
	}
	Free(r, from, old)
}

// Grow is Resize for when other blocks have to move. Unless blocks are pinned,
// it succeeds whenever the gap and the holes add up to the growth alone.
func Grow[M models.Model](r *region.Region[M], i region.Index, n region.Size) bool {
	g := region.GrainsFor[M](n)
	// With plenty free, a copy costs less than opening the heap at one given place.
	plenty := g <= (r.Gap()+r.Holes())/2
	if !plenty && growBySliding(r, i, n) {
		return true
	}
	if g <= r.Gap()+r.Holes() && Gather(r, g) {
		relocate(r, i, Take(r, g), n)
		return true
	}
	return plenty && growBySliding(r, i, n)
}

// growBySliding pushes the blocks above head i's up and, if that is not enough,
// moves it down together with those below.
func growBySliding[M models.Model](r *region.Region[M], i region.Index, n region.Size) bool {
	r.Compactions++
	at := region.Offset(r.Heads[i].First)
	old := r.Header(at).Grains()
	end, need := at.Above(old), region.GrainsFor[M](n)-old
	above, _ := squeeze(r, end, 0, min(need+old/4, r.Holes()))
	list(r, end, above)
	if above >= need {
		return extend(r, at, n)
	}

	floor := floorBelow(r, at)
	below, _ := squeeze(r, floor, at, r.Holes())
	row, gap := floor.Above(below), region.Grains(0)
	if floor == r.Bottom {
		gap = r.Gap()
	}
	if need -= above; need > below+gap {
		giveBack(r, floor, below)
		return false
	}
	// Half of what is left over goes above the block too, for its next growth.
	distance := need + (below+gap-need)/2
	shift(r, row, end, row.Below(distance))
	if distance < below {
		giveBack(r, floor, below-distance)
	} else if gap > 0 {
		r.Bottom = row.Below(distance)
	}
	r.Cursor = r.Bottom
	list(r, end.Below(distance), distance+swallow(r, end, above))
	return extend(r, at.Below(distance), n)
}

// floorBelow returns where the stretch without pinned blocks that holds an offset begins.
func floorBelow[M models.Model](r *region.Region[M], target region.Offset) region.Offset {
	floor := r.Bottom
	for at := floor; r.Pins > 0 && at > target; {
		h := r.Header(at)
		at = at.Above(extent(h))
		if h.IsPinned() {
			floor = at
		}
	}
	return floor
}

// extent returns the grains of a block or of a hole.
func extent[M models.Model](h *region.Header[M]) region.Grains {
	if h.IsHole() {
		return region.Grains(h.Len)
	}
	return h.Grains()
}
