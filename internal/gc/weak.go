package gc

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// A weak map's value is reached only once its key is. To do that in linear
// time with no memory, an entry whose key is not yet marked waits on the key:
// the key's First is replaced by the entry's offset, and is kept where the
// entry had its key. The entries that wait on one key so form a list, whose
// last link has TopBit. While marking, the weak bit says that a head has such a list.

// scanMap shades the values of a marked map whose keys are marked, and makes
// the other entries wait.
func scanMap[M models.Model](r *region.Region[M], h *region.Head[M], next region.Index) region.Index {
	entries := region.Cast[region.Entry](r.Block(h))
	for n := 1; n < len(entries); n++ {
		entry := &entries[n]
		key := region.Target(entry.Key)
		if key == 0 || r.Marks.Test(uint(key)) {
			next = shade(r, region.Target(entry.Value), next)
			continue
		}
		keyHead := &r.Heads[key]
		link := h.First - M(1+region.Size(n)*8/region.GrainSize[M]())
		if !keyHead.IsWeak() {
			link |= region.TopBit[M]()
		}
		entry.Key, keyHead.First = region.Value(keyHead.First), link
		keyHead.Count |= region.TopBit[M]()
	}
	return next
}

// wake undoes the list of entries that wait on a key. If the key is alive their
// values are shaded, and a head to scan next is returned; if not they become tombstones.
func wake[M models.Model](r *region.Region[M], key region.Index, alive bool) (next region.Index) {
	h := &r.Heads[key]
	h.Count &^= region.TopBit[M]()
	for last := false; !last; {
		last = h.First >= region.TopBit[M]()
		at := region.Size(r.Top-int(h.First&^region.TopBit[M]())) * region.GrainSize[M]()
		entry := &region.Cast[region.Entry](r.Bytes[at:])[0]
		h.First = M(entry.Key)
		if alive {
			entry.Key = region.Ref(h.Kind().Type(), key)
			next = shade(r, region.Target(entry.Value), next)
		} else {
			*entry = region.Entry{Key: models.None}
		}
	}
	return next
}

// survives reports whether a weak reference stays, and if so flags its target.
func survives[M models.Model](r *region.Region[M], v region.Value) bool {
	i := region.Target(v)
	if i == 0 {
		return true
	}
	if !r.Marks.Test(uint(i)) {
		return false
	}
	r.Heads[i].Count |= region.TopBit[M]()
	return true
}

// clearDead clears the weak references of h whose targets are unmarked.
func clearDead[M models.Model](r *region.Region[M], h *region.Head[M]) {
	if h.Kind() == region.WeakRef {
		if !survives(r, h.Value(0)) {
			h.SetValue(0, models.Undefined)
		}
		return
	}
	block := r.Block(h)
	if len(block) == 0 {
		return
	}
	stride := 1
	if h.Kind() == region.WeakMap {
		stride = 2
	}
	live, values := uint32(0), region.Cast[region.Value](block)
	for n := 2; n < len(values); n += stride {
		switch key := values[n]; {
		case key == models.Undefined, key == models.None:
		case survives(r, key):
			live++
		default:
			values[n] = models.None
		}
	}
	region.Cast[region.MapHeader](block)[0].Live = models.Uint(live)
}
