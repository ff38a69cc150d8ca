package vm

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/internal/jsontag"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// ValueOf returns a copy of a Go value in the VM:
//
//	nil, or a nil of any type  null
//	bool, string, any number   the like
//	*big.Int                   bigint
//	[]byte                     Uint8Array
//	time.Time                  Date
//	Value                      itself
//	error                      an Error that unwraps to it when it comes back
//	any function               a function: see [Func] and [Async]
//	slice, array               array
//	map with string keys       object, with its keys sorted
//	json.RawMessage            what JSON.parse makes of it
//	what [Live] returns        no copy, but the Go value itself
//	anything else              the shape that [json.Marshal] gives it
//
// So inside a struct or behind a pointer, tags and marshalers count, a time is a string and
// bytes are base64. But Values, functions, errors and all floats cross there too.
// An integer past 2^53-1, wherever it is, is an error unless the VM has [Options].BigInts.
func (m *VM) ValueOf(ctx context.Context, x any) (Value, error) {
	return run(ctx, m, func() Value { return m.wrap(m.convert(x, "")) })
}

// convertAll returns the arguments of a call, in a buffer if they fit.
func (m *VM) convertAll(buffer []js.Val, xs []any) []js.Val {
	if len(xs) > js.MaxArguments {
		m.inner.ThrowRangeError("too many arguments")
	}
	for _, x := range xs {
		buffer = append(buffer, m.convert(x, ""))
	}
	return buffer
}

// convert is ValueOf, into the scope. If x is a function, it gets the name.
func (m *VM) convert(x any, name string) js.Val {
	switch x := x.(type) {
	case nil:
		return js.Null
	case bool:
		return js.Bool(x)
	case float64:
		return js.Number(x)
	case int:
		return m.sure(m.integer(int64(x)))
	case string:
		return m.newString(x)
	case Value:
		return m.unwrap(x)
	}
	r := reflect.ValueOf(x)
	return m.sure(m.encode(r, planOf(r.Type()), name, asItIs))
}

// sure throws a fault.
func (m *VM) sure(v js.Val, f *fault) js.Val {
	if f != nil {
		m.throw(f)
	}
	return v
}

// A shaping says whose rules a value is copied by.
type shaping bool

const asItIs, asJSON shaping = false, true

func (m *VM) encode(r reflect.Value, p *plan, name string, how shaping) (js.Val, *fault) {
	if p.isNillable() && r.IsNil() && (how == asItIs || p.kind == reflect.Pointer || p.writes == noMarshaler || p.form == rawForm) {
		return js.Null, nil
	}
	if v, f, done := m.encodeSpecial(r, p, name, how); done {
		return v, f
	}
	switch {
	case p.kind == reflect.Float32 && how == asJSON:
		// It is the float64 with the same shortest digits, which gives the same float32 back.
		f, _ := strconv.ParseFloat(strconv.FormatFloat(r.Float(), 'g', -1, 32), 64)
		return js.Number(f), nil
	case p.isScalar():
		return m.encodeScalar(r, p)
	case p.kind == reflect.Func:
		return m.newFunction(name, hostFuncOf(r, p)), nil
	case p.kind == reflect.Interface:
		return m.encode(r.Elem(), planOf(r.Elem().Type()), name, how)
	case how == asJSON && p.isBytes():
		m.inner.Afford(int64(r.Len()))
		return m.inner.String(base64.StdEncoding.EncodeToString(r.Bytes())), nil
	}
	m.inner.Enter()
	v, f := m.encodeContainer(r, p, name, how)
	m.inner.Leave()
	return v, f
}

func (m *VM) encodeScalar(r reflect.Value, p *plan) (js.Val, *fault) {
	switch {
	case p.kind == reflect.Bool:
		return js.Bool(r.Bool()), nil
	case p.kind == reflect.String:
		return m.newString(r.String()), nil
	case r.CanInt():
		return m.integer(r.Int())
	case r.CanFloat():
		return js.Number(r.Float()), nil
	case r.Uint() <= js.MaxSafeInteger:
		return js.Int(int64(r.Uint())), nil
	}
	return m.largeInteger(new(big.Int).SetUint64(r.Uint()))
}

// encodeSpecial is for the types that do not go by their kind.
func (m *VM) encodeSpecial(r reflect.Value, p *plan, name string, how shaping) (v js.Val, f *fault, done bool) {
	if !r.CanInterface() {
		return v, nil, false
	}
	switch {
	case p.form == valueForm:
		value, _ := reflect.TypeAssert[Value](r)
		v = m.unwrap(value)
	case p.form == liveForm:
		v, f = m.newLive(r.Interface().(liveValue), name)
	case p.form == asyncForm:
		v, f = m.newAsync(r.Interface().(asyncFunc), name)
	case p.form == rawForm:
		v = m.parseJSON(r.Bytes())
	case p.kind == reflect.Pointer && p.elem.form == valueForm:
		return v, nil, false
	case p.kind == reflect.Pointer && p.elem.form == bigIntForm:
		v = m.bigInteger(r.Interface().(*big.Int), how)
	case p.form == bigIntForm:
		n := r.Interface().(big.Int)
		v = m.bigInteger(&n, how)
	case how == asItIs && p.form == bytesForm:
		v = m.newBytes(r.Bytes())
	case how == asItIs && p.form == timeForm:
		v = m.newDate(r.Interface().(time.Time))
	case p.isError && p.kind != reflect.Interface && (how == asItIs || p.hasNoJSON() || p.typ == reflect.TypeFor[*Exception]()):
		v = m.errorValue(r.Interface().(error))
	case p.writes != noMarshaler, p.form == numberForm:
		v, f = m.encodeMarshaled(r.Interface())
	case p.pointerWrites != noMarshaler && how == asJSON && r.CanAddr():
		v, f = m.encodeMarshaled(r.Addr().Interface())
	default:
		return v, nil, false
	}
	return v, f, true
}

