package bytecode

// An Operand says what a field of an instruction means.
type Operand uint8

// The kinds of operand. Those from Far on are in B, and take C too.
const (
	Unused    Operand = iota
	In1               // a register that is read
	Out1              // a register that is written
	Out2              // the first of two
	Out3              // the first of three
	List              // the first of C registers
	CallBase          // the first of C+2 registers
	Count             // a number
	Signed            // a signed number
	Kept              // the number of registers that a suspended call keeps
	NameConst         // a String constant
	CodeConst         // a Nested constant
	Near              // a 16-bit jump
	Far               // a 32-bit jump
	Integer           // a signed 32-bit number
	AnyConst          // a constant that is not Nested
	Address           // the number of an instruction, from 1 to MaxAddress
	Here              // the number of the instruction itself
)

// MaxAddress is the highest offset of a finally address: 28 bits, less those of the prefix.
const MaxAddress = 1<<26 - 1

// IsRegister reports whether the field is the number of a register.
func (o Operand) IsRegister() bool { return In1 <= o && o <= CallBase }

// A Format describes the instructions of one Op.
type Format struct {
	Name    string
	A, B, C Operand
	MaxX    uint8
	// Placed is set if it can run a script's code or find fault with it, and so needs a Position.
	Placed bool
}

// Format describes op, which is below OpCount.
func (op Op) Format() *Format { return &formats[op] }

// Ends reports whether the next instruction is never reached from op.
func (op Op) Ends() bool { return op == Jump || op == Return || op == Throw || op == EndFinally }

var formats = [OpCount]Format{
	Move:          {"Move", Out1, In1, Unused, 0, false},
	LoadInt:       {"LoadInt", Out1, Integer, Unused, 0, false},
	LoadConst:     {"LoadConst", Out1, AnyConst, Unused, 0, false},
	LoadSpecial:   {"LoadSpecial", Out1, Unused, Unused, Empty, false},
	Add:           {"Add", Out1, In1, In1, 0, true},
	Sub:           {"Sub", Out1, In1, In1, 0, true},
	Mul:           {"Mul", Out1, In1, In1, 0, true},
	Div:           {"Div", Out1, In1, In1, 0, true},
	Mod:           {"Mod", Out1, In1, In1, 0, true},
	Exp:           {"Exp", Out1, In1, In1, 0, true},
	BitAnd:        {"BitAnd", Out1, In1, In1, 0, true},
	BitOr:         {"BitOr", Out1, In1, In1, 0, true},
	BitXor:        {"BitXor", Out1, In1, In1, 0, true},
	Shl:           {"Shl", Out1, In1, In1, 0, true},
	Shr:           {"Shr", Out1, In1, In1, 0, true},
	UShr:          {"UShr", Out1, In1, In1, 0, true},
	AddInt:        {"AddInt", Out1, In1, Signed, 0, true},
	SubInt:        {"SubInt", Out1, In1, Signed, 0, true},
	Inc:           {"Inc", Out1, In1, Unused, 0, true},
	Dec:           {"Dec", Out1, In1, Unused, 0, true},
	Unary:         {"Unary", Out1, In1, Unused, UnaryCount - 1, true},
	Compare:       {"Compare", Out1, In1, In1, RelationCount - 1, true},
	Jump:          {"Jump", Unused, Far, Unused, 0, false},
	JumpTruthy:    {"JumpTruthy", In1, Far, Unused, 1, false},
	JumpNullish:   {"JumpNullish", In1, Far, Unused, 1, false},
	JumpUndefined: {"JumpUndefined", In1, Far, Unused, 1, false},
	JumpLt:        {"JumpLt", In1, In1, Near, 1, true},
	JumpLe:        {"JumpLe", In1, In1, Near, 1, true},
	JumpGt:        {"JumpGt", In1, In1, Near, 1, true},
	JumpGe:        {"JumpGe", In1, In1, Near, 1, true},
	JumpEq:        {"JumpEq", In1, In1, Near, 1, true},
	JumpStrictEq:  {"JumpStrictEq", In1, In1, Near, 1, false},
	GetProp:       {"GetProp", Out1, In1, NameConst, 1, true},
	GetMethod:     {"GetMethod", Out2, In1, NameConst, 1, true},
	SetProp:       {"SetProp", In1, In1, NameConst, 1, true},
	DefineProp:    {"DefineProp", In1, In1, NameConst, 1, true},
	GetGlobal:     {"GetGlobal", Out1, Unused, NameConst, 1, true},
	SetGlobal:     {"SetGlobal", In1, Unused, NameConst, 1, true},
	GetElem:       {"GetElem", Out1, In1, In1, 0, true},
	SetElem:       {"SetElem", In1, In1, In1, 1, true},
	GetPrivate:    {"GetPrivate", Out1, In1, In1, 0, true},
	SetPrivate:    {"SetPrivate", In1, In1, In1, 0, true},
	Env:           {"Env", Out1, Unused, Unused, 0, false},
	NewFrame:      {"NewFrame", Out1, In1, Count, 0, false},
	GetVar:        {"GetVar", Out1, In1, Count, 255, false},
	SetVar:        {"SetVar", In1, In1, Count, 255, false},
	CheckTDZ:      {"CheckTDZ", In1, Unused, NameConst, 0, true},
	CoerceThis:    {"CoerceThis", Unused, Unused, Unused, 0, false},
	Closure:       {"Closure", Out1, In1, CodeConst, 0, false},
	NewObject:     {"NewObject", Out1, Unused, Count, 0, false},
	NewArray:      {"NewArray", Out1, List, Count, 0, false},
	ArrayPush:     {"ArrayPush", In1, In1, Unused, 0, false},
	Call:          {"Call", Out1, CallBase, Count, 1, true},
	New:           {"New", Out1, CallBase, Count, 1, true},
	Return:        {"Return", In1, Unused, Unused, 0, false},
	Throw:         {"Throw", In1, Unused, Unused, 0, true},
	LoadFinally:   {"LoadFinally", Out1, Address, Unused, 0, false},
	EndFinally:    {"EndFinally", In1, Here, Unused, 0, false},
	IterOpen:      {"IterOpen", Out3, In1, Unused, IterAsync, true},
	IterNext:      {"IterNext", Out1, Out3, Near, 1, true},
	IterClose:     {"IterClose", Out3, Unused, Unused, 1, true},
	ForInOpen:     {"ForInOpen", Out3, In1, Unused, 0, true},
	ForInNext:     {"ForInNext", Out1, Out3, Near, 0, true},
	Start:         {"Start", Unused, Unused, Kept, 0, false},
	Yield:         {"Yield", Out2, In1, Kept, 1, true},
	Await:         {"Await", Out1, In1, Kept, 0, true},
	Runtime:       {"Runtime", Out1, List, Count, uint8(RoutineCount - 1), true},
}
