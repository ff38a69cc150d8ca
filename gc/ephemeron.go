package gc

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// An entry of a weak map is an ephemeron: its value is reached only once its key is.
// For Collect to do that in linear time with no memory, an entry whose key is not yet marked waits on the key:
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
		keyHead.SetWeak()
	}
	return next
}

// wake undoes the list of entries that wait on a key. If the key is alive their
// values are shaded, and a head to scan next is returned; if not they become tombstones.
func wake[M models.Model](r *region.Region[M], key region.Index, alive bool) (next region.Index) {
	h := &r.Heads[key]
	h.ClearWeak()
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
	r.Heads[i].SetWeak()
	return true
}

// clearDead clears the weak references of h whose targets are unmarked.
func clearDead[M models.Model](r *region.Region[M], h *region.Head[M]) {
	if h.Kind() == region.WeakRef {
		if !keepWeak(r, h.Value(0)) {
			h.SetValue(0, models.Undefined)
		}
		return
	}
	values, live := region.Cast[region.Value](r.Block(h)), uint32(0)
	if len(values) == 0 {
		return
	}
	for n, stride := 2, strideOf(h); n < len(values); n += stride {
		switch key := values[n]; {
		case !key.IsRef():
		case keepWeak(r, key):
			live++
		default:
			values[n] = models.None
		}
	}
	values[0] = models.Uint(live)
}

// strideOf returns how many values an entry of a weak map or set has.
func strideOf[M models.Model](h *region.Head[M]) int {
	if h.Kind() == region.WeakMap {
		return 2
	}
	return 1
}
