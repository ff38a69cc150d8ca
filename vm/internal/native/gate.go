package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A few lines of Go's assembly call enterRoutine, with the VM in its register. The address after that call is
// the *gate*. Code comes back to it with the stack as it was, and with t0 clear if the run is over. Otherwise
// the assembly calls Go, and then jumps to resumeRoutine. So Go's stack never has a frame that Go does not know.
//
// A call between scripts moves its return address to the caller's frame at once, and a visit does too.
// They use the processor's own call and return all the same, since it predicts those best.

var (
	gate   = At(vm, unsafe.Offsetof(State{}.gate))
	exit   = At(vm, unsafe.Offsetof(State{}.Exit))
	target = At(vm, unsafe.Offsetof(State{}.Target))
	result = At(vm, unsafe.Offsetof(State{}.Value))
)

// epochStep leaves room for an Element in the low byte.
const epochStep = 256

func (e *emitter) emitEnter() {
	e.TakeReturn(gate)
	e.Jump(e.routine(resumeRoutine))
}

func (e *emitter) emitResume() {
	r := e.memory(t0)
	e.X.Move(heads, field(r, unsafe.Offsetof(ofRegion.Heads)))
	e.X.Move(top, field(r, region.TopOffset))
	e.X.Op(Mul, frame, At(vm, e.Frames+sliceLen), Imm(e.Frame.Size))
	e.X.Add(frame, frame, At(vm, e.Frames))
	e.popFrame()
	e.X.Bump(epoch, epochStep)
	starts := e.Label()
	e.X.If(target, NotEqual, Imm(0), starts)
	e.X.Move(t0, result)
	e.X.Move(t1, At(frame, e.Frame.Resume))
	e.ReturnTo(t1)
	e.Bind(starts)
	e.JumpTo(target)
}

// popFrame goes to the frame before the present one. It destroys t2.
func (e *emitter) popFrame() {
	e.X.Bump(frame, -int(e.Frame.Size))
	e.X.Move(sites, At(frame, e.Frame.Sites))
	e.W.Move(t2, At(frame, e.Frame.Base))
	e.X.Move(regs, At(vm, e.Stack))
	e.Address(regs, At(regs, 0).Indexed(t2, 3))
}

// emitVisit is called, perhaps with the frame's pc in t0. It returns with register A of the instruction in t0, and destroys all the others.
func (e *emitter) emitVisit(why Exit, setsPC bool) {
	if setsPC {
		e.W.Move(At(frame, e.Frame.PC), t0)
	}
	e.TakeReturn(At(frame, e.Frame.Resume))
	e.W.Move(exit, Imm(why))
	e.W.Move(t0, Imm(1))
	e.JumpTo(gate)
}

// emitBail is jumped to, with the frame's pc in t0.
func (e *emitter) emitBail(why Exit) {
	e.W.Move(At(frame, e.Frame.PC), t0)
	e.endRun(why)
}

func (e *emitter) endRun(why Exit) {
	e.W.Move(exit, Imm(why))
	e.W.Move(t0, Imm(0))
	e.X.Move(t1, gate)
	e.ReturnTo(t1)
}

// emitReturn is jumped to, with the result in t0. The caller goes on with that, and with nothing in the other registers.
func (e *emitter) emitReturn() {
	flags, unusual, toGo, notObject := At(frame, e.Frame.Flags), e.Label(), e.Label(), e.Label()
	e.W.If(flags, Overlaps, Imm(e.Outermost|e.Constructing), unusual)
	e.Aside(unusual)
	e.W.If(flags, Overlaps, Imm(e.Outermost), toGo)
	e.index(t1, t0, models.TypeObject, anySpace, notObject)
	e.Aside(notObject)
	e.X.Move(t0, At(regs, 8))
	e.Rejoin()
	e.Rejoin()

	e.X.Move(t1, At(frame, e.Frame.Resume-e.Frame.Size))
	e.X.If(t1, BelowOrEqual, Imm(e.NoResume), toGo)
	e.W.Move(At(vm, e.Top), At(frame, e.Frame.Below))
	e.X.Bump(At(vm, e.Frames+sliceLen), -1)
	e.popFrame()
	e.ReturnTo(t1)

	e.Bind(toGo)
	e.X.Move(result, t0)
	e.endRun(Return)
}
