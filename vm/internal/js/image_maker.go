package js

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
)

// Image makes the built-ins in a memory, and returns them as an engine image.
// It also returns the paths that were named but not defined, which stand as empty objects.
func (b *Builder) Image(small bool) (data []byte, undefined []string, err error) {
	m := &maker{builder: b, small: small, defs: map[string]*Def{}, made: map[string]Value{}}
	var closeMemory func() error
	if small {
		m.heap, closeMemory, err = newHeap[models.Small]()
	} else {
		m.heap, closeMemory, err = newHeap[models.Large]()
	}
	if err != nil {
		return nil, nil, err
	}
	for _, d := range b.objects {
		if m.defs[d.name] != nil {
			m.err = fmt.Errorf("the built-in %s is defined twice", d.name)
		}
		m.defs[d.name] = d
	}
	values := []Value{storage.EmptyString, models.Int(0), models.Undefined}
	for _, d := range b.objects {
		m.fill(d)
	}
	for _, d := range declarations {
		if d.isName {
			values = append(values, m.key(d.text))
		} else {
			values = append(values, m.resolve(d.text))
		}
	}
	// The constants of code are interned in an image.
	root := m.must(m.heap.NewRecord(region.Code, len(values), nil, values...))
	if m.err == nil {
		data, m.err = m.heap.BuildImage(root, models.EngineROM, false)
	}
	return data, m.undefined, errors.Join(m.err, closeMemory())
}

func newHeap[M models.Model]() (*storage.Heap, func() error, error) {
	m, err := core.New[M](math.MaxInt32/16, nil, core.Images{})
	if err != nil {
		return nil, nil, err
	}
	heap, err := storage.Attach(m, nil)
	return heap, m.Close, err
}

// A maker turns definitions into objects. It releases nothing: its memory is soon closed.
type maker struct {
	builder    *Builder
	small      bool
	sharedCode Value
	heap       *storage.Heap
	defs       map[string]*Def
	made       map[string]Value // by path
	undefined  []string
	err        error
}

func (m *maker) must(v Value, err error) Value {
	if err != nil && m.err == nil {
		m.err = err
	}
	return v
}

func (m *maker) key(key string) Value {
	if strings.HasPrefix(key, "@@") {
		return m.resolve(key)
	}
	return m.must(m.heap.NewTextKey([]byte(key)))
}

func (m *maker) text(text string) Value {
	if _, isIndex := storage.ParseIndex([]byte(text)); isIndex {
		return m.must(m.heap.NewString([]byte(text)))
	}
	return m.must(m.heap.NewTextKey([]byte(text)))
}

// all returns the properties of d, each key once.
func (d *Def) all() (all []property) {
	given := d.properties
	if f := d.function; f != nil {
		given = append([]property{{key: "length", flags: Configurable, literal: Is(Int(f.arity))}, {key: "name", flags: Configurable, literal: Quote(f.name)}}, given...)
	}
	if d.isGlobal() {
		given = append(slices.Clip(d.b.Global.properties), property{key: "globalThis", flags: Hidden, literal: Ref("global")})
	}
	for _, p := range given {
		if n := slices.IndexFunc(all, func(q property) bool { return q.key == p.key }); n >= 0 {
			all[n] = p
		} else {
			all = append(all, p)
		}
	}
	return all
}

func (d *Def) isGlobal() bool { return d.b != nil && d == d.b.Global }

// resolve returns the value of a path. An object may not have its values yet.
func (m *maker) resolve(path string) (v Value) {
	if v, made := m.made[path]; made {
		return v
	}
	defer func() { m.made[path] = v }()
	if name, isSymbol := strings.CutPrefix(path, "@@"); isSymbol {
		return m.must(m.heap.NewSymbol(m.text("Symbol." + name)))
	}
	if d := m.defs[path]; d != nil {
		return m.allocate(d)
	}
	if dot := strings.LastIndexByte(path, '.'); dot > 0 && m.defs[path[:dot]] != nil {
		for _, p := range m.defs[path[:dot]].all() {
			switch {
			case p.key != path[dot+1:]:
			case p.method != nil:
				return m.method(p.method)
			case p.getter != nil:
				return m.method(p.getter)
			default:
				return m.literal(p.literal)
			}
		}
	}
	m.undefined = append(m.undefined, path)
	return m.allocate(&Def{})
}

func (m *maker) method(f *function) Value {
	if f == nil {
		return models.Undefined
	}
	d := &Def{name: fmt.Sprint("native ", f.native), prototype: "Function.prototype", class: ClassFunction, function: f, isMethod: true}
	if _, made := m.made[d.name]; !made {
		m.defs[d.name] = d
		m.fill(d)
	}
	return m.made[d.name]
}

func (m *maker) literal(l Literal) Value {
	switch {
	case l.both:
		return m.must(m.heap.NewAccessor(m.resolve(l.path), m.resolve(l.path)))
	case l.path != "":
		return m.resolve(l.path)
	case l.isText:
		return m.text(l.text)
	case l.val.IsNumber():
		return m.must(m.heap.NewNumber(l.val.Float()))
	}
	return Value(l.val)
}

// allocate makes the object of d, with its final shape.
func (m *maker) allocate(d *Def) Value {
	prototype := models.Null
	if d.prototype != "" {
		prototype = m.resolve(d.prototype)
	}
	var keys []Value
	properties := d.all()
	for _, p := range properties {
		keys = append(keys, m.key(p.key))
	}
	internal := len(d.internal)
	if d.function != nil {
		internal = max(internal, homeSlot)
	}
	draft := newDraft(m.heap, d.class, prototype, internal)
	if d.indexed {
		draft.AddElements()
	}
	if d.closed {
		draft.Closed = notExtensible
	}
	// A script adds to the global object, so it is a dictionary from the start.
	if d.isGlobal() {
		draft.Size++
		draft.Dictionary = draft.Size
		o := m.must(m.heap.NewObject(&draft))
		if dictionary, err := m.heap.NewDictionary(len(keys)); m.must(0, err) == 0 && m.err == nil {
			m.heap.SetSlot(region.IndexOf(o), int(draft.Dictionary-1), storage.Part(dictionary))
		}
		return o
	}
	for n, p := range properties {
		draft.Add(keys[n], p.flags, models.Undefined)
	}
	return m.must(m.heap.NewObject(&draft))
}

func (m *maker) fill(d *Def) {
	o := m.resolve(d.name)
	if m.err != nil {
		return
	}
	i := region.IndexOf(o)
	for n, l := range d.internal {
		m.heap.SetSlot(i, n, m.literal(l))
	}
	if d.class == ClassArray {
		m.heap.SetSlot(i, schema.LengthSlot, models.Int(0))
	}
	if f := d.function; d.isMethod && m.small && m.builder.isPlainNative(f.native) {
		m.shareCode(i, f.native)
	} else if f != nil {
		m.heap.SetSlot(i, schema.CodeSlot, m.newCode(m.text(f.name), f.arity, f.native))
	}
	for _, p := range d.all() {
		var v Value
		switch {
		case p.method != nil:
			v = m.method(p.method)
		case p.getter != nil:
			v = m.must(m.heap.NewAccessor(m.method(p.getter), m.method(p.setter)))
		default:
			v = m.literal(p.literal)
		}
		m.must(0, m.heap.Define(o, m.key(p.key), v, p.flags))
	}
}
