package native

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// template emits the present instruction.
func (c *compiler) template() {
	switch i := c.i; i.Op {
	case bytecode.Move:
		c.copy(i.A, i.B)
	case bytecode.LoadInt:
		c.loadConstant(nanbox.Int32(i.BC()))
	case bytecode.LoadConst:
		c.loadConstant(c.ConstantAt(uint32(i.BC())))
	case bytecode.LoadSpecial:
		c.loadConstant([...]nanbox.Val{nanbox.Undefined, nanbox.Null, nanbox.False, nanbox.True, nanbox.Empty}[i.X])
	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.Exp:
		c.arithmetic(i.Op, c.input(i.B), c.input(i.C))
	case bytecode.AddInt:
		c.arithmetic(bytecode.Add, c.input(i.B), literal(int32(int16(i.C))))
	case bytecode.SubInt:
		c.arithmetic(bytecode.Sub, c.input(i.B), literal(int32(int16(i.C))))
	case bytecode.Inc:
		c.arithmetic(bytecode.Add, c.input(i.B), literal(1))
	case bytecode.Dec:
		c.arithmetic(bytecode.Sub, c.input(i.B), literal(1))
	case bytecode.BitAnd, bytecode.BitOr, bytecode.BitXor, bytecode.Shl, bytecode.Shr, bytecode.UShr:
		c.bitwise(i.Op, c.input(i.B), c.input(i.C))
	case bytecode.Unary:
		c.unary()
	case bytecode.Compare:
		c.compare()
	case bytecode.Jump:
		c.Jump(c.taken())
	case bytecode.JumpTruthy:
		c.ifTruthy(i.A, i.X == 1, c.taken())
	case bytecode.JumpNullish:
		c.X.If(c.val(i.A), BelowOrEqual.Is(i.X == 1), null, c.taken())
	case bytecode.JumpUndefined:
		c.X.If(c.val(i.A), Equal.Is(i.X == 1), undefined, c.taken())
	case bytecode.JumpLt, bytecode.JumpLe, bytecode.JumpGt, bytecode.JumpGe, bytecode.JumpEq, bytecode.JumpStrictEq:
		c.ifRelated(bytecode.Relation(i.Op-bytecode.JumpLt), i.A, i.B, i.X == 1, c.taken())
	case bytecode.GetProp, bytecode.GetMethod:
		c.getProperty()
	case bytecode.SetProp, bytecode.DefineProp:
		c.setProperty()
	case bytecode.GetPrivate:
		c.getByKey(i.B, i.C)
	case bytecode.SetPrivate:
		c.putByKey(putKeyedRoutine, i.A, i.B, i.C)
	case bytecode.GetGlobal:
		c.getGlobal()
	case bytecode.SetGlobal:
		c.setGlobal()
	case bytecode.GetElem:
		c.getElement()
	case bytecode.SetElem:
		c.setElement()
	case bytecode.Env:
		c.calleeSlot(1)
	case bytecode.GetVar, bytecode.SetVar:
		c.variable()
	case bytecode.CheckTDZ:
		if c.of(i.A).kind == unknown {
			c.X.If(c.val(i.A), Equal, empty, c.slow())
		}
	case bytecode.CoerceThis:
		c.coerceThis()
	case bytecode.NewFrame, bytecode.Closure, bytecode.NewObject, bytecode.NewArray:
		c.allocate()
	case bytecode.ArrayPush:
		c.X.If(c.val(i.B), Equal, empty, c.slow())
		c.callOrSlow(pushRoutine, c.val(i.B), c.val(i.A))
	case bytecode.Call, bytecode.New:
		c.invoke()
	case bytecode.Return:
		c.X.Move(t0, c.val(i.A))
		c.Jump(c.routine(returnRoutine))
	case bytecode.LoadFinally:
		c.Constant(t0, uint64(c.finallyAddress(i)))
		c.set(i.A, t0, unknown)
	case bytecode.EndFinally:
		c.endFinally()
	case bytecode.IterOpen, bytecode.IterNext, bytecode.IterClose:
		c.iterate()
	case bytecode.Runtime:
		c.runtime()
	case bytecode.ForInNext:
		c.nextKey()
	case bytecode.Yield, bytecode.Await:
		c.W.Move(t0, c.pcOf(c.pc+1))
		c.Jump(c.routine(suspendRoutine))
	default:
		c.inGo(unknown, false)
	}
}

