// Package godata turns Go values into plain data and back, by the rules of
// encoding/json. docs/data.md lists where it is more exact.
package godata

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Value is models.Value.
type Value = models.Value

// Reference describes the Go type that stands for a value where it lies, and so
// is copied from there and is decoded without a copy. Package rom sets it.
var Reference struct {
	Type reflect.Type
	// Feed gives a sink what x stands for.
	Feed func(sink plain.Sink, x any) error
	// Make returns false for a source that the type cannot refer to.
	Make func(source plain.Source, v Value) (any, bool)
}

// A plan is all that is worked out once for a type.
type plan struct {
	t    reflect.Type
	kind reflect.Kind
	// special is set if the type is converted by anything but its kind, in either direction.
	special bool
	// What the type implements, and what a pointer to it does.
	own, addressed        marshaling
	unmarshals            marshaling
	isNumeral, isRaw      bool // json.Number and models.Value
	isReference, isBinary bool

	elem, key *plan
	record    *record
}

// marshaling says which pair of methods a type converts itself with.
type marshaling uint8

const (
	byKind marshaling = iota
	asJSON
	asText
)

func marshalingOf[JSON, Text any](t reflect.Type) marshaling {
	switch {
	case t.Implements(reflect.TypeFor[JSON]()):
		return asJSON
	case t.Implements(reflect.TypeFor[Text]()):
		return asText
	}
	return byKind
}

var plans jsontag.Plans[plan]

func planOf(t reflect.Type) *plan { return plans.Of(t, (*plan).fill) }

func (p *plan) fill(t reflect.Type, of func(reflect.Type) *plan) {
	*p = plan{
		t: t, kind: t.Kind(),
		own:        marshalingOf[json.Marshaler, encoding.TextMarshaler](t),
		addressed:  marshalingOf[json.Marshaler, encoding.TextMarshaler](reflect.PointerTo(t)),
		unmarshals: marshalingOf[json.Unmarshaler, encoding.TextUnmarshaler](reflect.PointerTo(t)),
		isNumeral:  t == reflect.TypeFor[json.Number](), isRaw: t == reflect.TypeFor[Value](), isReference: t == Reference.Type,
	}
	if p.kind == reflect.Pointer && t.Elem() == Reference.Type {
		p.own = byKind
	}
	p.special = p.own|p.addressed|p.unmarshals != byKind || p.isNumeral || p.isRaw || p.isReference
	switch p.kind {
	case reflect.Map:
		p.key, p.elem = of(t.Key()), of(t.Elem())
	case reflect.Pointer, reflect.Array, reflect.Slice:
		p.elem = of(t.Elem())
		p.isBinary = p.kind == reflect.Slice && p.elem.kind == reflect.Uint8
	case reflect.Struct:
		p.record = recordOf(t, of)
	}
}

func isSigned(k reflect.Kind) bool   { return k >= reflect.Int && k <= reflect.Int64 }
func isUnsigned(k reflect.Kind) bool { return k >= reflect.Uint && k <= reflect.Uintptr }

func typeErrorf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", schema.ErrType, fmt.Sprintf(format, args...))
}
