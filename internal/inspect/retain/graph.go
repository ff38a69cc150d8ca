// Package retain finds what keeps values alive, as the collector would but
// without writing to the memory. It copies the references to Go's heap, takes
// linear time and does not recurse.
package retain

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// NoSlot is the slot of a reference that is in none.
const NoSlot = -1

// An edge is a strong reference to a RAM head.
type edge struct {
	to   region.Index
	slot int32
	// The value of an entry has an edge from its weak map and one from its key,
	// and needs both. partner is the other of the two, and Undefined elsewhere.
	partner region.Value
	fromKey bool
}

// graph is a copy of the references between the RAM heads of a memory.
type graph struct {
	values []region.Value // Undefined for a free or reserved head
	edges  [][]edge
	stone  []bool
}

// Links calls visit for each counted reference of a live head to a RAM head, weak ones included.
func Links[M models.Model](r *region.Region[M], from region.Index, visit func(to region.Index, slot int)) {
	h := &r.Heads[from]
	if !h.Kind().HasLinks() {
		return
	}
	a, b, slots := r.Links(h)
	for n, to := range [...]region.Index{region.Target(a), region.Target(b)} {
		if h.Kind() == region.Object { // It is the shape.
			n = NoSlot
		}
		if to != 0 {
			visit(to, n)
		}
	}
	for n, v := range slots {
		if to := region.Target(v); to != 0 {
			visit(to, n)
		}
	}
}

// Inner returns, for each head, how much of its count is references from heads.
func Inner[M models.Model](r *region.Region[M]) []int64 {
	inner := make([]int64, r.High)
	for i := range r.High {
		Links(r, i, func(to region.Index, _ int) { inner[to]++ })
	}
	return inner
}

func entries[M models.Model](r *region.Region[M], weakMap region.Index) []region.Entry {
	all := region.Cast[region.Entry](r.Block(&r.Heads[weakMap]))
	return all[min(1, len(all)):]
}

func newGraph[M models.Model](r *region.Region[M]) graph {
	g := graph{make([]region.Value, r.High), make([][]edge, r.High), make([]bool, r.High)}
	for i := region.Reserved; i < r.High; i++ {
		h := &r.Heads[i]
		if h.IsFree() {
			continue
		}
		g.values[i], g.stone[i] = region.Ref(h.Kind().Type(), i), h.IsStone()
		switch h.Kind() {
		case region.WeakRef, region.WeakSet:
		case region.WeakMap:
			for _, e := range entries(r, i) {
				g.addEntry(i, e)
			}
		default:
			Links(r, i, func(to region.Index, slot int) { g.edges[i] = append(g.edges[i], edge{to: to, slot: int32(slot)}) })
		}
	}
	return g
}

func (g graph) addEntry(weakMap region.Index, e region.Entry) {
	to := region.Target(e.Value)
	if to == 0 {
		return
	}
	g.edges[weakMap] = append(g.edges[weakMap], edge{to: to, slot: NoSlot, partner: e.Key})
	if key := region.Target(e.Key); key != 0 {
		g.edges[key] = append(g.edges[key], edge{to: to, slot: NoSlot, partner: g.values[weakMap], fromKey: true})
	}
}
