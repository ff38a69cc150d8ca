// Package nanbox is the 64-bit form of a JavaScript value, and all that can be
// done with one without a memory. The other types are in the bit patterns that no
// double uses, which is known as NaN boxing.
package nanbox

import (
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/numconv"
)

// Val is a JavaScript value in a register or in a native's hands. It is wide
// enough for any number, so arithmetic allocates nothing. The high half is 0 for
// a Value that is not a number, 1 for an int32, and else that of a double, plus 2.
//
// A whole number may be an int32 or a double. Vals of other types can be
// compared with ==, but for strings and bigints, which are equal by content.
type Val uint64

// The constants.
const (
	Undefined   = Val(models.Undefined)
	Null        = Val(models.Null)
	False       = Val(models.False)
	True        = Val(models.True)
	EmptyString = Val(models.TypeShortString)
	// Empty is a hole, or a variable that is not initialised. No script may get hold of it.
	Empty = Val(models.None)
	// NaN is the one NaN that Number gives.
	NaN = Val(0x7ff8000000000000) + DoubleBias

	// IntTag is the high half of an int32. Every Val below it is a Value.
	IntTag Val = 1 << 32
	// DoubleBias is added to the bits of a double.
	DoubleBias Val = 2 << 32
	// TypeMask leaves the type of a Value, and something larger of a number.
	TypeMask Val = 0xffffffff_0000000f
)

// Bool returns True or False.
func Bool(b bool) Val {
	if b {
		return True
	}
	return False
}

// Int32 returns a number.
func Int32(n int32) Val { return IntTag | Val(uint32(n)) }

// Int returns a number.
func Int[T int | int64 | uint32](n T) Val {
	if int64(n) == int64(int32(n)) {
		return Int32(int32(n))
	}
	return Double(float64(n))
}

// Number returns a number.
func Number(f float64) Val {
	if n := int32(f); math.Float64bits(float64(n)) == math.Float64bits(f) {
		return Int32(n)
	}
	if f != f {
		return NaN
	}
	return Double(f)
}

// Double is for the results of arithmetic, whose NaNs all leave room for the bias.
func Double(f float64) Val { return Val(math.Float64bits(f)) + DoubleBias }

// Double returns the number of a Val that is at least DoubleBias.
func (v Val) Double() float64 { return math.Float64frombits(uint64(v - DoubleBias)) }

// IsInt32 reports whether v is a number that is held as an int32.
func (v Val) IsInt32() bool { return v>>32 == 1 }

// Int32 returns the number of a Val that IsInt32.
func (v Val) Int32() int32 { return int32(v) }

// IsNumber reports whether v is a number.
func (v Val) IsNumber() bool { return v >= IntTag }

// Float returns the number of a Val that IsNumber.
func (v Val) Float() float64 {
	if v >= DoubleBias {
		return v.Double()
	}
	return float64(int32(v))
}

// Int64 returns the number of a Val that was made with Int.
func (v Val) Int64() int64 { return int64(v.Float()) }

// ToInt32 is the operation of that name, for a Val that IsNumber.
func (v Val) ToInt32() int32 {
	if v.IsInt32() {
		return v.Int32()
	}
	return numconv.ToInt32(v.Double())
}

// Is reports whether v is a Value of a type.
func (v Val) Is(t models.Type) bool { return v&TypeMask == Val(t) }

// IsObject reports whether v is an object.
func (v Val) IsObject() bool { return v&TypeMask == Val(models.TypeObject) }

// IsString reports whether v is a string.
func (v Val) IsString() bool {
	const eitherKind = Val(models.TypeString ^ models.TypeShortString) // one bit
	return v&TypeMask|eitherKind == Val(models.TypeString)
}

// IsSymbol reports whether v is a symbol.
func (v Val) IsSymbol() bool { return v.Is(models.TypeSymbol) }

// IsBigInt reports whether v is a bigint.
func (v Val) IsBigInt() bool { return v.Is(models.TypeBigInt) }

// IsBool reports whether v is true or false.
func (v Val) IsBool() bool { return v.Is(models.TypeBool) }

// IsNullish reports whether v is null or undefined.
func (v Val) IsNullish() bool { return v <= Null }

// IsUnique reports whether v is strictly equal to nothing but the same Val.
func (v Val) IsUnique() bool {
	const byContent = 1<<models.TypeString | 1<<models.TypeBigInt
	return v < IntTag && uint32(byContent)>>(v&15)&1 == 0
}

// IsEngineString reports whether v is a string of the engine's image, where no two have the same text.
func (v Val) IsEngineString() bool { return v&(TypeMask|3<<30) == 3<<30|Val(models.TypeString) }

// Index returns the head that a reference names.
func (v Val) Index() region.Index { return region.IndexOf(models.Value(v)) }
