package native

import (
	"math"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// exactBits is how many bits a whole number may have, and its sum with another still be a double.
const exactBits = 52

func (c *compiler) arithmetic(op bytecode.Op, a, b input) {
	if op == bytecode.Exp && b.kind == constant && b.n == 2 {
		op, b = bytecode.Mul, a
	}
	if !c.speculateOnNumbers() || op == bytecode.Exp {
		c.inGo(unknown, op != bytecode.Exp)
		return
	}
	floats := c.prefersFloat(a) || c.prefersFloat(b)
	wide, bits := a.kind == whole || b.kind == whole || c.hint.Out&(Wholes|Doubles) != 0, max(a.bits(), b.bits())
	switch {
	case op == bytecode.Mod:
		c.modulo(a, b, floats || wide)
	case floats || op == bytecode.Div || wide && (op == bytecode.Mul || bits >= exactBits):
		x, y := c.floatOf(a), c.floatOf(b)
		d := c.claimFloat()
		c.FloatOp([...]FloatOp{bytecode.Add: FloatAdd, bytecode.Sub: FloatSub, bytecode.Mul: FloatMul, bytecode.Div: FloatDiv}[op], d, x, y)
		if c.hint.Out&(Wholes|Doubles) != 0 || floats && c.hint.Out != 0 {
			c.setFloat(c.i.A, d)
		} else {
			c.setComputed(c.i.A, d)
		}
	case wide:
		x, y := c.wideOf(a), c.wideOf(b)
		d := c.claim()
		c.X.Op(intOps[op], d, x, y)
		c.setWide(c.i.A, d, bits+1)
	default:
		x, y := c.intOf(a), c.intOf(b)
		d := c.claim()
		c.Checked(intOps[op], d, x, y, c.failure())
		if op == bytecode.Mul && (a.kind != constant || a.n <= 0) && (b.kind != constant || b.n <= 0) {
			// A product of 0 may be -0.
			zero := c.Label()
			c.W.If(d, Equal, Imm(0), zero)
			c.Aside(zero)
			c.W.Or(t0, x, y)
			c.W.If(t0, Less, Imm(0), c.failure())
			c.Rejoin()
		}
		c.setInt(c.i.A, d)
	}
}

var intOps = [...]Op{
	bytecode.Add: Add, bytecode.Sub: Sub, bytecode.Mul: Mul, bytecode.BitAnd: And, bytecode.BitOr: Or, bytecode.BitXor: Xor,
	bytecode.Shl: ShiftLeft, bytecode.Shr: ShiftRightSigned, bytecode.UShr: ShiftRight,
}

func (c *compiler) modulo(a, b input, wide bool) {
	if wide {
		c.speculates = false
		c.callOrSlow(moduloRoutine, c.val(a.reg), c.val(b.reg))
		c.set(c.i.A, t0, unknown)
		return
	}
	x, y := c.intOf(a), c.intOf(b)
	d, negative := c.claim(), c.Label()
	if c.W.Move(t2, y); !y.IsImm() || y.Number() <= 0 {
		c.W.If(t2, LessOrEqual, Imm(0), c.failure())
	}
	c.W.Move(t0, x)
	c.W.If(t0, Less, Imm(0), negative)
	if n := y.Number(); y.IsImm() && n > 0 && n&(n-1) == 0 {
		c.W.And(t1, t0, Imm(n-1))
	} else {
		c.W.Remainder(t2)
	}
	c.Aside(negative)
	c.W.Remainder(t2)
	c.W.If(t1, Equal, Imm(0), c.failure()) // It is -0.
	c.Rejoin()
	c.W.Move(d, t1)
	c.setInt(c.i.A, d)
}

// emitModulo sets t0 to "t0 % t1" if both are whole numbers, the first not negative and the second positive. Otherwise it gives Empty.
func (e *emitter) emitModulo() {
	fail := e.returning(empty, Caller)
	e.Push(Caller)
	for _, operand := range [...]struct{ from, to Reg }{{t0, t2}, {t1, t3}} {
		e.X.If(operand.from, Below, intTag, fail)
		e.callWith(toFloatRoutine, operand.from)
		e.BitsOfFloat(t0, f0)
		e.X.If(t0, Less, Imm(0), fail)
		e.Truncate(operand.to, f0)
		e.ifNotTruncated(operand.to, t0, fail)
		e.X.ToFloat(f1, operand.to)
		e.FloatIf(f0, Equal, f1, false, fail)
	}
	e.X.If(t3, Equal, Imm(0), fail)
	e.X.Move(t0, t2)
	e.X.Remainder(t3)
	e.X.ToFloat(f0, t1)
	e.Pop(Caller)
	e.Jump(e.routine(numberRoutine))
}

func (c *compiler) bitwise(op bytecode.Op, a, b input) {
	if !c.speculateOnNumbers() {
		c.inGo(unknown, true)
		return
	}
	// Only two bigints give anything but a number.
	c.certain = op != bytecode.UShr && (a.kind.isNumber() && !a.isLiteral || b.kind.isNumber() && !b.isLiteral)
	x, y := c.truncatedOf(a), c.truncatedOf(b)
	d := c.claim()
	if y == Imm(0) && op != bytecode.BitAnd {
		c.W.Move(d, x)
	} else {
		c.W.Op(intOps[op], d, x, y)
	}
	switch {
	case op != bytecode.UShr:
	case y.IsImm() && y.Number()&31 != 0:
		c.certain = true
	case c.speculates && c.hint.Out.within(ints):
		c.W.If(d, Less, Imm(0), c.failure())
	default:
		c.certain = true
		c.setWide(c.i.A, d, 32)
		return
	}
	c.setInt(c.i.A, d)
}

func (c *compiler) unary() {
	switch i, in := c.i, c.input(c.i.B); i.X {
	case bytecode.Negate:
		c.negate(in)
	case bytecode.BitNot:
		c.bitwise(bytecode.BitXor, in, literal(-1))
	case bytecode.Plus, bytecode.ToNumeric:
		if c.speculateIf(c.hint.In.within(ints)); c.speculates && !in.kind.isNumber() {
			c.intOf(in)
		} else if !in.kind.isNumber() {
			c.X.If(c.val(i.B), Below, intTag, c.slow())
		}
		c.passOn()
	case bytecode.Not:
		c.setOutcome(func(holds Label) { c.ifTruthy(i.B, false, holds) })
	case bytecode.IsObject:
		c.setOutcome(func(holds Label) {
			otherwise := c.Label()
			c.index(t0, c.val(i.B), models.TypeObject, anySpace, otherwise)
			c.Jump(holds)
			c.Bind(otherwise)
		})
	case bytecode.TypeOf:
		c.callWith(typeOfRoutine, c.val(i.B))
		c.set(i.A, t0, atom)
	case bytecode.ToPiece, bytecode.ToKey:
		passes := c.Label()
		c.X.If(c.val(i.B), AboveOrEqual, intTag, passes)
		c.ifNotString(c.val(i.B), t0, c.slow())
		c.Bind(passes)
		c.passOn()
	case bytecode.ToObject:
		c.index(t0, c.val(i.B), models.TypeObject, anySpace, c.slow())
		c.passOn()
	case bytecode.Coercible:
		c.X.If(c.val(i.B), BelowOrEqual, null, c.slow())
		c.copy(i.A, i.B)
	}
}

// passOn makes the operand the result of a conversion, though Go may have given another.
func (c *compiler) passOn() {
	if c.copy(c.i.A, c.i.B); c.slowLabel != 0 {
		c.overwrite(int(c.i.A), int(c.i.A)+1)
	}
}

func (c *compiler) negate(in input) {
	switch {
	case !c.speculateOnNumbers():
		c.inGo(unknown, true)
	case in.kind.isWhole() && !in.kind.isInt() || c.prefersFloat(in) || !c.hint.Out.within(ints):
		x, d := c.floatOf(in), c.claimFloat()
		c.W.ToFloat(d, Imm(-1))
		if c.FloatOp(FloatMul, d, d, x); c.prefersFloat(in) {
			c.setFloat(c.i.A, d)
		} else {
			c.setComputed(c.i.A, d)
		}
	default:
		x, d := c.intOf(in), c.claim()
		c.W.Sub(d, Imm(0), x)
		c.W.If(d, Disjoint, Imm(math.MaxInt32), c.failure()) // It is -0, or 2^31.
		c.setInt(c.i.A, d)
	}
}
