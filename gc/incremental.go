package gc

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// An incremental collection goes through these phases:
//
//	Zeroing   clears the side block.
//	Tallying  counts the references between heads. From here on the barrier marks.
//	Rooting   marks the heads whose count is above their tally, and the free ones.
//	Marking   follows the links of the gray heads, until there are none.
//	Clearing  removes the weak references to the unmarked heads.
//	Sweeping  frees those heads.

// zeroedPerWork is how many bytes of the side block one unit of work clears, page faults included.
const zeroedPerWork = 16

// Begin starts an incremental collection, in a side block of the plan's Size.
func Begin[M models.Model](r *region.Region[M], p Plan, at region.Offset) {
	r.Pass = region.Pass{Side: at, Sized: p.heads, End: p.heads, Carries: p.carries, Ephemerons: p.ephemerons, FirstHolder: p.heads}
	r.SetPhase(region.Zeroing)
}

// Estimate returns about how much work a whole incremental collection is.
func Estimate[M models.Model](r *region.Region[M]) Work {
	return Work(r.High)*(3+markingWork) + Work(region.Size(r.Taken)*region.GrainSize[M]()/2)
}

// Step goes on with the collection until work is spent or the phase ends, and returns
// what is left of work. All references must be counted. The heads that die by their counts are left for Drain.
func Step[M models.Model](r *region.Region[M], work Work) Work {
	s := sideOf(r)
	switch r.Pass.Phase {
	case region.Zeroing:
		return zero(r, work)
	case region.Tallying:
		return tally(r, &s, work)
	case region.Rooting:
		return findRoots(r, &s, work)
	case region.Marking:
		return mark(r, &s, work)
	case region.Clearing:
		return clearWeak(r, &s, work)
	}
	return sweepSome(r, &s, work)
}

// Abandon gives up a collection that has not come to Clearing.
func Abandon[M models.Model](r *region.Region[M]) {
	r.Suspect = true
	end(r)
}

func end[M models.Model](r *region.Region[M]) {
	at := r.Pass.Side
	r.Pass.Side = 0
	r.SetPhase(region.Idle)
	blocks.Free(r, at, r.Header(at).Grains())
}

// zero keeps its position, in bytes, in Place.
func zero[M models.Model](r *region.Region[M], work Work) Work {
	c := &r.Pass
	left := r.Payload(c.Side)[c.Place:planOf(c).zeroed()]
	n := Work(min(int64(len(left)), zeroedPerWork*int64(min(work, 1<<32))))
	clear(left[:n])
	if c.Place += region.Place(n); int(n) == len(left) {
		// Garbage that is made from here on may be missed, and sets this again.
		r.Suspect = false
		r.SetPhase(region.Tallying)
	}
	return work - n/zeroedPerWork
}

func tally[M models.Model](r *region.Region[M], s *side, work Work) Work {
	var (
		c       = &r.Pass
		batch   region.Batch
		targets []region.Index
		tallies = s.tallies
	)
	i, at := c.Next, c.Place
	for end := min(c.End, r.High); i < end; work-- {
		if work <= 0 {
			c.Next, c.Place = i, at
			return 0
		}
		// The links of a dead head may have been dropped in part.
		h := r.Known(i)
		if !traced(h) || !h.IsHeld() {
			i, at = i+1, 0
			continue
		}
		if isWeakHolder(h) {
			noteHolder(r, i, at)
		}
		targets, at = r.Targets(h, at, &batch)
		for _, child := range targets {
			if uint(child) >= uint(len(tallies)) {
				continue
			}
			if tallies[child]++; tallies[child] == 0 {
				if carried := s.carryOf(child); carried != nil {
					*carried = carry{child, carried.times + 1}
				}
			}
		}
		if at == 0 {
			i, work = i+1, work-Work(len(targets))
		} else {
			work -= region.BatchSlots
		}
	}
	r.SetPhase(region.Rooting)
	return work
}

// noteHolder has Clearing come to head i, and counts the entries of a weak map for the next plan.
func noteHolder[M models.Model](r *region.Region[M], i region.Index, at region.Place) {
	c, h := &r.Pass, &r.Heads[i]
	c.FirstHolder, c.EndHolder = min(c.FirstHolder, i), i+1
	if at == 0 && h.Kind() == region.WeakMap && h.First != 0 {
		c.Entries += int64(region.Cast[region.MapHeader](r.Block(h))[0].Live.Uint())
	}
}

func findRoots[M models.Model](r *region.Region[M], s *side, work Work) Work {
	c := &r.Pass
	end := min(c.End, r.High)
	from := min(c.Next, end)
	to := from + region.Index(min(Work(end-from), work))
	for i := from; i < to; i++ {
		h := r.Known(i)
		switch references := h.References(); {
		case references == uint32(s.tallies[i]) && references != 0, s.isMarked(i):
		case h.IsUnused():
			s.setMark(i)
		case references < 256 || isRoot(r, s, i):
			// A dead head that waits for Drain is kept too, since that will follow its links.
			s.setMark(i)
			s.gray.Add(uint32(i))
		}
	}
	if c.Next = to; to == end {
		c.End = end
		r.SetPhase(region.Marking)
	}
	return work - Work(to-from)
}

func isRoot[M models.Model](r *region.Region[M], s *side, i region.Index) bool {
	count, exact := r.Count(i)
	return !exact || count != s.tallyOf(i)
}
