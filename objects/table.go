package objects

import (
	"encoding/binary"
	"sync"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/vtable"
)

// A table is a Kind as the object layer calls it. Its functions leave their error in Heap.failure.
type table = vtable.Table[*Heap, Value, Value, Call, layout]

type classes = vtable.Classes[*Heap, Value, Value, Call, layout]

// layout is what a table has of a Kind besides its functions.
type layout struct {
	name           string
	internal, data int
	hasData        bool
}

var builtInClasses = sync.OnceValue(func() classes {
	ordinary := Ordinary().table()
	ordinary.More = layout{} // Its Dispose is a default, with no data.
	c := vtable.NewClasses(ordinary)
	c.Define(Kind{Call: callFunction}.table(), schema.Function)
	c.Define(classKind().table(), schema.Constructor)
	return c
})

// table returns the functions that k has, and nil for the others.
func (k Kind) table() table {
	t := table{More: layout{k.Name, k.Internal, k.Data, k.Data > 0 || k.Dispose != nil}}
	if k.Dispose != nil {
		t.Dispose = func(_ *Heap, data []byte) { k.Dispose(data) }
	}
	if k.Get != nil {
		t.Get = func(h *Heap, self, key, _ Value) (v Value) {
			v, h.failure = k.Get(h, self, key)
			return v
		}
	}
	if k.Set != nil {
		t.Set = func(h *Heap, self, key, v, _ Value) bool {
			h.failure = k.Set(h, self, key, v)
			return h.failure == nil
		}
	}
	if k.Has != nil {
		t.Has = func(h *Heap, self, key Value) (has bool) {
			has, h.failure = k.Has(h, self, key)
			return has
		}
	}
	if k.Delete != nil {
		t.Delete = func(h *Heap, self, key Value) bool {
			h.failure = k.Delete(h, self, key)
			return h.failure == nil
		}
	}
	if k.Keys != nil {
		t.OwnKeys = func(h *Heap, self Value) (keys []Value) {
			keys, h.failure = k.Keys(h, self)
			return keys
		}
	}
	if k.Call != nil {
		t.Call = func(h *Heap, call Call) (v Value) {
			v, h.failure = k.Call(h, call)
			return v
		}
	}
	return t
}

// tableOf returns the table of an object. One of a kind that this heap was not told of is plain.
func (h *Heap) tableOf(o Value) *table { return h.classes.Of(h.heap.ClassOf(o)) }

// takeFailure returns the error of the virtual function that has just returned.
func (h *Heap) takeFailure() (err error) {
	err, h.failure = h.failure, nil
	return err
}

// dispose is told of the data of a host object that has died. A snapshot may have been taken with other kinds.
func (h *Heap) dispose(block []byte) {
	if len(block) < dataHeader {
		return
	}
	if id := binary.LittleEndian.Uint16(block); int(id) < h.classes.Hosts() {
		if t := h.classes.Of(schema.FirstHostClass + schema.Class(id)); len(block)-dataHeader == t.More.data {
			t.Dispose(h, block[dataHeader:])
		}
	}
}
