package vm

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/headroom/headroom"
)

func TestCompiledScripts(t *testing.T) {
	script := sure(Compile("rule.js", "globalThis.runs = (globalThis.runs ?? 0) + 1\nif (runs > 2) null.x; /a+/g.exec('caab')[0] + runs"))
	var group sync.WaitGroup
	for _, model := range []Model{Small, Large, Large} {
		m := open(t, Options{Model: model})
		group.Go(func() {
			for _, want := range []string{"aa1", "aa2"} {
				if v, err := m.Run(t.Context(), script); err != nil || v.String() != want {
					t.Error(v, err)
				}
			}
			if _, err := m.Run(t.Context(), script); err == nil || err.Error()[:10] != "rule.js:2:" {
				t.Error(err)
			}
		})
	}
	group.Wait()
	_, err := Compile("bad.js", "\nif (1) {")
	if e := asException(t, err); e.Name != "SyntaxError" || e.File != "bad.js" || e.Line != 2 || !e.Incomplete {
		t.Error(e)
	}
	for _, budget := range []int{16 << 10, 16 << 20} {
		m := open(t, Options{Budget: budget})
		for n := range mostScripts + 1 {
			if v, err := m.Run(t.Context(), sure(Compile("n.js", strconv.Itoa(n)))); err != nil || v.Float() != float64(n) || len(m.scripts) > mostScripts {
				t.Fatal(n, v, err)
			}
		}
		if _, err := m.Run(t.Context(), nil); err == nil {
			t.Error("nil was run")
		}
	}
}

func TestObjectsFromGo(t *testing.T) {
	m, ctx := open(t, Options{}), t.Context()
	list := evaluate(t, m, "var closed = 0; ['a', {}]")
	if err := list.SetIndex(ctx, 2, 5); err != nil || sure(list.Len(ctx)) != 3 || sure(list.Index(ctx, 2)).Float() != 5 || sure(list.Index(ctx, -1)).Kind() != Undefined {
		t.Error(list.Inspect(), err)
	}
	if keys := sure(evaluate(t, m, "({b: 1, 2: 1, a: 1, [Symbol()]: 1})").Keys(ctx)); !slices.Equal(keys, []string{"2", "b", "a"}) {
		t.Error(keys)
	}
	for source, want := range map[string]string{
		"new Map([[1, 2]])": "[1,2 <nil>]", "(function* () { try { for (let n = 0; ;) yield n++ } finally { closed++ } })()": "[0 <nil> 1 <nil>]",
		"(function* () { throw 7 })()": "[undefined <script>:1:17: uncaught exception: 7]", "[]": "[]",
	} {
		var got []any
		for v, err := range evaluate(t, m, source).All(ctx) {
			if got = append(got, v, err); len(got) == 4 {
				break
			}
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s: got %v", source, got)
		}
	}
	expect(t, m, "closed", "1")
	if _, err := evaluate(t, m, "() => 1").New(ctx); asException(t, err).Name != "TypeError" {
		t.Error(err)
	}
}

func TestZoneClockAndRandomness(t *testing.T) {
	options := func() Options {
		return Options{
			Location: time.FixedZone("JST", 9*3600), Rand: rand.NewPCG(1, 2),
			Time: TimeFunc(func() time.Time { return time.Date(2020, 1, 1, 20, 0, 0, 0, time.UTC) }),
		}
	}
	m := open(t, options())
	expect(t, m, "[new Date().getDate(), new Date().getTimezoneOffset(), Date.parse('1970-01-01T09:00'), +new Date(1970, 0, 1, 10)]", "2,-540,0,3600000")
	expect(t, open(t, Options{Location: time.UTC}), "new Date(0).getHours()", "0")
	expect(t, open(t, options()), "[Math.random(), Math.random()]", evaluate(t, m, "[Math.random(), Math.random()]").String())
	fork := sure(m.Fork())
	auditLater(t, fork)
	expect(t, fork, "new Date().getHours()", "5")
}

