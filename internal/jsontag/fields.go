// Package jsontag has the rules by which encoding/json names the fields of structs and the keys
// of maps. Images and the VM convert Go values directly, and both follow them.
package jsontag

import (
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// A Field is one of a struct that is data.
type Field struct {
	Name  string
	Type  reflect.Type
	Route []int // through embedded structs
	// Quoted is set for a scalar that is written as text.
	Quoted bool

	tagged, omitEmpty, omitZero bool
}

// An embedding is a struct whose fields are promoted.
type embedding struct {
	t     reflect.Type
	route []int
	// twice is set if it is embedded in several ways at its depth, so that its own fields are ambiguous.
	twice bool
}

// Fields returns the fields of a struct that are data, in the order of their declaration. It follows Go's
// rule for promoted fields, a depth at a time: a name goes to the shallowest field with
// it. Of several there, it goes to the one that has it from a tag, and else to none.
func Fields(t reflect.Type) (fields []*Field) {
	settled, entered := map[string]bool{}, map[reflect.Type]bool{}
	for level := []embedding{{t: t}}; len(level) > 0; {
		for _, e := range level {
			entered[e.t] = true
		}
		var claims map[string][]*Field
		claims, level = descend(level, entered)
		for name, rivals := range claims {
			if slices.ContainsFunc(rivals, func(f *Field) bool { return f.tagged }) {
				rivals = slices.DeleteFunc(rivals, func(f *Field) bool { return !f.tagged })
			}
			if !settled[name] && len(rivals) == 1 {
				fields = append(fields, rivals[0])
			}
			settled[name] = true
		}
	}
	slices.SortFunc(fields, func(a, b *Field) int { return slices.Compare(a.Route, b.Route) })
	return fields
}

// descend returns the fields of the structs at one depth by their names, and the structs at the next.
func descend(level []embedding, entered map[reflect.Type]bool) (claims map[string][]*Field, next []embedding) {
	claims = map[string][]*Field{}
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
			f.Route = append(slices.Clip(e.route), n)
			if !embedded || f.tagged {
				f.Type = declared.Type
				if claims[f.Name] = append(claims[f.Name], f); e.twice {
					claims[f.Name] = append(claims[f.Name], f)
				}
			} else if at := slices.IndexFunc(next, func(e embedding) bool { return e.t == inner }); at >= 0 {
				next[at].twice = true
			} else if !entered[inner] {
				next = append(next, embedding{t: inner, route: f.Route})
			}
		}
	}
	return claims, next
}

func parseTag(tag, declaredName string, kind reflect.Kind) *Field {
	parts := strings.Split(tag, ",")
	name, options := parts[0], parts[1:]
	scalar := kind == reflect.String || kind >= reflect.Bool && kind <= reflect.Float64
	f := &Field{
		Name: declaredName, tagged: name != "" && !strings.ContainsFunc(name, isReserved),
		omitEmpty: slices.Contains(options, "omitempty"), omitZero: slices.Contains(options, "omitzero"),
		Quoted: scalar && slices.Contains(options, "string"),
	}
	if f.tagged {
		f.Name = name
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
