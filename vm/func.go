package vm

import (
	"context"
	"reflect"
	"strconv"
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
// A Go function of any other type works too. It may take a context first, and return
// an error last. Several results become an array. A parameter of type any gets its
// argument from [Value.Export], and all others from [Value.Decode].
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

// A hostFunc is a Go function that scripts can call. It does not change, and refers to no VM.
type hostFunc struct {
	raw Func
	// Otherwise it is a function of any type. That of a method takes a pointer to its owner first.
	function  reflect.Value
	signature *signature
	owner     *liveType
	// exposure is set if its results are live.
	exposure *Exposure
	isAsync  bool
}

func hostFuncOf(r reflect.Value, p *plan) *hostFunc {
	switch f := r.Interface().(type) {
	case Func:
		return &hostFunc{raw: f}
	case func(context.Context, Call) (any, error):
		return &hostFunc{raw: f}
	}
	return &hostFunc{function: r, signature: p.signature}
}

func (m *VM) newFunction(name string, f *hostFunc) js.Val {
	return m.named(host.NewFunction(m.inner, m.lend(loan{function: f})), name)
}

func (m *VM) named(function js.Val, name string) js.Val {
	if name != "" {
		m.inner.DefineData(function, m.inner.Key(js.NameName), m.inner.String(name), js.Configurable)
	}
	return function
}

func (m *VM) newAsync(marked asyncFunc, name string) (js.Val, *fault) {
	live, isLive := marked.function.(liveValue)
	r := reflect.ValueOf(marked.function)
	if isLive {
		r = reflect.ValueOf(live.x)
	}
	if r.Kind() != reflect.Func || r.IsNil() {
		return js.Undefined, faultf("Async needs a function, but got %v", r.Kind())
	}
	f := hostFuncOf(r, planOf(r.Type()))
	f.isAsync, f.exposure = true, live.exposure
	return m.newFunction(name, f), nil
}

// An invocation is the Go side of one call of a hostFunc.
type invocation struct {
	call   Call // for a Func, which gives result
	out    []reflect.Value
	result any
	err    error
}

func (m *VM) dispatch(f *hostFunc, c js.Call) js.Val {
	m.tidy()
	switch {
	case f.isAsync:
		return m.launch(f, c)
	case f.owner != nil:
		return m.callMethod(f, c)
	}
	var call invocation
	var buffer [4]reflect.Value
	d := decoder{m: m, exposure: f.exposure}
	m.callHost(f, &call, d.prepare(&call, f, c, buffer[:0]))
	result := m.outcome(f, &call)
	if c.NewTarget != js.Undefined {
		m.adoptInstance(result, c)
	}
	return result
}

// callHost invokes a function on the VM's own goroutine.
func (m *VM) callHost(f *hostFunc, call *invocation, in []reflect.Value) {
	ctx := m.inner.Context()
	if err := m.outside(func() { f.invoke(ctx, call, in) }); err != nil {
		call.err = err
	}
	m.inner.PollContexts()
}

// prepare converts the arguments of a call. It returns those of a function that is not a Func, after in.
func (d *decoder) prepare(call *invocation, f *hostFunc, c js.Call, in []reflect.Value) []reflect.Value {
	m := d.m
	if f.raw != nil {
		d.size = int64(len(c.Args)) * int64(unsafe.Sizeof(Value{}))
		m.inner.Afford(d.size)
		call.call = Call{VM: m, This: m.wrap(c.This), Args: make([]Value, len(c.Args))}
		for n, arg := range c.Args {
			// One string, passed many times, may be copied as often.
			call.call.Args[n] = m.wrap(arg)
			d.size += call.call.Args[n].copied()
			m.inner.Afford(d.size)
			m.inner.Poll()
		}
		return nil
	}
	s := f.signature
	if s.takesContext && d.flight != nil {
		in = append(in, reflect.ValueOf(d.flight))
	} else if s.takesContext {
		in = append(in, reflect.ValueOf(m.inner.Context()))
	}
	count := len(s.parameters)
	if s.isVariadic {
		count = max(count-1, len(c.Args))
		d.charge(int64(count) * (elementBytes + int64(s.parameters[len(s.parameters)-1].typ.Size())))
	}
	for n := range count {
		p := s.parameters[min(n, len(s.parameters)-1)]
		target := reflect.New(p.typ).Elem()
		if f := d.parameter(c.Arg(n), target, p); f != nil {
			m.throw(f.of("argument " + strconv.Itoa(n+1)))
		}
		in = append(in, target)
		m.inner.Poll()
	}
	return in
}

// parameter is decode for a whole parameter, result or member of a live object, which JSON has no say in.
func (d *decoder) parameter(v js.Val, target reflect.Value, p *plan) *fault {
	switch {
	case p.form == bytesForm && v.IsString():
		return mismatch("string", p)
	case p.kind != reflect.Interface || !v.IsObject() || p.typ.NumMethod() > 0 || d.isWrite && d.m.inner.ClassOf(v) != js.ClassDate:
		return d.decode(v, target, p)
	}
	e := exporter{m: d.m, size: d.size}
	target.Set(reflect.ValueOf(e.export(v)))
	d.size = e.size
	return nil
}

// invoke calls the function. It touches no VM.
func (f *hostFunc) invoke(ctx context.Context, call *invocation, in []reflect.Value) {
	if f.raw != nil {
		call.result, call.err = f.raw(ctx, call.call)
		return
	}
	call.out, call.err = f.function.Call(in), nil
	if last := len(call.out) - 1; f.signature.fails {
		call.err, _ = reflect.TypeAssert[error](call.out[last])
		call.out = call.out[:last]
	}
}

// outcome returns what a call has returned, or throws its error.
func (m *VM) outcome(f *hostFunc, call *invocation) js.Val {
	switch {
	case call.err != nil:
		m.throw(call.err)
	case f.raw != nil && f.exposure != nil:
		return m.convert(f.exposure.Live(call.result), "")
	case f.raw != nil:
		return m.convert(call.result, "")
	case len(call.out) == 1:
		return m.sure(m.hand(call.out[0], f.signature.results[0], f.exposure))
	case len(call.out) > 1:
		array := m.inner.NewArray()
		for n, result := range call.out {
			v, f := m.hand(result, f.signature.results[n], f.exposure)
			m.inner.Push(array, m.sure(v, f.at(n)))
		}
		return array
	}
	return js.Undefined
}

// hand returns a Go value for a script: live if there is an exposure, and otherwise a copy.
func (m *VM) hand(r reflect.Value, p *plan, exposure *Exposure) (js.Val, *fault) {
	if exposure != nil {
		return m.expose(r, p, origin{exposure: exposure, isResult: true})
	}
	return m.encode(r, p, "", asItIs)
}
