package objects_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
	"github.com/headroom/headroom/rom"
)

// The positions on the stack of a furnished memory.
const (
	zooAt = iota
	nativesAt
)

// furnish gives a memory that has the zoo mounted a zoo of its own, copies of
// ROM objects, and all that only a snapshot can hold. Its stack holds them.
func (w *world) furnish(im *rom.Image) {
	w.patch(im.Root(), 7)
	zoo := w.zoo()
	head, bytes, file := must(w.AllocHead()), must(w.Alloc(5)), must(w.NewHost(fileKind))
	mixed := must(w.AllocBlock(headroom.Layout{Slots: 1, Bytes: 3}))
	destructible := must(w.AllocBlock(headroom.Layout{Slots: 1, Bytes: 3, Destructor: w.destructor(func(Value) {})}))
	for _, v := range []Value{head, bytes, mixed, destructible} {
		copy(w.Bytes(v), "raw")
	}
	copy(is(w.Data(file)), "handle")
	w.SetSlot(mixed, 0, zoo)
	w.SetSlot(destructible, 0, im.Root())
	weakMap := must(w.AllocWeakMap())
	ok(w.WeakMapSet(weakMap, zoo, head))
	// A key whose head is in RAM and whose text is in ROM.
	keyed := must(w.NewObject(Slot{must(w.At(w.field(im.Root(), "strings"), 4)), file, objects.Default}))
	natives := w.array(head, bytes, mixed, destructible, must(w.AllocWeak(zoo)), weakMap, keyed)
	ok(errors.Join(w.Push(zoo), w.Push(natives)))
	w.Release(zoo, natives, file)
}

// checkFurniture holds a memory against what furnish made.
func (w *world) checkFurniture(im *rom.Image) {
	w.t.Helper()
	w.Collect()
	_, want := w.model.zooImage(w.t, objects.ImageOptions{})
	zoo := w.StackSlot(zooAt)
	same(w.t, "the zoo in RAM", w.describe(zoo), want)
	same(w.t, "the zoo in ROM", w.describe(im.Root()), w.model.patchedZoo(w.t, 7))
	native := func(n int) Value { return w.field(w.StackSlot(nativesAt), fmt.Sprint(n)) }
	for n, length := range []int{w.model.HeadData, 5, 3, 3} {
		same(w.t, "raw bytes", string(w.Bytes(native(n))), "raw"+strings.Repeat("\x00", length-3))
	}
	same(w.t, "a slot", w.Slot(native(2), 0), zoo)
	same(w.t, "a destructible block's", w.Slot(native(3), 0), im.Root())
	same(w.t, "a weak reference", is(w.WeakTarget(native(4))), zoo)
	same(w.t, "a weak map", is(w.WeakMapGet(native(5), zoo)), native(0))
	same(w.t, "a host's data", string(is(w.Data(w.field(native(6), "größer 😀")))), "handle\x00\x00")
	w.check()
	w.unheld()
}

func (md model) furnished(t testing.TB) (*world, *rom.Image) {
	im, _ := md.mappedZoo(t)
	w := md.new(t, im)
	w.furnish(im)
	return w, im
}

func TestEveryValueIsValidAfterRestore(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w, im := md.furnished(t)
		snapshot := w.snapshot()
		for name, options := range map[string]headroom.Options{
			"its own budget":   {User: im},
			"a smaller budget": {User: im, Budget: w.Stats().Used},
			"a dirty buffer":   {User: im, Buffer: bytes.Repeat([]byte{0xff}, 16<<10)[3:]},
		} {
			r := must(md.restore(t, snapshot, options))
			same(t, name+": live allocations", r.Stats().Live, w.Stats().Live)
			same(t, name+": it has the old budget", r.Stats().Budget == w.Stats().Budget, name == "its own budget")
			r.checkFurniture(im)
		}
		again := must(md.restore(t, snapshot, headroom.Options{User: im})).snapshot()
		same(t, "a snapshot of it is the same", bytes.Equal(again, snapshot), true)
		refused(t, "too small a budget", errOf(md.restore(t, snapshot, headroom.Options{User: im, Budget: 1 << 10})), headroom.ErrOutOfMemory)
		w.fork().checkFurniture(im)
	})
}

func TestAFullMemoryAndSpilledCountsAreRestored(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w := md.with(t, 32<<10, zooOptions)
		clones := []Value{w.record("a", models.Null)}
		for clone, err := w.Clone(clones[0]); err == nil; clone, err = w.Clone(clones[0]) {
			clones = append(clones, clone)
		}
		r := must(md.restore(t, w.snapshot(), headroom.Options{}))
		same(t, "bytes", r.Stats().Used, w.Stats().Used)
		r.Release(clones...)
		r.empty()
	})
}

func TestASnapshotRefusesTheWrongImagesAndModel(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w, im := md.furnished(t)
		snapshot := w.snapshot()
		for _, options := range []headroom.Options{
			{}, {User: w.image(models.Null, objects.ImageOptions{})}, {User: im, Engine: w.image(models.Null, objects.ImageOptions{Engine: true})},
		} {
			refused(t, "other images", errOf(md.restore(t, snapshot, options)), rom.ErrMismatch)
		}
		refused(t, "the other model", errOf(bothModels[md.pick(1, 0)].restore(t, snapshot, headroom.Options{})), rom.ErrMismatch)
	})
}

