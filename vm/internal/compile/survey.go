package compile

import (
	"math"
	"slices"

	"github.com/headroom/headroom/vm/internal/syntax"
)

// maxHoisted is the most registers that the loops around an instruction keep constants in.
const maxHoisted = 8

// A numberSet holds the first numbers that it is given.
type numberSet struct {
	values [maxHoisted]float64
	count  int
}

func (s *numberSet) index(n float64) int {
	return slices.IndexFunc(s.values[:s.count], func(m float64) bool { return math.Float64bits(m) == math.Float64bits(n) })
}

func (s *numberSet) add(n float64) {
	if s.count < maxHoisted && s.index(n) < 0 {
		s.values[s.count] = n
		s.count++
	}
}

// A survey looks ahead at a bounded number of nodes, of the common kinds.
type survey struct {
	budget     int
	incomplete bool // it left something out

	watched *syntax.Binding
	assigns bool      // it met an assignment to watched
	numbers numberSet // constants that an instruction needs in a register
}

func (s *survey) spend() bool {
	s.budget--
	s.incomplete = s.incomplete || s.budget < 0
	return s.budget >= 0
}

func (s *survey) exprs(list ...syntax.Expr) {
	for _, x := range list {
		if !s.spend() {
			return
		}
		s.expr(x)
	}
}

func (s *survey) operand(x syntax.Expr) {
	if n, ok := constantNumber(x); ok {
		s.numbers.add(n)
	} else {
		s.exprs(x)
	}
}

func (s *survey) rightOperand(op syntax.Op, x syntax.Expr) {
	if _, ok := immediate(op, x); !ok {
		s.operand(x)
	}
}

func (s *survey) target(t syntax.Target) {
	switch t := t.(type) {
	case *syntax.Ident:
		s.assigns = s.assigns || t.Binding == s.watched
	case syntax.Expr:
		s.exprs(t)
	default:
		s.incomplete = true
	}
}

func (s *survey) expr(expr syntax.Expr) {
	switch x := expr.(type) {
	case nil, *syntax.Ident, *syntax.This, *syntax.NewTarget, *syntax.Null, *syntax.Bool, *syntax.Number,
		*syntax.BigInt, *syntax.String, *syntax.RegExp, *syntax.Function:
	case *syntax.Assign:
		if s.target(x.Target); x.Op == syntax.NoOp {
			s.exprs(x.Value)
		} else {
			s.rightOperand(x.Op, x.Value)
		}
	case *syntax.Update:
		s.target(x.Target)
	case *syntax.Unary:
		s.exprs(x.X)
	case *syntax.Binary:
		if _, folds := constantNumber(x); !folds {
			s.operand(x.X)
			s.rightOperand(x.Op, x.Y)
		}
	case *syntax.Logical:
		s.exprs(x.List...)
	case *syntax.Sequence:
		s.exprs(x.List...)
	case *syntax.Conditional:
		s.exprs(x.Test, x.Then, x.Else)
	case *syntax.Member:
		s.exprs(x.X)
	case *syntax.PrivateMember:
		s.exprs(x.X)
	case *syntax.Index:
		s.exprs(x.X)
		s.operand(x.Key)
	case *syntax.Call:
		s.exprs(x.Callee)
		s.exprs(x.Args...)
	case *syntax.New:
		s.exprs(x.Callee)
		s.exprs(x.Args...)
	case *syntax.Array:
		s.exprs(x.Elements...)
	case *syntax.Template:
		s.exprs(x.Exprs...)
	case *syntax.Await:
		s.exprs(x.X)
	default:
		s.incomplete = true
	}
}

// statement leaves out inner loops, which keep their own constants.
func (s *survey) statement(stmt syntax.Stmt) {
	switch x := stmt.(type) {
	case *syntax.ExprStmt:
		s.exprs(x.X)
	case *syntax.VarDecl:
		for n := 0; n < len(x.List) && s.spend(); n++ {
			s.expr(x.List[n].Init)
		}
	case *syntax.Block:
		for n := 0; n < len(x.Body) && s.spend(); n++ {
			s.statement(x.Body[n])
		}
	case *syntax.If:
		for n := 0; n < len(x.Branches) && s.spend(); n++ {
			s.expr(x.Branches[n].Test)
			s.statement(x.Branches[n].Body)
		}
		s.statement(x.Else)
	default:
		s.incomplete = true
	}
}
