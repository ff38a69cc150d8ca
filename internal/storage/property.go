package storage

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// MaxAddedEntries is how far a shape grows one key at a time. Each step makes a
// shape, so an object that goes on is taken for a dictionary.
const MaxAddedEntries = 32

// Property is an object's own slot.
type Property struct {
	Value Value
	Flags schema.Flags
}

// Own returns the slot of a key in o itself.
func (h *Heap) Own(o, key Value) (Property, bool) {
	shapeIndex, slots := h.ObjectAt(h.Current(o))
	if IsNumber(key) {
		if place := h.Header(shapeIndex).Elements; place != 0 {
			return h.element(slots[place-1], key)
		}
		return Property{}, false
	}
	block, values := h.Counted(shapeIndex)
	if e := schema.FindInShape(block, values, h.keyIn(shapeIndex, key)); e != nil {
		return h.property(e, slots), true
	}
	if shape := schema.HeaderOf(block); shape.Dictionary != 0 {
		if e := h.Lookup(region.IndexOf(slots[shape.Dictionary-1]), key); e != nil {
			return h.property(e, nil), true
		}
	}
	return Property{}, false
}

// property reads the entry of a shape with its instance's slots, or of a dictionary with none.
func (h *Heap) property(e *schema.Entry, slots []Value) Property {
	switch {
	case e.Flags()&schema.Setter != 0:
		return Property{h.trueKey(e.Value), e.Flags()}
	case slots != nil && e.InInstance():
		return Property{slots[e.Position()], e.Flags()}
	}
	return Property{e.Value, e.Flags()}
}

// Parents returns the number of parent slots of o.
func (h *Heap) Parents(o Value) int {
	shape, _ := h.ObjectAt(h.Current(o))
	return int(h.Header(shape).Parents)
}

// Parent returns the value of the nth parent slot of o.
func (h *Heap) Parent(o Value, n int) Value {
	shape, slots := h.ObjectAt(h.Current(o))
	return h.property(&h.Shape(shape).Entries[n], slots).Value
}

// Internal returns an internal slot of o.
func (h *Heap) Internal(o Value, n int) Value {
	_, slots := h.ObjectAt(h.Current(o))
	return slots[n]
}

// SetInternal sets an internal slot of o.
func (h *Heap) SetInternal(o Value, n int, v Value) error {
	i, err := h.Writable(o)
	if err == nil {
		h.SetSlot(i, n, v)
	}
	return err
}

// Define gives o a slot, whatever the flags of the one it has. A slot that is
// static or a parent stays so; a new one cannot be a parent.
func (h *Heap) Define(o, key, v Value, flags schema.Flags) error {
	i, err := h.Writable(o)
	if err != nil {
		return err
	}
	if IsNumber(key) {
		return h.putElement(i, key, v, flags&schema.Attributes)
	}
	shapeIndex, slots := h.ObjectAt(i)
	if header := h.Header(shapeIndex); header.Dictionary != 0 && h.InShape(shapeIndex, key) == nil {
		return h.putInDictionary(i, key, v, flags)
	}
	shape := h.Shape(shapeIndex)
	switch n := shape.Find(h.keyIn(shapeIndex, key)); {
	case n >= 0 && (shape.Entries[n].Flags()^flags)&schema.Setter == 0:
		e := shape.Entries[n]
		if flags = flags&schema.Attributes | e.Flags()&^schema.Attributes; flags == e.Flags() && e.InInstance() {
			h.Store(&slots[e.Position()], v)
			return nil
		}
		d := h.DraftOf(shapeIndex)
		if d.Entries[n].Meta = schema.Meta(flags, e.Position()); !e.InInstance() {
			d.Entries[n].Value = v
		}
		return h.reshapeWith(i, &d, n, v)
	case n < 0 && len(shape.Entries) < max(MaxAddedEntries, h.LongShapes):
		d := h.DraftOf(shapeIndex)
		d.Add(key, flags, v)
		return h.reshapeWith(i, &d, len(d.Entries)-1, v)
	}
	return h.putInDictionary(i, key, v, flags)
}

func (h *Heap) putInDictionary(i region.Index, key, v Value, flags schema.Flags) error {
	dictionary, err := h.ownDictionary(i)
	if err != nil {
		return err
	}
	return h.Put(dictionary, key, schema.Meta(flags&^schema.Static, 0), v)
}

// reshapeWith is Reshape, and then gives entry n its value if the instance holds it.
func (h *Heap) reshapeWith(i region.Index, d *Draft, n int, v Value) error {
	e := d.Entries[n]
	old, err := h.reshape(i, d)
	if err == nil && e.InInstance() {
		h.SetSlot(i, e.Position(), v)
	}
	h.Release(old)
	return err
}

