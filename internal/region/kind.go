package region

import "github.com/headroom/headroom/models"

// Kind says how a head is laid out, so that the collector needs no value in
// hand. Images and snapshots store these numbers: add kinds, never renumber.
type Kind uint8

// Kinds are ordered so that HasBlock and HasLinks need no table.
const (
	Free       Kind = 0
	NativeHead Kind = 1 // both data words are the user's bytes
	Double     Kind = 2 // a float64, or a float32 in the small model
	Int32      Kind = 3 // a double of the small model that is an int32

	Symbol     Kind = 4 // one value: the description
	Microscope Kind = 5 // as many values as fit
	Accessor   Kind = 6 // two head indices, 0 for none
	WeakRef    Kind = 7 // one weak value
	// Shared is a string of a VM: Second bytes of text, which the Slots at head First
	// describe, and which others may have too. With NotASCII it is two kinds.
	Shared Kind = 8

	// From here on First is the offset of a block. These blocks begin with
	// Second values; raw bytes follow at the next grain.

	Slots         Kind = 10
	FunctionState Kind = 11 // the resume point, then the saved stack
	Frame         Kind = 12 // the parent frame, then variables
	Code          Kind = 13 // name, arity, native index, constants; then bytecode
	Elements      Kind = 14 // values under integer keys from 0; the raw bytes are slack
	Sparse        Kind = 15 // Elements, the key of their first, and a Dictionary of the others
	// Freed has no values and no type. It is a dead head that keeps its block: a spare, or one
	// that a checked memory holds back. There, once the block is gone, the head is Free with a count.
	Freed Kind = 16

	// Variant is an object, and the one kind among these with no block: see variant.go.
	Variant Kind = 17

	// These have TableHeader bytes before their Second values.

	Shape      Kind = 18
	Dictionary Kind = 19

	// These are all values, but for a Destructible.

	Object       Kind = 20 // Second is the index of its shape
	WeakMap      Kind = 21 // a MapHeader, then entries whose keys are weak
	WeakSet      Kind = 22 // a MapHeader, then weak values
	Destructible Kind = 23 // a Preamble, then as Slots; Second is the destructor

	// These are all raw bytes.

	Bytes      Kind = 24 // Second is the length, which the header has only to the grain
	Bits       Kind = 25 // Second is the number of unused bits in the last byte
	BigInt     Kind = 26 // Second is 1 if negative
	WideDouble Kind = 27 // a float64 in the small model
	String     Kind = 28 // Second is the hash, or 0; NotASCII and Interned make four kinds of it

	NotASCII Kind = 1
	Interned Kind = 2
)

// TableHeader is the size of the raw header of a Shape or a Dictionary.
const TableHeader = 16

// HasBlock reports whether First is the offset of a block.
func (k Kind) HasBlock() bool { return k >= Slots && k != Variant }

// HasLinks reports whether a head of this kind can refer to others.
func (k Kind) HasLinks() bool { return k-Symbol < Bytes-Symbol }

// Mutable reports whether a value of this kind can change behind its identity,
// and so needs a copy in RAM when it is in ROM.
func (k Kind) Mutable() bool {
	return k == Object || k == Variant || k == Frame || k == Microscope || k == FunctionState
}

// Native reports whether this kind belongs to the allocator's user or to a running
// VM, and not to the object layer.
func (k Kind) Native() bool {
	return k == NativeHead || k >= WeakRef && k <= Slots || k >= WeakMap && k <= Bytes
}

// Type returns the type of the values that refer to a head of this kind. It is
// TypeUndefined for a free head and for a number that is no kind.
func (k Kind) Type() models.Type { return kindTypes[k&kindMask] }

const nativeBlock = models.TypeNativeBlock

var kindTypes = [kindMask + 1]models.Type{
	NativeHead: models.TypeNativeHead, WeakRef: models.TypeNativeHead,
	Double: models.TypeDouble, Int32: models.TypeDouble, WideDouble: models.TypeDouble,
	Microscope: models.TypeMicroscope, Frame: models.TypeMicroscope,
	Symbol: models.TypeSymbol, Accessor: models.TypeAccessor, BigInt: models.TypeBigInt,
	Object: models.TypeObject, Variant: models.TypeObject, FunctionState: models.TypeFunctionState,
	Shared: models.TypeString, Shared | NotASCII: models.TypeString,
	String: models.TypeString, String | NotASCII: models.TypeString,
	String | Interned: models.TypeString, String | Interned | NotASCII: models.TypeString,
	Bytes: nativeBlock, Slots: nativeBlock, Destructible: nativeBlock, WeakMap: nativeBlock, WeakSet: nativeBlock,
	Code: nativeBlock, Elements: nativeBlock, Sparse: nativeBlock, Shape: nativeBlock, Dictionary: nativeBlock, Bits: nativeBlock,
}

var kindNames = [kindMask + 1]string{
	Free: "free head", Freed: "freed block", WeakRef: "weak reference", WeakMap: "weak map", WeakSet: "weak set", Frame: "frame",
	Code: "code", Elements: "elements", Sparse: "sparse elements", Shape: "shape", Dictionary: "dictionary", Bits: "bits",
}

func (k Kind) String() string {
	if name := kindNames[k&kindMask]; name != "" {
		return name
	}
	return k.Type().String()
}
