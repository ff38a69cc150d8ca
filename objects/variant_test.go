package objects_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

// patterns returns an image with an object of each sort that CloneWith takes, and some that it refuses.
func (md model) patterns(t testing.TB) *rom.Image {
	w := md.new(t)
	indexed := w.record()
	ok(w.Set(indexed, models.Int(0), models.True))
	return w.image(w.record(
		"token", w.record("text", w.record("replaced", models.True), "line", models.Int(7), "source", w.record()),
		"box", must(w.NewHost(boxKind)), "function", w.native(selfOfCall),
		"empty", w.record(), "array", w.array(models.Int(1)), "indexed", indexed, "blob", must(w.NewBlob([]byte{1})),
	), objects.ImageOptions{})
}

func TestAVariantTakesAHeadAndNoBlock(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im := md.patterns(t)
		w := md.new(t, im)
		token, text, frame := w.field(im.Root(), "token"), w.str("some text"), must(w.NewFrame(models.Undefined, 2))
		variant := must(w.CloneWith(token, text))
		for what, c := range map[string][2]Value{
			"a plain object": {token, text}, "a value in ROM": {token, im.Root()}, "undefined": {token, models.Undefined}, "a variant": {variant, frame},
			"a host object": {w.field(im.Root(), "box"), text}, "a function": {w.field(im.Root(), "function"), frame},
		} {
			w.costs(what, func(int) Value { return must(w.CloneWith(c[0], c[1])) }, 1)
		}
		w.costs("a clone of a variant", func(int) Value { return must(w.Clone(variant)) }, 1)
		var blocks []int
		if md.HeadData < 8 {
			blocks = []int{12}
		}
		w.costs("an integer", func(n int) Value { return must(w.CloneWith(token, models.Int(n))) }, 1, blocks...)
		w.costs("a variant that has been written", func(int) Value {
			o := must(w.CloneWith(token, text))
			ok(w.SetField(o, "line", models.Int(8)))
			return o
		}, 1, 12)
		w.check()
	})
}

// TestAVariantIsAsAClone does each thing to a variant, and to a clone with a block in another memory.
func TestAVariantIsAsAClone(t *testing.T) {
	type action func(w *world, o Value) (*world, Value)
	inPlace := func(f func(w *world, o Value)) action {
		return func(w *world, o Value) (*world, Value) { f(w, o); return w, o }
	}
	eachModel(t, func(t *testing.T, md model) {
		im := md.patterns(t)
		for name, act := range map[string]action{
			"nothing":         inPlace(func(*world, Value) {}),
			"setting":         inPlace(func(w *world, o Value) { ok(w.SetField(o, "line", o)) }),
			"replacing":       inPlace(func(w *world, o Value) { ok(w.SetField(o, "text", models.Null)) }),
			"adding":          inPlace(func(w *world, o Value) { ok(w.SetField(o, "new", models.Null)) }),
			"an element":      inPlace(func(w *world, o Value) { ok(w.Set(o, models.Int(3), models.Null)) }),
			"deleting":        inPlace(func(w *world, o Value) { ok(w.Delete(o, w.key("line"))) }),
			"a later pattern": inPlace(func(w *world, _ Value) { ok(w.SetField(w.field(im.Root(), "token"), "line", models.Null)) }),
			"stone": inPlace(func(w *world, o Value) {
				ok(w.Stone(o))
				refused(t, "a write", w.SetField(o, "line", models.Null), objects.ErrStone)
				token := w.field(im.Root(), "token")
				for v, want := range map[Value]bool{w.field(o, "text"): true, w.field(o, "source"): true, token: false, w.field(token, "text"): false} {
					same(t, w.describe(v)+" is stone", w.IsStone(v), want)
				}
			}),
			"a weak key": inPlace(func(w *world, o Value) {
				table := must(w.AllocWeakMap())
				ok(w.WeakMapSet(table, o, models.True))
				ok(w.SetField(o, "line", models.Null))
				w.Collect()
				same(t, "its value", is(w.WeakMapGet(table, o)), models.True)
			}),
			"a getter": func(w *world, o Value) (*world, Value) { return w, w.record("it", must(w.NewAccessor(o, o))) },
			"a parent": func(w *world, o Value) (*world, Value) { return w, w.field(w.child(o), "text") },
			"a clone":  func(w *world, o Value) (*world, Value) { return w, must(w.Clone(o)) },
			"a fork":   func(w *world, o Value) (*world, Value) { return w.fork(), o },
			"a snapshot": func(w *world, o Value) (*world, Value) {
				return must(md.restore(t, w.snapshot(), headroom.Options{Budget: roomyBudget, User: im})), o
			},
			"an image": func(w *world, o Value) (*world, Value) {
				built := w.image(o, objects.ImageOptions{})
				return md.new(t, built), built.Root()
			},
		} {
			var results [2]string
			for n := range results {
				w := md.new(t, im)
				token, v := w.field(im.Root(), "token"), w.record("in", w.str("the head"))
				o := must(w.CloneWith(token, v))
				if n == 1 {
					o = must(w.Clone(token))
					ok(w.SetField(o, "text", v))
				}
				w.Release(v)
				w, o = act(w, o)
				w.Collect()
				w.Compact()
				w.check()
				results[n] = w.describe(o)
			}
			same(t, name, results[0], results[1])
		}
	})
}

