package objects_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

func TestInternalSlotsAndBrands(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.costs("a box", func(int) Value { return must(w.NewHost(boxKind)) }, 1, 8)
		w.costs("a file", func(int) Value { return must(w.NewHost(fileKind)) }, 2, 8, w.model.Grain+8+8)
		box, file := must(w.NewHost(boxKind)), must(w.NewHost(fileKind))
		ok(w.SetInternal(box, 1, models.True))
		for n := range 50 { // It becomes a dictionary, and gets elements.
			ok(w.SetField(box, fmt.Sprint("k", n), models.Null))
			ok(w.Append(box, models.Null))
		}
		same(w.t, "the internal slot", must(w.Internal(box, 1)), models.True)
		same(w.t, "own keys", len(must(w.OwnKeys(box))), 100)
		refused(w.t, "a third slot", errOf(w.Internal(box, 2)), objects.ErrRange)
		refused(w.t, "the slot of the data", w.SetInternal(file, 1, models.Null), objects.ErrRange)
		refused(w.t, "the length of an array", w.SetInternal(w.array(), 0, models.Null), objects.ErrType)
		refused(w.t, "cloning data", errOf(w.Clone(file)), objects.ErrType)
		refused(w.t, "an unknown kind", errOf(w.NewHost(2)), objects.ErrRange)
		same(w.t, "a box is one", w.Is(box, boxKind), true)
		for _, other := range []Value{file, w.child(box), w.record(), w.array(), models.Null} {
			same(w.t, "another is", w.Is(other, boxKind), false)
		}
	})
}

func TestAProxyIsAnObjectWithAnotherTable(t *testing.T) {
	var log []string
	target := func(h *objects.Heap, name string, self Value) Value {
		log = append(log, name)
		v := must(h.Internal(self, 0))
		h.Release(v)
		return v
	}
	proxy := objects.Kind{
		Internal: 1,
		Get:      func(h *objects.Heap, self, key Value) (Value, error) { return h.Get(target(h, "get", self), key) },
		Set:      func(h *objects.Heap, self, key, v Value) error { return h.Set(target(h, "set", self), key, v) },
		Has:      func(h *objects.Heap, self, key Value) (bool, error) { return h.Has(target(h, "has", self), key) },
		Delete:   func(h *objects.Heap, self, key Value) error { return h.Delete(target(h, "delete", self), key) },
		Keys:     func(h *objects.Heap, self Value) ([]Value, error) { return h.Keys(target(h, "keys", self)) },
		Call: func(h *objects.Heap, call objects.Call) (Value, error) {
			return h.Retain(target(h, "call", call.Callee)), nil
		},
	}
	eachModel(t, func(t *testing.T, md model) {
		log = nil
		w := md.with(t, roomyBudget, objects.Options{Kinds: []objects.Kind{proxy, {}}})
		p, o := must(w.NewHost(0)), w.record()
		ok(w.SetInternal(p, 0, o))
		same(t, "a name that was never interned", w.field(p, "unheard of"), models.Undefined)
		ok(w.SetField(p, "a", models.True))
		same(t, "through a child", w.field(w.child(p), "a"), models.True)
		same(t, "has", must(w.Has(p, w.key("a"))), true)
		same(t, "keys", w.keys(p), `"a"`)
		ok(w.Delete(p, w.key("a")))
		same(t, "call", must(w.Call(p, models.Undefined)), o)
		same(t, "the calls", fmt.Sprint(log), "[get set get has keys delete call]")

		ok(w.SetInternal(p, 0, p))
		refused(t, "a proxy of itself", errOf(w.Field(p, "a")), objects.ErrRange)

		plain := must(w.NewHost(1))
		ok(w.SetField(plain, "a", models.True))
		same(t, "the default functions", w.keys(plain), `"a"`)
		refused(t, "the default call", errOf(w.Call(plain, models.Undefined)), objects.ErrType)
	})
}

// counting returns options whose kind 0 counts the disposals of each first byte of data.
func counting(disposed map[byte]int) objects.Options {
	return objects.Options{Kinds: []objects.Kind{{Data: 1, Dispose: func(data []byte) { disposed[data[0]]++ }}}}
}

func (w *world) counted(id byte) Value {
	o := must(w.NewHost(0))
	is(w.Data(o))[0] = id
	return o
}

func TestDisposeRunsExactlyOnce(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		disposed := map[byte]int{}
		w := md.with(t, roomyBudget, counting(disposed))
		released, cycle := w.counted(1), w.counted(2)
		ok(w.Stone(w.counted(3)))
		ok(w.SetField(cycle, "me", cycle))
		w.Release(released, cycle)
		same(t, "by counts", fmt.Sprint(disposed), "map[1:1]")
		w.Collect()
		same(t, "by the collector", fmt.Sprint(disposed), "map[1:1 2:1]")
		granted := 1
		w.inside.SetProbe(func() core.Fate {
			if granted--; granted < 0 {
				return core.Fail
			}
			return core.Proceed
		})
		refused(t, "one that is never returned", errOf(w.NewHost(0)), headroom.ErrOutOfMemory)
		ok(w.Close())
		same(t, "by Close", fmt.Sprint(disposed), "map[1:1 2:1 3:1]")
	})
}

