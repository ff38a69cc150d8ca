package vm

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/bridge"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/inspect/survey"
)

type heapNode struct {
	kind, name string
	size       int
	edges      []heapEdge
}

type heapEdge struct {
	kind, name string // an element has no name
	to         *heapNode
}

// readSnapshot decodes a snapshot by its own description, and fails unless all its nodes are strongly reachable.
func readSnapshot(t *testing.T, write func(io.Writer) error) []heapNode {
	t.Helper()
	var data bytes.Buffer
	var file struct {
		Snapshot struct {
			Meta struct {
				NodeFields []string `json:"node_fields"`
				EdgeFields []string `json:"edge_fields"`
				NodeTypes  []any    `json:"node_types"`
				EdgeTypes  []any    `json:"edge_types"`
			}
			NodeCount int `json:"node_count"`
			EdgeCount int `json:"edge_count"`
		}
		Nodes, Edges []int
		Strings      []string
	}
	if err := errors.Join(write(&data), json.Unmarshal(data.Bytes(), &file)); err != nil {
		t.Fatal(err)
	}
	meta, width := file.Snapshot.Meta, len(file.Snapshot.Meta.NodeFields)
	nodes, edges, ids := make([]heapNode, file.Snapshot.NodeCount), file.Edges, map[int]bool{}
	if len(file.Nodes) != width*len(nodes) || len(edges) != len(meta.EdgeFields)*file.Snapshot.EdgeCount {
		t.Fatalf("the counts are wrong: %+v", file.Snapshot)
	}
	for n := range nodes {
		field := func(name string) int { return file.Nodes[n*width+slices.Index(meta.NodeFields, name)] }
		nodes[n] = heapNode{kind: meta.NodeTypes[0].([]any)[field("type")].(string), name: file.Strings[field("name")], size: field("self_size")}
		ids[field("id")] = true
		for range field("edge_count") {
			e := heapEdge{kind: meta.EdgeTypes[0].([]any)[edges[0]].(string), to: &nodes[edges[2]/width]}
			if e.kind != "element" {
				e.name = file.Strings[edges[1]]
			}
			nodes[n].edges, edges = append(nodes[n].edges, e), edges[len(meta.EdgeFields):]
		}
	}
	if reached := len(reachable(&nodes[0])); len(edges) > 0 || len(ids) != len(nodes) || reached != len(nodes) {
		t.Fatalf("%d nodes have %d ids, %d are reachable, and %d numbers are no edge's", len(nodes), len(ids), reached, len(edges))
	}
	return nodes
}

func reachable(from *heapNode) []*heapNode {
	queue, seen := []*heapNode{from}, map[*heapNode]bool{from: true}
	for n := 0; n < len(queue); n++ {
		for _, e := range queue[n].edges {
			if e.kind != "weak" && !seen[e.to] {
				seen[e.to], queue = true, append(queue, e.to)
			}
		}
	}
	return queue
}

func totalSize(from *heapNode) (size int) {
	for _, n := range reachable(from) {
		size += n.size
	}
	return size
}

// follow takes edges that are spelled "kind name", or "to name" for the name of their node.
func follow(t *testing.T, n *heapNode, path ...string) *heapNode {
	t.Helper()
	for _, step := range path {
		at := slices.IndexFunc(n.edges, func(e heapEdge) bool { return e.kind+" "+e.name == step || "to "+e.to.name == step })
		if at < 0 {
			t.Fatalf("%v: %s %q has no edge %q", path, n.kind, n.name, step)
		}
		n = n.edges[at].to
	}
	return n
}

