package schema

import (
	"encoding/binary"
	"math/bits"
)

// Any two odd numbers with well-mixed bits would do, but images store the results.
const (
	golden  = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	oddBits = 0xb7e151628aed2a6b // the fraction of e, made odd
)

// HomeFactors returns the two numbers of home, for machine code that searches a dictionary.
func HomeFactors() (first, second uint64) { return golden, oddBits }

// fold is the folded multiply on which wyhash and its relatives are also built.
func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}

// Hash mixes b under a seed. Both factors of every step depend on the seed, so
// input that collides under one seed has no reason to under another.
func Hash(b []byte, seed uint64) uint64 {
	key := KeyOf(seed)
	state := fold(uint64(key)^uint64(len(b)), oddBits)
	for ; len(b) > 16; b = b[16:] {
		state = fold(binary.LittleEndian.Uint64(b)^uint64(key), binary.LittleEndian.Uint64(b[8:])^state)
	}
	// The last bytes are padded with zeros to two words.
	var first, second uint64
	if len(b) > 8 {
		first, second = binary.LittleEndian.Uint64(b), padded(b[8:])
	} else {
		first = padded(b)
	}
	return fold(fold(first^uint64(key), second^state), golden)
}

// HashKey is what Hash makes of a seed first.
type HashKey uint64

// KeyOf returns the key of a seed.
func KeyOf(seed uint64) HashKey { return HashKey(fold(seed^oddBits, golden)) }

// HashWords is Hash for up to 16 bytes that have been padded with zeros to two words. It is inlined.
func (k HashKey) HashWords(length int, first, second uint64) uint64 {
	high, low := bits.Mul64(uint64(k)^uint64(length), oddBits)
	high, low = bits.Mul64(first^uint64(k), second^high^low)
	return fold(high^low, golden)
}

// padded returns up to 8 bytes as a word, by reads that may overlap.
func padded(b []byte) uint64 {
	switch n := len(b); {
	case n >= 4:
		return uint64(binary.LittleEndian.Uint32(b)) | uint64(binary.LittleEndian.Uint32(b[n-4:]))<<(8*(n-4)&63)
	case n > 0:
		return uint64(b[0]) | uint64(b[n/2])<<(8*(n/2)&63) | uint64(b[n-1])<<(8*(n-1)&63)
	}
	return 0
}

// PublicHash is the hash that a string's head holds and that an image sorts its
// atoms by. It has the width of the model's word, and is never 0. Anyone can
// make it collide, so no table's speed depends on it.
func PublicHash(b []byte, grain int) uint32 {
	return max(uint32(Hash(b, 0))>>(32-4*grain), 1)
}
