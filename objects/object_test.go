package objects_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/objects"
)

func (w *world) child(parents ...Value) Value {
	var slots []Slot
	for _, parent := range parents {
		slots = append(slots, Slot{Value: parent, Flags: staticParent})
	}
	return must(w.NewObject(slots...))
}

func (w *world) integers(n int) Value {
	array := w.array()
	for i := range n {
		ok(w.Append(array, models.Int(i)))
	}
	return array
}

func TestAnInstanceHoldsOnlyItsValues(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.costs("an empty object", func(int) Value { return w.record() }, 1)
		record := func(n int) Value {
			return w.record("first", models.Int(n), "second", models.Null, "third", models.True)
		}
		w.costs("a record of 3", record, 1, 12)
		grown := w.record()
		for _, name := range []string{"first", "second", "third"} {
			ok(w.SetField(grown, name, models.False))
		}
		same(w.t, "one that grew has the same shape", w.SameShape(grown, record(0)), true)
		ok(w.SetField(grown, "fourth", models.False))
		same(w.t, "with another key", w.SameShape(grown, record(0)), false)
		ok(w.Delete(grown, w.key("fourth")))
		same(w.t, "without it again", w.SameShape(grown, record(0)), true)
	})
}

func TestStaticSlotsSettersAndParentsCostClonesNothing(t *testing.T) {
	eachWorld(t, func(w *world) {
		x, kind := w.key("x"), w.key("kind")
		point := must(w.NewObject(
			Slot{x, models.Int(1), 0}, Slot{w.key("x:"), x, objects.Setter},
			Slot{kind, models.Int(2), objects.Static | objects.Writable}, Slot{Value: w.record(), Flags: staticParent},
		))
		w.costs("a clone", func(int) Value { return must(w.Clone(point)) }, 1, 4)
		clone := must(w.Clone(point))
		refused(w.t, "setting by the slot's own key", w.Set(clone, x, models.True), objects.ErrReadOnly)
		must(w.Send(clone, w.key("x:"), models.Int(5)))
		same(w.t, "the clone", must(w.Send(clone, x)), models.Int(5))
		same(w.t, "the original", must(w.Get(point, x)), models.Int(1))
		same(w.t, "they share a shape", w.SameShape(point, clone), true)
		refused(w.t, "a setter with no argument", errOf(w.Send(clone, w.key("x:"))), objects.ErrType)

		ok(w.SetField(w.child(clone), "x:", models.Int(6)))
		same(w.t, "after an inherited setter", must(w.Get(clone, x)), models.Int(6))
		ok(w.Set(clone, kind, models.Int(3)))
		same(w.t, "the original's static slot", must(w.Get(point, kind)), models.Int(2))
		same(w.t, "they still share a shape", w.SameShape(point, clone), false)
	})
}

func TestImpossibleSlotsAreRefused(t *testing.T) {
	eachWorld(t, func(w *world) {
		a, b := w.key("a"), w.key("b")
		for name, slots := range map[string][]Slot{
			"a setter of nothing":         {{a, b, objects.Setter}},
			"a setter of itself":          {{a, a, objects.Setter}},
			"a setter of a static parent": {{a, b, objects.Setter}, {b, models.Null, staticParent}},
			"a static integer key":        {{models.Int(0), b, objects.Static}},
			"two parents with one key":    {{a, b, objects.Parent}, {a, b, objects.Parent}},
			"a slot with a parent's key":  {{a, b, objects.Default}, {a, b, objects.Parent}},
			"an unknown flag":             {{a, b, 1 << 7}},
			"no key":                      {{Value: b}},
		} {
			refused(w.t, name, errOf(w.NewObject(slots...)), objects.ErrType)
		}
		refused(w.t, "256 parents", errOf(w.NewObject(slices.Repeat([]Slot{{Flags: objects.Parent}}, 256)...)), objects.ErrRange)
		w.empty()
	})
}

