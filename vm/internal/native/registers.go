package native

import (
	"math/bits"
	"math/rand/v2"

	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A form is the way in which a machine register stands for a register of the function.
type form uint8

const (
	unused  form = iota
	asVal        // its Val
	asInt        // its int32, with the high half clear
	asWide       // its whole number, in 64 bits
	asFloat      // its number
	asHead       // the address of its head if it is an object in RAM, and else of noObject
	asChunk      // the address of the head of its dense elements, or of noPart
	asFrame      // the address of the head of a Frame some hops up from it, or of noPart
)

type holding struct {
	form form
	hops uint8
	reg  bytecode.Reg
}

// The machine registers that hold those: first c0 to c3, then those for doubles from 2 on.
const holders, floatHolders = 4, 8

// knowledge is what is true at a place in the code, whichever way led there.
type knowledge struct {
	facts
	held [holders + floatHolders]holding
}

func (k *knowledge) meet(other *knowledge) {
	k.revise(func(f fact) fact { return f.meet(other.of(f.reg)) })
	for n, h := range k.held {
		// Finding a number again takes the fact that it is one.
		if h != other.held[n] || h.form >= asInt && h.form <= asFloat && k.of(h.reg).kind == unknown {
			k.held[n] = holding{}
		}
	}
}

// overwrite forgets the registers from one up to another.
func (k *knowledge) overwrite(from, to int) {
	k.drop(from, to)
	for n, h := range k.held {
		if int(h.reg) >= from && int(h.reg) < to {
			k.held[n] = holding{}
		}
	}
}

// vacate is for code that destroys the machine registers.
func (k *knowledge) vacate() { clear(k.held[:]) }

func slot(r bytecode.Reg) Mem { return At(regs, 8*int(r)) }

func holder(n int) Reg        { return c0 + Reg(n)*(c1-c0) }
func floatHolder(n int) Float { return Float(n - holders + 2) }

// find returns the number of the machine register with a holding, or -1.
func (c *compiler) find(h holding) int {
	for n := range c.held {
		if c.held[n] == h {
			c.clock++
			c.used[n] = c.clock
			return n
		}
	}
	return -1
}

// evict empties one of some machine registers. It is none of the last three that a template has asked for.
func (c *compiler) evict(from, to int) int {
	best := -1
	for n := from; n < to; n++ {
		if c.held[n].form == unused && c.used[n] <= c.began {
			best = n
			break
		} else if best < 0 || c.used[n] < c.used[best] {
			best = n
		}
	}
	c.clock++
	c.held[best], c.used[best] = holding{}, c.clock
	return best
}

// claim returns a machine register for the template to use, and claimFloat one for a double.
func (c *compiler) claim() Reg        { return holder(c.evict(0, holders)) }
func (c *compiler) claimFloat() Float { return floatHolder(c.evict(holders, len(c.held))) }

func (c *compiler) hold(d Reg, h holding) { c.held[(d-c0)/(c1-c0)] = h }

func (c *compiler) holdFloat(f Float, r bytecode.Reg) {
	c.held[int(f)-2+holders] = holding{form: asFloat, reg: r}
}

// val returns the Val of a register, wherever it is.
func (c *compiler) val(r bytecode.Reg) Operand {
	if n := c.find(holding{form: asVal, reg: r}); n >= 0 {
		return holder(n)
	}
	return slot(r)
}

// derive returns the machine register with a holding. If there is none, it has emit make one from the Val.
func (c *compiler) derive(h holding, emit func(d Reg, v Operand)) Mem {
	if n := c.find(h); n >= 0 {
		return At(holder(n), 0)
	}
	v := c.val(h.reg)
	d := v
	if !v.IsReg() {
		d = c.claim()
	}
	emit(d, v)
	c.hold(d, h)
	return At(d, 0)
}

// orElse returns the label of code that gives d the address of a stand-in, and goes on at another label.
func (c *compiler) orElse(d Reg, standIn Mem) (otherwise, after Label) {
	otherwise, after = c.Label(), c.Label()
	c.Aside(otherwise)
	c.Address(d, standIn)
	c.Jump(after)
	c.Back()
	return otherwise, after
}

// objectHead returns the head of the object in a register, or noObject.
func (c *compiler) objectHead(r bytecode.Reg) Mem {
	return c.derive(holding{form: asHead, reg: r}, func(d Reg, v Operand) {
		otherwise, after := c.orElse(d, noObject)
		c.headIn(d, v, models.TypeObject, otherwise)
		c.Bind(after)
	})
}

// emitObjectHead does the same for the Val in t0.
func (e *emitter) emitObjectHead() {
	otherwise := e.Label()
	e.headIn(t0, t0, models.TypeObject, otherwise)
	e.Return()
	e.Bind(otherwise)
	e.Address(t0, noObject)
	e.Return()
}

// refill gives the machine registers what they are known to hold, after a visit to Go.
func (c *compiler) refill() {
	for n, h := range c.held {
		switch h.form {
		case unused:
		case asVal:
			c.X.Move(holder(n), slot(h.reg))
		case asInt:
			c.W.Move(holder(n), slot(h.reg))
		case asWide:
			c.callWith(toFloatRoutine, slot(h.reg))
			c.Truncate(holder(n), f0)
		case asFloat:
			c.callWith(toFloatRoutine, slot(h.reg))
			c.FloatUnary(Copy, floatHolder(n), f0)
		default:
			if h.form == asFrame {
				c.W.Move(t1, Imm(h.hops))
			}
			c.callWith([...]routine{asHead: objectHeadRoutine, asChunk: chunkRoutine, asFrame: frameHeadRoutine}[h.form], slot(h.reg))
			c.X.Move(holder(n), t0)
		}
	}
}

// callWith calls a routine with up to four arguments, from t0 on. None may be in the register of an earlier one.
func (e *emitter) callWith(r routine, arguments ...Operand) {
	for n, argument := range arguments {
		e.X.Move([...]Reg{t0, t1, t2, t3}[n], argument)
	}
	e.call(r)
}

// set writes a Val to a register. The fact must also hold if Go has done the instruction.
func (c *compiler) set(r bytecode.Reg, v Operand, k kind) {
	c.X.Move(slot(r), v)
	c.overwrite(int(r), int(r)+1)
	if c.facts.set(fact{r, k, 0}); v.IsReg() && v >= c0 && v <= c3 {
		c.hold(v, holding{form: asVal, reg: r})
	}
}

// setInt writes the int32 in a claimed register.
func (c *compiler) setInt(r bytecode.Reg, d Reg) {
	if c.boxInt(t0, d); c.setNumber(fact{r, integer, 0}) {
		c.hold(d, holding{form: asInt, reg: r})
	}
}

// setFloat writes the double in a claimed register.
func (c *compiler) setFloat(r bytecode.Reg, f Float) {
	if c.boxFloat(t0, f); c.setNumber(fact{r, double, 0}) {
		c.holdFloat(f, r)
	}
}

// setWide writes the whole number in a claimed register, as an int32 if it is one.
func (c *compiler) setWide(r bytecode.Reg, d Reg, bits int32) {
	c.X.ToFloat(f0, d)
	c.boxFloat(t0, f0)
	c.W.Move(t1, d)
	c.boxInt(t1, t1)
	c.Load(Int32, t2, d)
	if c.X.MoveIf(t2, Equal, d, t0, t1); c.setNumber(fact{r, whole, bits}) {
		c.hold(d, holding{form: asWide, reg: r})
	}
}

// setNumber writes t0, and reports whether a fact is then known. It is not if Go may have given another result.
func (c *compiler) setNumber(f fact) bool {
	c.set(f.reg, t0, unknown)
	if c.slowLabel != 0 && !c.certain {
		if !c.speculates || f.kind == whole {
			return false
		}
		c.expected = f.kind
	}
	c.facts.set(f)
	return true
}

// isHarmless reports whether a script's number may stand in the code as it is. Any other could be an instruction that the script chose.
func isHarmless(n int32) bool {
	magnitude := uint32(n ^ n>>31)
	return magnitude < 1<<16 || magnitude&(magnitude+1) == 0 || bits.OnesCount32(magnitude) == 1
}

// blinded sets d to some bits that a script chose, by way of two random numbers.
func (c *compiler) blinded(d Reg, n uint64, spare Reg) {
	if mask := rand.Uint64(); n>>32 == 0 {
		c.W.Move(d, Imm(n^mask))
		c.W.Xor(d, d, Imm(mask))
	} else {
		c.Constant(d, n^mask)
		c.Constant(spare, mask)
		c.X.Xor(d, d, spare)
	}
}

// loadVal sets d to a constant of the function. It may destroy t3.
func (c *compiler) loadVal(d Reg, v nanbox.Val) {
	if v.IsInt32() && isHarmless(v.Int32()) || !v.IsNumber() && (!v.Is(models.TypeShortString) || v < 1<<16) {
		c.Constant(d, uint64(v))
	} else {
		c.blinded(d, uint64(v), t3)
	}
}
