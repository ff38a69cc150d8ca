// Package date defines Date. Local time is that of the VM's zone.
package date

import (
	"math"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/js"
)

var (
	datePrototype   = js.Intrinsic("Date.prototype")
	nameToISOString = js.Name("toISOString")
)

// timeSlot has the time value of a Date.
const timeSlot = 0

// Define records Date.
func Define(b *js.Builder) {
	constructor, prototype := b.Class("Date", 7, construct)
	constructor.
		Method("now", 0, func(vm *js.VM, _ js.Call) js.Val { return js.Number(now(vm)) }).
		Method("parse", 1, func(vm *js.VM, c js.Call) js.Val { return js.Number(parseString(vm, vm.ToString(c.Arg(0)))) }).
		Method("UTC", 7, func(vm *js.VM, c js.Call) js.Val { return js.Number(utc.join(fieldsOf(vm, c))) })
	for n, name := range [...]string{"FullYear", "Month", "Date", "Hours", "Minutes", "Seconds", "Milliseconds", "Day"} {
		f := field(n)
		prototype.Method("get"+name, 0, getter(f, localOf)).Method("getUTC"+name, 0, getter(f, utcOf))
		if f != weekday {
			prototype.Method("set"+name, f.arity(), setter(f, localOf)).Method("setUTC"+name, f.arity(), setter(f, utcOf))
		}
	}
	prototype.
		Method("getTime", 0, getTime).
		Method("valueOf", 0, getTime).
		Method("setTime", 1, setTime).
		Method("getTimezoneOffset", 0, reader(func(vm *js.VM, t float64) float64 { return (0 - localOf(vm).offsetAt(t)) / msPerMinute })).
		Method("getYear", 0, reader(func(vm *js.VM, t float64) float64 { return localOf(vm).split(t)[year] - 1900 })).
		Method("setYear", 1, setYear).
		Method("toString", 0, speller(fullText)).
		Method("toDateString", 0, speller(dateText)).
		Method("toTimeString", 0, speller(timeText)).
		Method("toUTCString", 0, speller(utcText)).
		Value("toGMTString", js.Ref("Date.prototype.toUTCString"), js.Hidden).
		Method("toLocaleString", 0, locales.Method("Date", "toLocaleString", 0, speller(localeText))).
		Method("toLocaleDateString", 0, locales.Method("Date", "toLocaleDateString", 0, speller(localeDateText))).
		Method("toLocaleTimeString", 0, locales.Method("Date", "toLocaleTimeString", 0, speller(localeTimeText))).
		Method("toISOString", 0, toISOString).
		Method("toJSON", 1, toJSON).
		MethodWith("@@toPrimitive", 1, toPrimitive, js.Configurable)
}

func now(vm *js.VM) float64 { return clip(float64(vm.Now().UnixMilli())) }

func construct(vm *js.VM, c js.Call) js.Val {
	var t float64
	switch {
	case c.NewTarget == js.Undefined:
		return vm.String(fullText(localOf(vm), now(vm)))
	case len(c.Args) == 0:
		t = now(vm)
	case len(c.Args) > 1:
		t = localOf(vm).join(fieldsOf(vm, c))
	case vm.ClassOf(c.Args[0]) == js.ClassDate:
		t = vm.Slot(c.Args[0], timeSlot).Float()
	default:
		if v := vm.ToPrimitive(c.Args[0], js.HintDefault); v.IsString() {
			t = parseString(vm, v)
		} else {
			t = clip(vm.ToNumber(v))
		}
	}
	date := vm.Instantiate(c, datePrototype, js.ClassDate, 1)
	store(vm, date, t)
	return date
}

func fieldsOf(vm *js.VM, c js.Call) fields {
	f := fields{year: math.NaN(), day: 1}
	for n := range min(len(c.Args), int(weekday)) {
		f[n] = vm.ToNumber(c.Args[n])
	}
	f[year] = fullYear(f[year])
	return f
}

func store(vm *js.VM, date js.Val, t float64) js.Val {
	vm.SetSlot(date, timeSlot, js.Number(t))
	return js.Number(t)
}

func getTime(vm *js.VM, c js.Call) js.Val { return vm.Slot(vm.This(c, js.ClassDate), timeSlot) }

func setTime(vm *js.VM, c js.Call) js.Val {
	return store(vm, vm.This(c, js.ClassDate), clip(vm.ToNumber(c.Arg(0))))
}

// reader returns a method that gives a function of a valid date, and else NaN.
func reader(read func(vm *js.VM, t float64) float64) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		t := getTime(vm, c).Float()
		if math.IsNaN(t) {
			return js.NaN
		}
		return js.Number(read(vm, t))
	}
}

func getter(f field, zoneOf func(*js.VM) zone) js.Native {
	return reader(func(vm *js.VM, t float64) float64 { return zoneOf(vm).split(t)[f] })
}

// arity returns how many fields the setter of f takes: the rest of the date, or of the time.
func (f field) arity() int {
	if f <= day {
		return int(day-f) + 1
	}
	return int(millisecond-f) + 1
}

// splitOrEpoch is split, but begins an invalid date afresh, as setting a year does.
func (z zone) splitOrEpoch(t float64) fields {
	if math.IsNaN(t) {
		return utc.split(0)
	}
	return z.split(t)
}

func setter(first field, zoneOf func(*js.VM) zone) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		z, t := zoneOf(vm), getTime(vm, c).Float()
		f := z.splitOrEpoch(t)
		for n := range max(1, min(len(c.Args), first.arity())) {
			f[int(first)+n] = vm.ToNumber(c.Arg(n))
		}
		if math.IsNaN(t) && first != year {
			return js.NaN
		}
		return store(vm, c.This, z.join(f))
	}
}

func setYear(vm *js.VM, c js.Call) js.Val {
	f := localOf(vm).splitOrEpoch(getTime(vm, c).Float())
	f[year] = fullYear(vm.ToNumber(c.Arg(0)))
	return store(vm, c.This, localOf(vm).join(f))
}

func speller(spell func(z zone, t float64) string) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		t := getTime(vm, c).Float()
		if math.IsNaN(t) {
			return vm.String("Invalid Date")
		}
		return vm.String(spell(localOf(vm), t))
	}
}

func toISOString(vm *js.VM, c js.Call) js.Val {
	t := getTime(vm, c).Float()
	if math.IsNaN(t) {
		vm.ThrowRangeError("An invalid date has no ISO form")
	}
	return vm.String(isoText(t))
}

func toJSON(vm *js.VM, c js.Call) js.Val {
	o := vm.ToObject(c.This)
	if t := vm.ToPrimitive(o, js.HintNumber); t.IsNumber() && !(math.Abs(t.Float()) <= math.MaxFloat64) {
		return js.Null
	}
	return vm.Invoke(o, vm.Key(nameToISOString))
}

func toPrimitive(vm *js.VM, c js.Call) js.Val {
	o, hint := vm.RequireObject(c.This), c.Arg(0)
	if hint.IsString() {
		switch string(vm.Bytes(hint)) {
		case "string", "default":
			return vm.OrdinaryToPrimitive(o, js.HintString)
		case "number":
			return vm.OrdinaryToPrimitive(o, js.HintNumber)
		}
	}
	vm.ThrowTypeError("%s is not a hint: expected 'string', 'number' or 'default'", hint)
	return js.Undefined
}
