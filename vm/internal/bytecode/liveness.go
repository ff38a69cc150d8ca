package bytecode

import "slices"

// Liveness tells which registers of a function may be read again before they are written.
// It is a backward data-flow analysis, done for 64 registers at a time when one of them is first asked about.
type Liveness struct {
	view
	// catcher has, for each instruction, one more than the number of its handler, or 0.
	catcher []uint32
	// resumes has, for each EndFinally, the instructions at which it may go on.
	resumes map[uint32][]uint32
	// before has, for each group of registers that is solved, those that are live before each instruction.
	before  map[group][]registerSet
	stopped func() bool
}

// A group is 64 registers, named by the first, and a registerSet has a bit for each.
type (
	group       int64
	registerSet uint64
)

const groupSize = 64

// span returns those of count registers from first on that are in g.
func (g group) span(first, count int64) registerSet {
	from, to := max(first-int64(g), 0), min(first+count-int64(g), groupSize)
	if from >= to {
		return 0
	}
	return ^registerSet(0) >> (groupSize - (to - from)) << from
}

// NewLiveness returns the liveness of an encoded function that has passed Verify, and that must stay where it is.
// Once stopped returns true, registers that are not yet solved count as live.
func NewLiveness(encoded []byte, stopped func() bool) *Liveness {
	v, _ := newView(encoded)
	l := &Liveness{v, make([]uint32, v.Instructions), map[uint32][]uint32{}, map[group][]registerSet{}, stopped}
	for n := v.HandlerCount; n > 0; n-- {
		for h := v.handler(n - 1); h.Start < h.End; h.Start++ {
			l.catcher[h.Start] = n
		}
	}
	l.matchFinallys()
	return l
}

// matchFinallys gives each finally address to the last EndFinally before it that has the same register.
func (l *Liveness) matchFinallys() {
	ends := map[Reg][]uint32{}
	for pc := range l.Instructions {
		if i := l.instr(pc); i.Op == EndFinally {
			ends[i.A] = append(ends[i.A], pc)
		}
	}
	for pc := range l.Instructions {
		if i := l.instr(pc); i.Op == LoadFinally {
			if n, _ := slices.BinarySearch(ends[i.A], uint32(i.BC())); n > 0 {
				end := ends[i.A][n-1]
				l.resumes[end] = append(l.resumes[end], uint32(i.BC()))
			}
		}
	}
}

// Size returns about how many bytes l takes.
func (l *Liveness) Size() int64 { return 256 + int64(l.Instructions)*int64(4+8*len(l.before)) }

// Before reports whether a register is live when an instruction begins.
func (l *Liveness) Before(pc uint32, r Reg) bool {
	g := group(r &^ (groupSize - 1))
	before := l.solve(g)
	return before == nil || before[pc]&g.span(int64(r), 1) != 0
}

// During reports whether a register is live once an instruction has read its operands.
func (l *Liveness) During(pc uint32, r Reg) bool {
	g := group(r &^ (groupSize - 1))
	before := l.solve(g)
	return before == nil || l.during(g, before, pc)&g.span(int64(r), 1) != 0
}

// solve returns nil if it is stopped. It takes a round for each level of loops.
func (l *Liveness) solve(g group) []registerSet {
	if before, solved := l.before[g]; solved {
		return before
	}
	before := make([]registerSet, l.Instructions)
	for changed := true; changed; {
		changed = false
		for pc := range slices.Backward(before) {
			if pc%1024 == 0 && l.stopped() {
				return nil
			}
			live := l.during(g, before, uint32(pc)) | g.read(l.instr(uint32(pc)))
			changed, before[pc] = changed || live != before[pc], live
		}
	}
	l.before[g] = before
	return before
}

// An edge is a way from one instruction to another.
type edge uint8

const (
	falling edge = iota
	jumping
	throwing
)

func (l *Liveness) successors(pc uint32, visit func(to uint32, by edge)) {
	i := l.instr(pc)
	if !i.Op.Ends() {
		visit(pc+1, falling)
	}
	switch format := i.Op.Format(); {
	case format.B == Far:
		visit(pc+1+uint32(i.BC()), jumping)
	case format.C == Near:
		visit(pc+1+uint32(int16(i.C)), jumping)
	case i.Op == EndFinally:
		for _, to := range l.resumes[pc] {
			visit(to, jumping)
		}
	}
	if n := l.catcher[pc]; n > 0 {
		visit(l.handler(n-1).Target, throwing)
	}
}

// Written returns how many registers an operand in A stands for, if they are written.
func (o Operand) Written() int64 {
	if Out1 <= o && o <= Out3 {
		return int64(o-Out1) + 1
	}
	return 0
}

// during gathers what is live on each way out of an instruction, less what it writes on that way.
func (l *Liveness) during(g group, before []registerSet, pc uint32) (live registerSet) {
	i := l.instr(pc)
	l.successors(pc, func(to uint32, by edge) {
		switch {
		case by == throwing:
			h := l.handler(l.catcher[pc] - 1)
			live |= before[to] & g.span(0, int64(h.Live)) &^ g.span(int64(h.Register), 1)
		case by == jumping && i.Op == ForInNext:
			live |= before[to]
		default:
			live |= before[to] &^ g.span(int64(i.A), i.Op.Format().A.Written())
		}
	})
	return live
}

// read returns the registers that an instruction reads, but for the callee, and for this on a constructor's return.
func (g group) read(i Instr) (read registerSet) {
	format := i.Op.Format()
	for _, f := range [...]field{{format.A, int64(i.A)}, {format.B, int64(i.B)}, {format.C, int64(i.C)}} {
		switch f.Operand {
		case In1:
			read |= g.span(f.value, 1)
		case List:
			read |= g.span(f.value, int64(i.C))
		case CallBase:
			read |= g.span(f.value, 2-int64(i.X)) | g.span(f.value+2, int64(i.C))
		default:
		}
	}
	switch i.Op {
	case CoerceThis:
		return g.span(int64(RegThis), 1)
	case IterNext, ForInNext:
		return g.span(int64(i.B), 3)
	case IterClose:
		return g.span(int64(i.A), 3)
	default:
		return read
	}
}
