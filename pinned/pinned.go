// Package pinned hands out byte slices from one budget, to any goroutine. They
// are zeroed, aligned to 64 bytes, and stay where they are until they are freed.
//
// An [Allocator] satisfies Apache Arrow's memory.Allocator, though nothing here
// imports Arrow. docs/arrow.md says what Arrow does at the budget.
//
// # Failure
//
// At the budget, Allocate and Reallocate panic with an error that matches
// [headroom.ErrOutOfMemory], and their Try forms return it. Misuse (a slice that
// has been freed, or that came from elsewhere) always panics. Either way the
// allocator is whole, and so is every slice of it.
package pinned

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/osmem"
)

// Options configure a new [Allocator].
type Options struct {
	// Budget is the most RAM that the slices and their bookkeeping take: at least
	// 1 KiB, and what is over 16 GiB is ignored. It is a ceiling, outside Go's heap,
	// for which New reserves address space. In WebAssembly, New takes all of it from Go's heap.
	Budget int
	// Exhausted, if not nil, is called when a slice of size bytes does not fit, but
	// would in an empty allocator. It may free slices, or wait for others to, and
	// return true to have the request tried again. It runs on the goroutine that
	// asked, so perhaps on several at once, and with no lock held.
	Exhausted func(size int) (retry bool)
}

// Allocator is a budget of pinned slices. It is safe for concurrent use.
type Allocator struct {
	// Every call holds the lock of one cache, and inside that may take the heap's.
	// So whoever holds all the caches has the allocator to itself.
	caches []cache
	// nearby has the cache that a goroutine used last, under the goroutine's hash.
	nearby [1024]atomic.Uint32

	closed    bool // written with all caches locked
	exhausted func(size int) bool
	heap      heap
}

// New returns an empty allocator, which must be closed.
func New(options Options) (*Allocator, error) { return newAllocator(options, osmem.Supported) }

func newAllocator(options Options, mapped bool) (*Allocator, error) {
	a := &Allocator{caches: make([]cache, 2*runtime.GOMAXPROCS(0)), exhausted: options.Exhausted}
	if err := a.heap.init(options.Budget, mapped); err != nil {
		return nil, err
	}
	for i := range a.caches {
		a.caches[i].init(&a.heap, len(a.caches))
	}
	return a, nil
}

// Allocate returns size zero bytes, with no spare capacity. A slice of no bytes
// takes nothing and need not be freed.
func (a *Allocator) Allocate(size int) []byte { return a.Reallocate(size, nil) }

// Reallocate returns a slice of size bytes in place of b, which must not be used
// again. It begins with the len(b) bytes of b, or as many as fit, and the rest
// are zero. The slice b is as for [Allocator.Free]. Shrinking needs no room.
func (a *Allocator) Reallocate(size int, b []byte) []byte {
	b, err := a.TryReallocate(size, b)
	if err != nil {
		panic(err)
	}
	return b
}

// TryAllocate is Allocate with an error in place of the panic. It matches
// [headroom.ErrOutOfMemory], [headroom.ErrSize] or [headroom.ErrClosed].
func (a *Allocator) TryAllocate(size int) ([]byte, error) { return a.TryReallocate(size, nil) }

// TryReallocate is Reallocate with the errors of TryAllocate. With one, it
// returns b, which is unchanged and still has to be freed.
func (a *Allocator) TryReallocate(size int, b []byte) ([]byte, error) {
	if size == 0 {
		a.Free(b)
		return empty, nil
	}
	if size < 0 || size > a.heap.longest {
		return b, a.heap.badSize(size)
	}
	fresh, dirty, err := a.resizeNearby(size, b)
	if err != nil {
		if fresh, dirty, err = a.resizeAtTheBrink(size, b); err != nil {
			return b, err
		}
	}
	if len(b) < size && dirty {
		clear(fresh[len(b):])
	}
	return fresh, nil
}

// errNoRoom means that a request needs more than one cache and the heap's lists can do.
var errNoRoom = errors.New("no room")

func (a *Allocator) resizeNearby(size int, b []byte) (fresh []byte, dirty bool, err error) {
	c := a.lockNearby()
	defer c.Unlock()
	if a.closed {
		return nil, false, headroom.ErrClosed
	}
	return c.resize(size, b, gently)
}

func (a *Allocator) resizeAtTheBrink(size int, b []byte) (fresh []byte, dirty bool, err error) {
	for {
		a.alone(func() {
			if a.closed {
				err = headroom.ErrClosed
				return
			}
			a.flush()
			if fresh, dirty, err = a.caches[0].resize(size, b, byAnyMeans); err != nil {
				err = a.heap.exhausted(size)
			}
		})
		if !errors.Is(err, headroom.ErrOutOfMemory) || a.exhausted == nil || !a.exhausted(size) {
			return fresh, dirty, err
		}
	}
}

// Free gives back a slice from this allocator. Its end may have been cut, but
// not its start. A slice with no capacity, such as nil, is ignored.
//
// A second Free panics, unless a slice that is no shorter has since been given
// the same address: nothing then tells the two apart.
func (a *Allocator) Free(b []byte) {
	if cap(b) == 0 || a.freeNearby(b) {
		return
	}
	a.alone(func() {
		a.heap.free(a.heap.claim(b))
		_ = a.heap.releaseIfEmpty() // Free has nobody to tell, and Close has returned.
	})
}

func (a *Allocator) freeNearby(b []byte) (done bool) {
	c := a.lockNearby()
	defer c.Unlock()
	if !a.closed {
		c.put(a.heap.claim(b))
	}
	return !a.closed
}

// Trim gives the system the pages that hold no slice. Without it, an
// allocator keeps the pages that it has touched, for the next slices.
func (a *Allocator) Trim() {
	a.alone(func() {
		a.flush()
		a.heap.trim()
	})
}

// Close ends allocation. Slices that are still out stay valid and can be freed,
// as finalizers may do much later; the RAM goes back with the last of them.
// Closing again does nothing.
func (a *Allocator) Close() (err error) {
	a.alone(func() {
		a.closed = true
		a.flush()
		err = a.heap.releaseIfEmpty()
		a.heap.trim()
	})
	if err != nil {
		return fmt.Errorf("headroom: closing an allocator: %w", err)
	}
	return nil
}

// Stats describes an allocator. Sizes are in bytes, and include bookkeeping.
type Stats struct {
	Live   int // slices not yet freed
	Budget int
	Used   int
	// Peak is the highest that Used has been, counting the freed slices that were
	// being kept at hand: at most 1/16 of the budget.
	Peak int
}

// Stats makes all other calls wait for a moment. After Close it has zero for
// everything once the last slice is freed.
func (a *Allocator) Stats() (stats Stats) {
	a.alone(func() {
		stats = a.heap.stats()
		for i := range a.caches {
			stats.Live -= a.caches[i].blocks
			stats.Used -= int(a.caches[i].held) * lineSize
		}
	})
	return stats
}
