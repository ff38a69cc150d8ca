package date

import (
	"math"
	"time"

	"github.com/headroom/headroom/vm/internal/js"
)

// A time value is a whole number of milliseconds since 1970 in UTC, or NaN.
const (
	msPerMinute = 60 * 1000
	msPerHour   = 60 * msPerMinute
	msPerDay    = 24 * msPerHour
	mostTime    = 1e8 * msPerDay
	// mostYear is beyond any time value, and well within what package time handles.
	mostYear = 1e6
)

type field uint8

const (
	year field = iota
	month
	day
	hour
	minute
	second
	millisecond
	weekday // which is only read
)

// fields is a date and a time of day. Months count from 0, and any field may be out of its range.
type fields [weekday + 1]float64

// A zone is UTC or a VM's local one.
type zone struct{ location *time.Location }

var utc = zone{time.UTC}

func localOf(vm *js.VM) zone { return zone{vm.Location()} }

func utcOf(*js.VM) zone { return utc }

// at returns a time value that is not NaN as the clocks of a zone show it.
func (z zone) at(t float64) time.Time { return time.UnixMilli(int64(t)).In(z.location) }

func (z zone) split(t float64) fields {
	at := z.at(t)
	y, m, d := at.Date()
	h, mi, s := at.Clock()
	return fields{
		float64(y), float64(m - time.January), float64(d),
		float64(h), float64(mi), float64(s), float64(at.Nanosecond() / 1e6), float64(at.Weekday()),
	}
}

// join returns the time value at which the clocks of a zone show some fields.
func (z zone) join(f fields) float64 {
	t := f.milliseconds()
	if z != utc && math.Abs(t) <= mostTime+msPerDay {
		t -= z.offsetOfWallClock(t)
	}
	return clip(t)
}

// milliseconds is MakeDate of MakeDay and MakeTime. Each product is converted,
// which keeps the compiler from fusing it with a sum and rounding otherwise.
func (f fields) milliseconds() float64 {
	for n, v := range f {
		f[n] = math.Trunc(v)
	}
	years := math.Floor(f[month] / 12)
	y := f[year] + years
	if !(math.Abs(y) <= mostYear) {
		return math.NaN()
	}
	m := math.Mod(math.Mod(f[month], 12)+12, 12)
	first := time.Date(int(y), time.January+time.Month(m), 1, 0, 0, 0, 0, time.UTC).UnixMilli() / msPerDay
	clock := float64(f[hour]*msPerHour) + float64(f[minute]*msPerMinute) + float64(f[second]*1000) + f[millisecond]
	return float64((float64(first)+f[day]-1)*msPerDay) + clock
}

// clip is TimeClip.
func clip(t float64) float64 {
	if !(math.Abs(t) <= mostTime) {
		return math.NaN()
	}
	return float64(int64(t))
}

// offsetAt returns how many milliseconds local clocks are ahead at a time value.
// It is the offset that LocalTime adds.
func (z zone) offsetAt(t float64) float64 {
	_, seconds := z.at(t).Zone()
	return 1000 * float64(seconds)
}

// offsetOfWallClock is offsetAt for a local time. One that a change of offset
// skips or repeats has the offset from before the change, which time.Date does not promise.
// It is the offset that UTC subtracts.
func (z zone) offsetOfWallClock(wall float64) float64 {
	before := z.offsetAt(wall - msPerDay)
	if after := z.offsetAt(wall - before); after != before && z.offsetAt(wall-after) == after {
		return after
	}
	return before
}

// fullYear is MakeFullYear.
func fullYear(y float64) float64 {
	if whole := math.Trunc(y); whole >= 0 && whole <= 99 {
		return 1900 + whole
	}
	return y
}
