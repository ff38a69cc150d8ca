package js

import (
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/native"
)

// observe does instructions of the innermost frame for their hints, up to a call, a return or a jump back.
func (vm *VM) observe(l *link) Val {
	for depth := len(vm.frames); ; {
		f := vm.frame()
		f.pc += bytecode.InstrSize
		pc := f.pc
		if l.code != nil {
			l.misses++
		}
		switch v := vm.performNoting(l, *f.last()); {
		case v != proceed || len(vm.frames) < depth:
			return v
		case len(vm.frames) > depth:
			vm.frames[depth-1].resume = observed
			return proceed
		case vm.frame().pc < pc:
			return proceed
		}
	}
}

// sampling is of how many visits one looks for a hint. It is prime, so that it does not keep step with a loop.
const sampling = 23

func (vm *VM) isLearning() bool {
	if vm.lessons++; vm.lessons < sampling && vm.tiering == WhenHot {
		return false
	}
	vm.lessons = 0
	return true
}

// learn does an instruction for machine code, which is compiled again if it would then come less often.
func (vm *VM) learn(i bytecode.Instr) Val {
	f := vm.frame()
	l := vm.entryOf(f.code).link
	pc := l.next(f) - 1
	v := vm.performNoting(l, i)
	if l.code != nil && l.hints[pc] != l.basis[pc] {
		if l.misses += sampling; vm.isWorthRecompiling(l) && vm.entryOf(l.index).link == l {
			vm.compile(l)
		}
	}
	return v
}

func (l *link) note(pc uint32, hint native.Hint) { l.hints[pc] = l.hints[pc].Add(hint) }

func (vm *VM) performNoting(l *link, i bytecode.Instr) Val {
	depth, pc := len(vm.frames), l.next(vm.frame())-1
	l.note(pc, vm.hintOf(i))
	v := vm.performAny(i)
	if v == proceed && len(vm.frames) == depth && i.Op.Format().A.Written() > 0 && (i.Op != bytecode.IterNext || l.next(vm.frame()) == pc+1) {
		l.hints[pc].Out |= native.KindOf(vm.register(i.A))
	}
	return v
}

// performAny does any instruction, in the large model. It returns what fastPath does, but for changeTier.
func (vm *VM) performAny(i bytecode.Instr) Val {
	f := vm.frame()
	reg := vm.registersAt(f.base)
	switch taken := i.X == 1; i.Op {
	case bytecode.Move:
		reg[i.A] = reg[i.B]
	case bytecode.LoadInt:
		reg[i.A] = Int32(i.BC())
	case bytecode.LoadSpecial:
		reg[i.A] = specials[i.X]
	case bytecode.LoadFinally:
		reg[i.A] = f.loadFinally(&i)
	case bytecode.Env:
		reg[i.A] = frameOf(vm.large, reg[bytecode.RegCallee])
	case bytecode.Jump, bytecode.JumpNullish, bytecode.JumpUndefined:
		if i.Op == bytecode.Jump || (reg[i.A] == Undefined || i.Op == bytecode.JumpNullish && reg[i.A] == Null) == taken {
			vm.jump(i.BC())
		}
	case bytecode.EndFinally:
		ahead := endFinally(f.last(), reg[i.A])
		if ahead < 0 {
			return vm.slow(i)
		}
		vm.jump(int32(ahead))
	case bytecode.Return:
		return vm.returnFrom(reg[i.A])
	case bytecode.CheckTDZ:
		if reg[i.A] == Empty {
			return vm.slow(i)
		}
	default:
		switch i.Op {
		case bytecode.GetMethod:
			reg[i.A+1] = reg[i.B]
		case bytecode.Call:
			if taken {
				reg[i.B+1] = Undefined
			}
			if vm.tryNative(f.base, i) {
				return proceed
			}
		}
		if v := fastPath(vm, vm.largeMemory, reg, i); v != changeTier {
			return v
		}
	}
	return proceed
}

// tryNative does a Call whose callee is a native function, and reports whether it was.
func (vm *VM) tryNative(base uint32, i bytecode.Instr) bool {
	n := vm.nativeAt(vm.registersAt(base)[i.B])
	if n == nil {
		return false
	}
	vm.callNativeAt(n, base, i)
	return true
}
