package layout

import (
	"encoding/binary"
	"math/bits"
)

// Any two odd numbers with well-mixed bits would do, but images store the results.
const (
	golden  = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	oddBits = 0xb7e151628aed2a6b // the fraction of e, made odd
)

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}

// Hash mixes b under a seed. Both factors of every step depend on the seed, so
// input that collides under one seed has no reason to under another.
func Hash(b []byte, seed uint64) uint64 {
	key := fold(seed^oddBits, golden)
	state := fold(key^uint64(len(b)), oddBits)
	for ; len(b) > 16; b = b[16:] {
		state = fold(binary.LittleEndian.Uint64(b)^key, binary.LittleEndian.Uint64(b[8:])^state)
	}
	var last [16]byte
	copy(last[:], b)
	return fold(fold(binary.LittleEndian.Uint64(last[:])^key, binary.LittleEndian.Uint64(last[8:])^state), golden)
}

// PublicHash is the hash that a string's head holds and that an image sorts its
// atoms by. It has the width of the model's word, and is never 0. Anyone can
// make it collide, so no table's speed depends on it.
func PublicHash(b []byte, grain int) uint32 {
	return max(uint32(Hash(b, 0))>>(32-4*grain), 1)
}
