package resolve

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/syntax"
)

// An owner supplies this and the other pseudo-bindings to its arrow functions and evals.
type owner struct {
	// fn is the innermost function that is not an arrow. For a program it is a stand-in with no
	// Scope, that holds what the caller of a direct eval has.
	fn        *syntax.Function
	depth     depth // of fn.Scope, or 0
	thisReady bool
	allows    syntax.EvalOptions
}

// pseudoSlot returns the field of fn for a kind of binding, or nil if it has none.
func pseudoSlot(fn *syntax.Function, kind syntax.BindingKind) **syntax.Binding {
	switch kind {
	case syntax.BindThis:
		return &fn.This
	case syntax.BindNewTarget:
		return &fn.NewTarget
	case syntax.BindHome:
		return &fn.Home
	case syntax.BindCallee:
		return &fn.Callee
	}
	return nil
}

// pseudo uses a pseudo-binding of the owner, and makes it the first time.
func (r *resolver) pseudo(kind syntax.BindingKind) *syntax.Binding {
	fn := r.owner.fn
	slot := pseudoSlot(fn, kind)
	if *slot == nil && fn.Scope != nil {
		*slot = r.add(fn.Scope, kind, "")
	}
	return r.use(*slot)
}

// arguments returns the arguments object of the owner, and makes it the first time.
func (r *resolver) arguments() *syntax.Binding {
	fn := r.owner.fn
	if fn.Arguments == nil {
		fn.Arguments = r.add(fn.Scope, syntax.BindArguments, "arguments")
	}
	return fn.Arguments
}

func (r *resolver) this(x *syntax.This) {
	x.Binding = r.pseudo(syntax.BindThis)
	x.CheckTDZ = x.Binding != nil && x.Binding.CheckTDZ && !r.owner.thisReady
}

func (r *resolver) superCall(x *syntax.SuperCall) {
	x.This, x.NewTarget = r.pseudo(syntax.BindThis), r.pseudo(syntax.BindNewTarget)
	x.Callee, x.Fields = r.pseudo(syntax.BindCallee), r.use(r.fields)
	r.exprs(x.Args)
}

func (r *resolver) function(fn *syntax.Function) {
	outerFn, outerOwner, outerStrict := r.fn, r.owner, r.strict
	r.fn, r.strict = fn, fn.Strict
	if fn.IsNamedExpr {
		fn.NameScope = r.newScope(syntax.ScopeFunctionName)
		r.add(fn.NameScope, syntax.BindFunctionName, fn.Name)
		r.enter(fn.NameScope)
	}
	if fn.HasParamExprs {
		fn.Scope = r.enterVarScope(syntax.ScopeParams, fn.SloppyEvalInParams)
	} else {
		fn.Scope = r.enterVarScope(syntax.ScopeFunction, fn.SloppyEvalInBody)
	}
	if fn.Kind != syntax.FuncArrow {
		r.becomeOwner(fn)
	}
	r.params(fn)
	r.body(fn)
	if fn.MappedArguments = fn.Arguments != nil && fn.SimpleParams && !fn.Strict; fn.MappedArguments {
		fn.EachParamName(func(id *syntax.Ident) {
			id.Binding.Used, id.Binding.Assigned = true, true
			capture(id.Binding)
		})
	}
	r.leave(fn.Scope)
	if r.leave(fn.NameScope); fn.IsNamedExpr && !fn.NameScope.Bindings[0].Used {
		fn.Scope.Parent, fn.NameScope = fn.NameScope.Parent, nil
	}
	r.fn, r.owner, r.strict = outerFn, outerOwner, outerStrict
}

func (r *resolver) enterVarScope(kind syntax.ScopeKind, hasSloppyEval bool) *syntax.Scope {
	s := r.newScope(kind)
	if hasSloppyEval {
		r.withObject(s, syntax.BindEvalVars)
	}
	r.enter(s)
	return s
}

func (r *resolver) becomeOwner(fn *syntax.Function) {
	derived := fn.Kind == syntax.FuncDerivedConstructor
	r.owner = syntax.Alloc(r.meter, owner{fn: fn, depth: r.depth(), allows: syntax.EvalOptions{
		AllowNewTarget: true, AllowSuper: fn.Kind >= syntax.FuncMethod, AllowSuperCall: derived,
		NoArguments: fn.Kind == syntax.FuncInitializer,
	}})
	if fn.Kind == syntax.FuncBaseConstructor {
		fn.Fields = r.use(r.fields)
	}
	if derived || fn.Kind == syntax.FuncInitializer || fn.Fields != nil {
		r.pseudo(syntax.BindThis).CheckTDZ = derived
	}
}

