package js

import (
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/vm/internal/bytecode"
)

// homeSlot follows the code and the frame, in a closure that has UsesHome.
const homeSlot = 2

// closureKind chooses the shape of a closure.
type closureKind struct {
	prototype string
	// instances is set if it has a prototype property. That holds None until it is first read.
	instances bool
}

var closureKinds = [...]closureKind{
	{"Function.prototype", false}, {"Function.prototype", true}, {"GeneratorFunction.prototype", true},
	{"AsyncFunction.prototype", false}, {"AsyncGeneratorFunction.prototype", true},
}

func closureTemplateName(kind, home int) string { return fmt.Sprint("closureTemplate ", kind, home) }

func declareClosureTemplates() (templates [len(closureKinds)][2]Const) {
	for kind := range templates {
		for home := range templates[kind] {
			templates[kind][home] = Intrinsic(closureTemplateName(kind, home))
		}
	}
	return templates
}

func defineClosureTemplates(b *Builder) {
	for n, kind := range closureKinds {
		for home := range 2 {
			d := b.Object(closureTemplateName(n, home)).Inherit(kind.prototype).Callable(nil).As(ClassFunction, make([]Literal, homeSlot+home)...)
			if kind.instances {
				d.Value("prototype", Is(Empty), Writable)
			}
		}
	}
}

// newClosure returns a closure of the Code that a live function has as a constant. It is OrdinaryFunctionCreate.
func (vm *VM) newClosure(code Value, frame Val) Val {
	flags, kind, home := vm.codeAt(region.IndexOf(code)).header.Flags, 0, 0
	switch {
	case flags&bytecode.Async != 0 && flags&bytecode.Generator != 0:
		kind = 4
	case flags&bytecode.Async != 0:
		kind = 3
	case flags&bytecode.Generator != 0:
		kind = 2
	case flags&(bytecode.Constructor|bytecode.ClassConstructor) == bytecode.Constructor:
		kind = 1
	}
	if flags&bytecode.UsesHome != 0 {
		home = 1
	}
	shape, template := vm.heap.ObjectAt(region.IndexOf(vm.constants[closureTemplates[kind][home]]))
	f := vm.instantiate(shape, len(template))
	slots, values := vm.slots(f), region.Cast[Value](vm.heap.Block(region.IndexOf(code)))
	copy(slots, template)
	slots[schema.CodeSlot], slots[schema.FrameSlot] = vm.heap.Retain(code), vm.heap.Retain(Value(frame))
	slots[homeSlot+home], slots[homeSlot+home+1] = values[schema.CodeArity], vm.heap.Retain(values[schema.CodeName])
	return f
}

// makePrototype gives a closure the prototype property that it has had only in name.
// It is MakeConstructor, done late.
func (vm *VM) makePrototype(f Val, flags Flags) Val {
	var prototype Val
	switch kind := vm.codeOf(f).header.Flags; {
	case kind&bytecode.Async != 0:
		prototype = vm.NewInstance(ClassObject, vm.Const(AsyncGeneratorPrototype), 0)
	case kind&bytecode.Generator != 0:
		prototype = vm.NewInstance(ClassObject, vm.Const(GeneratorPrototype), 0)
	default:
		prototype = vm.NewObject()
		vm.DefineData(prototype, vm.Key(NameConstructor), f, Hidden)
	}
	vm.DefineData(f, vm.Key(NamePrototype), prototype, flags)
	return prototype
}

func (vm *VM) callableOf(f Val) callable {
	if vm.large != nil {
		return callableOf(vm.large, f)
	}
	return callableOf(vm.small, f)
}

// IsClosureOf reports whether f is the given function, or a NewClosure of it.
func (vm *VM) IsClosureOf(f Val, pattern Const) bool {
	return vm.callableOf(f).code == vm.callableOf(vm.Const(pattern)).code
}

// IsCallable is the operation of that name.
func (vm *VM) IsCallable(v Val) bool {
	return v.IsObject() && vm.methodsOf(v).Overrides(vtable.Call)
}

// IsConstructor is the operation of that name.
func (vm *VM) IsConstructor(v Val) bool {
	switch c := vm.callableOf(v); {
	case c.code == 0:
		return vm.ClassOf(v) == ClassProxyConstructor
	case c.header == 0:
		return vm.engine.natives[c.native().Int()].constructor
	default:
		return c.bytecode().Flags&(bytecode.Constructor|bytecode.ClassConstructor) != 0
	}
}

