package storage

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// NewNumber returns f in the least room that holds it exactly: the value
// itself, a head or, in the small model, a block.
func (h *Heap) NewNumber(f float64) (Value, error) {
	if h.Float32 && h.small != nil && float64(int32(f)) != f {
		f = float64(float32(f))
	}
	return h.newExactNumber(f)
}

func (h *Heap) newExactNumber(f float64) (Value, error) {
	kind, data := schema.NumberForm(f, h.small != nil)
	size := region.Size(0)
	switch kind {
	case region.Free:
		return models.Int(int(f)), nil
	case region.WideDouble:
		size = 8
	}
	i, err := h.Alloc(kind, size)
	if err != nil {
		return 0, err
	}
	if size == 0 {
		h.SetData(i, data)
	} else {
		binary.LittleEndian.PutUint64(h.Block(i), data)
	}
	return region.Ref(models.TypeDouble, i), nil
}

// IsNumber reports whether v is an integer or a double.
func IsNumber(v Value) bool { return v.Type() == models.TypeInt || v.Type() == models.TypeDouble }

// Float returns the number that v is.
func (h *Heap) Float(v Value) float64 {
	if !v.IsRef() {
		return float64(v.Int())
	}
	i := region.IndexOf(v)
	kind := h.Kind(i)
	if kind == region.WideDouble {
		return math.Float64frombits(binary.LittleEndian.Uint64(h.Block(i)))
	}
	return schema.NumberOf(kind, h.Data(i), h.small != nil)
}

// NewBigInt returns n as a sign and 32-bit limbs, the lowest first.
func (h *Heap) NewBigInt(n *big.Int) (Value, error) {
	i, err := h.AllocUninit(region.BigInt, schema.BigIntSize(n))
	if err != nil {
		return 0, err
	}
	h.SetSecond(i, schema.PutBigInt(h.Block(i), n))
	return region.Ref(models.TypeBigInt, i), nil
}

// BigInt sets dst to the bigint v, and returns it.
func (h *Heap) BigInt(dst *big.Int, v Value) *big.Int {
	limbs, negative := h.Counted(region.IndexOf(v))
	return schema.BigIntOf(dst, limbs, negative)
}

// SmallBigInt returns the bigint v, if its magnitude is below 2^62.
func (h *Heap) SmallBigInt(v Value) (n int64, ok bool) {
	limbs, negative := h.Counted(region.IndexOf(v))
	switch {
	case len(limbs) == 4:
		n = int64(binary.LittleEndian.Uint32(limbs))
	case len(limbs) == 8 && limbs[7] < 1<<6:
		n = int64(binary.LittleEndian.Uint64(limbs))
	case len(limbs) != 0:
		return 0, false
	}
	if negative != 0 {
		n = -n
	}
	return n, true
}

// NewSmallBigInt is NewBigInt for any int64 but the lowest.
func (h *Heap) NewSmallBigInt(n int64) (Value, error) {
	var limbs [8]byte
	magnitude := uint64(max(n, -n))
	binary.LittleEndian.PutUint64(limbs[:], magnitude)
	i, err := h.AllocUninit(region.BigInt, region.Size(bits.Len64(magnitude)+31)/32*4)
	if err != nil {
		return 0, err
	}
	copy(h.Block(i), limbs[:])
	h.SetSecond(i, uint32(uint64(n)>>63))
	return region.Ref(models.TypeBigInt, i), nil
}
