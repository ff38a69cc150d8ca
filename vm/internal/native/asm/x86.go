package asm

import (
	"encoding/binary"
	"slices"
)

// x86 is the back end for amd64, with SSE4.1. It keeps RCX, which shifts need, and XMM14 for itself.
type x86 struct{ *buffer }

const (
	rcx      = Caller
	xmmSpare = Float(14)
)

// x86Numbers has the processor's number for each register: RAX, RDX, RSI, RDI, RBP, R8 to R10, RBX, R15, R13, R11, R12, R14 and RCX.
var x86Numbers = [16]byte{0, 2, 6, 7, 5, 8, 9, 10, 3, 15, 13, 11, 12, 14, 1}

func x86Number(r Reg) byte { return x86Numbers[r.base()%16] }

// An opcode has up to three bytes, the first of them highest, and above those a prefix.
type opcode uint32

const (
	prefix66, prefixF2, prefixF3 opcode = 0x66 << 24, 0xf2 << 24, 0xf3 << 24
)

const rex, rexW = 0x40, 0x48

func rexOf(wide bool) byte {
	if wide {
		return rexW
	}
	return 0
}

func (e x86) opcode(op opcode, extension byte) {
	code := e.code
	if op >= 1<<24 {
		code = append(code, byte(op>>24))
	}
	if extension != 0 {
		code = append(code, extension|rex)
	}
	if byte(op>>16) != 0 {
		code = append(code, byte(op>>16))
	}
	if byte(op>>8) != 0 {
		code = append(code, byte(op>>8))
	}
	code = append(code, byte(op))
	e.code = code
}

// direct writes an instruction whose two fields are the numbers of registers.
func (e x86) direct(op opcode, extension, reg, rm byte) {
	e.opcode(op, extension|reg>>3<<2|rm>>3)
	e.code = append(e.code, 0xc0|reg&7<<3|rm&7)
}

// modRM writes an instruction with the number of a register, or a digit of the opcode, and a register or memory.
func (e x86) modRM(op opcode, extension, reg byte, rm Operand) {
	base := x86Number(rm)
	if rm.IsReg() {
		e.direct(op, extension, reg, base)
		return
	}
	const noIndex, needsDisplacement = 4, 5
	index, indexed := rm.index()
	if index = x86Numbers[index%16]; !indexed {
		index = noIndex
	}
	e.opcode(op, extension|reg>>3<<2|index>>3<<1|base>>3)
	displacement, mode := rm.Number(), byte(0x80)
	if displacement == 0 && base&7 != needsDisplacement {
		mode = 0
	} else if displacement == int32(int8(displacement)) {
		mode = 0x40
	}
	if indexed || base&7 == noIndex {
		e.code = append(e.code, mode|reg&7<<3|noIndex, rm.shift()<<6|index&7<<3|base&7)
	} else {
		e.code = append(e.code, mode|reg&7<<3|base&7)
	}
	switch mode {
	case 0x40:
		e.code = append(e.code, byte(displacement))
	case 0x80:
		e.word(displacement)
	}
}

func (e x86) word(n int32) { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(n)) }

// withNumber writes an instruction that has a form for a byte, whose opcode is two more than that for a word.
func (e x86) withNumber(op opcode, wide bool, reg byte, rm Operand, n int32) {
	if n == int32(int8(n)) {
		e.modRM(op+2, rexOf(wide), reg, rm)
		e.code = append(e.code, byte(n))
		return
	}
	e.modRM(op, rexOf(wide), reg, rm)
	e.word(n)
}

// short writes an instruction that has the register in its opcode.
func (e x86) short(op opcode, extension byte, r Reg) {
	e.opcode(op+opcode(x86Number(r)&7), extension|x86Number(r)>>3)
}

