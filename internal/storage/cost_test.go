package storage

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// These tests count probes, comparisons and the places that passes visit.

func must[T any](v T, err error) T {
	ok(err)
	return v
}

func ok(err error) {
	if err != nil {
		panic(err)
	}
}

func heapOf[M models.Model](t *testing.T, budget int, user *image.Image) *Heap {
	m := must(core.New[M](budget, nil, core.Images{user}))
	t.Cleanup(func() { ok(m.Check()); ok(m.Close()) })
	return must(Attach(m, nil))
}

func largeHeap(t *testing.T) *Heap { return heapOf[models.Large](t, 64<<20, nil) }

func (h *Heap) emptyPlain() Value {
	d := h.NewDraft(schema.Plain, 0)
	return must(h.NewObject(&d))
}

func (h *Heap) emptyArray() Value {
	d := h.ArrayDraft()
	return must(h.NewArray(must(h.NewShape(&d)), nil))
}

func (h *Heap) setIndex(o Value, index int) {
	ok(h.Define(o, models.Int(index), models.True, schema.Attributes))
}

// meanRun returns how many places a search for a missing key visits, on
// average over where it starts. No search for a key that is there takes more
// than the run of places that it is in.
func meanRun(places int, taken func(int) bool) int {
	total, run := 0, 0
	for n := range 2 * places {
		if run++; !taken(n % places) {
			run = 0
		}
		if n >= places {
			total += run + 1
		}
	}
	return total / places
}

// fewProbes is far above what chance gives a table that is three quarters full, which is about 9.
const fewProbes = 40

func tableRun(t schema.Table) int {
	return meanRun(len(t.Index), func(n int) bool { return t.Index[n] != 0 })
}

// collidingTexts returns texts with one hash under a seed. Their first word
// cancels the hash's key, which makes the product, and so the state, zero.
func collidingTexts(t *testing.T, seed uint64, count int) (texts [][]byte) {
	high, low := bits.Mul64(seed^0xb7e151628aed2a6b, 0x9e3779b97f4a7c15)
	for n := range count {
		texts = append(texts, fmt.Appendf(binary.LittleEndian.AppendUint64(nil, high^low), "%08d", n))
		if schema.Hash(texts[n], seed) != schema.Hash(texts[0], seed) {
			t.Fatal("the texts do not collide")
		}
	}
	return texts
}

func TestTextsThatCollideUnderAKnownSeedSpreadInRAM(t *testing.T) {
	run := func(h *Heap, texts [][]byte) int {
		for _, text := range texts {
			must(h.NewTextKey(text))
		}
		places := h.atomTable(region.AtomsHead).places
		return meanRun(len(places), func(n int) bool { return places[n] != models.Undefined })
	}
	known := largeHeap(t)
	if got := run(known, collidingTexts(t, known.seed, 1000)); got <= fewProbes {
		t.Fatalf("with its seed known, a search of a memory takes only %d probes", got)
	}
	for _, seed := range []uint64{0, known.seed} {
		for _, h := range []*Heap{largeHeap(t), heapOf[models.Small](t, 1<<20, nil)} {
			if got := run(h, collidingTexts(t, seed, 3000)); got > fewProbes {
				t.Errorf("a search takes %d probes", got)
			}
		}
	}
}

func TestTextsWithOnePublicHashAreFoundInROMByBisection(t *testing.T) {
	const count = 1 << 12
	h, texts := largeHeap(t), collidingTexts(t, 0, count)
	o := h.emptyPlain()
	for n, text := range texts {
		ok(h.Define(o, must(h.NewTextKey(text)), models.Int(n), schema.Attributes))
	}
	im := must(image.FromBytes(must(h.BuildImage(o, models.UserROM, false))))
	h = heapOf[models.Large](t, 1<<10, im)
	for n, text := range texts {
		comparisons := 0
		atom := image.SearchAtoms(im.Atoms(), schema.PublicHash(text, 8), func(atom Value) int {
			comparisons++
			return slices.Compare(h.Text(atom), text)
		})
		key, _ := h.FindTextKey(text)
		if p, _ := h.Own(im.Info().Root, key); key != atom || p.Value != models.Int(n) || comparisons > bits.Len(count) {
			t.Fatalf("text %d: the key %v, the atom %v and the value %v, after %d comparisons", n, key, atom, p.Value, comparisons)
		}
	}
}

