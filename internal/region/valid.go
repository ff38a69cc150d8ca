package region

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/models"
)

// Find returns the head that i names, or nil if it is reserved or in no table.
func (r *Region[M]) Find(i Index) *Head[M] {
	if i >= UserROM {
		if heads := r.ROM[i>>26&1].Heads; int(i&PositionMask) < len(heads) {
			return &heads[i&PositionMask]
		}
	} else if i >= Reserved && int(i) < len(r.Heads) {
		return &r.Heads[i]
	}
	return nil
}

// Resolve returns the live head that v refers to, or nil.
func (r *Region[M]) Resolve(v Value) *Head[M] {
	if h := r.Find(IndexOf(v)); h != nil && v.IsRef() && h.Kind().Type() == models.Type(v&15) {
		return h
	}
	return nil
}

// Valid reports whether v is a well-formed constant or refers to a live head.
func (r *Region[M]) Valid(v Value) bool {
	if v.IsRef() {
		return r.Resolve(v) != nil
	}
	return ValidConstant(v)
}

// ValidConstant reports whether a value that is no reference has content that its type allows.
func ValidConstant(v Value) bool {
	switch content := v.Uint(); models.Type(v & 15) {
	case models.TypeUndefined, models.TypeNull:
		return content == 0
	case models.TypeBool:
		return content <= 1
	case models.TypeShortString:
		return content < 1<<24 && (content&0xff != 0 || content == 0) && (content&0xff00 != 0 || content < 1<<8)
	}
	return true
}

// CheckLayout returns an error unless Parts and Links can read h. If its block
// is in RAM, the heap must have passed its check.
func (r *Region[M]) CheckLayout(h *Head[M]) error {
	kind := h.Kind()
	if !kind.HasBlock() {
		return nil
	}
	if h.First >= TopBit[M]() && !r.ImageAt(h.First).Holds(h.First) {
		return errors.New("its block is outside its image")
	}
	block := r.Block(h)
	size, slots := Size(len(block)), Size(h.Second)
	switch {
	case kind == Bytes && GrainsFor[M](slots) != GrainsFor[M](size):
		return fmt.Errorf("it has a length of %d, and a block of %d", slots, size)
	case !kind.HasLinks():
		return nil
	case kind == Destructible:
		if size -= GrainSize[M](); size < 0 {
			return errors.New("its block has no preamble")
		}
		slots = Size(Cast[Preamble[M]](block)[0].Slots)
	case kind >= Object:
		slots = (size + 3) / 4
	case kind >= Shape:
		size -= TableHeader
	}
	if 4*slots > size {
		return fmt.Errorf("%d slots do not fit in its %d bytes", slots, size)
	}
	return nil
}

// CheckLinks returns an error unless all that h refers to is alive and of the
// type it is taken for. h must have links, and have passed CheckLayout.
func (r *Region[M]) CheckLinks(h *Head[M]) error {
	var inline [2]Value
	values := inline[:]
	switch kind := h.Kind(); {
	case kind == Accessor:
		for _, packed := range [...]M{h.First, h.Second} {
			if packed != 0 && !r.names(packed, Object) && !r.names(packed, Variant) {
				return fmt.Errorf("its function %#x is no object", packed)
			}
		}
	case kind == Variant:
		if h.Second < TopBit[M]() || !r.names(h.Second, Object) {
			return fmt.Errorf("its pattern %#x is no object in ROM", h.Second)
		}
		inline[0] = r.VariantValue(h)
	case kind&^NotASCII == Shared:
		// Only a VM makes these, and a memory that has one cannot be saved.
		if !r.Deferrable || h.First >= TopBit[M]() || !r.names(h.First, Slots) {
			return fmt.Errorf("its text %#x is no descriptor of a VM", h.First)
		}
	case kind == Object && !r.names(h.Second, Shape):
		return fmt.Errorf("its shape %#x is no shape", h.Second)
	case kind.HasBlock():
		values, _ = r.Parts(h)
	default:
		inline = [...]Value{h.Value(0), h.Value(1)}
		if kind != Microscope && HeadValues[M]() == 2 && h.Second != 0 {
			return errors.New("its second word is not 0")
		}
	}
	for n, v := range values {
		if !r.Valid(v) {
			return fmt.Errorf("slot %d holds %v, which is freed or made up", n, v)
		}
	}
	return nil
}

func (r *Region[M]) names(packed M, kind Kind) bool {
	i := Unpack(packed)
	h := r.Find(i)
	return h != nil && i <= EngineROM|PositionMask && Pack[M](i) == packed && h.Kind() == kind
}
