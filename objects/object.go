package objects

import (
	"fmt"
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// Flags describe a slot.
type Flags uint8

// The flags of a slot.
const (
	// Writable lets Set change the slot by its own key.
	Writable = Flags(schema.Writable)
	// Enumerable puts the key in Keys.
	Enumerable = Flags(schema.Enumerable)
	// Configurable lets Delete and Define change the slot.
	Configurable = Flags(schema.Configurable)
	// Default is what a slot that Set adds has.
	Default = Writable | Enumerable | Configurable

	// Static keeps the value in the shape, where it costs clones nothing.
	// Changing it gives that one object another shape. A dictionary has no such slots.
	Static = Flags(schema.Static)
	// Setter makes a slot whose Value is the key of a slot of the same object. A
	// Set or Send with the setter's key stores there, Writable or not.
	Setter = Flags(schema.Setter)
	// Parent makes lookups go on in the slot's value, if that is an object.
	// Parents are searched depth first, in order. One needs no key, and is never Configurable.
	Parent = Flags(schema.Parent)
)

// Slot describes a slot of an object. One with an integer key can have only the flags of Default.
type Slot struct {
	Key   Value
	Value Value
	Flags Flags
}

// NewObject returns an object with the given slots. Objects whose keys, flags
// and static values are the same share a shape, and hold only their other values.
// Of two slots with one key the later replaces the earlier, as with Define; a
// parent's key must be its alone.
func (h *Heap) NewObject(slots ...Slot) (Value, error) {
	h.use()
	return h.newObject(schema.Plain, 0, slots)
}

func (h *Heap) newObject(class schema.Class, internal uint8, slots []Slot) (Value, error) {
	// Interned in Go's stack frame if they are few.
	var few [16]Slot
	own := few[:0]
	defer func() {
		for _, s := range own {
			h.releaseSlot(s)
		}
	}()
	for _, s := range slots {
		s, err := h.internSlot(s)
		if err != nil {
			return 0, err
		}
		own = append(own, s)
	}
	d := h.heap.NewDraft(class, internal)
	shaped, err := h.draft(&d, own)
	if err != nil {
		return 0, err
	}
	// The draft is scratch, so the positions are read from the shape.
	o, err := h.heap.NewObject(&d)
	if err != nil {
		return 0, err
	}
	shape, values := h.heap.ObjectAt(region.IndexOf(o))
	entries := h.heap.Shape(shape).Entries
	parent, other := 0, int(d.Parents)
	for _, s := range own[:shaped] {
		n := &other
		if s.Flags&Parent != 0 {
			n = &parent
		}
		if entries[*n].InInstance() {
			values[entries[*n].Position()] = h.heap.Retain(s.Value)
		}
		*n++
	}
	for _, s := range own[shaped:] {
		if err := h.heap.Define(o, s.Key, s.Value, schema.Flags(s.Flags)); err != nil {
			h.heap.Release(o)
			return 0, err
		}
	}
	for _, s := range own {
		if s.Flags&Setter != 0 {
			if err := h.checkSetter(o, s); err != nil {
				h.heap.Release(o)
				return 0, err
			}
		}
	}
	return o, nil
}

// draft adds to d the slots that go in the shape. It moves them to the front,
// keeping their order, and returns their number.
func (h *Heap) draft(d *storage.Draft, slots []Slot) (shaped int, err error) {
	named := 0
	for _, s := range slots {
		switch {
		case s.Flags&Parent == 0:
			if !storage.IsNumber(s.Key) {
				named++
			}
		case d.Parents == math.MaxUint8:
			return 0, fmt.Errorf("%w: an object has at most %d parents", ErrRange, d.Parents)
		case s.Key != models.Undefined && drafted(d.Entries, s.Key):
			return 0, fmt.Errorf("%w: two parents have the key %s", ErrType, h.heap.KeyPath(s.Key))
		default:
			d.Add(s.Key, schema.Flags(s.Flags), s.Value)
		}
	}
	var rest []Slot
	for _, s := range slots {
		parent := s.Flags&Parent != 0
		if !parent && drafted(d.Entries[:d.Parents], s.Key) {
			return 0, fmt.Errorf("%w: a parent and another slot have the key %s", ErrType, h.heap.KeyPath(s.Key))
		}
		if !parent && (named > schema.MaxRecordKeys || storage.IsNumber(s.Key) || drafted(d.Entries, s.Key)) {
			rest = append(rest, s)
			continue
		}
		if !parent {
			d.Add(s.Key, schema.Flags(s.Flags), s.Value)
		}
		slots[shaped] = s
		shaped++
	}
	copy(slots[shaped:], rest)
	return shaped, nil
}

func drafted(entries []schema.Entry, key Value) bool {
	table := schema.Table{Entries: entries}
	return table.Find(key) >= 0
}

// internSlot checks a slot, and returns it with keys that releaseSlot releases.
func (h *Heap) internSlot(s Slot) (_ Slot, err error) {
	h.use(s.Key, s.Value)
	switch {
	case s.Flags >= 2*Parent, s.Flags&Setter != 0 && s.Flags&(Static|Parent) != 0:
		return s, fmt.Errorf("%w: no slot can have the flags %#b", ErrType, s.Flags)
	case s.Value == models.None:
		return s, typeError(s.Value, "a value that a slot can hold")
	case s.Flags&Parent != 0:
		if s.Flags &^= Configurable; s.Key == models.Undefined {
			return s, nil
		}
	}
	if s.Key, err = h.heap.NewKey(s.Key); err != nil {
		return s, err
	}
	if storage.IsNumber(s.Key) && s.Flags&^Default != 0 {
		err = fmt.Errorf("%w: the integer key %s cannot be static, a setter or a parent", ErrType, h.heap.KeyPath(s.Key))
	} else if s.Flags&Setter != 0 {
		s.Value, err = h.heap.NewKey(s.Value)
	}
	if err != nil {
		h.heap.Release(s.Key)
	}
	return s, err
}

func (h *Heap) releaseSlot(s Slot) {
	if h.heap.Release(s.Key); s.Flags&Setter != 0 {
		h.heap.Release(s.Value)
	}
}

// checkSetter returns an error unless a setter names a slot that it can set.
func (h *Heap) checkSetter(o Value, s Slot) error {
	target, found := h.heap.Own(o, s.Value)
	if flags := Flags(target.Flags); !found || s.Key == s.Value || flags&Setter != 0 || flags&(Static|Parent) == Static|Parent {
		return fmt.Errorf("%w: the setter %s names %s, which is missing, a setter or a static parent", ErrType, h.heap.KeyPath(s.Key), h.heap.KeyPath(s.Value))
	}
	return nil
}

// Clone returns an object with the shape and the values of o, which is not
// stone even if o is. A host object's data has one owner, so it cannot be cloned.
func (h *Heap) Clone(o Value) (Value, error) {
	if err := h.need(models.TypeObject, o); err != nil {
		return 0, err
	}
	if err := h.cloneable(o); err != nil {
		return 0, err
	}
	return h.heap.NewClone(o)
}

// CloneWith is Clone, but with v in place of one value: the frame of a function, the last
// internal slot of a host object that has any, or else the first slot that is not Static.
//
// If o is in ROM and has not been written, the clone takes a head and no block until it
// is written itself. In the small model v must also be undefined or have a head.
func (h *Heap) CloneWith(o, v Value) (Value, error) {
	if err := h.need(models.TypeObject, o, v); err != nil {
		return 0, err
	}
	if err := h.cloneable(o); err != nil {
		return 0, err
	}
	if _, ok := h.heap.VariantSlot(o); !ok {
		return 0, typeError(o, "an object with a value to replace")
	}
	if v == models.None {
		return 0, typeError(v, "a value that a slot can hold")
	}
	if h.heap.Is(o, schema.Function) {
		if err := optionalFrame(v); err != nil {
			return 0, err
		}
	}
	return h.heap.NewCloneWith(o, v)
}

func (h *Heap) cloneable(o Value) error {
	if kind := h.tableOf(o).More; kind.hasData {
		return fmt.Errorf("%w: a %s has data, and cannot be cloned", ErrType, kind.name)
	}
	return nil
}

// SameShape reports whether a and b are objects that share a shape.
func (h *Heap) SameShape(a, b Value) bool {
	if h.use(a, b); a.Type() != models.TypeObject || b.Type() != models.TypeObject {
		return false
	}
	x, _ := h.heap.ObjectAt(h.heap.Current(a))
	y, _ := h.heap.ObjectAt(h.heap.Current(b))
	return x == y
}

// Own returns the slot that o itself has under a key, with no virtual function,
// parent or accessor consulted. The caller releases its Value.
func (h *Heap) Own(o, key Value) (slot Slot, found bool, err error) {
	err = h.withKey(o, key, func(interned Value) error {
		var p storage.Property
		p, found = h.heap.Own(o, interned)
		slot = Slot{key, h.heap.Retain(p.Value), Flags(p.Flags)}
		return nil
	})
	return slot, found, err
}

// OwnKeys is the Keys of a plain object, with those that are not Enumerable too.
func (h *Heap) OwnKeys(o Value) ([]Value, error) { return h.ownKeys(o, 0) }

func (h *Heap) ownKeys(o Value, flags schema.Flags) ([]Value, error) {
	if err := h.need(models.TypeObject, o); err != nil {
		return nil, err
	}
	keys := h.heap.AppendKeys(nil, o, flags, nil)
	for _, key := range keys {
		h.heap.Retain(key)
	}
	return keys, nil
}

// Parents returns the values of the parent slots of o, in the order of a search.
func (h *Heap) Parents(o Value) (parents []Value, err error) {
	if err := h.need(models.TypeObject, o); err != nil {
		return nil, err
	}
	for n := range h.heap.Parents(o) {
		parents = append(parents, h.heap.Retain(h.heap.Parent(o, n)))
	}
	return parents, nil
}

// Define adds a slot to o itself, or replaces one that is Configurable; no setter
// or virtual function runs. Static counts only for a new key, and Parent is an
// error: only [Heap.NewObject] makes parents.
func (h *Heap) Define(o Value, slot Slot) error {
	if err := h.need(models.TypeObject, o); err != nil {
		return err
	}
	s, err := h.internSlot(slot)
	if err != nil {
		return err
	}
	defer h.releaseSlot(s)
	if s.Flags&Parent != 0 {
		return fmt.Errorf("%w: a parent cannot be added to an object", ErrType)
	}
	if old, found := h.heap.Own(o, s.Key); found && old.Flags&schema.Configurable == 0 {
		return h.protected(s.Key, "configurable")
	}
	if s.Flags&Setter != 0 {
		if err := h.checkSetter(o, s); err != nil {
			return err
		}
	}
	return h.heap.Define(o, s.Key, s.Value, schema.Flags(s.Flags))
}

func (h *Heap) protected(key Value, lack string) error {
	return fmt.Errorf("%w: %s is not %s", ErrReadOnly, h.heap.KeyPath(key), lack)
}
