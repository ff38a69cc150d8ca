package vm

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/vm/internal/js"
)

// A shape is what an object or a symbol is as data.
type shape uint8

const (
	opaqueShape shape = iota // a function, a promise and the like, whose properties are not what it is
	recordShape
	listShape
	bytesShape
	setShape
	mapShape
)

func (d *decoder) shapeOf(v js.Val) shape {
	switch class := d.m.inner.ClassOf(v); {
	case class == js.ClassObject, class == js.ClassLive:
		return recordShape
	case class == js.ClassUint8Array, class == js.ClassArrayBuffer:
		return bytesShape
	case class == js.ClassSet:
		return setShape
	case class == js.ClassMap:
		return mapShape
	case js.IsTypedArray(class), d.m.inner.IsArray(v):
		return listShape
	case class == js.ClassProxy, class == js.ClassArguments, class == js.ClassMappedArguments:
		return recordShape
	}
	return opaqueShape
}

var (
	anyListPlan, anyRecordPlan = lazyPlan[[]any](), lazyPlan[map[string]any]()
	anyMapPlan, bytesPlan      = lazyPlan[map[any]any](), lazyPlan[[]byte]()
)

func lazyPlan[T any]() func() *plan { return func() *plan { return planOf(reflect.TypeFor[T]()) } }

func (d *decoder) decodeContainer(v js.Val, target reflect.Value, p *plan) *fault {
	inner, shape := d.m.inner, d.shapeOf(v)
	class := inner.ClassOf(v)
	isList := p.kind == reflect.Slice || p.kind == reflect.Array
	// The properties that a script has given an error are data.
	hasNames := shape == recordShape || shape == mapShape || class == js.ClassError
	switch {
	case p.pointerReads == textMarshaler:
	case p.kind == reflect.Interface && p.typ.NumMethod() == 0:
		return d.decodeAny(v, shape, target)
	case shape == bytesShape && p.kind == reflect.Slice && p.elem.kind == reflect.Uint8:
		data := bytesOf(inner, v)
		d.charge(int64(len(data)))
		target.SetBytes(append([]byte{}, data...))
		return nil
	case isList && shape == setShape:
		return d.decodeList(d.elementsOf(v), target, p)
	case isList && (shape == listShape || class == js.ClassUint8Array):
		return d.decodeList(v, target, p)
	case p.kind == reflect.Struct && hasNames && p.form == ordinaryForm:
		return d.decodeStruct(v, target, p)
	case p.kind == reflect.Map && (shape == mapShape || hasNames && jsontag.ReadsKeys(p.typ.Key())):
		return d.decodeMap(v, target, p)
	}
	return mismatch(d.describe(v), p)
}

func (d *decoder) decodeAny(v js.Val, shape shape, target reflect.Value) *fault {
	var p *plan
	switch shape {
	case opaqueShape:
		d.charge(valueBytes)
		target.Set(reflect.ValueOf(d.m.wrap(v)))
		return nil
	case bytesShape:
		p = bytesPlan()
	case listShape, setShape:
		p = anyListPlan()
	default:
		if p = anyRecordPlan(); shape == mapShape {
			d.eachEntry(v, func(key, _ js.Val) {
				if !key.IsString() {
					p = anyMapPlan()
				}
			})
		}
	}
	made := reflect.New(p.typ).Elem()
	f := d.decodeContainer(v, made, p)
	target.Set(made)
	return f
}

// elementsOf returns those of a Set as an array.
func (d *decoder) elementsOf(set js.Val) js.Val {
	array := d.m.inner.NewArray()
	d.eachEntry(set, func(key, _ js.Val) { d.m.inner.Push(array, key) })
	return array
}

// eachEntry is for a Map or a Set. It stops at the count that there was, since f may run a script that adds more.
func (d *decoder) eachEntry(table js.Val, f func(key, v js.Val)) {
	inner := d.m.inner
	mark, cursor := inner.Mark(), int32(0)
	for range inner.TableLen(table) {
		key, v, next, ok := inner.TableNext(table, cursor)
		if !ok {
			break
		}
		f(key, v)
		inner.Step(mark)
		cursor = next
	}
}

