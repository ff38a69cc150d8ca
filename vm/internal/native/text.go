package native

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// shortNotASCII has the top bit of each byte of a short string.
const shortNotASCII = 0x8080800

// size sets d to the bytes of a string that has a head.
func (e *emitter) size(d Reg, head Mem, spare Reg) {
	shared := e.Label()
	e.ifNotKind(head, int(region.String), region.String, spare, shared)
	e.W.Move(d, e.anyBlock(d, head, spare).Plus(lengthBefore))
	e.Aside(shared)
	e.W.Move(d, head.Plus(secondWord))
	e.Rejoin()
}

// emitLength gives the length of the string in t0, or Empty.
func (e *emitter) emitLength() {
	fail, short, notASCII, done := e.returning(empty), e.Label(), e.Label(), e.Label()
	e.index(t1, t0, models.TypeString, anySpace, short)
	head := e.anyHead(t1, t2)
	e.W.If(head.Plus(countWord), Overlaps, Imm(region.NotASCII), notASCII)
	e.size(t1, head, t2)
	e.W.If(t1, Less, Imm(0), fail)
	e.Bind(done)
	e.boxInt(t0, t1)
	e.Return()

	e.Bind(notASCII)
	e.X.If(t0, NotEqual, At(vm, e.Run.String), fail)
	e.W.Move(t1, At(vm, e.Run.Length))
	e.Jump(done)

	e.Bind(short)
	e.index(t1, t0, models.TypeShortString, anySpace, fail)
	e.W.If(t0, Overlaps, Imm(shortNotASCII), fail)
	e.W.If(t1, Equal, Imm(0), done)
	e.HighestBit(t1, t1)
	e.W.Shr(t1, t1, 3)
	e.W.Bump(t1, 1)
	e.Jump(done)
}

// emitText takes the address of a string's head in t3. It sets t3 to that of its bytes, or to 0 for a rope, and c1 to their number. It destroys c0.
func (e *emitter) emitText() {
	shared, rope := e.Label(), e.Label()
	head := At(t3, 0)
	e.ifNotKind(head, int(region.String), region.String, c0, shared)
	e.W.Move(c1, e.anyBlock(t3, head, c0).Plus(lengthBefore))
	e.Return()

	e.Bind(shared)
	e.Push(t0, t1)
	e.W.Move(c1, head.Plus(secondWord))
	e.W.Move(t0, head.Plus(firstWord))
	e.Address(t0, e.block(t0, e.headAt(t0)))
	window, flat := At(t0, 0), e.Label()
	e.W.If(field(window, e.Window.Right), NotEqual, undefined, rope)
	e.W.Shr(t3, field(window, e.Window.Holder), 4)
	holder := e.anyBlock(t3, e.anyHead(t3, c0), c0)
	e.W.Move(t1, field(window, e.Window.Start))
	e.ifType(field(window, e.Window.Holder), Equal, models.TypeString, c0, flat)
	e.W.Add(t1, t1, field(holder, e.Window.Origin))
	e.Bind(flat)
	e.X.Add(t3, t3, t1)
	e.leave(t0, t1)
	e.Bind(rope)
	e.W.Move(t3, Imm(0))
	e.leave(t0, t1)
}

// emitUnit gives the unit of the string in t0 at the index in t1, if that is ASCII, as a plain integer. Otherwise
// it gives -1. It takes the address of a view in t2, and leaves there as much as is ASCII from the start.
func (e *emitter) emitUnit() {
	view, fail, stale, short, past := At(t2, 0), e.returning(Imm(-1)), e.Label(), e.Label(), e.Label()
	e.W.Move(t1, t1)
	e.ifOtherView(view, t0, textElement, stale)
	read := e.Here()
	e.X.Move(t3, view.Plus(viewData))
	e.W.If(t1, AboveOrEqual, view.Plus(viewLength), past)
	e.Load(Uint8, t0, At(t3, 0).Indexed(t1, 0))
	e.Return()

	e.Bind(past)
	e.X.If(t0, NotEqual, At(vm, e.Run.String), fail)
	e.W.Sub(t0, t1, At(vm, e.Run.First))
	e.W.If(t0, AboveOrEqual, At(vm, e.Run.Count), fail)
	e.W.Add(t1, t1, At(vm, e.Run.Shift))
	e.Load(Uint8, t0, At(t3, 0).Indexed(t1, 0))
	e.Return()

	e.Bind(stale)
	e.index(t3, t0, models.TypeString, anySpace, short)
	saved := []Reg{Caller, c0, c1, c2}
	e.Push(saved...)
	e.W.Move(c2, e.anyHead(t3, c0).Plus(countWord))
	e.call(textRoutine)
	e.X.If(t3, Equal, Imm(0), e.returning(Imm(-1), saved...))
	e.W.Move(c0, Imm(0))
	e.W.MoveIf(c2, Overlaps, Imm(region.NotASCII), c1, c0)
	e.X.Move(view.Plus(viewData), t3)
	e.W.Move(view.Plus(viewLength), c1)
	e.X.Move(view.Plus(viewVal), t0)
	e.X.Add(t3, epoch, Imm(textElement))
	e.X.Move(view.Plus(viewEpoch), t3)
	e.Pop(saved...)
	e.Jump(read)

	e.Bind(short)
	e.index(t3, t0, models.TypeShortString, anySpace, fail)
	e.W.If(t0, Overlaps, Imm(shortNotASCII), fail)
	e.W.If(t1, Above, Imm(2), fail)
	e.W.Shl(t1, t1, 3)
	e.W.Op(ShiftRight, t0, t3, t1)
	e.W.And(t0, t0, Imm(0xff))
	e.W.If(t0, Equal, Imm(0), fail)
	e.Return()
}

// character turns the integer in t0 into a string of that character, if it is ASCII and not NUL. It destroys t1.
func (e *emitter) character(otherwise Label) {
	e.W.Sub(t1, t0, Imm(1))
	e.W.If(t1, AboveOrEqual, Imm(0x7f), otherwise)
	e.reference(t0, t0, models.TypeShortString)
}

// unit sets t0 to a unit of a string, as unitRoutine does.
func (c *compiler) unit(view Mem, s, index Operand, otherwise Label) {
	other := c.Label()
	c.ifOtherView(view, s, textElement, other)
	c.W.Move(t1, index)
	c.W.If(t1, AboveOrEqual, view.Plus(viewLength), other)
	c.X.Move(t3, view.Plus(viewData))
	c.Load(Uint8, t0, At(t3, 0).Indexed(t1, 0))
	c.Aside(other)
	c.Address(t2, view)
	c.W.Move(t1, index)
	c.callWith(unitRoutine, s)
	c.W.If(t0, Less, Imm(0), otherwise)
	c.Rejoin()
}
