package retain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Root is why the first value of a chain is alive.
type Root uint8

// The roots, which package headroom describes.
const (
	Nothing Root = iota
	Program
	Stack
	ROM
	StuckCount
	StoneCycle
)

func (r Root) String() string {
	names := [...]string{"nothing", "the program", "the global stack", "ROM", "a stuck count", "a cycle of stone"}
	if int(r) >= len(names) {
		return fmt.Sprintf("root %d", uint8(r))
	}
	return names[r]
}

// Step is a value of a chain, and how the one before it holds it.
type Step struct {
	Value    region.Value
	Slot     int
	Map, Key region.Value
}

// node is how a head was first reached. Its root is Nothing if it was not.
type node struct {
	root   Root
	holder region.Index // 0 for the first of a chain
	edge   edge
}

// Forest has the shortest chain to every value of a memory.
type Forest struct {
	graph
	nodes []node
	// queue has the heads that are reached, nearest first, and scanned those
	// that have had their turn.
	queue   []region.Index
	scanned []bool
}

// Search searches breadth first from all that is held from outside, and then
// from what only cannot be freed.
func Search[M models.Model](r *region.Region[M]) *Forest {
	f := &Forest{graph: newGraph(r), nodes: make([]node, r.High), scanned: make([]bool, r.High)}
	var stuck []region.Index
	for i, inner := range Inner(r) {
		switch count, exact := r.Count(region.Index(i)); {
		case f.values[i] == models.Undefined:
		case !exact:
			stuck = append(stuck, region.Index(i))
		case count > inner:
			f.start(Program, region.Index(i), NoSlot)
		}
	}
	Links(r, region.StackHead, func(to region.Index, slot int) { f.start(Stack, to, slot) })
	// The copy of a ROM value goes by that value's name, and lasts as long.
	for _, e := range entries(r, region.ShadowsHead) {
		if shadow := region.Target(e.Value); shadow != 0 {
			f.values[shadow] = e.Key
			f.start(ROM, shadow, NoSlot)
		}
	}
	f.spread()
	for _, i := range stuck {
		f.start(StuckCount, i, NoSlot)
	}
	f.spread()
	for _, i := range f.stoneInCycles() {
		f.start(StoneCycle, i, NoSlot)
	}
	f.spread()
	return f
}

func (f *Forest) start(root Root, i region.Index, slot int) {
	f.reach(node{root: root, edge: edge{to: i, slot: int32(slot)}})
}

func (f *Forest) reach(n node) {
	if i := n.edge.to; f.nodes[i].root == Nothing {
		f.nodes[i] = n
		f.queue = append(f.queue, i)
	}
}

// holds reports whether an edge keeps its target alive. Of the two edges of a
// weak map's entry, that is the one whose turn comes later, so that no chain
// explains a key by its own value.
func (f *Forest) holds(e edge) bool {
	partner := region.Target(e.partner)
	return partner == 0 || f.scanned[partner]
}

func (f *Forest) spread() {
	for ; len(f.queue) > 0; f.queue = f.queue[1:] {
		i := f.queue[0]
		f.scanned[i] = true
		for _, e := range f.edges[i] {
			if f.holds(e) {
				f.reach(node{f.nodes[i].root, i, e})
			}
		}
	}
}

// Chain returns the steps from a root to the live value v.
func (f *Forest) Chain(v region.Value) (Root, []Step) {
	i := region.Target(v)
	switch {
	case i == 0:
		return ROM, []Step{{Value: v, Slot: NoSlot}}
	case f.nodes[i].root == Nothing:
		return Nothing, nil
	}
	var steps []Step
	for at := i; at != 0; at = f.nodes[at].holder {
		n := f.nodes[at]
		step := Step{Value: f.values[at], Slot: int(n.edge.slot)}
		if n.edge.fromKey {
			step.Map, step.Key = n.edge.partner, f.values[n.holder]
		} else if n.edge.partner != models.Undefined {
			step.Map, step.Key = f.values[n.holder], n.edge.partner
		}
		steps = append(steps, step)
	}
	slices.Reverse(steps)
	return f.nodes[i].root, steps
}

// longestShown is the most steps that Describe spells out.
const longestShown = 20

// Describe returns a chain as one line.
func Describe(root Root, steps []Step) string {
	if len(steps) == 0 {
		return "nothing holds it: a collection will free it"
	}
	var text strings.Builder
	text.WriteString(root.String())
	for n := 0; n < len(steps); n++ {
		if skipped := len(steps) - longestShown; n == longestShown/2 && skipped > 1 {
			fmt.Fprintf(&text, " -> (%d steps)", skipped)
			n += skipped
		}
		switch step := steps[n]; {
		case step.Map != models.Undefined:
			fmt.Fprintf(&text, " -> entry of %v in the weak map %v: %v", step.Key, step.Map, step.Value)
		case step.Slot != NoSlot:
			fmt.Fprintf(&text, " -> slot %d: %v", step.Slot, step.Value)
		default:
			fmt.Fprintf(&text, " -> %v", step.Value)
		}
	}
	return text.String()
}
