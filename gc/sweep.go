package gc

import (
	"math/bits"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// clearWeak removes the weak references that the living hold to the condemned, whose counts no longer matter.
func clearWeak[M models.Model](r *region.Region[M], s *side, work Work) Work {
	c := &r.Pass
	for ; c.Next < min(c.EndHolder, r.High); work-- {
		if work <= 0 {
			return 0
		}
		switch h := r.Known(c.Next); {
		case !isWeakHolder(h) || !s.isMarked(c.Next):
			c.Place = 0
		case h.Kind() == region.WeakRef:
			if c.Place = 0; !s.survives(h.Value(0)) {
				h.SetValue(0, models.Undefined)
			}
		default:
			if c.Next == r.Freeing {
				c.Place = max(c.Place, r.FreeingAt)
			}
			c.Place = clearBatch(r, s, h, c.Place)
			work -= region.BatchSlots
		}
		if c.Place == 0 {
			c.Next++
		}
	}
	r.SetPhase(region.Sweeping)
	return work
}

func (s *side) survives(v region.Value) bool {
	return region.Target(v) == 0 || s.isMarked(region.IndexOf(v))
}

// clearBatch makes tombstones of the condemned keys in a batch of a weak map or set.
func clearBatch[M models.Model](r *region.Region[M], s *side, h *region.Head[M], at region.Place) region.Place {
	all, stride := region.Cast[region.Value](r.Block(h)), strideOf(h)
	values, next := batchOf(all, at, 1)
	for n := 0; n < len(values); n += stride {
		if s.survives(values[n]) {
			continue
		}
		values[n], all[0] = models.None, models.Uint(all[0].Uint()-1)
		if stride == 1 {
			continue
		}
		if value := region.Target(values[n+1]); value != 0 && s.isMarked(value) {
			dropLater(r, value)
		}
		values[n+1] = models.Undefined
	}
	return next
}

// sweepSome frees condemned heads. Their links to each other are left as they are: a
// head that has been swept stays unmarked, so nothing mistakes its successor for it.
func sweepSome[M models.Model](r *region.Region[M], s *side, work Work) Work {
	var (
		c       = &r.Pass
		batch   region.Batch
		targets []region.Index
	)
	for ; c.Next < c.End; work-- {
		if work <= 0 {
			return 0
		}
		i := c.Next
		if later := s.marks[i/32] >> (i % 32); later&1 != 0 {
			c.Next += region.Index(bits.TrailingZeros32(^later))
			continue
		}
		h := &r.Heads[i]
		if h.Kind().HasLinks() {
			targets, c.Place = r.Targets(h, c.Place, &batch)
			for _, child := range targets {
				if s.isMarked(child) {
					dropLater(r, child)
				}
			}
			// What stone refers to was kept for its sake.
			r.Suspect = r.Suspect || h.IsStone()
			if work -= Work(len(targets)); c.Place != 0 {
				work -= region.BatchSlots
				continue
			}
		}
		if h.IsFull() {
			r.CloseSpill(i)
		}
		c.Next++
		Dispose(r, i)
		work -= freeingWork
	}
	r.Collections++
	end(r)
	return work
}
