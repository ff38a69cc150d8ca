package objects_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

// zooImage returns an image of the zoo, and the zoo's description.
func (md model) zooImage(t testing.TB, options objects.ImageOptions) ([]byte, string) {
	w := md.new(t)
	root := w.zoo()
	return must(w.Image(root, options)), w.describe(root)
}

func fileOf(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "image.rom")
	ok(os.WriteFile(path, data, 0o666))
	return path
}

// mappedZoo returns the zoo in a read-only mapping, where the system has them.
func (md model) mappedZoo(t testing.TB) (*rom.Image, string) {
	data, want := md.zooImage(t, objects.ImageOptions{})
	im := must(rom.Open(fileOf(t, data)))
	t.Cleanup(func() { ok(im.Close()) })
	return im, want
}

func TestTheSameGraphGivesTheSameBytes(t *testing.T) {
	build := func(w *world, between func()) []byte {
		root, array := w.zoo(), w.array()
		for n := range 300 {
			ok(w.Set(array, models.Int(n*101%300+n/290*5000), models.Int(n)))
			ok(w.SetField(root, fmt.Sprint("key", n%50), array))
			between()
		}
		return must(w.Image(root, objects.ImageOptions{}))
	}
	eachModel(t, func(t *testing.T, md model) {
		// Each memory draws a seed of its own.
		want := build(md.new(t), func() {})
		w := md.new(t)
		for n := range 200 {
			if v := w.key(fmt.Sprint("clutter", n)); n%3 != 0 {
				w.Release(v)
			}
		}
		w.key("plain text")
		same(t, "with other heads and atoms", bytes.Equal(build(w, func() {}), want), true)
		w = md.new(t)
		same(t, "with collections between the calls", bytes.Equal(build(w, w.Collect), want), true)
		w = md.new(t)
		w.inside.SetProbe(func() core.Fate { return core.MoveAll })
		same(t, "with no slack", bytes.Equal(build(w, func() {}), want), true)
		im := must(rom.FromBytes(want))
		same(t, "from the image itself", bytes.Equal(must(md.new(t, im).Image(im.Root(), objects.ImageOptions{})), want), true)
	})
}

func TestAnImageKeepsSharingAndStoresEqualValuesOnce(t *testing.T) {
	eachWorld(t, func(w *world) {
		root, shared := w.array(), w.record()
		for range 100 {
			ok(w.Append(root, w.record(
				"text", w.str("text"), "double", w.number(0.1), "big", must(w.NewBigInt(big.NewInt(5))), "shared", w.Retain(shared), "root", w.Retain(root),
			)))
			// In RAM these shapes differ, as each has a string of its own.
			ok(w.Append(root, w.object(Slot{w.key("text"), w.str("text"), objects.Static})))
		}
		im := w.image(root, objects.ImageOptions{})
		counts := map[string]int{}
		for _, usage := range (*image.Image)(im).Usage() {
			counts[usage.Kind.String()] += usage.Heads
		}
		same(w.t, "heads", fmt.Sprint(counts), "map[bigint:1 double:1 elements:1 object:202 shape:4 string:4]")
		r := w.model.new(w.t, im)
		first, last := must(r.At(im.Root(), 0)), must(r.At(im.Root(), 198))
		same(w.t, "the cycle", r.field(last, "root"), im.Root())
		same(w.t, "the shared object", r.field(first, "shared"), r.field(last, "shared"))
		same(w.t, "equal objects are one", first == last, false)
	})
}

func TestAnImageOfAConstantOrOfALongChain(t *testing.T) {
	eachWorld(t, func(w *world) {
		same(w.t, "the root", w.image(models.Int(5), objects.ImageOptions{}).Root(), models.Int(5))
		chain, length := models.Null, w.model.pick(5000, 100_000)
		for range length {
			chain = w.record("n", chain)
		}
		im := w.image(chain, objects.ImageOptions{})
		r := w.model.new(w.t, im)
		for chain = im.Root(); chain != models.Null; chain = r.field(chain, "n") {
			length--
		}
		same(w.t, "links missing", length, 0)
	})
}

func TestWhatCannotGoToROMIsNamedByItsPath(t *testing.T) {
	eachWorld(t, func(w *world) {
		native := func() Value { return must(w.Alloc(4)) }
		deep := native()
		for range 100 {
			deep = w.array(deep)
		}
		frame := must(w.NewFrame(models.Undefined, 2))
		ok(w.SetVariable(frame, 0, 1, native()))
		for path, root := range map[string]Value{
			"root is a native block":                native(),
			`root.list[1]["odd key"] is a native`:   w.record("list", w.array(models.Null, w.record("odd key", native()))),
			"root[70000] is a native head":          w.record("70000", must(w.AllocHead())),
			"root.<parent 0>.w is a weak reference": w.child(w.record("w", must(w.AllocWeak(w.record())))),
			"root.static is a weak map":             w.object(Slot{w.key("static"), must(w.AllocWeakMap()), objects.Static}),
			"root.file.<internal 1> is a native":    w.record("file", must(w.NewHost(fileKind))),
			"root.<internal 1>.<in frame> is a":     w.function(objects.Code{}, frame),
			"[0]...(60 steps)...[0]":                deep,
		} {
			err := errOf(w.Image(root, objects.ImageOptions{}))
			refused(w.t, path, err, objects.ErrNative)
			mentions(w.t, err, path)
		}
	})
}

