package blocks

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	// movingWork is the work of finding a hole for a block and telling its head, or of unlisting a hole.
	movingWork = 8
	// grainsPerWork is how many grains one unit of work copies.
	grainsPerWork = 4
)

// Evacuate moves the lowest blocks into holes until the gap has want grains, work is spent,
// or it comes to a block that is pinned or that no hole can take. It reports whether more work would help.
func Evacuate[M models.Model](r *region.Region[M], want region.Grains, work region.Work) (more bool) {
	for ; r.Gap() < want && r.Holes() > 0; work -= movingWork {
		from := r.Bottom
		h := r.Header(from)
		switch g := extent(h); {
		case work <= 0:
			return true
		case h.IsHole():
			giveBack(r, from, swallow(r, from, 1))
		case h.IsPinned() || g > r.Holes():
			return false
		default:
			if hole := find(r, g); hole != 0 {
				shift(r, from, from.Above(g), carve(r, hole, g))
				r.Taken -= g
				giveBack(r, from, g)
				work -= region.Work(g / grainsPerWork)
			} else if reach := Reach(g); GatherNear(r, g, reach) && (r.Bottom != from || HasHole(r, g)) {
				work -= region.Work(reach / grainsPerWork / 4)
			} else {
				return false
			}
		}
	}
	return false
}