func TestWhichValueCloneWithReplaces(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im := md.patterns(t)
		w := md.new(t, im)
		frame := must(w.NewFrame(models.Undefined, 2))
		box := must(w.CloneWith(w.field(im.Root(), "box"), frame))
		same(t, "the last internal slot", must(w.Internal(box, 1)), frame)
		same(t, "the brand", w.Is(box, boxKind), true)
		f := must(w.CloneWith(w.field(im.Root(), "function"), frame))
		_, got, _ := w.Function(f)
		same(t, "the frame", got, frame)
		same(t, "the call", must(w.Call(f, models.True)), models.True)

		token := w.field(im.Root(), "token")
		ok(w.SetField(token, "line", models.Int(9)))
		o := must(w.CloneWith(token, frame))
		same(t, "what was written before", w.field(o, "line"), models.Int(9))
		same(t, "the first slot", w.field(o, "text"), frame)

		for _, name := range []string{"empty", "array", "indexed", "blob"} {
			refused(t, name, errOf(w.CloneWith(w.field(im.Root(), name), frame)), objects.ErrType)
		}
		refused(t, "no object", errOf(w.CloneWith(frame, frame)), objects.ErrType)
		refused(t, "none", errOf(w.CloneWith(token, models.None)), objects.ErrType)
		refused(t, "no frame", errOf(w.CloneWith(f, token)), objects.ErrType)
		refused(t, "data", errOf(w.CloneWith(must(w.NewHost(fileKind)), frame)), objects.ErrType)
		w.check()
	})
}

func TestACycleThroughAVariantIsCollected(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im := md.patterns(t)
		w := md.new(t, im)
		holder := w.record("variant", models.Undefined)
		o := must(w.CloneWith(w.field(im.Root(), "token"), holder))
		ok(w.SetField(holder, "variant", o))
		w.Release(holder, o)
		w.empty()
	})
}

func TestAVariantWithNoRoomForItsBlockStaysAsItIs(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im := md.patterns(t)
		w := must(md.open(t, nil, headroom.Options{Budget: 2 << 10, User: im}, zooOptions))
		o, line := must(w.CloneWith(w.field(im.Root(), "token"), w.str("some text"))), w.key("line")
		before := w.describe(o)
		for full := false; !full; {
			full = errOf(w.Alloc(1)) != nil
		}
		refused(t, "a write", w.Set(o, line, models.Null), headroom.ErrOutOfMemory)
		same(t, "the variant", w.describe(o), before)
		w.check()
	})
}

func TestAMalformedVariantIsRefused(t *testing.T) {
	im := large.patterns(t)
	for name, damage := range map[string]func(w *world, h *region.Head[models.Large]){
		"a pattern in RAM":       func(w *world, h *region.Head[models.Large]) { h.Second = models.Large(region.IndexOf(w.record())) },
		"a pattern past the end": func(_ *world, h *region.Head[models.Large]) { h.Second += 1 << 20 },
		"a pattern with no slot": func(w *world, h *region.Head[models.Large]) {
			h.Second = region.Pack[models.Large](region.IndexOf(w.field(im.Root(), "empty")))
		},
		"a made-up value":    func(_ *world, h *region.Head[models.Large]) { h.First = 1<<24 | models.Large(models.TypeObject) },
		"a number for frame": func(_ *world, h *region.Head[models.Large]) { h.First = models.Large(models.Int(1)) },
	} {
		w := large.new(t, im)
		f := must(w.CloneWith(w.field(im.Root(), "function"), models.Undefined))
		heads := w.inside.(*core.Memory[models.Large]).Region()
		h := heads.Heads[region.IndexOf(f)]
		damage(w, &h)
		heads.Heads[region.IndexOf(f)] = h
		var snapshot bytes.Buffer
		ok(w.Snapshot(&snapshot))
		if _, err := large.restore(t, snapshot.Bytes(), headroom.Options{Budget: roomyBudget, User: im}); !errors.Is(err, rom.ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
