package vm

import (
	"context"
	"encoding"
	"encoding/json"
	"math/big"
	"reflect"
	"strings"
	"time"

	"github.com/headroom/headroom/internal/jsontag"
)

// A plan is what conversion needs to know of a Go type, worked out once.
type plan struct {
	typ  reflect.Type
	kind reflect.Kind
	form form
	// elem is for what a pointer, a list or a map has.
	elem   *plan
	fields []field
	byName map[string]*field
	// unguarded has the indices of the fields, exported or not, that may be read to weigh a value.
	unguarded []int
	// signature is for a function.
	signature *signature

	isError bool
	// How the type, and a pointer to it, stand in for encoding/json's own rules.
	writes, pointerWrites, pointerReads marshaler
}

// A form is a type that has rules of its own.
type form uint8

const (
	ordinaryForm form = iota
	valueForm
	bigIntForm // big.Int, not the pointer
	timeForm
	bytesForm
	rawForm
	numberForm
	errorForm // the interface itself
	liveForm
	asyncForm
)

var forms = map[reflect.Type]form{
	reflect.TypeFor[Value](): valueForm, reflect.TypeFor[big.Int](): bigIntForm, reflect.TypeFor[time.Time](): timeForm,
	reflect.TypeFor[[]byte](): bytesForm, reflect.TypeFor[json.RawMessage](): rawForm, reflect.TypeFor[json.Number](): numberForm,
	reflect.TypeFor[error](): errorForm, reflect.TypeFor[liveValue](): liveForm, reflect.TypeFor[asyncFunc](): asyncForm,
}

type marshaler uint8

const (
	noMarshaler marshaler = iota
	textMarshaler
	jsonMarshaler
)

func marshalerOf[JSON, Text any](t reflect.Type) marshaler {
	switch {
	case t.Implements(reflect.TypeFor[JSON]()):
		return jsonMarshaler
	case t.Implements(reflect.TypeFor[Text]()):
		return textMarshaler
	}
	return noMarshaler
}

type field struct {
	*jsontag.Field
	plan *plan
}

// A signature is the plan of a function, less its context and its error.
type signature struct {
	parameters, results []*plan // the last parameter of a variadic one is its element
	takesContext        bool
	isVariadic, fails   bool
}

var plans jsontag.Plans[plan]

func planOf(t reflect.Type) *plan { return plans.Of(t, (*plan).fill) }

func (p *plan) fill(t reflect.Type, of func(reflect.Type) *plan) {
	*p = plan{typ: t, kind: t.Kind(), form: forms[t], isError: t.Implements(reflect.TypeFor[error]())}
	if p.kind != reflect.Interface {
		p.writes = marshalerOf[json.Marshaler, encoding.TextMarshaler](t)
		p.pointerWrites = marshalerOf[json.Marshaler, encoding.TextMarshaler](reflect.PointerTo(t))
		p.pointerReads = marshalerOf[json.Unmarshaler, encoding.TextUnmarshaler](reflect.PointerTo(t))
	}
	switch p.kind {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		p.elem = of(t.Elem())
	case reflect.Func:
		p.signature = signatureOf(t, of)
	case reflect.Struct:
		p.unguarded = unguardedFields(t)
		declared := jsontag.Fields(t)
		p.fields, p.byName = make([]field, len(declared)), make(map[string]*field, len(declared))
		for n, f := range declared {
			p.fields[n] = field{f, of(f.Type)}
			p.byName[f.Name] = &p.fields[n]
		}
	}
}

func signatureOf(t reflect.Type, of func(reflect.Type) *plan) *signature {
	s := &signature{isVariadic: t.IsVariadic()}
	for n := range t.NumIn() {
		switch in := t.In(n); {
		case n == 0 && in == reflect.TypeFor[context.Context]():
			s.takesContext = true
		case n == t.NumIn()-1 && s.isVariadic:
			s.parameters = append(s.parameters, of(in.Elem()))
		default:
			s.parameters = append(s.parameters, of(in))
		}
	}
	for n := range t.NumOut() {
		if s.fails = n == t.NumOut()-1 && t.Out(n) == reflect.TypeFor[error](); !s.fails {
			s.results = append(s.results, of(t.Out(n)))
		}
	}
	return s
}

// field returns the field that a property fills, as encoding/json finds it, or nil.
func (p *plan) field(name []byte) *field {
	if f := p.byName[string(name)]; f != nil {
		return f
	}
	for n := range p.fields {
		if f := &p.fields[n]; len(name) <= 3*len(f.Name) && strings.EqualFold(f.Name, string(name)) {
			return f
		}
	}
	return nil
}

func (p *plan) isScalar() bool { return p.kind <= reflect.Float64 || p.kind == reflect.String }

func (p *plan) isInteger() bool { return p.kind >= reflect.Int && p.kind <= reflect.Uintptr }

// isBytes reports whether encoding/json would write the type in base64.
func (p *plan) isBytes() bool {
	return p.kind == reflect.Slice && p.elem.kind == reflect.Uint8 && p.elem.pointerWrites == noMarshaler
}

func (p *plan) isNillable() bool {
	return p.kind == reflect.Pointer || p.kind == reflect.Map || p.kind == reflect.Slice || p.kind == reflect.Func || p.kind == reflect.Interface
}
