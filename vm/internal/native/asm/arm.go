package asm

import (
	"encoding/binary"
	"math/bits"
)

// arm is the back end for arm64. A register is the X register of its number, and X14 to X17 are the back end's own.
type arm struct{ *buffer }

// An armReg is the number of an X register.
type armReg uint32

const (
	armOffset, armAddress, armLeft, armRight armReg = 14, 15, 16, 17
	armLink, armZero, armStack               armReg = 30, 31, 31
)

func armOf(r Reg) armReg {
	if r == Caller {
		return armLink
	}
	return armReg(r.base())
}

func (e arm) emit(word uint32) { e.code = binary.LittleEndian.AppendUint32(e.code, word) }

// three writes an instruction with the usual fields for registers.
func (e arm) three(op uint32, d, n, m armReg) { e.emit(op | uint32(m<<16|n<<5|d)) }

// sized sets the bit that makes an operation on integers one on 64 bits.
func sized(op uint32, wide bool) uint32 {
	if wide {
		return op | 1<<31
	}
	return op
}

func (e arm) constant(d Reg, n uint64) { e.number(armOf(d), n) }

func (e arm) number(d armReg, n uint64) {
	const movn, movz, movk = 0x92800000, 0xd2800000, 0xf2800000
	if ^n < 1<<16 {
		e.emit(movn | uint32(^n)<<5 | uint32(d))
		return
	}
	op := uint32(movz)
	for part := range uint32(4) {
		if half := uint32(n >> (16 * part) & 0xffff); half != 0 || n == 0 && part == 0 {
			e.emit(op | part<<21 | half<<5 | uint32(d))
			op = movk
		}
	}
}

// The loads and stores, in the form with an unscaled offset. The top two bits are the logarithm of the size.
const (
	armStore32, armLoad32, armStore64, armLoad64 = 0xb8000000, 0xb8400000, 0xf8000000, 0xf8400000
	armFloatBit                                  = 1 << 26
)

// access writes one of those for register t.
func (e arm) access(op uint32, t armReg, m Mem) {
	const scaledForm, registerForm = 1 << 24, 0x00206800
	base, offset, size := armOf(m), m.Number(), op>>30
	if index, indexed := m.index(); indexed {
		e.three(0x8b000000|uint32(m.shift())<<10, armAddress, base, armReg(index))
		base = armAddress
	}
	switch {
	case offset >= 0 && offset>>size < 1<<12 && offset&(1<<size-1) == 0:
		e.three(op|scaledForm|uint32(offset>>size)<<10, t, base, 0)
	case offset >= -256 && offset < 256:
		e.three(op|uint32(offset)&511<<12, t, base, 0)
	default:
		e.number(armOffset, uint64(int64(offset)))
		e.three(op|registerForm, t, base, armOffset)
	}
}

// fetch returns the register that has an operand, which is spare unless it was in one.
func (e arm) fetch(wide bool, s Operand, spare armReg) armReg {
	switch {
	case s.IsReg():
		return armOf(s)
	case s.IsImm() && wide:
		e.number(spare, uint64(int64(s.Number())))
	case s.IsImm():
		e.number(spare, uint64(uint32(s.Number())))
	case wide:
		e.access(armLoad64, spare, s)
	default:
		e.access(armLoad32, spare, s)
	}
	return spare
}

func (e arm) put(wide bool, d Mem, s armReg) {
	if wide {
		e.access(armStore64, s, d)
	} else {
		e.access(armStore32, s, d)
	}
}

func (e arm) move(wide bool, d, s Operand) {
	switch {
	case d.isMem() && s == Imm(0):
		e.put(wide, d, armZero)
	case d.isMem():
		e.put(wide, d, e.fetch(wide, s, armLeft))
	case !s.IsReg():
		e.fetch(wide, s, armOf(d))
	case d != s || !wide:
		e.three(sized(armOps[Or], wide), armOf(d), armZero, armOf(s))
	}
}

func (e arm) load(kind Narrow, d Reg, s Operand) {
	switch {
	case s.IsImm():
		e.move(true, d, s)
	case s.IsReg():
		e.three(0x93407c00, armOf(d), armOf(s), 0) // SXTW
	default:
		e.access([...]uint32{Uint8: 0x38400000, Int8: 0x38c00000, Uint16: 0x78400000, Int16: 0x78c00000, Int32: 0xb8800000}[kind], armOf(d), s)
	}
}

func (e arm) store(kind Narrow, d Mem, s Reg) {
	e.access([...]uint32{Uint8: 0x38000000, Int8: 0x38000000, Uint16: 0x78000000, Int16: 0x78000000, Int32: armStore32}[kind], armOf(s), d)
}

func (e arm) address(d Reg, m Mem) {
	base := armOf(m)
	if index, indexed := m.index(); indexed {
		e.three(0x8b000000|uint32(m.shift())<<10, armOf(d), base, armReg(index))
		if base = armOf(d); m.Number() == 0 {
			return
		}
	}
	e.compute(armOps[Add], true, armOf(d), base, Imm(m.Number()))
}

