package core

import (
	"fmt"
	"math/bits"

	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// weakMap is a view of a WeakMap's block: a power-of-two table with linear
// probing, which always has an empty entry. It lasts until the next allocation.
type weakMap []region.Entry

func (m *Memory[M]) weakMap(i region.Index) weakMap {
	return region.Cast[region.Entry](m.r.Block(&m.r.Heads[i]))
}

// The first pair is the MapHeader.
func (w weakMap) live() *Value { return &w[0].Key }
func (w weakMap) used() *Value { return &w[0].Value }

// step is 1 as the content of an integer.
const step Value = 1 << 4

// home is Fibonacci hashing, which spreads the runs of indices that lowest-first allocation gives.
// Keys that were made together tend to be used together, so in a table that is too large
// for the cache each four heads stay side by side.
func home(key Value, mask uint32) uint32 {
	const golden, cachedPlaces = 0x9e3779b9, 1 << 16
	if mask < cachedPlaces {
		return uint32(key>>4) * golden >> bits.LeadingZeros32(mask)
	}
	return uint32(key>>6)*golden>>bits.LeadingZeros32(mask) + uint32(key>>4)&3
}

// checkWeakMaps returns an error unless find would come to every entry of every weak map.
func checkWeakMaps[M models.Model](r *region.Region[M]) error {
	for i := range r.High {
		if r.Heads[i].Kind() != region.WeakMap || r.Heads[i].First == 0 || r.IsDying(i) {
			continue
		}
		table, seen := region.Cast[region.Entry](r.Block(&r.Heads[i]))[1:], map[Value]bool{}
		// The first round only measures the run of entries that wraps around.
		for n, mask, run := uint32(0), uint32(len(table)-1), uint32(0); n <= 2*mask+1; n++ {
			key := table[n&mask].Key
			if run++; key == models.Undefined {
				run = 0
			}
			if n > mask && key.IsRef() {
				if seen[key] || (n-home(key, mask))&mask >= run {
					return fmt.Errorf("the weak map of head %d has the key %v twice or out of place", i, key)
				}
				seen[key] = true
			}
		}
	}
	return nil
}

// find returns the entry of key or, if there is none, the one to put it in.
func (w weakMap) find(key Value) (entry *region.Entry, found bool) {
	table := w[1:]
	mask := uint32(len(table) - 1)
	for n := home(key, mask); ; n++ {
		switch e := &table[n&mask]; {
		case e.Key == key:
			return e, true
		case entry == nil && !e.Key.IsRef():
			entry = e
			fallthrough
		default:
			if e.Key == models.Undefined {
				return entry, false
			}
		}
	}
}

// put fills the place that find has returned for a new key.
func (w weakMap) put(place *region.Entry, e region.Entry) {
	if place.Key == models.Undefined {
		*w.used() += step
	}
	*w.live() += step
	*place = e
}

// MapLen returns the number of entries in the weak map of head i.
func (m *Memory[M]) MapLen(i region.Index) int {
	if w := m.weakMap(i); len(w) > 0 {
		return int(w.live().Uint())
	}
	return 0
}

// MapGet returns the value of key in the weak map of head i.
func (m *Memory[M]) MapGet(i region.Index, key Value) (Value, bool) {
	if w := m.weakMap(i); len(w) > 0 && key.IsRef() {
		if e, found := w.find(key); found {
			return e.Value, true
		}
	}
	return models.Undefined, false
}

// MapSet gives key, a reference, a value in the weak map of head i.
func (m *Memory[M]) MapSet(i region.Index, key, v Value) error {
	r := &m.r
	if i == region.ShadowsHead {
		m.shadowed |= shadowBit(key)
	}
	// Making room may collect, and either may be held only weakly.
	r.RetainValue(key)
	r.RetainValue(v)
	for tended := false; ; {
		if w := m.weakMap(i); len(w) > 0 {
			e, found := w.find(key)
			if found {
				old := e.Value
				e.Value = v
				m.mirror(i, key, e)
				m.Release(key)
				m.Release(old)
				return nil
			}
			// While it is rebuilt in slices, a table may fill to seven eighths.
			used, places := int(w.used().Uint())+1, len(w)-1
			if 4*used > 3*places && !tended && m.IsSliced(8*places) || !tended && r.SuccessorOf(i) != nil {
				tended = true
				m.tend(i)
				continue
			}
			if e.Key == models.None || 4*used <= 3*places || 8*used <= 7*places && m.IsSliced(8*places) {
				w.put(e, region.Entry{Key: key, Value: v})
				m.mirror(i, key, e)
				m.MarkWeak(key)
				m.weakEntries++
				return nil
			}
		}
		if err := m.rehash(i); err != nil {
			m.releaseIfOpen(key)
			m.releaseIfOpen(v)
			return err
		}
	}
}

// placesFor returns the length of a table that the entries of a weak map fill at most by half.
func (m *Memory[M]) placesFor(i region.Index) int { return max(4, 1<<bits.Len(uint(2*m.MapLen(i)))) }

// tend does a slice of the rebuilding of a weak map.
func (m *Memory[M]) tend(i region.Index) {
	s, block := m.Successor(i)
	if s == nil {
		// It has room for all that the table itself can still take.
		places := max(m.placesFor(i), len(m.weakMap(i))/2&^1)
		m.BeginSuccessor(i, 8*(1+region.Size(places)), 0)
		return
	}
	w := m.weakMap(i)
	next, left := weakMap(region.Cast[region.Entry](block)), w[1+s.Read:]
	slice := m.Slice(len(left), len(w)/8*7-int(w.used().Uint()))
	if !m.ZeroSuccessor(s, slice) {
		return
	}
	if s.Read == 0 {
		*next.live(), *next.used() = models.Int(0), models.Int(0)
	}
	for _, e := range left[:slice] {
		if s.Read++; e.Key.IsRef() {
			place, _ := next.find(e.Key)
			next.put(place, e)
		}
	}
	if len(left) == slice {
		m.Succeed(s)
	}
}

// mirror repeats a change of the entry of a key in the successor of a weak map, if that has copied it.
func (m *Memory[M]) mirror(i region.Index, key Value, e *region.Entry) {
	s, block := m.Successor(i)
	if s == nil || region.PositionIn(m.weakMap(i)[1:], e) >= s.Read {
		return
	}
	next := weakMap(region.Cast[region.Entry](block))
	if place, found := next.find(key); !found {
		next.put(place, *e)
	} else if *place = *e; e.Key == models.None {
		*next.live() -= step
	}
}

// rehash moves the entries of a weak map to a new table at once.
func (m *Memory[M]) rehash(i region.Index) error {
	entries := func() int { return m.placesFor(i) }
	size := entries()
	temporary, err := m.Alloc(region.Slots, 8*(1+region.Size(size)))
	if err != nil {
		// The collection before the failure may have cleared entries.
		if !m.Closed() && entries() < size {
			return m.rehash(i)
		}
		return err
	}
	if m.r.Heads[i].Kind() != region.WeakMap {
		panic("headroom: a destructor released the weak map that was being added to")
	}
	// A destructor may have added entries; then the caller tries again.
	if live := m.MapLen(i); live < size {
		old, w := m.weakMap(i), m.weakMap(temporary)
		*w.live(), *w.used() = models.Int(live), models.Int(live)
		for n, e := range old[min(1, len(old)):] {
			if n%region.StopStride == region.StopStride-1 && m.Stopping() {
				m.ReleaseHead(temporary)
				return ErrStopped
			}
			if e.Key.IsRef() {
				to, _ := w.find(e.Key)
				*to = e
			}
		}
		m.SwapBlocks(i, temporary)
	}
	m.ReleaseHead(temporary)
	return nil
}

// MapDelete removes key from the weak map of head i, and reports whether it was there.
func (m *Memory[M]) MapDelete(i region.Index, key Value) bool {
	w := m.weakMap(i)
	if len(w) == 0 || !key.IsRef() {
		return false
	}
	e, found := w.find(key)
	if found {
		old := *e
		*e = region.Entry{Key: models.None}
		*w.live() -= step
		m.mirror(i, key, e)
		m.weakEntries--
		if i := region.Target(old.Key); i != 0 {
			gc.Release(&m.r, i)
		}
		m.Release(old.Value)
		m.runDestructors()
	}
	return found
}
