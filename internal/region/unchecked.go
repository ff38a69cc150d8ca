package region

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/headroom/headroom/models"
)

// The steps of the allocator's fast paths, each small enough for Go to inline.
// They check no bounds, which costs a tenth of an allocation: their offsets
// come from heads and from the list roots, which no caller's slice covers.

// TidyShare says when a heap is worth tidying: no more than one part in this many is blocks.
const TidyShare = 16

// At is Hole for an offset that is known to be in the heap.
func (r *Region[M]) At(o M) *Hole[M] {
	return (*Hole[M])(unsafe.Add(r.top, -int(o)*int(2*unsafe.Sizeof(o))))
}

// Known returns a head whose index came from the bitmap.
func (r *Region[M]) Known(i Index) *Head[M] {
	return (*Head[M])(unsafe.Add(unsafe.Pointer(unsafe.SliceData(r.Heads)), uintptr(i)*unsafe.Sizeof(Head[M]{})))
}

// List returns the root of the list for g grains, fewer than Exact.
func (r *Region[M]) List(g Grains) *M {
	return (*M)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(r.Lists)), uintptr(g)*unsafe.Sizeof(M(0))))
}

// Bytes returns the n bytes of the block that h begins.
func (h *Hole[M]) Bytes(n M) []byte {
	return (*[min(math.MaxInt, 1<<32)]byte)(unsafe.Pointer(&h.Next))[:n:n]
}

// ShortBlock is the most grains that ClearShort covers.
const ShortBlock = 9

// ClearShort zeroes the bytes, and may zero the header, of a block of g grains.
// Its four stores of two grains each may overlap, and so need no branch.
func (h *Hole[M]) ClearShort(g Grains) {
	start, last, size := unsafe.Pointer(h), uintptr(g-2), 2*unsafe.Sizeof(h.Next)
	*(*[4]M)(unsafe.Add(start, last/4*size)) = [4]M{}
	*(*[4]M)(unsafe.Add(start, last/2*size)) = [4]M{}
	*(*[4]M)(unsafe.Add(start, last*3/4*size)) = [4]M{}
	*(*[4]M)(unsafe.Add(start, last*size)) = [4]M{}
}

// Raw is Payload for a Bytes head. It reads only the head, so that the caller
// does not wait for the block to reach the cache.
func (r *Region[M]) Raw(h *Head[M]) []byte { return r.At(h.First).Bytes(h.Second) }

// Push frees a block of g grains, at least two and fewer than Exact.
func (r *Region[M]) Push(at M, g Grains) {
	list := r.List(g)
	Link(r.At(at), r.At(*list), list, at, g)
	r.Taken -= g
}

// Link makes the g grains at an offset a hole, in front of the first of a list.
func Link[M models.Model](hole, first *Hole[M], list *M, at M, g Grains) {
	hole.Owner, hole.Len, hole.Next = ^(^M(0) >> 1), M(g), *list
	first.Previous, *list = at, at
}

// Pop takes the first hole of g grains, fewer than Exact. There must be one.
func (r *Region[M]) Pop(g Grains) Offset {
	// The link is in freed bytes, which a stale slice may have overwritten, so Hole checks it in its turn.
	at := Offset(r.Lists[g])
	r.Lists[g] = r.Hole(at).Next
	r.Taken += g
	return at
}

// Bump takes g grains from the gap, which must have them.
func (r *Region[M]) Bump(g Grains) Offset {
	r.Bottom += Offset(g)
	r.Taken += g
	r.TidyBelow = Grains(r.Bottom) / TidyShare
	return r.Bottom
}

// NotePeak raises Peak to the present Weight.
func (r *Region[M]) NotePeak() {
	if weight := r.Weight(); weight > r.Peak {
		r.Peak = weight
	}
}

// BlockIndex returns the index of a native block in RAM. For any other value it
// is past every table, so one comparison checks both.
func BlockIndex(v Value) Index {
	return Index(bits.RotateLeft32(uint32(v^Value(models.TypeNativeBlock)), -4))
}

// Start returns the address of the bytes of a live head's block, in any space.
// Those in ROM have been verified.
func (r *Region[M]) Start(first M) unsafe.Pointer {
	if first <= ^M(0)>>1 {
		return unsafe.Add(r.top, (1-int(first))*int(2*unsafe.Sizeof(first)))
	}
	return unsafe.Add(unsafe.Pointer(unsafe.SliceData(r.ROM[first>>(8*unsafe.Sizeof(first)-2)&1].Blocks)), uintptr(first<<2)+ImageGrain)
}

// LenBefore returns the length of the block whose Start is given.
func LenBefore[M models.Model](start unsafe.Pointer, first M) M {
	if unsafe.Sizeof(first) == 2 && first <= ^M(0)>>1 {
		return *(*M)(unsafe.Add(start, -2))
	}
	return *(*M)(unsafe.Add(start, -ImageGrain))
}

// BytesAt returns the n bytes of the block whose Start is given.
func BytesAt[M models.Model](start unsafe.Pointer, n M) []byte {
	if n == 0 {
		return nil // The start of an empty block may be past the end of an image.
	}
	return (*[min(math.MaxInt, 1<<32)]byte)(start)[:n:n]
}

// Slots returns the first n values of the block that h begins.
func (h *Hole[M]) Slots(n M) []Value {
	return (*[min(math.MaxInt, 1<<32) / 4]Value)(unsafe.Pointer(&h.Next))[:n:n]
}

// word returns the nth 32 bits of the block that h begins.
func (h *Hole[M]) word(n uint32) *uint32 {
	return (*uint32)(unsafe.Add(unsafe.Pointer(&h.Next), 4*uintptr(n)))
}
