package syntax

import "slices"

// A classBody is a class whose members are being parsed.
type classBody struct {
	*Class
	privateNames     map[string]privateDecl
	instance, static initializerBody
}

type privateDecl struct {
	kind   PrivateKind
	static bool
}

// An initializerBody keeps private methods apart, because all are added before any field.
type initializerBody struct{ methods, fields []Stmt }

// PrivateKind returns what the member would make of a private name.
func (m *ClassMember) PrivateKind() PrivateKind {
	return [...]PrivateKind{
		PropValue: PrivateField, PropMethod: PrivateMethod, PropGetter: PrivateGetter, PropSetter: PrivateSetter,
	}[m.Kind]
}

func (p *parser) class(needsName bool) (class *Class, name *Ident) {
	p.descend()
	class = Alloc(p.meter, Class{Pos: p.tok.start})
	wasStrict := p.strict
	p.strict = true
	if p.next(); needsName || p.tok.kind == tIdent {
		name = p.bindingIdentifier()
		class.Name, class.HasOwnName = name.Name, true
	}
	if p.eat(tExtends) {
		outer := p.takeNotExpr()
		p.descend()
		class.Extends = p.leftHandSide(true)
		p.ascend()
		p.settleAsExpr(outer)
	}
	p.expect(tLBrace, "'{'")
	body, firstUse := classBody{Class: class}, len(p.privateUses)
	for !p.eat(tRBrace) {
		if !p.eat(tSemicolon) {
			p.classElement(&body)
		}
	}
	p.settlePrivateUses(firstUse, body.privateNames)
	p.finishClass(&body)
	p.strict = wasStrict
	p.ascend()
	return class, name
}

func (p *parser) finishClass(c *classBody) {
	c.End = p.prevEnd
	if c.Constructor == nil {
		c.Constructor = p.syntheticFunction(c.Class, c.constructorKind(), nil)
		if c.Extends != nil {
			call := Alloc(p.meter, SuperCall{Pos: c.Pos, Forward: true})
			c.Constructor.Body = []Stmt{Alloc(p.meter, ExprStmt{c.Pos, call})}
		}
	}
	c.Constructor.Pos, c.Constructor.End, c.Constructor.Name = c.Pos, c.End, c.Name
	c.InstanceInit = p.initializerFunction(c.Class, c.instance)
	c.StaticInit = p.initializerFunction(c.Class, c.static)
}

func (c *classBody) constructorKind() FuncKind {
	if c.Extends != nil {
		return FuncDerivedConstructor
	}
	return FuncBaseConstructor
}

func (p *parser) syntheticFunction(c *Class, kind FuncKind, body []Stmt) *Function {
	return Alloc(p.meter, Function{Pos: c.Pos, End: c.End, Kind: kind, Strict: true, SimpleParams: true, Body: body})
}

func (p *parser) initializerFunction(c *Class, parts initializerBody) *Function {
	body := parts.methods
	for _, s := range parts.fields {
		body = Append(p.meter, body, s)
	}
	if body == nil {
		return nil
	}
	return p.syntheticFunction(c, FuncInitializer, body)
}

func (p *parser) classElement(c *classBody) {
	m, init := Alloc(p.meter, ClassMember{Static: p.eatModifier("static")}), &c.instance
	if m.Static {
		if init = &c.static; p.tok.kind == tLBrace {
			init.fields = Append(p.meter, init.fields, p.staticBlock())
			return
		}
	}
	var method *Function
	m.Property, method = p.propertyHead(true)
	pos := m.Key.Position()
	if m.Static && m.hasName("prototype") {
		p.fail(pos, "a static member cannot be named 'prototype'")
	}
	if m.hasName("constructor") && (!m.Static || method == nil) {
		p.constructor(c, m, method)
		return
	}
	name, isPrivate := m.Key.(*PrivateName)
	if isPrivate {
		p.declarePrivate(c, name, m)
	}
	c.Members = Append(p.meter, c.Members, m)
	if method == nil {
		p.fieldValue(m)
		init.fields = Append[Stmt](p.meter, init.fields, Alloc(p.meter, InitMember{pos, m}))
	} else if p.method(&m.Property, method); isPrivate {
		init.methods = Append[Stmt](p.meter, init.methods, Alloc(p.meter, InitMember{pos, m}))
	}
}