func (e x86) move(wide bool, d, s Operand) {
	switch {
	case s.IsImm() && d.IsReg() && (!wide || s.Number() >= 0):
		e.short(0xb8, 0, d)
		e.word(s.Number())
	case s.IsImm():
		e.modRM(0xc7, rexOf(wide), 0, d)
		e.word(s.Number())
	case d == s && wide:
	case d.IsReg():
		e.modRM(0x8b, rexOf(wide), x86Number(d), s)
	default:
		e.modRM(0x89, rexOf(wide), x86Number(e.inRegister(wide, s)), d)
	}
}

func (e x86) inRegister(wide bool, s Operand) Reg {
	if s.IsReg() {
		return s
	}
	e.move(wide, rcx, s)
	return rcx
}

func (e x86) constant(d Reg, n uint64) {
	if n>>32 == 0 {
		e.move(false, d, Imm(n))
		return
	}
	e.short(0xb8, rexW, d)
	e.code = binary.LittleEndian.AppendUint64(e.code, n)
}

func (e x86) load(kind Narrow, d Reg, s Operand) {
	if s.IsImm() {
		e.move(true, d, s)
		return
	}
	e.modRM([...]opcode{Uint8: 0x0fb6, Int8: 0x0fbe, Uint16: 0x0fb7, Int16: 0x0fbf, Int32: 0x63}[kind], rexOf(kind == Int32), x86Number(d), s)
}

func (e x86) store(kind Narrow, d Mem, s Reg) {
	// With no REX prefix, some numbers name the second bytes of other registers.
	e.modRM([...]opcode{Uint8: 0x88, Int8: 0x88, Uint16: prefix66 | 0x89, Int16: prefix66 | 0x89, Int32: 0x89}[kind], rex, x86Number(s), d)
}

func (e x86) address(d Reg, m Mem) { e.modRM(0x8d, rexW, x86Number(d), m) }

// x86Digits has the digit of each operation within its group of opcodes.
var x86Digits = [...]byte{Add: 0, Sub: 5, And: 4, Or: 1, Xor: 6, ShiftLeft: 4, ShiftRight: 5, ShiftRightSigned: 7, RotateRight: 1}

const compareDigit = 7

// arithmetic is "d = d op s", for the operations up to Xor and for comparing.
func (e x86) arithmetic(digit byte, wide bool, d, s Operand) {
	switch {
	case s.IsImm():
		e.withNumber(0x81, wide, digit, d, s.Number())
	case d.IsReg():
		e.modRM(opcode(digit<<3|3), rexOf(wide), x86Number(d), s)
	default:
		e.modRM(opcode(digit<<3|1), rexOf(wide), x86Number(e.inRegister(wide, s)), d)
	}
}

func (e x86) op(op Op, wide bool, d, a, b Operand) {
	switch apart := d != a && a.IsReg(); {
	case apart && op == Add && b.IsReg():
		e.modRM(0x8d, rexOf(wide), x86Number(d), At(a, 0).Indexed(b, 0))
	case apart && op == Add && b.IsImm():
		e.modRM(0x8d, rexOf(wide), x86Number(d), At(a, b.Number()))
	case apart && op == Sub && b.IsImm() && b.Number() != -b.Number():
		e.modRM(0x8d, rexOf(wide), x86Number(d), At(a, -b.Number()))
	default:
		e.setFlags(op, wide, d, a, b)
	}
}

// setFlags is op, by an instruction that says whether it has overflowed.
func (e x86) setFlags(op Op, wide bool, d, a, b Operand) {
	if op == Mul && b.IsImm() && !a.IsImm() {
		e.withNumber(0x69, wide, x86Number(d), a, b.Number())
		return
	}
	if d != a && d == b && op != Sub && op <= Mul {
		a, b = b, a
	}
	if !b.IsImm() && (op >= ShiftLeft || d != a && b.uses(d)) {
		e.move(wide, rcx, b)
		b = rcx
	}
	if d != a {
		e.move(wide, d, a)
	}
	switch {
	case op < Mul:
		e.arithmetic(x86Digits[op], wide, d, b)
	case op == Mul && b.IsImm():
		e.withNumber(0x69, wide, x86Number(d), d, b.Number())
	case op == Mul:
		e.modRM(0x0faf, rexOf(wide), x86Number(d), b)
	case b.IsImm():
		e.modRM(0xc1, rexOf(wide), x86Digits[op], d)
		e.code = append(e.code, byte(b.Number()))
	default:
		e.modRM(0xd3, rexOf(wide), x86Digits[op], d)
	}
}

