// Package imagedata writes plain data to an image and reads it from one, with
// no memory in between.
package imagedata

import (
	"math/big"
	"math/rand/v2"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// Builder is a plain.Sink that writes each value as it ends, so what an array or
// an object holds comes just before it.
type Builder struct {
	out    *image.Writer
	limits models.Limits
	stone  bool

	// In an image for an engine, objects have the prototypes of its realm, and keys
	// are the atoms of earlier where those have them.
	realm   *Realm
	earlier []*Reader

	interner interner
	shapes   map[string]Value // by their headers and keys

	open []container
	// values has the root, and after it the members of all that are open. Each
	// member of an object has its key in keys.
	values []Value
	keys   []key
	// dropped is set when a repeated key has left a value that nothing may refer to.
	dropped bool

	scratch []byte
	double  [8]byte
	names   []Value
	entries []schema.Entry
}

// A key is a string's value, or an integer with isIndex added. An integer that
// needs a head gets it when its object ends, so that those are in ascending order.
type key uint64

const isIndex key = 1 << 32

// A container is an array or an object that is open.
type container struct {
	isObject   bool
	firstValue int
	firstKey   int
	present    int // the position in values of the member whose key came last
	keyIndex
}

// NewBuilder returns a builder of a user image.
func NewBuilder(limits models.Limits, stone bool) *Builder {
	b := &Builder{
		out: image.NewWriter(limits, models.UserROM), limits: limits, stone: stone,
		interner: interner{seed: rand.Uint64()}, shapes: map[string]Value{},
	}
	b.out.Finders = true
	return b
}

// Finish returns the image of the one value that b has been given.
func (b *Builder) Finish() ([]byte, error) {
	if !image.LittleEndian {
		return nil, image.ErrBigEndian
	}
	root, out, dropped := b.values[0], b.out, b.dropped
	b.forget()
	data := out.Finish(root, image.ID{})
	if !dropped {
		return data, nil
	}
	// What was dropped must not ship, so the rest is copied.
	im, err := image.FromTrusted(data)
	if err != nil {
		return nil, err
	}
	var walk plain.Walk
	walk.Reset(ReaderOf(im))
	again := NewBuilder(b.limits, b.stone)
	if err := walk.Copy(again, root); err != nil {
		return nil, err
	}
	return again.Finish()
}

// forget drops all scratch, which need not outlast the copy that finishing makes.
func (b *Builder) forget() {
	osmem.Forget(b.interner.places)
	osmem.Forget(b.values)
	osmem.Forget(b.keys)
	osmem.Forget(b.names)
	osmem.Forget(b.entries)
	*b = Builder{limits: b.limits, stone: b.stone}
}

// put gives v to the innermost container.
func (b *Builder) put(v Value, err error) error {
	if n := len(b.open); n > 0 {
		if c := &b.open[n-1]; c.isObject {
			b.values[c.present] = v
			return err
		} else if len(b.values)-c.firstValue == models.MaxInt {
			return plain.ErrLength
		}
	}
	b.values = osmem.Append(b.values, v)
	return err
}

// Null implements plain.Sink.
func (b *Builder) Null() error { return b.put(models.Null, nil) }

// Bool implements plain.Sink.
func (b *Builder) Bool(truth bool) error { return b.put(models.Bool(truth), nil) }

// Float implements plain.Sink.
func (b *Builder) Float(f float64) error { return b.put(b.number(f)) }

// BigInt implements plain.Sink.
func (b *Builder) BigInt(n *big.Int) error { return b.put(b.bigInt(n)) }

// Text implements plain.Sink.
func (b *Builder) Text(text []byte) error { return b.put(b.text(text)) }

// Blob implements plain.Sink.
func (b *Builder) Blob(data []byte) error {
	bits, err := b.bits(data)
	if err != nil {
		return err
	}
	return b.put(b.instance(newHead, schema.ShapeHeader{Class: schema.Blob, Internal: 1}, nil, bits))
}

// BeginArray implements plain.Sink.
func (b *Builder) BeginArray() error { return b.begin(false) }

// BeginObject implements plain.Sink.
func (b *Builder) BeginObject() error { return b.begin(true) }

func (b *Builder) begin(isObject bool) error {
	if len(b.open) == plain.MaxDepth {
		return plain.ErrDepth
	}
	b.open = append(b.open, container{isObject: isObject, firstValue: len(b.values), firstKey: len(b.keys)})
	return nil
}

// Key implements plain.Sink, and reports every repeat.
func (b *Builder) Key(text []byte) (repeated bool, err error) {
	index, ok := schema.ParseIndex(text)
	k := isIndex + key(index)
	if !ok {
		name, err := b.text(text)
		if err != nil {
			return false, err
		}
		k = key(name)
	}
	c := &b.open[len(b.open)-1]
	n := c.position(b.keys[c.firstKey:], k, b.interner.seed)
	if c.present = c.firstValue + n; c.present < len(b.values) {
		b.dropped = b.dropped || b.values[c.present].IsRef()
		return true, nil
	}
	b.keys, b.values = osmem.Append(b.keys, k), osmem.Append(b.values, models.Undefined)
	return false, nil
}

// End implements plain.Sink.
func (b *Builder) End() error {
	last := len(b.open) - 1
	c := b.open[last]
	keys, values := b.keys[c.firstKey:], b.values[c.firstValue:]
	osmem.Forget(c.places)
	b.open[last] = container{}
	b.open, b.keys, b.values = b.open[:last], b.keys[:c.firstKey], b.values[:c.firstValue]
	if c.isObject {
		return b.put(b.object(newHead, keys, values))
	}
	return b.put(b.array(newHead, values))
}
