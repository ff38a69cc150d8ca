package compile

import (
	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// class evaluates c. Unless key is nowhere, the class is named after it.
func (f *function) class(dst reg, c *syntax.Class, key reg) {
	outerStrict := f.strict
	f.strict = true
	scope := f.enter(c.Scope)
	if c.Scope != nil {
		for _, b := range c.Scope.Bindings {
			if b.Kind == syntax.BindPrivate {
				f.define(b, func(dst reg) { f.runtime(dst, bc.NewPrivate, f.pushString(b.Name)) })
			}
		}
	}
	constructor, prototype := f.temp(), f.temp()
	if c.Extends == nil {
		f.loadSpecial(prototype, bc.Empty)
	} else {
		f.into(prototype, c.Extends)
	}
	f.closure(constructor, c.Constructor, instanceFields(c))
	f.at(c)
	f.runtime(prototype, bc.MakeClass, constructor, prototype)
	if c.Constructor.Home != nil {
		f.runtime(constructor, bc.SetHome, constructor, prototype)
	}
	if key != nowhere {
		f.perform(bc.NameFunction, f.pushCopy(constructor), f.pushCopy(key))
	}
	for _, m := range c.Members {
		if m.Static {
			f.member(m, constructor)
		} else {
			f.member(m, prototype)
		}
		f.release(prototype + 1)
	}
	if c.InstanceInit != nil {
		f.store(c.Fields, f.pushMethod(c.InstanceInit, prototype))
	}
	if c.Self != nil {
		f.store(c.Self, constructor)
	}
	if c.StaticInit != nil {
		f.at(c)
		f.callWith(f.pushMethod(c.StaticInit, constructor), constructor)
	}
	f.move(dst, constructor)
	f.leave(scope)
	f.strict = outerStrict
}

// instanceFields counts what the initialiser of c adds to an instance.
func instanceFields(c *syntax.Class) int {
	if c.InstanceInit == nil {
		return 0
	}
	return len(c.InstanceInit.Body)
}

// member does the part of m that is done once, when the class is made.
func (f *function) member(m *syntax.ClassMember, home reg) {
	switch {
	case m.Kind == syntax.PropValue:
		if m.Computed {
			f.store(m.Stash, f.pushKey(m.Key))
		}
	case m.Stash == nil:
		f.defineMethod(home, &m.Property, 0)
	default:
		f.store(m.Stash, f.pushMethod(m.Value.(*syntax.Function), home))
		if m.Kind != syntax.PropMethod {
			f.meter.Charge(syntax.MapEntryBytes)
			name := m.Key.(*syntax.PrivateName).Binding
			pair := f.accessors[name]
			pair[m.Kind-syntax.PropGetter] = m
			f.accessors[name] = pair
		}
	}
}

// callWith calls the function in base, the top register, and leaves the result there.
func (f *function) callWith(base, this reg, args ...reg) {
	f.pushCopy(this)
	for _, arg := range args {
		f.pushCopy(arg)
	}
	f.op(bc.Call, 0, base, base, reg(len(args)))
	f.release(base + 1)
}

func (f *function) initFields(initializer *syntax.Binding, this reg) {
	defer f.release(f.top)
	f.callWith(f.pushBinding(initializer), this)
}

// initMember adds m to this, in an initialiser.
func (f *function) initMember(m *syntax.ClassMember) {
	private, isPrivate := m.Key.(*syntax.PrivateName)
	if isPrivate && m.Kind != syntax.PropValue && m.Kind != syntax.PropMethod {
		f.initAccessor(m, private)
		return
	}
	if name, named := plainName(m.Key); named && !m.Computed {
		value := f.value(m.Value)
		f.at(m.Key)
		f.emit(bc.DefineProp, 1, bc.RegThis, value, f.name(name))
		return
	}
	this := f.pushCopy(bc.RegThis)
	var key reg
	if m.Computed {
		key = f.pushBinding(m.Stash)
	} else {
		key = f.push(m.Key)
	}
	if m.Kind == syntax.PropMethod {
		f.perform(bc.DefinePrivate, this, key, f.pushBinding(m.Stash), f.pushInt(bc.PrivateMethod))
		return
	}
	value := f.pushNamed(&m.Property, key)
	if f.at(m.Key); isPrivate {
		f.perform(bc.DefinePrivate, this, key, value, f.pushInt(bc.PrivateField))
	} else {
		f.perform(bc.DefineField, this, key, value)
	}
}

// initAccessor adds both halves of a private accessor, when it is given the getter or a lone setter.
func (f *function) initAccessor(m *syntax.ClassMember, name *syntax.PrivateName) {
	pair := f.accessors[name.Binding]
	if pair[0] != nil && pair[0] != m {
		return
	}
	push := func(half *syntax.ClassMember) reg {
		if half == nil {
			return f.pushSpecial(bc.Undefined)
		}
		return f.pushBinding(half.Stash)
	}
	f.perform(bc.DefinePrivate, f.pushCopy(bc.RegThis), f.push(name), push(pair[0]), f.pushInt(bc.PrivateAccessor), push(pair[1]))
}
