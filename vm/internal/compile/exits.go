package compile

import (
	"slices"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// An exit is a break, a continue or, with no statement, a return.
type exit struct {
	statement syntax.Stmt
	continues bool
}

// A target is where an exit ends, or else a guard that every exit must pass.
type target struct {
	exit
	to    label
	guard *guard
}

// A guard is a stretch of code that has something to do however it is left: to run a finally
// clause, or to close an iterator. An exit jumps to a stub, which lies outside the stretch, so
// that no handler within it catches what the stub throws.
type guard struct {
	start, end uint32 // indices in the code
	value      reg    // for what is returned or thrown
	live       reg
	exits      []guardedExit
}

type guardedExit struct {
	exit
	stub label
}

func (f *function) pushTarget(t target) {
	f.targets = syntax.Append(f.meter, f.targets, t)
}

func (f *function) popTarget() { f.targets = f.targets[:len(f.targets)-1] }

// beginExit returns the label that e will go to, until endExit.
func (f *function) beginExit(e exit) label {
	to := f.newLabel()
	f.pushTarget(target{exit: e, to: to})
	return to
}

// endExit makes the innermost exit end here.
func (f *function) endExit() {
	f.bind(f.targets[len(f.targets)-1].to)
	f.popTarget()
}

func (f *function) beginGuard(value reg) *guard {
	g := syntax.Alloc(f.meter, guard{start: uint32(len(f.code)), value: value, live: f.top})
	f.pushTarget(target{guard: g})
	return g
}

func (f *function) endGuard() {
	f.targets[len(f.targets)-1].guard.end = uint32(len(f.code))
	f.popTarget()
}

// soleExit returns the break or continue that is all there is to stmt.
func soleExit(stmt syntax.Stmt) (exit, bool) {
	switch s := stmt.(type) {
	case *syntax.Break:
		return exit{s.Target, false}, true
	case *syntax.Continue:
		return exit{s.Target, true}, true
	case *syntax.Block:
		if len(s.Body) == 1 {
			return soleExit(s.Body[0])
		}
	}
	return exit{}, false
}

// firstStep returns where e jumps to from here, and the guard if that is a stub.
// Only a return can have neither.
func (f *function) firstStep(e exit) (label, *guard) {
	for _, t := range slices.Backward(f.targets) {
		if t.guard != nil {
			return f.stubFor(t.guard, e), t.guard
		}
		if t.exit == e {
			return t.to, nil
		}
	}
	return 0, nil
}

// leaveBy takes the first step of e. value is what a return returns.
func (f *function) leaveBy(e exit, value reg) {
	if f.unreachable {
		return
	}
	switch to, g := f.firstStep(e); {
	case e.statement != nil:
		f.jump(to)
	case g != nil:
		f.move(g.value, value)
		f.jump(to)
	default:
		f.op(bc.Return, 0, value, 0, 0)
	}
}

func (f *function) stubFor(g *guard, e exit) label {
	for _, known := range g.exits {
		if known.exit == e {
			return known.stub
		}
	}
	stub := f.newLabel()
	g.exits = syntax.Append(f.meter, g.exits, guardedExit{e, stub})
	return stub
}

// catchHere makes the next instruction the handler of the code from start up to end.
func (f *function) catchHere(start, end uint32, exception, live reg) {
	if start < end {
		h := bc.Handler{Start: start, End: end, Target: uint32(len(f.code)), Register: exception, Live: live}
		f.out.Handlers = syntax.Append(f.meter, f.out.Handlers, h)
		f.unreachable = false
	}
}

func (f *function) try(s *syntax.Try) {
	if f.resetCompletion(); s.Finally == nil {
		f.tryCatch(s)
		return
	}
	f.withFinally(func() {
		if s.Catch == nil {
			f.statement(s.Body)
		} else {
			f.tryCatch(s)
		}
	}, func(reg) { f.finally(s.Finally) }, func() { f.at(s.Finally) })
}

// withFinally emits body, and a clause that runs however that is left. The clause is given the
// register of what is returned or thrown. onThrow emits what an exception does on its way to it.
func (f *function) withFinally(body func(), finally func(value reg), onThrow func()) {
	// Whatever value held before would seem live all through the body.
	address, value, end := f.temp(), f.pushSpecial(bc.Undefined), f.newLabel()
	g := f.beginGuard(value)
	body()
	f.endGuard()
	f.loadFinally(address, end)
	clause := f.here()
	finally(value)
	f.op(bc.EndFinally, 0, address, 0, 0)

	// Each other way out runs the clause as a subroutine, and then goes on.
	runClause := func() {
		back := f.newLabel()
		f.loadFinally(address, back)
		f.jump(clause)
		f.bind(back)
	}
	for _, e := range g.exits {
		f.bind(e.stub)
		runClause()
		f.leaveBy(e.exit, value)
	}
	f.catchHere(g.start, g.end, value, g.live)
	onThrow()
	runClause()
	f.throw(value)
	f.bind(end)
}

// loadFinally puts the finally address of a label in dst.
func (f *function) loadFinally(dst reg, to label) { f.branch(bc.LoadFinally, false, dst, 0, to) }

// finally emits the clause, whose completion value counts only if it breaks or continues.
func (f *function) finally(clause *syntax.Block) {
	if f.completion == nowhere {
		f.statement(clause)
		return
	}
	saved := f.pushCopy(f.completion)
	f.resetCompletion()
	f.statement(clause)
	f.move(f.completion, saved)
}

func (f *function) tryCatch(s *syntax.Try) {
	defer f.release(f.top)
	start, after := uint32(len(f.code)), f.newLabel()
	f.statement(s.Body)
	end := uint32(len(f.code))
	f.jump(after)
	exception := f.temp()
	f.catchHere(start, end, exception, exception)
	f.resetCompletion()
	scope := f.enterWith(s.Scope, s.Param, exception)
	if s.Param != nil {
		f.assignFrom(s.Param, initializing, exception)
	}
	f.statement(s.Catch)
	f.leave(scope)
	f.bind(after)
}

// enterWith enters s, whose target t is about to be initialised from r, and may stay there.
func (f *function) enterWith(s *syntax.Scope, t syntax.Target, r reg) scopeMark {
	if id, ok := t.(*syntax.Ident); ok && s != nil {
		f.adopt(id.Binding, r)
	}
	return f.enter(s)
}