// menagerie makes one of all that a VM can hold. Any getter or trap of it is a failure.
const menagerie = `
var ran = 0, spy = () => { ran++ };
class Owner { #secret = new Date(0); static get name() { spy() } get lazy() { spy() } get [Symbol.toStringTag]() { spy() } }
class Pet extends Map {}
function capture(kept) { let later = [kept]; return function reader() { return [kept, later] } }
function* walk() { const basket = new Set([1.5, 'a member']); yield; basket }
const zoo = {
	owner: new Owner, pet: new Pet([['tag', {}], [{}, []], [2 ** 40, 10n ** 30n]]), reader: capture(/x+/),
	text: 'lone \ud800 "é😀"\n', long: 'ab'.repeat(600), buffer: new Uint8Array(500), walker: walk(), bare: Object.create(null),
	proxy: new Proxy({}, new Proxy({}, {get: spy})), weak: new WeakMap, [Symbol('mark')]: Object(1n), bound: spy.bind({}, []),
	sparse: Object.assign([{}], {1e9: {}, 4e9: {}}), args: (function (a) { return arguments })([]), tpl: (s => s)` + "`tagged`" + `,
	registry: new FinalizationRegistry(spy), waiting: (async () => { await new Promise(r => globalThis.go = r) })(), wide: {},
	made: eval('(v => () => v)({})'),
};
zoo.long += 'more'; zoo.long += 'and more'; zoo.walker.next();
zoo.ref = new WeakRef(zoo.owner); zoo.weak.set(zoo.owner, new Pet).set(Math, {}); zoo.registry.register(zoo, {}, zoo.pet);
for (let n = 0; n < 34; n++) zoo.wide['key ' + n] = n;
delete zoo.wide['key 3'];
Array.prototype.patch = new Owner; Symbol.for('registered'); setTimeout(spy, 1e6, {});
`

func TestHeapSnapshot(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		m := open(t, Options{Model: model, Stdout: io.Discard})
		give(t, m, "host", func() {})
		evaluate(t, m, menagerie)
		held := evaluate(t, m, "new (class Held {})")
		m.Collect()
		before := m.Stats()
		nodes := readSnapshot(t, m.WriteHeapSnapshot)
		if after := m.Stats(); after != before {
			t.Errorf("the snapshot changed %+v to %+v", before, after)
		}
		expect(t, m, "ran", "0")

		root := &nodes[0]
		zoo := follow(t, root, "shortcut global", "context zoo")
		for want, path := range map[string][]string{
			"object Owner":                      {"property owner"},
			"object Date":                       {"property owner", "property #secret"},
			"closure get lazy":                  {"property owner", "property __proto__", "property get lazy"},
			"object Pet":                        {"property pet"},
			"object Object":                     {"property pet", `internal value of "tag"`},
			"closure reader":                    {"property reader"},
			"regexp /x+/":                       {"property reader", "internal context", "context kept"},
			"object Set":                        {"property walker", "internal suspended call", "context basket"},
			"string lone \ufffd \"é😀\"\n":       {"property text"},
			"object Proxy":                      {"property proxy", "internal handler"},
			"object BigInt":                     {"property <symbol mark>"},
			"object Generator":                  {"property walker"},
			"object Arguments":                  {"property args"},
			"native system / JSArrayBufferData": {"property buffer", "internal buffer", "internal backing_store"},
		} {
			if n := follow(t, zoo, path...); n.kind+" "+n.name != want {
				t.Errorf("%v is %s %q, want %q", path, n.kind, n.name, want)
			}
		}
		if follow(t, zoo, "property ref", "internal weak reference", "weak target") != follow(t, zoo, "property owner") {
			t.Error("the WeakRef has another target")
		}
		follow(t, zoo, "property sparse", "property 4000000000")
		follow(t, root, "to (GC roots)", "to (Host handles)", "to Held")
		follow(t, root, "to (GC roots)", "to (VM roots)", "internal timers")
		array := follow(t, root, "shortcut global", "property Array")
		if patched := follow(t, array, "property prototype"); array.size != 0 || patched.size == 0 || follow(t, patched, "property patch").name != "Owner" {
			t.Errorf("Array takes %d bytes, and its patched prototype %d", array.size, patched.size)
		}

		// With no garbage, the nodes are the heads that a walk of the table finds, and known roots hold them.
		recorder := survey.NewRecorder(64)
		m.Collect()
		bridge.Of(m).Follow(recorder)
		recorder.Finish()
		var want int64
		for _, part := range recorder.Highest.Parts {
			if part.Role == survey.Heads || part.Role == survey.Blocks {
				want += part.Bytes
			}
		}
		root = &readSnapshot(t, m.WriteHeapSnapshot)[0]
		if got, others := totalSize(root), follow(t, root, "to (GC roots)", "to (Other roots)").edges; int64(got) != want || len(others) > 0 {
			t.Errorf("the nodes take %d bytes, want %d; %d have no known root", got, want, len(others))
		}
		runtime.KeepAlive(held)
	})
}

