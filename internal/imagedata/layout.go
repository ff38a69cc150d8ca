package imagedata

import (
	"encoding/binary"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// newHead stands for a head that has yet to be added.
const newHead = models.Undefined

// record gives a head a block that begins with some values.
func (b *Builder) record(v Value, kind region.Kind, values []Value, size region.Size, second uint32) (_ Value, block []byte, err error) {
	if v == newHead {
		if v, err = b.out.Add(kind); err != nil {
			return 0, nil, err
		}
	}
	block, err = b.out.NewBlock(v, size, second)
	copy(region.Cast[Value](block), values)
	return v, block, err
}

func (b *Builder) bits(data []byte) (Value, error) {
	v, block, err := b.record(newHead, region.Bits, nil, region.Size(len(data)), 0)
	copy(block, data)
	return v, err
}

var arrayHeader = schema.ShapeHeader{Class: schema.Array, Internal: 1, Elements: 2}

func (b *Builder) chunk(values []Value) (Value, error) {
	if len(values) == 0 {
		return models.Undefined, nil
	}
	v, _, err := b.record(newHead, region.Elements, values, 4*region.Size(len(values)), uint32(len(values)))
	return v, err
}

func (b *Builder) array(o Value, values []Value) (Value, error) {
	elements, err := b.chunk(values)
	if err != nil {
		return 0, err
	}
	return b.instance(o, arrayHeader, nil, models.Int(len(values)), elements)
}

// instance writes an object. Its names are those of its first slots, and the header lacks only the size.
func (b *Builder) instance(o Value, header schema.ShapeHeader, names []Value, slots ...Value) (Value, error) {
	header.Size = uint16(len(slots))
	shape, err := b.shape(header, names)
	if err != nil {
		return 0, err
	}
	o, _, err = b.record(o, region.Object, slots, 4*region.Size(len(slots)), b.out.Pack(shape))
	if err == nil {
		b.out.Head(o).Stone = b.stone
	}
	return o, err
}

func (b *Builder) shape(header schema.ShapeHeader, names []Value) (Value, error) {
	b.scratch = append(b.scratch[:0], byte(header.Class), byte(header.Elements), byte(header.Dictionary))
	for _, name := range names {
		b.scratch = binary.LittleEndian.AppendUint32(b.scratch, uint32(name))
	}
	if v, found := b.shapes[string(b.scratch)]; found {
		return v, nil
	}
	var entries []schema.Entry
	if b.realm != nil {
		header.Parents = 1
		entries = append(entries, schema.Entry{Meta: schema.Meta(schema.Parent|schema.Static, 0), Value: b.realm.Prototypes[header.Class]})
	}
	for n, name := range names {
		entries = append(entries, schema.Entry{Key: b.atom(name), Meta: schema.Meta(schema.Attributes, n)})
	}
	values := uint32(schema.EntryValues * len(entries))
	v, block, err := b.record(newHead, region.Shape, nil, schema.TableSize(len(entries)), values)
	if err != nil {
		return 0, err
	}
	shape := schema.ShapeOf(block, values)
	*shape.ShapeHeader = header
	copy(shape.Entries, entries)
	shape.Reindex()
	b.shapes[string(b.scratch)] = v
	return v, nil
}

// atom returns the one value that stands for a key.
func (b *Builder) atom(key Value) Value {
	if !key.IsRef() {
		return key
	}
	for _, r := range b.earlier {
		_, content := b.out.Content(key, &b.double)
		if atom := r.findAtom(key.Type(), content); atom != models.Undefined {
			return atom
		}
	}
	b.out.MarkAtom(key)
	return key
}

func (b *Builder) entry(key, v Value) schema.Entry {
	return schema.Entry{Key: b.atom(key), Meta: schema.Meta(schema.Attributes, 0), Value: v}
}

func (b *Builder) dictionary(entries []schema.Entry) (Value, error) {
	if len(entries) == 0 {
		return models.Undefined, nil
	}
	v, err := b.out.Add(region.Dictionary)
	if err != nil {
		return 0, err
	}
	return v, b.out.SetDictionary(v, entries)
}

// object writes an object. It uses up keys and values.
func (b *Builder) object(o Value, keys []key, values []Value) (Value, error) {
	// An integer key goes above its value, so that the two sort together.
	indexed, slots := keys[:0], values[:0]
	b.names = slices.Grow(b.names[:0], len(keys))
	for n, k := range keys {
		if k >= isIndex {
			indexed = append(indexed, k<<32|key(values[n]))
		} else {
			b.names, slots = append(b.names, Value(k)), append(slots, values[n])
		}
	}
	var header schema.ShapeHeader
	if len(slots) > schema.MaxRecordKeys {
		b.entries = slices.Grow(b.entries[:0], len(slots))
		for n, name := range b.names {
			b.entries = append(b.entries, b.entry(name, slots[n]))
		}
		dictionary, err := b.dictionary(b.entries)
		if err != nil {
			return 0, err
		}
		b.names, slots, header.Dictionary = b.names[:0], append(slots[:0], dictionary), 1
	}
	if len(indexed) > 0 {
		elements, err := b.elements(indexed)
		if err != nil {
			return 0, err
		}
		slots = append(slots, elements)
		header.Elements = uint16(len(slots))
	}
	return b.instance(o, header, b.names, slots...)
}

// elements writes the integer keys of an object, each above its value.
func (b *Builder) elements(indexed []key) (Value, error) {
	slices.Sort(indexed)
	indexed = slices.CompactFunc(indexed, func(x, y key) bool { return x>>32 == y>>32 })
	b.entries = slices.Grow(b.entries[:0], len(indexed))
	for _, member := range indexed {
		index, err := b.number(float64(member >> 32))
		if err != nil {
			return 0, err
		}
		b.entries = append(b.entries, b.entry(index, Value(member)))
	}
	chunk, base, entries := schema.SplitElements(b.entries, int(min(b.limits.MaxBlock/4, models.MaxInt)))
	dense, err := b.chunk(chunk)
	if err != nil || base == 0 && len(entries) == 0 {
		return dense, err
	}
	scattered, err := b.dictionary(entries)
	if err != nil {
		return 0, err
	}
	// The end is the highest scattered key and one.
	end := uint32(0)
	for n := len(indexed) - 1; len(entries) > 0 && end == 0; n-- {
		if index := int64(indexed[n] >> 32); index < int64(base) || index >= int64(base+len(chunk)) {
			end = uint32(index) + 1
		}
	}
	grain := region.Size(b.limits.Grain)
	raw := (4*schema.SparseSlots + grain - 1) &^ (grain - 1)
	parts := []Value{schema.SparseDense: dense, schema.SparseBase: models.Int(base), schema.SparseScattered: scattered}
	sparse, block, err := b.record(newHead, region.Sparse, parts, raw+schema.SparseRaw, schema.SparseSlots)
	if err == nil {
		binary.LittleEndian.PutUint32(block[raw:], end)
	}
	return sparse, err
}
