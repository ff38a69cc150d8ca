package peers

import (
	"math/rand/v2"
	"runtime/debug"
	"testing"
	"time"

	"github.com/bits-and-blooms/bitset"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/models"
)

// With 1M ids taken, free one at random and take the lowest free one.
func BenchmarkFreeAndTakeHead(b *testing.B) {
	const live = 1 << 20
	const rounds = 32 // so that all three run for about as long
	ids, flat := must(heads.NewBitmap(live)), bitset.New(live).SetAll()
	m := must(headroom.New[models.Large](headroom.Options{Budget: 64 << 20}))
	defer m.Close()
	values, victims := make([]headroom.Value, live), new([4096]int)
	for i := range values {
		ids.Take()
		values[i] = must(m.AllocHead())
	}
	for i := range victims {
		victims[i] = rand.IntN(live)
	}
	times := race(b, timed(func() {
		for _, id := range victims {
			flat.Clear(uint(id))
			lowest, _ := flat.NextClear(0)
			flat.Set(lowest)
		}
	}), timed(func() {
		for n := range rounds * len(victims) {
			ids.Free(victims[n%len(victims)])
			ids.Take()
		}
	}), timed(func() {
		for n := range rounds * len(victims) {
			v := &values[victims[n%len(victims)]]
			m.Release(*v)
			*v = must(m.AllocHead())
		}
	}))
	times[1], times[2] = times[1]/rounds, times[2]/rounds
	b.ReportMetric(times[1]/float64(len(victims)), "ns/Bitmap")
	b.ReportMetric(times[0]/times[1], "Bitmap-x-flat")
	b.ReportMetric(times[2]/float64(len(victims)), "ns/Memory")
	b.ReportMetric(times[0]/times[2], "Memory-x-flat")
}

// dropList builds a list of n blocks, and times its end alone.
func dropList(n int, ring bool) func() time.Duration {
	return func() time.Duration {
		m := must(headroom.New[models.Large](headroom.Options{Budget: 1 << 30}))
		defer m.Close()
		last := must(m.AllocSlots(1))
		first := last
		for range n - 1 {
			next := must(m.AllocSlots(1))
			m.SetSlot(next, 0, first)
			m.Release(first)
			first = next
		}
		if ring {
			m.SetSlot(last, 0, first)
		}
		start := time.Now()
		if m.Release(first); ring {
			m.Collect()
		}
		took := time.Since(start)
		if m.Stats().Live != 0 {
			panic("the list is still alive")
		}
		return took
	}
}

func BenchmarkDropList(b *testing.B) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	for _, shape := range []string{"chain", "ring"} {
		b.Run(shape, func(b *testing.B) {
			times := race(b, dropList(1e6, shape == "ring"), dropList(1e7, shape == "ring"))
			b.ReportMetric(times[1]/1e6, "ms/10M")
			b.ReportMetric(times[1]/times[0], "10M/1M")
		})
	}
}

func BenchmarkNew(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		m := must(headroom.New[models.Large](headroom.Options{Budget: 64 << 20}))
		must(m.Alloc(100))
		check(m.Close())
	}
}

// Replace random blocks by others of random sizes, with 1% of the budget free.
func BenchmarkBrink(b *testing.B) {
	const steps = 20_000
	churn := func(budget int) func() time.Duration {
		m, random := must(headroom.New[models.Large](headroom.Options{Budget: budget})), rand.New(rand.NewPCG(1, 1))
		b.Cleanup(func() { check(m.Close()) })
		var live []headroom.Value
		refill := func() {
			for m.Stats().Free > budget/100 {
				live = append(live, must(m.AllocUninit(1+random.IntN(1<<random.IntN(12)))))
			}
		}
		refill()
		return timed(func() {
			for range steps {
				i := random.IntN(len(live))
				m.Release(live[i])
				live[i], live = live[len(live)-1], live[:len(live)-1]
				refill()
			}
		})
	}
	times := race(b, churn(1<<20), churn(100<<20))
	b.ReportMetric(times[0]/steps, "ns/1MiB")
	b.ReportMetric(times[1]/steps, "ns/100MiB")
}
