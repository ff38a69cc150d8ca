package schema

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// MaxIndex is the highest integer key, so that any length fits in 32 bits.
const MaxIndex = 1<<32 - 2

// MaxIndexDigits is the length of its text.
const MaxIndexDigits = 10

// ParseIndex returns the integer key that text spells canonically.
func ParseIndex(text []byte) (uint32, bool) {
	if len(text) == 0 || len(text) > MaxIndexDigits || text[0] == '0' && len(text) > 1 {
		return 0, false
	}
	var n uint64
	for _, digit := range text {
		if digit-'0' > 9 {
			return 0, false
		}
		n = 10*n + uint64(digit-'0')
	}
	return uint32(n), n <= MaxIndex
}

// ToIndex returns an integer key or a length. It clamps, since an image may have any double where an index belongs.
func ToIndex(f float64) uint32 {
	if f > 0 {
		return uint32(min(f, math.MaxUint32))
	}
	return 0
}

// NumberForm returns how f is held in the least room: the kind of its head and
// both data words, or the bits of its block. With Free it is a value alone.
func NumberForm(f float64, small bool) (kind region.Kind, data uint64) {
	integer := f >= math.MinInt32 && f <= math.MaxInt32 && float64(int32(f)) == f && (f != 0 || !math.Signbit(f))
	if math.IsNaN(f) {
		f = math.NaN()
	}
	switch {
	case integer && f >= models.MinInt && f <= models.MaxInt:
		return region.Free, 0
	case !small:
		return region.Double, math.Float64bits(f)
	case integer:
		return region.Int32, uint64(uint32(int32(f)))
	case float64(float32(f)) == f || math.IsNaN(f):
		return region.Double, uint64(math.Float32bits(float32(f)))
	}
	return region.WideDouble, math.Float64bits(f)
}

// NumberOf undoes NumberForm for a number that has a head.
func NumberOf(kind region.Kind, data uint64, small bool) float64 {
	switch {
	case kind == region.Int32:
		return float64(int32(data))
	case small && kind == region.Double:
		return float64(math.Float32frombits(uint32(data)))
	}
	return math.Float64frombits(data)
}

// wordBytes is the size of a big.Word.
const wordBytes = bits.UintSize / 8

// BigIntSize returns the length of the block of n.
func BigIntSize(n *big.Int) region.Size { return (region.Size(n.BitLen()) + 31) / 32 * 4 }

// PutBigInt fills the block of n, and returns the second word of its head.
func PutBigInt(limbs []byte, n *big.Int) (negative uint32) {
	for _, word := range n.Bits() {
		if wordBytes == 8 && len(limbs) >= 8 {
			binary.LittleEndian.PutUint64(limbs, uint64(word))
		} else {
			binary.LittleEndian.PutUint32(limbs, uint32(word))
		}
		limbs = limbs[min(wordBytes, len(limbs)):]
	}
	if n.Sign() < 0 {
		return 1
	}
	return 0
}

// BigIntOf sets dst to the bigint with a block and a second word, and returns it.
func BigIntOf(dst *big.Int, limbs []byte, negative uint32) *big.Int {
	count := (len(limbs) + wordBytes - 1) / wordBytes
	words := slices.Grow(dst.Bits()[:0], count+1)[:count]
	for n := range words {
		if rest := limbs[n*wordBytes:]; wordBytes == 8 && len(rest) >= 8 {
			words[n] = big.Word(binary.LittleEndian.Uint64(rest))
		} else {
			words[n] = big.Word(binary.LittleEndian.Uint32(rest))
		}
	}
	if dst.SetBits(words); negative != 0 {
		dst.Neg(dst)
	}
	return dst
}
