package control

import "github.com/headroom/headroom/vm/internal/js"

// The internal slots of a generator, with which those of an async generator begin.
const (
	// generatorState is the suspended call, or undefined once it has ended.
	generatorState = iota
	generatorPhase
	generatorSlots
)

// The phases.
const (
	unstarted = js.Undefined
	idle      = js.False
	running   = js.True
)

var generatorFunctionPrototype = js.Intrinsic("GeneratorFunction.prototype")

func defineGenerator(b *js.Builder) {
	abruptly := func(mode js.ResumeMode) js.Native {
		return func(vm *js.VM, c js.Call) js.Val {
			return vm.ResultOf(resumeGenerator(vm, vm.This(c, js.ClassGenerator), mode, c.Arg(0)))
		}
	}
	defineResumable(b, "Generator", generatorFunctionPrototype, false).Inherit("IteratorPrototype").
		Next(js.ClassGenerator, 1, func(vm *js.VM, generator, sent js.Val) (js.Val, js.Suspension) {
			return resumeGenerator(vm, generator, js.ResumeNext, sent)
		}).
		Method("return", 1, abruptly(js.ResumeReturn)).
		Method("throw", 1, abruptly(js.ResumeThrow))
	b.Function("startGenerator", "", 0, func(vm *js.VM, c js.Call) js.Val {
		return newGenerator(vm, c, js.ClassGenerator, js.GeneratorPrototype, generatorSlots)
	})
}

// newGenerator returns the object for a callee and its function state, which are the arguments of c.
func newGenerator(vm *js.VM, c js.Call, class js.Class, fallback js.Const, slots int) js.Val {
	generator := vm.NewInstance(class, vm.PrototypeFor(c.Args[0], fallback), slots)
	vm.SetSlot(generator, generatorState, c.Args[1])
	return generator
}

// endIfRunning is deferred, to end a generator that an exception or an interrupt has left.
func endIfRunning(vm *js.VM, generator js.Val, stopped *bool) {
	if !*stopped {
		vm.SetSlot(generator, generatorState, js.Undefined)
		vm.SetSlot(generator, generatorPhase, idle)
	}
}

// resumeGenerator is GeneratorResume and GeneratorResumeAbrupt.
func resumeGenerator(vm *js.VM, generator js.Val, mode js.ResumeMode, v js.Val) (js.Val, js.Suspension) {
	state, phase := vm.Slot(generator, generatorState), vm.Slot(generator, generatorPhase)
	if phase == running {
		vm.ThrowTypeError("The generator is already running")
	}
	vm.SetSlot(generator, generatorPhase, running)
	suspended := false
	defer endIfRunning(vm, generator, &suspended)
	if state == js.Undefined || phase == unstarted && mode != js.ResumeNext {
		switch mode {
		case js.ResumeThrow:
			vm.Throw(v)
		case js.ResumeNext:
			v = js.Undefined
		}
		return v, js.Returned
	}
	v, how := vm.Resume(state, mode, v)
	vm.SetSlot(generator, generatorPhase, idle)
	suspended = how != js.Returned
	return v, how
}
