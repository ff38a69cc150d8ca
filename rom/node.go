package rom

import (
	"iter"
	"math"
	"math/big"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/imagedata"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Node is a value in an image, or says that there is none, as the zero Node
// does. It is small, is meant to be copied, and is safe on any goroutine.
//
// Of an object a Node shows the own enumerable slots with text or integer keys,
// and none of a parent's. Once the image is closed, a method that returns an
// error returns [ErrClosed], and the others panic with it.
type Node struct {
	reader *imagedata.Reader
	place
	// key is what Get has not found.
	key string
}

// A place is a value and, for messages, what holds it.
type place struct {
	// value is None if Get has found nothing. If At has, it is the finally address one above the index.
	value, holder models.Value
}

// Kind is what a Node is.
type Kind uint8

// The kinds.
const (
	Missing = Kind(plain.Missing)
	Null    = Kind(plain.Null) // undefined too
	Bool    = Kind(plain.Bool)
	Number  = Kind(plain.Number)
	BigInt  = Kind(plain.BigInt) // as is an integer that a double cannot hold
	Text    = Kind(plain.Text)
	Blob    = Kind(plain.Blob)
	Array   = Kind(plain.Array)
	Object  = Kind(plain.Object)
	Other   = Kind(plain.Other) // a symbol, a function, an accessor or a host's object
)

func (k Kind) String() string { return plain.Kind(k).String() }

// Data returns the root of the image. That is of the kind Other if the image
// refers to an engine, as one of JavaScript does.
func (im *Image) Data() Node {
	r := imagedata.ReaderOf((*image.Image)(im))
	return Node{reader: r, place: place{value: r.Root}}
}

// check panics if the image is closed. It comes before a read, and again after
// it, since one that Close has overtaken has read zeros.
func (n Node) check() {
	if n.reader != nil && n.reader.Image.Closed() {
		panic(ErrClosed)
	}
}

// source returns the reader as an interface. Converting it here would make every key that Get is given escape to the heap.
func (n Node) source() plain.Source {
	if n.reader == nil {
		return nil
	}
	return n.reader.Source
}

// Exists reports whether n is a value, be it null.
func (n Node) Exists() bool {
	n.check()
	return n.reader != nil && n.value&15 != models.None
}

// Kind returns what n is.
func (n Node) Kind() Kind {
	if !n.Exists() {
		return Missing
	}
	kind := n.reader.Kind(n.value)
	n.check()
	return Kind(kind)
}

// Get returns the member of an object with a key, or a Node that is missing.
// An integer key is its text, as in Get("404"), for an array too.
func (n Node) Get(key string) Node {
	if !n.Exists() {
		return n
	}
	v := n.reader.Get(n.value, region.BytesOf(key))
	if n.check(); v != models.None {
		return Node{reader: n.reader, place: place{v, n.value}}
	}
	return Node{n.reader, place{v, n.value}, key}
}

// At returns the element of an array at a position, the member of an object
// with that integer as its key, or a Node that is missing.
func (n Node) At(index int) Node {
	if !n.Exists() {
		return n
	}
	if uint64(index) > schema.MaxIndex {
		return n.atName(index)
	}
	v := n.reader.At(n.value, uint32(index))
	if n.check(); v == models.None {
		return n.missingAt(index)
	}
	return Node{reader: n.reader, place: place{v, n.value}}
}

// Len returns the length of an array, the number of keys of an object, or the
// bytes of a text or a blob. For any other Node it is 0.
func (n Node) Len() (length int) {
	switch n.Kind() {
	case Array:
		length = int(min(uint64(n.reader.Length(n.value)), math.MaxInt))
	case Object:
		length = n.reader.Count(n.value)
	case Text, Blob:
		var short [4]byte
		length = len(n.reader.Bytes(n.value, &short))
	}
	n.check()
	return length
}

// All returns the keys and the values of an object or an array. Keys from 0 to
// 4294967294 come first, ascending, and then the others in the order of the
// input. The holes of an array are left out.
//
// The keys may be kept: they are copied, dozens to an allocation.
func (n Node) All() iter.Seq2[string, Node] {
	return func(yield func(string, Node) bool) {
		// This is kept small enough to be inlined, with the body of the caller's loop.
		var batch imagedata.Batch
		for n.start(&batch.Cursor); ; {
			members, text := batch.Advance()
			for i := range members {
				key := text[:batch.Lengths[uint(i)%imagedata.BatchLen]]
				text = text[len(key):]
				if n.check(); !yield(key, Node{reader: n.reader, place: place{members[i].Value, n.value}}) {
					return
				}
			}
			if n.check(); len(members) == 0 {
				return
			}
		}
	}
}

// Values is All without the keys, and with no allocation.
func (n Node) Values() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		var (
			cursor imagedata.Cursor
			batch  [imagedata.BatchLen]plain.Member
		)
		for n.start(&cursor); cursor.Left() > 0; {
			for _, m := range cursor.Next(batch[:]) {
				if n.check(); !yield(Node{reader: n.reader, place: place{m.Value, n.value}}) {
					return
				}
			}
			n.check()
		}
	}
}

