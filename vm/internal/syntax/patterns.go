package syntax

// A cover is what must be remembered of an array or object literal to turn it into a pattern.
type cover struct{ parens, trailingComma bool }

// A patternUse says whether a pattern declares variables or assigns to anything.
type patternUse bool

const (
	binding   patternUse = true
	assigning patternUse = false
)

func isCover(x Expr) bool {
	switch x := x.(type) {
	case *Array:
		return !x.parens
	case *Object:
		return !x.parens
	}
	return false
}

func (p *parser) noteNotExpr(pos Pos, message string) {
	if p.notExpr.message == "" {
		p.notExpr = pendingError{pos, message}
	}
}

// takeNotExpr sets aside the pending error of an enclosing literal.
func (p *parser) takeNotExpr() (outer pendingError) {
	outer, p.notExpr.message = p.notExpr, ""
	return outer
}

// settleAsExpr decides that what was parsed since takeNotExpr is no pattern.
func (p *parser) settleAsExpr(outer pendingError) {
	if p.notExpr.message != "" {
		p.fail(p.notExpr.pos, "%s", p.notExpr.message)
	}
	p.notExpr = outer
}

func (p *parser) simpleTarget(x Expr) Target {
	if id, ok := x.(*Ident); ok {
		p.checkWritable(id)
		return id
	}
	target, ok := x.(Target)
	if !ok {
		p.fail(x.Position(), "only a variable or a property can be assigned to")
	}
	return target
}

func (p *parser) simpleTargetOrCall(x Expr) Target {
	if call, ok := x.(*Call); ok && !p.strict {
		return Alloc(p.meter, CallTarget{call.Pos, call})
	}
	return p.simpleTarget(x)
}

// wholeTarget is toTarget for what is assigned and is no part of a pattern.
func (p *parser) wholeTarget(x Expr) Target {
	if isCover(x) {
		return p.toTarget(x, assigning)
	}
	return p.simpleTargetOrCall(x)
}

func (p *parser) toTarget(x Expr, use patternUse) Target {
	p.meter.Step(x.Position())
	if isCover(x) {
		if array, ok := x.(*Array); ok {
			pattern := Alloc(p.meter, ArrayPattern{Pos: array.Pos})
			pattern.Elements, pattern.Rest = p.toElements(array.Elements, array.trailingComma, use)
			return pattern
		}
		return p.toObjectPattern(x.(*Object), use)
	}
	if use == binding {
		p.checkBinds(x)
	}
	return p.simpleTarget(x)
}

// checkBinds refuses whatever cannot be a parameter in n, which may already be an assignment pattern.
func (p *parser) checkBinds(n Node) {
	switch n := n.(type) {
	case nil:
	case *ArrayPattern:
		for _, e := range n.Elements {
			p.checkBinds(e.Target)
		}
		p.checkBinds(n.Rest)
	case *ObjectPattern:
		for i := range n.Properties {
			p.checkBinds(n.Properties[i].Target)
		}
		p.checkBinds(n.Rest)
	default:
		if id, ok := n.(*Ident); !ok || id.Parenthesized {
			p.fail(n.Position(), "a parameter must be a name or a pattern of names")
		}
	}
}

func (p *parser) toElement(x Expr, use patternUse) Element {
	assign, ok := x.(*Assign)
	if !ok || assign.Op != NoOp || assign.parens {
		return Element{Target: p.toTarget(x, use)}
	}
	if use == binding {
		p.checkBinds(assign.Target)
	} else if id, ok := assign.Target.(*Ident); ok {
		p.checkWritable(id)
	} else if call, ok := assign.Target.(*CallTarget); ok {
		p.simpleTarget(call.Call)
	}
	return Element{assign.Target, assign.Value}
}

func (p *parser) toElements(list []Expr, trailingComma bool, use patternUse) (elements []Element, rest Target) {
	elements = grow(p.meter, elements, len(list))
	for i, x := range list {
		switch x := x.(type) {
		case nil:
			elements = append(elements, Element{})
		case *Spread:
			p.checkRestIsLast(x.Pos, i == len(list)-1 && !trailingComma)
			rest = p.toTarget(x.X, use)
		default:
			elements = append(elements, p.toElement(x, use))
		}
	}
	return elements, rest
}

