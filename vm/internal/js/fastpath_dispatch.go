package js

import (
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// fastPath does an instruction that the interpreter's loop could not, by the fast
// paths if they serve and else by slow, whose result it returns.
//
//go:nocheckptr
func fastPath[M models.Model](vm *VM, m *core.Memory[M], reg *registers, i bytecode.Instr) Val {
	if vm.sites.misses > siteMisses {
		vm.growSites()
	}
	r, result, done := m.Region(), Empty, false
	switch i.Op {
	case bytecode.LoadConst:
		result = vm.load(vm.constant(uint32(i.BC())))
	case bytecode.Add:
		if result = concatShort(m, reg[i.B], reg[i.C]); result == Empty {
			result = appendInPlace(vm, m, reg[i.B], reg[i.C])
		}
		if result != Empty {
			break
		}
		fallthrough
	case bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.Exp, bytecode.BitAnd, bytecode.BitOr, bytecode.BitXor, bytecode.Shl, bytecode.Shr, bytecode.UShr:
		if a, b := reg[i.B], reg[i.C]; a.IsNumber() && b.IsNumber() {
			result = calculate(i.Op, a, b)
		} else if a.IsBigInt() && b.IsBigInt() {
			result = vm.trySmallArithmetic(i.Op, a, b)
		}
	case bytecode.Inc:
		if reg[i.B].IsBigInt() {
			if n, small := vm.heap.SmallBigInt(Value(reg[i.B])); small {
				result = makeBigInt(m, n+1)
			}
		}
	case bytecode.JumpTruthy:
		if done = true; vm.Truthy(reg[i.A]) == (i.X == 1) {
			return vm.jump(i.BC())
		}
	case bytecode.Unary:
		result = vm.fastUnary(i.X, reg[i.B])
	case bytecode.Compare:
		if i.X == bytecode.InstanceOf {
			result = instanceOf(vm, r, reg[i.B], reg[i.C])
		} else {
			result = vm.fastCompare(i.X, reg[i.B], reg[i.C])
		}
	case bytecode.JumpLt, bytecode.JumpLe, bytecode.JumpGt, bytecode.JumpGe, bytecode.JumpEq, bytecode.JumpStrictEq:
		// These are in the order of the relations.
		outcome := vm.fastCompare(bytecode.Relation(i.Op-bytecode.JumpLt), reg[i.A], reg[i.B])
		if done = outcome != Empty; outcome == Bool(i.X == 1) {
			return vm.jump(int32(int16(i.C)))
		}

	case bytecode.GetProp, bytecode.GetMethod:
		result = getNamed(vm, m, reg[i.B], Key(vm.constant(uint32(i.C))))
	case bytecode.GetPrivate:
		result = widen(vm, r, findProperty(vm, r, reg[i.B], Key(reg[i.C])))
	case bytecode.GetElem:
		switch o, key := reg[i.B], asIndex(reg[i.C]); {
		case key.IsInt32() && o.IsString():
			result = vm.asciiAt(o, key.Int32())
		case key.IsInt32():
			if result = loadElement(vm, r, o, uint32(key)); result == Empty {
				result = loadOutsideChunk(vm, r, o, key.Int32())
			}
		case key.IsString() || key.IsSymbol():
			result = getNamed(vm, m, o, keyOf(vm, r, key))
		}
	case bytecode.SetProp:
		done = setNamed(vm, m, reg[i.A], Key(vm.constant(uint32(i.C))), reg[i.B])
	case bytecode.DefineProp:
		done = storeProperty(vm, m, &vm.defines, reg[i.A], Key(vm.constant(uint32(i.C))), reg[i.B])
	case bytecode.SetPrivate:
		done = storeProperty(vm, m, &vm.sets, reg[i.A], Key(reg[i.B]), reg[i.C])
	case bytecode.SetElem:
		if key := asIndex(reg[i.B]); key.IsInt32() {
			done = storeElement(vm, m, reg[i.A], uint32(key), reg[i.C]) || storeScattered(vm, m, reg[i.A], key.Int32(), reg[i.C])
		} else if key.IsString() || key.IsSymbol() {
			done = setNamed(vm, m, reg[i.A], keyOf(vm, r, key), reg[i.C])
		}
	case bytecode.SetGlobal:
		done = storeGlobal(vm, m, Key(vm.constant(uint32(i.C))), reg[i.A])
	case bytecode.GetVar:
		result = widen(vm, r, findVariable(vm, r, reg[i.B], i.X, i.C))
	case bytecode.SetVar:
		slot := variableAt(r, reg[i.B], i.X, i.C)
		done = slot != nil && store(m, slot, reg[i.A])

	case bytecode.NewObject:
		result, _ = makeObject(m, vm.objectShape, uint(min(i.C, maxFields)))
	case bytecode.NewArray:
		result = makeArray(vm, m, vm.stack[vm.frame().base+uint32(i.B):][:i.C])
	case bytecode.ArrayPush:
		done = reg[i.B] != Empty && pushDense(vm, m, reg[i.A], reg[i.B]) != Empty
	case bytecode.NewFrame:
		result = makeFrame(m, reg[i.B], i.C)
	case bytecode.Closure:
		result = makeClosure(vm, m, vm.constant(uint32(i.C)), reg[i.B])

	case bytecode.Call, bytecode.New:
		newTarget := Undefined
		if i.Op == bytecode.New {
			// Writing it lets go of what the register had.
			newTarget = reg[uint32(i.B)+uint32(1-i.X)]
			reg[i.B+1] = newTarget
		}
		c := callableOf(r, reg[i.B])
		if c.header != 0 && begin(vm, m, c, vm.frame().base+uint32(i.B), uint32(i.C), newTarget) {
			result = proceed
		}

	case bytecode.IterOpen:
		if array := reg[i.B]; i.X == bytecode.IterSync && iteratesPlainly(vm, r, array) {
			reg[i.A], reg[i.A+1], reg[i.A+2], done = array, Undefined, Int32(0), true
		}
	case bytecode.IterNext:
		array, n := reg[i.B], reg[i.B+2]
		if !n.IsInt32() {
			break
		}
		if result = loadElement(vm, r, array, uint32(n)); result != Empty {
			reg[i.B+2]++
		} else if done = int64(n.Int32()) >= vm.ArrayLen(array); done {
			reg[i.B+2], reg[i.A] = True, Undefined
			vm.jump(int32(int16(i.C)))
		}
	case bytecode.IterClose:
		state := reg[i.A+2]
		if done = state == True || state.IsInt32() && loadObject(vm, r, vm.Const(arrayIteratorPrototype), NameReturn) == Undefined; done {
			reg[i.A+2] = True
		}
	case bytecode.Runtime:
		result = fastRoutine(vm, m, bytecode.Routine(i.X), vm.stack[vm.frame().base+uint32(i.B):][:i.C])
	}
	switch {
	case done:
	case result == proceed:
		return vm.begun()
	case result != Empty:
		reg[i.A] = result
	default:
		return vm.slow(i)
	}
	return proceed
}

// asIndex returns a double that is whole as an int32, and any other value as it is.
func asIndex(v Val) Val {
	if v >= doubleBias {
		return Number(v.Double())
	}
	return v
}

// iteratesPlainly reports whether the cache knows v for an array that is iterated in the built-in way.
func iteratesPlainly[M models.Model](vm *VM, r *region.Region[M], v Val) bool {
	return v&ramMask == ramObject && region.Unpack(r.Known(v.Index()).Second) == vm.arrayShape &&
		loadObject(vm, r, v, SymbolIterator) == vm.Const(arrayValues) &&
		loadObject(vm, r, vm.Const(arrayIteratorPrototype), NameNext) == vm.Const(arrayIteratorNext)
}

// fastRoutine is the fast path of routine.
func fastRoutine[M models.Model](vm *VM, m *core.Memory[M], routine bytecode.Routine, a []Val) Val {
	switch r := m.Region(); routine {
	case bytecode.Home:
		if callee := vm.register(bytecode.RegCallee); callee&ramMask == ramObject && shapeHeaderOf(r, callee).Internal > homeSlot {
			return widen(vm, r, *slotAt(r.At(r.Known(callee.Index()).First), homeSlot))
		}
	case bytecode.HasGlobal:
		if e := vm.gets.at(globalID, Key(a[0])); e.is(globalID, Key(a[0])) && (e.place == constant || globalAt(r, e) != nil) {
			return True
		}
	case bytecode.PrototypeOf:
		return parentOf(r, a[0])
	case bytecode.SuperGet:
		if a[0].IsObject() && a[1].IsString() {
			return widen(vm, r, findProperty(vm, r, a[0], Key(a[1])))
		}
	case bytecode.BindThis:
		if a[0] == Empty {
			return a[1]
		}
	case bytecode.DefinePrivate:
		if a[1].Is(models.TypeMicroscope) && a[3].Int32() != bytecode.PrivateAccessor && storeProperty(vm, m, &vm.defines, a[0], Key(a[1]), a[2]) {
			return Undefined
		}
	case bytecode.Concat:
		return concatAllShort(m, a)
	case bytecode.Rest:
		return makeRest(vm, m, a[0], a[1].Int32())
	case bytecode.CopyFrame:
		return copyFrame(m, a[0])
	case bytecode.Arguments:
		return makeArguments(vm, m, strictArguments, a[0], Undefined)
	case bytecode.MappedArguments:
		if len(a) == 2 {
			return makeArguments(vm, m, sloppyArguments, a[0], vm.register(bytecode.RegCallee))
		}
	}
	return Empty
}
