package objects_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

type (
	Value = models.Value
	Slot  = objects.Slot
)

// memory is a headroom.Memory of either model.
type memory interface {
	Stats() headroom.Stats
	Check() error
	Collect()
	Compact()
	Close() error
	Snapshot(w io.Writer) error
	Alloc(n int) (Value, error)
	AllocHead() (Value, error)
	AllocBlock(layout headroom.Layout) (Value, error)
	AllocWeak(target Value) (Value, error)
	WeakTarget(weak Value) (Value, bool)
	AllocWeakMap() (Value, error)
	WeakMapSet(weakMap, key, v Value) error
	WeakMapGet(weakMap, key Value) (Value, bool)
	Bytes(v Value) []byte
	Slot(v Value, n int) Value
	SetSlot(holder Value, n int, v Value)
	Push(v Value) error
	StackSlot(n int) Value
}

// inside is what the tests need of a core.Memory of either model.
type inside interface {
	SetProbe(p core.Probe)
	High() region.Index
	Kind(i region.Index) region.Kind
	Block(i region.Index) []byte
	Ref(i region.Index) Value
	Links(i region.Index, visit func(Value))
	Images() core.Images
}

// A world is a memory and its object layer.
type world struct {
	*objects.Heap
	memory
	t          testing.TB
	model      model
	inside     inside
	count      func(region.Index) (int64, bool)
	fork       func() *world
	destructor func(destroy func(v Value)) headroom.Destructor
}

// A model makes worlds, so that a test needs no type parameter.
type model struct {
	models.Limits
	// open restores a snapshot, or makes an empty memory if there is none.
	open func(t testing.TB, snapshot io.Reader, options headroom.Options, layer objects.Options) (*world, error)
}

func modelOf[M models.Model]() (md model) {
	var attach func(t testing.TB, m *headroom.Memory[M], layer objects.Options) (*world, error)
	attach = func(t testing.TB, m *headroom.Memory[M], layer objects.Options) (*world, error) {
		t.Cleanup(func() { ok(m.Close()) })
		h, err := objects.New(m, layer)
		fork := func() *world { return must(attach(t, must(m.Fork()), layer)) }
		destructor := func(destroy func(Value)) headroom.Destructor {
			return m.RegisterDestructor(func(_ *headroom.Memory[M], v Value) { destroy(v) })
		}
		c := (*core.Memory[M])(m)
		return &world{h, m, t, md, c, c.Region().Count, fork, destructor}, err
	}
	md.Limits = models.LimitsOf[M]()
	md.open = func(t testing.TB, snapshot io.Reader, options headroom.Options, layer objects.Options) (_ *world, err error) {
		var m *headroom.Memory[M]
		if snapshot != nil {
			m, err = headroom.Restore[M](snapshot, options)
		} else {
			m, err = headroom.New[M](options)
		}
		if err != nil {
			return nil, err
		}
		return attach(t, m, layer)
	}
	return md
}

var (
	small      = modelOf[models.Small]()
	large      = modelOf[models.Large]()
	bothModels = []model{small, large}
)

const roomyBudget = 64 << 20

func eachModel(t *testing.T, f func(t *testing.T, md model)) {
	t.Helper()
	for _, md := range bothModels {
		t.Run(md.Name, func(t *testing.T) { f(t, md) })
	}
}

// eachWorld runs f in an empty memory of each model, which must be sound afterwards.
func eachWorld(t *testing.T, f func(w *world)) {
	t.Helper()
	eachModel(t, func(t *testing.T, md model) {
		w := md.new(t)
		f(w)
		w.check()
	})
}

// pick returns the figure for the model.
func (md model) pick(small, large int) int {
	if md.Name == "small" {
		return small
	}
	return large
}

// new returns a memory with the zoo's options and the images, user's first.
func (md model) new(t testing.TB, images ...*rom.Image) *world {
	images = append(images, nil, nil)
	return must(md.open(t, nil, headroom.Options{Budget: roomyBudget, User: images[0], Engine: images[1]}, zooOptions))
}

// with returns a memory with no images.
func (md model) with(t testing.TB, budget int, layer objects.Options) *world {
	return must(md.open(t, nil, headroom.Options{Budget: budget}, layer))
}

func (md model) restore(t testing.TB, snapshot []byte, options headroom.Options) (*world, error) {
	return md.open(t, bytes.NewReader(snapshot), options, zooOptions)
}

