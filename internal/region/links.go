package region

import "github.com/headroom/headroom/models"

// Links is the one definition of what a head refers to, in any space: up to two
// values that are in the head itself, and those of its block. Its kind must have links.
func (r *Region[M]) Links(h *Head[M]) (a, b Value, slots []Value) {
	switch k := h.Kind(); {
	case k-Slots < Variant-Slots && h.First <= ^M(0)>>1:
		return 0, 0, r.At(h.First).Slots(h.Second)
	case k == Object:
		return Ref(models.TypeNativeBlock, Unpack(h.Second)), 0, Cast[Value](r.Block(h))
	case k.HasBlock():
		slots, _ = r.Parts(h)
		return 0, 0, slots
	case k == Variant:
		return r.VariantValue(h), PackedObject(h.Second), nil
	case k == Accessor:
		return PackedObject(h.First), PackedObject(h.Second), nil
	case k >= Shared:
		return Ref(models.TypeNativeBlock, Index(h.First)), 0, nil
	case HeadValues[M]() == 2:
		b = h.Value(1)
	}
	return h.Value(0), b, nil
}

// PackedObject returns the object that a packed index names, or undefined for 0.
func PackedObject[M models.Model](packed M) Value {
	if packed == 0 {
		return models.Undefined
	}
	return Ref(models.TypeObject, Unpack(packed))
}

// Place is a position among the slots of a block.
type Place uint32

// BatchSlots is how many slots one call of Targets reads. It is even, so that a weak map's entry is never split.
const BatchSlots = 30

// Batch has room for the targets of those slots, and of the head itself.
type Batch [BatchSlots + 2]Index

// Targets is the one walk over the RAM heads that h refers to. It puts those from
// a place on in batch, and returns them with the place to go on from, or 0 at the
// end. A walk begins at place 0. It may be left and taken up again, even if the
// block has changed. The kind of h must have links.
//
// A batch lets each caller have one plain loop, in which misses of the cache overlap.
//
//go:nosplit
func (r *Region[M]) Targets(h *Head[M], from Place, batch *Batch) (targets []Index, next Place) {
	// Two common cases of Links are spelled out, for a short block in RAM.
	slots, found := h.Second, uint(0)
	switch k := h.Kind(); {
	case from != 0 || h.First > ^M(0)>>1:
		return r.anyTargets(h, from, batch)
	case k == Object:
		// Its shape is not set until it is whole.
		if slots = r.At(h.First).Len / 4; h.Second-1 < ^M(0)>>1 {
			batch[0], found = Index(h.Second), 1
		}
	case k-Slots >= Variant-Slots:
		return r.anyTargets(h, from, batch)
	}
	if slots > BatchSlots {
		return r.anyTargets(h, from, batch)
	}
	for _, v := range r.At(h.First).Slots(slots) {
		if v&15 >= Value(models.TypeDouble) && int32(v) >= 0 {
			batch[found%uint(len(batch))] = Index(v >> 4)
			found++
		}
	}
	return batch[:found], 0
}

func (r *Region[M]) anyTargets(h *Head[M], from Place, batch *Batch) (targets []Index, next Place) {
	a, b, slots := r.Links(h)
	var found uint
	if batch[0] = Target(a); batch[0] != 0 {
		found = 1
	}
	if batch[found] = Target(b); batch[found] != 0 {
		found++
	}
	if from != 0 {
		slots, found = slots[min(int(from), len(slots)):], 0
	}
	if len(slots) > BatchSlots {
		slots, next = slots[:BatchSlots], from+BatchSlots
	}
	for _, v := range slots {
		batch[found%uint(len(batch))] = IndexOf(v)
		found += inRAM(v)
	}
	return batch[:found], next
}

// inRAM returns 1 if v refers to a RAM head and else 0, with no branch to mispredict.
func inRAM(v Value) uint {
	return uint((v&15 + 16 - Value(models.TypeDouble)) >> 4 &^ (v >> 31))
}

// RetainLinks adds a reference to all that h refers to. Its kind must have links.
func (r *Region[M]) RetainLinks(h *Head[M], batch *Batch) {
	for targets, at := r.Targets(h, 0, batch); ; targets, at = r.Targets(h, at, batch) {
		for _, i := range targets {
			if !r.Heads[i].TryRetain() {
				r.Retain(i)
			}
		}
		if at == 0 {
			return
		}
	}
}

// EachTarget calls visit with each RAM head that h refers to, for walks that need no speed.
func (r *Region[M]) EachTarget(h *Head[M], visit func(Index)) {
	var batch Batch
	for at, more := Place(0), h.Kind().HasLinks(); more; more = at != 0 {
		var targets []Index
		targets, at = r.Targets(h, at, &batch)
		for _, i := range targets {
			visit(i)
		}
	}
}
