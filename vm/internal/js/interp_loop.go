package js

import (
	"math"
	"unsafe"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/nanbox"
)

// registers is a view of a frame that any operand indexes with no check. In
// bounds: the compiler or the verifier has checked each against the frame's size.
type registers [math.MaxUint16 + 4]Val

var specials = [8]Val{
	bytecode.Undefined: Undefined, bytecode.Null: Null, bytecode.False: False, bytecode.True: True, bytecode.Empty: Empty,
}

func bothInts(a, b Val) bool { return (a^intTag|(b^intTag))>>32 == 0 }

func constantAt(block unsafe.Pointer, n uint16) Key {
	return *(*Key)(unsafe.Add(block, 4*FirstConstant+4*uintptr(n)))
}

func skip(i *bytecode.Instr, by int32) *bytecode.Instr {
	return (*bytecode.Instr)(unsafe.Add(unsafe.Pointer(i), int(by)*bytecode.InstrSize))
}

// pcAfter returns the offset in its block of the instruction after i.
func pcAfter(i *bytecode.Instr, block unsafe.Pointer) uint32 {
	return uint32(uintptr(unsafe.Pointer(i))-uintptr(block)) + bytecode.InstrSize
}

// last returns the instruction that f began last.
func (f *frame) last() *bytecode.Instr {
	return (*bytecode.Instr)(unsafe.Add(f.block, f.pc-bytecode.InstrSize))
}