func TestParentsAreSearchedInOrder(t *testing.T) {
	eachWorld(t, func(w *world) {
		grandparent := w.record("a", models.Int(1))
		first, second := w.child(grandparent), w.record("a", models.Int(2), "b", models.Int(3), "0", models.Int(4))
		o := w.object(Slot{w.key("own"), models.Null, objects.Default}, Slot{w.key("up"), w.Retain(first), objects.Parent | objects.Default}, Slot{Value: w.Retain(second), Flags: staticParent})
		same(w.t, "the parents", fmt.Sprint(must(w.Parents(o))), fmt.Sprint([]Value{first, second}))
		same(w.t, "they come first", w.keys(o), `"up" "own"`)
		same(w.t, "depth first", w.field(o, "a"), models.Int(1))
		same(w.t, "the second parent", w.field(o, "b"), models.Int(3))
		same(w.t, "an integer key", must(w.At(o, 0)), models.Int(4))
		ok(w.SetField(o, "b", models.True))
		same(w.t, "a parent whose slot is overridden", w.field(second, "b"), models.Int(3))
		ok(w.SetField(o, "up", o))
		same(w.t, "past a cycle", w.field(o, "a"), models.Int(2))
		refused(w.t, "deleting a parent", w.Delete(o, w.key("up")), objects.ErrReadOnly)

		// Searching each path through these would take 2^200 steps.
		for range 200 {
			o = w.child(o, o)
		}
		same(w.t, "a key that none has", must(w.Has(o, w.key("c"))), false)
	})
}

func TestFlags(t *testing.T) {
	eachWorld(t, func(w *world) {
		for _, key := range []Value{w.key("name"), models.Int(0), must(w.NewSymbol(models.Undefined))} {
			for flags := range objects.Default + 1 {
				o := must(w.NewObject(Slot{key, models.Null, flags}))
				same(w.t, "enumerated", len(must(w.Keys(o))) == 1, flags&objects.Enumerable != 0)
				same(w.t, "own keys", len(must(w.OwnKeys(o))), 1)
				same(w.t, "set in a child", w.Set(w.child(o), key, models.True) == nil, flags&objects.Writable != 0)
				same(w.t, "set", w.Set(o, key, models.True) == nil, flags&objects.Writable != 0)
				same(w.t, "defined", w.Define(o, Slot{key, models.False, flags}) == nil, flags&objects.Configurable != 0)
				same(w.t, "deleted", w.Delete(o, key) == nil, flags&objects.Configurable != 0)
			}
		}
	})
}

func TestADictionaryKeepsTheOrderOfInsertion(t *testing.T) {
	eachWorld(t, func(w *world) {
		var names []Value
		for n := range 40 {
			names = append(names, w.key(fmt.Sprint("k", 39-n)))
		}
		fill := func(names []Value) Value {
			o := w.record()
			for _, name := range names {
				ok(w.Set(o, name, name))
			}
			return o
		}
		w.costs("a dictionary of 40", func(int) Value { return fill(names) }, 2, 4, 16+12*40+4*64)
		o := fill(names)
		ok(w.Delete(o, names[1]))
		ok(w.Set(o, names[1], models.True))
		ok(w.Set(o, names[0], models.True))
		same(w.t, "keys", fmt.Sprint(must(w.Keys(o))), fmt.Sprint(slices.Concat(names[:1], names[2:], names[1:2])))
	})
}

func TestOnlyDeletingAnEarlyKeyMakesADictionary(t *testing.T) {
	eachWorld(t, func(w *world) {
		without := func(key string) Value {
			o := w.record()
			for n, name := range "abcdefgh" {
				ok(w.Set(o, w.key(string(name)), models.Int(n)))
			}
			ok(w.Delete(o, w.key(key)))
			return o
		}
		o := without("b")
		same(w.t, "keys", w.keys(o), `"a" "c" "d" "e" "f" "g" "h"`)
		same(w.t, "a slot that stayed", w.field(o, "a"), models.Int(0))
		same(w.t, "a slot that moved down", w.field(o, "h"), models.Int(7))
		w.costs("a record without one of its last seven keys", func(int) Value { return without("b") }, 1, 4*7)
		w.costs("a record without an earlier key", func(int) Value { return without("a") }, 2, 4, 16+12*7)
	})
}

