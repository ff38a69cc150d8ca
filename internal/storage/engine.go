package storage

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// What only the VM needs of the object layer.

// SlackOffset is where the byte is that NoteSlack sets, for machine code.
const SlackOffset = unsafe.Offsetof(Heap{}.slack)

// NoteSlack says that an object has been given room to spare.
func (h *Heap) NoteSlack() { h.slack = true }

// FindAtom returns the atom with the content of a string, a double or a bigint,
// if there is one. It must be retained before the next allocation.
func (h *Heap) FindAtom(v Value) (Value, bool) {
	if h.KindOf(v)&^region.NotASCII == region.String|region.Interned {
		return h.trueKey(v), true
	}
	atom := h.findAtom(h.contentOf(v))
	return atom, atom.IsRef()
}

// FindNumber is FindAtom for a number that takes a head.
func (h *Heap) FindNumber(f float64) (Value, bool) {
	atom := h.findAtom(numberContent(f, h.scratch()))
	return atom, atom.IsRef()
}

// PinnedLen returns the least length from n up that cuts off no integer key of
// o that is not configurable.
func (h *Heap) PinnedLen(o Value, n uint32) uint32 {
	if _, e := h.elementsAt(h.Current(o)); e.scattered != 0 && n < h.Len(o) {
		// Popping must not take a look at every entry.
		if last, found := h.findIndexKey(n); n+1 == h.Len(o) {
			if p, ok := h.Own(o, last); found && ok && p.Flags&schema.Configurable == 0 {
				return n + 1
			}
			return n
		}
		for _, entry := range h.Dictionary(e.scattered).Entries {
			if index, ok := h.IndexOf(entry.Key); ok && entry.Flags()&schema.Configurable == 0 {
				n = max(n, index+1)
			}
		}
	}
	return n
}

// IsDense reports whether the elements in an object's slot have no scattered keys with other flags.
func (h *Heap) IsDense(elements Value) bool { return h.elementsOf(elements).scattered == 0 }

// Splice replaces some elements of the array at head i, which is in RAM and has
// no scattered keys, with holes, and moves the later ones. It leaves the length
// alone, and returns false if the chunk does not cover the place.
func (h *Heap) Splice(i region.Index, at, removed, added int) (bool, error) {
	slot, e := h.elementsAt(i)
	length, place := len(e.chunk), at-e.base
	if e.base > 0 || place+removed > length || length+added > h.maxChunk() {
		return false, nil
	}
	if at == 0 && length > shortChunk && added-removed > place {
		spare := min(length/3, int(h.BlockRoom()/16), h.maxChunk()-length)
		if spare > added && h.openFront(i, slot, spare) == nil {
			length, place = length+spare, place+spare
		}
	}
	// Dropping the front of a long chunk only lowers the key that it begins with.
	slides := at == 0 && length > shortChunk && (removed > added || added-removed <= place)
	if slides {
		if _, err := h.ownSparse(i, slot); err != nil {
			return false, err
		}
	}
	chunk, err := h.ownChunk(i, slot)
	if err == nil && !slides && added > removed {
		err = h.Extend(chunk, length+added-removed)
	}
	if err != nil {
		return false, err
	}
	for n := range removed {
		h.Store(&h.Chunk(chunk)[place+n], models.None)
	}
	values := h.Chunk(chunk)
	if !slides {
		h.Rearrange(chunk, region.Place(max(added, removed)))
		end := place + added + copy(values[place+added:], values[place+removed:length])
		fill(values[place : place+added])
		h.SetSecond(chunk, uint32(end))
		h.slack = true
		return true, nil
	}
	skipped := place + removed - added
	if skipped > length/2 {
		h.Rearrange(chunk, region.Place(skipped))
		h.SetSecond(chunk, uint32(copy(values, values[skipped:])))
		skipped, h.slack = 0, true
	}
	h.SetSlot(region.IndexOf(h.Slot(i, slot)), schema.SparseBase, models.Int(-skipped))
	return true, nil
}

// openFront puts places before those of a chunk, so that adding at the front takes amortised constant time.
func (h *Heap) openFront(i region.Index, slot, places int) error {
	sparse, err := h.ownSparse(i, slot)
	if err != nil {
		return err
	}
	chunk, err := h.ownChunk(i, slot)
	if err == nil {
		err = h.Extend(chunk, len(h.Chunk(chunk))+places)
	}
	if err == nil {
		values := h.Chunk(chunk)
		h.Rearrange(chunk, region.Place(places))
		copy(values[places:], values)
		fill(values[:places])
		h.SetSlot(sparse, schema.SparseBase, models.Int(h.Slot(sparse, schema.SparseBase).Int()-places))
	}
	return err
}

// Widen gives a chunk that is full and short room for more, and reports whether it has.
func (h *Heap) Widen(chunk region.Index) bool {
	block, n := h.Counted(chunk)
	return n < leastThin && len(block) == 4*int(n) && h.Exclusive(chunk) && h.grow(chunk, 4*region.Size(n+1), 8*region.Size(n+2)) == nil
}

// shortChunk is the length up to which moving all values is as quick as anything.
const shortChunk = 64

// Cover makes the chunk of the array at head i, which is in RAM and has no
// scattered keys, reach a key, if it can.
func (h *Heap) Cover(i region.Index, key int) error {
	slot, e := h.elementsAt(i)
	if place := key - e.base; place > len(e.chunk)+maxHoles && place < h.maxChunk() {
		chunk, err := h.ownChunk(i, slot)
		if err == nil {
			err = h.Extend(chunk, place+1)
		}
		return err
	}
	return nil
}
