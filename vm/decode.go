package vm

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"math"
	"reflect"
	"time"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// Decode stores v in what target points at. It follows the rules of [json.Unmarshal], with its
// tags and unmarshalers and the script's toJSON, but loses nothing on the way:
//
//	number, bigint           any Go number that holds it exactly, or a float32 that is nearest to a number
//	Map, Set, typed array    a map or a slice; a Uint8Array or an ArrayBuffer is a []byte
//	function                 a Go function of any type, which calls it
//	live object              the Go value behind it
//	anything                 a Value, or an error
//
// In an any, a Date is a string, and what has no Go form is a Value. Whatever does not fit
// is an error that has its path, and the rest is still stored.
//
// Such a Go function may take a context first. If it returns no error last, it panics with
// the error, which a host function that has called it throws. Several results are read from an array.
func (v Value) Decode(ctx context.Context, target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return &json.InvalidUnmarshalError{Type: reflect.TypeOf(target)}
	}
	p := planOf(pointer.Type()).elem
	if v.handle == nil {
		return v.storeIn(pointer.Elem(), p).err()
	}
	f, err := use(ctx, v, func(m *VM, o js.Val) *fault {
		d := decoder{m: m}
		return d.decode(o, pointer.Elem(), p)
	})
	return cmp.Or(err, f.err())
}

// A decoder copies values of the VM to Go.
type decoder struct {
	m *VM
	// size is about what it has taken of Go's heap.
	size  int64
	depth int
	// exposure, if any, says which fields of a struct a script may fill.
	exposure *Exposure
	// flight is the context of the asynchronous call, if any, whose arguments these are.
	flight context.Context
	// borrowed has the live objects that it has stored, if it is for a write to one.
	borrowed []*liveObject
	isWrite  bool
}

// maxDecodeDepth leaves room under the runtime's own limit, so that a cycle gets a message of its own.
const maxDecodeDepth = 2000

func (d *decoder) charge(bytes int64) {
	d.size += bytes
	d.m.inner.Afford(d.size / exportFactor)
}

// decode stores v in a variable.
func (d *decoder) decode(v js.Val, target reflect.Value, p *plan) *fault {
	if !v.IsObject() && !v.IsSymbol() {
		return d.decodePrimitive(v, target, p)
	}
	if d.depth == maxDecodeDepth {
		return faultf("the value contains itself, or is nested too deeply")
	}
	d.m.inner.Enter()
	d.depth++
	f := d.decodeObject(v, target, p)
	d.depth--
	d.m.inner.Leave()
	return f
}

func (d *decoder) decodePrimitive(v js.Val, target reflect.Value, p *plan) (f *fault) {
	value := d.m.wrap(v)
	if size := value.copied(); size > 0 {
		d.charge(size)
	}
	if p.pointerReads == noMarshaler && p.kind != reflect.Pointer {
		return value.storeIn(target, p)
	}
	d.m.call(func() { f = value.storeIn(target, p) })
	return f
}

func (d *decoder) decodeObject(v js.Val, target reflect.Value, p *plan) *fault {
	m, class := d.m, d.m.inner.ClassOf(v)
	if p.form == valueForm {
		d.charge(valueBytes)
		return m.wrap(v).storeIn(target, p)
	}
	if o := m.liveObjectOf(v); o != nil {
		if f, done := d.decodeLive(o, target, p); done {
			return f
		}
	}
	if pointer, ok := heldPointer(target, p); ok {
		return d.decode(v, pointer.Elem(), planOf(pointer.Type()).elem)
	}
	switch {
	case p.kind == reflect.Pointer:
		d.charge(int64(p.elem.typ.Size()))
		return d.decode(v, pointee(target, p), p.elem)
	case p.form == errorForm:
		e := m.exception(v)
		d.charge(valueBytes + int64(len(e.Message)+len(e.Stack)))
		target.Set(reflect.ValueOf(e))
		return nil
	case p.kind == reflect.Func && m.inner.IsCallable(v):
		d.charge(2 * valueBytes)
		target.Set(m.newCallback(d.flight, v, p, d.exposure))
		return nil
	case p.form == timeForm && class == js.ClassDate:
		t, isValid := m.timeOf(v)
		if !isValid {
			return mismatch("invalid date", p)
		}
		*target.Addr().Interface().(*time.Time) = t
		return nil
	case class >= js.ClassBoolean && class <= js.ClassBigInt:
		return d.decode(m.inner.Slot(v, 0), target, p)
	case p.pointerReads == jsonMarshaler:
		return d.decodeByJSON(v, target, p)
	}
	if replaced := d.toJSON(v); !replaced.IsObject() && replaced != v {
		return d.decode(replaced, target, p)
	} else if replaced != v {
		return d.decodeContainer(replaced, target, p)
	}
	return d.decodeContainer(v, target, p)
}

func (m *VM) timeOf(date js.Val) (t time.Time, isValid bool) {
	ms := m.inner.Call(m.inner.Const(host.GetTime), date).Float()
	if math.IsNaN(ms) {
		return t, false
	}
	return time.UnixMilli(int64(ms)).UTC(), true
}

// toJSON returns what v asks to be stored as, which is mostly itself.
func (d *decoder) toJSON(v js.Val) js.Val {
	inner := d.m.inner
	if method := inner.Get(v, inner.Key(host.NameToJSON)); inner.IsCallable(method) {
		return inner.Call(method, v, js.EmptyString)
	}
	return v
}

func (d *decoder) decodeByJSON(v js.Val, target reflect.Value, p *plan) *fault {
	inner := d.m.inner
	s := inner.Call(inner.Const(host.Stringify), js.Undefined, v, inner.Const(host.ExactReplacer))
	if !s.IsString() {
		return mismatch(d.describe(v), p)
	}
	d.charge(int64(len(inner.Bytes(s))))
	text := bytes.Clone(inner.Bytes(s))
	var err error
	d.m.call(func() { err = target.Addr().Interface().(json.Unmarshaler).UnmarshalJSON(text) })
	return faultOf(err)
}

// describe names what an object or a symbol is, for a mismatch.
func (d *decoder) describe(v js.Val) string {
	switch inner := d.m.inner; {
	case v.IsSymbol():
		return "symbol"
	case inner.IsCallable(v):
		return "function"
	case inner.IsArray(v):
		return "array"
	case d.shapeOf(v) == recordShape:
		return "object"
	}
	inner := d.m.inner
	if class := inner.Peek(v, inner.Key(js.NameConstructor)); inner.IsCallable(class) {
		return cmp.Or(inner.FunctionName(class), "object")
	}
	return "object"
}

// decodeLive stores the Go value behind a live object, if the variable can have it.
func (d *decoder) decodeLive(o *liveObject, target reflect.Value, p *plan) (f *fault, done bool) {
	x := o.hostValue()
	if x.Kind() == reflect.Pointer && !x.Type().AssignableTo(p.typ) {
		x = x.Elem()
	} else if !x.Type().AssignableTo(p.typ) {
		if x = o.read(); x.CanAddr() && x.Addr().Type().AssignableTo(p.typ) {
			x = x.Addr()
		}
	}
	if !x.Type().AssignableTo(p.typ) {
		return nil, false
	}
	if d.isWrite {
		if o.typ.exposure != d.exposure {
			return faultf("a live object cannot be stored in one with another Exposure"), true
		}
		d.borrowed = append(d.borrowed, o)
	}
	target.Set(x)
	return nil, true
}
