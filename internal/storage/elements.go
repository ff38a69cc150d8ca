package storage

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// The integer keys of any object are in the slot that its shape names. That
// holds one chunk of values for the keys from 0, with None for a hole. Or it
// holds a Sparse: a chunk that may begin at any key, and a dictionary of
// scattered keys, which are far from it or have flags that a chunk cannot say.
// Scattered keys are merged into the chunk when they have become dense, and a
// chunk that has become thin is scattered instead of growing.

const (
	// maxHoles is the longest run of holes that a chunk grows over.
	maxHoles = schema.MaxHoles
	// A merged chunk has at most this many places for each key.
	maxPlacesPerKey = 4
	// A chunk with this many is thin, unless it is shorter than leastThin. It
	// is well above the other, so that keys do not move to and fro.
	thinPlacesPerKey = 8
	leastThin        = 64
)

// elements is a view of an object's integer keys.
type elements struct {
	chunk     []Value
	base      int // the key of chunk[0]
	scattered region.Index
	sparse    region.Index
}

// Chunk returns the values of the Elements at head i.
func (h *Heap) Chunk(i region.Index) []Value {
	block, n := h.Counted(i)
	return region.Cast[Value](block)[:n]
}

func (h *Heap) elementsOf(v Value) (e elements) {
	if h.KindOf(v) == region.Sparse {
		e.sparse = region.IndexOf(v)
		parts := h.Chunk(e.sparse)
		v, e.base, e.scattered = parts[schema.SparseDense], parts[schema.SparseBase].Int(), region.IndexOf(parts[schema.SparseScattered])
	}
	if v != models.Undefined {
		e.chunk = h.Chunk(region.IndexOf(v))
	}
	return e
}

// place returns where a key is or would be in the chunk, or -1.
func (e *elements) place(key Value) int {
	if key.IsRef() {
		return -1
	}
	return max(key.Int()-e.base, -1)
}

func (e *elements) inChunk(key Value) bool {
	n := e.place(key)
	return uint(n) < uint(len(e.chunk)) && e.chunk[n] != models.None
}

func (h *Heap) element(v, key Value) (Property, bool) {
	e := h.elementsOf(v)
	if e.inChunk(key) {
		return Property{e.chunk[e.place(key)], schema.Attributes}, true
	}
	if e.scattered != 0 {
		if entry := h.Lookup(e.scattered, key); entry != nil {
			return Property{entry.Value, entry.Flags() & schema.Attributes}, true
		}
	}
	return Property{}, false
}

// elementsAt returns the position of the elements of the object at head i, or -1, and their view.
func (h *Heap) elementsAt(i region.Index) (int, elements) {
	shape, slots := h.ObjectAt(i)
	slot := int(h.Header(shape).Elements) - 1
	if slot < 0 {
		return slot, elements{}
	}
	return slot, h.elementsOf(slots[slot])
}

// ownSparse returns the Sparse in a slot of the object at head i, made if need be.
func (h *Heap) ownSparse(i region.Index, slot int) (region.Index, error) {
	if h.scattered = true; h.KindOf(h.Slot(i, slot)) == region.Sparse {
		return h.ownPart(i, slot)
	}
	sparse, err := h.AllocMixed(region.Sparse, schema.SparseSlots, schema.SparseRaw)
	if err != nil {
		return 0, err
	}
	h.SetSlot(sparse, schema.SparseDense, h.Slot(i, slot))
	h.SetSlot(sparse, schema.SparseBase, models.Int(0))
	h.givePart(i, slot, sparse)
	return sparse, nil
}

// end returns the number that all scattered keys of a Sparse are below.
func (h *Heap) end(sparse region.Index) *uint32 {
	_, raw := h.Parts(sparse)
	return &region.Cast[uint32](raw)[0]
}

// raiseEnd makes room below the end for a key, in the object's own Sparse.
func (h *Heap) raiseEnd(i region.Index, slot int, index uint32) {
	end := h.end(region.IndexOf(h.Slot(i, slot)))
	*end = max(*end, index+1)
}

// ownChunk returns the chunk of the object at head i, made if need be.
func (h *Heap) ownChunk(i region.Index, slot int) (chunk region.Index, err error) {
	if h.KindOf(h.Slot(i, slot)) == region.Sparse {
		if i, err = h.ownPart(i, slot); err != nil {
			return 0, err
		}
		slot = schema.SparseDense
	}
	if h.Slot(i, slot) != models.Undefined {
		return h.ownPart(i, slot)
	}
	if chunk, err = h.Alloc(region.Elements, 0); err == nil {
		h.givePart(i, slot, chunk)
	}
	return chunk, err
}

// ownScattered returns the dictionary of scattered keys of the object at head i, made if need be.
func (h *Heap) ownScattered(i region.Index, slot int) (region.Index, error) {
	sparse, err := h.ownSparse(i, slot)
	if err != nil {
		return 0, err
	}
	if h.Slot(sparse, schema.SparseScattered) != models.Undefined {
		return h.ownPart(sparse, schema.SparseScattered)
	}
	scattered, err := h.NewDictionary(1)
	if err == nil {
		h.givePart(sparse, schema.SparseScattered, scattered)
	}
	return scattered, err
}

