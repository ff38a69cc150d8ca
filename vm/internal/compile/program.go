package compile

import (
	"slices"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// program compiles a script or eval code.
func (f *function) program() {
	result, body := f.temp(), f.node.Body
	f.enter(f.node.Scope)
	if f.prog.VarScope == nil {
		f.declareGlobals()
	} else {
		f.declareInCaller()
	}
	// No statement before the last expression can give the result.
	last := 0
	for n, s := range body {
		if _, ok := s.(*syntax.ExprStmt); ok {
			last = n
		}
	}
	f.statements(body[:last])
	f.completion = result
	f.statements(body[last:])
	f.op(bc.Return, 0, result, 0, 0)
}

func globalKind(b *syntax.Binding) int {
	if b.Kind == syntax.BindConst {
		return bc.GlobalConst
	}
	return bc.GlobalLet
}

func (f *function) declareGlobals() {
	prog := f.prog
	check := func(name string, kind int) { f.perform(bc.CheckGlobal, f.pushString(name), f.pushInt(kind)) }
	for _, b := range prog.Lexicals {
		check(b.Name, globalKind(b))
	}
	for _, decl := range slices.Backward(prog.Functions) {
		check(decl.Name.Name, bc.GlobalFunction)
	}
	for _, name := range prog.Vars {
		check(name, bc.GlobalVar)
	}
	declare := func(name string, kind int, value syntax.Expr) {
		deletable := f.node.Kind == syntax.FuncEval
		f.perform(bc.DeclareGlobal, f.pushString(name), f.pushInt(kind), f.push(value), f.pushBool(deletable))
	}
	for _, name := range prog.BlockFunctionVars {
		declare(name, bc.GlobalBlockVar, nil)
	}
	for _, b := range prog.Lexicals {
		declare(b.Name, globalKind(b), nil)
	}
	for _, decl := range prog.Functions {
		declare(decl.Name.Name, bc.GlobalFunction, decl.Func)
	}
	for _, name := range prog.Vars {
		declare(name, bc.GlobalVar, nil)
	}
}

// declareInCaller makes the declarations of sloppy eval code in the function that called it.
func (f *function) declareInCaller() {
	prog := f.prog
	declare := func(name string, value syntax.Expr) {
		f.perform(bc.DefineField, f.pushBinding(prog.VarScope.Object), f.pushString(name), f.push(value))
	}
	for _, decl := range prog.Functions {
		if decl.Name.Binding == nil {
			declare(decl.Name.Name, decl.Func)
		} else {
			f.makeFunction(decl)
		}
	}
	for _, names := range [...][]string{prog.BlockFunctionVars, prog.Vars} {
		for _, name := range names {
			exists, object := f.newLabel(), f.pushBinding(prog.VarScope.Object)
			f.perform(bc.HasBinding, object, f.pushString(name), f.pushBool(false))
			f.jumpIf(bc.JumpTruthy, true, object, exists)
			declare(name, nil)
			f.bind(exists)
		}
	}
}

// copyToVar gives a function in a block to the var of its name (Annex B.3.3).
func (f *function) copyToVar(decl *syntax.FunctionDecl) {
	switch name, value := decl.Name.Name, decl.Name.Binding; {
	case decl.AlsoVar.Binding != nil:
		f.store(decl.AlsoVar.Binding, f.read(value))
	case f.prog.VarScope != nil:
		f.perform(bc.DefineField, f.pushBinding(f.prog.VarScope.Object), f.pushString(name), f.pushBinding(value))
	default:
		f.perform(bc.SetBlockVar, f.pushString(name), f.pushBinding(value))
	}
}

// resolveGlobal returns a new register that says whether the global t exists, before strict code
// evaluates what it assigns to it. It returns nowhere if t is anything else, or the program declares it.
func (f *function) resolveGlobal(t syntax.Target, how mode) reg {
	id, ok := t.(*syntax.Ident)
	if !ok || !f.strict || how != assigning || id.Binding != nil || f.declaresGlobal(id.Name) {
		return nowhere
	}
	r := f.pushString(id.Name)
	f.runtime(r, bc.HasGlobal, r)
	return r
}

// requireResolved throws unless resolveGlobal, or a scope object, has found a name.
func (f *function) requireResolved(ref reference, resolved reg) {
	if resolved == nowhere {
		return
	}
	found, id := f.newLabel(), ref.target.(*syntax.Ident)
	if f.jumpIf(bc.JumpTruthy, true, resolved, found); id.Dynamic {
		f.jumpIf(bc.JumpUndefined, false, ref.object, found)
	}
	f.at(id)
	f.meter.Charge(2 * len(id.Name))
	f.throwError(bc.ReferenceError, id.Name+" is not defined")
	f.bind(found)
}

func (u *unit) declaresGlobal(name string) bool {
	if prog := u.prog; u.globals == nil {
		u.meter.Charge((1 + len(prog.Lexicals) + len(prog.Functions) + len(prog.Vars)) * syntax.MapEntryBytes)
		u.globals = map[string]bool{}
		for _, b := range prog.Lexicals {
			u.globals[b.Name] = true
		}
		for _, decl := range prog.Functions {
			u.globals[decl.Name.Name] = true
		}
		for _, name := range prog.Vars {
			u.globals[name] = true
		}
	}
	return u.globals[name]
}
