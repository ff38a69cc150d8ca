package storage

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A long dictionary is rebuilt beside itself, a slice at each addition or deletion: see
// region.Successor. Callers write through the entry that Lookup lends them. So Lookup
// notes the last one, and that is copied again before the next is lent or a slice is done.

// slicedShare is the part of a dictionary that is still free when its rebuilding starts.
const slicedShare = 8

// leastTended is a capacity below which no dictionary is sliced, even in a test. It saves short ones from asking.
const leastTended = 4 * slicedShare

func (h *Heap) isTended(d *schema.DictionaryHeader) bool {
	return d.Capacity >= leastTended && h.IsSliced(4*schema.EntryValues*int(d.Capacity))
}

// tend starts or goes on with the rebuilding of a dictionary that is nearly full or mostly empty. Blocks may move.
func (h *Heap) tend(i region.Index) {
	d, entries := h.Entries(i)
	live, capacity, room := int(d.Live), int(d.Capacity), int(d.Capacity)-len(entries)
	if s, block := h.Successor(i); s != nil {
		h.copySlice(s, block)
		return
	}
	// A start that fails is not tried at every change.
	if room == capacity/slicedShare || live == capacity/4 {
		// There is room for all that can be added before the slices end, which is under a sixth of the entries.
		capacity = live + max(live/8*5, len(entries)/6) + 4
		size := schema.TableSize(capacity)
		if h.BeginSuccessor(i, size, size-4*region.Size(schema.IndexLen(capacity))) {
			old, _ := h.Entries(i)
			_, block := h.Successor(i)
			region.Cast[schema.DictionaryHeader](block)[0] = schema.DictionaryHeader{Seed: old.Seed, Capacity: uint32(capacity)}
			h.lending, h.slack = true, true
		}
	}
}

func (h *Heap) copySlice(s *region.Successor, block []byte) {
	d, entries := h.Entries(s.Of)
	left, capacity := entries[s.Read:], region.Cast[schema.DictionaryHeader](block)[0].Capacity
	slice := left[:h.Slice(len(left), int(d.Capacity)-len(entries))]
	if !h.ZeroSuccessor(s, len(slice)) {
		return
	}
	h.recopy(s, block)
	h.passed += int64(len(slice))
	for _, e := range slice {
		if s.Read++; e.Key == models.None {
			continue
		}
		if s.Written == capacity {
			h.DropSuccessor(s.Of)
			return
		}
		schema.AppendToDictionary(block, schema.EntryValues*s.Written, e)
		s.Written++
	}
	if len(slice) == len(left) {
		h.SetSecond(s.Of, schema.EntryValues*s.Written)
		h.Succeed(s)
	}
}

// lend notes that the entry which Lookup has just found in a dictionary may be written.
func (h *Heap) lend(i region.Index, key Value) {
	s, block := h.Successor(i)
	if s == nil {
		h.lending = h.HasSuccessors()
		return
	}
	if h.recopy(s, block); uint32(h.lastFound) < s.Read {
		s.LentKey, s.LentAt = key, uint32(h.lastFound)
	}
}

// recopy brings the successor's copy of the entry that was lent last up to date.
func (h *Heap) recopy(s *region.Successor, block []byte) {
	if s.LentKey == models.Undefined {
		return
	}
	_, entries := h.Entries(s.Of)
	next := schema.DictionaryOf(block, schema.EntryValues*s.Written)
	copied := &next.Entries[next.Find(s.LentKey)]
	if *copied, s.LentKey = entries[s.LentAt], models.Undefined; copied.Key == models.None {
		copied.Value = models.Undefined
		next.Live--
	}
}

// tendAtoms starts or goes on with the rebuilding of the table of atoms. Blocks may move.
func (h *Heap) tendAtoms() {
	s, block := h.Successor(region.AtomsHead)
	t := h.atomTable(region.AtomsHead)
	places := t.places
	if s == nil {
		// It has room for all that can be added before the slices end.
		h.BeginSuccessor(region.AtomsHead, 4*region.Size(2+max(h.atomPlaces(), len(places)/2)), 0)
		return
	}
	next, left := atomsIn(block), places[s.Read:]
	slice := left[:h.Slice(len(left), len(places)/8*7-t.Used.Int())]
	if !h.ZeroSuccessor(s, len(slice)) {
		return
	}
	if s.Read == 0 {
		next.Live, next.Used = models.Int(0), models.Int(0)
	}
	h.passed += int64(len(slice))
	for _, v := range slice {
		if s.Read++; v.IsRef() {
			next.add(v, h.secretHash(h.contentOf(v)))
		}
	}
	if len(slice) == len(left) {
		h.Succeed(s)
	}
}

// copiedAtoms returns the successor of the table of atoms, if that has copied a place of the table.
func (h *Heap) copiedAtoms(place *Value) (next atomTable, copied bool) {
	s, block := h.Successor(region.AtomsHead)
	if s == nil || region.PositionIn(h.atomTable(region.AtomsHead).places, place) >= s.Read {
		return next, false
	}
	return atomsIn(block), true
}
