package native

import (
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// calleeSlot reads an internal slot of the running function.
func (c *compiler) calleeSlot(n int) {
	d := c.claim()
	if c.W.Shr(d, slot(bytecode.RegCallee), 4); c.Index < region.UserROM {
		c.W.Move(d, slotOf(c.block(d, c.headAt(d)), n))
	} else {
		c.W.Move(d, slotOf(c.anyBlock(d, c.anyHead(d, t0), t0), n))
	}
	c.set(c.i.A, d, unknown)
}

// MostHinted is how many frames up from a variable's register a hint describes.
const MostHinted = 7

// isMicroscope reports whether the frame some hops up has been a head alone.
func (c *compiler) isMicroscope(hops uint8) bool {
	return hops < MostHinted && c.hint.Detail != Mixed && c.hint.Detail>>hops&1 != 0
}

// walk sets d to the address of the head of the instruction's frame, if each on the way is in RAM and is as it has been.
func (c *compiler) walk(d Reg, v Operand, otherwise Label) Mem {
	for hops := uint8(0); ; hops++ {
		head, kind := c.headIn(d, v, models.TypeMicroscope, otherwise), region.Frame
		if c.isMicroscope(hops) {
			kind = region.Microscope
		}
		if c.ifNotKind(head, kindBits, kind, t0, otherwise); hops == c.i.X {
			return head
		}
		if v = d; kind == region.Frame {
			c.W.Move(d, c.block(d, head))
		} else {
			c.W.Move(d, head.Plus(firstWord))
		}
	}
}

func (c *compiler) variable() {
	i, other := c.i, c.Label()
	anyVariable := func() {
		c.callWith(variableRoutine, slot(i.B), Imm(i.X), Imm(i.C))
	}
	var at Mem
	switch {
	case c.hint.Access&OfConstant != 0 || i.X >= MostHinted:
		c.Jump(other)
		at = At(t1, 0)
	case c.isMicroscope(i.X) && i.C < 2:
		at = slotOf(c.walk(t1, c.val(i.B), other).Plus(firstWord), int(i.C))
	default:
		c.hint.Detail &^= 1 << i.X
		h := holding{asFrame, i.X, i.B}
		if c.find(h) < 0 {
			v, d := c.val(i.B), c.claim()
			otherwise, after := c.orElse(d, noPart)
			c.walk(d, v, otherwise)
			c.Bind(after)
			c.hold(d, h)
		}
		head := At(holder(c.find(h)), 0)
		c.W.If(head.Plus(secondWord), BelowOrEqual, Imm(i.C), other)
		at = slotOf(c.block(t1, head), int(i.C))
	}
	if i.Op == bytecode.SetVar {
		c.Address(t1, at)
		c.Aside(other)
		anyVariable()
		c.X.If(t1, Equal, Imm(0), c.slow())
		c.Rejoin()
		c.store(i.A)
		return
	}
	d := c.claim()
	c.W.Move(d, at)
	c.Aside(other)
	anyVariable()
	c.W.Move(d, t0)
	c.Rejoin()
	c.widen(d)
	c.set(i.A, d, unknown)
}

// emitFrameHead gives the address of the head of the Frame in RAM that is t1 hops up from t0, or that of noPart.
func (e *emitter) emitFrameHead() {
	none, microscope, found := e.Label(), e.Label(), e.Label()
	again := e.Here()
	head := e.headIn(t0, t0, models.TypeMicroscope, none)
	e.W.Bump(t1, -1)
	e.ifNotKind(head, kindBits, region.Frame, t2, microscope)
	e.W.If(t1, Less, Imm(0), found)
	e.W.Move(t0, e.block(t0, head))
	e.Jump(again)
	e.Bind(microscope)
	e.W.Move(t0, head.Plus(firstWord))
	e.W.If(t1, GreaterOrEqual, Imm(0), again)
	e.Bind(none)
	e.Address(t0, noPart)
	e.Bind(found)
	e.Return()
}

// emitVariable finds slot t2 of the frame that is t1 hops up from t0. It gives the Value in t0, or None, and its
// address in t1, or 0 if it cannot be written.
func (e *emitter) emitVariable() {
	const index, count = c0, c1
	fail, current, microscope, found, done := e.Label(), e.Label(), e.Label(), e.Label(), e.Label()
	e.Push(index, count)
	again := e.Here()
	e.index(index, t0, models.TypeMicroscope, anySpace, fail)
	e.W.If(index, Below, Imm(region.UserROM), current)
	e.X.Move(t3, At(vm, e.Memory))
	e.X.If(At(t3, core.ShadowedOffset), HasBit, index, fail)
	e.Bind(current)
	e.W.Move(t0, index)
	head := e.anyHead(t0, t3)
	e.ifNotKind(head, kindBits, region.Frame, t3, microscope)
	e.W.Move(count, head.Plus(secondWord))
	e.anyBlock(t0, head, t3)
	e.Aside(microscope)
	e.W.Move(count, Imm(2))
	e.X.Bump(t0, firstWord)
	e.Rejoin()
	e.W.Bump(t1, -1)
	e.W.If(t1, Less, Imm(0), found)
	e.W.Move(t0, At(t0, 0))
	e.Jump(again)

	e.Bind(found)
	e.W.If(t2, AboveOrEqual, count, fail)
	e.Address(t1, At(t0, 0).Indexed(t2, 2))
	e.W.Move(t0, At(t1, 0))
	e.W.If(index, Below, Imm(region.UserROM), done)
	e.W.Move(t1, Imm(0))
	e.Bind(done)
	e.leave(index, count)
	e.Bind(fail)
	e.W.Move(t0, empty)
	e.W.Move(t1, Imm(0))
	e.leave(index, count)
}

// A site of a global has three times the index of its dictionary in RAM and the position of its entry, or else its Value.
const globalDictionary, globalPosition, globalValue = 0, 4, 8

// global sets t1 to the address of the entry of a global in RAM.
func (c *compiler) global(site Mem, miss Label) Mem {
	c.loadVal(t1, c.key(c.i.C))
	c.W.Move(t0, site.Plus(globalDictionary))
	c.W.If(t0, Equal, Imm(0), miss)
	return c.entryAt(t3, At(heads, 0).Indexed(t0, 2), site.Plus(globalPosition), t2, miss)
}

func (c *compiler) getGlobal() {
	site, miss, d := c.sitesFor(1), c.Label(), c.claim()
	if c.hint.Access&OfConstant != 0 && c.hint.Access&InDictionary == 0 {
		c.W.Move(d, site.Plus(globalValue))
		c.W.If(d, Equal, undefined, miss)
	} else {
		c.W.Move(d, field(c.global(site, miss), entryValue))
	}
	fromT0 := c.widen(d)
	c.Aside(miss)
	c.findGlobal(site)
	c.Jump(fromT0)
	c.Back()
	c.set(c.i.A, d, unknown)
}

func (c *compiler) findGlobal(site Mem) {
	c.loadVal(t1, c.key(c.i.C))
	c.Address(t2, site)
	c.call(globalRoutine)
}

func (c *compiler) setGlobal() {
	site, miss := c.sitesFor(1), c.Label()
	entry := c.global(site, miss)
	c.Aside(miss)
	c.findGlobal(site)
	c.X.If(t3, Equal, Imm(0), c.slow())
	c.Rejoin()
	c.ifReadOnly(entry, c.slow())
	c.Address(t1, field(entry, entryValue))
	c.W.If(At(t1, 0), Equal, empty, c.slow())
	c.store(c.i.A)
}

// emitGlobal finds the global with the key in t1, and fills the site whose address is in t2. It gives the
// Value in t0, or None, and the address of the entry in t3, or 0 if there is none in RAM.
func (e *emitter) emitGlobal() {
	site, fail, byValue, noEntry := At(t2, 0), e.Label(), e.Label(), e.Label()
	e.Push(c0)
	e.W.Move(t0, Imm(e.GlobalID))
	cached := e.probe(t3, e.Gets, t0, t1, c0, fail)
	e.W.Move(t0, field(cached, e.Entry.Data))
	e.W.Move(c0, field(cached, e.Entry.Place))
	e.W.If(c0, Equal, Imm(e.ConstantPlace), byValue)
	dictionary := e.headAt(t0)
	e.W.Move(site.Plus(globalDictionary), t0)
	e.W.Move(site.Plus(globalPosition), c0)
	e.W.Move(t0, field(e.entryAt(t3, dictionary, c0, c0, fail), entryValue))
	e.leave(c0)
	e.Bind(byValue)
	e.W.Move(site.Plus(globalValue), t0)
	e.Jump(noEntry)
	e.Bind(fail)
	e.W.Move(t0, empty)
	e.Bind(noEntry)
	e.W.Move(t3, Imm(0))
	e.leave(c0)
}
