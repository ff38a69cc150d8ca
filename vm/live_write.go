package vm

import (
	"math"
	"reflect"

	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/vm/internal/js"
)

// Set converts the whole value first, so that a write which fails has changed nothing.
func (o *liveObject) Set(k js.Key, v js.Val) bool {
	m := o.m
	at, _ := o.stepOf(k)
	if o.isReadOnlyAt(at) {
		return false
	}
	if at == lengthStep {
		length := m.inner.ToNumber(v)
		if length != math.Trunc(length) || length < 0 || length > math.MaxInt32 {
			m.inner.ThrowRangeError("Invalid array length")
		}
		o.resize(int(length))
		return true
	}
	p := o.typ.planAt(at)
	d, value := decoder{m: m, exposure: o.typ.exposure, isWrite: true}, reflect.New(p.typ).Elem()
	if f := d.parameter(v, value, p); f != nil {
		m.throw(f.under(o.typ.nameAt(at)).of(o.typ.title()))
	}
	if o.isList() && at.index >= o.read().Len() {
		o.resize(at.index + 1)
	}
	o.replace(at, value, d.borrowed)
	return true
}

// Delete leaves zero in a list, which has no holes.
func (o *liveObject) Delete(k js.Key) bool {
	at, _ := o.stepOf(k)
	switch {
	case at == lengthStep || o.typ.kind == reflect.Struct:
		return false
	case !o.typ.at(o.read(), at).IsValid():
	case o.isReadOnlyAt(at):
		return false
	case o.isList():
		o.replace(at, reflect.Zero(o.typ.elem.typ), nil)
	default:
		o.replace(at, reflect.Value{}, nil)
	}
	return true
}

// replace stores a value, or deletes an entry for the zero Value. The value may refer to some live objects.
func (o *liveObject) replace(at step, value reflect.Value, borrowed []*liveObject) {
	if p := o.typ.planAt(at); p.kind > reflect.Float64 || o.typ.kind == reflect.Map {
		o.m.live.ledger.exchange(o, at, value, borrowed)
		o.m.mirrors.drop(o.m)
		o.detach(at)
	}
	o.put(at, value)
}

func (o *liveObject) put(at step, value reflect.Value) {
	o.update(func(r reflect.Value) {
		switch {
		case o.typ.kind == reflect.Struct:
			member, ok := jsontag.Target(r, o.typ.members[at.index].Route)
			if !ok {
				o.m.inner.ThrowTypeError("the embedded %s is nil, and not exported", member.Type().String())
			}
			member.Set(value)
		case o.typ.kind == reflect.Map:
			if r.IsNil() {
				r.Set(reflect.MakeMap(r.Type()))
			}
			r.SetMapIndex(o.typ.keyAt(at), value)
		case at.index < r.Len():
			r.Index(at.index).Set(value)
		}
	})
}

// detach gives the part at a step, if a script has one, a copy of its value before that is overwritten.
// Swapping two elements, as sort and reverse do, would otherwise lose one.
func (o *liveObject) detach(at step) {
	part := o.parts[at]
	if part == nil {
		return
	}
	delete(o.parts, at)
	if r, ok := part.find(); ok {
		part.claim = o.claimAt(at)
		part.place, part.parent = copyOf(r), nil
		o.m.live.ledger.keepDetached(part)
	}
}

func (o *liveObject) resize(length int) {
	old := o.read().Len()
	switch {
	case length == old:
		return
	case o.typ.kind == reflect.Array:
		o.m.inner.ThrowTypeError("the length of a Go array cannot change")
	case o.isFixed:
		o.m.inner.ThrowTypeError("the length of this Go slice cannot change: give Live a pointer to it")
	}
	for n := old - 1; n >= length; n-- {
		o.m.inner.Poll()
		o.replace(step{index: n}, reflect.Zero(o.typ.elem.typ), nil)
	}
	o.m.live.ledger.charge(o.m, o.claimAt(step{}), int64(length-old)*int64(o.typ.elem.typ.Size()))
	o.update(func(r reflect.Value) {
		if length > r.Len() {
			from := r.Len()
			r.Grow(length - from)
			r.SetLen(length)
			r.Slice(from, length).Clear()
			return
		}
		// The array must go with the elements, or it would stay without being paid for.
		if r.SetLen(length); length < r.Cap()/4 {
			r.Set(reflect.AppendSlice(reflect.MakeSlice(r.Type(), 0, 2*length), r))
		}
	})
	if o.identity.length != 0 {
		delete(o.m.live.byIdentity, o.identity)
		o.identity = identity{}
	}
}
