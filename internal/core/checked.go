package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/gc"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/inspect/callers"
	"github.com/headroom/headroom/internal/inspect/retain"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// A checked memory fails the guards of all fast paths: direct and short are 0,
// and Unwatched is nil. So every allocation comes to arrangeChecked and every
// death to noteDeath, and other memories pay nothing for it.

// checks is what a checked memory keeps on Go's heap.
type checks struct {
	records []record // by head
	// quarantine has the freed heads, oldest first. The first blockless of them
	// have given their blocks back.
	quarantine []region.Index
	blockless  int

	// ownersKnown is set while each record's owned is right. The object layer
	// hands out references without a word, so then audits have to do.
	ownersKnown bool
	unaudited   int // deaths since the last audit
	cause       cause
	destroying  region.Index // the head whose destructor began last

	// left is the bytes that the region last moved out of.
	left        [2][]byte
	leftAt      callers.Stack
	compactions int64
	// staleWrite is the first write to poison that has not been reported.
	staleWrite error
}

// A record is the history of the last value that a head had.
type record struct {
	value Value
	// owned is how many references the program holds, and letGo where it dropped its last.
	owned                   int64
	allocated, letGo, freed callers.Stack
	cause                   cause
	destructor              DestructorID // while it waits for its turn
}

// cause is what a call that frees a value was doing. The zero cause says nothing.
type cause struct {
	release           Value
	collector, resize bool
}

// StartChecks makes m checked, for good. What it holds counts as allocated by the caller.
func (m *Memory[M]) StartChecks() {
	m.endSteps()
	r, here := &m.r, callers.Here()
	c := &checks{records: make([]record, r.High), ownersKnown: true, compactions: r.Compactions}
	for i, inner := range retain.Inner(r) {
		if h := &r.Heads[i]; !h.IsFree() && i >= int(region.Reserved) {
			count, exact := r.Count(region.Index(i))
			if !exact {
				count = math.MaxInt64 / 2
			}
			c.records[i] = record{value: m.Ref(region.Index(i)), owned: count - inner, allocated: here}
		}
	}
	m.watch(c)
	if m.backing.checked = true; m.backing.mapping != nil {
		_ = m.move(r.Extent, false) // Only unmapping can fail, after the move.
	}
}

func (m *Memory[M]) watch(c *checks) {
	m.checks, m.r.Watch, m.r.Unwatched = c, m.noteDeath, nil
	m.SetProbe(m.probe)
}

func (c *checks) clone() *checks {
	clone := *c
	clone.records, clone.quarantine = slices.Clone(c.records), slices.Clone(c.quarantine)
	clone.left, clone.staleWrite = [2][]byte{}, nil
	return &clone
}

// Unwatched reports whether m is neither checked nor closed.
func (m *Memory[M]) Unwatched() bool { return len(m.r.Unwatched) != 0 }

func (c *checks) setRecord(i region.Index, rec record) {
	if missing := int(i) + 1 - len(c.records); missing > 0 {
		c.records = append(c.records, make([]record, missing)...)
	}
	c.records[i] = rec
}

// knows reports whether v is the last value that its head had.
func (c *checks) knows(v Value) bool {
	i := region.Target(v)
	return i != 0 && int(i) < len(c.records) && c.records[i].value == v
}

// history says, in lines of their own, where the value of head i was allocated and freed.
func (c *checks) history(i region.Index) string {
	rec := &c.records[i]
	text := fmt.Sprint("\nallocated ", rec.allocated)
	if rec.letGo != (callers.Stack{}) && rec.letGo != rec.freed {
		text += fmt.Sprint("\nlast released ", rec.letGo)
	}
	switch {
	case rec.freed == callers.Stack{}:
		return text
	case rec.cause.resize:
		text += "\nmoved "
	case rec.cause.collector:
		text += "\nfreed by the collector "
	case rec.cause.release != models.Undefined && rec.cause.release != rec.value:
		text += fmt.Sprintf("\nfreed along with %v ", rec.cause.release)
	default:
		text += "\nfreed "
	}
	return text + rec.freed.String()
}

// NoteOwned records that the program gets a reference to v, in a memory that is not Unwatched.
func (m *Memory[M]) NoteOwned(v Value) {
	m.MustBeValid(v)
	if i := region.Target(v); i != 0 {
		m.checks.records[i].owned++
	}
}

// releaseWatched is ReleaseChecked for a bad value, or a memory that is not Unwatched.
func (m *Memory[M]) releaseWatched(v Value) {
	m.MustBeValid(v)
	c, i := m.checks, region.Target(v)
	if i == 0 {
		return
	}
	rec := &c.records[i]
	if c.ownersKnown && rec.owned == 0 {
		panic(fmt.Sprintf("headroom: %v is released once too often: the program holds no reference to it%s", v, c.history(i)))
	}
	rec.owned--
	c.cause = cause{release: v}
	gc.Release(&m.r, i)
	c.cause = cause{}
	if rec.owned == 0 && !m.r.Heads[i].IsFree() {
		rec.letGo = callers.Here()
	}
	m.runDestructors()
}

