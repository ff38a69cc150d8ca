// Package gc frees heads: at once when their count ends, and by marking when
// they are in a cycle or only weakly referenced. It neither recurses nor
// allocates, since it is needed most when nothing is free.
package gc

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Release drops a reference to head i, and frees all that dies with it. Heads
// with a destructor are only queued.
func Release[M models.Model](r *region.Region[M], i region.Index) {
	if r.Deferred {
		h := &r.Heads[i]
		if !h.TryUncount() {
			r.Uncount(i)
		} else if !h.IsHeld() {
			if r.Grace--; !r.Work.AddToLeaf(uint32(i)) {
				r.Work.AddAbove(uint32(i))
			}
		}
		return
	}
	if dead := drop(r, i, 0); dead != 0 {
		freeFrom(r, dead)
	}
}

// drop takes a reference from head i. If that kills a head with links, it
// becomes the next to be freed, or joins the work list if there already is one.
func drop[M models.Model](r *region.Region[M], i, next region.Index) region.Index {
	h := &r.Heads[i]
	if !h.TryUncount() {
		r.Uncount(i)
	}
	switch {
	case h.IsHeld():
		if h.Kind().HasLinks() || h.IsWeak() {
			r.Suspect = true
		}
	case !h.Kind().HasLinks():
		Dispose(r, i)
	case next == 0:
		return i
	default:
		r.Work.Add(uint32(i))
	}
	return next
}

// freeFrom frees a dead head, then the work list. Following one child directly
// keeps a chain off the list. If the region is Stopping, the rest stays in the list.
func freeFrom[M models.Model](r *region.Region[M], i region.Index) {
	for i != 0 {
		var next region.Index
		if h := &r.Heads[i]; h.Kind().HasLinks() {
			var a, b region.Index
			var slots []region.Value
			if h.IsObjectInRAM() {
				a, slots = r.ObjectLinks(h)
			} else {
				a, b, slots = r.Links(h)
			}
			// A count that stays above 0 needs no call, once a collection is called for anyway.
			if head := &r.Heads[a]; a != 0 && r.Suspect && head.IsShared() {
				head.Count -= region.One
			} else if a != 0 {
				next = drop(r, a, next)
			}
			if b != 0 {
				next = drop(r, b, next)
			}
			for _, v := range slots {
				child := region.Target(v)
				if child == 0 {
					continue
				}
				if head := &r.Heads[child]; r.Suspect && head.IsShared() {
					head.Count -= region.One
				} else {
					next = drop(r, child, next)
				}
			}
		}
		Dispose(r, i)
		if i = next; r.Stopping() {
			if i != 0 {
				r.Work.Add(uint32(i))
			}
			return
		} else if i == 0 {
			i = takeDead(r)
		}
	}
}

// Drain frees the heads of the work list that have no count. All references must be counted.
func Drain[M models.Model](r *region.Region[M]) { freeFrom(r, takeDead(r)) }

// takeDead returns a dead head from the work list, or 0. One that was deferred
// may have been retained since, or freed by way of another.
func takeDead[M models.Model](r *region.Region[M]) region.Index {
	for !r.Work.Empty() {
		i, done := r.Work.TakeFromLeaf()
		if !done {
			r.Work.TakeAbove()
		}
		if h := &r.Heads[i]; h.Count != 0 && !h.IsHeld() {
			return region.Index(i)
		}
	}
	return 0
}

// Dispose frees a dead head whose references have been dealt with.
func Dispose[M models.Model](r *region.Region[M], i region.Index) {
	if uint(i) >= uint(len(r.Unwatched)) {
		disposeWatched(r, i)
		return
	}
	h := &r.Unwatched[i]
	if h.Kind() == region.Destructible && h.Second != 0 {
		enqueue(r, i)
		return
	}
	if at := h.First; h.Kind().HasBlock() && at != 0 && at < region.TopBit[M]() {
		block := r.At(at)
		if block.IsPinned() {
			r.Pins--
		}
		if g := region.GrainsFor[M](region.Size(block.Len)); g < r.Exact && g > 1 {
			list := r.List(g)
			region.Link(block, r.At(*list), list, at, g)
			r.Taken -= g
		} else {
			blocks.Free(r, region.Offset(at), g)
		}
	}
	heads.Free(r, i)
}

// disposeWatched is Dispose in a checked memory.
func disposeWatched[M models.Model](r *region.Region[M], i region.Index) {
	if h := &r.Heads[i]; h.Kind() == region.Destructible && h.Second != 0 {
		enqueue(r, i)
	}
	r.Watch(i)
}

// enqueue empties the slots of a dead head and hands it, with one reference,
// to the queue of destructors that are due.
func enqueue[M models.Model](r *region.Region[M], i region.Index) {
	h := &r.Heads[i]
	slots, _ := r.Parts(h)
	clear(slots)
	h.Count = M(region.Destructible) | region.One
	if r.Due == 0 {
		r.Due = i
	} else {
		r.Preamble(r.LastDue).Next = M(i)
	}
	r.LastDue = i
}
