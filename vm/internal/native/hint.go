package native

import (
	"math"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/nanbox"
)

// A Hint is what an instruction has been seen to do. That of one that has not been seen is zero.
type Hint struct {
	// In has its operands, or the key of an element. Out has its result, or the value that it stores.
	In, Out Values
	Access  Access
	// Detail is a Builtin or an Element, or Mixed. For a variable it has a bit for each frame that is a microscope.
	Detail uint8
	// Unsettled is set at the head of a loop whose facts have not held.
	Unsettled bool
}

// Mixed is the Detail of an instruction that has had several.
const Mixed = 0xff

// Add returns what both hints say.
func (h Hint) Add(other Hint) Hint {
	if h.Detail == 0 {
		h.Detail = other.Detail
	} else if other.Detail != 0 && other.Detail != h.Detail {
		h.Detail = Mixed
	}
	return Hint{h.In | other.In, h.Out | other.Out, h.Access | other.Access, h.Detail, h.Unsettled || other.Unsettled}
}

// Values is a set of kinds of value.
type Values uint8

// The kinds.
const (
	ShortInts Values = 1 << iota // that fit in a slot
	LongInts                     // the other int32s
	Wholes                       // doubles that could have been int32s
	Doubles
	Others

	ints = ShortInts | LongInts
)

// KindOf returns the set of one value.
func KindOf(v nanbox.Val) Values {
	switch {
	case !v.IsNumber():
		return Others
	case v.IsInt32() && v.Int32() >= models.MinInt && v.Int32() <= models.MaxInt:
		return ShortInts
	case v.IsInt32():
		return LongInts
	case math.Float64bits(float64(int32(v.Double()))) == math.Float64bits(v.Double()):
		return Wholes
	}
	return Doubles
}

// within reports whether a set is not empty, and has only some kinds.
func (s Values) within(kinds Values) bool { return s != 0 && s&^kinds == 0 }

// Access is a set of the ways in which an instruction has found a property, an element or a callee.
type Access uint16

// The ways.
const (
	Own          Access = 1 << iota // in a slot of the receiver
	Inherited                       // by value, from an object in RAM
	OfConstant                      // by value, from an object in ROM
	OfString                        // by value, from a string
	InDictionary                    // in that of the receiver
	Adds                            // a property or an element that was not there
	ByGetter                        // that has bytecode
	Dense
	Typed // an element or the length
	Text  // a character or the length
	Keyed // by a string or a symbol
	Scripted
	Native
	Opaque // in a way that only Go knows
)

// An Element is one more than the place of a typed array's class among those.
type Element uint8

// The elements that machine code can read and write, and between them two that it cannot.
const (
	int8Element Element = 1 + iota
	uint8Element
	clampedElement
	int16Element
	uint16Element
	int32Element
	uint32Element
	float16Element
	float32Element
	float64Element
	// textElement is a character of an ASCII string.
	textElement
)

// A Builtin is a native function whose common cases have a template.
type Builtin uint8

// The builtins.
const (
	mathAbs Builtin = 1 + iota
	mathCeil
	mathFloor
	mathFround
	mathImul
	mathMax
	mathMin
	mathRound
	mathSqrt
	mathTrunc
	charAt
	charCodeAt
	codePointAt
	isNaN
	isFinite
	hasOwn
	HasOwnProperty
	// HasOwnByCall is FunctionCall, with HasOwnProperty as its this.
	HasOwnByCall
	fromCharCode
	arrayPop
	arrayPush
	isArray
	FunctionCall
	mapGet
	mapHas
	setHas
	BuiltinCount
)

// BuiltinPaths names each in the engine's image.
var BuiltinPaths = [BuiltinCount]string{
	mathAbs: "Math.abs", mathCeil: "Math.ceil", mathFloor: "Math.floor", mathFround: "Math.fround", mathImul: "Math.imul",
	mathMax: "Math.max", mathMin: "Math.min", mathRound: "Math.round", mathSqrt: "Math.sqrt", mathTrunc: "Math.trunc",
	charAt: "String.prototype.charAt", charCodeAt: "String.prototype.charCodeAt", fromCharCode: "String.fromCharCode",
	arrayPop: "Array.prototype.pop", arrayPush: "Array.prototype.push", isArray: "Array.isArray", FunctionCall: "Function.prototype.call",
	codePointAt: "String.prototype.codePointAt", isNaN: "global.isNaN", isFinite: "global.isFinite",
	hasOwn: "Object.hasOwn", HasOwnProperty: "Object.prototype.hasOwnProperty", HasOwnByCall: "Function.prototype.call",
	mapGet: "Map.prototype.get", mapHas: "Map.prototype.has", setHas: "Set.prototype.has",
}
