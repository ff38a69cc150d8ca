package vm

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

// A prototype is the Go side of that of a live type. A type may have hundreds of methods
// and a VM may last for one request, so each becomes an ordinary property at its first use.
type prototype struct {
	m    *VM
	typ  *liveType
	self js.Val
	made []bool
}

func (m *VM) prototypeOf(t *liveType) js.Val {
	inner, parent := m.inner, js.ObjectPrototype
	if t.kind == reflect.Slice || t.kind == reflect.Array {
		parent = js.ArrayPrototype
	}
	if len(t.methods) == 0 && t.kind != reflect.Struct {
		return inner.Const(parent)
	}
	if inner.Root(host.Prototypes) == js.Undefined {
		inner.SetRoot(host.Prototypes, inner.NewTable())
	}
	table := inner.Root(host.Prototypes)
	v, found := inner.TableGet(table, js.Int(t.id))
	if !found {
		p := &prototype{m: m, typ: t, made: make([]bool, len(t.methods))}
		v = host.NewLive(inner, js.ClassLive, inner.Const(parent), m.lend(loan{object: p}), js.Undefined)
		p.self = v
		inner.TableSet(table, js.Int(t.id), v)
	}
	return v
}

func (p *prototype) clone(m *VM) *prototype {
	return &prototype{m, p.typ, p.self, slices.Clone(p.made)}
}

// unmade returns the index of the method that a key names, if that is no property yet.
func (p *prototype) unmade(k js.Key) (int, bool) {
	if !js.Val(k).IsString() {
		return 0, false
	}
	n, ok := p.typ.methodAt[string(p.m.inner.Bytes(js.Val(k)))]
	return n, ok && !p.made[n]
}

func (p *prototype) define(n int, v js.Val) js.Val {
	p.m.inner.OrdinaryDefine(p.self, p.m.key(p.typ.methods[n].name), js.Data(v, js.Hidden))
	p.made[n] = true
	return v
}

// make leaves the function without a name, which would cost it a block and its place among the bound methods.
func (p *prototype) make(n int) js.Val {
	return p.define(n, p.m.newFunction("", p.typ.methods[n].function))
}

// Get makes a prototype a [host.Object], as do the methods that follow.
func (p *prototype) Get(_ js.Val, k js.Key) js.Val {
	if n, ok := p.unmade(k); ok {
		return p.make(n)
	}
	return js.Empty
}

func (p *prototype) Has(k js.Key) (js.Flags, bool) { return js.Hidden, p.Stores(k) }

func (p *prototype) Keys(js.Val) []js.Key {
	for n, made := range p.made {
		if !made {
			p.make(n)
		}
	}
	return nil
}

func (p *prototype) Stores(k js.Key) bool {
	_, ok := p.unmade(k)
	return ok
}

func (p *prototype) Set(k js.Key, v js.Val) bool {
	n, _ := p.unmade(k)
	p.define(n, v)
	return true
}

func (p *prototype) Delete(k js.Key) bool {
	n, _ := p.unmade(k)
	p.made[n] = true
	return true
}

func (p *prototype) IsOpen() bool { return true }

func (p *prototype) Inherited(_ js.Val, _ js.Key, v js.Val) js.Val { return v }

func (m *VM) callMethod(f *hostFunc, c js.Call) js.Val {
	var o *liveObject
	if id, ok := host.ReceiverID(m.inner, c.This); ok {
		o, _ = m.lent.items[id].object.(*liveObject)
	}
	if o == nil || o.typ != f.owner {
		m.inner.ThrowTypeError("a method of the Go type %s was called on something else", f.owner.title())
	}
	var call invocation
	var buffer [5]reflect.Value
	d := decoder{m: m, exposure: f.exposure}
	in := d.prepare(&call, f, c, buffer[:1])
	if o.parent == nil {
		in[0] = o.place.Addr()
		m.callHost(f, &call, in)
	} else {
		o.callAsPart(f, &call, slices.Clone(in))
	}
	m.copyBackBytes(f.signature, in, c.Args)
	return m.outcome(f, &call)
}

// callAsPart puts a copy back only if the method has changed it, since goroutines may share a map that they only read.
func (o *liveObject) callAsPart(f *hostFunc, call *invocation, in []reflect.Value) {
	r := o.read()
	if r.CanAddr() {
		in[0] = r.Addr()
		o.m.callHost(f, call, in)
		return
	}
	in[0] = copyOf(r).Addr()
	o.m.callHost(f, call, in)
	if _, isThere := o.find(); isThere && !reflect.DeepEqual(r.Interface(), in[0].Elem().Interface()) {
		o.parent.put(o.step, in[0].Elem())
	}
}

// copyBackBytes lets a method fill a buffer, as Read does.
func (m *VM) copyBackBytes(s *signature, in []reflect.Value, args []js.Val) {
	if in = in[1:]; s.takesContext {
		in = in[1:]
	}
	for n, p := range s.parameters[:min(len(s.parameters), len(args))] {
		if p.form == bytesForm && m.inner.ClassOf(args[n]) == js.ClassUint8Array {
			if data := in[n].Bytes(); !bytes.Equal(data, bytesOf(m.inner, args[n])) {
				copy(writableBytesOf(m.inner, args[n]), data)
			}
		}
	}
}

// newLiveFunction returns one whose results are live. It is a constructor if it returns a pointer to a struct.
func (m *VM) newLiveFunction(r reflect.Value, p *plan, from origin) js.Val {
	inner, f := m.inner, hostFuncOf(r, p)
	f.exposure = from.exposure
	results := p.signature.results
	if len(results) != 1 || results[0].kind != reflect.Pointer || results[0].elem.kind != reflect.Struct || !results[0].elem.isContainer() {
		return m.newFunction(from.name, f)
	}
	constructor := m.named(host.NewConstructor(inner, m.lend(loan{function: f})), from.name)
	prototype := m.prototypeOf(from.exposure.typeOf(results[0].elem.typ))
	inner.DefineData(constructor, inner.Key(js.NamePrototype), prototype, 0)
	if key := inner.Key(js.NameConstructor); from.name != "" && !inner.HasOwn(prototype, key) {
		inner.OrdinaryDefine(prototype, key, js.Data(constructor, js.Hidden))
	}
	return constructor
}

// adoptInstance makes what a constructor has returned an instance of the class that new was used on.
func (m *VM) adoptInstance(instance js.Val, c js.Call) {
	o := m.liveObjectOf(instance)
	if o == nil {
		m.inner.ThrowTypeError("the Go constructor has returned nil")
	}
	if c.NewTarget != c.Callee {
		if prototype := m.inner.Get(c.NewTarget, m.inner.Key(js.NamePrototype)); prototype.IsObject() {
			o.isOpen = m.inner.SetPrototype(instance, prototype)
		}
	}
}
