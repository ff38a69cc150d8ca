// Package bittree is a set of small integers that finds its lowest member in
// one count-leading-zeros per level.
//
// The set is a tree of 32-bit words in storage that the caller owns, leaves
// first. A set bit in a leaf is a member; a set bit above says that the word
// below it is not zero. Bit 0 is the most significant. Depth follows capacity:
// 2, 3, 4 and 5 levels cover 1K, 32K, 1M and 32M members.
package bittree

import (
	"fmt"
	"math/bits"
)

const (
	maxDepth = 5
	// MaxCapacity is what maxDepth levels of 32 ways cover.
	MaxCapacity = 1 << (5 * maxDepth)

	firstBit uint32 = 1 << 31
)

// Tree is the set. It holds no members itself, only where they are.
type Tree struct {
	words []uint32
	// The first leaf that has a member, or the last leaf if none has. So taking
	// needs a descent only when it empties a leaf.
	first uint32
	depth uint32
	// Members are below capacity.
	capacity uint32
	// Where each level begins in words, and where the last ends. With 8 entries, level%8 needs no bounds check.
	start [8]uint32
}

func wordsAbove(n uint32) uint32 { return max((n+31)/32, 1) }

// Words returns how many words hold a tree of the given capacity.
func Words(capacity uint32) (total uint32) {
	for n := wordsAbove(capacity); ; n = wordsAbove(n) {
		total += n
		if n == 1 {
			return total
		}
	}
}

// Lay makes t an empty set in the first Words(capacity) words of storage, which must be zero before its first use.
func (t *Tree) Lay(storage []uint32, capacity uint32) {
	*t = Tree{words: storage[:Words(capacity)], capacity: capacity}
	for n := wordsAbove(capacity); ; n = wordsAbove(n) {
		t.start[t.depth+1] = t.start[t.depth] + n
		if t.depth++; n == 1 {
			break
		}
	}
	t.first = t.start[1] - 1
}

// Reset is Lay for storage that holds anything.
func (t *Tree) Reset(storage []uint32, capacity uint32) {
	t.Lay(storage, capacity)
	clear(t.words)
}

// Resize moves t to storage with another capacity, and keeps the members below that.
// With fill, the numbers that it gains are members. The storage may overlap the
// present one, if it begins no lower for a larger capacity and no higher for a smaller.
func (t *Tree) Resize(storage []uint32, capacity uint32, fill bool) {
	old, kept := *t, min(t.capacity, capacity)
	t.Lay(storage, capacity)
	// The second level is moved too, as far as it stays the same: making it anew would read every leaf.
	leaves, same := (kept+31)/32, kept/(32*32)
	if old.depth < 2 || t.depth < 2 {
		same = 0
	}
	oldSecond, second := old.words[old.start[1]:][:same], t.words[t.start[1]:][:same]
	if capacity > old.capacity {
		copy(second, oldSecond)
		copy(t.words, old.words[:leaves])
	} else {
		copy(t.words, old.words[:leaves])
		copy(second, oldSecond)
	}
	clear(t.words[leaves:t.start[1]])
	clear(t.words[t.start[1]+same:])
	if kept%32 != 0 {
		t.words[kept/32] &^= ^uint32(0) >> (kept % 32)
	}
	for i := kept; fill && i < capacity; i = i&^31 + 32 {
		t.words[i/32] |= ^uint32(0) >> (i % 32) &^ (^uint32(0) >> (capacity - i&^31))
	}
	for level, from := uint32(1), 32*same; level < t.depth; level, from = level+1, 0 {
		above, below := t.level(level), t.level(level-1)
		for i := from; int(i) < len(below); i++ {
			if below[i] != 0 {
				above[i/32] |= firstBit >> (i % 32)
			}
		}
	}
	t.findFirst()
}

// SetLeaves gives the leaves from one up to another the same word.
func (t *Tree) SetLeaves(from, to, word uint32) {
	for leaf := from; leaf < to; leaf++ {
		t.words[leaf] = word
	}
	for level := uint32(1); level < t.depth; level, from, to = level+1, from/32, (to+31)/32 {
		above, below := t.level(level), t.level(level-1)
		for i := from; i < to; i++ {
			if above[i/32] &^= firstBit >> (i % 32); below[i] != 0 {
				above[i/32] |= firstBit >> (i % 32)
			}
		}
	}
	t.findFirst()
}

