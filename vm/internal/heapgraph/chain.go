package heapgraph

import (
	"slices"
	"strconv"
	"unicode"

	"github.com/headroom/headroom/models"
)

// Chain returns the steps of a shortest chain from a root to v, or nil if there is
// none. With asking, the host's hold on v does not count. Incidental references,
// such as the argument of a call that asks, count only if no others lead to v.
func (g *Graph) Chain(v Value, asking bool) []string {
	target := *g.nodeAt(g.headOf(v))
	var ignored nodeID
	if asking {
		ignored = target
	}
	origins := g.allOrigins(ignored)
	arrivals := g.search(origins, false)
	if !arrivals[target].reached && v.Space() != models.RAM {
		return []string{"ROM"}
	} else if !arrivals[target].reached {
		arrivals = g.search(origins, true)
	}
	if !arrivals[target].reached {
		return nil
	}
	var steps []string
	a := arrivals[target]
	for ; a.from != 0; a = arrivals[a.from] {
		steps = append(steps, g.step(a.edgeType, a.name))
	}
	steps = append(steps, origins[a.name].name)
	slices.Reverse(steps)
	return steps
}

// allOrigins returns the origins with what the host holds, but for one node.
func (g *Graph) allOrigins(ignored nodeID) []origin {
	origins := slices.Clone(g.origins)
	for _, n := range g.held {
		if n != ignored {
			origins = append(origins, origin{n, "host"})
		}
	}
	return origins
}

// An arrival is how a node was first reached: by an edge from another, or else as the origin at name.
type arrival struct {
	from     nodeID
	name     stringID
	edgeType edgeType
	reached  bool
}

// search goes breadth first along the edges that keep, and returns the arrival at each node.
func (g *Graph) search(origins []origin, incidental bool) []arrival {
	arrivals, halfKept := make([]arrival, len(g.nodes)), map[stringID]bool{}
	var queue []nodeID
	for n, o := range origins {
		if !arrivals[o.node].reached {
			arrivals[o.node], queue = arrival{name: stringID(n), reached: true}, append(queue, o.node)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for e := range g.edgesOf(queue[0]) {
			switch {
			case arrivals[e.to].reached, e.edgeType == weakEdge, e.edgeType == incidentalEdge && !incidental:
			case e.edgeType == pairEdge && !halfKept[e.name]:
				halfKept[e.name] = true
			default:
				arrivals[e.to], queue = arrival{queue[0], e.name, e.edgeType, true}, append(queue, e.to)
			}
		}
	}
	return arrivals
}

// step spells an edge. What a script could not write is in parentheses.
func (g *Graph) step(t edgeType, name stringID) string {
	switch t {
	case elementEdge:
		return "[" + strconv.FormatUint(uint64(name), 10) + "]"
	case pairEdge:
		return "(value in a WeakMap)"
	case internalEdge, incidentalEdge:
		return "(" + g.strings[name] + ")"
	}
	text := g.strings[name]
	plain := text != ""
	for _, r := range text {
		plain = plain && unicode.IsPrint(r) && !slices.Contains([]rune{'(', '[', '"', '→', unicode.ReplacementChar}, r)
	}
	if !plain {
		return "[" + strconv.Quote(text) + "]"
	}
	return text
}