// ownDictionary returns the dictionary of the RAM object at head i, ready to be
// written. If it has none, all its slots but the parents move into one.
func (h *Heap) ownDictionary(i region.Index) (region.Index, error) {
	oldIndex, _ := h.ObjectAt(i)
	header := *h.Header(oldIndex)
	if header.Dictionary != 0 {
		return h.ownPart(i, int(header.Dictionary-1))
	}
	d := h.DraftOf(oldIndex)
	moving := len(d.Entries) - int(d.Parents)
	d.Entries, d.Size = d.Entries[:d.Parents], uint16(d.Internal)
	for n := range d.Entries {
		if e := &d.Entries[n]; e.InInstance() {
			d.Size = max(d.Size, uint16(e.Position()+1))
		}
	}
	kept := d.Size
	if d.Elements != 0 {
		d.AddElements()
	}
	d.Size++
	d.Dictionary = d.Size

	// A raw block stands in for the dictionary, which a later allocation could trim.
	dictionary, err := h.Alloc(region.Bits, schema.TableSize(moving))
	if err != nil {
		return 0, err
	}
	old, err := h.reshape(i, &d)
	if err != nil {
		h.ReleaseHead(dictionary)
		return 0, err
	}
	h.SetKind(dictionary, region.Dictionary)
	h.relay(dictionary, moving)
	_, slots := h.ObjectAt(i)
	for _, e := range h.Shape(oldIndex).Entries[d.Parents:] {
		p := h.property(&e, slots)
		h.appendEntry(dictionary, schema.Entry{Key: h.Retain(h.trueKey(e.Key)), Meta: schema.Meta(p.Flags&^schema.Static, 0), Value: h.Retain(p.Value)})
	}
	elements := models.Undefined
	if header.Elements != 0 {
		elements = h.Retain(slots[header.Elements-1])
	}
	for n := int(kept); n < len(slots); n++ {
		h.SetSlot(i, n, models.Undefined)
	}
	if _, slots = h.ObjectAt(i); d.Elements != 0 {
		slots[d.Elements-1] = elements
	}
	slots[d.Dictionary-1] = Part(dictionary)
	h.shrink(i, 4*region.Size(d.Size))
	h.Release(old)
	return dictionary, nil
}

// Remove deletes the slot of a key that o has, and that is no parent, whatever its flags.
func (h *Heap) Remove(o, key Value) error {
	i, err := h.Writable(o)
	if err != nil {
		return err
	}
	if IsNumber(key) {
		return h.removeElement(i, key)
	}
	shapeIndex, _ := h.ObjectAt(i)
	if d := h.DraftOf(shapeIndex); d.Dictionary == 0 {
		if position, ok := d.remove(key); ok {
			old, err := h.reshape(i, &d)
			if err == nil {
				h.slack = true
				h.SetSlot(i, position, models.Undefined)
				h.Rearrange(i, 1)
				_, slots := h.ObjectAt(i)
				copy(slots[position:d.Size], slots[position+1:])
				slots[d.Size] = models.Undefined
			}
			h.Release(old)
			return err
		}
	}
	dictionary, err := h.ownDictionary(i)
	if err == nil {
		h.Drop(dictionary, key)
	}
	return err
}

// AppendKeys appends the keys of o that have all of some flags: integers in
// ascending order, then the others in the order of their making. For each it calls
// poll, unless that is nil. It may panic, but not use the memory.
func (h *Heap) AppendKeys(keys []Value, o Value, flags schema.Flags, poll func()) []Value {
	if poll == nil {
		poll = func() {}
	}
	shapeIndex, slots := h.ObjectAt(h.Current(o))
	shape := h.Shape(shapeIndex)
	if shape.Elements != 0 {
		keys = h.appendIndices(keys, slots[shape.Elements-1], flags, poll)
	}
	keys = h.appendEntryKeys(keys, shape.Entries, flags, poll)
	if shape.Dictionary != 0 {
		keys = h.appendEntryKeys(keys, h.Dictionary(region.IndexOf(slots[shape.Dictionary-1])).Entries, flags, poll)
	}
	return keys
}

// MostKeys returns a bound on the number of keys of o.
func (h *Heap) MostKeys(o Value) int {
	i := h.Current(o)
	shape, slots := h.ObjectAt(i)
	_, e := h.elementsAt(i)
	values := h.Second(shape)
	if e.scattered != 0 {
		values += h.Second(e.scattered)
	}
	if slot := h.Header(shape).Dictionary; slot != 0 {
		values += h.Second(region.IndexOf(slots[slot-1]))
	}
	return len(e.chunk) + int(values/schema.EntryValues)
}

func (h *Heap) appendEntryKeys(keys []Value, entries []schema.Entry, flags schema.Flags, poll func()) []Value {
	for n := range entries {
		poll()
		if e := &entries[n]; e.Key != models.None && e.Key != models.Undefined && e.Flags()&flags == flags {
			keys = append(keys, h.trueKey(e.Key))
		}
	}
	return keys
}
