package core

import (
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/heads"
	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
)

// Heads do not move, so one survivor keeps the table from shrinking. Instead, long runs of
// free heads are vacated: they leave the bitmap, their pages go back to the system, and they
// stop counting. The region may then span that much more than its budget. Such pages read
// as zero, which is an unused head, so nothing that reads the table needs to know.

// vacancyOf returns what a run of n vacated heads saves. Each of its ends may share a page with other heads.
func (m *Memory[M]) vacancyOf(n region.Index) region.Size {
	return max(region.Size(n)*region.Size(m.Limits().HeadSize)-2*region.Size(osmem.PageSize), 0)
}

// canVacate reports whether the region is free to move into a longer mapping.
func (m *Memory[M]) canVacate() bool {
	return osmem.Supported && m.Limits().HeadSize > 6 && !m.backing.borrowed && m.checks == nil && m.r.Pins == 0
}

// vacate decides anew which heads are vacant, leaving at least keep free ones
// in use if it can afford to. It reports whether that has lowered Used.
func (m *Memory[M]) vacate(keep region.Index) bool {
	r, used := &m.r, m.Used()
	if !m.canVacate() || r.Vacant == 0 && m.vacancyOf(r.High-r.Live) == 0 {
		return false
	}
	heads.Reoccupy(r)
	heads.Resize(r, r.High)
	var vacant region.Size
	headSize := region.Size(m.Limits().HeadSize)
	for from, to := heads.NextRun(r, 0); from < to; from, to = heads.NextRun(r, to) {
		kept := min(to-from, (keep+31)&^31)
		from, keep = from+kept, keep-min(keep, kept)
		if m.vacancyOf(to-from) == 0 || !m.mapForVacancy() {
			continue
		}
		if start := r.TableStart(); m.discard(start+region.Size(from)*headSize, start+region.Size(to)*headSize) > 0 {
			heads.Vacate(r, from, to)
			vacant += m.vacancyOf(to - from)
		}
	}
	r.Peak += 2 * (vacant - r.Vacant)
	if r.Vacant = vacant; r.Extent > r.Ceiling() {
		m.contract()
	}
	m.notePeak()
	return m.Used() < used
}

// mapForVacancy moves a region that is a Go slice into a mapping, and reports whether it is in one.
func (m *Memory[M]) mapForVacancy() bool {
	if m.backing.mapping == nil {
		m.backing.vacating = true
		_ = m.move(m.r.Extent, false) // If it fails, the region stays.
	}
	return m.backing.mapping != nil
}

// contract takes the extent down to the ceiling, and gives back the pages that the heap has left.
func (m *Memory[M]) contract() {
	r := &m.r
	extent := r.Ceiling() &^ (region.Align - 1)
	if room := r.Room(extent, region.Index(len(r.Heads))); room >= 0 && blocks.Widen(r, region.Grains(region.Size(r.Limit)-room)) {
		r.Attach(r.Bytes, extent)
	}
	low, high := r.Ends()
	m.discard(region.Size(len(low)), region.Size(len(r.Bytes)-len(high)))
}

// reoccupy puts vacant heads in use again, as many as a quarter of the free bytes pays for.
// With too few of those for a run to be split, the table grows at its end instead.
func (m *Memory[M]) reoccupy(q request) {
	headSize := region.Size(m.Limits().HeadSize)
	if share := (m.Free() - q.size) / 4; share > 4*region.Size(osmem.PageSize) && !m.loading {
		m.vacate(region.Index(min(share/headSize, region.Size(m.r.VacantHeads))))
	}
}

// vacateHeld is vacate for a loader that holds the free heads, and reports whether that made room. It goes on holding those that are not vacant.
func (m *Memory[M]) vacateHeld(free *[]region.Index) bool {
	r, held := &m.r, (*free)[:0]
	for _, i := range *free {
		if i == r.High-1 { // The next head has to come after it.
			held = append(held, i)
		} else {
			heads.Free(r, i)
		}
	}
	gained := m.vacate(0)
	for r.Live+r.VacantHeads < r.High {
		held = append(held, m.commit(region.Bits, 0, 0))
	}
	*free = held
	return gained
}
