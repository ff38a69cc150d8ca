package vm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
)

type item struct {
	SKU   string `json:"sku"`
	Count int
	Tags  []string
}

func (i *item) Add(n int) int { i.Count += n; return i.Count }

type audited struct{ Created time.Time }

type cart struct {
	sync.Mutex
	audited
	Owner  *cart
	Items  []item
	ByName map[string]item
	ByID   map[int]*item
	Extra  map[string]any
	Grid   [2]int
	Body   []byte
	Note   *string
	Reader io.Reader
	OnAdd  func(*item) int
	Secret string `json:"-"`
	Wire   chan int
	hidden int
}

func (c *cart) Self() *cart                            { return c }
func (c *cart) First() (*item, error)                  { return &c.Items[0], nil }
func (c *cart) Has(i *item) bool                       { return i == &c.Items[0] }
func (c *cart) Text() string                           { c.Body[1]++; return string(c.Body) }
func (c *cart) Peek() reflect.Value                    { return reflect.ValueOf(c).Elem() }
func (c *cart) Sum(_ context.Context, more ...int) int { return len(more) + c.hidden }

func newCart() *cart {
	return &cart{
		Items: []item{{SKU: "tea", Count: 3}, {SKU: "gin", Count: 1}, {SKU: "rum", Count: 2}}, ByName: map[string]item{"a": {}}, ByID: map[int]*item{},
		Extra: map[string]any{"list": []any{1}}, Body: []byte("abc"), Reader: strings.NewReader("xyz"), hidden: 5,
	}
}

func TestLiveObjectsAreUsedInPlace(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		m, c := open(t, Options{Model: model}), newCart()
		c.Owner = c
		give(t, m, "c", Live(c))
		give(t, m, "isMine", func(got *cart, x any) bool { return got == c && x == c })
		for _, step := range [][2]string{
			{"[c.Owner === c, c.Self() === c, c.Items === c.Items, c.Items[0] === c.Items[0], c.Self === c.Self, isMine(c, c), c.Has(c.Items[0])].every(Boolean)", "true"},
			{"Object.keys(c)", "Created,Owner,Items,ByName,ByID,Extra,Grid,Body,Note,Reader,OnAdd,Secret"},
			{"[c.hidden, c.Lock, c.Unlock, c.Mutex, c.Wire, c.audited].every(v => v === undefined)", "true"},
			{"[c.Items[0].Add(2), c.First().Count, (0, c.Sum)(1, 2), 'Self' in c]", "5,5,7,true"},
			{"c.Items.sort((a, b) => a.Count - b.Count).map(i => i.SKU)", "gin,rum,tea"},
			{"c.Items.reverse(); c.Items.push({sku: 'ale'}); c.Items.unshift(c.Items.pop()); c.Items.splice(2, 1)[0].SKU + ' ' + [...c.Items].map(i => i.SKU)", "rum ale,tea,gin"},
			{"c.ByName.a.Tags.push('x'); c.ByName.a.Add(4); c.ByName.b = c.ByName.a; delete c.ByName.a; JSON.stringify(c.ByName)", `{"b":{"SKU":"","Count":4,"Tags":["x"]}}`},
			{"c.ByID[7] = {Count: 1}; c.ByID[7].Count++; [7 in c.ByID, '07' in c.ByID, c.ByID.x]", "true,false,"},
			{"c.Extra.list.push({k: 2}); c.Extra.list[1].k++; c.Extra.when = new Date(1); [Array.isArray(c.Extra.list), c.Extra.when instanceof Date]", "true,true"},
			{"var body = c.Body; body[0] = 65; [body instanceof Uint8Array, c.Text(), body[1], body[2] = 67]", "true,Acc,99,67"},
			{"var into = new Uint8Array(2); c.Reader.Read(into) + ' ' + into", "2 120,121"},
			{"c.Created = new Date(9); c.Note = 'n'; c.Grid[1] = 4; c.OnAdd = i => i.Add(1); [c.Created.getTime(), c.Note]", "9,n"},
		} {
			expect(t, m, step[0], step[1])
		}
		added := c.OnAdd(c.ByID[7])
		got := fmt.Sprint(c.Items, c.ByName, *c.ByID[7], c.Extra["list"], string(c.Body), c.Created.UnixMilli(), *c.Note, c.Grid, added)
		if want := "[{ale 0 []} {tea 5 []} {gin 1 []}] map[b:{ 4 [x]}] { 3 []} [1 map[k:3]]AcC9n[0 4] 3"; got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
		if got := evaluate(t, m, "c.Items.slice(0, 1).concat([c.Grid])").Inspect(); got != "[ { SKU: 'ale', Count: 0, Tags: [] }, [ 0, 4 ] ]" {
			t.Error(got)
		}
		for source, want := range map[string]string{
			"c.Items[0].Count = 1.5": "TypeError: item: Count: a Go int cannot hold", "'use strict'; c.typo = 1": "TypeError", "c.Grid.push(1)": "cannot change",
			"c.Peek()": "cannot be live", "Object.getPrototypeOf(c).Self.call(c.Items[0])": "something else", "Object.freeze(c)": "TypeError",
			"c.Items[0] = {Count: 9, Tags: [1]}": "Tags[0]",
		} {
			expectThrow(t, m, source, want)
		}
		evaluate(t, m, "var last = c.Items[2]")
		c.Items = c.Items[:1]
		expectThrow(t, m, "last.SKU", "no longer")
		expect(t, m, "c.Items[0].Count", "0")
		give(t, m, "fixed", Live([]int{1}))
		expectThrow(t, m, "fixed.push(2)", "give Live a pointer")
		if err := m.Set(t.Context(), "n", Live(new(1))); err == nil {
			t.Error("a pointer to a number was accepted")
		}
	})
}

