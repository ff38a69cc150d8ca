package native

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A prologue is called with the callee's registers in place, the number of arguments in t1 and the Link in t2.
// If it cannot begin the call, it has Go do the caller's instruction.

// A site of a call has the shape of the callee, its code, and the address of its Link.
const siteCode, siteLink = 4, 8

func (c *compiler) invoke() {
	i := c.i
	if i.X == 1 && i.Op == bytecode.Call {
		c.set(i.B+1, undefined, unique)
	} else if i.X == 1 {
		c.copy(i.B+1, i.B)
	}
	switch access := c.hint.Access; {
	case access == Native && i.Op == bytecode.Call && c.builtin(Builtin(c.hint.Detail)):
	case access != 0 && access&Scripted == 0:
		c.inGo(unknown, true)
	default:
		c.callScript(c.val(i.B), i.B, i.C, i.Op == bytecode.New)
		c.setResult()
	}
}

// callScript calls a function that is in the register at a base, and leaves the result in t0.
func (c *compiler) callScript(callee Operand, base bytecode.Reg, arguments uint16, constructs bool) {
	site, miss := c.sitesFor(1), c.Label()
	head := c.head(t1, callee, models.TypeObject, miss)
	c.W.Move(t0, head.Plus(secondWord))
	c.W.If(t0, NotEqual, site.Plus(siteShape), miss)
	c.W.Move(t0, slotOf(c.block(t0, head), schema.CodeSlot))
	c.W.If(t0, NotEqual, site.Plus(siteCode), miss)
	c.X.Move(t2, site.Plus(siteLink))
	c.Aside(miss)
	c.Address(t2, site)
	c.callOrSlow(calleeRoutine, slot(base))
	c.Rejoin()
	c.W.Move(At(frame, c.Frame.PC), c.pcOf(c.pc+1))
	c.W.Move(t1, Imm(arguments))
	if c.X.Bump(regs, 8*int(base)); constructs {
		c.CallAt(At(t2, unsafe.Offsetof(Link{}.Construct)))
	} else {
		c.CallAt(At(t2, unsafe.Offsetof(Link{}.Call)))
	}
}

// setResult writes what a call has left in t0.
func (c *compiler) setResult() {
	c.vacate()
	forgetWritten(&c.knowledge, c.i)
	c.setLoaded(t0)
}

// functionSlots sets d to the start of the slots of a function in any space that is no variant.
func (e *emitter) functionSlots(d Reg, v Operand, spare Reg, otherwise Label) Mem {
	e.index(d, v, models.TypeObject, anySpace, otherwise)
	head := e.anyHead(d, spare)
	e.ifVariant(head, otherwise)
	e.Push(d)
	e.class(d, head, spare)
	e.W.Move(spare, d)
	e.Pop(d)
	e.W.If(spare, NotEqual, Imm(schema.Function), otherwise)
	return e.anyBlock(d, head, spare)
}

