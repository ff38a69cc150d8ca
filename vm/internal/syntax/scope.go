package syntax

// ScopeKind says what made a Scope.
type ScopeKind uint8

// The kinds of scope.
const (
	ScopeScript       ScopeKind = iota // has no bindings
	ScopeEval                          // the lexical names of eval code, and if strict its vars
	ScopeFunctionName                  // Function.NameScope
	ScopeFunction                      // parameters, pseudo-bindings and the top level of the body
	ScopeParams                        // in its place if HasParamExprs, without the body
	ScopeBody                          // Function.BodyScope
	ScopeBlock
	ScopeFor
	ScopeForEach
	ScopeSwitch
	ScopeCatch
	ScopeClass
	ScopeModule
	ScopeLinks // Module.Links; each slot of its frame has a cell, and that has the variable
	ScopeWith
)

// A Scope is a set of bindings that are made together, afresh each time that it is entered.
// To enter one:
//
//  1. If HasCaptured, make a frame for the bindings that are Captured. The rest can be registers.
//  2. Mark each binding that has CheckTDZ as uninitialised. Set each BindVar to undefined, or to the
//     value of its InitFrom. Set a BindEvalVars to a new object with no prototype.
//     Any other binding is written before it is read.
//  3. Make the closures of Functions, in order, and store each in its Name.Binding.
type Scope struct {
	Kind        ScopeKind
	HasCaptured bool
	// PerIteration is set for a ScopeFor with a Captured let: its frame is replaced by a
	// copy after Init, and before each Update.
	PerIteration bool
	// HasFrame is for the compiler to set, if the scope adds a frame to the chain at run time.
	// It is only stored, for direct eval.
	HasFrame bool

	Parent    *Scope    // goes on through enclosing functions, and the callers of a direct eval
	Func      *Function // whose activation holds it; nil in the callers of a direct eval
	Bindings  []*Binding
	Functions []*FunctionDecl
	// Object is nil, or the one of Bindings whose properties are variables too: a BindWithObject or
	// BindEvalVars. It is always Captured. See Ident.Dynamic.
	Object *Binding
}

// BindingKind says what declared a Binding.
type BindingKind uint8

// The kinds of binding. Those from BindThis on are pseudo-bindings, which no name in the source finds.
const (
	NoBinding BindingKind = iota
	BindVar
	BindFunction // declared at the top level of a function or of strict eval code
	BindParam
	BindArguments
	BindCatch         // a catch parameter that is a plain name; those in a pattern are BindLet
	BindFunctionName  // to assign it is a TypeError in strict code, and does nothing in sloppy code
	BindBlockFunction // declared in a block or switch
	BindLet
	BindClass     // like BindLet
	BindConst     // to assign it is a TypeError, after any TDZ check
	BindClassName // the name inside the class; like BindConst
	BindPrivate

	BindThis
	BindNewTarget
	BindHome
	BindCallee
	BindFields
	BindStash
	BindWithObject
	BindEvalVars // holds the variables that sloppy direct evals add to its scope
)

// IsImmutable reports whether an assignment leaves a variable of this kind as it was.
func (k BindingKind) IsImmutable() bool {
	return k == BindConst || k == BindClassName || k == BindFunctionName
}

// PrivateKind says what a private name stands for.
type PrivateKind uint8

// The kinds of private name.
const (
	PrivateField PrivateKind = 1 << iota
	PrivateMethod
	PrivateGetter
	PrivateSetter
	PrivateAccessor = PrivateGetter | PrivateSetter
)

// A Binding is a variable, a private name or a pseudo-binding.
type Binding struct {
	Name     string // empty for a pseudo-binding
	Scope    *Scope
	InitFrom *Binding // for a BindVar in a ScopeBody, the parameter or arguments of the same name; or nil
	// Slot is for the compiler to set. It is only stored, for direct eval.
	Slot uint32
	Kind BindingKind

	// A direct eval that can see the binding counts as every use that it could make.

	Captured  bool // another function uses it, or a mapped arguments object does
	Assigned  bool // it can change once initialised; "var x = 1" counts, as x starts undefined
	Used      bool // it is read or written, other than by its declarations
	CheckTDZ  bool // some use checks whether it is initialised
	Primitive bool // it is a var, let or const that is never given what may be an object

	Private PrivateKind // of a BindPrivate
	Static  bool        // of a BindPrivate
}

// EvalOptions says what the place of a direct eval allows. The zero value is for an indirect eval.
type EvalOptions struct {
	Strict         bool
	AllowNewTarget bool
	AllowSuper     bool // super.x and super[x]
	AllowSuperCall bool
	NoArguments    bool     // in a field initialiser or static block
	PrivateNames   []string // each with its #
}

// An EvalSite is the place of a direct eval.
type EvalSite struct {
	Scope   *Scope      // the innermost one; may be nil once decoded
	Fields  *Binding    // what a SuperCall there would have
	Options EvalOptions // PrivateNames is filled in only by decoding
}
