package headroom_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

const poison = 0xdd

// checked returns a checked memory. Close may find what the test did wrong on purpose.
func checked[M models.Model](t testing.TB, options headroom.Options) *headroom.Memory[M] {
	options.Checked = true
	m := must(headroom.New[M](options))
	t.Cleanup(func() { _ = m.Close() })
	return m
}

func poisoned(b []byte) bool { return len(b) > 0 && bytes.Count(b, []byte{poison}) == len(b) }

func panicOf(f func()) (message any) {
	defer func() { message = recover() }()
	f()
	return nil
}

// says fails unless a message has the parts, in order.
func says(t testing.TB, message any, parts ...string) {
	t.Helper()
	for n := range parts {
		parts[n] = regexp.QuoteMeta(parts[n])
	}
	if !regexp.MustCompile("(?s)" + strings.Join(parts, ".*")).MatchString(fmt.Sprint(message)) {
		t.Errorf("want %q in: %v", parts, message)
	}
}

// These two put their names in a stack.
func birthplace(f func() (headroom.Value, error)) headroom.Value { return must(f()) }
func graveyard(f func())                                         { f() }

func TestEveryUseOfAFreedValuePanics(t *testing.T) {
	inBoth(t, testUseAfterFree[models.Small], testUseAfterFree[models.Large])
}

func testUseAfterFree[M models.Model](t *testing.T) {
	m := checked[M](t, headroom.Options{Budget: 64 << 10})
	holder, table := must(m.AllocSlots(1)), must(m.AllocWeakMap())
	check(t, m.Push(holder))
	destructor := m.RegisterDestructor(func(*headroom.Memory[M], headroom.Value) {})
	kinds := map[string]func() (headroom.Value, error){
		"bytes":      func() (headroom.Value, error) { return m.Alloc(16) },
		"no bytes":   func() (headroom.Value, error) { return m.AllocUninit(0) },
		"long":       func() (headroom.Value, error) { return m.Alloc(3000) },
		"slots":      func() (headroom.Value, error) { return m.AllocSlots(2) },
		"destructor": func() (headroom.Value, error) { return m.AllocBlock(headroom.Layout{Destructor: destructor}) },
		"head":       m.AllocHead,
		"head slots": m.AllocHeadSlots,
		"weak":       func() (headroom.Value, error) { return m.AllocWeak(holder) },
		"weak map":   m.AllocWeakMap,
	}
	var v headroom.Value
	uses := map[string]func(){
		"Retain":             func() { m.Retain(v) },
		"Release":            func() { m.Release(v) },
		"Bytes":              func() { m.Bytes(v) },
		"Resize":             func() { _ = m.Resize(v, 8) },
		"ResizeSlots":        func() { _ = m.ResizeSlots(v, 1) },
		"Pin":                func() { _ = m.Pin(v) },
		"Unpin":              func() { m.Unpin(v) },
		"SlotCount":          func() { m.SlotCount(v) },
		"Slot":               func() { m.Slot(v, 0) },
		"SetSlot of":         func() { m.SetSlot(v, 0, holder) },
		"SetSlot to":         func() { m.SetSlot(holder, 0, v) },
		"Push":               func() { _ = m.Push(v) },
		"SetStackSlot":       func() { m.SetStackSlot(0, v) },
		"AllocWeak":          func() { _, _ = m.AllocWeak(v) },
		"WeakTarget":         func() { m.WeakTarget(v) },
		"WeakMapSet map":     func() { _ = m.WeakMapSet(v, holder, holder) },
		"WeakMapSet key":     func() { _ = m.WeakMapSet(table, v, holder) },
		"WeakMapSet value":   func() { _ = m.WeakMapSet(table, holder, v) },
		"WeakMapGet map":     func() { m.WeakMapGet(v, holder) },
		"WeakMapGet key":     func() { m.WeakMapGet(table, v) },
		"WeakMapDelete map":  func() { m.WeakMapDelete(v, holder) },
		"WeakMapDelete key":  func() { m.WeakMapDelete(table, v) },
		"WeakMapLen":         func() { m.WeakMapLen(v) },
		"View":               func() { _, _ = headroom.View[byte](m, v) },
		"ViewSlice":          func() { _, _ = headroom.ViewSlice[byte](m, v) },
		"WhyAlive":           func() { m.WhyAlive(v) },
		"Release, in a fork": func() { fork := must(m.Fork()); defer fork.Close(); fork.Release(v) },
	}
	for kind, allocate := range kinds {
		v = birthplace(allocate)
		graveyard(func() { m.Release(v) })
		must(allocate()) // Unchecked, this takes the index.
		for name, use := range uses {
			says(t, fmt.Sprint(kind, ", ", name, ": ", panicOf(use)),
				v.String()+" was freed\nallocated in headroom.(*Memory).Alloc", "birthplace", "checked_test.go:",
				"\nfreed in headroom.(*Memory).Release", "graveyard")
		}
		check(t, m.Check())
	}
	check(t, m.Close())
}

