package fundamental

import "github.com/headroom/headroom/vm/internal/js"

// fields are those of a descriptor object, in the order in which they are read.
var fields = [...]struct {
	name js.Const
	bit  js.Flags
}{
	{nameEnumerable, js.Enumerable}, {nameConfigurable, js.Configurable}, {js.NameValue, js.HasValue},
	{nameWritable, js.Writable}, {nameGet, js.HasGetter}, {nameSet, js.HasSetter},
}

var (
	nameEnumerable, nameConfigurable = js.Name("enumerable"), js.Name("configurable")
	nameWritable, nameGet, nameSet   = js.Name("writable"), js.Name("get"), js.Name("set")
)

// ToDescriptor is ToPropertyDescriptor.
func ToDescriptor(vm *js.VM, o js.Val) (d js.Descriptor) {
	if !o.IsObject() {
		vm.ThrowTypeError("A property descriptor must be an object, not %s", o)
	}
	for _, field := range &fields {
		k := vm.Key(field.name)
		if !vm.Has(o, k) {
			continue
		}
		d.Has |= field.bit
		switch v := vm.Get(o, k); {
		case field.bit == js.HasValue:
			d.Value = v
		case field.bit&js.Plain != 0:
			if vm.Truthy(v) {
				d.Flags |= field.bit
			}
		case v != js.Undefined && !vm.IsCallable(v):
			vm.ThrowTypeError("The '%s' of a property descriptor must be a function, not %s", k, v)
		case field.bit == js.HasGetter:
			d.Getter = v
		default:
			d.Setter = v
		}
	}
	if d.IsAccessor() && d.IsData() {
		vm.ThrowTypeError("A property descriptor cannot have both an accessor and a value or 'writable'")
	}
	return d
}

// FromDescriptor is FromPropertyDescriptor.
func FromDescriptor(vm *js.VM, d js.Descriptor) js.Val {
	o := vm.NewObject()
	add := func(name js.Const, bit js.Flags, v js.Val) {
		if d.Has&bit != 0 {
			vm.DefineData(o, vm.Key(name), v, js.Plain)
		}
	}
	add(js.NameValue, js.HasValue, d.Value)
	add(nameWritable, js.Writable, js.Bool(d.Flags&js.Writable != 0))
	add(nameGet, js.HasGetter, d.Getter)
	add(nameSet, js.HasSetter, d.Setter)
	add(nameEnumerable, js.Enumerable, js.Bool(d.Flags&js.Enumerable != 0))
	add(nameConfigurable, js.Configurable, js.Bool(d.Flags&js.Configurable != 0))
	return o
}

// OwnDescriptor returns the descriptor object of a property of o itself, or undefined.
func OwnDescriptor(vm *js.VM, o js.Val, k js.Key) js.Val {
	if d, found := vm.GetOwn(o, k); found {
		return FromDescriptor(vm, d)
	}
	return js.Undefined
}

// defineProperties reads all the descriptors before it defines any. It is ObjectDefineProperties.
func defineProperties(vm *js.VM, o, properties js.Val) js.Val {
	type pending struct {
		js.Descriptor
		key js.Key
	}
	const pendingSize = 40
	properties = vm.ToObject(properties)
	var all []pending
	for _, k := range vm.OwnKeys(properties) {
		mark := vm.Mark()
		if !vm.IsEnumerable(properties, k) {
			vm.Step(mark)
			continue
		}
		d := ToDescriptor(vm, vm.Get(properties, k))
		vm.Step(mark)
		d.Value, d.Getter, d.Setter = vm.Keep(d.Value), vm.Keep(d.Getter), vm.Keep(d.Setter)
		vm.Charge(pendingSize)
		all = append(all, pending{d, k})
	}
	mark := vm.Mark()
	for _, p := range all {
		vm.Step(mark)
		vm.DefineOrThrow(o, p.key, p.Descriptor)
	}
	return o
}

func getOwnPropertyDescriptors(vm *js.VM, c js.Call) js.Val {
	o := vm.ToObject(c.Arg(0))
	keys, result := vm.OwnKeys(o), vm.NewObject()
	mark := vm.Mark()
	for _, k := range keys {
		vm.Step(mark)
		if d := OwnDescriptor(vm, o, k); d != js.Undefined {
			vm.CreateData(result, k, d)
		}
	}
	return result
}
