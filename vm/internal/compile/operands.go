package compile

import (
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
	if !b.Assigned {
		return false
	}
	const nodes = 64
	s := survey{budget: nodes, watched: b}
	s.exprs(list...)
	return s.assigns || s.incomplete
}

func (f *function) hoistedRegister(x syntax.Expr) (reg, bool) {
	if f.hoisted.count > 0 {
		if n, ok := constantNumber(x); ok {
			if at := f.hoisted.index(n); at >= 0 {
				return f.hoistedIn[at], true
			}
		}
	}
	return 0, false
}

// hoistNumbers loads, before a loop, the constants that its parts use as operands.
// The result is for f.hoisted after the loop.
func (f *function) hoistNumbers(body syntax.Stmt, test, update syntax.Expr) (outer numberSet) {
	const nodes = 400
	s := survey{budget: nodes, numbers: f.hoisted}
	s.exprs(test, update)
	s.statement(body)
	outer, f.hoisted = f.hoisted, s.numbers
	for n := outer.count; n < s.numbers.count; n++ {
		f.hoistedIn[n] = f.temp()
		f.loadNumber(f.hoistedIn[n], s.numbers.values[n])
	}
	f.locals = f.top
	return outer
}
