package compile

import (
	"errors"
	"math"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/resolve"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// Source compiles a script or a module. The result has a Linkage.
func Source(source string, goal bc.Goal, o Options) (*bc.Function, error) {
	if goal == bc.GoalDetect {
		return orModule(source, bc.GoalCommonJS, o)
	}
	prog, err := parse(source, goal, o)
	if err != nil {
		return nil, translate(err)
	}
	var code *bc.Function
	if err = resolve.Program(prog, nil); err == nil {
		err = prog.Meter.Run(func() {
			u := newUnit(prog)
			code = u.compile()
			code.Linkage = u.linkage(goal)
		})
	}
	return code, translate(err)
}

func parse(source string, goal bc.Goal, o Options) (*syntax.Program, error) {
	switch goal {
	case bc.GoalModule:
		return syntax.ParseModule(source, o.forParser())
	case bc.GoalCommonJS:
		return syntax.ParseCommonJS(source, o.forParser())
	default:
		return syntax.ParseScript(source, o.forParser())
	}
}

// orModule compiles for a goal or, if the source is wrong for that, as a module.
func orModule(source string, goal bc.Goal, o Options) (*bc.Function, error) {
	code, err := Source(source, goal, o)
	fault, isFault := errors.AsType[*Error](err)
	if !isFault {
		return code, err
	}
	if code, err = Source(source, bc.GoalModule, o); blamesFirst(fault, err) {
		return nil, fault
	}
	return code, err
}

// blamesFirst reports whether a source that has a fault for one goal gets no further as a module,
// where the fault is not one that modules are free of.
func blamesFirst(fault *Error, asModule error) bool {
	other, isFault := errors.AsType[*Error](asModule)
	return isFault && !fault.WantsModule && (other.Line < fault.Line || other.Line == fault.Line && other.Column <= fault.Column)
}

// IsModule reports whether a source is no script, and is a module or was plainly meant as one.
func IsModule(source string, o Options) bool {
	_, err := syntax.ParseScript(source, o.forParser())
	fault, isFault := errors.AsType[*Error](translate(err))
	if !isFault {
		return false
	}
	_, err = syntax.ParseModule(source, o.forParser())
	return !blamesFirst(fault, translate(err))
}

// module compiles the top level of a module. It is suspended between making its functions and its first statement.
func (f *function) module() {
	if len(f.prog.Module.Links.Bindings) >= math.MaxUint16 {
		f.tooLarge("a module has more than 65,534 imports and exports")
	}
	f.naming.links(f.prog.Module.Links)
	f.out.Flags |= bc.Module | bc.Generator
	f.prologue()
	f.makeFunctions(f.node.Scope)
	f.op(bc.Start, 0, 0, 0, f.top)
	f.statements(f.node.Body)
	f.op(bc.Return, 0, f.pushSpecial(bc.Undefined), 0, 0)
}

// locateVariable is locate for a Captured binding, which may be in a cell of its own.
func (f *function) locateVariable(b *syntax.Binding) (from reg, hops uint8, slot uint32) {
	if from, hops = f.locate(b.Scope); b.Scope.Kind != syntax.ScopeLinks {
		return from, hops, b.Slot
	}
	cell := f.temp()
	f.emit(bc.GetVar, hops, cell, from, b.Slot)
	return cell, 0, bc.CellValue
}

func (u *unit) position(pos syntax.Pos) bc.Position {
	u.meter.Step(pos)
	line, column := u.locator.Locate(pos)
	return bc.Position{Line: uint32(line), Column: uint32(column)}
}

func (u *unit) foreign(from syntax.Foreign) bc.Foreign {
	return bc.Foreign{At: u.position(from.Pos), Request: from.Request, Name: from.Name, Namespace: from.Namespace}
}

func (u *unit) linkage(goal bc.Goal) *bc.Linkage {
	l := &bc.Linkage{Goal: goal, DynamicImports: u.prog.DynamicImports}
	if c := u.prog.CommonJS; c != nil {
		l.Names, l.Requires, l.Reexports = c.Exports, c.Requires, c.Reexports
	}
	m := u.prog.Module
	if m == nil {
		return l
	}
	for _, r := range m.Requests {
		request := bc.Request{At: u.position(r.Pos), Specifier: r.Specifier}
		for _, a := range r.Attributes {
			request.Attributes = syntax.Append(u.meter, request.Attributes, [2]string{a.Key, a.Value})
		}
		l.Requests = syntax.Append(u.meter, l.Requests, request)
	}
	for _, entry := range m.Imports {
		l.Imports = syntax.Append(u.meter, l.Imports, u.foreign(entry.Foreign))
	}
	for _, b := range m.Links.Bindings[len(m.Imports):] {
		hoisted := b.Kind == syntax.BindVar || b.Kind == syntax.BindBlockFunction
		l.Variables = syntax.Append(u.meter, l.Variables, bc.Variable{StartsUninitialized: !hoisted})
	}
	for _, entry := range m.Exports {
		export := bc.Export{Name: entry.Name}
		if entry.Local != nil {
			export.Slot = int(entry.Local.Binding.Slot)
		} else {
			export.From = u.foreign(entry.From)
		}
		l.Exports = syntax.Append(u.meter, l.Exports, export)
	}
	l.Stars = m.Stars
	return l
}
