package resolve

import "github.com/headroom/headroom/vm/internal/syntax"

// A hoister makes the first pass over one function, or one program.
type hoister struct {
	*resolver
	// varDepth is the scope that takes the vars. For sloppy eval code it belongs to the caller.
	varDepth depth
}

// redeclared fails at the later of id and the declaration in scope, which may have been hoisted.
func (r *resolver) redeclared(id *syntax.Ident) {
	pos := max(id.Pos, r.lookup(id.Name).pos)
	r.meter.Abort(syntax.NewError(r.prog.Source, pos, "%s is already declared", syntax.Quote(id.Name)))
}

// topLevel declares all but the vars and functions of the current scope, which it leaves in
// h.vars, h.blockFunctions and the scope's Functions.
func (h hoister) topLevel(body []syntax.Stmt) {
	h.vars, h.blockFunctions = h.vars[:0], h.blockFunctions[:0]
	s := h.top().Scope
	for _, stmt := range body {
		if decl, ok := stmt.(*syntax.FunctionDecl); ok {
			s.Functions = syntax.Append(h.meter, s.Functions, decl)
		} else {
			h.declareLexical(stmt)
		}
	}
	for _, stmt := range body {
		if decl, ok := stmt.(*syntax.FunctionDecl); ok {
			h.checkVar(decl.Name)
		} else {
			h.stmt(stmt)
		}
	}
}

func isLexicalDecl(stmt syntax.Stmt) bool {
	switch s := stmt.(type) {
	case *syntax.VarDecl:
		return s.Kind != syntax.BindVar
	case *syntax.ClassDecl, *syntax.FunctionDecl:
		return true
	}
	return false
}

func (h hoister) declareLexical(stmt syntax.Stmt) {
	switch s := stmt.(type) {
	case *syntax.VarDecl:
		if s.Kind != syntax.BindVar {
			for _, d := range s.List {
				h.declareAll(d.Target, s.Kind)
			}
		}
	case *syntax.ClassDecl:
		h.declareUnique(s.Name, syntax.BindClass)
	case *syntax.FunctionDecl:
		scope := h.top().Scope
		scope.Functions = syntax.Append(h.meter, scope.Functions, s)
		repeatable := !h.strict && !s.Func.Async && !s.Func.Generator
		if e := h.lookup(s.Name.Name); !repeatable || !e.repeatable || e.depth != h.depth() {
			h.declareUnique(s.Name, syntax.BindBlockFunction)
		}
		e := h.lookup(s.Name.Name)
		s.Name.Binding, e.repeatable = e.binding, repeatable
	}
}

func (h hoister) declareAll(t syntax.Target, kind syntax.BindingKind) {
	syntax.EachName(t, func(id *syntax.Ident) { h.declareUnique(id, kind) })
}

func (h hoister) declareUnique(id *syntax.Ident, kind syntax.BindingKind) {
	h.meter.Step(id.Pos)
	e := h.lookup(id.Name)
	isParam := h.top().Kind == syntax.ScopeBody && e.depth == h.depth()-1 && e.binding.Kind == syntax.BindParam
	if e.depth == h.depth() || isParam {
		h.redeclared(id)
	}
	h.declare(kind, id.Name)
	h.entries[len(h.entries)-1].pos = id.Pos
}

// beneath returns the first entry from e outwards that a var of its name does not pass through.
func (h hoister) beneath(e *entry) *entry {
	for e.depth > h.varDepth && e.binding.Kind == syntax.BindCatch {
		e = &h.entries[e.shadowed]
	}
	return e
}

// forbidsVar reports whether e stands in the way of a var of its name.
func (h hoister) forbidsVar(e *entry) bool {
	if e = h.beneath(e); e.binding == nil || e.depth != h.varDepth {
		return e.depth > h.varDepth
	}
	// The vars of an eval among the parameters belong just outside them.
	return e.binding.Kind >= syntax.BindBlockFunction || e.binding.Scope.Kind == syntax.ScopeParams
}

func (h hoister) checkVar(id *syntax.Ident) {
	if h.meter.Step(id.Pos); h.forbidsVar(h.lookup(id.Name)) {
		h.redeclared(id)
	}
}

func (h hoister) hoistVars(t syntax.Target) {
	syntax.EachName(t, func(id *syntax.Ident) {
		h.checkVar(id)
		h.vars = syntax.Append(h.meter, h.vars, id)
	})
}

// considerAsVar applies Annex B.3.3 to a function in a block.
func (h hoister) considerAsVar(decl *syntax.FunctionDecl) {
	name := decl.Name.Name
	own := h.lookup(name)
	outer := &h.entries[own.shadowed]
	if !own.repeatable || h.forbidsVar(outer) {
		return
	}
	if h.fn.Kind >= syntax.FuncArrow {
		e := h.beneath(outer)
		isParam := e.binding != nil && e.binding.Kind == syntax.BindParam && e.binding.Scope.Func == h.fn
		if isParam || name == "arguments" && h.fn.Kind != syntax.FuncArrow {
			return
		}
	}
	decl.AlsoVar = syntax.Alloc(h.meter, syntax.Ident{Pos: decl.Name.Pos, Name: name})
	h.blockFunctions = syntax.Append(h.meter, h.blockFunctions, decl)
}

func (h hoister) open(kind syntax.ScopeKind) *syntax.Scope {
	s := h.newScope(kind)
	h.enter(s)
	return s
}

