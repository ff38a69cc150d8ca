package syntax

import "errors"

func (p *parser) primary(calls bool) Expr {
	pos := p.tok.start
	var x Expr
	switch p.tok.kind {
	case tIdent:
		if p.tok.isWord("async") {
			return p.afterAsync(calls)
		}
		id := p.identifier()
		p.checkReadable(id)
		return id
	case tString, tNumber, tBigInt:
		return p.literal()
	case tThis:
		x = Alloc(p.meter, This{Pos: pos})
	case tNull:
		x = Alloc(p.meter, Null{pos})
	case tTrue, tFalse:
		x = Alloc(p.meter, Bool{pos, p.tok.kind == tTrue})
	case tLParen:
		return p.parenthesized()
	case tLBracket:
		return p.array()
	case tLBrace:
		return p.object()
	case tBacktick:
		return p.template(false)
	case tFunction:
		return p.functionExpression()
	case tClass:
		class, _ := p.class(false)
		return class
	case tNew:
		return p.newExpression()
	case tSuper:
		return p.super(calls)
	case tImport:
		return p.importExpression(calls)
	default:
		if p.tok.op != Div {
			p.expected("an expression")
		}
		x = p.regExp()
	}
	p.next()
	return x
}

func (p *parser) literal() (x Expr) {
	t := &p.tok
	p.checkOctal(t)
	switch t.kind {
	case tString:
		x = Alloc(p.meter, String{t.start, t.text})
	case tNumber:
		x = Alloc(p.meter, Number{t.start, t.number})
	default:
		x = Alloc(p.meter, BigInt{t.start, t.radix, t.text})
	}
	p.next()
	return x
}

func (p *parser) checkOctal(t *token) {
	switch {
	case !t.sloppy || !p.strict:
	case t.kind == tString:
		p.fail(t.start, `a string cannot have an octal escape, \8 or \9 in strict mode`)
	default:
		p.fail(t.start, "a number cannot have a leading 0 in strict mode; octal is written 0o")
	}
}

func (p *parser) regExp() Expr {
	x := Alloc(p.meter, RegExp{Pos: p.tok.start})
	x.Pattern, x.Flags = p.scanRegExp()
	if p.checkRegExp == nil {
		return x
	}
	if err := p.checkRegExp(x.Pattern, x.Flags); err != nil {
		p.meter.Poll()
		if limit := (*LimitError)(nil); errors.As(err, &limit) {
			p.meter.Abort(err)
		}
		p.fail(x.Pos, "%v", err)
	}
	return x
}

func (p *parser) template(tagged bool) *Template {
	p.descend()
	x, first := Alloc(p.meter, Template{Pos: p.tok.start}), len(p.exprs)
	for {
		chunk, more := p.scanChunk(x.Pos, tagged)
		x.Chunks = Append(p.meter, x.Chunks, chunk)
		if p.next(); !more {
			break
		}
		if p.pushExpr(p.expression()); p.tok.kind != tRBrace {
			p.expected("'}'")
		}
	}
	x.Exprs = popList(p.meter, &p.exprs, first)
	p.ascend()
	return x
}

// afterAsync parses whatever starts with the word async.
func (p *parser) afterAsync(calls bool) Expr {
	if p.atAsyncFunction() {
		return p.functionExpression()
	}
	id := p.identifier()
	switch {
	case p.tok.newline:
	case p.tok.kind == tIdent:
		param := p.identifier()
		if p.tok.kind != tArrow {
			p.expected("'=>'")
		}
		return Alloc(p.meter, arrowHead{Pos: id.Pos, async: true, list: []Expr{param}})
	case p.tok.kind == tLParen && calls:
		head := p.listOrArrowHead(id.Pos, true)
		if p.tok.kind == tArrow {
			return Alloc(p.meter, head)
		}
		return Alloc(p.meter, Call{Pos: id.Pos, Callee: id, Args: head.list})
	}
	return id
}

// listOrArrowHead parses a list in parentheses, which is of expressions unless "=>" follows.
func (p *parser) listOrArrowHead(pos Pos, async bool) arrowHead {
	head := arrowHead{Pos: pos, async: async}
	outer, evals := p.takeNotExpr(), p.sloppyEvals
	head.list, head.trailingComma = p.parenList()
	if p.tok.kind == tArrow {
		head.sloppyEval, p.sloppyEvals, p.notExpr = p.sloppyEvals != evals, evals, pendingError{}
	}
	p.settleAsExpr(outer)
	return head
}

func (p *parser) parenthesized() Expr {
	head := p.listOrArrowHead(p.tok.start, false)
	if p.tok.kind == tArrow {
		return Alloc(p.meter, head)
	}
	if len(head.list) == 0 || head.trailingComma {
		p.fail(p.prevEnd-1, "expected an expression but found ')'")
	}
	for _, x := range head.list {
		if _, ok := x.(*Spread); ok {
			p.fail(x.Position(), "expected an expression but found '...'")
		}
	}
	if len(head.list) > 1 {
		return Alloc(p.meter, Sequence{head.Pos, head.list})
	}
	switch x := head.list[0].(type) {
	case *Ident:
		x.Parenthesized = true
	case *Array:
		x.parens = true
	case *Object:
		x.parens = true
	case *Assign:
		x.parens = true
	}
	return head.list[0]
}

