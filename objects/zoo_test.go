package objects_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

// The zoo is a graph with every type of value and every kind of block that can go to ROM.

const (
	boxKind objects.KindID = iota
	fileKind
)

const (
	firstArgument objects.NativeID = iota
	selfOfCall
)

var zooOptions = objects.Options{
	Kinds: []objects.Kind{
		boxKind:  {Name: "box", Internal: 2},
		fileKind: {Name: "file", Internal: 1, Data: 8},
	},
	Natives: []objects.Native{
		firstArgument: func(h *objects.Heap, call objects.Call) (Value, error) {
			return h.Retain(append(call.Args, models.Undefined)[0]), nil
		},
		selfOfCall: func(h *objects.Heap, call objects.Call) (Value, error) { return h.Retain(call.Self), nil },
	},
}

func (w *world) function(code objects.Code, frame Value) Value {
	c := must(w.NewCode(code))
	defer w.Release(c)
	return must(w.NewFunction(c, frame))
}

func (w *world) native(id objects.NativeID) Value {
	return w.function(objects.Code{Name: "native", Arity: 1, Native: id}, models.Undefined)
}

func (w *world) zoo() Value {
	var temporaries []Value
	defer func() { w.Release(temporaries...) }()
	lend := func(v Value) Value {
		temporaries = append(temporaries, v)
		return v
	}
	huge := is(new(big.Int).SetString("-123456789012345678901234567890", 10))
	symbol := lend(must(w.NewSymbol(lend(w.str("a symbol")))))

	outer := lend(must(w.NewFrame(models.Undefined, 0)))
	middle := lend(must(w.NewFrame(outer, 1)))
	inner := lend(must(w.NewFrame(middle, 3)))
	ok(w.SetVariable(inner, 1, 0, models.Int(7)))
	ok(w.SetVariable(inner, 0, 2, symbol))
	closure := lend(w.function(objects.Code{Name: "closure", Arity: 2, Bytecode: []byte{1, 2, 3}, Constants: []Value{lend(w.str("constant")), lend(w.number(0.5))}}, inner))

	blob := must(w.NewBlob([]byte{0xca, 0xfe}))
	ok(w.WriteBits(blob, 16, 3, 0b101))

	wide, dictionary := w.record(), w.record()
	for n := range 12 {
		ok(w.SetField(wide, fmt.Sprint("slot", n), models.Int(n)))
		ok(w.SetField(dictionary, fmt.Sprint("key", n), models.Int(n)))
	}
	ok(w.Delete(dictionary, lend(w.key("key3"))))

	sparse := w.array(models.Int(0), models.Int(1), models.Int(2))
	ok(w.Delete(sparse, models.Int(1)))
	ok(w.SetField(sparse, "1000", models.True))
	ok(w.SetField(sparse, "4294967294", models.Null))
	ok(w.Define(sparse, Slot{models.Int(5), models.False, objects.Enumerable}))

	box := must(w.NewHost(boxKind, Slot{lend(w.key("label")), models.Int(1), objects.Default}))
	ok(w.SetInternal(box, 1, symbol))

	stone := w.record("inside", w.array(models.Int(1)))
	ok(w.Stone(stone))

	root := w.record(
		"constants", w.array(models.Undefined, models.Null, models.False, models.True, models.Int(models.MinInt), models.Int(models.MaxInt), models.Finally(9)),
		"numbers", w.array(w.number(1.5), w.number(math.MaxInt32), w.number(0.1), w.number(math.Copysign(0, -1)), w.number(math.Inf(1)), w.number(math.NaN())),
		"bigints", w.array(must(w.NewBigInt(huge)), must(w.NewBigInt(new(big.Int)))),
		"strings", w.array(w.str(""), w.str("abc"), w.str("\x00"), w.str("plain text"), w.str("größer 😀"), w.str("lone \xed\xa0\x80")),
		"symbols", w.object(Slot{w.Retain(symbol), must(w.NewSymbol(models.Undefined)), objects.Default}),
		"accessor", must(w.NewAccessor(lend(w.native(selfOfCall)), models.Undefined)),
		"closure", w.Retain(closure),
		"class", must(w.NewClass(lend(w.native(firstArgument)), lend(w.record("static", models.Int(1))))),
		"state", must(w.NewFunctionState(42, []Value{models.None, models.Finally(3), closure})),
		"blob", blob, "wide", wide, "dictionary", dictionary, "sparse", sparse, "box", box, "stone", stone,
		"point", w.object(
			Slot{models.Undefined, w.record("inherited", models.Int(1)), objects.Parent | objects.Static},
			Slot{w.key("mixin"), w.Retain(wide), objects.Parent | objects.Writable | objects.Enumerable},
			Slot{w.key("x"), models.Int(3), objects.Enumerable},
			Slot{w.key("set x"), w.key("x"), objects.Setter | objects.Enumerable},
			Slot{w.key("method"), w.Retain(closure), objects.Static},
		),
	)
	ok(w.SetField(root, "self", root))
	return root
}

