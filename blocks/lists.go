package blocks

import (
	"math/bits"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// ownClassTries bounds the search among holes that may be a little too short.
const ownClassTries = 4

// list makes g grains a hole.
func list[M models.Model](r *region.Region[M], at region.Offset, g region.Grains) {
	if g == 0 {
		return
	}
	*r.Header(at) = region.Header[M]{Owner: region.TopBit[M](), Len: M(g)}
	if g == 1 {
		return
	}
	class := r.ClassOf(g)
	next := r.Lists[class]
	r.Hole(at).Next = next
	r.Hole(region.Offset(next)).Previous = M(at)
	r.Lists[class] = M(at)
	if g >= r.Exact {
		r.Classes[class/32] |= 1 << (class % 32)
	}
}

// unlist takes a hole out of its list.
func unlist[M models.Model](r *region.Region[M], at region.Offset, g region.Grains) {
	if g == 1 {
		return
	}
	class, own := r.ClassOf(g), r.Hole(at)
	if r.Lists[class] != M(at) {
		r.Hole(region.Offset(own.Previous)).Next = own.Next
		r.Hole(region.Offset(own.Next)).Previous = own.Previous
		return
	}
	r.Lists[class] = own.Next
	if own.Next == 0 {
		r.Classes[class/32] &^= 1 << (class % 32)
	}
}

// swallow unlists the row of holes that begins at an offset, until it has want
// grains, and returns how many it has.
func swallow[M models.Model](r *region.Region[M], at region.Offset, want region.Grains) (got region.Grains) {
	for h := r.Header(at); h.IsHole() && got < want; h = r.Header(at) {
		g := region.Grains(h.Len)
		unlist(r, at, g)
		if r.Cursor == at {
			r.Cursor = at.Above(g)
		}
		at, got = at.Above(g), got+g
	}
	return got
}

// giveBack makes g grains free: part of the gap if they border it, else a hole.
func giveBack[M models.Model](r *region.Region[M], at region.Offset, g region.Grains) {
	if at != r.Bottom {
		list(r, at, g)
		return
	}
	r.Bottom = at.Above(g)
	r.Cursor = min(r.Cursor, r.Bottom)
}

// Free gives back the g grains of the block at an offset.
func Free[M models.Model](r *region.Region[M], at region.Offset, g region.Grains) {
	if g < r.Exact && g > 1 {
		r.Push(M(at), g)
		return
	}
	r.Taken -= g
	if r.Header(at.Above(g)).IsHole() {
		// Bounded, so that a long row of small holes stays for the requests it suits.
		g += swallow(r, at.Above(g), g)
	}
	giveBack(r, at, g)
}

// Take finds g grains, at least two, without moving a block. It returns 0 if
// it cannot. The caller writes the header.
func Take[M models.Model](r *region.Region[M], g region.Grains) region.Offset {
	if g < r.Exact && r.Lists[g] != 0 {
		return r.Pop(g)
	}
	// A small block goes in the gap rather than split a hole, since that is quicker.
	if g >= r.Exact || r.Gap() < g {
		if hole := find(r, g); hole != 0 {
			return carve(r, hole, g)
		}
	}
	if r.Gap() < g {
		return 0
	}
	return r.Bump(g)
}

// find returns a hole of at least g grains, or 0.
func find[M models.Model](r *region.Region[M], g region.Grains) region.Offset {
	class := r.ClassOf(g)
	if int(class) >= len(r.Lists) {
		return 0
	}
	hole := region.Offset(r.Lists[class])
	for try := 0; hole != 0 && try < ownClassTries; try++ {
		if region.Grains(r.Header(hole).Len) >= g {
			return hole
		}
		hole = region.Offset(r.Hole(hole).Next)
	}
	above := ^uint32(1) << (class % 32)
	for word := int(class / 32); word < len(r.Classes); word++ {
		if set := r.Classes[word] & above; set != 0 {
			return region.Offset(r.Lists[word*32+bits.TrailingZeros32(set)])
		}
		above = ^uint32(0)
	}
	// The exact classes have no bits, to keep freeing quick.
	for larger := r.Exact - 1; larger > g; larger-- {
		if hole := r.Lists[larger]; hole != 0 {
			return region.Offset(hole)
		}
	}
	return 0
}

// anyHole returns the first hole of a list, or 0. Successive turns begin at different lists.
func anyHole[M models.Model](r *region.Region[M], turn uint32) region.Offset {
	first := turn * 37 % uint32(len(r.Lists))
	for _, lists := range [...][]M{r.Lists[first:], r.Lists[:first]} {
		for _, hole := range lists {
			if hole != 0 {
				return region.Offset(hole)
			}
		}
	}
	return 0
}

// carve takes g grains from the top of a hole. The rest keeps its place, next
// to a block below that may want to grow, and mostly keeps its class.
func carve[M models.Model](r *region.Region[M], hole region.Offset, g region.Grains) region.Offset {
	h := r.Header(hole)
	whole := region.Grains(h.Len)
	rest := whole - g
	if rest >= r.Exact && r.ClassOf(rest) == r.ClassOf(whole) {
		h.Len = M(rest)
	} else {
		unlist(r, hole, whole)
		list(r, hole, rest)
	}
	r.Taken += g
	return hole.Above(rest)
}

// HasHole reports whether Take would find a hole of g grains.
func HasHole[M models.Model](r *region.Region[M], g region.Grains) bool { return find(r, g) != 0 }
