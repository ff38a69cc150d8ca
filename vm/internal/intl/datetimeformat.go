package intl

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/datetime"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
	"github.com/headroom/headroom/vm/internal/js"
)

type dateSettings struct {
	Locale   string `json:"locale"`
	Calendar string `json:"ca"`
	// TimeZone is empty for that of the VM, so that an image does not keep the zone in which it was built.
	TimeZone string `json:"tz,omitempty"`
	datetime.Options
}

// A dateFormat has its zone, unless that is the VM's.
type dateFormat struct {
	*datetime.Format
	own datetime.Zone
}

var dateTimeFormats = service[dateSettings, dateFormat]{
	prototype: locales.DateTimeFormatPrototype, callable: true, available: cldr.HasLocale,
	read: dateDefaults{required: dateFields + timeFields, skeleton: usualDate}.read,
	compile: func(s dateSettings) dateFormat {
		zone, _ := datetime.FindZone(s.TimeZone)
		return dateFormat{datePatterns.get(s.Options, datetime.New), zone}
	},
}

var (
	calendars    = []string{"gregory", "iso8601"}
	dateStyles   = []string{"full", "long", "medium", "short"}
	datePatterns cache[datetime.Options, *datetime.Format]
	hostZones    cache[*time.Location, datetime.Zone]
	usualCycles  cache[string, string]
)

// The letters of a skeleton that count as asking for a date and for a time, and the skeletons of both.
const (
	dateFields, timeFields = "EyMd", "BHmsS"
	usualDate, usualTime   = "yMd", "Hms"
)

// dateDefaults are the last two arguments of CreateDateTimeFormat: the skeleton is added unless one of the required fields is asked for.
type dateDefaults struct{ required, skeleton string }

// read is CreateDateTimeFormat.
func (d dateDefaults) read(vm *js.VM, list, given js.Val) (s dateSettings) {
	requested, o := requestedLocales(vm, list), coercedOptions(vm, given)
	o.skipMatcher()
	m := matchLocale(vm, requested, cldr.HasLocale)
	s.Data, s.Calendar = m.data, cmp.Or(m.keyword("ca", o.subtags("calendar", langtag.IsType), among(calendars...)), calendars[0])
	s.NumberingSystem, s.HourCycle, s.Locale = m.numberingSystem(o.subtags("numberingSystem", langtag.IsType)), m.hourCycle(o), m.locale()
	o.matching("timeZone", func(name string) bool {
		zone, found := datetime.FindZone(name)
		s.TimeZone = zone.Name
		return found
	})
	s.Skeleton = o.skeleton()
	o.choice("formatMatcher", "", "basic", "best fit")
	s.DateStyle, s.TimeStyle = o.choice("dateStyle", "", dateStyles...), o.choice("timeStyle", "", dateStyles...)
	switch {
	case s.DateStyle == "" && s.TimeStyle == "":
		if !strings.ContainsAny(s.Skeleton, d.required) {
			s.Skeleton += d.skeleton
		}
	case s.Skeleton != "":
		vm.ThrowTypeError("dateStyle and timeStyle cannot be used with options for single fields")
	case d.required == dateFields && s.TimeStyle != "":
		vm.ThrowTypeError("toLocaleDateString takes no timeStyle")
	case d.required == timeFields && s.DateStyle != "":
		vm.ThrowTypeError("toLocaleTimeString takes no dateStyle")
	}
	return s
}

func (m *match) hourCycle(o options) string {
	switch hour12, cycle := o.flag("hour12"), o.choice("hourCycle", "", datetime.HourCycles...); hour12 {
	case "true":
		return datetime.TwelveHourCycle(m.data)
	case "false":
		return "h23"
	default:
		return cmp.Or(m.keyword("hc", cycle, among(datetime.HourCycles...)), usualCycles.get(m.data, func(data string) string {
			return datetime.HourCycle(langtag.Of(data))
		}))
	}
}

const fractionalSeconds = "fractionalSecondDigits"

