package imagedata

import (
	"fmt"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// A Realm is what an engine wants of the data that its scripts see.
type Realm struct {
	Engine *image.Image
	// Prototypes has the static parent of each class that data has.
	Prototypes map[schema.Class]Value
	// A blob becomes an object of the class View, whose internal slots are a
	// Buffer, an offset and a length. That of the Buffer is the bytes.
	View, Buffer schema.Class
}

// A Linker puts a program and any number of data images into one user image.
//
// The program keeps its positions and offsets, so its code needs no change. The
// data is written anew, as a Reader shows it: whatever a data image holds, a
// script gets only arrays, objects and scalars as a Builder lays them out.
type Linker struct {
	b    *Builder
	root Value
}

// NewLinker begins an image with a program, which may be nil. Both it and the engine must be held.
func NewLinker(realm *Realm, program *image.Image) (*Linker, error) {
	l := &Linker{b: NewBuilder(realm.Engine.Info().Limits(), false)}
	l.b.realm, l.b.out.Finders, l.b.earlier = realm, false, []*Reader{view(realm.Engine)}
	if program == nil {
		return l, nil
	}
	l.root, l.b.earlier = program.Info().Root, append(l.b.earlier, view(program))
	return l, l.b.out.Extend(program)
}

// Finish returns the image. Its root is the program's, or undefined.
func (l *Linker) Finish() []byte {
	out, engine := l.b.out, l.b.realm.Engine
	l.b.forget()
	return out.Finish(l.root, engine.Info().ID)
}

// Add copies the data of an image that is held, with its cycles and sharing, and returns its root.
func (l *Linker) Add(data *image.Image) (Value, error) {
	from := view(data)
	c := copier{b: l.b, from: from, forward: make([]Value, from.Heads())}
	root, err := c.move(from.Root)
	if err != nil {
		return 0, plain.AtRoot(err)
	}
	for len(c.waiting) > 0 {
		o := c.waiting[len(c.waiting)-1]
		c.waiting = c.waiting[:len(c.waiting)-1]
		if err := c.fill(o); err != nil {
			return 0, err
		}
	}
	return root, nil
}

type copier struct {
	b    *Builder
	from *Reader
	// forward has what each head has become. An object has its head at once, and waits for its block.
	forward, waiting []Value

	members []plain.Member
	keys    []key
	values  []Value
}

func (c *copier) move(v Value) (_ Value, err error) {
	kind := c.from.Kind(v)
	if kind == plain.Other || kind == plain.Missing {
		return 0, fmt.Errorf("%w: it is %s", schema.ErrType, kind.Phrase())
	}
	if !v.IsRef() && kind != plain.Text {
		return v, nil
	}
	var short [4]byte
	if !v.IsRef() {
		return c.b.text(plain.ShortText(v, &short))
	}
	to := &c.forward[position(v)]
	switch {
	case *to != 0:
	case kind == plain.Text:
		*to, err = c.b.text(c.from.block(v))
	case kind == plain.Number:
		*to, err = c.b.number(c.from.Float(v))
	case kind == plain.BigInt:
		*to, err = c.b.bigInt(plain.BigIntOf(c.from, v))
	default:
		*to, err = c.b.out.Add(region.Object)
		c.waiting = append(c.waiting, v)
	}
	return *to, err
}

// fill writes the copy of an array, an object or a blob.
func (c *copier) fill(o Value) (err error) {
	c.members, c.keys, c.values = c.from.AppendMembers(c.members[:0], o), c.keys[:0], c.values[:0]
	var seen keyIndex
	named := false
	for _, m := range c.members {
		k, err := c.key(m.Key)
		if err != nil {
			return c.from.Locate(plain.AtRoot(err), o, models.Undefined)
		}
		v, err := c.move(m.Value)
		if err != nil {
			return c.from.Locate(plain.Within(c.from.step(m.Key), err), o, models.Undefined)
		}
		// Opening does not verify that keys differ. Integers come first, and are looked at once they are sorted.
		named = named || k < isIndex
		if !named || seen.position(c.keys, k, c.b.interner.seed) == len(c.keys) {
			c.keys, c.values = append(c.keys, k), append(c.values, v)
		}
	}
	c.b.stone = c.from.isStone(o)
	switch to := c.forward[position(o)]; c.from.Kind(o) {
	case plain.Array:
		err = c.array(to, c.from.Length(o))
	case plain.Blob:
		err = c.blob(to, c.from.Bytes(o, nil))
	default:
		_, err = c.b.object(to, c.keys, c.values)
	}
	return err
}

func (c *copier) key(from Value) (key, error) {
	if plain.KindOf(from) == plain.Number {
		return isIndex + key(min(c.from.index(from), schema.MaxIndex)), nil
	}
	var short [4]byte
	if index, ok := schema.ParseIndex(c.from.Bytes(from, &short)); ok {
		return isIndex + key(index), nil
	}
	name, err := c.move(from)
	return key(name), err
}

// array writes an array that may have holes.
func (c *copier) array(to Value, length uint32) error {
	dense, indexed := len(c.keys) == int(length), c.keys[:0]
	for n, k := range c.keys {
		if dense = dense && k == isIndex+key(n); k >= isIndex && uint32(k) < length {
			indexed = append(indexed, k<<32|key(c.values[n]))
		}
	}
	if dense {
		_, err := c.b.array(to, c.values)
		return err
	}
	elements, err := c.b.elements(indexed)
	if err != nil {
		return err
	}
	count, err := c.b.number(float64(length))
	if err == nil {
		_, err = c.b.instance(to, arrayHeader, nil, count, elements)
	}
	return err
}

func (c *copier) blob(to Value, data []byte) error {
	b := c.b
	bits, err := b.bits(data)
	if err != nil {
		return err
	}
	buffer, err := b.instance(newHead, schema.ShapeHeader{Class: b.realm.Buffer, Internal: 1}, nil, bits)
	if err != nil {
		return err
	}
	length, err := b.number(float64(len(data)))
	if err == nil {
		_, err = b.instance(to, schema.ShapeHeader{Class: b.realm.View, Internal: 3}, nil, buffer, models.Int(0), length)
	}
	return err
}
