package peers

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// pauses fills a memory with blocks of four slots, each of which refers to the last and to one made at
// most reach before it. It times a collection and, with a hole after every eighth, a compaction.
func pauses(live, reach int) (collection, compaction time.Duration) {
	m, random := must(headroom.New[models.Large](headroom.Options{Budget: 3 * live})), rand.New(rand.NewPCG(1, 1))
	defer m.Close()
	const bytesEach = 37 // a head and its bits, a header and the slots
	nodes, fillers := make([]headroom.Value, live/bytesEach), make([]headroom.Value, 0, live/bytesEach/8)
	for n := range nodes {
		if nodes[n] = must(m.AllocSlots(4)); n%8 == 7 {
			fillers = append(fillers, must(m.AllocUninit(100)))
		}
		if n > 0 {
			m.SetSlot(nodes[n], 0, nodes[n-1])
			m.SetSlot(nodes[n], 1, nodes[n-1-random.IntN(min(n, reach))])
			m.Release(nodes[n-1])
		}
	}
	collection = timed(m.Collect)()
	for _, filler := range fillers {
		m.Release(filler)
	}
	compaction = timed(m.Compact)()
	if m.Stats().Live != len(nodes) {
		panic("the graph is not alive")
	}
	return collection, compaction
}

// The figures are the longest of all runs.
func BenchmarkPauses(b *testing.B) {
	for _, size := range []struct {
		name string
		live int
	}{{"1MiB", 1 << 20}, {"100MiB", 100 << 20}, {"1GiB", 1 << 30}} {
		b.Run(size.name, func(b *testing.B) {
			var near, far, compaction time.Duration
			for b.Loop() {
				nearby, first := pauses(size.live, 100)
				anywhere, second := pauses(size.live, size.live)
				near, far, compaction = max(near, nearby), max(far, anywhere), max(compaction, first, second)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(near.Seconds()*1e3, "ms/collect-near")
			b.ReportMetric(far.Seconds()*1e3, "ms/collect-anywhere")
			b.ReportMetric(compaction.Seconds()*1e3, "ms/compact")
		})
	}
}
