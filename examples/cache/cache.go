package main

import (
	"errors"
	"fmt"
	"hash/maphash"
	"sync"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// ErrTooLarge is for an entry that would not fit even in an empty cache.
var ErrTooLarge = errors.New("cache: the entry is too large")

const (
	// The index has a bucket for every bytesPerBucket of the budget.
	bytesPerBucket = 128
	// entryOverhead is more than an entry takes beside its key and value.
	entryOverhead = 64

	none headroom.Value = 0
)

// An entry is one block: these links, the key and the value. The cache holds the
// one count of each entry, so the links need none and can be raw bytes.
type links struct {
	newer, older headroom.Value // in a ring, in order of use
	next         headroom.Value // in the same bucket
	keyLength    uint32
}

const linksSize = 16

// Cache maps strings to bytes, and evicts the least recently used. All of it is
// inside its budget, where Go's collector has nothing to scan. It is safe for
// concurrent use until it is closed.
type Cache struct {
	seed    maphash.Seed
	largest int

	mu      sync.Mutex
	memory  *headroom.Memory[models.Large]
	buckets headroom.Value
	// ring is an entry with no key: the newest is older than it, and the oldest newer.
	ring  headroom.Value
	stats Stats
}

// Stats describes a cache. Used and Peak are in bytes.
type Stats struct {
	Entries, Used, Peak     int
	Hits, Misses, Evictions int64
}

// NewCache returns a cache that never takes more than budget bytes. It must be closed.
func NewCache(budget int) (*Cache, error) {
	memory, err := headroom.New[models.Large](headroom.Options{Budget: budget})
	if err != nil {
		return nil, err
	}
	budget = memory.Stats().Budget
	c := &Cache{seed: maphash.MakeSeed(), memory: memory}
	if c.buckets, err = memory.Alloc(budget / bytesPerBucket * 4); err == nil {
		c.ring, err = memory.Alloc(linksSize)
	}
	if err != nil {
		return nil, errors.Join(err, memory.Close())
	}
	*c.links(c.ring) = links{newer: c.ring, older: c.ring}
	c.largest = memory.Stats().Free - entryOverhead
	memory.OnPressure(c.evict)
	return c, nil
}

// Get appends the value of a key to dst. It is a copy, since blocks move.
func (c *Cache) Get(dst []byte, key string) (_ []byte, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry := *c.find(key)
	if entry == none {
		c.stats.Misses++
		return dst, false
	}
	c.stats.Hits++
	c.leaveRing(entry)
	c.joinRing(entry)
	return append(dst, c.memory.Bytes(entry)[linksSize+len(key):]...), true
}

// Set stores a copy of value, and evicts what it must. With ErrTooLarge, nothing has changed.
func (c *Cache) Set(key string, value []byte) error {
	size := len(key) + len(value)
	if size > c.largest {
		return fmt.Errorf("%w: %d bytes, of at most %d", ErrTooLarge, size, c.largest)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(c.find(key))
	entry, err := c.memory.AllocUninit(linksSize + size) // This evicts, if room is short.
	if err != nil {
		return err
	}
	*c.links(entry) = links{keyLength: uint32(len(key))}
	contents := c.memory.Bytes(entry)[linksSize:]
	copy(contents[copy(contents, key):], value)
	*c.find(key) = entry // Found anew: allocating may have moved the link.
	c.joinRing(entry)
	c.stats.Entries++
	return nil
}

// Delete removes a key, if it is there.
func (c *Cache) Delete(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(c.find(key))
}

// Stats takes constant time.
func (c *Cache) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	stats, memory := c.stats, c.memory.Stats()
	stats.Used, stats.Peak = memory.Used, memory.Peak
	return stats
}

// Close gives the RAM back at once.
func (c *Cache) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.memory.Close()
}

// The pointers and slices below are valid until the next allocation.

func (c *Cache) links(entry headroom.Value) *links {
	return must(headroom.View[links](c.memory, entry))
}

func (c *Cache) key(entry headroom.Value) []byte {
	return c.memory.Bytes(entry)[linksSize:][:c.links(entry).keyLength]
}

func (c *Cache) bucket(hash uint64) *headroom.Value {
	buckets := must(headroom.ViewSlice[headroom.Value](c.memory, c.buckets))
	return &buckets[hash%uint64(len(buckets))]
}

// find returns the link that holds the entry of a key, or else the empty one that ends its bucket.
func (c *Cache) find(key string) *headroom.Value {
	link := c.bucket(maphash.String(c.seed, key))
	for *link != none && string(c.key(*link)) != key {
		link = &c.links(*link).next
	}
	return link
}

// evict drops the oldest entry. The memory calls it until the new one fits: blocks
// move, so the bytes that it frees serve however they are scattered.
func (c *Cache) evict(int) (released bool) {
	oldest := c.links(c.ring).newer
	if oldest == c.ring {
		return false
	}
	link := c.bucket(maphash.Bytes(c.seed, c.key(oldest)))
	for *link != oldest {
		link = &c.links(*link).next
	}
	c.remove(link)
	c.stats.Evictions++
	return true
}

func (c *Cache) remove(link *headroom.Value) {
	if entry := *link; entry != none {
		*link = c.links(entry).next
		c.leaveRing(entry)
		c.memory.Release(entry)
		c.stats.Entries--
	}
}

func (c *Cache) joinRing(entry headroom.Value) {
	own, ring := c.links(entry), c.links(c.ring)
	own.newer, own.older = c.ring, ring.older
	c.links(ring.older).newer, ring.older = entry, entry
}

func (c *Cache) leaveRing(entry headroom.Value) {
	own := c.links(entry)
	c.links(own.newer).older, c.links(own.older).newer = own.older, own.newer
}

// must is for views, which fail only for a type that has pointers or does not fit.
func must[T any](view T, err error) T {
	if err != nil {
		panic(err)
	}
	return view
}
