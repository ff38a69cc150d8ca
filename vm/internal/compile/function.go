package compile

import (
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// A unit is the compilation of one Program.
type unit struct {
	prog    *syntax.Program
	meter   *syntax.Meter
	locator *syntax.Locator
	// accessors has the getter and the setter of each private accessor; one may be nil.
	accessors map[*syntax.Binding][2]*syntax.ClassMember
	globals   map[string]bool // those that the program declares; nil until asked for
	spare     []buffers
	naming    *naming // nil but for Names
}

// buffers are handed on from a function that is finished to the next.
type buffers struct {
	code      []instr
	labels    []labelState
	constants []bc.Constant
	positions []bc.Position
}

// A function is one that is being compiled.
type function struct {
	*unit
	buffers
	outer    *function
	node     *syntax.Function
	out      *bc.Function // until layout, its handlers have indices in code
	interned map[constantKey]uint32

	pos         syntax.Pos
	unreachable bool // no path leads to the next instruction
	atLoop      bool // the next instruction begins a loop
	strict      bool // also in a class within a sloppy function

	top    reg // the first free register
	locals reg // from here on there are only temporaries
	unborn reg // a variable that is being initialised, which no code can see yet; or nowhere

	scope  *syntax.Scope
	frames []frame
	// mirrors has the captured variables that never change, and so can be read from a register.
	mirrors map[*syntax.Binding]reg
	// env is the register for the frame of the callee. It is loaded only with usesEnv, set when this
	// function or one within reaches outside it. Without namesEnv the register is dropped.
	env               reg
	usesEnv, namesEnv bool
	argumentsArray    reg

	nextResource reg // the registers for the next constant of a using declaration

	targets    []target
	completion reg   // of a script or eval code; nowhere if statements need not set it
	chainEnd   label // where the innermost optional chain goes on null or undefined
	carry      reg   // the value of a syntax.Carry
	// hoisted are the constants that the loops around keep in the registers hoistedIn.
	hoisted    numberSet
	hoistedIn  [maxHoisted]reg
	fieldNames map[string]bool // the properties that are assigned to this
}

func newUnit(prog *syntax.Program) *unit {
	prog.Meter.Charge(len(prog.Source) / 8) // for the Locator
	return &unit{
		prog: prog, meter: prog.Meter, locator: syntax.NewLocator(prog.Source),
		accessors: map[*syntax.Binding][2]*syntax.ClassMember{},
	}
}

func (u *unit) compile() *bc.Function {
	f := u.begin(nil, u.prog.Func)
	if u.prog.Module != nil {
		f.module()
	} else {
		f.program()
	}
	return f.end()
}

func (u *unit) begin(outer *function, node *syntax.Function) *function {
	const emptyMapBytes = 48
	u.meter.Charge(3 * emptyMapBytes)
	f := syntax.Alloc(u.meter, function{
		unit: u, outer: outer, node: node, pos: node.Pos, strict: node.Strict, scope: enclosingScope(node),
		interned: map[constantKey]uint32{}, mirrors: map[*syntax.Binding]reg{}, fieldNames: map[string]bool{},
	})
	if last := len(u.spare) - 1; last >= 0 {
		f.buffers, u.spare = u.spare[last], u.spare[:last]
	}
	f.out = syntax.Alloc(u.meter, bc.Function{Name: node.Name, Length: node.Length, Header: bc.Header{
		Flags: flagsOf(node), Start: uint32(node.Pos), End: uint32(node.End),
	}})
	f.alloc(len(node.Params))
	f.out.Params, f.top = f.top, 0
	f.alloc(f.out.EntryRegisters())
	f.argumentsArray = f.top - 1
	if node.Async && !node.Generator && node.Kind != syntax.FuncModule {
		f.op(bc.Start, 0, 0, 0, f.top)
	}
	f.env = f.temp()
	f.op(bc.Env, 0, f.env, 0, 0)
	f.locals = f.top
	return f
}

func (f *function) end() *bc.Function {
	out := f.finish()
	f.spare = syntax.Append(f.meter, f.spare, buffers{f.code[:0], f.labels[:0], f.constants[:0], f.positions})
	return out
}

func enclosingScope(node *syntax.Function) *syntax.Scope {
	if node.NameScope != nil {
		return node.NameScope.Parent
	}
	return node.Scope.Parent
}

// forwardsArguments reports whether node is the default constructor of a derived class.
func forwardsArguments(node *syntax.Function) bool {
	if len(node.Body) == 1 {
		if s, ok := node.Body[0].(*syntax.ExprStmt); ok {
			call, ok := s.X.(*syntax.SuperCall)
			return ok && call.Forward
		}
	}
	return false
}

func flagsOf(node *syntax.Function) (flags bc.Flags) {
	set := func(flag bc.Flags, on bool) {
		if on {
			flags |= flag
		}
	}
	derived := node.Kind == syntax.FuncDerivedConstructor
	set(bc.UsesNewTarget, node.NewTarget != nil)
	set(bc.UsesArguments, node.Arguments != nil || node.Rest != nil || forwardsArguments(node))
	set(bc.UsesHome, node.Home != nil)
	set(bc.Strict, node.Strict)
	set(bc.Constructor, node.Kind == syntax.FuncNormal && !node.Async && !node.Generator)
	set(bc.Constructor|bc.ClassConstructor, derived || node.Kind == syntax.FuncBaseConstructor)
	set(bc.Derived, derived)
	set(bc.Generator, node.Generator)
	set(bc.Async, node.Async)
	return flags
}

// closure compiles node and makes a closure of it. As a constructor it has that many class fields.
func (f *function) closure(dst reg, node *syntax.Function, fields int) {
	defer f.release(f.top)
	inner := f.begin(f, node)
	inner.prologue()
	inner.body()
	if inner.out.Flags&bc.Constructor != 0 {
		inner.out.Fields = uint16(min(fields+len(inner.fieldNames), math.MaxUint16))
	}
	k := f.addConstant(bc.Constant{Kind: bc.Nested, Function: inner.end()})
	var frame reg
	if inner.usesEnv {
		frame = f.innermostFrame()
	} else {
		// A frame that is not needed would be kept alive, and often in a cycle.
		frame = f.scratch(dst)
		f.loadSpecial(frame, bc.Undefined)
	}
	f.emit(bc.Closure, 0, dst, frame, k)
}

// adopt makes r, which has or will have the first value of b, its home if it can be. b may be nil.
func (f *function) adopt(b *syntax.Binding, r reg) {
	switch {
	case b == nil, b.CheckTDZ && (b.Captured || b.Kind != syntax.BindThis):
	case !b.Captured:
		b.Slot = uint32(r) + 1
	case !b.Assigned:
		f.meter.Charge(syntax.MapEntryBytes)
		f.mirrors[b] = r
	}
}

func (f *function) prologue() {
	node := f.node
	if node.NameScope != nil {
		self := node.NameScope.Bindings[0]
		f.adopt(self, bc.RegCallee)
		f.enter(node.NameScope)
		f.store(self, bc.RegCallee)
	}
	given := [...]struct {
		binding *syntax.Binding
		in      reg
	}{{node.Callee, bc.RegCallee}, {node.This, bc.RegThis}, {node.NewTarget, bc.RegParams + f.out.Params}}
	for _, g := range given {
		f.adopt(g.binding, g.in)
	}
	for n, param := range node.Params {
		if id, ok := param.Target.(*syntax.Ident); ok {
			f.adopt(id.Binding, bc.RegParams+reg(n))
		}
	}
	if node.Arguments != nil && !node.Arguments.Captured && node.Rest == nil {
		f.adopt(node.Arguments, f.argumentsArray)
	}
	f.open(node.Scope)
	if node.This != nil && !node.Strict {
		f.op(bc.CoerceThis, 0, 0, 0, 0)
	}
	for _, g := range given {
		if g.binding != nil {
			f.store(g.binding, g.in)
		}
	}
	if node.Home != nil {
		f.define(node.Home, func(dst reg) { f.runtime(dst, bc.Home) })
	}
	if node.Arguments != nil {
		f.define(node.Arguments, f.argumentsObject)
	}
	if node.Fields != nil {
		f.initFields(node.Fields, bc.RegThis)
	}
	f.params()
	if node.Generator {
		f.op(bc.Start, 0, 0, 0, f.top)
	}
}

func (f *function) argumentsObject(dst reg) {
	params := f.node.Params
	if !f.node.MappedArguments {
		f.runtime(dst, bc.Arguments, f.argumentsArray)
		return
	}
	first := f.pushCopy(f.argumentsArray)
	f.pushCopy(f.innermostFrame())
	slots := f.alloc(len(params))
	f.meter.Charge(len(params) * syntax.MapEntryBytes)
	hidden := make(map[*syntax.Binding]bool, len(params))
	for n := len(params) - 1; n >= 0; n-- {
		b := params[n].Target.(*syntax.Ident).Binding
		f.loadInt(slots+reg(n), int32(b.Slot)*int32(bit(!hidden[b])))
		hidden[b] = true
	}
	f.runtimeFrom(dst, bc.MappedArguments, first)
}

func (f *function) params() {
	node := f.node
	for n, param := range node.Params {
		r := bc.RegParams + reg(n)
		// Of parameters with one name, the last has the register, and is the last to be stored.
		if id, ok := param.Target.(*syntax.Ident); ok && node.SimpleParams && !id.Binding.Captured {
			continue
		}
		f.applyDefault(r, param.Default)
		f.assignFrom(param.Target, initializing, r)
	}
	if node.Rest != nil {
		f.element(syntax.Element{Target: node.Rest}, initializing, func(dst reg) {
			if len(node.Params) == 0 && node.Arguments == nil {
				f.move(dst, f.argumentsArray)
				return
			}
			f.runtime(dst, bc.Rest, f.pushCopy(f.argumentsArray), f.pushInt(len(node.Params)))
		})
	}
}

func (f *function) body() {
	node := f.node
	f.enter(node.BodyScope)
	f.makeFunctions(node.Scope)
	if node.Kind != syntax.FuncDerivedConstructor {
		f.statements(node.Body)
		if !f.unreachable {
			f.op(bc.Return, 0, f.pushSpecial(bc.Undefined), 0, 0)
		}
		return
	}
	// What a derived constructor returns is checked outside every try statement.
	g := f.beginGuard(f.temp())
	f.statements(node.Body)
	f.endGuard()
	f.pos = node.End - 1
	f.op(bc.Return, 0, f.value(&syntax.This{Pos: f.pos, CheckTDZ: true, Binding: node.This}), 0, 0)
	for _, e := range g.exits {
		f.bind(e.stub)
		f.runtime(g.value, bc.DerivedResult, f.pushCopy(g.value), f.pushBinding(node.This))
		f.op(bc.Return, 0, g.value, 0, 0)
	}
}
