package blocks

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// gatherBatch is how many grains a partial compaction gathers even for a small
// request, so that the requests after it find a hole.
const gatherBatch = 1024

// leastToTidy is the size of a heap that is in the cache however it is ordered.
const leastToTidy = 4096

// shift moves the row of blocks from one offset up to another so that it
// begins at to, and tells their heads.
func shift[M models.Model](r *region.Region[M], from, end, to region.Offset) {
	if from == to {
		return
	}
	for at := from; at > end; {
		h := r.Header(at)
		r.Heads[h.Owner].First += M(to - from)
		at = at.Above(h.Grains())
	}
	length := region.Grains(from - end)
	copy(r.Span(to, length), r.Span(from, length))
	if r.Watch != nil {
		r.PoisonVacated(from, to, length)
	}
}

// squeeze walks up from an offset until it has passed want grains of holes or
// has come to stop or to a pinned block, and slides the blocks it passed
// upwards. That leaves got grains at from, in no list and with no header, and
// a row of blocks from there to end.
func squeeze[M models.Model](r *region.Region[M], from, stop region.Offset, want region.Grains) (got region.Grains, end region.Offset) {
	// Headers lead upwards only, but the highest row has to move first. So on
	// the way up each hole is made to point to the one before it.
	var last region.Offset
	for end = from; end > stop && got < want; {
		h := r.Header(end)
		if h.Owner < region.TopBit[M]() {
			end = end.Above(h.Grains())
			continue
		}
		if !h.IsHole() {
			break
		}
		g := swallow(r, end, min(want-got, region.Grains(end-stop)))
		*h = region.Header[M]{Owner: M(last), Len: M(g)}
		last, end, got = end, end.Above(g), got+g
	}
	for distance := region.Grains(0); last != 0; {
		h := r.Header(last)
		before, row := region.Offset(h.Owner), from
		if before != 0 {
			row = before.Above(region.Grains(r.Header(before).Len))
		}
		distance += region.Grains(h.Len)
		shift(r, row, last, row.Above(distance))
		last = before
	}
	if r.Cursor <= from && r.Cursor > end {
		r.Cursor = end
	}
	return got, end
}

// nextHole returns the first hole at or above an offset, or 0.
func nextHole[M models.Model](r *region.Region[M], at region.Offset) region.Offset {
	for h := r.Header(at); at != 0 && !h.IsHole(); h = r.Header(at) {
		at = at.Above(h.Grains())
	}
	return at
}

// Gather is Take for when no hole fits: it compacts as small a part of the
// heap as yields g grains. Successive calls work their way round the heap, so
// with a share f of it free, a grain gathered costs about 1/f grains moved.
// Unless blocks are pinned, it succeeds whenever the gap and holes add up to g.
func Gather[M models.Model](r *region.Region[M], g region.Grains) region.Offset {
	r.Compactions++
	want := max(g, min(r.Holes()/4, gatherBatch))
	if at := gatherFrom(r, r.Cursor, g, want); at != 0 {
		return at
	}
	_, r.Cursor = widen(r, want)
	if at := Take(r, g); at != 0 {
		return at
	}
	return gatherFrom(r, r.Cursor, g, g)
}

// gatherFrom tries each stretch between pinned blocks, from an offset to the top.
func gatherFrom[M models.Model](r *region.Region[M], from region.Offset, g, want region.Grains) region.Offset {
	for from = nextHole(r, from); from != 0; from = nextHole(r, r.Cursor) {
		var got region.Grains
		got, r.Cursor = squeeze(r, from, 0, want)
		if got >= g {
			list(r, from, got)
			return carve(r, from, g)
		}
		giveBack(r, from, got)
	}
	return 0
}

// widen compacts the low end of the heap until the gap has want grains.
func widen[M models.Model](r *region.Region[M], want region.Grains) (ok bool, end region.Offset) {
	got, end := squeeze(r, r.Bottom, 0, min(want-min(want, r.Gap()), r.Holes()))
	giveBack(r, r.Bottom, got)
	return r.Gap() >= want, end
}

// Widen makes the gap at least g grains long, for the head table, if it can.
func Widen[M models.Model](r *region.Region[M], g region.Grains) bool {
	if r.Gap() >= g {
		return true
	}
	r.Compactions++
	ok, _ := widen(r, g)
	if !ok && r.Pins > 0 {
		Compact(r)
	}
	return r.Gap() >= g
}

// Compact leaves no hole but at most one above each pinned block.
func Compact[M models.Model](r *region.Region[M]) {
	r.Compactions++
	_, end := widen(r, r.Gap()+r.Holes())
	if r.Holes() == 0 {
		return
	}
	for from := nextHole(r, end); from != 0; from = nextHole(r, end) {
		var got region.Grains
		got, end = squeeze(r, from, 0, r.Holes())
		list(r, from, got)
	}
	evacuate(r)
}

// Tidy compacts a heap that is nearly all holes. The frees that made them have
// paid for it, and new blocks then lie side by side, not wherever the lists lead.
func Tidy[M models.Model](r *region.Region[M]) {
	r.TidyBelow = 0
	switch {
	case r.Bottom < leastToTidy || r.Pins > 0 || r.Taken > region.Grains(r.Bottom)/region.TidyShare:
	case r.Taken == 0:
		clear(r.Lists)
		clear(r.Classes)
		r.Bottom, r.Cursor = 0, 0
	default:
		Compact(r)
	}
}

// evacuate moves the lowest blocks into the holes that pinned blocks hold open.
func evacuate[M models.Model](r *region.Region[M]) {
	for h := r.Header(r.Bottom); !h.IsPinned(); h = r.Header(r.Bottom) {
		from, g := r.Bottom, h.Grains()
		hole := find(r, g)
		if hole == 0 {
			return
		}
		shift(r, from, from.Above(g), carve(r, hole, g))
		r.Taken -= g
		giveBack(r, from, g+swallow(r, from.Above(g), r.Holes()))
	}
}
