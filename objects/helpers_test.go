package objects_test

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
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
	AllocWeak(target Value) (Value, error)
}

// A world is a memory and its object layer.
type world struct {
	*objects.Heap
	memory
	t        testing.TB
	model    model
	setProbe func(core.Probe)
	fork     func() *world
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
		return &world{h, m, t, md, (*core.Memory[M])(m).SetProbe, fork}, err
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
