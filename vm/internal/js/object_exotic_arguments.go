package js

// A mapped arguments object has the frame of the parameters, and a record with
// the slot in it of each argument, or 0.
const (
	argumentsFrame = iota
	argumentsMap
	argumentsSlots
)

// argumentsMethods is what an arguments exotic object overrides.
func argumentsMethods() Methods {
	mapped := func(vm *VM, o Val, k Key) (slot int) {
		slots := vm.slots(Val(vm.slots(o)[argumentsMap]))
		if index, _ := vm.KeyIndex(k); index < uint32(len(slots)) {
			return slots[index].Int()
		}
		return 0
	}
	unmap := func(vm *VM, o Val, k Key) { vm.SetSlot(vm.Slot(o, argumentsMap), Value(k).Int(), Int(0)) }
	return Methods{
		More: MoreMethods{
			GetOwn: func(vm *VM, o Val, k Key) (Descriptor, bool) {
				d, found := vm.OrdinaryGetOwn(o, k)
				if slot := mapped(vm, o, k); slot != 0 {
					d.Value = vm.variable(vm.Slot(o, argumentsFrame), slot)
				}
				return d, found
			},
			Define: func(vm *VM, o Val, k Key, d Descriptor) bool {
				slot := mapped(vm, o, k)
				if slot == 0 {
					return vm.OrdinaryDefine(o, k, d)
				}
				frame, freezes := vm.Slot(o, argumentsFrame), d.Has&^d.Flags&Writable != 0
				if freezes && d.Has&HasValue == 0 {
					d.Value, d.Has = vm.variable(frame, slot), d.Has|HasValue
				}
				if !vm.OrdinaryDefine(o, k, d) {
					return false
				}
				if d.Has&HasValue != 0 {
					vm.setVariable(frame, slot, d.Value)
				}
				if freezes || d.IsAccessor() {
					unmap(vm, o, k)
				}
				return true
			},
		},
		Delete: func(vm *VM, o Val, k Key) bool {
			deleted := vm.OrdinaryDelete(o, k)
			if deleted && mapped(vm, o, k) != 0 {
				unmap(vm, o, k)
			}
			return deleted
		},
	}
}

var strictArguments, sloppyArguments, mappedArguments = Intrinsic("strictArguments"), Intrinsic("sloppyArguments"), Intrinsic("mappedArguments")

// After its internal slots, an arguments object has its elements, length and callee.
func defineArgumentsTemplates(b *Builder) {
	define := func(name string, class Class, internal int, callee Literal, flags Flags) {
		d := b.Object(name).As(class, make([]Literal, internal)...).Value("length", Is(Int(0)), Hidden).
			Value("callee", callee, flags).Value("@@iterator", Ref("Array.prototype.values"), Hidden)
		d.indexed = true
	}
	// An unused internal slot puts the elements where the fast paths look for them.
	define("strictArguments", ClassArguments, elementsSlot, Literal{path: "ThrowTypeError", both: true}, 0)
	define("sloppyArguments", ClassArguments, elementsSlot, Is(Undefined), Hidden)
	define("mappedArguments", ClassMappedArguments, argumentsSlots, Is(Undefined), Hidden)
}

// newArguments returns an arguments object that shares the elements of an array. It is mapped if there are slots.
// It is CreateMappedArgumentsObject or CreateUnmappedArgumentsObject.
func (vm *VM) newArguments(array, callee, frame Val, slots []Val) Val {
	count := vm.ArrayLen(array)
	template, elements := sloppyArguments, elementsSlot
	if slots = slots[:min(int64(len(slots)), count)]; len(slots) > 0 {
		template, elements = mappedArguments, argumentsSlots
	} else if callee == Undefined {
		template = strictArguments
	}
	o := vm.Clone(vm.Const(template))
	if len(slots) > 0 {
		vm.SetSlot(o, argumentsFrame, frame)
		vm.SetSlot(o, argumentsMap, vm.NewRecord(slots...))
	}
	vm.SetSlot(o, elements, Val(vm.slots(array)[elementsSlot]))
	if vm.SetSlot(o, elements+1, Int(count)); callee != Undefined {
		vm.SetSlot(o, elements+2, callee)
	}
	return o
}
