// Package region is the layout of a memory, which the head table, the heap and
// the collector share:
//
//	| state | heads -> | bitmaps |   gap   | <- blocks and holes | sentinel |
//
// The state is the heap's free lists and the spill table. The bitmaps are the
// free heads, the collector's work list and its marks. Nothing in the region is
// an address: a Region is the fixed-size handle that says where each part is.
// Its accessors check bounds, but for those of unchecked.go, which serve the fast paths.
package region

import (
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/bits-and-blooms/bitset"

	"github.com/headroom/headroom/internal/bittree"
	"github.com/headroom/headroom/models"
)

// Region is the handle of one memory's bytes.
type Region[M models.Model] struct {
	Heads     []Head[M]
	FreeHeads bittree.Tree
	High      Index // one past the highest live head
	Live      Index // heads in use, the reserved ones included

	Grains []Header[M]    // the whole region, as grains
	Bytes  []byte         // and as bytes
	Top    int            // the position in Grains of offset 0
	top    unsafe.Pointer // and its address
	Bottom Offset         // the lowest block; the gap is below it
	Limit  Offset         // how far Bottom may go before the gap is used up
	Taken  Grains         // in blocks; the rest, up to Bottom, is holes
	Peak   Size           // the highest Weight so far

	Lists     []M      // the first hole of each size class
	Classes   []uint32 // a bit for each class that is not exact and has a hole
	Exact     Grains   // holes shorter than this have a class for each length
	SplitBits uint8    // each doubling from there is split into 1<<SplitBits classes
	Cursor    Offset   // where the next partial compaction starts
	// With fewer grains taken than TidyBelow, the heap may be nearly all holes.
	TidyBelow Grains
	Pins      uint32

	// Suspect is set when a cycle or a weak target may have become garbage.
	Suspect bool
	// Deferrable is set in a memory with deferred reference counting, and Deferred
	// while its roots are not counted. There a head whose count ends only joins the
	// work list, which is then the zero-count table, and ZeroCountRoom goes down by one.
	Deferred, Deferrable bool
	ZeroCountRoom        int32
	// dropSpan is how many count words a drop needs no more than a subtraction for.
	dropSpan M
	// Stop, if not nil, is a flag that another goroutine may set to have long work given up.
	Stop *atomic.Bool
	// Due is the queue of dead heads whose destructors have not run.
	Due, LastDue Index
	Spills       []Spill
	// WorkList has the heads that may be dead and have yet to be freed. Freeing, if not 0, is a
	// dead one whose links have been dropped up to FreeingAt.
	WorkList  bittree.Tree
	Freeing   Index
	FreeingAt Place
	Marks     bitset.BitSet
	Young     Young
	Pass      Pass
	// Successors is the large hash tables that are being rebuilt.
	Successors []Successor

	ROM [2]Image[M] // user, engine

	Budget Size
	// Extent is how much of the budget is in play. It keeps a memory with a
	// generous budget from spreading over all of it.
	Extent Size
	state  Size
	// Vacancies is the runs of free heads whose pages the system has back, in order. They have
	// VacantHeads in all and end at VacantEnd, which High stays above. Vacant bytes of them do not count.
	Vacancies              []Run
	VacantHeads, VacantEnd Index
	Vacant                 Size

	Collections, Compactions int64
	// Clearings counts the collections that could clear weak references.
	Clearings int64

	// Watch, in a checked memory, is given each dead head instead of its being freed.
	Watch func(Index)
	// Unwatched is Heads, or nil if there is a Watch. A fast path that checks
	// its bounds against this leaves checked memories to a slow one at no cost.
	Unwatched []Head[M]
	// The part of Live and of Taken that Watch has in quarantine.
	FreedHeads  Index
	FreedGrains Grains
}

// A Run is the heads from one index up to another.
type Run struct{ From, To Index }

const (
	// MinBudget holds the state, the reserved heads and a few small blocks.
	MinBudget = 256
	// Align is the alignment of both ends of a region.
	Align = 8
	// The sentinel is a header that stops every walk, and the grain above it,
	// which takes the writes to the links of "no hole".
	sentinelGrains = 2
	// bitmapSlack covers the rounding of the bitmaps to whole words.
	bitmapSlack = 32
)

// stateSize never grows faster than the budget, so a larger budget always holds more.
func stateSize(budget Size) Size {
	return min(96+budget/80, 1536+budget>>23) &^ (Align - 1)
}

// MaxBudget is the most that model M can use.
func MaxBudget[M models.Model]() Size {
	l := models.LimitsOf[M]()
	most := TableSize[M](Index(l.MaxHeads)) + Size(l.MaxHeap) + Align
	return (most + stateSize(most+4096)) &^ (Align - 1)
}

// TableSize is what n heads take. The three bitmaps need a little over 3 bits a
// head and are given 4, which keeps all accounting linear.
func TableSize[M models.Model](n Index) Size {
	return (Size(n)*HeadWeight[M]()+1)/2 + bitmapSlack
}

// HeadWeight is the cost of a head in half bytes.
func HeadWeight[M models.Model]() Size { return Size(6*unsafe.Sizeof(M(0)) + 1) }

// Weight is the cost of the table up to its highest live head and of all blocks, in half bytes.
func (r *Region[M]) Weight() Size { return Weight[M](r.High, r.Taken) }

// Weight is the cost of some heads and some grains of blocks, in half bytes.
func Weight[M models.Model](heads Index, blocks Grains) Size {
	return Size(heads)*Size(6*unsafe.Sizeof(M(0))+1) + Size(blocks)*Size(4*unsafe.Sizeof(M(0)))
}