func TestIndirectFreesAreRecorded(t *testing.T) {
	inBoth(t, testIndirectFrees[models.Small], testIndirectFrees[models.Large])
}

func testIndirectFrees[M models.Model](t *testing.T) {
	m := checked[M](t, headroom.Options{Budget: 64 << 10})
	held := func() (parent, child headroom.Value) {
		parent, child = must(m.AllocSlots(2)), birthplace(func() (headroom.Value, error) { return m.Alloc(8) })
		m.SetSlot(parent, 0, child)
		m.Release(child)
		return parent, child
	}
	freed := func(v headroom.Value, how string) {
		t.Helper()
		says(t, panicOf(func() { m.Bytes(v) }), "was freed", "birthplace", how, "graveyard")
		check(t, m.Check())
	}

	parent, child := held()
	graveyard(func() { m.Release(parent) })
	freed(child, fmt.Sprintf("freed along with %v in headroom.(*Memory).Release", parent))

	parent, child = held()
	graveyard(func() { m.SetSlot(parent, 0, models.Null) })
	freed(child, "freed in headroom.(*Memory).SetSlot")

	parent, child = held()
	graveyard(func() { check(t, m.ResizeSlots(parent, 0)) })
	freed(child, "freed in headroom.(*Memory).ResizeSlots")

	parent, child = held()
	m.SetSlot(parent, 1, parent)
	m.Release(parent)
	graveyard(func() { m.Collect() })
	freed(child, "freed by the collector in headroom.(*Memory).Collect")

	// A value with a destructor is dead while it waits for its turn.
	ran := 0
	count := m.RegisterDestructor(func(m *headroom.Memory[M], v headroom.Value) { ran += len(m.Bytes(v)) })
	waiting := birthplace(func() (headroom.Value, error) { return m.AllocBlock(headroom.Layout{Bytes: 1, Destructor: count}) })
	drop := m.RegisterDestructor(func(m *headroom.Memory[M], v headroom.Value) {
		graveyard(func() { m.Release(waiting) })
		m.Collect()
		freed(waiting, "freed in headroom.(*Memory).Release")
		says(t, panicOf(func() { m.Release(v) }), "released once too often")
	})
	m.Release(must(m.AllocBlock(headroom.Layout{Destructor: drop})))
	equal(t, "destructors", ran, 1)
	freed(waiting, "freed in headroom.(*Memory).Release")
}

func TestReleasingWhatOnlyASlotHoldsPanics(t *testing.T) {
	m := checked[models.Small](t, headroom.Options{Budget: 4 << 10})
	parent, child := must(m.AllocSlots(1)), birthplace(m.AllocHead)
	m.SetSlot(parent, 0, child)
	graveyard(func() { m.Release(child) })
	says(t, panicOf(func() { m.Release(child) }), "released once too often", "birthplace", "last released", "graveyard")

	m.Retain(child)
	check(t, m.Push(child))
	m.Release(child)
	m.Release(m.Pop())
	says(t, panicOf(func() { m.Release(m.Slot(parent, 0)) }), "released once too often")
	m.Release(parent)
	equal(t, "live", m.Stats().Live, 0)
	check(t, m.Check())
}

func TestStaleSlicesReadPoison(t *testing.T) {
	inBoth(t, testStaleReads[models.Small], testStaleReads[models.Large])
}

