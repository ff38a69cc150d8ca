package native

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
	. "github.com/headroom/headroom/vm/internal/native/asm"
)

// A Function is bytecode to be compiled. Its slices are read only until Compile returns.
type Function struct {
	*bytecode.Header
	Index    region.Index
	Code     []bytecode.Instr
	Handlers []bytecode.Handler
	Hints    []Hint
	// First is the offset in its block of the first instruction, from which a frame's pc counts.
	First uint32
	// ConstantAt returns one of its constants, and Nested the header of one that is a function.
	ConstantAt func(n uint32) nanbox.Val
	Nested     func(code nanbox.Val) *bytecode.Header
	// Cautious forbids guards that bail.
	Cautious bool
}

// Code is a compiled function. It never changes, and any VM that has the same bytecode at the same index may run it.
type Code struct {
	Call, Construct uintptr
	// Sites is how many it needs.
	Sites   int
	entries []entry
	keys    KeySet
}

// An entry is an instruction at which code can start, if some facts hold.
type entry struct {
	pc      uint32
	label   Label
	address uintptr
	facts   []fact
}

// Entry returns the address at which a call with some registers can go on at an instruction. It is 0
// if there is none, or if it has been refused because the registers do not suit it.
func (c *Code) Entry(pc uint32, registers []nanbox.Val) (address uintptr, refused bool) {
	n, found := 0, pc == 0
	if !found {
		if n, found = slices.BinarySearchFunc(c.entries, pc, func(e entry, pc uint32) int { return cmp.Compare(e.pc, pc) }); !found {
			return 0, false
		}
	}
	for _, f := range c.entries[n].facts {
		if !f.holdsOf(registers[f.reg]) {
			return 0, true
		}
	}
	return c.entries[n].address, false
}

// A KeySet is a Bloom filter of property keys.
type KeySet [4]uint64

func (s *KeySet) bit(key models.Value) (*uint64, uint64) {
	hash := uint32(key) * 0x9e3779b9 >> 24
	return &s[hash/64], 1 << (hash % 64)
}

// MayCache reports whether a site may depend on what other objects than its receiver have under a key.
func (c *Code) MayCache(key models.Value) bool {
	word, bit := c.keys.bit(key)
	return *word&bit != 0
}

// A join is an instruction that can be reached other than from the one before.
type join struct {
	label Label
	// known is what holds on all the ways to it so far, once it is reached.
	known            knowledge
	reached, isEntry bool
	// loopEnd is one past the last instruction that jumps back to it, or 0.
	loopEnd int
}

// A compiler makes one pass over a function.
type compiler struct {
	emitter
	*Function
	out   *Code
	joins []join
	// joinAt has, for each instruction, one more than the number of its join, or 0.
	joinAt   []int32
	finallys []bytecode.Instr // each LoadFinally, in the order of their addresses

	knowledge
	reachable bool
	// used has the time at which each machine register was last asked for, and began that at which the template did.
	used         [holders + floatHolders]uint32
	clock, began uint32
	step
}

// step is the state of one template.
type step struct {
	pc   int
	i    bytecode.Instr
	hint Hint
	// speculates is set if its guards bail.
	speculates bool
	// certain is set if Go would give a result of the same kind. Otherwise expected, if any, is checked of that result.
	certain  bool
	expected kind
	// These are 0 until they are needed.
	slowLabel, bailLabel, takenLabel Label
}

// longFunction is the number of instructions from which code may pass 1 MiB.
const longFunction = 1000

func (c *compiler) compile(f *Function) (call, construct Label) {
	c.Function, c.out, c.joins, c.finallys = f, new(Code), c.joins[:0], c.finallys[:0]
	c.Reset(len(f.Code) >= longFunction)
	clear(c.labels[:])
	c.findJoins()
	call, construct = c.prologue()
	c.knowledge, c.reachable = knowledge{}, true
	for pc, i := range f.Code {
		c.step, c.began = step{pc: pc, i: i, hint: f.Hints[pc]}, c.clock
		if n := c.joinAt[pc]; n != 0 {
			c.arrive(&c.joins[n-1])
		}
		if c.reachable {
			c.template()
			c.finish()
		}
	}
	return call, construct
}

func (c *compiler) join(pc int) *join {
	if c.joinAt[pc] == 0 {
		c.joins = append(c.joins, join{label: c.Label()})
		c.joinAt[pc] = int32(len(c.joins))
	}
	return &c.joins[c.joinAt[pc]-1]
}