func (p *parser) constructor(c *classBody, m *ClassMember, fn *Function) {
	if m.Kind != PropMethod || fn.Async || fn.Generator {
		p.fail(m.Key.Position(), "only a plain method can be named 'constructor'")
	}
	if c.Constructor != nil {
		p.fail(m.Key.Position(), "a class can have only one constructor")
	}
	fn.Kind, c.Constructor = c.constructorKind(), fn
	p.method(&m.Property, fn)
}

// enterInitializer is enterFunction for a function that is only made when the class ends.
func (p *parser) enterInitializer() context {
	return p.enterFunction(&Function{Kind: FuncInitializer})
}

func (p *parser) fieldValue(m *ClassMember) {
	outer := p.enterInitializer()
	m.Value = p.initializer(nil, allowIn)
	m.nameValue()
	p.context = outer
	p.ascend()
	p.semicolon()
}

func (p *parser) staticBlock() Stmt {
	pos := p.tok.start
	fn := Alloc(p.meter, Function{Pos: pos, Kind: FuncArrow, SimpleParams: true})
	p.descend()
	outer := p.enterInitializer()
	p.inStaticBlock, p.allowReturn = true, false
	fn.Body = p.block().Body
	p.leaveFunction(fn, outer)
	p.ascend()
	return Alloc(p.meter, ExprStmt{pos, Alloc(p.meter, Call{Pos: pos, Callee: fn})})
}

func (p *parser) privateName() *PrivateName {
	name := Alloc(p.meter, PrivateName{Pos: p.tok.start, Name: p.tok.text})
	p.next()
	return name
}

func (p *parser) privateUse() *PrivateName {
	name := p.privateName()
	p.privateUses = Append(p.meter, p.privateUses, name)
	return name
}

func (p *parser) declarePrivate(c *classBody, name *PrivateName, m *ClassMember) {
	if name.Name == "#constructor" {
		p.fail(name.Pos, "a private member cannot be named '#constructor'")
	}
	kind := m.PrivateKind()
	earlier, found := c.privateNames[name.Name]
	if completesPair := earlier.kind^kind == PrivateAccessor && earlier.static == m.Static; found && !completesPair {
		p.fail(name.Pos, "the private name %s is already declared in this class", Quote(name.Name))
	}
	if p.meter.Charge(MapEntryBytes); c.privateNames == nil {
		c.privateNames = map[string]privateDecl{}
	}
	c.privateNames[name.Name] = privateDecl{earlier.kind | kind, m.Static}
}

// settlePrivateUses drops those of the uses from first on that are declared.
func (p *parser) settlePrivateUses(first int, declared map[string]privateDecl) {
	if len(declared) == 0 {
		return
	}
	left := slices.DeleteFunc(p.privateUses[first:], func(use *PrivateName) bool {
		p.meter.Step(use.Pos)
		_, found := declared[use.Name]
		return found
	})
	p.privateUses = p.privateUses[:first+len(left)]
}

// checkOuterPrivateNames refuses the uses that are left, unless the caller of eval declares them.
func (p *parser) checkOuterPrivateNames(names []string) {
	if len(p.privateUses) == 0 {
		return
	}
	p.meter.Charge(len(names) * MapEntryBytes)
	declared := map[string]privateDecl{}
	for _, name := range names {
		declared[name] = privateDecl{}
	}
	if p.settlePrivateUses(0, declared); len(p.privateUses) > 0 {
		use := p.privateUses[0]
		p.fail(use.Pos, "no enclosing class declares the private name %s", Quote(use.Name))
	}
}
