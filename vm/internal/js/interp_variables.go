package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// variable returns a slot of a frame in any space.
func (vm *VM) variable(frame Val, n int) Val {
	vm.checkVariable(frame, n)
	return vm.keep(vm.heap.Slot(vm.heap.Current(Value(frame)), n))
}

func (vm *VM) setVariable(frame Val, n int, v Val) {
	vm.checkVariable(frame, n)
	boxed := vm.box(v)
	vm.heap.SetSlot(vm.writable(frame), n, boxed)
}

func (vm *VM) checkVariable(frame Val, n int) {
	if !frame.Is(models.TypeMicroscope) || n >= vm.heap.FrameSlots(Value(frame)) {
		vm.ThrowTypeError("The bytecode is damaged: it names a variable that does not exist")
	}
}

// lexicalRoot is a record whose slot has the dictionary of the global let, const
// and class bindings. One that is not initialised holds None.
var lexicalRoot = NewRoot("global declarations")

// globals returns the dictionary of the global object.
func (vm *VM) globals() region.Index {
	shape, slots := vm.heap.ObjectAt(vm.heap.Current(Value(vm.global)))
	return region.IndexOf(slots[vm.heap.Header(shape).Dictionary-1])
}

// lexicals returns the dictionary of the global lexical bindings, or 0.
func (vm *VM) lexicals() region.Index {
	if record := Val(vm.roots[lexicalRoot]); record != Undefined {
		return region.IndexOf(vm.slots(record)[0])
	}
	return 0
}

// ownLexicals is lexicals for a write.
func (vm *VM) ownLexicals() region.Index {
	if vm.lexicals() == 0 {
		i, err := vm.heap.NewDictionary(2)
		vm.SetRoot(lexicalRoot, vm.NewRecord(vm.ownHead(models.TypeNativeBlock, i, err)))
	} else if vm.lexicals() >= region.UserROM {
		vm.ownPart(vm.Root(lexicalRoot), 0)
		vm.flushCaches()
	}
	return vm.lexicals()
}

// findGlobal returns the entry of a name in one of the two dictionaries, or nil, and caches it.
func (vm *VM) findGlobal(dictionary region.Index, k Key) *schema.Entry {
	if dictionary == 0 {
		return nil
	}
	d := vm.heap.Dictionary(dictionary)
	n := d.Find(Value(k))
	if n < 0 {
		return nil
	}
	if dictionary < region.UserROM {
		vm.heap.DropSuccessor(dictionary)
		vm.fill(&vm.gets, cacheEntry{globalID, k, uint32(dictionary), uint32(n * schema.EntryValues)})
	} else {
		vm.fill(&vm.gets, cacheEntry{globalID, k, uint32(d.Entries[n].Value), constant})
	}
	return &d.Entries[n]
}

func (vm *VM) throwUninitialised(k Key) {
	vm.ThrowError(ReferenceErrorPrototype, "Cannot access '%s' before initialization", k)
}

func (vm *VM) throwUndefined(k Key) {
	var why string
	switch vm.describeKey(k) {
	case "Intl":
		why = ": the host has not switched it on"
	case "SharedArrayBuffer", "Atomics":
		why = ": threads are not supported"
	}
	vm.ThrowError(ReferenceErrorPrototype, "%s is not defined%s", k, why)
}

// getGlobal is GetBindingValue of the global environment. With lenient, as for typeof, a missing name is
// undefined.
func (vm *VM) getGlobal(k Key, lenient bool) Val {
	if e := vm.findGlobal(vm.lexicals(), k); e != nil {
		if e.Value == models.None {
			vm.throwUninitialised(k)
		}
		return vm.keep(e.Value)
	}
	if vm.findGlobal(vm.globals(), k) != nil {
		return vm.Get(vm.global, k)
	}
	if v, lent := vm.lentGlobal(k); lent {
		vm.fill(&vm.gets, cacheEntry{globalID, k, uint32(v), constant})
		return v
	}
	if !vm.Has(vm.global, k) {
		if !lenient {
			vm.throwUndefined(k)
		}
		return Undefined
	}
	return vm.Get(vm.global, k)
}

// setGlobal is SetMutableBinding of the global environment.
func (vm *VM) setGlobal(k Key, v Val, strict bool) {
	switch e := vm.findGlobal(vm.lexicals(), k); {
	case e == nil:
		own := vm.findGlobal(vm.globals(), k)
		if own == nil && strict && !vm.Has(vm.global, k) {
			vm.throwUndefined(k)
		}
		if own != nil && own.Flags()&Writable != 0 && vm.globals() < region.UserROM {
			vm.setEntry(vm.globals(), k, v)
			return
		}
		vm.assign(vm.global, k, v, strict)
	case e.Value == models.None:
		vm.throwUninitialised(k)
	case e.Flags()&Writable == 0:
		vm.ThrowTypeError("Assignment to constant variable '%s'", k)
	default:
		vm.setEntry(vm.ownLexicals(), k, v)
	}
}

func (vm *VM) setEntry(dictionary region.Index, k Key, v Val) {
	boxed := vm.box(v)
	if e := vm.heap.Lookup(dictionary, Value(k)); e != nil {
		vm.heap.Store(&e.Value, boxed)
	}
}

// isLexical is HasLexicalDeclaration.
func (vm *VM) isLexical(k Key) bool {
	return vm.lexicals() != 0 && vm.heap.Lookup(vm.lexicals(), Value(k)) != nil
}

// checkGlobal is the checks of GlobalDeclarationInstantiation, for one name.
func (vm *VM) checkGlobal(k Key, kind int32) {
	d, found := vm.GetOwn(vm.global, k)
	fixed := found && d.Flags&Configurable == 0
	switch {
	case vm.isLexical(k), fixed && kind >= bytecode.GlobalLet:
		vm.ThrowError(SyntaxErrorPrototype, "Identifier '%s' has already been declared", k)
	case kind >= bytecode.GlobalLet:
	case !found && !vm.IsExtensible(vm.global), fixed && kind == bytecode.GlobalFunction && d.Flags != Writable|Enumerable:
		vm.ThrowTypeError("Cannot declare the global '%s'", k)
	}
}

// declareGlobal is CreateGlobalVarBinding or CreateGlobalFunctionBinding, or declares a let or a const.
func (vm *VM) declareGlobal(k Key, kind int32, v Val, deletable bool) {
	flags := Writable | Enumerable
	if deletable {
		flags = Plain
	}
	switch d, found := vm.GetOwn(vm.global, k); {
	case kind == bytecode.GlobalLet:
		vm.declareLexical(k, Writable)
	case kind == bytecode.GlobalConst:
		vm.declareLexical(k, 0)
	case kind == bytecode.GlobalFunction && found && d.Flags&Configurable == 0:
		vm.DefineOrThrow(vm.global, k, Descriptor{Value: v, Has: HasValue})
	case kind == bytecode.GlobalFunction:
		vm.DefineOrThrow(vm.global, k, Data(v, flags))
	case !found && !vm.isLexical(k):
		vm.Define(vm.global, k, Data(Undefined, flags))
	}
}

func (vm *VM) declareLexical(k Key, flags Flags) {
	vm.check(vm.heap.Put(vm.ownLexicals(), Value(k), schema.Meta(flags, 0), models.None))
	vm.gets.recall(globalID, k)
	*vm.gets.at(globalID, k) = cacheEntry{}
	vm.invalidateSites(k)
}
