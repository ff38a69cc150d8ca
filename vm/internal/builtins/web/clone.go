package web

import (
	"github.com/headroom/headroom/vm/internal/builtins/binary"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	nameTransfer, nameMessage = js.Name("transfer"), js.Name("message")
	nameCause, nameStack      = js.Name("cause"), js.Name("stack")

	datePrototype, regExp      = js.Intrinsic("Date.prototype"), js.Intrinsic("RegExp")
	mapPrototype, setPrototype = js.Intrinsic("Map.prototype"), js.Intrinsic("Set.prototype")

	// errorPrototypes are those that a copy of an error may have besides Error's.
	errorPrototypes = [...]struct {
		name      string
		prototype js.Const
	}{
		{"EvalError", js.Intrinsic("EvalError.prototype")},
		{"RangeError", js.RangeErrorPrototype},
		{"ReferenceError", js.ReferenceErrorPrototype},
		{"SyntaxError", js.SyntaxErrorPrototype},
		{"TypeError", js.TypeErrorPrototype},
		{"URIError", js.Intrinsic("URIError.prototype")},
	}
)

// A cloner does StructuredSerialize and StructuredDeserialize in one pass. No script sees a copy before it is whole.
type cloner struct {
	vm     *js.VM
	copies js.Val // a table, by original
}

func structuredClone(vm *js.VM, c js.Call) js.Val {
	cl, transferred := cloner{vm, vm.NewTable()}, vm.NewArray()
	if list := toDictionary(vm, c.Arg(1)).get(nameTransfer); list != js.Undefined {
		eachOf(vm, list, func(v js.Val) { vm.Push(transferred, vm.RequireObject(v)) })
	}
	eachItem(vm, transferred, func(buffer js.Val) {
		if _, repeated := vm.TableGet(cl.copies, buffer); repeated || vm.ClassOf(buffer) != js.ClassArrayBuffer {
			throwException(vm, "DataCloneError", "Only an ArrayBuffer can be transferred, and only once")
		}
		cl.note(buffer, binary.BufferLike(vm, buffer, js.Undefined))
	})
	result := cl.value(c.Arg(0))
	// All that can fail comes before the first buffer is detached.
	eachItem(vm, transferred, func(buffer js.Val) {
		heir, _ := vm.TableGet(cl.copies, cl.attached(buffer))
		binary.Share(vm, heir, buffer)
	})
	for n, mark := int64(0), vm.Mark(); n < vm.ArrayLen(transferred); n++ {
		vm.SetSlot(vm.Item(transferred, n), js.BufferData, js.Undefined)
		vm.Release(mark)
	}
	return result
}

func (cl cloner) refuse(v js.Val) {
	throwException(cl.vm, "DataCloneError", cl.vm.Describe(v)+" could not be cloned.")
}

func (cl cloner) attached(buffer js.Val) js.Val {
	if cl.vm.IsDetached(buffer) {
		throwException(cl.vm, "DataCloneError", "An ArrayBuffer is detached and could not be cloned.")
	}
	return buffer
}

// note must come before anything within the original is copied.
func (cl cloner) note(original, copied js.Val) js.Val {
	cl.vm.TableSet(cl.copies, original, copied)
	return copied
}

func (cl cloner) value(v js.Val) js.Val {
	if v.IsSymbol() {
		cl.refuse(v)
	}
	if !v.IsObject() {
		return v
	}
	copied, seen := cl.vm.TableGet(cl.copies, v)
	if !seen {
		cl.vm.Enter()
		copied = cl.object(v)
		cl.vm.Leave()
	}
	return copied
}

