package headroom_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

func TestNewRefusesBadOptions(t *testing.T) {
	for _, o := range []headroom.Options{
		{}, {Budget: -1}, {Budget: headroom.MinBudget - 1}, {Buffer: []byte{}},
		{Buffer: make([]byte, 100)}, {Budget: 2048, Buffer: make([]byte, 1024)}, {Budget: -1, Buffer: make([]byte, 1024)},
	} {
		if _, err := headroom.New[models.Large](o); err == nil {
			t.Errorf("budget %d with a buffer of %d was accepted", o.Budget, len(o.Buffer))
		}
	}
}

func TestEveryBudget(t *testing.T) {
	inBoth(t, testEveryBudget[models.Small], testEveryBudget[models.Large])
}

func testEveryBudget[M models.Model](t *testing.T) {
	held := 1
	for budget := headroom.MinBudget; budget < 6000; budget += 4 {
		m := must(headroom.New[M](headroom.Options{Budget: budget}))
		n := len(exhaust(m, 5))
		if n < held {
			t.Fatalf("a budget of %d holds %d blocks, and a smaller one %d", budget, n, held)
		}
		held = n
		check(t, errors.Join(m.Check(), m.Close()))
	}
}

func TestEmptyMemoryIsCheap(t *testing.T) {
	const memories = 100
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range memories {
		m := must(headroom.New[models.Large](headroom.Options{Budget: 64 << 20}))
		must(m.Alloc(100))
		check(t, m.Close())
	}
	runtime.ReadMemStats(&after)
	if each := (after.TotalAlloc - before.TotalAlloc) / memories; each > 4<<10 {
		t.Errorf("a nearly empty memory takes %d bytes", each)
	}
}

func TestBufferIsAllThatIsUsed(t *testing.T) {
	inBoth(t, testBuffer[models.Small], testBuffer[models.Large])
}

func testBuffer[M models.Model](t *testing.T) {
	const guard = 13
	all := bytes.Repeat([]byte{0xa5}, 4096+2*guard)
	m := must(headroom.New[M](headroom.Options{Buffer: all[guard : len(all)-guard]}))
	for _, v := range exhaust(m, 30) {
		if !bytes.Contains(all, m.Bytes(v)) {
			t.Fatalf("%v is not in the buffer", v)
		}
	}
	check(t, m.Check())
	equal(t, "guard bytes", bytes.Count(all[:guard], all[:1])+bytes.Count(all[len(all)-guard:], []byte{0xa5}), 2*guard)
}

func TestCheckSurvivesAnyDamage(t *testing.T) {
	inBoth(t, testDamage[models.Small], testDamage[models.Large])
}

func testDamage[M models.Model](t *testing.T) {
	buffer := make([]byte, 1024)
	m := must(headroom.New[M](headroom.Options{Buffer: buffer}))
	r, table := must(m.AllocSlots(2)), must(m.AllocWeakMap())
	hole := must(m.Alloc(40))
	m.SetSlot(r, 0, must(m.AllocWeak(r)))
	check(t, m.WeakMapSet(table, r, must(m.AllocHeadSlots())))
	must(m.AllocBlock(headroom.Layout{Slots: 1, Bytes: 3, Destructor: m.RegisterDestructor(func(*headroom.Memory[M], headroom.Value) {})}))
	m.Release(hole)
	found := 0
	for bit := range 8 * len(buffer) {
		buffer[bit/8] ^= 1 << (bit % 8)
		if m.Check() != nil {
			found++
		}
		buffer[bit/8] ^= 1 << (bit % 8)
	}
	check(t, m.Check())
	if found < 1000 {
		t.Errorf("only %d flipped bits were noticed", found)
	}
}

func TestBadSizes(t *testing.T) { inBoth(t, testBadSizes[models.Small], testBadSizes[models.Large]) }

func testBadSizes[M models.Model](t *testing.T) {
	m := open[M](t, 8<<10)
	v := must(m.Alloc(10))
	fill(m.Bytes(v), v)
	before := m.Stats()
	for _, n := range []int{-1, math.MinInt, 9000, 1 << 16, math.MaxInt32, math.MaxInt - 7, math.MaxInt} {
		errs := []error{m.Resize(v, n), m.ResizeSlots(v, n)}
		for _, alloc := range []func(int) (headroom.Value, error){m.Alloc, m.AllocUninit, m.AllocSlots, func(n int) (headroom.Value, error) {
			return m.AllocBlock(headroom.Layout{Slots: 3, Bytes: n})
		}} {
			_, err := alloc(n)
			errs = append(errs, err)
		}
		for call, err := range errs {
			if errors.Is(err, headroom.ErrOutOfMemory) != (n > 0) || n < 0 && !errors.Is(err, headroom.ErrSize) ||
				!strings.Contains(err.Error(), "asked for") || !strings.Contains(err.Error(), "bytes are free") {
				t.Errorf("call %d with size %d: %v", call, n, err)
			}
		}
	}
	equal(t, "stats", m.Stats(), before)
	equal(t, "contents kept", len(m.Bytes(v)) == 10 && filled(m.Bytes(v), v), true)
}

