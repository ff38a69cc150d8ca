package modules

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/vm/internal/builtins/control"
	"github.com/headroom/headroom/vm/internal/js"
)

var asyncModuleJob, stoppedError = js.Intrinsic("asyncModuleJob"), js.Intrinsic("moduleStopped")

func defineEvaluation(b *js.Builder) {
	b.Function("asyncModuleJob", "", 0, func(vm *js.VM, c js.Call) js.Val {
		m := module{vm, c.Args[1]}
		if status, reason := control.State(vm, c.Args[0]); status == control.Rejected {
			m.asyncRejected(reason)
		} else {
			m.asyncFulfilled()
		}
		return js.Undefined
	})
	const message = "the module was stopped before it had been evaluated"
	b.Object("moduleStopped").Inherit("Error.prototype").As(js.ClassError).
		Value("message", js.Quote(message), js.Hidden).Value("stack", js.Quote("Error: "+message), js.Hidden)
}

// An evaluation is one search of Evaluate. By way of require or the host, another may run within it.
type evaluation struct {
	stack []module
	// ancestor has the DFSAncestorIndex of each module on the stack, where its place serves as its index.
	ancestor map[js.Val]int
}

// evaluate is Evaluate. It returns a promise only if m is not done at once, and else returns undefined or throws.
func (m module) evaluate() js.Val {
	vm, e := m.vm, evaluation{ancestor: map[js.Val]int{}}
	// No catch sees a stop, and the modules that it leaves half done must not be used.
	defer e.fail(vm.Const(stoppedError))
	if thrown, threw := vm.Try(func() { e.inner(m) }); threw {
		e.fail(thrown)
		vm.Throw(thrown)
	}
	root := m.cycleRoot()
	if root.rethrow(); root.status() == evaluated {
		return js.Undefined
	}
	if root.get(modulePromise) == js.Undefined {
		promise := control.NewPromise(vm)
		control.MarkHandled(vm, promise)
		root.set(modulePromise, promise)
	}
	return root.get(modulePromise)
}

// fail empties the stack. Its modules are in RAM, so that this can throw only if the reason is a number.
func (e *evaluation) fail(reason js.Val) {
	for ; len(e.stack) > 0; e.stack = e.stack[1:] {
		e.stack[0].fail(reason)
	}
}

func (m module) fail(reason js.Val) {
	m.set(moduleError, reason)
	m.set(moduleAsyncOrder, js.Undefined)
	m.set(moduleState, js.Undefined)
	m.setStatus(failed)
}

func (m module) cycleRoot() module {
	return module{m.vm, cmp.Or(m.get(moduleCycleRoot), m.record)}
}

func (m module) rethrow() {
	if m.status() == failed {
		m.vm.Throw(m.get(moduleError))
	}
}

func (m module) isAsync() bool { return m.get(moduleAsyncOrder) != js.Undefined }

func (m module) addPending(change int32) int32 {
	pending := m.get(modulePending).Int32() + change
	m.set(modulePending, js.Int32(pending))
	return pending
}

// inner is InnerModuleEvaluation.
func (e *evaluation) inner(m module) {
	vm := m.vm
	if _, own := e.ancestor[m.record]; m.status() == evaluating && !own {
		vm.ThrowTypeError("Cannot wait for '%s' from within its own evaluation", m.name())
	}
	if m.rethrow(); m.status() != linked {
		return
	}
	vm.Enter()
	index := len(e.stack)
	m.set(modulePending, js.Int(0))
	m.setStatus(evaluating)
	e.stack, e.ancestor[m.record] = append(e.stack, m), index
	for request := range m.each(moduleRequests) {
		e.dependOn(m, m.target(request))
	}
	if waits := m.addPending(0) > 0; waits || m.get(moduleAwaits) == js.True {
		count := vm.Slot(registry(vm), registryAsyncCount)
		vm.SetSlot(registry(vm), registryAsyncCount, js.Number(count.Float()+1))
		if m.set(moduleAsyncOrder, count); !waits {
			m.executeAsync()
		}
	} else {
		m.execute()
	}
	if e.ancestor[m.record] == index {
		e.closeComponent(index)
	}
	vm.Leave()
}

