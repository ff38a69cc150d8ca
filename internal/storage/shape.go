package storage

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Shapes never change. They are atoms, so objects that come by the same slots
// in any way share one, with no tree of transitions to keep alive.

// Shape returns the view of the shape at head i.
func (h *Heap) Shape(i region.Index) schema.Shape { return schema.ShapeOf(h.Counted(i)) }

// InShape returns the entry of a key in the shape at head i, or nil.
func (h *Heap) InShape(i region.Index, key Value) *schema.Entry {
	block, values := h.Counted(i)
	return schema.FindInShape(block, values, h.keyIn(i, key))
}

// Header returns the header of the shape at head i.
func (h *Heap) Header(i region.Index) *schema.ShapeHeader { return schema.HeaderOf(h.Block(i)) }

// Is reports whether v is an object of a class.
func (h *Heap) Is(v Value, class schema.Class) bool {
	return v.Type() == models.TypeObject && h.ClassOf(v) == class
}

// Draft is a shape in the making. Its entries are borrowed, and are the heap's
// own scratch: there is one draft at a time.
type Draft struct {
	schema.ShapeHeader
	Entries []schema.Entry
}

// NewDraft begins a shape with nothing but internal slots.
func (h *Heap) NewDraft(class schema.Class, internal uint8) Draft {
	return Draft{schema.ShapeHeader{Class: class, Internal: internal, Size: uint16(internal)}, h.entries[:0]}
}

// DraftOf begins a shape like the one at head i.
func (h *Heap) DraftOf(i region.Index) Draft {
	shape := h.Shape(i)
	d := Draft{*shape.ShapeHeader, append(h.entries[:0], shape.Entries...)}
	h.trueKeys(d.Entries)
	return d
}

func (h *Heap) trueKeys(entries []schema.Entry) {
	for n := 0; h.aliasedKeys && n < len(entries); n++ {
		e := &entries[n]
		if e.Key = h.trueKey(e.Key); e.Flags()&schema.Setter != 0 {
			e.Value = h.trueKey(e.Value)
		}
	}
}

// Add appends a slot. Its value counts only if it is static or a setter. Parents must come first.
func (d *Draft) Add(key Value, flags schema.Flags, v Value) {
	e := schema.Entry{Key: key, Meta: schema.Meta(flags, 0), Value: v}
	if e.InInstance() {
		e.Meta, e.Value = schema.Meta(flags, int(d.Size)), models.Undefined
		d.Size++
	}
	if flags&schema.Parent != 0 {
		d.Parents++
	}
	d.Entries = append(d.Entries, e)
}

// mostClosedUp is how many slots may move down when a key is deleted. An object with more after it is taken for a dictionary.
const mostClosedUp = 6

// remove takes out the slot of a key that is one of the last few, and returns where the instance had it.
func (d *Draft) remove(key Value) (position int, ok bool) {
	for n, want := len(d.Entries)-1, int(d.Size)-1; n >= max(int(d.Parents), len(d.Entries)-1-mostClosedUp); n, want = n-1, want-1 {
		if e := &d.Entries[n]; !e.InInstance() || e.Position() != want {
			break
		} else if e.Key != key {
			continue
		}
		d.Entries, d.Size = slices.Delete(d.Entries, n, n+1), d.Size-1
		for later := range d.Entries[n:] {
			e := &d.Entries[n+later]
			e.Meta = schema.Meta(e.Flags(), e.Position()-1)
		}
		return want, true
	}
	return 0, false
}

// AddElements gives instances a slot for their integer keys.
func (d *Draft) AddElements() {
	d.Size++
	d.Elements = d.Size
}

// encode returns the block of the shape, with an empty index, in scratch if it fits.
func (d *Draft) encode(scratch []byte) (block []byte, shape schema.Shape) {
	block = zeros(scratch, schema.TableSize(len(d.Entries)))
	shape = schema.ShapeOf(block, uint32(schema.EntryValues*len(d.Entries)))
	*shape.ShapeHeader = d.ShapeHeader
	copy(shape.Entries, d.Entries)
	return block, shape
}

// zeros returns n zero bytes, in scratch if they fit.
func zeros(scratch []byte, n region.Size) []byte {
	// Go aligns a length that is a multiple of 8.
	scratch = slices.Grow(scratch[:0], int(n+7)&^7)[:n]
	clear(scratch)
	return scratch
}

// NewShape returns the shape that a draft describes.
func (h *Heap) NewShape(d *Draft) (region.Index, error) {
	var shape schema.Shape
	h.entries = d.Entries
	h.bytes, shape = d.encode(h.bytes)
	values := schema.EntryValues * len(d.Entries)
	c := content{t: models.TypeNativeBlock, bytes: h.bytes[:region.TableHeader+4*values]}
	hash := h.secretHash(c)
	if v := h.searchRAM(c, hash); v != models.Undefined {
		return region.IndexOf(h.Retain(v)), nil
	}
	i, err := h.AllocUninit(region.Shape, region.Size(len(h.bytes)))
	if err != nil {
		return 0, err
	}
	shape.Reindex()
	copy(h.Block(i), h.bytes)
	h.SetSecond(i, uint32(values))
	for _, e := range d.Entries {
		h.Retain(e.Key)
		h.Retain(e.Value)
	}
	if err := h.addAtom(Part(i), hash); err != nil {
		h.ReleaseHead(i)
		return 0, err
	}
	return i, nil
}

// NewInstance returns an object of a shape, with all its slots undefined.
func (h *Heap) NewInstance(shape region.Index) (Value, error) {
	i, err := h.Alloc(region.Object, 4*region.Size(h.Header(shape).Size))
	if err != nil {
		return 0, err
	}
	h.SetShape(i, shape)
	h.Retain(Part(shape))
	return region.Ref(models.TypeObject, i), nil
}

// NewObject returns an object of the shape that a draft describes.
func (h *Heap) NewObject(d *Draft) (Value, error) {
	shape, err := h.NewShape(d)
	if err != nil {
		return 0, err
	}
	defer h.ReleaseHead(shape)
	return h.NewInstance(shape)
}

// NewClone returns an object with the shape and the values of o. It is not stone.
func (h *Heap) NewClone(o Value) (Value, error) {
	i, err := h.Copy(h.Current(o))
	if err != nil {
		return 0, err
	}
	return region.Ref(models.TypeObject, i), nil
}

// reshape gives the RAM object at head i the shape of a draft, with room for
// its slots. It returns the old shape, to be released once they are in order.
func (h *Heap) reshape(i region.Index, d *Draft) (old Value, err error) {
	shape, err := h.NewShape(d)
	if err != nil {
		return 0, err
	}
	// This comes last, since any other allocation may trim what it adds.
	if had, need := region.Size(len(h.Block(i))), 4*region.Size(d.Size); had < need {
		if err := h.grow(i, need, (need+need/2)&^7); err != nil {
			h.ReleaseHead(shape)
			return 0, err
		}
		clear(h.Block(i)[had:])
	}
	previous, _ := h.ObjectAt(i)
	h.SetShape(i, shape)
	return Part(previous), nil
}

// Reshape is reshape for a draft that leaves every value where it is.
func (h *Heap) Reshape(i region.Index, d *Draft) error {
	old, err := h.reshape(i, d)
	h.Release(old)
	return err
}