func TestAGraphPastTheSmallModelNamesTheLimit(t *testing.T) {
	w := small.new(t)
	frames, texts := models.Undefined, w.array()
	for range 17_000 {
		frames = must(w.NewFrame(frames, 0))
	}
	for n := range 200 {
		ok(w.Append(texts, w.str(fmt.Sprint(n, strings.Repeat("x", 400)))))
	}
	for limit, root := range map[string]Value{"at most 16384 heads": frames, "at most 65536 bytes of blocks": texts} {
		err := errOf(w.Image(root, objects.ImageOptions{}))
		refused(t, limit, err, rom.ErrTooLarge)
		mentions(t, err, limit)
	}
}

// patch writes to each kind of thing in the zoo that can be written.
func (w *world) patch(root Value, mark int) {
	v := w.record("mark", models.Int(mark))
	defer w.Release(v)
	_, frame, _ := w.Function(w.field(root, "closure"))
	ok(errors.Join(
		w.SetField(root, "added", v), w.SetField(w.field(root, "dictionary"), "key5", v), w.SetField(w.field(root, "wide"), "slot0", v),
		w.Append(w.field(root, "numbers"), v), w.SetField(w.field(root, "sparse"), "1000", v), w.SetInternal(w.field(root, "box"), 0, v),
		w.WriteBits(w.field(root, "blob"), 4, 20, uint64(mark)), w.SetVariable(frame, 1, 0, v), w.SetVariable(frame, 0, 0, v),
	))
	w.Release(frame)
}

func (md model) patchedZoo(t testing.TB, mark int) string {
	w := md.new(t)
	root := w.zoo()
	w.patch(root, mark)
	return w.describe(root)
}

func TestGoroutinesShareAnImageAndNotTheirWrites(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im, pristine := md.mappedZoo(t)
		var group sync.WaitGroup
		for mark := range 16 {
			group.Go(func() {
				w := md.new(t, im)
				same(t, "before a write", w.describe(im.Root()), pristine)
				w.patch(im.Root(), mark)
				w.Collect()
				same(t, "after its own writes", w.describe(im.Root()), md.patchedZoo(t, mark))
				same(t, "the hash of a string", is(w.Hash(must(w.At(w.field(im.Root(), "strings"), 3)))), is(w.Hash(w.str("plain text"))))
				refused(t, "writing to stone", w.SetField(w.field(im.Root(), "stone"), "a", models.Null), objects.ErrStone)
				ok(w.Stone(im.Root()))
				accessor, _, _ := w.Own(im.Root(), w.key("accessor"))
				same(t, "an accessor is stone", w.IsStone(accessor.Value), true)
				ok(w.Check())
			})
		}
		group.Wait()
	})
}

func TestTheCollectorHonoursACopy(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im, _ := md.mappedZoo(t)
		disposed := map[byte]int{}
		w := must(md.open(t, nil, headroom.Options{Budget: 4 << 10, User: im}, counting(disposed)))
		cycle := w.counted(1)
		ok(w.SetField(cycle, "me", cycle))
		ok(w.SetField(im.Root(), "self", cycle))
		w.Release(cycle)
		w.Collect()
		same(t, "disposed while the copy has it", disposed[1], 0)
		ok(w.SetField(im.Root(), "self", models.Null))
		w.Collect()
		same(t, "disposed afterwards", disposed[1], 1)
		same(t, "the copy, in its old shape", w.Stats().Live, 1)
	})
}

func TestAnImageOutlastsCloseWhileItIsMounted(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im, _ := md.mappedZoo(t)
		w := md.new(t, im)
		w.patch(im.Root(), 1)
		ok(errors.Join(im.Close(), im.Close()))
		fork := w.fork()
		w.patch(im.Root(), 2)
		ok(w.Close())
		same(t, "the fork, after both are closed", fork.describe(im.Root()), md.patchedZoo(t, 1))
		fork.check()
		refused(t, "mounting it", errOf(md.open(t, nil, headroom.Options{Budget: 1 << 10, User: im}, zooOptions)), rom.ErrClosed)
		same(t, "its types", len((*image.Image)(im).Usage()), 0)
	})
}

func TestAnImageNeedsNoAlignment(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		data, want := md.zooImage(t, objects.ImageOptions{})
		for skew := range 8 {
			im := must(rom.FromBytes(slices.Concat(make([]byte, skew), data)[skew:]))
			same(t, "the zoo", md.new(t, im).describe(im.Root()), want)
		}
	})
}

