package pinned

import (
	"errors"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/headroom/headroom"
)

var mebibyte = Options{Budget: 1 << 20}

func TestBudgets(t *testing.T) {
	for _, budget := range []int{-1, 0, minBudget - 1} {
		_, err := New(Options{Budget: budget})
		equal(t, "refused", err != nil, true)
	}
	for _, budget := range []int{minBudget, 1500, 4096, 100_001, 9 << 20} {
		inBoth(t, Options{Budget: budget}, func(t *testing.T, a *Allocator) {
			b := fill(a.Allocate(a.heap.longest), 1)
			equal(t, "nearly all of the budget is one slice", len(b) > budget-budget/80-320, true)
			equal(t, "within the budget", a.Stats().Peak <= budget, true)
			equal(t, "room for more", len(exhaust(a, 1)), 0)
			a.Free(b)
		})
	}
}

func TestEmptySlices(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		for _, b := range [][]byte{a.Allocate(0), a.Reallocate(0, nil), a.Reallocate(0, a.Allocate(9))} {
			equal(t, "empty, aligned and not nil", b != nil && cap(b) == 0 && address(b)%64 == 0, true)
			a.Free(b)
			a.Free(b)
			a.Free(a.Reallocate(5, b))
		}
		a.Free(nil)
		a.Free([]byte{})
	})
}

func TestShortenedSlices(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		for _, size := range []int{60, 1000, 50_000} {
			a.Free(a.Allocate(size)[:0])
			a.Free(a.Allocate(size)[:1:1])
			for _, to := range []int{size / 2, size, size + 1, 3 * size} {
				b := a.Reallocate(to, fill(a.Allocate(size), 7)[:10])
				equal(t, "kept up to its length, and zero from there", filled(b[:10], 7) && filled(b[10:], 0), true)
				a.Free(b)
			}
		}
	})
}

func TestMisuse(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		other, err := New(mebibyte)
		equal(t, "New", err, nil)
		defer other.Close()
		foreign := other.Allocate(64)
		defer other.Free(foreign)

		live, short, long, moved := fill(a.Allocate(500), 3), a.Allocate(100), a.Allocate(50_000), a.Allocate(64)
		grown, before := a.Reallocate(4000, moved), a.Allocate(60)
		after := a.Reallocate(10, before)
		a.Free(short)
		a.Free(long)
		for _, call := range []func([]byte){a.Free, func(b []byte) { a.Reallocate(70, b) }, func(b []byte) { _, _ = a.TryReallocate(70, b) }} {
			for _, b := range [][]byte{short, long, moved, before, live[1:], live[64:]} {
				panics(t, "already freed or reallocated, or is not the start", func() { call(b) })
			}
			for _, b := range [][]byte{foreign, make([]byte, 64), append(live, 1)} {
				panics(t, "not from this allocator", func() { call(b) })
			}
		}
		equal(t, "intact", filled(live, 3), true)
		freeAll(a, [][]byte{live, grown, after})
	})
}

func TestOneOfTwoRacingFreesWins(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		for range 200 {
			b := a.Allocate(100)
			var refused atomic.Int32
			var group sync.WaitGroup
			for range 2 {
				group.Go(func() {
					if recovered(func() { a.Free(b) }) != nil {
						refused.Add(1)
					}
				})
			}
			group.Wait()
			equal(t, "refusals", refused.Load(), 1)
		}
	})
}

func TestAtTheBudget(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		b := fill(a.Allocate(20_000), 5)
		rest := exhaust(a, 64)
		before := a.Stats()
		for size, want := range map[int]error{30_000: headroom.ErrOutOfMemory, math.MaxInt: headroom.ErrOutOfMemory, -1: headroom.ErrSize} {
			for _, call := range []func(){func() { a.Allocate(size) }, func() { a.Reallocate(size, b) }} {
				err, _ := recovered(call).(error)
				equal(t, "the panic matches", errors.Is(err, want), true)
			}
			same, err := a.TryReallocate(size, b)
			equal(t, "the error matches", errors.Is(err, want), true)
			equal(t, "the old slice comes back", &same[0] == &b[0] && len(same) == 20_000 && filled(same, 5), true)
		}
		equal(t, "stats", a.Stats(), before)

		b = a.Reallocate(100, b)
		equal(t, "shrunk with nothing free", filled(b, 5), true)
		for i := 0; i < len(rest); i += 2 {
			a.Free(rest[i])
			rest[i] = nil
		}
		panics(t, "pinned slices divide them", func() { a.Allocate(100_000) })
		freeAll(a, append(rest, b))
		a.Free(a.Allocate(a.heap.longest)) // The caches are emptied, and all holes joined.
	})
}

