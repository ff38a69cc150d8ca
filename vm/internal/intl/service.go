package intl

import (
	"encoding/json"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/js"
)

// The internal slots of an object of Intl.
const (
	brandSlot = iota // the prototype of its kind
	stateSlot        // a string
	boundSlot        // what compare or format gives, once that has been read
	slotCount
)

func newObject(vm *js.VM, prototype js.Val, brand js.Const, state string) js.Val {
	o := vm.NewInstance(js.ClassIntl, prototype, slotCount)
	vm.SetSlot(o, brandSlot, vm.Const(brand))
	vm.SetSlot(o, stateSlot, vm.String(state))
	return o
}

func hasBrand(vm *js.VM, v js.Val, brand js.Const) bool {
	return vm.ClassOf(v) == js.ClassIntl && vm.Slot(v, brandSlot) == vm.Const(brand)
}

// stateOf returns the state of c.This, and throws unless that is of a kind.
func stateOf(vm *js.VM, c js.Call, brand js.Const) js.Val {
	if !hasBrand(vm, c.This, brand) {
		vm.ThrowTypeError("%s was called on an incompatible receiver, %s", vm.FunctionName(c.Callee), c.This)
	}
	return vm.Slot(c.This, stateSlot)
}

// A service is a constructor of Intl, whose objects have settings S, which compile to F.
type service[S comparable, F any] struct {
	prototype js.Const
	// callable is set if it works without new.
	callable  bool
	available func(id string) bool
	// read resolves the arguments of the constructor.
	read    func(vm *js.VM, locales, options js.Val) S
	compile func(S) F

	bySettings cache[S, F]
	byState    cache[string, *instance[S, F]]
}

type instance[S, F any] struct {
	settings S
	compiled F
}

// compiled returns what some settings compile to.
func (s *service[S, F]) compiled(settings S) F { return s.bySettings.get(settings, s.compile) }

func (s *service[S, F]) instance(vm *js.VM, state js.Val) *instance[S, F] {
	return s.byState.get(vm.GoString(state), func(text string) *instance[S, F] {
		var settings S
		if json.Unmarshal([]byte(text), &settings) != nil {
			vm.ThrowTypeError("An object of Intl is damaged")
		}
		return &instance[S, F]{settings, s.compiled(settings)}
	})
}

// this returns the receiver of a method.
func (s *service[S, F]) this(vm *js.VM, c js.Call) *instance[S, F] {
	return s.instance(vm, stateOf(vm, c, s.prototype))
}

// methods adds to some methods those that each service has.
func (s *service[S, F]) methods(resolved func(record, *instance[S, F]), own methods) methods {
	own["constructor"] = s.construct
	own["supportedLocalesOf"] = func(vm *js.VM, c js.Call) js.Val { return supportedLocales(vm, c, s.available) }
	own["resolvedOptions"] = func(vm *js.VM, c js.Call) js.Val {
		this, r := s.this(vm, c), newRecord(vm)
		resolved(r, this)
		return r.object
	}
	return own
}

func (s *service[S, F]) construct(vm *js.VM, c js.Call) js.Val {
	if !s.callable {
		vm.RequireNew(c)
	}
	prototype := vm.PrototypeFor(c.NewTarget, s.prototype)
	state, _ := json.Marshal(s.read(vm, c.Arg(0), c.Arg(1))) // Settings are only strings, integers and booleans.
	return newObject(vm, prototype, s.prototype, string(state))
}

// binder returns the getter of a function that is bound to its object. That captures only the state, and so makes no cycle.
func (s *service[S, F]) binder(pattern js.Const) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		if state := stateOf(vm, c, s.prototype); vm.Slot(c.This, boundSlot) == js.Undefined {
			vm.SetSlot(c.This, boundSlot, vm.NewClosure(pattern, state))
		}
		return vm.Slot(c.This, boundSlot)
	}
}

// bound returns the object of a function from binder.
func (s *service[S, F]) bound(vm *js.VM, c js.Call) *instance[S, F] {
	return s.instance(vm, vm.Slot(vm.Captured(c.Callee), 0))
}

// A record is a plain object that is being made for a script.
type record struct {
	vm     *js.VM
	object js.Val
}

func newRecord(vm *js.VM) record { return record{vm, vm.NewObject()} }

func (r record) value(name string, v js.Val) record {
	r.vm.CreateData(r.object, r.vm.NameKey(name), v)
	return r
}

// text adds a property, unless its value is empty.
func (r record) text(name, value string) record {
	if value == "" {
		return r
	}
	return r.value(name, r.vm.String(value))
}

func stringArray(vm *js.VM, values []string) js.Val {
	array := vm.NewArray()
	mark := vm.Mark()
	for _, value := range values {
		vm.Push(array, vm.String(value))
		vm.Step(mark)
	}
	return array
}

// A partitioner is a method that formats its arguments.
type partitioner func(vm *js.VM, c js.Call) cldr.Parts

func (p partitioner) toString(vm *js.VM, c js.Call) js.Val { return vm.String(p(vm, c).String()) }

func (p partitioner) toParts(vm *js.VM, c js.Call) js.Val { return partsArray(vm, p(vm, c), "") }

// partsArray gives the unit, if any, to each part that is not a literal.
func partsArray(vm *js.VM, parts cldr.Parts, unit string) js.Val {
	array := vm.NewArray()
	mark := vm.Mark()
	for _, part := range parts {
		r := newRecord(vm).text("type", part.Type).text("value", part.Value).text("source", part.Source)
		if part.Type != cldr.Literal {
			r.text("unit", unit)
		}
		vm.Push(array, r.object)
		vm.Step(mark)
	}
	return array
}
