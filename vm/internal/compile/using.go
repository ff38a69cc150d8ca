package compile

import (
	"slices"

	bc "github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/syntax"
)

// A resource is a constant of a using declaration. It has two registers: its value, and its method
// of disposal. The method is undefined until the declaration is reached, and null if the value is nullish.
type resource struct {
	pos   syntax.Pos
	async bool
}

const resourceRegisters = 2

// resourcesOf lists what some statements declare with using, in order.
func (f *function) resourcesOf(list ...syntax.Stmt) (resources []resource) {
	for _, s := range list {
		if decl, ok := s.(*syntax.VarDecl); ok && decl.Disposal != syntax.NoDisposal {
			for _, d := range decl.List {
				resources = syntax.Append(f.meter, resources, resource{d.Target.Position(), decl.Disposal == syntax.AsyncDisposal})
			}
		}
	}
	return resources
}

// disposing emits body, which acquires the resources in order, and disposes of them however it is left.
func (f *function) disposing(resources []resource, body func()) {
	if len(resources) == 0 {
		body()
		return
	}
	first, outer := f.top, f.nextResource
	for range resources {
		f.pushSpecial(bc.Undefined)
		f.pushSpecial(bc.Undefined)
	}
	f.nextResource = first
	failed := f.pushBool(false)
	f.withFinally(body, func(value reg) { f.dispose(resources, first, failed, value) }, func() { f.loadSpecial(failed, bc.True) })
	f.nextResource = outer
	f.release(first)
}

// acquire is AddDisposableResource for the next resource, whose constant it then initialises.
func (f *function) acquire(t syntax.Target, how syntax.Disposal, produce func(dst reg)) {
	defer f.release(f.top)
	value := f.nextResource
	f.nextResource += resourceRegisters
	produce(value)
	f.at(t)
	f.runtime(value+1, bc.DisposeMethod, f.pushCopy(value), f.pushBool(how == syntax.AsyncDisposal))
	f.assignFrom(t, initializing, value)
}

// dispose is DisposeResources. Once failed is true, thrown has the exception that the scope ends with.
func (f *function) dispose(resources []resource, first, failed, thrown reg) {
	defer f.release(f.top)
	// An await using of null owes an await, which any other await pays.
	var owed, awaited reg
	payAwait := func() {
		paid := f.newLabel()
		f.jumpIf(bc.JumpTruthy, false, owed, paid)
		f.jumpIf(bc.JumpTruthy, true, awaited, paid)
		f.loadSpecial(owed, bc.False)
		f.suppressing(failed, thrown, func(r reg) {
			f.loadSpecial(r, bc.Undefined)
			f.await(r, r)
		})
		f.bind(paid)
	}
	for n, res := range slices.Backward(resources) {
		if f.pos = res.pos; res.async && owed == nowhere {
			owed, awaited = f.pushBool(false), f.pushBool(false)
		}
		value, next := first+reg(n)*resourceRegisters, f.newLabel()
		if res.async {
			call := f.newLabel()
			f.jumpIf(bc.JumpUndefined, true, value+1, next)
			f.jumpIf(bc.JumpNullish, false, value+1, call)
			f.loadSpecial(owed, bc.True)
			f.jump(next)
			f.bind(call)
		} else if f.jumpIf(bc.JumpNullish, true, value+1, next); owed != nowhere {
			payAwait()
		}
		f.suppressing(failed, thrown, func(r reg) {
			f.move(r, value+1)
			if f.callWith(r, value); res.async {
				f.loadSpecial(awaited, bc.True)
				f.await(r, r)
			}
		})
		f.bind(next)
	}
	if owed != nowhere {
		payAwait()
	}
	end := f.newLabel()
	f.jumpIf(bc.JumpTruthy, false, failed, end)
	f.throw(thrown)
	f.bind(end)
}

// suppressing emits step, with a new register. What that throws suppresses any earlier exception.
func (f *function) suppressing(failed, thrown reg, step func(r reg)) {
	defer f.release(f.top)
	r, start, first, end := f.temp(), uint32(len(f.code)), f.newLabel(), f.newLabel()
	step(r)
	stop := uint32(len(f.code))
	f.jump(end)
	f.catchHere(start, stop, r, r)
	f.jumpIf(bc.JumpTruthy, false, failed, first)
	f.runtime(r, bc.Suppress, r, f.pushCopy(thrown))
	f.bind(first)
	f.move(thrown, r)
	f.loadSpecial(failed, bc.True)
	f.bind(end)
}
