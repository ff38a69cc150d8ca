package gc

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	// markingWork is the work of coming to a gray head, which is likely to miss the cache twice.
	markingWork = 4
	// grayBatch is how many gray heads are read together, so that those misses overlap.
	grayBatch = 16
)

// A marker is one step of Marking.
type marker[M models.Model] struct {
	r *region.Region[M]
	*side
	work  Work
	gray  stack // in front of the side block's set
	batch region.Batch
	read  M // keeps the compiler from dropping the reads ahead
}

func mark[M models.Model](r *region.Region[M], s *side, work Work) Work {
	m, c := marker[M]{r: r, side: s, work: work}, &r.Pass
	if c.Place != 0 {
		m.scan(c.Next, c.Place)
	}
	var room [grayBatch]region.Index
	for m.work > 0 {
		taken := m.take(&room)
		if len(taken) == 0 {
			r.Clearings++
			r.SetPhase(region.Clearing)
			c.Next = c.FirstHolder
			return m.work
		}
		for _, i := range taken {
			if m.work > 0 {
				m.scan(i, 0)
			} else {
				s.gray.Add(uint32(i))
			}
		}
	}
	for i := m.gray.pop(); i != 0; i = m.gray.pop() {
		s.gray.Add(uint32(i))
	}
	return 0
}

// take returns some gray heads, having brought them and the starts of their blocks into the cache.
func (m *marker[M]) take(room *[grayBatch]region.Index) []region.Index {
	r, taken := m.r, room[:0]
	for len(taken) < grayBatch {
		i := m.gray.pop()
		if i == 0 {
			if m.side.gray.Empty() {
				break
			}
			i = region.Index(m.side.gray.Take())
		}
		// One that has been freed may be past the end of the table.
		if i < r.High {
			taken = append(taken, i)
		}
	}
	if len(taken) > 1 {
		var read M
		for _, i := range taken {
			read |= r.Known(i).First
		}
		for _, i := range taken {
			if h := r.Known(i); h.Kind().HasBlock() && h.First <= ^M(0)>>1 {
				read |= r.At(h.First).Next
			}
		}
		m.read = read
	}
	return taken
}

func (m *marker[M]) shade(i region.Index) {
	if !m.isMarked(i) {
		m.setMark(i)
		if !m.gray.push(i) {
			m.side.gray.Add(uint32(i))
		}
	}
}

// scan shades what head i holds strongly, from a place on. If work runs out first, the pass notes where.
func (m *marker[M]) scan(i region.Index, at region.Place) {
	r, c := m.r, &m.r.Pass
	if c.Place = 0; i >= r.High {
		return
	}
	h := r.Known(i)
	if m.work -= markingWork; at == 0 && c.Waiting != 0 && h.IsWeak() && !m.wake(i) {
		m.side.gray.Add(uint32(i))
		return
	}
	// Stone that was tallied before it became so has had its links touched.
	if !traced(h) || h.Kind() == region.WeakRef || h.Kind() == region.WeakSet {
		return
	}
	for {
		var targets []region.Index
		if h.Kind() == region.WeakMap {
			at = m.scanEntries(h, at)
		} else {
			targets, at = r.Targets(h, at, &m.batch)
		}
		for _, child := range targets {
			if !m.isMarked(child) {
				m.shade(child)
			}
		}
		if at == 0 {
			m.work -= Work(len(targets))
			return
		}
		if m.work -= region.BatchSlots; m.work <= 0 {
			c.Next, c.Place = i, at
			return
		}
	}
}

// scanEntries does a batch of a weak map: it shades the values whose keys are marked, and makes the others wait.
func (m *marker[M]) scanEntries(h *region.Head[M], at region.Place) region.Place {
	entries, next := batchOf(region.Cast[region.Entry](m.r.Block(h)), at, 2)
	for _, e := range entries {
		key, value, c := region.Target(e.Key), region.Target(e.Value), &m.r.Pass
		switch {
		case value == 0 || m.isMarked(value):
		case key == 0 || m.isMarked(key) || c.Waiting == c.Ephemerons:
			m.shade(value)
		default:
			bucket := &m.buckets[scatter(key, len(m.buckets))]
			m.ephemerons[c.Waiting] = ephemeron{key, value, *bucket}
			c.Waiting++
			*bucket = c.Waiting
			m.work -= markingWork
		}
	}
	return next
}

// batchOf returns the items of a weak table that one batch covers, and the place after them, or 0 at the end.
func batchOf[T any](items []T, at, slotsEach region.Place) ([]T, region.Place) {
	items = items[min(int(at/slotsEach), len(items)):]
	if n := int(region.BatchSlots / slotsEach); len(items) > n {
		return items[:n], at + region.BatchSlots
	}
	return items, 0
}

// wake shades the values that wait for a key, and reports whether work has lasted for all.
func (m *marker[M]) wake(key region.Index) bool {
	for link := &m.buckets[scatter(key, len(m.buckets))]; *link != 0; {
		e := &m.ephemerons[*link-1]
		if e.key != key {
			link = &e.next
			continue
		}
		m.shade(e.value)
		*link = e.next
		if m.work -= markingWork; m.work <= 0 {
			return false
		}
	}
	return true
}
