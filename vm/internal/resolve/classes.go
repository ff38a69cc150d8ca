package resolve

import "github.com/headroom/headroom/vm/internal/syntax"

func isPrivate(m *syntax.ClassMember) bool {
	_, ok := m.Key.(*syntax.PrivateName)
	return ok
}

func needsStash(m *syntax.ClassMember) bool {
	if m.Kind == syntax.PropValue {
		return m.Computed
	}
	return isPrivate(m)
}

func needsScope(c *syntax.Class) bool {
	for _, m := range c.Members {
		if isPrivate(m) || needsStash(m) {
			return true
		}
	}
	return c.HasOwnName || c.InstanceInit != nil
}

func (r *resolver) class(c *syntax.Class) {
	outerStrict := r.strict
	r.strict = true
	if needsScope(c) {
		c.Scope = r.newScope(syntax.ScopeClass)
	}
	if r.enter(c.Scope); c.HasOwnName {
		c.Self = r.declare(syntax.BindClassName, c.Name)
	}
	// The class's own private names are not visible here.
	r.expr(c.Extends)
	for _, m := range c.Members {
		r.declareMember(c, m)
	}
	for _, m := range c.Members {
		if m.Computed {
			r.expr(m.Key)
		}
	}
	// No script can reach a method until the class is complete.
	if c.HasOwnName {
		r.lookup(c.Name).ready = true
	}
	if c.InstanceInit != nil {
		c.Fields = r.add(c.Scope, syntax.BindFields, "")
	}
	outerFields := r.fields
	r.fields = c.Fields
	r.function(c.Constructor)
	r.fields = outerFields
	for _, m := range c.Members {
		if m.Kind != syntax.PropValue {
			r.expr(m.Value)
		}
	}
	for _, init := range [...]*syntax.Function{c.InstanceInit, c.StaticInit} {
		if init != nil {
			r.function(init)
		}
	}
	r.leave(c.Scope)
	r.strict = outerStrict
}

func (r *resolver) declareMember(c *syntax.Class, m *syntax.ClassMember) {
	r.meter.Step(m.Key.Position())
	if name, ok := m.Key.(*syntax.PrivateName); ok {
		if e := r.lookup(name.Name); e.depth == r.depth() {
			name.Binding = e.binding
		} else {
			name.Binding = r.declare(syntax.BindPrivate, name.Name)
		}
		name.Binding.Private |= m.PrivateKind()
		name.Binding.Static = m.Static
	}
	if needsStash(m) {
		m.Stash = r.add(c.Scope, syntax.BindStash, "")
	}
}

func (r *resolver) initMember(m *syntax.ClassMember) {
	if name, ok := m.Key.(*syntax.PrivateName); ok {
		r.use(name.Binding)
	}
	if r.use(m.Stash); m.Kind == syntax.PropValue {
		r.expr(m.Value)
	}
}

func (r *resolver) privateName(name *syntax.PrivateName) {
	if name.Binding = r.use(r.lookup(name.Name).binding); name.Binding == nil {
		// Only eval code that was parsed with the options of another site gets here.
		r.meter.Abort(syntax.NewError(r.prog.Source, name.Pos, "%s is not in scope", syntax.Quote(name.Name)))
	}
}
