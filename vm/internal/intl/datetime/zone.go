package datetime

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // for systems that have no zones of their own

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
)

// A Zone is a time zone.
type Zone struct {
	// Name is an identifier of IANA's or an offset. It is empty for a host's zone that has neither.
	Name string
	// id is CLDR's name for the zone, if it has one.
	id       string
	location *time.Location
}

func (z Zone) at(milliseconds int64) time.Time { return time.UnixMilli(milliseconds).In(z.location) }

// locations has the zones that have been loaded. CLDR's list of names bounds it.
var locations sync.Map

// FindZone returns the zone for an identifier in any case, or for an offset such as +05:30.
// Only a name that CLDR lists is looked for among the system's files.
func FindZone(name string) (z Zone, found bool) {
	if minutes, isOffset := parseOffset(name); isOffset {
		return Zone{Name: offsetName(minutes), location: time.FixedZone("", 60*minutes)}, true
	}
	names := strings.Fields(cldr.Zones().Get("name", langtag.Lower(name)))
	if len(names) == 0 {
		return z, false
	}
	z = Zone{Name: names[0], id: names[1]}
	if location, loaded := locations.Load(z.id); loaded {
		z.location, found = location.(*time.Location)
		return z, found
	}
	var err error
	if z.location, err = time.LoadLocation(names[2]); err != nil {
		return z, false
	}
	locations.Store(z.id, z.location)
	return z, true
}

// parseOffset reads a sign and HH, HHMM or HH:MM.
func parseOffset(text string) (minutes int, ok bool) {
	if text == "" || text[0] != '+' && text[0] != '-' {
		return 0, false
	}
	for _, layout := range [...]string{"15", "1504", "15:04"} {
		if t, err := time.Parse(layout, text[1:]); err == nil && len(text) == 1+len(layout) {
			if minutes = 60*t.Hour() + t.Minute(); text[0] == '-' {
				minutes = -minutes
			}
			return minutes, true
		}
	}
	return 0, false
}

func offsetName(minutes int) string {
	if minutes < 0 {
		return "-" + offsetName(-minutes)[1:]
	}
	return fmt.Sprintf("+%02d:%02d", minutes/60, minutes%60)
}

// systemZoneName returns the name of the zone that the system's own link points to, where it has one.
var systemZoneName = sync.OnceValue(func() string {
	path, _ := os.Readlink("/etc/localtime")
	return path
})

// HostZone returns a zone with the rules of a location, and its name if that is known.
func HostZone(location *time.Location) Zone {
	name := location.String()
	if location == time.Local && name == "Local" {
		name = systemZoneName()
	}
	if _, inFolder, isPath := strings.Cut(name, "zoneinfo/"); isPath {
		name = inFolder
	}
	z := Zone{location: location}
	if names := strings.Fields(cldr.Zones().Get("name", langtag.Lower(name))); len(names) > 0 {
		if z.Name, z.id = names[0], names[1]; z.id == "Etc/UTC" {
			z.Name = "UTC"
		}
		return z
	}
	epoch := z.at(0)
	if start, end := epoch.ZoneBounds(); start.IsZero() && end.IsZero() {
		switch _, seconds := epoch.Zone(); {
		case seconds == 0:
			z.Name, z.id = "UTC", "Etc/UTC"
		case seconds%60 == 0:
			z.Name = offsetName(seconds / 60)
		}
	}
	return z
}

// ZoneNames is AvailablePrimaryTimeZoneIdentifiers.
func ZoneNames() []string {
	all := []string{"UTC"}
	for _, value := range cldr.Zones().Under("name/") {
		if name := strings.Fields(value)[2]; name != "Etc/UTC" && name != "Etc/GMT" {
			all = append(all, name)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
