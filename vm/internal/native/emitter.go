package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// The machine registers. A routine may destroy t0 to t3, f0 and f1, and keeps the others unless it says so.
const (
	t0, t1, t2, t3 = R0, R1, R2, R3
	// These hold copies of a function's registers, or what has been found from them.
	c0, c1, c2, c3 = R4, R5, R6, R7
	// The addresses of the VM, of the function's registers, of its frame, of its sites, of head 0 and of offset 0.
	vm, regs, frame, sites, heads, top = R8, R9, R10, R11, R12, R13

	f0, f1 Float = 0, 1
)

// The offsets within a head, and its size.
const countWord, firstWord, secondWord, headSize = 0, 4, 8, 12

// The offsets within a slice.
const sliceLen, sliceCap = 8, 16

// lengthBefore is where the length of a block is, from its start.
const lengthBefore = -4

// ofRegion gives the offsets of a region's fields.
var ofRegion *region.Region[models.Large]

// The fields of the State.
var (
	intTag     = At(vm, unsafe.Offsetof(State{}.intTag))
	doubleBias = At(vm, unsafe.Offsetof(State{}.doubleBias))
	fuel       = At(vm, unsafe.Offsetof(State{}.Fuel))
	epoch      = At(vm, unsafe.Offsetof(State{}.epoch))
	noObject   = At(vm, unsafe.Offsetof(State{}.noObject))
	noPart     = At(vm, unsafe.Offsetof(State{}.noPart))
	spareView  = At(vm, unsafe.Offsetof(State{}.spareView))
	spareSite  = At(vm, unsafe.Offsetof(State{}.spare))
)

// The values that fit in an instruction.
var undefined, null, empty, falseVal, trueVal = Imm(nanbox.Undefined), Imm(nanbox.Null), Imm(nanbox.Empty), Imm(nanbox.False), Imm(nanbox.True)

// An emitter has the steps that templates and routines share. In these a *value* is a Val, or a Value whose high half is clear.
type emitter struct {
	*Assembler
	*Layout
	// offsets is where the routines are, or nil while they are being made.
	offsets *[routineCount]Routine
	labels  [routineCount]Label
}

func (e *emitter) routine(r routine) Label {
	switch {
	case e.labels[r] != 0:
	case e.offsets == nil:
		e.labels[r] = e.Label()
	default:
		e.labels[r] = e.Outside(e.offsets[r])
	}
	return e.labels[r]
}

func (e *emitter) call(r routine) { e.Call(e.routine(r)) }

// returning returns the label of code that ends a routine with a result in t0, after it has restored some registers.
func (e *emitter) returning(result Operand, saved ...Reg) Label {
	l := e.Label()
	e.Aside(l)
	e.X.Move(t0, result)
	e.leave(saved...)
	e.Back()
	return l
}

func (e *emitter) leave(saved ...Reg) {
	if len(saved) > 0 {
		e.Pop(saved...)
	}
	e.Return()
}

// memory sets d to the address of the VM's memory, and returns the start of its region.
func (e *emitter) memory(d Reg) Mem {
	e.X.Move(d, At(vm, e.Memory))
	return At(d, core.RegionOffset)
}

func field(start Mem, offset uintptr) Mem { return start.Plus(int32(offset)) }

func slotOf(start Mem, n int) Mem { return start.Plus(4 * int32(n)) }

// index sets d to the index of a reference of a type, which must be below a limit.
func (e *emitter) index(d Reg, v Operand, t models.Type, limit region.Index, otherwise Label) {
	// Any other type, and any number, leaves a high bit set.
	e.X.Sub(d, v, Imm(t))
	e.X.Op(RotateRight, d, d, Imm(4))
	e.X.If(d, AboveOrEqual, Imm(limit), otherwise)
}

// anySpace is above every index.
const anySpace = 1 << 28

// headAt returns the RAM head of the index in d, which it destroys.
func (e *emitter) headAt(d Reg) Mem {
	e.Address(d, At(d, 0).Indexed(d, 1))
	return At(heads, 0).Indexed(d, 2)
}

// head returns the head of a reference to RAM of a type, for as long as d is left alone.
func (e *emitter) head(d Reg, v Operand, t models.Type, otherwise Label) Mem {
	e.index(d, v, t, region.UserROM, otherwise)
	return e.headAt(d)
}

// headIn is head, with the address itself in d.
func (e *emitter) headIn(d Reg, v Operand, t models.Type, otherwise Label) Mem {
	e.Address(d, e.head(d, v, t, otherwise))
	return At(d, 0)
}

// block returns the start of the RAM block of a head, for as long as d is left alone.
func (e *emitter) block(d Reg, head Mem) Mem {
	// The complement of an offset is one less than its negative.
	e.W.Move(d, head.Plus(firstWord))
	e.X.Xor(d, d, Imm(-1))
	return At(top, 16).Indexed(d, 3)
}

// image sets d to the address of a field of the image that one bit of a word names.
func (e *emitter) image(d, word Reg, bit int, offset uintptr) Mem {
	e.W.Shr(d, word, bit)
	e.W.And(d, d, Imm(1))
	e.W.Op(Mul, d, d, Imm(unsafe.Sizeof(ofRegion.ROM[0])))
	e.X.Add(d, d, At(vm, e.Memory))
	return At(d, core.RegionOffset+unsafe.Offsetof(ofRegion.ROM)+offset)
}

