package storage

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Dictionary returns the view of the dictionary at head i.
func (h *Heap) Dictionary(i region.Index) schema.Dictionary {
	return schema.DictionaryOf(h.Counted(i))
}

// NewDictionary returns an empty dictionary with room for some entries, until the next allocation.
func (h *Heap) NewDictionary(capacity int) (region.Index, error) {
	i, err := h.Alloc(region.Dictionary, schema.TableSize(capacity))
	if err == nil {
		h.slack = true
		h.relay(i, capacity)
	}
	return i, err
}

// relay lays out a dictionary with no deleted entries for a capacity, in a block of that size.
func (h *Heap) relay(i region.Index, capacity int) {
	h.passed += int64(capacity)
	h.DropSuccessor(i)
	block, values := h.Counted(i)
	region.Cast[schema.DictionaryHeader](block)[0].Capacity = uint32(capacity)
	clear(block[region.TableHeader+4*values:])
	d := schema.DictionaryOf(block, values)
	d.SetSeed(h.seed)
	d.Reindex()
}

// adopt returns a copy in RAM of a ROM dictionary, whose seed was public. It is about to be
// written, so where there is plenty of room it has some for more entries.
func (h *Heap) adopt(rom region.Index) (region.Index, error) {
	const spare, plenty = 8, 16
	_, entries := h.Entries(rom)
	capacity := len(entries)
	if size := schema.TableSize(capacity + spare); size <= region.Size(h.limits.MaxBlock) && size < h.BlockRoom()/plenty {
		capacity += spare
	}
	i, err := h.Alloc(region.Dictionary, schema.TableSize(capacity))
	if err != nil {
		return 0, err
	}
	// All that the entries refer to is in ROM, and is not counted.
	block, values := h.Counted(rom)
	copy(h.Block(i), block[:region.TableHeader+4*values])
	h.SetSecond(i, values)
	_, entries = h.Entries(i)
	h.trueKeys(entries)
	h.relay(i, capacity)
	h.slack = h.slack || capacity > len(entries)
	return i, nil
}

// resizeDictionary drops the deleted entries, and makes room for at least the
// others. It fails only if it has to grow.
func (h *Heap) resizeDictionary(i region.Index, capacity int) error {
	if size := schema.TableSize(capacity); size > region.Size(len(h.Block(i))) {
		if err := h.Resize(i, size); err != nil {
			return err
		}
	}
	block, values := h.Counted(i)
	entries := region.Cast[schema.Entry](block[region.TableHeader:])[:values/schema.EntryValues]
	h.Rearrange(i, region.Anywhere)
	entries = slices.DeleteFunc(entries, func(e schema.Entry) bool { return e.Key == models.None })
	h.SetSecond(i, uint32(schema.EntryValues*len(entries)))
	h.shrink(i, schema.TableSize(capacity))
	h.relay(i, capacity)
	return nil
}

// Lookup returns the entry of a key in the dictionary at head i, or nil. It may be written
// until the next Lookup. One who writes to entries that were found in another way must first call DropSuccessor.
func (h *Heap) Lookup(i region.Index, key Value) *schema.Entry {
	if h.aliasedKeys {
		key = h.keyIn(i, key)
	}
	block, values := h.Counted(i)
	e := schema.FindInDictionary(block, values, key, &h.lastFound)
	if h.lending && e != nil {
		h.lend(i, key)
	}
	return e
}

// Entries returns the header and the entries of the dictionary at head i.
func (h *Heap) Entries(i region.Index) (*schema.DictionaryHeader, []schema.Entry) {
	block, values := h.Counted(i)
	return &region.Cast[schema.DictionaryHeader](block)[0], region.Cast[schema.Entry](block[region.TableHeader:][:4*values])
}

// Put sets the entry of a key in a dictionary that can be written.
func (h *Heap) Put(i region.Index, key, meta, v Value) error {
	if e := h.Lookup(i, key); e != nil {
		e.Meta = meta
		h.Store(&e.Value, v)
		return nil
	}
	return h.Add(i, key, meta, v)
}

// Add is Put for a key that the dictionary does not have.
func (h *Heap) Add(i region.Index, key, meta, v Value) error {
	d, entries := h.Entries(i)
	if h.isTended(d) {
		h.tend(i)
		d, entries = h.Entries(i)
	}
	if len(entries) == int(d.Capacity) {
		// Slack is given up by halves, so that filling the budget stays linear.
		live := int(d.Live)
		for spare := max(live/2, min(live, 256)) + 2; ; spare /= 2 {
			size := schema.TableSize(live + 1 + spare)
			if spare > 0 && (size > region.Size(h.limits.MaxBlock) || size-schema.TableSize(live+1) > h.BlockRoom()/2) {
				continue
			}
			if err := h.resizeDictionary(i, live+1+spare); err == nil {
				break
			} else if spare == 0 {
				return err
			}
			spare = 1
		}
		h.slack = true
	}
	h.appendEntry(i, schema.Entry{Key: h.Retain(key), Meta: meta, Value: h.Retain(v)})
	return nil
}

// appendEntry moves an entry's references into a dictionary that has room.
func (h *Heap) appendEntry(i region.Index, e schema.Entry) {
	block, values := h.Counted(i)
	schema.AppendToDictionary(block, values, e)
	h.SetSecond(i, values+schema.EntryValues)
}

// Drop deletes the entry of a key from a dictionary that can be written. A
// tombstone keeps its place until most entries are tombstones. Blocks may move.
func (h *Heap) Drop(i region.Index, key Value) bool {
	e := h.Lookup(i, key)
	if e == nil {
		return false
	}
	old := *e
	e.Key, e.Value = models.None, models.Undefined
	d, _ := h.Entries(i)
	d.Live--
	h.slack = true
	if h.isTended(d) {
		h.tend(i)
		d, _ = h.Entries(i)
	}
	if live := int(d.Live); live < int(d.Capacity)/4 {
		if s, _ := h.Successor(i); s == nil {
			_ = h.resizeDictionary(i, 2*live) // It does not grow.
		}
	}
	h.Release(old.Key)
	h.Release(old.Value)
	return true
}
