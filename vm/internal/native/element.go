package native

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// denseChunk sets d to the address of the head of an object's Elements in RAM.
func (e *emitter) denseChunk(d Reg, v Operand, spare Reg, otherwise Label) Mem {
	head := e.head(d, v, models.TypeObject, otherwise)
	e.ifVariant(head, otherwise)
	slots := e.block(d, head)
	e.W.If(slots.Plus(lengthBefore), BelowOrEqual, Imm(4*e.ElementsSlot), otherwise)
	e.W.Move(d, slotOf(slots, e.ElementsSlot))
	chunk := e.headIn(d, d, models.TypeNativeBlock, otherwise)
	e.ifNotKind(chunk, mutableBits, region.Elements, spare, otherwise)
	return chunk
}

// chunk returns that head for a register, or noPart.
func (c *compiler) chunk(r bytecode.Reg) Mem {
	return c.derive(holding{form: asChunk, reg: r}, func(d Reg, v Operand) {
		otherwise, after := c.orElse(d, noPart)
		c.denseChunk(d, v, t0, otherwise)
		c.Bind(after)
	})
}

// emitChunk does the same for the Val in t0.
func (e *emitter) emitChunk() {
	otherwise := e.Label()
	e.denseChunk(t0, t0, t1, otherwise)
	e.Return()
	e.Bind(otherwise)
	e.Address(t0, noPart)
	e.Return()
}

// indexOf returns the key of an element as an int32. If it may be anything else, that goes to a label.
func (c *compiler) indexOf(r bytecode.Reg, otherwise Label) Operand {
	in := c.input(r)
	if c.speculateIf(c.hint.In.within(ints | Wholes)); c.speculates || in.kind.isInt() {
		return c.intOf(in)
	}
	c.ifInt(slot(r), NotEqual, t0, otherwise)
	return c.val(r)
}

// elementAt returns an element of a chunk, for as long as t1 is left alone. It destroys t0.
func (e *emitter) elementAt(chunk Mem, index Operand, otherwise Label) Mem {
	e.W.Move(t1, index)
	e.W.If(t1, AboveOrEqual, chunk.Plus(secondWord), otherwise)
	e.W.Move(t0, chunk.Plus(firstWord))
	e.X.Add(t0, t0, t0)
	e.X.Sub(t1, t1, t0)
	return At(top, 8).Indexed(t1, 2)
}

// inLine returns the access of an element that gets code of its own, or 0.
func (c *compiler) inLine() Access {
	switch access := c.hint.Access &^ (Adds | Opaque); {
	case c.hint.Access == 0 || access&Dense != 0:
		return Dense
	case access == Typed && Element(c.hint.Detail).isSupported() && c.hint.In.within(ints|Wholes) && !c.Cautious:
		return Typed
	case access == Text:
		return Text
	}
	return 0
}

func (c *compiler) getElement() {
	i := c.i
	if c.hint.Access == Opaque {
		c.inGo(unknown, true)
		return
	}
	if c.hint.Access == Keyed {
		c.getByKey(i.B, i.C)
		return
	}
	site, other := c.viewSite(), c.Label()
	anyElement := func() {
		c.Address(t2, site)
		c.callOrSlow(elementRoutine, slot(i.B), slot(i.C))
	}
	switch c.inLine() {
	case Dense:
		after, chunk := c.Label(), c.chunk(i.B)
		key := c.indexOf(i.C, other)
		d := c.claim()
		c.W.Move(d, c.elementAt(chunk, key, other))
		c.widen(d)
		c.Bind(after)
		c.Aside(other)
		anyElement()
		c.X.Move(d, t0)
		c.Jump(after)
		c.Back()
		c.set(i.A, d, unknown)
	case Typed:
		c.getTyped(site)
	case Text:
		index := c.indexOf(i.C, c.slow())
		c.unit(site, slot(i.B), index, c.slow())
		c.character(c.slow())
		c.setLoaded(t0)
	default:
		anyElement()
		c.setLoaded(t0)
	}
}

