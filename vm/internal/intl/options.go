package intl

import (
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/js"
)

// options reads an argument of options, which may be undefined.
type options struct {
	vm     *js.VM
	object js.Val
}

// coercedOptions is CoerceOptionsToObject.
func coercedOptions(vm *js.VM, v js.Val) options {
	if v != js.Undefined {
		v = vm.ToObject(v)
	}
	return options{vm, v}
}

// strictOptions is GetOptionsObject.
func strictOptions(vm *js.VM, v js.Val) options {
	if v != js.Undefined {
		vm.RequireObject(v)
	}
	return options{vm, v}
}

func (o options) get(name string) js.Val {
	if o.object == js.Undefined {
		return js.Undefined
	}
	return o.vm.Get(o.object, o.vm.NameKey(name))
}

// shortString returns a string that is to be a name. One that is too long for that is cut, and is still too long.
func shortString(vm *js.VM, s js.Val) string {
	text := vm.Bytes(s)
	return string(text[:min(len(text), langtag.MaxLength+1)])
}

// matching is GetOption for a string that has to pass a test. It gives "" for undefined.
func (o options) matching(name string, valid func(string) bool) string {
	v := o.get(name)
	if v == js.Undefined {
		return ""
	}
	v = o.vm.ToString(v)
	text := shortString(o.vm, v)
	if len(text) > langtag.MaxLength || !valid(text) {
		o.vm.ThrowRangeError("%s is not a valid %s", v, name)
	}
	return text
}

// subtags is matching for part of a language tag, which it gives in lower case.
func (o options) subtags(name string, valid func(string) bool) string {
	return langtag.Lower(o.matching(name, func(text string) bool { return valid(langtag.Lower(text)) }))
}

// choice is GetOption for one of some strings.
func (o options) choice(name, fallback string, values ...string) string {
	if v := o.get(name); v != js.Undefined {
		return oneOf(o.vm, name, o.vm.ToString(v), values)
	}
	return fallback
}

func oneOf(vm *js.VM, name string, s js.Val, values []string) string {
	text := vm.Bytes(s)
	n := slices.IndexFunc(values, func(value string) bool { return value == string(text) })
	if n < 0 {
		vm.ThrowRangeError("%s is not a valid %s: expected one of %s", s, name, strings.Join(values, ", "))
	}
	return values[n]
}

// flag is GetOption for a boolean. It gives "true", "false", or "" for undefined.
func (o options) flag(name string) string {
	switch v := o.get(name); {
	case v == js.Undefined:
		return ""
	case o.vm.Truthy(v):
		return "true"
	}
	return "false"
}

// integer is GetNumberOption.
func (o options) integer(name string, least, most, fallback int) int {
	return o.inRange(name, o.get(name), least, most, fallback)
}

// inRange is DefaultNumberOption.
func (o options) inRange(name string, v js.Val, least, most, fallback int) int {
	if v == js.Undefined {
		return fallback
	}
	f := o.vm.ToNumber(v)
	if !(f >= float64(least) && f <= float64(most)) {
		o.vm.ThrowRangeError("%s must be from %d to %d", name, least, most)
	}
	return int(math.Floor(f))
}

// skipMatcher checks localeMatcher. Both of its values match by prefix.
func (o options) skipMatcher() { o.choice("localeMatcher", "", "lookup", "best fit") }
