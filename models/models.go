// Package models defines Headroom's two word sizes, their limits, and [Value],
// which is the same 32 bits in both.
package models

import "unsafe"

// Small is the 16-bit model: 6-byte heads and a heap of up to 128 KiB.
type Small uint16

// Large is the 32-bit model: 12-byte heads and a heap of up to 16 GiB.
type Large uint32

// Model is the word size of a memory, given as a type argument. [Large] suits
// most programs; [Small] is denser, but holds at most 128 KiB of blocks.
type Model interface {
	// No methods, because Go calls those of a type parameter through a dictionary.
	Small | Large
}

// Limits are the fixed sizes of a model. Sizes are in bytes.
type Limits struct {
	Name     string // "small" or "large"
	HeadSize int    // what each allocation takes in the head table
	HeadData int    // what a head holds with no block
	Grain    int    // the unit of the heap, and the size of a block's header
	MaxHeads int    // the most heads in RAM
	MaxBlock int64  // the longest block
	MaxHeap  int64  // the most that all blocks take together
}

// LimitsOf returns the limits of model M.
func LimitsOf[M Model]() Limits {
	if unsafe.Sizeof(M(0)) == 2 {
		return Limits{Name: "small", HeadSize: 6, HeadData: 4, Grain: 4, MaxHeads: 1 << 15, MaxBlock: 1<<16 - 1, MaxHeap: 1 << 17}
	}
	return Limits{Name: "large", HeadSize: 12, HeadData: 8, Grain: 8, MaxHeads: 1 << 25, MaxBlock: 1<<32 - 1, MaxHeap: 1 << 34}
}
