package region

import "github.com/headroom/headroom/internal/bittree"

// Work is an amount of collecting or compacting. Its unit takes a few nanoseconds.
type Work int64

// Phase is how far an incremental collection has come. Package gc describes each.
type Phase uint8

// The phases, in order.
const (
	Idle Phase = iota
	Zeroing
	Tallying
	Rooting
	Marking
	Clearing
	Sweeping
)

// SideOwner is the owner in the header of a side block, which no head has. That head has no block of its own.
const SideOwner = SeedHead

// A Pass is the state of one incremental collection. All that is in proportion to
// the memory is in its side block, which begins with the marks and the gray set.
type Pass struct {
	Phase Phase
	Side  Offset
	// Sized is how many heads the side block was laid out for. Those from End on count as marked.
	Sized, End Index
	// Next is the head that the phase has come to. If Place is not 0, the phase is partway through its block.
	Next  Index
	Place Place
	// gray is the marked heads whose links have yet to be marked. Reach it through Side.
	gray bittree.Tree

	// The heads that hold weak references lie from FirstHolder up to EndHolder.
	FirstHolder, EndHolder Index
	// The lengths of two tables of the side block, and how much of the second is in use.
	Carries, Ephemerons, Waiting uint32
	// Entries counts those of the weak maps that have been tallied.
	Entries int64
}

// SetPhase starts a phase at the first head.
func (r *Region[M]) SetPhase(p Phase) {
	r.Pass.Phase, r.Pass.Next, r.Pass.Place = p, 0, 0
	r.setBarrier(p >= Tallying && p <= Clearing)
}

// SideBits returns the bytes that the marks and the gray set of n heads take.
func SideBits(n Index) Size { return (Size(n)+63)/64*8 + (Size(bittree.Words(uint32(n)))+1)/2*8 }

// Side returns the marks, the gray set and the rest of the side block, until a block next moves.
func (r *Region[M]) Side() (marks []uint32, gray *bittree.Tree, rest []byte) {
	c := &r.Pass
	block := r.Payload(c.Side)
	words, length := Cast[uint32](block), (c.Sized+63)/64*2
	if c.Phase <= Zeroing {
		c.gray.Lay(words[length:], uint32(c.Sized))
	}
	c.gray.Move(words[length:])
	return words[:length], &c.gray, block[SideBits(c.Sized):]
}

func (r *Region[M]) isMarked(i Index) bool {
	return i >= r.Pass.End || *r.At(M(r.Pass.Side)).word(uint32(i / 32))>>(i%32)&1 != 0
}

// Condemned reports whether the collection has found head i to be garbage, and has
// yet to free it. Its count means nothing, and what it refers to may be gone.
func (r *Region[M]) Condemned(i Index) bool {
	c := &r.Pass
	return (c.Phase == Clearing || c.Phase == Sweeping && i >= c.Next) && !r.isMarked(i)
}

// IsDying reports whether the links of head i are not to be followed, because the collector has begun to free it.
func (r *Region[M]) IsDying(i Index) bool { return i == r.Freeing && i != 0 || r.Condemned(i) }

// Touch is the collector's barrier. It must be called for head i when a reference
// to it ends, when one leaves a head with no change of count, and when a weak one is
// read. While marking, that keeps i for this collection. Later, it reports false
// for a head that is condemned, which must then be left alone.
func (r *Region[M]) Touch(i Index) bool {
	switch phase := r.Pass.Phase; {
	case phase < Tallying || phase == Sweeping || r.isMarked(i):
		return true
	case phase == Clearing:
		return false
	}
	marks, gray, _ := r.Side()
	marks[i/32] |= 1 << (i % 32)
	gray.Add(uint32(i))
	return true
}

// TouchValue is Touch for any value.
func (r *Region[M]) TouchValue(v Value) bool {
	return r.Pass.Phase == Idle || Target(v) == 0 || r.Touch(IndexOf(v))
}

// Anywhere is the distance for Rearrange when there is no bound.
const Anywhere = ^Place(0)

// Rearrange is the barrier for values that move within the block of h, by at most
// a distance. A phase that is partway through it could miss one, or count one twice.
func (r *Region[M]) Rearrange(h *Head[M], distance Place) {
	if r.Pass.Place != 0 {
		r.rearrange(h, distance)
	}
}

func (r *Region[M]) rearrange(h *Head[M], distance Place) {
	switch c := &r.Pass; {
	case c.Phase == Zeroing || c.Next >= r.High || h != &r.Heads[c.Next]:
	case c.Phase == Tallying:
		// What is not tallied looks held from outside, which is safe.
		c.Next, c.Place = c.Next+1, 0
	case distance < c.Place:
		c.Place -= distance
	case c.Phase == Marking:
		_, gray, _ := r.Side()
		gray.Add(uint32(c.Next))
		fallthrough
	default:
		c.Place = 0
	}
}