func forcedCollections() uint32 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.NumForcedGC
}

func TestOrdinaryUseForcesNoCollection(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	m, ctx := open(t, Options{Budget: 64 << 10}), t.Context()
	give(t, m, "typed", func(point, func() int) error { return fs.ErrExist })
	give(t, m, "raw", func(ctx context.Context, c Call) (any, error) { return nil, c.Arg(0).Decode(ctx, new(point)) })
	step := evaluate(t, m, "n => { raw({x: n, tags: ['a' + n]}); if (n % 3 == 0) typed({x: n}, () => n); else if (n % 3 == 1) null.x; return {n: [n / 3]} }")
	before := forcedCollections()
	var kept []error
	var results []Value
	for n := range 9000 {
		v, err := step.Call(ctx, n)
		if errors.Is(err, headroom.ErrOutOfMemory) {
			t.Fatal(n, err)
		} else if n < 30 {
			kept, results = append(kept, err), append(results, v)
		}
	}
	if forced := forcedCollections() - before; forced > 0 {
		t.Errorf("%d collections were forced", forced)
	}
	// What the host did keep has been parked, and is whole.
	fork := sure(m.Fork())
	auditLater(t, fork)
	for _, owner := range []*VM{m, fork} {
		give(t, owner, "all", []Value{sure(owner.Own(ctx, asException(t, kept[0]).Value)), sure(owner.Own(ctx, asException(t, kept[1]).Value)), sure(owner.Own(ctx, results[2]))})
		expect(t, owner, "[all[0].message, all[1] instanceof TypeError, all[2].n[0] * 3, Object.keys(all[2])]", "file already exists,true,2,n")
		if e := thrownBy(t, owner, "throw all[0]"); !errors.Is(e, fs.ErrExist) {
			t.Error(e)
		}
	}
}

func TestScopes(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	m, ctx := open(t, Options{Budget: 64 << 10, NoForcedGC: true}), t.Context()
	large := evaluate(t, m, "() => Array(1000).fill(0)")
	before := forcedCollections()
	var kept, lost Value
	for range 100 {
		if err := m.Scope(func() error {
			kept.Release()
			outer := sure(large.Call(ctx))
			err := m.Scope(func() error { kept, lost = sure(large.Call(ctx)).Keep(), sure(large.Call(ctx)); return nil })
			_, lenErr := outer.Len(ctx)
			return errors.Join(err, lenErr)
		}); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := lost.Len(ctx); !errors.Is(err, ErrInvalidValue) || sure(kept.Len(ctx)) != 1000 {
		t.Error(err)
	}
	var err error
	for n := 0; n < 100 && err == nil; n++ {
		_, err = large.Call(ctx)
	}
	if !errors.Is(err, headroom.ErrOutOfMemory) || forcedCollections() != before {
		t.Errorf("without a scope: %v, with %d forced collections", err, forcedCollections()-before)
	}
}

func TestStoredHandlersRunInTheFork(t *testing.T) {
	m := open(t, Options{})
	var handler Value
	give(t, m, "on", func(f Value) { handler = f })
	give(t, m, "emit", func(ctx context.Context, c Call) (any, error) {
		own, err := c.VM.Own(ctx, handler)
		if err != nil {
			return nil, err
		}
		return own.Call(ctx)
	})
	evaluate(t, m, "let n = 0; on(() => ++n)")
	fork := sure(m.Fork())
	second := sure(fork.Fork())
	auditLater(t, fork)
	auditLater(t, second)
	expect(t, fork, "[emit(), emit(), n]", "1,2,2")
	expect(t, second, "[emit(), n]", "1,1")
	expect(t, m, "[n, emit()]", "0,1")
	if _, err := fork.Own(t.Context(), evaluate(t, m, "({})")); !errors.Is(err, ErrInvalidValue) {
		t.Error(err)
	}
}
