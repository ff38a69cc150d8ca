package resolve

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/syntax"
)

// module resolves the top level of a module, where functions are lexical and this is its own.
func (r *resolver) module() {
	fn, m := r.prog.Func, r.prog.Module
	r.fn, r.strict, r.owner = fn, true, &owner{fn: fn}
	fn.Scope = r.enterVarScope(syntax.ScopeModule, false)
	h := hoister{r, r.depth()}
	for _, entry := range m.Imports {
		// It is never initialised here, so each use checks the variable that it stands for.
		h.declareUnique(entry.Local, syntax.BindConst)
		entry.Local.Binding = h.lookup(entry.Local.Name).binding
		entry.Local.Binding.Primitive = false
	}
	h.declareList(fn.Scope, syntax.ScopeModule, fn.Body)
	h.list(fn.Body)
	h.declareVars()
	for _, entry := range m.Exports {
		if id := entry.Local; id != nil {
			if id.Binding = r.lookup(id.Name).binding; id.Binding == nil {
				r.meter.Abort(syntax.NewError(r.prog.Source, id.Pos, "%s is exported but not declared", syntax.Quote(id.Name)))
			}
		}
	}
	r.hoistedFunctions(fn.Scope)
	r.stmts(fn.Body)
	if r.top().seenByEval {
		exposeToEval(fn.Scope)
	}
	r.separateLinks(m, fn.Scope)
}

// separateLinks moves the variables that modules share from s to a scope around it.
func (r *resolver) separateLinks(m *syntax.Module, s *syntax.Scope) {
	links := syntax.Alloc(r.meter, syntax.Scope{Kind: syntax.ScopeLinks})
	move := func(id *syntax.Ident) {
		if id != nil && id.Binding.Scope != links {
			b := id.Binding
			links.Bindings, links.HasFrame = syntax.Append(r.meter, links.Bindings, b), true
			b.Scope, b.Slot = links, uint32(len(links.Bindings))
			capture(b)
		}
	}
	for _, entry := range m.Imports {
		move(entry.Local)
	}
	for _, entry := range m.Exports {
		move(entry.Local)
	}
	s.Bindings = slices.DeleteFunc(s.Bindings, func(b *syntax.Binding) bool { return b.Scope == links })
	m.Links, s.Parent = links, links
}

func (r *resolver) importCall(x *syntax.ImportCall) {
	r.expr(x.Specifier)
	r.expr(x.Options)
	if specifier, ok := literalText(x.Specifier); ok {
		r.prog.DynamicImports = syntax.Append(r.meter, r.prog.DynamicImports, specifier)
	}
}

// literalText returns the value of a string literal, or of a template with no substitution.
func literalText(expr syntax.Expr) (string, bool) {
	switch x := expr.(type) {
	case *syntax.String:
		return x.Value, true
	case *syntax.Template:
		return x.Chunks[0].Cooked, len(x.Exprs) == 0
	}
	return "", false
}
