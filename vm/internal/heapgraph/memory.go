package heapgraph

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/js"
)

// memory is what a graph needs from below the object layer.
type memory interface {
	// size returns what a head and its block take of the budget.
	size(i region.Index) int64
	// heldOutside returns the heads, but for the known ones, that have more references than heads hold.
	heldOutside(known func(region.Index) bool) []region.Index
}

type memoryOfModel[M models.Model] struct{ r *region.Region[M] }

func memoryOf(view *js.View) memory {
	small, large := view.Memories()
	if small != nil {
		return memoryOfModel[models.Small]{small.Region()}
	}
	return memoryOfModel[models.Large]{large.Region()}
}

func (m memoryOfModel[M]) size(i region.Index) int64 {
	if i >= region.UserROM {
		return 0
	}
	_, block := m.r.Placed(&m.r.Heads[i])
	return int64(models.LimitsOf[M]().HeadSize) + int64(block)
}

func (m memoryOfModel[M]) heldOutside(known func(region.Index) bool) (held []region.Index) {
	r := m.r
	inside := make([]uint32, r.High)
	for i := range r.High {
		r.EachTarget(&r.Heads[i], func(target region.Index) { inside[target]++ })
	}
	for i := region.Reserved; i < r.High; i++ {
		// A count that has stuck keeps its head for good.
		if count, exact := r.Count(i); !known(i) && (count > int64(inside[i]) || !exact) {
			held = append(held, i)
		}
	}
	return held
}
