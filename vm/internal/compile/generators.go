package compile

import (
	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

func (f *function) await(dst, src reg) {
	kept := f.top
	if src == kept-1 && f.isScratch(src) {
		kept--
	}
	if dst == kept-1 && f.isScratch(dst) {
		kept--
	}
	f.op(bc.Await, 0, dst, src, kept)
}

func (f *function) yield(dst reg, x *syntax.Yield) {
	if x.Delegate {
		f.delegate(dst, x)
		return
	}
	sent := f.topScratch(dst)
	value := f.operand(sent, x.X)
	if f.at(x); f.node.Async {
		f.await(sent, value)
		value = sent
	}
	resume, goOn, returns := f.temp(), f.newLabel(), f.newLabel()
	f.op(bc.Yield, 0, sent, value, sent)
	f.dispatch(resume, goOn, returns)
	f.throw(sent)
	f.release(resume)
	if f.bind(returns); f.node.Async {
		f.await(sent, sent)
	}
	f.leaveBy(exit{}, sent)
	f.bind(goOn)
	f.move(dst, sent)
}

// dispatch jumps by the Resume in r, or for ResumeThrow goes on. Only ResumeReturn is left truthy.
func (f *function) dispatch(r reg, next, returns label) {
	f.jumpIf(bc.JumpTruthy, false, r, next)
	f.op(bc.Dec, 0, r, r, 0)
	f.jumpIf(bc.JumpTruthy, true, r, returns)
}

// delegate emits yield*, which passes each resumption on to the inner iterator.
func (f *function) delegate(dst reg, x *syntax.Yield) {
	it := iteration{f.push(x.X), f.node.Async, x.Pos}
	f.alloc(2)
	f.at(x)
	f.op(bc.IterOpen, bc.IterDelegate+bit(it.async), it.first, it.first, 0)
	f.describe(x.X)
	sent, resume := f.pushSpecial(bc.Undefined), f.pushInt(int(bc.ResumeNext))
	next, returns, call, done := f.newLabel(), f.newLabel(), f.newLabel(), f.newLabel()
	finish, end := f.newLabel(), f.newLabel()

	again := f.here()
	f.dispatch(resume, next, returns)
	result := f.pushMethodOf(it.first, "throw")
	f.jumpIf(bc.JumpUndefined, false, result, call)
	f.release(result)
	f.close(it, false)
	f.throwError(bc.TypeError, "the iterator of yield* has no 'throw' method")

	if f.bind(returns); it.async {
		f.awaitOrResumeThrow(sent, resume, again)
	}
	f.pushMethodOf(it.first, "return")
	if f.jumpIf(bc.JumpUndefined, false, result, call); it.async {
		f.await(sent, sent)
	}
	f.jump(finish)

	f.bind(next)
	f.move(result, it.first+1)
	f.bind(call)
	if f.callWith(result, it.first, sent); it.async {
		f.await(result, result)
	}
	if f.jumpIfDone(result, done); it.async {
		f.emit(bc.GetProp, 0, result, result, f.name("value"))
	}
	f.op(bc.Yield, bit(!it.async), sent, result, sent)
	f.jump(again)

	f.bind(done)
	f.emit(bc.GetProp, 0, sent, result, f.name("value"))
	f.jumpIf(bc.JumpTruthy, false, resume, end)
	f.bind(finish)
	f.leaveBy(exit{}, sent)
	f.bind(end)
	f.move(dst, sent)
}

// awaitOrResumeThrow awaits sent. If that throws, it goes to again as if resumed by the exception.
func (f *function) awaitOrResumeThrow(sent, resume reg, again label) {
	start, fulfilled := uint32(len(f.code)), f.newLabel()
	f.op(bc.Await, 0, sent, sent, f.top)
	end := uint32(len(f.code))
	f.jump(fulfilled)
	f.catchHere(start, end, sent, f.top)
	f.loadInt(resume, bc.ResumeThrow)
	f.jump(again)
	f.bind(fulfilled)
}
