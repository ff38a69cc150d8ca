package syntax

// Pos is a byte offset in the source. Every node embeds one: where the node starts, unless its
// comment names another place for errors to point at.
type Pos uint32

// Position returns p, and so makes a Node of whatever embeds it.
func (p Pos) Position() Pos { return p }

// A Node is a part of the tree.
type Node interface{ Position() Pos }

// An Expr is an expression. Parentheses have no node.
type Expr interface {
	Node
	expr()
}

// A Stmt is a statement or declaration.
type Stmt interface {
	Node
	stmt()
}

// A Target is what is bound or assigned: *Ident, *ArrayPattern or *ObjectPattern, and outside
// declarations and parameters also *Member, *Index, *PrivateMember, *SuperMember or *CallTarget.
// All but the two patterns are also an Expr.
type Target interface {
	Node
	target()
}

// A Program is a script, a module or eval code.
type Program struct {
	Source string
	Func   *Function // of kind FuncScript, FuncModule or FuncEval
	Meter  *Meter    // charged by the parser and by resolve; later stages may go on with it

	// At most one of these is set.
	Module   *Module
	CommonJS *CommonJS
	// DynamicImports (resolved) has the literal specifiers of import().
	DynamicImports []string

	// The rest is resolved. It lists what a script or sloppy eval code declares outside itself,
	// to be checked and made before the first statement, after entering Func.Scope.
	// Strict eval code declares nothing there: all is in Func.Scope.

	// VarScope is the caller's scope whose Object is the *variable object*.
	// If it is nil, the global object is.
	VarScope *Scope
	// Lexicals are the top-level let, const and class of a script, for the global lexical
	// environment. No Ident points to them: their declarations and uses have a nil Binding.
	Lexicals []*Binding
	// Functions are the top-level function declarations, the last of each name. Each closure goes
	// to Name.Binding (a variable that the caller of eval has), or if nil to the variable object.
	Functions []*FunctionDecl
	// Vars are to be made undefined on the variable object, unless it has them.
	// No name is there twice, or also in Functions.
	Vars []string
	// BlockFunctionVars are more Vars, declared only by way of FunctionDecl.AlsoVar. On the global
	// object, skip without an error one that is a global lexical name or cannot be defined.
	BlockFunctionVars []string
}

// FuncKind says how a Function was written, and so how it can be called.
type FuncKind uint8

// The kinds of function. Those from FuncMethod on can have a home object.
const (
	FuncScript FuncKind = iota
	FuncModule
	FuncEval
	FuncArrow
	FuncNormal // a declaration or function expression
	FuncMethod
	FuncGetter
	FuncSetter
	FuncBaseConstructor
	FuncDerivedConstructor
	FuncInitializer // Class.InstanceInit or Class.StaticInit; called as a method, with no arguments
)

// A Function is any function, or the code of a Program. As an Expr it makes a closure.
//
// A call does this, skipping what is nil:
//
//  1. Enter NameScope, and set its one binding to the callee.
//  2. Enter Scope, but leave its Functions for step 6. Set This (but for a derived constructor),
//     NewTarget, Home, Callee and Arguments.
//  3. Call Fields on this.
//  4. Initialise Params, then Rest.
//  5. Enter BodyScope, with its Functions.
//  6. Make the Functions of Scope, and run Body.
type Function struct {
	Pos
	End                Pos // Source[Pos:End] is its text; for a constructor, that of its class
	Kind               FuncKind
	Async, Generator   bool
	Strict             bool
	SimpleParams       bool // only plain names; if sloppy they may repeat, and the last one wins
	HasParamExprs      bool // a default value or computed key is among the parameters
	IsNamedExpr        bool // Name is written after "function" in an expression, and is bound inside
	SloppyEvalInParams bool // a direct eval may add variables to Scope
	SloppyEvalInBody   bool // a direct eval may add variables to BodyScope, or to Scope if there is none
	MappedArguments    bool // resolved: Arguments aliases the parameters, which are all Captured

	Name   string // the name property, with its "get " or "set "; empty if none or computed
	Length int    // the length property
	Params []Element
	Rest   Target // or nil
	Body   []Stmt // x => y has one Return; directives stay, as ExprStmt

	// Resolved.
	NameScope *Scope // nil unless IsNamedExpr and the name is used
	Scope     *Scope // never nil
	BodyScope *Scope // nil unless HasParamExprs and the body declares something or has a sloppy eval

	// Resolved: the pseudo-bindings, in Scope. Each is nil unless this function, or an arrow
	// function or direct eval in it, needs it. Arrow functions, scripts and eval code have none.
	This      *Binding // never nil in a derived constructor, in an initialiser, or with Fields
	NewTarget *Binding
	Home      *Binding // if nil, the closure needs no home object
	Callee    *Binding // the active function, whose prototype super() constructs
	Arguments *Binding

	Fields *Binding // resolved: Class.Fields, for a base constructor only
}

