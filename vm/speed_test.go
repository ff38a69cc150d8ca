package vm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/headroom/headroom/internal/core"
)

// digests are what Node.js 20 gives for digest(1, 2000), digest(2, 2000) and so on.
var digests = []int32{
	652636867, -616790454, 580478954, 316143570, 84013271, 363467303,
	-1861384374, 843806160, -141087156, -1832130733, -1188263154, -1581530006,
}

func TestQuickPathsAgreeWithAnotherEngine(t *testing.T) {
	source, err := os.ReadFile("testdata/operations/random.js")
	if err != nil {
		t.Fatal(err)
	}
	inBothModels(t, func(t *testing.T, model Model) {
		m := open(t, Options{Budget: 6 << 20, Model: model})
		evaluate(t, m, string(source))
		for n, want := range digests {
			if n > 1 && testing.Short() {
				break
			}
			expect(t, m, fmt.Sprintf("digest(%d, 2000)", n+1), fmt.Sprint(want))
		}
	})
}

func TestArithmeticAllocatesNothing(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		m := open(t, Options{Model: model})
		loop := evaluate(t, m, `n => {
			let x = 0.1, hash = 0x7fffffff, wide = 0
			for (let i = 0; i < n; i++) {
				x = Math.sqrt(x * 1.5 + i / 3) - x % 0.25
				hash = (hash * 33 ^ i << 20) + 0x9e3779b9 | 0
				wide += hash >>> 0
			}
			return x > 0 && wide > hash
		}`)
		allocations := 0
		m.inner.SetProbe(func() core.Fate { allocations++; return core.Proceed })
		cost := func(rounds int) (own int, ofGo float64) {
			ofGo = testing.AllocsPerRun(5, func() {
				allocations = 0
				if v, err := loop.Call(context.Background(), rounds); err != nil || !v.Bool() {
					t.Fatal(v, err)
				}
			})
			return allocations, ofGo
		}
		cost(1000) // This compiles it.
		_, ofTheCall := cost(1000)
		if own, ofGo := cost(20_000); own != 0 || ofGo != ofTheCall {
			t.Errorf("the loop makes %d allocations in the budget and %v on Go's heap", own, ofGo-ofTheCall)
		}
	})
}

// The deadlines fall in collections, in the freeing of long lists, and in the growth of tables.
func TestStoppingInTheMemoryLosesNothing(t *testing.T) {
	m := open(t, Options{Budget: 24 << 20})
	evaluate(t, m, `var count = 40000, keys = Array.from({length: count}, (_, n) => ({n})), values = new WeakMap(), first = {}
		for (const key of keys) values.set(key, {key, text: 'value' + key.n})
		for (let n = 0, key = first; n < count; n++) values.set(key, key = {})
		function churn() {
			for (;;) {
				let list, names = {}, weak = new WeakMap()
				for (let n = 0; n < 9000; n++) { list = {list}; weak.set(list, n); names['name' + Math.random()] = list }
				list.cycle = [list, new ArrayBuffer(9 << 20)]
			}
		}`)
	rounds := 60
	if testing.Short() {
		rounds = 8
	}
	for n := range rounds {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(1+n)*500*time.Microsecond)
		_, err := m.Eval(ctx, "churn()")
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		if n%4 == 0 {
			if err := m.inner.Check(); err != nil {
				t.Fatal(err)
			}
		}
	}
	expect(t, m, "keys.every(key => values.get(key).key === key && values.get(key).text === 'value' + key.n)", "true")
	expect(t, m, "var links = 0; for (let key = first; key = values.get(key);) links++; links === count", "true")
}
