package peers

import (
	"context"
	"testing"

	"github.com/dop251/goja"

	"github.com/headroom/headroom/vm"
)

// Calls between Go and a script, of a function that adds 1. The context can be cancelled, and the budget must make no difference.
func BenchmarkCrossing(b *testing.B) {
	const calls, source = 10_000, "var next = n => n + 1, loop = calls => { for (let n = 0; n < calls;) n = hostNext(n) }"
	peer := goja.New()
	check(peer.Set("hostNext", func(call goja.FunctionCall) goja.Value { return peer.ToValue(call.Argument(0).ToFloat() + 1) }))
	must(peer.RunString(source))
	for _, direction := range []struct {
		name, function string
		rounds         int
	}{{"into-script", "next", calls}, {"into-Go", "loop", 1}} {
		b.Run(direction.name, func(b *testing.B) {
			contender := func(budget int) func() {
				m := must(vm.New(vm.Options{Budget: budget}))
				b.Cleanup(func() { check(m.Close()) })
				check(m.Set(b.Context(), "hostNext", func(_ context.Context, call vm.Call) (any, error) { return call.Arg(0).Float() + 1, nil }))
				f := must(m.Eval(b.Context(), source+";"+direction.function))
				return func() {
					for range direction.rounds {
						must(f.Call(b.Context(), calls))
					}
				}
			}
			f, _ := goja.AssertFunction(peer.Get(direction.function))
			times := race(b, timed(contender(64<<20)), timed(contender(512<<20)), timed(func() {
				for range direction.rounds {
					must(f(goja.Undefined(), peer.ToValue(calls)))
				}
			}))
			b.ReportMetric(times[0]/calls, "ns/64MiB")
			b.ReportMetric(times[1]/calls, "ns/512MiB")
			b.ReportMetric(times[2]/calls, "ns/goja")
		})
	}
}
