package peers

import (
	"bytes"
	"flag"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"modernc.org/memory"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/mtrace"
	"github.com/headroom/headroom/models"
)

var traceFolder = flag.String("traces", "../../testdata/traces", "the folder of *.mtrace.gz files to replay")

type large = headroom.Memory[models.Large]

type event struct {
	op         mtrace.Op
	slot, size uint32
}

// A trace ends with everything freed, so that it can be run again.
type trace struct {
	name   string
	events []event
	slots  int
	// floor is the least RAM of the large model: the head table up to its
	// highest live index, and each block with its header.
	floor int
}

// traces loads one at a time, so that the others are no ballast for Go's collector.
func traces(tb testing.TB) iter.Seq[trace] {
	paths := must(filepath.Glob(filepath.Join(*traceFolder, "*.mtrace.gz")))
	if len(paths) == 0 {
		tb.Fatalf("%s has no traces", *traceFolder)
	}
	return func(yield func(trace) bool) {
		for _, path := range paths {
			events := must(mtrace.ReadAll(bytes.NewReader(must(os.ReadFile(path)))))
			if !yield(newTrace(strings.TrimSuffix(filepath.Base(path), ".mtrace.gz"), events)) {
				return
			}
		}
	}
}

func newTrace(name string, events []mtrace.Event) trace {
	t, limits := trace{name: name}, models.LimitsOf[models.Large]()
	ids, idOf, cost := must(heads.NewBitmap(len(events))), make([]int, len(events)), make([]int, len(events))
	blocks, high := 0, 0
	for _, e := range events {
		t.events = append(t.events, event{e.Op, e.Slot, uint32(e.Size)})
		t.slots = max(t.slots, int(e.Slot)+1)
		blocks -= cost[e.Slot]
		cost[e.Slot] = (int(e.Size) + 2*limits.Grain - 1) &^ (limits.Grain - 1)
		switch e.Op {
		case mtrace.Alloc:
			idOf[e.Slot], _ = ids.Take()
			high = max(high, idOf[e.Slot]+1)
		case mtrace.Free:
			cost[e.Slot] = 0
			for ids.Free(idOf[e.Slot]); high > 0 && !ids.Taken(high-1); {
				high--
			}
		}
		blocks += cost[e.Slot]
		t.floor = max(t.floor, blocks+high*limits.HeadSize)
	}
	for slot, size := range cost {
		if size != 0 {
			t.events = append(t.events, event{op: mtrace.Free, slot: uint32(slot)})
		}
	}
	return t
}

// Each contender writes the first byte of each block that it allocates.

func (t trace) onHeadroom(m *large, live []headroom.Value, zeroed bool) {
	for _, e := range t.events {
		var err error
		switch v := &live[e.slot]; e.op {
		case mtrace.Alloc:
			if zeroed {
				*v, err = m.Alloc(int(e.size))
			} else {
				*v, err = m.AllocUninit(int(e.size))
			}
			check(err)
			touch(m.Bytes(*v))
		case mtrace.Free:
			m.Release(*v)
		case mtrace.Resize:
			check(m.Resize(*v, int(e.size)))
		}
	}
}

func (t trace) onModernc(a *memory.Allocator, live [][]byte) {
	for _, e := range t.events {
		switch b := &live[e.slot]; e.op {
		case mtrace.Alloc:
			*b = must(a.Malloc(int(e.size)))
			touch(*b)
		case mtrace.Free:
			check(a.Free(*b))
		case mtrace.Resize:
			*b = must(a.Realloc(*b, int(e.size)))
		}
	}
}

func (t trace) onGo(live [][]byte) {
	for _, e := range t.events {
		switch b := &live[e.slot]; {
		case e.op == mtrace.Alloc:
			*b = make([]byte, e.size)
			touch(*b)
		case e.op == mtrace.Free:
			*b = nil
		case int(e.size) <= cap(*b):
			*b = (*b)[:e.size]
		default:
			grown := make([]byte, e.size)
			copy(grown, *b)
			*b = grown
		}
	}
}

func touch(b []byte) {
	if len(b) > 0 {
		b[0] = 1
	}
}

// warm returns a contender that keeps one memory for all its runs.
func (t trace) warm(b *testing.B, budget int, zeroed bool) func() time.Duration {
	m, live := must(headroom.New[models.Large](headroom.Options{Budget: budget})), make([]headroom.Value, t.slots)
	b.Cleanup(func() {
		check(m.Check())
		check(m.Close())
	})
	return timed(func() { t.onHeadroom(m, live, zeroed) })
}

// compare races two contenders on each trace, and reports the second's time over the first's.
func compare(b *testing.B, unit string, pair func(*testing.B, trace) (first, second func() time.Duration)) {
	var ratios []float64
	for t := range traces(b) {
		b.Run(t.name, func(b *testing.B) {
			first, second := pair(b, t)
			times := race(b, settled(first), settled(second))
			ratios = append(ratios, times[1]/times[0])
			b.ReportMetric(times[0]/float64(len(t.events)), "ns/event")
			b.ReportMetric(times[1]/times[0], unit)
		})
	}
	if slices.Sort(ratios); len(ratios) > 0 {
		middle := (ratios[(len(ratios)-1)/2] + ratios[len(ratios)/2]) / 2
		fmt.Printf("%s: median %.2f %s, from %.2f to %.2f\n", b.Name(), middle, unit, ratios[0], ratios[len(ratios)-1])
	}
}

func BenchmarkTracesUninit(b *testing.B) {
	compare(b, "x-modernc", func(b *testing.B, t trace) (_, _ func() time.Duration) {
		a, live := new(memory.Allocator), make([][]byte, t.slots)
		b.Cleanup(func() { check(a.Close()) })
		return t.warm(b, 4*t.floor, false), timed(func() { t.onModernc(a, live) })
	})
}

// Both allocators are made and closed in each run, so page faults count.
func BenchmarkTracesCold(b *testing.B) {
	compare(b, "x-modernc", func(_ *testing.B, t trace) (_, _ func() time.Duration) {
		values, blocks := make([]headroom.Value, t.slots), make([][]byte, t.slots)
		return timed(func() {
				m := must(headroom.New[models.Large](headroom.Options{Budget: 4 * t.floor}))
				t.onHeadroom(m, values, false)
				check(m.Close())
			}), timed(func() {
				var a memory.Allocator
				t.onModernc(&a, blocks)
				check(a.Close())
			})
	})
}

func BenchmarkTracesZeroed(b *testing.B) {
	compare(b, "x-make", func(b *testing.B, t trace) (_, _ func() time.Duration) {
		live := make([][]byte, t.slots)
		return t.warm(b, 4*t.floor, true), timed(func() { t.onGo(live) })
	})
}

func BenchmarkTracesTight(b *testing.B) {
	compare(b, "tight/roomy", func(b *testing.B, t trace) (_, _ func() time.Duration) {
		return t.warm(b, 4*t.floor, true), t.warm(b, t.floor*11/10, true)
	})
}

func TestTracesFitNearTheirFloor(t *testing.T) {
	for trace := range traces(t) {
		m := must(headroom.New[models.Large](headroom.Options{Budget: trace.floor*102/100 + 1024}))
		trace.onHeadroom(m, make([]headroom.Value, trace.slots), true)
		if err := m.Check(); err != nil || m.Stats().Live != 0 || m.Stats().Peak < trace.floor {
			t.Errorf("%s, with a floor of %d: %v, %+v", trace.name, trace.floor, err, m.Stats())
		}
		check(m.Close())
	}
}