// The processor's conditions.
const x86Overflow, x86Sign, x86Parity = 0x0, 0x8, 0xa

var x86Conditions = [...]byte{
	Equal: 0x4, NotEqual: 0x5, Less: 0xc, GreaterOrEqual: 0xd, Greater: 0xf, LessOrEqual: 0xe,
	Below: 0x2, AboveOrEqual: 0x3, Above: 0x7, BelowOrEqual: 0x6, Overlaps: 0x5, Disjoint: 0x4, HasBit: 0x2, LacksBit: 0x3,
}

func (e x86) jumpOn(condition byte, to Label) {
	e.code = append(e.code, 0x0f, 0x80|condition)
	e.refer(to)
	e.word(0)
}

func (e x86) patch(code []byte, distance int32) bool {
	binary.LittleEndian.PutUint32(code, uint32(distance-4))
	return true
}

func (e x86) checked(op Op, d Reg, a, b Operand, overflow Label) {
	e.setFlags(op, false, d, a, b)
	e.jumpOn(x86Overflow, overflow)
}

func (e x86) compare(wide bool, a Operand, c Cond, b Operand) {
	if a.IsImm() || c >= HasBit || a.isMem() && b.isMem() {
		a = e.inRegister(wide, a)
	}
	switch {
	case c >= HasBit:
		e.modRM(0x0fa3, rexOf(wide), x86Number(b), a)
	case c < Overlaps:
		e.arithmetic(compareDigit, wide, a, b)
	case b.IsImm() && uint32(b.Number()) < 0x80:
		e.modRM(0xf6, rex, 0, a)
		e.code = append(e.code, byte(b.Number()))
	case b.IsImm():
		e.modRM(0xf7, rexOf(wide), 0, a)
		e.word(b.Number())
	case a.IsReg():
		e.modRM(0x85, rexOf(wide), x86Number(a), b)
	default:
		e.modRM(0x85, rexOf(wide), x86Number(b), a)
	}
}

func (e x86) branch(wide bool, a Operand, c Cond, b Operand, to Label) {
	e.compare(wide, a, c, b)
	e.jumpOn(x86Conditions[c], to)
}

func (e x86) choose(wide bool, a Operand, c Cond, b Operand, d, s Reg) {
	e.compare(wide, a, c, b)
	e.modRM(0x0f40|opcode(x86Conditions[c]), rexW, x86Number(d), s)
}

func (e x86) countDown(counter Mem, by int32, negative Label) {
	e.arithmetic(x86Digits[Sub], false, counter, Imm(by))
	e.jumpOn(x86Sign, negative)
}

func (e x86) highestBit(d, s Reg) { e.modRM(0x0fbd, 0, x86Number(d), s) }

func (e x86) remainder(wide bool, divisor Reg) {
	e.opcode(0x99, rexOf(wide))
	e.modRM(0xf7, rexOf(wide), 7, divisor)
}

func (e x86) fold(factor Reg) {
	e.modRM(0xf7, rexW, 4, factor)
	e.arithmetic(x86Digits[Xor], true, R0, R1)
}

