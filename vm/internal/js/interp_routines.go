package js

import (
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// routine does what a Runtime instruction asks for. The arguments are in the scope.
func (vm *VM) routine(r bytecode.Routine, a []Val) Val {
	switch r {
	case bytecode.Concat:
		return vm.concatAll(a)
	case bytecode.GlobalThis:
		return vm.global
	case bytecode.ThrowError:
		prototypes := [...]Const{bytecode.TypeError: TypeErrorPrototype, bytecode.ReferenceError: ReferenceErrorPrototype, bytecode.SyntaxError: SyntaxErrorPrototype}
		vm.Throw(vm.NewError(prototypes[uint32(a[0])%uint32(len(prototypes))], vm.GoString(vm.ToString(a[1]))))
	case bytecode.CheckResult:
		return vm.checkResult(a[0])
	case bytecode.GetMethodOf:
		return vm.GetMethod(a[0], vm.ToKey(a[1]))
	case bytecode.Delete:
		o := vm.ToObject(a[0])
		if a[2] != True {
			return Bool(vm.Delete(o, vm.ToKey(a[1])))
		}
		vm.DeleteOrThrow(o, vm.ToKey(a[1]))
		return True
	case bytecode.DeleteGlobal:
		k := vm.ToKey(a[0])
		return Bool(!vm.isLexical(k) && vm.Delete(vm.global, k))
	case bytecode.HasGlobal:
		k := vm.ToKey(a[0])
		return Bool(vm.findGlobal(vm.lexicals(), k) != nil || vm.findGlobal(vm.globals(), k) != nil || vm.Has(vm.global, k))
	case bytecode.DisposeMethod:
		if a[0].IsNullish() {
			return Null
		}
		return vm.DisposeMethod(a[0], a[1] == True)
	case bytecode.Suppress:
		return vm.NewSuppressedError(a[0], a[1])
	case bytecode.DefineField:
		vm.CreateData(vm.RequireObject(a[0]), vm.ToKey(a[1]), a[2])
	case bytecode.DefineMethod:
		vm.defineMethod(vm.RequireObject(a[0]), vm.ToKey(a[1]), vm.RequireCallable(a[2]), a[3].Int32())
	case bytecode.NameFunction:
		vm.nameFunction(vm.RequireObject(a[0]), "", vm.ToKey(a[1]))
		return a[0]
	case bytecode.SetHome:
		if vm.usesHome(a[0]) {
			vm.SetSlot(a[0], homeSlot, a[1])
		}
		return a[0]
	case bytecode.Home:
		if callee := vm.stack[vm.frame().base]; vm.usesHome(callee) {
			return vm.Slot(callee, homeSlot)
		}
	case bytecode.SetProto:
		if a[1].IsObject() || a[1] == Null {
			vm.SetPrototype(vm.RequireObject(a[0]), a[1])
		}
	case bytecode.CopyProps:
		vm.copyProperties(vm.RequireObject(a[0]), a[1], a[2:])
		return a[0]
	case bytecode.BareObject:
		return vm.NewInstance(ClassObject, Null, 0)

	case bytecode.Spread:
		array := vm.requireArray(a[0])
		vm.Iterate(a[1], func(v Val) bool {
			if vm.TryPush(array, v) == Empty {
				vm.Push(array, v)
			}
			return true
		})
	case bytecode.Eval:
		if a[0] == vm.Const(realEval) && vm.heap.KindOf(vm.box(a[3])) == region.Bits {
			return vm.eval(vm.Item(vm.requireArray(a[2]), 0), slices.Clone(vm.Raw(a[3])), a[4])
		}
		fallthrough
	case bytecode.CallSpread:
		if !vm.IsCallable(a[0]) {
			vm.ThrowTypeError("%s is not a function", vm.subject(a[0], bytecode.Runtime))
		}
		return vm.Apply(a[0], a[1], a[2])
	case bytecode.NewSpread:
		return vm.Construct(a[0], a[1], vm.ListFrom(a[2])...)
	case bytecode.Arguments:
		return vm.newArguments(vm.requireArray(a[0]), Undefined, Undefined, nil)
	case bytecode.MappedArguments:
		return vm.newArguments(vm.requireArray(a[0]), vm.stack[vm.frame().base], a[1], a[2:])
	case bytecode.Rest:
		all := vm.ListFrom(a[0])
		return vm.NewArray(all[min(uint(a[1].Int32()), uint(len(all))):]...)
	case bytecode.CopyFrame:
		vm.checkVariable(a[0], 0)
		i, err := vm.heap.Copy(vm.heap.Current(Value(a[0])))
		return vm.ownHead(models.TypeMicroscope, i, err)

	case bytecode.Import:
		return vm.Call(vm.Const(dynamicImport), Undefined, a[0], a[1], vm.activeFile())
	case bytecode.ImportMeta:
		return vm.importMeta()

	case bytecode.CachedTemplate:
		return vm.Site(a[0])
	case bytecode.MakeTemplate:
		vm.Freeze(vm.requireArray(a[2]), true)
		vm.DefineData(vm.requireArray(a[1]), vm.Key(nameRaw), a[2], 0)
		if vm.Freeze(a[1], true); a[0].IsSymbol() {
			vm.SetSite(a[0], a[1])
		}
		return a[1]
	case bytecode.RegExp:
		return vm.Call(vm.Const(regExpLiteral), Undefined, a...)
	default:
		if r < bytecode.CheckGlobal {
			return vm.classRoutine(r, a)
		}
		return vm.bindingRoutine(r, a)
	}
	return Undefined
}

func (vm *VM) requireArray(v Val) Val {
	if vm.ClassOf(v) != ClassArray {
		vm.ThrowTypeError("The bytecode is damaged: %s is not an array", v)
	}
	return v
}

func (vm *VM) usesHome(f Val) bool {
	return vm.ClassOf(f) == ClassFunction && vm.headerOf(f).Internal > homeSlot
}

func (vm *VM) concatAll(parts []Val) Val {
	if len(parts) == 0 {
		return EmptyString
	}
	// A long part is shared, and the short ones between are put together first.
	sum, text := EmptyString, vm.NewText()
	for _, part := range parts {
		switch {
		case part.IsNumber():
			text.AddNumber(part)
		case part.IsString() && vm.Size(part) >= leastShared:
			sum = vm.Concat(vm.Concat(sum, text.Finish()), part)
		default:
			text.Add(vm.ToString(part))
		}
	}
	return vm.Concat(sum, text.Finish())
}

// copyProperties is CopyDataProperties.
func (vm *VM) copyProperties(target, source Val, except []Val) {
	if source.IsNullish() || len(except) == 0 && vm.copyShape(target, source) {
		return
	}
	excluded := make([]Key, len(except))
	for n, v := range except {
		excluded[n] = vm.ToKey(v)
	}
	source = vm.ToObject(source)
	keys := vm.OwnKeys(source)
	mark := vm.Mark()
	for _, k := range keys {
		if vm.Step(mark); !slices.Contains(excluded, k) && vm.IsEnumerable(source, k) {
			vm.CreateData(target, k, vm.Get(source, k))
		}
	}
}

// copyShape is copyProperties into {} from a plain object whose shape can be shared, and reports whether it was.
func (vm *VM) copyShape(target, source Val) bool {
	if source&ramMask != ramObject || target&ramMask != ramObject || vm.shapeOf(target) != vm.objectShape {
		return false
	}
	shape := vm.shapeOf(source)
	block, values := vm.heap.Counted(shape)
	header, entries := *schema.HeaderOf(block), region.Cast[schema.Entry](block[region.TableHeader:][:4*values])
	if header != (schema.ShapeHeader{Class: ClassObject, Size: header.Size, Parents: 1}) || Val(entries[0].Value) != vm.Const(ObjectPrototype) {
		return false
	}
	for n := range entries[1:] {
		if entries[1+n].Flags() != Plain {
			return false
		}
	}
	if had := len(vm.slots(target)); had < int(header.Size) {
		vm.check(vm.heap.Resize(target.Index(), 4*region.Size(header.Size)))
		clear(vm.slots(target))
	}
	to := vm.slots(target)
	for n, v := range vm.slots(source)[:header.Size] {
		to[n] = vm.heap.Retain(v)
	}
	vm.heap.Retain(storage.Part(shape))
	vm.heap.SetShape(target.Index(), shape) // The old one is in ROM.
	return true
}

// nameFunction is SetFunctionName, unless the function is a class with a name of its own.
func (vm *VM) nameFunction(f Val, prefix string, k Key) {
	old, _ := vm.OrdinaryGetOwn(f, vm.Key(NameName))
	if old.Flags != Configurable || !old.Value.IsString() {
		return
	}
	name := vm.KeyValue(k)
	if k.IsSymbol() || prefix != "" {
		text := vm.NewText()
		if text.AddString(prefix); !k.IsSymbol() {
			text.Add(name)
		} else if description := vm.Description(name); description != Undefined {
			text.AddByte('[')
			text.Add(description)
			text.AddByte(']')
		}
		name = text.Finish()
	}
	if name != old.Value {
		vm.DefineData(f, vm.Key(NameName), name, Configurable)
	}
}

// defineMethod is DefineMethodProperty, and its like for a getter or a setter.
func (vm *VM) defineMethod(o Val, k Key, f Val, flags int32) {
	d, prefix := Data(f, Hidden), ""
	switch {
	case flags&bytecode.MethodGetter != 0:
		d, prefix = Descriptor{Getter: f, Flags: Configurable, Has: Configurable | Enumerable | HasGetter}, "get "
	case flags&bytecode.MethodSetter != 0:
		d, prefix = Descriptor{Setter: f, Flags: Configurable, Has: Configurable | Enumerable | HasSetter}, "set "
	}
	if flags&bytecode.MethodEnumerable != 0 {
		d.Flags |= Enumerable
	}
	vm.nameFunction(f, prefix, k)
	vm.DefineOrThrow(o, k, d)
}

func (vm *VM) classRoutine(r bytecode.Routine, a []Val) Val {
	switch r {
	case bytecode.MakeClass:
		return vm.makeClass(vm.RequireCallable(a[0]), a[1])
	case bytecode.PrototypeOf:
		return vm.GetPrototype(vm.RequireObject(a[0]))
	case bytecode.SuperGet:
		o := vm.ToObject(a[0])
		k := vm.ToKey(a[1])
		if !k.IsIndex() {
			if stored, ok := vm.cachedGet(o, k); ok {
				return vm.resolve(stored, a[2])
			}
		}
		return vm.GetFor(o, k, a[2])
	case bytecode.SuperSet:
		o := vm.ToObject(a[0])
		if k := vm.ToKey(a[1]); !vm.SetFor(o, k, a[3], a[2]) && a[4] == True {
			vm.ThrowTypeError("Cannot assign to property '%s' of %s", k, a[2])
		}
	case bytecode.BindThis:
		if a[0] != Empty {
			vm.ThrowError(ReferenceErrorPrototype, "The super constructor may only be called once")
		}
		return a[1]
	case bytecode.DerivedResult:
		switch {
		case a[0].IsObject():
			return a[0]
		case a[0] != Undefined:
			vm.ThrowTypeError("A derived constructor may only return an object or undefined")
		case a[1] == Empty:
			vm.throwUnboundThis()
		}
		return a[1]
	case bytecode.NewPrivate:
		i, err := vm.heap.Alloc(region.Microscope, 0)
		name := vm.ownHead(models.TypeMicroscope, i, err)
		vm.heap.SetSlot(i, 0, Value(vm.ToString(a[0])))
		return name
	case bytecode.DefinePrivate:
		vm.definePrivate(a)
	case bytecode.HasPrivate:
		if !a[0].IsObject() {
			vm.ThrowTypeError("Cannot use 'in' to search in %s", a[0])
		}
		_, found := vm.heap.Own(Value(a[0]), Value(vm.privateKey(a[1])))
		return Bool(found)
	}
	return Undefined
}

func (vm *VM) throwUnboundThis() {
	vm.ThrowError(ReferenceErrorPrototype, "A derived class must call super() before it uses 'this' or returns")
}

// makeClass is the part of ClassDefinitionEvaluation that makes the prototype.
func (vm *VM) makeClass(constructor, heritage Val) Val {
	parent := vm.Const(ObjectPrototype)
	switch {
	case heritage == Null:
		parent = Null
	case heritage == Empty:
	case !vm.IsConstructor(heritage):
		vm.ThrowTypeError("Class extends %s, which is not a constructor or null", heritage)
	default:
		if parent = vm.Get(heritage, vm.Key(NamePrototype)); !parent.IsObject() && parent != Null {
			vm.ThrowTypeError("Class extends %s, whose prototype is not an object or null", heritage)
		}
		vm.SetPrototype(constructor, heritage)
	}
	prototype := vm.NewInstance(ClassObject, parent, 0)
	vm.DefineData(constructor, vm.Key(NamePrototype), prototype, 0)
	vm.DefineData(prototype, vm.Key(NameConstructor), constructor, Hidden)
	return prototype
}

func (vm *VM) privateKey(name Val) Key {
	if !name.Is(models.TypeMicroscope) {
		vm.ThrowTypeError("The bytecode is damaged: %s is not a private name", name)
	}
	return Key(name)
}

// definePrivate is PrivateFieldAdd or PrivateMethodOrAccessorAdd. A private member is an own property under a
// private name, which no reflection shows.
func (vm *VM) definePrivate(a []Val) {
	o, k, v, flags := vm.RequireObject(a[0]), vm.privateKey(a[1]), a[2], Flags(0)
	// A private name is always given the same flags, and the cache knows only shapes that lack it.
	cached := a[3].Int32() != bytecode.PrivateAccessor
	if cached && vm.tryStore(&vm.defines, o, k, v) {
		return
	}
	if _, found := vm.heap.Own(Value(o), Value(k)); found {
		vm.ThrowTypeError("Cannot initialise %s twice on the same object", k)
	}
	switch a[3].Int32() {
	case bytecode.PrivateField:
		flags = Writable
	case bytecode.PrivateAccessor:
		getter, setter := v, a[len(a)-1]
		if getter != Undefined && !getter.IsObject() || setter != Undefined && !setter.IsObject() {
			vm.ThrowTypeError("The bytecode is damaged: an accessor has no functions")
		}
		v = vm.own(vm.heap.NewAccessor(Value(getter), Value(setter)))
	}
	before, epoch := vm.shapeOf(o), vm.memory.AtomEpoch()
	if vm.DefineData(o, k, v, flags); cached && epoch == vm.memory.AtomEpoch() {
		vm.cacheTransition(&vm.defines, o, k, before)
	}
}

// privateMember is PrivateElementFind, but throws if there is none.
func (vm *VM) privateMember(o Val, k Key, c *cache) (d Descriptor) {
	found := o.IsObject()
	if found {
		d, found = vm.OrdinaryGetOwn(o, k)
	}
	if !found {
		vm.ThrowTypeError("Cannot use the private member %s of %s, whose class did not declare it", k, o)
	}
	id := vm.shapeOf(o)
	if shape := vm.heap.Shape(id); int32(o) >= 0 && (c == &vm.gets || d.Flags&Writable != 0) {
		if n := shape.Find(Value(k)); n >= 0 {
			vm.fill(c, cacheEntry{id: id, key: k, place: uint32(shape.Entries[n].Position())})
		}
	}
	return d
}

// getPrivate is PrivateGet.
func (vm *VM) getPrivate(o Val, k Key) Val {
	d := vm.privateMember(o, k, &vm.gets)
	if !d.IsAccessor() {
		return d.Value
	}
	if d.Getter == Undefined {
		vm.ThrowTypeError("%s has no getter", k)
	}
	return vm.Call(d.Getter, o)
}

// setPrivate is PrivateSet.
func (vm *VM) setPrivate(o Val, k Key, v Val) {
	switch d := vm.privateMember(o, k, &vm.sets); {
	case d.Flags&Writable != 0:
		vm.DefineData(o, k, v, Writable)
	case d.Setter != Undefined:
		vm.Call(d.Setter, o, v)
	default:
		vm.ThrowTypeError("%s cannot be assigned", k)
	}
}

func (vm *VM) bindingRoutine(r bytecode.Routine, a []Val) Val {
	switch r {
	case bytecode.CheckGlobal:
		vm.checkGlobal(vm.ToKey(a[0]), a[1].Int32())
	case bytecode.DeclareGlobal:
		vm.declareGlobal(vm.ToKey(a[0]), a[1].Int32(), a[2], a[3] == True)
	case bytecode.InitGlobal:
		k := vm.ToKey(a[0])
		vm.setEntry(vm.ownLexicals(), k, a[1])
	case bytecode.SetBlockVar:
		if k := vm.ToKey(a[0]); !vm.isLexical(k) {
			vm.assign(vm.global, k, a[1], false)
		}
	case bytecode.HasBinding:
		o, k := vm.RequireObject(a[0]), vm.ToKey(a[1])
		if has := vm.Has(o, k); !has || a[2] != True {
			return Bool(has)
		}
		unscopables := vm.Get(o, vm.Key(SymbolUnscopables))
		return Bool(!unscopables.IsObject() || !vm.Truthy(vm.Get(unscopables, k)))
	case bytecode.GetBinding:
		if o, k := vm.RequireObject(a[0]), vm.ToKey(a[1]); vm.Has(o, k) {
			return vm.Get(o, k)
		} else if a[2] == True {
			vm.throwUndefined(k)
		}
	case bytecode.SetBinding:
		o, k := vm.RequireObject(a[0]), vm.ToKey(a[1])
		if !vm.Has(o, k) && a[3] == True {
			vm.throwUndefined(k)
		}
		vm.assign(o, k, a[2], a[3] == True)
	}
	return Undefined
}
