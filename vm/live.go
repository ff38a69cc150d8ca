package vm

import (
	"maps"
	"math/big"
	"reflect"
	"time"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// A liveObject is the Go side of an object that stands for a struct, a map, a slice or an array.
//
// What a pointer or a map refers to has a place of its own. What another value holds by value
// does not: a slice may be moved and a map's entry has no address. So that is a part, found
// from its parent at each use. When a script overwrites a part, the object keeps a copy of the old value.
type liveObject struct {
	m   *VM
	typ *liveType
	// place is addressable. A part has none.
	place  reflect.Value
	parent *liveObject
	step   step
	parts  map[step]*liveObject

	identity identity
	// The object and its host data are not held. The data lives as long as the liveObject is in use.
	self, data js.Val
	// claim pays for what is written to it.
	claim claim
	// pins is what it keeps alive, if the host may not.
	pins []pin

	isPointer  bool // the host had a pointer to the place
	isReadOnly bool
	isFixed    bool // a slice that the host would not see grow
	isOpen     bool // an instance of a script's subclass, which may have properties of its own
}

// A step leads from a value to what it holds: a member or an element by index, or an entry by the name of its key.
type step struct {
	index int
	name  string
}

// An identity tells one Go value from another. The zero identity is for a copy.
type identity struct {
	address    uintptr
	length     int // of a slice that no pointer leads to, plus one
	typ        *liveType
	isReadOnly bool
}

// liveObjects is all of them in a VM.
type liveObjects struct {
	byIdentity map[identity]*liveObject
	ledger     ledger
}

func (m *VM) liveObjects() *liveObjects {
	if m.live == nil {
		m.live = &liveObjects{byIdentity: map[identity]*liveObject{}}
	}
	return m.live
}

// liveObjectOf returns nil for any other value.
func (m *VM) liveObjectOf(v js.Val) *liveObject {
	if id, ok := host.LiveID(m.inner, v); ok {
		o, _ := m.lent.items[id].object.(*liveObject)
		return o
	}
	return nil
}

// An origin is where a value has been found.
type origin struct {
	exposure *Exposure
	name     string
	// holder, if any, has it at a step, and is the object self.
	holder *liveObject
	self   js.Val
	step   step
	// isResult is set if Go code has made it for a script, and may have no other use for it.
	isResult, isReadOnly bool
}

func (m *VM) newLive(marked liveValue, name string) (js.Val, *fault) {
	r := reflect.ValueOf(marked.x)
	if !r.IsValid() {
		return js.Null, nil
	}
	p := planOf(r.Type())
	if p.kind == reflect.Pointer && !r.IsNil() && !p.isError && p.elem.isScalar() {
		return js.Undefined, faultf("a %v cannot be live, since it is no object: put it in a struct", p.typ)
	}
	// What is converted while a script runs has been made for it.
	return m.expose(r, p, origin{exposure: marked.exposure, name: name, isResult: m.inner.IsInScript()})
}

// expose returns a Go value as a script sees it in or from a live object.
func (m *VM) expose(r reflect.Value, p *plan, from origin) (js.Val, *fault) {
	switch {
	case p.isScalar():
		return m.encodeScalar(r, p)
	case p.kind == reflect.Slice && from.holder != nil && p.form != rawForm:
		// A nil slice that a script can reach is an empty one, which it can fill.
	case p.isNillable() && r.IsNil():
		return js.Null, nil
	}
	switch {
	case p.form == errorForm:
		return m.errorValue(r.Interface().(error)), nil
	case p.kind == reflect.Interface:
		return m.expose(r.Elem(), planOf(r.Elem().Type()), from)
	case p.form == timeForm:
		return m.newDate(r.Interface().(time.Time)), nil
	case p.form == bigIntForm:
		n := r.Interface().(big.Int)
		return m.inner.NewBigInt(&n), nil
	case p.form == bytesForm && from.holder != nil && !from.isReadOnly:
		return m.mirrors.of(m, r.Bytes()), nil
	case p.form != ordinaryForm:
		return m.encode(r, p, from.name, asItIs)
	case isUnsafe(p.typ):
		return js.Undefined, faultf("a Go %v cannot be live", p.typ)
	case p.kind == reflect.Func:
		return m.newLiveFunction(r, p, from), nil
	case p.kind == reflect.Pointer && (!p.elem.isContainer() || isUnsafe(p.elem.typ)):
		m.inner.Enter()
		defer m.inner.Leave()
		from.holder = nil
		return m.expose(r.Elem(), p.elem, from)
	case p.kind == reflect.Pointer, p.kind == reflect.Map, from.holder == nil:
		return m.exposePlace(r, p, from), nil
	}
	return m.exposePart(p, from), nil
}

func (p *plan) isContainer() bool {
	return p.form == ordinaryForm && (p.kind == reflect.Struct || p.kind == reflect.Map || p.kind == reflect.Slice || p.kind == reflect.Array)
}

func (m *VM) exposePlace(r reflect.Value, p *plan, from origin) js.Val {
	isPointer := p.kind == reflect.Pointer
	if isPointer {
		p = p.elem
	}
	t, all := from.exposure.typeOf(p.typ), m.liveObjects()
	var id identity
	if isPointer || p.kind == reflect.Map {
		id = identity{address: r.Pointer(), typ: t, isReadOnly: from.isReadOnly}
	} else if p.kind == reflect.Slice && r.Len() > 0 {
		id = identity{r.Pointer(), r.Len() + 1, t, from.isReadOnly}
	}
	if known := all.byIdentity[id]; known != nil {
		if v, isAlive := m.inner.Revive(known.self, known.data); isAlive {
			return v
		}
	}
	o := &liveObject{m: m, typ: t, identity: id, isPointer: isPointer, isReadOnly: from.isReadOnly}
	if isPointer {
		o.place = r.Elem()
	} else {
		o.place = copyOf(r)
		if o.isFixed = p.kind == reflect.Slice && !from.isResult; p.kind == reflect.Slice {
			// Growing it must not write to the rest of the host's array.
			o.place.SetCap(r.Len())
		}
	}
	data := m.lend(loan{object: o})
	if from.holder != nil {
		o.claim = from.holder.claimAt(from.step)
	}
	all.ledger.admit(o, from.isResult)
	v := o.create(data, js.Undefined)
	if id != (identity{}) {
		all.byIdentity[id] = o
	}
	return v
}

func (m *VM) exposePart(p *plan, from origin) js.Val {
	parent, t := from.holder, from.exposure.typeOf(p.typ)
	if known := parent.parts[from.step]; known != nil && known.typ == t {
		if v, isAlive := m.inner.Revive(known.self, known.data); isAlive {
			return v
		}
		// A bound method may still use it, and it has to hear of an overwrite.
		return known.create(m.inner.Keep(known.data), from.self)
	}
	o := &liveObject{m: m, typ: t, parent: parent, step: from.step, isReadOnly: from.isReadOnly}
	v := o.create(m.lend(loan{object: o}), from.self)
	if parent.parts == nil {
		parent.parts = map[step]*liveObject{}
	}
	parent.parts[from.step] = o
	return v
}

// create makes the object in the VM.
func (o *liveObject) create(data, parent js.Val) js.Val {
	class := js.ClassLive
	if o.typ.kind == reflect.Slice || o.typ.kind == reflect.Array {
		class = js.ClassLiveList
	}
	self := host.NewLive(o.m.inner, class, o.m.prototypeOf(o.typ), data, parent)
	o.self, o.data = self, data
	return self
}

// forget is for one whose host data has died.
func (o *liveObject) forget() {
	all := o.m.live
	if all.byIdentity[o.identity] == o {
		delete(all.byIdentity, o.identity)
	}
	if o.parent != nil && o.parent.parts[o.step] == o {
		delete(o.parent.parts, o.step)
	}
	all.ledger.dismiss(o)
}

func copyOf(r reflect.Value) reflect.Value {
	copied := reflect.New(r.Type()).Elem()
	copied.Set(r)
	return copied
}

// hostValue returns what the host gets back: the pointer that it gave, or else the value, but a pointer to a struct that is a part.
func (o *liveObject) hostValue() reflect.Value {
	r := o.read()
	if o.isPointer || o.parent != nil && r.CanAddr() && r.Kind() == reflect.Struct {
		return r.Addr()
	}
	return r
}

// cloneLiveObjects gives a new fork its own of each that it has in its loans.
func (m *VM) cloneLiveObjects(parent *VM) {
	if parent.live == nil {
		return
	}
	all, clones := m.liveObjects(), map[*liveObject]*liveObject{nil: nil}
	estates := all.ledger.inherit(&parent.live.ledger)
	var clone func(o *liveObject) *liveObject
	clone = func(o *liveObject) *liveObject {
		if copied, ok := clones[o]; ok {
			return copied
		}
		copied := new(*o)
		clones[o] = copied
		copied.m, copied.parent, copied.parts, copied.claim.estate = m, clone(o.parent), maps.Clone(o.parts), estates.of(o.claim.estate)
		if o.parent == nil && !o.isPointer {
			copied.place = copyOf(o.place)
		}
		for at, part := range copied.parts {
			copied.parts[at] = clone(part)
		}
		return copied
	}
	for n, item := range m.lent.items {
		switch o := item.object.(type) {
		case *liveObject:
			m.lent.items[n].object = clone(o)
		case *prototype:
			m.lent.items[n].object = o.clone(m)
		}
	}
	for id, o := range parent.live.byIdentity {
		all.byIdentity[id] = clone(o)
	}
}