func (p *parser) checkRestIsLast(pos Pos, isLast bool) {
	if !isLast {
		p.fail(pos, "a rest element must come last, with no default or comma after it")
	}
}

func (p *parser) toObjectPattern(object *Object, use patternUse) Target {
	pattern := Alloc(p.meter, ObjectPattern{Pos: object.Pos})
	pattern.Properties = grow(p.meter, pattern.Properties, len(object.Properties))
	for i, prop := range object.Properties {
		if prop.Kind != PropSpread {
			element := p.toElement(prop.Value, use)
			pattern.Properties = append(pattern.Properties, PatternProperty{prop.Computed, prop.Key, element})
			continue
		}
		pos := prop.Value.Position()
		p.checkRestIsLast(pos, i == len(object.Properties)-1 && !object.trailingComma)
		if isCover(prop.Value) {
			p.fail(pos, "the rest of an object cannot go to a pattern")
		}
		pattern.Rest = p.toTarget(prop.Value, use)
	}
	return pattern
}

func (p *parser) bindingTarget() Target {
	switch p.tok.kind {
	case tLBracket:
		p.descend()
		pattern := Alloc(p.meter, ArrayPattern{Pos: p.tok.start})
		p.next()
		pattern.Elements, pattern.Rest = p.bindingElements(tRBracket, "',' or ']'")
		p.ascend()
		return pattern
	case tLBrace:
		return p.objectBindingPattern()
	}
	return p.bindingIdentifier()
}

// bindingElements parses the rest of an array pattern or a parameter list.
func (p *parser) bindingElements(closer tokenKind, wanted string) (elements []Element, rest Target) {
	for p.tok.kind != closer {
		if pos := p.tok.start; p.eat(tEllipsis) {
			rest = p.bindingTarget()
			p.checkRestIsLast(pos, p.tok.kind == closer)
			break
		}
		var element Element
		if isHole := closer == tRBracket && p.tok.kind == tComma; !isHole {
			element.Target = p.bindingTarget()
			element.Default = p.initializer(element.Target, allowIn)
		}
		elements = Append(p.meter, elements, element)
		p.endItem(closer, wanted)
	}
	p.next()
	return elements, rest
}

func (p *parser) objectBindingPattern() Target {
	p.descend()
	pattern := Alloc(p.meter, ObjectPattern{Pos: p.tok.start})
	for p.next(); p.tok.kind != tRBrace; p.endItem(tRBrace, "',' or '}'") {
		pos, name, isIdent := p.tok.start, p.tok.text, p.tok.kind == tIdent
		if p.eat(tEllipsis) {
			pattern.Rest = p.bindingIdentifier()
			p.checkRestIsLast(pos, p.tok.kind == tRBrace)
			break
		}
		var prop PatternProperty
		if prop.Key, prop.Computed = p.propertyKey(); isIdent && p.tok.kind != tColon {
			prop.Target = p.simpleTarget(p.newIdent(pos, name))
		} else {
			p.expect(tColon, "':'")
			prop.Target = p.bindingTarget()
		}
		prop.Default = p.initializer(prop.Target, allowIn)
		pattern.Properties = Append(p.meter, pattern.Properties, prop)
	}
	p.next()
	p.ascend()
	return pattern
}

// initializer parses "= value" for target, or returns nil if that does not follow.
func (p *parser) initializer(target Target, in inRule) Expr {
	if !p.tok.isEquals() {
		return nil
	}
	p.next()
	value := p.assignment(in)
	nameAfter(target, value)
	return value
}

// hasExpressions reports whether binding t evaluates a default or a computed key.
func hasExpressions(t Target) bool {
	switch t := t.(type) {
	case *ArrayPattern:
		for _, e := range t.Elements {
			if e.Default != nil || hasExpressions(e.Target) {
				return true
			}
		}
		return hasExpressions(t.Rest)
	case *ObjectPattern:
		for _, prop := range t.Properties {
			if prop.Computed || prop.Default != nil || hasExpressions(prop.Target) {
				return true
			}
		}
	}
	return false
}