func (n Node) start(cursor *imagedata.Cursor) {
	if n.Exists() {
		cursor.Start(n.reader, n.value)
		n.check()
	}
}

// Bool returns n if it is a boolean.
func (n Node) Bool() (b, ok bool) {
	n.check()
	return n.value == models.True, n.value == models.True || n.value == models.False
}

// Int returns n if it is a number or a bigint that an int64 holds exactly.
func (n Node) Int() (int64, bool) {
	if n.value&15 == models.Value(models.TypeInt) && !n.reader.Image.Closed() {
		return int64(n.value.Int()), true
	}
	return n.wideInt()
}

func (n Node) wideInt() (int64, bool) {
	n.check()
	i, ok := plain.Int64(n.source(), n.value)
	n.check()
	return i, ok
}

// Uint returns n if it is a number or a bigint that a uint64 holds exactly.
func (n Node) Uint() (uint64, bool) {
	n.check()
	u, ok := plain.Uint64(n.source(), n.value)
	n.check()
	return u, ok
}

// Float returns n if it is a number, or a bigint that a float64 holds or is written as.
func (n Node) Float() (float64, bool) {
	n.check()
	if kind := plain.KindOf(n.value); kind != plain.Number && kind != plain.BigInt {
		return 0, false
	}
	f, ok := plain.Float64(n.source(), n.value)
	if n.check(); !ok {
		return 0, false
	}
	return f, true
}

// BigInt returns n if it is a bigint, or a number that is an integer.
func (n Node) BigInt() (i *big.Int, ok bool) {
	if n.Kind() == BigInt {
		i = plain.BigIntOf(n.source(), n.value)
	} else if f, ok := n.Float(); ok && f == math.Trunc(f) && !math.IsInf(f, 0) {
		i, _ = big.NewFloat(f).Int(nil)
	}
	n.check()
	return i, i != nil
}

// Text returns a copy of n if it is a text.
func (n Node) Text() (string, bool) {
	if n.check(); plain.KindOf(n.value) != plain.Text {
		return "", false
	}
	var short [4]byte
	text := string(n.reader.Bytes(n.value, &short))
	n.check()
	return text, true
}

// Bytes returns the bytes of a text or a blob where they lie, with no copy. They
// must not be written, and last until the image is closed. After that, those of
// a mapped file may read as zeros.
func (n Node) Bytes() ([]byte, bool) {
	// This is inlined, so the buffer is mostly on the caller's stack.
	var short [4]byte
	return n.bytes(&short)
}

func (n Node) bytes(short *[4]byte) ([]byte, bool) {
	if kind := n.Kind(); kind != Text && kind != Blob {
		return nil, false
	}
	n.reader.Image.Lend()
	bytes := n.reader.Bytes(n.value, short)
	n.check()
	return bytes, true
}