// interpret runs the innermost frame until an outermost one returns or suspends,
// or until a throw statement.
//
// The loop has the commonest cases, as fast paths, and hands the rest
// to fastPath. Two limits of Go's compiler shape it. It saves, at every instruction,
// each variable that lives across any call, so all calls end in a reload. And in a
// function of over 5,000 nodes it inlines next to nothing, so cases share their ends.
//
//go:nocheckptr
func interpret[M models.Model](vm *VM, m *core.Memory[M]) Val {
	r := m.Region()
	var (
		block  unsafe.Pointer
		reg    *registers
		i      *bytecode.Instr
		c      *cache
		slot   *Value
		v, o   Val
		stored Value
		key    Key
		by     int32
		test   bool
	)
reload:
	{
		f := vm.frame()
		block, reg, i = f.block, vm.registersAt(f.base), skip(f.last(), 1)
	}
	for ; ; i = skip(i, 1) {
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
			if stored = Value(constantAt(block, i.B)); i.C == 0 {
				goto load
			}

		case bytecode.Add:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = Int(int64(int32(a)) + int64(int32(b)))
				continue
			} else if a >= intTag && b >= intTag {
				reg[i.A] = nanbox.Double(a.Float() + b.Float())
				continue
			}
		case bytecode.Sub:
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) {
				reg[i.A] = Int(int64(int32(a)) - int64(int32(b)))
				continue
			} else if a >= intTag && b >= intTag {
				reg[i.A] = nanbox.Double(a.Float() - b.Float())
				continue
			}
		case bytecode.Mul:
			// A product of 0 may be -0.
			if a, b := reg[i.B], reg[i.C]; bothInts(a, b) && (int32(a|b) >= 0 || a != intTag && b != intTag) {
				reg[i.A] = Int(int64(int32(a)) * int64(int32(b)))
				continue
			} else if a >= intTag && b >= intTag {
				reg[i.A] = nanbox.Double(a.Float() * b.Float())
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
				reg[i.A] = Int32(int32(a) >> (b & 31))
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
			if v = reg[i.B]; survives(v, i.X) {
				reg[i.A] = v
				continue
			}

		case bytecode.Jump:
			by = i.BC()
			goto jump
		case bytecode.LoadFinally:
			reg[i.A] = vm.frame().loadFinally(i)
			continue
		case bytecode.EndFinally:
			if ahead := endFinally(i, reg[i.A]); ahead >= 0 {
				i = skip(i, int32(ahead))
				continue
			}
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
			v, o = reg[i.A], reg[i.B]
			goto less
		case bytecode.JumpGt:
			o, v = reg[i.A], reg[i.B]
			goto less
		case bytecode.JumpLe:
			v, o = reg[i.A], reg[i.B]
			goto lessOrEqual
		case bytecode.JumpGe:
			o, v = reg[i.A], reg[i.B]
			goto lessOrEqual
		case bytecode.JumpEq:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) || a.IsObject() && b.IsObject() {
				test = a == b
				goto compared
			}
		case bytecode.JumpStrictEq:
			if a, b := reg[i.A], reg[i.B]; bothInts(a, b) || a.IsUnique() || b.IsUnique() || a == b && a < intTag || a.IsEngineString() && b.IsEngineString() {
				test = a == b
				goto compared
			}

		case bytecode.GetMethod:
			reg[uint32(i.A)+1] = reg[i.B]
			fallthrough
		case bytecode.GetProp:
			key = constantAt(block, i.C)
			goto get
		case bytecode.GetPrivate:
			key = Key(reg[i.C])
			goto get
		case bytecode.SetProp:
			c, key, v = &vm.sets, constantAt(block, i.C), reg[i.B]
			goto set
		case bytecode.DefineProp:
			c, key, v = &vm.defines, constantAt(block, i.C), reg[i.B]
			goto set
		case bytecode.GetGlobal:
			key = constantAt(block, i.C)
			if e := vm.gets.at(globalID, key); e.is(globalID, key) {
				if stored = Value(e.data); e.place == constant {
					goto load
				}
				if entry := globalAt(r, e); entry != nil {
					stored = entry.Value
					goto load
				}
			}
		case bytecode.GetElem:
			if v = reg[i.C]; v.IsInt32() && reg[i.B]&ramMask == ramObject {
				if chunk := chunkOf(r, partOf(r, reg[i.B])); chunk != nil && uint32(v) < uint32(chunk.Second) {
					stored = *slotAt(r.At(chunk.First), uint32(v))
					goto load
				}
			} else if key = Key(v); v < intTag {
				goto get // Only a key can be in the cache, so no other string hits.
			}
		case bytecode.SetElem:
			if v = reg[i.B]; v.IsInt32() && reg[i.A]&ramMask == ramObject {
				if chunk := chunkOf(r, partOf(r, reg[i.A])); chunk != nil && uint32(v) < uint32(chunk.Second) && !chunk.IsShared() {
					if slot, v = slotAt(r.At(chunk.First), uint32(v)), reg[i.C]; *slot != models.None {
						goto store
					}
				}
			}
		case bytecode.Env:
			reg[i.A] = slotIn(r.Start(r.Head(reg[bytecode.RegCallee].Index()).First), schema.FrameSlot)
			continue
		case bytecode.GetVar, bytecode.SetVar:
			o = reg[i.B]
			for hops := i.X; o&ramMask == ramFrame; hops-- {
				first, count := variablesOf(r, r.Known(o.Index()))
				if hops > 0 {
					o = Val(*first)
					continue
				}
				if slot = (*Value)(unsafe.Add(unsafe.Pointer(first), 4*uintptr(i.C))); M(i.C) >= count {
					break
				}
				if stored, v = *slot, reg[i.A]; i.Op == bytecode.GetVar {
					goto load
				}
				goto store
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
			f := vm.frame()
			if v, f.pc = reg[i.B], pcAfter(i, block); !v.IsObject() {
				break
			}
			h := r.Head(v.Index())
			if h.IsVariant() {
				h = r.Pattern(h)
			}
			code := codeIn(r.Start(h.First), h.First)
			if h = r.Head(code); h.Kind() != region.Code {
				break
			}
			callee := callable{code, uint32(region.SlotBytes[M](int(h.Second))), r.Start(h.First)}
			if native := callee.native(); native != models.Undefined {
				if vm.callNativeAt(&vm.engine.natives[native>>4], f.base, *i) && vm.begun() == changeTier {
					return changeTier
				}
				goto reload
			}
			header, base := callee.bytecode(), f.base+uint32(i.B)
			if header.Flags&(bytecode.ClassConstructor|bytecode.UsesArguments) != 0 || !vm.canEnter(header, base) {
				break
			}
			reg, block = vm.registersAt(base), callee.block
			reg.clear(header, uint32(i.C))
			vm.enter(callee, base, base+uint32(header.Registers), 0)
			i = (*bytecode.Instr)(unsafe.Add(unsafe.Pointer(header), bytecode.HeaderSize-bytecode.InstrSize))
			goto count
		case bytecode.Return:
			f := vm.frame()
			if v = reg[i.A]; f.flags&constructing != 0 && !v.IsObject() {
				v = reg[bytecode.RegThis]
			}
			if vm.popFrame(); f.flags&outermost != 0 {
				return v
			}
			f = vm.frame()
			block, reg, i = f.block, vm.registersAt(f.base), f.last()
			if reg[i.A] = v; f.resume != interpreted {
				return changeTier
			}
			continue
		}

	other:
		vm.frame().pc = pcAfter(i, block)
		if v = fastPath(vm, m, reg, *i); v != proceed {
			return v
		}
		goto reload

	add:
		if v = reg[i.B]; v.IsInt32() {
			reg[i.A] = Int(int64(int32(v)) + int64(by))
			continue
		} else if v >= doubleBias && by != 0 {
			reg[i.A] = nanbox.Double(v.Double() + float64(by))
			continue
		}
		goto other

	get:
		{
			o = reg[i.B]
			var h *region.Head[M]
			var id region.Index
			if o&ramMask == ramObject {
				h = r.Known(o.Index())
				id = region.Unpack(h.Second)
			} else {
				id = vm.constantID(o, key)
			}
			e := vm.sites.atSite(i)
			if !e.is(id, key) {
				shared := vm.gets.at(id, key)
				if vm.sites.misses++; !shared.is(id, key) || vm.sites.misses > siteMisses {
					goto other
				}
				*e = *shared
			}
			if stored = Value(e.data); e.place != constant {
				stored = *slotAt(r.At(h.First), e.place)
			}
		}
	load:
		switch {
		case models.Type(stored&15) == models.TypeInt:
			reg[i.A] = Int32(int32(stored) >> 4)
		case isPlain(stored):
			reg[i.A] = Val(stored)
		case unsafe.Sizeof(M(0)) == 4 && models.Type(stored&15) == models.TypeDouble:
			reg[i.A] = doubleIn(r.Head(region.IndexOf(stored)))
		default:
			goto other
		}
		continue

	set:
		if o = reg[i.A]; o&ramMask != ramObject {
			goto other
		} else {
			h := r.Known(o.Index())
			id := region.Unpack(h.Second)
			e := c.at(id, key)
			if !e.is(id, key) || h.IsWeak() || e.place >= uint32(r.At(h.First).Len/4) {
				goto other
			}
			// Once the shape has changed, storing must not need an allocation.
			if slot = slotAt(r.At(h.First), e.place); e.data != 0 {
				if v >= intTag && !fitsValue(v) || id < region.UserROM && !r.CanDropShared(r.Known(id)) || !r.Known(region.Index(e.data)).TryRetain() {
					goto other
				}
				if h.Second = M(e.data); id < region.UserROM {
					r.Known(id).DropShared()
				}
			}
		}
	store:
		{
			target, old := region.Target(Value(v)), region.Target(*slot)
			switch {
			case v < intTag:
				stored = Value(v)
			case fitsValue(v):
				stored, target = Value(v)<<4|Value(models.TypeInt), 0
			case isSoleDouble(r, *slot) && needsHead(v.Float()):
				setDouble(r.Known(old), v.Float())
				continue
			default:
				goto other
			}
			if old != 0 && !r.CanDropShared(r.Known(old)) || target != 0 && !r.Known(target).TryRetain() {
				goto other
			}
			if *slot = stored; old != 0 {
				r.Known(old).DropShared()
			}
			continue
		}

	less:
		if test = int32(v) < int32(o); bothInts(v, o) {
			goto compared
		} else if v >= intTag && o >= intTag {
			test = v.Float() < o.Float()
			goto compared
		}
		goto other
	lessOrEqual:
		if test = int32(v) <= int32(o); !bothInts(v, o) {
			if v < intTag || o < intTag {
				goto other
			}
			test = v.Float() <= o.Float()
		}
	compared:
		by = int32(int16(i.C))
	branch:
		if test != (i.X == 1) {
			continue
		}
	jump:
		if i = skip(i, by); by >= 0 {
			continue
		}
		if vm.interrupted.Load() {
			vm.frame().pc = pcAfter(i, block) + bytecode.InstrSize
			panic(interruption{})
		}
	count:
		if vm.countdown--; vm.countdown < 0 {
			vm.frame().pc = pcAfter(i, block)
			return changeTier
		}
	}
}