// hasNoJSON reports whether encoding/json would give {} for each value of the type.
func (p *plan) hasNoJSON() bool {
	if p.kind == reflect.Pointer {
		p = p.elem
	}
	return p.kind == reflect.Struct && len(p.fields) == 0 && p.pointerWrites == noMarshaler
}

func (m *VM) integer(n int64) (js.Val, *fault) {
	if -js.MaxSafeInteger <= n && n <= js.MaxSafeInteger {
		return js.Int(n), nil
	}
	return m.largeInteger(big.NewInt(n))
}

func (m *VM) largeInteger(n *big.Int) (js.Val, *fault) {
	if m.options.BigInts {
		return m.inner.NewBigInt(n), nil
	}
	f := faultf("%d is too large for a number; pass a *big.Int or a float64, or set Options.BigInts", n)
	f.class = "RangeError"
	return js.Undefined, f
}

// bigInteger gives a number where encoding/json would and that is exact.
func (m *VM) bigInteger(n *big.Int, how shaping) js.Val {
	if how == asJSON && n.BitLen() <= 53 {
		return js.Int(n.Int64())
	}
	return m.inner.NewBigInt(n)
}

func (m *VM) encodeContainer(r reflect.Value, p *plan, name string, how shaping) (js.Val, *fault) {
	switch {
	case p.kind == reflect.Pointer:
		return m.encode(r.Elem(), p.elem, name, asJSON)
	case p.kind == reflect.Struct:
		return m.encodeStruct(r, p)
	case p.kind == reflect.Slice, p.kind == reflect.Array:
		return m.encodeList(r, p, how)
	case p.kind == reflect.Map && p.typ.Key().Kind() == reflect.String:
		return m.encodeMap(r, p, how)
	case p.kind == reflect.Map && jsontag.WritesKeys(p.typ.Key()):
		return m.encodeMap(r, p, asJSON)
	}
	f := faultf("a Go %v has no value in JavaScript", p.typ)
	f.cause = &json.UnsupportedTypeError{Type: p.typ}
	return js.Undefined, f
}

func (m *VM) encodeList(list reflect.Value, p *plan, how shaping) (js.Val, *fault) {
	inner := m.inner
	array := inner.NewArray()
	inner.Reserve(array, int64(list.Len()))
	mark := inner.Mark()
	for n := range list.Len() {
		v, f := m.encode(list.Index(n), p.elem, "", how)
		if f != nil {
			return v, f.at(n)
		}
		inner.Push(array, v)
		inner.Step(mark)
	}
	return array, nil
}

func (m *VM) encodeStruct(r reflect.Value, p *plan) (js.Val, *fault) {
	inner := m.inner
	o := inner.NewObject()
	mark := inner.Mark()
	for n := range p.fields {
		field := &p.fields[n]
		member, isThere := field.In(r)
		if !isThere {
			continue
		}
		v, f := m.encodeField(member, field)
		if f != nil {
			return v, f.under(field.Name)
		}
		inner.CreateData(o, m.key(field.Name), v)
		inner.Step(mark)
	}
	return o, nil
}

func (m *VM) encodeField(r reflect.Value, field *field) (js.Val, *fault) {
	p := field.plan
	if !field.Quoted || p.writes != noMarshaler || p.pointerWrites != noMarshaler && r.CanAddr() || p.kind == reflect.Pointer && r.IsNil() {
		return m.encode(r, p, field.Name, asJSON)
	}
	text, err := json.Marshal(r.Interface())
	return m.inner.String(string(text)), faultOf(err)
}

// A mapEntry is one of a Go map, with the name of its key.
type mapEntry struct {
	name  string
	value reflect.Value
}

func (m *VM) sortedEntries(r reflect.Value) (entries []mapEntry, f *fault) {
	entries = make([]mapEntry, 0, r.Len())
	key := reflect.New(r.Type().Key()).Elem()
	for it := r.MapRange(); it.Next(); m.inner.Poll() {
		key.SetIterKey(it)
		name, err := jsontag.KeyText(key)
		if err != nil {
			return nil, faultOf(err)
		}
		entries = append(entries, mapEntry{name, it.Value()})
	}
	slices.SortFunc(entries, func(a, b mapEntry) int { return strings.Compare(a.name, b.name) })
	return entries, nil
}

func (m *VM) encodeMap(r reflect.Value, p *plan, how shaping) (js.Val, *fault) {
	inner := m.inner
	entries, f := m.sortedEntries(r)
	if f != nil {
		return js.Undefined, f
	}
	o := inner.NewObject()
	mark := inner.Mark()
	for _, entry := range entries {
		v, f := m.encode(entry.value, p.elem, entry.name, how)
		if f != nil {
			return v, f.under(entry.name)
		}
		inner.CreateData(o, m.key(entry.name), v)
		inner.Step(mark)
	}
	return o, nil
}

func (m *VM) construct(class js.Const, arg js.Val) js.Val {
	return m.inner.Construct(m.inner.Const(class), m.inner.Const(class), arg)
}

func (m *VM) newBytes(data []byte) js.Val {
	view := m.construct(host.Uint8Array, js.Int(len(data)))
	copy(bytesOf(m.inner, view), data)
	return view
}

func (m *VM) newDate(t time.Time) js.Val { return m.construct(host.Date, js.Int(t.UnixMilli())) }