// linkedImage returns an image that refers to each sort of thing in the zoo, which is its engine.
func (md model) linkedImage(t testing.TB, engine *rom.Image) []byte {
	w, zoo := md.new(t, nil, engine), engine.Root()
	root := w.record(
		"wide", must(w.Clone(w.field(zoo, "wide"))), "dictionary", must(w.Clone(w.field(zoo, "dictionary"))), "sparse", must(w.Clone(w.field(zoo, "sparse"))),
		"child", w.child(zoo), "accessor", must(w.NewAccessor(w.field(zoo, "closure"), models.Undefined)), "its own", w.str("slot3"),
	)
	return must(w.Image(root, objects.ImageOptions{Link: true}))
}

func TestImagesMustSuitTheMemory(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w, other := md.new(t), bothModels[md.pick(1, 0)].new(t)
		user, engine := w.image(w.zoo(), objects.ImageOptions{}), w.image(w.zoo(), objects.ImageOptions{Engine: true})
		linked := must(rom.FromBytes(md.linkedImage(t, engine)))
		same(t, "the engine that it names", linked.Info().Engine, engine.Info().ID)
		for text, images := range map[string][2]*rom.Image{
			"model":                             {other.image(other.zoo(), objects.ImageOptions{})},
			"built as engine ROM, not user":     {engine},
			"built as user ROM, not engine":     {nil, user},
			"is given no image":                 {linked},
			"as its engine, and is given image": {linked, w.image(w.record(), objects.ImageOptions{Engine: true})},
		} {
			err := errOf(md.open(t, nil, headroom.Options{Budget: 1 << 10, User: images[0], Engine: images[1]}, zooOptions))
			refused(t, text, err, rom.ErrMismatch)
			mentions(t, err, text)
		}

		w = md.new(t, linked, engine)
		same(t, "through the engine", w.field(linked.Root(), "child", "wide", "slot4"), models.Int(4))
		ok(w.SetField(engine.Root(), "changed", models.True))
		mentions(t, errOf(w.Image(linked.Root(), objects.ImageOptions{Link: true})), "root.child.<parent 0> is in the engine image and has been changed")
		whole := w.image(linked.Root(), objects.ImageOptions{})
		same(t, "without the link", md.new(t, whole).describe(whole.Root()), w.describe(linked.Root()))
	})
}

func TestAnEngineCannotPassForAnotherByItsID(t *testing.T) {
	eachWorld(t, func(w *world) {
		data := must(w.Image(w.zoo(), objects.ImageOptions{Engine: true}))
		engine := must(rom.FromBytes(data))
		linked := must(rom.FromBytes(w.model.linkedImage(w.t, engine)))
		w.model.new(w.t, linked, engine)
		forged := must(w.Image(w.record(), objects.ImageOptions{Engine: true}))
		copy(forged[24:40], data[24:])
		options := headroom.Options{Budget: 1 << 10, User: linked, Engine: must(rom.FromBytes(sealImage(forged)))}
		refused(w.t, "mounting", errOf(w.model.open(w.t, nil, options, zooOptions)), rom.ErrDamaged)
	})
}

// eachDamage calls f with every truncation of data, and with each of its bytes changed.
func eachDamage(data []byte, f func(what string, damaged []byte, want error)) {
	for n := range data {
		f(fmt.Sprint("cut at ", n), data[:n], []error{rom.ErrFormat, rom.ErrDamaged}[min(n, 1)])
		want, flipped := rom.ErrDamaged, slices.Clone(data)
		if flipped[n] ^= 2 << (n % 7); n < 8 {
			want = rom.ErrFormat
		} else if n < 10 {
			want = rom.ErrVersion
		}
		f(fmt.Sprint("flipped at ", n), flipped, want)
	}
}

func TestEveryDamageToAnImageIsRefused(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		data, _ := md.zooImage(t, objects.ImageOptions{})
		eachDamage(data, func(what string, damaged []byte, want error) { refused(t, what, errOf(rom.FromBytes(damaged)), want) })
		for text, damaged := range map[string][]byte{
			"the file is empty": nil, "not an image": []byte(`{"json": true}`), "this is a snapshot, not an image": md.new(t).snapshot(),
			"truncated within its header": data[:40], "it has 100 of its": data[:100], "goes on past": append(slices.Clone(data), 0),
			"does not match its checksum": slices.Concat(data[:100], []byte{^data[100]}, data[101:]),
			"of version 3":                slices.Concat(data[:8], []byte{3}, data[9:]),
		} {
			path := fileOf(t, damaged)
			mentions(t, errOf(rom.Open(path)), text)
			mentions(t, errOf(rom.Open(path)), path)
		}
		refused(t, "a missing file", errOf(rom.Open(filepath.Join(t.TempDir(), "missing"))), os.ErrNotExist)
	})
}
