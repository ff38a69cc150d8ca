package peers

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm"
)

// The same work is done in a Memory, in a VM and on Go's heap. Half the budget is a graph
// of nodes with four links: to the node before, and to three others anywhere. Each round
// rewires a link of one node, and hangs a new ring of two from one of 64K pegs. So each ring
// is old by the time that it is dropped, and only a whole collection can free it. The rounds
// make rings of twice the budget or, if that is less, of three times the heads that are left.

const (
	pegs = 1 << 16
	// timedRounds are timed together, as reading the clock costs as much as a round.
	timedRounds = 16
)

// churned is what one run took.
type churned struct{ longest, total, collect time.Duration }

// timeRounds calls some until it has done so many rounds.
func timeRounds(rounds int, some func()) (c churned) {
	start := time.Now()
	for last := start; rounds > 0; rounds -= timedRounds {
		some()
		now := time.Now()
		c.longest, last = max(c.longest, now.Sub(last)), now
	}
	c.total = time.Since(start)
	return c
}

// nodeBytes is a head and its bits, a header and four slots.
const nodeBytes = 37

func roundsFor(alive int) int {
	return min(2*alive/nodeBytes, 3*(models.LimitsOf[models.Large]().MaxHeads-alive/nodeBytes)/2)
}

func churnMemory(alive int) churned {
	m, random := must(headroom.New[models.Large](headroom.Options{Budget: 2 * alive})), rand.New(rand.NewPCG(1, 1))
	defer m.Close()
	nodes, board := make([]headroom.Value, alive/nodeBytes-2*pegs), must(m.AllocSlots(pegs))
	for n := range nodes {
		if nodes[n] = must(m.AllocSlots(4)); n > 0 {
			m.SetSlot(nodes[n], 0, nodes[n-1])
			for slot := 1; slot < 4; slot++ {
				m.SetSlot(nodes[n], slot, nodes[random.IntN(n)])
			}
			m.Release(nodes[n-1])
		}
	}
	peg := 0
	c := timeRounds(roundsFor(alive), func() {
		for range timedRounds {
			a, b := must(m.AllocSlots(4)), must(m.AllocSlots(4))
			m.SetSlot(a, 0, b)
			m.SetSlot(b, 0, a)
			peg++
			m.SetSlot(board, peg%pegs, a)
			m.Release(a)
			m.Release(b)
			m.SetSlot(nodes[random.IntN(len(nodes))], 1+peg%3, nodes[random.IntN(len(nodes))])
		}
	})
	m.Collect()
	if c.collect = timed(m.Collect)(); m.Stats().Live != len(nodes)+2*pegs+1 {
		panic("the graph is not what is alive")
	}
	return c
}

const churnScript = `
function Node(a, b, c, d) { this.a = a; this.b = b; this.c = c; this.d = d }
const rows = [], board = new Array(%d).fill(null), count = %d
let seed = 1, peg = 0
const any = n => { seed = seed * 48271 %% 2147483647; n = seed %% n; return rows[n >> 12][n & 4095] }
for (let n = 0, last = null; n < count; n++) {
	if (n %% 4096 == 0) rows.push(new Array(4096).fill(null))
	rows[n >> 12][n & 4095] = last = n ? new Node(last, any(n), any(n), any(n)) : new Node(null, null, null, null)
}
(function () {
	for (let n = 0; n < %d; n++) {
		const a = new Node(null, null, null, null)
		board[++peg %% board.length] = a.a = new Node(a, null, null, null)
		any(count).b = any(count)
	}
})`

func churnVM(alive int) churned {
	m, ctx := must(vm.New(vm.Options{Budget: 2 * alive})), context.Background()
	defer m.Close()
	some := must(m.Eval(ctx, fmt.Sprintf(churnScript, pegs, alive/(nodeBytes+4)-2*pegs, timedRounds)))
	c := timeRounds(roundsFor(alive), func() { must(some.Call(ctx)) })
	m.Collect()
	c.collect = timed(m.Collect)()
	return c
}

func churnGo(alive int) churned {
	type node [4]*node
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(alive) * 5 / 2)) // with room for the list of nodes
	random, nodes, board := rand.New(rand.NewPCG(1, 1)), make([]*node, alive/nodeBytes-2*pegs), make([]*node, pegs)
	for n := range nodes {
		if nodes[n] = new(node); n > 0 {
			*nodes[n] = node{nodes[n-1], nodes[random.IntN(n)], nodes[random.IntN(n)], nodes[random.IntN(n)]}
		}
	}
	peg := 0
	c := timeRounds(roundsFor(alive), func() {
		for range timedRounds {
			a := new(node)
			a[0] = &node{a}
			peg++
			board[peg%pegs] = a
			nodes[random.IntN(len(nodes))][1+peg%3] = nodes[random.IntN(len(nodes))]
		}
	})
	runtime.GC()
	c.collect = timed(runtime.GC)()
	runtime.KeepAlive(nodes)
	return c
}

func BenchmarkPauses(b *testing.B) {
	for _, alive := range []int{256 << 20, 1 << 30} {
		for _, on := range []struct {
			name  string
			churn func(int) churned
		}{{"Memory", churnMemory}, {"VM", churnVM}, {"Go", churnGo}} {
			b.Run(fmt.Sprintf("%dMiB/%s", alive>>20, on.name), func(b *testing.B) {
				var longest, total, collect []time.Duration
				for b.Loop() {
					c := on.churn(alive)
					longest, total, collect = append(longest, c.longest), append(total, c.total), append(collect, c.collect)
					debug.FreeOSMemory()
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(median(longest).Seconds()*1e3, "ms/longest")
				b.ReportMetric(median(collect).Seconds()*1e3, "ms/collect")
				b.ReportMetric(float64(median(collect))/float64(median(longest)), "collect/longest")
				b.ReportMetric(median(total).Seconds(), "s/total")
			})
		}
	}
}