// emitCallee takes a Val in t0 and the address of a site in t2. It sets t2 to the Link, or gives Empty if it has no code.
func (e *emitter) emitCallee() {
	const code, place = t1, t3
	site, fail, inROM := At(t2, 0), e.returning(empty, c0), e.Label()
	e.Push(c0)
	e.index(t1, t0, models.TypeObject, anySpace, fail)
	head := e.anyHead(t1, t3)
	e.ifVariant(head, fail)
	e.W.Move(c0, head.Plus(secondWord))
	// Only a function has code in its first slot, and only code has a Link.
	slots := e.anyBlock(t1, head, t3)
	e.W.If(slots.Plus(lengthBefore), Equal, Imm(0), fail)
	e.W.Move(code, slotOf(slots, schema.CodeSlot))
	e.index(code, code, models.TypeNativeBlock, anySpace, fail)
	e.W.If(t0, GreaterOrEqual, Imm(0), inROM)
	e.Address(t2, spareSite)
	e.Bind(inROM)
	e.W.Op(Mul, place, code, Imm(e.KeyFactor))
	e.W.Shr(place, place, e.KeyShift)
	again := e.Here()
	e.W.Sub(t0, At(vm, e.Links+sliceLen), Imm(1))
	e.W.And(t0, t0, place)
	e.W.Shl(t0, t0, 4) // by the size of an entry
	e.X.Add(t0, t0, At(vm, e.Links))
	e.W.Bump(place, 1)
	e.W.If(At(t0, e.Tier.Code), Equal, Imm(0), fail)
	e.W.If(code, NotEqual, At(t0, e.Tier.Code), again)
	e.X.Move(t0, At(t0, e.Tier.Link))
	e.X.If(t0, Equal, Imm(0), fail)
	e.X.If(At(t0, unsafe.Offsetof(Link{}.Call)), Equal, Imm(0), fail)
	e.W.Move(site.Plus(siteShape), c0)
	e.reference(code, code, models.TypeNativeBlock)
	e.W.Move(site.Plus(siteCode), code)
	e.X.Move(site.Plus(siteLink), t0)
	e.X.Move(t2, t0)
	e.leave(c0)
}

// getByGetter reads a property that has been an accessor. The getter's registers follow the function's own.
func (c *compiler) getByGetter(key nanbox.Val) {
	base, plain, done := c.Registers, c.Label(), c.Label()
	if c.vacate(); base > 1<<16-3 {
		c.inGo(unknown, false)
		return
	}
	c.loadVal(t1, key)
	c.Address(t2, c.sitesFor(1))
	if c.hint.Access&InDictionary != 0 {
		c.callWith(getEntryRoutine, slot(c.i.B))
	} else {
		c.callWith(getRoutine, slot(c.i.B))
	}
	c.index(t1, t0, models.TypeAccessor, anySpace, plain)
	c.W.And(t0, c.anyHead(t1, t2).Plus(firstWord), Imm(anySpace-1))
	c.W.If(t0, Equal, Imm(0), c.slow())
	c.W.Add(t1, At(frame, c.Frame.Base), Imm(int(base)+2))
	c.X.If(t1, Above, At(vm, c.Stack+sliceLen), c.slow())
	c.reference(t0, t0, models.TypeObject)
	c.X.Move(slot(base), t0)
	c.X.Move(slot(base+1), slot(c.i.B))
	c.callScript(t0, base, 0, false)
	c.Bind(done)
	c.Aside(plain)
	c.callOrSlow(widenRoutine)
	c.Jump(done)
	c.Back()
	c.setLoaded(t0)
}

// mostUnrolled is how many registers a prologue clears without a loop.
const mostUnrolled = 48

