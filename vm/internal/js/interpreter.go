package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// registers is a view of a frame that any operand indexes with no check. In
// bounds: the compiler or the verifier has checked each against the frame's size.
type registers [math.MaxUint16 + 4]Val

var specials = [8]Val{
	bytecode.Undefined: Undefined, bytecode.Null: Null, bytecode.False: False, bytecode.True: True, bytecode.Empty: Empty,
}

func bothInts(a, b Val) bool { return (a^intTag|(b^intTag))>>32 == 0 }

func constantAt(block unsafe.Pointer, n uint16) Key {
	return *(*Key)(unsafe.Add(block, 4*firstConstant+4*uintptr(n)))
}

// interpret runs the innermost frame until an outermost one returns or suspends,
// or until a throw statement.
//
// The loop has only the common cases, and hands the rest to slow, which may move
// anything. It has to stay small: in a function of over 5,000 nodes, Go inlines
// next to nothing.
//
//go:nocheckptr
func interpret[M models.Model](vm *VM, m *core.Memory[M]) Val {
	r := m.Region()
	var (
		block, pc unsafe.Pointer
		reg       *registers
		i         *bytecode.Instr
		v         Val
		by        int32
		test      bool
	)
reload:
	{
		f := &vm.frames[len(vm.frames)-1]
		block = f.block
		pc, reg = unsafe.Add(block, f.pc), (*registers)(unsafe.Pointer(&vm.stack[f.base]))
	}
	for {
		i = (*bytecode.Instr)(pc)
		pc = unsafe.Add(pc, bytecode.InstrSize)
		switch i.Op {
		case bytecode.Move:
			reg[i.A] = reg[i.B]
			continue
		case bytecode.LoadInt:
			reg[i.A] = intTag | Val(i.B) | Val(i.C)<<16
			continue
		case bytecode.LoadSpecial:
			reg[i.A] = specials[i.X%8]
			continue
		case bytecode.LoadConst:
			if i.C == 0 {
				v = widen(vm, r, Value(constantAt(block, i.B)))
				goto result
			}

		case bytecode.Add:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				if sum := int64(int32(a)) + int64(int32(b)); sum == int64(int32(sum)) {
					reg[i.A] = intTag | Val(uint32(sum))
				} else {
					reg[i.A] = double(float64(sum))
				}
				continue
			} else if a >= intTag && b >= intTag {
				reg[i.A] = double(a.Float() + b.Float())
				continue
			}
		case bytecode.Sub:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				if difference := int64(int32(a)) - int64(int32(b)); difference == int64(int32(difference)) {
					reg[i.A] = intTag | Val(uint32(difference))
					continue
				}
			} else if a >= intTag && b >= intTag {
				reg[i.A] = double(a.Float() - b.Float())
				continue
			}
		case bytecode.Mul:
			a, b := reg[i.B], reg[i.C]
			// A product of 0 may be -0.
			if product := int64(int32(a)) * int64(int32(b)); bothInts(a, b) && product == int64(int32(product)) && (product != 0 || int32(a|b) >= 0) {
				reg[i.A] = intTag | Val(uint32(product))
				continue
			} else if a >= intTag && b >= intTag {
				reg[i.A] = double(a.Float() * b.Float())
				continue
			}
		case bytecode.Div:
			if a, b := reg[i.B], reg[i.C]; a >= intTag && b >= intTag {
				reg[i.A] = Number(a.Float() / b.Float())
				continue
			}
		case bytecode.Mod:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) && int32(a) >= 0 && int32(b) > 0 {
				reg[i.A] = intTag | Val(uint32(a)%uint32(b))
				continue
			}
		case bytecode.BitAnd:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = a & b
				continue
			}
		case bytecode.BitOr:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = a | b
				continue
			}
		case bytecode.BitXor:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = a ^ b | intTag
				continue
			}
		case bytecode.Shl:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = intTag | Val(uint32(a)<<(b&31))
				continue
			}
		case bytecode.Shr:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = intTag | Val(uint32(int32(a)>>(b&31)))
				continue
			}
		case bytecode.UShr:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = Int(uint32(a) >> (b & 31))
				continue
			}
		case bytecode.AddInt:
			by = int32(int16(i.C))
			goto add
		case bytecode.SubInt:
			by = -int32(int16(i.C))
			goto add
		case bytecode.Inc:
			by = 1
			goto add
		case bytecode.Dec:
			by = -1
			goto add
		case bytecode.Unary:
			v = vm.quickUnary(i.X, reg[i.B])
			goto result
		case bytecode.Compare:
			if i.X == bytecode.InstanceOf {
				v = instanceOf(vm, r, reg[i.B], reg[i.C])
			} else {
				v = vm.quickCompare(i.X, reg[i.B], reg[i.C])
			}
			goto result

		case bytecode.Jump:
			by = i.BC()
			goto jump
		case bytecode.JumpTruthy:
			if v = reg[i.A]; v < doubleBias && !v.IsBigInt() {
				test, by = v > Empty && v != intTag, i.BC()
				goto branch
			}
		case bytecode.JumpNullish:
			test, by = reg[i.A] <= Null, i.BC()
			goto branch
		case bytecode.JumpUndefined:
			test, by = reg[i.A] == Undefined, i.BC()
			goto branch
		case bytecode.JumpLt:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) {
				test = int32(a) < int32(b)
				goto compared
			} else if a >= intTag && b >= intTag {
				test = a.Float() < b.Float()
				goto compared
			}
		case bytecode.JumpLe:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) {
				test = int32(a) <= int32(b)
				goto compared
			} else if a >= intTag && b >= intTag {
				test = a.Float() <= b.Float()
				goto compared
			}
		case bytecode.JumpGt:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) {
				test = int32(a) > int32(b)
				goto compared
			} else if a >= intTag && b >= intTag {
				test = a.Float() > b.Float()
				goto compared
			}
		case bytecode.JumpGe:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) {
				test = int32(a) >= int32(b)
				goto compared
			} else if a >= intTag && b >= intTag {
				test = a.Float() >= b.Float()
				goto compared
			}
		case bytecode.JumpEq:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) || a.IsObject() && b.IsObject() {
				test = a == b
				goto compared
			}
		case bytecode.JumpStrictEq:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) || a <= Empty || b <= Empty || a.IsObject() {
				test = a == b
			} else {
				test = vm.StrictEquals(a, b)
			}
			goto compared

		case bytecode.GetProp:
			v = loadProperty(vm, r, reg[i.B], constantAt(block, i.C))
			goto result
		case bytecode.GetMethod:
			if v = loadProperty(vm, r, reg[i.B], constantAt(block, i.C)); v != Empty {
				reg[uint32(i.A)+1] = reg[i.B]
				goto result
			}
		case bytecode.SetProp:
			if storeProperty(r, &vm.sets, reg[i.A], constantAt(block, i.C), reg[i.B]) {
				continue
			}
		case bytecode.DefineProp:
			if storeProperty(r, &vm.defines, reg[i.A], constantAt(block, i.C), reg[i.B]) {
				continue
			}
		case bytecode.GetPrivate:
			v = loadProperty(vm, r, reg[i.B], Key(reg[i.C]))
			goto result
		case bytecode.SetPrivate:
			if storeProperty(r, &vm.sets, reg[i.A], Key(reg[i.B]), reg[i.C]) {
				continue
			}
		case bytecode.GetGlobal:
			v = loadGlobal(vm, r, constantAt(block, i.C))
			goto result
		case bytecode.SetGlobal:
			if storeGlobal(vm, r, constantAt(block, i.C), reg[i.A]) {
				continue
			}
		case bytecode.GetElem:
			if key := reg[i.C]; key.IsInt32() {
				v = loadElement(vm, r, reg[i.B], uint32(key))
				goto result
			} else if key < intTag {
				// Only a key can be in the cache, so no other string hits.
				v = loadProperty(vm, r, reg[i.B], Key(key))
				goto result
			}
		case bytecode.SetElem:
			if key := reg[i.B]; key.IsInt32() && storeElement(vm, r, reg[i.A], uint32(key), reg[i.C]) ||
				key.IsString() && storeProperty(r, &vm.sets, reg[i.A], Key(key), reg[i.C]) {
				continue
			}
		case bytecode.IterNext:
			v = nextElement(vm, r, (*[3]Val)(unsafe.Pointer(&reg[i.B])))
			goto result

		case bytecode.NewObject:
			v, _ = makeObject(m, vm.objectShape, uint(min(i.C, maxFields)))
			goto result
		case bytecode.NewArray:
			v = makeArray(vm, m, reg[i.B:][:i.C])
			goto result
		case bytecode.NewFrame:
			v = makeFrame(m, reg[i.B], i.C)
			goto result
		case bytecode.Closure:
			v = makeClosure(vm, m, Value(constantAt(block, i.C)), reg[i.B])
			goto result
		case bytecode.Env:
			reg[i.A] = frameOf(r, reg[bytecode.RegCallee])
			continue
		case bytecode.GetVar:
			if v, test = loadVariable(vm, r, reg[i.B], i.X, i.C); test {
				reg[i.A] = v
				continue
			}
		case bytecode.SetVar:
			if storeVariable(r, reg[i.B], i.X, i.C, reg[i.A]) {
				continue
			}
		case bytecode.CheckTDZ:
			if reg[i.A] != Empty {
				continue
			}
		case bytecode.CoerceThis:
			if reg[bytecode.RegThis].IsObject() {
				continue
			}

		case bytecode.Call:
			if i.X == 1 {
				reg[uint32(i.B)+1] = Undefined
			}
			f := &vm.frames[len(vm.frames)-1]
			f.pc = uint32(uintptr(pc) - uintptr(block))
			call(vm, r, f.base, *i)
			goto reload
		case bytecode.New:
			if i.X == 1 {
				reg[uint32(i.B)+1] = reg[i.B]
			}
			f := &vm.frames[len(vm.frames)-1]
			if f.pc = uint32(uintptr(pc) - uintptr(block)); construct(vm, m, f.base+uint32(i.B), uint32(i.C)) {
				goto reload
			}
		case bytecode.Return:
			last := len(vm.frames) - 1
			if f := &vm.frames[last]; f.flags&outermost == 0 {
				if v = reg[i.A]; f.flags != 0 && !v.IsObject() {
					v = reg[bytecode.RegThis]
				}
				vm.top, vm.frames = f.below, vm.frames[:last]
				f = &vm.frames[last-1]
				block = f.block
				pc, reg = unsafe.Add(block, f.pc), (*registers)(unsafe.Pointer(&vm.stack[f.base]))
				reg[(*bytecode.Instr)(unsafe.Add(pc, -bytecode.InstrSize)).A] = v
				continue
			} else if f.flags == outermost {
				vm.top, vm.frames = f.below, vm.frames[:last]
				return reg[i.A]
			}
		}
		goto slow

	result:
		if v != Empty {
			reg[i.A] = v
			continue
		}
		goto slow
	add:
		if v = reg[i.B]; v.IsInt32() {
			if sum := int64(int32(v)) + int64(by); sum == int64(int32(sum)) {
				reg[i.A] = intTag | Val(uint32(sum))
				continue
			}
		} else if v >= doubleBias && by != 0 {
			reg[i.A] = double(v.double() + float64(by))
			continue
		}
	slow:
		vm.frames[len(vm.frames)-1].pc = uint32(uintptr(pc) - uintptr(block))
		if v = vm.slow(*i); v != proceed {
			return v
		}
		goto reload

	compared:
		by = int32(int16(i.C))
	branch:
		if test != (i.X == 1) {
			continue
		}
	jump:
		if pc = unsafe.Add(pc, int(by)*bytecode.InstrSize); by < 0 && vm.interrupted.Load() {
			vm.frames[len(vm.frames)-1].pc = uint32(uintptr(pc)-uintptr(block)) + bytecode.InstrSize
			panic(interruption{})
		}
	}
}
