package syntax

// An inRule says whether "in" is an operator, as it is everywhere but at the start of a for loop.
type inRule bool

const (
	allowIn inRule = true
	noIn    inRule = false
)

func (p *parser) expression() Expr { return p.sequenceFrom(p.assignment(allowIn), allowIn) }

func (p *parser) sequenceFrom(x Expr, in inRule) Expr {
	if p.tok.kind != tComma {
		return x
	}
	pos, first := p.tok.start, len(p.exprs)
	for p.pushExpr(x); p.eat(tComma); {
		p.pushExpr(p.assignment(in))
	}
	return Alloc(p.meter, Sequence{pos, popList(p.meter, &p.exprs, first)})
}

func (p *parser) assignment(in inRule) Expr {
	outer := p.takeNotExpr()
	x := p.exprOrPattern(in)
	p.settleAsExpr(outer)
	return x
}

// exprOrPattern parses an assignment expression, or a literal that only a pattern could be, which
// it notes in p.notExpr.
func (p *parser) exprOrPattern(in inRule) Expr {
	p.descend()
	outer := p.takeNotExpr()
	var x Expr
	if p.inGenerator && p.tok.isWord("yield") {
		x = p.yield(in)
	} else {
		x = p.binary(0, in)
		switch p.tok.kind {
		case tQuestion:
			x = p.conditional(x, in)
		case tAssign:
			x = p.assign(x, in)
		case tArrow:
			x = p.arrow(x, in)
		}
	}
	if !isCover(x) {
		p.settleAsExpr(outer)
	} else if outer.message != "" {
		p.notExpr = outer
	}
	p.ascend()
	return x
}

func (p *parser) conditional(test Expr, in inRule) Expr {
	x := Alloc(p.meter, Conditional{Pos: p.tok.start, Test: test})
	p.next()
	x.Then = p.assignment(allowIn)
	p.expect(tColon, "':'")
	x.Else = p.assignment(in)
	return x
}

func (p *parser) assign(left Expr, in inRule) Expr {
	x := Alloc(p.meter, Assign{Pos: p.tok.start, Op: p.tok.op})
	switch {
	case x.Op == NoOp && isCover(left):
		x.Target, p.notExpr = p.toTarget(left, assigning), pendingError{}
	case x.Op.isLogical():
		x.Target = p.simpleTarget(left)
	default:
		x.Target = p.simpleTargetOrCall(left)
	}
	p.next()
	x.Value = p.assignment(in)
	if x.Op == NoOp || x.Op.isLogical() {
		nameAfter(x.Target, x.Value)
	}
	return x
}

func (p *parser) yield(in inRule) Expr {
	x := Alloc(p.meter, Yield{Pos: p.tok.start})
	p.yieldOrAwait = x.Pos
	if p.next(); p.tok.newline {
		return x
	}
	switch p.tok.kind {
	case tRParen, tRBracket, tRBrace, tComma, tColon, tSemicolon, tEOF:
	default:
		if !p.tok.isOperator(In) {
			x.Delegate = p.eatOperator(Mul)
			x.X = p.assignment(in)
		}
	}
	return x
}

// binary parses operands joined by operators that bind more tightly than floor.
func (p *parser) binary(floor precedence, in inRule) Expr {
	c := p.startChain()
	var x Expr
	if p.tok.kind == tPrivateName {
		x = p.privateIn(floor, in)
	} else {
		x = p.unary()
	}
	for last := NoOp; p.tok.kind == tOperator || p.tok.kind == tWordOperator; {
		op, pos := p.tok.op, p.tok.start
		if op.precedence() <= floor || op == In && in == noIn {
			break
		}
		if last.isLogical() && (op == Coalesce || last == Coalesce) {
			p.fail(pos, "'%s' and '%s' cannot be mixed without parentheses", last, op)
		}
		x, last = p.link(&c, x, true), op
		if op.isLogical() {
			x = p.logical(x, op, in)
			continue
		}
		p.next()
		operandFloor := op.precedence()
		if op == Exp {
			operandFloor--
		}
		y := p.operand(operandFloor, in)
		x = Alloc(p.meter, Binary{pos, op, x, y})
	}
	p.endChain(&c)
	return x
}

func (p *parser) operand(floor precedence, in inRule) Expr {
	p.descend()
	x := p.binary(floor, in)
	p.ascend()
	return x
}

func (p *parser) logical(x Expr, op Op, in inRule) Expr {
	pos, first, floor := p.tok.start, len(p.exprs), op.precedence()
	if op == Coalesce {
		floor = And.precedence()
	}
	for p.pushExpr(x); p.eatOperator(op); {
		p.pushExpr(p.operand(floor, in))
	}
	return Alloc(p.meter, Logical{pos, op, popList(p.meter, &p.exprs, first)})
}

func (p *parser) privateIn(floor precedence, in inRule) Expr {
	name := p.privateUse()
	pos := p.tok.start
	if floor >= In.precedence() || in == noIn || !p.eatOperator(In) {
		p.fail(name.Pos, "a private name must follow a '.' or be the left operand of 'in'")
	}
	return Alloc(p.meter, PrivateIn{pos, name, p.operand(In.precedence(), in)})
}

func (p *parser) unary() Expr {
	pos, op := p.tok.start, p.tok.op
	switch p.tok.kind {
	case tOperator, tWordOperator:
		switch op {
		case Add:
			op = Plus
		case Sub:
			op = Neg
		}
		if op >= Neg {
			x := p.unaryOperand()
			if op == Delete {
				p.checkDelete(x)
			}
			return Alloc(p.meter, Unary{pos, op, x})
		}
	case tUpdate:
		return Alloc(p.meter, Update{pos, op, true, p.simpleTargetOrCall(p.prefixOperand())})
	case tIdent:
		if p.inAsync && p.tok.isWord("await") {
			p.yieldOrAwait, p.awaits = pos, true
			return Alloc(p.meter, Await{pos, p.unaryOperand()})
		}
	}
	x := p.leftHandSide(true)
	if p.tok.kind == tUpdate && !p.tok.newline {
		x = Alloc(p.meter, Update{p.tok.start, p.tok.op, false, p.simpleTargetOrCall(x)})
		p.next()
	}
	return x
}

// prefixOperand passes a prefix operator, and parses its operand.
func (p *parser) prefixOperand() Expr {
	p.next()
	p.descend()
	x := p.unary()
	p.ascend()
	return x
}

func (p *parser) unaryOperand() Expr {
	x := p.prefixOperand()
	if p.tok.isOperator(Exp) {
		p.fail(p.tok.start, "a unary operator on the left of '**' needs parentheses to say which comes first")
	}
	return x
}

func (p *parser) checkDelete(x Expr) {
	switch x := x.(type) {
	case *Ident:
		if p.strict {
			p.fail(x.Pos, "a variable cannot be deleted in strict mode")
		}
	case *PrivateMember:
		p.fail(x.Pos, "a private member cannot be deleted")
	case *OptionalChain:
		p.checkDelete(x.X)
	}
}
