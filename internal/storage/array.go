package storage

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// ArrayDraft begins the shape of an array: its length, then its elements.
func (h *Heap) ArrayDraft() Draft {
	d := h.NewDraft(schema.Array, 1)
	d.AddElements()
	return d
}

// NewArray returns an array of a shape from ArrayDraft. The values are not a slice of the memory.
func (h *Heap) NewArray(shape region.Index, values []Value) (Value, error) {
	chunk := models.Undefined
	dense := values[:min(len(values), h.maxChunk())]
	if len(dense) > 0 {
		i, err := h.AllocMixed(region.Elements, len(dense), 0)
		if err != nil {
			return 0, err
		}
		for n, slots := 0, h.Chunk(i); n < len(slots); n++ {
			slots[n] = h.Retain(dense[n])
		}
		chunk = Part(i)
	}
	array, err := h.NewInstance(shape)
	if err != nil {
		h.Release(chunk)
		return 0, err
	}
	_, slots := h.ObjectAt(region.IndexOf(array))
	slots[schema.LengthSlot], slots[h.Header(shape).Elements-1] = models.Int(len(dense)), chunk
	for n := len(dense); n < len(values); n++ {
		if values[n] == models.None {
			err = h.SetLen(array, uint32(n+1))
		} else {
			err = h.Append(array, values[n])
		}
		if err != nil {
			h.Release(array)
			return 0, err
		}
	}
	return array, nil
}

func (h *Heap) length(arraySlots []Value) uint32 {
	n, _ := h.IndexOf(arraySlots[schema.LengthSlot])
	return n
}

// Len returns the length of an array, or one more than the highest integer key of another object.
func (h *Heap) Len(o Value) (n uint32) {
	i := h.Current(o)
	if shape, slots := h.ObjectAt(i); h.Header(shape).Class == schema.Array {
		return h.length(slots)
	}
	_, e := h.elementsAt(i)
	last := len(e.chunk)
	for last > 0 && e.chunk[last-1] == models.None {
		last--
	}
	if last > 0 {
		n = uint32(e.base + last)
	}
	if e.scattered != 0 && *h.end(e.sparse) > n {
		end := h.trueEnd(e)
		if n = max(n, end); e.sparse < region.UserROM {
			*h.end(e.sparse) = end
		}
	}
	return n
}

// trueEnd returns one more than the highest scattered key. Deleting that key
// leaves the end too high, so it tries those below, and in the end reads them all.
func (h *Heap) trueEnd(e elements) uint32 {
	d, end := h.Dictionary(e.scattered), *h.end(e.sparse)
	for tries := d.Live; tries > 0 && end > 0; tries, end = tries-1, end-1 {
		h.passed++
		if key, found := h.findIndexKey(end - 1); found && h.Lookup(e.scattered, key) != nil {
			return end
		}
	}
	h.passed += int64(len(d.Entries))
	end = 0
	for _, entry := range d.Entries {
		if index, ok := h.IndexOf(entry.Key); ok {
			end = max(end, index+1)
		}
	}
	return end
}

// Append gives o the value v under the key Len, which must be at most MaxIndex.
func (h *Heap) Append(o, v Value) error {
	key, err := h.NewIndexKey(h.Len(o))
	if err != nil {
		return err
	}
	defer h.Release(key)
	return h.Define(o, key, v, schema.Attributes)
}

// SetLen deletes the integer keys of o from n up, whatever their flags. If o is
// an array, n becomes its length.
func (h *Heap) SetLen(o Value, n uint32) error {
	i, err := h.Writable(o)
	if err != nil {
		return err
	}
	length, err := h.newExactNumber(float64(n))
	if err != nil {
		return err
	}
	defer h.Release(length)

	// Both parts are made the object's own first, so that nothing fails halfway.
	var chunk, scattered region.Index
	slot, e := h.elementsAt(i)
	kept := int(max(min(int64(n)-int64(e.base), int64(len(e.chunk))), 0))
	cutsScattered := e.scattered != 0 && n < *h.end(e.sparse)
	if kept < len(e.chunk) {
		chunk, err = h.ownChunk(i, slot)
	}
	if err == nil && cutsScattered {
		scattered, err = h.ownScattered(i, slot)
	}
	if err != nil {
		return err
	}
	if chunk != 0 {
		h.Cut(chunk, kept)
	}
	if scattered != 0 {
		end := h.end(region.IndexOf(h.Slot(i, slot)))
		old := *end
		*end = n
		h.cutScattered(scattered, n, old)
	}
	if h.ClassOf(o) == schema.Array {
		h.SetSlot(i, schema.LengthSlot, length)
	}
	return nil
}

// cutScattered deletes the keys from one index up to another, by whichever is
// fewer: the indices or the entries.
func (h *Heap) cutScattered(scattered region.Index, from, to uint32) {
	if to-from <= h.Dictionary(scattered).Live {
		h.passed += int64(to - from)
		for index := from; index < to; index++ {
			if key, found := h.findIndexKey(index); found {
				h.Drop(scattered, key)
			}
		}
		return
	}
	h.passed += int64(len(h.Dictionary(scattered).Entries))
	h.DropSuccessor(scattered)
	for n := range h.Dictionary(scattered).Entries {
		d := h.Dictionary(scattered)
		old := d.Entries[n]
		if index, ok := h.IndexOf(old.Key); ok && index >= from {
			d.Entries[n].Key, d.Entries[n].Value = models.None, models.Undefined
			d.Live--
			h.Release(old.Key)
			h.Release(old.Value)
		}
	}
	_ = h.resizeDictionary(scattered, int(h.Dictionary(scattered).Live)) // It does not grow.
}
