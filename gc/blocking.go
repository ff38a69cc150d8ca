package gc

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Collect frees every head that nothing outside the memory can reach. It needs
// no roots: once the references between heads are subtracted, what still has a
// count is held from outside. Stone is not traced, so what stone refers to
// keeps that count.
//
// The work list must be empty, and no incremental collection under way. Suspect is left
// set if another collection may find more. If the region is Stopping before the sweep,
// nothing is freed and the result is false.
func Collect[M models.Model](r *region.Region[M]) bool {
	r.Young = region.Young{}
	if end := subtract(r); end < r.High {
		abandon(r, end)
		return false
	}
	r.Marks.ClearAll()
	var batch region.Batch
	for i := range r.High {
		if r.Heads[i].IsHeld() && !r.Marks.Test(uint(i)) {
			if r.Marks.Set(uint(i)); !markFrom(r, i, &batch) {
				abandon(r, r.High)
				return false
			}
		}
	}
	r.Collections++
	r.Clearings++
	r.Suspect = false
	// Before a map is looked at again, the entries of dead keys must be cleared.
	for i := range r.High {
		if r.Heads[i].IsWeak() {
			wake(r, i, false)
		}
	}
	sweep(r)
	return true
}

// abandon undoes a collection that has subtracted the references of the heads below end.
func abandon[M models.Model](r *region.Region[M], end region.Index) {
	r.Marks.SetAll()
	r.WorkList.Clear()
	for i := range end {
		if r.Heads[i].IsWeak() {
			wake(r, i, true)
		}
	}
	var batch region.Batch
	for i := range r.High {
		if h := &r.Heads[i]; traced(h) && i < end {
			restore(r, h, &batch)
		} else if traced(h) && isWeakHolder(h) {
			clearDead(r, h)
		}
	}
}

func isWeakHolder[M models.Model](h *region.Head[M]) bool {
	return h.Kind() == region.WeakRef || h.Kind() == region.WeakMap || h.Kind() == region.WeakSet
}

func traced[M models.Model](h *region.Head[M]) bool { return h.Kind().HasLinks() && !h.IsStone() }

// subtract takes away the references between heads, and clears the weak bits,
// which marking uses and the sweep sets anew. It returns the head at which it ended.
func subtract[M models.Model](r *region.Region[M]) region.Index {
	var batch region.Batch
	for i := range r.High {
		if i%region.StopStride == 0 && r.Stopping() {
			return i
		}
		h := &r.Heads[i]
		if h.IsWeak() { // A vacant head must not be written.
			h.ClearWeak()
		}
		if traced(h) {
			subtractLinks(r, h, &batch)
		}
	}
	return r.High
}

// subtractLinks takes the references of h from the counts, and returns the work of that.
func subtractLinks[M models.Model](r *region.Region[M], h *region.Head[M], batch *region.Batch) Work {
	work := Work(1)
	for targets, at := r.Targets(h, 0, batch); ; targets, at = r.Targets(h, at, batch) {
		for _, child := range targets {
			if !r.Heads[child].TrySubtract() {
				r.Subtract(child)
			}
		}
		if at == 0 {
			return work + Work(len(targets))
		}
		work += region.BatchSlots
	}
}

// shade marks head i, if it is one. If there is more to do for it, it becomes
// the next to be scanned, or joins the work list if there already is one.
func shade[M models.Model](r *region.Region[M], i, next region.Index) region.Index {
	if i == 0 || r.Marks.Test(uint(i)) {
		return next
	}
	r.Marks.Words()[i/64] |= 1 << (i % 64) // Set would not be inlined.
	switch h := &r.Heads[i]; {
	case !traced(h) && !h.IsWeak():
	case next == 0:
		return i
	case !r.WorkList.AddToLeaf(uint32(i)):
		r.WorkList.AddAbove(uint32(i))
	}
	return next
}

// markFrom marks all that the marked head i reaches, unless the region is Stopping.
func markFrom[M models.Model](r *region.Region[M], i region.Index, batch *region.Batch) bool {
	for !r.Stopping() {
		var next region.Index
		h := &r.Heads[i]
		if h.IsWeak() {
			next = wake(r, i, true)
		}
		switch kind := h.Kind(); {
		case !traced(h), kind == region.WeakRef, kind == region.WeakSet:
		case kind == region.WeakMap:
			next = scanMap(r, h, next)
		default:
			for targets, at := r.Targets(h, 0, batch); ; targets, at = r.Targets(h, at, batch) {
				for _, child := range targets {
					if !r.Marks.Test(uint(child)) {
						next = shade(r, child, next)
					}
				}
				if at == 0 {
					break
				} else if r.Stopping() {
					return false
				}
			}
		}
		if i = next; i == 0 {
			if i = takeWork(r); i == 0 {
				return !r.Stopping()
			}
		}
	}
	return false
}

// takeWork returns a head from the work list, or 0.
func takeWork[M models.Model](r *region.Region[M]) region.Index {
	if r.WorkList.Empty() {
		return 0
	}
	return region.Index(r.WorkList.Take())
}

// sweep frees the unmarked heads and gives the marked ones their counts back.
func sweep[M models.Model](r *region.Region[M]) {
	var batch region.Batch
	for i := range r.High {
		switch h := &r.Heads[i]; {
		case h.IsUnused():
		case r.Marks.Test(uint(i)):
			if traced(h) {
				restore(r, h, &batch)
			}
		case h.IsStone():
			// Its references were not subtracted, so it is released once counts are whole.
			r.WorkList.Add(uint32(i))
		default:
			Dispose(r, i)
		}
	}
	Drain(r, Unlimited)
}

func restore[M models.Model](r *region.Region[M], h *region.Head[M], batch *region.Batch) {
	if isWeakHolder(h) {
		clearDead(r, h)
	}
	r.RetainLinks(h, batch)
}
