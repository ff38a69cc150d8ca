package vm

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/jsontag"
)

// Live marks a Go value to be used in place and not copied, wherever a value is converted. A script
// reads and writes its exported fields, elements and entries, and calls its exported methods.
// What it reaches from there, results included, is live too. The same pointer is the same
// object, and comes back to Go as that pointer.
//
// A time is a Date and a []byte is a Uint8Array. A function that returns a pointer to a struct is
// a constructor, for new, extends and instanceof. See docs/embedding.md for the rules.
func Live(x any) any { return everything.Live(x) }

var everything Exposure

// An Exposure limits what scripts can reach through live objects, and names it.
// It remembers each type that it meets, so make one and share it. Do not change it after its first use.
type Exposure struct {
	// Name returns the name of a member in scripts, or "" to hide it. Nil keeps Go's names.
	Name func(Member) string
	// ReadOnly reports whether scripts may not write a field, or anything that they reach
	// through it. It is also asked about the elements of a map or a slice, with an empty Name.
	// Methods can still be called.
	ReadOnly func(Member) bool

	once sync.Once
	// methodsOf is a field so that only a program that calls Live has the linker keep all exported methods.
	methodsOf func(reflect.Type) []reflect.Method
	types     sync.Map // of *liveType, by reflect.Type
}

// A Member is an exported field or method.
type Member struct {
	// Owner is the type that has it, itself or by embedding. It is never a pointer.
	Owner    reflect.Type
	Name     string
	Tag      reflect.StructTag
	IsMethod bool
}

// JSONNames is for [Exposure].Name. It names a field by its json tag, which may hide it,
// and other members in lower camel case: ID is id, and URLPath is urlPath.
func JSONNames(m Member) string {
	tag := m.Tag.Get("json")
	if name, _, _ := strings.Cut(tag, ","); tag == "-" {
		return ""
	} else if name != "" {
		return name
	}
	capitals := len(m.Name) - len(strings.TrimLeftFunc(m.Name, unicode.IsUpper))
	next, _ := utf8.DecodeRuneInString(m.Name[capitals:])
	if _, last := utf8.DecodeLastRuneInString(m.Name[:capitals]); capitals > last && unicode.IsLower(next) {
		capitals -= last // which starts the next word
	}
	return strings.ToLower(m.Name[:capitals]) + m.Name[capitals:]
}

// Live is the function [Live] within the limits of e.
func (e *Exposure) Live(x any) any {
	e.once.Do(func() { e.methodsOf = func(t reflect.Type) []reflect.Method { return slices.Collect(t.Methods()) } })
	return liveValue{x, e}
}

type liveValue struct {
	x        any
	exposure *Exposure
}

// A liveType is a struct, a map, a slice or an array as one Exposure shows it.
type liveType struct {
	*plan
	id       int64 // the key of its prototype
	exposure *Exposure
	members  []*liveField
	named    map[string]*liveField
	methods  []liveMethod
	// methodAt has their indices.
	methodAt map[string]int
	// isReadOnly is for the elements of a map or a list.
	isReadOnly bool
}

type liveField struct {
	field
	index                  int // in members
	isReadOnly, isEmbedded bool
}

type liveMethod struct {
	name     string
	function *hostFunc
}

var lastLiveType atomic.Int64

func (e *Exposure) typeOf(t reflect.Type) *liveType {
	if known, ok := e.types.Load(t); ok {
		return known.(*liveType)
	}
	live := &liveType{plan: planOf(t), id: lastLiveType.Add(1), exposure: e}
	if t.Kind() == reflect.Struct {
		live.findFields()
	} else {
		live.isReadOnly = e.ReadOnly != nil && e.ReadOnly(Member{Owner: t})
	}
	live.findMethods()
	known, _ := e.types.LoadOrStore(t, live)
	return known.(*liveType)
}

func (e *Exposure) nameOf(m Member) string {
	if e.Name == nil {
		return m.Name
	}
	return e.Name(m)
}

