package objects

import (
	"fmt"
	"math"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// NewArray returns an array: an object with integer keys from 0, and a length of
// its own. A value that is None leaves a hole.
func (h *Heap) NewArray(values ...Value) (Value, error) {
	h.use(values...)
	d := h.heap.ArrayDraft()
	shape, err := h.heap.NewShape(&d)
	if err != nil {
		return 0, err
	}
	defer h.heap.ReleaseHead(shape)
	return h.heap.NewArray(shape, values)
}

// IsArray reports whether v is an array.
func (h *Heap) IsArray(v Value) bool {
	h.use(v)
	return h.heap.Is(v, schema.Array)
}

// Len returns the length of an array. For another object it is one more than
// its highest integer key, and for any other value 0.
func (h *Heap) Len(o Value) int {
	if h.use(o); o.Type() != models.TypeObject {
		return 0
	}
	return int(min(uint64(h.heap.Len(o)), math.MaxInt))
}

// Append stores v under the integer key [Heap.Len] of o, which need not be an array.
func (h *Heap) Append(o, v Value) error {
	switch err := h.need(models.TypeObject, o, v); {
	case err != nil:
		return err
	case v == models.None:
		return typeError(v, "a value that a slot can hold")
	case h.heap.Len(o) > storage.MaxIndex:
		return fmt.Errorf("%w: the object has the highest integer key", ErrRange)
	}
	return h.heap.Append(o, v)
}

// SetLen deletes the integer keys of any object from n up, whatever their
// flags. If it is an array, n becomes its length.
func (h *Heap) SetLen(o Value, n int) error {
	if err := h.need(models.TypeObject, o); err != nil {
		return err
	}
	if uint64(n) > math.MaxUint32 {
		return fmt.Errorf("%w: a length of %d", ErrRange, n)
	}
	return h.heap.SetLen(o, uint32(n))
}
