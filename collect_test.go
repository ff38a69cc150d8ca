package headroom_test

import (
	"runtime/debug"
	"slices"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// chain returns the two ends of n linked blocks. The caller holds only the first.
func chain[M models.Model](m *headroom.Memory[M], n int, layout headroom.Layout) (first, last headroom.Value) {
	for i := range n {
		next := must(m.AllocBlock(layout))
		m.SetSlot(next, 0, first)
		m.Release(first)
		if first = next; i == 0 {
			last = next
		}
	}
	return first, last
}

// Over 2^20 heads, so that the bitmaps have all five levels.
func TestLongGraphsNeedNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	const n = 1<<20 + 1000
	m := open[models.Large](t, 64<<20)
	destroyed := 0
	counted := m.RegisterDestructor(func(*headroom.Memory[models.Large], headroom.Value) { destroyed++ })

	first, _ := chain(m, n, headroom.Layout{Slots: 1, Destructor: counted})
	check(t, m.Check())
	m.Release(first)
	equal(t, "destroyed", destroyed, n)

	first, last := chain(m, n, headroom.Layout{Slots: 1})
	m.SetSlot(last, 0, first)
	m.Collect()
	equal(t, "live while held", m.Stats().Live, n)
	m.Release(first)
	m.Collect()
	equal(t, "live", m.Stats().Live, 0)
}

func TestCyclesGoWithNothingFree(t *testing.T) {
	inBoth(t, testFullOfCycles[models.Small], testFullOfCycles[models.Large])
}

func testFullOfCycles[M models.Model](t *testing.T) {
	m := open[M](t, 16<<10)
	hub := must(m.AllocSlots(300))
	for i := range 300 {
		spoke := must(m.AllocHeadSlots())
		m.SetSlot(spoke, 0, hub)
		m.SetSlot(hub, i, spoke)
		m.Release(spoke)
	}
	rest := len(exhaust(m, 100)) + len(exhaust(m, 0))
	m.Release(hub)
	must(m.Alloc(1000))
	equal(t, "live", m.Stats().Live, rest+1)
}

func TestCollectionStartsByItself(t *testing.T) {
	m := open[models.Large](t, 256<<20)
	for range 20_000 {
		r, ballast := must(m.AllocSlots(2)), must(m.Alloc(2000))
		m.SetSlot(r, 0, r)
		m.SetSlot(r, 1, ballast)
		m.Release(ballast)
		m.Release(r)
	}
	if s := m.Stats(); s.Peak > 1<<20 || s.Collections == 0 || s.Collections > 2000 {
		t.Errorf("40 MB of cycles: %+v", s)
	}
}

func TestCountsStayExactPastTheCountWord(t *testing.T) {
	m := open[models.Small](t, 64<<10)
	shared, r := must(m.Alloc(1)), must(m.AllocSlots(10_000))
	for i := range 10_000 {
		m.SetSlot(r, i, shared)
	}
	for range 100_000 {
		m.Retain(shared)
	}
	m.Collect()
	check(t, m.Check())
	m.Release(r)
	for range 100_000 {
		m.Release(shared)
	}
	equal(t, "live", m.Stats().Live, 1)
	m.Release(shared)
	equal(t, "live", m.Stats().Live, 0)
}

func TestCountSticksRatherThanWraps(t *testing.T) {
	m := open[models.Small](t, 1<<10)
	all := exhaust(m, 0)
	for _, v := range all {
		for range 600 {
			m.Retain(v)
		}
	}
	for _, v := range all {
		for range 600 {
			m.Release(v)
		}
	}
	m.Collect()
	equal(t, "live", m.Stats().Live, len(all))
}

func TestWeakReference(t *testing.T) { inBoth(t, testWeak[models.Small], testWeak[models.Large]) }

func testWeak[M models.Model](t *testing.T) {
	m := open[M](t, 4<<10)
	target := must(m.Alloc(3000))
	weak := must(m.AllocWeak(target))
	m.Collect()
	m.Release(target)
	got, _ := m.WeakTarget(weak)
	equal(t, "target before a collection", got, target)
	must(m.Alloc(3000))
	_, alive := m.WeakTarget(weak)
	equal(t, "alive once its room was needed", alive, false)
}