func TestMisusePanics(t *testing.T) { inBoth(t, testMisuse[models.Small], testMisuse[models.Large]) }

func testMisuse[M models.Model](t *testing.T) {
	m := open[M](t, 8<<10)
	r, table, freed := must(m.AllocSlots(2)), must(m.AllocWeakMap()), must(m.Alloc(1))
	m.Release(freed)
	calls := []func(headroom.Value){
		m.Retain, m.Release, m.Unpin,
		func(v headroom.Value) { m.Bytes(v) }, func(v headroom.Value) { _ = m.Resize(v, 1) },
		func(v headroom.Value) { m.Slot(v, 0) }, func(v headroom.Value) { m.SetSlot(r, 0, v) },
		func(v headroom.Value) { _ = m.Push(v) }, func(v headroom.Value) { _ = m.Pin(v) },
		func(v headroom.Value) { _, _ = m.AllocWeak(v) }, func(v headroom.Value) { m.WeakTarget(v) },
		func(v headroom.Value) { _ = m.WeakMapSet(table, r, v) }, func(v headroom.Value) { m.WeakMapGet(table, v) },
	}
	for _, call := range calls {
		panics(t, "freed", func() { call(freed) })
		// A reserved head, a wrong type, a head past the table, no such ROM, malformed constants.
		for _, v := range []headroom.Value{0x0f, 0x1f, r - 1, 0xfffff, 0xdeadbeef, 0x8000000f, 0x10, 0x22, 0x1004} {
			panics(t, "made up", func() { call(v) })
		}
	}
	panics(t, "slot 2 is out of range", func() { m.Slot(r, 2) })
	panics(t, "slot -1 is out of range", func() { m.SetSlot(r, -1, r) })
	panics(t, "is a weak map", func() { m.Bytes(table) })
	panics(t, "not a weak map", func() { m.WeakMapLen(r) })
	panics(t, "stack is empty", func() { m.Pop() })
	panics(t, "out of range", func() { m.StackSlot(0) })
	panics(t, "out of range", func() { m.TruncateStack(1) })

	check(t, m.Check())
	check(t, m.Close())
	for _, call := range calls[:4] {
		panics(t, "closed", func() { call(r) })
	}
	panics(t, "closed", m.Collect)
	_, err := m.Alloc(1)
	equal(t, "Alloc", err, headroom.ErrClosed)
	_, err = m.AllocHead()
	equal(t, "AllocHead", err, headroom.ErrClosed)
	_, err = m.Fork()
	equal(t, "Fork", err, headroom.ErrClosed)
}

func TestFreeBytesAreUsable(t *testing.T) {
	inBoth(t, testUsable[models.Small], testUsable[models.Large])
}

func testUsable[M models.Model](t *testing.T) {
	m, grain := open[M](t, 60_000), models.LimitsOf[M]().Grain
	all := exhaust(m, 20)
	for i, v := range all {
		// The upper half of the table goes too, so it has to be trimmed.
		if i%2 == 1 || i > len(all)/2 {
			m.Release(v)
		}
	}
	most := m.Stats().Free&^(grain-1) - grain
	if _, err := m.Alloc(most + 1); !errors.Is(err, headroom.ErrOutOfMemory) {
		t.Fatalf("one byte more than is free: %v", err)
	}
	m.Release(must(m.Alloc(most)))

	// Growing needs no room for a second copy, wherever the block is.
	for _, v := range []headroom.Value{all[0], all[len(all)/4&^1], all[len(all)/2&^1]} {
		check(t, m.Resize(v, most/3*2))
		check(t, m.Resize(v, 20+most+grain))
		equal(t, "zeros", bytes.Count(m.Bytes(v)[20:], []byte{0}), most+grain)
		check(t, m.Resize(v, 20))
		check(t, m.Check())
	}
	for i := 0; i <= len(all)/2; i += 2 {
		equal(t, "contents kept", filled(m.Bytes(all[i]), all[i]), true)
	}
}

func TestSmallModelLimits(t *testing.T) {
	m := open[models.Small](t, 1<<20)
	big := must(m.Alloc(65535))
	if _, err := m.Alloc(65535); err == nil || !strings.Contains(err.Error(), "heap of the small model") {
		t.Errorf("a second 64 KiB: %v", err)
	}
	m.Release(big)
	equal(t, "blocks in 128 KiB", len(exhaust(m, 4)), 128<<10/8-1)
	var err error
	for err == nil {
		_, err = m.AllocHead()
	}
	equal(t, "heads", m.Stats().Live, 32768-4)
	if !strings.Contains(err.Error(), "all 32768 heads") {
		t.Error(err)
	}
}

