package vm

import (
	"math"
	"reflect"
	"strconv"

	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// lengthStep is the step of a list's length.
var lengthStep = step{index: -1}

func (o *liveObject) isList() bool { return o.typ.kind == reflect.Slice || o.typ.kind == reflect.Array }

// stepOf returns where a key leads, if the type can have it.
func (o *liveObject) stepOf(k js.Key) (step, bool) {
	inner := o.m.inner
	switch {
	case k.IsSymbol():
	case o.isList():
		if n, ok := inner.KeyIndex(k); ok {
			return step{index: int(min(n, math.MaxInt32))}, true
		}
		return lengthStep, k == inner.Key(js.NameLength)
	case o.typ.kind == reflect.Map:
		return o.entryStep(inner.GoString(inner.KeyValue(k)))
	default:
		if f := o.typ.named[string(inner.Bytes(inner.KeyValue(k)))]; f != nil {
			return step{index: f.index}, true
		}
	}
	return step{}, false
}

func (o *liveObject) entryStep(name string) (step, bool) {
	t := o.typ.typ.Key()
	if t.Kind() == reflect.String {
		return step{name: name}, true
	}
	key := reflect.New(t).Elem()
	if !jsontag.ReadsKeys(t) || !jsontag.WritesKeys(t) || jsontag.SetKey(key, name) != nil {
		return step{}, false
	}
	// "01" must not be another name for 1.
	canonical, err := jsontag.KeyText(key)
	return step{name: name}, err == nil && canonical == name
}

// keyAt returns the key of a step that entryStep has made.
func (t *liveType) keyAt(at step) reflect.Value {
	key := reflect.New(t.typ.Key()).Elem()
	if key.Kind() == reflect.String {
		key.SetString(at.name)
	} else {
		_ = jsontag.SetKey(key, at.name)
	}
	return key
}

// at returns what a value of the type has at a step, or the zero Value.
func (t *liveType) at(r reflect.Value, at step) reflect.Value {
	switch {
	case t.kind == reflect.Struct:
		member, _ := r.FieldByIndexErr(t.members[at.index].Route)
		return member
	case t.kind == reflect.Map:
		return r.MapIndex(t.keyAt(at))
	case at.index < r.Len():
		return r.Index(at.index)
	}
	return reflect.Value{}
}

func (t *liveType) planAt(at step) *plan {
	if t.kind == reflect.Struct {
		return t.members[at.index].plan
	}
	return t.elem
}

func (t *liveType) nameAt(at step) string {
	switch {
	case t.kind == reflect.Struct:
		return t.members[at.index].Name
	case t.kind == reflect.Map:
		return at.name
	case at == lengthStep:
		return "length"
	}
	return strconv.Itoa(at.index)
}

func (o *liveObject) isReadOnlyAt(at step) bool {
	return o.isReadOnly || o.typ.isReadOnly || o.typ.kind == reflect.Struct && o.typ.members[at.index].isReadOnly
}

// find returns the present value, which may be a copy, unless the host has taken a part away.
func (o *liveObject) find() (reflect.Value, bool) {
	if o.parent == nil {
		return o.place, true
	}
	whole, ok := o.parent.find()
	if !ok {
		return whole, false
	}
	return o.within(o.parent.typ.at(whole, o.step))
}

// within returns the part in what its parent has at its step.
func (o *liveObject) within(r reflect.Value) (reflect.Value, bool) {
	if r.Kind() == reflect.Interface {
		r = r.Elem()
	}
	return r, r.IsValid() && r.Type() == o.typ.typ
}

// read is find, and throws.
func (o *liveObject) read() reflect.Value {
	r, ok := o.find()
	if !ok {
		o.m.inner.ThrowTypeError("this %s is no longer in the Go value that had it", o.typ.title())
	}
	return r
}

// update calls f with the value, addressable. If that has to be a copy, it then puts that back.
func (o *liveObject) update(f func(reflect.Value)) {
	if r := o.read(); r.CanAddr() {
		f(r)
		return
	}
	copied := copyOf(o.read())
	f(copied)
	if !o.isReadOnly {
		if _, isThere := o.find(); isThere {
			o.parent.put(o.step, copied)
		}
	}
}

// Get makes a liveObject a [host.Object], as do the methods that follow.
func (o *liveObject) Get(self js.Val, k js.Key) js.Val {
	at, ok := o.stepOf(k)
	if !ok {
		return js.Empty
	}
	r := o.read()
	if at == lengthStep {
		return js.Int(r.Len())
	}
	if r = o.typ.at(r, at); !r.IsValid() {
		return js.Empty
	}
	from := origin{exposure: o.typ.exposure, holder: o, self: self, step: at, isReadOnly: o.isReadOnlyAt(at)}
	v, f := o.m.expose(r, o.typ.planAt(at), from)
	if f != nil {
		o.m.throw(f.under(o.typ.nameAt(at)).of(o.typ.title()))
	}
	return v
}

func (o *liveObject) Has(k js.Key) (flags js.Flags, found bool) {
	at, ok := o.stepOf(k)
	if !ok {
		return 0, false
	}
	if !o.isReadOnlyAt(at) {
		flags = js.Writable
	}
	switch {
	case at == lengthStep:
		return flags, true
	case !o.typ.at(o.read(), at).IsValid():
		return 0, false
	case o.typ.kind == reflect.Struct && o.typ.members[at.index].isEmbedded:
		// Its members are listed in its place.
		return flags | js.Configurable, true
	}
	// The host can change any of them, which a property that is not configurable would rule out.
	return flags | js.Enumerable | js.Configurable, true
}

func (o *liveObject) Keys(js.Val) (keys []js.Key) {
	m, r := o.m, o.read()
	switch {
	case o.isList():
		m.inner.Charge(4 * int64(r.Len()))
		for n := range r.Len() {
			m.inner.Poll()
			keys = append(keys, m.inner.IndexKey(int64(n)))
		}
		return append(keys, m.inner.Key(js.NameLength))
	case o.typ.kind == reflect.Struct:
		for n, f := range o.typ.members {
			if o.typ.at(r, step{index: n}).IsValid() {
				keys = append(keys, m.key(f.Name))
			}
		}
	case jsontag.WritesKeys(o.typ.typ.Key()):
		m.inner.Afford(propertyBytes * int64(r.Len()) / exportFactor)
		entries, f := m.sortedEntries(r)
		m.sure(js.Undefined, f)
		for _, entry := range entries {
			m.inner.Poll()
			keys = append(keys, m.key(entry.name))
		}
	}
	return keys
}

func (o *liveObject) Stores(k js.Key) bool {
	_, ok := o.stepOf(k)
	return ok
}

func (o *liveObject) IsOpen() bool { return o.isOpen }

func (o *liveObject) Inherited(self js.Val, _ js.Key, v js.Val) js.Val {
	if id, ok := host.FunctionID(o.m.inner, v); ok && o.m.lent.items[id].function.owner == o.typ {
		return host.Bind(o.m.inner, self, v)
	}
	return v
}
