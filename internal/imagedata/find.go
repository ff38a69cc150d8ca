package imagedata

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Up to this many entries, comparing each name is quicker than finding an atom.
const comparedNames = 16

// Get returns the member of v with a key, or None.
//
// A search of a large table waits for memory twice, and the processor can begin
// the next meanwhile only if there are few instructions in between. So a name
// of the commonest lengths is hashed and compared here, as two words that may overlap.
func (r *Reader) Get(v Value, key []byte) Value {
	f, n := r.names.of(v).Load(), len(key)
	if f == nil || f.owner != v || n < 4 || n > 16 || n <= schema.MaxIndexDigits && key[0]-'0' <= 9 {
		return r.get(v, key)
	}
	le := binary.LittleEndian
	if n <= 8 {
		first, last := le.Uint32(key), le.Uint32(key[n-4:])
		place := f.place(f.key.HashWords(n, uint64(first)|uint64(last)<<(8*(n-4)&63), 0))
		if text := r.textAt(place.Key, n); len(text) >= 4 && le.Uint32(text) == first && le.Uint32(text[len(text)-4:]) == last {
			return place.Value
		}
		return models.None
	}
	first, last := le.Uint64(key), le.Uint64(key[n-8:])
	place := f.place(f.key.HashWords(n, first, last>>(8*(16-n)&63)))
	if text := r.textAt(place.Key, n); len(text) >= 8 && le.Uint64(text) == first && le.Uint64(text[len(text)-8:]) == last {
		return place.Value
	}
	return models.None
}

func (r *Reader) get(v Value, name []byte) Value {
	if len(name) > 0 && name[0]-'0' <= 9 {
		if index, ok := schema.ParseIndex(name); ok {
			return r.At(v, index)
		}
	}
	if f := r.names.of(v).Load(); f != nil && f.owner == v {
		return f.findText(r, name)
	}
	if models.Type(v&15) != models.TypeObject {
		return models.None
	}
	o := r.object(v)
	if r.class(o) != schema.Plain {
		return models.None
	}
	if o.values != 0 {
		if e := r.findName(r.shapeTable(o), name); e != nil {
			return r.shapeValue(o, e)
		}
	}
	dictionary := r.dictionary(o)
	if dictionary == models.Undefined {
		return models.None
	}
	at, values := r.head(position(dictionary))
	var f finder
	if !f.open(r, v, at, values) {
		return dictionaryValue(r.findName(r.dictionaryTable(at, values), name))
	}
	if o.values == 0 {
		r.names.keep(&f)
	}
	return f.findText(r, name)
}

// At returns the member of v with an integer key, or None.
func (r *Reader) At(v Value, index uint32) Value {
	if f := r.indices.of(v).Load(); f != nil && f.owner == v {
		if place := f.place(f.HashIndex(index)); place.Key == index && place.Value != models.None {
			return place.Value
		}
	}
	return r.getIndex(v, index)
}

func (r *Reader) getIndex(v Value, index uint32) Value {
	if models.Type(v&15) != models.TypeObject {
		return models.None
	}
	o := r.object(v)
	if r.class(o) > schema.Array {
		return models.None
	}
	chunk, base, scattered := r.split(r.elements(o))
	if n := int64(index) - int64(base); uint64(n) < uint64(len(chunk)) && chunk[n] != models.None {
		return chunk[n]
	}
	if scattered == models.Undefined {
		return models.None
	}
	at, values := r.head(position(scattered))
	var f finder
	if !f.open(r, v, at, values) {
		return dictionaryValue(findKey(r.dictionaryTable(at, values), r.indexKey(index)))
	}
	// A kept finder is asked before the chunk, which is a waste if that has most keys.
	if len(f.places) > len(chunk) {
		r.indices.keep(&f)
	}
	if place := f.place(f.HashIndex(index)); place.Key == index {
		return place.Value
	}
	return models.None
}

// split returns the parts of what holds an object's integer keys.
func (r *Reader) split(elements Value) (chunk []Value, base int, scattered Value) {
	if elements != models.Undefined && r.kind(elements) == region.Sparse {
		at, _ := r.head(position(elements))
		parts := r.words[at : at+schema.SparseSlots]
		elements, base, scattered = parts[schema.SparseDense], parts[schema.SparseBase].Int(), parts[schema.SparseScattered]
	}
	if elements != models.Undefined {
		at, n := r.head(position(elements))
		chunk = r.words[at : at+uint(n)]
	}
	return chunk, base, scattered
}

func (r *Reader) table(at offset, values, capacity uint32, seed uint64) schema.Table {
	index := r.blocks[4*(at+tableWords+schema.EntryValues*uint(capacity)):]
	return schema.Table{Entries: r.entries(at, values), Index: region.Cast[uint32](index[:4*schema.IndexLen(int(capacity))]), Seed: seed}
}

func (r *Reader) shapeTable(o object) schema.Table {
	if o.values <= comparedNames*schema.EntryValues {
		return schema.Table{Entries: r.entries(o.shape, o.values)}
	}
	return r.table(o.shape, o.values, o.values/schema.EntryValues, 0)
}

func (r *Reader) dictionaryTable(at offset, values uint32) schema.Table {
	return r.table(at, values, uint32(r.words[at+3]), binary.LittleEndian.Uint64(r.blocks[4*at:]))
}

func (r *Reader) shapeValue(o object, e *schema.Entry) Value {
	if e.IsData() && e.InInstance() {
		return r.words[o.slots+uint(e.Position())]
	}
	return dictionaryValue(e)
}

func dictionaryValue(e *schema.Entry) Value {
	if e == nil || !e.IsData() {
		return models.None
	}
	return e.Value
}

func findKey(t schema.Table, key Value) *schema.Entry {
	if key != models.Undefined {
		if n := t.Find(key); n >= 0 {
			return &t.Entries[n]
		}
	}
	return nil
}

// findName returns the entry with a name, or nil.
func (r *Reader) findName(t schema.Table, name []byte) *schema.Entry {
	switch short, isShort := schema.Short(name); {
	case isShort:
		return findKey(t, short)
	case len(t.Entries) > comparedNames:
		return findKey(t, r.findAtom(models.TypeString, name))
	}
	for n := range t.Entries {
		if e := &t.Entries[n]; models.Type(e.Key&15) == models.TypeString && bytes.Equal(r.block(e.Key), name) {
			return e
		}
	}
	return nil
}

// indexKey returns the key of an integer, or Undefined if no object has it.
func (r *Reader) indexKey(index uint32) Value {
	if index <= models.MaxInt {
		return models.Int(int(index))
	}
	var content [8]byte
	binary.LittleEndian.PutUint64(content[:], math.Float64bits(float64(index)))
	return r.findAtom(models.TypeDouble, content[:])
}

// findAtom returns the atom for a string or a double, or Undefined.
func (r *Reader) findAtom(t models.Type, content []byte) Value {
	return image.SearchAtoms(r.atoms, schema.PublicHash(content, r.grain), func(atom Value) int {
		var number [8]byte
		switch {
		case atom.Type() != t:
			return cmp.Compare(atom.Type(), t)
		case t == models.TypeString:
			return bytes.Compare(r.block(atom), content)
		}
		binary.LittleEndian.PutUint64(number[:], math.Float64bits(r.Float(atom)))
		return bytes.Compare(number[:], content)
	})
}