// prologue returns the labels of the two ways to call the function. It falls into the first instruction.
func (c *compiler) prologue() (call, construct Label) {
	const argc, link, base, newTarget, arguments, isNew = t1, t2, c0, c1, c2, c3
	redo, begin := c.routine(redoRoutine), c.Label()
	has := func(flags bytecode.Flags) bool { return c.Flags&flags != 0 }
	constructs, construct := has(bytecode.Constructor|bytecode.ClassConstructor), c.Label()
	if c.Aside(construct); constructs {
		c.W.Move(isNew, Imm(c.Constructing))
		c.Jump(begin)
	} else {
		c.Jump(redo)
	}
	c.Back()
	if call = c.Here(); has(bytecode.ClassConstructor) {
		c.Jump(redo)
	}
	c.W.Move(isNew, Imm(0))
	c.Bind(begin)
	c.CountDown(fuel, int32(min(len(c.Code)+8, mostCharged)), redo)
	c.X.Move(t0, At(vm, c.Frames+sliceLen))
	c.X.If(t0, AboveOrEqual, At(vm, c.Frames+sliceCap), redo)
	c.X.Sub(base, regs, At(vm, c.Stack))
	c.X.Shr(base, base, 3)
	c.X.Add(t0, base, Imm(c.Registers))
	c.X.If(t0, Above, At(vm, c.Stack+sliceLen), redo)

	making := func(by routine, result Reg) {
		saved := []Reg{Caller, argc, link, base, arguments, isNew}
		c.Push(saved...)
		if by == thisRoutine {
			c.callWith(by, slot(bytecode.RegThis), Imm(c.Fields))
		} else {
			c.Address(t0, slot(bytecode.RegParams))
			c.call(by)
		}
		c.Pop(saved...)
		c.X.If(t0, Equal, empty, redo)
		c.X.Move(result, t0)
	}
	if has(bytecode.UsesArguments) {
		making(arrayRoutine, arguments)
	}
	if has(bytecode.UsesNewTarget) {
		c.W.Move(newTarget, undefined)
	}
	if constructs {
		isConstructing := c.Label()
		c.W.If(isNew, NotEqual, Imm(0), isConstructing)
		if c.Aside(isConstructing); has(bytecode.Derived) {
			c.W.Move(t0, empty)
			c.W.Move(isNew, Imm(0))
		} else {
			making(thisRoutine, t0)
		}
		c.X.Move(newTarget, slot(bytecode.RegThis))
		c.X.Move(slot(bytecode.RegThis), t0)
		c.Rejoin()
	}
	c.pushFrame(link, base, isNew)
	c.clearRegisters(argc)
	next := bytecode.RegParams + c.Params
	if has(bytecode.UsesNewTarget) {
		c.X.Move(slot(next), newTarget)
		next++
	}
	if has(bytecode.UsesArguments) {
		c.X.Move(slot(next), arguments)
	}
	return call, construct
}

func (c *compiler) pushFrame(link, base, flags Reg) {
	f := &c.Frame
	c.TakeReturn(At(frame, f.Resume))
	c.X.Bump(At(vm, c.Frames+sliceLen), 1)
	c.X.Bump(frame, int(f.Size))
	c.X.Move(sites, At(link, unsafe.Offsetof(Link{}.Sites)))
	c.X.Move(At(frame, f.Sites), sites)
	if c.Index < region.UserROM {
		c.Address(t0, c.block(t0, At(heads, headSize*int(c.Index))))
	} else {
		c.X.Move(t0, At(link, unsafe.Offsetof(Link{}.Block)))
	}
	c.X.Move(At(frame, f.Block), t0)
	c.W.Move(At(frame, f.Code), Imm(c.Index))
	c.W.Move(At(frame, f.Flags), flags)
	c.W.Move(At(frame, f.Base), base)
	c.W.Move(t0, At(vm, c.Top))
	c.W.Move(At(frame, f.Below), t0)
	c.W.Bump(base, int(c.Registers))
	c.W.MoveIf(t0, Above, base, base, t0)
	c.W.Move(At(vm, c.Top), base)
}

// clearRegisters makes all undefined but the callee, this and the arguments.
func (c *compiler) clearRegisters(argc Reg) {
	clearFrom := func(end int) {
		again := c.Here()
		c.X.Move(slot(bytecode.RegParams).Indexed(argc, 3), undefined)
		c.W.Bump(argc, 1)
		c.W.If(argc, Below, Imm(end), again)
	}
	if few := c.Label(); c.Params > 0 {
		c.W.If(argc, Below, Imm(c.Params), few)
		c.Aside(few)
		clearFrom(int(c.Params))
		c.Rejoin()
	}
	first := bytecode.RegParams + c.Params
	if c.Registers-first > mostUnrolled {
		c.W.Move(argc, Imm(c.Params))
		clearFrom(int(c.Registers - bytecode.RegParams))
		return
	}
	c.W.Move(t0, undefined)
	for r := first; r < c.Registers; r++ {
		c.X.Move(slot(r), t0)
	}
}
