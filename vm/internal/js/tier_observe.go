package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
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

// hintOf returns what an instruction is about to do. It runs no code, and allocates nothing.
func (vm *VM) hintOf(i bytecode.Instr) (h native.Hint) {
	reg := vm.registersAt(vm.frame().base)
	kindOf := func(r bytecode.Reg) native.Values { return native.KindOf(reg[r]) }
	switch op := i.Op; op {
	case bytecode.GetProp, bytecode.GetMethod:
		h.Access = vm.readingOf(reg[i.B], Key(vm.constant(uint32(i.C))))
	case bytecode.SetProp:
		h.Out, h.Access = kindOf(i.B), vm.writingOf(reg[i.A], Key(vm.constant(uint32(i.C))))
	case bytecode.GetElem:
		h = vm.elementHint(reg[i.B], reg[i.C])
	case bytecode.SetElem:
		h = vm.elementHint(reg[i.A], reg[i.B])
		h.Out = kindOf(i.C)
	case bytecode.GetGlobal:
		if h.Access = native.OfConstant; vm.isGlobalInRAM(Key(vm.constant(uint32(i.C)))) {
			h.Access = native.InDictionary
		}
	case bytecode.SetGlobal:
		h.Out = kindOf(i.A)
	case bytecode.GetVar, bytecode.SetVar:
		if h = vm.variableHint(reg[i.B], i.X); op == bytecode.SetVar {
			h.Out = kindOf(i.A)
		}
	case bytecode.Call, bytecode.New:
		h = vm.callHint(reg[i.B], reg[uint32(i.B)+1:][:1+uint32(i.C)])
	case bytecode.IterOpen:
		h.Access = denseIf(reg[i.B]&ramMask == ramObject && vm.shapeOf(reg[i.B]) == vm.arrayShape)
	case bytecode.IterNext:
		h.Access = denseIf(reg[i.B+2] != False)
	default:
		format := op.Format()
		for n, operand := range [...]bytecode.Operand{format.A, format.B, format.C} {
			if operand == bytecode.In1 {
				h.In |= kindOf([...]bytecode.Reg{i.A, i.B, i.C}[n])
			}
		}
		if op == bytecode.Add && (!reg[i.B].IsNumber() || !reg[i.C].IsNumber()) {
			h.In = native.Others
		}
	}
	return h
}

func denseIf(dense bool) native.Access {
	if dense {
		return native.Dense
	}
	return native.Opaque
}

func (vm *VM) isGlobalInRAM(k Key) bool {
	for _, dictionary := range [...]region.Index{vm.lexicals(), vm.globals()} {
		if dictionary != 0 && vm.heap.Lookup(dictionary, Value(k)) != nil {
			return dictionary < region.UserROM
		}
	}
	return false
}

func (vm *VM) readingOf(o Val, k Key) (access native.Access) {
	if o.IsString() && k == vm.lengthKey {
		return native.Text
	}
	stored, cached := vm.cachedGet(o, k)
	switch {
	case !cached:
		return native.Opaque
	case o.IsString():
		access = native.OfString
	case !o.IsObject():
		return native.Opaque
	case int32(o) < 0:
		access = native.OfConstant
	case vm.hasInDictionary(o, k):
		access = native.InDictionary
	case vm.heap.InShape(vm.shapeOf(o), Value(k)) != nil || k == vm.lengthKey && vm.ClassOf(o) == ClassArray:
		access = native.Own
	default:
		access = native.Inherited
	}
	if stored.Type() != models.TypeAccessor {
		return access
	}
	if getter, _ := vm.heap.Pair(region.IndexOf(stored)); vm.IsScripted(Val(getter)) {
		return access | native.ByGetter
	} else if stored == vm.runtime.layout.TypedLength {
		return native.Typed
	}
	return native.Opaque
}

func (vm *VM) hasInDictionary(o Val, k Key) bool {
	dictionary := dictionaryOf(vm.large, o)
	return dictionary != 0 && vm.heap.Lookup(dictionary, Value(k)) != nil
}

func (vm *VM) writingOf(o Val, k Key) native.Access {
	switch {
	case o&ramMask != ramObject || vm.isExotic(o, k) || vm.tryGet(o, k).Type() == models.TypeAccessor:
		return native.Opaque
	case dictionaryOf(vm.large, o) != 0:
		return native.InDictionary
	case vm.heap.InShape(vm.shapeOf(o), Value(k)) != nil:
		return native.Own
	}
	return native.Adds
}

func (vm *VM) elementHint(o, key Val) native.Hint {
	h := native.Hint{In: native.KindOf(key), Access: native.Opaque}
	switch class := vm.ClassOf(o); {
	case key.IsString() || key.IsSymbol():
		h.Access = native.Keyed
	case o.IsString():
		h.Access = native.Text
	case IsTypedArray(class):
		h.Access, h.Detail = native.Typed, uint8(class-ClassInt8Array)+1
	case o&ramMask == ramObject && (class == ClassArray || chunkOf(vm.large, partOf(vm.large, o)) != nil):
		h.Access = native.Dense
	}
	return h
}

func (vm *VM) variableHint(frame Val, hops uint8) (h native.Hint) {
	for hop := range min(hops, native.MostHinted-1) + 1 {
		if frame&ramMask != ramFrame {
			return native.Hint{Access: native.OfConstant}
		}
		head := vm.large.Known(frame.Index())
		if head.Kind() == region.Microscope {
			h.Detail |= 1 << hop
		}
		parent, _ := variablesOf(vm.large, head)
		frame = Val(*parent)
	}
	return h
}

// callHint takes this and the arguments.
func (vm *VM) callHint(callee Val, window []Val) native.Hint {
	if vm.IsScripted(callee) {
		return native.Hint{Access: native.Scripted}
	}
	h := native.Hint{Access: native.Native, Detail: native.Mixed}
	builtins := &vm.runtime.layout.Builtins
	switch n := slices.Index(builtins[:], callee); {
	case n <= 0:
	case callee != builtins[native.FunctionCall]:
		h.Detail = uint8(n)
		for _, v := range window[1:] {
			h.In |= native.KindOf(v)
		}
	case vm.IsScripted(window[0]):
		h.Detail = uint8(native.FunctionCall)
	case window[0] == builtins[native.HasOwnProperty]:
		h.Detail = uint8(native.HasOwnByCall)
	}
	return h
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
		if i.Op == bytecode.GetMethod {
			reg[i.A+1] = reg[i.B]
		} else if i.Op == bytecode.Call {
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
