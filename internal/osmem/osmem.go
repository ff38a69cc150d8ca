// Package osmem gets memory from the operating system, past Go's heap. Where
// there is no such thing, Supported is false and callers use plain slices.
//
// A Mapping is used from its two ends, like the region that it holds. So it is
// in the middle that it grows, shrinks and goes without pages.
package osmem

import (
	"errors"
	"math"
	"math/bits"
	"os"
)

const (
	// HugePage is the size of a huge page where pages have 4 KiB. Elsewhere it is only a unit of alignment.
	HugePage = 2 << 20
	// hostShare is the address space that Reserve leaves for Go, which ends the
	// process if it gets none: 128 MiB, or 16 MiB on a 32-bit system, where its arenas are smaller.
	hostShare = 16 << 20 << (bits.UintSize / 64 * 3)
)

// PageSize is the unit in which the system gives RAM and takes it back.
var PageSize = os.Getpagesize()

var errTooLong = errors.New("more than a process can address")

// A Mapping is whole pages of address space, which take RAM only as they are touched.
type Mapping struct {
	// Bytes starts on a page. Only what has been committed may be touched.
	Bytes []byte
	// low and high are how many bytes of each end are committed.
	low, high int
	// seams are the offsets, in order, at which the system may have divided the mapping.
	seams []int
	// smallLow and smallHigh are how many bytes of each end get no huge pages.
	smallLow, smallHigh int
	// staked is set if nothing is mapped but what is committed: see ReserveForGood.
	staked bool
}

func roundUp(n, unit int) int   { return (n + unit - 1) &^ (unit - 1) }
func roundDown(n, unit int) int { return n &^ (unit - 1) }

// Reserve returns a mapping of at least n zero bytes, with nothing committed.
func Reserve(n int) (*Mapping, error) {
	if n > math.MaxInt-hostShare-2*lowMargin {
		return nil, errTooLong
	}
	space, err := reserve(roundUp(n, PageSize))
	if err != nil {
		return nil, err
	}
	m := &Mapping{Bytes: space, smallLow: lowMargin, smallHigh: highMargin}
	m.advise(0, len(space))
	return m, nil
}

// ReserveForGood is Reserve for a mapping that will never move, and so spans all that it
// may come to need. If the process has a limit on its address space, only what is
// committed counts against that: the rest is a plot far from where anything else is mapped.
func ReserveForGood(n int) (*Mapping, error) {
	if plot := stake(n); plot != nil {
		m := &Mapping{Bytes: plot, smallLow: lowMargin, smallHigh: highMargin, staked: true}
		if m.Commit(1, 1) == nil {
			return m, nil
		}
		_ = m.Release() // Some processors have no such addresses.
	}
	return Reserve(n)
}

// Release gives back the whole mapping.
func (m *Mapping) Release() error {
	if !m.staked {
		return release(m.Bytes)
	}
	defer unstake(m.Bytes)
	return errors.Join(release(m.Bytes[:m.low]), release(m.Bytes[len(m.Bytes)-m.high:]))
}

// Commit makes low bytes at the start and high bytes at the end usable, and may
// give up what is between them. If it fails, all that was usable still is.
func (m *Mapping) Commit(low, high int) error {
	n := len(m.Bytes)
	low = roundUp(min(low, n), PageSize)
	high = roundUp(min(high, n-low), PageSize)
	// What is gained lies in the old middle, and what is lost in the new one.
	if err := m.commit(m.low, min(low, n-m.high)); err != nil {
		return err
	}
	m.low = max(m.low, min(low, n-m.high))
	if err := m.commit(max(m.low, n-high), n-m.high); err != nil {
		return err
	}
	for _, lost := range [...][]byte{m.part(low, min(m.low, n-high)), m.part(max(low, n-m.high), n-high)} {
		if m.staked {
			_ = release(lost) // If it fails, those pages cannot be committed again, which is then an error.
		} else if len(lost) > 0 {
			decommit(lost)
		}
	}
	m.low, m.high = low, high
	return nil
}

func (m *Mapping) commit(from, to int) error {
	switch {
	case from >= to:
		return nil
	case !m.staked:
		return commit(m.Bytes[from:to])
	}
	err := settle(m.Bytes[from:to])
	if err == nil {
		m.advise(from, to)
	}
	return err
}

func (m *Mapping) isCommitted(from, to int) bool {
	middle := len(m.Bytes) - m.high
	return to <= m.low || from >= middle || m.low == middle
}

// part is Bytes[from:to], or nothing if to comes first.
func (m *Mapping) part(from, to int) []byte { return m.Bytes[from:max(from, to)] }

// Discard gives the system the whole pages of Bytes[from:to], and reports
// whether it took them. If so they read as zero. They stay without RAM until
// they are written, as long as KeepSmallPages covers both edges.
func (m *Mapping) Discard(from, to int) bool {
	from, to = roundUp(from, PageSize), roundDown(to, PageSize)
	if from >= to {
		return true
	}
	for _, pages := range [...][]byte{m.part(from, min(to, m.low)), m.part(max(from, len(m.Bytes)-m.high), to)} {
		if len(pages) > 0 && !discard(pages) {
			return false
		}
	}
	return true
}