// A Class is a class expression, or the value of a ClassDecl. All of it is strict code, even in a
// sloppy function. To evaluate it, skipping what is nil:
//
//  1. Enter Scope, and set each of its BindPrivate bindings to a new private name.
//  2. Evaluate Extends; make the prototype and Constructor.
//  3. For each of Members: evaluate a computed Key to a property key, and make the closure of a
//     method or accessor. Put the one or the other in Stash, or with no Stash define the method.
//  4. Set Fields to a closure of InstanceInit, whose home object is the prototype.
//  5. Initialise Self; call StaticInit, with the constructor as this and as home object.
type Class struct {
	Pos
	End         Pos
	HasOwnName  bool      // Name is written after "class", and is bound inside
	Name        string    // the name property; empty if none or computed
	Extends     Expr      // or nil
	Constructor *Function // never nil, and not among Members
	Members     []*ClassMember

	// The Body of an initialiser has an InitMember for each private method and accessor, and then,
	// in source order, one for each field. A static block stands among the fields as an ExprStmt
	// that calls an arrow function. Each initialiser is nil if it would be empty.
	InstanceInit, StaticInit *Function

	// Resolved.
	Scope  *Scope   // or nil
	Self   *Binding // the inner name, if HasOwnName
	Fields *Binding // if there is an InstanceInit
}

// A ClassMember is a field, method or accessor.
type ClassMember struct {
	Property // a field is a PropValue whose Value may be nil, and is evaluated by its InitMember
	Static   bool
	// Stash (resolved) carries to the initialiser the key of a Computed field, or the closure of a
	// private method or accessor. It is nil for other members.
	Stash *Binding
}

// PropKind is the form of a Property.
type PropKind uint8

// The kinds of property.
const (
	PropValue  PropKind = iota // k: v, shorthand or field
	PropMethod                 // Value is a *Function, as for the next two
	PropGetter
	PropSetter
	PropSpread // ...Value, with no Key
	PropProto  // __proto__: Value, which sets the prototype
)

// A Property is an entry in an object literal or class.
type Property struct {
	Kind PropKind
	// Computed is set for [Key], and for a key that is a *Number or *BigInt.
	// Without it Key is a *String (which may spell an array index) or, in a class, a *PrivateName.
	Computed bool
	Key      Expr
	Value    Expr
}

// Names.
type (
	// An Ident is a use or a declaration of a variable.
	//
	// In let, const, class, parameters and catch it is to be initialised, and has neither flag.
	// In var it is assigned, like any other use.
	Ident struct {
		Pos
		Parenthesized bool
		// CheckTDZ (resolved) says that Binding may be uninitialised here.
		CheckTDZ bool
		// Dynamic (resolved) says that the name must first be looked for in the Object of each scope
		// that has one, from the current scope out to, but not including, that of Binding.
		Dynamic bool
		Name    string
		Binding *Binding // resolved; nil for a global
	}

	// This is the this value.
	This struct {
		Pos
		CheckTDZ bool     // resolved: super() may not have returned yet
		Binding  *Binding // resolved; nil for the global this
	}

	// NewTarget is new.target.
	NewTarget struct {
		Pos
		Binding *Binding // resolved
	}

	// A PrivateName is an Expr only as the Key of a ClassMember.
	PrivateName struct {
		Pos
		Name    string   // with its #
		Binding *Binding // resolved
	}
)

// Literals.
type (
	// Null is null. (undefined is an Ident.)
	Null struct{ Pos }

	// Bool is true or false.
	Bool struct {
		Pos
		Value bool
	}

	// A Number is never negative or NaN.
	Number struct {
		Pos
		Value float64
	}

	// A BigInt is left as text, since converting it takes more than linear time.
	BigInt struct {
		Pos
		Radix  uint8  // 2, 8, 10 or 16
		Digits string // with no prefix, separator or suffix
	}

	// A String is a string literal or a property name.
	String struct {
		Pos
		Value string
	}

	// A RegExp has passed Options.CheckRegExp.
	RegExp struct {
		Pos
		Pattern, Flags string
	}

	// A Template has one more of Chunks than of Exprs, and starts with a chunk.
	Template struct {
		Pos
		Chunks []Chunk
		Exprs  []Expr
	}

	// A Chunk is the text between the substitutions of a Template.
	Chunk struct {
		Cooked, Raw string // Raw is filled in only under a tag
		NoCooked    bool   // it has a bad escape, which only a tag allows
	}

	// An Array is an array literal.
	Array struct {
		Pos
		cover
		Elements []Expr // nil for a hole; may be *Spread
	}

	// An Object is an object literal.
	Object struct {
		Pos
		cover
		Properties []Property
	}

	// A Spread is ...X in an Array or among arguments, and nowhere else.
	Spread struct {
		Pos
		X Expr
	}
)