func TestTheLimitOfASmallDictionary(t *testing.T) {
	w := small.new(t)
	o := w.record()
	name := func(n int) string { return string([]rune{rune('A' + n/64), rune('0' + n%64)}) }
	for n := range 3071 {
		ok(w.SetField(o, name(n), models.Int(n)))
	}
	refused(t, "one more key", w.SetField(o, name(3071), models.Null), headroom.ErrSize)
	same(t, "keys", len(must(w.Keys(o))), 3071)
}

func TestArraysAndOtherObjectsHaveOneLayout(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.costs("an empty array", func(int) Value { return w.array() }, 1, 8)
		w.costs("an array grown to 25", func(int) Value { return w.integers(25) }, 2, 8, 100)
		w.costs("a plain object with two integer keys", func(int) Value { return w.record("0", models.Null, "1", models.Null) }, 2, 4, 8)
		for _, o := range []Value{w.array(), w.record()} {
			ok(w.SetField(o, "name", models.Null))
			ok(w.Set(o, models.Int(1_000_000), models.Null))
			ok(w.Append(o, models.True))
			ok(w.Set(o, models.Int(2), models.Null))
			same(w.t, "keys", w.keys(o), `2 1000000 1000001 "name"`)
			ok(w.SetLen(o, 10))
			same(w.t, "keys after SetLen", w.keys(o), `2 "name"`)
			same(w.t, "the length", w.Len(o), map[bool]int{true: 10, false: 3}[w.IsArray(o)])
			ok(w.SetField(o, "4294967294", models.Null))
			refused(w.t, "appending past the highest key", w.Append(o, models.Null), objects.ErrRange)
			refused(w.t, "a negative length", w.SetLen(o, -1), objects.ErrRange)
			refused(w.t, "a negative index", errOf(w.At(o, -1)), objects.ErrRange)
		}
	})
}

func TestASmallArrayGoesOnPastItsLongestChunk(t *testing.T) {
	w := small.new(t)
	values := slices.Repeat([]Value{models.True}, 17_000)
	values[16_998] = models.None
	array := w.array(values...)
	same(t, "the length", w.Len(array), 17_000)
	same(t, "keys", len(must(w.Keys(array))), 16_999)
	same(t, "the last", must(w.At(array, 16_999)), models.True)
	w.check()
}

func TestACollectionTrimsSlackAndMergesChunks(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		exact := md.new(t)
		exact.array(slices.Repeat([]Value{models.Null}, 1000)...)
		for name, index := range map[string]func(int) int{
			"ascending": func(n int) int { return n }, "descending": func(n int) int { return 999 - n }, "shuffled": func(n int) int { return n * 617 % 1000 },
		} {
			w := md.new(t)
			array := w.array()
			for n := range 1000 {
				ok(w.Set(array, models.Int(index(n)), models.Null))
			}
			if before := w.Stats().Used; name == "ascending" && before <= w.used() {
				t.Errorf("%d bytes had no slack", before)
			}
			if got, want := w.used(), exact.used(); got > want+1 {
				t.Errorf("%s: %d bytes, want %d", name, got, want)
			}
		}
	})
}

func TestSlackNeverMakesAnAllocationFail(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		w := md.with(t, 16<<10, objects.Options{})
		arrays := []Value{w.array(), w.array(), w.array()}
		var err error
		for n := 0; err == nil; n++ {
			err = w.Append(arrays[n%3], models.Null)
		}
		refused(t, "the last Append", err, headroom.ErrOutOfMemory)
		if w.Collect(); w.Stats().Free >= md.Grain {
			t.Errorf("an Append failed with %d bytes to be had", w.Stats().Free)
		}
	})
}

func TestAQueueTakesRoomForWhatItHolds(t *testing.T) {
	eachModel(t, func(t *testing.T, md model) {
		for _, first := range []int{0, 1} { // With 1, the key 0 stays.
			w := md.with(t, 8<<10, objects.Options{})
			queue := w.integers(20)
			for n := first; n < 30_000; n++ {
				ok(w.Append(queue, models.Int(n)))
				ok(w.Delete(queue, models.Int(n)))
			}
			same(t, "keys", len(must(w.Keys(queue))), 20)
			w.check()
		}
	})
}

