package js

import (
	"unsafe"

	"github.com/headroom/headroom/vm/internal/bytecode"
)

// proceed is what slow returns unless the run of the interpreter is over. No script has this value.
const proceed = Val(0x20)

func (vm *VM) register(r bytecode.Reg) Val { return vm.stack[vm.frame().base+uint32(r)] }

func (vm *VM) setRegister(r bytecode.Reg, v Val) { vm.stack[vm.frame().base+uint32(r)] = v }

func (vm *VM) constant(n uint32) Value {
	// In bounds: the compiler or the verifier has checked n.
	return *(*Value)(unsafe.Add(vm.frame().block, 4*(FirstConstant+uintptr(n))))
}

// jump returns proceed or, if it begins a round of a loop, perhaps changeTier.
func (vm *VM) jump(by int32) Val {
	if vm.frame().pc += uint32(by) * bytecode.InstrSize; by >= 0 {
		return proceed
	}
	vm.Poll()
	return vm.begun()
}

func (vm *VM) iterationAt(r bytecode.Reg) iteration {
	reg := vm.registersAt(vm.frame().base + uint32(r))
	return iteration{reg[0], reg[1], reg[2]}
}

func (vm *VM) setIteration(r bytecode.Reg, it iteration) {
	reg := vm.registersAt(vm.frame().base + uint32(r))
	reg[0], reg[1], reg[2] = it.iterator, it.next, it.state
}

// subject names the value that the present instruction, if it is of an operation, cannot use.
func (vm *VM) subject(v Val, op bytecode.Op) string {
	if len(vm.frames) > 0 {
		f := vm.frame()
		c, pc := vm.codeAt(f.code), vm.instructionOf(f)
		n := int(bytecode.PositionAt(c.positions(), pc).Subject) - 1 + FirstConstant
		if n >= FirstConstant && n < len(c.values) && Val(c.values[n]).IsString() && bytecode.Op(c.raw[bytecode.HeaderSize+pc*bytecode.InstrSize]) == op {
			return vm.excerpt(Val(c.values[n]), longestDescription)
		}
	}
	return vm.Describe(v)
}

// slow does any instruction in full, where the fast paths could not.
// Anything here may move the stack and the code.
func (vm *VM) slow(i bytecode.Instr) Val {
	mark := vm.Mark()
	result := vm.perform(i)
	vm.Release(mark)
	return result
}

func (vm *VM) perform(i bytecode.Instr) Val {
	var a Val
	switch strict := i.X == 1; i.Op {
	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.Exp,
		bytecode.BitAnd, bytecode.BitOr, bytecode.BitXor, bytecode.Shl, bytecode.Shr, bytecode.UShr:
		a = vm.arithmetic(i.Op, vm.register(i.B), vm.register(i.C))
	case bytecode.AddInt:
		a = vm.arithmetic(bytecode.Add, vm.register(i.B), Int32(int32(int16(i.C))))
	case bytecode.SubInt:
		a = vm.arithmetic(bytecode.Sub, vm.register(i.B), Int32(int32(int16(i.C))))
	case bytecode.Inc:
		a = vm.increment(vm.register(i.B), 1)
	case bytecode.Dec:
		a = vm.increment(vm.register(i.B), -1)
	case bytecode.Unary:
		a = vm.unary(i.X, vm.register(i.B))
	case bytecode.Compare:
		a = Bool(vm.compare(i.X, vm.register(i.B), vm.register(i.C)))
	case bytecode.JumpLt, bytecode.JumpLe, bytecode.JumpGt, bytecode.JumpGe, bytecode.JumpEq, bytecode.JumpStrictEq:
		// These are in the order of the relations.
		if vm.compare(bytecode.Relation(i.Op-bytecode.JumpLt), vm.register(i.A), vm.register(i.B)) == (i.X == 1) {
			return vm.jump(int32(int16(i.C)))
		}
		return proceed

	case bytecode.GetProp, bytecode.GetMethod:
		this, k := vm.register(i.B), Key(vm.constant(uint32(i.C)))
		if this.IsNullish() { // The commonest of all errors needs no panic.
			vm.raise(vm.unreadable(this, k))
			return thrown
		}
		if a = vm.Get(this, k); i.Op == bytecode.GetMethod {
			vm.setRegister(i.A+1, this)
		}
	case bytecode.SetProp:
		vm.assignNamed(i)
		return proceed
	case bytecode.DefineProp:
		if o, k := vm.RequireObject(vm.register(i.A)), Key(vm.constant(uint32(i.C))); i.X == 1 {
			vm.CreateData(o, k, vm.register(i.B))
		} else {
			vm.DefineData(o, k, vm.register(i.B), Plain)
		}
		return proceed
	case bytecode.GetGlobal:
		a = vm.getGlobal(Key(vm.constant(uint32(i.C))), i.X == 1)
	case bytecode.SetGlobal:
		vm.setGlobal(Key(vm.constant(uint32(i.C))), vm.register(i.A), strict)
		return proceed
	case bytecode.GetElem:
		o, key := vm.register(i.B), vm.register(i.C)
		if o.IsNullish() && key.IsObject() {
			vm.ThrowTypeError("Cannot read properties of %s", o)
		}
		a = vm.Get(o, vm.ToKey(key))
	case bytecode.SetElem:
		o, key := vm.register(i.A), vm.register(i.B)
		if o.IsNullish() && key.IsObject() {
			vm.ThrowTypeError("Cannot set properties of %s", o)
		}
		k := vm.ToKey(key)
		vm.assignElement(o, k, vm.register(i.C), strict)
		return proceed
	case bytecode.GetPrivate:
		a = vm.getPrivate(vm.register(i.B), vm.privateKey(vm.register(i.C)))
	case bytecode.SetPrivate:
		vm.setPrivate(vm.register(i.A), vm.privateKey(vm.register(i.B)), vm.register(i.C))
		return proceed

	case bytecode.NewFrame:
		a = vm.own(vm.heap.NewFrame(vm.box(vm.register(i.B)), int(i.C)))
	case bytecode.GetVar, bytecode.SetVar:
		frame := vm.register(i.B)
		for range i.X {
			frame = vm.variable(frame, 0)
		}
		if i.Op == bytecode.SetVar {
			vm.setVariable(frame, int(i.C), vm.register(i.A))
			return proceed
		}
		a = vm.variable(frame, int(i.C))
	case bytecode.CheckTDZ:
		if name := Val(vm.constant(uint32(i.C))); string(vm.Bytes(name)) != "this" {
			vm.throwUninitialised(Key(name))
		}
		vm.throwUnboundThis()
	case bytecode.CoerceThis:
		this := vm.global
		if v := vm.register(bytecode.RegThis); !v.IsNullish() {
			this = vm.ToObject(v)
		}
		vm.setRegister(bytecode.RegThis, this)
		return proceed
	case bytecode.Closure:
		a = vm.newClosure(vm.constant(uint32(i.C)), Val(vm.box(vm.register(i.B))))
	case bytecode.NewObject:
		a = vm.instantiate(vm.objectShape, min(int(i.C), maxFields))
	case bytecode.NewArray:
		a = vm.NewArray(vm.copyToScope(vm.frame().base+uint32(i.B), uint32(i.C))...)
	case bytecode.ArrayPush:
		vm.Push(vm.requireArray(vm.register(i.A)), vm.register(i.B))
		return proceed

	case bytecode.Call, bytecode.New:
		if a = vm.call(i); a == proceed {
			return vm.begun()
		}
	case bytecode.Throw:
		vm.raise(vm.register(i.A))
		return thrown
	case bytecode.EndFinally:
		vm.ThrowTypeError("The bytecode is damaged: a finally clause has no address to go on at")
	case bytecode.Start:
		flags := vm.frame().flags
		if a = vm.start(i.C); flags&outermost != 0 {
			return a
		}
		if vm.deliver(a); vm.frame().resume != interpreted {
			return changeTier
		}
		return proceed
	case bytecode.Yield, bytecode.Await:
		v := vm.register(i.B)
		vm.suspend(i)
		return v
	case bytecode.Runtime:
		a = vm.routine(bytecode.Routine(i.X), vm.copyToScope(vm.frame().base+uint32(i.B), uint32(i.C)))
	default:
		vm.performIteration(i)
		return proceed
	}
	vm.setRegister(i.A, a)
	return proceed
}