func (r *resolver) params(fn *syntax.Function) {
	mayRepeat := fn.Kind == syntax.FuncNormal && fn.SimpleParams && !fn.Strict
	fn.EachParamName(func(id *syntax.Ident) {
		if r.meter.Step(id.Pos); r.lookup(id.Name).depth != r.depth() {
			r.declare(syntax.BindParam, id.Name)
		} else if !mayRepeat {
			r.redeclared(id)
		}
	})
	for _, param := range fn.Params {
		r.element(param, initialize)
	}
	r.target(fn.Rest, initialize)
}

func (r *resolver) body(fn *syntax.Function) {
	if fn.HasParamExprs {
		fn.BodyScope = r.enterVarScope(syntax.ScopeBody, fn.SloppyEvalInBody)
	}
	h := hoister{r, r.depth()}
	h.topLevel(fn.Body)
	h.declareVars()
	if fn.HasParamExprs && len(fn.BodyScope.Bindings) == 0 {
		r.leave(fn.BodyScope)
		fn.BodyScope = nil
	}
	r.hoistedFunctions(r.top().Scope)
	for _, stmt := range fn.Body {
		r.stmt(stmt)
		if s, ok := stmt.(*syntax.ExprStmt); ok && fn.Kind == syntax.FuncDerivedConstructor {
			_, callsSuper := s.X.(*syntax.SuperCall)
			r.owner.thisReady = r.owner.thisReady || callsSuper
		}
	}
	r.leave(fn.BodyScope)
}

func (r *resolver) hoistedFunctions(s *syntax.Scope) {
	for _, decl := range s.Functions {
		r.meter.Step(decl.Pos)
		r.function(decl.Func)
	}
}

func (r *resolver) program(site *syntax.EvalSite) {
	fn := r.prog.Func
	r.fn, r.strict, r.owner = fn, fn.Strict, &owner{fn: &syntax.Function{}}
	var varDepth depth
	if site != nil {
		varDepth = r.enterCallers(site)
	}
	kind := syntax.ScopeScript
	if fn.Kind == syntax.FuncEval {
		kind = syntax.ScopeEval
	}
	s := r.enterVarScope(kind, false)
	fn.Scope = s
	keepsVars := fn.Kind == syntax.FuncEval && fn.Strict
	if keepsVars {
		varDepth = r.depth()
	}
	h := hoister{r, varDepth}
	if h.topLevel(fn.Body); keepsVars {
		h.declareVars()
	} else {
		h.exportVars()
	}
	r.hoistedFunctions(s)
	r.stmts(fn.Body)
	if kind == syntax.ScopeScript {
		r.prog.Lexicals, s.Bindings = s.Bindings, nil
	} else if r.top().seenByEval {
		exposeToEval(s)
	}
	if !keepsVars {
		s.Functions = nil
	}
}

// exportVars lists in the Program what topLevel left.
func (h hoister) exportVars() {
	prog, seen := h.prog, map[string]bool{}
	prog.VarScope = h.scopes[h.varDepth].Scope
	// isFirst reports whether the name is new to the lists, and finds the caller's binding for it.
	isFirst := func(id *syntax.Ident) (first bool, callers *syntax.Binding) {
		h.meter.Step(id.Pos)
		if first = !seen[id.Name]; first {
			h.meter.Charge(syntax.MapEntryBytes)
			seen[id.Name] = true
		}
		if e := h.beneath(h.lookup(id.Name)); e.depth == h.varDepth {
			callers = e.binding
		}
		return first, callers
	}
	for _, decl := range slices.Backward(h.top().Functions) {
		if first, callers := isFirst(decl.Name); first {
			decl.Name.Binding = callers
			prog.Functions = syntax.Append(h.meter, prog.Functions, decl)
		}
	}
	slices.Reverse(prog.Functions)
	for _, id := range h.vars {
		if first, callers := isFirst(id); first && callers == nil {
			prog.Vars = syntax.Append(h.meter, prog.Vars, id.Name)
		}
	}
	for _, decl := range h.blockFunctions {
		first, callers := isFirst(decl.AlsoVar)
		if decl.AlsoVar.Binding = callers; first && callers == nil {
			prog.BlockFunctionVars = syntax.Append(h.meter, prog.BlockFunctionVars, decl.AlsoVar.Name)
		}
	}
}
