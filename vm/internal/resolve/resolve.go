// Package resolve finds the binding of every name in a [syntax.Program], and fills in the fields of
// the tree that are marked "resolved". It reports names that are declared twice.
//
// A script, an indirect eval or the result of [syntax.ParseFunction] needs only
//
//	err := resolve.Program(prog, nil)
//
// For a direct eval, the compiler sets Slot and HasFrame in the scopes around the call, and stores
// the result of [Encode] with its code. At run time:
//
//	site, err := resolve.Decode(stored)
//	prog, err := syntax.ParseEval(source, site.Options, opts)
//	err = resolve.Program(prog, site)
//
// The scopes of site then end the Parent chain of every scope in prog.
//
// # How it works
//
// On entering a function, a first pass over its statements makes its scopes and declares their
// names. A second visits everything in the order of evaluation, and notes when each binding has
// been initialised: only a use that it meets before then needs a TDZ check. A closure is visited
// where it is made, and so a function declaration at the top of its scope. Both passes keep the
// visible bindings on a stack, with a map from each name to its innermost one, so that a lookup
// takes constant time at any depth.
package resolve

import "github.com/headroom/headroom/vm/internal/syntax"

// Program resolves prog, once, within the limits that it was parsed with. site is nil unless prog is
// the code of a direct eval; then it comes from [Decode], gave prog its options, and serves no other.
// After an error the tree is of no use.
func Program(prog *syntax.Program, site *syntax.EvalSite) error {
	r := &resolver{prog: prog, meter: prog.Meter, names: map[string]entryID{}, links: newLinkFinder(prog)}
	r.entries, r.scopes = make([]entry, 1, 16), make([]openScope, 1, 8)
	if prog.Module != nil {
		return r.meter.Run(r.module)
	}
	return r.meter.Run(func() { r.program(site) })
}

type resolver struct {
	prog  *syntax.Program
	meter *syntax.Meter
	links *linkFinder

	names   map[string]entryID
	entries []entry     // entries[0] has no binding, and stands for any global
	scopes  []openScope // scopes[0] is the global one, and has no Scope

	fn     *syntax.Function
	owner  *owner
	strict bool
	fields *syntax.Binding // of the innermost class whose constructor is being visited

	// Gathered by the first pass, to be declared when it is back at the top of the function.
	vars           []*syntax.Ident
	blockFunctions []*syntax.FunctionDecl
}

// An entryID is an index in resolver.entries.
type entryID int32

// A depth is an index in resolver.scopes.
type depth int32

// An entry is a binding that is in scope.
type entry struct {
	binding    *syntax.Binding
	shadowed   entryID
	depth      depth
	pos        syntax.Pos // of a lexical declaration, in the first pass
	ready      bool       // certainly initialised at this point
	repeatable bool       // a plain function in a sloppy block
}

type openScope struct {
	*syntax.Scope
	firstEntry entryID
	dynamic    depth // the innermost scope, this one included, that has an Object
	seenByEval bool
}

func (r *resolver) depth() depth { return depth(len(r.scopes) - 1) }

func (r *resolver) top() *openScope { return &r.scopes[len(r.scopes)-1] }

func (r *resolver) lookup(name string) *entry { return &r.entries[r.names[name]] }

func (r *resolver) newScope(kind syntax.ScopeKind) *syntax.Scope {
	return syntax.Alloc(r.meter, syntax.Scope{Kind: kind, Func: r.fn})
}

// enter makes the bindings of s visible. Like leave, it does nothing for nil.
func (r *resolver) enter(s *syntax.Scope) {
	if s == nil {
		return
	}
	outer := r.top()
	s.Parent = outer.Scope
	r.scopes = syntax.Append(r.meter, r.scopes, openScope{s, entryID(len(r.entries)), outer.dynamic, false})
	if s.Object != nil {
		r.top().dynamic = r.depth()
	}
	for _, b := range s.Bindings {
		if b.Kind < syntax.BindThis {
			r.push(b)
		}
	}
}

