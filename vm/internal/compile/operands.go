package compile

import (
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// value returns a register with the value of x: its own if it is a variable, or else a new one.
func (f *function) value(x syntax.Expr) reg { return f.operand(nowhere, x) }

// operand is value, but uses spare rather than a new register if that is scratch. The register
// keeps the value while later are evaluated.
func (f *function) operand(spare reg, x syntax.Expr, later ...syntax.Expr) reg {
	if b := f.resident(x); b != nil && !mayAssign(b, later...) {
		f.effect(x)
		r, _ := f.register(b)
		return r
	}
	if r, ok := f.hoistedRegister(x); ok {
		return r
	}
	r := f.scratch(spare)
	f.into(r, x)
	return r
}

// resident returns the variable whose register has the value of expr once that is evaluated, or nil.
func (f *function) resident(expr syntax.Expr) *syntax.Binding {
	var b *syntax.Binding
	switch x := expr.(type) {
	case *syntax.Ident:
		if !x.Dynamic {
			b = x.Binding
		}
	case *syntax.This:
		b = x.Binding
	case *syntax.NewTarget:
		b = x.Binding
	case *syntax.Assign:
		b = writable(x.Target, assigning)
	case *syntax.Update:
		if x.Prefix {
			b = writable(x.Target, assigning)
		}
	}
	if b != nil {
		if _, ok := f.register(b); ok {
			return b
		}
	}
	return nil
}

// writable returns the variable that t is, if to write its register is all that it takes; or nil.
func writable(t syntax.Target, how mode) *syntax.Binding {
	id, ok := t.(*syntax.Ident)
	if !ok || id.Binding == nil || id.Binding.Captured || id.Dynamic {
		return nil
	}
	if how == assigning && (id.CheckTDZ || id.Binding.Kind.IsImmutable()) {
		return nil
	}
	return id.Binding
}

// mayAssign reports whether evaluating list may change b, which is in a register: only code that
// is written in this function can. It takes constant time, and says yes when in doubt.
func mayAssign(b *syntax.Binding, list ...syntax.Expr) bool {
	const nodes = 64
	s := assignmentSearch{b, nodes}
	return b.Assigned && s.finds(list...)
}

type assignmentSearch struct {
	binding *syntax.Binding
	budget  int
}

func (s *assignmentSearch) finds(list ...syntax.Expr) bool {
	for _, x := range list {
		if s.budget--; s.budget < 0 || s.findsIn(x) {
			return true
		}
	}
	return false
}

func (s *assignmentSearch) findsIn(expr syntax.Expr) bool {
	switch x := expr.(type) {
	case nil, *syntax.Ident, *syntax.This, *syntax.NewTarget, *syntax.Null, *syntax.Bool, *syntax.Number,
		*syntax.BigInt, *syntax.String, *syntax.RegExp, *syntax.Function:
		return false
	case *syntax.Assign:
		return s.findsTarget(x.Target) || s.finds(x.Value)
	case *syntax.Update:
		return s.findsTarget(x.Target)
	case *syntax.Unary:
		return s.finds(x.X)
	case *syntax.Binary:
		return s.finds(x.X, x.Y)
	case *syntax.Logical:
		return s.finds(x.List...)
	case *syntax.Conditional:
		return s.finds(x.Test, x.Then, x.Else)
	case *syntax.Member:
		return s.finds(x.X)
	case *syntax.PrivateMember:
		return s.finds(x.X)
	case *syntax.Index:
		return s.finds(x.X, x.Key)
	case *syntax.Call:
		return s.finds(x.Callee) || s.finds(x.Args...)
	case *syntax.New:
		return s.finds(x.Callee) || s.finds(x.Args...)
	case *syntax.Array:
		return s.finds(x.Elements...)
	case *syntax.Template:
		return s.finds(x.Exprs...)
	case *syntax.Await:
		return s.finds(x.X)
	}
	return true
}

func (s *assignmentSearch) findsTarget(t syntax.Target) bool {
	if id, ok := t.(*syntax.Ident); ok {
		return id.Binding == s.binding
	}
	x, ok := t.(syntax.Expr)
	return !ok || s.finds(x)
}

// A hoistedNumber is a constant that was loaded before a loop.
type hoistedNumber struct {
	bits uint64
	in   reg
}

func (f *function) hoistedRegister(x syntax.Expr) (reg, bool) {
	if len(f.hoisted) == 0 {
		return 0, false
	}
	if n, ok := constantNumber(x); ok {
		for _, h := range f.hoisted {
			if h.bits == math.Float64bits(n) {
				return h.in, true
			}
		}
	}
	return 0, false
}

// hoistBound loads the constant that the test of a loop compares with, if there is one.
func (f *function) hoistBound(test syntax.Expr) {
	const maxHoisted = 8
	x, ok := test.(*syntax.Binary)
	if !ok || len(f.hoisted) == maxHoisted || comparisons[x.Op].jump == 0 {
		return
	}
	_, known := f.hoistedRegister(x.Y)
	if n, ok := constantNumber(x.Y); ok && !known {
		f.hoisted = syntax.Append(f.meter, f.hoisted, hoistedNumber{math.Float64bits(n), f.push(x.Y)})
		f.locals = f.top
	}
}

// next emits IterNext or ForInNext.
func (f *function) next(op bc.Op, dst, iteration reg, done label) {
	f.branch(op, false, dst, iteration, done)
}
