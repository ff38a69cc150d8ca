package objects_test

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

// A point in the style of Self: two slots with setters, a method in the shape,
// and two parents. A clone is a head and a block of two values.
//
// The examples panic at an error, through must and ok, and leave to Close the
// values that last as long as the memory.
func Example_point() {
	points[models.Large]()
	points[models.Small]()
	// Output:
	// large: length² 25, 2 dimensions, ink black
	// large: 10000 clones share a shape, at 28.5 bytes each
	// small: length² 25, 2 dimensions, ink black
	// small: 10000 clones share a shape, at 18.5 bytes each
}

func points[M models.Model]() {
	m := must(headroom.New[M](headroom.Options{Budget: 1 << 20}))
	defer m.Close()
	lengthSquared := func(h *objects.Heap, call objects.Call) (objects.Value, error) {
		x, y := must(h.Field(call.Self, "x")).Int(), must(h.Field(call.Self, "y")).Int()
		return h.NewNumber(float64(x*x + y*y))
	}
	h := must(objects.New(m, objects.Options{Natives: []objects.Native{lengthSquared}}))
	key := func(name string) objects.Value { return must(h.Key(name)) }

	geometry := must(h.NewObject(objects.Slot{Key: key("dimensions"), Value: models.Int(2)}))
	drawing := must(h.NewObject(objects.Slot{Key: key("ink"), Value: must(h.NewString("black"))}))
	method := must(h.NewFunction(must(h.NewCode(objects.Code{Name: "length²", Native: 0})), models.Undefined))
	prototype := must(h.NewObject(
		objects.Slot{Value: geometry, Flags: objects.Parent | objects.Static},
		objects.Slot{Value: drawing, Flags: objects.Parent | objects.Static},
		objects.Slot{Key: key("x"), Value: models.Int(0)},
		objects.Slot{Key: key("y"), Value: models.Int(0)},
		objects.Slot{Key: key("x:"), Value: key("x"), Flags: objects.Setter},
		objects.Slot{Key: key("y:"), Value: key("y"), Flags: objects.Setter},
		objects.Slot{Key: key("length²"), Value: method, Flags: objects.Static},
	))

	before, sharing := m.Stats().Used, 0
	var point objects.Value
	for range 10_000 {
		point = must(h.Clone(prototype))
		must(h.Send(point, key("x:"), models.Int(3)))
		must(h.Send(point, key("y:"), models.Int(4)))
		if h.SameShape(point, prototype) {
			sharing++
		}
	}
	model := models.LimitsOf[M]().Name
	ink, _ := h.Text(must(h.Send(point, key("ink"))))
	fmt.Printf("%s: length² %v, %v dimensions, ink %s\n", model, must(h.Send(point, key("length²"))), must(h.Send(point, key("dimensions"))), ink)
	fmt.Printf("%s: %d clones share a shape, at %.1f bytes each\n", model, sharing, float64(m.Stats().Used-before)/10_000)
}

// A host object: a port whose integer keys are its eight pins.
func ExampleKind() {
	const port objects.KindID = 0
	pin := func(key objects.Value) (mask byte, is bool) {
		return 1 << (key.Uint() % 8), key.Type() == models.TypeInt && key.Uint() < 8
	}
	kind := objects.Kind{
		Name: "port",
		Data: 1,
		Get: func(h *objects.Heap, self, key objects.Value) (objects.Value, error) {
			if mask, is := pin(key); is {
				data, _ := h.Data(self)
				return models.Bool(data[0]&mask != 0), nil
			}
			return objects.Ordinary().Get(h, self, key)
		},
		Set: func(h *objects.Heap, self, key, v objects.Value) error {
			mask, is := pin(key)
			if !is {
				return objects.Ordinary().Set(h, self, key, v)
			}
			data, _ := h.Data(self)
			if data[0] &^= mask; !v.IsFalsy() {
				data[0] |= mask
			}
			return nil
		},
		Dispose: func(data []byte) { fmt.Printf("closed with the pins at %08b\n", data[0]) },
	}
	m := must(headroom.New[models.Small](headroom.Options{Budget: 1 << 10}))
	defer m.Close()
	h := must(objects.New(m, objects.Options{Kinds: []objects.Kind{port: kind}}))

	p := must(h.NewHost(port))
	ok(h.Set(p, models.Int(2), models.True))
	ok(h.SetField(p, "baud", models.Int(9600)))
	fmt.Println(h.Is(p, port), must(h.At(p, 1)), must(h.At(p, 2)), must(h.Field(p, "baud")))
	h.Release(p)
	fmt.Println("released")
	// Output:
	// true false true 9600
	// closed with the pins at 00000100
	// released
}

// A blob is written bit by bit, and turned to stone.
func ExampleHeap_Stone() {
	m := must(headroom.New[models.Small](headroom.Options{Budget: 1 << 10}))
	defer m.Close()
	h := must(objects.New(m, objects.Options{}))

	blob := must(h.NewBlob(nil))
	defer h.Release(blob)
	for at, bit := range []uint64{1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1} {
		ok(h.WriteBits(blob, int64(at), 1, bit))
	}
	ok(h.Stone(blob))

	length, _ := h.BitLen(blob)
	fmt.Printf("%d bits: %b\n", length, must(h.ReadBits(blob, 0, int(length))))
	fmt.Println("a write is refused:", errors.Is(h.WriteBits(blob, 0, 1, 0), objects.ErrStone))
	// Output:
	// 11 bits: 10110011101
	// a write is refused: true
}
