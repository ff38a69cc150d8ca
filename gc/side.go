package gc

import (
	"math/bits"

	"github.com/headroom/headroom/internal/bittree"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// side is a view of the side block, which exists only during an incremental collection:
//
//	| marks | gray set | carries | buckets | tallies | ephemerons |
//
// It lasts for one step. All but the ephemerons start as zero. Where a table is full,
// the collection keeps a head that it could have freed, and never the reverse.
type side struct {
	marks []uint32
	gray  *bittree.Tree
	// tallies has, for each head, the low byte of the references that heads hold to
	// it. That is a twelfth of the table, and so misses the cache far less than the counts.
	tallies []uint8
	carries []carry
	// buckets has 1 + the position of the first ephemeron in each chain, or 0.
	buckets    []uint32
	ephemerons []ephemeron
	end        region.Index
}

// A carry counts how often the tally of a head has passed 255.
type carry struct {
	head  region.Index
	times uint32
}

// An ephemeron is an entry of a marked weak map that waits for its key to be marked.
type ephemeron struct {
	key, value region.Index
	next       uint32
}

const (
	// carryProbes bounds a search among the carries.
	carryProbes = 16
	// The heap has at most one carry for each 1024 bytes, and few heaps have nothing else.
	bytesPerCarry = 2048

	carrySize, bucketSize, ephemeronSize = 8, 4, 12
)

// A Plan is the layout of a side block.
type Plan struct {
	heads               region.Index
	carries, ephemerons uint32
}

// PlanFor returns the plan for a memory as it is, whose weak maps have about so many entries.
func PlanFor[M models.Model](r *region.Region[M], entries int64) Plan {
	heap := region.Size(r.Taken) * region.GrainSize[M]()
	return Plan{r.High, uint32(min(heap/bytesPerCarry+2, 2*region.Size(r.High))), uint32(max(min(entries, int64(heap/8), 1<<27), 0))}
}

// zeroed returns the length of the part of the block that starts as zero.
func (p Plan) zeroed() region.Size {
	return region.SideBits(p.heads) + carrySize*region.Size(p.carries) + bucketSize*region.Size(p.ephemerons) + (region.Size(p.heads)+3)&^3
}

// Size returns the length of the side block. It is rounded up, so that the hole that one leaves tends to fit the next.
func (p Plan) Size() region.Size {
	size := p.zeroed() + ephemeronSize*region.Size(p.ephemerons)
	unit := region.Size(1) << max(bits.Len64(uint64(size))-5, 3)
	return (size + unit - 1) &^ (unit - 1)
}

func planOf(c *region.Pass) Plan { return Plan{c.Sized, c.Carries, c.Ephemerons} }

func sideOf[M models.Model](r *region.Region[M]) (s side) {
	c := &r.Pass
	var rest []byte
	s.marks, s.gray, rest = r.Side()
	s.carries, rest = region.Cast[carry](rest)[:c.Carries], rest[carrySize*c.Carries:]
	s.buckets, rest = region.Cast[uint32](rest)[:c.Ephemerons], rest[bucketSize*c.Ephemerons:]
	s.tallies, s.ephemerons, s.end = rest[:c.End], region.Cast[ephemeron](rest[(c.Sized+3)&^3:])[:c.Ephemerons], c.End
	return s
}

func (s *side) isMarked(i region.Index) bool { return i >= s.end || s.marks[i/32]>>(i%32)&1 != 0 }

func (s *side) setMark(i region.Index) { s.marks[i/32] |= 1 << (i % 32) }

// scatter spreads head indices over n places, by Fibonacci hashing.
func scatter(i region.Index, n int) int { return int(uint64(uint32(i)*0x9e3779b9) * uint64(n) >> 32) }

// carryOf returns the carry of head i, a free one, or nil.
func (s *side) carryOf(i region.Index) *carry {
	for home, try := scatter(i, len(s.carries)), 0; try < carryProbes; try++ {
		if c := &s.carries[(home+try)%len(s.carries)]; c.head == i || c.head == 0 {
			return c
		}
	}
	return nil
}

// tallyOf returns the whole tally of head i.
func (s *side) tallyOf(i region.Index) int64 {
	if c := s.carryOf(i); c != nil {
		return int64(c.times)<<8 + int64(s.tallies[i])
	}
	return int64(s.tallies[i])
}
