package js

import "github.com/headroom/headroom/internal/schema"

// Flags are the attributes of a property.
type Flags = schema.Flags

// The attributes, and their two usual sets.
const (
	Writable     = schema.Writable
	Enumerable   = schema.Enumerable
	Configurable = schema.Configurable
	Plain        = Writable | Enumerable | Configurable
	Hidden       = Writable | Configurable
)

// The fields that a Descriptor may have besides the three attributes.
const (
	HasValue Flags = 8 << iota
	HasGetter
	HasSetter
)

// Descriptor is a property descriptor. Has says which fields are present.
type Descriptor struct {
	Value, Getter, Setter Val
	Flags, Has            Flags
}

// Data returns a whole descriptor of a data property.
func Data(v Val, flags Flags) Descriptor {
	return Descriptor{Value: v, Flags: flags, Has: Plain | HasValue}
}

// IsAccessor reports whether d has a getter or a setter field.
func (d Descriptor) IsAccessor() bool { return d.Has&(HasGetter|HasSetter) != 0 }

// IsData reports whether d has a value or a writable field.
func (d Descriptor) IsData() bool { return d.Has&(HasValue|Writable) != 0 }

// Compatible is IsCompatiblePropertyDescriptor, for a property that exists.
func (vm *VM) Compatible(d, current Descriptor) bool {
	switch {
	case current.Flags&Configurable != 0:
		return true
	case (d.Flags^current.Flags)&d.Has&(Configurable|Enumerable) != 0:
		return false
	case current.IsAccessor():
		return !d.IsData() && (d.Has&HasGetter == 0 || d.Getter == current.Getter) && (d.Has&HasSetter == 0 || d.Setter == current.Setter)
	case d.IsAccessor():
		return false
	}
	return current.Flags&Writable != 0 || d.Flags&d.Has&Writable == 0 && (d.Has&HasValue == 0 || vm.SameValue(d.Value, current.Value))
}
