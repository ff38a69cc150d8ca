package compile

import (
	"math"
	"slices"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// The Slot of a Captured binding is its slot in the frame of its scope.
// That of any other is one more than its register, or 0 while it has none.

// A frame is that of an open scope.
type frame struct {
	scope *syntax.Scope
	in    reg
}

// A scopeMark is what leaving a scope goes back to.
type scopeMark struct {
	entered, outer *syntax.Scope
	top, locals    reg
	frames         int
}

// enter opens s, which may be nil, and makes its functions.
func (f *function) enter(s *syntax.Scope) scopeMark {
	mark := scopeMark{s, f.scope, f.top, f.locals, len(f.frames)}
	if s != nil {
		f.open(s)
		f.makeFunctions(s)
	}
	return mark
}

func (f *function) leave(mark scopeMark) {
	f.scope, f.top, f.locals, f.frames = mark.outer, mark.top, mark.locals, f.frames[:mark.frames]
	if mark.entered == nil {
		return
	}
	f.naming.leave(f, mark.entered)
	for _, b := range mark.entered.Bindings {
		if !b.Captured {
			b.Slot = 0
		}
	}
}

// open finds a place for each binding of s, and gives it the value that it starts with.
func (f *function) open(s *syntax.Scope) {
	var slots uint32
	for _, b := range s.Bindings {
		if b.Captured {
			slots++
			b.Slot = slots
		} else if b.Slot == 0 {
			b.Slot = uint32(f.temp()) + 1
		}
	}
	if slots >= math.MaxUint16 {
		f.tooLarge("a scope has more than 65,534 captured variables")
	}
	if s.HasFrame = slots > 0; s.HasFrame {
		r := f.temp()
		f.emit(bc.NewFrame, 0, r, f.innermostFrame(), slots)
		f.frames = syntax.Append(f.meter, f.frames, frame{s, r})
	}
	f.scope, f.locals = s, f.top
	f.naming.open(f, s)
	empty := nowhere
	for _, b := range s.Bindings {
		switch {
		case b.Kind == syntax.BindThis: // it comes with the call
		case b.CheckTDZ && !b.Captured:
			f.loadSpecial(reg(b.Slot-1), bc.Empty)
		case b.CheckTDZ:
			if empty == nowhere {
				empty = f.pushSpecial(bc.Empty)
			}
			f.store(b, empty)
		case b.Kind == syntax.BindEvalVars:
			f.define(b, func(dst reg) { f.runtime(dst, bc.BareObject) })
		case b.InitFrom != nil:
			f.define(b, func(dst reg) { f.load(dst, b.InitFrom) })
		case b.Kind == syntax.BindVar && !b.Captured && s.Kind == syntax.ScopeBody:
			// Any other scope with vars is opened before a temporary is used.
			f.loadSpecial(reg(b.Slot-1), bc.Undefined)
		}
	}
	f.release(f.locals)
}

func (f *function) makeFunctions(s *syntax.Scope) {
	for _, decl := range s.Functions {
		f.makeFunction(decl)
	}
}

func (f *function) makeFunction(decl *syntax.FunctionDecl) {
	f.define(decl.Name.Binding, func(dst reg) { f.closure(dst, decl.Func, 0) })
}

// innermostFrame returns the register of the frame that a new one or a closure links to.
func (f *function) innermostFrame() reg {
	if n := len(f.frames); n > 0 {
		return f.frames[n-1].in
	}
	f.namesEnv = true
	return f.env
}

// reach notes that code here uses a frame of owner, which is nil for the callers of eval code.
func (f *function) reach(owner *syntax.Function) {
	for ; f != nil && f.node != owner; f = f.outer {
		f.usesEnv, f.namesEnv = true, true
	}
}

// locate returns how to get to the frame of s. It may take a register.
func (f *function) locate(s *syntax.Scope) (from reg, hops uint8) {
	for _, open := range slices.Backward(f.frames) {
		if open.scope == s {
			return open.in, 0
		}
	}
	f.reach(s.Func)
	from = f.env
	for outer := enclosingScope(f.node); outer != s; outer = outer.Parent {
		if f.meter.Step(f.pos); !outer.HasFrame {
			continue
		}
		if hops == math.MaxUint8 {
			parent := f.scratch(from)
			f.emit(bc.GetVar, hops, parent, from, 0)
			from, hops = parent, 0
		} else {
			hops++
		}
	}
	return from, hops
}

// register returns the register from which b can be read, if there is one.
func (f *function) register(b *syntax.Binding) (reg, bool) {
	if !b.Captured {
		return reg(b.Slot - 1), true
	}
	r, ok := f.mirrors[b]
	return r, ok
}

func (f *function) load(dst reg, b *syntax.Binding) {
	if r, ok := f.register(b); ok {
		f.move(dst, r)
		return
	}
	defer f.release(f.top)
	from, hops, slot := f.locateVariable(b)
	f.emit(bc.GetVar, hops, dst, from, slot)
}

// read returns a register with the value of b.
func (f *function) read(b *syntax.Binding) reg {
	if r, ok := f.register(b); ok {
		return r
	}
	return f.pushBinding(b)
}

func (f *function) store(b *syntax.Binding, src reg) {
	if !b.Captured {
		f.move(reg(b.Slot-1), src)
		return
	}
	defer f.release(f.top)
	from, hops, slot := f.locateVariable(b)
	f.emit(bc.SetVar, hops, src, from, slot)
}

// define sets b to the value that produce writes.
func (f *function) define(b *syntax.Binding, produce func(dst reg)) {
	defer f.release(f.top)
	dst := reg(b.Slot - 1)
	if b.Captured {
		dst = f.temp()
	}
	produce(dst)
	f.store(b, dst)
}

// loadChecked is load for a variable that may be uninitialised, if check is set.
func (f *function) loadChecked(dst reg, b *syntax.Binding, check bool) {
	if !check {
		f.load(dst, b)
		return
	}
	defer f.release(f.top)
	r, ok := f.register(b)
	if !ok {
		r = f.scratch(dst)
		f.load(r, b)
	}
	name := b.Name
	if b.Kind == syntax.BindThis {
		name = "this"
	}
	f.emit(bc.CheckTDZ, 0, r, 0, f.name(name))
	f.move(dst, r)
}

// findObject returns a new register with the scope object that has the Dynamic name id, or with
// undefined. Unless this is nowhere, it gets what a call of the name would pass.
func (f *function) findObject(id *syntax.Ident, this reg) reg {
	object, found := f.temp(), f.newLabel()
	passThis := func(with bool) {
		if with {
			f.move(this, object)
		} else if this != nowhere {
			f.loadSpecial(this, bc.Undefined)
		}
	}
	f.at(id)
	name := f.pushString(id.Name)
	for s := f.scope; s != nil && (id.Binding == nil || s != id.Binding.Scope); s = s.Parent {
		if f.meter.Step(id.Pos); s.Object == nil {
			continue
		}
		with := s.Object.Kind == syntax.BindWithObject
		f.load(object, s.Object)
		passThis(with)
		has := f.pushBool(with)
		f.runtime(has, bc.HasBinding, object, name, has)
		f.jumpIf(bc.JumpTruthy, true, has, found)
		f.release(has)
	}
	f.loadSpecial(object, bc.Undefined)
	passThis(false)
	f.bind(found)
	f.release(name)
	return object
}

// ifFound emits dynamic for when findObject has found object, and static for when it has not.
func (f *function) ifFound(object reg, dynamic, static func()) {
	missing, end, top := f.newLabel(), f.newLabel(), f.top
	f.jumpIf(bc.JumpUndefined, true, object, missing)
	dynamic()
	f.release(top)
	f.jump(end)
	f.bind(missing)
	static()
	f.bind(end)
}

// loadName reads a variable. object is from findObject, if id is Dynamic.
func (f *function) loadName(dst reg, id *syntax.Ident, object reg, forTypeOf bool) {
	static := func() {
		if id.Binding == nil {
			f.emit(bc.GetGlobal, bit(forTypeOf), dst, 0, f.name(id.Name))
		} else {
			f.loadChecked(dst, id.Binding, id.CheckTDZ)
		}
	}
	if f.at(id); !id.Dynamic {
		static()
		return
	}
	f.ifFound(object, func() {
		f.runtime(dst, bc.GetBinding, f.pushCopy(object), f.pushString(id.Name), f.pushBool(f.strict))
	}, static)
}

// storeName assigns to a variable. object is from findObject, if id is Dynamic.
func (f *function) storeName(id *syntax.Ident, object, src reg) {
	if f.at(id); !id.Dynamic {
		f.storeStatic(id, src)
		return
	}
	f.ifFound(object, func() {
		f.perform(bc.SetBinding, f.pushCopy(object), f.pushString(id.Name), f.pushCopy(src), f.pushBool(f.strict))
	}, func() { f.storeStatic(id, src) })
}

func (f *function) storeStatic(id *syntax.Ident, src reg) {
	b := id.Binding
	if b == nil {
		f.emit(bc.SetGlobal, bit(f.strict), src, 0, f.name(id.Name))
		return
	}
	if id.CheckTDZ {
		f.loadChecked(nowhere, b, true)
	}
	if !b.Kind.IsImmutable() {
		f.store(b, src)
	} else if f.strict || b.Kind != syntax.BindFunctionName {
		const messageBytes = 96
		f.meter.Charge(messageBytes)
		f.throwError(bc.TypeError, "cannot assign to the constant "+syntax.Quote(id.Name))
	}
}