func (t *Tree) findFirst() {
	if t.first = t.start[1] - 1; t.words[len(t.words)-1] != 0 {
		t.descend(t.depth-1, 0)
	}
}

// Clear removes all members.
func (t *Tree) Clear() {
	clear(t.words)
	t.first = t.start[1] - 1
}

// descend finds the first leaf under a word that is not zero.
func (t *Tree) descend(level, word uint32) {
	for ; level > 0; level-- {
		word = word*32 + uint32(bits.LeadingZeros32(t.words[t.start[level%8]+word]))
	}
	t.first = word
}

// Move points t at a copy of its words.
func (t *Tree) Move(storage []uint32) { t.words = storage[:len(t.words)] }

func (t *Tree) level(n uint32) []uint32 { return t.words[t.start[n]:t.start[n+1]] }

// Leaves returns the lowest level.
func (t *Tree) Leaves() []uint32 { return t.level(0) }

// Depth returns the number of levels.
func (t *Tree) Depth() int { return int(t.depth) }

// Empty reports whether t has no members.
func (t *Tree) Empty() bool { return t.words[t.first] == 0 }

// Has reports whether i is a member.
func (t *Tree) Has(i uint32) bool { return t.words[i/32]&(firstBit>>(i%32)) != 0 }

// Add makes i a member.
func (t *Tree) Add(i uint32) {
	if !t.AddToLeaf(i) {
		t.AddAbove(i)
	}
}

// AddToLeaf is the half of Add that inlines. If it returns false, AddAbove must follow.
func (t *Tree) AddToLeaf(i uint32) bool {
	word := &t.words[i/32]
	old := *word
	*word = old | firstBit>>(i%32)
	if i/32 < t.first { // A branch, so that the next Take need not wait for i.
		t.first = i / 32
	}
	return old != 0
}

// AddAbove records in the upper levels that the leaf of i is not zero.
func (t *Tree) AddAbove(i uint32) {
	for level := uint32(1); level < t.depth; level++ {
		i /= 32
		word := &t.words[t.start[level%8]+i/32]
		old := *word
		*word = old | firstBit>>(i%32)
		if old != 0 {
			return
		}
	}
}

// Take removes and returns the lowest member. There must be one.
func (t *Tree) Take() uint32 {
	i, done := t.TakeFromLeaf()
	if !done {
		t.TakeAbove()
	}
	return i
}

// TakeFromLeaf is the half of Take that inlines. If it returns false, TakeAbove must follow.
func (t *Tree) TakeFromLeaf() (uint32, bool) {
	first := t.first
	word := t.words[first]
	// This is 31 less the leading zeros, in the form that takes the fewest instructions.
	shift := uint32(bits.Len32(word >> 1))
	word ^= 1 << (shift % 32)
	t.words[first] = word
	return first*32 + 31 - shift, word != 0
}

// TakeAbove records in the upper levels that the first leaf is now zero.
func (t *Tree) TakeAbove() {
	words, i := t.words, t.first
	for level := uint32(1); level < t.depth; level++ {
		word := &words[t.start[level%8]+i/32]
		*word &^= firstBit >> (i % 32)
		if i /= 32; *word != 0 {
			t.descend(level, i)
			return
		}
	}
	t.first = t.start[1] - 1
}

// Check returns the first way in which t is not a tree of the given capacity.
func (t *Tree) Check(capacity uint32) error {
	for i := capacity; i < t.start[1]*32; i++ {
		if t.Has(i) {
			return fmt.Errorf("bit %d is set, past the capacity of %d", i, capacity)
		}
	}
	for i, word := range t.Leaves() {
		if word != 0 || i == len(t.Leaves())-1 {
			if i != int(t.first) {
				return fmt.Errorf("the first leaf is %d, not %d", i, t.first)
			}
			break
		}
	}
	for level := uint32(1); level < t.depth; level++ {
		below, above := t.level(level-1), t.level(level)
		for i := range len(above) * 32 {
			if set := above[i/32]&(firstBit>>(i%32)) != 0; set != (i < len(below) && below[i] != 0) {
				return fmt.Errorf("bit %d of level %d disagrees with the word below it", i, level)
			}
		}
	}
	return nil
}
