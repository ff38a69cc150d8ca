package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

func (c *compiler) compare() {
	switch i := c.i; i.X {
	case bytecode.In:
		c.callOrSlow(hasRoutine, c.val(i.C), c.val(i.B))
		c.set(i.A, t0, boolean)
	case bytecode.InstanceOf:
		c.callOrSlow(instanceOfRoutine, c.val(i.B), c.val(i.C))
		c.set(i.A, t0, boolean)
	case bytecode.Ne, bytecode.StrictNe:
		c.setOutcome(func(holds Label) { c.ifRelated(i.X-bytecode.Ne+bytecode.Eq, i.B, i.C, false, holds) })
	default:
		c.setOutcome(func(holds Label) { c.ifRelated(i.X, i.B, i.C, true, holds) })
	}
}

// setOutcome writes whether a test jumps.
func (c *compiler) setOutcome(test func(holds Label)) {
	holds, done := c.Label(), c.Label()
	test(holds)
	d := c.claim()
	c.W.Move(d, falseVal)
	c.Jump(done)
	c.Bind(holds)
	c.W.Move(d, trueVal)
	c.Bind(done)
	c.set(c.i.A, d, boolean)
}

var conditions = [...]Cond{
	bytecode.Lt: Less, bytecode.Le: LessOrEqual, bytecode.Gt: Greater, bytecode.Ge: GreaterOrEqual, bytecode.Eq: Equal, bytecode.StrictEq: Equal,
}

// ifRelated jumps if a relation, up to StrictEq, has an outcome.
func (c *compiler) ifRelated(relation bytecode.Relation, left, right bytecode.Reg, outcome bool, to Label) {
	a, b, cond := c.input(left), c.input(right), conditions[relation]
	c.speculateOnNumbers()
	switch numbers := c.speculates || a.kind.isNumber() && b.kind.isNumber(); {
	case numbers && (c.prefersFloat(a) || c.prefersFloat(b) || a.kind == whole || b.kind == whole):
		c.FloatIf(c.floatOf(a), cond, c.floatOf(b), outcome, to)
	case c.speculates || a.kind.isInt() && b.kind.isInt():
		c.W.If(c.intOf(a), cond.Is(outcome), c.intOf(b), to)
	case a.kind.isUnique() && b.kind == a.kind && a.kind != unique && cond == Equal,
		relation == bytecode.StrictEq && (a.kind.isUnique() || b.kind.isUnique()),
		cond == Equal && a.kind == atom && b.kind == atom:
		c.X.If(c.val(left), cond.Is(outcome), c.val(right), to)
	case cond == Equal:
		c.ifEqual(relation, a, b, outcome, to)
	default:
		other, done := c.Label(), c.Label()
		x, y := c.val(left), c.val(right)
		c.ifInt(slot(left), NotEqual, t0, other)
		c.ifInt(slot(right), NotEqual, t0, other)
		c.W.If(x, cond.Is(outcome), y, to)
		c.Bind(done)
		c.Aside(other)
		c.callOrSlow(orderRoutine, x, y)
		c.FloatIf(f0, cond, f1, outcome, to)
		c.Jump(done)
		c.Back()
	}
}

// emitOrder sets f0 and f1 to numbers that are ordered as the Vals in t0 and t1 are, or gives Empty.
func (e *emitter) emitOrder() {
	fail, strings := e.returning(empty), e.Label()
	e.X.If(t0, Below, intTag, strings)
	e.X.If(t1, Below, intTag, fail)
	e.Push(Caller)
	e.X.Move(t2, t0)
	e.callWith(toFloatRoutine, t1)
	e.FloatUnary(Copy, f1, f0)
	e.callWith(toFloatRoutine, t2)
	e.W.Move(t0, Imm(0))
	e.leave(Caller)

	// Strings of at most one ASCII character.
	e.Bind(strings)
	for f, s := range [...]Reg{t0, t1} {
		e.index(s, s, models.TypeShortString, 0x80, fail)
		e.W.ToFloat(Float(f), s)
	}
	e.W.Move(t0, Imm(0))
	e.Return()
}

func (c *compiler) ifEqual(relation bytecode.Relation, a, b input, outcome bool, to Label) {
	x, y := c.val(a.reg), c.val(b.reg)
	done, undecided, by := c.Label(), c.Label(), strictEqualRoutine
	equal, unequal := to, done
	if !outcome {
		equal, unequal = done, to
	}
	c.X.Move(t0, x)
	c.X.Move(t1, y)
	if a.kind == atom || b.kind == atom {
		c.X.If(t0, Equal, t1, equal)
	} else {
		c.X.Or(t2, t0, t1)
		c.X.If(t2, AboveOrEqual, doubleBias, undecided)
		c.X.If(t0, Equal, t1, equal)
	}
	// Values with other bits can be equal only if they are of these types.
	other := t0
	if a.kind != unknown {
		other = t1
	}
	switch {
	case relation == bytecode.Eq:
		by = looseEqualRoutine
		c.Jump(undecided)
	case a.kind.isNumber() || b.kind.isNumber():
		c.Jump(unequal)
	default:
		c.W.If(types(models.TypeString, models.TypeBigInt), LacksBit, other, unequal)
	}
	c.Bind(undecided)
	c.callOrSlow(by)
	c.W.If(t0, Equal.Is(outcome), trueVal, to)
	c.Bind(done)
}

