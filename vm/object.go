package vm

import (
	"context"
	"iter"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

func (m *VM) key(name string) js.Key { return m.inner.TextKey(name) }

// Get returns a property of an object.
func (v Value) Get(ctx context.Context, name string) (Value, error) {
	return use(ctx, v, func(m *VM, o js.Val) Value { return m.wrap(m.inner.Get(o, m.key(name))) })
}

// Set sets a property of an object, as strict code does, to a Go value converted as by [VM.ValueOf].
func (v Value) Set(ctx context.Context, name string, x any) error {
	_, err := use(ctx, v, func(m *VM, o js.Val) error {
		m.inner.Set(o, m.key(name), m.convert(x, name))
		return nil
	})
	return err
}

// Index is Get for an element.
func (v Value) Index(ctx context.Context, n int) (Value, error) {
	return use(ctx, v, func(m *VM, o js.Val) Value { return m.wrap(m.inner.Get(o, m.inner.ToKey(js.Int(n)))) })
}

// SetIndex is Set for an element.
func (v Value) SetIndex(ctx context.Context, n int, x any) error {
	_, err := use(ctx, v, func(m *VM, o js.Val) error {
		m.inner.Set(o, m.inner.ToKey(js.Int(n)), m.convert(x, ""))
		return nil
	})
	return err
}

// Len returns the size of a Map or a Set, and the length of any other object, which is 0 if it has none.
func (v Value) Len(ctx context.Context) (int, error) {
	return use(ctx, v, func(m *VM, o js.Val) int {
		if class := m.inner.ClassOf(o); class == js.ClassMap || class == js.ClassSet {
			return m.inner.TableLen(o)
		}
		length := m.inner.LengthOf(o)
		if int64(int(length)) != length {
			m.inner.ThrowRangeError("a length of %d is too large for an int", length)
		}
		return int(length)
	})
}

// Keys returns what Object.keys does.
func (v Value) Keys(ctx context.Context) ([]string, error) {
	return use(ctx, v, func(m *VM, o js.Val) []string {
		inner, e := m.inner, exporter{m: m}
		keys := inner.EnumerableKeys(inner.ToObject(o))
		e.charge(elementBytes * int64(len(keys)))
		names, mark := make([]string, len(keys)), inner.Mark()
		for n, key := range keys {
			inner.Step(mark)
			names[n] = inner.GoString(inner.KeyValue(key))
			e.charge(int64(len(names[n])))
		}
		return names
	})
}

// All yields what a for…of loop over an object would. An error is the last
// thing that it yields. Ending the loop early closes the iterator.
func (v Value) All(ctx context.Context) iter.Seq2[Value, error] {
	return func(yield func(Value, error) bool) {
		// Each step is a run of its own, so that the body of the loop is free to await.
		both, err := use(ctx, v, func(m *VM, o js.Val) [2]Value {
			method := m.inner.GetMethod(o, m.inner.Key(js.SymbolIterator))
			if method == js.Undefined {
				m.inner.ThrowTypeError("%s is not iterable", o)
			}
			iterator := m.inner.RequireObject(m.inner.Call(method, o))
			next := m.inner.RequireCallable(m.inner.Get(iterator, m.inner.Key(js.NameNext)))
			return [...]Value{m.wrap(iterator), m.wrap(next)}
		})
		iterator, next := both[0], both[1]
		defer iterator.Release()
		defer next.Release()
		for err == nil {
			var item Value
			item, err = use(ctx, iterator, func(m *VM, o js.Val) Value {
				result := m.inner.RequireObject(m.inner.Call(m.unwrap(next), o))
				if m.inner.Truthy(m.inner.Get(result, m.inner.Key(host.NameDone))) {
					return Value{kind: finished}
				}
				return m.wrap(m.inner.Get(result, m.inner.Key(host.NameValue)))
			})
			if item.kind == finished {
				return
			} else if err == nil && !yield(item, nil) {
				// The loop has ended, so there is nobody to tell of an error.
				_, _ = use(ctx, iterator, func(m *VM, o js.Val) error {
					if method := m.inner.GetMethod(o, m.inner.Key(host.NameReturn)); method != js.Undefined {
						m.inner.Call(method, o)
					}
					return nil
				})
				return
			}
		}
		yield(Value{}, err)
	}
}

// finished is the kind of what All finds after the last item.
const finished = Function + 1

// Call calls a function with Go values, converted as by [VM.ValueOf]. It ends as [VM.Eval] does.
func (v Value) Call(ctx context.Context, args ...any) (Value, error) {
	return use(ctx, v, func(m *VM, f js.Val) Value {
		return m.finish(func() js.Val { return m.inner.Call(f, js.Undefined, m.convertAll(make([]js.Val, 0, 4), args)...) })
	})
}

// New is Call with the new operator.
func (v Value) New(ctx context.Context, args ...any) (Value, error) {
	return use(ctx, v, func(m *VM, f js.Val) Value {
		return m.finish(func() js.Val { return m.inner.Construct(f, f, m.convertAll(make([]js.Val, 0, 4), args)...) })
	})
}

// Invoke is Call for a method of an object.
func (v Value) Invoke(ctx context.Context, name string, args ...any) (Value, error) {
	return use(ctx, v, func(m *VM, o js.Val) Value {
		return m.finish(func() js.Val {
			key := m.key(name)
			method := m.inner.Get(o, key)
			if !m.inner.IsCallable(method) {
				m.inner.ThrowTypeError("%s is not a function", key)
			}
			return m.inner.Call(method, o, m.convertAll(make([]js.Val, 0, 4), args)...)
		})
	})
}
