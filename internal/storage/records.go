package storage

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// NewRecord returns a block of a kind that begins with the given values, has
// slots of them in all, and ends with raw bytes. Neither is a slice of the memory.
func (h *Heap) NewRecord(kind region.Kind, slots int, raw []byte, values ...Value) (Value, error) {
	i, err := h.AllocMixed(kind, slots, region.Size(len(raw)))
	if err != nil {
		return 0, err
	}
	to, rawTo := h.Parts(i)
	for n, v := range values {
		to[n] = h.Retain(v)
	}
	copy(rawTo, raw)
	return region.Ref(kind.Type(), i), nil
}

// NewSymbol returns a symbol, which is equal only to itself.
func (h *Heap) NewSymbol(description Value) (Value, error) {
	return h.newHeadWith(region.Symbol, description)
}

func (h *Heap) newHeadWith(kind region.Kind, v Value) (Value, error) {
	i, err := h.Alloc(kind, 0)
	if err != nil {
		return 0, err
	}
	h.SetSlot(i, 0, v)
	return region.Ref(kind.Type(), i), nil
}

// NewAccessor returns a getter and a setter as one value. Each is an object or undefined.
func (h *Heap) NewAccessor(getter, setter Value) (Value, error) {
	i, err := h.Alloc(region.Accessor, 0)
	if err != nil {
		return 0, err
	}
	h.SetPair(i, h.Retain(getter), h.Retain(setter))
	return region.Ref(models.TypeAccessor, i), nil
}

// NewFrame returns a frame whose slot 0 is its parent and whose next n are
// undefined. It is a head alone if they fit in one.
func (h *Heap) NewFrame(parent Value, n int) (Value, error) {
	if 1+n == h.limits.HeadData/4 {
		return h.newHeadWith(region.Microscope, parent)
	}
	return h.NewRecord(region.Frame, 1+n, nil, parent)
}

// FrameSlots returns the number of slots of a frame, its parent included.
func (h *Heap) FrameSlots(frame Value) int {
	if h.KindOf(frame) == region.Microscope {
		return h.limits.HeadData / 4
	}
	return int(h.Second(h.Current(frame)))
}

// NewBlob returns an empty blob of a shape with one internal slot.
func (h *Heap) NewBlob(shape region.Index) (Value, error) {
	bits, err := h.Alloc(region.Bits, 0)
	if err != nil {
		return 0, err
	}
	defer h.ReleaseHead(bits)
	blob, err := h.NewInstance(shape)
	if err == nil {
		h.SetSlot(region.IndexOf(blob), schema.BitsSlot, Part(bits))
	}
	return blob, err
}

// Bits returns the bytes of a blob, first bit highest, and its length in bits.
func (h *Heap) Bits(blob Value) ([]byte, int64) {
	block, unused := h.Counted(region.IndexOf(h.Internal(blob, schema.BitsSlot)))
	return block, 8*int64(len(block)) - int64(unused)
}

// WritableBits returns the bytes of a blob, made at least n bits long with zeros.
func (h *Heap) WritableBits(blob Value, n int64) ([]byte, error) {
	i, err := h.Writable(blob)
	if err != nil {
		return nil, err
	}
	bits, err := h.ownPart(i, schema.BitsSlot)
	if err != nil {
		return nil, err
	}
	if old, length := h.Bits(blob); n > length {
		if err := h.Resize(bits, region.Size(n+7)/8); err != nil {
			return nil, err
		}
		clear(h.Block(bits)[len(old):])
		h.SetSecond(bits, uint32(-n&7))
	}
	return h.Block(bits), nil
}