var x86FloatOps = [...]opcode{
	FloatAdd: prefixF2 | 0x0f58, FloatSub: prefixF2 | 0x0f5c, FloatMul: prefixF2 | 0x0f59, FloatDiv: prefixF2 | 0x0f5e, Sqrt: prefixF2 | 0x0f51,
	Floor: prefix66 | 0x0f3a0b, Ceil: prefix66 | 0x0f3a0b, Trunc: prefix66 | 0x0f3a0b,
	Copy: 0x0f28, ToSingle: prefixF2 | 0x0f5a, FromSingle: prefixF3 | 0x0f5a,
}

func (e x86) floatOp(op FloatOp, d, a, b Float) {
	if op >= Sqrt {
		a, b = b, d // Working in place keeps it from waiting for what d had.
	} else if d == b && d != a {
		e.floatOp(Copy, xmmSpare, xmmSpare, b)
		b = xmmSpare
	}
	if d != a {
		e.direct(x86FloatOps[Copy], 0, byte(d), byte(a))
	}
	if op != Copy {
		e.direct(x86FloatOps[op], 0, byte(d), byte(b))
	}
	if op >= Floor && op <= Trunc {
		const quietlyDown = 9
		e.code = append(e.code, quietlyDown+byte(op-Floor))
	}
}

func (e x86) floatMove(single, stores bool, f Float, m Mem) {
	op := prefixF2 | 0x0f10
	if single {
		op = prefixF3 | 0x0f10
	}
	if stores {
		op++
	}
	e.modRM(op, 0, byte(f), m)
}

func (e x86) floatBits(toFloat bool, f Float, r Reg) {
	op := prefix66 | 0x0f7e
	if toFloat {
		op = prefix66 | 0x0f6e
	}
	e.modRM(op, rexW, byte(f), r)
}

func (e x86) fromInt(wide bool, d Float, s Operand) {
	if s.IsImm() {
		s = e.inRegister(wide, s)
	}
	e.direct(0x0f57, 0, byte(d), byte(d)) // Clearing d keeps it from waiting for what that had.
	e.modRM(prefixF2|0x0f2a, rexOf(wide), byte(d), s)
}

func (e x86) toInt(d Reg, s Float) { e.direct(prefixF2|0x0f2c, rexW, x86Number(d), byte(s)) }

func (e x86) floatBranch(a Float, c Cond, b Float, when bool, to Label) {
	// NaN sets the flags of "below", of "equal" and of parity.
	if c == Less || c == LessOrEqual {
		a, b = b, a
	}
	e.direct(prefix66|0x0f2e, 0, byte(a), byte(b))
	switch {
	case c == Less || c == Greater:
		e.jumpOn(x86Conditions[Above.Is(when)], to)
	case c != Equal:
		e.jumpOn(x86Conditions[AboveOrEqual.Is(when)], to)
	case when:
		const sizeOfJump = 6
		e.code = append(e.code, 0x70|x86Parity, sizeOfJump)
		e.jumpOn(x86Conditions[Equal], to)
	default:
		e.jumpOn(x86Conditions[NotEqual], to)
		e.jumpOn(x86Parity, to)
	}
}

func (e x86) jump(calls bool, to Label) {
	if e.code = append(e.code, 0xe9); calls {
		e.code[len(e.code)-1] = 0xe8
	}
	e.refer(to)
	e.word(0)
}

func (e x86) jumpTo(calls bool, target Operand) {
	if calls {
		e.modRM(0xff, 0, 2, target)
	} else {
		e.modRM(0xff, 0, 4, target)
	}
}

func (e x86) stack(pushes bool, regs []Reg) {
	order, op := slices.Backward(regs), opcode(0x58)
	if pushes {
		order, op = slices.All(regs), 0x50
	}
	for _, r := range order {
		if r != Caller {
			e.short(op, 0, r)
		}
	}
}

func (e x86) takeReturn(d Mem) {
	e.short(0x58, 0, rcx)
	e.move(true, d, rcx)
}

func (e x86) returnTo(target Reg) {
	e.short(0x50, 0, target)
	e.ret()
}

func (e x86) ret() { e.code = append(e.code, 0xc3) }
