package asm

// An Operand is a register, a signed 32-bit number or a place in memory.
//
//	| number or displacement | shift | index + 1 | register or base | kind |
//	            32               8         8              8             8
type Operand uint64

// A Reg is an Operand that must be a register.
type Reg = Operand

// A Mem is an Operand that must be in memory.
type Mem = Operand

const (
	registerKind = iota
	numberKind
	memoryKind
)

// The registers. Each back end keeps others for itself.
const (
	R0 Reg = iota << 8
	R1
	R2
	R3
	R4
	R5
	R6
	R7
	R8
	R9
	R10
	R11
	R12
	R13
	// Caller is for Push and Pop alone: the return address, which a routine must save before it calls another.
	Caller
)

// A Float is a register for doubles, below Floats.
type Float uint8

// Floats is how many there are.
const Floats = 12

// Imm returns a number. An operation on 64 bits extends its sign.
func Imm[T ~int | ~int32 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n T) Operand {
	return Operand(uint32(n))<<32 | numberKind
}

// At returns the memory at a distance from the address in a register.
func At[T ~int | ~int32 | ~uintptr](base Reg, displacement T) Mem {
	return Operand(uint32(displacement))<<32 | base | memoryKind
}

// Indexed returns m, moved by all 64 bits of a register, shifted left by at most 3.
func (o Operand) Indexed(index Reg, shift uint8) Mem {
	return o | Operand(index.base()+1)<<16 | Operand(shift)<<24
}

// Plus returns the memory some bytes further on.
func (o Operand) Plus(bytes int32) Mem { return o + Operand(uint32(bytes))<<32 }

// IsReg reports whether o is a register.
func (o Operand) IsReg() bool { return uint8(o) == registerKind }

// IsImm reports whether o is a number.
func (o Operand) IsImm() bool { return uint8(o) == numberKind }

// Number returns the number of an Imm.
func (o Operand) Number() int32 { return int32(o >> 32) }

func (o Operand) isMem() bool  { return uint8(o) == memoryKind }
func (o Operand) base() uint8  { return uint8(o >> 8) }
func (o Operand) shift() uint8 { return uint8(o >> 24) }

func (o Operand) index() (uint8, bool) { return uint8(o>>16) - 1, uint8(o>>16) != 0 }

// uses reports whether reading o reads a register.
func (o Operand) uses(r Reg) bool {
	index, indexed := o.index()
	return !o.IsImm() && o.base() == r.base() || indexed && index == r.base()
}

// A Cond is a relation between two integers. Each is next to its opposite.
type Cond uint8

// The relations. Those from Less to LessOrEqual are signed, and the next four are not.
const (
	Equal Cond = iota
	NotEqual
	Less
	GreaterOrEqual
	Greater
	LessOrEqual
	Below
	AboveOrEqual
	Above
	BelowOrEqual
	Overlaps // they have a set bit in common
	Disjoint
	HasBit // the second, a register, is the number of a set bit of the first, modulo the width
	LacksBit
)

// Is returns c or, if holds is false, its opposite.
func (c Cond) Is(holds bool) Cond {
	if holds {
		return c
	}
	return c ^ 1
}

// An Op is an operation on two integers. A shift takes its count modulo the width.
type Op uint8

// The operations.
const (
	Add Op = iota
	Sub
	And
	Or
	Xor
	Mul
	ShiftLeft
	ShiftRight
	ShiftRightSigned
	RotateRight
)

// A FloatOp is an operation on two doubles or, from Sqrt on, on the second alone.
type FloatOp uint8

// The operations.
const (
	FloatAdd FloatOp = iota
	FloatSub
	FloatMul
	FloatDiv
	Sqrt
	Floor
	Ceil
	Trunc
	Copy
	ToSingle
	FromSingle
)

// A Narrow is an integer of under 64 bits in memory.
type Narrow uint8

// Loading one of these gives 32 bits, but for Int32, whose sign is extended to 64.
const (
	Uint8 Narrow = iota
	Int8
	Uint16
	Int16
	Int32
)
