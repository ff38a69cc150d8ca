package storage

import (
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Moving integer keys between the chunk and the dictionary changes nothing that
// can be seen, so where there is no room it is left undone.

// scatterIfThin moves the keys of a chunk that is nearly all holes to the
// dictionary. Without it a queue would take room for every key that it ever had.
func (h *Heap) scatterIfThin(i region.Index, slot int) bool {
	_, e := h.elementsAt(i)
	if len(e.chunk) < leastThin {
		return false
	}
	h.passed += int64(len(e.chunk))
	keys := 0
	for _, v := range e.chunk {
		if v != models.None {
			if keys++; keys*thinPlacesPerKey > len(e.chunk) {
				return false
			}
		}
	}
	capacity := keys + 1
	if e.scattered != 0 {
		// They would all be moved, and few keys cannot pay for that.
		if capacity += int(h.Dictionary(e.scattered).Live); capacity > len(e.chunk) {
			return false
		}
	}
	if schema.TableSize(capacity) > min(h.BlockRoom()/2, region.Size(h.limits.MaxBlock)) {
		return false
	}
	scattered, err := h.ownScattered(i, slot)
	if err != nil || h.resizeDictionary(scattered, capacity) != nil {
		return false
	}
	h.slack = true
	_, e = h.elementsAt(i)
	for n, v := range e.chunk {
		if v != models.None {
			h.appendEntry(scattered, schema.Entry{Key: models.Int(e.base + n), Meta: schema.Meta(schema.Attributes, 0), Value: h.Retain(v)})
			h.raiseEnd(i, slot, uint32(e.base+n))
		}
	}
	h.SetSlot(e.sparse, schema.SparseDense, models.Undefined)
	return true
}

// mergeElements moves the scattered keys that a chunk can hold into one with
// the others, if it would be dense and there is room. The Sparse must be the object's own.
func (h *Heap) mergeElements(i region.Index, slot int) {
	_, e := h.elementsAt(i)
	low, high, keys, merged := math.MaxInt, -1, 0, 0
	note := func(key int) { low, high, keys = min(low, key), max(high, key), keys+1 }
	for n, v := range e.chunk {
		if v != models.None {
			note(e.base + n)
		}
	}
	var scattered []schema.Entry
	if e.scattered != 0 {
		scattered = h.Dictionary(e.scattered).Entries
	}
	h.passed += int64(len(e.chunk) + len(scattered))
	for n := range scattered {
		if scattered[n].FitsChunk() {
			note(scattered[n].Key.Int())
			merged++
		}
	}
	if low <= maxHoles || keys == 0 {
		low = 0
	}
	places := high - low + 1
	whole := e.scattered == 0 || merged == int(h.Dictionary(e.scattered).Live)
	if merged == 0 && (!whole || low != 0) || places > maxPlacesPerKey*keys+maxHoles || places > h.maxChunk() || 4*region.Size(places) > h.BlockRoom()/2 {
		return
	}
	sparse := region.IndexOf(h.Slot(i, slot))
	if e.scattered != 0 {
		if _, err := h.ownPart(sparse, schema.SparseScattered); err != nil {
			return
		}
	}
	chunk, err := h.AllocMixed(region.Elements, places, 0)
	if err != nil {
		return
	}

	_, e = h.elementsAt(i)
	values := h.Chunk(chunk)
	fill(values)
	for n, v := range e.chunk {
		if v != models.None {
			values[e.base+n-low] = h.Retain(v)
		}
	}
	if e.scattered != 0 {
		h.DropSuccessor(e.scattered)
		d := h.Dictionary(e.scattered)
		for n := range d.Entries {
			if entry := &d.Entries[n]; entry.FitsChunk() {
				h.Touch(entry.Value)
				values[entry.Key.Int()-low] = entry.Value
				entry.Key, entry.Value = models.None, models.Undefined
				d.Live--
			}
		}
		_ = h.resizeDictionary(e.scattered, int(d.Live)) // It does not grow.
	}
	if whole && low == 0 {
		h.givePart(i, slot, chunk)
		return
	}
	h.SetSlot(sparse, schema.SparseBase, models.Int(low))
	h.givePart(sparse, schema.SparseDense, chunk)
}