func TestClonesShareTheirPartsUntilWritten(t *testing.T) {
	eachWorld(t, func(w *world) {
		array := w.integers(500)
		w.costs("a clone of a long array", func(int) Value { return must(w.Clone(array)) }, 1, 8)
		ok(w.Set(must(w.Clone(array)), models.Int(7), models.Null))
		same(w.t, "the original", must(w.At(array, 7)), models.Int(7))
	})
}

func TestStoneIsDeepAndForGood(t *testing.T) {
	eachWorld(t, func(w *world) {
		root := w.zoo()
		before, want := w.used(), w.keys(root)
		ok(w.Stone(root))
		same(w.t, "bytes", w.used(), before)
		array, blob, box := w.field(root, "constants"), w.field(root, "blob"), w.field(root, "box")
		_, frame, _ := w.Function(w.field(root, "closure"))
		for name, err := range map[string]error{
			"Set": w.SetField(root, "blob", models.Null), "adding": w.SetField(root, "new", models.Null),
			"Delete": w.Delete(root, w.key("box")), "Define": w.Define(root, Slot{Key: w.key("box")}),
			"Append": w.Append(array, models.Null), "SetLen": w.SetLen(array, 0), "WriteBits": w.WriteBits(blob, 0, 1, 0),
			"SetInternal": w.SetInternal(box, 0, models.Null), "SetVariable": w.SetVariable(frame, 1, 0, models.Null),
			"a setter": w.SetField(w.field(root, "point"), "set x", models.Null), "a class": w.SetField(w.field(root, "class"), "new", models.Null),
			"a parent": w.SetField(must(w.Parents(w.field(root, "point")))[0], "new", models.Null),
		} {
			refused(w.t, name, err, objects.ErrStone)
		}
		same(w.t, "keys", w.keys(root), want)
		clone := must(w.Clone(array))
		ok(w.SetLen(clone, 1))
		same(w.t, "the original of a clone", w.Len(array), 7)
	})
}

func TestCountsFreeStoneButACycleOfItStays(t *testing.T) {
	eachWorld(t, func(w *world) {
		tree := w.record("branch", w.array(w.str("a leaf")))
		ok(w.Stone(tree))
		w.Release(tree)
		w.empty()

		cycle := w.record()
		ok(w.SetField(cycle, "me", cycle))
		ok(w.Stone(cycle))
		w.Release(cycle)
		w.Collect()
		same(w.t, "the object and its shape", w.Stats().Live, 2)
	})
}

func TestADestructorMayAllocateInTheMiddleOfACall(t *testing.T) {
	eachWorld(t, func(w *world) {
		destroyed := 0
		layout := headroom.Layout{Bytes: 1, Destructor: w.destructor(func(Value) {
			destroyed++
			w.Release(must(w.Alloc(100)))
		})}
		array := w.array()
		for n := range 50 {
			block := must(w.AllocBlock(layout))
			ok(w.Set(array, models.Int(n%2*1000*n+n/2), block))
			w.Release(block)
		}
		w.inside.SetProbe(func() core.Fate { return core.MoveAll })
		ok(w.SetLen(array, 0))
		same(w.t, "destroyed", destroyed, 50)
	})
}

func TestReadingAllocatesNothing(t *testing.T) {
	eachWorld(t, func(w *world) {
		im := w.image(w.zoo(), objects.ImageOptions{})
		r := must(w.model.open(w.t, nil, headroom.Options{Budget: headroom.MinBudget, User: im}, objects.Options{}))
		text, before := make([]byte, 0, 64), r.Stats()
		same(w.t, "Go allocations", testing.AllocsPerRun(10, func() {
			text, _ = r.AppendText(text[:0], must(r.At(r.field(im.Root(), "strings"), 3)))
			r.field(im.Root(), "point", "slot11")
			r.field(im.Root(), "dictionary", "no such key")
		}), 0)
		same(w.t, "the text", string(text), "plain text")
		same(w.t, "the memory", r.Stats(), before)
	})
}
