package blocks

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// A side block is bookkeeping that lasts only while some work is done in steps. It has
// no head, so it is in no snapshot and is no allocation. It moves as other blocks do.

// TakeSide is Take for a side block of n bytes. The caller makes it one of the region's SideBlocks.
func TakeSide[M models.Model](r *region.Region[M], n region.Size) region.Offset {
	at := Take(r, region.GrainsFor[M](n))
	if at != 0 {
		*r.Header(at) = region.Header[M]{Owner: M(region.SideOwner), Len: M(n)}
	}
	return at
}

// DropSuccessor gives up the successor of a table, if it has one.
func DropSuccessor[M models.Model](r *region.Region[M], table region.Index) {
	for n, s := range r.Successors {
		if s.Of == table {
			r.Successors = slices.Delete(r.Successors, n, n+1)
			Free(r, s.At, r.Header(s.At).Grains())
			return
		}
	}
}
