package heads

import (
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Take claims the lowest free head, for the caller to fill. There must be one.
func Take[M models.Model](r *region.Region[M]) region.Index {
	i := r.FreeHeads.Take()
	r.Live++
	r.High = max(r.High, region.Index(i)+1)
	return region.Index(i)
}

// Free gives head i back.
func Free[M models.Model](r *region.Region[M], i region.Index) {
	r.Heads[i].SetUnused()
	r.Live--
	if i+1 == r.High {
		Lower(r)
	}
	if !r.FreeHeads.AddToLeaf(uint32(i)) {
		r.FreeHeads.AddAbove(uint32(i))
	}
}

// Lower finds the highest live head, once the one that was has been freed. Each
// step down undoes one that a Take made, and a reserved head ends the walk.
func Lower[M models.Model](r *region.Region[M]) {
	high := r.High - 1
	for r.Known(high-1).IsUnused() && high > r.VacantEnd {
		// The bitmap passes 32 heads at a time.
		for high--; high%leafHeads == 0 && r.FreeHeads.Leaves()[high/leafHeads-1] == fullLeaf; {
			high -= leafHeads
		}
	}
	r.High = high
}

// Resize makes the table n heads long and moves the bitmaps to its new end.
// The heads that it loses must be free, and the gap must hold those it gains.
func Resize[M models.Model](r *region.Region[M], n region.Index) {
	length, marks := region.Index(len(r.Heads)), r.Marks.Words()
	free, work := r.LayTable(n)
	// Each bitmap may move over the next, so the foremost goes first.
	if n <= length {
		r.FreeHeads.Resize(free, uint32(n), true)
		r.WorkList.Resize(work, uint32(n), false)
		r.MoveYoung(marks)
		return
	}
	r.MoveYoung(marks)
	r.WorkList.Resize(work, uint32(n), false)
	r.FreeHeads.Resize(free, uint32(n), true)
	clear(r.Heads[length:])
}

// Check returns the first broken invariant of the table and its bitmaps.
func Check[M models.Model](r *region.Region[M]) error {
	if err := r.FreeHeads.Check(uint32(len(r.Heads))); err != nil {
		return fmt.Errorf("bitmap of free heads: %w", err)
	}
	if err := r.WorkList.Check(uint32(len(r.Heads))); err != nil {
		return fmt.Errorf("work list: %w", err)
	}
	live, high, vacancies := region.Index(0), r.VacantEnd, r.Vacancies
	for i := range region.Index(len(r.Heads)) {
		if len(vacancies) > 0 && i == vacancies[0].To {
			vacancies = vacancies[1:]
		}
		switch h, vacant := &r.Heads[i], len(vacancies) > 0 && i >= vacancies[0].From; {
		case vacant && !h.IsUnused(), r.FreeHeads.Has(uint32(i)) != (h.IsUnused() && !vacant):
			return fmt.Errorf("head %d has the count word %#x, and the bitmap disagrees", i, h.Count)
		case h.IsUnused():
			continue
		case h.Kind().Type() == models.TypeUndefined && (r.Watch == nil || !h.IsFree()):
			return fmt.Errorf("head %d has the unknown kind %d", i, uint8(h.Kind()))
		case !h.IsHeld() && !r.WorkList.Has(uint32(i)) && i != r.Freeing:
			return fmt.Errorf("head %d is live with a count of 0", i)
		}
		live, high = live+1, max(high, i+1)
	}
	if live != r.Live || high != r.High {
		return fmt.Errorf("the table has %d live heads below %d, but records %d below %d", live, high, r.Live, r.High)
	}
	return nil
}