// declareList declares the lexical names of body in s, which it first opens if it is nil and needed.
func (h hoister) declareList(s *syntax.Scope, kind syntax.ScopeKind, body []syntax.Stmt) *syntax.Scope {
	for _, stmt := range body {
		if isLexicalDecl(stmt) {
			if s == nil {
				s = h.open(kind)
			}
			h.declareLexical(stmt)
		}
	}
	return s
}

func (h hoister) list(body []syntax.Stmt) {
	for _, stmt := range body {
		h.stmt(stmt)
	}
}

func (h hoister) block(b *syntax.Block) {
	if b != nil {
		b.Scope = h.declareList(nil, syntax.ScopeBlock, b.Body)
		h.list(b.Body)
		h.leave(b.Scope)
	}
}

func (h hoister) stmt(stmt syntax.Stmt) {
	switch s := stmt.(type) {
	case *syntax.VarDecl:
		if s.Kind == syntax.BindVar {
			for _, d := range s.List {
				h.hoistVars(d.Target)
			}
		}
	case *syntax.FunctionDecl:
		h.considerAsVar(s)
	case *syntax.Block:
		h.block(s)
	case *syntax.If:
		for _, branch := range s.Branches {
			h.stmt(branch.Body)
		}
		h.stmt(s.Else)
	case *syntax.For:
		s.Scope = h.declareList(nil, syntax.ScopeFor, []syntax.Stmt{s.Init})
		h.stmt(s.Init)
		h.stmt(s.Body)
		h.leave(s.Scope)
	case *syntax.ForEach:
		if s.Kind == syntax.BindVar {
			h.hoistVars(s.Target)
		} else if s.Kind != syntax.NoBinding {
			s.Scope = h.open(syntax.ScopeForEach)
			h.declareAll(s.Target, s.Kind)
		}
		h.stmt(s.Body)
		h.leave(s.Scope)
	case *syntax.Switch:
		for _, c := range s.Cases {
			s.Scope = h.declareList(s.Scope, syntax.ScopeSwitch, c.Body)
		}
		for _, c := range s.Cases {
			h.list(c.Body)
		}
		h.leave(s.Scope)
	case *syntax.Try:
		h.block(s.Body)
		h.catch(s)
		h.block(s.Finally)
	case *syntax.DoWhile:
		h.stmt(s.Body)
	case *syntax.Labeled:
		h.stmt(s.Body)
	case *syntax.With:
		h.stmt(s.Body)
	}
}

func (h hoister) catch(s *syntax.Try) {
	kind := syntax.BindLet
	if _, isName := s.Param.(*syntax.Ident); isName {
		kind = syntax.BindCatch
	}
	syntax.EachName(s.Param, func(id *syntax.Ident) {
		if s.Scope == nil {
			s.Scope = h.open(syntax.ScopeCatch)
		}
		h.declareUnique(id, kind)
	})
	if s.Scope != nil {
		// The block has a scope of its own, and yet may not shadow the parameter.
		for _, stmt := range s.Catch.Body {
			eachLexicalName(stmt, func(id *syntax.Ident) {
				if h.lookup(id.Name).depth == h.depth() {
					h.redeclared(id)
				}
			})
		}
	}
	h.block(s.Catch)
	h.leave(s.Scope)
}

func eachLexicalName(stmt syntax.Stmt, visit func(*syntax.Ident)) {
	switch s := stmt.(type) {
	case *syntax.VarDecl:
		if s.Kind != syntax.BindVar {
			for _, d := range s.List {
				syntax.EachName(d.Target, visit)
			}
		}
	case *syntax.ClassDecl:
		visit(s.Name)
	case *syntax.FunctionDecl:
		visit(s.Name)
	}
}

// declareVars makes bindings in the current scope for what topLevel left.
func (h hoister) declareVars() {
	for _, decl := range h.top().Functions {
		decl.Name.Binding = h.variable(decl.Name, syntax.BindFunction)
		decl.Name.Binding.Assigned = decl.Name.Binding.Kind != syntax.BindFunction
	}
	for _, id := range h.vars {
		h.variable(id, syntax.BindVar)
	}
	for _, decl := range h.blockFunctions {
		decl.AlsoVar.Binding = h.variable(decl.AlsoVar, syntax.BindVar)
		decl.AlsoVar.Binding.Assigned, decl.AlsoVar.Binding.Primitive = true, false
	}
}

// variable finds or makes a var or function in the current scope.
func (h hoister) variable(id *syntax.Ident, kind syntax.BindingKind) *syntax.Binding {
	h.meter.Step(id.Pos)
	outer := *h.lookup(id.Name)
	if outer.depth == h.depth() {
		return outer.binding
	}
	b := h.declare(kind, id.Name)
	if kind != syntax.BindVar {
		return b
	}
	isArguments := id.Name == "arguments" && h.fn.Kind >= syntax.FuncNormal
	switch inBody := b.Scope.Kind == syntax.ScopeBody; {
	case inBody && outer.depth == h.depth()-1:
		b.InitFrom = h.use(outer.binding)
	case inBody && isArguments:
		b.InitFrom = h.use(h.arguments())
	case isArguments:
		b.Kind, h.fn.Arguments = syntax.BindArguments, b
	}
	b.Primitive = b.Kind == syntax.BindVar && b.InitFrom == nil
	return b
}
