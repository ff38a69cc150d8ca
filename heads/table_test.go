package heads

import (
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// newTable returns a region of dirty bytes with a table of n heads, of which the reserved ones are taken.
func newTable(n region.Index) *region.Region[models.Large] {
	const budget = 4 << 20
	r, bytes := new(region.Region[models.Large]), make([]byte, budget)
	region.Poison(bytes)
	r.Init(budget)
	r.Attach(bytes, budget)
	r.Format()
	Resize(r, n)
	for range region.Reserved {
		take(r)
	}
	return r
}

func take(r *region.Region[models.Large]) region.Index {
	i := Take(r)
	r.Heads[i].SetOnly(region.NativeHead)
	return i
}

func mustCheck(t *testing.T, r *region.Region[models.Large]) {
	t.Helper()
	if err := Check(r); err != nil {
		t.Fatal(err)
	}
}

func TestTakeIsLowestFirstAndHighFollows(t *testing.T) {
	r := newTable(5000)
	for r.Live < 5000 {
		take(r)
	}
	for i := region.Index(100); i < 4999; i++ {
		Free(r, i)
	}
	Free(r, 7)
	if first, second := take(r), take(r); first != 7 || second != 100 || r.High != 5000 {
		t.Errorf("took %d and %d below %d, want 7 and 100 below 5000", first, second, r.High)
	}
	if Free(r, 4999); r.High != 101 {
		t.Errorf("High is %d, want 101", r.High)
	}
	mustCheck(t, r)
}

// The lengths cross each depth of the trees, by steps both shorter and longer than the bitmaps.
func TestResizeKeepsAllThreeBitmaps(t *testing.T) {
	r, random := newTable(8), rand.New(rand.NewPCG(1, 2))
	working, young := map[region.Index]bool{}, map[region.Index]bool{}
	for _, n := range []region.Index{31, 33, 1024, 1025, 1030, 40_000, 40_001, 140_000, 139_999, 70_000, 70_100, 1000, 20} {
		for r.High > n {
			i := r.High - 1
			Free(r, i)
		}
		Resize(r, n)
		for i := range working {
			working[i], young[i] = working[i] && i < n, young[i] && i < n
		}
		for i := range n {
			if r.WorkList.Has(uint32(i)) != working[i] || r.IsYoung(i) != young[i] {
				t.Fatalf("at a length of %d, head %d has changed sets", n, i)
			}
		}
		mustCheck(t, r)
		for !r.FreeHeads.Empty() {
			if i := take(r); random.IntN(50) == 0 {
				r.WorkList.Add(uint32(i))
				r.AddYoung(i)
				working[i], young[i] = true, true
			}
		}
		Free(r, region.Reserved+region.Index(random.IntN(10)))
	}
}

func TestVacantHeadsAreNotTaken(t *testing.T) {
	r := newTable(4000)
	for r.Live < 4000 {
		take(r)
	}
	for i := region.Index(50); i < 3999; i++ {
		Free(r, i)
	}
	from, to := NextRun(r, 0)
	if from != 64 || to != 3968 {
		t.Fatalf("the run is from %d to %d, want 64 to 3968", from, to)
	}
	Vacate(r, from, to)
	for !r.FreeHeads.Empty() {
		if i := take(r); i >= from && i < to {
			t.Fatalf("took the vacant head %d", i)
		}
	}
	for i := to; i < 4000; i++ {
		Free(r, i)
	}
	mustCheck(t, r)
	if Reoccupy(r); r.High != from || take(r) != from {
		t.Errorf("High is %d after the run is free again, want %d", r.High, from)
	}
	mustCheck(t, r)
}

func TestCheckFindsDamage(t *testing.T) {
	for name, damage := range map[string]func(*region.Region[models.Large]){
		"unused but taken": func(r *region.Region[models.Large]) { r.Heads[2].SetUnused() },
		"live but free":    func(r *region.Region[models.Large]) { r.Heads[20].SetOnly(region.NativeHead) },
		"no count":         func(r *region.Region[models.Large]) { r.Heads[2].SetUncounted(region.NativeHead) },
		"wrong High":       func(r *region.Region[models.Large]) { r.High++ },
	} {
		r := newTable(32)
		if damage(r); Check(r) == nil {
			t.Errorf("%s: not found", name)
		}
	}
}
