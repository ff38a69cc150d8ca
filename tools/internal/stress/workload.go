package stress

import (
	"math/bits"
	"math/rand/v2"
)

// A Workload is a way of choosing steps.
type Workload struct {
	Name string
	// weights are relative. An operation with none is never chosen.
	weights [OpCount]uint16
	// roots is how many references the program holds at high tide.
	roots int
	// share is the longest block, as a fraction of the budget. Lengths are spread evenly over its powers of two.
	share int
	// atBrink has no tide: the program lets go only when it is refused, and then of little.
	atBrink bool
	// adjust, if set, has the last word on each step.
	adjust func(*generator, *Step)
}

// Workloads returns all workloads.
func Workloads() []Workload {
	return []Workload{{
		Name: "mixed", roots: 1500, share: 64,
		weights: [OpCount]uint16{
			OpAlloc: 600, OpAllocUninit: 400, OpAllocSlots: 300, OpAllocBlock: 300, OpAllocHead: 150, OpAllocHeadSlots: 150,
			OpResize: 300, OpResizeSlots: 150, OpWrite: 200, OpRetain: 150, OpRelease: 1200, OpCrowd: 4,
			OpSetSlot: 800, OpLoad: 150, OpRing: 40, OpPush: 250, OpPop: 100, OpSetStackSlot: 60, OpTruncateStack: 10,
			OpAllocWeak: 80, OpAllocWeakMap: 20, OpWeakMapSet: 120, OpWeakMapDelete: 30, OpChain: 10,
			OpPin: 15, OpUnpin: 20, OpCollect: 4, OpCompact: 4, OpCheck: 1, OpForkAside: 1, OpFork: 1,
		},
	}, {
		Name: "fragmentation", roots: 3000, share: 256, adjust: (*generator).alternateSizes,
		weights: [OpCount]uint16{
			OpAlloc: 1500, OpAllocUninit: 1500, OpAllocHead: 100, OpResize: 200, OpRelease: 1500,
			OpPin: 10, OpUnpin: 12, OpCompact: 1,
		},
	}, {
		Name: "growth", roots: 48, share: 64, adjust: (*generator).mostlyGrow,
		weights: [OpCount]uint16{
			OpAlloc: 120, OpAllocBlock: 80, OpResize: 1200, OpResizeSlots: 400, OpSetSlot: 150, OpRelease: 40,
			OpPush: 400, OpPop: 40, OpTruncateStack: 2, OpCollect: 1, OpCompact: 2, OpFork: 1,
		},
	}, {
		Name: "cycles", roots: 600, share: 1024,
		weights: [OpCount]uint16{
			OpAllocSlots: 300, OpAllocBlock: 300, OpAllocHeadSlots: 150, OpAlloc: 100, OpRing: 400, OpSetSlot: 1500,
			OpLoad: 150, OpResizeSlots: 80, OpRetain: 50, OpRelease: 600, OpCrowd: 4, OpCollect: 1, OpCompact: 1,
		},
	}, {
		Name: "weak", roots: 300, share: 1024,
		weights: [OpCount]uint16{
			OpAlloc: 200, OpAllocBlock: 300, OpAllocHead: 50, OpAllocHeadSlots: 100, OpSetSlot: 400, OpLoad: 300, OpRelease: 700,
			OpAllocWeak: 400, OpAllocWeakMap: 60, OpWeakMapSet: 900, OpWeakMapDelete: 150, OpChain: 120,
			OpPush: 40, OpTruncateStack: 10, OpCrowd: 2, OpCollect: 12, OpCompact: 2, OpFork: 1,
		},
	}, {
		Name: "brink", share: 64, atBrink: true, adjust: (*generator).spareTheRest,
		weights: [OpCount]uint16{
			OpAlloc: 700, OpAllocUninit: 500, OpAllocSlots: 100, OpAllocBlock: 150, OpAllocHead: 100, OpAllocRest: 200,
			OpResize: 400, OpResizeSlots: 100, OpResizeRest: 200, OpSetSlot: 150, OpRing: 20, OpRelease: 200,
			OpPush: 60, OpTruncateStack: 10, OpAllocWeak: 20, OpAllocWeakMap: 5, OpWeakMapSet: 30, OpForkAside: 1,
		},
	}, {
		Name: "steps", roots: 60, share: 256,
		weights: [OpCount]uint16{
			OpAlloc: 150, OpAllocUninit: 50, OpAllocSlots: 400, OpAllocBlock: 300, OpAllocHead: 30, OpAllocHeadSlots: 100, OpAllocRest: 1,
			OpResize: 60, OpResizeSlots: 100, OpRetain: 50, OpRelease: 1000, OpCrowd: 1, OpSetSlot: 2000, OpLoad: 600, OpRing: 80,
			OpPush: 300, OpPop: 250, OpSetStackSlot: 60, OpTruncateStack: 4,
			OpAllocWeak: 150, OpAllocWeakMap: 15, OpWeakMapSet: 500, OpWeakMapDelete: 60, OpChain: 20,
			OpPin: 15, OpUnpin: 20, OpCollect: 1, OpCompact: 6, OpCheck: 4, OpForkAside: 3, OpFork: 3,
			OpStep: 200, OpStepAlways: 20, OpStone: 40, OpSnapshot: 4,
		},
	}}
}