// longestCompared is the most bytes of two strings that machine code compares.
const longestCompared = 256

// emitStrictEqual sets t0 to "t0 === t1", or to Empty.
func (e *emitter) emitStrictEqual() {
	no, yes, fail, numbers := e.returning(falseVal), e.returning(trueVal), e.returning(empty), e.Label()
	e.X.If(t0, AboveOrEqual, intTag, numbers)
	e.X.If(t0, Equal, t1, yes)
	notString := e.Label()
	e.index(t2, t0, models.TypeString, anySpace, notString)
	e.index(t1, t1, models.TypeString, anySpace, no)
	left, right := e.anyHead(t2, t0), e.anyHead(t1, t0)
	const interned = region.String | region.Interned
	e.W.And(t3, left, right)
	e.W.And(t0, t3, Imm(interned))
	e.W.If(t0, Equal, Imm(interned), no)
	shared := e.Label()
	e.W.And(t0, t3, Imm(region.String))
	e.W.If(t0, NotEqual, Imm(region.String), shared)
	left, right = e.anyBlock(t2, left, t0), e.anyBlock(t1, right, t0)
	e.W.Move(t3, left.Plus(lengthBefore))
	e.W.If(t3, NotEqual, right.Plus(lengthBefore), no)
	e.W.If(t3, Above, Imm(longestCompared), fail)
	tail, word := e.Label(), e.Here()
	e.W.If(t3, Below, Imm(4), tail)
	e.W.Bump(t3, -4)
	e.W.Move(t0, left.Indexed(t3, 0))
	e.W.If(t0, Equal, right.Indexed(t3, 0), word)
	e.Jump(no)
	// The first word may overlap the last that was compared. Only a string with NUL is shorter.
	e.Bind(tail)
	e.W.If(left.Plus(lengthBefore), Below, Imm(4), fail)
	e.W.Move(t0, left)
	e.W.If(t0, Equal, right, yes)
	e.Jump(no)

	e.Bind(shared)
	for _, s := range [...]Reg{t2, t1} {
		e.size(s, At(s, 0), t0)
	}
	e.W.If(t2, Equal, t1, fail)
	e.Jump(no)

	e.Bind(notString)
	e.index(t0, t0, models.TypeBigInt, anySpace, no)
	e.index(t1, t1, models.TypeBigInt, anySpace, no)
	e.Jump(fail)

	e.Bind(numbers)
	e.X.If(t1, Below, intTag, no)
	e.Push(Caller)
	e.call(orderRoutine)
	e.Pop(Caller)
	e.FloatIf(f0, Equal, f1, true, yes)
	e.Jump(no)
}

// emitLooseEqual sets t0 to "t0 == t1", or to Empty.
func (e *emitter) emitLooseEqual() {
	strict, fail, nullish, notNumber, notString := e.routine(strictEqualRoutine), e.returning(empty), e.Label(), e.Label(), e.Label()
	e.X.If(t0, BelowOrEqual, null, nullish)
	e.X.If(t1, BelowOrEqual, null, nullish)
	e.X.If(t0, Below, intTag, notNumber)
	e.X.If(t1, AboveOrEqual, intTag, strict)
	e.Jump(fail)
	e.Bind(notNumber)
	e.ifNotString(t0, t2, notString)
	e.ifNotString(t1, t2, fail)
	e.Jump(strict)
	e.Bind(notString)
	e.X.Xor(t2, t0, t1)
	e.index(t2, t2, 0, anySpace, fail)
	e.Jump(strict)
	e.Bind(nullish)
	e.X.Or(t0, t0, t1)
	e.X.If(t0, Above, null, e.returning(falseVal))
	e.W.Move(t0, trueVal)
	e.Return()
}

// ifTruthy jumps if the truth of a register is an outcome.
func (c *compiler) ifTruthy(r bytecode.Reg, outcome bool, to Label) {
	in, v := c.input(r), c.val(r)
	if c.speculateIf(c.hint.In.within(ints)); in.kind == boolean {
		c.W.If(v, Equal.Is(outcome), trueVal, to)
		return
	} else if in.kind.isInt() || c.speculates && in.kind == unknown {
		c.W.If(c.intOf(in), NotEqual.Is(outcome), Imm(0), to)
		return
	}
	done, other := c.Label(), c.Label()
	truthy, falsy := to, done
	if !outcome {
		truthy, falsy = done, to
	}
	c.X.Move(t0, v)
	c.X.If(t0, BelowOrEqual, empty, falsy)
	c.X.If(t0, AboveOrEqual, intTag, other)
	if c.ifType(t0, Equal, models.TypeBigInt, t1, other); outcome {
		c.Jump(truthy)
	}
	c.Bind(done)
	c.Aside(other)
	c.call(truthRoutine)
	c.W.If(t0, Equal, Imm(0), falsy)
	c.Jump(truthy)
	c.Back()
}