func TestASnapshotHoldsNoBytesOfFreedBlocks(t *testing.T) {
	const marker = "\xa5"
	eachModel(t, func(t *testing.T, md model) {
		im, _ := md.mappedZoo(t)
		// The same calls are made on clean RAM and on RAM that is all markers. The
		// two memories have one seed, so any marker that leaks is a difference.
		var snapshots [2][]byte
		empty := must(md.open(t, nil, headroom.Options{Budget: 32 << 10, User: im}, zooOptions)).snapshot()
		for n, fill := range []string{"\x00", marker} {
			w := must(md.restore(t, empty, headroom.Options{Buffer: bytes.Repeat([]byte(fill), 32<<10), User: im}))
			for _, size := range []int{16 << 10, 1, 7, 12, 20, 30, 50, 100} {
				block := must(w.Alloc(size))
				copy(w.Bytes(block), strings.Repeat(fill, size))
				w.Release(block)
			}
			w.furnish(im)
			must(w.Concat(w.str("odd\xed\xa0\xbd"), w.str("\xed\xb8\x80")))
			must(w.NewBigInt(big.NewInt(1)))
			secret := models.Int(int(fill[0]) * 0x10101)
			array, dictionary := w.integers(33), w.record("a", secret, "b", secret, "c", models.Null, "d", secret)
			ok(errors.Join(w.Append(array, secret), w.SetLen(array, 33)))
			for _, name := range []string{"d", "a", "b"} {
				ok(w.Delete(dictionary, w.key(name)))
			}
			snapshots[n] = w.snapshot()
		}
		same(t, "the snapshots are equal", bytes.Equal(snapshots[0], snapshots[1]), true)

		w := md.new(t)
		o := w.record("secret key", w.str("secret value"))
		same(t, "live text is there", bytes.Count(w.snapshot(), []byte("secret")), 2)
		w.Release(o)
		w.Collect()
		same(t, "freed text is there", bytes.Count(w.snapshot(), []byte("secret")), 0)
	})
}

func TestSnapshotsFollowEachOtherInAStream(t *testing.T) {
	eachWorld(t, func(w *world) {
		var stream bytes.Buffer
		o := w.record("n", models.Int(0))
		for n := range 2 {
			ok(w.SetField(o, "n", models.Int(n)))
			ok(w.Snapshot(&stream))
		}
		stream.WriteString("the rest")
		for n, in := range []io.Reader{&stream, iotest.OneByteReader(&stream)} {
			same(w.t, "the value", must(w.model.open(w.t, in, headroom.Options{}, zooOptions)).field(o, "n"), models.Int(n))
		}
		same(w.t, "what is left", stream.String(), "the rest")
	})
}

func TestTheErrorsOfAStreamAreReturned(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.zoo()
		failure, snapshot := errors.New("the stream's own error"), w.snapshot()
		for _, n := range []int{0, 20, 500, len(snapshot) - 1} {
			in := io.MultiReader(bytes.NewReader(snapshot[:n]), iotest.ErrReader(failure))
			refused(w.t, "reading", errOf(w.model.open(w.t, in, headroom.Options{}, zooOptions)), failure)
		}
		in, out := io.Pipe()
		ok(in.CloseWithError(failure))
		refused(w.t, "writing", w.Snapshot(out), failure)
	})
}

func TestEachCopyOfAMemoryRunsItsOwnDestructors(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		disposed, destroyed := map[byte]int{}, 0
		destroy := func(Value) { destroyed++ }
		w := md.with(t, roomyBudget, counting(disposed))
		host := w.counted(1)
		ok(w.SetField(host, "block", must(w.AllocBlock(headroom.Layout{Destructor: w.destructor(destroy)}))))
		w.counted(2)
		restored := must(md.open(t, bytes.NewReader(w.snapshot()), headroom.Options{}, counting(disposed)))
		restored.destructor(destroy)
		// Neither the kind nor the destructor is known here, so nothing runs.
		ok(must(md.open(t, bytes.NewReader(w.snapshot()), headroom.Options{}, objects.Options{})).Close())
		for n, each := range []*world{w.fork(), restored, w} {
			same(t, "its brand", each.Is(host, 0), true)
			each.Release(host)
			same(t, "after Release", fmt.Sprint(disposed[1], disposed[2], destroyed), fmt.Sprint(n+1, n, n))
			ok(each.Close())
			same(t, "after Close", fmt.Sprint(disposed[1], disposed[2], destroyed), fmt.Sprint(n+1, n+1, n+1))
		}
	})
}

func TestEveryDamageToASnapshotIsRefused(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w, im := md.furnished(t)
		snapshot, options := w.snapshot(), headroom.Options{User: im}
		if testing.Short() {
			snapshot, options = md.new(t).snapshot(), headroom.Options{}
		}
		eachDamage(snapshot, func(what string, damaged []byte, want error) {
			refused(t, what, errOf(md.restore(t, damaged, options)), want)
		})
		image, _ := md.zooImage(t, objects.ImageOptions{})
		mentions(t, errOf(md.restore(t, image, options)), "this is an image, not a snapshot")
		mentions(t, errOf(md.restore(t, snapshot[:100], options)), "truncated")
	})
}