func (h *Heap) maxChunk() int { return int(min(h.limits.MaxBlock/4, models.MaxInt)) }

func fill(holes []Value) {
	for n := range holes {
		holes[n] = models.None
	}
}

// Extend makes a chunk n values long, with holes at its end.
func (h *Heap) Extend(chunk region.Index, n int) error {
	block, had := h.Counted(chunk)
	if need := 4 * region.Size(n); region.Size(len(block)) < need {
		if err := h.grow(chunk, need, (need+4*region.Size(had/2)+12)&^7); err != nil {
			return err
		}
	}
	h.SetSecond(chunk, uint32(n))
	for values := h.Chunk(chunk); int(had) < n; had++ {
		values[had] = models.None
	}
	return nil
}

func (h *Heap) putElement(i region.Index, key, v Value, flags schema.Flags) (err error) {
	shape, slots := h.ObjectAt(i)
	index, _ := h.IndexOf(key)
	if h.Header(shape).Class != schema.Array || index < h.length(slots) {
		return h.storeElement(i, key, v, flags)
	}
	length, err := h.newExactNumber(float64(index) + 1)
	if err != nil {
		return err
	}
	if err = h.storeElement(i, key, v, flags); err == nil {
		h.SetSlot(i, schema.LengthSlot, length)
	}
	h.Release(length)
	return err
}

// storeElement may leave empty parts behind when it fails, which nothing can see.
func (h *Heap) storeElement(i region.Index, key, v Value, flags schema.Flags) error {
	slot, e := h.elementsAt(i)
	if slot < 0 {
		shape, _ := h.ObjectAt(i)
		d := h.DraftOf(shape)
		d.AddElements()
		if err := h.Reshape(i, &d); err != nil {
			return err
		}
		slot = int(d.Elements) - 1
	}
	place, length, inChunk := e.place(key), len(e.chunk), e.inChunk(key)
	near := place >= 0 && place <= length+maxHoles && place < h.maxChunk()
	if flags == schema.Attributes && near && (inChunk || e.scattered == 0 || h.Lookup(e.scattered, key) == nil) {
		if place >= cap(e.chunk) && h.scatterIfThin(i, slot) {
			return h.storeElement(i, key, v, flags)
		}
		chunk, err := h.ownChunk(i, slot)
		if err == nil && place >= length {
			err = h.Extend(chunk, place+1)
		}
		if err == nil {
			h.Store(&h.Chunk(chunk)[place], v)
		}
		return err
	}

	var chunk region.Index
	scattered, err := h.ownScattered(i, slot)
	if err == nil && inChunk {
		chunk, err = h.ownChunk(i, slot)
	}
	if err != nil {
		return err
	}
	before := h.Dictionary(scattered).Live
	if err := h.Put(scattered, key, schema.Meta(flags, 0), v); err != nil {
		return err
	}
	index, _ := h.IndexOf(key)
	if h.raiseEnd(i, slot, index); inChunk {
		h.Store(&h.Chunk(chunk)[place], models.None)
		h.Cut(chunk, length)
	}
	// A merge costs the length of the chunk, so it is tried only when the
	// dictionary is full, and its keys are enough to pay for it.
	if d := h.Dictionary(scattered); d.Live > before && d.Live >= 8 && len(d.Entries) == int(d.Capacity) && int(d.Live) >= length/2 {
		h.mergeElements(i, slot)
	}
	return nil
}

func (h *Heap) removeElement(i region.Index, key Value) error {
	slot, e := h.elementsAt(i)
	if !e.inChunk(key) {
		scattered, err := h.ownScattered(i, slot)
		if err == nil {
			h.Drop(scattered, key)
		}
		return err
	}
	chunk, err := h.ownChunk(i, slot)
	if err == nil {
		h.Store(&h.Chunk(chunk)[e.place(key)], models.None)
		h.Cut(chunk, len(e.chunk))
	}
	return err
}

// Cut releases all but the first n values of a chunk, and drops the holes at its end.
func (h *Heap) Cut(chunk region.Index, n int) {
	for values := h.Chunk(chunk); len(values) > n || len(values) > 0 && values[len(values)-1] == models.None; values = h.Chunk(chunk) {
		h.SetSecond(chunk, uint32(len(values)-1))
		h.Release(values[len(values)-1])
		h.slack = true
	}
}

func (h *Heap) appendIndices(keys []Value, v Value, flags schema.Flags, poll func()) []Value {
	e, first := h.elementsOf(v), len(keys)
	for n, v := range e.chunk {
		if poll(); v != models.None {
			keys = append(keys, models.Int(e.base+n))
		}
	}
	if e.scattered != 0 {
		keys = h.appendEntryKeys(keys, h.Dictionary(e.scattered).Entries, flags, poll)
		slices.SortFunc(keys[first:], func(a, b Value) int {
			poll()
			x, _ := h.IndexOf(a)
			y, _ := h.IndexOf(b)
			return cmp.Compare(x, y)
		})
	}
	return keys
}
