package objects

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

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

	virtual, callable, disposed bool
}

// KindID is a position in [Options].Kinds.
type KindID uint16

const (
	// The last internal slot is for the data.
	maxInternal = math.MaxUint8 - 1
	// A block of data begins with its KindID, in 8 bytes so that the rest is aligned.
	dataHeader = 8

	builtInKinds = int(schema.Constructor) + 1
)

// Ordinary returns the virtual functions of a plain object, for a host's to fall back on.
func Ordinary() Kind {
	return Kind{
		Name: "object", Dispose: func([]byte) {},
		Get: ordinaryGet, Set: ordinarySet, Has: ordinaryHas, Delete: ordinaryDelete, Keys: ordinaryKeys,
		Call: func(_ *Heap, call Call) (Value, error) { return 0, typeError(call.Callee, "a function") },
	}
}

func withDefaults(hosts []Kind) []Kind {
	kinds := slices.Concat([]Kind{
		schema.Plain: {}, schema.Array: {}, schema.Blob: {},
		schema.Function: {Call: callFunction}, schema.Constructor: classKind(),
	}, hosts)
	ordinary := Ordinary()
	for n := range kinds {
		k := &kinds[n]
		k.virtual, k.callable, k.disposed = k.Get != nil || k.Set != nil || k.Has != nil, k.Call != nil, k.Dispose != nil
		if k.Dispose == nil {
			k.Dispose = ordinary.Dispose
		}
		if k.Get == nil {
			k.Get = ordinary.Get
		}
		if k.Set == nil {
			k.Set = ordinary.Set
		}
		if k.Has == nil {
			k.Has = ordinary.Has
		}
		if k.Delete == nil {
			k.Delete = ordinary.Delete
		}
		if k.Keys == nil {
			k.Keys = ordinary.Keys
		}
		if k.Call == nil {
			k.Call = ordinary.Call
		}
	}
	return kinds
}

func (k *Kind) hasData() bool { return k.Data > 0 || k.disposed }

// kindOf returns the table of an object. One of a kind that this heap was not told of is plain.
func (h *Heap) kindOf(o Value) *Kind {
	class := int(h.heap.ClassOf(o))
	if class < builtInKinds {
		return &h.kinds[class]
	}
	if host := class - int(schema.FirstHostClass); host >= 0 && builtInKinds+host < len(h.kinds) {
		return &h.kinds[builtInKinds+host]
	}
	return &h.kinds[schema.Plain]
}

func disposer(hosts []Kind) func([]byte) {
	return func(block []byte) {
		if len(block) >= dataHeader {
			if id := binary.LittleEndian.Uint16(block); int(id) < len(hosts) && len(block)-dataHeader == hosts[id].Data {
				hosts[id].Dispose(block[dataHeader:])
			}
		}
	}
}

// NewHost returns an object of a host's kind, with its internal slots undefined and its data zero.
func (h *Heap) NewHost(id KindID, slots ...Slot) (Value, error) {
	if h.use(); builtInKinds+int(id) >= len(h.kinds) {
		return 0, fmt.Errorf("%w: kind %d, of %d", ErrRange, id, len(h.kinds)-builtInKinds)
	}
	kind, class := &h.kinds[builtInKinds+int(id)], schema.FirstHostClass+schema.Class(id)
	if !kind.hasData() {
		return h.newObject(class, uint8(kind.Internal), slots)
	}
	if err := h.heap.CheckSize(kind.Data, 1, 2*dataHeader, "bytes"); err != nil {
		return 0, err
	}
	o, err := h.newObject(class, uint8(kind.Internal+1), slots)
	if err != nil {
		return 0, err
	}
	// The data comes last, so that Dispose runs only for an object that was returned.
	data, err := h.heap.AllocDestructible(core.LayerDestructor, 0, dataHeader+region.Size(kind.Data))
	if err != nil {
		h.heap.Release(o)
		return 0, err
	}
	_, block := h.heap.Parts(data)
	binary.LittleEndian.PutUint16(block, uint16(id))
	h.heap.SetSlot(region.IndexOf(o), kind.Internal, storage.Part(data))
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
	if n := h.internals(o); n > 0 && h.kindOf(o).hasData() {
		if data := h.heap.Internal(o, n-1); h.heap.KindOf(data) == region.Destructible {
			// A snapshot may have been taken with other kinds.
			if _, block := h.heap.Parts(region.IndexOf(data)); len(block)-dataHeader == h.kindOf(o).Data {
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
	if count := min(h.internals(o), h.kindOf(o).Internal); uint(n) >= uint(count) {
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
