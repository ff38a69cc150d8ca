package resolve

import "github.com/headroom/headroom/vm/internal/syntax"

func (r *resolver) stmts(body []syntax.Stmt) {
	for _, s := range body {
		r.stmt(s)
	}
}

// enterWithFunctions enters a scope that may be nil, and may have functions.
func (r *resolver) enterWithFunctions(s *syntax.Scope) {
	if s != nil {
		r.enter(s)
		r.hoistedFunctions(s)
	}
}

func (r *resolver) block(b *syntax.Block) {
	if b != nil {
		r.enterWithFunctions(b.Scope)
		r.stmts(b.Body)
		r.leave(b.Scope)
	}
}

func accessOf(declared syntax.BindingKind) access {
	switch declared {
	case syntax.NoBinding:
		return write
	case syntax.BindVar:
		return declareVar
	}
	return initialize
}

func (r *resolver) stmt(stmt syntax.Stmt) {
	if stmt == nil {
		return
	}
	r.meter.Step(stmt.Position())
	switch s := stmt.(type) {
	case *syntax.ExprStmt:
		r.expr(s.X)
	case *syntax.VarDecl:
		for _, d := range s.List {
			r.declarator(d, accessOf(s.Kind))
		}
	case *syntax.FunctionDecl:
		if s.AlsoVar != nil {
			r.use(s.Name.Binding)
		}
	case *syntax.ClassDecl:
		r.class(s.Class)
		r.ident(s.Name, initialize)
	case *syntax.InitMember:
		r.initMember(s.Member)
	case *syntax.Block:
		r.block(s)
	case *syntax.If:
		for _, branch := range s.Branches {
			r.expr(branch.Test)
			r.stmt(branch.Body)
		}
		r.stmt(s.Else)
	case *syntax.For:
		r.enter(s.Scope)
		r.stmt(s.Init)
		r.expr(s.Test)
		r.stmt(s.Body)
		r.expr(s.Update)
		r.leave(s.Scope)
	case *syntax.ForEach:
		r.enter(s.Scope)
		r.expr(s.Init)
		r.expr(s.X)
		r.target(s.Target, accessOf(s.Kind))
		r.stmt(s.Body)
		r.leave(s.Scope)
	case *syntax.DoWhile:
		r.stmt(s.Body)
		r.expr(s.Test)
	case *syntax.Switch:
		r.switchStmt(s)
	case *syntax.Labeled:
		r.stmt(s.Body)
	case *syntax.Return:
		r.expr(s.X)
	case *syntax.Throw:
		r.expr(s.X)
	case *syntax.Try:
		r.block(s.Body)
		r.enter(s.Scope)
		r.target(s.Param, initialize)
		r.block(s.Catch)
		r.leave(s.Scope)
		r.block(s.Finally)
	case *syntax.With:
		r.expr(s.X)
		s.Scope = r.newScope(syntax.ScopeWith)
		r.withObject(s.Scope, syntax.BindWithObject)
		r.enter(s.Scope)
		r.stmt(s.Body)
		r.leave(s.Scope)
	}
}

func (r *resolver) declarator(d syntax.Declarator, how access) {
	r.links.declarator(d)
	id, isName := d.Target.(*syntax.Ident)
	_, isFunction := d.Init.(*syntax.Function)
	switch {
	case d.Init == nil && how == declareVar:
		r.ident(id, mention)
	case isName && isFunction:
		// Nothing can call the function before it is stored.
		r.target(id, how)
		r.expr(d.Init)
	default:
		r.expr(d.Init)
		r.targetOf(d.Target, how, d.Init == nil || syntax.GivesPrimitive(d.Init))
	}
}

func (r *resolver) switchStmt(s *syntax.Switch) {
	r.expr(s.X)
	r.enterWithFunctions(s.Scope)
	for _, c := range s.Cases {
		r.expr(c.Test)
		r.stmts(c.Body)
		// The next clause can be reached without passing through this one.
		for _, stmt := range c.Body {
			eachLexicalName(stmt, func(id *syntax.Ident) {
				r.lookup(id.Name).ready = !startsUninitialized(id.Binding)
			})
		}
	}
	r.leave(s.Scope)
}