// targetOf returns where an instruction jumps to, or -1.
func targetOf(i bytecode.Instr, pc int) int {
	switch format := i.Op.Format(); {
	case format.B == bytecode.Far:
		return pc + 1 + int(i.BC())
	case format.C == bytecode.Near:
		return pc + 1 + int(int16(i.C))
	}
	return -1
}

func (c *compiler) findJoins() {
	c.joinAt = append(c.joinAt[:0], make([]int32, len(c.Code))...)
	c.join(0).isEntry = true
	for _, h := range c.Handlers {
		c.join(int(h.Target)).isEntry = true
	}
	for pc, i := range c.Code {
		switch to := targetOf(i, pc); {
		case to > pc:
			c.join(to)
		case to >= 0:
			c.join(to).loopEnd = pc + 1
		case i.Op == bytecode.LoadFinally:
			c.join(int(i.BC())).isEntry = true
			c.finallys = append(c.finallys, i)
		case i.Op.Format().C == bytecode.Kept:
			c.join(pc + 1).isEntry = true
		}
	}
	slices.SortFunc(c.finallys, func(a, b bytecode.Instr) int { return cmp.Compare(a.BC(), b.BC()) })
}

func (j *join) add(k *knowledge) {
	if j.reached {
		j.known.meet(k)
	} else {
		j.known, j.reached = *k, true
	}
}

func (c *compiler) arrive(j *join) {
	// A loop with its test at the bottom is reached only from there, and takes its facts from the jump before it.
	if c.reachable || j.loopEnd != 0 && !j.reached {
		j.add(&c.knowledge)
	}
	if j.isEntry {
		j.known, j.reached = knowledge{}, true
	}
	if c.reachable = j.reached; !c.reachable {
		return
	}
	if j.loopEnd != 0 {
		c.keepInvariants(j)
	}
	c.knowledge = j.known
	if c.Bind(j.label); j.isEntry || j.loopEnd != 0 {
		c.out.entries = append(c.out.entries, entry{pc: uint32(c.pc), label: j.label, facts: slices.Clone(c.all())})
	}
	if j.loopEnd != 0 {
		poll := c.Label()
		c.CountDown(fuel, int32(min(j.loopEnd-c.pc, mostCharged)), poll)
		c.Aside(poll)
		c.callWith(pollRoutine, c.pcOf(c.pc+1))
		c.Rejoin()
	}
}

// mostCharged bounds the fuel that one call or one round of a loop takes, since a long one runs only a part of its code.
const mostCharged = 256

// longestSurveyed bounds the loops that keep facts, so that nested ones take linear time.
const longestSurveyed = 2000

// keepInvariants leaves the head of a loop with those facts about integers that its body will keep true.
func (c *compiler) keepInvariants(j *join) {
	k := &j.known
	k.vacate()
	k.revise(func(f fact) fact {
		if !f.kind.isInt() || c.hint.Unsettled || c.Cautious || j.loopEnd-c.pc > longestSurveyed {
			return fact{}
		}
		return f
	})
	for pc := c.pc; pc < j.loopEnd && k.count > 0; pc++ {
		i, hint := c.Code[pc], c.Hints[pc]
		switch n := c.joinAt[pc]; {
		case n != 0 && c.joins[n-1].isEntry:
			k.count = 0
		case i.Op == bytecode.LoadInt || i.Op >= bytecode.Add && i.Op <= bytecode.Dec && hint.In.within(ints) && hint.Out.within(ints):
			if k.of(i.A).kind == constant {
				k.set(fact{i.A, integer, 0})
			}
		default:
			forgetWritten(k, i)
		}
	}
}

// forgetWritten forgets the registers that an instruction may change.
func forgetWritten(k *knowledge, i bytecode.Instr) {
	format := i.Op.Format()
	k.overwrite(int(i.A), int(i.A)+int(format.A.Written()))
	switch {
	case format.B == bytecode.Out3:
		k.overwrite(int(i.B)+2, int(i.B)+3)
	case format.B == bytecode.CallBase:
		k.overwrite(int(i.B), 1<<16)
	case i.Op == bytecode.CoerceThis:
		k.overwrite(int(bytecode.RegThis), int(bytecode.RegThis)+1)
	}
}

// pcOf returns what a frame has as its pc before an instruction.
func (c *compiler) pcOf(pc int) Operand { return Imm(c.First + uint32(pc)*bytecode.InstrSize) }

