package datetime

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
)

func checkFormat(t *testing.T, o Options, from, to int64) {
	t.Helper()
	f := New(o)
	z, _ := FindZone("America/St_Johns")
	for _, parts := range []cldr.Parts{f.Parts(from, z), f.Range(from, to, z)} {
		if len(parts) == 0 || slices.ContainsFunc(parts, func(p cldr.Part) bool { return p.Value == "" || strings.ContainsAny(p.Value, "{}") }) {
			t.Errorf("%+v gives %q", o, parts)
		}
	}
}

func TestEveryLocaleHasItsPatterns(t *testing.T) {
	for id := range cldr.Locales() {
		o := Options{Data: id, NumberingSystem: "latn", HourCycle: HourCycle(langtag.Of(id)), DateStyle: "full", TimeStyle: "full"}
		checkFormat(t, o, 1e12, 1e12+1e6)
		o.DateStyle, o.TimeStyle, o.Skeleton = "", "", "yMd"
		checkFormat(t, o, 1e12, 1e12+1e9)
	}
}

func FuzzFormat(f *testing.F) {
	f.Add(uint16(3), []byte{1, 2, 1, 4, 2, 1, 1, 2, 1, 3, 5}, int64(0), int64(1e7))
	f.Add(uint16(90), []byte{0, 1, 0, 0, 1}, int64(-8e15), int64(1e12))
	ids := slices.Collect(cldr.Locales())
	f.Fuzz(func(t *testing.T, locale uint16, choices []byte, from, span int64) {
		o := Options{Data: ids[int(locale)%len(ids)], NumberingSystem: "deva", HourCycle: HourCycles[locale>>14]}
		for n, choice := range choices[:min(len(choices), len(Components))] {
			symbols := append([]string{""}, Components[n].Symbols...)
			o.Skeleton += symbols[int(choice)%len(symbols)]
		}
		if o.Skeleton != "" {
			checkFormat(t, o, from%8e15, (from+span)%8e15)
		}
	})
}

func TestEveryZoneLoads(t *testing.T) {
	for _, name := range ZoneNames() {
		if z, found := FindZone(strings.ToUpper(name)); !found || z.Name != name {
			t.Errorf("%s is found as %q", name, z.Name)
		}
	}
}

func TestHostZone(t *testing.T) {
	paris, _ := FindZone("Europe/Paris")
	for location, want := range map[*time.Location]string{
		time.UTC: "UTC", paris.location: "Europe/Paris", time.FixedZone("", 0): "UTC",
		time.FixedZone("ship", -9000): "-02:30", time.FixedZone("sundial", 61): "",
	} {
		if got := HostZone(location).Name; got != want {
			t.Errorf("%v is called %q, want %q", location, got, want)
		}
	}
}