// Footprint is the least region that holds the given heads and grains of blocks.
func (r *Region[M]) Footprint(heads Index, blocks Size) Size {
	return r.state + TableSize[M](heads) + (blocks+sentinelGrains)*GrainSize[M]()
}

// Ceiling is the most that the extent may be.
func (r *Region[M]) Ceiling() Size { return r.Budget + r.Vacant }

// TableStart is the position of the first head in Bytes.
func (r *Region[M]) TableStart() Size { return r.state }

// MaxGrains is the most that blocks may take: offsets keep their top bit for the prefix.
func MaxGrains[M models.Model]() Size { return Size(^M(0)>>1) + 1 - sentinelGrains }

// Room is how many grains of blocks fit beside n heads in a region of the given size.
func (r *Region[M]) Room(size Size, n Index) Size {
	spare := size - r.Footprint(n, 0)
	if spare < 0 {
		return -1
	}
	return min(spare/GrainSize[M](), MaxGrains[M]())
}

// StopStride is how many steps of a long loop there are between two looks at Stopping.
const StopStride = 1024

// Stopping reports whether long work is to be given up.
func (r *Region[M]) Stopping() bool { return r.Stop != nil && r.Stop.Load() }

// Holes returns the free grains between blocks.
func (r *Region[M]) Holes() Grains { return Grains(r.Bottom) - r.Taken }

// Gap returns the free grains between the table and the blocks.
func (r *Region[M]) Gap() Grains { return Grains(r.Limit - r.Bottom) }

// Init plans an empty region for the budget. Attach must follow.
func (r *Region[M]) Init(budget Size) {
	r.Budget, r.state = budget, stateSize(budget)
	r.SetPhase(Idle)
	for exactBits := uint8(7); ; exactBits-- {
		r.Exact, r.SplitBits = 1<<exactBits, min(exactBits-1, 3)
		// At least a quarter of the state is left for the spill table.
		if _, size := r.listsLayout(); size <= r.state*3/4 || exactBits == 2 {
			return
		}
	}
}

// ClassOf returns the size class of a hole of g grains.
func (r *Region[M]) ClassOf(g Grains) uint32 {
	if g < r.Exact {
		return uint32(g)
	}
	width := bits.Len32(uint32(g))
	doublings := uint32(width - bits.Len32(uint32(r.Exact)))
	return uint32(r.Exact) + (doublings-1)<<r.SplitBits + uint32(g)>>(width-1-int(r.SplitBits))
}

func (r *Region[M]) listsLayout() (classes, size Size) {
	classes = Size(r.ClassOf(max(r.Exact, Grains(min(r.Budget/GrainSize[M](), MaxGrains[M]()))))) + 1
	return classes, (classes+31)/32*4 + (classes*GrainSize[M]()/2+3)&^3
}

// Ends returns the two parts of the region that are in use: all below the gap, and all above it.
func (r *Region[M]) Ends() (low, high []byte) {
	return r.Bytes[:r.state+TableSize[M](Index(len(r.Heads)))], r.Bytes[Size(r.Top-int(r.Bottom))*GrainSize[M]():]
}

// Attach points the handle at bytes, which hold its two Ends, and puts extent bytes of it in play.
func (r *Region[M]) Attach(bytes []byte, extent Size) {
	r.Bytes, r.Grains, r.Extent = bytes, Cast[Header[M]](bytes), extent
	r.Top = len(r.Grains) - sentinelGrains
	r.top = unsafe.Pointer(&r.Grains[r.Top])
	classes, size := r.listsLayout()
	words := (classes + 31) / 32
	r.Classes = Cast[uint32](bytes)[:words]
	r.Lists = Cast[M](bytes[4*words:])[:classes]
	r.Spills = Cast[Spill](bytes[size:r.state])[:len(r.Spills)]
	free, work := r.LayTable(Index(len(r.Heads)))
	r.FreeHeads.Move(free)
	r.WorkList.Move(work)
}

// Format makes the attached bytes, whatever they hold, an empty heap with no heads.
func (r *Region[M]) Format() {
	clear(r.Bytes[:r.state])
	*r.Header(0) = Header[M]{Owner: ^M(0)}
	free, work := r.LayTable(0)
	r.FreeHeads.Reset(free, 0)
	r.WorkList.Reset(work, 0)
}

// LayTable makes the table n heads long, without writing to it, and returns
// the storage of the two trees that follow it.
func (r *Region[M]) LayTable(n Index) (free, work []uint32) {
	table := r.Bytes[r.state : r.state+TableSize[M](n)]
	r.Heads = Cast[Head[M]](table)[:n:n]
	if r.Watch == nil {
		r.Unwatched = r.Heads
	}
	r.Limit = Offset(r.Room(r.Extent, n))
	bitmaps := table[(Size(n)*Size(unsafe.Sizeof(Head[M]{}))+Align-1)&^(Align-1):]
	words := bittree.Words(uint32(n))
	trees := Cast[uint32](bitmaps)
	r.Marks.SetBitsetFrom(Cast[uint64](bitmaps[8*words:])[:(n+63)/64])
	return trees[:words], trees[words : 2*words]
}

// Aligned returns the longest part of b that starts and ends on a multiple of Align.
func Aligned(b []byte) []byte {
	skip := min(int(-uintptr(unsafe.Pointer(unsafe.SliceData(b)))%Align), len(b))
	end := skip + (len(b)-skip)&^(Align-1)
	return b[skip:end:end]
}

// IsAligned reports whether b starts on a multiple of n.
func IsAligned(b []byte, n uintptr) bool { return uintptr(unsafe.Pointer(unsafe.SliceData(b)))%n == 0 }
