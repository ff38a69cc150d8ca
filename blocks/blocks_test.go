package blocks

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// A heap is a region whose blocks are each filled with the low byte of their head's index.
type heap struct {
	*region.Region[models.Large]
	t *testing.T
}

func newHeap(t *testing.T, budget region.Size, length region.Index) heap {
	r := new(region.Region[models.Large])
	r.Init(budget)
	r.Attach(make([]byte, budget), budget)
	r.Format()
	heads.Resize(r, length)
	for range region.Reserved {
		r.Heads[heads.Take(r)].SetOnly(region.NativeHead)
	}
	return heap{r, t}
}

// alloc returns a head with a block of g grains, or 0 if a block would have to move.
func (h heap) alloc(g region.Grains) region.Index {
	at := Take(h.Region, g)
	if at == 0 {
		return 0
	}
	i := heads.Take(h.Region)
	h.Heads[i].SetOnly(region.Bits)
	h.Heads[i].First = models.Large(at)
	*h.Header(at) = region.Header[models.Large]{Owner: models.Large(i), Len: models.Large(8 * (g - 1))}
	h.fill(i)
	return i
}

func (h heap) fill(i region.Index) {
	block := h.Block(&h.Heads[i])
	copy(block, bytes.Repeat([]byte{byte(i)}, len(block)))
}

func (h heap) free(i region.Index) {
	at := region.Offset(h.Heads[i].First)
	Free(h.Region, at, h.Header(at).Grains())
	heads.Free(h.Region, i)
}

// riddle fills the heap with blocks of 2 to 9 grains, and frees those that a test picks.
func (h heap) riddle(frees func(region.Index) bool) {
	for random := rand.New(rand.NewPCG(1, 1)); h.alloc(2+region.Grains(random.IntN(8))) != 0; {
		continue
	}
	for i, high := region.Reserved, h.High; i < high; i++ {
		if frees(i) {
			h.free(i)
		}
	}
}

// check returns the offset of each head's block.
func (h heap) check() (offsets []models.Large) {
	h.t.Helper()
	if err := Check(h.Region); err != nil {
		h.t.Fatal(err)
	}
	for i := range h.Heads {
		head := &h.Heads[i]
		if offsets = append(offsets, head.First); head.Kind() == region.Bits && bytes.Count(h.Block(head), []byte{byte(i)}) != len(h.Block(head)) {
			h.t.Fatalf("the block of head %d has changed", i)
		}
	}
	return offsets
}

// moved returns how many blocks f moves.
func (h heap) moved(f func()) (n int) {
	h.t.Helper()
	before := h.check()
	f()
	for i, at := range h.check() {
		if at != before[i] {
			n++
		}
	}
	return n
}

func everyOther(i region.Index) bool { return i%2 == 1 }

func TestAFreedBlockServesItsSize(t *testing.T) {
	h := newHeap(t, 64<<10, 64)
	for _, g := range []region.Grains{2, 7, h.Exact - 1, h.Exact, 900} {
		i := h.alloc(g)
		at := h.Heads[i].First
		h.alloc(2) // keeps it from the gap
		if h.free(i); h.Heads[h.alloc(g)].First != at {
			t.Errorf("%d grains did not go where others had been", g)
		}
	}
	h.check()
}

func TestGatherYieldsEveryFreeGrain(t *testing.T) {
	h := newHeap(t, 64<<10, 2000)
	h.riddle(everyOther)
	all := h.Gap() + h.Holes()
	if h.alloc(all) != 0 || !Gather(h.Region, all) || h.alloc(all) == 0 {
		t.Errorf("%d grains are not had by compacting, and by that alone", all)
	}
	h.check()
}

func TestGrowNeedsRoomForTheDifference(t *testing.T) {
	h := newHeap(t, 64<<10, 1000)
	long := h.alloc(4000)
	h.riddle(everyOther)
	size := region.Size(8 * (3999 + h.Gap() + h.Holes()))
	if Resize(h.Region, long, size) || !Grow(h.Region, long, size) {
		t.Fatal("the block does not grow by sliding, and by that alone")
	}
	if block := h.Block(&h.Heads[long]); region.Size(len(block)) != size || bytes.Count(block[:8*3999], []byte{byte(long)}) != 8*3999 {
		t.Error("the block has lost its bytes")
	}
	h.fill(long)
	h.check()
}

// The holes are all at the top of a long heap, and the cursor is at its bottom.
func TestALongHeapMovesInProportionToTheRequest(t *testing.T) {
	h := newHeap(t, 8<<20, 200_000)
	h.riddle(func(i region.Index) bool { return i < 20_000 && everyOther(i) })
	if n := h.moved(func() { Gather(h.Region, 100) }); n > 1000 || h.alloc(100) == 0 {
		t.Errorf("a hole of 100 grains moved %d blocks", n)
	}
	if n := h.moved(func() { Widen(h.Region, 5000) }); n > 2500 || h.Gap() < 5000 {
		t.Errorf("a gap of %d grains moved %d blocks", h.Gap(), n)
	}
}

func TestEvacuateStopsWithItsWork(t *testing.T) {
	h := newHeap(t, 256<<10, 8000)
	h.riddle(everyOther)
	holes, steps := h.Holes(), 0
	for more := true; more; steps++ {
		if n := h.moved(func() { more = Evacuate(h.Region, math.MaxUint32, 50*movingWork) }); n > 50 && more && h.Compactions == 0 {
			t.Fatalf("a step moved %d blocks", n)
		}
	}
	if steps < 10 || h.Holes() > holes/100 {
		t.Errorf("%d steps left %d of %d grains of holes", steps, h.Holes(), holes)
	}
}

func TestCompactMovesSideBlocksAndNotPinnedOnes(t *testing.T) {
	h := newHeap(t, 64<<10, 2000)
	first := h.alloc(50)
	h.Pass.Side = TakeSide(h.Region, 5)
	side := h.Pass.Side
	copy(h.Payload(side), "tally")
	h.riddle(func(i region.Index) bool { return i == first || everyOther(i) })
	pinned := &h.Heads[300]
	at := pinned.First
	h.Header(region.Offset(at)).Owner |= region.TopBit[models.Large]()
	h.Pins++
	Compact(h.Region)
	if h.check(); pinned.First != at || h.Pass.Side == side || string(h.Payload(h.Pass.Side)) != "tally" {
		t.Errorf("the pinned block went from %d to %d, and the side block from %d to %d", at, pinned.First, side, h.Pass.Side)
	}
}
