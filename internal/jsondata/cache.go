package jsondata

import "github.com/headroom/headroom/objects"

// A cache holds the first values of a kind by their content, so that equal ones
// share a head. An image stores them once in any case; this is what keeps them
// from filling a small memory on the way.
type cache[K comparable] map[K]Value

// These are all the heads, and the longest block, of the small model.
const (
	cacheEntries  = 1 << 15
	longestCached = 1 << 16
)

func (c cache[K]) keep(heap *objects.Heap, content K, v Value) {
	if len(c) < cacheEntries {
		c[content] = heap.Retain(v)
	}
}

func (c cache[K]) release(heap *objects.Heap) {
	for _, v := range c {
		heap.Release(v)
	}
}

// reuseText returns a reference to what build makes of text.
func (r *reader) reuseText(c cache[string], text []byte, build func(*objects.Heap, string) (Value, error)) (Value, error) {
	if v, found := c[string(text)]; found {
		return r.heap.Retain(v), nil
	}
	content := string(text)
	v, err := build(r.heap, content)
	if err == nil && v.IsRef() && len(text) <= longestCached {
		c.keep(r.heap, content, v)
	}
	return v, err
}
