package headroom_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

type largeMemory = headroom.Memory[models.Large]

func ok[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func openLarge(t *testing.T, budget int) *largeMemory {
	m := ok(headroom.New[models.Large](headroom.Options{Budget: budget}))
	t.Cleanup(func() {
		if err := errors.Join(m.Check(), m.Close()); err != nil {
			t.Error(err)
		}
	})
	return m
}

// fillWithList returns the first node of a list that takes m to a share of its budget.
func fillWithList(m *largeMemory, share float64) (list headroom.Value) {
	for limit := int(share * float64(m.Stats().Budget)); m.Stats().Used < limit; {
		node := ok(m.AllocSlots(4))
		m.SetSlot(node, 0, list)
		m.Release(list)
		list = node
	}
	return list
}

func newRing(m *largeMemory, layout headroom.Layout) headroom.Value {
	a, b := ok(m.AllocBlock(layout)), ok(m.AllocBlock(layout))
	m.SetSlot(a, 0, b)
	m.SetSlot(b, 0, a)
	m.Release(b)
	return a
}

// Work is told by what one call frees, as a blocking collection frees all garbage in one.
func TestOldCyclesAreFreedAFewAtATime(t *testing.T) {
	const pegs = 10_000
	m, destroyed := openLarge(t, 16<<20), 0
	layout := headroom.Layout{Slots: 1, Destructor: m.RegisterDestructor(func(*largeMemory, headroom.Value) { destroyed++ })}
	fillWithList(m, 0.45)
	board, most := ok(m.AllocSlots(pegs)), 0
	for n := range 500_000 {
		before := destroyed
		ring := newRing(m, layout)
		m.SetSlot(board, n%pegs, ring)
		m.Release(ring)
		most = max(most, destroyed-before)
	}
	if destroyed < 700_000 || most == 0 || most > 20_000 || m.Stats().LongestPause <= 0 {
		t.Errorf("%d were freed, at most %d in a call: %+v", destroyed, most, m.Stats())
	}
}

// Old garbage would go with a whole collection.
func TestYoungCyclesNeedNoWholeCollection(t *testing.T) {
	for _, budget := range []int{1 << 20, 8 << 20} {
		m := openLarge(t, budget)
		old := newRing(m, headroom.Layout{Slots: 1})
		weak := ok(m.AllocWeak(old))
		fillWithList(m, 0.99)
		m.Collect()
		m.Release(old)
		for range budget / 20 {
			m.Release(newRing(m, headroom.Layout{Slots: 2}))
		}
		if _, alive := m.WeakTarget(weak); !alive || m.Stats().Collections < 100 {
			t.Errorf("in %d bytes, the whole memory was collected: %+v", budget, m.Stats())
		}
	}
}

func TestStepFinishesTheWork(t *testing.T) {
	m := openLarge(t, 64<<20)
	list := fillWithList(m, 0.1)
	live := m.Stats().Live
	ring := newRing(m, headroom.Layout{Slots: 1})
	weak := ok(m.AllocWeak(ring))
	m.Release(ring)
	steps := 0
	for ; m.Step(); steps++ {
		if steps > 10_000 {
			t.Fatal("Step does not end")
		}
	}
	if _, alive := m.WeakTarget(weak); alive || steps < 20 || m.Stats().Live != live+1 {
		t.Errorf("after %d steps the ring is alive: %t, with %+v", steps, alive, m.Stats())
	}
	if m.Release(list); m.Stats().Live != 1 {
		t.Errorf("the last Release left %d alive", m.Stats().Live)
	}
}

func TestALongWeakMapIsRebuiltInSlices(t *testing.T) {
	m, random := openLarge(t, 64<<20), rand.New(rand.NewPCG(1, 1))
	table, want := ok(m.AllocWeakMap()), map[headroom.Value]headroom.Value{}
	var keys []headroom.Value
	for n := range 400_000 {
		key := ok(m.AllocHead())
		if keys = append(keys, key); n%3 == 0 {
			key = keys[random.IntN(len(keys))]
		}
		if n%7 == 0 {
			m.WeakMapDelete(table, key)
			delete(want, key)
		} else if want[key] = models.Int(n); m.WeakMapSet(table, key, want[key]) != nil {
			t.Fatal("out of memory")
		}
	}
	for _, key := range keys {
		if got, _ := m.WeakMapGet(table, key); got != want[key] {
			t.Fatalf("%v has %v, want %v", key, got, want[key])
		}
	}
}

func TestCollectionsBeginBeforeTheHeadsRunOut(t *testing.T) {
	if testing.Short() {
		t.Skip("takes 500 MB")
	}
	const pegs, left = 10_000, 2 << 20
	m, destroyed := ok(headroom.New[models.Large](headroom.Options{Budget: 1<<31 - 1})), 0
	defer m.Close()
	layout := headroom.Layout{Slots: 1, Destructor: m.RegisterDestructor(func(*largeMemory, headroom.Value) { destroyed++ })}
	for range models.LimitsOf[models.Large]().MaxHeads - left {
		ok(m.AllocHead())
	}
	m.Collect()
	board, most := ok(m.AllocSlots(pegs)), 0
	for n := range left * 3 / 4 {
		before := destroyed
		ring := newRing(m, layout)
		m.SetSlot(board, n%pegs, ring)
		m.Release(ring)
		most = max(most, destroyed-before)
	}
	if most == 0 || most > left/20 {
		t.Errorf("one call destroyed %d of %d", most, destroyed)
	}
}

func TestPressureComesBeforeCollecting(t *testing.T) {
	m, random := openLarge(t, 8<<20), rand.New(rand.NewPCG(1, 1))
	var held []headroom.Value
	m.OnPressure(func(need int) bool {
		if stats := m.Stats(); need <= 0 || stats.Free > stats.Budget/16+64<<10 && stats.Free+need < 7<<20 {
			t.Fatalf("asked for %d bytes with %d free", need, stats.Free)
		}
		if len(held) == 0 {
			return false
		}
		n, last := random.IntN(len(held)), len(held)-1
		m.Release(held[n])
		held[n], held = held[last], held[:last]
		return true
	})
	for range 100_000 {
		v := ok(m.Alloc(50 + random.IntN(400)))
		held = append(held, v)
	}
	if stats := m.Stats(); stats.Collections != 0 || stats.Free > stats.Budget/15 {
		t.Errorf("a full cache has %+v", stats)
	}
	count := len(held)
	if _, err := m.Alloc(9 << 20); !errors.Is(err, headroom.ErrOutOfMemory) || len(held) != count {
		t.Errorf("a hopeless request gave %v, and evicted %d", err, count-len(held))
	}
	if m.Release(ok(m.Alloc(7 << 20))); len(held) == 0 {
		t.Error("all was evicted")
	}
}

func TestPressureHandlersThatMisbehave(t *testing.T) {
	m := openLarge(t, 64<<10)
	var rings []headroom.Value
	for m.Stats().Free > 1000 {
		rings = append(rings, newRing(m, headroom.Layout{Slots: 1, Bytes: 20}))
	}
	calls := 0
	m.OnPressure(func(int) bool {
		if _, err := m.Alloc(5000); !errors.Is(err, headroom.ErrOutOfMemory) {
			t.Errorf("inside the handler: %v", err)
		}
		calls++
		return true
	})
	if _, err := m.Alloc(2000); !errors.Is(err, headroom.ErrOutOfMemory) || calls == 0 {
		t.Errorf("a handler that always says yes: %v after %d calls", err, calls)
	}
	m.OnPressure(func(int) bool {
		m.Release(rings[0])
		rings = rings[1:]
		return len(rings) > 0
	})
	if before := len(rings); ok(m.Alloc(2000)) == 0 || len(rings) < before-100 {
		t.Errorf("a handler that releases cycles lost %d of %d", before-len(rings), before)
	}
	if m.OnPressure(nil); ok(m.Fork()).Close() != nil {
		t.Error("the fork does not close")
	}
}

func TestFreeHeadsBelowASurvivorStopCounting(t *testing.T) {
	if runtime.GOARCH == "wasm" {
		t.Skip("there are no mappings")
	}
	for _, budget := range []int{256 << 10, 16 << 20} {
		m := openLarge(t, budget)
		var held []headroom.Value
		fill := func(alloc func() (headroom.Value, error)) int {
			for v, err := alloc(); err == nil; v, err = alloc() {
				held = append(held, v)
			}
			return len(held)
		}
		empty := func() {
			for _, v := range held {
				m.Release(v)
			}
			held = held[:0]
		}
		all := fill(m.AllocHead)
		survivor := held[all-1]
		held = held[:all-1]
		copy(m.Bytes(survivor), "alive")
		for range 2 {
			empty()
			if bytes := 4000 * fill(func() (headroom.Value, error) { return m.Alloc(4000) }); bytes < budget*85/100 || m.Stats().Peak > budget {
				t.Errorf("%d of %d bytes are usable: %+v", bytes, budget, m.Stats())
			}
			var saved bytes.Buffer
			if err := errors.Join(m.Check(), m.Snapshot(&saved)); err != nil {
				t.Fatal(err)
			}
			for _, other := range []*largeMemory{ok(m.Fork()), ok(headroom.Restore[models.Large](&saved, headroom.Options{}))} {
				if string(other.Bytes(survivor)[:5]) != "alive" || other.Stats().Live != m.Stats().Live || errors.Join(other.Check(), other.Close()) != nil {
					t.Error("a copy differs")
				}
			}
			if empty(); fill(m.AllocHead) < all*9/10 {
				t.Errorf("only %d of %d heads can be had again", len(held), all)
			}
		}
		empty()
		m.Release(survivor)
		if m.Compact(); m.Stats().Used > 2000 {
			t.Errorf("an empty memory has %+v", m.Stats())
		}
	}
}

// No call of Stats comes between these, as that frees the spares.
func TestSparesKeepContentsAndPeak(t *testing.T) {
	m, random := openLarge(t, 1<<20), rand.New(rand.NewPCG(1, 1))
	values, want := make([]headroom.Value, 500), make([][]byte, 500)
	cost := func(b []byte) int { return (len(b) + 15) &^ 7 }
	for n := range values {
		values[n], want[n] = ok(m.Alloc(1)), []byte{0}
	}
	used := m.Stats().Used
	peak := used
	for range 200_000 {
		n, size := random.IntN(len(values)), 1+random.IntN(1<<random.IntN(11))
		used -= cost(want[n])
		if random.IntN(3) == 0 {
			want[n] = append(want[n][:min(size, len(want[n]))], make([]byte, max(size-len(want[n]), 0))...)
			if err := m.Resize(values[n], size); err != nil {
				t.Fatal(err)
			}
		} else {
			m.Release(values[n])
			values[n], want[n] = ok(m.Alloc(size)), make([]byte, size)
		}
		if !bytes.Equal(m.Bytes(values[n]), want[n]) {
			t.Fatalf("%v has the wrong bytes", values[n])
		}
		for i := range want[n] {
			want[n][i] = byte(random.Uint32())
		}
		copy(m.Bytes(values[n]), want[n])
		used += cost(want[n])
		peak = max(peak, used)
	}
	var saved bytes.Buffer
	if err := m.Snapshot(&saved); err != nil {
		t.Fatal(err)
	}
	restored := ok(headroom.Restore[models.Large](&saved, headroom.Options{}))
	defer restored.Close()
	for n, v := range values {
		if !bytes.Equal(restored.Bytes(v), want[n]) {
			t.Fatalf("%v has the wrong bytes after a snapshot", v)
		}
	}
	// The heads of spares can leave the table a little longer.
	if got := m.Stats(); got.Live != len(values) || got.Peak < peak || got.Peak > peak+peak/10 {
		t.Errorf("got %+v, want a peak of %d", got, peak)
	}
}
