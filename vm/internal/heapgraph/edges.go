package heapgraph

import (
	"slices"
	"strconv"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/js"
)

// expand adds the edges of head i.
func (b *builder) expand(i region.Index) {
	switch kind := b.heap.Kind(i); kind {
	case region.Object, region.Variant:
		b.object(i)
	case region.Shape:
		for _, e := range b.heap.Shape(i).Entries {
			b.link(internalEdge, "key", e.Key)
			b.link(internalEdge, "prototype", e.Value)
		}
	case region.Dictionary:
		b.table(i, false)
	case region.Shared, region.Shared | region.NotASCII:
		descriptor, _ := b.view.SharedParts(b.heap.Ref(i))
		b.link(internalEdge, "text", storage.Part(descriptor))
	case region.Symbol:
		b.link(internalEdge, "description", b.heap.Slot(i, 0))
	case region.WeakRef:
		if target := b.heap.Slot(i, 0); target.IsRef() {
			b.weak = append(b.weak, weakLink{b.from, target})
		}
	case region.WeakMap:
		b.weakTable(i)
	case region.FunctionState:
		b.suspended(i)
	case region.Frame, region.Microscope:
		for n, v := range b.slotsOf(i) {
			b.linkNumbered(internalEdge, "slot", n, v)
		}
	case region.Code:
		b.heap.Links(i, func(v Value) { b.link(internalEdge, "constant", v) })
	default:
		b.heap.Links(i, func(v Value) { b.link(internalEdge, "item", v) })
	}
}

// slotsOf returns the slots of a frame or a record.
func (b *builder) slotsOf(i region.Index) []Value {
	if b.heap.Kind(i) != region.Microscope {
		slots, _ := b.heap.Parts(i)
		return slots
	}
	slots := make([]Value, b.heap.Limits().HeadData/4)
	for n := range slots {
		slots[n] = b.heap.Slot(i, n)
	}
	return slots
}

// object adds first what a script would name, so that of two chains of one length that one is found.
func (b *builder) object(i region.Index) {
	shapeIndex, slots := b.heap.ObjectAt(i)
	if b.heap.Kind(i) == region.Variant {
		slots = slices.Clone(slots) // Naming what they refer to may read another.
	}
	shape := b.heap.Shape(shapeIndex)
	if record := b.view.Lexicals(); i == b.headOf(b.view.Global()) && record.IsRef() {
		b.linkPart("declarations", record)
		b.dictionary(contextEdge, b.heap.Slot(b.headOf(record), 0))
	}
	for _, e := range shape.Entries[shape.Parents:] {
		if e.InInstance() {
			b.property(propertyEdge, e.Key, slots[e.Position()])
		}
	}
	if shape.Dictionary != 0 {
		b.dictionary(propertyEdge, slots[shape.Dictionary-1])
	}
	if shape.Elements != 0 {
		b.elements(slots[shape.Elements-1])
	}
	names := slotNames(shape.Class)
	for n, v := range slots[:shape.Internal] {
		switch {
		case !v.IsRef():
		case n >= len(names):
			b.linkNumbered(internalEdge, "slot", n, v)
		case shape.Class == js.ClassMap, shape.Class == js.ClassSet:
			b.linkPart(names[n], v)
			b.table(region.IndexOf(v), shape.Class == js.ClassSet)
		case shape.Class == js.ClassArrayBuffer:
			b.link(internalEdge, names[n], v)
			data := &b.nodes[b.reach(v)]
			data.nodeType, data.name = nativeNode, b.string("system / JSArrayBufferData")
		default:
			b.link(internalEdge, names[n], v)
		}
	}
	if shape.Class == js.ClassFunction {
		b.closure(slots[schema.CodeSlot], slots[schema.FrameSlot])
	}
	b.link(propertyEdge, "__proto__", prototypeIn(shape))
	b.link(internalEdge, "map", storage.Part(shapeIndex))
}

func (b *builder) property(t edgeType, key, v Value) {
	switch {
	case !v.IsRef():
	case v.Type() == models.TypeAccessor:
		getter, setter := b.heap.Pair(region.IndexOf(v))
		b.link(t, "get "+b.keyName(key), getter)
		b.link(t, "set "+b.keyName(key), setter)
		b.linkPart("accessors", v)
	case key.Type() == models.TypeInt:
		b.edges = append(b.edges, edge{b.reach(v), stringID(key.Uint()), elementEdge})
	default:
		name, known := b.keyNames[key]
		if !known {
			name = b.string(b.keyName(key))
			b.keyNames[key] = name
		}
		b.edges = append(b.edges, edge{b.reach(v), name, t})
	}
}

// dictionary adds the properties in a dictionary, or none for undefined.
func (b *builder) dictionary(t edgeType, dictionary Value) {
	if !dictionary.IsRef() {
		return
	}
	entries := b.heap.Dictionary(region.IndexOf(dictionary)).Entries
	for _, e := range entries {
		b.property(t, e.Key, e.Value)
	}
	b.linkPart("properties", dictionary)
	for _, e := range entries {
		b.link(internalEdge, "key", e.Key)
	}
}

func (b *builder) elements(part Value) {
	base := 0
	if b.heap.KindOf(part) == region.Sparse {
		b.linkPart("sparse elements", part)
		sparse := b.heap.Chunk(region.IndexOf(part))
		b.dictionary(propertyEdge, sparse[schema.SparseScattered])
		part, base = sparse[schema.SparseDense], sparse[schema.SparseBase].Int()
	}
	if !part.IsRef() {
		return
	}
	for n, v := range b.heap.Chunk(region.IndexOf(part)) {
		if v.IsRef() {
			b.edges = append(b.edges, edge{b.reach(v), stringID(base + n), elementEdge})
		}
	}
	b.linkPart("elements", part)
}

// table adds the entries of a Map or a Set. One is named by its key if that can be spelled, and else by its place.
func (b *builder) table(i region.Index, isSet bool) {
	place := 0
	for _, e := range b.heap.Dictionary(i).Entries {
		switch {
		case e.Key == models.None:
			continue
		case isSet:
			b.linkNumbered(internalEdge, "member", place, e.Key)
			place++
			continue
		case !e.Value.IsRef():
		case storage.IsString(e.Key):
			b.link(internalEdge, "value of "+strconv.Quote(b.text(e.Key, longestName)), e.Value)
		case storage.IsNumber(e.Key):
			b.link(internalEdge, "value of "+b.keyName(e.Key), e.Value)
		default:
			b.linkNumbered(internalEdge, "value in entry", place, e.Value)
		}
		b.linkNumbered(internalEdge, "key in entry", place, e.Key)
		place++
	}
}
