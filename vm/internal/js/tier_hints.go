package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
	"github.com/headroom/headroom/vm/internal/native"
)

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
