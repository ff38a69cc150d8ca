package js

import (
	"sync"

	"github.com/headroom/headroom/internal/image"
)

// An Engine is the built-ins of one model: an image, and the natives that it
// names. Any number of VMs share one.
type Engine struct {
	small    bool
	image    *image.Image
	data     []byte
	natives  []nativeFunction
	classes  classes
	steppers [classCount]stepper
	// runtime is made when a function is first hot.
	runtimeOnce sync.Once
	runtime     *nativeRuntime
}

// Define collects the runtime's own definitions and those of the modules.
// With nativesOnly it is much quicker, and the result is good for Engine but not for Image.
func Define(nativesOnly bool, modules ...func(*Builder)) *Builder {
	const usualNatives = 896
	b := &Builder{nativesOnly: nativesOnly, natives: make([]nativeFunction, 0, usualNatives), classes: newClasses()}
	b.natives = append(b.natives, nativeFunction{call: callCaptured})
	b.Global = b.Object("global")
	for n, g := range optionalGroups {
		b.optional[n] = b.Object(g.path)
	}
	b.Object("objectTemplate")
	b.Object("arrayTemplate").Inherit("Array.prototype").As(ClassArray)
	b.Object("iterResultTemplate").Value("value", Is(Undefined), Plain).Value("done", Is(False), Plain)
	b.Function("ThrowTypeError", "", 0, func(vm *VM, c Call) Val {
		// Old code reads the caller and the arguments of sloppy functions, and copes with finding none.
		if len(c.Args) == 0 && vm.isSloppyFunction(c.This) {
			return Undefined
		}
		vm.ThrowTypeError("'caller', 'callee' and 'arguments' are not available here")
		return Undefined
	}).Value("length", Is(Int(0)), 0).Value("name", Quote(""), 0).Close()
	defineOutOfMemory(b)
	defineCallSite(b)
	defineClosureTemplates(b)
	defineArgumentsTemplates(b)
	for _, define := range modules {
		define(b)
	}
	return b
}

// Engine returns the engine of an image that Image made from the same definitions. It is not verified.
func (b *Builder) Engine(data []byte) (*Engine, error) {
	im, err := image.FromTrusted(data)
	if err != nil {
		return nil, err
	}
	return &Engine{small: im.Info().Word == 2, image: im, data: data, natives: b.natives, classes: b.classes, steppers: b.steppers}, nil
}

// Image returns the engine's image.
func (e *Engine) Image() *image.Image { return e.image }

// Data returns the bytes of the engine's image.
func (e *Engine) Data() []byte { return e.data }