const (
	// A tide rises for this many steps for each root, and then falls to a tenth.
	stepsPerRoot = 6
	// One size in oddSizes is negative or far too long.
	oddSizes = 1000
	// Programs have few slots to a block: fewer than 1<<slotBits, and then one draw in 64 is longer.
	slotBits = 3
)

// generator draws the steps of a workload. It uses integers alone, so that a
// seed gives the same numbers on every platform.
type generator struct {
	Workload
	machine *Machine
	random  *rand.Rand
	deck    []Op // each operation as often as its weight
	room    int
	steps   int
	// owed is the number of releases that come before anything else.
	owed     int
	refusals int64
}

func newGenerator(w Workload, m *Machine, seed uint64, backing Backing) *generator {
	g := &generator{Workload: w, machine: m, random: rand.New(rand.NewPCG(seed, uint64(backing)))}
	g.room = int(m.rest(0))
	for op := range OpCount {
		card := op
		if op == OpFork && backing == Buffer {
			card = OpForkAside // A fork would leave the buffer for good.
		}
		for range w.weights[op] {
			g.deck = append(g.deck, card)
		}
	}
	return g
}

func (g *generator) below(n int) int { return int(g.random.Uint32N(uint32(n))) }

// length returns a length of at most limit, with each power of two as likely as the next.
func (g *generator) length(limit int) int32 {
	return int32(g.below(min(limit+1, 2<<g.below(bits.Len(uint(limit))))))
}

func (g *generator) next() Step {
	s := Step{Op: g.deck[g.below(len(g.deck))], X: g.random.Uint32(), Y: g.random.Uint32(), Variant: g.random.Uint32()}
	longest := max(g.room/g.share, 24)
	s.Bytes, s.Slots = g.length(longest), g.length(1<<slotBits)
	if g.below(64) == 0 {
		s.Slots = g.length(min(longest/valueSize, 256))
	}
	if g.adjust != nil {
		g.adjust(g, &s)
	}
	if g.below(oddSizes) == 0 && g.machine.empty.Budget <= maxRoom {
		odd := [...]int32{-1, -1 << 30, 1 << 28}[g.below(3)]
		s.Bytes, s.Slots = odd, odd
	}
	if g.mustRelease() {
		s.Op = OpRelease
		if len(g.machine.roots) == 0 {
			s.Op, g.owed = [...]Op{OpTruncateStack, OpCollect}[g.below(2)], 0
		}
	}
	return s
}

// mustRelease keeps a program from staying stuck at a full memory, and makes its tides.
func (g *generator) mustRelease() bool {
	m := g.machine
	g.steps++
	refused := m.tally.Refusals > g.refusals || m.oracle.blocks > maxRoom
	g.refusals = m.tally.Refusals
	switch {
	case g.owed > 0:
	case g.atBrink:
		if refused {
			g.owed = g.below(4)
		}
	case g.steps%(stepsPerRoot*g.roots) == 0:
		g.owed = len(m.roots) * 9 / 10
	case refused:
		g.owed = 1 + g.below(1+len(m.roots)/4)
	case len(m.roots) > g.roots:
		g.owed = 1
	}
	if g.owed == 0 {
		return false
	}
	g.owed--
	return true
}

// alternateSizes leaves the heap full of short holes, and then asks for blocks that fit none.
func (g *generator) alternateSizes(s *Step) {
	const phase = 1000
	if g.steps/phase%2 == 1 {
		longest := max(g.room/g.share, 24)
		s.Bytes = int32(longest + g.below(longest))
	}
}

// mostlyGrow makes seven resizes in eight add to the block.
func (g *generator) mostlyGrow(s *Step) {
	if s.Op == OpResize || s.Op == OpResizeSlots {
		s.Variant = uint32(min(1, g.below(8)))
	}
}

// spareTheRest keeps one block from taking most of the budget, which would leave little to move.
func (g *generator) spareTheRest(s *Step) {
	if (s.Op == OpAllocRest || s.Op == OpResizeRest) && g.machine.rest(0) > size(max(g.room/g.share, 64)) {
		s.Op = OpAlloc
	}
}
