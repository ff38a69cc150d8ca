package native

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
)

// A kind is what is known of the value in a register.
type kind uint8

const (
	unknown  kind = iota
	constant      // a given int32
	integer       // an int32
	whole         // a number in either form, and an integer of a given number of bits
	double        // a number in the form of a double
	number
	boolean
	object
	unique // strictly equal to nothing but itself, as are the last two
	atom   // an interned string
)

func (k kind) isInt() bool    { return k == constant || k == integer }
func (k kind) isWhole() bool  { return k >= constant && k <= whole }
func (k kind) isNumber() bool { return k >= constant && k <= number }
func (k kind) isUnique() bool { return k >= boolean && k <= unique }

type fact struct {
	reg  bytecode.Reg
	kind kind
	n    int32 // the constant, or the bits of a whole
}

// bits returns how many the magnitude of a whole number takes at most.
func (f fact) bits() int32 {
	if f.kind == whole {
		return f.n
	}
	return 32
}

// meet returns what is known of a value that one of two facts describes.
func (f fact) meet(other fact) fact {
	switch a, b := f.kind, other.kind; {
	case f == other:
		return f
	case a.isInt() && b.isInt():
		return fact{f.reg, integer, 0}
	case a.isWhole() && b.isWhole():
		return fact{f.reg, whole, max(f.bits(), other.bits())}
	case a.isNumber() && b.isNumber():
		return fact{f.reg, number, 0}
	case a.isUnique() && b.isUnique():
		return fact{f.reg, unique, 0}
	}
	return fact{reg: f.reg}
}

// holdsOf reports whether a fact that a loop begins with is true of a value.
func (f fact) holdsOf(v nanbox.Val) bool {
	return v.IsInt32() && (f.kind == integer || v.Int32() == f.n)
}

// facts has the latest few, so that the time to compile is linear however many registers there are.
type facts struct {
	list  [20]fact
	count int
}

func (s *facts) all() []fact { return s.list[:s.count] }

func (s *facts) of(r bytecode.Reg) fact {
	for _, f := range s.all() {
		if f.reg == r {
			return f
		}
	}
	return fact{reg: r}
}

// revise replaces each fact, and drops those that become unknown.
func (s *facts) revise(change func(fact) fact) {
	kept := 0
	for _, f := range s.all() {
		if f = change(f); f.kind != unknown {
			s.list[kept] = f
			kept++
		}
	}
	s.count = kept
}

// drop forgets the registers from one up to another.
func (s *facts) drop(from, to int) {
	kept := 0
	for _, f := range s.all() {
		if int(f.reg) < from || int(f.reg) >= to {
			s.list[kept] = f
			kept++
		}
	}
	s.count = kept
}

func (s *facts) set(f fact) {
	if s.drop(int(f.reg), int(f.reg)+1); f.kind == unknown {
		return
	}
	if s.count == len(s.list) {
		// The oldest are often the constants of a loop.
		at := max(slices.IndexFunc(s.all(), func(f fact) bool { return f.kind != constant }), 0)
		s.count = len(slices.Delete(s.all(), at, at+1))
	}
	s.list[s.count] = f
	s.count++
}