func must[T any](v T, err error) T {
	ok(err)
	return v
}

func ok(err error) {
	if err != nil {
		panic(err)
	}
}

func is[T any](v T, ok bool) T {
	if !ok {
		panic("a value has the wrong type")
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

func same[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func refused(t testing.TB, what string, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%s: got the error %v, want %v", what, err, want)
	}
}

func mentions(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one that says %s", err, text)
	}
}

func panicOf(f func()) (message any) {
	defer func() { message = recover() }()
	f()
	return nil
}

func (w *world) check() {
	w.t.Helper()
	if err := w.Check(); err != nil {
		w.t.Fatal(err)
	}
}

// empty collects, and fails unless nothing is left.
func (w *world) empty() {
	w.t.Helper()
	w.Collect()
	w.check()
	same(w.t, "live allocations", w.Stats().Live, 0)
}

// unheld fails if anything is held from outside the memory.
func (w *world) unheld() {
	w.t.Helper()
	inner := make([]int64, w.inside.High())
	for i := range w.inside.High() {
		w.inside.Links(i, func(v Value) { inner[region.Target(v)]++ })
	}
	for i := region.Reserved; i < w.inside.High(); i++ {
		if count, exact := w.count(i); exact && count != inner[i] {
			w.t.Fatalf("head %d (%v) has %d references, and %d of them are from heads", i, w.inside.Kind(i), count, inner[i])
		}
	}
}

// used returns the bytes in use after a collection, without the free heads
// that temporaries have left among the live ones.
func (w *world) used() int {
	w.Collect()
	free := int(w.inside.High()-region.Reserved) - w.Stats().Live
	// The table of atoms is shared, and its length also depends on the room.
	return w.Stats().Used - free*(2*w.model.HeadSize+1)/2 - len(w.inside.Block(region.AtomsHead))
}

// costs checks what each further result of create takes: heads, and blocks of the given lengths.
func (w *world) costs(what string, create func(n int) Value, heads int, blocks ...int) {
	w.t.Helper()
	const times = 150
	create(0) // It may bring a shape and keys, which the others share.
	before := w.used()
	for n := range times {
		create(1 + n)
	}
	want, grain := float64(heads)*(float64(w.model.HeadSize)+0.5), w.model.Grain
	for _, length := range blocks {
		want += float64(grain + (length+grain-1)/grain*grain)
	}
	if got := float64(w.used()-before) / times; math.Abs(got-want) > 0.25 {
		w.t.Errorf("%s takes %.2f bytes, want %.1f", what, got, want)
	}
}

// keys returns the keys of o, described and joined by spaces.
func (w *world) keys(o Value) string {
	var names []string
	for _, key := range must(w.Keys(o)) {
		names = append(names, w.describe(key))
		w.Release(key)
	}
	return strings.Join(names, " ")
}

func (w *world) key(name string) Value  { return must(w.Key(name)) }
func (w *world) str(text string) Value  { return must(w.NewString(text)) }
func (w *world) number(f float64) Value { return must(w.NewNumber(f)) }

// record takes names and values in turn, and releases the values.
func (w *world) record(pairs ...any) Value {
	var slots []Slot
	for ; len(pairs) > 0; pairs = pairs[2:] {
		slots = append(slots, Slot{w.key(pairs[0].(string)), pairs[1].(Value), objects.Default})
	}
	return w.object(slots...)
}

// object is NewObject, and releases the keys and values.
func (w *world) object(slots ...Slot) Value {
	o := must(w.NewObject(slots...))
	for _, s := range slots {
		w.Release(s.Key, s.Value)
	}
	return o
}

// array is NewArray, and releases the values.
func (w *world) array(values ...Value) Value {
	defer w.Release(values...)
	return must(w.NewArray(values...))
}

// field lends the value at the end of a path of names.
func (w *world) field(o Value, names ...string) Value {
	for _, name := range names {
		o = must(w.Field(o, name))
		w.Release(o)
	}
	return o
}

func (w *world) image(root Value, options objects.ImageOptions) *rom.Image {
	return must(rom.FromBytes(must(w.Image(root, options))))
}

func (w *world) snapshot() []byte {
	var out bytes.Buffer
	ok(w.Snapshot(&out))
	return out.Bytes()
}
