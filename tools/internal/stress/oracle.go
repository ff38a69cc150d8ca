package stress

import (
	"slices"

	"github.com/headroom/headroom/models"
)

type kind uint8

const (
	block kind = iota
	headOnly
	weakRef
	weakMap
)

// A node is the oracle's record of one allocation.
type node struct {
	value Value
	kind  kind
	bytes []byte
	// slots is all that the node counts: a weak reference has its target here,
	// and a weak map its keys and values in turn.
	slots      []Value
	destructor bool
	stone      bool
	// dying is set once the memory has found it to be garbage. It is then left to the memory to free.
	dying bool

	count int // all references
	held  int // those from outside the graph: the program's and the stack's

	pinned  bool
	address *byte // of the first byte, while pinned

	mostEntries int // of a weak map, which bounds its table

	marked  bool
	waiting []Value // while marking: weak map values that are reached if this key is
}

func (n *node) hasSlots() bool     { return n.isChangeable() && len(n.slots) > 0 }
func (n *node) isChangeable() bool { return n.kind <= headOnly && !n.stone }
func (n *node) isBlock() bool      { return n.kind == block && !n.stone }
func (n *node) isMap() bool        { return n.kind == weakMap }

// find returns the position in slots of a weak map's key, or -1.
func (n *node) find(key Value) int {
	for i := 0; i < len(n.slots); i += 2 {
		if n.slots[i] == key {
			return i
		}
	}
	return -1
}

// oracle is the object graph as it must be. It never looks at a memory.
type oracle struct {
	ledger
	// nodes is indexed by head. It ends at the highest live one.
	nodes []*node
	live  int
	pins  int
	stack []Value
	// due is the dead whose destructors must have run when the present call returns.
	due []*node
	// mayHaveGarbage is set by the only way to make any: losing a reference, but not the last.
	mayHaveGarbage bool
	work           []*node
}

func newOracle(limits models.Limits) oracle {
	return oracle{ledger: ledger{limits: limits}, nodes: make([]*node, reservedHeads)}
}

// at returns the live node of v, or nil for a constant.
func (o *oracle) at(v Value) *node {
	if !v.IsRef() || int(v.Uint()) >= len(o.nodes) {
		return nil
	}
	return o.nodes[v.Uint()]
}

// each yields the live nodes, which may be removed meanwhile.
func (o *oracle) each(yield func(*node) bool) {
	for _, n := range o.nodes {
		if n != nil && !yield(n) {
			return
		}
	}
}

// headsWithOneMore is the length of the table after an allocation, which takes a free head if there is one.
func (o *oracle) headsWithOneMore() int { return max(len(o.nodes), reservedHeads+o.live+1) }

// add records an allocation that the program holds once.
func (o *oracle) add(n *node) {
	i := int(n.value.Uint())
	switch {
	case !n.value.IsRef() || i < reservedHeads:
		violate("an allocation returned %v", n.value)
	case o.at(n.value) != nil:
		violate("an allocation returned %v, which must still be alive", n.value)
	}
	o.nodes = append(o.nodes, make([]*node, max(0, i+1-len(o.nodes)))...)
	o.nodes[i], n.count, n.held = n, 1, 1
	o.live++
	o.charge(n, +1)
}

func (o *oracle) remove(n *node) {
	o.nodes[n.value.Uint()] = nil
	for len(o.nodes) > reservedHeads && o.nodes[len(o.nodes)-1] == nil {
		o.nodes = o.nodes[:len(o.nodes)-1]
	}
	o.live--
	o.charge(n, -1)
	if n.pinned {
		o.pins--
	}
	if n.destructor {
		o.due = append(o.due, n)
	}
}

// link counts a reference from within the graph.
func (o *oracle) link(v Value) {
	if n := o.at(v); n != nil {
		n.count++
	}
}

// unlink undoes link for each value, and frees all that loses its last reference.
func (o *oracle) unlink(values ...Value) {
	for {
		for _, v := range values {
			n := o.at(v)
			if n == nil || n.dying {
				continue
			}
			if n.count--; n.count == 0 {
				o.work = append(o.work, n)
			} else {
				o.mayHaveGarbage = true
			}
		}
		n := o.nextWork()
		if n == nil {
			return
		}
		o.remove(n)
		values = n.slots
	}
}

func (o *oracle) nextWork() (n *node) {
	if last := len(o.work) - 1; last >= 0 {
		n, o.work = o.work[last], o.work[:last]
	}
	return n
}

// hold counts a reference from outside the graph.
func (o *oracle) hold(v Value) {
	if n := o.at(v); n != nil {
		n.held++
		n.count++
	}
}

// letGo undoes hold.
func (o *oracle) letGo(v Value) {
	if n := o.at(v); n != nil {
		n.held--
		o.unlink(v)
	}
}

func (o *oracle) store(slot *Value, v Value) {
	old := *slot
	o.link(v)
	*slot = v
	o.unlink(old)
}

// collect leaves exactly what is reachable, and the cycles of stone with all that they hold.
func (o *oracle) collect() {
	for o.mayHaveGarbage {
		o.mayHaveGarbage = false
		o.mark(true)
		for n := range o.each {
			if !n.marked {
				o.remove(n)
				o.mayHaveGarbage = o.mayHaveGarbage || n.stone
			}
		}
		for n := range o.each {
			o.clearDead(n)
		}
		o.recount()
	}
}

// recount makes the counts anew, and clears the marks.
func (o *oracle) recount() {
	for n := range o.each {
		n.marked, n.waiting, n.count = false, nil, n.held
	}
	for n := range o.each {
		for _, v := range n.slots {
			o.link(v)
		}
	}
}

// mark marks what the program can reach and, with fromStone, what any stone can.
func (o *oracle) mark(fromStone bool) {
	for n := range o.each {
		if n.held > 0 {
			o.reach(n.value)
		}
		if n.stone && fromStone {
			o.reach(n.slots...)
		}
	}
	for n := o.nextWork(); n != nil; n = o.nextWork() {
		o.reach(n.waiting...)
		switch n.kind {
		case block, headOnly:
			o.reach(n.slots...)
		case weakMap:
			for entry := range slices.Chunk(n.slots, 2) {
				if key := o.at(entry[0]); key.marked {
					o.reach(entry[1])
				} else {
					key.waiting = append(key.waiting, entry[1])
				}
			}
		}
	}
}

func (o *oracle) reach(values ...Value) {
	for _, v := range values {
		if n := o.at(v); n != nil && !n.marked {
			n.marked = true
			o.work = append(o.work, n)
		}
	}
}

// clearDead takes from a survivor its weak references to what was just removed.
func (o *oracle) clearDead(n *node) {
	switch n.kind {
	case weakRef:
		if o.at(n.slots[0]) == nil {
			n.slots[0] = models.Undefined
		}
	case weakMap:
		kept := n.slots[:0]
		for entry := range slices.Chunk(n.slots, 2) {
			if o.at(entry[0]) != nil {
				kept = append(kept, entry...)
			}
		}
		n.slots = kept
	}
}
