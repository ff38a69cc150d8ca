package vm

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func dataOf(t testing.TB, text string, options rom.BuildOptions) *rom.Image {
	return openImage(t, sure(rom.BuildFrom(strings.NewReader(text), rom.Input{}, options)))
}

func eachDataModel(t *testing.T, f func(t *testing.T, model Model, options rom.BuildOptions)) {
	t.Run("large", func(t *testing.T) { f(t, Large, rom.BuildOptions{}) })
	t.Run("small", func(t *testing.T) { f(t, Small, rom.BuildOptions{Model: rom.Small}) })
}

func expectOn(t *testing.T, m *VM, source, want string) {
	t.Helper()
	v, err := m.Eval(t.Context(), source)
	got := fmt.Sprint(err)
	if err == nil {
		got = v.String()
	}
	if got != want && (err == nil || !strings.Contains(got, want)) {
		t.Errorf("%s\ngives %s, want %s", source, got, want)
	}
	if err := m.inner.Check(); err != nil {
		t.Errorf("after %s: %v", source, err)
	}
}

func newWith(t *testing.T, options Options) *VM {
	t.Helper()
	m, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	return m
}

// variedJSON has each layout that the builder knows, and keys that the engine has too.
func variedJSON() string {
	var table, scattered []string
	for n := range 150 {
		table, scattered = append(table, fmt.Sprintf(`"key%d":%d`, n, n)), append(scattered, fmt.Sprintf(`"%d":%d.5`, int64(n)*28_000_001, n))
	}
	return `{"list":[3,1,2,"length",null,true,-0,1e300,2147483647,0.1,[],{},[[1],[2]]],"length":"own","name":"é😀\ud800","__proto__":{"x":1},
		"toString2":"constructor","":0,"mixed":{"b":1,"7":2,"4294967294":3,"0":4},"table":{` + strings.Join(table, ",") + `,"5":5,"push":6},
		"scattered":{` + strings.Join(scattered, ",") + `},"rows":[{"id":1,"name":"first"},{"id":2,"name":"second"}]}`
}

// Each step is done to the data and to what JSON.parse makes of the same text, which must stay alike.
const dataSteps = `[
	d => d, d => Object.keys(d), d => d.list.map(x => typeof x), d => [d.length, d.name.length, d.__proto__, d.x, d[""]],
	d => [Array.isArray(d.list), d.list instanceof Array, Object.getPrototypeOf(d.rows[0]) === Object.prototype, d.rows.constructor === Array],
	d => [d.list[3] === "length", d.list[d.list[3]], d[d.toString2] === Object, d.list.indexOf("len" + "gth"), Object.is(d.list[6], -0)],
	d => [d.table["key" + 149], d.table.key150, d.table.push, d.table[5], "key7" in d.table, d.table.hasOwnProperty("key8")],
	d => [d.scattered[149 * 28000001], d.scattered["28000001"], d.scattered[1], d.mixed[4294967294], Object.entries(d.scattered)],
	d => { const keys = []; for (const k in d.mixed) keys.push(k); for (const r of d.rows) keys.push({...r}); return keys },
	d => [d.rows.filter(r => r.id > 1), d.rows.find(r => r.name == "first") === d.rows[0], [...d.list].length, d.list.flat(2), d.list.concat(d.rows)],
	d => [Object.getOwnPropertyDescriptor(d.rows[0], "id"), Object.getOwnPropertyDescriptor(d.rows, "length"), Object.isFrozen(d)],
	d => [new Map(d.rows.map(r => [r, r.name])).get(d.rows[1]), new WeakSet(d.rows).has(d.rows[0]), new Set(["first"]).has(d.rows[0].name)],
	d => [d.rows[0].id++, d.rows[0].id, d.rows[1].extra = d.list, delete d.rows[1].name],
	d => [d.list.push(9), d.list.shift(), d.list.splice(2, 3, "x"), d.list.unshift(0), d.list.reverse(), d.list.sort()],
	d => [d.table.key3 = "x", d.table.fresh = 1, delete d.table.key4, d.table.key5, d.scattered[3] = 1, delete d.scattered[56000002]],
	d => { d.rows.length = 1; d.mixed[1] = 1; Object.setPrototypeOf(d.mixed, Array.prototype); return typeof d.mixed.map },
	d => { Object.prototype.shared = 5; const seen = d.table.shared; delete Object.prototype.shared; return [seen, d.table.shared] },
	d => { Object.freeze(d.rows[0]); d.rows[0].id = 100; Object.defineProperty(d, "got", {get: () => 1, enumerable: true}) },
]`

func TestDataIsLikeParsedJSON(t *testing.T) {
	eachDataModel(t, func(t *testing.T, _ Model, options rom.BuildOptions) {
		images := &Data{"data": dataOf(t, variedJSON(), options)}
		for range 2 { // The second VM must not see the writes of the first.
			m := newWith(t, Options{Data: images})
			sure(0, m.Set(t.Context(), "text", variedJSON()))
			expectOn(t, m, `const twin = JSON.parse(text), show = (step, d) => JSON.stringify([step(d), d]);`+
				dataSteps+`.filter(step => show(step, data) !== show(step, twin)).join("\n")`, "")
			m.Collect()
			expectOn(t, m, `JSON.stringify(data) === JSON.stringify(twin)`, "true")
		}
	})
}

