package region

import (
	"encoding/binary"
	"unsafe"

	"github.com/headroom/headroom/models"
)

// Offset is where a block's header is, in grains. In RAM it counts down from
// the top of the region, so that it survives growth: the block above the one at
// offset o with g grains is at o-g. Offset 0 is a block of no bytes that every
// empty allocation shares. In an image it counts up, under a prefix.
type Offset uint32

// Grains is a length in the heap's unit, which is two words.
type Grains uint32

// Size is a length in bytes. It has 64 bits so that no sum of lengths overflows.
type Size int64

// Above returns the offset g grains higher in memory.
func (o Offset) Above(g Grains) Offset { return o - Offset(g) }

// Below returns the offset g grains lower in memory.
func (o Offset) Below(g Grains) Offset { return o + Offset(g) }

// Header is the first grain of a block or of a hole.
type Header[M models.Model] struct {
	// Owner is the index of the block's head, with TopBit if it is pinned. A
	// hole has TopBit alone, as the stack is never pinned.
	Owner M
	// Len is the length of a block in bytes, or of a hole in grains.
	Len M
}

// IsHole reports whether h begins free space.
func (h *Header[M]) IsHole() bool { return h.Owner == ^(^M(0) >> 1) }

// IsPinned reports whether h begins a block that must not move.
func (h *Header[M]) IsPinned() bool { return h.Owner > ^(^M(0) >> 1) }

// Grains returns what the block takes in the heap.
func (h *Header[M]) Grains() Grains { return GrainsFor[M](Size(h.Len)) }

// GrainSize is the size of a grain.
func GrainSize[M models.Model]() Size { return Size(2 * unsafe.Sizeof(M(0))) }

// GrainsFor returns what a block of n bytes takes with its header.
func GrainsFor[M models.Model](n Size) Grains {
	return Grains((uint64(n) + uint64(4*unsafe.Sizeof(M(0))-1)) / uint64(2*unsafe.Sizeof(M(0))))
}

// SlotBytes returns what n slots take when raw bytes follow them.
func SlotBytes[M models.Model](n int) Size {
	return (4*Size(n) + GrainSize[M]() - 1) &^ (GrainSize[M]() - 1)
}

// Preamble is the grain that a Destructible block begins with.
type Preamble[M models.Model] struct {
	Slots M
	Next  M // the next head whose destructor is due
}

// MapHeader begins a WeakMap or a WeakSet that is not empty. Both fields are
// integers, so that the whole block can be read as values.
type MapHeader struct {
	Live Value // entries with a key
	Used Value // those and the tombstones
}

// Entry is a pair in a WeakMap. An empty entry's key is Undefined, and a tombstone's None.
type Entry struct{ Key, Value Value }

// Hole is the start of a hole of two grains or more. The Previous of the first
// in a list is never read, so taking that one need not mend the second.
type Hole[M models.Model] struct {
	Header[M]
	Next, Previous M
}

// Hole returns the two grains at a RAM offset.
func (r *Region[M]) Hole(o Offset) *Hole[M] {
	// In bounds: the sentinel is two grains, and Limit is above the table.
	if o > r.Limit {
		panic("headroom: the heap is damaged")
	}
	return (*Hole[M])(unsafe.Add(r.top, -int(o)*int(2*unsafe.Sizeof(M(0)))))
}

// Header returns the header at a RAM offset.
func (r *Region[M]) Header(o Offset) *Header[M] { return &r.Hole(o).Header }

// Span returns the g grains that begin at a RAM offset.
func (r *Region[M]) Span(o Offset, g Grains) []Header[M] {
	at := r.Top - int(o)
	return r.Grains[at : at+int(g)]
}

// Payload returns the bytes of the block at a RAM offset.
func (r *Region[M]) Payload(o Offset) []byte {
	// In bounds: no block is longer than the heap above it.
	block := r.Hole(o)
	if uint64(block.Len) > uint64(o)*uint64(2*unsafe.Sizeof(block.Len)) {
		panic("headroom: the heap is damaged")
	}
	return block.Bytes(block.Len)
}

// Block returns the bytes of the block of h, in whichever space it is.
func (r *Region[M]) Block(h *Head[M]) []byte {
	if h.First <= ^M(0)>>1 {
		return r.Payload(Offset(h.First))
	}
	return r.ImageAt(h.First).Payload(h.First)
}

// Head returns head i, in whichever space it is.
func (r *Region[M]) Head(i Index) *Head[M] {
	if i < UserROM {
		return &r.Heads[i]
	}
	return &r.ROM[i>>26&1].Heads[i&PositionMask]
}

// Parts splits the block of h into the values that the collector sees and the
// bytes that it does not.
func (r *Region[M]) Parts(h *Head[M]) (slots []Value, raw []byte) {
	block, n := r.Block(h), int(h.Second)
	switch k := h.Kind(); {
	case k == Bytes:
		return nil, r.Raw(h)
	case !k.HasLinks():
		return nil, block
	case k == Destructible:
		n = int(Cast[Preamble[M]](block)[0].Slots)
		block = block[GrainSize[M]():]
	case k >= Object:
		return Cast[Value](block), nil
	case k >= Shape:
		return Cast[Value](block[TableHeader:])[:n:n], nil
	}
	return Cast[Value](block)[:n:n], block[min(SlotBytes[M](n), Size(len(block))):]
}

// Cast returns as many whole Ts as b holds. T must have no pointers.
func Cast[T any](b []byte) []T {
	// In bounds: the result is never longer than b.
	var t T
	if uintptr(len(b)) < unsafe.Sizeof(t) {
		return nil // Not even a pointer to a T may pass the end.
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b))/unsafe.Sizeof(t))
}

// PositionIn returns the index of an item of a slice.
func PositionIn[T any](items []T, item *T) uint32 {
	return uint32((uintptr(unsafe.Pointer(item)) - uintptr(unsafe.Pointer(unsafe.SliceData(items)))) / unsafe.Sizeof(*item))
}

// Image is the heads and blocks of a mounted ROM. In both models its offsets
// count units of 4 bytes, and a block's header is its length in 4 bytes.
type Image[M models.Model] struct {
	Heads  []Head[M]
	Blocks []byte
}

// ImageGrain is the unit of an image's offsets, and the size of its block headers.
const ImageGrain = 4

// Payload returns the bytes of the block at an offset, whose prefix is ignored.
func (im *Image[M]) Payload(offset M) []byte {
	block := im.Blocks[uint(offset&(^M(0)>>2))*ImageGrain:]
	end := ImageGrain + uint(binary.LittleEndian.Uint32(block))
	return block[ImageGrain:end:end]
}

// Holds reports whether a whole block lies at an offset, whose prefix is ignored.
func (im *Image[M]) Holds(offset M) bool {
	at := Size(offset&(^M(0)>>2)) * ImageGrain
	room := Size(len(im.Blocks)) - at - ImageGrain
	return room >= 0 && room >= Size(binary.LittleEndian.Uint32(im.Blocks[at:]))
}

// ImageAt returns the image that a ROM offset points into.
func (r *Region[M]) ImageAt(offset M) *Image[M] {
	return &r.ROM[offset>>(8*unsafe.Sizeof(offset)-2)&1]
}

// Preamble returns the first grain of the Destructible block of head i.
func (r *Region[M]) Preamble(i Index) *Preamble[M] {
	return &Cast[Preamble[M]](r.Block(&r.Heads[i]))[0]
}

// BytesOf returns the bytes of s, which must not be written.
func BytesOf(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
