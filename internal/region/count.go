package region

import "github.com/headroom/headroom/models"

// This file alone knows the layout of a count word. From the top bit down:
//
//	| weak | references | stone | kind |
//	    1     9 or 25       1      5
//
// A field of references with all its bits set is full: the true count is in the
// spill table, or is lost and the head immortal. The tests below shift the weak bit
// out and compare once. They spell out their masks, since Go counts a call of
// another generic function against the limit for inlining.
//
// A count goes down in two ways. TryDrop, DropShared and Drop end a reference, and
// are where the collector's barrier is. Subtract is for trial deletion, and is undone.

const (
	kindMask = 31
	// StoneBit marks a head that is immutable and that the collector does not trace.
	StoneBit = 32
	// One is a single reference in a count word.
	One = 64
)

// TopBit is the weak bit of a count word, the pin bit of a block's owner, and
// the bit that all ROM offsets have.
func TopBit[M models.Model]() M { return ^(^M(0) >> 1) }

// Immortal returns the count word of a head that is never freed: a full count with no spill entry.
func Immortal[M models.Model](k Kind) M { return M(k) | ^M(0)>>1&^(One-1) }

// Kind returns the layout of h.
func (h *Head[M]) Kind() Kind { return Kind(h.Count & kindMask) }

// SetKind changes the layout of h.
func (h *Head[M]) SetKind(k Kind) { h.Count = h.Count&^kindMask | M(k) }

// SetOnly gives h a kind, one reference and no flag.
func (h *Head[M]) SetOnly(k Kind) { h.Count = M(k) | One }

// SetUncounted gives h a kind, no reference and no flag.
func (h *Head[M]) SetUncounted(k Kind) { h.Count = M(k) }

// SetUnused makes h a head that can be taken.
func (h *Head[M]) SetUnused() { h.Count = 0 }

// IsUnused reports whether h can be taken.
func (h *Head[M]) IsUnused() bool { return h.Count == 0 }

// IsFree reports whether h is no value's head: it is unused, or in quarantine.
func (h *Head[M]) IsFree() bool { return h.Kind() == Free || h.Kind() == Freed }

// IsOnly reports whether h has a kind, one reference and no flag, so that its holder may write to it in place.
func (h *Head[M]) IsOnly(k Kind) bool { return h.Count == M(k)|One }

// IsExclusive is IsOnly for any kind.
func (h *Head[M]) IsExclusive() bool { return h.Count&^kindMask == One }

// IsMutable reports whether h has a kind and is not stone.
func (h *Head[M]) IsMutable(k Kind) bool { return h.Count&(One-1) == M(k) }

// IsStone reports whether h is immutable.
func (h *Head[M]) IsStone() bool { return h.Count&StoneBit != 0 }

// SetStone makes h immutable.
func (h *Head[M]) SetStone() { h.Count |= StoneBit }

// IsWeak reports whether h may be weakly referenced.
func (h *Head[M]) IsWeak() bool { return h.Count > ^M(0)>>1 }

// SetWeak says that h may be weakly referenced.
func (h *Head[M]) SetWeak() { h.Count |= ^(^M(0) >> 1) }

// ClearWeak undoes SetWeak.
func (h *Head[M]) ClearWeak() { h.Count &= ^M(0) >> 1 }

// IsHeld reports whether h has a count above zero.
func (h *Head[M]) IsHeld() bool { return h.Count<<1 >= One<<1 }

// IsShared reports whether h has a count above one.
func (h *Head[M]) IsShared() bool { return h.Count<<1 >= 2*One<<1 }

// IsFull reports whether the count of h is more than its word can say.
func (h *Head[M]) IsFull() bool { return h.Count<<1 >= ^M(0)&^(2*One-1) }

// References returns the count of h, unless it IsFull.
func (h *Head[M]) References() uint32 { return uint32(h.Count << 1 / (2 * One)) }

// Count returns the references to head i. It is not exact if the count has stuck.
func (r *Region[M]) Count(i Index) (count int64, exact bool) {
	h := &r.Heads[i]
	if count = int64(h.References()); !h.IsFull() {
		return count, true
	}
	if s := r.spillOf(i); s != nil {
		return count + int64(s.Extra), true
	}
	return count, false
}

// TryRetain adds a reference to h, unless its count is full or about to be. Then Retain must follow.
func (h *Head[M]) TryRetain() bool {
	if h.Count<<1 >= ^M(0)&^(4*One-1) {
		return false
	}
	h.Count += One
	return true
}

// Retain adds a reference to head i.
func (r *Region[M]) Retain(i Index) {
	switch h := &r.Heads[i]; {
	case h.TryRetain():
	case h.IsFull():
		r.retainSpilled(i)
	default:
		h.Count += One
		r.openSpill(i)
	}
}

// RetainValue adds a reference to the RAM head of v, if it has one.
func (r *Region[M]) RetainValue(v Value) {
	if i := Target(v); i != 0 && !r.Heads[i].TryRetain() {
		r.Retain(i)
	}
}

// setBarrier makes TryDrop and CanDropShared fail for every head, or for full counts alone.
// So the barrier costs the fast paths no test of its own.
func (r *Region[M]) setBarrier(on bool) {
	if r.dropSpan = ^M(0)&^(2*One-1) - 4*One; on {
		r.dropSpan = 0
	}
}

// TryDrop takes a reference from h, unless there is more to do. Then Drop must follow.
func (r *Region[M]) TryDrop(h *Head[M]) bool {
	if h.Count<<1-2*One >= r.dropSpan {
		return false
	}
	h.Count -= One
	return true
}

// CanDropShared reports whether h outlives the loss of a reference, and DropShared is all that takes.
func (r *Region[M]) CanDropShared(h *Head[M]) bool { return h.Count<<1-4*One < r.dropSpan }

// DropShared takes a reference from a head that has passed CanDropShared.
func (h *Head[M]) DropShared() { h.Count -= One }

// Drop takes a reference from head i. If that was the last, the caller sees to its freeing.
func (r *Region[M]) Drop(i Index) {
	if r.Touch(i) {
		r.Subtract(i)
	}
}

// TrySubtract is Subtract, unless the count of h is full. Then Subtract must follow.
func (h *Head[M]) TrySubtract() bool {
	if h.Count<<1 >= ^M(0)&^(2*One-1) {
		return false
	}
	h.Count -= One
	return true
}

// Subtract lowers the count of head i, with no barrier.
func (r *Region[M]) Subtract(i Index) {
	if h := &r.Heads[i]; !h.IsFull() || r.subtractSpilled(i) {
		h.Count -= One
	}
}
