package pinned

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/blocks"
	"github.com/headroom/headroom/internal/osmem"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

const (
	minBudget = 1 << 10
	maxBudget = 16 << 30
	// maxSlice is the most whole lines whose block's length fits a header.
	maxSlice = math.MaxUint32&^(lineSize-1) - lineSize
	// sentinelSize is what a region has above its highest block.
	sentinelSize = 2 * grainSize
)

// effort says whether a request may hold the heap for long: to search a whole list, or to slide a block.
type effort bool

const gently, byAnyMeans effort = false, true

// heap is the heap of a large-model memory with every block pinned. It has no
// heads: they exist to let blocks move, and their table could not grow past a pin.
type heap struct {
	// These change only with all caches locked, so any one cache's lock lets them be read.
	bytes   []byte
	lines   []line
	mapping *osmem.Mapping // nil on Go's heap
	secret  uint64
	budget  int
	longest int // the slice that fills an empty heap
	_       [lineSize]byte

	mu sync.Mutex
	r  region.Region[models.Large]
	// Below touched, no block has ever been, and the bytes are still zero.
	touched region.Offset
}

func (h *heap) init(budget int, mapped bool) (err error) {
	if budget < minBudget {
		return fmt.Errorf("headroom: a budget of %d bytes is below the least, %d", budget, minBudget)
	}
	h.budget = int(min(int64(budget), maxBudget))
	size := (h.budget-sentinelSize)&^(lineSize-1) + sentinelSize
	extent := size
	if mapped {
		if h.mapping, err = osmem.ReserveForGood(size); err != nil {
			return refused(size, err)
		}
		h.bytes, extent = h.mapping.Bytes[:size:size], min(size, firstExtent)
		if err := h.commit(region.Size(extent)); err != nil {
			return errors.Join(refused(extent, err), h.mapping.Release())
		}
	} else {
		h.bytes = alignedBytes(size)
	}
	h.lines = region.Cast[line](h.bytes)
	h.secret = rand.Uint64()>>1 + 1 // No seal is 0.

	r := &h.r
	r.Init(region.Size(size))
	r.Attach(h.bytes, region.Size(extent))
	r.Format()
	h.longest = int(min((r.Room(r.Budget, 0)/lineGrains-1)*lineSize, maxSlice))
	return nil
}

func (h *heap) offset(at block) region.Offset {
	return region.Offset(block(len(h.lines))-at) * lineGrains
}

func (h *heap) blockAt(at region.Offset) block { return block(len(h.lines)) - block(at/lineGrains) }

// noteAbove tells the next block up from an offset how long the hole below it is.
func (h *heap) noteAbove(at region.Offset) {
	var hole region.Grains
	if header := h.r.Header(at); header.IsHole() {
		hole = region.Grains(header.Len)
	}
	if at = at.Above(hole); at != 0 {
		h.lines[h.blockAt(at)].below = hole
	}
}

// placed does the bookkeeping for a block that is new or has grown.
func (h *heap) placed(at region.Offset, n lineCount, below region.Grains) block {
	h.touched = max(h.touched, at)
	h.r.NotePeak()
	h.noteAbove(at.Above(n.grains()))
	b := h.blockAt(at)
	h.lines[b].below = below
	return b
}

// take returns a block of n lines, or 0. Unless it is dirty, its slice is zero.
func (h *heap) take(n lineCount, how effort) (_ block, dirty bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	r := &h.r
	h.widen(n)
	at, below := blocks.TakePinned(r, n.grains(), how == byAnyMeans)
	if at == 0 {
		return 0, false
	}
	// A pinned block's owner is never looked up, and any but 0 tells it from a hole.
	*r.Header(at) = region.Header[models.Large]{Owner: region.TopBit[models.Large]() | 1, Len: models.Large(n.payload())}
	r.Pins++
	dirty = at.Above(n.grains()) < h.touched
	return h.placed(at, n, below), dirty
}

// resize makes a block n lines long without a second one, and returns where it
// is, or 0. It moves only by any means, and shrinking cannot fail.
func (h *heap) resize(b block, n lineCount, how effort) block {
	h.mu.Lock()
	defer h.mu.Unlock()
	head, at := &h.lines[b], h.offset(b)
	if had := head.length(); n < had {
		head.Len = models.Large(n.payload())
		h.giveBack(at.Above(n.grains()), had-n, 0)
		return b
	}
	h.widen(n)
	at, below := blocks.GrowPinned(&h.r, at, n.payload(), head.below, how == byAnyMeans)
	if at == 0 {
		return 0
	}
	return h.placed(at, n, below)
}

func (h *heap) giveBack(at region.Offset, n lineCount, below region.Grains) {
	blocks.FreePinned(&h.r, at, n.grains(), below)
	h.noteAbove(min(at.Below(below), h.r.Bottom))
}

func (h *heap) free(at block) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.freeLocked(at)
}

// freeLists frees the blocks of a cache, and empties its lists.
func (h *heap) freeLists(lists []block) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, at := range lists {
		for at != 0 {
			next := h.lines[at].next
			h.freeLocked(at)
			at = next
		}
	}
	clear(lists)
}

func (h *heap) freeLocked(at block) {
	h.giveBack(h.offset(at), h.lines[at].length(), h.lines[at].below)
	h.r.Pins--
}

// The rest are called with all caches locked, which keeps out every user of the heap's own lock.

func (h *heap) releaseIfEmpty() error {
	if h.r.Pins > 0 {
		return nil
	}
	mapping := h.mapping
	h.bytes, h.lines, h.mapping, h.r = nil, nil, nil, region.Region[models.Large]{}
	if mapping == nil {
		return nil
	}
	return mapping.Release()
}

func (h *heap) stats() Stats {
	if h.bytes == nil {
		return Stats{}
	}
	r := &h.r
	return Stats{
		Live: int(r.Pins), Budget: h.budget,
		Used: int(r.Footprint(0, region.Size(r.Taken))), Peak: int(r.Footprint(0, 0) + r.Peak/2),
	}
}

// exhausted says why a request failed.
func (h *heap) exhausted(size int) error {
	stats, reason := h.stats(), ""
	switch r, need := &h.r, linesFor(size).grains(); {
	case region.Size(r.Taken)+region.Size(need) > r.Room(r.Budget, 0):
	case r.Extent < r.Budget && need > r.Gap():
		reason = ", but the system gives no more"
	default:
		reason = fmt.Sprintf(", but %d pinned slices divide them", stats.Live)
	}
	return fmt.Errorf("%w: asked for %d bytes; %d of %d bytes are free%s", headroom.ErrOutOfMemory, size, stats.Budget-stats.Used, stats.Budget, reason)
}

// badSize is the error for a size that no state of the heap could meet. It needs no lock.
func (h *heap) badSize(size int) error {
	if size < 0 {
		return fmt.Errorf("%w: asked for %d bytes", headroom.ErrSize, size)
	}
	return fmt.Errorf("%w: asked for %d bytes, but a slice holds at most %d in a budget of %d", headroom.ErrOutOfMemory, size, h.longest, h.budget)
}
