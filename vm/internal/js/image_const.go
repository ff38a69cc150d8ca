package js

import "github.com/headroom/headroom/internal/region"

// A Const is a value of the engine image: a name, or an intrinsic. It is
// declared in the initialiser of a package's variable, and read with [VM.Const] or [VM.Key].
// That package must be one that builtins imports, or the image will lack it.
type Const uint16

type declaration struct {
	text   string
	isName bool
}

// The room saves each start of a process from growing it.
var declarations = make([]declaration, 0, 256)

func declare(d declaration) Const {
	declarations = append(declarations, d)
	return Const(len(declarations) - 1)
}

// Name declares a string, which is interned and so is a key too. It must not be an array index.
func Name(text string) Const { return declare(declaration{text, true}) }

// Intrinsic declares a built-in object or symbol. The path is the name of an
// object of the [Builder], or that and one of its keys: "Map.prototype",
// "Array.prototype.values", "RegExp.prototype.@@split". For a getter it gives the function.
func Intrinsic(path string) Const { return declare(declaration{path, false}) }

// Const returns the value of a constant.
func (vm *VM) Const(c Const) Val { return Val(vm.constants[c]) }

// Key returns a name or a symbol as a key.
func (vm *VM) Key(c Const) Key { return Key(vm.constants[c]) }

// Common names.
var (
	NameConstructor = Name("constructor")
	NameDone        = Name("done")
	NameLength      = Name("length")
	NameName        = Name("name")
	NameNext        = Name("next")
	NamePrototype   = Name("prototype")
	NameReturn      = Name("return")
	NameToString    = Name("toString")
	NameValue       = Name("value")
	NameValueOf     = Name("valueOf")

	nameMessage, nameRaw, nameStack = Name("message"), Name("raw"), Name("stack")

	nameBigInt, nameBoolean, nameFunction, nameNumber = Name("bigint"), Name("boolean"), Name("function"), Name("number")
	nameObject, nameString, nameSymbol, nameUndefined = Name("object"), Name("string"), Name("symbol"), Name("undefined")
	nameDefault, nameFalse, nameNull, nameTrue        = Name("default"), Name("false"), Name("null"), Name("true")
)

// The well-known symbols. To the Builder, each is the key "@@name".
var (
	SymbolAsyncDispose       = Intrinsic("@@asyncDispose")
	SymbolAsyncIterator      = Intrinsic("@@asyncIterator")
	SymbolDispose            = Intrinsic("@@dispose")
	SymbolHasInstance        = Intrinsic("@@hasInstance")
	SymbolIsConcatSpreadable = Intrinsic("@@isConcatSpreadable")
	SymbolIterator           = Intrinsic("@@iterator")
	SymbolMatch              = Intrinsic("@@match")
	SymbolMatchAll           = Intrinsic("@@matchAll")
	SymbolReplace            = Intrinsic("@@replace")
	SymbolSearch             = Intrinsic("@@search")
	SymbolSpecies            = Intrinsic("@@species")
	SymbolSplit              = Intrinsic("@@split")
	SymbolToPrimitive        = Intrinsic("@@toPrimitive")
	SymbolToStringTag        = Intrinsic("@@toStringTag")
	SymbolUnscopables        = Intrinsic("@@unscopables")
)

// The intrinsics that the runtime itself needs, and that the built-ins define.
var (
	ObjectPrototype   = Intrinsic("Object.prototype")
	FunctionPrototype = Intrinsic("Function.prototype")
	ArrayPrototype    = Intrinsic("Array.prototype")
	StringPrototype   = Intrinsic("String.prototype")
	NumberPrototype   = Intrinsic("Number.prototype")
	BooleanPrototype  = Intrinsic("Boolean.prototype")
	SymbolPrototype   = Intrinsic("Symbol.prototype")
	BigIntPrototype   = Intrinsic("BigInt.prototype")

	ErrorPrototype          = Intrinsic("Error.prototype")
	TypeErrorPrototype      = Intrinsic("TypeError.prototype")
	RangeErrorPrototype     = Intrinsic("RangeError.prototype")
	ReferenceErrorPrototype = Intrinsic("ReferenceError.prototype")
	SyntaxErrorPrototype    = Intrinsic("SyntaxError.prototype")

	GeneratorPrototype      = Intrinsic("GeneratorPrototype")
	AsyncGeneratorPrototype = Intrinsic("AsyncGeneratorPrototype")

	arrayValues            = Intrinsic("Array.prototype.values")
	arrayIteratorPrototype = Intrinsic("ArrayIteratorPrototype")
	arrayIteratorNext      = Intrinsic("ArrayIteratorPrototype.next")
	ordinaryHasInstance    = Intrinsic("Function.prototype.@@hasInstance")
	realEval               = Intrinsic("global.eval")

	// Each is called with the callee and the function state of a call that has
	// reached Start, and returns the call's result. See Resume.
	startGenerator      = Intrinsic("startGenerator")
	startAsync          = Intrinsic("startAsync")
	startAsyncGenerator = Intrinsic("startAsyncGenerator")
	// asyncFromSync is called with an iterator and its next method, and returns an async iterator.
	asyncFromSync = Intrinsic("asyncFromSync")
	// regExpLiteral is called with a symbol that stands for a literal, its pattern and its flags.
	regExpLiteral = Intrinsic("regExpLiteral")
	// arrayIteratorAt is called with an array and an index, and returns an iterator of its values from there.
	arrayIteratorAt = Intrinsic("arrayIteratorAt")
)

// What the runtime defines itself.
var (
	plainGlobal                   = Intrinsic("global")
	objectTemplate, arrayTemplate = Intrinsic("objectTemplate"), Intrinsic("arrayTemplate")
	iterResultTemplate            = Intrinsic("iterResultTemplate")
	outOfMemory                   = Intrinsic("outOfMemory")
	closureTemplates              = declareClosureTemplates()
)

// Unchanged reports whether an intrinsic is still just as the engine defines it.
func (vm *VM) Unchanged(c Const) bool {
	return vm.heap.Current(vm.constants[c]) == region.IndexOf(vm.constants[c])
}