// A describer spells out all that the reading calls tell of a graph. A value
// with an identity is numbered at its first appearance.
type describer struct {
	*world
	out  strings.Builder
	seen map[Value]int
}

func (w *world) describe(v Value) string {
	d := &describer{world: w, seen: map[Value]int{}}
	d.value(w.Retain(v), "\n")
	return d.out.String()
}

func (d *describer) printf(format string, args ...any) { fmt.Fprintf(&d.out, format, args...) }

// value releases v.
func (d *describer) value(v Value, indent string) {
	defer d.Release(v)
	if text, isText := d.Text(v); isText {
		d.printf("%+q", text)
	} else if f, isNumber := d.Number(v); isNumber {
		d.printf("%.11g", f)
	} else if n, isBig := d.BigInt(v); isBig {
		d.printf("%vn", n)
	} else if !v.IsRef() {
		d.printf("%v", v)
	} else if n, seen := d.seen[v]; seen {
		d.printf("@%d", n)
	} else {
		d.seen[v] = len(d.seen)
		d.printf("@%d=%v", d.seen[v], v.Type())
		d.parts(v, indent+"  ")
	}
}

func (d *describer) list(label string, indent string, values ...Value) {
	d.printf(" %s(", label)
	for n, v := range values {
		if n > 0 {
			d.printf(", ")
		}
		d.value(v, indent)
	}
	d.printf(")")
}

func (d *describer) parts(v Value, indent string) {
	if description, is := d.Description(v); is {
		d.list("described", indent, description)
	}
	if getter, setter, is := d.Accessor(v); is {
		d.list("of", indent, getter, setter)
	}
	if resume, stack, is := d.FunctionState(v); is {
		d.list(fmt.Sprintf("at %d with", resume), indent, stack...)
	}
	for depth := 0; v.Type() == models.TypeMicroscope && depth < 3; depth++ {
		d.list("variables", indent, upToError(func(n int) (Value, error) { return d.Variable(v, depth, n) })...)
	}
	if v.Type() == models.TypeObject {
		d.object(v, indent)
	}
}

func upToError(at func(n int) (Value, error)) (values []Value) {
	for v, err := at(0); err == nil; v, err = at(len(values)) {
		values = append(values, v)
	}
	return values
}

func (d *describer) object(o Value, indent string) {
	if d.IsStone(o) {
		d.printf(" stone")
	}
	if d.IsArray(o) {
		d.printf(" array of %d", min(d.Len(o), math.MaxInt32))
	}
	if length, is := d.BitLen(o); is {
		bytes, _ := d.AppendBlob(nil, o)
		d.printf(" blob of %d bits %x", length, bytes)
	}
	if code, frame, is := d.Function(o); is {
		d.list(fmt.Sprintf("function %q/%d native %d bytecode %x constants", code.Name, code.Arity, code.Native, code.Bytecode), indent, code.Constants...)
		d.list("frame", indent, frame)
	}
	if data, is := d.Data(o); is {
		d.printf(" data %x", data)
	}
	if internal := upToError(func(n int) (Value, error) { return d.Internal(o, n) }); internal != nil {
		d.list("internal", indent, internal...)
	}
	if parents := must(d.Parents(o)); parents != nil {
		d.list("parents", indent, parents...)
	}
	keys := must(d.OwnKeys(o))
	if len(keys) == 0 {
		keys, _ = d.Keys(o) // A class has those of another object.
	}
	for _, key := range keys {
		d.printf("%s", indent)
		slot, found, _ := d.Own(o, key)
		if !found {
			slot.Value, _ = d.Get(o, key)
		}
		if name, is := d.Text(key); is {
			interned, _ := d.Key(name)
			if d.Release(interned); interned != key {
				d.printf("not interned ")
			}
		}
		d.value(key, indent)
		if slot.Flags != objects.Default {
			d.printf(" [%06b]", slot.Flags)
		}
		d.printf(": ")
		d.value(slot.Value, indent)
	}
}

func TestTheZooIsTheSameInEverySpace(t *testing.T) {
	eachWorld(t, func(w *world) {
		root := w.zoo()
		want := w.describe(root)
		user, engine := w.image(root, objects.ImageOptions{}), w.image(root, objects.ImageOptions{Engine: true})
		mounted := w.model.new(w.t, user, engine)
		same(w.t, "user ROM", mounted.describe(user.Root()), want)
		same(w.t, "engine ROM", mounted.describe(engine.Root()), want)
		mounted.empty()
		restored := must(w.model.restore(w.t, w.snapshot(), headroom.Options{}))
		same(w.t, "restored", restored.describe(root), want)
		same(w.t, "forked", w.fork().describe(root), want)
		w.Release(root)
		w.empty()
	})
}
