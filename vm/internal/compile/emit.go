package compile

import (
	"fmt"
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

type reg = bc.Reg

// nowhere is the destination of a value that is not wanted. No code may write the callee.
const nowhere = bc.RegCallee

// A label is an index in function.labels.
type label uint32

type labelState struct {
	at   uint32 // an index in function.code
	used bool
}

// An instr is an instruction before layout. Its c holds a label, a constant or a number at full
// width, also where that will take the place of both B and C.
type instr struct {
	op      bc.Op
	x       uint8
	a, b    reg
	isLoop  bool // a later instruction jumps back to it
	c       uint32
	pos     syntax.Pos
	subject uint32 // as in a bytecode.Position
}

func (f *function) tooLarge(what string) { f.meter.Abort(fmt.Errorf("%w: %s", ErrTooLarge, what)) }

// at sets the place in the source of the instructions that follow.
func (f *function) at(n syntax.Node) { f.pos = n.Position() }

func (f *function) emit(op bc.Op, x uint8, a, b reg, c uint32) {
	if f.meter.Step(f.pos); f.unreachable {
		return
	}
	f.code = syntax.Append(f.meter, f.code, instr{op, x, a, b, f.atLoop, c, f.pos, 0})
	f.unreachable, f.atLoop = op.Ends(), false
}

// op emits an instruction whose operands are all registers.
func (f *function) op(op bc.Op, x uint8, a, b, c reg) { f.emit(op, x, a, b, uint32(c)) }

func (f *function) unary(op bc.UnaryOp, dst, src reg) { f.op(bc.Unary, op, dst, src, 0) }

func (f *function) move(dst, src reg) {
	if dst != src && dst != nowhere {
		f.op(bc.Move, 0, dst, src, 0)
	}
}

func (f *function) throw(r reg) { f.op(bc.Throw, 0, r, 0, 0) }

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

func (f *function) newLabel() label {
	f.labels = syntax.Append(f.meter, f.labels, labelState{})
	return label(len(f.labels) - 1)
}

// bind puts l at the next instruction, after every jump to it.
func (f *function) bind(l label) {
	f.labels[l].at = uint32(len(f.code))
	f.unreachable = f.unreachable && !f.labels[l].used
}

// here returns a label for jumps that are yet to come.
func (f *function) here() label {
	l := f.newLabel()
	f.labels[l].used, f.atLoop = true, true
	f.bind(l)
	return l
}

func (f *function) branch(op bc.Op, when bool, a, b reg, to label) {
	f.labels[to].used = f.labels[to].used || !f.unreachable
	f.emit(op, bit(when), a, b, uint32(to))
}

func (f *function) jump(to label) { f.branch(bc.Jump, false, 0, 0, to) }

// jumpIf jumps if the test op of r gives when.
func (f *function) jumpIf(op bc.Op, when bool, r reg, to label) { f.branch(op, when, r, 0, to) }

// alloc takes n registers, and returns the first.
func (f *function) alloc(n int) reg {
	first := f.top
	if int(first)+n > math.MaxUint16 {
		f.tooLarge("a function needs more than 65,535 registers")
	}
	f.top += reg(n)
	f.out.Registers = max(f.out.Registers, f.top)
	return first
}

func (f *function) temp() reg { return f.alloc(1) }

// release gives back the registers from first on.
func (f *function) release(first reg) { f.top = first }

// isScratch reports whether dst may hold other values on the way to its own.
func (f *function) isScratch(dst reg) bool {
	return dst != nowhere && (dst >= f.locals || dst == f.unborn)
}

// scratch returns a register in which to build a value for dst.
func (f *function) scratch(dst reg) reg {
	if f.isScratch(dst) {
		return dst
	}
	return f.temp()
}

// topScratch is scratch for a register with none in use above it.
func (f *function) topScratch(dst reg) reg {
	if dst == f.top-1 {
		return f.scratch(dst)
	}
	return f.temp()
}

// The push methods put a value in a new register. Called in a row, they make a list of arguments.

func (f *function) push(x syntax.Expr) reg {
	r := f.temp()
	f.into(r, x)
	return r
}

func (f *function) pushCopy(src reg) reg {
	r := f.temp()
	f.move(r, src)
	return r
}

func (f *function) pushSpecial(s bc.Special) reg {
	r := f.temp()
	f.loadSpecial(r, s)
	return r
}

func (f *function) pushBool(b bool) reg { return f.pushSpecial(bc.False + bit(b)) }

func (f *function) pushInt(n int) reg {
	r := f.temp()
	f.loadInt(r, int32(n))
	return r
}

func (f *function) pushConstant(k uint32) reg {
	r := f.temp()
	f.emit(bc.LoadConst, 0, r, 0, k)
	return r
}

func (f *function) pushString(s string) reg { return f.pushConstant(f.name(s)) }

func (f *function) pushBinding(b *syntax.Binding) reg {
	r := f.temp()
	f.load(r, b)
	return r
}

func (f *function) loadSpecial(dst reg, s bc.Special) { f.op(bc.LoadSpecial, s, dst, 0, 0) }

func (f *function) loadInt(dst reg, n int32) { f.emit(bc.LoadInt, 0, dst, 0, uint32(n)) }

// runtime calls a routine with args, which are consecutive.
func (f *function) runtime(dst reg, routine bc.Routine, args ...reg) {
	var first reg
	if len(args) > 0 {
		first = args[0]
	}
	f.emit(bc.Runtime, uint8(routine), dst, first, uint32(len(args)))
}

// runtimeFrom calls a routine with all the registers from first on.
func (f *function) runtimeFrom(dst reg, routine bc.Routine, first reg) {
	f.op(bc.Runtime, uint8(routine), dst, first, f.top-first)
}

// perform calls a routine for its effect, and releases args, which were just pushed.
func (f *function) perform(routine bc.Routine, args ...reg) {
	f.runtime(args[0], routine, args...)
	f.release(args[0])
}

func (f *function) throwError(kind int, message string) {
	f.perform(bc.ThrowError, f.pushInt(kind), f.pushString(message))
}
