package js

import (
	"unsafe"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/vtable"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/native"
)

// nativeRuntime is the machine code that all VMs of an engine share.
type nativeRuntime struct {
	*native.Runtime
	layout native.Layout
	// natives has, for each head of the engine's image, the native that it is a function of, or nil.
	natives []*nativeFunction
}

func (vm *VM) nativesByHead() []*nativeFunction {
	heads := vm.large.ROM[1].Heads
	natives := make([]*nativeFunction, len(heads))
	for n := range heads {
		if heads[n].Kind() == region.Object {
			if c := callableOf(vm.large, Val(region.Ref(models.TypeObject, region.EngineROM|region.Index(n)))); c.code != 0 {
				natives[n] = &vm.engine.natives[c.native().Int()]
			}
		}
	}
	return natives
}

var builtinFunctions = func() (all [native.BuiltinCount]Const) {
	for n, path := range native.BuiltinPaths[1:] {
		all[n+1] = Intrinsic(path)
	}
	return all
}()

var typedArrayPrototype = Intrinsic("TypedArray.prototype")

// runtimeFor returns nil if the system refuses executable memory. Any VM of the large model can describe the engine.
func (e *Engine) runtimeFor(vm *VM) *nativeRuntime {
	e.runtimeOnce.Do(func() {
		rt := &nativeRuntime{layout: vm.layout(), natives: vm.nativesByHead()}
		if rt.Runtime, _ = native.NewRuntime(&rt.layout); rt.Runtime != nil {
			e.runtime = rt
		}
	})
	return e.runtime
}

// Machine code takes the State's address for the VM's.
var _ [0]byte = [unsafe.Offsetof(VM{}.native)]byte{}

func (vm *VM) layout() native.Layout {
	l := native.Layout{
		Stack: unsafe.Offsetof(vm.stack), Frames: unsafe.Offsetof(vm.frames), Top: unsafe.Offsetof(vm.top),
		Gets: unsafe.Offsetof(vm.gets), Sets: unsafe.Offsetof(vm.sets), Defines: unsafe.Offsetof(vm.defines),
		Inherited: unsafe.Offsetof(vm.inherited), InheritedBits: inheritedBits,
		Links:  unsafe.Offsetof(vm.links),
		Memory: unsafe.Offsetof(vm.largeMemory), Heap: unsafe.Offsetof(vm.heap), IndexedPrototypes: unsafe.Offsetof(vm.indexedPrototypes),

		Outermost: uint32(outermost), Constructing: uint32(constructing), NoResume: observed,
		KeyFactor: keyFactor, KeyShift: keyShift, ConstantPlace: constant, GlobalID: globalID, StringID: vm.stringID, NoID: noID,

		ElementsSlot: elementsSlot, HomeSlot: homeSlot, ViewBuffer: ViewBuffer, ViewOffset: ViewOffset, ViewLength: ViewLength,
		BufferData: BufferData, TableEntries: tableEntries, FirstRoom: firstRoom, MostFields: maxFields,
		FirstTyped: ClassInt8Array, Map: ClassMap, Set: ClassSet, FirstProxy: ClassProxy, LastProxy: ClassProxyConstructor,

		ObjectShape: vm.objectShape, ArrayShape: vm.arrayShape, ClosureShapes: vm.closureShapes,
		Global: vm.global, ObjectPrototype: vm.Const(ObjectPrototype), OrdinaryHasInstance: vm.Const(ordinaryHasInstance),
		ArrayValues: vm.Const(arrayValues), ArrayIteratorPrototype: vm.Const(arrayIteratorPrototype), ArrayIteratorNext: vm.Const(arrayIteratorNext),
	}
	f, e, t, w := &l.Frame, &l.Entry, &l.Tier, &l.Window
	f.Size, f.Block, f.Sites, f.Resume = unsafe.Sizeof(frame{}), unsafe.Offsetof(frame{}.block), unsafe.Offsetof(frame{}.sites), unsafe.Offsetof(frame{}.resume)
	f.Code, f.Flags, f.PC = unsafe.Offsetof(frame{}.code), unsafe.Offsetof(frame{}.flags), unsafe.Offsetof(frame{}.pc)
	f.Base, f.Below = unsafe.Offsetof(frame{}.base), unsafe.Offsetof(frame{}.below)
	e.Size, e.ID, e.Key = unsafe.Sizeof(cacheEntry{}), unsafe.Offsetof(cacheEntry{}.id), unsafe.Offsetof(cacheEntry{}.key)
	e.Data, e.Place = unsafe.Offsetof(cacheEntry{}.data), unsafe.Offsetof(cacheEntry{}.place)
	t.Code, t.Link = unsafe.Offsetof(tierEntry{}.code), unsafe.Offsetof(tierEntry{}.link)
	w.Holder, w.Right, w.Start = unsafe.Offsetof(window{}.holder), unsafe.Offsetof(window{}.right), unsafe.Offsetof(window{}.start)
	w.Origin = unsafe.Offsetof(bufferHeader{}.origin)

	r, run := &l.Run, unsafe.Offsetof(vm.strings)+unsafe.Offsetof(vm.strings.recent)
	r.String, r.Length = run+unsafe.Offsetof(recentText{}.s), run+unsafe.Offsetof(recentText{}.length)
	r.First, r.Count, r.Shift = run+unsafe.Offsetof(recentText{}.first), run+unsafe.Offsetof(recentText{}.count), run+unsafe.Offsetof(recentText{}.shift)

	k, names := &l.Keys, &l.TypeName
	k.Length, k.Prototype, k.Next, k.Return = vm.constants[NameLength], vm.constants[NamePrototype], vm.constants[NameNext], vm.constants[NameReturn]
	k.Iterator, k.HasInstance, k.PlainShape = vm.constants[SymbolIterator], vm.constants[SymbolHasInstance], Value(plainShapeKey)
	names.Undefined, names.Object, names.Boolean, names.Number = vm.Const(nameUndefined), vm.Const(nameObject), vm.Const(nameBoolean), vm.Const(nameNumber)
	names.String, names.Symbol, names.BigInt, names.Function = vm.Const(nameString), vm.Const(nameSymbol), vm.Const(nameBigInt), vm.Const(nameFunction)

	for n, c := range builtinFunctions[1:] {
		l.Builtins[n+1] = vm.Const(c)
	}
	for class := range classCount {
		if vm.engine.classes.Of(class).Overrides(vtable.Call) {
			l.Callable = append(l.Callable, class)
		}
	}
	// This is what the image has, whatever a script has done.
	shape, slots := vm.heap.ObjectAt(vm.Const(typedArrayPrototype).Index())
	if entry := vm.heap.InShape(shape, k.Length); entry != nil {
		l.TypedLength = slots[entry.Position()]
	} else {
		l.TypedLength = vm.heap.Lookup(Val(slots[vm.heap.Header(shape).Dictionary-1]).Index(), k.Length).Value
	}
	return l
}