func TestExposure(t *testing.T) {
	limited := &Exposure{
		Name: func(m Member) string {
			if m.Name == "Self" || m.Name == "Count" {
				return ""
			}
			return JSONNames(m)
		},
		ReadOnly: func(m Member) bool { return m.Name == "Items" || m.Name == "Body" },
	}
	m, c := open(t, Options{}), newCart()
	give(t, m, "c", limited.Live(c))
	give(t, m, "all", Live(newCart()))
	expect(t, m, "[c.items[0].sku, c.secret, c.Secret, c.self, c.first().count, typeof c.byID, c.body[0] = 1]", "tea,,,,,object,1")
	for _, source := range []string{"c.items = []", "c.items[0].sku = 'x'", "c.items.pop()", "c.items[0].tags.push('x')", "all.Owner = c"} {
		expectThrow(t, m, "'use strict';"+source, "TypeError")
	}
	evaluate(t, m, "c.owner = {secret: 's', Secret: 's', items: [{}], note: 'n', byID: {1: {count: 5, Count: 5}}}")
	if o := c.Owner; o.Secret != "" || o.Items != nil || *o.Note != "n" || o.ByID[1].Count != 0 || len(c.Items) != 3 || c.Body[0] != 'a' {
		t.Errorf("%+v", o)
	}
	for name, want := range map[string]string{"ID": "id", "URLPath": "urlPath", "X": "x", "ByID": "byID", "Élan": "élan", "SHA256": "sha256"} {
		if got := JSONNames(Member{Name: name}); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestGoConstructors(t *testing.T) {
	m := open(t, Options{})
	give(t, m, "Item", Live(func(sku string) *item { return &item{SKU: sku} }))
	give(t, m, "c", Live(newCart()))
	give(t, m, "count", func(i *item) int { return i.Count })
	expect(t, m, `class Box extends Item { #calls = 0; label = 'box'; Add(n) { return super.Add(2 * n) + ++this.#calls } get big() { return this.Count > 3 } }
		var box = new Box('b');
		[box.Add(2), box.big, box.label, box.SKU, count(box), box instanceof Box, box instanceof Item, c.Items[0] instanceof Item, c instanceof Item, Item('x').SKU, new Item('y').constructor === Item]`,
		"5,true,box,b,4,true,true,true,false,x,true")
	expect(t, m, "c.ByID[1] = box; Item.prototype.twice = function () { return 2 * this.Count }; [c.ByID[1] === box, c.Items[0].twice()]", "true,6")
	made, err := evaluate(t, m, "Box").New(t.Context(), "z")
	if x, _ := made.Export(t.Context()); err != nil || x.(*item).SKU != "z" {
		t.Error(x, err)
	}
}

type shelf struct{ lent int }

type crate struct{ data []byte }

func (s *shelf) Take() *crate { s.lent++; return &crate{make([]byte, 64<<10)} }

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestScriptsCannotGrowGoWithoutBound(t *testing.T) {
	const limit = 1 << 20
	for _, greed := range []string{
		"c.Items.push({SKU: big})", "c.Items.length += 1e8", "c.Items[2e9] = {}", "c.Extra[n++ + big] = 1", "c.ByID[n++] = {}", "c.Extra.list.push([[big]])",
		"c.Owner = {Owner: c.Owner, Note: big}", "c.ByID[n] = {}; c.ByID[n++].SKU = big", "c.Owner = {Note: big}; keep.push(c.Owner)",
		"c.Items[0] = {SKU: big}; keep.push(c.Items[0])", "keep.push(shelf.Take())", "c.Extra.list.push(shelf.Take())",
		"var i = new Item; c.ByID[n++] = i; i.SKU = big; i = 0", "var i = new Item; i.SKU = big; keep.push(i)",
	} {
		m, c := open(t, Options{Budget: 8 << 20, LiveBytes: limit}), newCart()
		give(t, m, "shelf", Live(new(shelf)))
		give(t, m, "Item", Live(func() *item { return new(item) }))
		step := evaluate(t, m, "var n = 0, keep = [], big = 'x'.repeat(400); c => { for (let k = 0; k < 20; k++) { "+greed+" } }")
		before := liveHeap()
		var err error
		// Each call gets the object anew, so a debt has to outlast it.
		for round := 0; round < 5000 && err == nil; round++ {
			_, err = step.Call(t.Context(), Live(c))
			m.inner.Reconcile()
		}
		if grown := liveHeap() - before; !errors.Is(err, headroom.ErrOutOfMemory) || grown > 6*limit {
			t.Errorf("%s: grew by %d bytes, %v", greed, grown, err)
		}
		runtime.KeepAlive(c)
	}
}

func TestOrdinaryWritesNeverReachTheLimit(t *testing.T) {
	m, shared := open(t, Options{LiveBytes: 64 << 10}), newCart()
	shared.Body, shared.Secret = make([]byte, 1<<20), strings.Repeat("s", 1<<20)
	give(t, m, "c", Live(shared))
	give(t, m, "shelf", Live(new(shelf)))
	step := evaluate(t, m, `var big = 'x'.repeat(400); mine => {
		mine.Note = big; mine.Items.push({SKU: big}); c.Self().Owner = {Note: big}; c.Owner.Note; c.ByName.k = {SKU: big}; delete c.ByName.k
		c.Items.push({SKU: big}); c.Items.reverse(); c.Items.pop(); c.Extra.list.push(big); shelf.Take() }`)
	// More requests than debts that are remembered.
	for round := range mostIdle + 100 {
		if _, err := step.Call(t.Context(), Live(newCart())); err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		shared.Extra["list"] = []any{} // The host takes what was queued.
	}
	if idle := len(m.live.ledger.estates); idle > mostIdle+100 {
		t.Errorf("%d debts are remembered", idle)
	}
}

func TestMoreByteFieldsThanMirrors(t *testing.T) {
	m, buffers := open(t, Options{}), make([][]byte, mostMirrors+1)
	for n := range buffers {
		buffers[n] = []byte{0}
	}
	give(t, m, "buffers", Live(buffers))
	evaluate(t, m, "for (let n = 0; n < buffers.length; n++) buffers[n][0] = n + 1")
	for n, data := range buffers {
		if int(data[0]) != n+1 {
			t.Errorf("buffer %d has %d", n, data[0])
		}
	}
}

func TestForksShareWhatIsLive(t *testing.T) {
	m, c := open(t, Options{}), newCart()
	give(t, m, "c", Live(c))
	evaluate(t, m, "var first = c.Items[0], add = first.Add; first.SKU = 'green tea'")
	fork, err := m.Fork()
	if err != nil {
		t.Fatal(err)
	}
	auditLater(t, fork)
	if err := m.Close(); err != nil {
		t.Fatal(err)
	}
	expect(t, fork, "c.Items.push({}); [add(1), first === c.Items[0], c.Self() === c, c.Items.length]", "4,true,true,4")
	if c.Items[0].Count != 4 {
		t.Error(c.Items)
	}
}

func TestLiveObjectsSurviveEachFailure(t *testing.T) {
	script := sure(Compile("a.js", `(async () => {
		class Box extends Item { label = 'box' }
		c.Items.push(new Box('ale')); c.Items.reverse(); c.ByName.a.Add(1); c.Body[0] = 65; c.OnAdd = i => i.Count
		return [c.Items.map(i => i.SKU).join(' '), Object.keys(c.ByName), c.Text(), c.OnAdd(c.Items[1]), await later(new Map([['k', 0.1]]))].join() })()`))
	inBothModels(t, func(t *testing.T, model Model) {
		try := func(name string, probe core.Probe, mayFail bool) {
			m, ctx := open(t, Options{Model: model}), t.Context()
			m.inner.SetProbe(probe)
			err := errors.Join(m.Set(ctx, "c", Live(newCart())), m.Set(ctx, "Item", Live(func(sku string) *item { return &item{SKU: sku} })),
				m.Set(ctx, "later", Async(func(x map[string]float64) float64 { return x["k"] })))
			var v Value
			if err == nil {
				v, err = m.Run(ctx, script)
			}
			if err == nil {
				v, err = v.Await(ctx)
			}
			if mayFail && errors.Is(err, headroom.ErrOutOfMemory) {
				err = nil
			} else if v.String() != "ale rum gin tea,a,Acc,2,0.1" {
				t.Errorf("%s: got %v", name, v)
			}
			if err := errors.Join(err, audit(m)); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		allocations := 0
		try("moved", func() core.Fate { allocations++; return core.MoveAll }, false)
		eachFailure(allocations, func(name string, probe core.Probe) { try(name, probe, true) })
	})
}
