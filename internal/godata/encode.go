package godata

import (
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
)

// RawSink is a Sink that takes the values of its own memory.
type RawSink interface {
	Raw(v Value) error
}

type encoder struct {
	sink  plain.Sink
	depth int
	// inside has the pointers, maps and slices that the present value is in, from watchedDepth on.
	inside map[identity]bool
	digits []byte
}

type identity struct {
	t       reflect.Type
	address uintptr
	length  int
}

// Cycles are looked for only from this depth, which little data has.
const watchedDepth = 100

// Encode gives x to a sink. An error has the path to the value that it is about.
func Encode(sink plain.Sink, x any) error {
	if err := (&encoder{sink: sink}).dynamic(reflect.ValueOf(x)); err != nil {
		return plain.AtRoot(err)
	}
	return nil
}

func (e *encoder) dynamic(v reflect.Value) error {
	if !v.IsValid() {
		return e.sink.Null()
	}
	return e.value(planOf(v.Type()), v)
}

// marshalingFor returns how v, of this type, converts itself.
func (p *plan) marshalingFor(v reflect.Value) (marshaling, reflect.Value) {
	if p.addressed != byKind && v.CanAddr() {
		return p.addressed, v.Addr()
	}
	return p.own, v
}

func (e *encoder) value(p *plan, v reflect.Value) error {
	if p.special {
		if done, err := e.special(p, v); done {
			return err
		}
	}
	switch kind := p.kind; {
	case kind == reflect.String:
		return e.sink.Text(region.BytesOf(v.String()))
	case kind == reflect.Bool:
		return e.sink.Bool(v.Bool())
	case isSigned(kind):
		if n := v.Int(); n > -1<<53 && n < 1<<53 {
			return e.sink.Float(float64(n))
		}
		return e.numeral(strconv.AppendInt(e.digits[:0], v.Int(), 10))
	case isUnsigned(kind):
		if n := v.Uint(); n < 1<<53 {
			return e.sink.Float(float64(n))
		}
		return e.numeral(strconv.AppendUint(e.digits[:0], v.Uint(), 10))
	case kind == reflect.Float32, kind == reflect.Float64:
		return e.float(v.Float(), kind)
	case kind == reflect.Struct:
		return e.record(p.record, v)
	case kind == reflect.Array:
		return e.elements(p.elem, v)
	case kind == reflect.Interface:
		return e.dynamic(v.Elem())
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Map:
		return e.indirect(p, v)
	}
	return typeErrorf("a %v is not data", p.t)
}

func (e *encoder) special(p *plan, v reflect.Value) (done bool, err error) {
	how, receiver := p.marshalingFor(v)
	switch {
	case p.isNumeral:
		if v.Len() == 0 {
			return true, e.sink.Float(0)
		} else if !isNumeral(v.String()) {
			return true, typeErrorf("the json.Number %q is no number", v.String())
		}
		return true, e.numeral(append(e.digits[:0], v.String()...))
	case p.isRaw:
		if sink, ok := e.sink.(RawSink); ok {
			return true, sink.Raw(Value(v.Uint()))
		}
		return true, typeErrorf("a models.Value means nothing outside its memory")
	case how == byKind:
		return false, nil
	case !v.CanInterface():
		return true, typeErrorf("the methods of the unexported %v cannot be called", p.t)
	case p.isReference:
		return true, Reference.Feed(e.sink, v.Interface())
	case (p.kind == reflect.Pointer || p.kind == reflect.Interface) && v.IsNil():
		return true, e.sink.Null()
	case how == asText:
		text, err := receiver.Interface().(encoding.TextMarshaler).MarshalText()
		if err != nil {
			return true, fmt.Errorf("MarshalText of %v: %w", p.t, err)
		}
		return true, e.sink.Text(text)
	}
	text, err := receiver.Interface().(json.Marshaler).MarshalJSON()
	if err == nil {
		err = jsondata.ReadWhole(e.sink, text)
	}
	if err != nil {
		return true, fmt.Errorf("MarshalJSON of %v: %w", p.t, err)
	}
	return true, nil
}

func isNumeral(text string) bool {
	return text != "" && strings.Trim(text, "0123456789+-.eE") == "" && json.Valid([]byte(text))
}

func (e *encoder) numeral(text []byte) error {
	if e.digits = text; len(text) > jsondata.MaxNumber {
		return typeErrorf("the number is longer than the limit of %d characters", jsondata.MaxNumber)
	}
	lost, err := jsondata.Number(e.sink, text)
	if lost {
		return typeErrorf("the number %s is too small for a double", text)
	}
	return err
}

