package compile

import (
	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

func (f *function) loopBody(loop, body syntax.Stmt) {
	f.beginExit(exit{loop, true})
	f.statement(body)
	f.endExit()
}

func (f *function) forLoop(s *syntax.For) {
	scope := f.enter(s.Scope)
	f.disposing(f.resourcesOf(s.Init), func() { f.forInScope(s) })
	f.leave(scope)
}

// forInScope puts the test at the bottom, so that an iteration takes one jump.
func (f *function) forInScope(s *syntax.For) {
	renew := func() {
		if s.Scope != nil && s.Scope.PerIteration {
			f.runtime(f.innermostFrame(), bc.CopyFrame, f.innermostFrame())
		}
	}
	if init, ok := s.Init.(*syntax.ExprStmt); ok {
		f.effect(init.X)
	} else {
		f.statement(s.Init)
	}
	renew()
	f.resetCompletion()
	outer := f.hoistNumbers(s.Body, s.Test, s.Update)
	f.beginExit(exit{s, false})
	test := f.newLabel()
	if truth, known := constantTruth(s.Test); !known || !truth {
		f.jump(test)
	}
	again := f.here()
	f.loopBody(s, s.Body)
	renew()
	f.effect(s.Update)
	f.bind(test)
	f.test(s.Test, true, again)
	f.endExit()
	f.hoisted = outer
}

func (f *function) doWhile(s *syntax.DoWhile) {
	f.resetCompletion()
	outer := f.hoistNumbers(s.Body, s.Test, nil)
	f.beginExit(exit{s, false})
	again := f.here()
	f.loopBody(s, s.Body)
	f.test(s.Test, true, again)
	f.endExit()
	f.hoisted = outer
}

// An iteration is the three registers of IterOpen.
type iteration struct {
	first reg
	async bool
	pos   syntax.Pos
}

func (f *function) forEach(s *syntax.ForEach) {
	if s.Init != nil {
		f.assign(nowhere, s.Target, assigning, s.Init)
	}
	it := iteration{f.temp(), s.Await, s.X.Position()}
	scope := f.enter(s.Scope)
	f.into(it.first, s.X)
	f.leave(scope)
	f.alloc(2)
	f.resetCompletion()
	switch f.pos = it.pos; {
	case s.Await:
		f.op(bc.IterOpen, bc.IterAsync, it.first, it.first, 0)
	case s.Of:
		f.op(bc.IterOpen, bc.IterSync, it.first, it.first, 0)
	default:
		f.op(bc.ForInOpen, 0, it.first, it.first, 0)
	}
	if s.Of {
		f.describe(s.X)
	}
	outer := f.hoistNumbers(s.Body, nil, nil)
	item, done := f.temp(), f.beginExit(exit{s, false})
	again := f.here()
	switch {
	case s.Await:
		f.move(item, it.first+1)
		f.callWith(item, it.first)
		f.await(item, item)
		f.jumpIfDone(item, done)
		f.emit(bc.GetProp, 0, item, item, f.name("value"))
	case s.Of:
		f.branch(bc.IterNext, false, item, it.first, done)
	default:
		f.branch(bc.ForInNext, false, item, it.first, done)
	}
	var g *guard
	if s.Of {
		g = f.beginGuard(item)
	}
	scope = f.enterWith(s.Scope, s.Target, item)
	if s.Disposal == syntax.NoDisposal {
		f.assignFrom(s.Target, modeOf(s.Kind), item)
		f.loopBody(s, s.Body)
	} else {
		f.disposing([]resource{{s.Target.Position(), s.Disposal == syntax.AsyncDisposal}}, func() {
			f.acquire(s.Target, s.Disposal, func(dst reg) { f.move(dst, item) })
			f.loopBody(s, s.Body)
		})
	}
	f.leave(scope)
	if f.jump(again); s.Of {
		f.endGuard()
		f.closeOnExit(g, it)
	}
	f.endExit()
	f.hoisted = outer
}

// jumpIfDone checks the result of an iterator's method, and jumps if it says done.
func (f *function) jumpIfDone(result reg, to label) {
	done := f.temp()
	f.runtime(done, bc.CheckResult, result)
	f.emit(bc.GetProp, 0, done, result, f.name("done"))
	f.jumpIf(bc.JumpTruthy, true, done, to)
	f.release(done)
}

// closeOnExit emits the handler and the stubs of a guard that closes it.
func (f *function) closeOnExit(g *guard, it iteration) {
	f.catchHere(g.start, g.end, g.value, g.live)
	f.close(it, true)
	f.throw(g.value)
	for _, e := range g.exits {
		f.bind(e.stub)
		f.close(it, false)
		f.leaveBy(e.exit, g.value)
	}
}

// close closes it. If quietly, whatever goes wrong is ignored.
func (f *function) close(it iteration, quietly bool) {
	if f.pos = it.pos; !it.async {
		f.op(bc.IterClose, bit(quietly), it.first, 0, 0)
		return
	}
	defer f.release(f.top)
	start, end := uint32(len(f.code)), f.newLabel()
	r := f.pushMethodOf(it.first, "return")
	f.jumpIf(bc.JumpUndefined, true, r, end)
	f.callWith(r, it.first)
	f.await(r, r)
	f.runtime(r, bc.CheckResult, r)
	if f.bind(end); quietly {
		f.catchHere(start, uint32(len(f.code)), r, r)
	}
}

func (f *function) pushMethodOf(object reg, name string) reg {
	r := f.pushCopy(object)
	f.runtime(r, bc.GetMethodOf, r, f.pushString(name))
	f.release(r + 1)
	return r
}
