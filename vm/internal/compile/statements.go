package compile

import (
	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

func (f *function) statements(list []syntax.Stmt) {
	f.disposing(f.resourcesOf(list...), func() {
		for _, s := range list {
			f.statement(s)
		}
	})
}

// resetCompletion begins a statement whose value is undefined unless something within gives one.
func (f *function) resetCompletion() {
	if f.completion != nowhere {
		f.loadSpecial(f.completion, bc.Undefined)
	}
}

func (f *function) statement(stmt syntax.Stmt) {
	if stmt == nil {
		return
	}
	top, locals := f.top, f.locals
	defer func() { f.top, f.locals = top, locals }()
	f.at(stmt)
	switch f.meter.Step(f.pos); s := stmt.(type) {
	case *syntax.ExprStmt:
		if f.completion == nowhere {
			f.effect(s.X)
		} else {
			f.into(f.completion, s.X)
		}
	case *syntax.VarDecl:
		for _, d := range s.List {
			if s.Disposal != syntax.NoDisposal {
				f.acquire(d.Target, s.Disposal, func(dst reg) { f.into(dst, d.Init) })
			} else if d.Init != nil || s.Kind != syntax.BindVar {
				f.assign(nowhere, d.Target, modeOf(s.Kind), d.Init)
			}
		}
	case *syntax.FunctionDecl:
		if s.AlsoVar != nil {
			f.copyToVar(s)
		}
	case *syntax.ClassDecl:
		f.assign(nowhere, s.Name, initializing, s.Class)
	case *syntax.InitMember:
		f.initMember(s.Member)
	case *syntax.Block:
		scope := f.enter(s.Scope)
		f.statements(s.Body)
		f.leave(scope)
	case *syntax.If:
		f.ifStatement(s)
	case *syntax.For:
		f.forLoop(s)
	case *syntax.DoWhile:
		f.doWhile(s)
	case *syntax.ForEach:
		f.forEach(s)
	case *syntax.Switch:
		f.switchStatement(s)
	case *syntax.Labeled:
		f.beginExit(exit{s, false})
		f.statement(s.Body)
		f.endExit()
	case *syntax.Break, *syntax.Continue:
		e, _ := soleExit(s)
		f.leaveBy(e, nowhere)
	case *syntax.Return:
		f.returnStatement(s)
	case *syntax.Throw:
		r := f.value(s.X)
		f.at(s)
		f.throw(r)
	case *syntax.Try:
		f.try(s)
	case *syntax.With:
		f.with(s)
	}
}

func (f *function) returnStatement(s *syntax.Return) {
	if s.X == nil || !f.node.Async || !f.node.Generator {
		f.leaveBy(exit{}, f.value(s.X))
		return
	}
	r := f.push(s.X)
	f.at(s)
	f.await(r, r)
	f.leaveBy(exit{}, r)
}

func (f *function) ifStatement(s *syntax.If) {
	f.resetCompletion()
	end := f.newLabel()
	for _, branch := range s.Branches {
		if e, ok := soleExit(branch.Body); ok {
			to, _ := f.firstStep(e)
			f.test(branch.Test, true, to)
			continue
		}
		otherwise := f.newLabel()
		f.test(branch.Test, false, otherwise)
		f.statement(branch.Body)
		f.jump(end)
		f.bind(otherwise)
	}
	f.statement(s.Else)
	f.bind(end)
}

func (f *function) with(s *syntax.With) {
	object := f.push(s.X)
	f.at(s)
	f.unary(bc.ToObject, object, object)
	f.resetCompletion()
	scope := f.enter(s.Scope)
	f.store(s.Scope.Object, object)
	f.statement(s.Body)
	f.leave(scope)
}

func (f *function) switchStatement(s *syntax.Switch) {
	tests := makeSlice[syntax.Expr](f.meter, 0, len(s.Cases))
	for _, c := range s.Cases {
		if _, isNumber := c.Test.(*syntax.Number); !isNumber {
			tests = append(tests, c.Test)
		}
	}
	subject := f.operand(nowhere, s.X, tests...)
	f.resetCompletion()
	scope := f.enter(s.Scope)
	otherwise := f.beginExit(exit{s, false})
	first, top := label(len(f.labels)), f.top
	for range s.Cases {
		f.newLabel()
	}
	for n, c := range s.Cases {
		if c.Test == nil {
			otherwise = first + label(n)
			continue
		}
		f.branch(bc.JumpStrictEq, true, subject, f.value(c.Test), first+label(n))
		f.release(top)
	}
	f.jump(otherwise)
	for n, c := range s.Cases {
		f.bind(first + label(n))
		f.statements(c.Body)
	}
	f.endExit()
	f.leave(scope)
}
