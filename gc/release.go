package gc

import (
	"math"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Work is an amount of the collector's work. Its unit is about one head or one slot.
type Work = region.Work

// Unlimited is more work than any memory has.
const Unlimited Work = math.MaxInt64 / 2

// freeingWork is the work of freeing a head and its block.
const freeingWork = 4

// Release drops a reference to head i, and frees all that dies with it. Heads
// with a destructor are only queued. With deferred counting, the head waits for Drain.
func Release[M models.Model](r *region.Region[M], i region.Index) {
	h := &r.Heads[i]
	if !r.TryDrop(h) {
		r.Drop(i)
	}
	switch {
	case h.IsHeld():
		suspect(r, h)
	case r.Deferrable:
		if r.ZeroCountRoom--; !r.WorkList.AddToLeaf(uint32(i)) {
			r.WorkList.AddAbove(uint32(i))
		}
	case !h.Kind().HasLinks():
		Dispose(r, i)
	default:
		free(r, i, Unlimited)
	}
}

// suspect notes that a head has outlived a reference, and so may be all that keeps itself alive.
func suspect[M models.Model](r *region.Region[M], h *region.Head[M]) {
	if !r.Suspect && (h.Kind().HasLinks() || h.IsWeak()) {
		r.Suspect = true
	}
}

// dropLater drops a reference to head i. If that is the last, the head waits for Drain.
func dropLater[M models.Model](r *region.Region[M], i region.Index) {
	if r.Drop(i); !r.Heads[i].IsHeld() {
		r.WorkList.Add(uint32(i))
	}
}

// HasDead reports whether Drain has anything to do.
func HasDead[M models.Model](r *region.Region[M]) bool { return r.Freeing != 0 || !r.WorkList.Empty() }

// Drain frees heads of the work list that have no count, and all that dies with
// them, for as long as work lasts. It returns what is left of that. All references must be counted.
func Drain[M models.Model](r *region.Region[M], work Work) Work { return free(r, 0, work) }

// A stack keeps the next few heads of a walk out of the bitmap trees, which cost more.
type stack struct {
	heads [32]region.Index
	depth uint
}

func (s *stack) push(i region.Index) bool {
	if s.depth >= uint(len(s.heads)) {
		return false
	}
	s.heads[s.depth] = i
	s.depth++
	return true
}

// pop returns 0 if s is empty.
func (s *stack) pop() region.Index {
	if s.depth == 0 {
		return 0
	}
	s.depth--
	return s.heads[s.depth%uint(len(s.heads))]
}

// free frees a dead head, or with 0 those of the work list. What a collection has left
// in that list is not a release's to pay for, unless its own dead get in among them.
func free[M models.Model](r *region.Region[M], i region.Index, work Work) Work {
	var (
		dead    stack
		batch   region.Batch
		targets []region.Index
		at      region.Place
	)
	for drains := i == 0; ; i = dead.pop() {
		switch {
		case i != 0:
		case !drains || work <= 0:
			return work
		case r.Freeing != 0:
			i, at, r.Freeing = r.Freeing, r.FreeingAt, 0
		case r.WorkList.Empty():
			return work
		default:
			taken, done := r.WorkList.TakeFromLeaf()
			if !done {
				r.WorkList.TakeAbove()
			}
			// One that was deferred may have been freed by way of another, or have been retained, and is then young.
			if i = region.Index(taken); r.Known(i).IsHeld() || r.Known(i).IsUnused() {
				if work--; r.Known(i).Kind().HasLinks() {
					r.AddYoung(i)
				}
				continue
			}
		}
		for h := r.Known(i); h.Kind().HasLinks(); {
			targets, at = r.Targets(h, at, &batch)
			for _, child := range targets {
				head := &r.Heads[child]
				if r.Suspect && r.CanDropShared(head) {
					head.DropShared()
					continue
				}
				if !r.TryDrop(head) {
					r.Drop(child)
				}
				if work--; head.IsHeld() {
					suspect(r, head)
				} else if !head.Kind().HasLinks() {
					Dispose(r, child)
				} else if !dead.push(child) {
					r.WorkList.Add(uint32(child))
					drains = true
				}
			}
			if at == 0 {
				break
			}
			if work -= region.BatchSlots; work <= 0 {
				r.Freeing, r.FreeingAt = i, at
				return putOff(r, &dead)
			}
		}
		Dispose(r, i)
		if work -= freeingWork; work <= 0 {
			return putOff(r, &dead)
		}
	}
}

// putOff moves the dead of a stack to the work list, when no work is left.
func putOff[M models.Model](r *region.Region[M], dead *stack) Work {
	for i := dead.pop(); i != 0; i = dead.pop() {
		r.WorkList.Add(uint32(i))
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
		if g := region.GrainsFor[M](region.Size(block.Len)); g < r.Exact && g > 1 && len(r.Successors) == 0 {
			list := r.List(g)
			region.Link(block, r.At(*list), list, at, g)
			r.Taken -= g
		} else {
			blocks.Free(r, region.Offset(at), g)
			blocks.DropSuccessor(r, i)
		}
	}
	// This is heads.Free, which Go would not inline.
	h.SetUnused()
	r.Live--
	done := r.FreeHeads.AddToLeaf(uint32(i))
	if i+1 == r.High {
		heads.Lower(r)
	}
	if !done {
		r.FreeHeads.AddAbove(uint32(i))
	}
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
	h.SetOnly(region.Destructible)
	if r.Due == 0 {
		r.Due = i
	} else {
		r.Preamble(r.LastDue).Next = M(i)
	}
	r.LastDue = i
}
