package models

import "fmt"

// A Value is a small constant, or a reference to a head. The low 4 bits are
// its type and the high 28 its content. The zero Value is [Undefined], so
// cleared memory holds valid values.
type Value uint32

// The values that have a name.
const (
	Undefined = Value(TypeUndefined)
	Null      = Value(TypeNull)
	False     = Value(TypeBool)
	True      = 1<<typeBits | False
	// None marks an empty slot, the end of a list or an uninitialised variable.
	// It is the finally address 0, where no handler can be.
	None = Value(TypeFinally)
)

// The range of integers that fit in a Value.
const (
	MinInt  = -1 << 27
	MaxInt  = 1<<27 - 1
	MaxUint = 1<<28 - 1 // where unsigned is expected
)

const (
	typeBits = 4
	typeMask = 1<<typeBits - 1
)

// Type says what a [Value] is.
type Type uint8

// The types up to TypeFinally are held in the value itself, and come first so
// that the falsy constants are the six lowest values. The rest refer to a head.
const (
	TypeUndefined Type = iota
	TypeNull
	TypeBool
	TypeInt
	TypeShortString
	TypeFinally
	TypeDouble
	TypeSymbol
	TypeAccessor
	TypeMicroscope
	TypeNativeHead
	TypeObject
	TypeString
	TypeBigInt
	TypeFunctionState
	TypeNativeBlock
	TypeNone // only of [None], which has no bits of its own
)

var typeNames = [...]string{
	"undefined", "null", "boolean", "integer", "short string", "finally address",
	"double", "symbol", "accessor", "microscope", "native head",
	"object", "string", "bigint", "function state", "native block", "none",
}

func (t Type) String() string {
	if int(t) >= len(typeNames) {
		return fmt.Sprintf("type %d", uint8(t))
	}
	return typeNames[t]
}

// Space is where a head lives. References go only to the same or a later space.
type Space uint8

// The spaces, whose prefixes are 0, 10 and 11.
const (
	RAM Space = iota
	UserROM
	EngineROM
)

func (s Space) String() string {
	switch s {
	case RAM:
		return "RAM"
	case UserROM:
		return "user ROM"
	case EngineROM:
		return "engine ROM"
	}
	return fmt.Sprintf("space %d", uint8(s))
}

// Bool returns [True] or [False].
func Bool(b bool) Value {
	if b {
		return True
	}
	return False
}

// Int returns n as a Value. It panics unless n is between [MinInt] and [MaxInt].
func Int(n int) Value {
	if n < MinInt || n > MaxInt {
		panic("headroom: integer does not fit in a value's 28 bits")
	}
	return Value(n)<<typeBits | Value(TypeInt)
}

// Uint returns n as a Value to be read with [Value.Uint]. It panics if n is above [MaxUint].
func Uint(n uint32) Value {
	if n > MaxUint {
		panic("headroom: integer does not fit in a value's 28 bits")
	}
	return Value(n)<<typeBits | Value(TypeInt)
}

// Finally returns the address of a finally handler: a 28-bit code offset whose
// top bits are the prefix of its space. It panics if address is 0 or too wide.
func Finally(address uint32) Value {
	if address == 0 || address > MaxUint {
		panic("headroom: a finally address is between 1 and 2^28-1")
	}
	return Value(address)<<typeBits | Value(TypeFinally)
}

// ShortString returns s as a Value if it has at most 3 bytes and no NUL.
func ShortString(s string) (Value, bool) {
	if len(s) > 3 {
		return Undefined, false
	}
	v := Value(TypeShortString)
	for i := range len(s) {
		if s[i] == 0 {
			return Undefined, false
		}
		v |= Value(s[i]) << (typeBits + 8*i)
	}
	return v, true
}

// Type returns the type of v.
func (v Value) Type() Type {
	if v == None {
		return TypeNone
	}
	return Type(v & typeMask)
}

// IsRef reports whether v refers to a head.
func (v Value) IsRef() bool { return v&typeMask >= Value(TypeDouble) }

// IsFalsy reports whether v is undefined, null, false, 0, "" or none. A double
// or a bigint may be falsy too, but only its memory can tell.
func (v Value) IsFalsy() bool { return v <= None }

// Space returns the space of a reference or of a finally address.
func (v Value) Space() Space { return Space(max(v>>30, 1) - 1) }

// Int returns the content of an integer. It does not check that v is one.
func (v Value) Int() int { return int(int32(v) >> typeBits) }

// Uint returns the content of an unsigned integer or of a finally address. It does not check that v is one.
func (v Value) Uint() uint32 { return uint32(v >> typeBits) }

// AppendShortString appends the bytes of a short string to dst.
func (v Value) AppendShortString(dst []byte) []byte {
	for rest := v.Uint(); rest != 0; rest >>= 8 {
		dst = append(dst, byte(rest))
	}
	return dst
}

// String describes v for a person, without reading its memory.
func (v Value) String() string {
	switch t := v.Type(); {
	case v == Undefined, v == Null, v == None:
		return t.String()
	case v == True, v == False:
		return fmt.Sprint(v == True)
	case t == TypeInt:
		return fmt.Sprint(v.Int())
	case t == TypeShortString:
		return fmt.Sprintf("%q", v.AppendShortString(nil))
	case !v.IsRef():
		return fmt.Sprintf("%v %#x", t, v.Uint())
	case v.Space() == RAM:
		return fmt.Sprintf("%v #%d", t, v.Uint())
	}
	return fmt.Sprintf("%v #%d in %v", v.Type(), v.Uint()&(MaxUint>>2), v.Space())
}
