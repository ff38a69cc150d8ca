package native

import (
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

func (c *compiler) iterate() {
	switch i := c.i; {
	case c.hint.Access == Opaque && i.Op != bytecode.IterClose || i.Op == bytecode.IterOpen && i.X != bytecode.IterSync:
		c.inGo(unknown, true)
	case i.Op == bytecode.IterOpen:
		c.callOrSlow(iterableRoutine, c.val(i.B))
		c.X.Move(slot(i.A), c.val(i.B))
		c.X.Move(slot(i.A+1), undefined)
		c.X.Move(slot(i.A+2), intTag)
		forgetWritten(&c.knowledge, i)
	case i.Op == bytecode.IterClose:
		done := c.Label()
		c.X.If(slot(i.A+2), Equal, trueVal, done)
		c.ifInt(slot(i.A+2), NotEqual, t0, c.slow())
		c.Constant(t0, uint64(c.ArrayIteratorPrototype))
		c.getConstantKey(t0, c.Keys.Return)
		c.W.If(t0, NotEqual, undefined, c.slow())
		c.X.Move(slot(i.A+2), trueVal)
		c.Bind(done)
		forgetWritten(&c.knowledge, i)
	default:
		c.nextOfArray()
	}
}

func (c *compiler) nextOfArray() {
	i, state, past := c.i, slot(c.i.B+2), c.Label()
	chunk := c.chunk(i.B)
	d := c.claim()
	c.ifInt(state, NotEqual, t0, c.slow())
	c.W.Move(d, c.elementAt(chunk, state, past))
	c.widen(d)
	c.X.Bump(state, 1)
	c.X.Move(slot(i.A), d)
	forgetWritten(&c.knowledge, i)

	c.Aside(past)
	c.ifNotPast(i.B, state)
	c.X.Move(state, trueVal)
	c.X.Move(slot(i.A), undefined)
	c.Jump(c.taken())
	c.Back()
}

// emitIterable gives Empty unless t0 is an array that is iterated in the built-in way.
func (e *emitter) emitIterable() {
	fail := e.returning(empty, Caller)
	e.Push(Caller)
	e.W.If(e.head(t1, t0, models.TypeObject, fail).Plus(secondWord), NotEqual, packed(e.ArrayShape), fail)
	e.getConstantKey(t0, e.Keys.Iterator)
	e.W.If(t0, NotEqual, Imm(e.ArrayValues), fail)
	e.Constant(t0, uint64(e.ArrayIteratorPrototype))
	e.getConstantKey(t0, e.Keys.Next)
	e.W.If(t0, NotEqual, Imm(e.ArrayIteratorNext), fail)
	e.leave(Caller)
}

// ifNotPast has Go do the instruction unless an index is past the end of an array.
func (c *compiler) ifNotPast(array bytecode.Reg, index Operand) {
	head := c.head(t0, slot(array), models.TypeObject, c.slow())
	c.W.Move(t0, slotOf(c.block(t0, head), schema.LengthSlot))
	c.ifType(t0, NotEqual, models.TypeInt, t1, c.slow())
	c.W.Shr(t0, t0, 4)
	c.W.If(t0, Above, index, c.slow())
}

// nextKey is ForInNext, where the key is a string that the object still has.
func (c *compiler) nextKey() {
	i, state := c.i, slot(c.i.B+2)
	keys := c.chunk(i.B + 1)
	d, past := c.claim(), c.Label()
	c.ifInt(state, NotEqual, t0, c.slow())
	c.W.Move(d, c.elementAt(keys, state, past))
	c.callWith(hasRoutine, slot(i.B), d)
	c.W.If(t0, NotEqual, trueVal, c.slow())
	c.X.Bump(state, 1)
	c.X.Move(slot(i.A), d)
	forgetWritten(&c.knowledge, i)
	c.Aside(past)
	c.ifNotPast(i.B+1, state)
	c.Jump(c.taken())
	c.Back()
}
