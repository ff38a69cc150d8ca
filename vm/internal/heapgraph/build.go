package heapgraph

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/compile"
	"github.com/headroom/headroom/vm/internal/js"
)

// A builder goes breadth first, so that the edges of each node lie together.
type builder struct {
	*Graph
	namer
	memory memory

	stringIDs map[string]stringID
	keyNames  map[Value]stringID
	// from is the node that gets the edges. Those before it have theirs.
	from   nodeID
	groups []func() // what gives each group its edges
	// waiting has the ephemerons of weak maps by their keys, which have not been reached.
	waiting map[region.Index][]entry
	weak    []weakLink
	// scripts has the variables of the functions of each script, and frames which of those are whose.
	scripts map[Value]map[compile.FunctionID]*compile.Variables
	frames  []frameHint
}

type entry struct {
	table nodeID
	value Value
}

type weakLink struct {
	from nodeID
	to   Value
}

// Build returns the graph of a VM in which the host holds some values.
func Build(view *js.View, held []Value) *Graph {
	heap := view.Heap()
	b := &builder{
		Graph: &Graph{late: map[nodeID][]edge{}, copies: map[Value]region.Index{}},
		namer: newNamer(view), memory: memoryOf(view),
		stringIDs: map[string]stringID{}, keyNames: map[Value]stringID{}, waiting: map[region.Index][]entry{},
		scripts: map[Value]map[compile.FunctionID]*compile.Variables{},
	}
	heads := int(heap.High())
	b.byHead[0] = make([]nodeID, heads)
	for n, im := range heap.Images() {
		if im != nil {
			b.byHead[2+n] = make([]nodeID, im.Info().Heads)
			heads += int(im.Info().Heads)
		}
	}
	b.nodes = make([]node, 0, heads+len(view.Calls())+64)
	for _, e := range weakEntries(heap, region.ShadowsHead) {
		b.copies[e.Key] = region.IndexOf(e.Value)
	}
	b.string("")
	others := b.addRoots(held)
	b.expandAll()
	// Like the collector, take a count that no head accounts for as a root.
	for _, i := range b.memory.heldOutside(func(i region.Index) bool { return b.byHead[0][i] != 0 }) {
		b.addLate(others, edge{b.reach(heap.Ref(i)), b.string("held"), incidentalEdge})
	}
	b.expandAll()
	for _, link := range b.weak {
		if to := *b.nodeAt(b.headOf(link.to)); to != 0 {
			b.addLate(link.from, edge{to, b.string("target"), weakEdge})
		}
	}
	b.nameFrames()
	return b.Graph
}

func (b *builder) expandAll() {
	for ; int(b.from) < len(b.nodes); b.from++ {
		n := &b.nodes[b.from]
		n.firstEdge = len(b.edges)
		switch head := n.head; {
		case int(b.from) < len(b.groups):
			b.groups[b.from]()
		case !n.isPart:
			b.expand(head)
			for _, e := range b.waiting[head] {
				b.pair(e, b.from)
			}
		}
	}
}

// group adds a node that is no head. All groups come before the first head.
func (b *builder) group(name string, size int64, expand func()) nodeID {
	id := nodeID(len(b.nodes))
	b.nodes = append(b.nodes, node{size: size, head: groupHeads + region.Index(id), name: b.string(name), nodeType: syntheticNode})
	b.groups = append(b.groups, expand)
	return id
}

// addRoots lays the groups out as V8 does: DevTools takes the root's shortcut
// for the script's own objects, and all under (GC roots) for the system's.
func (b *builder) addRoots(held []Value) (others nodeID) {
	var system nodeID
	var members, calls []nodeID
	var origins []origin
	list := func(nodes []nodeID) {
		for n, to := range nodes {
			b.edges = append(b.edges, edge{to, stringID(n + 1), elementEdge})
		}
	}
	member := func(name string, size int64, expand func()) nodeID {
		members = append(members, b.group("("+name+")", size, expand))
		return members[len(members)-1]
	}
	incidental := func(name, originName string, size int64, expand func()) nodeID {
		origins = append(origins, origin{member(name, size, expand), originName})
		return members[len(members)-1]
	}
	b.group("", 0, func() {
		list([]nodeID{system})
		b.link(shortcutEdge, "global", b.view.Global())
		b.origins = append(b.origins, origin{b.reach(b.view.Global()), "global"})
	})
	system = b.group("(GC roots)", 0, func() { list(members) })
	member("VM roots", 0, func() {
		for name, root := range b.view.Roots {
			if root.IsRef() {
				b.link(internalEdge, name, root)
				b.origins = append(b.origins, origin{b.reach(root), name})
			}
		}
	})
	member("Host handles", 0, func() {
		for _, v := range held {
			b.held = append(b.held, b.reach(v))
		}
		list(b.held)
	})
	stack, running := b.view.Stack(), b.view.Calls()
	incidental("Stack roots", "stack", b.memory.size(region.StackHead), func() {
		list(calls)
		below := stack
		if len(running) > 0 {
			below = stack[:running[0].Base]
		}
		b.temporaries(below)
	})
	for n, call := range running {
		end := uint32(len(stack))
		if n+1 < len(running) {
			end = running[n+1].Base
		}
		name := b.callName(call)
		calls = append(calls, b.group(name, 0, func() { b.registers(call, stack[call.Base:end], incidentalEdge) }))
		origins = append(origins, origin{calls[n], name})
	}
	incidental("Running built-ins", "a running built-in", 0, func() { b.temporaries(b.view.Temporaries()) })
	incidental("Patched ROM objects", "ROM", b.memory.size(region.ShadowsHead), func() {
		for _, e := range weakEntries(b.heap, region.ShadowsHead) {
			b.link(incidentalEdge, "patched "+b.nodeName(b.reach(e.Key)), e.Key)
		}
	})
	member("Interned strings and shapes", b.memory.size(region.AtomsHead), func() {})
	others = incidental("Other roots", "the VM", b.memory.size(region.SeedHead), func() { b.origins = append(b.origins, origins...) })
	return others
}

