package syntax

// An arrowHead is the parameters of an arrow function. It is made only where "=>" comes next,
// so that it either becomes a function or is followed by an error.
type arrowHead struct {
	Pos
	async, trailingComma, sloppyEval bool
	list                             []Expr
}

// enterFunction switches to the context of fn, and returns the one to go back to.
func (p *parser) enterFunction(fn *Function) context {
	p.descend()
	outer := p.context
	p.context = context{
		strict: outer.strict, inGenerator: fn.Generator, inAsync: fn.Async, firstLabel: len(p.labels),
		allowReturn: true, allowNewTarget: true, allowSuper: fn.Kind >= FuncMethod,
		allowSuperCall: fn.Kind == FuncDerivedConstructor, noArguments: fn.Kind == FuncInitializer,
	}
	if fn.Kind == FuncArrow {
		p.allowNewTarget, p.allowSuper = outer.allowNewTarget, outer.allowSuper
		p.allowSuperCall, p.noArguments = outer.allowSuperCall, outer.noArguments
	}
	return outer
}

func (p *parser) leaveFunction(fn *Function, outer context) {
	fn.End, fn.Strict, fn.SloppyEvalInBody = p.prevEnd, p.strict, p.sloppyEvals > 0
	p.context = outer
	p.ascend()
}

// functionHead parses up to the name.
func (p *parser) functionHead() *Function {
	fn := Alloc(p.meter, Function{Pos: p.tok.start, Kind: FuncNormal})
	fn.Async = p.eat(tIdent)
	p.next()
	fn.Generator = p.eatOperator(Mul)
	return fn
}

func (p *parser) functionDeclaration(where position) Stmt {
	fn := p.functionHead()
	if legacy := where == afterLabel && !p.strict && !fn.Async && !fn.Generator; where != inList && !legacy {
		p.fail(fn.Pos, "this function declaration needs a block around it")
	}
	name := p.bindingIdentifier()
	fn.Name = name.Name
	outer := p.enterFunction(fn)
	p.params(fn)
	p.functionBody(fn, name)
	p.leaveFunction(fn, outer)
	return Alloc(p.meter, FunctionDecl{Pos: fn.Pos, Name: name, Func: fn})
}

func (p *parser) functionExpression() Expr {
	fn := p.functionHead()
	outer := p.enterFunction(fn)
	var name *Ident
	if p.tok.kind != tLParen {
		name = p.bindingIdentifier()
		fn.Name, fn.IsNamedExpr = name.Name, true
	}
	p.params(fn)
	p.functionBody(fn, name)
	p.leaveFunction(fn, outer)
	return fn
}

func (p *parser) method(prop *Property, fn *Function) {
	outer := p.enterFunction(fn)
	pos, prefix := p.tok.start, ""
	p.params(fn)
	switch fn.Kind {
	case FuncGetter:
		if prefix = "get "; len(fn.Params) != 0 || fn.Rest != nil {
			p.fail(pos, "a getter cannot have parameters")
		}
	case FuncSetter:
		if prefix = "set "; len(fn.Params) != 1 || fn.Rest != nil {
			p.fail(pos, "a setter must have exactly one parameter, and not a rest one")
		}
	}
	p.functionBody(fn, nil)
	p.leaveFunction(fn, outer)
	if name, ok := prop.name(); ok {
		p.meter.Charge(len(prefix) + len(name))
		fn.Name = prefix + name
	}
	prop.Value = fn
}

func (p *parser) params(fn *Function) {
	p.expect(tLParen, "'('")
	fn.Params, fn.Rest = p.bindingElements(tRParen, "',' or ')'")
	fn.SloppyEvalInParams, p.sloppyEvals = p.sloppyEvals > 0, 0
	p.finishParams(fn)
}

// finishParams checks and sums up the parameters, in the context where they were parsed.
func (p *parser) finishParams(fn *Function) {
	if p.yieldOrAwait > fn.Pos {
		p.fail(p.yieldOrAwait, "parameters cannot yield or await")
	}
	fn.SimpleParams, fn.HasParamExprs, fn.Length = fn.Rest == nil, hasExpressions(fn.Rest), len(fn.Params)
	for i, param := range fn.Params {
		if param.Default != nil {
			fn.Length = min(fn.Length, i)
		}
		_, isName := param.Target.(*Ident)
		fn.SimpleParams = fn.SimpleParams && isName && param.Default == nil
		fn.HasParamExprs = fn.HasParamExprs || param.Default != nil || hasExpressions(param.Target)
	}
}

// functionBody parses a body in braces. Its directive can make errors of the name and parameters.
func (p *parser) functionBody(fn *Function, name *Ident) {
	p.expect(tLBrace, "'{'")
	fn.Body = p.bodyStatements(fn.SimpleParams)
	p.checkStrictNames(fn, name)
	p.expect(tRBrace, "'}'")
}

func (p *parser) checkStrictNames(fn *Function, name *Ident) {
	if !p.strict {
		return
	}
	check := func(id *Ident) {
		p.checkStrictWord(id.Pos, id.Name)
		p.checkWritable(id)
	}
	if name != nil {
		check(name)
	}
	fn.EachParamName(check)
}

func (p *parser) arrow(left Expr, in inRule) Expr {
	fn := Alloc(p.meter, Function{Pos: left.Position(), Kind: FuncArrow})
	switch head := left.(type) {
	case *Ident:
		fn.Params = Append(p.meter, nil, Element{Target: head})
	case *arrowHead:
		fn.Async, fn.SloppyEvalInParams = head.async, head.sloppyEval
		fn.Params, fn.Rest = p.toElements(head.list, head.trailingComma, binding)
	default:
		p.fail(p.tok.start, "'=>' must follow the parameters of an arrow function, which cannot be an operand")
	}
	if p.tok.newline {
		p.fail(p.tok.start, "'=>' must be on the same line as the parameters")
	}
	if fn.Async && p.awaitName > fn.Pos {
		p.fail(p.awaitName, "'await' cannot be a name in the parameters of an async function")
	}
	p.finishParams(fn)
	outer := p.enterFunction(fn)
	if p.next(); p.tok.kind == tLBrace {
		p.functionBody(fn, nil)
	} else {
		p.checkStrictNames(fn, nil)
		pos := p.tok.start
		fn.Body = Append[Stmt](p.meter, nil, Alloc(p.meter, Return{pos, p.assignment(in)}))
	}
	p.leaveFunction(fn, outer)
	return fn
}

// nameAfter names an anonymous function or class after the variable that it is given to.
func nameAfter(target Target, value Expr) {
	if id, ok := target.(*Ident); ok && !id.Parenthesized {
		giveName(value, id.Name)
	}
}

func giveName(x Expr, name string) {
	if !IsAnonymous(x) {
		return
	}
	switch x := x.(type) {
	case *Function:
		x.Name = name
	case *Class:
		x.Name, x.Constructor.Name = name, name
	}
}
