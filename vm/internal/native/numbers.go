package native

import (
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// How a template gets a number from a register, in the form that it needs. A template gets all its operands
// before it may go to Go: a fact from a guard that bails must hold on every path.

// An input is an operand: a register with what is known of it, or else a literal.
type input struct {
	fact
	isLiteral bool
}

func (c *compiler) input(r bytecode.Reg) input { return input{fact: c.of(r)} }

func literal(n int32) input { return input{fact{kind: constant, n: n}, true} }

// speculateOnNumbers reports false if the operands have never been numbers.
func (c *compiler) speculateOnNumbers() bool {
	c.speculateIf(c.hint.In.within(^Others))
	return c.hint.In != Others
}

// prefersFloat reports whether an operand is likely to be no int32.
func (c *compiler) prefersFloat(in input) bool {
	return in.kind == double || !in.kind.isWhole() && c.hint.In&Doubles != 0
}

// intOf returns an int32, in the low half of an operand.
func (c *compiler) intOf(in input) Operand {
	if in.kind == constant && (in.isLiteral || isHarmless(in.n)) {
		return Imm(in.n)
	}
	if !c.of(in.reg).kind.isInt() {
		c.guardInt(in)
	}
	if n := c.find(holding{form: asInt, reg: in.reg}); n >= 0 {
		return holder(n)
	}
	return c.val(in.reg)
}

func (c *compiler) guardInt(in input) {
	if c.hint.In&Wholes == 0 && in.kind != double {
		c.ifInt(slot(in.reg), NotEqual, t0, c.failure())
	} else {
		// A double that is whole becomes an int32, which no script can tell.
		notInt := c.Label()
		c.ifInt(slot(in.reg), NotEqual, t0, notInt)
		c.Aside(notInt)
		c.callWith(toIntRoutine, slot(in.reg))
		c.X.If(t0, Equal, empty, c.failure())
		c.X.Move(slot(in.reg), t0)
		if v := c.val(in.reg); v.IsReg() {
			c.X.Move(v, t0)
		}
		c.Rejoin()
		if in.kind == double {
			c.facts.set(fact{in.reg, number, 0})
		}
	}
	if c.speculates {
		c.facts.set(fact{in.reg, integer, 0})
	}
}

// floatOf returns a number as a double.
func (c *compiler) floatOf(in input) Float {
	if n := c.find(holding{form: asFloat, reg: in.reg}); n >= 0 && !in.isLiteral {
		return floatHolder(n)
	}
	f := c.claimFloat()
	switch n := c.find(holding{form: asWide, reg: in.reg}); {
	case in.kind.isInt():
		c.W.ToFloat(f, c.intOf(in))
		return f
	case n >= 0:
		c.X.ToFloat(f, holder(n))
	case in.kind == double:
		c.X.Sub(t0, c.val(in.reg), doubleBias)
		c.FloatFromBits(f, t0)
	default:
		notDouble := c.Label()
		c.X.Move(t0, c.val(in.reg))
		c.X.If(t0, Below, doubleBias, notDouble)
		c.X.Sub(t0, t0, doubleBias)
		c.FloatFromBits(f, t0)
		if c.Aside(notDouble); !in.kind.isNumber() {
			c.X.If(t0, Below, intTag, c.failure())
		}
		c.W.ToFloat(f, t0)
		if c.Rejoin(); in.kind.isNumber() {
			break
		} else if !c.speculates {
			return f
		}
		c.facts.set(fact{in.reg, number, 0})
	}
	c.holdFloat(f, in.reg)
	return f
}

// wideOf returns a whole number in 64 bits. One that is not known to be whole must be an int32.
func (c *compiler) wideOf(in input) Operand {
	if in.kind != whole {
		n := c.intOf(in)
		if n.IsImm() {
			return n
		}
		d := c.claim()
		c.Load(Int32, d, n)
		return d
	}
	h := holding{form: asWide, reg: in.reg}
	if n := c.find(h); n >= 0 {
		return holder(n)
	}
	f, d := c.floatOf(in), c.claim()
	c.Truncate(d, f)
	c.hold(d, h)
	return d
}

// truncatedOf returns ToInt32 of an operand, in the low half of another.
func (c *compiler) truncatedOf(in input) Operand {
	switch {
	case in.kind == whole:
		return c.wideOf(in)
	case in.kind.isInt() || in.kind != double && c.hint.In.within(ints):
		return c.intOf(in)
	}
	v, other := c.val(in.reg), c.Label()
	d := c.claim()
	if in.kind == double {
		c.Truncate(d, c.floatOf(in))
		c.ifNotTruncated(d, t0, other)
	} else {
		c.W.Move(d, v)
		c.ifInt(slot(in.reg), NotEqual, t0, other)
	}
	c.Aside(other)
	if c.callWith(truncateRoutine, slot(in.reg)); !in.kind.isNumber() {
		c.X.If(t0, Less, Imm(0), c.failure())
	}
	c.W.Move(d, t0)
	c.Rejoin()
	return d
}

// ifNotTruncated jumps if the result of Truncate may stand for a number that was out of range.
func (e *emitter) ifNotTruncated(n, spare Reg, to Label) {
	e.X.Sar(spare, n, 62)
	e.X.Bump(spare, 1)
	e.X.If(spare, Above, Imm(1), to)
}

// setComputed writes a double that may be whole, in the form that the hint suggests.
func (c *compiler) setComputed(r bytecode.Reg, f Float) {
	switch out := c.hint.Out; {
	case c.speculates && out.within(ints):
		d := c.claim()
		c.exactInt(d, f, t0, t1, c.failure())
		c.setInt(r, d)
	case out != 0 && out&ints == 0:
		c.setFloat(r, f)
	default:
		c.FloatUnary(Copy, f0, f)
		if c.call(numberRoutine); c.slowLabel == 0 {
			c.set(r, t0, number)
		} else {
			c.set(r, t0, unknown)
		}
	}
}

// emitToFloat sets f0 to the number in t0. It destroys nothing but t0.
func (e *emitter) emitToFloat() {
	isInt := e.Label()
	e.X.If(t0, Below, doubleBias, isInt)
	e.X.Sub(t0, t0, doubleBias)
	e.FloatFromBits(f0, t0)
	e.Return()
	e.Bind(isInt)
	e.W.ToFloat(f0, t0)
	e.Return()
}

// emitToInt turns a double in t0 that is an int32 into that, and anything else into Empty.
func (e *emitter) emitToInt() {
	fail := e.returning(empty)
	e.X.If(t0, Below, doubleBias, fail)
	e.X.Sub(t0, t0, doubleBias)
	e.FloatFromBits(f0, t0)
	e.exactInt(t0, f0, t1, t2, fail)
	e.boxInt(t0, t0)
	e.Return()
}

// emitNumber sets t0 to the Val of f0, as an int32 if it is one.
func (e *emitter) emitNumber() {
	notInt := e.Label()
	e.exactInt(t0, f0, t1, t2, notInt)
	e.boxInt(t0, t0)
	e.Return()
	e.Bind(notInt)
	e.boxFloat(t0, f0)
	e.Return()
}

// emitTruncate sets t0 to ToInt32 of the Val in it, with the high half clear, or to -1 if that may take Go.
func (e *emitter) emitTruncate() {
	notDouble, large, done, zero := e.Label(), e.Label(), e.Label(), e.returning(Imm(0))
	e.X.If(t0, Below, doubleBias, notDouble)
	e.X.Sub(t1, t0, doubleBias)
	e.FloatFromBits(f0, t1)
	e.Truncate(t0, f0)
	e.ifNotTruncated(t0, t2, large)
	e.Bind(done)
	e.W.Move(t0, t0)
	e.Return()

	// From 2^62 on, the low bits are those of the mantissa, shifted left. The implicit one is past them.
	const mantissaBits, exponentBias = 52, 1023
	e.Bind(large)
	e.X.Shr(t2, t1, mantissaBits)
	e.W.And(t2, t2, Imm(2*exponentBias+1))
	e.W.Bump(t2, -exponentBias-mantissaBits)
	e.W.If(t2, Above, Imm(31), zero)
	e.W.Op(ShiftLeft, t0, t1, t2)
	e.X.If(t1, GreaterOrEqual, Imm(0), done)
	e.W.Sub(t0, Imm(0), t0)
	e.Return()

	e.Bind(notDouble)
	e.X.If(t0, AboveOrEqual, intTag, done)
	e.X.If(t0, BelowOrEqual, Imm(nanbox.False), zero)
	e.X.If(t0, Equal, trueVal, e.returning(Imm(1)))
	e.X.Move(t0, Imm(-1))
	e.Return()
}
