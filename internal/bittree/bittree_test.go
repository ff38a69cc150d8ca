package bittree

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The model is a sorted slice.
func TestLowestFirstAtEveryDepth(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for capacity, depth := range map[uint32]int{1: 1, 32: 1, 33: 2, 1 << 10: 2, 1<<10 + 1: 3, 1 << 15: 3, 1 << 20: 4, 1<<20 + 1: 5, MaxCapacity: 5} {
		var tree Tree
		tree.Reset(make([]uint32, Words(capacity)), capacity)
		if tree.Depth() != depth {
			t.Fatalf("%d members have %d levels, want %d", capacity, tree.Depth(), depth)
		}
		var members []uint32
		for step := range 20_000 {
			if random.IntN(100) < 70-step/400 {
				i := capacity - 1 - random.Uint32N(capacity)>>random.IntN(26)
				if at, found := slices.BinarySearch(members, i); !found {
					members = slices.Insert(members, at, i)
					tree.Add(i)
				}
				continue
			}
			var got uint32
			ok := !tree.Empty()
			if ok {
				got = tree.Take()
			}
			if ok != (len(members) > 0) || ok && got != members[0] {
				t.Fatalf("capacity %d: took %d, %v from %d members", capacity, got, ok, len(members))
			}
			members = members[min(1, len(members)):]
		}
		if err := tree.Check(capacity); err != nil {
			t.Fatal(err)
		}
		if tree.words[len(tree.words)-1] ^= firstBit; depth > 1 && tree.Check(capacity) == nil {
			t.Errorf("capacity %d: a wrong root went unnoticed", capacity)
		}
	}
}