func (cl cloner) object(o js.Val) js.Val {
	vm := cl.vm
	switch class := vm.ClassOf(o); class {
	case js.ClassObject:
		return cl.properties(o, vm.NewObject())
	case js.ClassArray:
		length := vm.ArrayLen(o)
		array := cl.properties(o, vm.NewArray())
		vm.SetArrayLen(array, length)
		return array
	case js.ClassBoolean, js.ClassNumber, js.ClassString, js.ClassBigInt:
		return cl.note(o, vm.ToObject(vm.Slot(o, 0)))
	case js.ClassDate:
		date := vm.NewInstance(class, vm.Const(datePrototype), 1)
		vm.SetSlot(date, 0, vm.Slot(o, 0))
		return cl.note(o, date)
	case js.ClassRegExp:
		return cl.note(o, vm.Construct(vm.Const(regExp), vm.Const(regExp), o))
	case js.ClassMap:
		return cl.collection(o, mapPrototype)
	case js.ClassSet:
		return cl.collection(o, setPrototype)
	case js.ClassError:
		return cl.failure(o)
	case js.ClassDOMException:
		e := makeException(vm, js.Undefined, vm.Slot(o, exceptionName), vm.Slot(o, exceptionMessage))
		cl.stack(o, e)
		return cl.note(o, e)
	case js.ClassArrayBuffer:
		data := vm.NewRaw(vm.BufferLen(cl.attached(o)))
		room := vm.Raw(data)
		eachPiece(vm, vm.BufferBytes(o), func(piece []byte) { room = room[copy(room, piece):] })
		return cl.note(o, binary.BufferLike(vm, o, data))
	default:
		if !isView(class) {
			cl.refuse(o)
		}
		if _, inBounds := vm.ViewExtent(o); !inBounds {
			cl.refuse(o)
		}
		return cl.note(o, binary.ViewLike(vm, o, cl.value(vm.Slot(o, js.ViewBuffer))))
	}
}

func (cl cloner) properties(o, copied js.Val) js.Val {
	vm, keys := cl.vm, cl.vm.EnumerableKeys(o)
	cl.note(o, copied)
	mark := vm.Mark()
	for _, k := range keys {
		if vm.Step(mark); vm.HasOwn(o, k) {
			vm.CreateData(copied, k, cl.value(vm.Get(o, k)))
		}
	}
	return copied
}

// collection copies the entries that a Map or a Set has now, whatever getters within them then do.
func (cl cloner) collection(o js.Val, prototype js.Const) js.Val {
	vm := cl.vm
	copied, pairs := cl.note(o, vm.NewInstance(vm.ClassOf(o), vm.Const(prototype), js.TableSlots)), vm.NewArray()
	eachEntry(vm, o, func(key, v js.Val) { addPair(vm, pairs, key, v) })
	for n, mark := int64(0), vm.Mark(); n < vm.ArrayLen(pairs); n += 2 {
		key := cl.value(vm.Item(pairs, n))
		vm.TableSet(copied, key, cl.value(vm.Item(pairs, n+1)))
		vm.Step(mark)
	}
	return copied
}

func (cl cloner) failure(o js.Val) js.Val {
	vm, prototype := cl.vm, js.ErrorPrototype
	name := vm.Get(o, vm.Key(js.NameName))
	for _, known := range errorPrototypes {
		if name.IsString() && string(vm.Bytes(name)) == known.name {
			prototype = known.prototype
		}
	}
	e := cl.note(o, vm.NewInstance(js.ClassError, vm.Const(prototype), 0))
	if d, own := vm.GetOwn(o, vm.Key(nameMessage)); own && d.IsData() {
		vm.DefineData(e, vm.Key(nameMessage), vm.ToString(d.Value), js.Hidden)
	}
	cl.stack(o, e)
	if d, own := vm.GetOwn(o, vm.Key(nameCause)); own && d.IsData() {
		vm.DefineData(e, vm.Key(nameCause), cl.value(d.Value), js.Hidden)
	}
	return e
}

func (cl cloner) stack(o, copied js.Val) {
	if stack := cl.vm.Get(o, cl.vm.Key(nameStack)); stack.IsString() {
		cl.vm.DefineData(copied, cl.vm.Key(nameStack), stack, js.Hidden)
	}
}
