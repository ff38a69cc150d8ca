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
	for n := 1; n < len(entries) && (n%region.StopStride != 0 || !r.Stopping()); n++ {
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

// keepWeak reports whether a weak reference stays, and if so flags its target.
func keepWeak[M models.Model](r *region.Region[M], v region.Value) bool {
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

// clearDead clears the weak references of h whose targets are unmarked. With
// recount, it gives all that is left its counts back.
func clearDead[M models.Model](r *region.Region[M], h *region.Head[M], recount bool) {
	if h.Kind() == region.WeakRef {
		if !keepWeak(r, h.Value(0)) {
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
	var room batch[M]
	for values := region.Cast[region.Value](block)[2:]; len(values) > 0; values = values[min(len(values), batchLength):] {
		for _, n := range room.references(r, values, stride) {
			if key := values[n]; !keepWeak(r, key) {
				values[n] = models.None
			} else if live++; recount {
				r.RetainValue(key)
			}
			if recount && stride == 2 && region.Target(values[int(n)+1]) != 0 {
				r.Retain(region.IndexOf(values[int(n)+1]))
			}
		}
	}
	region.Cast[region.MapHeader](block)[0].Live = models.Uint(live)
}

// A batch lists where a stretch of a hash table has references. Their heads are all over
// the memory, and a branch on each place would have one miss of the cache wait for the last.
type batch[M models.Model] struct {
	places [batchLength]uint8
	read   M // keeps the compiler from dropping the reads
}

const batchLength = 256

// references also reads each head, in a loop so short that many reads overlap.
//
//go:noinline
func (b *batch[M]) references(r *region.Region[M], values []region.Value, stride int) []uint8 {
	found, read := 0, M(0)
	for n := 0; n < min(len(values), batchLength); n += stride {
		b.places[uint8(found)] = uint8(n)
		found += int(values[n]&15+16-region.Value(models.TypeDouble)) >> 4
	}
	for _, n := range b.places[:found] {
		if i := region.IndexOf(values[n]); i < r.High {
			read |= r.Known(i).Count
		}
	}
	b.read = read
	return b.places[:found]
}

// subtractTable is subtract for the values of a weak map or set.
func subtractTable[M models.Model](r *region.Region[M], values []region.Value) {
	var room batch[M]
	for ; len(values) > 0; values = values[min(len(values), batchLength):] {
		for _, n := range room.references(r, values, 1) {
			if i := region.Target(values[n]); i != 0 && !r.Heads[i].TryUncount() {
				r.Uncount(i)
			}
		}
	}
}
