package vm

import (
	"context"
	"encoding"
	"encoding/json"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// ValueOf returns a copy of a Go value in the VM:
//
//	nil, or a nil of any type  null
//	bool, string, any number   the like; an integer past 2^53-1 is an error
//	*big.Int                   bigint
//	[]byte                     Uint8Array
//	time.Time                  Date
//	Value                      itself
//	error                      an Error that unwraps to it when it comes back
//	any function               a function: see [Func]
//	slice, array               array
//	map with string keys       object, with its keys sorted
//	json.RawMessage            what JSON.parse makes of it
//	anything else              the same for what [json.Marshal] makes of it
func (m *VM) ValueOf(ctx context.Context, x any) (Value, error) {
	return run(ctx, m, func() Value { return m.wrap(m.convert(x, "")) })
}

func (m *VM) convertAll(xs []any) []js.Val {
	if len(xs) > js.MaxArguments {
		m.inner.ThrowRangeError("too many arguments")
	}
	values := make([]js.Val, len(xs))
	for n, x := range xs {
		values[n] = m.convert(x, "")
	}
	return values
}

// convert is ValueOf, into the scope. If x is a function, it gets the name.
func (m *VM) convert(x any, name string) js.Val {
	inner, r := m.inner, reflect.ValueOf(x)
	switch r.Kind() {
	case reflect.Invalid:
		return js.Null
	case reflect.Pointer, reflect.Map, reflect.Slice, reflect.Func:
		if r.IsNil() {
			return js.Null
		}
	}
	switch x := x.(type) {
	case Value:
		return m.unwrap(x)
	case *big.Int:
		return inner.NewBigInt(x)
	case []byte:
		view := m.construct(host.Uint8Array, js.Int(len(x)))
		copy(bytesOf(inner, view), x)
		return view
	case time.Time:
		return m.construct(host.Date, js.Int(x.UnixMilli()))
	case json.RawMessage:
		return m.parseJSON(x)
	case error:
		return m.errorValue(x)
	case Func:
		return m.newFunction(name, x)
	case func(context.Context, Call) (any, error):
		return m.newFunction(name, x)
	case json.Marshaler, encoding.TextMarshaler, json.Number:
		return m.throughJSON(x)
	}
	return m.convertByKind(r, name)
}

func (m *VM) convertByKind(r reflect.Value, name string) js.Val {
	switch kind := r.Kind(); {
	case kind == reflect.Bool:
		return js.Bool(r.Bool())
	case kind == reflect.String:
		return m.inner.String(r.String())
	case r.CanFloat():
		return js.Number(r.Float())
	case r.CanInt() && -js.MaxSafeInteger <= r.Int() && r.Int() <= js.MaxSafeInteger:
		return js.Int(r.Int())
	case r.CanUint() && r.Uint() <= js.MaxSafeInteger:
		return js.Int(int64(r.Uint()))
	case r.CanInt(), r.CanUint():
		m.inner.ThrowRangeError("%d is too large for a number; pass a *big.Int or a float64", r.Interface())
	case kind == reflect.Func:
		return m.newFunction(name, m.adapt(r))
	case kind == reflect.Slice, kind == reflect.Array:
		return m.convertList(r)
	case kind == reflect.Map && r.Type().Key().Kind() == reflect.String:
		return m.convertMap(r)
	}
	return m.throughJSON(r.Interface())
}

func (m *VM) convertList(list reflect.Value) js.Val {
	inner := m.inner
	inner.Enter()
	array := inner.NewArray()
	inner.Reserve(array, int64(list.Len()))
	mark := inner.Mark()
	for n := range list.Len() {
		inner.Push(array, m.convert(list.Index(n).Interface(), ""))
		inner.Step(mark)
	}
	inner.Leave()
	return array
}

func (m *VM) convertMap(r reflect.Value) js.Val {
	inner, keys := m.inner, r.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	inner.Enter()
	o := inner.NewObject()
	mark := inner.Mark()
	for _, key := range keys {
		inner.CreateData(o, m.key(key.String()), m.convert(r.MapIndex(key).Interface(), key.String()))
		inner.Step(mark)
	}
	inner.Leave()
	return o
}

func (m *VM) construct(class js.Const, arg js.Val) js.Val {
	return m.inner.Construct(m.inner.Const(class), m.inner.Const(class), arg)
}

func (m *VM) throughJSON(x any) js.Val {
	text, err := json.Marshal(x)
	if err != nil {
		m.throw(err)
	}
	return m.parseJSON(text)
}

func (m *VM) parseJSON(text []byte) js.Val {
	return m.inner.Call(m.inner.Const(host.ParseJSON), js.Undefined, m.inner.String(string(text)))
}
