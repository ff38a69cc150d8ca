package peers

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm"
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

// Each script is a preparation, for which mib is the budget in MiB, and a round of an endless loop.
var endless = []struct{ name, prepare, round string }{
	{"loop", "", ""},
	{"regexp", "", `/(a*)*\1b/.test('a'.repeat(99))`},
	{"sort", "var a = Array.from({length: 15000 * mib}, (_, i) => i * 7919 % 1000003)", "a.slice().sort()"},
	{"bigint", "var n = (1n << 500000n) - 1n", "(n * n / (n - 5n)).toString(7)"},
	{"sparse", "var a = []; a[4e9] = 1", "a.indexOf(2)"},
	{"string", "var s = 'é'.repeat(60000 * mib)", "s.slice(1).toUpperCase()"},
	{"repeat", "", "'x'.repeat(450000 * mib)"},
	{"digits", "var s = '1'.repeat(350000 * mib)", "+s"},
	{"buffer", "", "new ArrayBuffer(750000 * mib)"},
	{"keys", "var a = Array(23000 * mib).fill(1)", "Object.keys(a)"},
	{"json", "var s = `[${'[1,2,3],'.repeat(6000 * mib)}1]`", "JSON.stringify(JSON.parse(s))"},
	{"compile", "var s = '1+'.repeat(15000 * mib) + 1", "eval(s)"},
	{"map", "var m = new Map; while (m.size < 15000 * mib) m.set(m.size, 1)", "m.set(m.size, 1)"},
	{"properties", "var o = {}, i = 0; while (i < 5000 * mib) o['key' + i++] = 1", "o['key' + i++] = 1"},
	{"weak-map", "var w = new WeakMap, k = [], add = () => w.set(k[k.length] = {}, 1); while (k.length < 7000 * mib) add()", "add()"},
	{"collect", "var l; for (let i = 0; i < 12000 * mib; i++) l = {l}", "const a = {}; a.a = a"},
	{"full", "var a = []; try { for (;;) a.push({}) } catch { a.length -= 1000 }", "'x'.repeat(1e6)"},
}

// How long past its deadline a script runs, at the worst of seven deadlines in one VM.
func BenchmarkStop(b *testing.B) {
	for _, budget := range []struct {
		name string
		mib  int
	}{{"64MiB", 64}, {"512MiB", 512}} {
		for _, script := range endless {
			b.Run(budget.name+"/"+script.name, func(b *testing.B) {
				var worst time.Duration
				for b.Loop() {
					m := must(vm.New(vm.Options{Budget: budget.mib << 20}))
					check(m.Set(b.Context(), "mib", budget.mib))
					must(m.Eval(b.Context(), script.prepare))
					for n := range 7 {
						ctx, cancel := context.WithTimeout(b.Context(), time.Duration((5+17*n)*budget.mib/64)*time.Millisecond)
						_, err := m.Eval(ctx, "(() => { for (;;) try { "+script.round+" } catch {} })()")
						deadline, _ := ctx.Deadline()
						worst = max(worst, time.Since(deadline))
						if cancel(); !errors.Is(err, context.DeadlineExceeded) {
							b.Fatal(err)
						}
					}
					check(m.Close())
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(worst.Seconds()*1e3, "ms-late")
			})
		}
	}
}