func (e *encoder) float(f float64, kind reflect.Kind) error {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return typeErrorf("%v is not data", f)
	}
	if kind == reflect.Float32 {
		// It is the number that it is written as, 0.1 and not 0.10000000149, unless that would come back as another.
		e.digits = strconv.AppendFloat(e.digits[:0], f, 'e', -1, 32)
		if written, _ := strconv.ParseFloat(string(e.digits), 64); float32(written) == float32(f) {
			f = written
		}
	}
	return e.sink.Float(f)
}

// indirect is for the kinds that may be nil, and that a cycle goes through.
func (e *encoder) indirect(p *plan, v reflect.Value) (err error) {
	if v.IsNil() {
		return e.sink.Null()
	}
	if e.depth++; e.depth > watchedDepth {
		id := identity{t: p.t, address: v.Pointer()}
		if p.kind == reflect.Slice {
			id.length = v.Len()
		}
		switch {
		case e.inside[id]:
			return plain.ErrCycle
		case e.depth > 4*plain.MaxDepth:
			return plain.ErrDepth
		case e.inside == nil:
			e.inside = map[identity]bool{}
		}
		e.inside[id] = true
		defer delete(e.inside, id)
	}
	switch {
	case p.kind == reflect.Pointer:
		err = e.value(p.elem, v.Elem())
	case p.kind == reflect.Map:
		err = e.table(p, v)
	case p.isBinary && p.elem.addressed == byKind:
		err = e.sink.Blob(v.Bytes())
	default:
		err = e.elements(p.elem, v)
	}
	e.depth--
	return err
}

func (e *encoder) elements(elem *plan, v reflect.Value) error {
	if err := e.sink.BeginArray(); err != nil {
		return err
	}
	for n := range v.Len() {
		if err := e.value(elem, v.Index(n)); err != nil {
			return plain.Within(plain.IndexStep(int64(n)), err)
		}
	}
	return e.sink.End()
}

// table gives the entries of a map in the order of their keys' text.
func (e *encoder) table(p *plan, v reflect.Value) error {
	if !jsontag.WritesKeys(p.key.t) {
		return typeErrorf("the keys of a %v are not text or integers", p.t)
	}
	type entry struct {
		key   string
		value reflect.Value
	}
	entries := make([]entry, 0, v.Len())
	for it, key := v.MapRange(), reflect.New(p.key.t).Elem(); it.Next(); {
		key.SetIterKey(it)
		text, err := jsontag.KeyText(key)
		if err != nil {
			return err
		}
		entries = append(entries, entry{text, it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	if err := e.sink.BeginObject(); err != nil {
		return err
	}
	for n, entry := range entries {
		repeated, err := e.sink.Key(region.BytesOf(entry.key))
		if repeated || n > 0 && entry.key == entries[n-1].key {
			err = typeErrorf("two keys of the map have this text")
		}
		if err == nil {
			err = e.value(p.elem, entry.value)
		}
		if err != nil {
			return plain.Within(plain.KeyStep(entry.key), err)
		}
	}
	return e.sink.End()
}

func (e *encoder) record(r *record, v reflect.Value) error {
	if err := e.sink.BeginObject(); err != nil {
		return err
	}
	for _, f := range r.fields {
		member, present := f.In(v)
		if !present {
			continue
		}
		_, err := e.sink.Key(region.BytesOf(f.Name))
		if err == nil && f.Quoted {
			err = e.quoted(f.plan, member)
		} else if err == nil {
			err = e.value(f.plan, member)
		}
		if err != nil {
			return plain.Within(plain.KeyStep(f.Name), err)
		}
	}
	return e.sink.End()
}

// quoted gives a scalar, or what a pointer points to, as text that holds its JSON.
func (e *encoder) quoted(p *plan, v reflect.Value) error {
	if p.kind == reflect.Pointer && !v.IsNil() {
		p, v = p.elem, v.Elem()
	}
	if how, _ := p.marshalingFor(v); how != byKind || p.kind == reflect.Pointer {
		return e.value(p, v)
	}
	if p.kind == reflect.String {
		if _, err := schema.CheckText(region.BytesOf(v.String())); err != nil {
			return err
		}
	}
	text, err := json.Marshal(v.Interface())
	if err != nil {
		return fmt.Errorf("%w: %w", schema.ErrType, err)
	}
	return e.sink.Text(text)
}
