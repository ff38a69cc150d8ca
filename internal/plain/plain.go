// Package plain is what readers, writers and converters of data agree on. Plain
// data is JSON's, with blobs and integers of any size. It flows into a [Sink]
// one token at a time, and is read from a [Source] in any order.
package plain

import (
	"encoding/binary"
	"errors"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// MaxDepth is the most arrays and objects that may be open at once. It bounds all recursion.
const MaxDepth = 10_000

// The errors for nesting past MaxDepth, and for an array whose keys would take heads.
var (
	ErrDepth  = errors.New("arrays and objects nest deeper than the limit of " + strconv.Itoa(MaxDepth))
	ErrLength = errors.New("the array is longer than the limit of " + strconv.Itoa(models.MaxInt) + " elements")
)

// ErrCycle is the error for a value that holds itself.
var ErrCycle = errors.New("the value has a cycle")

// A Sink takes one value, with all that is in it. It keeps none of its
// arguments, and must not be used after an error. Text is WTF-8, in which the
// halves of a surrogate pair may be encoded apart; other bytes are an error.
type Sink interface {
	BeginArray() error
	BeginObject() error
	// Key comes before each value of an object. A key that the object has
	// already keeps its place and takes the new value, which a Sink may report.
	Key(text []byte) (repeated bool, err error)
	// End closes the innermost array or object.
	End() error

	Null() error
	Bool(b bool) error
	Float(f float64) error
	BigInt(n *big.Int) error
	Text(text []byte) error
	Blob(data []byte) error
}

// Kind is what a value is as plain data.
type Kind uint8

// The kinds. Package rom exports these numbers.
const (
	Missing Kind = iota // models.None
	Null                // undefined too
	Bool
	Number
	BigInt
	Text
	Blob
	Array
	Object
	Other // a symbol, a function, an accessor or a host's object
)

var kindNames = [...]string{"missing", "null", "boolean", "number", "bigint", "text", "blob", "array", "object", "other"}

func (k Kind) String() string { return kindNames[min(k, Other)] }

// Phrase returns k as it is said in a sentence.
func (k Kind) Phrase() string {
	switch k {
	case Missing, Null, Text:
		return k.String()
	case Array, Object:
		return "an " + k.String()
	case Other:
		return "something other than data"
	}
	return "a " + k.String()
}

// KindOf returns the kind of v, but Object for any object.
func KindOf(v models.Value) Kind {
	if v == models.None {
		return Missing
	}
	return kindsOfTypes[v&15]
}

var kindsOfTypes = [16]Kind{
	models.TypeUndefined: Null, models.TypeNull: Null, models.TypeBool: Bool, models.TypeInt: Number, models.TypeDouble: Number,
	models.TypeShortString: Text, models.TypeString: Text, models.TypeBigInt: BigInt, models.TypeObject: Object,
	models.TypeFinally: Other, models.TypeSymbol: Other, models.TypeAccessor: Other, models.TypeMicroscope: Other,
	models.TypeNativeHead: Other, models.TypeFunctionState: Other, models.TypeNativeBlock: Other,
}

// KindOfClass returns the kind of an object.
func KindOfClass(class schema.Class) Kind {
	switch class {
	case schema.Plain:
		return Object
	case schema.Array:
		return Array
	case schema.Blob:
		return Blob
	}
	return Other
}

// ShortText returns the bytes of a short string, in buffer.
func ShortText(v models.Value, buffer *[4]byte) []byte {
	binary.LittleEndian.PutUint32(buffer[:], v.Uint())
	return buffer[:(bits.Len32(v.Uint())+7)/8]
}

// Member is a key, which is a Number or a Text, and its value.
type Member struct{ Key, Value models.Value }

// A Source reads the values of an image or a memory. Each method but Kind takes
// a value of the right kind, and what it returns is borrowed.
type Source interface {
	Kind(v models.Value) Kind
	Float(number models.Value) float64
	// Limbs returns the block of a bigint, and 1 if it is negative.
	Limbs(bigint models.Value) (limbs []byte, negative uint32)
	// Bytes returns the bytes of a text or a blob. Those of a short string are put in short.
	Bytes(v models.Value, short *[4]byte) []byte
	// Length returns the length of an array, holes included.
	Length(array models.Value) uint32
	// AppendMembers appends the own enumerable slots of an object, but for
	// setters and those whose keys are symbols: integer keys in ascending order,
	// then names in the order of their making. An array has only the former.
	AppendMembers(members []Member, o models.Value) []Member
	// Heads returns a bound on the number of distinct arrays and objects.
	Heads() int
	// Stamp returns a number that no other source has if its values never change their meaning, and else 0.
	Stamp() uint64
}
