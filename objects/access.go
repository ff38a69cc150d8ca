package objects

import (
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/models"
)

// withKey calls f with the interned form of a key for the object o.
func (h *Heap) withKey(o, key Value, f func(key Value) error) error {
	if err := h.need(models.TypeObject, o, key); err != nil {
		return err
	}
	key, err := h.heap.NewKey(key)
	if err != nil {
		return err
	}
	defer h.heap.Release(key)
	return h.nested(func() error { return f(key) })
}

// maxDepth bounds how deep virtual functions and calls nest, and so Go's stack.
const maxDepth = 10_000

func (h *Heap) nested(f func() error) error {
	if h.depth == maxDepth {
		return fmt.Errorf("%w: calls nest over %d deep", ErrRange, maxDepth)
	}
	h.depth++
	defer func() { h.depth-- }()
	return f()
}

// Get returns the value of a key in o or else in its parents, or undefined. It
// calls the getter of an accessor, with o as self.
func (h *Heap) Get(o, key Value) (v Value, err error) {
	err = h.withKey(o, key, func(key Value) error {
		v = h.tableOf(o).Get(h, o, key, o)
		return h.takeFailure()
	})
	return v, err
}

// Set stores v under a key. If o or a parent has a setter or an accessor for
// the key, that does it. If not, o gets a slot of its own, unless the slot that
// it has or inherits is not Writable.
func (h *Heap) Set(o, key, v Value) error {
	if h.use(v); v == models.None {
		return typeError(v, "a value that a slot can hold")
	}
	return h.withKey(o, key, func(key Value) error {
		h.tableOf(o).Set(h, o, key, v, o)
		return h.takeFailure()
	})
}

// Has reports whether o or a parent has a key.
func (h *Heap) Has(o, key Value) (has bool, err error) {
	err = h.withKey(o, key, func(key Value) error {
		has = h.tableOf(o).Has(h, o, key)
		return h.takeFailure()
	})
	return has, err
}

// Delete removes the slot that o itself has under a key, if any. It must be Configurable.
func (h *Heap) Delete(o, key Value) error {
	return h.withKey(o, key, func(key Value) error {
		h.tableOf(o).Delete(h, o, key)
		return h.takeFailure()
	})
}

// Keys returns the Enumerable keys of o itself: integers in ascending order,
// then the others in the order in which they were added.
func (h *Heap) Keys(o Value) (keys []Value, err error) {
	if err := h.need(models.TypeObject, o); err != nil {
		return nil, err
	}
	err = h.nested(func() error {
		keys = h.tableOf(o).OwnKeys(h, o)
		return h.takeFailure()
	})
	return keys, err
}

// Field is Get for a name. Reading a plain object this way allocates nothing.
func (h *Heap) Field(o Value, name string) (Value, error) {
	if err := h.need(models.TypeObject, o); err != nil {
		return 0, err
	}
	text, err := schema.CheckText(region.BytesOf(name))
	if err != nil {
		return 0, err
	}
	key, found := h.heap.FindTextKey(text)
	if found {
		return h.Get(o, key)
	}
	if h.classes.Hosts() == 0 { // Only a host's kind may know keys that no object has.
		return models.Undefined, nil
	}
	if key, err = h.heap.NewTextKey(text); err != nil {
		return 0, err
	}
	defer h.heap.Release(key)
	return h.Get(o, key)
}

// SetField is Set for a name.
func (h *Heap) SetField(o Value, name string, v Value) error {
	key, err := h.Key(name)
	if err != nil {
		return err
	}
	defer h.heap.Release(key)
	return h.Set(o, key, v)
}

// At is Get for an integer key.
func (h *Heap) At(o Value, index int) (Value, error) {
	if h.use(o); uint64(index) > storage.MaxIndex {
		return 0, fmt.Errorf("%w: the index %d", ErrRange, index)
	}
	key, err := h.heap.NewIndexKey(uint32(index))
	if err != nil {
		return 0, err
	}
	defer h.heap.Release(key)
	return h.Get(o, key)
}

// Send is a message to o. If the key is a setter's, it stores its one argument.
// If Get finds a function, it calls that with o as self; any other value is the answer.
func (h *Heap) Send(o, key Value, args ...Value) (answer Value, err error) {
	h.use(args...)
	err = h.withKey(o, key, func(key Value) error {
		if found := h.lookup(o, key); found.Flags&Setter != 0 {
			if len(args) != 1 {
				return fmt.Errorf("%w: the setter %s takes one argument, not %d", ErrType, h.heap.KeyPath(key), len(args))
			}
			return h.Set(o, key, args[0])
		}
		v, err := h.Get(o, key)
		if answer = v; err == nil && v.Type() == models.TypeObject && h.tableOf(v).Overrides(vtable.Call) {
			defer h.heap.Release(v)
			answer, err = h.Call(v, o, args...)
		}
		return err
	})
	return answer, err
}

// found is the result of a search through parents.
type found struct {
	holder Value // Undefined if nothing was found
	Value  Value
	Flags  Flags
	// virtual is set if the search ended at a parent that has to be asked itself.
	virtual bool
}

// lookup searches o, then its parents depth first. Each object is looked at
// once, so parents may form cycles and diamonds. A parent with a Get, Set or
// Has of its own ends the search, and answers for itself and the parents after it.
func (h *Heap) lookup(o, key Value) found {
	var fewPending, fewSeen [8]Value
	pending, seen := append(fewPending[:0], o), objectSet{few: fewSeen[:0]}
	for len(pending) > 0 {
		at := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; at.Type() != models.TypeObject {
			continue
		}
		var fresh bool
		if seen, fresh = seen.add(at); !fresh {
			continue
		}
		if at != o && h.tableOf(at).Overrides(vtable.Get|vtable.Set|vtable.Has) {
			return found{holder: at, virtual: true}
		}
		if p, ok := h.heap.Own(at, key); ok {
			return found{holder: at, Value: p.Value, Flags: Flags(p.Flags)}
		}
		for n := h.heap.Parents(at) - 1; n >= 0; n-- {
			pending = append(pending, h.heap.Parent(at, n))
		}
	}
	return found{}
}

// objectSet is a set that needs Go's heap only when it is large.
type objectSet struct {
	few  []Value
	many map[region.Index]struct{}
}

func (s objectSet) add(o Value) (_ objectSet, fresh bool) {
	for _, member := range s.few {
		if member == o {
			return s, false
		}
	}
	if len(s.few) < cap(s.few) {
		s.few = append(s.few, o)
		return s, true
	}
	if s.many == nil {
		s.many = map[region.Index]struct{}{}
	}
	before := len(s.many)
	s.many[region.IndexOf(o)] = struct{}{}
	return s, len(s.many) > before
}
