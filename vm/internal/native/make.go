package native

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// The routines that make something give it in t0, or Empty if that takes Go. They destroy c0 to c3.
// One that fails halfway leaves garbage that is whole, since a new block is clear.

func (c *compiler) allocate() {
	switch i := c.i; i.Op {
	case bytecode.NewObject:
		c.W.Move(t0, packed(c.ObjectShape))
		c.W.Move(t1, Imm(min(int(i.C), c.MostFields)))
		c.make(objectRoutine, object)
	case bytecode.NewArray:
		c.Address(t0, slot(i.B))
		c.W.Move(t1, Imm(i.C))
		c.make(arrayRoutine, object)
	case bytecode.NewFrame:
		c.X.Move(t0, c.val(i.B))
		c.W.Move(t1, Imm(i.C))
		c.make(frameRoutine, unknown)
	default:
		code := c.ConstantAt(uint32(i.C))
		flags := c.Nested(code).Flags
		if flags&(bytecode.Async|bytecode.Generator|bytecode.ClassConstructor|bytecode.UsesHome) != 0 {
			c.inGo(object, false)
			return
		}
		c.X.Move(t0, c.val(i.B))
		c.loadVal(t1, code)
		c.W.Move(t2, Imm(min(flags&bytecode.Constructor, 1)))
		c.make(closureRoutine, object)
	}
}

func (c *compiler) make(by routine, k kind) {
	c.vacate()
	c.callOrSlow(by)
	d := c.claim()
	c.X.Move(d, t0)
	c.set(c.i.A, d, k)
}

// packed returns a shape as a head has it.
func packed(shape region.Index) Operand { return Imm(region.Pack[models.Large](shape)) }

func (e *emitter) noteSlack(spare, other Reg) {
	e.X.Move(spare, At(vm, e.Heap))
	e.W.Move(other, Imm(1))
	e.Store(Uint8, At(spare, storage.SlackOffset), other)
}

// emitObject takes a packed shape in t0 and the number of slots in t1, and also gives their start in t1. It keeps c1.
func (e *emitter) emitObject() {
	fail, inROM, counted := e.returning(empty, Caller), e.Label(), e.Label()
	e.Push(Caller)
	e.W.Move(c0, t0)
	e.W.If(c0, Less, Imm(0), inROM)
	e.ifFull(e.headAt(t0), t2, fail)
	e.Bind(inROM)
	e.W.Shl(t1, t1, 2)
	e.callWith(allocRoutine, Imm(region.Object), t1, c0)
	e.W.If(t0, Equal, Imm(0), fail)
	e.W.If(c0, Less, Imm(0), counted)
	e.W.Bump(e.headAt(c0).Plus(countWord), region.One)
	e.Bind(counted)
	e.reference(t0, t0, models.TypeObject)
	e.leave(Caller)
}

// emitArray takes the address of some Vals in t0 and their number in t1.
func (e *emitter) emitArray() {
	const from, count, chunk, place = c0, c1, c2, c3
	fail, roomy, filled := e.returning(empty, Caller), e.Label(), e.Label()
	e.Push(Caller)
	e.X.Move(from, t0)
	e.W.Move(count, t1)
	e.W.Bump(t1, 1)
	e.W.And(t1, t1, Imm(-2))
	e.W.If(t1, NotEqual, Imm(0), roomy)
	e.W.Move(t1, Imm(e.FirstRoom))
	e.Bind(roomy)
	e.W.Shl(t1, t1, 2)
	e.callWith(allocRoutine, Imm(region.Elements), t1, count)
	e.W.If(t0, Equal, Imm(0), fail)
	e.W.Move(chunk, t0)
	e.X.Move(place, t1)
	e.noteSlack(t2, t3)
	again := e.Here()
	e.W.If(count, Equal, Imm(0), filled)
	e.X.Move(t0, At(from, 0))
	e.X.If(t0, Equal, empty, fail)
	e.callWith(storeRoutine, t0, place)
	e.X.If(t0, Equal, empty, fail)
	e.X.Bump(from, 8)
	e.X.Bump(place, 4)
	e.W.Bump(count, -1)
	e.Jump(again)

	e.Bind(filled)
	e.W.Move(c1, chunk)
	e.W.Move(t0, packed(e.ArrayShape))
	e.callWith(objectRoutine, t0, Imm(2))
	e.X.If(t0, Equal, empty, fail)
	e.reference(t2, c1, models.TypeNativeBlock)
	e.W.Move(slotOf(At(t1, 0), e.ElementsSlot), t2)
	head := e.headAt(c1)
	e.W.Bump(head.Plus(countWord), region.One)
	e.shortInt(t2, head.Plus(secondWord))
	e.W.Move(slotOf(At(t1, 0), schema.LengthSlot), t2)
	e.leave(Caller)
}