func (b *builder) temporaries(values []js.Val) {
	for _, v := range values {
		if !v.IsNumber() {
			b.link(incidentalEdge, "temporary", Value(v))
		}
	}
}

func (b *builder) string(text string) stringID {
	id, known := b.stringIDs[text]
	if !known {
		id = stringID(len(b.strings))
		b.strings, b.stringIDs[text] = append(b.strings, text), id
	}
	return id
}

func (b *builder) nodeName(n nodeID) string { return b.strings[b.nodes[n].name] }

// reach returns the node of a reference, made if need be.
func (b *builder) reach(v Value) nodeID {
	i := b.headOf(v)
	id := b.nodeAt(i)
	if *id == 0 {
		t, name := b.describe(v, i)
		*id = nodeID(len(b.nodes))
		b.nodes = append(b.nodes, node{size: b.memory.size(i), head: i, name: b.string(name), nodeType: t})
	}
	return *id
}

// link adds an edge to v, if that is a reference.
func (b *builder) link(t edgeType, name string, v Value) {
	if v.IsRef() {
		b.edges = append(b.edges, edge{b.reach(v), b.string(name), t})
	}
}

// linkNumbered is link for a name such as "slot 3".
func (b *builder) linkNumbered(t edgeType, noun string, n int, v Value) {
	if v.IsRef() {
		b.link(t, noun+" "+strconv.Itoa(n), v)
	}
}

// linkPart is link for a part whose references the caller adds as its own.
func (b *builder) linkPart(name string, part Value) {
	before := len(b.nodes)
	if b.link(internalEdge, name, part); len(b.nodes) > before {
		b.nodes[before].isPart = true
	}
}

func (b *builder) addLate(from nodeID, e edge) { b.late[from] = append(b.late[from], e) }

// weakEntries returns the entries of a weak map that are in use.
func weakEntries(heap *storage.Heap, i region.Index) (entries []region.Entry) {
	for _, e := range region.Cast[region.Entry](heap.Block(i)) {
		if e.Key.IsRef() {
			entries = append(entries, e)
		}
	}
	return entries
}

func (b *builder) weakTable(i region.Index) {
	for _, e := range weakEntries(b.heap, i) {
		b.weak = append(b.weak, weakLink{b.from, e.Key})
		switch key := region.IndexOf(e.Key); {
		case !e.Value.IsRef():
		case e.Key.Space() != models.RAM: // It never dies.
			b.link(internalEdge, "value", e.Value)
		case b.byHead[0][key] != 0 && b.byHead[0][key] < b.from:
			b.pair(entry{b.from, e.Value}, b.byHead[0][key])
		default:
			b.waiting[key] = append(b.waiting[key], entry{b.from, e.Value})
		}
	}
}

// pair adds the two edges to the value of an entry, under the name by which DevTools knows them.
func (b *builder) pair(e entry, key nodeID) {
	value := b.reach(e.value)
	describe := func(n nodeID) string {
		// DevTools matches the name with a pattern that does not pass a line's end.
		return fmt.Sprintf("%s @%d", strings.Join(strings.Fields(b.nodeName(n)), " "), b.snapshotID(n))
	}
	name := b.string(fmt.Sprintf("1 / part of key (%s) -> value (%s) pair in WeakMap (table @%d)", describe(key), describe(value), b.snapshotID(e.table)))
	b.addLate(e.table, edge{value, name, pairEdge})
	b.addLate(key, edge{value, name, pairEdge})
}