func TestHeapSnapshotAtEachAllocation(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		stride := 5
		if testing.Short() {
			stride = 29
		}
		m := open(t, Options{Model: model, Stdout: io.Discard, KeepOutOfMemoryHeap: true})
		for failing := 1; ; failing += stride {
			fork, err := m.Fork()
			if err != nil {
				t.Fatal(err)
			}
			bridge.Of(fork).Follow(survey.NewRecorder(1))
			allocations := 0
			fork.inner.SetProbe(func() core.Fate {
				if allocations++; allocations >= failing {
					return core.Fail
				}
				return core.Proceed
			})
			if _, err = fork.Eval(t.Context(), menagerie); errors.Is(err, headroom.ErrOutOfMemory) {
				err = fork.WriteOutOfMemorySnapshot(io.Discard)
			}
			if err = errors.Join(err, audit(fork)); err != nil {
				t.Fatalf("allocation %d: %v", failing, err)
			}
			if allocations < failing {
				return
			}
		}
	})
}

func TestOutOfMemorySnapshotHasWhatWasUnwound(t *testing.T) {
	const grow = "function grow() { const hoard = []; for (;;) hoard.push({}) }\n"
	inBothModels(t, func(t *testing.T, model Model) {
		for _, source := range []string{
			"grow()", "try { [1].map(grow) } finally { [{}, {}] }", "(async () => { await 0; grow() })()",
			"try { grow() } catch (cause) { throw new Error('wrapped', {cause}) }",
		} {
			const budget = 32 << 10
			m := open(t, Options{Budget: budget, Model: model, KeepOutOfMemoryHeap: true})
			if m.WriteOutOfMemorySnapshot(io.Discard) == nil {
				t.Error("there is a snapshot before the VM has run out")
			}
			v, err := m.EvalNamed(t.Context(), "a.js", grow+source)
			if _, rejection := v.Await(t.Context()); !errors.Is(errors.Join(err, rejection), headroom.ErrOutOfMemory) {
				t.Fatalf("%s: %v, %v", source, err, rejection)
			}
			evaluate(t, m, "Array(1000).fill('overwritten').length")
			root := &readSnapshot(t, m.WriteOutOfMemorySnapshot)[0]
			hoard := follow(t, root, "to (GC roots)", "to (Stack roots)", "to grow() at a.js:1", "context hoard")
			if size, now := totalSize(hoard), totalSize(&readSnapshot(t, m.WriteHeapSnapshot)[0]); size < budget*3/4 || now > budget/4 {
				t.Errorf("%s: the hoard had %d bytes, and the VM now has %d", source, size, now)
			}
		}
	})
}

func TestHeapSnapshotErrors(t *testing.T) {
	m := open(t, Options{})
	_, closed := io.Pipe()
	closed.Close()
	if err := m.WriteHeapSnapshot(closed); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed write gives %v", err)
	}
	if err := m.WriteOutOfMemorySnapshot(io.Discard); err == nil || !strings.Contains(err.Error(), "KeepOutOfMemoryHeap") {
		t.Errorf("without the option: %v", err)
	}
	if _, err := evaluate(t, m, "'text'").WhyAlive(); !errors.Is(err, ErrInvalidValue) {
		t.Errorf("a string gives %v", err)
	}
	v := evaluate(t, m, "({})")
	m.Close()
	if _, err := v.WhyAlive(); !errors.Is(err, headroom.ErrClosed) || !errors.Is(m.WriteHeapSnapshot(io.Discard), headroom.ErrClosed) {
		t.Errorf("a closed VM gives %v", err)
	}
}

