package imagedata

import (
	"bytes"
	"encoding/binary"
	"math/big"

	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// An interner is a hash table of the strings and numbers that have been written,
// so that equal ones are stored once. Its seed is secret, and leaves no trace in the image.
type interner struct {
	seed   uint64
	places []interned // a power of two, probed linearly
	used   int
}

type interned struct {
	hash  uint32
	value Value
}

// makeRoom keeps the table under three quarters full after one more.
func (t *interner) makeRoom() {
	if 4*(t.used+1) <= 3*len(t.places) {
		return
	}
	old := t.places
	t.places = make([]interned, max(16, 2*len(old)))
	for _, e := range old {
		for at := e.hash; e.value != 0; at++ {
			if place := t.place(at); place.value == 0 {
				*place = e
				break
			}
		}
	}
	osmem.Forget(old)
}

func (t *interner) place(at uint32) *interned { return &t.places[at&uint32(len(t.places)-1)] }

// intern returns the one head with a kind, a sign and a content, which is its block or both its data words.
func (b *Builder) intern(kind region.Kind, negative uint32, content []byte) (Value, error) {
	t := &b.interner
	t.makeRoom()
	hash := uint32(schema.Hash(content, t.seed))
	place := t.place(hash)
	for at := hash + 1; place.value != 0; place, at = t.place(at), at+1 {
		if place.hash == hash && b.holds(place.value, kind, negative, content) {
			return place.value, nil
		}
	}
	v, err := b.out.Add(kind)
	if err != nil {
		return 0, err
	}
	*place, t.used = interned{hash, v}, t.used+1
	switch {
	case kind >= region.String:
		err = b.out.SetBlock(v, content, schema.PublicHash(content, b.limits.Grain))
	case kind.HasBlock():
		err = b.out.SetBlock(v, content, negative)
	default:
		b.out.Head(v).Data = binary.LittleEndian.Uint64(content)
	}
	return v, err
}

func (b *Builder) holds(v Value, kind region.Kind, negative uint32, content []byte) bool {
	switch h := b.out.Head(v); {
	case kind >= region.String:
		return h.Kind >= region.String && bytes.Equal(b.out.Block(v), content)
	case kind.HasBlock():
		return h.Kind == kind && b.out.Second(v) == negative && bytes.Equal(b.out.Block(v), content)
	default:
		return h.Kind == kind && h.Data == binary.LittleEndian.Uint64(content)
	}
}

func (b *Builder) text(text []byte) (Value, error) {
	kind := schema.StringKind(text)
	if kind != region.String {
		var err error
		if text, err = schema.CheckText(text); err != nil {
			return 0, err
		}
	}
	if v, ok := schema.Short(text); ok {
		return v, nil
	}
	return b.intern(kind, 0, text)
}

func (b *Builder) number(f float64) (Value, error) {
	kind, data := schema.NumberForm(f, b.out.Small())
	if kind == region.Free {
		return models.Int(int(f)), nil
	}
	var content [8]byte
	binary.LittleEndian.PutUint64(content[:], data)
	return b.intern(kind, 0, content[:])
}

func (b *Builder) bigInt(n *big.Int) (Value, error) {
	limbs := make([]byte, schema.BigIntSize(n))
	return b.intern(region.BigInt, schema.PutBigInt(limbs, n), limbs)
}