func (r *resolver) leave(s *syntax.Scope) {
	if s == nil {
		return
	}
	top := r.top()
	if top.seenByEval {
		exposeToEval(s)
	}
	for i := len(r.entries) - 1; i >= int(top.firstEntry); i-- {
		r.names[r.entries[i].binding.Name] = r.entries[i].shadowed
	}
	r.entries, r.scopes = r.entries[:top.firstEntry], r.scopes[:len(r.scopes)-1]
}

func (r *resolver) push(b *syntax.Binding) {
	shadowed, known := r.names[b.Name]
	if !known {
		r.meter.Charge(syntax.MapEntryBytes)
	}
	r.names[b.Name] = entryID(len(r.entries))
	e := entry{binding: b, shadowed: shadowed, depth: r.depth(), ready: !startsUninitialized(b)}
	r.entries = syntax.Append(r.meter, r.entries, e)
}

func startsUninitialized(b *syntax.Binding) bool {
	if b.Scope.Func == nil {
		return b.CheckTDZ
	}
	switch b.Kind {
	case syntax.BindLet, syntax.BindConst, syntax.BindClass, syntax.BindClassName:
		return true
	case syntax.BindParam:
		return b.Scope.Kind == syntax.ScopeParams
	}
	return false
}

// add makes a binding in s, without making it visible.
func (r *resolver) add(s *syntax.Scope, kind syntax.BindingKind, name string) *syntax.Binding {
	b := syntax.Alloc(r.meter, syntax.Binding{Name: name, Kind: kind, Scope: s})
	b.Primitive = kind == syntax.BindVar || kind == syntax.BindLet || kind == syntax.BindConst
	s.Bindings = syntax.Append(r.meter, s.Bindings, b)
	return b
}

// declare makes a binding in the current scope.
func (r *resolver) declare(kind syntax.BindingKind, name string) *syntax.Binding {
	b := r.add(r.top().Scope, kind, name)
	r.push(b)
	return b
}

// withObject gives s, which is yet to be entered, an object of variables.
func (r *resolver) withObject(s *syntax.Scope, kind syntax.BindingKind) {
	s.Object = r.add(s, kind, "")
	s.Object.Used = true
	capture(s.Object)
}

func capture(b *syntax.Binding) {
	s := b.Scope
	b.Captured, s.HasCaptured = true, true
	s.PerIteration = s.Kind == syntax.ScopeFor && b.Kind == syntax.BindLet
}

// use notes that the current function uses b, which may be nil.
func (r *resolver) use(b *syntax.Binding) *syntax.Binding {
	if b != nil {
		if b.Used = true; b.Scope.Func != r.fn {
			capture(b)
		}
	}
	return b
}

// An access is what a use does to a variable.
type access uint8

const (
	read access = iota
	write
	declareVar // writes, but is no use
	mention    // "var x" alone does nothing
	initialize
)

func (r *resolver) ident(id *syntax.Ident, how access) {
	e := r.lookup(id.Name)
	if how == initialize {
		if e.ready = true; e.binding.Scope.Kind != syntax.ScopeScript {
			id.Binding = e.binding
		}
		return
	}
	if id.Name == "arguments" && e.depth < r.owner.depth {
		e = &entry{binding: r.arguments(), depth: r.owner.depth, ready: true}
	}
	id.Dynamic = r.top().dynamic > e.depth
	b := e.binding
	if b == nil || b.Scope.Kind == syntax.ScopeScript {
		return
	}
	id.Binding, id.CheckTDZ = b, !e.ready
	b.CheckTDZ = b.CheckTDZ || id.CheckTDZ
	b.Assigned = b.Assigned || (how == write || how == declareVar) && !b.Kind.IsImmutable()
	if how == read || how == write {
		r.use(b)
	}
}
