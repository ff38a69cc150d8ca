package heads

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// A vacant head is unused, but is not in the bitmap, so it is never taken or written.
// Heads are vacated a whole leaf of the bitmap at a time.

const (
	leafHeads = 32
	fullLeaf  = ^uint32(0)
)

// NextRun returns the first run of free heads, in whole leaves, from a head on and below the highest live one. It is empty if there is none.
func NextRun[M models.Model](r *region.Region[M], start region.Index) (from, to region.Index) {
	leaves := r.FreeHeads.Leaves()[:r.High/leafHeads]
	for from = start / leafHeads; int(from) < len(leaves) && leaves[from] != fullLeaf; {
		from++
	}
	for to = from; int(to) < len(leaves) && leaves[to] == fullLeaf; {
		to++
	}
	return from * leafHeads, to * leafHeads
}

// Vacate takes a run, or whole leaves of one, out of the bitmap. Runs must come in order.
func Vacate[M models.Model](r *region.Region[M], from, to region.Index) {
	r.FreeHeads.SetLeaves(uint32(from/leafHeads), uint32(to/leafHeads), 0)
	r.Vacancies = append(r.Vacancies, region.Run{From: from, To: to})
	r.VacantHeads, r.VacantEnd = r.VacantHeads+to-from, to
}

// Reoccupy makes all vacant heads free ones again.
func Reoccupy[M models.Model](r *region.Region[M]) {
	for _, run := range r.Vacancies {
		r.FreeHeads.SetLeaves(uint32(run.From/leafHeads), uint32(run.To/leafHeads), fullLeaf)
	}
	r.Vacancies, r.VacantHeads, r.VacantEnd = r.Vacancies[:0], 0, 0
	if r.Heads[r.High-1].IsUnused() {
		Lower(r)
	}
}
