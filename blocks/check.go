package blocks

import (
	"errors"
	"fmt"

	"github.com/bits-and-blooms/bitset"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Check returns the first broken invariant of the heap and its free lists.
func Check[M models.Model](r *region.Region[M]) error {
	if r.Bottom > r.Limit {
		return fmt.Errorf("the heap reaches offset %d, into the head table at %d", r.Bottom, r.Limit)
	}
	if *r.Header(0) != (region.Header[M]{Owner: ^M(0)}) {
		return errors.New("the top of the heap is overwritten")
	}
	holes, err := checkRow(r)
	if err != nil {
		return err
	}
	return checkLists(r, holes)
}

// checkRow walks the heap, and returns the offsets of the holes that belong in a list.
func checkRow[M models.Model](r *region.Region[M]) (*bitset.BitSet, error) {
	var (
		holes        bitset.BitSet
		taken        region.Grains
		blocks, pins uint32
		cursorSeen   = r.Cursor == 0
	)
	for at := r.Bottom; at != 0; {
		h := r.Header(at)
		g := extent(h)
		if g == 0 || g > region.Grains(at) {
			return nil, fmt.Errorf("the header at offset %d claims %d grains", at, g)
		}
		switch owner := h.Owner &^ region.TopBit[M](); {
		case h.IsHole():
			holes.SetTo(uint(at), g > 1)
		case h.Owner == M(region.SideOwner) && isSide(r, at):
			taken += g
		case h.Len == 0 || int(owner) >= len(r.Heads) || !r.Heads[owner].Kind().HasBlock() || r.Heads[owner].First != M(at):
			return nil, fmt.Errorf("the block at offset %d names head %d, which does not own it", at, owner)
		default:
			taken, blocks = taken+g, blocks+1
		}
		if h.IsPinned() {
			pins++
		}
		cursorSeen = cursorSeen || at == r.Cursor
		at = at.Above(g)
	}
	owners := uint32(0)
	for i := range r.Heads {
		if h := &r.Heads[i]; h.Kind().HasBlock() && h.First != 0 && h.First < region.TopBit[M]() {
			owners++
		}
	}
	switch {
	case owners != blocks:
		return nil, fmt.Errorf("%d heads have a block, but the heap has %d blocks", owners, blocks)
	case taken != r.Taken || pins != r.Pins:
		return nil, fmt.Errorf("the heap has %d grains of blocks and %d pins, but records %d and %d", taken, pins, r.Taken, r.Pins)
	case !cursorSeen:
		return nil, fmt.Errorf("the compaction cursor, %d, is not at a header", r.Cursor)
	}
	return &holes, nil
}

func isSide[M models.Model](r *region.Region[M], at region.Offset) bool {
	for side := range r.SideBlocks {
		if *side == at {
			return true
		}
	}
	return false
}

func checkLists[M models.Model](r *region.Region[M], holes *bitset.BitSet) error {
	for class, first := range r.Lists {
		if flagged := r.Classes[class/32]&(1<<(class%32)) != 0; flagged != (first != 0 && class >= int(r.Exact)) {
			return fmt.Errorf("the bit of size class %d disagrees with its list", class)
		}
		for before, at := M(0), first; at != 0; {
			hole := region.Offset(at)
			if !holes.Test(uint(hole)) || r.ClassOf(extent(r.Header(hole))) != uint32(class) {
				return fmt.Errorf("the list of size class %d leads to offset %d, which is no hole of that class", class, hole)
			}
			if before != 0 && r.Hole(hole).Previous != before {
				return fmt.Errorf("the hole at offset %d does not link back to %d", hole, before)
			}
			holes.Clear(uint(hole))
			before, at = at, r.Hole(hole).Next
		}
	}
	if hole, found := holes.NextSet(0); found {
		return fmt.Errorf("the hole at offset %d is in no list", hole)
	}
	return nil
}