func whyAlive(t *testing.T, v Value) string {
	t.Helper()
	chain, err := v.WhyAlive()
	if err != nil {
		t.Fatal(err)
	}
	return chain.String()
}

func TestWhyAlive(t *testing.T) {
	for source, want := range map[string]string{
		"var cache = [0, 0, 0, {owner: x}]":                   "global → cache → [3] → owner",
		"globalThis.far = {a: {b: x}}; globalThis.near = {x}": "global → near → x",
		"x.self = x":                                                "this Value",
		"globalThis.r = new WeakRef(x)":                             "this Value",
		"globalThis.w = new WeakMap([[x, {x}]])":                    "this Value",
		"var k = {in: {key: {}}}, w = new WeakMap([[k.in.key, x]])": "global → k → in → key → (value in a WeakMap)",
		"var m = new Map([[1, 2], ['k', x]])":                       `global → m → (value of "k")`,
		"var s = new Set([1, x])":                                   "global → s → (member 1)",
		"var o = {'a → b': {'': x}}":                                `global → o → ["a → b"] → [""]`,
		"var a = Array(100).fill(0); a[99] = x; a.shift()":          "global → a → [98]",
		"var l = x; for (let n = 0; n < 900; n++) l = {next: l}":    "global → l → next ×900",
		"var f = (a => b => () => [b, a])(x)(1)":                    "global → f → (context) → (outer context) → a",
		"var o = new class { #mine = x }":                           "global → o → #mine",
		"var o = Object.create(x)":                                  "global → o → __proto__",
		"Array.prototype.extra = x":                                 "global → Array → prototype → extra",
		"Object.getPrototypeOf([].keys()).extra = x":                "ROM → (patched Object) → extra",
		"setTimeout(() => x, 1e6)":                                  "timers → [0] → (slot 5) → (context) → x",
		"Promise.reject(x)":                                         "unhandled rejections → (result)",
	} {
		m := open(t, Options{Stdout: io.Discard})
		x := evaluate(t, m, "{ const x = {}; "+source+"; x }")
		if got := whyAlive(t, x); got != want {
			t.Errorf("%s: got %q, want %q", source, got, want)
		}
	}
}

func TestWhyAliveWithHandlesCallsAndImages(t *testing.T) {
	image := openImage(t, build(t, Program{Preinit: true, Source: "const table = {rows: []}, count = (seen => x => seen = x)()"}))
	m := open(t, Options{Image: image})
	check := func(v Value, want string) {
		t.Helper()
		if got := whyAlive(t, v); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	check(m.Global(), "global")
	check(evaluate(t, m, "table.rows"), "global → table → rows")
	check(evaluate(t, m, "table.rows[0] = Symbol()"), "global → table → rows → [0]")
	check(evaluate(t, m, "count({})"), "global → count → (context) → seen")

	outer := evaluate(t, m, "({inner: {}})")
	inner, _ := outer.Get(t.Context(), "inner")
	again, _ := outer.Get(t.Context(), "inner")
	check(inner, "host")
	again.Release()
	check(inner, "host → inner")
	outer.Release()
	check(inner, "this Value")

	give(t, m, "why", func(v Value) string { return whyAlive(t, v) })
	expect(t, m, "(function f() { let n = 1; { let local = [{}]; return why(local[0]) } })()", "f() at <script>:1 → local → [0]")
	expect(t, m, "/^anonymous.* → .register \\d+.$/.test(why({}))", "true")
}