func (e *evaluation) dependOn(m, required module) {
	if e.inner(required); required.status() == evaluating {
		e.ancestor[m.record] = min(e.ancestor[m.record], e.ancestor[required.record])
	} else {
		required = required.cycleRoot()
		required.rethrow()
	}
	if required.isAsync() {
		if required.get(moduleParents) == js.Undefined {
			required.set(moduleParents, m.vm.NewTable())
		}
		parents := required.get(moduleParents)
		m.vm.TableSet(parents, js.Int(m.vm.TableLen(parents)), m.record)
		m.addPending(1)
	}
}

// closeComponent takes a strongly connected component off the stack.
func (e *evaluation) closeComponent(first int) {
	root := e.stack[first]
	for _, m := range e.stack[first:] {
		if m != root {
			m.set(moduleCycleRoot, root.record)
		}
		if m.isAsync() {
			m.setStatus(evaluatingAsync)
		} else {
			m.setStatus(evaluated)
		}
	}
	e.stack = e.stack[:first]
}

func (m module) takeState() js.Val {
	state := m.get(moduleState)
	m.set(moduleState, js.Undefined)
	return state
}

// execute is ExecuteModule, for a module with no await.
func (m module) execute() {
	if m.format() == CommonJS {
		m.copyExports()
	} else {
		m.vm.Resume(m.takeState(), js.ResumeNext, js.Undefined)
	}
}

// executeAsync is ExecuteAsyncModule.
func (m module) executeAsync() {
	control.Subscribe(m.vm, control.RunAsync(m.vm, m.takeState()), asyncModuleJob, m.record)
}

// parents yields the AsyncParentModules, in the order in which they came.
func (m module) parents(yield func(module) bool) {
	if m.get(moduleParents) == js.Undefined {
		return
	}
	for _, parent := range entries(m.vm, m.get(moduleParents)) {
		if !yield(module{m.vm, parent}) {
			return
		}
	}
}

func (m module) finish() {
	m.set(moduleAsyncOrder, js.Undefined)
	m.setStatus(evaluated)
	if promise := m.get(modulePromise); promise != js.Undefined {
		control.Resolve(m.vm, promise, js.Undefined)
	}
}

// availableAncestors is GatherAvailableAncestors, in the order in which they are to run.
func (m module) availableAncestors() []module {
	ready := []module{m}
	for n := 0; n < len(ready); n++ {
		if n > 0 && ready[n].get(moduleAwaits) == js.True {
			continue
		}
		for parent := range ready[n].parents {
			if parent.status() != failed && parent.cycleRoot().status() != failed && parent.addPending(-1) == 0 {
				ready = append(ready, parent)
			}
		}
	}
	slices.SortFunc(ready[1:], func(a, b module) int {
		return cmp.Compare(a.get(moduleAsyncOrder).Float(), b.get(moduleAsyncOrder).Float())
	})
	return ready[1:]
}

// asyncFulfilled is AsyncModuleExecutionFulfilled.
func (m module) asyncFulfilled() {
	if m.status() == failed {
		return
	}
	m.finish()
	ready := m.availableAncestors()
	mark := m.vm.Mark()
	for _, ancestor := range ready {
		if m.vm.Step(mark); ancestor.status() == failed {
			continue
		}
		thrown, threw := m.vm.Try(func() {
			if ancestor.get(moduleAwaits) == js.True {
				ancestor.executeAsync()
			} else {
				ancestor.execute()
				ancestor.finish()
			}
		})
		if threw {
			ancestor.asyncRejected(thrown)
		}
	}
}

// asyncRejected is AsyncModuleExecutionRejected.
func (m module) asyncRejected(reason js.Val) {
	if m.status() == failed {
		return
	}
	m.vm.Enter()
	m.fail(reason)
	if promise := m.get(modulePromise); promise != js.Undefined {
		control.Reject(m.vm, promise, reason)
	}
	for parent := range m.parents {
		parent.asyncRejected(reason)
	}
	m.vm.Leave()
}