func testStaleReads[M models.Model](t *testing.T) {
	for name, makeStale := range map[string]func(m *headroom.Memory[M], neighbour, v headroom.Value){
		"release": func(m *headroom.Memory[M], _, v headroom.Value) {
			m.Release(v)
			must(m.Alloc(64))
		},
		"release of a pinned block": func(m *headroom.Memory[M], _, v headroom.Value) {
			check(t, m.Pin(v))
			m.Release(v)
		},
		"growth": func(m *headroom.Memory[M], _, v headroom.Value) {
			check(t, m.Resize(v, 65))
			must(m.Alloc(64))
		},
		"compaction": func(m *headroom.Memory[M], neighbour, _ headroom.Value) {
			m.Release(neighbour)
			m.Compact()
		},
		"close": func(m *headroom.Memory[M], _, _ headroom.Value) { check(t, m.Close()) },
	} {
		for _, options := range []headroom.Options{{Budget: 64 << 10}, {Buffer: make([]byte, 64<<10)}} {
			m := checked[M](t, options)
			neighbour, v := must(m.Alloc(100)), must(m.Alloc(64))
			stale := m.Bytes(v)
			if makeStale(m, neighbour, v); !poisoned(stale) {
				t.Errorf("%s, with a buffer of %d: a stale slice reads %x", name, len(options.Buffer), stale)
			}
			check(t, m.Close())
		}
	}

	m := checked[M](t, headroom.Options{Budget: 16 << 20})
	head := must(m.AllocHead())
	stale := m.Bytes(head)
	m.Release(head)
	equal(t, "a freed head is poisoned", poisoned(stale), true)

	// A hole begins with its header and links, in at most 16 bytes.
	v := must(m.Alloc(128))
	stale = m.Bytes(v)
	check(t, m.Resize(v, 64))
	equal(t, "the cut end is poisoned", poisoned(stale[64+16:]), true)
	check(t, m.Resize(v, 0))
	equal(t, "an emptied block is poisoned", poisoned(stale[16:64]), true)

	// The memory outgrows its bytes several times, and would take a mapping if it were not checked.
	v = must(m.Alloc(8))
	fill(m.Bytes(v), v)
	moves := 0
	for range 100 {
		stale = m.Bytes(v)
		if _, err := m.Alloc(10_000); err == nil && &stale[0] != &m.Bytes(v)[0] {
			moves++
			equal(t, "the old bytes are poisoned", poisoned(stale), true)
		}
	}
	equal(t, "moved, and intact", moves > 2 && filled(m.Bytes(v), v), true)
	check(t, m.Check())
}

func TestALongBlockLeavesPoisonWhenItMoves(t *testing.T) {
	m := checked[models.Large](t, headroom.Options{Buffer: make([]byte, 1<<20)})
	v := must(m.Alloc(10_000))
	stale := m.Bytes(v)
	check(t, m.Resize(v, 10_100))
	equal(t, "poisoned", poisoned(stale[8:]), true)
}

func TestStaleWritesAreReported(t *testing.T) {
	spoil := func(how func(m *headroom.Memory[models.Large], v headroom.Value)) *headroom.Memory[models.Large] {
		m := checked[models.Large](t, headroom.Options{Budget: 8 << 10})
		v := birthplace(func() (headroom.Value, error) { return m.Alloc(32) })
		stale := m.Bytes(v)
		graveyard(func() { how(m, v) })
		stale[5] = 1
		return m
	}
	release := (*headroom.Memory[models.Large]).Release
	says(t, spoil(release).Check(), "wrote to byte 5 of what was native block", "birthplace", "\nfreed in", "graveyard")
	says(t, spoil(release).Close(), "wrote to byte 5")
	m := spoil(release)
	says(t, panicOf(func() {
		for range 1000 {
			m.Release(must(m.Alloc(32)))
		}
	}), "wrote to byte 5", "birthplace", "graveyard")

	m = spoil(func(m *headroom.Memory[models.Large], v headroom.Value) { check(t, m.Resize(v, 40)) })
	says(t, m.Check(), "wrote to byte 5", "birthplace", "\nmoved in headroom.(*Memory).Resize", "graveyard")
	m = spoil(func(m *headroom.Memory[models.Large], _ headroom.Value) { must(m.Alloc(4000)) })
	says(t, m.Check(), "written after the memory had moved", "headroom.(*Memory).Alloc", "graveyard")
}

func TestTheQuarantineHasItsStatedLength(t *testing.T) {
	inBoth(t, testQuarantineLength[models.Small], testQuarantineLength[models.Large])
}

func testQuarantineLength[M models.Model](t *testing.T) {
	const budget = 32 << 10
	length := int(budget / 16 / (float64(models.LimitsOf[M]().HeadSize) + 0.5))
	m := checked[M](t, headroom.Options{Budget: budget})
	empty, last := m.Stats(), map[headroom.Value]int{}
	for n := range 5 * length {
		v := must(m.Alloc(200))
		if freedAt, reused := last[v]; reused && n-freedAt <= length {
			t.Fatalf("%v is back after %d frees, not %d", v, n-freedAt-1, length)
		}
		last[v] = n
		m.Release(v)
		// A request that cannot fit either way does not end the quarantine.
		_, err := m.Alloc(budget)
		says(t, err, "out of memory", "the memory is checked: up to")
	}
	equal(t, "indices in use", len(last), length+1)
	if now := m.Stats(); now.Live != 0 || now.Used > empty.Used+budget/16+16 || now.Peak > now.Used+208 {
		t.Errorf("the quarantine shows in %+v", now)
	}
	// All of it gives way to a block that needs the room.
	must(m.Alloc(empty.Free - 24))
	check(t, m.Check())
}