// Operators. Those between operands have the Pos of the (first) operator.
type (
	// Unary is Op X, with Op from Neg to Delete.
	Unary struct {
		Pos
		Op Op
		X  Expr
	}

	// Update is ++ (Op is Add) or -- (Sub). Target is not a pattern.
	Update struct {
		Pos
		Op     Op
		Prefix bool
		Target Target
	}

	// Binary is X Op Y, with Op from Add to InstanceOf.
	Binary struct {
		Pos
		Op   Op
		X, Y Expr
	}

	// Logical is two or more operands joined by one of And, Or and Coalesce.
	Logical struct {
		Pos
		Op   Op
		List []Expr
	}

	// PrivateIn is #name in X.
	PrivateIn struct {
		Pos
		Name *PrivateName
		X    Expr
	}

	// Conditional is Test ? Then : Else.
	Conditional struct {
		Pos
		Test, Then, Else Expr
	}

	// Assign is Target = Value if Op is NoOp, and only then can Target be a pattern.
	// Otherwise it is Target Op= Value, with Op from Add to Coalesce.
	Assign struct {
		Pos
		Op     Op
		parens bool
		Target Target
		Value  Expr
	}

	// A Sequence is two or more expressions joined by commas. In parentheses, it has their Pos.
	Sequence struct {
		Pos
		List []Expr
	}

	// Yield is yield X, where X may be nil, or yield* X.
	Yield struct {
		Pos
		Delegate bool
		X        Expr
	}

	// Await is await X.
	Await struct {
		Pos
		X Expr
	}

	// Staged is the start of a long chain such as a+b+c or a.b().c(): evaluate each stage in turn,
	// and the last gives the value. It is only ever the left operand of a link of that chain, and is a
	// plain value: no cut parts a method from its call.
	Staged struct {
		Pos
		Stages []Expr
	}

	// Carry is the value of the previous stage of the innermost Staged. Each stage but the first has
	// exactly one, as its leftmost leaf, so that nothing is evaluated in between.
	Carry struct{ Pos }
)

// Property access and calls. A link that is Optional is written with "?.": if its X or Callee is
// null or undefined, the innermost OptionalChain around it ends with undefined.
type (
	// Member is X.Name, with the Pos of Name.
	Member struct {
		Pos
		Optional bool
		X        Expr
		Name     string
	}

	// Index is X[Key], with the Pos of the bracket.
	Index struct {
		Pos
		Optional bool
		X, Key   Expr
	}

	// PrivateMember is X.#name, with the Pos of the name.
	PrivateMember struct {
		Pos
		Optional bool
		X        Expr
		Name     *PrivateName
	}

	// SuperMember is super[Key], or super.name with a *String for Key.
	SuperMember struct {
		Pos
		Key  Expr
		This *This
		Home *Binding // resolved
	}

	// A Call has the Pos of the name that it calls, if any, and else of the parenthesis. It passes
	// a this if Callee is one of the four nodes above, an OptionalChain whose X is one, as in
	// (a?.b)(), or a Dynamic Ident that is found in the Object of a ScopeWith.
	Call struct {
		Pos
		Optional bool
		Callee   Expr
		Args     []Expr    // may be *Spread
		Eval     *EvalSite // resolved; not nil for eval(...), which is direct if Callee is the real eval
	}

	// A CallTarget is a call that sloppy code assigns to (Annex B.3.9). The call is made, and then
	// there is a ReferenceError. It is never a part of a pattern.
	CallTarget struct {
		Pos
		Call *Call
	}

	// A SuperCall constructs the prototype of Callee with NewTarget, initialises This to the result
	// (a ReferenceError if it already was), and calls Fields on it unless that is nil.
	SuperCall struct {
		Pos
		Forward bool   // in a default constructor: pass on its own arguments, with no iterator
		Args    []Expr // may be *Spread

		This, NewTarget, Callee, Fields *Binding // resolved
	}

	// New is new Callee(Args).
	New struct {
		Pos
		Callee Expr
		Args   []Expr // may be *Spread
	}

	// A TaggedTemplate calls Tag, with the this that a Call would pass.
	TaggedTemplate struct {
		Pos
		Tag      Expr
		Template *Template
	}

	// An OptionalChain is a whole chain with at least one Optional link; X is its last link.
	OptionalChain struct {
		Pos
		X Expr
	}
)

