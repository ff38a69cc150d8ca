package syntax

import "unicode/utf8"

// DefaultName is the variable of an "export default" that names none. No source can spell it.
const DefaultName = "*default*"

// A Module has the import and export entries of a Program. They are not among its statements:
// an exported declaration stands there as a plain one.
type Module struct {
	Requests []Request
	Imports  []Import
	Exports  []Export
	Stars    []int // the Requests of "export * from"
	Awaits   bool  // it has an await outside any function

	// Links (resolved) is the parent of the module's scope. It has the imports, in their
	// order, and then the variables that are exported.
	Links *Scope
}

// A Request is the specifier and the attributes of an import or an export.
type Request struct {
	Pos
	Specifier  string
	Attributes []Attribute
}

// An Attribute is an entry of a with clause.
type Attribute struct{ Key, Value string }

// A Foreign is an export of another module, or that module's namespace.
type Foreign struct {
	Pos
	Request   int
	Name      string
	Namespace bool
}

// An Import gives a Foreign a local name.
type Import struct {
	Foreign
	Local *Ident
}

// An Export gives a name to Local or, if that is nil, to From.
type Export struct {
	Name  string
	Local *Ident
	From  Foreign
}

type (
	// An ImportCall is import(Specifier, Options), where Options may be nil.
	ImportCall struct {
		Pos
		Specifier, Options Expr
	}

	// ImportMeta is import.meta.
	ImportMeta struct{ Pos }
)

func (*ImportCall) expr() {}
func (*ImportMeta) expr() {}

// ParseModule parses a module.
func ParseModule(source string, opts Options) (*Program, error) {
	m := &moduleParser{exported: map[string]bool{}}
	prog, err := parse(source, opts, FuncModule, EvalOptions{Strict: true}, func(p *parser) []Stmt {
		m.parser, p.inAsync = p, true
		for p.tok.kind != tEOF {
			m.item()
		}
		m.module.Awaits = p.awaits
		return popList(p.meter, &p.stmts, 0)
	})
	if err != nil {
		return nil, err
	}
	module := m.module
	prog.Module, prog.Func.Async = &module, module.Awaits
	return prog, nil
}

// ParseCommonJS parses the body of a function of exports, require, module, __filename and
// __dirname. The result is a script of one ExprStmt, whose X is that *Function.
func ParseCommonJS(source string, opts Options) (*Program, error) {
	prog, err := parse(source, opts, FuncScript, EvalOptions{}, func(p *parser) []Stmt {
		fn := Alloc(p.meter, Function{Kind: FuncNormal})
		outer := p.enterFunction(fn)
		for _, name := range [...]string{"exports", "require", "module", "__filename", "__dirname"} {
			fn.Params = Append(p.meter, fn.Params, Element{Target: p.newIdent(0, name)})
		}
		p.finishParams(fn)
		if fn.Body = p.bodyStatements(true); p.tok.kind != tEOF {
			p.unexpected()
		}
		p.leaveFunction(fn, outer)
		return []Stmt{Alloc(p.meter, ExprStmt{X: fn})}
	})
	if err == nil {
		prog.CommonJS = &CommonJS{}
	}
	return prog, err
}

// CommonJS (resolved) has what the form of a CommonJS module shows of its links. Any may repeat.
type CommonJS struct {
	Exports   []string // the names that it gives to properties of its exports
	Requires  []string // the literal arguments of require
	Reexports []string // those of Requires whose exports it passes on
}

type moduleParser struct {
	*parser
	module   Module
	exported map[string]bool
}

func (p *moduleParser) item() {
	switch {
	case p.tok.kind == tExport:
		p.exportDeclaration()
	case p.tok.kind == tImport && !p.atImportExpression():
		p.importDeclaration()
	default:
		p.pushStmt(p.statement(inList))
	}
}

func (p *parser) atImportExpression() bool {
	ahead := p.peek()
	return ahead.kind == tLParen || ahead.kind == tDot
}

// misplacedDeclaration fails at an import or an export that is not at the top level of a module.
func (p *parser) misplacedDeclaration() {
	if p.inModule {
		p.fail(p.tok.start, "'%s' can only be used at the top level of a module", p.tok.text)
	}
	p.needModule(p.tok.start, p.tok.text)
}