func TestFunctionsAndClasses(t *testing.T) {
	failure := errors.New("the native's own error")
	options := objects.Options{
		Natives: []objects.Native{
			func(h *objects.Heap, call objects.Call) (Value, error) {
				return models.Undefined, h.SetField(call.Self, "stored", call.Args[0])
			},
			func(h *objects.Heap, call objects.Call) (Value, error) { return h.Field(call.Self, "stored") },
			func(*objects.Heap, objects.Call) (Value, error) { return 0, failure },
		},
		// The bytecode is the amount to add to a captured variable.
		Interpret: func(h *objects.Heap, call objects.Call) (Value, error) {
			code, frame, _ := h.Function(call.Callee)
			defer h.Release(frame)
			sum := models.Int(must(h.Variable(frame, 0, 0)).Int() + int(code.Bytecode[0]))
			return sum, h.SetVariable(frame, 0, 0, sum)
		},
	}
	eachModel(t, func(t *testing.T, md model) {
		w := md.with(t, roomyBudget, options)
		code, frame := must(w.NewCode(objects.Code{Name: "step", Arity: 3, Bytecode: []byte{5}})), must(w.NewFrame(models.Undefined, 1))
		w.costs("a closure", func(int) Value { return must(w.NewFunction(code, frame)) }, 1, 8)
		must(w.Call(must(w.NewFunction(code, frame)), models.Undefined))
		closure := must(w.NewFunction(code, frame))
		same(t, "closures of one frame", must(w.Call(closure, models.Undefined)), models.Int(10))
		described, _, _ := w.Function(closure)
		same(t, "name and arity", fmt.Sprint(described.Name, described.Arity), "step3")
		refused(t, "a failing native", errOf(w.Call(w.native(2), models.Undefined)), failure)
		refused(t, "a missing native", errOf(w.Call(w.native(3), models.Undefined)), objects.ErrRange)

		o := w.child(w.record("both", must(w.NewAccessor(w.native(1), w.native(0))), "getter", must(w.NewAccessor(w.native(1), models.Undefined))))
		ok(w.SetField(o, "both", models.True))
		same(t, "an inherited accessor works on self", w.keys(o), `"stored"`)
		same(t, "its getter", w.field(o, "getter"), models.True)
		refused(t, "one with no setter", w.SetField(o, "getter", models.Null), objects.ErrReadOnly)

		constructor, properties := w.native(0), w.record()
		w.costs("a class", func(int) Value { return must(w.NewClass(constructor, properties)) }, 1, 8)
		class := must(w.NewClass(constructor, properties))
		ok(w.SetField(class, "static", models.True))
		same(t, "its properties", w.keys(properties), `"static"`)
		must(w.Call(class, o, models.False))
		same(t, "what its constructor stored", w.field(o, "stored"), models.False)
		subclass := w.child(class)
		same(t, "inherited", w.field(subclass, "static"), models.True)
		ok(w.SetField(subclass, "static", models.Null))
		same(t, "after a subclass's write", w.field(class, "static"), models.True)
		w.check()
	})
}

// The property test has objects; these are the other calls that allocate.
func TestEveryConstructorSurvivesMovesAndFailures(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		calm := md.new(t)
		want := calm.describe(calm.zoo())
		moved := md.new(t)
		moved.inside.SetProbe(func() core.Fate { return core.MoveAll })
		same(t, "moved", moved.describe(moved.zoo()), want)

		im := calm.image(calm.zoo(), objects.ImageOptions{})
		root := im.Root()
		_, frame, _ := md.new(t, im).Function(md.new(t, im).field(root, "closure"))
		for name, call := range map[string]func(w *world) (Value, error){
			"NewBlob":     func(w *world) (Value, error) { return w.NewBlob([]byte("bytes")) },
			"NewHost":     func(w *world) (Value, error) { return w.NewHost(fileKind, Slot{Key: models.Int(99)}) },
			"NewCode":     func(w *world) (Value, error) { return w.NewCode(objects.Code{Name: "a name"}) },
			"NewClass":    func(w *world) (Value, error) { return w.NewClass(w.field(root, "closure"), root) },
			"WriteBits":   func(w *world) (Value, error) { return 0, w.WriteBits(w.field(root, "blob"), 10, 64, 1) },
			"SetVariable": func(w *world) (Value, error) { return 0, w.SetVariable(frame, 1, 0, root) },
			"SetInternal": func(w *world) (Value, error) { return 0, w.SetInternal(w.field(root, "box"), 0, root) },
			"Stone":       func(w *world) (Value, error) { return 0, w.Stone(root) },
		} {
			for granted := 0; ; granted++ {
				w, asked := md.new(t, im), 0
				w.inside.SetProbe(func() core.Fate {
					if asked++; asked > granted {
						return core.Fail
					}
					return core.MoveAll
				})
				v, err := call(w)
				w.Release(v)
				w.check()
				if w.unheld(); err == nil {
					same(t, name+" allocates", granted > 0, true)
					break
				}
				refused(t, name, err, headroom.ErrOutOfMemory)
				same(t, "after "+name, w.describe(root), want)
			}
		}
	})
}