func (r *resolver) element(e syntax.Element, how access) {
	r.expr(e.Default)
	r.target(e.Target, how)
}

// targetOf is target, where it may be known that the value is primitive.
func (r *resolver) targetOf(target syntax.Target, how access, primitive bool) {
	if id, isName := target.(*syntax.Ident); isName && primitive {
		r.ident(id, how)
	} else {
		r.target(target, how)
	}
}

func (r *resolver) target(target syntax.Target, how access) {
	switch t := target.(type) {
	case *syntax.Ident:
		r.meter.Step(t.Pos)
		if r.ident(t, how); t.Binding != nil {
			t.Binding.Primitive = false
		}
	case *syntax.ArrayPattern:
		for _, e := range t.Elements {
			r.element(e, how)
		}
		r.target(t.Rest, how)
	case *syntax.ObjectPattern:
		for _, prop := range t.Properties {
			r.expr(prop.Key)
			r.element(prop.Element, how)
		}
		r.target(t.Rest, how)
	case syntax.Expr:
		r.expr(t)
	}
}

func (r *resolver) exprs(list []syntax.Expr) {
	for _, x := range list {
		r.expr(x)
	}
}

func (r *resolver) expr(expr syntax.Expr) {
	if expr == nil {
		return
	}
	r.meter.Step(expr.Position())
	switch x := expr.(type) {
	case *syntax.Ident:
		r.ident(x, read)
	case *syntax.This:
		r.this(x)
	case *syntax.NewTarget:
		x.Binding = r.pseudo(syntax.BindNewTarget)
	case *syntax.Function:
		r.function(x)
	case *syntax.Class:
		r.class(x)
	case *syntax.Template:
		r.exprs(x.Exprs)
	case *syntax.Array:
		r.exprs(x.Elements)
	case *syntax.Object:
		for _, prop := range x.Properties {
			r.expr(prop.Key)
			r.expr(prop.Value)
		}
	case *syntax.Spread:
		r.expr(x.X)
	case *syntax.Unary:
		r.expr(x.X)
	case *syntax.Update:
		r.targetOf(x.Target, write, true)
	case *syntax.Binary:
		r.expr(x.X)
		r.expr(x.Y)
	case *syntax.Logical:
		r.exprs(x.List)
	case *syntax.PrivateIn:
		r.privateName(x.Name)
		r.expr(x.X)
	case *syntax.Conditional:
		r.expr(x.Test)
		r.expr(x.Then)
		r.expr(x.Else)
	case *syntax.Assign:
		r.links.assignment(x)
		r.targetOf(x.Target, write, syntax.GivesPrimitive(x) || syntax.GivesPrimitive(x.Value))
		r.expr(x.Value)
	case *syntax.Sequence:
		r.exprs(x.List)
	case *syntax.Yield:
		r.expr(x.X)
	case *syntax.Await:
		r.expr(x.X)
	case *syntax.Staged:
		r.exprs(x.Stages)
	case *syntax.Member:
		r.expr(x.X)
	case *syntax.Index:
		r.expr(x.X)
		r.expr(x.Key)
	case *syntax.PrivateMember:
		r.expr(x.X)
		r.privateName(x.Name)
	case *syntax.SuperMember:
		r.this(x.This)
		x.Home = r.pseudo(syntax.BindHome)
		r.expr(x.Key)
	case *syntax.ImportCall:
		r.importCall(x)
	case *syntax.Call:
		r.links.call(x)
		r.expr(x.Callee)
		if r.exprs(x.Args); syntax.IsEvalCall(x) {
			x.Eval = r.evalSite()
		}
	case *syntax.CallTarget:
		r.expr(x.Call)
	case *syntax.SuperCall:
		r.superCall(x)
	case *syntax.New:
		r.expr(x.Callee)
		r.exprs(x.Args)
	case *syntax.TaggedTemplate:
		r.expr(x.Tag)
		r.exprs(x.Template.Exprs)
	case *syntax.OptionalChain:
		r.expr(x.X)
	}
}
