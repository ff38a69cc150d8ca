package objects_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

func (md model) checked(t testing.TB) *world {
	return must(md.open(t, nil, headroom.Options{Budget: 64 << 10, Checked: true}, zooOptions))
}

func (w *world) whyAlive(v Value) headroom.Chain {
	return w.memory.(interface{ WhyAlive(Value) headroom.Chain }).WhyAlive(v)
}

func panicSays(t testing.TB, f func(), parts ...string) {
	t.Helper()
	message := fmt.Sprint(panicOf(f))
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Errorf("want %q in the panic: %s", part, message)
		}
	}
}

func TestACheckedMemoryHoldsTheSameObjects(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		plain, w := md.new(t), md.checked(t)
		want := must(plain.Image(plain.zoo(), objects.ImageOptions{}))
		for range 10 {
			zoo := w.zoo()
			same(t, "the image", string(must(w.Image(zoo, objects.ImageOptions{}))), string(want))
			w.Release(zoo)
			w.empty()
		}
	})
}

func TestACheckedMemoryCatchesAFreedObject(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w := md.checked(t)
		o := w.record("name", w.str("some text"))
		name := w.field(o, "name")
		w.Release(o)
		w.record("name", w.str("other text"))
		panicSays(t, func() { _, _ = w.Field(o, "name") }, "was freed", "allocated in objects.(*Heap).NewObject", "freed in objects.(*Heap).Release")
		panicSays(t, func() { w.fork().Text(name) }, "was freed", "allocated in objects.(*Heap).NewString")
		w.check()
	})
}

func TestACheckedMemoryCatchesAReleaseOfWhatAnObjectHolds(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		for _, notice := range []func(w *world, o Value){
			func(w *world, o Value) { w.Release(o) },
			func(w *world, o Value) { _ = w.SetField(o, "name", models.Null) },
			func(w *world, _ Value) { w.Collect() },
			func(w *world, _ Value) { ok(w.Check()) },
			func(w *world, _ Value) {
				for range 1000 {
					w.Release(w.str("garbage"))
				}
			},
		} {
			w := md.checked(t)
			o := w.record("name", w.str("some text"))
			w.Release(w.field(o, "name"))
			panicSays(t, func() { notice(w, o) }, "released once too often", "allocated in objects.(*Heap).NewString", "freed in objects.(*Heap).Release")
		}
	})
}

func TestWhyAliveStartsAtAWrittenROMObject(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		im, _ := md.mappedZoo(t)
		w := md.new(t, im)
		text, table, entry := w.str("some text"), must(w.AllocWeakMap()), must(w.AllocHead())
		ok(w.SetField(im.Root(), "self", text))
		ok(w.WeakMapSet(table, im.Root(), entry))
		w.Release(text, entry)
		same(t, "the ROM object", w.whyAlive(im.Root()).String(), "ROM -> "+im.Root().String())
		chain := w.whyAlive(text)
		same(t, "root", chain.Root, headroom.RootROM)
		same(t, "first step", chain.Steps[0].Value, im.Root())
		same(t, "last step", chain.Steps[len(chain.Steps)-1].Value, text)
		same(t, "under a key in ROM", w.whyAlive(entry).Steps[1], headroom.Step{Value: entry, Slot: -1, Map: table, Key: im.Root()})
	})
}

// The collector is the judge: a value has a chain if and only if it outlives Collect.
func TestWhyAliveAgreesWithTheCollectorAboutStone(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		roots := map[headroom.Root]int{}
		for seed := range uint64(200) {
			w, random := md.new(t), rand.New(rand.NewPCG(seed, 0))
			var all []Value
			for range 2 + random.IntN(10) {
				all = append(all, w.record("left", models.Null, "right", models.Null))
			}
			pick := func() Value { return all[random.IntN(len(all))] }
			table := must(w.AllocWeakMap())
			for range all {
				ok(w.SetField(pick(), []string{"left", "right"}[random.IntN(2)], pick()))
			}
			ok(w.WeakMapSet(table, pick(), pick()))
			ok(w.Stone(pick()))
			ok(w.Stone(pick()))
			w.Release(all[random.IntN(2):]...)

			chains := map[Value]headroom.Chain{}
			for i := region.Reserved; i < w.inside.High(); i++ {
				if w.inside.Kind(i) != region.Free {
					chains[w.inside.Ref(i)] = w.whyAlive(w.inside.Ref(i))
				}
			}
			w.Collect()
			for v, chain := range chains {
				roots[chain.Root]++
				if survived := panicOf(func() { w.Retain(v) }) == nil; survived != (chain.Root != headroom.RootNone) {
					t.Fatalf("seed %d: %v survived: %t, but: %v", seed, v, survived, chain)
				}
				if chain.Root == headroom.RootStoneCycle {
					same(t, "the root is stone", w.IsStone(chain.Steps[0].Value), true)
				}
			}
		}
		for _, root := range []headroom.Root{headroom.RootNone, headroom.RootProgram, headroom.RootStoneCycle} {
			same(t, "many are held by "+root.String(), roots[root] > 50, true)
		}
	})
}
