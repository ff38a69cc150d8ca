package stress

import (
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
)

// Inside is what a memory tells of work that it does in steps. The oracle cannot
// know how far that has come, so it asks, and checks that the answer is a safe one.
type Inside struct {
	// Freeing is where the freeing of garbage has come to, or zero if none is under way.
	Freeing [4]int64
	// Side is the bytes of the bookkeeping, and Vacant those of free heads that do not count.
	Side, Vacant size
	// High is the length of the table that is charged, of which VacantHeads cannot be taken.
	High, VacantHeads int
}

// Fate is what has become of an allocation.
type Fate uint8

// The fates.
const (
	Alive Fate = iota
	Dying      // it is known to be garbage, and waits to be freed
	Freed
)

func (a adapter[M]) core() *core.Memory[M] { return (*core.Memory[M])(a.Memory) }

func (a adapter[M]) Inside() Inside {
	r := a.core().Region()
	in := Inside{Vacant: size(r.Vacant), High: int(r.High), VacantHeads: int(r.VacantHeads)}
	if c := &r.Pass; c.Phase >= region.Clearing || gc.HasDead(r) {
		in.Freeing = [...]int64{1 + int64(c.Phase), int64(c.Next), int64(c.Place), int64(r.FreeingAt)}
	}
	for at := range r.SideBlocks {
		in.Side += size(r.Header(*at).Grains()) * size(region.GrainSize[M]())
	}
	return in
}

func (a adapter[M]) FateOf(v Value) Fate {
	r := a.core().Region()
	switch h := r.Resolve(v); {
	case h == nil:
		return Freed
	case !h.IsHeld() || r.IsDying(region.IndexOf(v)):
		return Dying
	}
	return Alive
}

func (a adapter[M]) StepAlways(work int) { a.core().StepAlways(region.Work(work)) }

func (a adapter[M]) Stone(v Value) error { return a.core().Stone(v) }
