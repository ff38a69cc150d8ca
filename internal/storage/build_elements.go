package storage

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Which keys of an object are scattered in RAM depends on when it was short of
// room or was collected. An image lays them out anew from the keys alone: the
// longest run makes the chunk, and the others are scattered in ascending order.

// moveElements returns what the slot with an object's integer keys holds in the image.
func (b *builder) moveElements(v Value) Value {
	if v == models.Undefined || b.linked && v.Space() == models.EngineROM {
		return b.move(v)
	}
	if b.h.Exclusive(region.IndexOf(v)) {
		return b.layElements(v)
	}
	to, found := b.elements[v]
	if !found {
		to = b.layElements(v)
		b.elements[v] = to
	}
	return to
}

func (b *builder) layElements(from Value) Value {
	h := b.h
	e := h.elementsOf(from)
	if e.sparse == 0 && !slices.Contains(e.chunk, models.None) {
		return b.addChunk(from, e.chunk)
	}
	index := func(e schema.Entry) uint32 {
		n, _ := h.IndexOf(e.Key)
		return n
	}
	entries := h.elementEntries(e)
	slices.SortStableFunc(entries, func(x, y schema.Entry) int { return cmp.Compare(index(x), index(y)) })
	chunk, base, entries := schema.SplitElements(entries, h.maxChunk())
	dense := b.addChunk(from, chunk)
	if base == 0 && len(entries) == 0 {
		return dense
	}
	scattered, end := models.Undefined, uint32(0)
	if len(entries) > 0 {
		end = index(entries[len(entries)-1]) + 1
		entries = b.moveEntries(entries)
		scattered = b.add(from, region.Dictionary)
		b.fillDictionary(scattered, entries)
	}
	to := b.add(from, region.Sparse)
	parts := []Value{schema.SparseDense: dense, schema.SparseBase: models.Int(base), schema.SparseScattered: scattered}
	b.setSlots(to, parts, binary.LittleEndian.AppendUint32(nil, end), schema.SparseSlots)
	return to
}

func (b *builder) addChunk(from Value, chunk []Value) Value {
	if len(chunk) == 0 {
		return models.Undefined
	}
	values := b.moveAll(chunk, b.move)
	to := b.add(from, region.Elements)
	b.setSlots(to, values, nil, uint32(len(values)))
	return to
}

func (h *Heap) elementEntries(e elements) (entries []schema.Entry) {
	for n, v := range e.chunk {
		if v != models.None {
			entries = append(entries, schema.Entry{Key: models.Int(e.base + n), Meta: schema.Meta(schema.Attributes, 0), Value: v})
		}
	}
	if e.scattered != 0 {
		for _, entry := range h.Dictionary(e.scattered).Entries {
			if IsNumber(entry.Key) {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}
