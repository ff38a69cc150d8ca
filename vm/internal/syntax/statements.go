package syntax

// A label is in force in the body of its statement.
type label struct {
	stmt *Labeled
	body Pos  // where the body starts, past any more labels
	loop Stmt // the body, if that is a loop
}

// A position is a place for a statement. It decides which declarations can stand there.
type position uint8

const (
	inList     position = iota
	afterLabel          // that is itself in a list
	asBody              // of a loop, if or with
)

// bodyStatements parses the statements of a program or function, and obeys their directives.
func (p *parser) bodyStatements(simpleParams bool) []Stmt {
	first := len(p.stmts)
	var octal token
	for p.tok.kind == tString {
		directive := p.tok
		s := p.statement(inList)
		p.pushStmt(s)
		if _, ok := s.(*ExprStmt).X.(*String); !ok {
			break
		}
		if directive.sloppy {
			octal = directive
		}
		if p.src[directive.start+1:directive.end-1] == "use strict" {
			if !simpleParams {
				p.fail(directive.start, "a function with default, rest or pattern parameters cannot say 'use strict'")
			}
			p.strict = true
			p.checkOctal(&octal)
		}
	}
	return p.statementsFrom(first)
}

// statementsFrom parses to the end of a list, and returns it with those pushed from first on.
func (p *parser) statementsFrom(first int) []Stmt {
	for {
		switch p.tok.kind {
		case tRBrace, tCase, tDefault, tEOF:
			return popList(p.meter, &p.stmts, first)
		}
		p.pushStmt(p.statement(inList))
	}
}

func (p *parser) statement(where position) Stmt {
	p.descend()
	s := p.anyStatement(where)
	p.ascend()
	return s
}

func (p *parser) anyStatement(where position) Stmt {
	pos := p.tok.start
	switch p.tok.kind {
	case tLBrace:
		return p.block()
	case tSemicolon:
		p.next()
		return Alloc(p.meter, Empty{pos})
	case tDebugger:
		p.next()
		p.semicolon()
		return Alloc(p.meter, Empty{pos})
	case tVar, tConst:
		return p.variableStatement(where)
	case tFunction:
		return p.functionDeclaration(where)
	case tClass:
		p.checkDeclaration(where)
		class, name := p.class(true)
		return Alloc(p.meter, ClassDecl{pos, name, class})
	case tIf:
		return p.ifStatement()
	case tFor:
		return p.forStatement()
	case tWhile:
		p.next()
		s := Alloc(p.meter, For{Pos: pos, Test: p.condition()})
		s.Body = p.loopBody(s)
		return s
	case tDo:
		return p.doWhile()
	case tSwitch:
		return p.switchStatement()
	case tBreak, tContinue:
		return p.jump()
	case tReturn:
		return p.returnStatement()
	case tThrow:
		return p.throwStatement()
	case tTry:
		return p.tryStatement()
	case tWith:
		return p.withStatement()
	case tExport:
		p.misplacedDeclaration()
	case tIdent:
		if p.atLetDeclaration(where) || p.atUsing(false) {
			return p.variableStatement(where)
		}
		if p.atAsyncFunction() {
			return p.functionDeclaration(where)
		}
	}
	x := p.expression()
	if id, ok := x.(*Ident); ok && p.tok.kind == tColon && !id.Parenthesized {
		return p.labeled(id, where)
	}
	p.semicolon()
	return Alloc(p.meter, ExprStmt{pos, x})
}

func (p *parser) checkDeclaration(where position) {
	if where != inList {
		p.fail(p.tok.start, "this declaration needs a block around it")
	}
}

func (p *parser) atLetDeclaration(where position) bool {
	if !p.tok.isWord("let") {
		return false
	}
	ahead := p.peek()
	startsName := ahead.kind == tIdent || ahead.kind > tWordOperator && !ahead.newline
	return ahead.kind == tLBracket || (startsName || ahead.kind == tLBrace) && (where == inList || !ahead.newline)
}

