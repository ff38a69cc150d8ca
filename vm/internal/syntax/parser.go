package syntax

import (
	"math"
	"strings"
)

// Options are the limits and callbacks of one parse. The zero value has none but MaxDepth.
type Options struct {
	// MaxScratch caps the bytes that parsing and resolving allocate on the Go heap, counted
	// approximately and without the source. Zero is no cap.
	MaxScratch int64
	// Interrupt is called every few thousand tokens or nodes. Its error ends the work.
	Interrupt func() error
	// CheckRegExp is given each regular expression literal. Its error becomes the message of an
	// *Error, unless it is or wraps a *LimitError, which is returned as it is; but first Interrupt
	// is polled, so that a check that was cancelled does not pass for bad source.
	CheckRegExp func(pattern, flags string) error
}

// ParseScript parses a script.
func ParseScript(source string, opts Options) (*Program, error) {
	return parse(source, opts, FuncScript, EvalOptions{}, (*parser).topLevel)
}

// ParseEval parses eval code.
func ParseEval(source string, eval EvalOptions, opts Options) (*Program, error) {
	return parse(source, opts, FuncEval, eval, (*parser).topLevel)
}

// ParseFunction parses the arguments of the Function constructor or one of its three relatives, the
// parameters already joined by commas. Neither part can close or comment out the other.
// The result is a script of one ExprStmt, whose X is the *Function; Source is the text of that.
func ParseFunction(params, body string, async, generator bool, opts Options) (*Program, error) {
	const afterParams, afterBody = "\n) {\n", "\n}"
	head := "function anonymous("
	if generator {
		head = "function* anonymous("
	}
	if async {
		head = "async " + head
	}
	size := int64(len(params)) + int64(len(body))
	if opts.MaxScratch > 0 && size > opts.MaxScratch {
		return nil, &LimitError{Limit: LimitScratch}
	}
	source := head + params + afterParams + body + afterBody
	return parse(source, opts, FuncScript, EvalOptions{}, func(p *parser) []Stmt {
		p.meter.Charge(len(source))
		fn := p.functionHead()
		fn.Name = p.tok.text
		p.next()
		outer := p.enterFunction(fn)
		p.params(fn)
		if brace := len(head) + len(params) + strings.IndexByte(afterParams, '{'); p.tok.start != Pos(brace) {
			p.fail(Pos(len(head)), "the parameters are not a complete list by themselves")
		}
		p.functionBody(fn, nil)
		p.leaveFunction(fn, outer)
		if p.tok.kind != tEOF {
			p.fail(fn.End-1, "this '}' closes nothing in the body of the function")
		}
		return []Stmt{Alloc(p.meter, ExprStmt{X: fn})}
	})
}

type parser struct {
	lexer
	context
	checkRegExp func(pattern, flags string) error

	// depth is the nesting at the current token, and peak the deepest that the operand being parsed
	// goes. They differ because a chain puts its nodes above what is already parsed.
	depth, peak int
	// notExpr is the first thing that only a pattern allows, in a literal that may yet become one.
	notExpr pendingError
	// privateUses are the private names that no class has yet been seen to declare.
	privateUses []*PrivateName
	labels      []label
	// Lists are gathered on these stacks, so that each is allocated once, at its final size.
	exprs []Expr
	stmts []Stmt
}

// A context is what depends on the innermost function.
type context struct {
	strict                                     bool
	inGenerator, inAsync, inStaticBlock        bool
	allowReturn, noArguments                   bool
	allowNewTarget, allowSuper, allowSuperCall bool

	awaits          bool // it has had an await
	firstLabel      int
	loop, breakable Stmt
	// The latest of each is kept, to be refused if it turns out to be among parameters.
	yieldOrAwait, awaitName Pos
	sloppyEvals             uint32
}

type pendingError struct {
	pos     Pos
	message string // empty if there is no error
}

func parse(source string, opts Options, kind FuncKind, eval EvalOptions, body func(*parser) []Stmt) (*Program, error) {
	if len(source) >= MaxSource {
		return nil, &LimitError{Limit: LimitSource}
	}
	meter := &Meter{limit: opts.MaxScratch, interrupt: opts.Interrupt}
	if meter.limit == 0 {
		meter.limit = math.MaxInt64
	}
	p := &parser{
		lexer: lexer{src: source, meter: meter, words: map[string]word{}, inModule: kind == FuncModule},
		context: context{
			strict: eval.Strict, noArguments: eval.NoArguments, allowNewTarget: eval.AllowNewTarget,
			allowSuper: eval.AllowSuper, allowSuperCall: eval.AllowSuperCall,
		},
		checkRegExp: opts.CheckRegExp,
	}
	fn := &Function{End: Pos(len(source)), Kind: kind, SimpleParams: true}
	err := meter.Run(func() {
		p.next()
		fn.Body = body(p)
		fn.Strict = p.strict
		p.checkOuterPrivateNames(eval.PrivateNames)
	})
	if err != nil {
		return nil, err
	}
	return &Program{Source: source, Func: fn, Meter: meter}, nil
}

