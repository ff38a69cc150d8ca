package intl

import "sync"

// cacheSize is the most entries of a cache. A script that asks for more only has them made again.
const cacheSize = 128

// A cache keeps what does not change once it is made.
type cache[K comparable, V any] struct {
	lock    sync.RWMutex
	entries map[K]V
}

func (c *cache[K, V]) get(key K, build func(K) V) V {
	c.lock.RLock()
	v, found := c.entries[key]
	c.lock.RUnlock()
	if found {
		return v
	}
	v = build(key)
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.entries == nil {
		c.entries = map[K]V{}
	}
	// Any entry will do, and one at random keeps most of a working set that is a little too large.
	for old := range c.entries {
		if len(c.entries) < cacheSize {
			break
		}
		delete(c.entries, old)
	}
	c.entries[key] = v
	return v
}
