// Package bytecode is the contract between the compiler and the interpreter:
// instructions, and the layout of a compiled function.
//
// # Registers
//
// A call has Header.Registers registers. On entry they hold, in this order: the
// callee; this; Header.Params parameters; new.target, with UsesNewTarget; and an
// array of all the arguments, with UsesArguments. The rest are undefined. Code
// must not write the callee, nor, in a base constructor, this.
//
// A callee's registers overlay its caller's, from the base of the call up. So a
// call destroys every register from its base on, and no other instruction does.
//
// Captured variables are in frames, which code keeps in ordinary registers. Slot
// 0 of a frame is its parent, so its variables are numbered from 1.
package bytecode

// Reg is a register.
type Reg = uint16

// The registers that every call begins with.
const (
	RegCallee Reg = iota
	RegThis
	RegParams
)

// Instr is an instruction. Below, A, B and C are registers unless they are said
// to be something else; K[n] is constant n; BC is B and C as one 32-bit number.
// A jump is by a signed number of instructions from the next one. Operands are
// all read before the result is written, which is not written if there is a throw.
type Instr struct {
	Op Op
	X  uint8
	A  uint16
	Sources
}

// Sources is the second half of an Instr. Go keeps a struct in registers only if it has at most four fields.
type Sources struct{ B, C uint16 }

// BC returns B and C as one number, B being the low half.
func (i *Instr) BC() int32 { return int32(uint32(i.B) | uint32(i.C)<<16) }

// Op is what an instruction does.
type Op uint8

// The operations.
const (
	Move        Op = iota // A = B
	LoadInt               // A = the integer BC
	LoadConst             // A = K[BC], which is no Function
	LoadSpecial           // A = the Special X

	// A = B op C, as the JavaScript operator.

	Add
	Sub
	Mul
	Div
	Mod
	Exp
	BitAnd
	BitOr
	BitXor
	Shl
	Shr
	UShr

	AddInt  // A = B + the signed integer C
	SubInt  // A = B - the signed integer C
	Inc     // A = ToNumeric(B) + 1
	Dec     // A = ToNumeric(B) - 1
	Unary   // A = the UnaryOp X of B
	Compare // A = the boolean B relation C, for the Relation X

	Jump // by BC

	// These jump by BC if the test of A gives X, which is 1 for true and 0 for false.

	JumpTruthy
	JumpNullish
	JumpUndefined

	// These jump by the signed 16-bit C if "A op B" gives X.

	JumpLt
	JumpLe
	JumpGt
	JumpGe
	JumpEq
	JumpStrictEq

	// The key K[C] of these is a String that is not an array index. X is 1 in strict code.

	GetProp    // A = B[K[C]]
	GetMethod  // A+1 = B, and A = B[K[C]]
	SetProp    // A[K[C]] = B
	DefineProp // gives A, a fresh plain object, the data property K[C] = B; if X is 1, A is any object, as for DefineField
	GetGlobal  // A = the global K[C]; here X is 1 for typeof, which does not throw if there is none
	SetGlobal  // the global K[C] = A

	GetElem    // A = B[C]
	SetElem    // A[B] = C; X is 1 in strict code
	GetPrivate // A = the private member C of B
	SetPrivate // the private member B of A = C

	Env        // A = the frame of the callee, or undefined
	NewFrame   // A = a frame whose parent is B (a frame or undefined), with the number C of variables, all undefined
	GetVar     // A = slot number C of the frame that is X parents up from B; slot 0 gives its parent
	SetVar     // slot number C of the frame that is X parents up from B = A
	CheckTDZ   // throws if A is Empty; K[C] is the name, which is "this" for this
	CoerceThis // makes RegThis an object, as a sloppy function does
	Closure    // A = a closure of the Function K[C], whose frame is B (a frame or undefined)

	NewObject // A = {}, with room for the number C of properties
	NewArray  // A = an array of the number C of registers from B on; an Empty one is a hole
	ArrayPush // appends B, or a hole if it is Empty, to the fresh array A

	// Call sets A to the result of calling B, with B+1 as this and the number C
	// of arguments from B+2 on. If X is 1, this is undefined, whatever B+1 holds.
	Call
	// New is Call for new, with B+1 as new.target. If X is 1, new.target is B itself.
	New
	Return // returns A
	Throw  // throws A

	// A finally clause is emitted once. Each way into it first loads the address at
	// which that way goes on: a models.Finally, whose offset is the number of an
	// instruction and whose prefix is the space that the code is in.

	LoadFinally // A = the finally address of instruction BC
	EndFinally  // goes on at the finally address A, which is further on; BC is the number of this instruction

	// An iteration takes three registers: the iterator, its next method, and a
	// state that is true once it is done or has thrown. For IterSync all three are
	// the interpreter's own; for the others code may use the first two itself.

	IterOpen  // A, A+1, A+2 = an iteration of B, in the IterMode X
	IterNext  // A = the next value of the iteration B; if it is done, A = undefined and jump by the signed C; if X is 1, the value is not wanted, and must not be read
	IterClose // closes the iteration A unless it is done, and makes it done; if X is 1, ignores what that throws
	ForInOpen // A, A+1, A+2 = an enumeration of B, which may be null or undefined
	ForInNext // A = the next key of the enumeration B; if there is none, jump by the signed C

	// These suspend the call, and keep only the registers below the number C.

	// Start returns the generator object or the promise of the call, and the call
	// goes on from the next instruction. It is the first instruction of an async
	// function; a generator, async or not, has it after its parameters are set.
	Start
	// Yield yields B. It goes on with A = the value sent and A+1 = the Resume, and
	// it is for the code to throw or to return. If X is 1, B is the result object
	// of an inner iterator of a generator that is not async, and is passed on as it is.
	// In an async generator, code does every Await that the language asks for.
	Yield
	Await // A = await B, or throws

	// Runtime sets A to the result of the Routine X, given the number C of
	// arguments from B on. Those registers keep their values.
	Runtime

	OpCount
)

// Special is a constant for LoadSpecial.
type Special = uint8

// The special constants.
const (
	Undefined Special = iota
	Null
	False
	True
	Empty // an uninitialised variable, or a hole
)

// UnaryOp is an operator for Unary.
type UnaryOp = uint8

// The unary operators.
const (
	Negate UnaryOp = iota
	Plus
	BitNot
	Not
	TypeOf
	ToNumeric
	ToPiece // for Concat: a number, or else the string of the operand
	ToKey   // a primitive that names the property, so that it is converted only once
	ToObject
	Coercible // the operand, which must not be null or undefined
	IsObject  // a boolean
	UnaryCount
)

// Relation is an operator for Compare.
type Relation = uint8

// The relations.
const (
	Lt Relation = iota
	Le
	Gt
	Ge
	Eq
	StrictEq
	Ne
	StrictNe
	In
	InstanceOf
	RelationCount
)

// IterMode says how IterOpen iterates.
type IterMode = uint8

// The modes of iteration.
const (
	IterSync     IterMode = iota
	IterDelegate          // like IterSync, for yield*
	IterAsync
)

// Resume says why a generator goes on.
type Resume = int32

// The ways to resume.
const (
	ResumeNext Resume = iota
	ResumeThrow
	ResumeReturn
)
