package syntax

// stageLinks is the length at which a chain is cut: rare in written code, and small beside MaxDepth.
const stageLinks = 32

// A chain is a run of nodes that each have the one before as their left operand.
type chain struct {
	staged         *Staged
	links, longest int // in the current stage, and in any
	outerPeak      int
}

func (p *parser) startChain() chain {
	c := chain{outerPeak: p.peak}
	p.peak = p.depth
	return c
}

// endChain counts every operand as lying under the longest stage.
func (p *parser) endChain(c *chain) {
	if c.staged != nil {
		c.longest += stageLinks + 2 // the Staged, and the stage that is left above it
	}
	p.reach(p.peak + c.longest)
	p.peak = max(p.peak, c.outerPeak)
}

// link returns the left operand for the next link after x.
func (p *parser) link(c *chain, x Expr, mayCut bool) Expr {
	if c.links >= stageLinks && mayCut {
		x = p.cut(c, x)
	}
	c.links++
	c.longest = max(c.longest, c.links)
	return x
}

func (p *parser) cut(c *chain, x Expr) Expr {
	if c.staged == nil {
		c.staged = Alloc(p.meter, Staged{Pos: x.Position()})
	} else {
		leftmost := &x
		for range c.links {
			leftmost = leftOperand(*leftmost)
		}
		*leftmost = Alloc(p.meter, Carry{x.Position()})
	}
	c.staged.Stages, c.links = Append(p.meter, c.staged.Stages, x), 0
	return c.staged
}

func leftOperand(link Expr) *Expr {
	switch x := link.(type) {
	case *Binary:
		return &x.X
	case *Logical:
		return &x.List[0]
	case *Member:
		return &x.X
	case *Index:
		return &x.X
	case *PrivateMember:
		return &x.X
	case *TaggedTemplate:
		return &x.Tag
	}
	return &link.(*Call).Callee
}

// leftHandSide parses a primary expression and its links. The operand of new has no calls.
func (p *parser) leftHandSide(calls bool) Expr {
	c := p.startChain()
	x, inOptional := p.primary(calls), false
	for {
		optional := p.tok.kind == tQuestionDot
		if optional {
			if !calls {
				p.fail(p.tok.start, "'new' cannot be applied to an optional chain")
			}
			inOptional = true
			p.next()
		}
		switch kind := p.tok.kind; {
		case kind == tLParen && calls:
			x = p.call(p.link(&c, x, !inOptional && !isProperty(x)), optional)
		case kind == tLBracket:
			pos, object := p.tok.start, p.link(&c, x, !inOptional)
			x = Alloc(p.meter, Index{pos, optional, object, p.bracketed()})
		case kind == tBacktick:
			if inOptional {
				p.fail(p.tok.start, "an optional chain cannot be the tag of a template")
			}
			pos, tag := p.tok.start, p.link(&c, x, !isProperty(x))
			x = Alloc(p.meter, TaggedTemplate{pos, tag, p.template(true)})
		case optional, p.eat(tDot):
			x = p.member(p.link(&c, x, !inOptional), optional)
		default:
			if p.endChain(&c); inOptional {
				return Alloc(p.meter, OptionalChain{x.Position(), x})
			}
			return x
		}
	}
}

func isProperty(x Expr) bool {
	switch x.(type) {
	case *Member, *Index, *PrivateMember:
		return true
	}
	return false
}

func (p *parser) bracketed() Expr {
	p.descend()
	p.next()
	x := p.expression()
	p.expect(tRBracket, "']'")
	p.ascend()
	return x
}

func (p *parser) member(object Expr, optional bool) Expr {
	pos := p.tok.start
	if p.tok.kind == tPrivateName {
		return Alloc(p.meter, PrivateMember{pos, optional, object, p.privateUse()})
	}
	return Alloc(p.meter, Member{pos, optional, object, p.propertyName()})
}

func (p *parser) propertyName() string {
	if !p.tok.isName() {
		p.expected("a property name")
	}
	name := p.tok.text
	p.next()
	return name
}

func (p *parser) call(callee Expr, optional bool) Expr {
	x := Alloc(p.meter, Call{Pos: p.tok.start, Optional: optional, Callee: callee})
	switch callee.(type) {
	case *Ident, *Member, *PrivateMember:
		x.Pos = callee.Position()
	}
	if !p.strict && IsEvalCall(x) {
		p.sloppyEvals++
	}
	x.Args = p.arguments()
	return x
}

func (p *parser) arguments() []Expr {
	outer := p.takeNotExpr()
	args, _ := p.parenList()
	p.settleAsExpr(outer)
	return args
}

// parenList parses arguments, or what may be the parameters of an arrow function.
func (p *parser) parenList() (list []Expr, trailingComma bool) {
	p.descend()
	first := len(p.exprs)
	for p.next(); p.tok.kind != tRParen; {
		p.pushExpr(p.listItem())
		trailingComma = p.endItem(tRParen, "',' or ')'")
	}
	p.next()
	p.ascend()
	return popList(p.meter, &p.exprs, first), trailingComma
}

func (p *parser) listItem() Expr {
	if pos := p.tok.start; p.eat(tEllipsis) {
		return Alloc(p.meter, Spread{pos, p.exprOrPattern(allowIn)})
	}
	return p.exprOrPattern(allowIn)
}

func (p *parser) newExpression() Expr {
	pos := p.tok.start
	if p.next(); p.eat(tDot) {
		if !p.tok.isWord("target") {
			p.expected("'target'")
		}
		if !p.allowNewTarget {
			p.fail(pos, "'new.target' can only be used in a function that is not an arrow function")
		}
		p.next()
		return Alloc(p.meter, NewTarget{Pos: pos})
	}
	p.descend()
	x := Alloc(p.meter, New{Pos: pos, Callee: p.leftHandSide(false)})
	if p.ascend(); p.tok.kind == tLParen {
		x.Args = p.arguments()
	}
	return x
}

func (p *parser) super(calls bool) Expr {
	pos := p.tok.start
	if p.next(); p.tok.kind == tLParen && calls {
		if !p.allowSuperCall {
			p.fail(pos, "'super()' can only be called in the constructor of a class that extends another")
		}
		return Alloc(p.meter, SuperCall{Pos: pos, Args: p.arguments()})
	}
	if !p.allowSuper {
		p.fail(pos, "'super' can only be used in a method or a class")
	}
	x := Alloc(p.meter, SuperMember{Pos: pos, This: Alloc(p.meter, This{Pos: pos})})
	if p.tok.kind == tLBracket {
		x.Key = p.bracketed()
		return x
	}
	p.expect(tDot, "'.' or '[' after 'super'")
	pos = p.tok.start
	x.Key = Alloc(p.meter, String{pos, p.propertyName()})
	return x
}
