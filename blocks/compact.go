package blocks

import (
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// gatherBatch is how many grains a partial compaction gathers even for a small
// request, so that the requests after it find a hole.
const gatherBatch = 1024

// longHeap is the grains of a heap that takes about a millisecond to walk: 2 MiB of the large model.
const longHeap = 256 << 10

// nearTries is how many stretches GatherNear tries.
const nearTries = 3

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
		if h.Owner != M(region.SideOwner) {
			r.Heads[h.Owner].First += M(to - from)
		}
		at = at.Above(h.Grains())
	}
	for side := range r.SideBlocks {
		if *side <= from && *side > end {
			*side += to - from
		}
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

// nextHole returns the first hole at or above an offset, or the first header at or past stop.
func nextHole[M models.Model](r *region.Region[M], at, stop region.Offset) region.Offset {
	for h := r.Header(at); at > stop && !h.IsHole(); h = r.Header(at) {
		at = at.Above(h.Grains())
	}
	return at
}

// IsLong reports whether a walk over the whole heap would be a pause worth avoiding.
func IsLong[M models.Model](r *region.Region[M]) bool { return r.Bottom > longHeap }

// Reach returns how many grains are worth sliding for a hole of g, before the whole heap is tried.
func Reach(g region.Grains) region.Grains {
	return region.Grains(min(32*uint64(max(g, gatherBatch)), 1<<31))
}

// GatherNear is Gather within a bound: it tries a few stretches of the heap, each reach grains long.
func GatherNear[M models.Model](r *region.Region[M], g, reach region.Grains) bool {
	r.Compactions++
	want := max(g, min(r.Holes()/4, gatherBatch))
	stopFor := func(from region.Offset) region.Offset { return from - min(from, region.Offset(reach)) }
	if r.Cursor == 0 {
		r.Cursor = r.Bottom
	}
	from := nextHole(r, r.Cursor, stopFor(r.Cursor))
	for try := range nearTries {
		got, end := region.Grains(0), from
		if r.Header(from).IsHole() {
			got, end = squeeze(r, from, stopFor(from), want)
		}
		if r.Cursor = end; got >= g {
			list(r, from, got)
			return true
		}
		giveBack(r, from, got)
		// The holes may be in another part of the heap, where the lists lead with no walk.
		from = anyHole(r, uint32(r.Compactions)*nearTries+uint32(try))
	}
	return false
}

// Gather is for when no hole fits: it compacts as small a part of the heap as yields
// g grains for Take, and reports whether it has. Successive calls work their way round the
// heap, so with a share f of it free, a grain gathered costs about 1/f grains moved.
// Unless blocks are pinned, it succeeds whenever the gap and holes add up to g.
func Gather[M models.Model](r *region.Region[M], g region.Grains) bool {
	if IsLong(r) && GatherNear(r, g, Reach(g)) {
		return true
	}
	r.Compactions++
	want := max(g, min(r.Holes()/4, gatherBatch))
	if gatherFrom(r, r.Cursor, g, want) {
		return true
	}
	_, r.Cursor = widen(r, want)
	return r.Gap() >= g || HasHole(r, g) || gatherFrom(r, r.Cursor, g, g)
}

// gatherFrom tries each stretch between pinned blocks, from an offset to the top.
func gatherFrom[M models.Model](r *region.Region[M], from region.Offset, g, want region.Grains) bool {
	for from = nextHole(r, from, 0); from != 0; from = nextHole(r, r.Cursor, 0) {
		var got region.Grains
		got, r.Cursor = squeeze(r, from, 0, want)
		if got >= g {
			list(r, from, got)
			return true
		}
		giveBack(r, from, got)
	}
	return false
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
	// Sliding would move all that is below the first holes, however far up they are.
	if IsLong(r) {
		Evacuate(r, g, math.MaxInt64)
	}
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
	for from := nextHole(r, end, 0); from != 0; from = nextHole(r, end, 0) {
		var got region.Grains
		got, end = squeeze(r, from, 0, r.Holes())
		list(r, from, got)
	}
	// The lowest blocks may fit the holes that pinned blocks hold open.
	Evacuate(r, r.Gap()+r.Holes(), math.MaxInt64)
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