// IsScripted reports whether v is a function that has bytecode.
func (vm *VM) IsScripted(v Val) bool { return vm.callableOf(v).header != 0 }

// IsClass reports whether v is the constructor that a class has defined.
func (vm *VM) IsClass(v Val) bool {
	return vm.IsScripted(v) && vm.callableOf(v).bytecode().Flags&bytecode.ClassConstructor != 0
}

// isSloppyFunction reports whether v was made by the keyword function alone, in sloppy code.
func (vm *VM) isSloppyFunction(v Val) bool {
	c := vm.callableOf(v)
	return c.header != 0 && c.bytecode().Flags&(bytecode.Constructor|bytecode.Strict) == bytecode.Constructor
}

// RequireCallable throws unless v can be called.
func (vm *VM) RequireCallable(v Val) Val {
	if !vm.IsCallable(v) {
		vm.ThrowTypeError("%s is not a function", v)
	}
	return v
}

// RequireConstructor throws unless new can call v.
func (vm *VM) RequireConstructor(v Val) Val {
	if !vm.IsConstructor(v) {
		vm.ThrowTypeError("%s is not a constructor", v)
	}
	return v
}

// FunctionName returns the name property of a function if that is a string, running no code.
func (vm *VM) FunctionName(f Val) string {
	if name := vm.Peek(f, vm.Key(NameName)); name.IsString() && name != EmptyString {
		return vm.excerpt(name, longestDescription)
	}
	return "(anonymous)"
}

// NativeName returns the name that a native was defined with, or undefined for any other value.
func (vm *VM) NativeName(f Val) Val {
	if c := vm.callableOf(f); c.code != 0 && c.header == 0 {
		if c.native().Int() == sharedNative {
			return vm.sharedName(f)
		}
		return vm.keep(vm.heap.Slot(c.code, schema.CodeName))
	}
	return Undefined
}

// Source returns the text of a function, or false for a native and where the text was not kept.
func (vm *VM) Source(f Val) (Val, bool) {
	if vm.callableOf(f).header == 0 {
		return Undefined, false
	}
	c := vm.codeOf(f)
	source, start, end := vm.Slot(Val(c.script()), ScriptSource), int(c.header.Start), int(c.header.End)
	if source == Undefined || start > end || end > len(vm.Raw(source)) {
		return Undefined, false
	}
	return vm.String(string(vm.Raw(source)[start:end])), true
}

// InstanceOf is InstanceofOperator.
func (vm *VM) InstanceOf(v, target Val) bool {
	if !target.IsObject() {
		vm.ThrowTypeError("The right-hand side of 'instanceof' is not an object")
	}
	switch test := vm.GetMethod(target, vm.Key(SymbolHasInstance)); {
	case test == Undefined:
		vm.RequireCallable(target)
	case test != vm.Const(ordinaryHasInstance):
		return vm.Truthy(vm.Call(test, target, v))
	}
	return vm.OrdinaryHasInstance(target, v)
}

// The patterns of bound functions, which capture the target, this and the arguments.
var (
	BoundFunction    = Intrinsic("boundFunction")
	BoundConstructor = Intrinsic("boundConstructor")
)

// OrdinaryHasInstance is the operation of that name.
func (vm *VM) OrdinaryHasInstance(f, v Val) bool {
	if c := vm.callableOf(f); c.header == 0 && (vm.IsClosureOf(f, BoundFunction) || vm.IsClosureOf(f, BoundConstructor)) && c.code != 0 {
		defer vm.nest().Leave()
		return vm.InstanceOf(v, vm.Slot(vm.Captured(f), 0))
	}
	if !v.IsObject() || !vm.IsCallable(f) {
		return false
	}
	prototype := vm.Get(f, vm.Key(NamePrototype))
	if !prototype.IsObject() {
		vm.ThrowTypeError("The prototype property of %s is not an object", f)
	}
	for mark := vm.Mark(); v != Null; {
		vm.Step(mark)
		if v = vm.GetPrototype(vm.Keep(v)); v == prototype {
			return true
		}
	}
	return false
}
