package rom

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"

	"github.com/headroom/headroom/internal/godata"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/imagedata"
	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Errors of a conversion, to match with [errors.Is].
var (
	// ErrType means that a Go value is not data, or that a value does not fit its Go type. It is also objects.ErrType.
	ErrType = schema.ErrType
	// ErrMissing means that a Node is no value.
	ErrMissing = errors.New("headroom: there is no such value")
)

func init() {
	godata.Reference.Type = reflect.TypeFor[Node]()
	godata.Reference.Feed = func(sink plain.Sink, x any) error {
		n := x.(Node)
		if n.reader == nil {
			return sink.Null()
		}
		return n.walk(func(w *plain.Walk) error { return w.Copy(sink, n.value) }, false)
	}
	godata.Reference.Make = func(source plain.Source, v models.Value) (any, bool) {
		r, ok := source.(*imagedata.Reader)
		return Node{reader: r, place: place{value: v}}, ok
	}
}

// Build returns an image of a Go value. That is converted as by encoding/json,
// with its tags and marshalers, but nothing is changed on the way: a []byte is a
// blob, an integer that a double cannot hold is a bigint, and text that is not
// UTF-8 is an error. A [Node] in x is copied. An error gives the path to the
// value that it is about.
func Build(x any, options BuildOptions) ([]byte, error) {
	return options.build(func(sink plain.Sink) error { return godata.Encode(sink, x) })
}

// Decode stores a copy of n in what target points to, as json.Unmarshal would.
// In an interface a bigint is a *big.Int and a blob a []byte. A Node in the
// target is set to refer to its value, with no copy. Decode stops at the first
// error, which gives the path from the image's root.
func (n Node) Decode(target any) error {
	if err := n.readable(); err != nil {
		return err
	}
	if err := godata.Decode(n.reader, n.value, target); err != nil {
		return n.unlessClosed(n.reader.Locate(err, n.value, n.holder))
	}
	return n.unlessClosed(nil)
}

// MarshalJSON returns n as JSON, with a blob in base64. The zero Node is null.
func (n Node) MarshalJSON() (text []byte, err error) {
	if n.reader == nil {
		return []byte("null"), nil
	}
	err = n.walk(func(w *plain.Walk) (err error) {
		text, err = jsondata.Append(nil, w, n.value)
		return err
	}, true)
	if err != nil {
		return nil, err
	}
	return text, nil
}

// walk calls f with a walk of the image. With locate, its error gets the path to n.
func (n Node) walk(f func(*plain.Walk) error, locate bool) error {
	if err := n.readable(); err != nil {
		return fmt.Errorf("%w", err) // Its path is complete.
	}
	var w plain.Walk
	w.Reset(n.reader)
	err := f(&w)
	if err != nil && locate {
		err = n.reader.Locate(plain.AtRoot(err), n.value, n.holder)
	}
	return n.unlessClosed(err)
}

func (n Node) unlessClosed(err error) error {
	if n.reader.Image.Closed() {
		return ErrClosed
	}
	return err
}

// readable returns an error unless n is a value of an open image.
func (n Node) readable() error {
	switch {
	case n.reader == nil:
		return ErrMissing
	case n.reader.Image.Closed():
		return ErrClosed
	case n.reader.Image.Info().Engine != image.ID{}:
		return fmt.Errorf("%w: the image is a program, or refers to an engine, and so is not data", ErrMismatch)
	case n.value&15 != models.None:
		return nil
	}
	step := plain.KeyStep(n.key)
	if n.value != models.None {
		step = plain.IndexStep(int64(n.value.Uint()) - 1)
	}
	return n.unlessClosed(n.reader.Locate(plain.Within(step, ErrMissing), n.holder, models.Undefined))
}

// missingAt returns the Node for an index that n does not have.
func (n Node) missingAt(index int) Node {
	if uint(index) >= models.MaxUint {
		return Node{n.reader, place{models.None, n.value}, strconv.Itoa(index)}
	}
	return Node{reader: n.reader, place: place{models.Finally(uint32(index) + 1), n.value}}
}

// atName is At for an integer whose text is a name, as that of a negative one is.
func (n Node) atName(index int) Node {
	var digits [20]byte
	v := n.reader.Get(n.value, strconv.AppendInt(digits[:0], int64(index), 10))
	if n.check(); v == models.None {
		return n.missingAt(index)
	}
	return Node{reader: n.reader, place: place{v, n.value}}
}
