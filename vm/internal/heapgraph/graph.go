// Package heapgraph is the graph of all that is alive in a VM, in the terms of
// V8's heap snapshots. It only reads the VM: it takes none of the budget and runs no script.
//
// A node is a head, or a group of roots. A ROM object that has been written is one
// node with its copy. The parts of an object, such as its elements, are nodes
// for their size alone: the references in them are edges of the object.
package heapgraph

import (
	"iter"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

type (
	nodeID   uint32 // a place in nodes; 0 is the root, to which no edge leads
	stringID uint32
)

// A nodeType is a place in the node_types of a snapshot.
type nodeType uint8

const (
	hiddenNode nodeType = iota
	arrayNode
	stringNode
	objectNode
	codeNode
	closureNode
	regexpNode
	numberNode
	nativeNode
	syntheticNode
	_
	_
	symbolNode
	bigintNode
	shapeNode
)

// An edgeType up to weakEdge is a place in the edge_types of a snapshot, which has none of the rest.
type edgeType uint8

const (
	contextEdge edgeType = iota
	elementEdge
	propertyEdge
	internalEdge
	_
	shortcutEdge
	weakEdge
	// The value in a weak map has a pairEdge from the table and one from the key, with one name. It takes both to keep it.
	pairEdge
	// An incidentalEdge does keep its target, but is seldom the answer to why that is alive.
	incidentalEdge
)

type node struct {
	size      int64
	firstEdge int
	head      region.Index
	name      stringID
	nodeType  nodeType
	// isPart is set if the owner of the head has its edges.
	isPart bool
}

type edge struct {
	to       nodeID
	name     stringID // but the index for an elementEdge
	edgeType edgeType
}

// groupHeads stand for the heads of groups. No space has this prefix.
const groupHeads region.Index = 0b01 << 26

// A Graph refers to nothing in its VM.
type Graph struct {
	nodes []node
	edges []edge
	// late has the edges that were found after those of their node.
	late    map[nodeID][]edge
	strings []string
	// byHead has the node of each head, by its prefix and position, or 0.
	byHead [4][]nodeID
	// copies has the head of the copy of each ROM object that has been written.
	copies map[Value]region.Index
	// origins are where a chain may begin, but for the nodes that are held by the host.
	origins []origin
	held    []nodeID
}

type origin struct {
	node nodeID
	name string
}

// earlyEdges returns the edges of a node that are not late.
func (g *Graph) earlyEdges(n nodeID) []edge {
	end := len(g.edges)
	if int(n)+1 < len(g.nodes) {
		end = g.nodes[n+1].firstEdge
	}
	return g.edges[g.nodes[n].firstEdge:end]
}

func (g *Graph) edgesOf(n nodeID) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for _, edges := range [...][]edge{g.earlyEdges(n), g.late[n]} {
			for _, e := range edges {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// headOf returns the head that has the present state of a reference.
func (g *Graph) headOf(v Value) region.Index {
	if v.Space() != models.RAM {
		if copied, found := g.copies[v]; found {
			return copied
		}
	}
	return region.IndexOf(v)
}

func (g *Graph) nodeAt(i region.Index) *nodeID { return &g.byHead[i>>26][i&region.PositionMask] }
