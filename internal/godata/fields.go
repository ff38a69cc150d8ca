package godata

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/headroom/headroom/internal/region"
)

// A record is the fields of a struct that are data, in the order of their declaration.
type record struct {
	fields []*field
	byName map[string]*field
	salt   uint32 // spreads the keys of different records in a decoder's matches
}

type field struct {
	name  string
	route []int // through embedded structs
	plan  *plan

	tagged, omitEmpty, omitZero, quoted bool
}

// find returns the field of a key: the one with that name, or else the first that differs only in case.
func (r *record) find(key []byte) *field {
	f := r.byName[string(key)]
	for n := 0; f == nil && n < len(r.fields); n++ {
		if bytes.EqualFold(region.BytesOf(r.fields[n].name), key) {
			f = r.fields[n]
		}
	}
	return f
}

// An embedding is a struct whose fields are promoted.
type embedding struct {
	t     reflect.Type
	route []int
	// twice is set if it is embedded in several ways at its depth, so that its own fields are ambiguous.
	twice bool
}

// record follows Go's rule for promoted fields, a depth at a time: a name goes
// to the shallowest field with it. Of several there, it goes to the one that
// has it from a tag, and else to none.
func (made planner) record(t reflect.Type) *record {
	r := &record{byName: map[string]*field{}, salt: rand.Uint32()}
	settled, entered := map[string]bool{}, map[reflect.Type]bool{}
	for level := []embedding{{t: t}}; len(level) > 0; {
		for _, e := range level {
			entered[e.t] = true
		}
		var claims map[string][]*field
		claims, level = made.descend(level, entered)
		for name, rivals := range claims {
			if slices.ContainsFunc(rivals, func(f *field) bool { return f.tagged }) {
				rivals = slices.DeleteFunc(rivals, func(f *field) bool { return !f.tagged })
			}
			if !settled[name] && len(rivals) == 1 {
				r.fields, r.byName[name] = append(r.fields, rivals[0]), rivals[0]
			}
			settled[name] = true
		}
	}
	slices.SortFunc(r.fields, func(a, b *field) int { return slices.Compare(a.route, b.route) })
	return r
}

// descend returns the fields of the structs at one depth by their names, and the structs at the next.
func (made planner) descend(level []embedding, entered map[reflect.Type]bool) (claims map[string][]*field, next []embedding) {
	claims = map[string][]*field{}
	for _, e := range level {
		for n := range e.t.NumField() {
			declared := e.t.Field(n)
			inner, tag := declared.Type, declared.Tag.Get("json")
			if inner.Kind() == reflect.Pointer && inner.Name() == "" {
				inner = inner.Elem()
			}
			embedded := declared.Anonymous && inner.Kind() == reflect.Struct
			if tag == "-" || !declared.IsExported() && !embedded {
				continue
			}
			f := parseTag(tag, declared.Name, inner.Kind())
			f.route = append(slices.Clip(e.route), n)
			if !embedded || f.tagged {
				f.plan = made.plan(declared.Type)
				if claims[f.name] = append(claims[f.name], f); e.twice {
					claims[f.name] = append(claims[f.name], f)
				}
			} else if at := slices.IndexFunc(next, func(e embedding) bool { return e.t == inner }); at >= 0 {
				next[at].twice = true
			} else if !entered[inner] {
				next = append(next, embedding{t: inner, route: f.route})
			}
		}
	}
	return claims, next
}

func parseTag(tag, declaredName string, kind reflect.Kind) *field {
	parts := strings.Split(tag, ",")
	name, options := parts[0], parts[1:]
	scalar := kind == reflect.String || kind >= reflect.Bool && kind <= reflect.Float64
	f := &field{
		name: declaredName, tagged: name != "" && !strings.ContainsFunc(name, isReserved),
		omitEmpty: slices.Contains(options, "omitempty"), omitZero: slices.Contains(options, "omitzero"),
		quoted: scalar && slices.Contains(options, "string"),
	}
	if f.tagged {
		f.name = name
	}
	return f
}

// isReserved reports whether a tag's name cannot have r. It can have letters,
// digits, and ASCII's punctuation but for quotes and the backslash.
func isReserved(r rune) bool {
	if r >= ' ' && r <= '~' {
		return strings.ContainsRune("\"'`\\", r)
	}
	return !unicode.IsLetter(r) && !unicode.IsDigit(r)
}