func TestWeakMap(t *testing.T) { inBoth(t, testWeakMap[models.Small], testWeakMap[models.Large]) }

func testWeakMap[M models.Model](t *testing.T) {
	const n = 1000
	m := open[M](t, 200<<10)
	maps := [...]headroom.Value{must(m.AllocWeakMap()), must(m.AllocWeakMap())}
	keys := make([]headroom.Value, n)
	for i := range keys {
		keys[i] = must(m.AllocSlots(1))
	}
	// Each key is the value of the one after it, in both maps, and the first of itself.
	for i, key := range keys {
		for _, table := range maps {
			check(t, m.WeakMapSet(table, key, keys[max(i-1, 0)]))
		}
	}
	for i, key := range keys {
		if i != n/2 {
			m.Release(key)
		}
	}
	m.Collect()
	check(t, m.Check())
	equal(t, "entries", m.WeakMapLen(maps[1]), n/2+1)
	v, _ := m.WeakMapGet(maps[0], keys[7])
	equal(t, "value", v, keys[6])

	equal(t, "deleted", m.WeakMapDelete(maps[0], keys[7]) && m.WeakMapDelete(maps[1], keys[7]), true)
	equal(t, "deleted again", m.WeakMapDelete(maps[0], keys[7]), false)
	m.Collect()
	equal(t, "entries", m.WeakMapLen(maps[0]), n/2-7)
	m.Release(keys[n/2])
	m.Collect()
	equal(t, "live", m.Stats().Live, len(maps))
}

func TestDestructors(t *testing.T) {
	inBoth(t, testDestructors[models.Small], testDestructors[models.Large])
}

func testDestructors[M models.Model](t *testing.T) {
	m := open[M](t, 4<<10)
	var ran []string
	var kept headroom.Value
	d := m.RegisterDestructor(func(m *headroom.Memory[M], v headroom.Value) {
		name := string(m.Bytes(v))
		ran = append(ran, name)
		check(t, m.Check())
		m.Release(must(m.Alloc(500)))
		m.Collect()
		switch name {
		case "phoenix":
			m.Retain(v)
			kept = v
		case "bomb":
			panic("headroom: boom")
		}
	})
	named := func(name string, child headroom.Value) headroom.Value {
		v := must(m.AllocBlock(headroom.Layout{Slots: 1, Bytes: len(name), Destructor: d}))
		copy(m.Bytes(v), name)
		m.SetSlot(v, 0, child)
		m.Release(child)
		return v
	}
	m.Release(named("parent", named("child", 0)))
	ring := named("ring", 0)
	m.SetSlot(ring, 0, ring)
	m.Release(ring)
	m.Collect()
	m.Release(named("phoenix", 0))
	equal(t, "bytes of the retained", string(m.Bytes(kept)), "phoenix")
	m.Release(kept)
	panics(t, "boom", func() { m.Release(named("bomb", named("after", 0))) })
	named("survivor", 0)
	check(t, m.Close())
	if want := []string{"parent", "child", "ring", "phoenix", "bomb", "after", "survivor"}; !slices.Equal(ran, want) {
		t.Errorf("ran %v, want %v", ran, want)
	}
}

func TestDestructorFreesRoomForTheCallThatRanIt(t *testing.T) {
	m := open[models.Large](t, 4<<10)
	held := must(m.Alloc(3000))
	ring := must(m.AllocBlock(headroom.Layout{Slots: 1, Destructor: m.RegisterDestructor(
		func(m *headroom.Memory[models.Large], _ headroom.Value) { m.Release(held) })}))
	m.SetSlot(ring, 0, ring)
	m.Release(ring)
	must(m.Alloc(3000))
	equal(t, "live", m.Stats().Live, 1)
}

func TestDestructorMayCloseTheMemory(t *testing.T) {
	m := open[models.Large](t, 4<<10)
	ring := must(m.AllocBlock(headroom.Layout{Slots: 1, Bytes: 3000, Destructor: m.RegisterDestructor(
		func(m *headroom.Memory[models.Large], _ headroom.Value) { check(t, m.Close()) })}))
	m.SetSlot(ring, 0, ring)
	m.Release(ring)
	_, err := m.Alloc(3000)
	equal(t, "error", err, headroom.ErrClosed)
}
