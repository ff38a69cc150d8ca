package vm

import (
	"cmp"
	"context"
	"reflect"

	"github.com/headroom/headroom/vm/internal/js"
)

// A callbackFailure is the panic of a callback whose type has no error to return.
type callbackFailure struct{ error }

func (f callbackFailure) Unwrap() error { return f.error }

// callbackError returns the error of such a panic, and goes on with any other.
func callbackError(panicked any) error {
	if failure, ok := panicked.(callbackFailure); ok {
		return failure.error
	} else if panicked != nil {
		panic(panicked)
	}
	return nil
}

// A callback is a script's function behind a Go function.
type callback struct {
	function Value
	plan     *plan
	exposure *Exposure       // if its arguments are to be live
	flight   context.Context // of the asynchronous call that was given it, if any
}

func (m *VM) newCallback(flight context.Context, f js.Val, p *plan, exposure *Exposure) reflect.Value {
	c := &callback{m.wrap(f), p, exposure, flight}
	// The host has no Value to keep.
	c.function.handle.hold.kept = true
	return reflect.MakeFunc(p.typ, c.call)
}

func (c *callback) call(in []reflect.Value) []reflect.Value {
	s, ctx := c.plan.signature, present
	if s.takesContext {
		if given, ok := reflect.TypeAssert[context.Context](in[0]); ok {
			ctx = given
		}
		in = in[1:]
	}
	if box := c.function.handle.vm.inbox.Load(); c.flight != nil && ctx == present {
		ctx = c.flight
	} else if c.flight != nil && c.flight.Err() == nil {
		ctx = context.WithValue(ctx, box, true)
	}
	out := make([]reflect.Value, len(s.results), len(s.results)+1)
	for n, p := range s.results {
		out[n] = reflect.New(p.typ).Elem()
	}
	f, err := use(ctx, c.function, func(m *VM, function js.Val) (f *fault) {
		m.finish(func() js.Val {
			var buffer [4]js.Val
			f = c.storeResults(m, m.inner.Call(function, js.Undefined, c.arguments(m, buffer[:0], in)...), out)
			return js.Undefined
		})
		return f
	})
	if err = cmp.Or(err, f.err()); s.fails {
		failure := reflect.New(reflect.TypeFor[error]()).Elem()
		if err != nil {
			failure.Set(reflect.ValueOf(err))
		}
		return append(out, failure)
	} else if err != nil {
		panic(callbackFailure{err})
	}
	return out
}

func (c *callback) arguments(m *VM, args []js.Val, in []reflect.Value) []js.Val {
	s := c.plan.signature
	for n, p := range s.parameters {
		if !s.isVariadic || n < len(s.parameters)-1 {
			args = append(args, m.sure(m.hand(in[n], p, c.exposure)))
			continue
		}
		if in[n].Len() > js.MaxArguments-n {
			m.inner.ThrowRangeError("too many arguments")
		}
		for k := range in[n].Len() {
			args = append(args, m.sure(m.hand(in[n].Index(k), p, c.exposure)))
		}
	}
	return args
}

func (c *callback) storeResults(m *VM, v js.Val, out []reflect.Value) *fault {
	d, results := decoder{m: m, exposure: c.exposure}, c.plan.signature.results
	if len(out) > 1 && !m.inner.IsArray(v) {
		return faultf("a Go %v needs its results in an array", c.plan.typ)
	}
	for n, p := range results {
		result := v
		if len(out) > 1 {
			result = m.inner.GetIndex(v, int64(n))
		}
		if f := d.parameter(result, out[n], p); f != nil && len(out) > 1 {
			return f.at(n).of("the callback's result")
		} else if f != nil {
			return f.of("the callback's result")
		}
	}
	return nil
}