// emitTruth clears the low half of t0 if the number or the bigint in it is falsy, and otherwise does not.
func (e *emitter) emitTruth() {
	notInt, bigint, no := e.Label(), e.Label(), e.returning(Imm(0))
	e.ifInt(t0, NotEqual, t1, notInt)
	e.Return()
	e.Bind(notInt)
	e.X.If(t0, Below, intTag, bigint)
	e.X.Sub(t0, t0, doubleBias)
	e.FloatFromBits(f0, t0)
	e.FloatIf(f0, Equal, f0, false, no)
	e.X.Shl(t0, t0, 1)
	e.X.If(t0, Equal, Imm(0), no)
	e.W.Move(t0, Imm(1))
	e.Return()
	e.Bind(bigint)
	e.W.Shr(t0, t0, 4)
	e.W.Move(t0, e.anyBlock(t0, e.anyHead(t0, t1), t1).Plus(lengthBefore))
	e.Return()
}

// emitTypeOf sets t0 to "typeof t0".
func (e *emitter) emitTypeOf() {
	name := func(v nanbox.Val) Label {
		l := e.Label()
		e.Aside(l)
		e.Constant(t0, uint64(v))
		e.Return()
		e.Back()
		return l
	}
	names, primitive := &e.TypeName, e.Label()
	function, object, text := name(names.Function), name(names.Object), name(names.String)
	e.index(t1, t0, models.TypeObject, anySpace, primitive)
	head := e.anyHead(t1, t0)
	e.ifVariant(head, function)
	e.class(t0, head, t2)
	e.W.If(t0, BelowOrEqual, Imm(schema.Array), object)
	for _, class := range e.Callable {
		e.W.If(t0, Equal, Imm(class), function)
	}
	e.Jump(object)
	e.Bind(primitive)
	e.X.If(t0, AboveOrEqual, intTag, name(names.Number))
	e.W.If(types(models.TypeString, models.TypeShortString), HasBit, t0, text)
	e.W.If(t0, Equal, undefined, name(names.Undefined))
	e.W.If(t0, Equal, null, object)
	e.ifType(t0, Equal, models.TypeBool, t1, name(names.Boolean))
	e.ifType(t0, Equal, models.TypeSymbol, t1, name(names.Symbol))
	e.Jump(name(names.BigInt))
}

// parent sets d to the prototype of an object in RAM, unless that may take code.
func (e *emitter) parent(d Reg, head Mem, spare Reg, otherwise Label) {
	e.ifVariant(head, otherwise)
	shape := e.shape(d, head, spare)
	e.Load(Uint8, spare, field(shape, unsafe.Offsetof(ofShape.Parents)))
	e.W.If(spare, Equal, Imm(0), otherwise)
	e.Load(Uint16, spare, field(shape, unsafe.Offsetof(ofShape.Class)))
	e.W.Sub(spare, spare, Imm(e.FirstProxy))
	e.W.If(spare, BelowOrEqual, Imm(e.LastProxy-e.FirstProxy), otherwise)
	e.W.Move(d, field(shape, region.TableHeader+unsafe.Offsetof(schema.Entry{}.Value)))
}

// longestChain is the most prototypes that machine code passes.
const longestChain = 64

// emitInstanceOf sets t0 to "t0 instanceof t1", or to Empty.
func (e *emitter) emitInstanceOf() {
	saved := []Reg{Caller, c0, c1}
	fail, no := e.returning(empty, saved...), e.returning(falseVal, saved...)
	e.Push(saved...)
	e.X.Move(c0, t0)
	e.X.Move(c1, t1)
	// A bound function asks its target. It is a native that has captured something.
	plain := e.Label()
	slots := e.functionSlots(t1, c1, t0, fail)
	e.W.If(slotOf(slots, schema.FrameSlot), Equal, undefined, plain)
	e.W.Shr(t1, slotOf(slots, schema.CodeSlot), 4)
	e.W.If(slotOf(e.anyBlock(t1, e.anyHead(t1, t0), t0), schema.CodeNative), NotEqual, undefined, fail)
	e.Bind(plain)
	e.getConstantKey(c1, e.Keys.HasInstance)
	e.W.If(t0, NotEqual, Imm(e.OrdinaryHasInstance), fail)
	e.index(t0, c0, models.TypeObject, anySpace, no)
	e.getConstantKey(c1, e.Keys.Prototype)
	e.index(t1, t0, models.TypeObject, anySpace, fail)
	e.W.Move(c1, Imm(longestChain))
	again := e.Here()
	e.parent(c0, e.headIn(t1, c0, models.TypeObject, fail), t2, fail)
	e.W.If(c0, Equal, t0, e.returning(trueVal, saved...))
	e.W.If(c0, Equal, null, no)
	e.W.If(c0, Equal, Imm(e.ObjectPrototype), no)
	e.W.Bump(c1, -1)
	e.W.If(c1, NotEqual, Imm(0), again)
	e.Jump(fail)
}
