package resolve

import (
	"slices"

	"github.com/headroom/headroom/vm/internal/syntax"
)

// evalSite makes all that a direct eval here could use.
func (r *resolver) evalSite() *syntax.EvalSite {
	site := syntax.Alloc(r.meter, syntax.EvalSite{Scope: r.top().Scope, Options: r.owner.allows})
	opts := &site.Options
	opts.Strict, opts.PrivateNames = r.strict, nil
	r.pseudo(syntax.BindThis)
	if opts.AllowNewTarget {
		r.pseudo(syntax.BindNewTarget)
	}
	if opts.AllowSuper {
		r.pseudo(syntax.BindHome)
	}
	if opts.AllowSuperCall {
		r.pseudo(syntax.BindCallee)
		site.Fields = r.use(r.fields)
	}
	if r.owner.depth > 0 && !opts.NoArguments && !r.ownerDeclaresArguments() {
		r.arguments()
	}
	for d := r.depth(); d > 0 && !r.scopes[d].seenByEval; d-- {
		r.scopes[d].seenByEval = true
	}
	return site
}

func (r *resolver) ownerDeclaresArguments() bool {
	e := r.lookup("arguments")
	for e.depth > r.owner.depth {
		e = &r.entries[e.shadowed]
	}
	return e.depth == r.owner.depth
}

// exposeToEval assumes every use of the bindings in s, which is complete.
func exposeToEval(s *syntax.Scope) {
	for _, b := range s.Bindings {
		exposeBinding(b)
	}
}

func exposeBinding(b *syntax.Binding) {
	b.Used, b.Primitive = true, false
	b.Assigned = b.Kind < syntax.BindPrivate && !b.Kind.IsImmutable()
	b.CheckTDZ = b.CheckTDZ || startsUninitialized(b)
	capture(b)
}

// enterCallers enters the scopes around a direct eval, and returns the one that takes its vars.
func (r *resolver) enterCallers(site *syntax.EvalSite) (varDepth depth) {
	var chain []*syntax.Scope
	for s := site.Scope; s != nil; s = s.Parent {
		chain = syntax.Append(r.meter, chain, s)
	}
	for _, s := range slices.Backward(chain) {
		r.enter(s)
		if s.Object != nil && s.Object.Kind == syntax.BindEvalVars {
			varDepth = r.depth()
		}
		for _, b := range s.Bindings {
			r.meter.Step(0)
			if slot := pseudoSlot(r.owner.fn, b.Kind); slot != nil {
				*slot = b
			}
		}
	}
	r.owner.allows, r.fields = site.Options, site.Fields
	return varDepth
}
