package js

import (
	"strings"

	"github.com/headroom/headroom/models"
)

// A Builder collects the definitions of the built-ins. They become data in the
// engine image, and the natives a table beside it.
//
// Objects are named by strings, and may be named before they are defined. A key
// is a name, or "@@name" for a well-known symbol, which is also that symbol's path.
type Builder struct {
	// With nativesOnly the image is at hand, so all definitions go to one spare object.
	nativesOnly   bool
	spare         Def
	spareFunction function
	objects       []*Def
	natives       []nativeFunction
	classes       classes
	steppers      [classCount]stepper
	optional      [len(optionalGroups)]*Def
	// Global is the global object.
	Global *Def
}

type nativeFunction struct {
	call        Native
	shortcut    Shortcut
	constructor bool
}

// A Def is the definition of an object.
type Def struct {
	b               *Builder
	name, prototype string
	class           Class
	internal        []Literal
	closed          bool
	// indexed gives it a slot for elements, after the internal ones.
	indexed    bool
	function   *function
	isMethod   bool // and so no pattern of closures
	properties []property
}

type function struct {
	name   string
	arity  int
	native int
}

type property struct {
	key   string
	flags Flags
	// One of these is set, or one or both of the last two.
	literal        Literal
	method         *function
	getter, setter *function
}

// A Literal is a value in a definition.
type Literal struct {
	val          Val
	text, path   string
	isText, both bool
}

// Is is a number, a boolean, null or undefined as a Literal.
func Is(v Val) Literal { return Literal{val: v} }

// Quote is a string as a Literal.
func Quote(text string) Literal { return Literal{text: text, isText: true} }

// Ref is an object or a symbol as a Literal, by a path as for Intrinsic.
func Ref(path string) Literal { return Literal{path: path} }

func (b *Builder) function(name string, arity int, call Native) *function {
	b.natives = append(b.natives, nativeFunction{call: call})
	if b.nativesOnly {
		return &b.spareFunction
	}
	if symbol, ok := strings.CutPrefix(name, "@@"); ok {
		name = "[Symbol." + symbol + "]"
	}
	return &function{name, arity, len(b.natives) - 1}
}

// Object defines a plain object whose prototype is Object.prototype. It is not a global.
func (b *Builder) Object(name string) *Def {
	if b.nativesOnly {
		b.spare.b = b
		return &b.spare
	}
	d := &Def{b: b, name: name, prototype: "Object.prototype"}
	b.objects = append(b.objects, d)
	return d
}

// Function defines a function that is not a global, with the given name property.
// With [VM.NewClosure] it is also the pattern of closures.
func (b *Builder) Function(path, name string, arity int, call Native) *Def {
	d := b.Object(path).Inherit("Function.prototype")
	d.class, d.function = ClassFunction, b.function(name, arity, call)
	return d
}

// Constructor defines a function that new may call, and its prototype, which is
// called name + ".prototype". The two refer to each other. Neither is a global.
func (b *Builder) Constructor(name string, arity int, call Native) (constructor, prototype *Def) {
	constructor = b.Function(name, name, arity, call).Constructible()
	constructor.Value("prototype", Ref(name+".prototype"), 0)
	return constructor, b.Object(name+".prototype").Value("constructor", Ref(name), Hidden)
}

// Class is Constructor, for a global.
func (b *Builder) Class(name string, arity int, call Native) (constructor, prototype *Def) {
	constructor, prototype = b.Constructor(name, arity, call)
	return constructor.Publish(), prototype
}

// Exotic gives the objects of some classes other internal methods.
func (b *Builder) Exotic(methods Methods, classes ...Class) { b.classes.Define(methods, classes...) }

// Publish makes d a global, under its name.
func (d *Def) Publish() *Def {
	d.b.Global.Value(d.name, Ref(d.name), Hidden)
	return d
}

// Inherit sets the prototype of d. The empty path is null.
func (d *Def) Inherit(path string) *Def {
	d.prototype = path
	return d
}

// Constructible lets new call the function d, which must be the one that was defined last.
func (d *Def) Constructible() *Def {
	d.b.natives[len(d.b.natives)-1].constructor = true
	return d
}

// Callable makes the object d a function with no name, as Function.prototype is.
func (d *Def) Callable(call Native) *Def {
	d.class, d.function = ClassFunction, d.b.function("", 0, call)
	return d
}

// As gives d a class and internal slots. An array needs none.
func (d *Def) As(class Class, internal ...Literal) *Def {
	d.class, d.internal = class, internal
	return d
}

// Close makes d not extensible.
func (d *Def) Close() *Def {
	d.closed = true
	return d
}

func (d *Def) add(p property) *Def {
	if !d.b.nativesOnly {
		d.properties = append(d.properties, p)
	}
	return d
}

// Value gives d a data property. One that it has, such as a function's length, is replaced.
func (d *Def) Value(key string, v Literal, flags Flags) *Def {
	return d.add(property{key: key, flags: flags, literal: v})
}

// Tag gives d its Symbol.toStringTag.
func (d *Def) Tag(tag string) *Def { return d.Value("@@toStringTag", Quote(tag), Configurable) }

// Method gives d a function that is writable and configurable.
func (d *Def) Method(key string, arity int, call Native) *Def {
	return d.MethodWith(key, arity, call, Hidden)
}

// MethodWith is Method with other flags.
func (d *Def) MethodWith(key string, arity int, call Native, flags Flags) *Def {
	return d.add(property{key: key, flags: flags, method: d.b.function(key, arity, call)})
}

// Shortcut gives the method, or the lone getter, that was defined last a shortcut.
func (d *Def) Shortcut(s Shortcut) *Def {
	d.b.natives[len(d.b.natives)-1].shortcut = s
	return d
}

// Next gives d, the prototype of the iterators of a class, its next method. Loops call step without it.
func (d *Def) Next(class Class, arity int, step Stepper) *Def {
	d.Method("next", arity, func(vm *VM, c Call) Val {
		return vm.ResultOf(step(vm, vm.This(c, class), c.Arg(0)))
	})
	d.b.steppers[class] = stepper{step, models.Int(len(d.b.natives) - 1)}
	return d
}

// Accessor gives d a configurable accessor. The setter may be nil.
func (d *Def) Accessor(key string, getter, setter Native) *Def {
	return d.AccessorWith(key, getter, setter, Configurable)
}

// AccessorWith is Accessor with other flags.
func (d *Def) AccessorWith(key string, getter, setter Native, flags Flags) *Def {
	p := property{key: key, flags: flags, getter: d.b.function(key, 0, getter)}
	if setter != nil {
		p.setter = d.b.function(key, 1, setter)
	}
	if d.b.nativesOnly {
		return d
	}
	if p.getter.name = "get " + p.getter.name; setter != nil {
		p.setter.name = "set " + p.setter.name
	}
	return d.add(p)
}

// Poison gives d a configurable accessor whose getter and setter are ThrowTypeError.
func (d *Def) Poison(key string) *Def {
	return d.Value(key, Literal{path: "ThrowTypeError", both: true}, Configurable)
}

// Species gives d a Symbol.species that returns this.
func (d *Def) Species() *Def {
	return d.Accessor("@@species", func(_ *VM, c Call) Val { return c.This }, nil)
}