// callOrSlow is callWith, for a routine that gives Empty if Go must do the instruction.
func (c *compiler) callOrSlow(r routine, arguments ...Operand) {
	c.callWith(r, arguments...)
	c.X.If(t0, Equal, empty, c.slow())
}

func (c *compiler) copy(to, from bytecode.Reg) {
	if to == from {
		return
	}
	f := c.of(from)
	c.X.Move(slot(to), c.val(from))
	c.overwrite(int(to), int(to)+1)
	f.reg = to
	c.facts.set(f)
}

func (c *compiler) loadConstant(v nanbox.Val) {
	f := fact{reg: c.i.A}
	switch {
	case v.IsInt32():
		f.kind, f.n = constant, v.Int32()
	case v.IsNumber():
		f.kind = double
	case v.IsBool():
		f.kind = boolean
	case v.Is(models.TypeString):
		f.kind = atom
	case v.IsUnique() && v != nanbox.Empty:
		f.kind = unique
	}
	if v < 1<<16 {
		c.set(f.reg, Imm(v), unknown)
	} else {
		c.loadVal(t0, v)
		c.set(f.reg, t0, unknown)
	}
	c.facts.set(f)
}

func (c *compiler) coerceThis() {
	notObject := c.Label()
	c.index(t0, c.val(bytecode.RegThis), models.TypeObject, anySpace, notObject)
	c.Aside(notObject)
	c.X.If(slot(bytecode.RegThis), Above, null, c.slow())
	c.loadVal(t0, c.Global)
	c.set(bytecode.RegThis, t0, object)
	c.Rejoin()
}

func (c *compiler) finallyAddress(load bytecode.Instr) models.Value {
	return models.Finally(uint32(c.Index&region.EngineROM) | uint32(load.BC()))
}

// mostFinallys bounds the addresses that an EndFinally tries. It leaves the rest to Go.
const mostFinallys = 8

func (c *compiler) endFinally() {
	first, _ := slices.BinarySearchFunc(c.finallys, c.pc+1, func(load bytecode.Instr, pc int) int { return int(load.BC()) - pc })
	for _, load := range c.finallys[first:min(first+mostFinallys, len(c.finallys))] {
		if load.A == c.i.A {
			c.Constant(t0, uint64(c.finallyAddress(load)))
			c.X.If(t0, Equal, c.val(c.i.A), c.join(int(load.BC())).label)
		}
	}
	c.W.Move(t0, c.pcOf(c.pc))
	c.Jump(c.routine(bailRoutine))
}

// runtime has the routines of the bytecode that a call of a class or a round of a loop needs.
func (c *compiler) runtime() {
	switch i := c.i; bytecode.Routine(i.X) {
	case bytecode.GlobalThis:
		c.loadConstant(c.Global)
	case bytecode.CheckResult:
		c.index(t0, c.val(i.B), models.TypeObject, anySpace, c.slow())
		c.copy(i.A, i.B)
	case bytecode.BindThis:
		c.X.If(c.val(i.B), NotEqual, empty, c.slow())
		c.copy(i.A, i.B+1)
	case bytecode.DerivedResult:
		c.X.If(c.val(i.B), NotEqual, undefined, c.slow())
		c.X.If(c.val(i.B+1), Equal, empty, c.slow())
		c.set(i.A, c.val(i.B+1), unknown)
	case bytecode.Home:
		c.calleeSlot(c.HomeSlot)
	case bytecode.PrototypeOf:
		c.parent(t0, c.objectHead(i.B), t1, c.slow())
		c.set(i.A, t0, unknown)
	case bytecode.SuperGet:
		c.index(t0, c.val(i.B), models.TypeObject, anySpace, c.slow())
		c.getByKey(i.B, i.B+1)
	case bytecode.CopyFrame:
		c.X.Move(t0, c.val(i.B))
		c.make(copyFrameRoutine, unknown)
	case bytecode.DefinePrivate:
		if flags := c.of(i.B + 3); flags.kind != constant || flags.n == bytecode.PrivateAccessor {
			c.inGo(unknown, false)
			return
		}
		c.putByKey(defineRoutine, i.B, i.B+1, i.B+2)
		c.set(i.A, undefined, unknown)
	default:
		c.inGo(unknown, false)
	}
}
