package storage

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// trim gives back the slack of all blocks but one. It runs inside any
// allocation, so an operation makes the room that it counts on last.
func (h *Heap) trim(except region.Index) {
	// A destructor that allocates may have interrupted such an operation.
	if h.InDestructor() {
		return
	}
	if t := h.atomTable(region.AtomsHead); t.MapHeader != nil && t.Live == models.Int(0) {
		h.shrink(region.AtomsHead, 0)
	}
	if !h.slack {
		return
	}
	h.slack = except < h.High()
	for i, high := region.Reserved, h.High(); i < high; i++ {
		switch kind := h.Kind(i); {
		case i%region.StopStride == 0 && h.Stopping():
			h.slack = true
			return
		case i == except:
		case kind == region.Object:
			shape, slots := h.ObjectAt(i)
			if size := int(h.Header(shape).Size); size < len(slots) {
				h.shrink(i, 4*region.Size(size))
			}
		case kind == region.Elements:
			h.shrink(i, 4*region.Size(h.Second(i)))
		case kind == region.Dictionary:
			if d := h.Dictionary(i); d.Live < d.Capacity {
				_ = h.resizeDictionary(i, int(d.Live)) // It does not grow.
			}
		}
	}
}

// merge tidies what needs room to be tidied: scattered keys, and a table of atoms that is mostly empty.
func (h *Heap) merge() {
	if h.InDestructor() {
		return
	}
	if t := h.atomTable(region.AtomsHead); t.MapHeader != nil && t.Live != models.Int(0) && h.atomPlaces() < len(t.places) {
		_ = h.rebuildAtoms() // The longer table will do.
	}
	if !h.scattered {
		return
	}
	h.scattered = false
	for i := region.Reserved; i < h.High(); i++ {
		if h.Kind(i) != region.Object {
			continue
		}
		if slot, _ := h.elementsAt(i); slot >= 0 && h.KindOf(h.Slot(i, slot)) == region.Sparse {
			h.scattered = true
			if !h.IsStone(i) && h.Exclusive(region.IndexOf(h.Slot(i, slot))) {
				// The object may be held only weakly, and merging allocates.
				o := h.Retain(h.Ref(i))
				h.mergeElements(i, slot)
				h.Release(o)
			}
		}
	}
}
