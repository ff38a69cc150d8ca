package jsondata_test

import (
	"errors"
	"io"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/image"
	. "github.com/headroom/headroom/internal/jsondata" //nolint:revive // The tests need packages that import it.
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

const budget = 64 << 20

func newHeap[M models.Model](t *testing.T) *objects.Heap {
	m := must(headroom.New[M](headroom.Options{Budget: budget}))
	t.Cleanup(func() { m.Close() })
	return must(objects.New(m, objects.Options{Kinds: []objects.Kind{{Name: "host"}}, Natives: []objects.Native{nil}}))
}

// writeImage puts root in an image, and writes it from there.
func writeImage[M models.Model](w io.Writer, heap *objects.Heap, root Value, style Style) error {
	return writeFrom[M](w, must(image.FromBytes(must(heap.Image(root, objects.ImageOptions{})))), style)
}

func TestIndented(t *testing.T) {
	indent := func(text string) string {
		var out strings.Builder
		im, _, err := build[models.Large](strings.NewReader(text))
		if err := writeFrom[models.Large](&out, must(im, err), Indented); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	if got, want := indent(`{"a":[1,{}],"b":[]}`), "{\n  \"a\": [\n    1,\n    {}\n  ],\n  \"b\": []\n}\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	deep := strings.Repeat("[", MaxDepth) + strings.Repeat("]", MaxDepth)
	if got := indent(deep); strings.Join(strings.Fields(got), "") != deep || len(got) > 2*len(deep) {
		t.Errorf("%d bytes of nested arrays are indented to %d", len(deep), len(got))
	}
}

func TestWhatJSONCannotExpress(t *testing.T) {
	h := newHeap[models.Large](t)
	check := func(err error) { must(0, err) }
	nest := func(v Value, levels int) Value {
		for range levels {
			v = must(h.NewArray(v))
		}
		return v
	}
	symbol, key := must(h.NewSymbol(models.Undefined)), must(h.Key("x"))
	function := must(h.NewFunction(must(h.NewCode(objects.Code{Name: "f"})), models.Undefined))
	cycle, holes, named, doubling := must(h.NewObject()), must(h.NewArray(models.Null)), must(h.NewArray()), models.Null
	check(h.SetField(cycle, "my self", cycle))
	check(h.SetLen(holes, math.MaxInt32))
	check(h.SetField(named, "name", models.Null))
	for range 200 {
		doubling = must(h.NewArray(doubling, doubling))
	}
	deep := nest(models.Null, MaxDepth*2/3)
	badText, _ := models.ShortString("a\xff")

	for _, test := range []struct {
		v    Value
		want string
	}{
		{models.Undefined, "root.data[1] is undefined"},
		{must(h.NewNumber(math.NaN())), "root.data[1] is NaN"},
		{must(h.NewNumber(math.Inf(-1))), "root.data[1] is -Inf"},
		{symbol, "root.data[1] is of the type symbol"},
		{function, "root.data[1] is a function"},
		{must(h.NewClass(function, must(h.NewObject()))), "root.data[1] is a class"},
		{must(h.NewBlob([]byte("bits"))), "root.data[1] is a blob"},
		{must(h.NewHost(0)), "root.data[1] is an object of a host"},
		{must(h.NewObject(objects.Slot{Key: symbol, Value: models.Null, Flags: objects.Default})), "root.data[1] has a key that is of the type symbol"},
		{must(h.NewObject(objects.Slot{Key: key, Value: must(h.NewAccessor(function, models.Undefined)), Flags: objects.Default})), "root.data[1].x is of the type accessor"},
		{cycle, `root.data[1]["my self"] is a cycle`},
		{holes, "root.data[1][1] is a hole"},
		{named, "root.data[1] is an array with named keys"},
		{badText, "root.data[1] is a string that is not UTF-8"},
		{doubling, "is shared, and JSON has to repeat it"},
		{nest(models.Null, MaxDepth), "steps)...[0][0][0][0][0][0][0][0][0][0][0][0] nests deeper"},
		{must(h.NewArray(deep, nest(deep, MaxDepth/2))), "nests deeper"},
	} {
		// The text before the fault is more than one write takes.
		data := must(h.NewArray(must(h.NewString(strings.Repeat("x", 2*ReadSize))), test.v))
		root := must(h.NewObject(objects.Slot{Key: must(h.Key("data")), Value: data, Flags: objects.Default}))
		var out strings.Builder
		if err := writeImage[models.Large](&out, h, root, Indented); err == nil || !strings.Contains(err.Error(), test.want) || out.Len() > 0 {
			t.Errorf("got %v after %d bytes, want %q", err, out.Len(), test.want)
		}
	}
}

// heapMeter discards a text, and notes the most that Go's heap holds meanwhile.
type heapMeter struct{ written, peak uint64 }

func (m *heapMeter) Write(p []byte) (int, error) {
	if m.written>>20 != (m.written+uint64(len(p)))>>20 {
		m.peak = max(m.peak, liveHeap())
	}
	m.written += uint64(len(p))
	return len(p), nil
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestSharedValuesAreRepeatedInLittleRAM(t *testing.T) {
	h := newHeap[models.Small](t)
	v, size := must(h.NewString(strings.Repeat("x", 998))), uint64(1000)
	for range 14 {
		v, size = must(h.NewArray(v, v)), 2*size+uint64(len("[,]"))
	}
	meter, before := new(heapMeter), liveHeap()
	if err := writeImage[models.Small](meter, h, v, Compact); err != nil || meter.written != size+1 || meter.peak > before+1<<20 {
		t.Errorf("%v after %d of %d bytes, with Go's heap going from %d to %d", err, meter.written, size+1, before, meter.peak)
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	h := newHeap[models.Small](t)
	r, w := io.Pipe()
	r.Close()
	if err := writeImage[models.Small](w, h, models.Null, Compact); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
