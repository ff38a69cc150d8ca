package vm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/builtins/shell"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

// Kind is the type of a Value.
type Kind uint8

// The kinds. Function is for any object that can be called.
const (
	Undefined Kind = iota
	Null
	Boolean
	Number
	String
	BigInt
	Symbol
	Object
	Function
)

// String returns what typeof does, but "null" for Null.
func (k Kind) String() string {
	names := [...]string{"undefined", "null", "boolean", "number", "string", "bigint", "symbol", "object", "function"}
	if int(k) >= len(names) {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return names[k]
}

// Value is a JavaScript value in the host's hands. The zero Value is undefined.
//
// An object or a symbol belongs to one VM, and stays alive there until Go has
// collected all copies of the Value. Any other value is a copy that belongs to none.
type Value struct {
	_      [0]func() // Two Values of one object would differ under ==.
	kind   Kind
	number float64 // also 0 or 1 for a boolean
	text   string
	big    *big.Int
	handle *handle
}

// ErrInvalidValue is for a Value that has been released, that belongs to another
// VM, or that is not an object where one is needed.
var ErrInvalidValue = errors.New("headroom: invalid value")

var errReleased = fmt.Errorf("%w: it has been released", ErrInvalidValue)

// wrap returns v for the host. It allocates nothing in the memory.
func (m *VM) wrap(v js.Val) Value {
	switch {
	case v == js.Undefined:
		return Value{}
	case v == js.Null:
		return Value{kind: Null}
	case v == js.False:
		return Value{kind: Boolean}
	case v == js.True:
		return Value{kind: Boolean, number: 1}
	case v.IsNumber():
		return Value{kind: Number, number: v.Float()}
	case v.IsString():
		return Value{kind: String, text: m.goString(v)}
	case v.IsBigInt():
		return Value{kind: BigInt, big: m.inner.BigInt(v)}
	case v.IsSymbol():
		return Value{kind: Symbol, handle: m.newHandle(v)}
	case m.inner.IsCallable(v):
		h := m.newHandle(v)
		h.hold.isFunction = true
		return Value{kind: Function, handle: h}
	}
	return Value{kind: Object, handle: m.newHandle(v)}
}

// copied returns the bytes that wrap has copied for v.
func (v Value) copied() int64 {
	if v.kind == BigInt {
		return int64(v.big.BitLen() / 8)
	}
	return int64(len(v.text))
}

// unwrap puts v in the scope.
func (m *VM) unwrap(v Value) js.Val {
	switch v.kind {
	case Undefined:
		return js.Undefined
	case Null:
		return js.Null
	case Boolean:
		return js.Bool(v.number != 0)
	case Number:
		return js.Number(v.number)
	case String:
		return m.newString(v.text)
	case BigInt:
		return m.inner.NewBigInt(v.big)
	}
	if v.handle.vm != m {
		m.throw(fmt.Errorf("%w: it belongs to another VM", ErrInvalidValue))
	}
	return m.resolve(v.handle)
}

// resolve puts what one of the VM's own handles holds in the scope.
func (m *VM) resolve(h *handle) js.Val {
	switch {
	case h.hold == nil:
		return m.inner.Global()
	case h.hold.state == ended:
		m.throw(errReleased)
	case h.hold.state == parked:
		m.unpark(h.hold, h.parcel)
		h.parcel = nil
	}
	return m.inner.Keep(h.hold.val)
}

// check returns the reason, if any, that a handle cannot be used.
func (h *handle) check() error {
	switch {
	case h.vm.inner.Closed():
		return headroom.ErrClosed
	case h.hold != nil && h.hold.state == ended:
		return errReleased
	}
	return nil
}

// owner returns the VM of an object or a symbol.
func (v Value) owner() (*VM, error) {
	if v.handle == nil {
		return nil, fmt.Errorf("%w: expected an object, but got %v", ErrInvalidValue, v.kind)
	}
	return v.handle.vm, nil
}

// use runs f on an object or a symbol.
func use[T any](ctx context.Context, v Value, f func(m *VM, v js.Val) T) (result T, err error) {
	m, err := v.owner()
	if err != nil {
		return result, err
	}
	var unusable error
	result, err = run(ctx, m, func() (result T) {
		if unusable = v.handle.check(); unusable == nil {
			result = f(m, m.resolve(v.handle))
		}
		return result
	})
	if err == nil {
		err = unusable
	}
	return result, err
}

// Kind returns the type of v.
func (v Value) Kind() Kind { return v.kind }

// Bool reports whether v is truthy.
func (v Value) Bool() bool {
	return v.handle != nil || v.text != "" || v.number != 0 && !math.IsNaN(v.number) || v.big != nil && v.big.Sign() != 0
}

// Float returns a number, or NaN for any other kind.
func (v Value) Float() float64 {
	if v.kind != Number {
		return math.NaN()
	}
	return v.number
}

// patience is how long String and Inspect, which have no context, may run.
const patience = time.Second

// String returns String(v), with lone surrogates in WTF-8. For an object that
// may run a script; if it throws or takes over a second, or v can no longer be
// used, the result is the kind in brackets.
func (v Value) String() string {
	switch v.kind {
	case Undefined, Null:
		return v.kind.String()
	case Boolean:
		return strconv.FormatBool(v.Bool())
	case Number:
		return string(numconv.Append(nil, v.number))
	case String:
		return v.text
	case BigInt:
		return v.big.String()
	case Symbol:
		return v.Inspect()
	}
	return v.spell(func(inner *js.VM, o js.Val) string { return inner.GoString(inner.ToString(o)) })
}

// Inspect returns v as console.log shows it, but a string in quotes. It gives up as String does.
func (v Value) Inspect() string {
	switch {
	case v.handle != nil:
		return v.spell(shell.Inspect)
	case v.kind == String:
		return shell.Quote(v.text)
	case v.kind == BigInt:
		return v.String() + "n"
	case v.kind == Number && v.number == 0 && math.Signbit(v.number):
		return "-0"
	}
	return v.String()
}

func (v Value) spell(f func(*js.VM, js.Val) string) string {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if text, err := use(ctx, v, func(m *VM, o js.Val) string { return f(m.inner, o) }); err == nil {
		return text
	}
	return "[" + v.kind.String() + "]"
}

// JSON returns JSON.stringify(v), or null where that gives undefined.
func (v Value) JSON(ctx context.Context) ([]byte, error) {
	text := []byte("null")
	switch v.kind {
	case Undefined, Null:
	case Boolean, Number:
		if !math.IsNaN(v.number) && !math.IsInf(v.number, 0) {
			text = []byte(v.String())
		}
	case String:
		text = quoteJSON(v.text)
	case BigInt:
		return nil, fmt.Errorf("%w: a bigint has no JSON", ErrInvalidValue)
	default:
		return use(ctx, v, func(m *VM, o js.Val) []byte {
			if s := m.inner.Call(m.inner.Const(host.Stringify), js.Undefined, o); s.IsString() {
				return bytes.Clone(m.inner.Bytes(s))
			}
			return []byte("null")
		})
	}
	return text, nil
}

// MarshalJSON is JSON, so that encoding/json shows a Value. An object has a second, as for [Value.String].
func (v Value) MarshalJSON() ([]byte, error) {
	if v.kind == BigInt {
		return v.big.Append(nil, 10), nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return v.JSON(ctx)
}
