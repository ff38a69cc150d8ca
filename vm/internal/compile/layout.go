package compile

import (
	"math"
	"slices"
	"unsafe"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// nearReach is how far a 16-bit jump is sure to reach, though all that it passes grow threefold.
const nearReach = math.MaxInt16/3 - 1

// makeSlice is make, charged to m.
func makeSlice[T any](m *syntax.Meter, length, capacity int) []T {
	var item T
	m.Charge(capacity * int(unsafe.Sizeof(item)))
	return make([]T, length, capacity)
}

// finish turns the code into its final form.
func (f *function) finish() *bc.Function {
	if !f.namesEnv {
		f.dropRegister(f.env)
	}
	f.threadJumps()
	f.layOutConstants()
	pcs := f.measure()
	f.naming.finish(f, pcs)
	out := f.out
	out.Code = makeSlice[bc.Instr](f.meter, 0, int(pcs[len(f.code)]))
	f.positions = f.positions[:0]
	for n, i := range f.code {
		if f.meter.Step(i.pos); pcs[n+1] > pcs[n] {
			f.notePosition(i, pcs[n])
			f.assemble(i, pcs[n+1]-pcs[n], pcs)
		}
	}
	out.Positions = append(makeSlice[bc.Position](f.meter, 0, len(f.positions)), f.positions...)
	for n := range out.Handlers {
		h := &out.Handlers[n]
		h.Start, h.End, h.Target = pcs[h.Start], pcs[h.End], pcs[h.Target]
	}
	return out
}

// dropRegister closes the gap at a register that the code does not use.
func (f *function) dropRegister(unused reg) {
	lower := func(r reg) reg { return r - reg(bit(r > unused)) }
	for n := range f.code {
		i := &f.code[n]
		format := i.op.Format()
		if format.A.IsRegister() {
			i.a = lower(i.a)
		}
		if format.B.IsRegister() {
			i.b = lower(i.b)
		}
		if format.C.IsRegister() || format.C == bc.Kept {
			i.c = uint32(lower(reg(i.c)))
		}
	}
	for n := range f.out.Handlers {
		h := &f.out.Handlers[n]
		h.Register, h.Live = lower(h.Register), lower(h.Live)
	}
	f.out.Registers--
}

func (i *instr) jumps() bool { return i.op.Format().B == bc.Far || i.op.Format().C == bc.Near }

func (i *instr) steps() bool { return i.op == bc.IterNext || i.op == bc.ForInNext }

// threadJumps sends a jump to a jump straight to the end. Going backwards, it follows whole chains.
func (f *function) threadJumps() {
	for n := range slices.Backward(f.code) {
		i := &f.code[n]
		if !i.jumps() || i.steps() {
			continue
		}
		switch next := f.code[f.labels[i.c].at]; {
		case next.op == bc.Jump:
			i.c = next.c
		case next.op == bc.Return && i.op == bc.Jump:
			*i = next
		}
	}
}

func (i *instr) namesConstant() bool {
	c := i.op.Format().C
	return c == bc.NameConst || c == bc.CodeConst
}

// layOutConstants keeps the constants that are used, and puts first those that need a 16-bit index.
func (f *function) layOutConstants() {
	moved := makeSlice[uint32](f.meter, len(f.constants), len(f.constants)) // one more than the new index
	kept := makeSlice[bc.Constant](f.meter, 0, len(f.constants))
	keep := func(k uint32) uint32 {
		if moved[k] == 0 {
			kept = append(kept, f.constants[k])
			moved[k] = uint32(len(kept))
		}
		return moved[k] - 1
	}
	for n := range f.code {
		if i := &f.code[n]; i.namesConstant() {
			if i.c = keep(i.c); i.c > math.MaxUint16 {
				f.tooLarge("a function has more than 65,536 names and functions")
			}
		}
	}
	for n := range f.code {
		i := &f.code[n]
		if i.op == bc.LoadConst {
			i.c = keep(i.c)
		}
		if i.subject != 0 {
			i.subject = keep(i.subject-1) + 1
		}
	}
	f.out.Constants = kept
}

// measure returns the PC of each instr, and of the end.
func (f *function) measure() []uint32 {
	pcs := makeSlice[uint32](f.meter, 1, len(f.code)+1)
	for n, i := range f.code {
		size := uint32(1)
		switch {
		case i.op == bc.Env && !f.usesEnv, i.op == bc.Jump && int(f.labels[i.c].at) == n+1:
			size = 0
		case i.op.Format().C == bc.Near:
			if distance := int(f.labels[i.c].at) - n; max(distance, -distance) > nearReach {
				size = 2 + uint32(bit(i.steps()))
			}
		}
		pcs = append(pcs, pcs[n]+size)
	}
	return pcs
}

func wide(op bc.Op, x uint8, a reg, n uint32) bc.Instr {
	return bc.Instr{Op: op, X: x, A: a, Sources: bc.Sources{B: uint16(n), C: uint16(n >> 16)}}
}

// assemble appends the size instructions that i becomes.
func (f *function) assemble(i instr, size uint32, pcs []uint32) {
	code := f.out.Code
	if i.jumps() {
		i.c = pcs[f.labels[i.c].at] - uint32(len(code)) - size
	}
	switch i.op {
	case bc.LoadFinally:
		if i.c = pcs[f.labels[i.c].at]; i.c > bc.MaxAddress {
			f.tooLarge("a finally clause comes after more than 67,108,863 instructions")
		}
	case bc.EndFinally:
		i.c = uint32(len(code))
	}
	switch far := wide(bc.Jump, 0, 0, i.c); {
	case size == 2:
		code = append(code, bc.Instr{Op: i.op, X: i.x ^ 1, A: i.a, Sources: bc.Sources{B: i.b, C: 1}}, far)
	case size == 3:
		code = append(code, bc.Instr{Op: i.op, X: i.x, A: i.a, Sources: bc.Sources{B: i.b, C: 1}}, wide(bc.Jump, 0, 0, 1), far)
	case i.op.Format().B >= bc.Far:
		code = append(code, wide(i.op, i.x, i.a, i.c))
	default:
		code = append(code, bc.Instr{Op: i.op, X: i.x, A: i.a, Sources: bc.Sources{B: i.b, C: uint16(i.c)}})
	}
	f.out.Code = code
}

func (f *function) notePosition(i instr, pc uint32) {
	// The first has a place in any case, for the limits, which may stop any instruction. So has
	// the first of a loop, where a script that is stopped is most often found.
	if pc > 0 && !i.isLoop && (!i.op.Format().Placed || i.op == bc.DefineProp && i.x == 0) {
		return
	}
	line, column := f.locator.Locate(i.pos)
	p := bc.Position{PC: pc, Line: uint32(line), Column: uint32(column), Subject: i.subject}
	if n := len(f.positions); n > 0 && p.Subject == 0 {
		if last := f.positions[n-1]; last.Line == p.Line && last.Column == p.Column {
			return
		}
	}
	f.positions = syntax.Append(f.meter, f.positions, p)
}
