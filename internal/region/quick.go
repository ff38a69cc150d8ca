package region

import (
	"math"
	"unsafe"
)

// The steps of the allocator's quick paths, each small enough for Go to inline.
// They check no bounds, which costs a tenth of an allocation: their offsets
// come from heads and from the list roots, which no caller's slice covers.

// SparseShare defines a sparse heap: no more than one part in this many is blocks.
const SparseShare = 16

// At is Hole for an offset that is known to be in the heap.
func (r *Region[M]) At(o M) *Hole[M] {
	return (*Hole[M])(unsafe.Add(r.top, -int(o)*int(2*unsafe.Sizeof(o))))
}

// Raw is Payload for a Bytes head. It reads only the head, so that the caller
// does not wait for the block to reach the cache.
func (r *Region[M]) Raw(h *Head[M]) []byte {
	return (*[min(math.MaxInt, 1<<32)]byte)(unsafe.Pointer(&r.At(h.First).Next))[:h.Second:h.Second]
}

// Push frees a block of g grains, at least two and fewer than Exact.
func (r *Region[M]) Push(at Offset, g Grains) {
	first := &r.Quick[g]
	*r.At(M(at)) = Hole[M]{Header[M]{^(^M(0) >> 1), M(g)}, *first, 0}
	r.At(*first).Previous, *first = M(at), M(at)
	r.Taken -= g
}

// Pop takes the first hole of g grains, fewer than Exact. There must be one.
func (r *Region[M]) Pop(g Grains) Offset {
	// The link is in freed bytes, which a stale slice may have overwritten, so Hole checks it in its turn.
	at := Offset(r.Quick[g])
	r.Quick[g] = r.Hole(at).Next
	r.Taken += g
	return at
}

// Bump takes g grains from the gap, which must have them.
func (r *Region[M]) Bump(g Grains) Offset {
	r.Bottom += Offset(g)
	r.Taken += g
	r.Sparse = Grains(r.Bottom) / SparseShare
	return r.Bottom
}