// eachProperty is eachEntry for any object. It leaves out what is undefined, and keys that are not wanted.
func (d *decoder) eachProperty(o js.Val, wants func(key js.Val) bool, f func(key, v js.Val)) {
	inner := d.m.inner
	if inner.ClassOf(o) == js.ClassMap {
		d.eachEntry(o, func(key, v js.Val) {
			if wants(key) {
				f(key, v)
			}
		})
		return
	}
	keys := inner.EnumerableKeys(o)
	mark := inner.Mark()
	for _, k := range keys {
		if key := inner.KeyValue(k); wants(key) {
			if v := inner.Get(o, k); v != js.Undefined {
				f(key, v)
			}
		}
		inner.Step(mark)
	}
}

func (d *decoder) decodeList(v js.Val, target reflect.Value, p *plan) (first *fault) {
	inner := d.m.inner
	length := inner.LengthOf(v)
	if p.kind == reflect.Slice {
		d.charge(min(length, 1<<40) * min(max(int64(p.elem.typ.Size()), 1), 1<<22))
		target.Set(reflect.MakeSlice(p.typ, int(length), int(length)))
	} else if target.SetZero(); length > int64(target.Len()) {
		first = faultf("a Go %v cannot hold %d elements", p.typ, length)
		if length = int64(target.Len()); d.exposure == nil {
			first = nil // as in encoding/json
		}
	}
	mark := inner.Mark()
	for n := range int(length) {
		if f := d.decode(inner.GetIndex(v, int64(n)), target.Index(n), p.elem); first == nil {
			first = f.at(n)
		}
		inner.Step(mark)
	}
	return first
}

func (d *decoder) decodeStruct(v js.Val, target reflect.Value, p *plan) (first *fault) {
	inner := d.m.inner
	var wanted *field
	d.eachProperty(v, func(key js.Val) bool {
		if !key.IsString() {
			first = cmp.Or(first, mismatch("Map with keys that are not strings", p))
			return false
		}
		if d.exposure != nil {
			wanted = d.exposure.typeOf(p.typ).filled(inner.Bytes(key))
		} else {
			wanted = p.field(inner.Bytes(key))
		}
		return wanted != nil
	}, func(_, v js.Val) {
		if f := d.decodeField(v, target, wanted); first == nil {
			first = f.under(wanted.Name)
		}
	})
	return first
}

func (d *decoder) decodeField(v js.Val, target reflect.Value, field *field) *fault {
	member, ok := jsontag.Target(target, field.Route)
	switch {
	case !ok || field.plan.kind == reflect.Pointer && !member.CanSet():
		return faultf("the embedded %v is not exported, so it cannot be made", member.Type())
	case !field.Quoted || v.IsNullish():
		return d.decode(v, member, field.plan)
	case !v.IsString():
		return faultf("a field with the tag \",string\" needs a string")
	}
	text := slices.Clone(d.m.inner.Bytes(v))
	d.charge(int64(len(text)))
	return faultOf(json.Unmarshal(text, member.Addr().Interface()))
}

func (d *decoder) decodeMap(v js.Val, target reflect.Value, p *plan) (first *fault) {
	if d.charge(mapBytes); target.IsNil() {
		target.Set(reflect.MakeMap(p.typ))
	}
	key, element := reflect.New(p.typ.Key()).Elem(), reflect.New(p.elem.typ).Elem()
	d.eachProperty(v, func(js.Val) bool { return true }, func(name, v js.Val) {
		d.charge(entryBytes(p.typ))
		f := d.decodeKey(name, key)
		if f == nil {
			element.SetZero()
			f = d.decode(v, element, p.elem)
			target.SetMapIndex(key, element)
		}
		if first == nil && f != nil && name.IsString() {
			first = f.under(d.m.inner.GoString(name))
		} else if first == nil && f != nil {
			first = f.under(d.m.inner.Describe(name))
		}
	})
	return first
}

// entryBytes is about what an entry takes in a Go map, which is seldom full.
func entryBytes(t reflect.Type) int64 { return 2 * int64(t.Key().Size()+t.Elem().Size()+1) }

func (d *decoder) decodeKey(name js.Val, key reflect.Value) *fault {
	if name.IsString() && jsontag.ReadsKeys(key.Type()) {
		text := d.m.inner.GoString(name)
		d.charge(int64(len(text)))
		if err := jsontag.SetKey(key, text); err != nil {
			f := mismatch("key", planOf(key.Type()))
			f.message = err.Error()
			return f
		}
		return nil
	}
	key.SetZero()
	p := planOf(key.Type())
	if name.IsNullish() && !p.isNillable() {
		return mismatch("null", p)
	}
	if f := d.decode(name, key, p); f != nil || key.Comparable() {
		return f
	}
	return faultf("this %s cannot be the key of a Go map", d.describe(name))
}
