package peers

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/headroom/headroom/vm"
)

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

// lateness returns how long past a deadline a new VM returns. The wait for that begins when the script has prepared.
func lateness(ctx context.Context, mib int, prepare, round string, wait time.Duration) time.Duration {
	m := must(vm.New(vm.Options{Budget: mib << 20}))
	defer m.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var deadline time.Time
	check(m.Set(ctx, "mib", mib))
	check(m.Set(ctx, "prepared", func() {
		deadline = time.Now().Add(wait)
		time.AfterFunc(wait, cancel)
	}))
	if _, err := m.Eval(ctx, prepare+"; prepared(); (() => { for (;;) try { "+round+" } catch {} })()"); !errors.Is(err, context.Canceled) {
		panic(err)
	}
	return time.Since(deadline)
}

// The figure is the worst of seven deadlines in each run.
func BenchmarkStop(b *testing.B) {
	for _, mib := range []int{64, 512} {
		for _, script := range endless {
			b.Run(fmt.Sprintf("%dMiB/%s", mib, script.name), func(b *testing.B) {
				var worst time.Duration
				for b.Loop() {
					for n := range 7 {
						wait := time.Duration((17*n+rand.IntN(17))*mib/64) * time.Millisecond
						worst = max(worst, lateness(b.Context(), mib, script.prepare, script.round, wait))
					}
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(worst.Seconds()*1e3, "ms-late")
			})
		}
	}
}
