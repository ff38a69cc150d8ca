package bytecode

// Routine is an operation that is too rare, or has too many operands, for an Op.
type Routine uint8

// The routines, with their arguments. A key is any value, and is converted. A
// name is a String constant. Flags and kinds are integers, and strict is a boolean.
const (
	Concat      Routine = iota // (strings and numbers...) their concatenation
	GlobalThis                 // ()
	ThrowError                 // (ErrorKind, message)
	CheckResult                // (v) v, which an iterator's method gave, and which must be an object
	GetMethodOf                // (o, key) the function o[key], or undefined if that is null or undefined

	Delete       // (o, key, strict) delete o[key]
	DeleteGlobal // (name) delete name
	HasGlobal    // (name) whether a global has the name

	DefineField  // (o, key, v) CreateDataPropertyOrThrow, on any object
	DefineMethod // (o, key, f, MethodFlags) defines a method or half an accessor, and names f after the key
	NameFunction // (f, key) f, named after the key; a class keeps a name member of its own
	SetHome      // (f, o) f, which has UsesHome, with o as its home object
	Home         // () the home object of the callee
	SetProto     // (o, v) __proto__: v in a literal
	CopyProps    // (target, source, keys...) target, given the enumerable own properties of source but those keys
	BareObject   // () an object with no prototype

	DisposeMethod // (v, async) the method that disposes of v, or null if v is nullish; async is a boolean
	Suppress      // (thrown, earlier) a SuppressedError; it does not throw

	Spread     // (array, iterable) appends to a fresh array
	CallSpread // (f, this, array)
	NewSpread  // (f, new.target, array)
	// Eval is (f, this, array, site, frame): a direct eval if f is the real eval, and
	// else CallSpread. site is a Bytes constant from resolve.Encode, and frame is the
	// innermost one, or undefined. It becomes the frame of the eval code's callee.
	Eval

	Arguments       // (array) an unmapped arguments object; array is the one of UsesArguments
	MappedArguments // (array, frame, slots...) with the slot of each parameter, or 0 for one that a later one hides
	Rest            // (array, n) an array of its values from n on
	CopyFrame       // (frame) a frame with the same parent and values

	MakeClass     // (constructor, heritage) the prototype, with both linked; heritage is Empty if there is no extends
	PrototypeOf   // (o) its prototype: of a home object for super.x, or of a constructor for super()
	SuperGet      // (prototype, key, this)
	SuperSet      // (prototype, key, this, v, strict)
	BindThis      // (old, v) v; throws unless old is Empty
	DerivedResult // (v, this) what a derived constructor returns for "return v"; this may be Empty

	NewPrivate    // (name) a private name; name has its #
	DefinePrivate // (o, private, v, PrivateFlags); for an accessor a fifth argument is the setter, and either may be undefined
	HasPrivate    // (o, private) #x in o

	CheckGlobal   // (name, GlobalKind) throws if it cannot be declared; all are checked before any is declared
	DeclareGlobal // (name, GlobalKind, v, deletable) v counts only for a function; deletable is a boolean
	InitGlobal    // (name, v) initialises a global let, const or class
	SetBlockVar   // (name, v) sets the global var of a block's function, unless the name is lexical
	HasBinding    // (o, name, with) whether the scope object has the name; if the boolean with, minding Symbol.unscopables
	GetBinding    // (o, name, strict) the value of a name that HasBinding found
	SetBinding    // (o, name, v, strict)

	Import     // (specifier, options) import()
	ImportMeta // ()

	CachedTemplate // (site) the template object of a Site constant, or undefined
	MakeTemplate   // (site, cooked array, raw array) the template object
	RegExp         // (site, pattern, flags) a new RegExp

	RoutineCount
)

// Arity returns the fewest arguments that a routine takes.
func (r Routine) Arity() int {
	switch r {
	case Concat, GlobalThis, Home, BareObject, ImportMeta:
		return 0
	case CheckResult, DeleteGlobal, HasGlobal, Arguments, CopyFrame, PrototypeOf, NewPrivate, CachedTemplate:
		return 1
	case Delete, DefineField, CallSpread, NewSpread, SuperGet, HasBinding, GetBinding, MakeTemplate, RegExp:
		return 3
	case DefineMethod, DefinePrivate, DeclareGlobal, SetBinding:
		return 4
	case Eval, SuperSet:
		return 5
	}
	return 2
}

// The ErrorKinds.
const (
	TypeError = iota
	ReferenceError
	SyntaxError
)

// The MethodFlags.
const (
	MethodGetter = 1 << iota
	MethodSetter
	MethodEnumerable
)

// The PrivateFlags.
const (
	PrivateField = iota
	PrivateMethod
	PrivateAccessor
)

// The GlobalKinds.
const (
	GlobalVar = iota
	GlobalFunction
	GlobalLet
	GlobalConst
	GlobalBlockVar // needs no CheckGlobal, and is skipped if it cannot be declared
)
