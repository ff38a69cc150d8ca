package js

import (
	"math"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// Val is a JavaScript value in a register or in a native's hands. It is wide
// enough for any number, so arithmetic allocates nothing. The high half is 0 for
// a Value that is not a number, 1 for an int32, and else that of a double, plus 2.
//
// A whole number may be an int32 or a double. Vals of other types can be
// compared with ==, but for strings and bigints: see [VM.StrictEquals].
type Val uint64

// Value is a value as the memory holds it.
type Value = models.Value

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
	NaN = Val(0x7ff8000000000000) + doubleBias

	intTag     Val = 1 << 32
	doubleBias Val = 2 << 32
	// typeMask leaves the type of a Value, and something larger of a number.
	typeMask Val = 0xffffffff_0000000f
)

// Bool returns True or False.
func Bool(b bool) Val {
	if b {
		return True
	}
	return False
}

// Int32 returns a number.
func Int32(n int32) Val { return intTag | Val(uint32(n)) }

// Int returns a number.
func Int[T int | int64 | uint32](n T) Val {
	if int64(n) == int64(int32(n)) {
		return Int32(int32(n))
	}
	return double(float64(n))
}

// Number returns a number.
func Number(f float64) Val {
	if n := int32(f); math.Float64bits(float64(n)) == math.Float64bits(f) {
		return Int32(n)
	}
	if f != f {
		return NaN
	}
	return double(f)
}

// double is for the results of arithmetic, whose NaNs all leave room for the bias.
func double(f float64) Val { return Val(math.Float64bits(f)) + doubleBias }

func (v Val) double() float64 { return math.Float64frombits(uint64(v - doubleBias)) }

// IsInt32 reports whether v is a number that is held as an int32.
func (v Val) IsInt32() bool { return v>>32 == 1 }

// Int32 returns the number of a Val that IsInt32.
func (v Val) Int32() int32 { return int32(v) }

// IsNumber reports whether v is a number.
func (v Val) IsNumber() bool { return v >= intTag }

// Float returns the number of a Val that IsNumber.
func (v Val) Float() float64 {
	if v >= doubleBias {
		return v.double()
	}
	return float64(int32(v))
}

// Int64 returns the number of a Val that was made with Int.
func (v Val) Int64() int64 { return int64(v.Float()) }

func (v Val) is(t models.Type) bool { return v&typeMask == Val(t) }

// IsObject reports whether v is an object.
func (v Val) IsObject() bool { return v&typeMask == Val(models.TypeObject) }

// IsString reports whether v is a string.
func (v Val) IsString() bool {
	const eitherKind = Val(models.TypeString ^ models.TypeShortString) // one bit
	return v&typeMask|eitherKind == Val(models.TypeString)
}

// IsSymbol reports whether v is a symbol.
func (v Val) IsSymbol() bool { return v.is(models.TypeSymbol) }

// IsBigInt reports whether v is a bigint.
func (v Val) IsBigInt() bool { return v.is(models.TypeBigInt) }

// IsBool reports whether v is true or false.
func (v Val) IsBool() bool { return v.is(models.TypeBool) }

// IsNullish reports whether v is null or undefined.
func (v Val) IsNullish() bool { return v <= Null }

// isUnique reports whether v is strictly equal to nothing but the same Val.
func (v Val) isUnique() bool {
	const byContent = 1<<models.TypeString | 1<<models.TypeBigInt
	return v < intTag && uint32(byContent)>>(v&15)&1 == 0
}

// isEngineString reports whether v is a string of the engine's image, where no two have the same text.
func (v Val) isEngineString() bool { return v&(typeMask|3<<30) == 3<<30|Val(models.TypeString) }

// survives reports whether v is the result of a unary operation on itself.
func (v Val) survives(op bytecode.UnaryOp) bool {
	if v >= intTag {
		const conversions = 1<<bytecode.ToNumeric | 1<<bytecode.Plus | 1<<bytecode.ToKey | 1<<bytecode.ToPiece | 1<<bytecode.Coercible
		return uint32(conversions)>>(op&31)&1 != 0
	}
	return op == bytecode.Coercible && v > Null || op == bytecode.ToPiece && v.IsString()
}

func (v Val) index() region.Index { return region.IndexOf(Value(v)) }

// Key is a property key: an integer up to 2^32-2, an interned string that is
// not one, a symbol, or a private name. Keys compare with ==.
type Key Value

// IsSymbol reports whether k is a symbol.
func (k Key) IsSymbol() bool { return Value(k).Type() == models.TypeSymbol }

// IsIndex reports whether k is an integer.
func (k Key) IsIndex() bool { return k&15 == Key(models.TypeInt) || k&15 == Key(models.TypeDouble) }

// A private name is a head that holds its description, and that no script can get hold of.
func (k Key) isPrivate() bool { return Value(k).Type() == models.TypeMicroscope }

// Call is what a native function is called with. All of it is in the native's scope.
type Call struct {
	This Val
	Args []Val
	// NewTarget is Undefined unless the call is a new.
	Callee, NewTarget Val
}

// Arg returns an argument, or undefined.
func (c Call) Arg(n int) Val {
	if n < len(c.Args) {
		return c.Args[n]
	}
	return Undefined
}

// From returns the arguments from the nth on.
func (c Call) From(n int) []Val { return c.Args[min(n, len(c.Args)):] }

// Native is a function in Go.
type Native func(vm *VM, c Call) Val

// A Shortcut does the commonest calls of a native with no scope, and returns
// Empty for the others. It must not run code, throw, or allocate other than by a method named Try.
type Shortcut func(vm *VM, this Val, args []Val) Val
