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
// the other entries wait. It leaves off if the region is Stopping.
func scanMap[M models.Model](r *region.Region[M], h *region.Head[M], next region.Index) region.Index {
	entries := region.Cast[region.Entry](r.Block(h))
	for n := 1; n < len(entries) && (n%stopStride != 0 || !r.Stopping()); n++ {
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

// keepWeak reports whether a weak reference stays, and if so flags its target. With
// recount it adds the reference to the count, while the head is in the cache.
func keepWeak[M models.Model](r *region.Region[M], v region.Value, recount bool) bool {
	i := region.Target(v)
	if i == 0 {
		return true
	}
	if !r.Marks.Test(uint(i)) {
		return false
	}
	h := &r.Heads[i]
	if h.Count |= region.TopBit[M](); recount && !h.TryRetain() {
		r.Retain(i)
	}
	return true
}

// clearDead clears the weak references of h whose targets are unmarked. With
// recount, it gives all that is left its counts back.
func clearDead[M models.Model](r *region.Region[M], h *region.Head[M], recount bool) {
	if h.Kind() == region.WeakRef {
		if !keepWeak(r, h.Value(0), false) {
			h.SetValue(0, models.Undefined)
		}
		if recount {
			r.RetainLinks(h)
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
	var live uint32
	var room batch
	for values := region.Cast[region.Value](block)[2:]; len(values) > 0; values = values[min(len(values), len(room)):] {
		for _, n := range room.references(values, stride) {
			if keepWeak(r, values[n], recount) {
				live++
			} else {
				values[n] = models.None
			}
			if recount && stride == 2 && region.Target(values[int(n)+1]) != 0 {
				r.Retain(region.IndexOf(values[int(n)+1]))
			}
		}
	}
	region.Cast[region.MapHeader](block)[0].Live = models.Uint(live)
}

// A batch lists where a stretch of a hash table has references. Whether a place is taken
// is a coin toss, and a branch on it would have each visit to a head wait for the last.
type batch [256]uint8

func (b *batch) references(values []region.Value, stride int) []uint8 {
	found := 0
	for n := 0; n < min(len(values), len(b)); n += stride {
		b[uint8(found)] = uint8(n)
		found += int(values[n]&15+16-region.Value(models.TypeDouble)) >> 4
	}
	return b[:found]
}

// subtractTable is subtract for the values of a weak map or set.
func subtractTable[M models.Model](r *region.Region[M], values []region.Value) {
	var room batch
	for ; len(values) > 0; values = values[min(len(values), len(room)):] {
		for _, n := range room.references(values, 1) {
			if i := region.Target(values[n]); i != 0 && !r.Heads[i].TryUncount() {
				r.Uncount(i)
			}
		}
	}
}
