// Package godata turns Go values into plain data and back, by the rules of
// encoding/json. docs/data.md lists where it is more exact.
package godata

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"sync"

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

// plans has a *plan for each type. Those in it are complete, and never change.
var plans sync.Map

func planOf(t reflect.Type) *plan {
	if p, found := plans.Load(t); found {
		return p.(*plan)
	}
	made := planner{}
	p := made.plan(t)
	for t, p := range made {
		plans.Store(t, p)
	}
	return p
}

// A planner has the plans in the making, so that a type may refer to itself.
type planner map[reflect.Type]*plan

func (made planner) plan(t reflect.Type) *plan {
	if p, found := plans.Load(t); found {
		return p.(*plan)
	}
	if p := made[t]; p != nil {
		return p
	}
	p := &plan{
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
	made[t] = p
	switch p.kind {
	case reflect.Map:
		p.key, p.elem = made.plan(t.Key()), made.plan(t.Elem())
	case reflect.Pointer, reflect.Array, reflect.Slice:
		p.elem = made.plan(t.Elem())
		p.isBinary = p.kind == reflect.Slice && p.elem.kind == reflect.Uint8
	case reflect.Struct:
		p.record = made.record(t)
	}
	return p
}

func isSigned(k reflect.Kind) bool   { return k >= reflect.Int && k <= reflect.Int64 }
func isUnsigned(k reflect.Kind) bool { return k >= reflect.Uint && k <= reflect.Uintptr }

func typeErrorf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", schema.ErrType, fmt.Sprintf(format, args...))
}