func (p *parser) needModule(pos Pos, what string) {
	err := NewError(p.src, pos, "'%s' can only be used in a module", what)
	err.WantsModule = true
	p.meter.Abort(err)
}

func (p *parser) importExpression(calls bool) Expr {
	if !p.atImportExpression() {
		p.misplacedDeclaration()
	}
	pos := p.tok.start
	if p.next(); p.eat(tDot) {
		if p.expectWord("meta"); !p.inModule {
			p.needModule(pos, "import.meta")
		}
		return Alloc(p.meter, ImportMeta{pos})
	}
	if !calls {
		p.fail(pos, "'new' cannot be applied to 'import()'")
	}
	args := p.arguments()
	for _, arg := range args {
		if _, spreads := arg.(*Spread); spreads {
			p.fail(arg.Position(), "the arguments of 'import()' cannot be spread")
		}
	}
	if len(args) == 0 || len(args) > 2 {
		p.fail(pos, "'import()' takes a specifier, and perhaps options")
	}
	x := Alloc(p.meter, ImportCall{Pos: pos, Specifier: args[0]})
	if len(args) == 2 {
		x.Options = args[1]
	}
	return x
}

func (p *parser) eatWord(word string) bool {
	if !p.tok.isWord(word) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expectWord(word string) {
	if !p.eatWord(word) {
		p.expected("'" + word + "'")
	}
}

func (p *parser) stringLiteral(wanted string) string {
	if p.tok.kind != tString {
		p.expected(wanted)
	}
	return p.literal().(*String).Value
}

// exportName parses a ModuleExportName.
func (p *parser) exportName() string {
	if p.tok.isName() {
		return p.propertyName()
	}
	pos := p.tok.start
	name := p.stringLiteral("a name or a string")
	if !utf8.ValidString(name) {
		p.fail(pos, "the name of an export cannot have half of a surrogate pair")
	}
	return name
}

// request parses a specifier and its attributes, to the end of the declaration.
func (p *moduleParser) request() {
	r := Request{Pos: p.tok.start}
	r.Specifier = p.stringLiteral("the name of a module, in quotes,")
	if p.tok.isWord("assert") && !p.tok.newline {
		p.fail(p.tok.start, "import attributes follow 'with', not 'assert'")
	}
	if p.eat(tWith) {
		p.expect(tLBrace, "'{'")
		for seen := map[string]bool{}; !p.eat(tRBrace); p.endItem(tRBrace, "',' or '}'") {
			pos := p.tok.start
			key := p.exportName()
			if p.meter.Charge(MapEntryBytes); seen[key] {
				p.fail(pos, "the attribute %s is given twice", Quote(key))
			}
			seen[key] = true
			p.expect(tColon, "':'")
			r.Attributes = Append(p.meter, r.Attributes, Attribute{key, p.stringLiteral("a string")})
		}
	}
	p.semicolon()
	p.module.Requests = Append(p.meter, p.module.Requests, r)
}

// foreign returns a Foreign of the request that comes next.
func (p *moduleParser) foreign(pos Pos, name string, namespace bool) Foreign {
	return Foreign{pos, len(p.module.Requests), name, namespace}
}

func (p *moduleParser) importDeclaration() {
	if p.next(); p.tok.kind != tString {
		p.importClause()
		p.expectWord("from")
	}
	p.request()
}

func (p *moduleParser) importClause() {
	bind := func(from Foreign) {
		p.module.Imports = Append(p.meter, p.module.Imports, Import{from, p.bindingIdentifier()})
	}
	if p.tok.kind == tIdent {
		if bind(p.foreign(p.tok.start, "default", false)); !p.eat(tComma) {
			return
		}
	}
	if pos := p.tok.start; p.eatOperator(Mul) {
		p.expectWord("as")
		bind(p.foreign(pos, "", true))
		return
	}
	p.expect(tLBrace, "'{' or '*'")
	for ; !p.eat(tRBrace); p.endItem(tRBrace, "',' or '}'") {
		from := p.foreign(p.tok.start, p.tok.text, false)
		if ahead := p.peek(); ahead.isWord("as") {
			p.exportName()
			p.next()
		}
		bind(from)
	}
}

func (p *moduleParser) export(pos Pos, e Export) {
	if p.meter.Charge(MapEntryBytes); p.exported[e.Name] {
		p.fail(pos, "%s is already exported", Quote(e.Name))
	}
	p.exported[e.Name] = true
	p.module.Exports = Append(p.meter, p.module.Exports, e)
}

func (p *moduleParser) exportDeclaration() {
	p.next()
	switch pos := p.tok.start; {
	case p.eatOperator(Mul):
		if p.eatWord("as") {
			p.export(pos, Export{Name: p.exportName(), From: p.foreign(pos, "", true)})
		} else {
			p.module.Stars = Append(p.meter, p.module.Stars, len(p.module.Requests))
		}
		p.expectWord("from")
		p.request()
	case p.eat(tLBrace):
		p.exportList()
	case p.eat(tDefault):
		declaration, name := p.defaultDeclaration()
		p.pushStmt(declaration)
		p.export(pos, Export{Name: "default", Local: name})
	case p.tok.kind == tVar, p.tok.kind == tConst, p.tok.kind == tFunction, p.tok.kind == tClass,
		p.atLetDeclaration(inList), p.atAsyncFunction():
		declaration := p.statement(inList)
		p.pushStmt(declaration)
		eachDeclaredName(declaration, func(id *Ident) { p.export(id.Pos, Export{Name: id.Name, Local: id}) })
	default:
		p.expected("a declaration, 'default', '{' or '*'")
	}
}

func eachDeclaredName(declaration Stmt, visit func(*Ident)) {
	switch s := declaration.(type) {
	case *VarDecl:
		for _, d := range s.List {
			EachName(d.Target, visit)
		}
	case *FunctionDecl:
		visit(s.Name)
	case *ClassDecl:
		visit(s.Name)
	}
}

// exportList parses what follows "export {". Only its end tells whose names they are.
func (p *moduleParser) exportList() {
	first := len(p.module.Exports)
	var notVariable *token
	for ; !p.eat(tRBrace); p.endItem(tRBrace, "',' or '}'") {
		if p.tok.kind != tIdent && notVariable == nil {
			notVariable = Alloc(p.meter, p.tok)
		}
		pos := p.tok.start
		name := p.exportName()
		e := Export{Name: name, From: p.foreign(pos, name, false)}
		if p.eatWord("as") {
			e.Name = p.exportName()
		}
		p.export(pos, e)
	}
	if p.eatWord("from") {
		p.request()
		return
	}
	if notVariable != nil {
		p.fail(notVariable.start, "%s is not a variable, and so needs 'from' to be exported", Quote(notVariable.text))
	}
	for n := first; n < len(p.module.Exports); n++ {
		e := &p.module.Exports[n]
		e.Local = p.newIdent(e.From.Pos, e.From.Name)
	}
	p.semicolon()
}

// defaultDeclaration parses what follows "export default", and returns its variable too.
func (p *moduleParser) defaultDeclaration() (Stmt, *Ident) {
	pos := p.tok.start
	name := Alloc(p.meter, Ident{Pos: pos, Name: DefaultName})
	var value Expr
	switch {
	case p.tok.kind == tFunction, p.atAsyncFunction():
		fn := p.functionExpression().(*Function)
		if giveName(fn, "default"); fn.IsNamedExpr {
			name.Name, fn.IsNamedExpr = fn.Name, false
		}
		return Alloc(p.meter, FunctionDecl{Pos: pos, Name: name, Func: fn}), name
	case p.tok.kind == tClass:
		class, own := p.class(false)
		if own != nil {
			return Alloc(p.meter, ClassDecl{pos, own, class}), own
		}
		value = class
	default:
		value = p.assignment(allowIn)
		p.semicolon()
	}
	giveName(value, "default")
	return Alloc(p.meter, VarDecl{Pos: pos, Kind: BindConst, List: []Declarator{{name, value}}}), name
}
