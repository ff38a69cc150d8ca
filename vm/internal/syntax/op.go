package syntax

// An Op is an operator.
type Op uint8

// The operators.
const (
	NoOp Op = iota
	Add
	Sub
	Mul
	Div
	Mod
	Exp
	Shl
	Shr  // >>
	UShr // >>>
	BitAnd
	BitOr
	BitXor
	Eq
	NotEq
	StrictEq
	StrictNotEq
	Less
	LessEq
	Greater
	GreaterEq
	In
	InstanceOf

	And
	Or
	Coalesce

	Neg
	Plus
	Not
	BitNot
	TypeOf
	Void
	Delete
)

// A precedence is higher for an operator that binds more tightly, and 0 for what joins no operands.
type precedence uint8

var operators = [...]struct {
	text string
	prec precedence
}{
	NoOp: {"", 0}, Coalesce: {"??", 1}, Or: {"||", 1}, And: {"&&", 2},
	BitOr: {"|", 3}, BitXor: {"^", 4}, BitAnd: {"&", 5},
	Eq: {"==", 6}, NotEq: {"!=", 6}, StrictEq: {"===", 6}, StrictNotEq: {"!==", 6},
	Less: {"<", 7}, LessEq: {"<=", 7}, Greater: {">", 7}, GreaterEq: {">=", 7},
	In: {"in", 7}, InstanceOf: {"instanceof", 7},
	Shl: {"<<", 8}, Shr: {">>", 8}, UShr: {">>>", 8}, Add: {"+", 9}, Sub: {"-", 9},
	Mul: {"*", 10}, Div: {"/", 10}, Mod: {"%", 10}, Exp: {"**", 11},
	Neg: {"-", 0}, Plus: {"+", 0}, Not: {"!", 0}, BitNot: {"~", 0},
	TypeOf: {"typeof", 0}, Void: {"void", 0}, Delete: {"delete", 0},
}

// String returns the operator as it is written.
func (op Op) String() string { return operators[op].text }

func (op Op) precedence() precedence { return operators[op].prec }

func (op Op) isLogical() bool { return And <= op && op <= Coalesce }