// collidingKeys returns integers, too far apart for a chunk, that begin their search in the same 1/128 of an index.
func collidingKeys(seed uint64, count int) (keys []int) {
	table := schema.Table{Entries: make([]schema.Entry, 1), Index: make([]uint32, schema.IndexLen(count)), Seed: seed}
	near := table.Index[:len(table.Index)/128]
	for key := 100; len(keys) < count; key += 20 {
		table.Entries[0].Key = models.Int(key)
		if table.Reindex(); slices.Max(near) != 0 {
			keys = append(keys, key)
		}
	}
	return keys
}

func TestKeysThatCollideUnderAKnownSeedSpreadInDictionaries(t *testing.T) {
	if testing.Short() {
		t.Skip("the search for keys is long")
	}
	const count = 700
	scattered := func(h *Heap, o Value) schema.Table {
		_, e := h.elementsAt(h.Current(o))
		return h.Dictionary(e.scattered).Table
	}
	fill := func(h *Heap, keys []int) Value {
		o := h.emptyPlain()
		for _, key := range keys {
			h.setIndex(o, key)
		}
		h.trim(h.High())
		return o
	}
	inROM := func(keys []int) (*Heap, Value) {
		h := largeHeap(t)
		im := must(image.FromBytes(must(h.BuildImage(fill(h, keys), models.UserROM, false))))
		return heapOf[models.Large](t, 1<<20, im), im.Info().Root
	}
	known := largeHeap(t)
	keys := collidingKeys(known.seed, count)
	if got := tableRun(scattered(known, fill(known, keys))); got <= fewProbes {
		t.Fatalf("with its seed known, a search of a dictionary takes only %d probes", got)
	}
	// Each round aims at the seed of the image before it.
	for range 3 {
		h := largeHeap(t)
		mounted, root := inROM(keys)
		public := scattered(mounted, root)
		if ram, rom := tableRun(scattered(h, fill(h, keys))), tableRun(public); max(ram, rom) > fewProbes {
			t.Errorf("a search takes %d probes in RAM and %d in ROM", ram, rom)
		}
		keys = collidingKeys(public.Seed, count)
		for _, key := range keys {
			mounted.setIndex(root, key)
		}
		if copied := scattered(mounted, root); copied.Seed == public.Seed || tableRun(copied) > fewProbes {
			t.Errorf("the copy of a ROM dictionary has the seed %#x, and a search takes %d probes", copied.Seed, tableRun(copied))
		}
	}
}

func TestAKeyThatComesAndGoesLeavesNoRun(t *testing.T) {
	h := largeHeap(t)
	dictionary := must(h.NewDictionary(4000))
	for n := range 2000 {
		ok(h.Put(dictionary, models.Int(n), schema.Meta(0, 0), models.True))
	}
	for range 1900 {
		h.Drop(dictionary, models.Int(7))
		ok(h.Put(dictionary, models.Int(7), schema.Meta(0, 0), models.True))
	}
	if got := tableRun(h.Dictionary(dictionary).Table); got > fewProbes {
		t.Errorf("a search takes %d probes", got)
	}
}