func TestACheckedMemoryHasAllTheHeadsOfTheSmallModel(t *testing.T) {
	m := checked[models.Small](t, headroom.Options{Budget: 1 << 20})
	for range 1000 {
		m.Release(must(m.AllocHead()))
	}
	all := exhaust(m, 0)
	equal(t, "heads", len(all), 32768-4)
	for _, v := range all[:100] {
		m.Release(v)
		equal(t, "the only free head", must(m.Alloc(0)), v)
	}
	check(t, m.Check())
}

// What fits in 15/16 of a budget fits in all of it when checked, with the same contents.
func TestACheckedMemoryKeepsUpAtTheBrink(t *testing.T) {
	inBoth(t, testCheckedBrink[models.Small], testCheckedBrink[models.Large])
}

func testCheckedBrink[M models.Model](t *testing.T) {
	const budget, values = 16 << 10, 64
	random := rand.New(rand.NewPCG(1, 2))
	for _, options := range []headroom.Options{{Budget: budget}, {Buffer: make([]byte, budget)}} {
		plain, m := open[M](t, budget*15/16-32), checked[M](t, options)
		var pairs [values][2]headroom.Value
		for n := range pairs {
			pairs[n] = [2]headroom.Value{must(plain.Alloc(0)), must(m.Alloc(0))}
		}
		refusals := 0
		for range 3000 {
			pair, size := &pairs[random.IntN(values)], random.IntN(700)
			if random.IntN(2) == 0 {
				plain.Release(pair[0])
				m.Release(pair[1])
				*pair = [2]headroom.Value{must(plain.Alloc(0)), must(m.Alloc(0))}
			}
			if plain.Resize(pair[0], size) != nil {
				refusals++
				continue
			}
			check(t, m.Resize(pair[1], size))
			equal(t, "same bytes", bytes.Equal(m.Bytes(pair[1]), plain.Bytes(pair[0])), true)
			fill(plain.Bytes(pair[0]), pair[1])
			fill(m.Bytes(pair[1]), pair[1])
		}
		equal(t, "at the brink", refusals > 300 && m.Stats().Compactions > 0, true)
		check(t, errors.Join(m.Check(), m.Close()))
	}
}

func TestPinnedBlocksStayWhenChecked(t *testing.T) {
	m := checked[models.Large](t, headroom.Options{Budget: 1 << 20})
	neighbour, v := must(m.Alloc(100)), must(m.Alloc(64))
	check(t, m.Pin(v))
	pinned := m.Bytes(v)
	fill(pinned, v)
	m.Release(neighbour)
	for range 3 {
		for _, other := range slices.Backward(exhaust(m, 5000)) {
			m.Release(other)
		}
		m.Compact()
	}
	equal(t, "in place", &m.Bytes(v)[0] == &pinned[0] && filled(pinned, v), true)
	m.Release(v)
	equal(t, "poisoned", poisoned(pinned), true)
	check(t, errors.Join(m.Check(), m.Close()))
}

func TestChecksAcrossForkAndSnapshot(t *testing.T) {
	inBoth(t, testCheckedCopies[models.Small], testCheckedCopies[models.Large])
}

func testCheckedCopies[M models.Model](t *testing.T) {
	m := checked[M](t, headroom.Options{Budget: 1 << 20})
	parent, freed, child := must(m.AllocSlots(1)), must(m.Alloc(9)), birthplace(func() (headroom.Value, error) { return m.Alloc(60_000) })
	m.SetSlot(parent, 0, child)
	m.Release(child)
	m.Release(freed)
	m.Release(must(m.AllocHead()))
	kept := m.Bytes(child)
	fill(kept, child)

	fork := must(m.Fork())
	fork.Release(parent)
	says(t, panicOf(func() { fork.Bytes(child) }), "was freed", "birthplace")
	check(t, errors.Join(fork.Check(), fork.Close()))
	equal(t, "the original is intact", filled(kept, child) && m.Slot(parent, 0) == child, true)

	var snapshot bytes.Buffer
	check(t, m.Snapshot(&snapshot))
	for _, isChecked := range []bool{false, true} {
		restored := must(headroom.Restore[M](bytes.NewReader(snapshot.Bytes()), headroom.Options{Checked: isChecked}))
		equal(t, "restored", restored.Stats().Live == 2 && filled(restored.Bytes(child), child), true)
		if isChecked {
			says(t, panicOf(func() { restored.Release(child) }), "released once too often", "allocated in headroom.Restore")
		}
		restored.Release(parent)
		equal(t, "an index is taken again at once", must(restored.Alloc(1)) == parent, !isChecked)
		check(t, errors.Join(restored.Check(), restored.Close()))
	}
}