func (o options) skeleton() (skeleton string) {
	for _, c := range datetime.Components {
		var n int
		if c.Name == fractionalSeconds {
			n = o.integer(c.Name, 1, len(c.Values), 0) - 1
		} else {
			n = slices.Index(c.Values, o.choice(c.Name, "", c.Values...))
		}
		if n >= 0 {
			skeleton += c.Symbols[n]
		}
	}
	return skeleton
}

func (f dateFormat) zone(vm *js.VM) datetime.Zone {
	if f.own.Name != "" {
		return f.own
	}
	return hostZones.get(vm.Location(), datetime.HostZone)
}

// clipped is TimeClip, but throws rather than give NaN.
func clipped(vm *js.VM, t float64) int64 {
	const mostTime = 8.64e15
	if !(math.Abs(t) <= mostTime) {
		vm.ThrowRangeError("Invalid time value")
	}
	return int64(t)
}

// timeOf returns the time value of a date that is to be formatted, which is the present if there is none.
func timeOf(vm *js.VM, date js.Val) int64 {
	if date == js.Undefined {
		return vm.Now().UnixMilli()
	}
	return clipped(vm, vm.ToNumber(date))
}

func (f dateFormat) text(vm *js.VM, date js.Val) js.Val {
	return vm.String(f.Text(timeOf(vm, date), f.zone(vm)))
}

func dateTimeFormatMethods() methods {
	var single partitioner = func(vm *js.VM, c js.Call) cldr.Parts {
		f := dateTimeFormats.this(vm, c).compiled
		return f.Parts(timeOf(vm, c.Arg(0)), f.zone(vm))
	}
	var both partitioner = func(vm *js.VM, c js.Call) cldr.Parts {
		f := dateTimeFormats.this(vm, c).compiled
		requireEnds(vm, c)
		start, end := vm.ToNumber(c.Arg(0)), vm.ToNumber(c.Arg(1))
		return f.Range(clipped(vm, start), clipped(vm, end), f.zone(vm))
	}
	return dateTimeFormats.methods(resolvedDateTimeFormat, methods{
		"format": dateTimeFormats.binder(locales.BoundFormatDate),
		"bound": func(vm *js.VM, c js.Call) js.Val {
			return dateTimeFormats.bound(vm, c).compiled.text(vm, c.Arg(0))
		},
		"formatToParts": single.toParts, "formatRange": both.toString, "formatRangeToParts": both.toParts,
	})
}

func resolvedDateTimeFormat(r record, this *instance[dateSettings, dateFormat]) {
	s, f := this.settings, this.compiled
	r.text("locale", s.Locale).text("calendar", s.Calendar).text("numberingSystem", s.NumberingSystem).text("timeZone", f.zone(r.vm).Name)
	if f.HasHours() {
		r.text("hourCycle", s.HourCycle).value("hour12", js.Bool(s.HourCycle == "h11" || s.HourCycle == "h12"))
	}
	if s.Skeleton == "" {
		r.text("dateStyle", s.DateStyle).text("timeStyle", s.TimeStyle)
		return
	}
	for _, c := range datetime.Components {
		if value := f.Shows(c); c.Name == fractionalSeconds && value != "" {
			r.value(c.Name, js.Int(slices.Index(c.Values, value)+1))
		} else {
			r.text(c.Name, value)
		}
	}
}

func dateMethods() methods {
	return methods{
		"toLocaleString":     dateDefaults{dateFields + timeFields, usualDate + usualTime}.toLocaleString,
		"toLocaleDateString": dateDefaults{dateFields, usualDate}.toLocaleString,
		"toLocaleTimeString": dateDefaults{timeFields, usualTime}.toLocaleString,
	}
}

func (d dateDefaults) toLocaleString(vm *js.VM, c js.Call) js.Val {
	t := vm.Call(vm.Const(locales.GetTime), vm.This(c, js.ClassDate))
	if math.IsNaN(t.Float()) {
		return vm.String("Invalid Date")
	}
	return dateTimeFormats.compiled(d.read(vm, c.Arg(0), c.Arg(1))).text(vm, t)
}
