package retain

import (
	"math"

	"github.com/headroom/headroom/internal/region"
)

// stoneInCycles returns the stone that nothing has reached and that leads back
// to itself. The collector takes what stone refers to as held, so it never frees those.
//
// This is Tarjan's search for strongly connected components, on a stack of its own.
func (f *Forest) stoneInCycles() (found []region.Index) {
	type visit struct {
		head  region.Index
		order uint32 // from 1
		edges []edge // not yet followed
		loops bool   // one of its own references led into its component
	}
	const finished = math.MaxUint32
	var (
		path    []visit
		open    []region.Index // visited, and in no finished component
		visited uint32
		// low is the least order among the open heads that a head is known to reach.
		low = make([]uint32, len(f.nodes))
	)
	enter := func(i region.Index) {
		visited++
		low[i] = visited
		path, open = append(path, visit{head: i, order: visited, edges: f.edges[i]}), append(open, i)
	}
	for start := range region.Index(len(f.nodes)) {
		if f.stone[start] && !f.scanned[start] && low[start] == 0 {
			enter(start)
		}
		for len(path) > 0 {
			at := &path[len(path)-1]
			if len(at.edges) > 0 {
				e := at.edges[0]
				follow := !f.scanned[e.to] && f.holds(e)
				if follow && low[e.to] == 0 {
					enter(e.to) // The edge is looked at again on the way back.
					continue
				}
				if follow && low[e.to] != finished {
					low[at.head], at.loops = min(low[at.head], low[e.to]), at.loops || !e.fromKey
				}
				at.edges = at.edges[1:]
				continue
			}
			if at.loops && f.stone[at.head] {
				found = append(found, at.head)
			}
			for isFirst := low[at.head] == at.order; isFirst && low[at.head] != finished; open = open[:len(open)-1] {
				low[open[len(open)-1]] = finished
			}
			path = path[:len(path)-1]
		}
	}
	return found
}
