package gc

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Check returns the first broken invariant of the references between heads. The
// table and the heap must have passed their own checks.
func Check[M models.Model](r *region.Region[M]) error {
	inner := make([]uint32, r.High)
	for i := range r.High {
		if h := &r.Heads[i]; !h.IsUnused() && !r.IsDying(i) {
			if err := checkHead(r, h, inner); err != nil {
				return fmt.Errorf("head %d (%v): %w", i, h.Kind(), err)
			}
		}
	}
	for i, last, steps := r.Due, region.Index(0), r.Live; i != 0; steps-- {
		if steps == 0 || i >= r.High || r.Heads[i].Kind() != region.Destructible && r.Heads[i].Kind() != region.Freed {
			return fmt.Errorf("the queue of destructors leads to head %d", i)
		}
		inner[i]++
		if last, i = i, region.Index(r.Preamble(i).Next); i == 0 && last != r.LastDue {
			return fmt.Errorf("the queue of destructors ends at head %d, not %d", last, r.LastDue)
		}
	}
	for _, s := range r.Spills {
		if s.Head >= r.High || !r.Heads[s.Head].IsFull() {
			return fmt.Errorf("head %d has a spilled count, but no full count word", s.Head)
		}
	}
	for i, references := range inner {
		if count, exact := r.Count(region.Index(i)); exact && count < int64(references) && !r.Condemned(region.Index(i)) {
			return fmt.Errorf("head %d has a count of %d, but other heads hold %d references to it", i, count, references)
		}
	}
	return nil
}

// checkHead checks one live head, and counts its references in inner.
func checkHead[M models.Model](r *region.Region[M], h *region.Head[M], inner []uint32) error {
	// The collector and every writer take a block with links for their own.
	if h.Kind().HasBlock() && h.First >= region.TopBit[M]() && h.Kind() < region.String {
		return errors.New("its block is in ROM")
	}
	if err := r.CheckLayout(h); err != nil || !h.Kind().HasLinks() {
		return err
	}
	if err := r.CheckLinks(h); err != nil {
		return err
	}
	var condemned region.Index
	r.EachTarget(h, func(i region.Index) {
		if inner[i]++; r.Condemned(i) {
			condemned = i
		}
	})
	if condemned != 0 && (r.Pass.Phase != region.Clearing || !isWeakHolder(h)) {
		return fmt.Errorf("it is alive, and the collector has condemned head %d, which it refers to", condemned)
	}
	_, _, slots := r.Links(h)
	switch h.Kind() {
	case region.Destructible:
		if r.Due == 0 && region.Cast[region.Preamble[M]](r.Block(h))[0].Next != 0 {
			return errors.New("it is linked into an empty queue of destructors")
		}
	case region.WeakRef:
		return checkFlagged(r, h.Value(0))
	case region.WeakMap, region.WeakSet:
		return checkWeakTable(r, slots, strideOf(h))
	}
	return nil
}

func checkFlagged[M models.Model](r *region.Region[M], v region.Value) error {
	if i := region.Target(v); i != 0 && !r.Heads[i].IsWeak() {
		return fmt.Errorf("its weak target %v lacks the weak bit", v)
	}
	return nil
}

func checkWeakTable[M models.Model](r *region.Region[M], values []region.Value, stride int) error {
	if len(values) == 0 {
		return nil
	}
	size := (len(values) - 2) / stride
	if size <= 0 || size&(size-1) != 0 || len(values) != 2+size*stride {
		return fmt.Errorf("%d values do not make a hash table", len(values))
	}
	var live, used uint32
	for n := 2; n < len(values); n += stride {
		key := values[n]
		if key != models.Undefined {
			used++
		}
		if key.IsRef() {
			live++
		} else if key != models.Undefined && key != models.None || stride == 2 && values[n+1] != models.Undefined {
			return fmt.Errorf("entry %d has the key %v", n/stride, key)
		}
		if err := checkFlagged(r, key); err != nil {
			return err
		}
	}
	if values[0] != models.Uint(live) || values[1] != models.Uint(used) || int(used) == size {
		return fmt.Errorf("it has %d keys in %d of %d entries, but records %v in %v", live, used, size, values[0], values[1])
	}
	return nil
}
