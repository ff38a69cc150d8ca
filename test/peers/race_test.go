package peers

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"
)

// race times the contenders in turn, for as long as b asks, so that all meet
// the same machine. It returns the median nanoseconds of each.
func race(b *testing.B, contenders ...func() time.Duration) []float64 {
	times := make([][]time.Duration, len(contenders))
	for b.Loop() {
		for i, run := range contenders {
			times[i] = append(times[i], run())
		}
	}
	b.ReportMetric(0, "ns/op") // The sum of all contenders means nothing.
	medians := make([]float64, len(contenders))
	for i, all := range times {
		medians[i] = float64(median(all))
	}
	return medians
}

func median[T cmp.Ordered](all []T) T { return slices.Sorted(slices.Values(all))[len(all)/2] }

// timed makes all of f a contender.
func timed(f func()) func() time.Duration {
	return func() time.Duration {
		start := time.Now()
		f()
		return time.Since(start)
	}
}

func geometricMean(ratios []float64) float64 {
	sum := 0.0
	for _, ratio := range ratios {
		sum += math.Log(ratio)
	}
	return math.Exp(sum / float64(len(ratios)))
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// settled runs a contender twice and counts the second, so that it meets the
// caches, and Go's collector, as it left them itself.
func settled(run func() time.Duration) func() time.Duration {
	return func() time.Duration {
		run()
		return run()
	}
}