// viewSite returns a site for a view, which is the spare one unless there has been a use for it.
func (c *compiler) viewSite() Mem {
	if c.hint.Access&(Typed|Text) == 0 {
		return spareView
	}
	return c.sitesFor(2)
}

// emitElement gives t0[t1], or Empty. It takes the address of a view in t2.
func (e *emitter) emitElement() {
	fail, keyed, notDense, text := e.returning(empty), e.Label(), e.Label(), e.Label()
	e.ifInt(t1, NotEqual, t3, keyed)
	e.W.Move(t1, t1)
	e.ifType(t0, NotEqual, models.TypeObject, t3, text)
	absent := e.Label()
	e.Push(t0, t1)
	e.W.Move(t0, e.elementAt(e.denseChunk(t3, t0, t0, notDense), t1, absent))
	e.W.If(t0, Equal, empty, absent)
	e.Pop(t2, t1)
	e.Jump(e.routine(widenRoutine))

	// A plain array inherits no element, and has none outside its chunk.
	e.Bind(absent)
	e.Pop(t0, t1)
	e.W.If(t1, Less, Imm(0), fail)
	e.W.If(e.head(t0, t0, models.TypeObject, fail).Plus(secondWord), NotEqual, packed(e.ArrayShape), fail)
	e.Load(Uint8, t3, At(vm, e.IndexedPrototypes))
	e.W.If(t3, Equal, Imm(0), e.returning(undefined))
	e.Jump(fail)

	e.Bind(notDense)
	e.Pop(t0, t1)
	e.readAnyTyped(fail)

	e.Bind(text)
	e.Push(Caller)
	e.call(unitRoutine)
	e.Pop(Caller)
	e.character(fail)
	e.Return()

	e.Bind(keyed)
	e.X.If(t1, AboveOrEqual, intTag, fail)
	e.Push(Caller)
	e.call(getRoutine)
	e.Pop(Caller)
	e.Jump(e.routine(widenRoutine))
}

func (c *compiler) setElement() {
	i := c.i
	if c.hint.Access == Opaque {
		c.inGo(unknown, true)
		return
	}
	site, other := c.viewSite(), c.Label()
	anyElement := func() {
		c.Address(t2, site)
		c.X.Move(t3, slot(i.A))
		c.callOrSlow(setElementRoutine, slot(i.C), slot(i.B))
	}
	switch c.inLine() {
	case Dense:
		chunk := c.chunk(i.A)
		key := c.indexOf(i.B, other)
		c.ifNotOnly(chunk, region.Elements, other)
		c.Address(t1, c.elementAt(chunk, key, other))
		c.W.If(At(t1, 0), Equal, empty, other)
		c.store(i.C)
	case Typed:
		c.setTyped(site, other)
	default:
		anyElement()
		return
	}
	c.Aside(other)
	anyElement()
	c.Rejoin()
}

// plainArray sets c0 to the start of the slots of an array with no named property that inherits no
// element, and c1 to the address of the head of its own chunk. It destroys t3.
func (e *emitter) plainArray(v Operand, otherwise Label) (length, chunk Mem) {
	head := e.head(c0, v, models.TypeObject, otherwise)
	e.W.If(head.Plus(secondWord), NotEqual, packed(e.ArrayShape), otherwise)
	e.Load(Uint8, t3, At(vm, e.IndexedPrototypes))
	e.W.If(t3, NotEqual, Imm(0), otherwise)
	e.Address(c0, e.block(c0, head))
	e.W.Move(c1, slotOf(At(c0, 0), e.ElementsSlot))
	chunk = e.headIn(c1, c1, models.TypeNativeBlock, otherwise)
	e.ifNotOnly(chunk, region.Elements, otherwise)
	length = slotOf(At(c0, 0), schema.LengthSlot)
	e.ifType(length, NotEqual, models.TypeInt, t3, otherwise)
	return length, chunk
}

// fillPlace writes the Val in t0 to a hole of a chunk, or just past its end, at the place in c2.
func (e *emitter) fillPlace(chunk Mem, otherwise Label) {
	values := e.block(t3, chunk)
	e.W.Shr(t2, values.Plus(lengthBefore), 2)
	e.W.If(c2, AboveOrEqual, t2, otherwise)
	e.W.If(c2, AboveOrEqual, Imm(models.MaxInt), otherwise)
	e.Address(t1, values)
	e.Address(t1, At(t1, 0).Indexed(c2, 2))
	e.W.Move(At(t1, 0), empty)
	e.call(storeRoutine)
	e.X.If(t0, Equal, empty, otherwise)
}

