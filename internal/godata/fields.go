package godata

import (
	"bytes"
	"math/rand/v2"
	"reflect"

	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/internal/region"
)

// A record is the fields of a struct that are data, in the order of their declaration.
type record struct {
	fields []*field
	byName map[string]*field
	salt   uint32 // spreads the keys of different records in a decoder's matches
}

type field struct {
	jsontag.Field
	plan *plan
}

// find returns the field of a key: the one with that name, or else the first that differs only in case.
func (r *record) find(key []byte) *field {
	f := r.byName[string(key)]
	for n := 0; f == nil && n < len(r.fields); n++ {
		if bytes.EqualFold(region.BytesOf(r.fields[n].Name), key) {
			f = r.fields[n]
		}
	}
	return f
}

func recordOf(t reflect.Type, of func(reflect.Type) *plan) *record {
	r := &record{byName: map[string]*field{}, salt: rand.Uint32()}
	for _, tagged := range jsontag.Fields(t) {
		f := &field{*tagged, of(tagged.Type)}
		r.fields, r.byName[f.Name] = append(r.fields, f), f
	}
	return r
}
