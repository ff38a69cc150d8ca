package asm

// A Width has the operations on integers of one size. Of their sources, the first is no number unless that is said.
type Width struct {
	backend backend
	wide    bool
}

// Move copies any operand to a register or to memory.
func (w Width) Move(d, s Operand) { w.backend.move(w.wide, d, s) }

// Op sets a register to "a op b", where a may be a number. Up to Xor, d may instead be memory, if it is also a.
func (w Width) Op(op Op, d, a, b Operand) { w.backend.op(op, w.wide, d, a, b) }

// Add is that Op.
func (w Width) Add(d, a, b Operand) { w.Op(Add, d, a, b) }

// Sub is that Op.
func (w Width) Sub(d, a, b Operand) { w.Op(Sub, d, a, b) }

// And is that Op.
func (w Width) And(d, a, b Operand) { w.Op(And, d, a, b) }

// Or is that Op.
func (w Width) Or(d, a, b Operand) { w.Op(Or, d, a, b) }

// Xor is that Op.
func (w Width) Xor(d, a, b Operand) { w.Op(Xor, d, a, b) }

// Shl is ShiftLeft by a number.
func (w Width) Shl(d Reg, a Operand, by int) { w.Op(ShiftLeft, d, a, Imm(by)) }

// Shr is ShiftRight by a number.
func (w Width) Shr(d Reg, a Operand, by int) { w.Op(ShiftRight, d, a, Imm(by)) }

// Sar is ShiftRightSigned by a number.
func (w Width) Sar(d Reg, a Operand, by int) { w.Op(ShiftRightSigned, d, a, Imm(by)) }

// Bump adds a number to a register or to memory.
func (w Width) Bump(d Operand, by int) { w.Op(Add, d, d, Imm(by)) }

// If jumps if a relation holds. Here a may be a number.
func (w Width) If(a Operand, c Cond, b Operand, to Label) { w.backend.branch(w.wide, a, c, b, to) }

// MoveIf copies all 64 bits of s to d if a relation holds.
func (w Width) MoveIf(a Operand, c Cond, b Operand, d, s Reg) {
	w.backend.choose(w.wide, a, c, b, d, s)
}

// Remainder sets R1 to that of R0 by a positive divisor, with the sign of R0, and destroys R0. The divisor is neither.
func (w Width) Remainder(divisor Reg) { w.backend.remainder(w.wide, divisor) }

// ToFloat converts a signed integer.
func (w Width) ToFloat(d Float, s Operand) { w.backend.fromInt(w.wide, d, s) }

// Constant sets a register to any 64 bits.
func (a *Assembler) Constant(d Reg, n uint64) { a.constant(d, n) }

// Load reads a narrow integer. For Int32, s may be any operand.
func (a *Assembler) Load(kind Narrow, d Reg, s Operand) { a.load(kind, d, s) }

// Store writes the low bits of a register.
func (a *Assembler) Store(kind Narrow, d Mem, s Reg) { a.store(kind, d, s) }

// Address sets a register to where some memory is.
func (a *Assembler) Address(d Reg, m Mem) { a.address(d, m) }

// Checked is Add, Sub or Mul on 32 bits, and jumps if the signed result does not fit. Then d is destroyed.
func (a *Assembler) Checked(op Op, d Reg, x, y Operand, overflow Label) {
	a.checked(op, d, x, y, overflow)
}

// CountDown takes a number from 32 bits of memory, and jumps if they are then negative.
func (a *Assembler) CountDown(counter Mem, by int32, negative Label) {
	a.countDown(counter, by, negative)
}

// HighestBit sets d to the number of the highest set bit among the low 32 of s. There must be one.
func (a *Assembler) HighestBit(d, s Reg) { a.highestBit(d, s) }

// Fold sets R0 to the two halves of its 128-bit product with a factor, combined by Xor, and destroys R1.
func (a *Assembler) Fold(factor Reg) { a.fold(factor) }

// FloatOp sets d to "x op y".
func (a *Assembler) FloatOp(op FloatOp, d, x, y Float) { a.floatOp(op, d, x, y) }

// FloatUnary is FloatOp for one that has a single source.
func (a *Assembler) FloatUnary(op FloatOp, d, s Float) { a.floatOp(op, d, d, s) }

// LoadFloat reads a double, or a single that FromSingle has yet to widen.
func (a *Assembler) LoadFloat(single bool, d Float, s Mem) { a.floatMove(single, false, d, s) }

// StoreFloat writes a double, or what ToSingle has made.
func (a *Assembler) StoreFloat(single bool, d Mem, s Float) { a.floatMove(single, true, s, d) }

// FloatFromBits copies the bits of a register.
func (a *Assembler) FloatFromBits(d Float, s Reg) { a.floatBits(true, d, s) }

// BitsOfFloat undoes FloatFromBits.
func (a *Assembler) BitsOfFloat(d Reg, s Float) { a.floatBits(false, s, d) }

// Truncate rounds towards zero, to 64 bits. Past those it gives the least or the greatest integer, and for NaN the least or 0.
func (a *Assembler) Truncate(d Reg, s Float) { a.toInt(d, s) }

// FloatIf jumps if Equal or a signed relation gives an outcome. None holds of NaN.
func (a *Assembler) FloatIf(x Float, c Cond, y Float, outcome bool, to Label) {
	a.floatBranch(x, c, y, outcome, to)
}

// Jump goes to a label.
func (a *Assembler) Jump(to Label) { a.jump(false, to) }

// Call goes to a label, with a return address.
func (a *Assembler) Call(to Label) { a.jump(true, to) }

// JumpTo goes to the address in a register or in memory.
func (a *Assembler) JumpTo(target Operand) { a.jumpTo(false, target) }

// CallAt is JumpTo, with a return address.
func (a *Assembler) CallAt(target Operand) { a.jumpTo(true, target) }

// Push saves registers on the processor's stack.
func (a *Assembler) Push(regs ...Reg) { a.stack(true, regs) }

// Pop restores what Push, given the same list, has saved.
func (a *Assembler) Pop(regs ...Reg) { a.stack(false, regs) }

// TakeReturn moves the return address of a call to memory, and leaves the processor's stack as it was before the call.
func (a *Assembler) TakeReturn(d Mem) { a.takeReturn(d) }

// ReturnTo returns to an address from TakeReturn. The processor predicts that as it does any return.
func (a *Assembler) ReturnTo(target Reg) { a.returnTo(target) }

// Return ends a call.
func (a *Assembler) Return() { a.ret() }