// At the brink every request needs blocks moved, and a whole compaction each would be quadratic.
func TestBrinkMovesFewBlocks(t *testing.T) {
	m, random := open[models.Large](t, 4<<20), rand.New(rand.NewPCG(1, 2))
	all := exhaust(m, 64)
	for range len(all) / 50 {
		i := random.IntN(len(all))
		m.Release(all[i])
		all[i], all = all[len(all)-1], all[:len(all)-1]
	}
	before := make([]*byte, len(all))
	for i, v := range all {
		before[i] = &m.Bytes(v)[0]
	}
	must(m.Alloc(1000))
	moved := 0
	for i, v := range all {
		if before[i] != &m.Bytes(v)[0] {
			moved++
		}
	}
	if moved == 0 || moved > len(all)/5 {
		t.Errorf("%d of %d blocks moved", moved, len(all))
	}
}

func TestAppendingSeldomMovesTheBlock(t *testing.T) {
	m := open[models.Large](t, 1<<20)
	v, moves := must(m.Alloc(1)), 0
	for n := 2; n < 1_000_000; n++ {
		before := &m.Bytes(v)[0]
		check(t, m.Resize(v, n))
		if before != &m.Bytes(v)[0] {
			moves++
		}
	}
	if moves > 300 {
		t.Errorf("the block moved %d times", moves)
	}
}

func TestPin(t *testing.T) { inBoth(t, testPin[models.Small], testPin[models.Large]) }

func testPin[M models.Model](t *testing.T) {
	m := open[M](t, 300<<10)
	above, v := must(m.Alloc(300)), must(m.Alloc(100))
	check(t, m.Pin(v))
	pinned := m.Bytes(v)
	fill(pinned, v)
	m.Release(above)
	exhaust(m, 1000)
	m.Compact()
	equal(t, "address", &m.Bytes(v)[0], &pinned[0])
	equal(t, "contents kept", filled(pinned, v), true)
	equal(t, "Resize refused", errors.Is(m.Resize(v, 1), headroom.ErrPinned), true)
	equal(t, "Pin refused", errors.Is(m.Pin(v), headroom.ErrPinned), true)
	m.Unpin(v)
	check(t, m.Resize(v, 200))
	equal(t, "contents kept", filled(m.Bytes(v)[:100], v), true)
}

func TestSlotsAndBytesKeepApart(t *testing.T) {
	inBoth(t, testMixed[models.Small], testMixed[models.Large])
}

func testMixed[M models.Model](t *testing.T) {
	m := open[M](t, 8<<10)
	for _, d := range []headroom.Destructor{0, m.RegisterDestructor(func(*headroom.Memory[M], headroom.Value) {})} {
		v, child := must(m.AllocBlock(headroom.Layout{Slots: 3, Bytes: 5, Destructor: d})), must(m.Alloc(1))
		copy(m.Bytes(v), "hello")
		m.SetSlot(v, 0, models.Int(-7))
		m.SetSlot(v, 2, child)
		m.Release(child)
		check(t, m.ResizeSlots(v, 100))
		check(t, m.Resize(v, 6))
		equal(t, "slots", [...]headroom.Value{m.Slot(v, 2), m.Slot(v, 3), m.Slot(v, 99)}, [...]headroom.Value{child, 0, 0})
		check(t, m.ResizeSlots(v, 1))
		equal(t, "bytes", string(m.Bytes(v)), "hello\x00")
		equal(t, "slot", m.Slot(v, 0).Int(), -7)
		equal(t, "live", m.Stats().Live, 1)
		m.Release(v)
	}
}

func TestHeadOnly(t *testing.T) { inBoth(t, testHeadOnly[models.Small], testHeadOnly[models.Large]) }

func testHeadOnly[M models.Model](t *testing.T) {
	m, limits := open[M](t, 1<<10), models.LimitsOf[M]()
	before := m.Stats().Used
	raw, cell := must(m.AllocHead()), must(m.AllocHeadSlots())
	equal(t, "bytes used", m.Stats().Used-before, 2*limits.HeadSize+1)
	equal(t, "bytes", len(m.Bytes(raw)), limits.HeadData)
	equal(t, "slots", m.SlotCount(cell), limits.HeadData/4)
	m.SetSlot(cell, m.SlotCount(cell)-1, raw)
	m.Release(raw)
	equal(t, "slot", m.Slot(cell, m.SlotCount(cell)-1), raw)
	m.Release(cell)
	equal(t, "bytes used", m.Stats().Used, before)
}

func TestStack(t *testing.T) { inBoth(t, testStack[models.Small], testStack[models.Large]) }

