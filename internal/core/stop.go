package core

import (
	"errors"

	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/internal/region"
)

// A VM has to stop soon after it is told to, so what an allocation does at length
// can be given up: freeing, collecting, trimming, and touching new pages. The last
// can cost a hundred times as much as the copy or the clearing that would do it,
// and that cannot stop half way.

// ErrStopped is the error of an allocation that has been given up.
var ErrStopped = errors.New("headroom: stopped")

const (
	// bulk is the size from which pages are touched beforehand.
	bulk = 256 << 10
	// leastPage is the smallest page of any system.
	leastPage = 4 << 10
	// mostAbandoned keeps calls with short deadlines from putting a collection off for ever.
	mostAbandoned = 8
)

// Stopping reports whether the VM of m has been told to stop.
func (m *Memory[M]) Stopping() bool { return m.stop != nil && m.stop.Load() }

// warm touches the pages of free bytes, and reports whether it got through them.
func (m *Memory[M]) warm(free []byte) bool {
	if m.r.Stop == nil || len(free) < bulk {
		return true
	}
	for n := 0; n < len(free); n += leastPage {
		if free[n] = 0; m.r.Stopping() {
			return false
		}
	}
	return true
}

// gap returns the bytes between the table and the blocks.
func (m *Memory[M]) gap() []byte {
	low, high := m.r.Ends()
	return m.r.Bytes[len(low) : len(m.r.Bytes)-len(high)]
}

// warmFor warms the part of the gap that a request will take, if no hole serves.
func (m *Memory[M]) warmFor(q request) bool {
	r := &m.r
	if r.Stop == nil || q.size < bulk || blocks.HasHole(r, region.GrainsFor[M](q.size)) {
		return true
	}
	gap := m.gap()
	return m.warm(gap[region.Size(len(gap))-min(q.size, region.Size(r.Gap())*region.GrainSize[M]()):])
}

// warmTable warms what the table gains by growing to n heads.
func (m *Memory[M]) warmTable(n region.Index) bool {
	gap := m.gap()
	return m.warm(gap[:min(region.Size(len(gap)), region.TableSize[M](n)-region.TableSize[M](region.Index(len(m.r.Heads))))])
}