// emitFrame takes the parent in t0 and the number of variables in t1, and also gives the address of its first slot in t1.
func (e *emitter) emitFrame() {
	fail, microscope, made := e.returning(empty, Caller), e.Label(), e.Label()
	e.Push(Caller)
	e.X.If(t0, AboveOrEqual, intTag, fail)
	e.W.Move(c0, t0)
	e.W.If(t1, Equal, Imm(1), microscope)
	e.W.If(t1, Equal, Imm(0), fail)
	e.W.Add(t2, t1, Imm(1))
	e.W.Shl(t1, t2, 2)
	e.callWith(allocRoutine, Imm(region.Frame))
	e.Jump(made)
	e.Bind(microscope)
	e.callWith(allocRoutine, Imm(region.Microscope), Imm(0), Imm(0))
	e.W.Move(t1, t0)
	e.Address(t1, e.headAt(t1).Plus(firstWord))
	e.Bind(made)
	e.W.If(t0, Equal, Imm(0), fail)
	e.retain(c0, t2, t3, fail)
	e.W.Move(At(t1, 0), c0)
	e.reference(t0, t0, models.TypeMicroscope)
	e.leave(Caller)
}

// emitCopyFrame takes a frame in t0.
func (e *emitter) emitCopyFrame() {
	const from = c1
	fail, microscope := e.returning(empty, Caller, t1), e.Label()
	e.Push(Caller, t1)
	head := e.headIn(t2, t0, models.TypeMicroscope, fail)
	e.ifNotKind(head, kindBits, region.Frame, t3, microscope)
	e.Address(from, e.block(from, head))
	e.W.Sub(t1, head.Plus(secondWord), Imm(1))
	e.Aside(microscope)
	e.Address(from, head.Plus(firstWord))
	e.W.Move(t1, Imm(1))
	e.Rejoin()
	// The number of variables waits on the stack.
	e.Pop(Caller, t0)
	e.Push(Caller, t1)
	e.W.Move(t0, At(from, 0))
	e.call(frameRoutine)
	e.Pop(Caller, c0)
	full := e.returning(empty)
	e.X.If(t0, Equal, empty, full)
	again := e.Here()
	e.W.Move(c2, At(from, 0).Indexed(c0, 2))
	e.retain(c2, t2, t3, full)
	e.W.Move(At(t1, 0).Indexed(c0, 2), c2)
	e.W.Bump(c0, -1)
	e.W.If(c0, NotEqual, Imm(0), again)
	e.Return()
}

// emitClosure takes a frame in t0, code in t1, and in t2 1 if the function has a prototype property, or else 0.
func (e *emitter) emitClosure() {
	const code, captured, hasPrototype = c0, c2, c1
	fail, plain := e.returning(empty), e.Label()
	e.X.If(t0, AboveOrEqual, intTag, fail)
	e.Push(Caller, t0, t1)
	e.W.Move(hasPrototype, t2)
	e.W.Move(t0, packed(e.ClosureShapes[0]))
	e.W.Move(t3, packed(e.ClosureShapes[1]))
	e.W.MoveIf(t2, NotEqual, Imm(0), t0, t3)
	e.W.Add(t1, t2, Imm(e.HomeSlot+2))
	e.call(objectRoutine)
	e.Pop(Caller, captured, code)
	e.X.If(t0, Equal, empty, fail)
	slots := At(t1, 0)
	e.W.If(hasPrototype, Equal, Imm(0), plain)
	e.W.Move(slotOf(slots, e.HomeSlot+2), empty)
	e.Bind(plain)
	e.W.Shr(c3, code, 4)
	values := e.anyBlock(c3, e.anyHead(c3, t2), t2)
	e.W.Move(slotOf(slots, e.HomeSlot), slotOf(values, schema.CodeArity))
	e.W.Move(c1, slotOf(values, schema.CodeName))
	for _, part := range [...]struct {
		v    Reg
		slot int
	}{{code, schema.CodeSlot}, {captured, schema.FrameSlot}, {c1, e.HomeSlot + 1}} {
		e.retain(part.v, t2, t3, fail)
		e.W.Move(slotOf(slots, part.slot), part.v)
	}
	e.Return()
}

// emitThis makes the object of a new. It takes new.target in t0, and the fields that the constructor sets in t1.
func (e *emitter) emitThis() {
	fail := e.returning(empty, Caller)
	e.Push(Caller)
	e.W.Move(c0, t1)
	e.getConstantKey(t0, e.Keys.Prototype)
	e.index(t0, t0, models.TypeObject, anySpace, fail)
	e.W.Move(t1, Imm(e.Keys.PlainShape))
	entry := e.probe(t3, e.Sets, t0, t1, t2, fail)
	e.W.Move(t1, field(entry, e.Entry.Place))
	e.W.MoveIf(c0, Above, t1, t1, c0)
	e.W.Bump(t1, 1)
	e.W.Move(c0, Imm(e.MostFields))
	e.W.MoveIf(c0, Below, t1, t1, c0)
	e.W.And(t1, t1, Imm(-2))
	// This is region.Pack.
	e.W.Move(t0, field(entry, e.Entry.Data))
	e.W.Shr(t2, t0, 26)
	e.W.Shl(t2, t2, 30)
	e.W.Or(t0, t0, t2)
	e.noteSlack(t2, t3)
	e.Pop(Caller)
	e.Jump(e.routine(objectRoutine))
}
