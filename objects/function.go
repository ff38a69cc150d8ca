package objects

import (
	"fmt"
	"slices"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/models"
)

// Call is what a function is called with. All of it is borrowed.
type Call struct {
	Callee, Self Value
	Args         []Value
}

// Native is a function in Go. The caller owns the value that it returns.
type Native func(h *Heap, call Call) (Value, error)

// NativeID is a position in [Options].Natives.
type NativeID uint16

// Code describes a function, for [Heap.NewCode].
type Code struct {
	Name  string
	Arity int
	// With Bytecode, [Options].Interpret runs the function, and without, Native does.
	Bytecode  []byte
	Native    NativeID
	Constants []Value
}

// NewCode returns the part of a function that all its closures share.
func (h *Heap) NewCode(code Code) (Value, error) {
	if h.use(code.Constants...); code.Arity < 0 || code.Arity > models.MaxInt {
		return 0, fmt.Errorf("%w: an arity of %d", ErrRange, code.Arity)
	}
	name, err := h.NewString(code.Name)
	if err != nil {
		return 0, err
	}
	defer h.heap.Release(name)
	values := []Value{schema.CodeName: name, schema.CodeArity: models.Int(code.Arity), schema.CodeNative: models.Undefined}
	if len(code.Bytecode) == 0 {
		values[schema.CodeNative] = models.Int(int(code.Native))
	}
	values = append(values, code.Constants...)
	return h.heap.NewRecord(region.Code, len(values), code.Bytecode, values...)
}

// NewFunction returns a closure: code from NewCode, and a frame or undefined.
func (h *Heap) NewFunction(code, frame Value) (Value, error) {
	if h.use(code, frame); h.heap.KindOf(code) != region.Code {
		return 0, typeError(code, "code")
	}
	if err := optionalFrame(frame); err != nil {
		return 0, err
	}
	return h.newPair(schema.Function, code, frame)
}

func (h *Heap) newPair(class schema.Class, first, second Value) (Value, error) {
	o, err := h.newObject(class, 2, nil)
	if err == nil {
		h.heap.SetSlot(region.IndexOf(o), 0, first)
		h.heap.SetSlot(region.IndexOf(o), 1, second)
	}
	return o, err
}

// Function returns a copy of the code of a function, and its frame. The caller
// releases the frame and the constants.
func (h *Heap) Function(f Value) (code Code, frame Value, ok bool) {
	if h.use(f); !h.heap.Is(f, schema.Function) {
		return Code{}, 0, false
	}
	values, bytecode := h.heap.Parts(region.IndexOf(h.heap.Internal(f, schema.CodeSlot)))
	code = Code{
		Name: string(h.heap.Text(values[schema.CodeName])), Arity: values[schema.CodeArity].Int(),
		Native: NativeID(values[schema.CodeNative].Int()), Bytecode: slices.Clone(bytecode),
	}
	for _, v := range values[schema.CodeConstants:] {
		code.Constants = append(code.Constants, h.heap.Retain(v))
	}
	return code, h.heap.Retain(h.heap.Internal(f, schema.FrameSlot)), true
}

// Call calls a function, a class, or a host object whose kind has a Call.
func (h *Heap) Call(f, self Value, args ...Value) (result Value, err error) {
	if h.use(args...); h.need(models.TypeObject, f, self) != nil {
		return 0, typeError(f, "a function")
	}
	// The call may drop the reference that the function was found through.
	defer h.heap.Release(h.heap.Retain(f))
	err = h.nested(func() error {
		result = h.tableOf(f).Call(h, Call{f, self, args})
		return h.takeFailure()
	})
	if err != nil {
		return 0, err
	}
	return result, nil
}

func callFunction(h *Heap, call Call) (Value, error) {
	native := h.heap.Slot(region.IndexOf(h.heap.Internal(call.Callee, schema.CodeSlot)), schema.CodeNative)
	switch id := native.Uint(); {
	case native == models.Undefined && h.interpret != nil:
		return h.interpret(h, call)
	case native == models.Undefined:
		return 0, fmt.Errorf("%w: the function is bytecode, and the options have no Interpret", ErrType)
	case id < uint32(len(h.natives)) && h.natives[id] != nil:
		return h.natives[id](h, call)
	}
	return 0, fmt.Errorf("%w: the options have no native %d", ErrRange, native.Uint())
}

// NewClass returns a class: calling it calls the function constructor, and its
// slots are those of the object properties.
func (h *Heap) NewClass(constructor, properties Value) (Value, error) {
	if err := h.need(models.TypeObject, properties, constructor); err != nil {
		return 0, err
	}
	if !h.heap.Is(constructor, schema.Function) {
		return 0, typeError(constructor, "a function")
	}
	return h.newPair(schema.Constructor, constructor, properties)
}

func classKind() Kind {
	properties := func(h *Heap, class Value) Value { return h.heap.Internal(class, schema.PropertiesSlot) }
	return Kind{
		Get:    func(h *Heap, self, key Value) (Value, error) { return h.Get(properties(h, self), key) },
		Set:    func(h *Heap, self, key, v Value) error { return h.Set(properties(h, self), key, v) },
		Has:    func(h *Heap, self, key Value) (bool, error) { return h.Has(properties(h, self), key) },
		Delete: func(h *Heap, self, key Value) error { return h.Delete(properties(h, self), key) },
		Keys:   func(h *Heap, self Value) ([]Value, error) { return h.Keys(properties(h, self)) },
		Call: func(h *Heap, call Call) (Value, error) {
			return h.Call(h.heap.Internal(call.Callee, schema.FunctionSlot), call.Self, call.Args...)
		},
	}
}
