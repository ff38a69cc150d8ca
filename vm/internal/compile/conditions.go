package compile

import (
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// comparisons says how each relation is computed, and how jumped on: jump is 0 if it cannot be.
var comparisons = [syntax.InstanceOf + 1]struct {
	relation bc.Relation
	jump     bc.Op
	negated  bool
}{
	syntax.Eq:          {bc.Eq, bc.JumpEq, false},
	syntax.NotEq:       {bc.Ne, bc.JumpEq, true},
	syntax.StrictEq:    {bc.StrictEq, bc.JumpStrictEq, false},
	syntax.StrictNotEq: {bc.StrictNe, bc.JumpStrictEq, true},
	syntax.Less:        {bc.Lt, bc.JumpLt, false},
	syntax.LessEq:      {bc.Le, bc.JumpLe, false},
	syntax.Greater:     {bc.Gt, bc.JumpGt, false},
	syntax.GreaterEq:   {bc.Ge, bc.JumpGe, false},
	syntax.In:          {relation: bc.In},
	syntax.InstanceOf:  {relation: bc.InstanceOf},
}

// constantTruth returns whether x is truthy, if that is known. The missing test of a loop is.
func constantTruth(x syntax.Expr) (truth, known bool) {
	if b, ok := x.(*syntax.Bool); ok {
		return b.Value, true
	}
	if x == nil {
		return true, true
	}
	n, ok := constantNumber(x)
	return n != 0 && !math.IsNaN(n), ok
}

// test jumps if the truth of expr is when.
func (f *function) test(expr syntax.Expr, when bool, to label) {
	defer f.release(f.top)
	if truth, known := constantTruth(expr); known {
		if truth == when {
			f.jump(to)
		}
		return
	}
	switch x := expr.(type) {
	case *syntax.Unary:
		if x.Op == syntax.Not {
			f.test(x.X, !when, to)
			return
		}
	case *syntax.Binary:
		if c := comparisons[x.Op]; c.jump != 0 {
			f.compareAndJump(x, c.jump, when != c.negated, to)
			return
		}
	case *syntax.Logical:
		if x.Op != syntax.Coalesce {
			f.testLogical(x, when, to)
			return
		}
	}
	f.jumpIf(bc.JumpTruthy, when, f.value(expr), to)
}

func (f *function) testLogical(x *syntax.Logical, when bool, to label) {
	last, decisive, end := len(x.List)-1, x.Op == syntax.Or, f.newLabel()
	decided := end
	if decisive == when {
		decided = to
	}
	for _, item := range x.List[:last] {
		f.test(item, decisive, decided)
	}
	f.test(x.List[last], when, to)
	f.bind(end)
}

func (f *function) compareAndJump(x *syntax.Binary, op bc.Op, when bool, to label) {
	for _, pair := range [...][2]syntax.Expr{{x.X, x.Y}, {x.Y, x.X}} {
		switch subject, constant := pair[0], pair[1]; {
		case op == bc.JumpEq && (isNull(constant) || isUndefined(constant)):
			f.jumpIf(bc.JumpNullish, when, f.value(subject), to)
			return
		case op == bc.JumpStrictEq && isUndefined(constant):
			f.jumpIf(bc.JumpUndefined, when, f.value(subject), to)
			return
		}
	}
	left, right := f.operand(nowhere, x.X, x.Y), f.value(x.Y)
	f.at(x)
	f.branch(op, when, left, right, to)
}

// shortCircuit jumps if r, as the left operand of a logical operator, is its result.
func (f *function) shortCircuit(op syntax.Op, r reg, to label) {
	if op == syntax.Coalesce {
		f.jumpIf(bc.JumpNullish, false, r, to)
	} else {
		f.jumpIf(bc.JumpTruthy, op == syntax.Or, r, to)
	}
}

func (f *function) logicalEffect(x *syntax.Logical) {
	last, end, top := len(x.List)-1, f.newLabel(), f.top
	for _, item := range x.List[:last] {
		if x.Op == syntax.Coalesce {
			f.shortCircuit(x.Op, f.value(item), end)
			f.release(top)
		} else {
			f.test(item, x.Op == syntax.Or, end)
		}
	}
	f.effect(x.List[last])
	f.bind(end)
}
