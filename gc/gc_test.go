package gc_test

import (
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// A graph is a memory in which only the test collects: nothing is suspect while it allocates.
type graph struct {
	*core.Memory[models.Large]
	r *region.Region[models.Large]
	t *testing.T
}

func newGraph(t *testing.T) graph {
	m, err := core.New[models.Large](0, make([]byte, 8<<20), core.Images{})
	if err != nil {
		t.Fatal(err)
	}
	return graph{m, m.Region(), t}
}

func (g graph) alloc(kind region.Kind, slots int) region.Index {
	g.r.Suspect = false
	i, err := g.AllocMixed(kind, slots, 0)
	if err != nil {
		g.t.Fatal(err)
	}
	return i
}

func (g graph) node(slots int) region.Index { return g.alloc(region.Slots, slots) }

// give moves the test's reference to a head into a slot.
func (g graph) give(holder region.Index, slot int, i region.Index) {
	g.SetSlot(holder, slot, g.Ref(i))
	gc.Release(g.r, i)
}

// ring returns one of n heads that each hold the next.
func (g graph) ring(n int) region.Index {
	first := g.node(2)
	last := first
	for range n - 1 {
		next := g.node(2)
		g.give(last, 0, next)
		last = next
	}
	g.SetSlot(last, 0, g.Ref(first))
	return first
}

func (g graph) wantLive(n int) {
	g.t.Helper()
	if err := g.Check(); err != nil || g.Live() != n {
		g.t.Fatalf("%d heads are alive, want %d: %v", g.Live(), n, err)
	}
}

func (g graph) begin(entries int64) {
	plan := gc.PlanFor(g.r, entries)
	gc.Begin(g.r, plan, blocks.TakeSide(g.r, plan.Size()))
}

// stepUntil takes steps of some work up to a phase, and returns how many.
func (g graph) stepUntil(phase region.Phase, work gc.Work) (steps int) {
	for ; g.r.Pass.Phase != phase; steps++ {
		gc.Step(g.r, work)
		gc.Drain(g.r, gc.Unlimited)
	}
	return steps
}

// The whole collectors must agree.
var collectors = map[string]func(graph){
	"blocking": func(g graph) { gc.Collect(g.r) },
	"in steps": func(g graph) {
		g.begin(10_000)
		g.stepUntil(region.Idle, 50)
	},
}

func withEach(t *testing.T, test func(g graph, collect func())) {
	for name, collect := range collectors {
		t.Run(name, func(t *testing.T) {
			g := newGraph(t)
			test(g, func() { collect(g) })
		})
	}
}

func TestOnlyWhatIsHeldFromOutsideSurvives(t *testing.T) {
	withEach(t, func(g graph, collect func()) {
		kept, dropped := g.ring(1000), g.ring(700)
		g.SetSlot(dropped, 1, g.Ref(kept))
		gc.Release(g.r, dropped)
		collect()
		g.wantLive(1000)
		gc.Release(g.r, kept)
		collect()
		g.wantLive(0)
	})
}

// A tally has 8 bits. The references from outside are as many as it can lose.
func TestAHubIsCountedPastItsTally(t *testing.T) {
	withEach(t, func(g graph, collect func()) {
		const spokes = 1000
		hub := g.node(spokes)
		for n := range spokes {
			spoke := g.node(1)
			g.SetSlot(spoke, 0, g.Ref(hub))
			g.give(hub, n, spoke)
		}
		for range 255 {
			g.r.Retain(hub)
		}
		collect()
		g.wantLive(1 + spokes)
		for range 256 {
			gc.Release(g.r, hub)
		}
		collect()
		g.wantLive(0)
	})
}

// chain returns a weak map and a key whose value is the next key, and so on. Each value holds its key too.
func (g graph) chain(n int) (table, first region.Index) {
	table, first = g.alloc(region.WeakMap, 0), g.node(1)
	for key := first; n > 0; n-- {
		value := g.node(1)
		if err := g.MapSet(table, g.Ref(key), g.Ref(value)); err != nil {
			g.t.Fatal(err)
		}
		g.SetSlot(value, 0, g.Ref(key))
		gc.Release(g.r, value)
		key = value
	}
	return table, first
}

func TestAChainOfEphemeronsFollowsItsFirstKey(t *testing.T) {
	withEach(t, func(g graph, collect func()) {
		table, first := g.chain(500)
		collect()
		g.wantLive(502)
		gc.Release(g.r, first)
		collect()
		if g.wantLive(1); g.MapLen(table) != 0 {
			t.Errorf("%d entries are left", g.MapLen(table))
		}
	})
}

func TestOneEphemeronTooManyIsKept(t *testing.T) {
	g := newGraph(t)
	table, first := g.chain(11)
	gc.Release(g.r, first)
	g.begin(10)
	g.stepUntil(region.Idle, 50)
	if g.wantLive(13); g.MapLen(table) != 11 {
		t.Errorf("%d entries are left, want all", g.MapLen(table))
	}
}

func TestAStepIsBoundedInALongBlock(t *testing.T) {
	const slots, work = 300_000, 1000
	g := newGraph(t)
	long := g.node(slots)
	g.SetSlot(long, slots-1, g.Ref(long))
	g.begin(0)
	g.stepUntil(region.Tallying, gc.Unlimited)
	tallying, marking := g.stepUntil(region.Rooting, work), g.stepUntil(region.Idle, work)
	gc.Release(g.r, long)
	g.begin(0)
	g.stepUntil(region.Sweeping, gc.Unlimited)
	if sweeping := g.stepUntil(region.Idle, work); min(tallying, marking, sweeping) < slots/work*9/10 {
		t.Errorf("tallying took %d steps, marking %d and sweeping %d, want about %d each", tallying, marking, sweeping, slots/work)
	}
	g.wantLive(0)
}

// The values of a long block turn by one place between any two steps, in either direction.
func TestValuesThatMoveWithinABlockAreKept(t *testing.T) {
	const slots = 600
	g, random := newGraph(t), rand.New(rand.NewPCG(3, 4))
	long := g.node(slots)
	for n := range slots {
		g.give(long, n, g.ring(1))
	}
	for _, from := range []region.Phase{region.Tallying, region.Marking} {
		g.begin(0)
		for g.stepUntil(from, 40); g.r.Pass.Phase != region.Idle; gc.Step(g.r, 40) {
			values, _ := g.Parts(long)
			g.Rearrange(long, 1)
			for n := random.IntN(2); n+1 < slots; n += 2 {
				values[n], values[n+1] = values[n+1], values[n]
			}
		}
		g.wantLive(1 + slots)
	}
}

func TestYoungCollectionLeavesTheOld(t *testing.T) {
	g := newGraph(t)
	old, oldGarbage, lastHeldByYoung := g.ring(100), g.ring(100), g.node(1)
	gc.CollectYoung(g.r, nil, gc.Unlimited)
	gc.Release(g.r, oldGarbage)
	g.give(old, 1, g.ring(10))
	young := g.ring(20)
	g.give(young, 1, lastHeldByYoung)
	gc.Release(g.r, young)
	if dead, _ := gc.CollectYoung(g.r, nil, gc.Unlimited); dead != 20 {
		t.Errorf("%d young heads died, want 20", dead)
	}
	gc.Drain(g.r, gc.Unlimited)
	g.wantLive(210)
}

// searches is a table that has every head, and counts how often it is asked.
type searches int

func (s *searches) IsAtom(region.Index) bool { *s++; return true }
func (*searches) Unintern(region.Index)      {}

func TestYoungCollectionPaysForAtoms(t *testing.T) {
	const atoms, work = 3000, 1200
	g := newGraph(t)
	for range atoms {
		i, err := g.Alloc(region.Bits, 8)
		if err != nil {
			t.Fatal(err)
		}
		g.r.Retain(i) // for the table
		g.r.AddYoung(i)
		g.MarkWeak(g.Ref(i))
	}
	var asked searches
	if gc.CollectYoung(g.r, &asked, work); asked == 0 || asked > work/4 {
		t.Errorf("work of %d has searched for %d atoms", work, asked)
	}
}

func TestDrainIsSliced(t *testing.T) {
	const slots, work = 20_000, 500
	g := newGraph(t)
	long := g.node(slots)
	for n := range slots {
		g.give(long, n, g.node(1))
	}
	g.r.Deferrable = true
	for gc.Release(g.r, long); gc.HasDead(g.r); {
		before := g.Live()
		if gc.Drain(g.r, work); before-g.Live() > work {
			t.Fatalf("a slice of %d freed %d heads", work, before-g.Live())
		}
	}
	g.wantLive(0)
}
