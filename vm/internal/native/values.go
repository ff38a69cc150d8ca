package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// Moving values between registers and slots, and counting them.

// widen turns the Value in d into a Val, or has Go do the instruction. It returns the label of code
// that does the same for the Value in t0. The template must then set the result.
func (c *compiler) widen(d Reg) (fromT0 Label) {
	other := c.Label()
	switch out := c.hint.Out; {
	case out == Others:
		c.W.If(notPlain, HasBit, d, other)
	case out == ShortInts:
		c.ifType(d, NotEqual, models.TypeInt, t0, other)
		c.W.Sar(d, d, 4)
		c.boxInt(d, d)
	case out&Doubles != 0 && out&Others == 0:
		c.X.Add(d, c.head(t0, d, models.TypeDouble, other).Plus(firstWord), doubleBias)
	default:
		c.W.If(types(models.TypeDouble, models.TypeAccessor, models.TypeFinally), HasBit, d, other)
		c.W.Sar(t0, d, 4)
		c.boxInt(t0, t0)
		c.W.And(t1, d, Imm(15))
		c.W.MoveIf(t1, Equal, Imm(models.TypeInt), d, t0)
	}
	c.Aside(other)
	c.W.Move(t0, d)
	fromT0 = c.Here()
	c.callOrSlow(widenRoutine)
	c.X.Move(d, t0)
	c.Rejoin()
	return fromT0
}

// emitWiden turns the Value in t0 into a Val. None and an accessor become Empty.
func (e *emitter) emitWiden() {
	notInt, notDouble, notWhole := e.Label(), e.Label(), e.Label()
	e.ifType(t0, NotEqual, models.TypeInt, t1, notInt)
	e.W.Sar(t0, t0, 4)
	e.boxInt(t0, t0)
	e.Return()
	e.Bind(notInt)
	e.W.If(t1, NotEqual, Imm(models.TypeDouble), notDouble)
	e.W.Shr(t0, t0, 4)
	e.X.Move(t0, e.anyHead(t0, t1).Plus(firstWord))
	// An int32 leaves the low 21 bits zero.
	e.W.If(t0, Overlaps, Imm(1<<21-1), notWhole)
	e.FloatFromBits(f0, t0)
	e.Jump(e.routine(numberRoutine))
	e.Bind(notWhole)
	e.X.Add(t0, t0, doubleBias)
	e.Return()
	e.Bind(notDouble)
	e.W.If(notPlain, HasBit, t0, e.returning(empty))
	e.Return()
}

// store writes a register to the slot whose address is in t1, or has Go do the instruction.
func (c *compiler) store(r bytecode.Reg) {
	known := c.of(r).kind
	if !known.isInt() && c.hint.Out != ShortInts {
		c.callOrSlow(storeRoutine, c.val(r))
		return
	}
	other, v := c.Label(), c.val(r)
	if n := c.find(holding{form: asInt, reg: r}); n >= 0 {
		v = holder(n)
	} else if !known.isInt() {
		c.ifInt(slot(r), NotEqual, t0, other)
	}
	c.ifNotShort(v, t0, other)
	c.ifType(At(t1, 0), AboveOrEqual, models.TypeDouble, t0, other)
	c.shortInt(t0, v)
	c.W.Move(At(t1, 0), t0)
	c.Aside(other)
	c.callOrSlow(storeRoutine, slot(r))
	c.Rejoin()
}

// counted returns the head of a Value, which must refer to RAM.
func (e *emitter) counted(d Reg, v Operand, otherwise Label) Mem {
	e.ifType(v, Below, models.TypeDouble, d, otherwise)
	e.W.If(v, Less, Imm(0), otherwise)
	e.W.Shr(d, v, 4)
	return e.headAt(d)
}

// ifFull jumps if a head is not one that TryRetain would take.
func (e *emitter) ifFull(head Mem, spare Reg, to Label) {
	e.W.Shl(spare, head.Plus(countWord), 1)
	e.W.If(spare, AboveOrEqual, Imm(-4*region.One), to)
}

