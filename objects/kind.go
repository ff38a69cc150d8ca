package objects

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// Kind is a kind of host object: a plain object with another table of virtual
// functions. One that is nil is that of [Ordinary]. They borrow their arguments,
// get their keys interned, and return values that the caller owns.
//
// As a parent, an object with a Get, Set or Has of its own ends the search.
type Kind struct {
	Name string
	// Internal is the number of slots that have a position and no key.
	Internal int
	// Data is the number of raw bytes. An object with Data or Dispose cannot be cloned or go to ROM.
	Data int

	// Dispose runs exactly once, when the object dies or the memory closes. It
	// must not use the memory.
	Dispose func(data []byte)
	Get     func(h *Heap, self, key Value) (Value, error)
	Set     func(h *Heap, self, key, v Value) error
	Has     func(h *Heap, self, key Value) (bool, error)
	Delete  func(h *Heap, self, key Value) error
	Keys    func(h *Heap, self Value) ([]Value, error)
	Call    Native
}

// KindID is a position in [Options].Kinds.
type KindID uint16

const (
	// The last internal slot is for the data.
	maxInternal = math.MaxUint8 - 1
	// A block of data begins with its KindID, in 8 bytes so that the rest is aligned.
	dataHeader = 8
)

// Ordinary returns the virtual functions of a plain object, for a host's to fall back on.
func Ordinary() Kind {
	return Kind{
		Name: "object", Dispose: func([]byte) {},
		Get: ordinaryGet, Set: ordinarySet, Has: ordinaryHas, Delete: ordinaryDelete, Keys: ordinaryKeys,
		Call: func(_ *Heap, call Call) (Value, error) { return 0, typeError(call.Callee, "a function") },
	}
}

// NewHost returns an object of a host's kind, with its internal slots undefined and its data zero.
func (h *Heap) NewHost(id KindID, slots ...Slot) (Value, error) {
	if h.use(); int(id) >= h.classes.Hosts() {
		return 0, fmt.Errorf("%w: kind %d, of %d", ErrRange, id, h.classes.Hosts())
	}
	class := schema.FirstHostClass + schema.Class(id)
	kind := h.classes.Of(class).More
	if !kind.hasData {
		return h.newObject(class, uint8(kind.internal), slots)
	}
	if err := h.heap.CheckSize(kind.data, 1, 2*dataHeader, "bytes"); err != nil {
		return 0, err
	}
	o, err := h.newObject(class, uint8(kind.internal+1), slots)
	if err != nil {
		return 0, err
	}
	// The data comes last, so that Dispose runs only for an object that was returned.
	data, err := h.heap.AllocDestructible(core.LayerDestructor, 0, dataHeader+region.Size(kind.data))
	if err != nil {
		h.heap.Release(o)
		return 0, err
	}
	_, block := h.heap.Parts(data)
	binary.LittleEndian.PutUint16(block, uint16(id))
	h.heap.SetSlot(region.IndexOf(o), kind.internal, storage.Part(data))
	h.heap.ReleaseHead(data)
	return o, nil
}

// Is reports whether v is an object of a host's kind. No key or parent can make another pass for one.
func (h *Heap) Is(v Value, id KindID) bool {
	h.use(v)
	return v.Type() == models.TypeObject && int(h.heap.ClassOf(v)) == int(schema.FirstHostClass)+int(id)
}

// internals returns the number of internal slots that a host object really has.
func (h *Heap) internals(o Value) int {
	if h.use(o); o.Type() != models.TypeObject || h.heap.ClassOf(o) < schema.FirstHostClass {
		return 0
	}
	shape, _ := h.heap.ObjectAt(h.heap.Current(o))
	return int(h.heap.Header(shape).Internal)
}

// Data returns the raw bytes of a host object, valid until the next call that
// may allocate or release. Those of a stone object must not be written.
func (h *Heap) Data(o Value) ([]byte, bool) {
	if n := h.internals(o); n > 0 && h.tableOf(o).More.hasData {
		if data := h.heap.Internal(o, n-1); h.heap.KindOf(data) == region.Destructible {
			// A snapshot may have been taken with other kinds.
			if _, block := h.heap.Parts(region.IndexOf(data)); len(block)-dataHeader == h.tableOf(o).More.data {
				return block[dataHeader:], true
			}
		}
	}
	return nil, false
}

func (h *Heap) checkInternal(o Value, n int) error {
	if h.internals(o) == 0 {
		return typeError(o, "a host object with internal slots")
	}
	if count := min(h.internals(o), h.tableOf(o).More.internal); uint(n) >= uint(count) {
		return fmt.Errorf("%w: internal slot %d, of %d", ErrRange, n, count)
	}
	return nil
}

// Internal returns an internal slot of a host object.
func (h *Heap) Internal(o Value, n int) (Value, error) {
	if err := h.checkInternal(o, n); err != nil {
		return 0, err
	}
	return h.heap.Retain(h.heap.Internal(o, n)), nil
}

// SetInternal sets an internal slot of a host object.
func (h *Heap) SetInternal(o Value, n int, v Value) error {
	if err := h.checkInternal(o, n); err != nil {
		return err
	}
	h.use(v)
	return h.heap.SetInternal(o, n, v)
}
