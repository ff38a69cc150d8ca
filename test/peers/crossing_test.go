package peers

import (
	"context"
	"encoding/json"
	"errors"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/dop251/goja"

	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

const crossings = 10_000

type order struct {
	ID    int     `json:"id"`
	Name  string  `json:"name"`
	Price float64 `json:"price"`
}

func (o *order) Total(count int) float64 { return o.Price * float64(count) }

func embeddedGoja() *goja.Runtime {
	r := goja.New()
	r.SetFieldNameMapper(goja.TagFieldNameMapper("json", true))
	return r
}

func embeddedVM(b *testing.B, options vm.Options) *vm.VM {
	m := must(vm.New(options))
	b.Cleanup(func() { check(m.Close()) })
	return m
}

// beside reports the time of one of some calls in Headroom and in goja.
func beside(b *testing.B, ours, theirs func()) {
	times := race(b, timed(ours), timed(theirs))
	b.ReportMetric(times[0]/crossings, "ns/headroom")
	b.ReportMetric(times[1]/crossings, "ns/goja")
	b.ReportMetric(times[1]/times[0], "x-goja")
}

// documents are strings of 10 KB that differ.
func documents(count int) (all []string) {
	for n := range count {
		all = append(all, strconv.Itoa(n)+strings.Repeat("x", 10<<10))
	}
	return all
}

// Both sides read what they are given. Headroom has a context that can be cancelled, and goja has none.
func BenchmarkIntoScript(b *testing.B) {
	one, many := documents(1), documents(8)
	for _, c := range []struct {
		name, source string
		argument     func(n int) any
	}{
		{"number", "n => n + 1", func(n int) any { return n }},
		{"string", "s => s.length", func(int) any { return one[0] }},
		{"changing-strings", "s => s.length", func(n int) any { return many[n%len(many)] }},
		{"struct", "o => o.id + o.name.length + o.price", func(n int) any { return order{n, "tea", 4.5} }},
	} {
		b.Run(c.name, func(b *testing.B) {
			ours, peer := must(embeddedVM(b, vm.Options{}).Eval(b.Context(), c.source)), embeddedGoja()
			theirs, _ := goja.AssertFunction(must(peer.RunString(c.source)))
			ctx := b.Context()
			beside(b, func() {
				for n := range crossings {
					must(ours.Call(ctx, c.argument(n)))
				}
			}, func() {
				for n := range crossings {
					must(theirs(goja.Undefined(), peer.ToValue(c.argument(n))))
				}
			})
		})
	}
}

func BenchmarkIntoGo(b *testing.B) {
	const texts = "var texts = Array.from({length: 8}, (_, n) => n + 'x'.repeat(10240));"
	for _, c := range []struct {
		name, arguments string
		host            any
	}{
		{"number", "n, 0.5", func(a, b float64) float64 { return a + b }},
		{"string", "texts[0]", func(s string) int { return len(s) }},
		{"changing-strings", "texts[n % 8]", func(s string) int { return len(s) }},
		{"struct", "{id: n, name: 'tea', price: 4.5}", func(o order) int { return o.ID }},
	} {
		b.Run(c.name, func(b *testing.B) {
			source := texts + "calls => { for (let n = 0; n < calls; n++) host(" + c.arguments + ") }"
			m, peer := embeddedVM(b, vm.Options{}), embeddedGoja()
			check(errors.Join(m.Set(b.Context(), "host", c.host), peer.Set("host", c.host)))
			ours := must(m.Eval(b.Context(), source))
			theirs, _ := goja.AssertFunction(must(peer.RunString(source)))
			beside(b, func() { must(ours.Call(b.Context(), crossings)) }, func() { must(theirs(goja.Undefined(), peer.ToValue(crossings))) })
		})
	}
}

func BenchmarkLiveRule(b *testing.B) {
	const source = "order.name == 'tea' && order.total(order.id) > 100"
	ours, theirs := must(vm.Compile("rule.js", source)), goja.MustCompile("rule.js", source, false)
	exposure := &vm.Exposure{Name: vm.JSONNames}
	for name, every := range map[string]int{"one-object": crossings, "an-object-each": 1} {
		b.Run(name, func(b *testing.B) {
			m, peer, ctx := embeddedVM(b, vm.Options{}), embeddedGoja(), b.Context()
			beside(b, func() {
				for n := range crossings {
					if n%every == 0 {
						check(m.Set(ctx, "order", exposure.Live(&order{n, "tea", 4.5})))
					}
					must(m.Run(ctx, ours))
				}
			}, func() {
				for n := range crossings {
					if n%every == 0 {
						check(peer.Set("order", &order{n, "tea", 4.5}))
					}
					must(peer.RunProgram(theirs))
				}
			})
		})
	}
}

func BenchmarkRequest(b *testing.B) {
	const requests, source = 1000, `
		const discounts = new Map([["tea", 0.9], ["gin", 1]]);
		function handle(request) {
			const items = request.items.filter(item => item.count > 0), price = priceOf(items[0].sku);
			log("quote " + request.id);
			return {id: request.id, name: items.map(item => item.sku).join(), price: price * discounts.get(items[0].sku)};
		}`
	body := json.RawMessage(`{"id": 7, "customer": {"name": "A shop", "country": "SE"}, "items": [{"sku": "tea", "count": 2}, {"sku": "gin", "count": 1}]}`)
	priceOf, log := func(sku string) float64 { return float64(len(sku)) }, func(string) {}
	expect := func(got order) {
		if got != (order{7, "tea,gin", 2.7}) {
			b.Fatal(got)
		}
	}
	image := must(rom.FromBytes(must(vm.Build(b.Context(), vm.Program{Source: source, Preinit: true}))))
	program := goja.MustCompile("handler.js", source, false)
	newPeer := func() *goja.Runtime {
		r := embeddedGoja()
		must(r.RunProgram(program))
		check(errors.Join(r.Set("priceOf", priceOf), r.Set("log", log)))
		return r
	}
	servePeer := func(r *goja.Runtime) {
		parse, _ := goja.AssertFunction(r.Get("JSON").ToObject(r).Get("parse"))
		handle, _ := goja.AssertFunction(r.Get("handle"))
		var answer order
		check(r.ExportTo(must(handle(goja.Undefined(), must(parse(goja.Undefined(), r.ToValue(string(body)))))), &answer))
		expect(answer)
	}
	pooled, ctx := newPeer(), b.Context()
	each := func(serve func()) func() time.Duration {
		return timed(func() {
			for range requests {
				serve()
			}
		})
	}
	times := race(b, each(func() {
		m := must(vm.New(vm.Options{Budget: 1 << 20, Image: image}))
		check(errors.Join(m.Set(ctx, "priceOf", priceOf), m.Set(ctx, "log", log)))
		var answer order
		check(must(m.Global().Invoke(ctx, "handle", body)).Decode(ctx, &answer))
		expect(answer)
		check(m.Close())
	}), each(func() { servePeer(newPeer()) }), each(func() { servePeer(pooled) }))
	b.ReportMetric(times[0]/requests, "ns/headroom")
	b.ReportMetric(times[1]/times[0], "x-new-goja")
	b.ReportMetric(times[2]/times[0], "x-pooled-goja")
}

// The host has 300 MB of its own, so Go's collector seldom runs by itself.
func BenchmarkMillionCalls(b *testing.B) {
	ballast := make([]*[1 << 10]byte, 300_000)
	for n := range ballast {
		ballast[n] = new([1 << 10]byte)
	}
	m, ctx := embeddedVM(b, vm.Options{Budget: 1 << 20}), b.Context()
	check(m.Set(ctx, "typed", func(o order) error {
		if o.ID%2 == 0 {
			return errors.New("even")
		}
		return nil
	}))
	check(m.Set(ctx, "raw", func(ctx context.Context, c vm.Call) (any, error) { return nil, c.Arg(0).Decode(ctx, new(order)) }))
	step := must(m.Eval(ctx, "o => { raw({id: o.id, name: 'tea' + o.id}); typed(o); throw new TypeError('odd') }"))
	settled := func() (stats runtime.MemStats, used int) {
		runtime.GC()
		m.Collect()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats, m.Stats().Used
	}
	for b.Loop() {
		before, usedBefore := settled()
		for n := range 1_000_000 {
			if _, err := step.Call(ctx, order{ID: n}); !strings.HasSuffix(err.Error(), []string{"even", "odd"}[n%2]) {
				b.Fatal(err)
			}
		}
		var during runtime.MemStats
		runtime.ReadMemStats(&during)
		after, usedAfter := settled()
		b.ReportMetric(float64(during.NumForcedGC-before.NumForcedGC), "forced-collections")
		b.ReportMetric(float64(after.HeapAlloc)-float64(before.HeapAlloc), "B-Go-growth")
		b.ReportMetric(float64(usedAfter-usedBefore), "B-VM-growth")
	}
	runtime.KeepAlive(ballast)
}