func (p *parser) topLevel() []Stmt {
	body := p.bodyStatements(true)
	if p.tok.kind != tEOF {
		p.unexpected()
	}
	p.refuseUsing(body, "at the top of a script")
	return body
}

func (p *parser) descend() {
	p.depth++
	p.reach(p.depth)
}

func (p *parser) ascend() { p.depth-- }

func (p *parser) reach(depth int) {
	if p.peak = max(p.peak, depth); depth > MaxDepth {
		panic(aborted{&LimitError{LimitDepth, p.tok.start}})
	}
}

// popList takes the items from first on off a stack.
func popList[T any](m *Meter, stack *[]T, first int) []T {
	items := (*stack)[first:]
	if len(items) == 0 {
		return nil
	}
	*stack = (*stack)[:first]
	return append(grow[T](m, nil, len(items)), items...)
}

func (p *parser) pushExpr(x Expr) { p.exprs = Append(p.meter, p.exprs, x) }

func (p *parser) pushStmt(s Stmt) { p.stmts = Append(p.meter, p.stmts, s) }

func (p *parser) eat(kind tokenKind) bool {
	if p.tok.kind != kind {
		return false
	}
	p.next()
	return true
}

func (p *parser) eatOperator(op Op) bool {
	if !p.tok.isOperator(op) {
		return false
	}
	p.next()
	return true
}

// expect passes a token of the given kind; wanted describes it.
func (p *parser) expect(kind tokenKind, wanted string) {
	if p.tok.kind != kind {
		p.expected(wanted)
	}
	p.next()
}

// endItem passes the comma after an item of a list, which the last one need not have.
func (p *parser) endItem(closer tokenKind, wanted string) (comma bool) {
	if p.tok.kind == closer {
		return false
	}
	p.expect(tComma, wanted)
	return true
}

func (p *parser) atStatementEnd() bool {
	return p.tok.kind == tSemicolon || p.tok.kind == tRBrace || p.tok.kind == tEOF || p.tok.newline
}

func (p *parser) semicolon() {
	if !p.atStatementEnd() {
		p.expected("';' or a new line")
	}
	p.eat(tSemicolon)
}

func (p *parser) expected(wanted string) {
	if p.src[p.awaitName:p.prevEnd] == "await" && p.tok.kind != tEOF {
		p.fail(p.awaitName, "'await' can only be used in an async function")
	}
	p.fail(p.tok.start, "expected %s but found %s", wanted, p.describeToken())
}

func (p *parser) unexpected() { p.fail(p.tok.start, "unexpected %s", p.describeToken()) }

func (p *parser) describeToken() string {
	text := Quote(p.src[p.tok.start:p.tok.end])
	switch kind := p.tok.kind; {
	case kind == tEOF:
		return "end of input"
	case kind == tString:
		return "string literal"
	case kind == tBacktick:
		return "template literal"
	case kind == tNumber, kind == tBigInt:
		return "number " + text
	case kind == tIdent:
		return "name " + text
	case kind > tIdent:
		return "reserved word " + text
	}
	return text
}

// identifier parses the name of a variable or label.
func (p *parser) identifier() *Ident {
	if p.tok.kind != tIdent {
		p.expected("a name")
	}
	id := p.newIdent(p.tok.start, p.tok.text)
	p.next()
	return id
}

func (p *parser) newIdent(pos Pos, name string) *Ident {
	switch {
	case name == "await":
		if p.inModule {
			p.fail(pos, "'await' can only be used in an async function or at the top level of a module, and is no name there")
		}
		if p.inAsync || p.inStaticBlock {
			p.fail(pos, "'await' cannot be a name in an async function or a static block")
		}
		p.awaitName = pos
	case name == "yield" && p.inGenerator:
		p.fail(pos, "'yield' cannot be a name in a generator")
	case p.strict:
		p.checkStrictWord(pos, name)
	}
	return Alloc(p.meter, Ident{Pos: pos, Name: name})
}

func (p *parser) checkStrictWord(pos Pos, name string) {
	switch name {
	case "implements", "interface", "let", "package", "private", "protected", "public", "static", "yield":
		p.fail(pos, "'%s' is a reserved word in strict mode", name)
	}
}

// checkWritable refuses a name that strict code cannot declare or assign.
func (p *parser) checkWritable(id *Ident) {
	if p.strict && (id.Name == "eval" || id.Name == "arguments") {
		p.fail(id.Pos, "'%s' cannot be declared or assigned in strict mode", id.Name)
	}
}

func (p *parser) checkReadable(id *Ident) {
	if p.noArguments && id.Name == "arguments" {
		p.fail(id.Pos, "'arguments' cannot be used in a field initialiser or a static block")
	}
}

func (p *parser) bindingIdentifier() *Ident {
	id := p.identifier()
	p.checkWritable(id)
	return id
}