func TestStoneDataRefusesWrites(t *testing.T) {
	eachDataModel(t, func(t *testing.T, _ Model, options rom.BuildOptions) {
		options.Stone = true
		blob := openImage(t, sure(rom.Build([]byte{1, 2}, options)))
		m := newWith(t, Options{Data: &Data{"d": dataOf(t, variedJSON(), options), "blob": blob}})
		expectOn(t, m, `var before = JSON.stringify([d, blob]); before.length > 1000`, "true")
		for _, write := range []string{
			`d.name = 1`, `d.fresh = 1`, `delete d.name`, `d.list[0] = 5`, `d.list.push(1)`, `d.list.pop()`, `d.list.shift()`, `d.list.sort()`, `d.list.fill(0)`,
			`d.list.length = 0`, `d.rows[0].id++`, `d.table.key1 = 0`, `d.scattered[0] = 1`, `Object.setPrototypeOf(d, null)`, `Object.assign(d, {a: 1})`, `blob[0] = 9`, `blob.fill(3)`,
		} {
			expectOn(t, m, write, "TypeError: Cannot change data that is stone")
		}
		expectOn(t, m, `const copy = {...d.rows[0]}, list = d.list.slice(); copy.id = 7; list.push(1); JSON.stringify([d, blob]) === before`, "true")
	})
}

func TestDataBesideAProgram(t *testing.T) {
	const source = `var rates = {onlyInProgram: 1, inAll: 2, 3000000000: 3}; function sum() { return left.inAll + right[left.names[0]] }`
	eachDataModel(t, func(t *testing.T, model Model, options rom.BuildOptions) {
		for _, preinit := range []bool{false, true} {
			built := openImage(t, build(t, Program{Source: library + source, Model: model, Preinit: preinit}))
			left := dataOf(t, `{"inAll":10,"names":["inBoth","onlyInProgram"],"inBoth":20,"3000000000":30,"4000000000":40}`, options)
			right := dataOf(t, `{"inBoth":5,"inAll":6,"4000000000":7}`, options)
			m := newWith(t, Options{Image: built, Data: &Data{"left": left, "right": right}, Stdout: io.Discard})
			sure(0, errors.Join(built.Close(), left.Close(), right.Close()))
			expectOn(t, m, useLibrary, libraryResult)
			expectOn(t, m, `[sum(), rates[left.names[1]], left.names.last(), Object.keys(right).map(k => left[k]), Object.keys(rates).map(k => left[k])].join()`,
				"15,1,onlyInProgram,40,20,10,30,,10")
			expectOn(t, m, `left.inAll = 0`, "0")
			fork := sure(m.Fork())
			expectOn(t, fork, `right.inBoth++; sum()`, "6")
			expectOn(t, m, `sum()`, "5")
			fork.Close()
		}
	})
}

func TestDataWithBlobsBigIntsHolesAndCycles(t *testing.T) {
	memory := sure(headroom.New[models.Large](headroom.Options{Budget: 1 << 20}))
	defer memory.Close()
	h := sure(objects.New(memory, objects.Options{}))
	holes := sure(h.NewArray(models.Int(1), models.None, models.Undefined))
	root := sure(h.ValueOf(map[string]any{"blob": []byte{1, 2, 255}, "empty": []byte{}, "id": int64(math.MaxInt64), "holes": holes, "again": holes}))
	sure(0, errors.Join(h.SetLen(holes, 1<<30), h.SetField(root, "self", root)))
	m := newWith(t, Options{Data: &Data{"d": openImage(t, sure(h.Image(root, objects.ImageOptions{}))), "n": dataOf(t, `1.5`, rom.BuildOptions{})}})
	expectOn(t, m, `[d.self === d, d.again === d.holes, d.holes.length, Object.keys(d.holes), d.id === 2n ** 63n - 1n, n].join()`, "true,true,1073741824,0,2,true,1.5")
	expectOn(t, m, `d.blob[0]++; [d.blob instanceof Uint8Array, d.blob, d.blob.subarray(2), new DataView(d.blob.buffer).getUint16(1), d.empty.length].join()`, "true,2,2,255,255,767,0")

	sure(0, h.SetField(root, "tools", sure(h.ValueOf([]any{sure(h.NewSymbol(models.Undefined))}))))
	_, err := New(Options{Data: &Data{"d": openImage(t, sure(h.Image(root, objects.ImageOptions{})))}})
	if !errors.Is(err, rom.ErrType) || !strings.Contains(err.Error(), `the data "d": root.tools[0]: `) {
		t.Errorf("a symbol gives %v", err)
	}
}

