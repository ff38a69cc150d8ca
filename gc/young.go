package gc

import (
	"math/bits"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Atoms is the table of interned values, as far as a young collection needs it. Every
// shape is in that table, so without it a short-lived class would last until a whole collection.
type Atoms interface {
	// IsAtom reports whether the table holds a reference to head i, which has the weak bit.
	IsAtom(i region.Index) bool
	// Unintern takes an atom out of the table, and changes no count.
	Unintern(i region.Index)
}

// mostKeptYoung is how many survivors may stay young. So few are likely to be the
// temporaries of the moment, which would otherwise pile up among the old.
const mostKeptYoung = 64

// longestYoung is the most bytes in the block of a young head. It bounds the work on any one.
const longestYoung = 16 << 10

// atomWork is the price of finding an atom in its table, which misses the cache if that is long.
const atomWork Work = 12

// A youngTrial is one young collection.
type youngTrial[M models.Model] struct {
	r         *region.Region[M]
	atoms     Atoms
	batch     region.Batch
	kept      [mostKeptYoung]region.Index
	survivors int
}

// CanCollectYoung reports whether CollectYoung may be called. It needs the work list,
// and must not meet a weak reference to a condemned head.
func CanCollectYoung[M models.Model](r *region.Region[M]) bool {
	return !HasDead(r) && r.Pass.Phase != region.Clearing
}

// CollectYoung frees the cycles among the young heads, as many as work covers, and makes
// the others old. It takes weak references for strong ones, but for those of atoms, which
// may be nil. It returns how many heads have died, and whether an atom has. Old heads
// that die with them are left for Drain.
func CollectYoung[M models.Model](r *region.Region[M], atoms Atoms, work Work) (dead int, atomDied bool) {
	p := youngTrial[M]{r: r, atoms: atoms}
	p.each(func(i region.Index, h *region.Head[M]) {
		if work <= 0 || !p.canJoin(i, h) {
			r.RemoveYoung(i)
			return
		}
		if p.isAtom(i, h) {
			r.Subtract(i)
			work -= atomWork
		}
		if traced(h) {
			work -= subtractLinks(r, h, &p.batch)
		}
	})
	p.each(func(i region.Index, h *region.Head[M]) {
		if h.IsHeld() && r.IsYoung(i) {
			p.reach(i)
		}
	})
	// What is still young is garbage. Atoms go first, as finding one in the table takes its content.
	p.each(func(i region.Index, h *region.Head[M]) {
		if p.isAtom(i, h) {
			atoms.Unintern(i)
			atomDied = true
		}
	})
	p.each(func(i region.Index, _ *region.Head[M]) {
		p.bury(i)
		dead++
	})
	r.Collections++
	r.Young = region.Young{}
	if p.survivors <= len(p.kept) {
		for _, i := range p.kept[:p.survivors] {
			r.AddYoung(i)
		}
	}
	return dead, atomDied
}

// each visits the young heads. It may also visit one that has just left the set.
func (p *youngTrial[M]) each(visit func(region.Index, *region.Head[M])) {
	for n, members := p.r.NextYoung(0); members != 0; n, members = p.r.NextYoung(n + 1) {
		for ; members != 0; members &= members - 1 {
			i := region.Index(64*n) + region.Index(bits.TrailingZeros64(members))
			visit(i, &p.r.Heads[i])
		}
	}
}

// canJoin reports whether head i is worth a trial. The set may name heads that have been freed or taken again.
func (p *youngTrial[M]) canJoin(i region.Index, h *region.Head[M]) bool {
	_, size := p.r.Placed(h)
	return !h.IsFree() && !h.IsStone() && (h.Kind().HasLinks() || h.IsWeak()) && size <= longestYoung && !p.r.Condemned(i)
}

func (p *youngTrial[M]) isAtom(i region.Index, h *region.Head[M]) bool {
	return h.IsWeak() && p.atoms != nil && p.atoms.IsAtom(i)
}

// reach makes head i and all the young that it reaches old, and gives back the references that they hold.
func (p *youngTrial[M]) reach(i region.Index) {
	var (
		r       = p.r
		waiting stack
		targets []region.Index
	)
	for r.RemoveYoung(i); i != 0; {
		p.kept[p.survivors%len(p.kept)] = i
		p.survivors++
		h := &r.Heads[i]
		if p.isAtom(i, h) {
			r.Retain(i)
		}
		for at, more := region.Place(0), traced(h); more; more = at != 0 {
			targets, at = r.Targets(h, at, &p.batch)
			for _, child := range targets {
				if !r.Heads[child].TryRetain() {
					r.Retain(child)
				}
				if r.IsYoung(child) {
					if r.RemoveYoung(child); !waiting.push(child) {
						r.WorkList.Add(uint32(child))
					}
				}
			}
		}
		if i = waiting.pop(); i == 0 {
			i = takeWork(r)
		}
	}
}

// bury frees a head of garbage. Its references have been subtracted, so they only need the barrier.
func (p *youngTrial[M]) bury(i region.Index) {
	var targets []region.Index
	r, h := p.r, &p.r.Heads[i]
	collecting := r.Pass.Phase != region.Idle
	for at, more := region.Place(0), traced(h); more; more = at != 0 {
		targets, at = r.Targets(h, at, &p.batch)
		for _, child := range targets {
			if collecting {
				r.Touch(child)
			}
			if !r.Heads[child].IsHeld() && !r.IsYoung(child) {
				r.WorkList.Add(uint32(child))
			}
		}
	}
	if collecting {
		r.Touch(i)
	}
	Dispose(r, i)
}