// slow returns the label at which Go does the instruction. Nothing that it reads may have been changed by then.
func (c *compiler) slow() Label { return c.lazily(&c.slowLabel) }

// taken returns the label at which the instruction's jump is made. The template must have its operands by then.
func (c *compiler) taken() Label {
	if to := targetOf(c.i, c.pc); to > c.pc {
		c.takenLabel = c.join(to).label
	}
	return c.lazily(&c.takenLabel)
}

// failure returns where a guard goes if it fails.
func (c *compiler) failure() Label {
	if c.speculates {
		return c.lazily(&c.bailLabel)
	}
	return c.slow()
}

func (c *compiler) lazily(l *Label) Label {
	if *l == 0 {
		*l = c.Label()
	}
	return *l
}

// speculateIf has the template's guards bail, if that is allowed.
func (c *compiler) speculateIf(likely bool) { c.speculates = likely && !c.Cautious }

// sitesFor returns some new sites.
func (c *compiler) sitesFor(count int) Mem {
	c.out.Sites += count
	return At(sites, 16*(c.out.Sites-count))
}

// key returns a constant that names a property, and notes that a site may depend on it.
func (c *compiler) key(n uint16) nanbox.Val {
	key := c.ConstantAt(uint32(n))
	word, bit := c.out.keys.bit(models.Value(key))
	*word |= bit
	return key
}

// inGo is the template of an instruction that only Go can do. With learns, a later hint may change that.
func (c *compiler) inGo(k kind, learns bool) {
	c.vacate()
	c.visit(learns)
	if forgetWritten(&c.knowledge, c.i); k != unknown {
		c.facts.set(fact{c.i.A, k, 0})
	}
}

// visit has Go do the instruction. If that has begun a call, its result comes back in t0 alone.
func (c *compiler) visit(learns bool) {
	if learns {
		c.callWith(learnRoutine, c.pcOf(c.pc+1))
	} else {
		c.callWith(performRoutine, c.pcOf(c.pc+1))
	}
	if c.i.Op.Format().A.Written() > 0 {
		c.X.Move(slot(c.i.A), t0)
	}
	if c.expected != unknown {
		c.checkExpected()
	}
	if c.refill(); targetOf(c.i, c.pc) >= 0 {
		c.W.If(At(frame, c.Frame.PC), NotEqual, c.pcOf(c.pc+1), c.taken())
	}
}

// checkExpected bails at the next instruction unless Go's result, in t0, is of the kind that the template gives.
func (c *compiler) checkExpected() {
	otherwise := c.Label()
	if c.expected == integer {
		c.ifInt(t0, NotEqual, t1, otherwise)
	} else {
		c.X.If(t0, Below, intTag, otherwise)
		c.call(toFloatRoutine)
		c.boxFloat(t0, f0)
		c.X.Move(slot(c.i.A), t0)
	}
	c.bail(otherwise, c.pc+1, bailRoutine)
}

func (c *compiler) bail(from Label, pc int, by routine) {
	c.Aside(from)
	c.W.Move(t0, c.pcOf(pc))
	c.Jump(c.routine(by))
	c.Back()
}

// finish emits the paths that the template has asked for.
func (c *compiler) finish() {
	if c.slowLabel != 0 {
		c.Aside(c.slowLabel)
		c.visit(true)
		c.Rejoin()
	}
	if c.bailLabel != 0 {
		c.bail(c.bailLabel, c.pc, bailRoutine)
	}
	if to := targetOf(c.i, c.pc); c.takenLabel != 0 && to > c.pc {
		c.join(to).add(&c.knowledge)
	} else if c.takenLabel != 0 {
		c.jumpBack(to)
	}
	c.reachable = !c.i.Op.Ends()
}

// jumpBack checks those facts of a loop that are not known to hold still.
func (c *compiler) jumpBack(to int) {
	j, refuse := c.join(to), Label(0)
	for _, f := range j.known.all() {
		if f.meet(c.of(f.reg)) == f {
			continue
		}
		if refuse == 0 {
			refuse = c.Label()
			c.Aside(c.takenLabel)
		}
		if c.ifInt(slot(f.reg), NotEqual, t0, refuse); f.kind == constant {
			c.loadVal(t0, nanbox.Int32(f.n))
			c.W.If(t0, NotEqual, slot(f.reg), refuse)
		}
	}
	if refuse == 0 {
		c.Alias(c.takenLabel, j.label)
		return
	}
	c.Jump(j.label)
	c.Back()
	c.bail(refuse, to, refuseRoutine)
}