func (p *parser) atAsyncFunction() bool {
	if !p.tok.isWord("async") {
		return false
	}
	ahead := p.peek()
	return ahead.kind == tFunction && !ahead.newline
}

func (p *parser) block() *Block {
	pos := p.tok.start
	p.expect(tLBrace, "'{'")
	body := p.statementsFrom(len(p.stmts))
	p.expect(tRBrace, "'}'")
	return Alloc(p.meter, Block{Pos: pos, Body: body})
}

func (p *parser) variableStatement(where position) Stmt {
	if p.tok.kind != tVar {
		p.checkDeclaration(where)
	}
	decl := p.variables(allowIn)
	p.checkInitializers(decl)
	p.semicolon()
	return decl
}

func (p *parser) variables(in inRule) *VarDecl {
	decl := Alloc(p.meter, VarDecl{Pos: p.tok.start, Kind: BindLet})
	switch p.tok.kind {
	case tVar:
		decl.Kind = BindVar
	case tConst:
		decl.Kind = BindConst
	default:
		if !p.tok.isWord("let") {
			decl.Kind, decl.Disposal = BindConst, p.usingKeywords()
		}
	}
	p.next()
	for more := true; more; more = p.eat(tComma) {
		if decl.Disposal != NoDisposal && p.tok.kind != tIdent {
			p.expected("a name")
		}
		target := p.bindingTarget()
		if decl.Kind != BindVar {
			EachName(target, func(id *Ident) {
				if id.Name == "let" {
					p.fail(id.Pos, "'let' cannot be declared by let or const")
				}
			})
		}
		decl.List = Append(p.meter, decl.List, Declarator{target, p.initializer(target, in)})
	}
	return decl
}

func (p *parser) checkInitializers(decl *VarDecl) {
	for _, d := range decl.List {
		switch id, isName := d.Target.(*Ident); {
		case d.Init != nil:
		case !isName:
			p.fail(d.Target.Position(), "a declaration with a pattern needs a value")
		case decl.Kind == BindConst:
			p.fail(id.Pos, "the constant %s needs a value", Quote(id.Name))
		}
	}
}

func (p *parser) condition() Expr {
	p.expect(tLParen, "'('")
	x := p.expression()
	p.expect(tRParen, "')'")
	return x
}

func (p *parser) ifStatement() Stmt {
	s := Alloc(p.meter, If{Pos: p.tok.start})
	for p.eat(tIf) {
		test := p.condition()
		s.Branches = Append(p.meter, s.Branches, Branch{test, p.branchBody()})
		if !p.eat(tElse) {
			return s
		}
	}
	s.Else = p.branchBody()
	return s
}

func (p *parser) branchBody() Stmt {
	if p.tok.kind != tFunction {
		return p.statement(asBody)
	}
	pos := p.tok.start
	return Alloc(p.meter, Block{Pos: pos, Body: Append(p.meter, nil, p.statement(afterLabel))})
}

func (p *parser) loopBody(loop Stmt) Stmt {
	for i := len(p.labels) - 1; i >= 0 && p.labels[i].body == loop.Position(); i-- {
		p.labels[i].loop = loop
	}
	outerLoop, outerBreakable := p.loop, p.breakable
	p.loop, p.breakable = loop, loop
	body := p.statement(asBody)
	p.loop, p.breakable = outerLoop, outerBreakable
	return body
}

func (p *parser) doWhile() Stmt {
	s := Alloc(p.meter, DoWhile{Pos: p.tok.start})
	p.next()
	s.Body = p.loopBody(s)
	p.expect(tWhile, "'while'")
	s.Test = p.condition()
	p.eat(tSemicolon)
	return s
}

