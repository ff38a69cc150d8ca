package pinned

import "sync"

const (
	// Blocks of up to cachedLines, which hold 8 KiB, are cached. Filling a longer
	// one takes so long that the heap's lock matters little.
	cachedLines lineCount = 1 + 8<<10/lineSize
	// A cache holds at most this, and all of them together one part in cachedShare of the budget.
	mostHeld    lineCount = 256 << 10 / lineSize
	cachedShare           = 16
)

// A cache keeps freed short blocks for one goroutine at a time, so that most calls share
// no lock and no memory with another. To the heap they are still taken.
type cache struct {
	sync.Mutex
	heap        *heap
	blocks      int
	held, limit lineCount
	first       [cachedLines + 1]block // of each length; line.next leads to the others
	_           [lineSize]byte         // keeps the next cache's lock out of this one's lines
}

func (c *cache) init(h *heap, caches int) {
	c.heap, c.limit = h, min(mostHeld, lineCount(len(h.lines)/cachedShare/caches))
}

// lockNearby locks the cache that this goroutine used last or, if that is busy,
// another. So goroutines that run at the same time soon have one each.
func (a *Allocator) lockNearby() *cache {
	last := &a.nearby[goroutineHash()%uint32(len(a.nearby))]
	i := last.Load()
	if c := &a.caches[i]; c.TryLock() {
		return c
	}
	for range a.caches {
		if i = (i + 1) % uint32(len(a.caches)); a.caches[i].TryLock() {
			last.Store(i)
			return &a.caches[i]
		}
	}
	a.caches[i].Lock()
	return &a.caches[i]
}

// alone runs f while no other call is under way.
func (a *Allocator) alone(f func()) {
	for i := range a.caches {
		a.caches[i].Lock()
	}
	defer func() {
		for i := range a.caches {
			a.caches[i].Unlock()
		}
	}()
	f()
}

// flush empties all caches, whose locks are held.
func (a *Allocator) flush() {
	for i := range a.caches {
		a.caches[i].flush()
	}
}

func (c *cache) flush() {
	if c.blocks > 0 {
		c.heap.freeLists(c.first[:])
		c.blocks, c.held = 0, 0
	}
}

// take is heap.take, by way of the cache.
func (c *cache) take(n lineCount, how effort) (at block, dirty bool) {
	if n > cachedLines {
		c.flush() // Its blocks may be what divides a hole that fits.
	}
	if n > cachedLines || c.first[n] == 0 {
		return c.heap.take(n, how)
	}
	at = c.first[n]
	c.first[n] = c.heap.lines[at].next
	c.blocks, c.held = c.blocks-1, c.held-n
	return at, true
}

// put is heap.free, by way of the cache. A full one starts afresh, so that it
// follows the lengths that are in demand.
func (c *cache) put(at block) {
	head := &c.heap.lines[at]
	n := head.length()
	if n > min(cachedLines, c.limit) {
		c.heap.free(at)
		return
	}
	if c.held+n > c.limit {
		c.flush()
	}
	head.next, c.first[n] = c.first[n], at
	c.blocks, c.held = c.blocks+1, c.held+n
}

// resize returns size bytes that begin with those of b. If dirty, the rest have yet to be zeroed.
func (c *cache) resize(size int, b []byte, how effort) (fresh []byte, dirty bool, err error) {
	h, n := c.heap, linesFor(size)
	if cap(b) == 0 {
		at, dirty := c.take(n, how)
		if at == 0 {
			return nil, false, errNoRoom
		}
		return h.lend(at, size), dirty, nil
	}

	from := h.claim(b)
	had := h.lines[from].length()
	// Short blocks move even to shrink, so that the cache gets back the lengths that it gave.
	if n == had || n > cachedLines && h.resize(from, n, gently) != 0 {
		return h.lend(from, size), true, nil
	}
	if to, dirty := c.take(n, how); to != 0 {
		fresh = h.lend(to, size)
		copy(fresh, b)
		c.put(from)
		return fresh, dirty, nil
	}
	if to := h.resize(from, n, how); to != 0 {
		return h.lend(to, size), true, nil
	}
	h.lend(from, int(h.lines[from].size))
	return nil, false, errNoRoom
}
