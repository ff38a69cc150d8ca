package godata

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

type decoder struct {
	plain.Walk
	// last is the plan of the last target, which is mostly that of the next.
	last *plan
	// texts is where short strings are put side by side, since an allocation for each would be most of the time.
	texts strings.Builder
	// matches has the fields of recent keys, so that their text is seldom read. It holds for a source with the same stamp.
	matches  [1 << matchBits]match
	stamp    uint64
	pointers int // that have been followed to come to the present value
}

const matchBits = 8

type match struct {
	record *record
	field  *field // nil if the key has none
	stamp  uint64
	key    Value
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// Decode stores v in what target points to. It stops at the first error, which
// has the path from v to the value that it is about.
func Decode(source plain.Source, v Value, target any) *plain.PathError {
	to := reflect.ValueOf(target)
	if to.Kind() != reflect.Pointer || to.IsNil() {
		return plain.AtRoot(typeErrorf("Decode needs a pointer that is not nil, and is given %#v", target))
	}
	d := decoders.Get().(*decoder)
	if d.last == nil || d.last.t != to.Type() {
		d.last = planOf(to.Type())
	}
	d.Reset(source)
	d.stamp = source.Stamp()
	err := d.value(d.last.elem, v, to.Elem())
	d.Reset(nil)
	decoders.Put(d)
	if err != nil {
		return plain.AtRoot(err)
	}
	return nil
}

// A string of up to sharedText bytes shares an allocation of textRoom bytes, which it keeps alive.
const sharedText, textRoom = 96, 512

func (d *decoder) string(v Value) string {
	text := d.Text(v)
	if len(text) > sharedText {
		return string(text)
	}
	if len(text) > d.texts.Cap()-d.texts.Len() {
		d.texts.Reset()
		d.texts.Grow(textRoom)
	}
	start := d.texts.Len()
	d.texts.Write(text)
	return d.texts.String()[start:]
}

func (d *decoder) mismatch(v Value, p *plan) error {
	return typeErrorf("%s cannot go in a Go %v", d.Kind(v).Phrase(), p.t)
}

func (d *decoder) value(p *plan, v Value, to reflect.Value) error {
	if p.special {
		if done, err := d.special(p, v, to); done {
			return err
		}
	}
	kind := plain.KindOf(v)
	switch {
	case p.kind == reflect.String && kind == plain.Text:
		to.SetString(d.string(v))
	case p.kind == reflect.Float64 && kind == plain.Number:
		to.SetFloat(d.Float(v))
	case kind == plain.Null:
		return d.null(p, v, to)
	case p.kind == reflect.Pointer:
		return d.pointer(p, v, to)
	case p.kind == reflect.Interface:
		return d.dynamic(p, v, to)
	case kind == plain.Number, kind == plain.BigInt:
		return d.number(p, v, to)
	case kind == plain.Bool && p.kind == reflect.Bool:
		to.SetBool(v == models.True)
	default:
		return d.compound(p, v, to)
	}
	return nil
}

func (d *decoder) compound(p *plan, v Value, to reflect.Value) error {
	switch kind := d.Kind(v); {
	case kind == plain.Object && p.kind == reflect.Struct:
		return d.record(p.record, v, to)
	case kind == plain.Array && (p.kind == reflect.Slice || p.kind == reflect.Array):
		return d.elements(p, v, to)
	case kind == plain.Object && p.kind == reflect.Map:
		return d.table(p, v, to)
	case kind == plain.Blob && p.isBinary:
		to.SetBytes(append([]byte{}, d.Text(v)...))
		return nil
	case kind == plain.Text && p.isBinary:
		data, err := base64.StdEncoding.AppendDecode([]byte{}, d.Text(v))
		if err != nil {
			return typeErrorf("text for a Go %v must be base64: %v", p.t, err)
		}
		to.SetBytes(data)
		return nil
	}
	return d.mismatch(v, p)
}

// null clears what can be nil, and leaves all else as it is.
func (d *decoder) null(p *plan, v Value, to reflect.Value) error {
	if p.kind == reflect.Interface {
		// Of a pointer to a pointer, the inner one is cleared.
		if held := to.Elem(); held.Kind() == reflect.Pointer && held.Elem().Kind() == reflect.Pointer {
			return d.pointer(planOf(held.Type()), v, held)
		}
	}
	if k := p.kind; (k == reflect.Pointer || k == reflect.Interface || k == reflect.Map || k == reflect.Slice) && to.CanSet() {
		to.SetZero()
	}
	return nil
}

// pointee returns what a pointer points to, which is made if need be.
func pointee(pointer reflect.Value) (reflect.Value, error) {
	if pointer.IsNil() {
		if !pointer.CanSet() {
			return pointer, typeErrorf("the embedded %v is nil, and is not exported", pointer.Type())
		}
		pointer.Set(reflect.New(pointer.Type().Elem()))
	}
	return pointer.Elem(), nil
}

func (d *decoder) pointer(p *plan, v Value, to reflect.Value) error {
	to, err := pointee(to)
	if err != nil {
		return err
	}
	// A pointer can lead back to itself with no step into the data.
	if d.pointers++; d.pointers > 4*plain.MaxDepth {
		err = typeErrorf("the Go %v leads to pointers without end", p.t)
	} else {
		err = d.value(p.elem, v, to)
	}
	d.pointers--
	return err
}

func (d *decoder) special(p *plan, v Value, to reflect.Value) (done bool, err error) {
	switch kind := d.Kind(v); {
	case p.isRaw:
		return true, typeErrorf("a models.Value cannot be decoded")
	case p.isNumeral:
		return kind != plain.Null, d.numeral(p, v, to)
	case !to.CanInterface(), p.unmarshals == byKind && !p.isReference:
		return false, nil
	case p.isReference:
		reference, ok := Reference.Make(d.Source, v)
		if !ok {
			return true, typeErrorf("a %v can refer only to an image", p.t)
		}
		to.Set(reflect.ValueOf(reference))
		return true, nil
	case p.unmarshals == asJSON:
		text, err := jsondata.Append(nil, &d.Walk, v)
		if err != nil {
			return true, err
		}
		return true, methodError("UnmarshalJSON", p, to.Addr().Interface().(json.Unmarshaler).UnmarshalJSON(text))
	case kind == plain.Null:
		return false, nil
	case kind != plain.Text:
		return true, d.mismatch(v, p)
	}
	return true, unmarshalText(p, d.Text(v), to)
}

// unmarshalText gives the method a copy, which it may write to.
func unmarshalText(p *plan, text []byte, to reflect.Value) error {
	return methodError("UnmarshalText", p, to.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText(append([]byte{}, text...)))
}

func methodError(method string, p *plan, err error) error {
	if err != nil {
		return fmt.Errorf("%s of %v: %w", method, p.t, err)
	}
	return nil
}

func (d *decoder) record(r *record, o Value, to reflect.Value) error {
	members, err := d.Enter(o)
	if err != nil {
		return err
	}
	for _, m := range members {
		known := &d.matches[(uint32(m.Key)*0x9e3779b9+r.salt)>>(32-matchBits)]
		if known.key != m.Key || known.record != r || known.stamp != d.stamp || d.stamp == 0 {
			*known = match{r, r.find(d.KeyText(m.Key)), d.stamp, m.Key}
		}
		f := known.field
		if f == nil {
			continue
		}
		member, settable := to.Field(f.Route[0]), true
		if len(f.Route) > 1 {
			member, settable = jsontag.Target(member, f.Route[1:])
		}
		switch {
		case !settable:
			_, err = pointee(member)
		case f.Quoted:
			err = d.quoted(f.plan, m.Value, member)
		default:
			err = d.value(f.plan, m.Value, member)
		}
		if err != nil {
			return plain.Within(d.Step(m.Key), err)
		}
	}
	d.Leave(members)
	return nil
}

// quoted reads a scalar from the JSON that a text holds.
func (d *decoder) quoted(p *plan, v Value, to reflect.Value) error {
	switch d.Kind(v) {
	case plain.Null:
		return d.value(p, v, to)
	case plain.Text:
		if err := json.Unmarshal(append([]byte{}, d.Text(v)...), to.Addr().Interface()); err != nil {
			return fmt.Errorf("%w: the text %q for a field with the option \"string\": %w", schema.ErrType, d.Text(v), err)
		}
		return nil
	}
	return typeErrorf("%s cannot go in a field with the option \"string\"", d.Kind(v).Phrase())
}

func (d *decoder) elements(p *plan, array Value, to reflect.Value) error {
	members, length, err := d.EnterArray(array)
	if err != nil {
		return err
	}
	switch {
	case p.kind == reflect.Array:
		for n := length; n < to.Len(); n++ {
			to.Index(n).SetZero()
		}
	case length <= to.Cap() && !to.IsNil():
		to.SetLen(length)
		to.Clear()
	case length == 0:
		to.Set(reflect.MakeSlice(p.t, 0, 0))
	default:
		to.SetZero()
		to.Grow(length)
		to.SetLen(length)
	}
	rest := members
	for n := range min(length, to.Len()) {
		var v Value
		v, rest = plain.Element(rest, n)
		if err := d.value(p.elem, v, to.Index(n)); err != nil {
			return plain.Within(plain.IndexStep(int64(n)), err)
		}
	}
	d.Leave(members)
	return nil
}

func (d *decoder) table(p *plan, o Value, to reflect.Value) error {
	if !jsontag.ReadsKeys(p.key.t) {
		return typeErrorf("the keys of a %v are not text or integers", p.t)
	}
	members, err := d.Enter(o)
	if err != nil {
		return err
	}
	if to.IsNil() {
		to.Set(reflect.MakeMapWithSize(p.t, len(members)))
	}
	key, value := reflect.New(p.key.t).Elem(), reflect.New(p.elem.t).Elem()
	for _, m := range members {
		value.SetZero()
		err = jsontag.SetKey(key, string(d.KeyText(m.Key)))
		if _, mismatch := errors.AsType[*jsontag.NotAKeyError](err); mismatch {
			err = typeErrorf("%v", err)
		}
		if err == nil {
			err = d.value(p.elem, m.Value, value)
		}
		if err != nil {
			return plain.Within(d.Step(m.Key), err)
		}
		to.SetMapIndex(key, value)
	}
	d.Leave(members)
	return nil
}
