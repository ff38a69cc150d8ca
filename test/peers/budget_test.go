package peers

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm"
)

const fullBudget, shortCycles = 32 << 20, 300_000

// churnAt returns a contender that makes and drops short cycles in a memory that is full to a share.
func churnAt(b *testing.B, share float64) func() time.Duration {
	m := must(headroom.New[models.Large](headroom.Options{Budget: fullBudget}))
	b.Cleanup(func() { check(m.Close()) })
	for list := models.Undefined; float64(m.Stats().Used) < share*fullBudget; {
		node := must(m.AllocSlots(4))
		m.SetSlot(node, 0, list)
		m.Release(list)
		list = node
	}
	return timed(func() {
		for range shortCycles {
			x, y := must(m.AllocSlots(1)), must(m.AllocSlots(2))
			m.SetSlot(x, 0, y)
			m.SetSlot(y, 0, x)
			m.Release(x)
			m.Release(y)
		}
	})
}

func churnInVMAt(b *testing.B, share float64) func() time.Duration {
	m, ctx := must(vm.New(vm.Options{Budget: fullBudget})), context.Background()
	b.Cleanup(func() { check(m.Close()) })
	churn := must(m.Eval(ctx, fmt.Sprintf(`const keep = [], churn = () => { for (let i = 0; i < %d; i++) { const a = {}, b = {a}; a.b = b } }
		try { for (;;) keep.push(Array.from({length: 100}, (_, i) => ({i}))) } catch {}
		keep.length = keep.length * %v | 0; churn`, shortCycles, share)))
	return timed(func() { must(churn.Call(ctx)) })
}

func BenchmarkNearlyFull(b *testing.B) {
	for _, on := range []struct {
		name string
		at   func(*testing.B, float64) func() time.Duration
	}{{"Memory", churnAt}, {"VM", churnInVMAt}} {
		b.Run(on.name, func(b *testing.B) {
			times := race(b, on.at(b, 0.25), on.at(b, 0.99), on.at(b, 0.999))
			b.ReportMetric(times[0]/shortCycles, "ns/cycle")
			b.ReportMetric(times[1]/times[0], "99%/25%")
			b.ReportMetric(times[2]/times[0], "99.9%/25%")
		})
	}
}

// BenchmarkStranded fills a budget with heads, keeps the last, and then asks for blocks.
func BenchmarkStranded(b *testing.B) {
	for _, budget := range []int{256 << 10, 16 << 20} {
		b.Run(fmt.Sprint(budget>>10, "KiB"), func(b *testing.B) {
			usable := 0
			for b.Loop() {
				m := must(headroom.New[models.Large](headroom.Options{Budget: budget}))
				var all []headroom.Value
				for v, err := m.AllocHead(); err == nil; v, err = m.AllocHead() {
					all = append(all, v)
				}
				for _, v := range all[:len(all)-1] {
					m.Release(v)
				}
				usable = 0
				for _, err := m.Alloc(4000); err == nil; _, err = m.Alloc(4000) {
					usable += 4000
				}
				check(m.Close())
			}
			b.ReportMetric(100*float64(usable)/float64(budget), "%usable")
		})
	}
}

// BenchmarkLongTables reports the longest of calls that each do a few hundred of 4M changes, and the longest as a structure of 4M is freed.
func BenchmarkLongTables(b *testing.B) {
	const changes, each = 4 << 20, 256
	for _, work := range []struct{ name, setup, change string }{
		{"Map", "const m = new Map", "m.set(n, n)"},
		{"queue", "const m = new Map", "m.set(n, n); m.delete(n - 1e6)"},
		{"keys", "const o = {}", "o['k' + n] = n"},
		{"WeakMap", "const m = new WeakMap; let last", "m.set(last = {last}, n)"},
		{"array", "const a = []", "a.push(n)"},
		{"freeing", "let a = Array.from({length: 4 << 20}, () => ({}))", "a = {}"},
	} {
		b.Run(work.name, func(b *testing.B) {
			var longest []time.Duration
			for b.Loop() {
				m, ctx := must(vm.New(vm.Options{Budget: 2 << 30})), context.Background()
				some := must(m.Eval(ctx, fmt.Sprintf("%s; let n = 0; () => { for (const end = n + %d; n < end; n++) { %s } }", work.setup, each, work.change)))
				longest = append(longest, timeRounds(changes/each*timedRounds, func() { must(some.Call(ctx)) }).longest)
				check(m.Close())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(longest).Seconds()*1e3, "ms/longest")
		})
	}
}