func (p *parser) array() Expr {
	p.descend()
	x, first := Alloc(p.meter, Array{Pos: p.tok.start}), len(p.exprs)
	for p.next(); p.tok.kind != tRBracket; {
		var item Expr
		if p.tok.kind != tComma {
			item = p.listItem()
		}
		p.pushExpr(item)
		x.trailingComma = p.endItem(tRBracket, "',' or ']'")
	}
	p.next()
	x.Elements = popList(p.meter, &p.exprs, first)
	p.ascend()
	return x
}

func (p *parser) object() Expr {
	p.descend()
	x, hasProto := Alloc(p.meter, Object{Pos: p.tok.start}), false
	for p.next(); p.tok.kind != tRBrace; {
		prop := p.property()
		if prop.Kind == PropProto {
			if hasProto {
				p.noteNotExpr(prop.Key.Position(), "an object literal can set __proto__ only once")
			}
			hasProto = true
		}
		x.Properties = Append(p.meter, x.Properties, prop)
		x.trailingComma = p.endItem(tRBrace, "',' or '}'")
	}
	p.next()
	p.ascend()
	return x
}

func (p *parser) property() Property {
	if p.eat(tEllipsis) {
		return Property{Kind: PropSpread, Value: p.exprOrPattern(allowIn)}
	}
	isIdent := p.tok.kind == tIdent
	prop, method := p.propertyHead(false)
	switch {
	case method != nil:
		p.method(&prop, method)
	case p.eat(tColon):
		prop.Value = p.exprOrPattern(allowIn)
		if prop.hasName("__proto__") {
			prop.Kind = PropProto
		} else {
			prop.nameValue()
		}
	case isIdent:
		prop.Value = p.shorthand(prop.Key.(*String))
	default:
		p.expected("':'")
	}
	return prop
}

func (p *parser) shorthand(key *String) Expr {
	id := p.newIdent(key.Pos, key.Value)
	p.checkReadable(id)
	if !p.tok.isEquals() {
		return id
	}
	pos := p.tok.start
	p.noteNotExpr(pos, "an object literal needs ':' here; '=' gives a default only in a pattern")
	return Alloc(p.meter, Assign{Pos: pos, Target: id, Value: p.initializer(id, allowIn)})
}

// propertyHead parses modifiers and a key. If they start a method or accessor it also returns the
// function, with nothing parsed of it yet.
func (p *parser) propertyHead(inClass bool) (Property, *Function) {
	prop, pos, kind := Property{}, p.tok.start, FuncMethod
	async := p.eatModifier("async")
	generator := p.eatOperator(Mul)
	switch {
	case async || generator:
		prop.Kind = PropMethod
	case p.eatModifier("get"):
		prop.Kind, kind = PropGetter, FuncGetter
	case p.eatModifier("set"):
		prop.Kind, kind = PropSetter, FuncSetter
	}
	if inClass && p.tok.kind == tPrivateName {
		prop.Key = p.privateName()
	} else {
		prop.Key, prop.Computed = p.propertyKey()
	}
	if prop.Kind == PropValue {
		if p.tok.kind != tLParen {
			return prop, nil
		}
		prop.Kind = PropMethod
	}
	return prop, Alloc(p.meter, Function{Pos: pos, Kind: kind, Async: async, Generator: generator})
}

// eatModifier passes word if it modifies the member that follows, and is not itself a key.
func (p *parser) eatModifier(word string) bool {
	ahead := p.peekIf(word)
	modifies := ahead.isName()
	switch ahead.kind {
	case tString, tNumber, tBigInt, tLBracket, tPrivateName:
		modifies = true
	case tLBrace:
		modifies = word == "static"
	case tOperator:
		modifies = ahead.op == Mul && (word == "static" || word == "async")
	}
	if !modifies || word == "async" && ahead.newline {
		return false
	}
	p.next()
	return true
}

func (p *parser) propertyKey() (key Expr, computed bool) {
	switch p.tok.kind {
	case tString:
		return p.literal(), false
	case tNumber, tBigInt:
		return p.literal(), true
	case tLBracket:
		p.next()
		key = p.assignment(allowIn)
		p.expect(tRBracket, "']'")
		return key, true
	}
	pos := p.tok.start
	return Alloc(p.meter, String{pos, p.propertyName()}), false
}

// name returns the key, unless it is computed.
func (prop *Property) name() (name string, ok bool) {
	switch key := prop.Key.(type) {
	case *String:
		if !prop.Computed {
			return key.Value, true
		}
	case *PrivateName:
		return key.Name, true
	}
	return "", false
}

func (prop *Property) hasName(wanted string) bool {
	name, _ := prop.name()
	_, isString := prop.Key.(*String)
	return isString && name == wanted
}

func (prop *Property) nameValue() {
	if name, ok := prop.name(); ok {
		giveName(prop.Value, name)
	}
}
