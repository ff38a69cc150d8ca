package vm

import (
	"context"
	"fmt"
	"math/big"
	"reflect"
	"unsafe"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// Func is a Go function for scripts to call. It gets the context of the call that
// is running the script, and may call into the VM. Its result is converted as by
// [VM.ValueOf], so nil is null and Value{} is undefined. Its error is thrown: an
// [*Exception] as the value that it came from, any other as an Error. If it
// panics, the panic goes on past the script to the host.
//
// A Go function of another type works too, if it returns at most a value and then
// an error. It may take a context first. A parameter of type Value gets its
// argument as it is; an any, a []byte or a *big.Int gets it from [Value.Export];
// and all others from [Value.Decode].
type Func func(ctx context.Context, call Call) (any, error)

// Call is what a script has called a [Func] with.
type Call struct {
	// VM is the one that is running, which may be a fork of the one that was given the function.
	VM   *VM
	This Value
	Args []Value
}

// Arg returns an argument, or undefined.
func (c Call) Arg(n int) Value {
	if n < 0 || n >= len(c.Args) {
		return Value{}
	}
	return c.Args[n]
}

func (m *VM) newFunction(name string, f Func) js.Val {
	function := host.NewFunction(m.inner, m.lend(loan{function: f}))
	if name != "" {
		m.inner.DefineData(function, m.inner.Key(js.NameName), m.inner.String(name), js.Configurable)
	}
	return function
}

func (m *VM) dispatch(id uint32, c js.Call) js.Val {
	inner := m.inner
	m.sweepIfDue()
	size := int64(len(c.Args)) * int64(unsafe.Sizeof(Value{}))
	inner.Afford(size)
	call := Call{VM: m, This: m.wrap(c.This), Args: make([]Value, len(c.Args))}
	for n, arg := range c.Args {
		// One long string, passed many times, is copied as often.
		call.Args[n] = m.wrap(arg)
		size += call.Args[n].copied()
		inner.Afford(size)
		inner.Poll()
	}
	result, err := m.lent.items[id].function(inner.Context(), call)
	if inner.PollContexts(); err != nil {
		m.throw(err)
	}
	return m.convert(result, "")
}

// adapt returns any Go function as a Func, which does not refer to m.
func (m *VM) adapt(f reflect.Value) Func {
	t := f.Type()
	results := t.NumOut()
	fails := results > 0 && t.Out(results-1) == reflect.TypeFor[error]()
	if fails {
		results--
	}
	if results > 1 {
		m.inner.ThrowTypeError("a %v returns more than a value and an error", t)
	}
	return func(ctx context.Context, call Call) (any, error) {
		in, err := call.parameters(ctx, t)
		if err != nil {
			return nil, err
		}
		out := f.Call(in)
		if fails && !out[results].IsNil() {
			return nil, out[results].Interface().(error)
		}
		if results == 0 {
			return Value{}, nil
		}
		return out[0].Interface(), nil
	}
}

// parameters returns the arguments for a function of type t.
func (c Call) parameters(ctx context.Context, t reflect.Type) (in []reflect.Value, err error) {
	if t.NumIn() > 0 && t.In(0) == reflect.TypeFor[context.Context]() {
		in = append(in, reflect.ValueOf(ctx))
	}
	fixed := t.NumIn()
	if t.IsVariadic() {
		fixed--
	}
	for n := 0; len(in) < fixed || t.IsVariadic() && n < len(c.Args); n++ {
		parameter := t.In(min(len(in), t.NumIn()-1))
		if len(in) >= fixed {
			parameter = parameter.Elem()
		}
		target := reflect.New(parameter)
		if err := c.Arg(n).store(ctx, target.Interface()); err != nil {
			return nil, fmt.Errorf("argument %d: %w", n+1, err)
		}
		in = append(in, target.Elem())
	}
	return in, nil
}

// store sets a parameter.
func (v Value) store(ctx context.Context, target any) (err error) {
	switch target := target.(type) {
	case *Value:
		*target = v
		return nil
	case *any:
		*target, err = v.Export(ctx)
		return err
	case *[]byte:
		return exportAs(ctx, v, target)
	case **big.Int:
		return exportAs(ctx, v, target)
	case *float64:
		// JSON has no NaN and no infinity.
		if v.kind == Number {
			*target = v.number
			return nil
		}
	}
	return v.Decode(ctx, target)
}

func exportAs[T any](ctx context.Context, v Value, target *T) error {
	x, err := v.Export(ctx)
	if err != nil || x == nil {
		return err
	}
	var ok bool
	if *target, ok = x.(T); !ok {
		return fmt.Errorf("expected a %T, but got this %v", *target, v.kind)
	}
	return nil
}