func TestDataOfTheRelease(t *testing.T) {
	data := sure(os.ReadFile(filepath.Join("..", "testdata", "formats", "v1", "tables-large.rom")))
	m := newWith(t, Options{Data: &Data{"tables": openImage(t, data)}})
	expectOn(t, m, `[tables.names["clé 5"], tables.integers[47 * 89000003], tables.list.map(x => typeof x)[4]].join()`, "5,at 47,bigint")
}

func TestDataThatCannotBeMounted(t *testing.T) {
	large, small, closed := dataOf(t, `[]`, rom.BuildOptions{}), dataOf(t, `[]`, rom.BuildOptions{Model: rom.Small}), dataOf(t, `1`, rom.BuildOptions{})
	built := openImage(t, build(t, Program{Source: "1"}))
	half := dataOf(t, "["+strings.Repeat("{},", 5000)+"0]", rom.BuildOptions{Model: rom.Small})
	closed.Close()
	for _, test := range []struct {
		options Options
		is      error
		says    string
	}{
		{Options{Model: Small, Data: &Data{"a": large}}, rom.ErrMismatch, `"a": mismatch: the image is of the large model`},
		{Options{Data: &Data{"a": large, "b": small}}, rom.ErrMismatch, `"b": mismatch: the image is of the small model`},
		{Options{Image: built, Data: &Data{"a": small}}, rom.ErrMismatch, "small model"},
		{Options{Data: &Data{"a": built}}, rom.ErrMismatch, "a JavaScript program, not data"},
		{Options{Image: large, Data: &Data{"a": large}}, rom.ErrMismatch, "not a JavaScript program"},
		{Options{Data: &Data{"a": large, "b": closed}}, rom.ErrClosed, `"b"`},
		{Options{Data: &Data{"a": half, "b": half}}, rom.ErrTooLarge, "program and data share one"},
		{Options{Data: &Data{"a": nil}}, nil, "has no image"},
		{Options{Data: &Data{"": large}}, nil, "cannot be the name"},
		{Options{Data: &Data{"undefined": large}}, nil, "Cannot assign to property 'undefined'"},
		{Options{Model: 7, Data: &Data{"a": large}}, nil, "model"},
	} {
		if _, err := New(test.options); err == nil || test.is != nil && !errors.Is(err, test.is) || !strings.Contains(err.Error(), test.says) {
			t.Errorf("got %v, want %v and %q", err, test.is, test.says)
		}
	}
}

func goHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestManyVMsFilterOneCopyInLittleRoom(t *testing.T) {
	type record struct {
		ID   int    `json:"id"`
		Name string `json:"name"`
	}
	records, machines := make([]record, 200_000), make([]*VM, 10_000)
	if testing.Short() {
		records, machines = records[:20_000], machines[:500]
	}
	for n := range records {
		records[n] = record{n, fmt.Sprint("record ", n)}
	}
	rows := openImage(t, sure(rom.Build(records, rom.BuildOptions{})))
	options := Options{Budget: 128 << 10, Data: &Data{"rows": rows}}
	before := goHeap()
	var group sync.WaitGroup
	for first := range 4 {
		group.Go(func() {
			for n := first; n < len(machines); n += 4 {
				machines[n] = sure(New(options))
			}
		})
	}
	group.Wait()
	if each := (goHeap() - before - 2*rows.Info().Bytes) / int64(len(machines)); each > 16<<10 {
		t.Errorf("each VM takes %d bytes beside the data", each)
	}
	expectOn(t, machines[7], `rows.filter(r => r.id % 100 == 0 && r.name.endsWith("00")).length`, fmt.Sprint(len(records)/100-1))
	for _, m := range machines {
		if m.inner.Config.Image != machines[0].inner.Config.Image {
			t.Fatal("two VMs have two copies")
		}
		m.Close()
	}
}

func TestALinkedCopyEndsWithAnyOfItsSources(t *testing.T) {
	kept := func() int {
		linkages.Lock()
		defer linkages.Unlock()
		return len(linkages.bySources)
	}
	awaitAtMost := func(n int) {
		for deadline := time.Now().Add(time.Minute); kept() > n; runtime.GC() {
			if time.Now().After(deadline) {
				t.Fatalf("%d copies are kept, want %d", kept(), n)
			}
		}
	}
	awaitAtMost(0)
	lasting := dataOf(t, `[1]`, rom.BuildOptions{})
	mountWith := func(passing *rom.Image) *rom.Image {
		sure(New(Options{Data: &Data{"a": lasting, "b": passing}})).Close()
		return passing
	}
	closed := mountWith(dataOf(t, `[2]`, rom.BuildOptions{}))
	if before := kept(); closed.Close() != nil || before != 1 || kept() != 0 {
		t.Errorf("%d copies are kept before Close, and %d after", before, kept())
	}
	mountWith(dataOf(t, `[3]`, rom.BuildOptions{}))
	awaitAtMost(0)
	runtime.KeepAlive(lasting)
}
