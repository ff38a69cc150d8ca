package pinned

import (
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// The heap is a row of 64-byte lines. A block is one line that describes it, and
// then the lines of its slice. All blocks and holes are whole lines, so alignment
// needs no search. Package unsafe serves here only to read addresses.
const (
	lineSize   = 64
	grainSize  = 8
	lineGrains = lineSize / grainSize
)

// block is the position of a block's first line. The heap's state is at 0, which so means none.
type block uint32

// lineCount is a length in lines.
type lineCount uint32

// linesFor returns the length of the block for a slice.
func linesFor(size int) lineCount { return lineCount((uint64(size) + 2*lineSize - 1) / lineSize) }

func (n lineCount) grains() region.Grains { return region.Grains(n) * lineGrains }

// payload is what the header of a block of n lines gives as its length.
func (n lineCount) payload() region.Size { return region.Size(n)*lineSize - grainSize }

// line is the first line of a block.
type line struct {
	region.Hole[models.Large]
	// seal is the heap's secret plus the block's position while its slice is out,
	// and 0 otherwise. No slice covers it, so other data matches by a chance of 2^-63.
	// It is broken atomically, but only the block's one holder sets it, which needs no fence.
	seal uint64
	size uint32 // of the slice
	next block  // in a cache
	// below is the length of the hole just below the block, or 0. The heap's lock guards it.
	below region.Grains
	_     [lineSize - 36]byte
}

func (l *line) length() lineCount { return lineCount(l.Len/lineSize + 1) }

func address(b []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(b))) }

// goroutineHash mostly differs between goroutines, and mostly stays the same in
// one, as it comes from where the stack is. Only speed depends on that.
func goroutineHash() uint32 {
	const leastStack, goldenRatio = 2 << 10, 0x9e3779b9
	var local [1]byte
	return uint32(address(local[:])/leastStack) * goldenRatio >> 16
}

// alignedBytes returns n zero bytes of Go's heap that start on a line.
func alignedBytes(n int) []byte {
	b := make([]byte, uint(n)+lineSize)
	return b[-address(b)%lineSize:][:n:n]
}

// empty is every slice of no bytes.
var empty = alignedBytes(0)

// lend seals a block and returns its slice.
func (h *heap) lend(at block, size int) []byte {
	head := &h.lines[at]
	head.size = uint32(size)
	head.seal = h.secret + uint64(at)
	return h.bytes[(int(at)+1)*lineSize:][:size:size]
}

// claim breaks the seal of the block of b, which only one caller can do. It
// panics, with nothing changed, unless b is a slice that is out.
func (h *heap) claim(b []byte) block {
	distance := address(b) - address(h.bytes) - lineSize
	if distance/lineSize >= uintptr(len(h.lines)) {
		panic(fmt.Sprintf("headroom: the slice at %p is not from this allocator, or it was freed and the allocator closed", b))
	}
	at := block(distance / lineSize)
	if head, seal := &h.lines[at], h.secret+uint64(at); distance%lineSize == 0 && atomic.CompareAndSwapUint64(&head.seal, seal, 0) {
		if uint64(cap(b)) <= uint64(head.size) {
			return at
		}
		atomic.StoreUint64(&head.seal, seal)
	}
	panic(fmt.Sprintf("headroom: the slice at %p was already freed or reallocated, or is not the start of an allocation", b))
}
