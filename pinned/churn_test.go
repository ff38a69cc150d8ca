package pinned

import (
	"errors"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/headroom/headroom"
)

// churn resizes slices at random, often past the budget, and checks every byte.
func churn(t *testing.T, a *Allocator, seed uint64, steps int, between func()) {
	random := rand.New(rand.NewPCG(seed, 0))
	var held [48][]byte
	defer freeAll(a, held[:])
	refusals := 0
	for range steps {
		i := random.IntN(len(held))
		old, mark, size := held[i], byte(seed*50)+byte(i)+1, random.IntN(2<<random.IntN(17))
		if !filled(old, mark) {
			t.Errorf("seed %d: a slice was overwritten", seed)
			return
		}
		switch random.IntN(200) {
		case 0:
			a.Trim()
		case 1, 2, 3, 4, 5, 6, 7, 8, 9, 10:
			size = 0
		}
		b, err := a.TryReallocate(size, old)
		held[i] = b
		switch kept := min(size, len(old)); {
		case errors.Is(err, headroom.ErrOutOfMemory) && size > len(old):
			refusals++
		case err != nil, len(b) != size, cap(b) != size, address(b)%64 != 0, !filled(b[:kept], mark), !filled(b[kept:], 0):
			t.Errorf("seed %d: from %d to %d bytes gave a wrong slice, or %v", seed, len(old), size, err)
			return
		}
		fill(b, mark)
		between()
	}
	if refusals == 0 {
		t.Errorf("seed %d never met the budget", seed)
	}
}

func steps(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func TestChurn(t *testing.T) {
	inBoth(t, Options{Budget: 300 << 10}, func(t *testing.T, a *Allocator) {
		churn(t, a, 0, steps(5000), func() { verify(t, a) })
	})
}

func TestChurnInParallel(t *testing.T) {
	inBoth(t, Options{Budget: 400 << 10}, func(t *testing.T, a *Allocator) {
		var group sync.WaitGroup
		for seed := range uint64(5) {
			group.Go(func() { churn(t, a, seed, steps(10_000), func() {}) })
		}
		group.Wait()
	})
}

// doubling is what Arrow's builders do: the columns of a batch double in turn,
// are cut to their length, and are kept for a while. It returns the most bytes held.
func doubling(a *Allocator, batches int) (peak int) {
	random := rand.New(rand.NewPCG(1, 2))
	var kept [32][8][]byte
	held := 0
	resize := func(b *[]byte, size int) {
		held += size - len(*b)
		peak = max(peak, held)
		*b = a.Reallocate(size, *b)
	}
	for range batches {
		batch, rows := &kept[random.IntN(len(kept))], 1+random.IntN(8<<random.IntN(11))
		each := func(rows int) {
			for column := range batch {
				eighths := [...]int{1, 64, 1, 32, 1, 32, 150, 8}[column]
				resize(&batch[column], (rows*eighths/8+63)&^63)
			}
		}
		each(0)
		for capacity := 32; capacity < 2*rows; capacity *= 2 {
			each(capacity)
		}
		each(rows)
	}
	for i := range kept {
		freeAll(a, kept[i][:])
	}
	return peak
}

func TestDoublingFragmentsLittle(t *testing.T) {
	const batches = 2000
	var peak int
	inBoth(t, Options{Budget: 16 << 20}, func(t *testing.T, a *Allocator) {
		peak = doubling(a, steps(batches))
		spread := float64(a.heap.touched) * grainSize / float64(peak)
		t.Logf("%d bytes held at most, spread over %.2f times that", peak, spread)
		equal(t, "the spread is bounded", int(a.heap.touched)*grainSize < 2*peak, true)
	})
	inBoth(t, Options{Budget: 2 * peak}, func(t *testing.T, a *Allocator) {
		equal(t, "a panic in twice the bytes held", recovered(func() { doubling(a, steps(batches)) }), nil)
	})
}