func TestGrowingNeedsNoSecondCopy(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		var b []byte
		for size := 1000; size <= 1_024_000; size *= 2 {
			old := len(b)
			b = a.Reallocate(size, b)
			equal(t, "kept, then zero", filled(b[:old], 9) && filled(b[old:], 0), true)
			fill(b, 9)
		}
		a.Free(b)
	})
}

func TestShortSlicesFillWhatLongOnesLeft(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		long, lowest := a.Allocate(1_000_000), exhaust(a, 64)
		a.Free(long)
		short := exhaust(a, 64)
		equal(t, "short slices", len(short), 1_000_064/128)
		freeAll(a, append(short, lowest...))
	})
}

func TestExhaustedHook(t *testing.T) {
	var hook func(int) bool
	inBoth(t, Options{Budget: 1 << 20, Exhausted: func(size int) bool { return hook(size) }}, func(t *testing.T, a *Allocator) {
		hook = func(int) bool { return false }
		spare, calls := exhaust(a, 100_000), 0
		hook = func(size int) bool {
			equal(t, "size", size, 250_000)
			a.Free(spare[calls])
			calls++
			return true
		}
		b := a.Allocate(250_000)
		equal(t, "calls", calls, 3)
		panics(t, "at most", func() { a.Allocate(2 << 20) }) // No hook could help.

		hook = func(int) bool { panic("from the hook") }
		panics(t, "from the hook", func() { a.Reallocate(900_000, b) })
		freeAll(a, append(spare[calls:], b))
	})
}

func TestSlicesOutliveClose(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		type owner struct{ b []byte }
		kept, finalized, done := fill(a.Allocate(50_000), 4), &owner{a.Allocate(100)}, make(chan struct{})
		runtime.SetFinalizer(finalized, func(o *owner) {
			a.Free(o.b)
			close(done)
		})
		a.Free(a.Allocate(100))
		equal(t, "Close", a.Close(), nil)
		equal(t, "live", a.Stats().Live, 2)
		runtime.KeepAlive(finalized)

		_, err := a.TryAllocate(1)
		equal(t, "allocating", err, headroom.ErrClosed)
		equal(t, "reallocating", recovered(func() { a.Reallocate(1, kept) }), any(headroom.ErrClosed))
		runtime.GC()
		<-done
		equal(t, "intact", filled(kept, 4), true)
		a.Free(kept)
		equal(t, "the RAM has gone back", a.heap.bytes == nil && a.Stats() == Stats{}, true)
		panics(t, "freed and the allocator closed", func() { a.Free(kept) })
		a.Trim()
	})
}

func TestCloseDuringUse(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		var started, group sync.WaitGroup
		for range 4 {
			started.Add(1)
			group.Go(func() {
				b, err := a.TryAllocate(1)
				started.Done()
				for size := 1; err == nil; size = size*7%20_011 + 1 {
					b, err = a.TryReallocate(size, fill(b, 1))
					runtime.Gosched()
				}
				if !errors.Is(err, headroom.ErrClosed) || !filled(b, 1) {
					t.Errorf("ended with %v, or lost its bytes", err)
				}
				a.Free(b)
			})
		}
		started.Wait()
		equal(t, "Close", a.Close(), nil)
		group.Wait()
		equal(t, "stats", a.Stats(), Stats{})
	})
}

func TestNoGoAllocations(t *testing.T) {
	inBoth(t, mebibyte, func(t *testing.T, a *Allocator) {
		equal(t, "allocations", testing.AllocsPerRun(100, func() { a.Free(a.Reallocate(50_000, a.Allocate(100))) }), 0)
	})
}