func (p *parser) forStatement() Stmt {
	each := ForEach{Pos: p.tok.start}
	p.next()
	if p.tok.isWord("await") {
		if !p.inAsync {
			p.fail(p.tok.start, "'for await' can only be used in an async function")
		}
		each.Await, p.awaits = true, true
		p.next()
	}
	p.expect(tLParen, "'('")
	var init Stmt
	switch {
	case p.tok.kind == tSemicolon:
	case p.tok.kind == tVar, p.tok.kind == tConst, p.atLetDeclaration(inList), p.atUsing(true):
		init = p.forDeclaration(&each)
	default:
		init = p.forExpression(&each)
	}
	if each.Await && (each.Target == nil || !p.tok.isWord("of")) {
		p.expected("'of'")
	}
	if each.Target != nil {
		return p.forEachTail(Alloc(p.meter, each))
	}
	s := Alloc(p.meter, For{Pos: each.Pos, Init: init})
	if p.expect(tSemicolon, "';'"); p.tok.kind != tSemicolon {
		s.Test = p.expression()
	}
	if p.expect(tSemicolon, "';'"); p.tok.kind != tRParen {
		s.Update = p.expression()
	}
	p.expect(tRParen, "')'")
	s.Body = p.loopBody(s)
	return s
}

func (p *parser) atInOrOf() bool { return p.tok.isOperator(In) || p.tok.isWord("of") }

// forDeclaration returns the Init of a For, or else fills in the target of each.
func (p *parser) forDeclaration(each *ForEach) Stmt {
	decl := p.variables(noIn)
	if !p.atInOrOf() {
		p.checkInitializers(decl)
		return decl
	}
	if len(decl.List) > 1 {
		p.fail(decl.List[1].Target.Position(), "a for-%s loop can have only one declaration", p.tok.text)
	}
	d := decl.List[0]
	_, isName := d.Target.(*Ident)
	if legacy := isName && decl.Kind == BindVar && !p.strict && p.tok.isOperator(In); d.Init != nil && !legacy {
		p.fail(d.Target.Position(), "the variable of a for-%s loop cannot have an initial value", p.tok.text)
	}
	if decl.Disposal != NoDisposal && p.tok.isOperator(In) {
		p.fail(decl.Pos, "a for-in loop cannot have a using declaration")
	}
	each.Kind, each.Disposal, each.Target, each.Init = decl.Kind, decl.Disposal, d.Target, d.Init
	return nil
}

// forExpression is like forDeclaration.
func (p *parser) forExpression(each *ForEach) Stmt {
	pos, startsWithLet := p.tok.start, p.tok.isWord("let")
	if ahead := p.peekIf("async"); each.Await && ahead.isWord("of") {
		each.Target = p.identifier()
		return nil
	}
	outer := p.takeNotExpr()
	x := p.exprOrPattern(noIn)
	if !p.atInOrOf() {
		p.settleAsExpr(outer)
		return Alloc(p.meter, ExprStmt{pos, p.sequenceFrom(x, noIn)})
	}
	if startsWithLet && p.tok.isWord("of") {
		p.fail(pos, "the target of a for-of loop cannot start with 'let'")
	}
	each.Target, p.notExpr = p.wholeTarget(x), outer
	return nil
}

// peekIf returns the next token if the current one is the given word, and else the end of input.
func (p *parser) peekIf(word string) token {
	if p.tok.isWord(word) {
		return p.peek()
	}
	return token{}
}

func (p *parser) forEachTail(s *ForEach) Stmt {
	s.Of = p.tok.isWord("of")
	if p.next(); s.Of {
		s.X = p.assignment(allowIn)
	} else {
		s.X = p.expression()
	}
	p.expect(tRParen, "')'")
	s.Body = p.loopBody(s)
	return s
}

