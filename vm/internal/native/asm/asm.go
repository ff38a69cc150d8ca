// Package asm assembles the instructions of a small, idealised processor for amd64 or arm64.
//
// That processor has three-address arithmetic on 32 or 64 bits, whose sources may be numbers or memory, and
// no flags: a branch names its comparison. An operation on 32 bits clears the high half of its result.
//
// Code goes to one of a few sections, so that rare paths can be written where they belong and still lie
// out of the way. It holds no address, and refers to nothing but its own labels and fixed Routines.
package asm

// A Processor is what an Assembler makes code for.
type Processor uint8

// The processors.
const (
	AMD64 Processor = iota
	ARM64
)

// A Label is a place in the code. The zero Label is none.
type Label int32

// A Routine is the offset of code that is already at the start of the same memory.
type Routine int32

// A backend encodes each instruction of the Assembler, which describes them.
type backend interface {
	move(wide bool, d, s Operand)
	constant(d Reg, n uint64)
	load(kind Narrow, d Reg, s Operand)
	store(kind Narrow, d Mem, s Reg)
	address(d Reg, m Mem)
	op(op Op, wide bool, d, a, b Operand)
	checked(op Op, d Reg, a, b Operand, overflow Label)
	branch(wide bool, a Operand, c Cond, b Operand, to Label)
	choose(wide bool, a Operand, c Cond, b Operand, d, s Reg)
	countDown(counter Mem, by int32, negative Label)
	highestBit(d, s Reg)
	remainder(wide bool, divisor Reg)
	fold(factor Reg)

	floatOp(op FloatOp, d, a, b Float)
	floatMove(single, stores bool, f Float, m Mem)
	floatBits(toFloat bool, f Float, r Reg)
	fromInt(wide bool, d Float, s Operand)
	toInt(d Reg, s Float)
	floatBranch(a Float, c Cond, b Float, when bool, to Label)

	jump(calls bool, to Label)
	jumpTo(calls bool, target Operand)
	stack(pushes bool, regs []Reg)
	takeReturn(d Mem)
	returnTo(target Reg)
	ret()
	// patch completes the jump that was noted at the start of code, and reports whether it reaches that far.
	patch(code []byte, distance int32) bool
}

// sections is how deep Aside nests, and one more.
const sections = 4

type place struct {
	section uint8
	offset  int32
}

// outside is the section of a Routine, and unbound that of a label with no place yet.
const outside, unbound = sections, sections + 1

type fixup struct {
	at place
	to Label
}

// buffer is what a backend writes to.
type buffer struct {
	code    []byte // of the present section
	section uint8
	others  [sections][]byte
	labels  []place
	fixups  []fixup
	// far is set if conditional branches may have to go further than the processor's own do.
	far bool
}

// refer notes that what is written next must be patched with the distance to a label.
func (b *buffer) refer(to Label) {
	b.fixups = append(b.fixups, fixup{place{b.section, int32(len(b.code))}, to})
}

// An Assembler gathers one piece of code at a time. W and X have its operations on 32 and on 64 bits.
type Assembler struct {
	W, X Width
	out  buffer
	backend
}

// New returns an empty assembler.
func New(p Processor) *Assembler {
	a := new(Assembler)
	if a.backend = (x86{&a.out}); p == ARM64 {
		a.backend = arm{&a.out}
	}
	a.W, a.X = Width{a.backend, false}, Width{a.backend, true}
	a.Reset(false)
	return a
}

// Reset begins another piece. Unless it is long, it must stay under 1 MiB.
func (a *Assembler) Reset(long bool) {
	a.enter(0)
	b := &a.out
	for n := range b.others {
		b.others[n] = b.others[n][:0]
	}
	b.code, b.labels, b.fixups, b.far = b.code[:0], append(b.labels[:0], place{section: unbound}), b.fixups[:0], long
}

func (a *Assembler) enter(section uint8) {
	b := &a.out
	b.others[b.section] = b.code
	b.section, b.code = section, b.others[section]
}

// Aside begins code that lies apart, at a label. Nothing falls into it, and it must not fall out.
func (a *Assembler) Aside(l Label) {
	a.enter(a.out.section + 1)
	a.Bind(l)
}

// Back goes on where Aside left off.
func (a *Assembler) Back() { a.enter(a.out.section - 1) }

// Rejoin ends an Aside with a jump to where it left off.
func (a *Assembler) Rejoin() {
	l := a.Label()
	a.Jump(l)
	a.Back()
	a.Bind(l)
}

// Label returns one that has no place yet.
func (a *Assembler) Label() Label {
	a.out.labels = append(a.out.labels, place{section: unbound})
	return Label(len(a.out.labels) - 1)
}

// Bind gives a label the place of the next instruction.
func (a *Assembler) Bind(l Label) { a.out.labels[l] = place{a.out.section, int32(len(a.out.code))} }

// Here returns a label of the next instruction.
func (a *Assembler) Here() Label {
	l := a.Label()
	a.Bind(l)
	return l
}

// Alias gives a label the place that another has.
func (a *Assembler) Alias(l, bound Label) { a.out.labels[l] = a.out.labels[bound] }

// Outside returns a label of a routine.
func (a *Assembler) Outside(r Routine) Label {
	a.out.labels = append(a.out.labels, place{outside, int32(r)})
	return Label(len(a.out.labels) - 1)
}

// Size returns the bytes of the code so far.
func (a *Assembler) Size() int { return int(a.offsetOf(place{section: sections})) }

func (a *Assembler) offsetOf(p place) int32 {
	a.enter(a.out.section)
	for _, code := range a.out.others[:p.section] {
		p.offset += int32(len(code))
	}
	return p.offset
}

// Offset returns where a label is in the finished code.
func (a *Assembler) Offset(l Label) int32 { return a.offsetOf(a.out.labels[l]) }

// Link writes the code to dst, which is at an offset from the start of the routines, and has its Size. It reports
// whether each jump reaches its label.
func (a *Assembler) Link(dst []byte, at int32) bool {
	var starts [outside + 1]int32
	for n := range uint8(sections) {
		starts[n] = a.offsetOf(place{section: n})
		copy(dst[starts[n]:], a.out.others[n])
	}
	starts[outside] = -at
	for _, f := range a.out.fixups {
		from, to := starts[f.at.section]+f.at.offset, a.out.labels[f.to]
		if !a.patch(dst[from:], starts[to.section]+to.offset-from) {
			return false
		}
	}
	return true
}
