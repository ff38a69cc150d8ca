package peers

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/headroom/headroom/vm"
)

// Each workload is a function of the amount of work, which returns what is to be timed.
var workloads = []struct{ name, source string }{
	{"push", `n => () => { const a = []; for (let i = 0; i < n; i++) a.push(i) }`},
	{"append", `n => () => { let s = ''; for (let i = 0; i < n; i++) s += 'ab'; s.charCodeAt(n) }`},
	{"prepend", `n => () => { let s = ''; for (let i = 0; i < n; i++) s = 'ab' + s; s.charCodeAt(n) }`},
	{"map-insert", `n => () => { const m = new Map(); for (let i = 0; i < n; i++) m.set(i, i) }`},
	{"map-delete", `n => { const m = new Map(); for (let i = 0; i < n; i++) m.set(i, i)
		return () => { for (let i = 0; i < n; i++) m.delete(i) } }`},
	{"map-delete-scattered", `n => { const m = new Map(); for (let i = 0; i < n; i++) m.set(i, i)
		return () => { for (let i = 0; i < n; i++) m.delete(i * 7919 % n) } }`},
	{"property-insert", `n => () => { const o = {}; for (let i = 0; i < n; i++) o['key' + i] = i }`},
	{"property-delete", `n => { const o = {}; for (let i = 0; i < n; i++) o['key' + i] = i
		return () => { for (let i = 0; i < n; i++) delete o['key' + i] } }`},
	{"shift", `n => { const a = Array.from({ length: n }, (_, i) => i); return () => { while (a.length) a.shift() } }`},
	{"unshift", `n => () => { const a = []; for (let i = 0; i < n; i++) a.unshift(i) }`},
	// Each value is the next key, and the entries are made against the order of the chain.
	{"weak-chain", `n => () => { const m = globalThis.chain = new WeakMap(); let key = {}
		for (let i = 0; i < n; i++) { const earlier = {}; m.set(earlier, key); key = earlier }
		globalThis.first = key }`},
}

// The time includes a collection at the end.
func BenchmarkGrowth(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			contender := func(n int) func() time.Duration {
				return func() time.Duration {
					ctx, m := context.Background(), must(vm.New(vm.Options{Budget: 1 << 30}))
					defer m.Close()
					run := must(m.Eval(ctx, fmt.Sprintf("(%s)(%d)", w.source, n)))
					return timed(func() {
						must(run.Call(ctx))
						m.Collect()
					})()
				}
			}
			reportGrowth(b, contender)
		})
	}
}

// What the processor's caches do to scattered deletions in any hash table: here, in Go's own.
func BenchmarkGrowthOfGoMap(b *testing.B) {
	contender := func(n int) func() time.Duration {
		return func() time.Duration {
			m := map[int32]int32{}
			for i := range int32(n) {
				m[i] = i
			}
			return timed(func() {
				for i := range int64(n) {
					delete(m, int32(i*7919%int64(n)))
				}
			})()
		}
	}
	reportGrowth(b, contender)
}

func reportGrowth(b *testing.B, contender func(n int) func() time.Duration) {
	const work = 10_000
	times := race(b, contender(work), contender(10*work), contender(100*work))
	b.ReportMetric(times[1]/(10*work), "ns/step")
	b.ReportMetric(times[1]/times[0], "100K/10K")
	b.ReportMetric(times[2]/times[1], "1M/100K")
}
