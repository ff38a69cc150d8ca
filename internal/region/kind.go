package region

import "github.com/headroom/headroom/models"

// Kind says how a head is laid out, so that the collector needs no value in
// hand. Images and snapshots store these numbers: add kinds, never renumber.
type Kind uint8

// Kinds are grouped so that HasBlock and HasLinks are one test of a bit each.
const (
	Free       Kind = 0
	NativeHead Kind = 1 // both data words are the user's bytes
	Double     Kind = 2 // a float64, or a float32 in the small model
	Int32      Kind = 3 // a double of the small model that is an int32

	Symbol     Kind = linksBit | 0 // one value: the description
	Microscope Kind = linksBit | 1 // as many values as fit
	Accessor   Kind = linksBit | 2 // two head indices, 0 for none
	WeakRef    Kind = linksBit | 3 // one weak value

	// From here on First is the offset of a block.

	Bytes      Kind = blockBit | 0 // Second repeats the length
	String     Kind = blockBit | 1 // Second is the hash
	BigInt     Kind = blockBit | 2 // Second is 1 if negative
	WideDouble Kind = blockBit | 3 // a float64 in the small model

	// These begin with Second values; raw bytes follow at the next grain.

	Slots         Kind = blockBit | linksBit | 0
	FunctionState Kind = blockBit | linksBit | 1
	Shape         Kind = blockBit | linksBit | 2
	Table         Kind = blockBit | linksBit | 3 // a part of an object: elements, a dictionary, a blob's bits

	// These are all values, but for a Destructible.

	Object       Kind = blockBit | linksBit | 4 // Second is the index of its shape
	WeakMap      Kind = blockBit | linksBit | 5 // a MapHeader, then entries whose keys are weak
	WeakSet      Kind = blockBit | linksBit | 6 // a MapHeader, then weak values
	Destructible Kind = blockBit | linksBit | 7 // a Preamble, then as Slots; Second is the destructor

	linksBit = 8
	blockBit = 16
	kindMask = 31
)

// HasBlock reports whether First is the offset of a block.
func (k Kind) HasBlock() bool { return k&blockBit != 0 }

// HasLinks reports whether a head of this kind can refer to others.
func (k Kind) HasLinks() bool { return k&linksBit != 0 }

// Type returns the type of the values that refer to a head of this kind. It is
// TypeUndefined for a free head and for a number that is no kind.
func (k Kind) Type() models.Type { return kindTypes[k&kindMask] }

var kindTypes = [kindMask + 1]models.Type{
	NativeHead: models.TypeNativeHead, WeakRef: models.TypeNativeHead,
	Double: models.TypeDouble, Int32: models.TypeDouble, WideDouble: models.TypeDouble,
	Symbol: models.TypeSymbol, Microscope: models.TypeMicroscope, Accessor: models.TypeAccessor,
	String: models.TypeString, BigInt: models.TypeBigInt, Object: models.TypeObject,
	FunctionState: models.TypeFunctionState,
	Bytes:         models.TypeNativeBlock, Slots: models.TypeNativeBlock, Destructible: models.TypeNativeBlock,
	Shape: models.TypeNativeBlock, Table: models.TypeNativeBlock,
	WeakMap: models.TypeNativeBlock, WeakSet: models.TypeNativeBlock,
}

func (k Kind) String() string {
	switch k {
	case Free:
		return "free head"
	case WeakRef:
		return "weak reference"
	case WeakMap:
		return "weak map"
	case WeakSet:
		return "weak set"
	case Shape:
		return "shape"
	case Table:
		return "table"
	}
	return k.Type().String()
}