const (
	// An object that names its own fields keeps a shape for this many,
	longestShape = 256
	// if there is room for the shapes on the way there.
	roomForShapes = 4 << 20
)

func (vm *VM) assignNamed(i bytecode.Instr) {
	if i.A == bytecode.RegThis && vm.heap.Free() > roomForShapes {
		vm.heap.LongShapes = longestShape
		defer func() { vm.heap.LongShapes = 0 }()
	}
	vm.assign(vm.register(i.A), Key(vm.constant(uint32(i.C))), vm.register(i.B), i.X == 1)
}

func (vm *VM) performIteration(i bytecode.Instr) {
	switch i.Op {
	case bytecode.IterOpen:
		vm.setIteration(i.A, vm.openIteration(vm.register(i.B), i.X))
	case bytecode.IterNext:
		it, v := vm.iterationAt(i.B), Undefined
		if it.state != True {
			vm.setRegister(i.B+2, True)
			v, it.state = vm.step(it, i.X == 0)
			vm.setRegister(i.B+2, it.state)
		}
		if vm.setRegister(i.A, v); it.state == True {
			vm.jump(int32(int16(i.C)))
		}
	case bytecode.IterClose:
		if it := vm.iterationAt(i.A); it.state != True {
			vm.setRegister(i.A+2, True)
			vm.closeIteration(it, i.X == 1)
		}
	case bytecode.ForInOpen:
		vm.setIteration(i.A, vm.openEnumeration(vm.register(i.B)))
	case bytecode.ForInNext:
		it := vm.iterationAt(i.B)
		vm.requireArray(it.next)
		key, state := vm.nextKey(it)
		if vm.setRegister(i.B+2, state); key == Empty {
			vm.jump(int32(int16(i.C)))
		} else {
			vm.setRegister(i.A, key)
		}
	}
}

// call returns the result of a native, or pushes a frame and returns proceed.
func (vm *VM) call(i bytecode.Instr) Val {
	base := vm.frame().base + uint32(i.B)
	f, this, newTarget := vm.stack[base], vm.stack[base+1], Undefined
	c := vm.callableOf(f)
	if i.Op == bytecode.New {
		if !vm.IsConstructor(f) {
			vm.ThrowTypeError("%s is not a constructor", vm.subject(f, i.Op))
		}
		if this, newTarget = Undefined, this; i.X == 1 {
			newTarget = f
		}
	} else if c.code == 0 && !vm.IsCallable(f) {
		vm.ThrowTypeError("%s is not a function", vm.subject(f, i.Op))
	}
	if c.header == 0 {
		return vm.callNative(vm.nativeOf(c, f), f, this, newTarget, vm.stack[base+2:base+2+uint32(i.C)])
	}
	vm.pushFrame(base, uint32(i.C), newTarget)
	return proceed
}

// deliver gives the call that the innermost frame is at its result.
func (vm *VM) deliver(v Val) { vm.setRegister(vm.frame().last().A, v) }