func (m *Memory[M]) collectChecked() {
	c := m.checks
	m.mustPassAudit()
	c.cause = cause{collector: true}
	gc.Collect(&m.r)
	c.cause = cause{}
}

// noteDeath is the region's Watch.
func (m *Memory[M]) noteDeath(i region.Index) {
	c, h := m.checks, &m.r.Heads[i]
	rec := &c.records[i]
	if h.IsFree() {
		if h.SetOnly(h.Kind()); m.closing {
			return // Close has to finish, and may be running because of this very panic.
		}
		panic(fmt.Sprintf("headroom: %v was released once too often: it was freed while a value still held it%s", rec.value, c.history(i)))
	}
	// A value with a destructor died when it joined the queue.
	if !m.destructing || c.destroying != i {
		rec.freed, rec.cause = callers.Here(), c.cause
	}
	if c.unaudited++; h.Kind() == region.Destructible && h.Second != 0 {
		rec.destructor, h.Second = DestructorID(h.Second), 0
		h.SetKind(region.Freed)
		return
	}
	m.confine(i)
}

// lendToDestructor makes a head that has waited in the queue a value again.
func (m *Memory[M]) lendToDestructor(i region.Index) {
	if h := &m.r.Heads[i]; h.Kind() == region.Freed {
		h.SetKind(region.Destructible)
		h.Second, m.checks.destroying = M(m.checks.records[i].destructor), i
	}
}

// audit returns an error if heads hold more references to a value than it has.
func (m *Memory[M]) audit() (err error) {
	r, c := &m.r, m.checks
	if c.unaudited = 0; c.ownersKnown {
		return nil
	}
	inner := make([]int64, len(c.records))
	for holder := range r.High {
		retain.Links(r, holder, func(i region.Index, _ int) {
			if err != nil || int(i) >= len(inner) {
				return
			}
			if inner[i]++; i < r.High && !r.Heads[i].IsFree() {
				if count, exact := r.Count(i); !exact || count >= inner[i] {
					return
				}
			}
			name := "the memory"
			if holder >= region.Reserved {
				name = m.Ref(holder).String()
			}
			err = fmt.Errorf("headroom: %v was released once too often: %s still holds it%s", c.records[i].value, name, c.history(i))
		})
	}
	return err
}

func (m *Memory[M]) mustPassAudit() {
	if err := m.audit(); err != nil {
		panic(err.Error())
	}
}

// misuse returns what the program is known to have done wrong.
func (m *Memory[M]) misuse() error {
	if !m.readable() {
		return nil // The rest of Check says why.
	}
	return cmp.Or(m.findStaleWrite(), m.audit())
}

// readable reports whether the heads and their blocks can be walked.
func (m *Memory[M]) readable() bool {
	r := &m.r
	return heads.Check(r) == nil && blocks.Check(r) == nil &&
		!slices.ContainsFunc(r.Heads, func(h region.Head[M]) bool { return r.CheckLayout(&h) != nil })
}

// endChecks returns the last news of stale writes, and poisons all that Close leaves readable.
func (m *Memory[M]) endChecks() (err error) {
	if m.readable() {
		err = m.findStaleWrite()
	}
	if m.backing.mapping == nil {
		low, high := m.r.Ends()
		region.Poison(low)
		region.Poison(high)
	}
	return err
}

var errNotChecked = errors.New("headroom: only a memory made with Options.Checked knows where its values were allocated")

// A Site is a Go stack, and the live values that it allocated.
type Site struct {
	Stack callers.Stack
	// Bytes counts heads, headers and blocks.
	Values, Bytes int64
	First         Value // the one with the lowest index
}

// Sites returns where the live values were allocated, those with the most bytes first.
func (m *Memory[M]) Sites() ([]Site, error) {
	switch {
	case m.Closed():
		return nil, ErrClosed
	case m.checks == nil:
		return nil, errNotChecked
	}
	var sites []Site
	positions := map[callers.Stack]int{}
	for i := region.Reserved; i < m.r.High; i++ {
		h, stack := &m.r.Heads[i], m.checks.records[i].allocated
		if h.IsFree() {
			continue
		}
		n, known := positions[stack]
		if !known {
			n, positions[stack] = len(sites), len(sites)
			sites = append(sites, Site{Stack: stack, First: m.Ref(i)})
		}
		sites[n].Values++
		sites[n].Bytes += int64(m.Limits().HeadSize) + int64(m.grainsOf(h))*int64(region.GrainSize[M]())
	}
	slices.SortStableFunc(sites, func(a, b Site) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return sites, nil
}

// Retainers returns what keeps each value alive.
func (m *Memory[M]) Retainers() *retain.Forest {
	if m.Settle(); m.checks != nil {
		m.mustPassAudit()
	}
	return retain.Search(&m.r)
}
