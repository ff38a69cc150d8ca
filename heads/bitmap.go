package heads

import (
	"fmt"

	"github.com/headroom/headroom/internal/bittree"
)

// MaxIDs is the capacity of the largest [Bitmap]: 2^25.
const MaxIDs = bittree.MaxCapacity

// Bitmap hands out the ids from 0 up to its capacity, always the lowest that is
// free. Take and Free touch at most one word on each of five levels, and an id
// costs just over one bit. The zero Bitmap has no ids; Grow gives it some.
// A Bitmap belongs to one goroutine at a time.
type Bitmap struct {
	free            bittree.Tree
	capacity, taken int
}

// NewBitmap returns a bitmap in which all the ids below capacity are free.
func NewBitmap(capacity int) (*Bitmap, error) {
	b := new(Bitmap)
	if err := b.Grow(capacity); err != nil {
		return nil, err
	}
	return b, nil
}

// Grow raises the capacity. The new ids are free.
func (b *Bitmap) Grow(capacity int) error {
	if capacity < b.capacity || capacity > MaxIDs {
		return fmt.Errorf("heads: a capacity of %d is not between %d and %d", capacity, b.capacity, MaxIDs)
	}
	b.free.Resize(make([]uint32, bittree.Words(uint32(capacity))), uint32(capacity), true)
	b.capacity = capacity
	return nil
}

// Take returns the lowest free id, or false if all are taken.
func (b *Bitmap) Take() (int, bool) {
	if b.taken == b.capacity {
		return 0, false
	}
	b.taken++
	return int(b.free.Take()), true
}

// Free gives an id back. It panics if the id is not taken.
func (b *Bitmap) Free(id int) {
	if !b.Taken(id) {
		panic(fmt.Sprintf("heads: id %d is not taken", id))
	}
	b.taken--
	b.free.Add(uint32(id))
}

// Taken reports whether id is in use.
func (b *Bitmap) Taken(id int) bool { return uint(id) < uint(b.capacity) && !b.free.Has(uint32(id)) }

// Len returns the number of ids in use.
func (b *Bitmap) Len() int { return b.taken }

// Cap returns the number of ids, free or not.
func (b *Bitmap) Cap() int { return b.capacity }