// armOps has the form of each operation that takes two registers.
var armOps = [...]uint32{
	Add: 0x0b000000, Sub: 0x4b000000, And: 0x0a000000, Or: 0x2a000000, Xor: 0x4a000000, Mul: 0x1b007c00,
	ShiftLeft: 0x1ac02000, ShiftRight: 0x1ac02400, ShiftRightSigned: 0x1ac02800, RotateRight: 0x1ac02c00,
}

const (
	armSetsFlags, armSubtracts = 1 << 29, 1 << 30
	armTest                    = 0x6a000000 // ANDS
	armWideMask                = 1 << 22    // the N bit, of masks and of bit fields
)

// compute writes an operation from armOps, in its form for a number if b is one that fits.
func (e arm) compute(op uint32, wide bool, d, a armReg, b Operand) {
	const class, arithmetic, logical = 0x1f000000, 0x0b000000, 0x0a000000
	n, variant := b.Number(), sized(op&^class, wide)
	low := uint32(bits.TrailingZeros32(uint32(n)))
	switch run := uint32(n) >> (low % 32); {
	case !b.IsImm():
	case op&class == arithmetic && n >= 0 && n < 1<<12:
		e.three(variant|0x11000000|uint32(n)<<10, d, a, 0)
		return
	case op&class == arithmetic && n < 0 && n > -1<<12:
		e.three(variant^armSubtracts|0x11000000|uint32(-n)<<10, d, a, 0)
		return
	case op&class == logical && n > 0 && run&(run+1) == 0:
		// A run of ones, rotated right.
		form := 0x12000000 | -low%32<<16
		if wide {
			form = 0x12000000 | armWideMask | -low%64<<16
		}
		e.three(variant|form|uint32(bits.Len32(run)-1)<<10, d, a, 0)
		return
	}
	e.three(sized(op, wide), d, a, e.fetch(wide, b, armRight))
}

func (e arm) op(op Op, wide bool, d, a, b Operand) {
	left := e.fetch(wide, a, armLeft)
	switch {
	case d.isMem():
		e.compute(armOps[op], wide, armLeft, left, b)
		e.put(wide, d, armLeft)
	case op >= ShiftLeft && b.IsImm():
		e.shift(op, wide, armOf(d), left, uint32(b.Number()))
	default:
		e.compute(armOps[op], wide, armOf(d), left, b)
	}
}

func (e arm) shift(op Op, wide bool, d, a armReg, by uint32) {
	const sbfm, ubfm, extr = 0x13000000, 0x53000000, 0x13800000
	top, size := uint32(31), uint32(0)
	if wide {
		top, size = 63, sized(armWideMask, true)
	}
	switch by &= top; op {
	case ShiftLeft:
		e.three(ubfm|size|-by&top<<16|(top-by)<<10, d, a, 0)
	case ShiftRight:
		e.three(ubfm|size|by<<16|top<<10, d, a, 0)
	case ShiftRightSigned:
		e.three(sbfm|size|by<<16|top<<10, d, a, 0)
	default:
		e.three(extr|size|by<<10, d, a, a)
	}
}

// The processor's conditions. Flipping the lowest bit gives the opposite.
const armNegative, armOverflow = 0x4, 0x6

var armConditions = [...]uint32{
	Equal: 0x0, NotEqual: 0x1, Less: 0xb, GreaterOrEqual: 0xa, Greater: 0xc, LessOrEqual: 0xd,
	Below: 0x3, AboveOrEqual: 0x2, Above: 0x8, BelowOrEqual: 0x9, Overlaps: 0x1, Disjoint: 0x0, HasBit: 0x1, LacksBit: 0x0,
}

const armBranchIf, armBranch, armCall = 0x54000000, 0x14000000, 0x94000000

func (e arm) jumpOn(condition uint32, to Label) {
	if e.far {
		e.emit(armBranchIf | 2<<5 | condition ^ 1)
		e.jump(false, to)
		return
	}
	e.refer(to)
	e.emit(armBranchIf | condition)
}

func (e arm) patch(code []byte, distance int32) bool {
	word, width, position := binary.LittleEndian.Uint32(code), 26, 0
	if word&0xff000000 == armBranchIf {
		width, position = 19, 5
	}
	binary.LittleEndian.PutUint32(code, word|uint32(distance/4)&(1<<width-1)<<position)
	return distance/4>>(width-1) == distance>>31
}

func (e arm) checked(op Op, d Reg, a, b Operand, overflow Label) {
	left := e.fetch(false, a, armLeft)
	if op != Mul {
		e.compute(armOps[op]|armSetsFlags, false, armOf(d), left, b)
		e.jumpOn(armOverflow, overflow)
		return
	}
	e.three(0x9b207c00, armOf(d), left, e.fetch(false, b, armRight)) // SMULL
	e.three(0xeb20c000, armZero, armOf(d), armOf(d))                 // CMP with its low half, extended
	e.jumpOn(armConditions[NotEqual], overflow)
	e.move(false, d, d)
}