// anyHead turns the index in d, of any space, into the address of its head.
func (e *emitter) anyHead(d, spare Reg) Mem {
	inROM := e.Label()
	e.W.If(d, AboveOrEqual, Imm(region.UserROM), inROM)
	e.Address(d, e.headAt(d))
	e.Aside(inROM)
	table := e.image(spare, d, 26, unsafe.Offsetof(ofRegion.ROM[0].Heads))
	e.W.And(d, d, Imm(region.PositionMask))
	e.W.Op(Mul, d, d, Imm(headSize))
	e.X.Add(d, d, table)
	e.Rejoin()
	return At(d, 0)
}

// anyBlock sets d to the start of a head's block, in any space.
func (e *emitter) anyBlock(d Reg, head Mem, spare Reg) Mem {
	inROM := e.Label()
	e.W.Move(d, head.Plus(firstWord))
	e.W.If(d, Less, Imm(0), inROM)
	e.X.Xor(d, d, Imm(-1))
	e.Address(d, At(top, 16).Indexed(d, 3))
	e.Aside(inROM)
	blocks := e.image(spare, d, 30, unsafe.Offsetof(ofRegion.ROM[0].Blocks))
	e.W.Shl(d, d, 2)
	e.X.Add(d, d, blocks)
	e.X.Bump(d, region.ImageGrain)
	e.Rejoin()
	return At(d, 0)
}

// shape sets d to the header of the shape of an object that is no variant.
func (e *emitter) shape(d Reg, head Mem, spare Reg) Mem {
	e.W.And(d, head.Plus(secondWord), Imm(anySpace-1))
	return e.anyBlock(d, e.anyHead(d, spare), spare)
}

// ofShape gives the offsets of a shape's fields.
var ofShape *schema.ShapeHeader

// class sets d to the class of an object that is no variant.
func (e *emitter) class(d Reg, head Mem, spare Reg) {
	e.Load(Uint16, d, field(e.shape(d, head, spare), unsafe.Offsetof(ofShape.Class)))
}

func (e *emitter) ifVariant(head Mem, to Label) {
	e.W.If(head.Plus(countWord), Overlaps, Imm(region.Variant&^region.Object), to)
}

// kindBits covers the kind in a count word, and mutableBits also the stone bit.
const kindBits, mutableBits = region.StoneBit - 1, region.One - 1

func (e *emitter) ifNotKind(head Mem, bits int, kind region.Kind, spare Reg, to Label) {
	e.W.And(spare, head.Plus(countWord), Imm(bits))
	e.W.If(spare, NotEqual, Imm(kind), to)
}

// ifNotOnly jumps unless a head has a kind, one reference and no flag.
func (e *emitter) ifNotOnly(head Mem, kind region.Kind, to Label) {
	e.W.If(head.Plus(countWord), NotEqual, Imm(uint32(kind)|region.One), to)
}

// ifInt jumps if a Val is an int32, or with NotEqual if it is not.
func (e *emitter) ifInt(v Operand, c Cond, spare Reg, to Label) {
	if v.IsReg() {
		e.X.Shr(spare, v, 32)
		e.W.If(spare, c, Imm(1), to)
	} else {
		e.W.If(v.Plus(4), c, Imm(1), to)
	}
}

// ifType jumps if a Value has a type, or with NotEqual if it has not.
func (e *emitter) ifType(v Operand, c Cond, t models.Type, spare Reg, to Label) {
	e.W.And(spare, v, Imm(15))
	e.W.If(spare, c, Imm(t), to)
}

// ifNotString jumps unless a Val is a string of either kind.
func (e *emitter) ifNotString(v Operand, spare Reg, to Label) {
	e.X.Or(spare, v, Imm(models.TypeString^models.TypeShortString))
	e.index(spare, spare, models.TypeString, anySpace, to)
}

// types returns a set of types for HasBit, which looks at one bit of a Value beyond its type.
func types(set ...models.Type) Operand {
	var bits uint32
	for _, t := range set {
		bits |= 0x10001 << t
	}
	return Imm(bits)
}

// notPlain is the types that a register cannot take as they are.
var notPlain = types(models.TypeInt, models.TypeDouble, models.TypeAccessor, models.TypeFinally)

// boxInt sets d to the Val of an int32 whose high half is clear.
func (e *emitter) boxInt(d, n Reg) { e.X.Add(d, n, intTag) }

func (e *emitter) boxFloat(d Reg, f Float) {
	e.BitsOfFloat(d, f)
	e.X.Add(d, d, doubleBias)
}

// shortInt sets d to the Value of an integer of 28 bits.
func (e *emitter) shortInt(d Reg, n Operand) {
	e.W.Shl(d, n, 4)
	e.W.Or(d, d, Imm(models.TypeInt))
}

// ifNotShort jumps unless an int32 has 28 bits.
func (e *emitter) ifNotShort(n Operand, spare Reg, to Label) {
	e.W.Add(spare, n, Imm(-models.MinInt))
	e.W.If(spare, Above, Imm(models.MaxUint), to)
}

// exactInt sets d to the int32 that a double is. -0 is none. It destroys f1.
func (e *emitter) exactInt(d Reg, f Float, spare, other Reg, otherwise Label) {
	e.Truncate(d, f)
	e.W.Move(d, d)
	e.W.ToFloat(f1, d)
	e.BitsOfFloat(spare, f1)
	e.BitsOfFloat(other, f)
	e.X.If(spare, NotEqual, other, otherwise)
}
