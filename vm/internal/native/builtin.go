package native

import (
	"math"

	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// arities has the number of arguments for which a Builtin has a template, if that is not 1.
var arities = map[Builtin]uint16{mathImul: 2, mathMax: 2, mathMin: 2, arrayPop: 0, HasOwnByCall: 2, hasOwn: 2}

// builtin emits a call whose callee has always been one, and reports whether it could.
func (c *compiler) builtin(b Builtin) bool {
	i := c.i
	arity, special := arities[b]
	if !special {
		arity = 1
	}
	if b == 0 || b >= BuiltinCount || i.C != arity && (b != FunctionCall || i.C == 0) {
		return false
	}
	this, first := i.B+1, i.B+2
	// Go may call anything, which destroys the registers that guards have found facts about.
	defer c.forgetArguments()
	c.speculateIf(b <= mathTrunc && c.hint.In.within(^Others))
	c.Constant(t0, uint64(c.Builtins[b]))
	c.X.If(t0, NotEqual, c.val(i.B), c.failure())
	switch b {
	case charCodeAt, codePointAt, charAt:
		c.ifInt(slot(first), NotEqual, t0, c.slow())
		if c.unit(c.sitesFor(2), slot(this), slot(first), c.slow()); b == charAt {
			c.character(c.slow())
			c.setLoaded(t0)
			break
		}
		d := c.claim()
		c.W.Move(d, t0)
		c.speculateIf(c.hint.Out.within(ints))
		c.setInt(i.A, d)
	case fromCharCode:
		c.ifInt(slot(first), NotEqual, t0, c.slow())
		c.W.Move(t0, slot(first))
		c.character(c.slow())
		c.setLoaded(t0)
	case arrayPush:
		c.callOrSlow(pushRoutine, c.val(first), c.val(this))
		c.set(i.A, t0, unknown)
	case arrayPop:
		c.callOrSlow(popRoutine, c.val(this))
		c.setLoaded(t0)
	case HasOwnByCall:
		c.Constant(t0, uint64(c.Builtins[HasOwnProperty]))
		c.X.If(t0, NotEqual, slot(this), c.slow())
		fallthrough
	case hasOwn, HasOwnProperty:
		c.callOrSlow(hasOwnRoutine, slot(this+arity-1), slot(this+arity))
		c.set(i.A, t0, unknown)
	case isNaN, isFinite:
		x := c.floatOf(c.input(first))
		if b == isFinite {
			c.FloatOp(FloatSub, f0, x, x)
			x = f0
		}
		c.setOutcome(func(holds Label) { c.FloatIf(x, Equal, x, b == isFinite, holds) })
		c.facts.set(fact{reg: i.A})
	case isArray:
		c.isArray(first)
	case FunctionCall:
		c.callScript(c.val(this), this, i.C-1, false)
		c.setResult()
	case mapGet, mapHas, setHas:
		c.searchTable(b, this, first)
	default:
		c.math(b, c.input(first), c.input(first+arity-1))
	}
	return true
}

// forgetArguments forgets the registers from the base of a call on, but for its result.
func (c *compiler) forgetArguments() {
	if a, base := int(c.i.A), int(c.i.B); a < base {
		c.overwrite(base, 1<<16)
	} else {
		c.overwrite(base, a)
		c.overwrite(a+1, 1<<16)
	}
}

func (c *compiler) isArray(r bytecode.Reg) {
	d, done := c.claim(), c.Label()
	c.W.Move(d, falseVal)
	c.index(t0, slot(r), models.TypeObject, anySpace, done)
	head := c.anyHead(t0, t1)
	c.ifVariant(head, done)
	c.class(t0, head, t1)
	c.W.If(t0, Above, Imm(schema.Function), c.slow())
	c.W.If(t0, NotEqual, Imm(schema.Array), done)
	c.W.Move(d, trueVal)
	c.Bind(done)
	c.set(c.i.A, d, unknown)
}

func (c *compiler) searchTable(b Builtin, table, key bytecode.Reg) {
	class, absent := c.Map, c.Label()
	if b == setHas {
		class = c.Set
	}
	c.callOrSlow(tableRoutine, c.val(table), c.val(key), Imm(class))
	d := c.claim()
	if b == mapGet {
		c.W.Move(d, undefined)
		c.X.If(t0, Equal, Imm(0), absent)
		c.W.Move(d, At(t0, entryValue))
		c.widen(d)
	} else {
		c.W.Move(d, falseVal)
		c.X.If(t0, Equal, Imm(0), absent)
		c.W.Move(d, trueVal)
	}
	c.Bind(absent)
	c.set(c.i.A, d, unknown)
}

func (c *compiler) math(b Builtin, x, y input) {
	floats := c.prefersFloat(x) || c.prefersFloat(y) || x.kind == whole || y.kind == whole
	switch {
	case b == mathImul:
		left, right := c.truncatedOf(x), c.truncatedOf(y)
		d := c.claim()
		c.W.Op(Mul, d, left, right)
		c.setInt(c.i.A, d)
	case floats || b == mathSqrt || b == mathFround || b == mathAbs && !c.hint.Out.within(ints):
		c.floatMath(b, c.floatOf(x), y)
	default:
		left := c.intOf(x)
		right, d := c.intOf(y), c.claim()
		switch c.W.Move(d, left); b {
		case mathAbs:
			c.Checked(Sub, t0, Imm(0), d, c.failure())
			c.W.MoveIf(d, Less, Imm(0), d, t0)
		case mathMax, mathMin:
			c.W.Move(t0, right)
			c.W.MoveIf(d, Less.Is(b == mathMax), t0, d, t0)
		default:
		}
		c.setInt(c.i.A, d)
	}
}

func (c *compiler) floatMath(b Builtin, x Float, second input) {
	y := x
	if b == mathMax || b == mathMin {
		y = c.floatOf(second)
	}
	d, done := c.claimFloat(), c.Label()
	switch b {
	case mathAbs:
		c.BitsOfFloat(t0, x)
		c.X.Shl(t0, t0, 1)
		c.X.Shr(t0, t0, 1)
		c.FloatFromBits(d, t0)
	case mathFround:
		c.FloatUnary(ToSingle, d, x)
		c.FloatUnary(FromSingle, d, d)
	case mathRound:
		// Adding a half first would itself round. From -0.5 up to 0 the result is -0.
		c.FloatUnary(Floor, d, x)
		c.FloatOp(FloatSub, f0, x, d)
		c.Constant(t0, math.Float64bits(0.5))
		c.FloatFromBits(f1, t0)
		c.FloatIf(f0, GreaterOrEqual, f1, false, done)
		c.FloatUnary(Ceil, d, x)
	case mathMax, mathMin:
		if b == mathMin {
			x, y = y, x
		}
		c.FloatUnary(Copy, d, [...]Float{mathMax: x, mathMin: y}[b])
		c.FloatIf(x, Greater, y, true, done)
		c.FloatUnary(Copy, d, [...]Float{mathMax: y, mathMin: x}[b])
		c.FloatIf(x, Less, y, true, done)
		// That leaves NaN, the two zeros, and a tie.
		c.BitsOfFloat(t0, x)
		c.BitsOfFloat(t1, y)
		c.X.If(t0, NotEqual, t1, c.slow())
	default:
		c.FloatUnary([...]FloatOp{mathCeil: Ceil, mathFloor: Floor, mathSqrt: Sqrt, mathTrunc: Trunc}[b], d, x)
	}
	if c.Bind(done); c.hint.Out&Doubles != 0 && (b == mathAbs || b >= mathFround && b <= mathMin || b == mathSqrt) {
		c.setFloat(c.i.A, d)
	} else {
		c.setComputed(c.i.A, d)
	}
}
