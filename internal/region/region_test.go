package region

import (
	"testing"

	"github.com/headroom/headroom/internal/bittree"
	"github.com/headroom/headroom/models"
)

func TestBitmapsFitTheirAllowance(t *testing.T) {
	for n := Index(0); n <= bittree.MaxCapacity; n += 1 + n>>14 {
		need := (Size(n)*6+Align-1)&^(Align-1) + 8*Size(bittree.Words(uint32(n))) + Size(n+63)/64*8
		if need > TableSize[models.Small](n) {
			t.Fatalf("%d heads need %d bytes, and have %d", n, need, TableSize[models.Small](n))
		}
	}
}

func TestState(t *testing.T) {
	t.Run("small", testState[models.Small])
	t.Run("large", testState[models.Large])
}

func testState[M models.Model](t *testing.T) {
	for budget := Size(MinBudget); budget <= MaxBudget[M](); budget += (Align + budget/100) &^ (Align - 1) {
		var r Region[M]
		r.Init(budget)
		if _, size := r.listsLayout(); size+8 > r.state {
			t.Fatalf("budget %d: lists of %d bytes leave no spill entry in %d", budget, size, r.state)
		}
		for g := Grains(2); g < 3000; g++ {
			if step := r.ClassOf(g) - r.ClassOf(g-1); step > 1 {
				t.Fatalf("budget %d: the class of %d grains is %d past the one before", budget, g, step)
			}
		}
	}
	var r Region[M]
	r.Init(MaxBudget[M]())
	if room := r.Room(r.Budget, Index(models.LimitsOf[M]().MaxHeads)); room != MaxGrains[M]() {
		t.Errorf("the largest budget has room for %d grains of %d", room, MaxGrains[M]())
	}
}

func TestPrefixesSurvivePacking(t *testing.T) {
	for i, packed := range map[Index]models.Small{5: 5, 32767: 0x7fff, UserROM | 5: 0x8005, EngineROM | 16383: 0xffff} {
		if Pack[models.Small](i) != packed || Unpack(packed) != i || Unpack(Pack[models.Large](i)) != i {
			t.Errorf("%#x packs as %#x and %#x", i, Pack[models.Small](i), Pack[models.Large](i))
		}
	}
	for i, space := range map[Index]models.Space{1<<25 - 1: models.RAM, UserROM: models.UserROM, EngineROM | 9: models.EngineROM} {
		if got := Ref(models.TypeObject, i).Space(); got != space {
			t.Errorf("%#x is in %v, want %v", i, got, space)
		}
	}
}