// isUnsafe reports whether a script could crash the host with a type, or see unexported fields through it.
func isUnsafe(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch t.Kind() {
	case reflect.Chan, reflect.UnsafePointer, reflect.Complex64, reflect.Complex128:
		return true
	}
	return t.PkgPath() == "sync" || t.PkgPath() == "reflect" || t.PkgPath() == "weak"
}

func (t *liveType) findFields() {
	e := t.exposure
	t.named = map[string]*liveField{}
	var hidden, readOnly [][]int // embedded structs, which pass that on
	for _, declared := range reflect.VisibleFields(t.typ) {
		isInside := func(route []int) bool {
			return len(route) < len(declared.Index) && slices.Equal(route, declared.Index[:len(route)])
		}
		if isUnsafe(declared.Type) {
			hidden = append(hidden, declared.Index)
		}
		if !declared.IsExported() || isUnsafe(declared.Type) || slices.ContainsFunc(hidden, isInside) {
			continue
		}
		member := Member{Owner: t.typ, Name: declared.Name, Tag: declared.Tag}
		f := &liveField{
			field:      field{&jsontag.Field{Name: e.nameOf(member), Type: declared.Type, Route: declared.Index}, planOf(declared.Type)},
			isReadOnly: e.ReadOnly != nil && e.ReadOnly(member) || slices.ContainsFunc(readOnly, isInside),
			isEmbedded: declared.Anonymous && (declared.Type.Kind() == reflect.Struct || declared.Type.Kind() == reflect.Pointer) && forms[declared.Type] == ordinaryForm,
		}
		if f.isReadOnly {
			readOnly = append(readOnly, f.Route)
		}
		switch rival := t.named[f.Name]; {
		case f.Name == "":
			hidden = append(hidden, f.Route)
		case rival == nil:
			f.index, t.members, t.named[f.Name] = len(t.members), append(t.members, f), f
		case len(f.Route) < len(rival.Route):
			f.index, t.members[rival.index], t.named[f.Name] = rival.index, f, f
		}
	}
}

// lockMethods returns those that a struct has from a lock that it embeds. Unlocking one that is not locked ends the process.
func (t *liveType) lockMethods() (names []string) {
	if t.kind != reflect.Struct {
		return nil
	}
	for _, declared := range reflect.VisibleFields(t.typ) {
		if embedded := declared.Type; declared.Anonymous && isUnsafe(embedded) {
			if embedded.Kind() == reflect.Struct {
				embedded = reflect.PointerTo(embedded)
			}
			for _, method := range t.exposure.methodsOf(embedded) {
				names = append(names, method.Name)
			}
		}
	}
	return names
}

func (t *liveType) findMethods() {
	locks := t.lockMethods()
	t.methodAt = map[string]int{}
	for _, method := range t.exposure.methodsOf(reflect.PointerTo(t.typ)) {
		name := t.exposure.nameOf(Member{Owner: t.typ, Name: method.Name, IsMethod: true})
		if _, isTaken := t.methodAt[name]; name == "" || isTaken || slices.Contains(locks, method.Name) {
			continue
		}
		in := slices.Collect(method.Type.Ins())[1:]
		unbound := planOf(reflect.FuncOf(in, slices.Collect(method.Type.Outs()), method.Type.IsVariadic()))
		t.methodAt[name] = len(t.methods)
		t.methods = append(t.methods, liveMethod{name, &hostFunc{function: method.Func, signature: unbound.signature, owner: t, exposure: t.exposure}})
	}
}

// filled returns the field that a property of a script's own object fills, by either its name
// in scripts or its name in JSON. It is nil for one that a script could not write.
func (t *liveType) filled(name []byte) *field {
	f := t.named[string(name)]
	if byJSON := t.field(name); f == nil && byJSON != nil {
		if at := slices.IndexFunc(t.members, func(f *liveField) bool { return slices.Equal(f.Route, byJSON.Route) }); at >= 0 {
			f = t.members[at]
		}
	}
	if f == nil || f.isReadOnly {
		return nil
	}
	return &f.field
}

// title names the type in messages.
func (t *liveType) title() string { return cmp.Or(t.typ.Name(), t.typ.String()) }