// retain adds a reference to a Value, unless its count is full.
func (e *emitter) retain(v Operand, spare, other Reg, full Label) {
	done := e.Label()
	head := e.counted(spare, v, done)
	e.ifFull(head, other, full)
	e.W.Bump(head.Plus(countWord), region.One)
	e.Bind(done)
}

// ifCannotDrop jumps unless a head has at least some references, and a subtraction is all that it takes to end one.
func (e *emitter) ifCannotDrop(head Mem, least int, spare, other Reg, to Label) {
	e.W.Shl(spare, head.Plus(countWord), 1)
	e.W.Bump(spare, -2*region.One*least)
	e.W.If(spare, AboveOrEqual, field(e.memory(other), region.DropSpanOffset), to)
}

// drop ends a reference to the Value in t2, which has passed ifCannotDrop if it is counted, and returns 0.
func (e *emitter) drop() {
	done := e.Label()
	head := e.counted(t1, t2, done)
	e.W.Sub(t3, head.Plus(countWord), Imm(region.One))
	e.W.Move(head.Plus(countWord), t3)
	e.W.If(t3, Overlaps, Imm(1<<31-region.One), done)
	e.W.Shr(t0, t2, 4)
	e.Jump(e.routine(addDeadRoutine))
	e.Bind(done)
	e.W.Move(t0, Imm(0))
	e.Return()
}

// emitStore writes the Val in t0 to the slot whose address is in t1. It gives Empty, with nothing changed, if that takes Go.
func (e *emitter) emitStore() {
	fail, isNumber, isDouble, notShort, checked, write := e.returning(empty), e.Label(), e.Label(), e.Label(), e.Label(), e.Label()
	place := At(t1, 0)
	e.X.If(t0, AboveOrEqual, intTag, isNumber)
	fits := e.Here()
	e.ifCannotDrop(e.counted(t2, place, checked), 1, t2, t3, fail)
	e.Bind(checked)
	e.retain(t0, t2, t3, fail)
	e.Bind(write)
	e.W.Move(t2, place)
	e.W.Move(place, t0)
	e.drop()

	e.Bind(isNumber)
	e.X.If(t0, AboveOrEqual, doubleBias, isDouble)
	isInt := e.Here()
	e.ifNotShort(t0, t2, notShort)
	e.shortInt(t0, t0)
	e.Jump(fits)

	needsHead, needsNew, droppable := e.Label(), e.Label(), e.Label()
	e.Bind(isDouble)
	e.X.Sub(t0, t0, doubleBias)
	e.FloatFromBits(f0, t0)
	e.FloatIf(f0, Equal, f0, false, fail)
	e.W.If(t0, Overlaps, Imm(1<<21-1), needsHead)
	e.exactInt(t0, f0, t2, t3, needsHead)
	e.Jump(isInt)
	e.Bind(notShort)
	e.W.ToFloat(f0, t0)
	// No register refers to a double's head, so one that only this slot has can be overwritten.
	e.Bind(needsHead)
	e.W.Move(t2, place)
	old := e.head(t2, t2, models.TypeDouble, needsNew)
	e.ifNotOnly(old, region.Double, needsNew)
	e.StoreFloat(false, old.Plus(firstWord), f0)
	e.W.Move(t0, Imm(0))
	e.Return()

	e.Bind(needsNew)
	e.ifCannotDrop(e.counted(t2, place, droppable), 1, t2, t3, fail)
	e.Bind(droppable)
	e.ifNoHead(t2, t3, fail)
	e.Push(Caller, t1)
	e.call(takeHeadRoutine)
	e.Pop(Caller, t1)
	e.W.Move(t2, t0)
	made := e.headAt(t2)
	e.W.Move(made.Plus(countWord), Imm(uint32(region.Double)|region.One))
	e.StoreFloat(false, made.Plus(firstWord), f0)
	e.reference(t0, t0, models.TypeDouble)
	e.Jump(write)
}

// reference sets d to the Value of an index.
func (e *emitter) reference(d Reg, index Operand, t models.Type) {
	e.W.Shl(d, index, 4)
	e.W.Or(d, d, Imm(t))
}

// zeroCountRoom returns that field of a region.
func zeroCountRoom(r Mem) Mem { return field(r, unsafe.Offsetof(ofRegion.ZeroCountRoom)) }