func TestPassesStayInProportionToTheCalls(t *testing.T) {
	const placesPerCall = 40
	appendTo := func(h *Heap, o Value) { ok(h.Append(o, models.True)) }
	remove := func(h *Heap, o Value, index int) { ok(h.Remove(o, models.Int(index))) }
	name := func(h *Heap, n int) Value { return must(h.NewTextKey(fmt.Append(nil, "name", n))) }
	order := rand.New(rand.NewPCG(1, 1)).Perm(1 << 15)
	if testing.Short() {
		order = slices.DeleteFunc(order, func(n int) bool { return n >= 1<<12 })
	}
	for title, call := range map[string]func(h *Heap, o Value, n int){
		"ascending":  func(h *Heap, o Value, _ int) { appendTo(h, o) },
		"descending": func(h *Heap, o Value, n int) { h.setIndex(o, len(order)-n) },
		"random":     func(h *Heap, o Value, n int) { h.setIndex(o, order[n]) },
		"strided":    func(h *Heap, o Value, n int) { h.setIndex(o, 9*n) },
		"outwards":   func(h *Heap, o Value, n int) { h.setIndex(o, 1e6+n/2*(n%2*2-1)) },
		"appending far from the chunk": func(h *Heap, o Value, n int) {
			h.setIndex(o, min(n, 1)*1e8)
			appendTo(h, o)
		},
		"appending between scattered keys": func(h *Heap, o Value, n int) {
			h.setIndex(o, 100*order[n])
			appendTo(h, o)
		},
		"a stack far from the chunk": func(h *Heap, o Value, n int) {
			h.setIndex(o, min(n, 1)*1e8)
			appendTo(h, o)
			appendTo(h, o)
			ok(h.SetLen(o, h.Len(o)-1))
		},
		"a short queue": func(h *Heap, o Value, n int) {
			if appendTo(h, o); n >= 10 {
				remove(h, o, n-10)
			}
		},
		"a long queue": func(h *Heap, o Value, n int) {
			if appendTo(h, o); n >= 2000 {
				remove(h, o, n-2000)
			}
		},
		"a length that goes up and down": func(h *Heap, o Value, n int) {
			h.setIndex(o, 100*n)
			ok(h.SetLen(o, 1<<30))
			ok(h.SetLen(o, uint32(100*n+1)))
		},
		"churn in a dictionary": func(h *Heap, o Value, n int) {
			added, old := name(h, n), name(h, n-3000)
			if ok(h.Define(o, added, models.True, schema.Attributes)); n >= 3000 {
				ok(h.Remove(o, old))
			}
			h.Release(added)
			h.Release(old)
		},
	} {
		for _, create := range []func(*Heap) Value{(*Heap).emptyPlain, (*Heap).emptyArray} {
			h := largeHeap(t)
			o := create(h)
			for n := range order {
				if call(h, o, n); h.passed > placesPerCall*int64(len(order)) {
					t.Fatalf("%s: %d calls have passed over %d places", title, n, h.passed)
				}
			}
		}
	}
}

func TestFillingABudgetTakesFewPasses(t *testing.T) {
	for _, stride := range []int{1, 100} {
		h := heapOf[models.Large](t, 1<<20, nil)
		o, n := h.emptyArray(), 0
		for h.Define(o, models.Int(n*stride), models.True, schema.Attributes) == nil {
			n++
		}
		// Slack shrinks with the free bytes, so the passes grow with their logarithm.
		if h.passed > 100*int64(n) {
			t.Errorf("with a stride of %d, %d calls passed over %d places", stride, n, h.passed)
		}
	}
}

func TestKeysAreFoundAgainInLargeTables(t *testing.T) {
	h := largeHeap(t)
	o := h.emptyPlain()
	text := func(n int) []byte { return fmt.Appendf(nil, "key%d", n) }
	for n := range 2 * cachedPlaces {
		ok(h.Define(o, must(h.NewTextKey(text(n))), models.Int(n), schema.Attributes))
	}
	for n := 3*cachedPlaces - 1; n >= 0; n-- {
		key, found := h.FindTextKey(text(n))
		if found != (n < 2*cachedPlaces) {
			t.Fatalf("key %d: found is %v", n, found)
		} else if !found {
			continue
		}
		if p, _ := h.Own(o, key); p.Value != models.Int(n) {
			t.Fatalf("key %d has %v", n, p.Value)
		}
	}
}

func TestEachChangeOfALongDictionaryPassesFewPlaces(t *testing.T) {
	// Up to sliced keys the tables are short, and are rebuilt at once.
	const sliced, most, placesPerChange = 40_000, 200_000, 64
	h := largeHeap(t)
	o := h.emptyPlain()
	change := func(n int, added bool) {
		before := h.passed
		key := must(h.NewTextKey(fmt.Append(nil, "key ", n)))
		if added {
			ok(h.Define(o, key, models.True, schema.Attributes))
		} else {
			ok(h.Remove(o, key))
		}
		if h.Release(key); n > sliced && h.passed-before > placesPerChange {
			t.Fatalf("the change of key %d (added: %v) passed over %d places", n, added, h.passed-before)
		}
	}
	// It grows, serves as a queue, and shrinks.
	for n := range 2 * most {
		if change(n, true); n >= most {
			change(n-most, false)
		}
	}
	for n := most; n < 2*most-sliced; n++ {
		change(n, false)
	}
}