func testStack[M models.Model](t *testing.T) {
	m := open[M](t, 4<<10)
	v := must(m.Alloc(1))
	for err := error(nil); err == nil; {
		err = m.Push(v)
	}
	m.Release(v)
	if free := m.Stats().Free; free >= 8 {
		t.Errorf("Push failed with %d bytes free", free)
	}
	m.Collect()
	equal(t, "top", m.Pop(), v)
	m.SetStackSlot(0, models.True)
	m.TruncateStack(1)
	equal(t, "live, with the popped value", m.Stats().Live, 1)
	m.Release(v)
	equal(t, "bottom", m.StackSlot(0), models.True)
	equal(t, "live", m.Stats().Live, 0)
}

func TestFork(t *testing.T) { inBoth(t, testFork[models.Small], testFork[models.Large]) }

func testFork[M models.Model](t *testing.T) {
	for _, budget := range []int{1 << 10, 2 << 20} {
		m := open[M](t, budget)
		all := exhaust(m, 100)
		fork := must(m.Fork())
		equal(t, "stats", fork.Stats(), m.Stats())
		for _, v := range all {
			clear(m.Bytes(v))
			m.Release(v)
		}
		check(t, m.Close())
		for _, v := range all {
			equal(t, "contents kept", filled(fork.Bytes(v), v), true)
		}
		check(t, errors.Join(fork.Check(), fork.Close()))
	}
}

func TestView(t *testing.T) { inBoth(t, testView[models.Small], testView[models.Large]) }

func testView[M models.Model](t *testing.T) {
	type point struct {
		X, Y float64
		Tag  [2]uint16
	}
	m := open[M](t, 1<<10)
	v := must(m.Alloc(50))
	must(headroom.ViewSlice[point](m, v))[0].Y = 2.5
	m.Compact()
	equal(t, "field", must(headroom.View[point](m, v)).Y, 2.5)
	equal(t, "whole items", len(must(headroom.ViewSlice[uint32](m, v))), 12)

	refuses[*int](t, m, v)
	refuses[string](t, m, v)
	refuses[[]byte](t, m, v)
	refuses[any](t, m, v)
	refuses[[2]struct{ Deep struct{ f func() } }](t, m, v)
	refuses[map[int]int](t, m, v)
	refuses[struct{}](t, m, v)
	refuses[[51]byte](t, m, v)
	refuses[struct {
		_ [0]*int
		N int
	}](t, m, v)

	// A type that has passed once still has to suit each value.
	refuses[point](t, m, must(m.Alloc(19)))
	refuses[point](t, m, must(m.Alloc(0)))
	equal(t, "items in too few bytes", len(must(headroom.ViewSlice[point](m, must(m.Alloc(19))))), 0)
	mixed, head := must(m.AllocBlock(headroom.Layout{Slots: 1, Bytes: 9})), must(m.AllocHead())
	*must(headroom.View[uint32](m, mixed)) = 0x07070707
	equal(t, "the first raw byte", m.Bytes(mixed)[0], 7)
	equal(t, "items beside slots", cap(must(headroom.ViewSlice[uint32](m, mixed))), 2)
	_, err := headroom.View[uint32](m, head)
	equal(t, "a head is aligned for 32 bits", err == nil, models.LimitsOf[M]().Grain == 8)
}

func refuses[T any, M models.Model](t *testing.T, m *headroom.Memory[M], v headroom.Value) {
	t.Helper()
	if p, err := headroom.View[T](m, v); err == nil {
		t.Errorf("a view as %T was allowed", p)
	}
}

func TestNoGoAllocations(t *testing.T) {
	inBoth(t, testNoGoAllocations[models.Small], testNoGoAllocations[models.Large])
}

func testNoGoAllocations[M models.Model](t *testing.T) {
	m := open[M](t, 64<<10)
	destructor := m.RegisterDestructor(func(*headroom.Memory[M], headroom.Value) {})
	everyCall := func() {
		v, r, table := must(m.Alloc(100)), must(m.AllocSlots(6)), must(m.AllocWeakMap())
		for i, child := range [...]headroom.Value{
			must(m.AllocUninit(5000)), must(m.AllocHead()), must(m.AllocHeadSlots()), must(m.AllocWeak(v)),
			must(m.AllocBlock(headroom.Layout{Bytes: 1, Destructor: destructor})), r,
		} {
			m.SetSlot(r, i, child)
			m.Release(m.Slot(r, i))
		}
		check(t, errors.Join(m.Resize(v, 20_000), m.Push(v), m.WeakMapSet(table, v, r), m.Pin(v)))
		must(headroom.View[uint64](m, v))
		m.Unpin(v)
		m.Release(m.Pop())
		m.Release(v)
		m.Release(table)
		m.Collect()
		m.Compact()
		equal(t, "live", m.Stats().Live, 0)
	}
	equal(t, "allocations", testing.AllocsPerRun(20, everyCall), 0)
}