func (p *parser) switchStatement() Stmt {
	s := Alloc(p.meter, Switch{Pos: p.tok.start})
	p.next()
	s.X = p.condition()
	p.expect(tLBrace, "'{'")
	outer, hasDefault := p.breakable, false
	p.breakable = s
	for !p.eat(tRBrace) {
		var test Expr
		if pos := p.tok.start; p.eat(tDefault) {
			if hasDefault {
				p.fail(pos, "a switch can have only one default")
			}
			hasDefault = true
		} else {
			p.expect(tCase, "'case', 'default' or '}'")
			test = p.expression()
		}
		p.expect(tColon, "':'")
		body := p.statementsFrom(len(p.stmts))
		p.refuseUsing(body, "in a clause of a switch")
		s.Cases = Append(p.meter, s.Cases, Case{test, body})
	}
	p.breakable = outer
	return s
}

func (p *parser) findLabel(name string) *label {
	for i := p.firstLabel; i < len(p.labels); i++ {
		if p.labels[i].stmt.Label == name {
			return &p.labels[i]
		}
	}
	return nil
}

func (p *parser) labeled(name *Ident, where position) Stmt {
	if p.findLabel(name.Name) != nil {
		p.fail(name.Pos, "the label %s is already in use", Quote(name.Name))
	}
	p.next()
	for i := len(p.labels) - 1; i >= 0 && p.labels[i].body == name.Pos; i-- {
		p.labels[i].body = p.tok.start
	}
	s := Alloc(p.meter, Labeled{Pos: name.Pos, Label: name.Name})
	p.labels = Append(p.meter, p.labels, label{stmt: s, body: p.tok.start})
	s.Body = p.statement(max(where, afterLabel))
	p.labels = p.labels[:len(p.labels)-1]
	if decl, ok := s.Body.(*FunctionDecl); ok {
		return decl
	}
	return s
}

func (p *parser) jump() Stmt {
	pos, isBreak := p.tok.start, p.tok.kind == tBreak
	p.next()
	breakable, loop := p.breakable, p.loop
	if !p.atStatementEnd() {
		name := p.identifier()
		l := p.findLabel(name.Name)
		if l == nil {
			p.fail(name.Pos, "no enclosing statement has the label %s", Quote(name.Name))
		} else if breakable, loop = l.stmt, l.loop; !isBreak && loop == nil {
			p.fail(name.Pos, "'continue' needs the label of a loop, and %s is not one", Quote(name.Name))
		}
	}
	p.semicolon()
	if isBreak {
		if breakable == nil {
			p.fail(pos, "'break' is outside any loop or switch")
		}
		return Alloc(p.meter, Break{pos, breakable})
	}
	if loop == nil {
		p.fail(pos, "'continue' is outside any loop")
	}
	return Alloc(p.meter, Continue{pos, loop})
}

func (p *parser) returnStatement() Stmt {
	s := Alloc(p.meter, Return{Pos: p.tok.start})
	if !p.allowReturn {
		p.fail(s.Pos, "'return' is outside any function")
	}
	if p.next(); !p.atStatementEnd() {
		s.X = p.expression()
	}
	p.semicolon()
	return s
}

func (p *parser) throwStatement() Stmt {
	pos := p.tok.start
	if p.next(); p.tok.newline {
		p.fail(pos, "what is thrown must start on the same line as 'throw'")
	}
	x := p.expression()
	p.semicolon()
	return Alloc(p.meter, Throw{pos, x})
}

func (p *parser) tryStatement() Stmt {
	s := Alloc(p.meter, Try{Pos: p.tok.start})
	p.next()
	p.descend() // for its blocks
	s.Body = p.block()
	if p.eat(tCatch) {
		if p.eat(tLParen) {
			s.Param = p.bindingTarget()
			p.expect(tRParen, "')'")
		}
		s.Catch = p.block()
	}
	if p.eat(tFinally) {
		s.Finally = p.block()
	} else if s.Catch == nil {
		p.expected("'catch' or 'finally'")
	}
	p.ascend()
	return s
}

func (p *parser) withStatement() Stmt {
	pos := p.tok.start
	if p.strict {
		p.fail(pos, "'with' cannot be used in strict mode")
	}
	p.next()
	x := p.condition()
	return Alloc(p.meter, With{Pos: pos, X: x, Body: p.statement(asBody)})
}