// emitSetElement does t3[t1] = t0, or gives Empty. It takes the address of a view in t2.
func (e *emitter) emitSetElement() {
	saved := []Reg{Caller, c0, c1, c2}
	fail, keyed, notDense, hole, done := e.returning(empty, saved...), e.Label(), e.Label(), e.Label(), e.returning(Imm(0), saved...)
	e.Push(saved...)
	e.ifInt(t1, NotEqual, c0, keyed)
	e.W.Move(c2, t1)
	chunk := e.denseChunk(c1, t3, c0, notDense)
	e.ifNotOnly(chunk, region.Elements, fail)
	e.X.Move(t2, t0)
	e.Address(t1, e.elementAt(chunk, c2, hole))
	e.W.If(At(t1, 0), Equal, empty, hole)
	e.X.Move(t0, t2)
	e.Pop(saved...)
	e.Jump(e.routine(storeRoutine))

	e.Bind(hole)
	e.X.Move(t0, t2)
	length, chunk := e.plainArray(t3, fail)
	e.W.If(c2, Above, chunk.Plus(secondWord), fail)
	e.fillPlace(chunk, fail)
	within := e.Label()
	e.W.Bump(c2, 1)
	e.W.If(c2, BelowOrEqual, chunk.Plus(secondWord), within)
	e.W.Move(chunk.Plus(secondWord), c2)
	e.Bind(within)
	e.shortInt(c2, c2)
	e.W.If(c2, BelowOrEqual, length, done)
	e.W.Move(length, c2)
	e.Jump(done)

	e.Bind(notDense)
	e.writeAnyTyped(fail, done)

	e.Bind(keyed)
	e.X.If(t1, AboveOrEqual, intTag, fail)
	e.headIn(t3, t3, models.TypeObject, fail)
	e.Address(t2, spareSite)
	e.Pop(saved...)
	e.Jump(e.routine(putKeyedRoutine))
}

// fullArray is plainArray for one whose chunk ends where it does. It sets c2 to the length.
func (e *emitter) fullArray(v Operand, otherwise Label) (length, chunk Mem) {
	length, chunk = e.plainArray(v, otherwise)
	e.W.Shr(c2, length, 4)
	e.W.If(c2, NotEqual, chunk.Plus(secondWord), otherwise)
	return length, chunk
}

// emitPush appends the Val in t0 to the array in t1. It gives the length, or Empty.
func (e *emitter) emitPush() {
	saved := []Reg{Caller, c0, c1, c2}
	fail := e.returning(empty, saved...)
	e.Push(saved...)
	length, chunk := e.fullArray(t1, fail)
	e.fillPlace(chunk, fail)
	e.W.Bump(c2, 1)
	e.W.Move(chunk.Plus(secondWord), c2)
	e.W.Bump(length, 16)
	e.boxInt(t0, c2)
	e.leave(saved...)
}

// emitPop removes and gives the last element of the array in t0, or gives Empty.
func (e *emitter) emitPop() {
	saved := []Reg{Caller, c0, c1, c2, c3}
	fail := e.returning(empty, saved...)
	e.Push(saved...)
	length, chunk := e.fullArray(t0, fail)
	e.W.Bump(c2, -1)
	e.W.Move(t0, e.elementAt(chunk, c2, fail))
	e.call(widenRoutine)
	e.X.If(t0, Equal, empty, fail)
	e.X.Move(c3, t0)
	e.Address(t1, e.elementAt(chunk, c2, fail))
	e.callWith(storeRoutine, undefined)
	e.X.If(t0, Equal, empty, fail)
	e.W.Move(chunk.Plus(secondWord), c2)
	e.W.Bump(length, -16)
	e.noteSlack(t2, t3)
	e.X.Move(t0, c3)
	e.leave(saved...)
}