// Patterns.
type (
	// An Element is a parameter or a part of a pattern.
	Element struct {
		Target  Target // nil for a hole in an ArrayPattern
		Default Expr   // or nil
	}

	// An ArrayPattern is [Elements, ...Rest].
	ArrayPattern struct {
		Pos
		Elements []Element
		Rest     Target // or nil
	}

	// An ObjectPattern is {Properties, ...Rest}.
	ObjectPattern struct {
		Pos
		Properties []PatternProperty
		Rest       Target // or nil; not a pattern
	}

	// A PatternProperty has Computed and Key as a Property does.
	PatternProperty struct {
		Computed bool
		Key      Expr
		Element
	}
)

// Declarations.
type (
	// A VarDecl is var, let or const, or else using or await using, which declare constants.
	VarDecl struct {
		Pos
		Kind     BindingKind // BindVar, BindLet or BindConst
		Disposal Disposal
		List     []Declarator
	}

	// A Declarator with no Init initialises a let to undefined, and does nothing to a var.
	Declarator struct {
		Target Target
		Init   Expr
	}

	// A FunctionDecl is made on entry to its scope: see Scope.Functions and Program.Functions.
	// As a statement it does nothing, but for AlsoVar.
	FunctionDecl struct {
		Pos
		Name *Ident
		Func *Function
		// AlsoVar (resolved) is not nil for a sloppy function in a block that also is a var (Annex
		// B.3.3). The statement copies the value of Name to AlsoVar.Binding, or if that is nil to
		// the variable object of the Program, unless the name is a global lexical one and the
		// variable object is the global one.
		AlsoVar *Ident
	}

	// A ClassDecl initialises Name, as let does.
	ClassDecl struct {
		Pos
		Name  *Ident
		Class *Class
	}

	// An InitMember adds a field or a private method or accessor to this, in a FuncInitializer.
	InitMember struct {
		Pos
		Member *ClassMember
	}
)

// Statements. Each Scope is resolved, and nil if there is no declaration for it.
type (
	// An ExprStmt evaluates X.
	ExprStmt struct {
		Pos
		X Expr
	}

	// Empty is a lone semicolon, or debugger.
	Empty struct{ Pos }

	// A Block is { Body }.
	Block struct {
		Pos
		Body  []Stmt
		Scope *Scope
	}

	// If runs the first of Branches whose Test holds, or Else, which may be nil.
	If struct {
		Pos
		Branches []Branch
		Else     Stmt
	}

	// A Branch is an if or an else-if.
	Branch struct {
		Test Expr
		Body Stmt
	}

	// For is for (Init; Test; Update) Body, where the first three may be nil, or a while loop.
	For struct {
		Pos
		Init         Stmt // *VarDecl or *ExprStmt; the latter gives the loop no completion value
		Test, Update Expr
		Body         Stmt
		Scope        *Scope // around all four; see Scope.PerIteration
	}

	// ForEach is for-in, for-of or for-await-of. Scope is entered to evaluate X, with its bindings
	// uninitialised, and left; it is then entered afresh for each iteration.
	ForEach struct {
		Pos
		Of, Await bool
		Kind      BindingKind // BindVar, BindLet, BindConst, or NoBinding for a plain assignment
		Disposal  Disposal
		Target    Target
		Init      Expr // of for (var Target = Init in X), assigned before X is evaluated; or nil
		X         Expr
		Body      Stmt
		Scope     *Scope
	}

	// DoWhile is do Body while (Test).
	DoWhile struct {
		Pos
		Body Stmt
		Test Expr
	}

	// A Switch evaluates X before it enters Scope.
	Switch struct {
		Pos
		X     Expr
		Cases []Case
		Scope *Scope
	}

	// A Case is a clause of a Switch.
	Case struct {
		Test Expr // nil for default
		Body []Stmt
	}

	// Labeled is Label: Body.
	Labeled struct {
		Pos
		Label string
		Body  Stmt
	}

	// Break leaves a statement that encloses it.
	Break struct {
		Pos
		Target Stmt // *Labeled if it has a label; else *For, *ForEach, *DoWhile or *Switch
	}

	// Continue starts the next iteration of a loop that encloses it.
	Continue struct {
		Pos
		Target Stmt // *For, *ForEach or *DoWhile, with or without a label
	}

	// Return is return X, where X may be nil.
	Return struct {
		Pos
		X Expr
	}

	// Throw is throw X.
	Throw struct {
		Pos
		X Expr
	}

	// Try has a Catch, a Finally or both.
	Try struct {
		Pos
		Body           *Block
		Param          Target // or nil
		Scope          *Scope // of Param, around Catch
		Catch, Finally *Block
	}

	// With evaluates X to an object, enters Scope (never nil), sets Scope.Object and runs Body.
	With struct {
		Pos
		X     Expr
		Body  Stmt
		Scope *Scope
	}
)