func (e arm) compare(wide bool, a Operand, c Cond, b Operand) {
	switch left := e.fetch(wide, a, armLeft); {
	case c >= HasBit:
		e.compute(armOps[ShiftRight], wide, armLeft, left, b)
		e.compute(armTest, wide, armZero, armLeft, Imm(1))
	case c >= Overlaps:
		e.compute(armTest, wide, armZero, left, b)
	default:
		e.compute(armOps[Sub]|armSetsFlags, wide, armZero, left, b)
	}
}

func (e arm) branch(wide bool, a Operand, c Cond, b Operand, to Label) {
	e.compare(wide, a, c, b)
	e.jumpOn(armConditions[c], to)
}

func (e arm) choose(wide bool, a Operand, c Cond, b Operand, d, s Reg) {
	e.compare(wide, a, c, b)
	e.three(0x9a800000|armConditions[c]<<12, armOf(d), armOf(s), armOf(d)) // CSEL
}

func (e arm) countDown(counter Mem, by int32, negative Label) {
	e.compute(armOps[Sub]|armSetsFlags, false, armLeft, e.fetch(false, counter, armLeft), Imm(by))
	e.put(false, counter, armLeft)
	e.jumpOn(armNegative, negative)
}

func (e arm) highestBit(d, s Reg) {
	e.three(0x5ac01000, armOf(d), armOf(s), 0) // CLZ
	e.op(Xor, false, d, d, Imm(31))
}

func (e arm) remainder(wide bool, divisor Reg) {
	e.three(sized(0x1ac00c00, wide), armLeft, armOf(R0), armOf(divisor))                       // SDIV
	e.three(sized(0x1b008000, wide)|uint32(armOf(R0))<<10, armOf(R1), armLeft, armOf(divisor)) // MSUB
}

func (e arm) fold(factor Reg) {
	e.three(0x9bc07c00, armLeft, armOf(R0), armOf(factor)) // UMULH
	e.op(Mul, true, R0, R0, factor)
	e.three(sized(armOps[Xor], true), armOf(R0), armOf(R0), armLeft)
}

var armFloatOps = [...]uint32{
	FloatAdd: 0x1e602800, FloatSub: 0x1e603800, FloatMul: 0x1e600800, FloatDiv: 0x1e601800, Sqrt: 0x1e61c000,
	Floor: 0x1e654000, Ceil: 0x1e64c000, Trunc: 0x1e65c000, Copy: 0x1e604000, ToSingle: 0x1e624000, FromSingle: 0x1e22c000,
}

func (e arm) floatOp(op FloatOp, d, a, b Float) {
	if op >= Sqrt {
		a, b = b, 0
	}
	e.three(armFloatOps[op], armReg(d), armReg(a), armReg(b))
}

func (e arm) floatMove(single, stores bool, f Float, m Mem) {
	op := uint32(armLoad64)
	if single {
		op = armLoad32
	}
	if stores {
		op -= armLoad32 - armStore32
	}
	e.access(op|armFloatBit, armReg(f), m)
}

func (e arm) floatBits(toFloat bool, f Float, r Reg) {
	if toFloat {
		e.three(0x9e670000, armReg(f), armOf(r), 0)
	} else {
		e.three(0x9e660000, armOf(r), armReg(f), 0)
	}
}

func (e arm) fromInt(wide bool, d Float, s Operand) {
	e.three(sized(0x1e620000, wide), armReg(d), e.fetch(wide, s, armLeft), 0)
}

func (e arm) toInt(d Reg, s Float) { e.three(0x9e780000, armOf(d), armReg(s), 0) }

func (e arm) floatBranch(a Float, c Cond, b Float, when bool, to Label) {
	e.three(0x1e602000, 0, armReg(a), armReg(b))
	// NaN sets the flags that make the signed "less" hold.
	condition := armConditions[c]
	switch c {
	case Less:
		condition = armNegative
	case LessOrEqual:
		condition = armConditions[BelowOrEqual]
	}
	if !when {
		condition ^= 1
	}
	e.jumpOn(condition, to)
}

func (e arm) jump(calls bool, to Label) {
	if e.refer(to); calls {
		e.emit(armCall)
	} else {
		e.emit(armBranch)
	}
}

func (e arm) jumpTo(calls bool, target Operand) {
	op := uint32(0xd61f0000)
	if calls {
		op = 0xd63f0000
	}
	e.three(op, 0, e.fetch(true, target, armLeft), 0)
}

func (e arm) stack(pushes bool, regs []Reg) {
	// Go keeps its frame pointer just below the stack pointer, so a word is left alone.
	size, op := int32(len(regs)+2)/2*16, uint32(armLoad64)
	if pushes {
		op = armStore64
		e.compute(armOps[Sub], true, armStack, armStack, Imm(size))
	}
	for n, r := range regs {
		e.three(op|1<<24|uint32(n)<<10, armOf(r), armStack, 0)
	}
	if !pushes {
		e.compute(armOps[Add], true, armStack, armStack, Imm(size))
	}
}

func (e arm) takeReturn(d Mem) { e.put(true, d, armLink) }

func (e arm) returnTo(target Reg) { e.three(0xd65f0000, 0, armOf(target), 0) }

func (e arm) ret() { e.returnTo(Caller) }
