package plain

import (
	"math"
	"math/big"
	"strconv"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// integer returns the magnitude and the sign of a number or a bigint, if that is an integer below 2^64.
func integer(s Source, v models.Value) (magnitude uint64, negative, ok bool) {
	switch KindOf(v) {
	case Number:
		f := s.Float(v)
		return uint64(math.Abs(f)), f < 0, f == math.Trunc(f) && math.Abs(f) < 1<<64
	case BigInt:
		limbs, sign := s.Limbs(v)
		for n := min(len(limbs), 8) - 1; n >= 0; n-- {
			magnitude = magnitude<<8 | uint64(limbs[n])
		}
		return magnitude, sign != 0, len(limbs) <= 8
	}
	return 0, false, false
}

// Int64 returns v if it is an integer in that range.
func Int64(s Source, v models.Value) (int64, bool) {
	switch magnitude, negative, ok := integer(s, v); {
	case ok && negative && magnitude <= 1<<63:
		return int64(-magnitude), true
	case ok && !negative && magnitude < 1<<63:
		return int64(magnitude), true
	}
	return 0, false
}

// Uint64 returns v if it is an integer in that range.
func Uint64(s Source, v models.Value) (uint64, bool) {
	if magnitude, negative, ok := integer(s, v); ok && !negative {
		return magnitude, true
	}
	return 0, false
}

// Float64 returns the double nearest to a number or a bigint. It is faithful if
// it is that very integer, or is written with the same digits.
func Float64(s Source, v models.Value) (f float64, faithful bool) {
	if KindOf(v) == Number {
		return s.Float(v), true
	}
	n := BigIntOf(s, v)
	f, accuracy := n.Float64()
	return f, accuracy == big.Exact || !math.IsInf(f, 0) && strconv.FormatFloat(f, 'f', -1, 64) == n.String()
}

// BigIntOf returns a copy of a bigint.
func BigIntOf(s Source, v models.Value) *big.Int {
	limbs, negative := s.Limbs(v)
	return schema.BigIntOf(new(big.Int), limbs, negative)
}
