package js

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
)

// Class is an object's brand, and finds its internal methods. Only the runtime
// cares about the internal slots of the classes that have a comment.
type Class = schema.Class

// The classes.
const (
	ClassObject   = schema.Plain
	ClassArray    = schema.Array
	ClassFunction = schema.Function
	// ClassNone is what ClassOf gives for a primitive.
	ClassNone = schema.FirstEngineClass - 1
)

// The classes that only the VM has.
const (
	ClassError     = schema.FirstEngineClass + iota // no slots
	ClassArguments                                  // no slots
	ClassMappedArguments
	// These five have the primitive in slot 0.
	ClassBoolean
	ClassNumber
	ClassString
	ClassSymbol
	ClassBigInt
	// A proxy's class says if it can be called, and constructed.
	ClassProxy
	ClassProxyFunction
	ClassProxyConstructor

	// The web group has these.
	ClassDOMException
	ClassURL
	ClassSearchParams
	ClassSearchParamsIterator
	ClassTextEncoder
	ClassTextDecoder
	ClassEvent
	ClassEventTarget
	ClassAbortController
	ClassAbortSignal
	ClassCrypto
	ClassPerformance

	classGlobal // finds the methods of the global object, which is a ClassObject in all else

	ClassNamespace
	ClassCallSite
	ClassDate
	ClassRegExp
	ClassMap
	ClassSet
	ClassWeakMap
	ClassWeakSet
	ClassWeakRef
	ClassFinalizationRegistry
	ClassPromise
	ClassGenerator
	ClassAsyncGenerator
	ClassAsyncFromSync
	ClassArrayIterator
	ClassStringIterator
	ClassRegExpIterator
	ClassMapIterator
	ClassSetIterator
	ClassIteratorHelper
	ClassIteratorWrapper
	ClassDisposableStack
	ClassAsyncDisposableStack
	ClassRawJSON
	ClassArrayBuffer
	ClassDataView
	ClassIntl
	ClassHost // of what NewHostData returns, which has no shape to say so
	// These stand for an object of the host's. A list is an array to IsArray.
	ClassLive
	ClassLiveList

	// The typed arrays have the internal slots that begin with ViewBuffer.
	ClassInt8Array
	ClassUint8Array
	ClassUint8ClampedArray
	ClassInt16Array
	ClassUint16Array
	ClassInt32Array
	ClassUint32Array
	ClassFloat16Array
	ClassFloat32Array
	ClassFloat64Array
	ClassBigInt64Array
	ClassBigUint64Array

	classCount
)

// The bits of a shape's Closed.
const (
	notExtensible = 1 << iota
	fixedLength   // an array's length is not writable
)

// ClassOf returns the class of v.
func (vm *VM) ClassOf(v Val) Class {
	if !v.IsObject() {
		return ClassNone
	}
	// The two commonest shapes spare it three more loads.
	if r := vm.large; r != nil && int32(v) >= 0 {
		switch region.Index(r.Known(v.Index()).Second) & (region.EngineROM | region.PositionMask) {
		case vm.objectShape:
			return ClassObject
		case vm.arrayShape:
			return ClassArray
		}
	}
	return vm.heap.ClassOf(Value(v))
}

// IsError is the operation of that name, which Web IDL makes true of a DOMException too.
func (vm *VM) IsError(v Val) bool {
	class := vm.ClassOf(v)
	return class == ClassError || class == ClassDOMException
}

// This returns c.This, and throws unless it is of a class.
func (vm *VM) This(c Call, class Class) Val {
	if vm.ClassOf(c.This) != class {
		vm.ThrowTypeError("%s was called on an incompatible receiver, %s", vm.FunctionName(c.Callee), c.This)
	}
	return c.This
}

func (vm *VM) shapeOf(o Val) region.Index {
	if r := vm.large; r != nil && int32(o) >= 0 && !r.Heads[o.Index()].IsVariant() {
		return region.Unpack(r.Heads[o.Index()].Second)
	}
	shape, _ := vm.heap.ObjectAt(vm.heap.Current(Value(o)))
	return shape
}

// IsShapedLike reports whether an object has the shape of an intrinsic, and so
// its class, its prototype and its properties, in the same slots.
func (vm *VM) IsShapedLike(o Val, c Const) bool {
	if r := vm.large; r != nil && int32(o) >= 0 {
		return r.Known(o.Index()).Second == r.ROM[1].Heads[vm.Const(c).Index()&region.PositionMask].Second
	}
	return vm.shapeOf(o) == vm.shapeOf(vm.Const(c))
}

func (vm *VM) headerOf(o Val) *schema.ShapeHeader { return vm.heap.Header(vm.shapeOf(o)) }
