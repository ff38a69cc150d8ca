package datetime

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/langtag"
)

// zoneNames names zones in a locale, as "Using Time Zone Names" of UTS #35 says.
type zoneNames struct {
	names  cldr.Table
	region string
	digits cldr.Digits
}

func newZoneNames(data string, digits cldr.Digits) *zoneNames {
	return &zoneNames{cldr.Of(data, "zones"), strings.ToUpper(langtag.Of(data).Maximal().Region), digits}
}

func offsetOf(at time.Time) int {
	_, seconds := at.Zone()
	return seconds
}

// name returns the value of a z, O or v.
func (n *zoneNames) name(t token, at time.Time, z Zone) (name string) {
	width := "short"
	if t.width == 4 {
		width = "long"
	}
	metazone, isDaylight := metazoneOf(z, at)
	switch {
	case z.id == "" || t.letter == 'O':
	case t.letter == 'v':
		name = cmp.Or(n.generic(width, at, z, metazone), n.location(z))
	case isDaylight:
		name = n.specific(z, metazone, width, "d")
	default:
		name = n.specific(z, metazone, width, "s")
	}
	if name == "" {
		return n.offset(offsetOf(at), width == "long")
	}
	return name
}

// metazoneOf returns the group of zones that z is named with at a time, and whether it is on daylight time.
func metazoneOf(z Zone, at time.Time) (name string, isDaylight bool) {
	for period := range strings.FieldsSeq(cldr.Zones().Get("metazones", z.id)) {
		values := strings.Split(period, ",")
		from, _ := strconv.ParseInt(values[1], 10, 64)
		to, _ := strconv.ParseInt(values[2], 10, 64)
		if at.Unix() < from || at.Unix() >= to {
			continue
		}
		// Where IANA counts winter as the exception, CLDR says which offset is the daylight one.
		if minutes, isGiven := parseOffset(values[3]); isGiven {
			return values[0], offsetOf(at) == 60*minutes
		}
		return values[0], at.IsDST()
	}
	return "", at.IsDST()
}

// lookup returns a name of a kind: "s" for standard, "d" for daylight or "g" for generic.
func (n *zoneNames) lookup(owner, width, kind string) string {
	const none = "∅∅∅"
	return strings.TrimPrefix(n.names.Get(owner, width, kind), none)
}

func (n *zoneNames) specific(z Zone, metazone, width, kind string) string {
	return cmp.Or(n.lookup(z.id, width, kind), n.lookup(metazone, width, kind))
}

func (n *zoneNames) generic(width string, at time.Time, z Zone, metazone string) string {
	if name := n.lookup(z.id, width, "g"); name != "" || metazone == "" {
		return name
	}
	name := n.lookup(metazone, width, "g")
	if standard := n.specific(z, metazone, width, "s"); standard != "" && standard != name && !hasDaylightNear(at) {
		return standard
	}
	golden, found := FindZone(cmp.Or(cldr.Zones().Get("golden", metazone, n.region), cldr.Zones().Get("golden", metazone, "001")))
	if name == "" || !found || offsetOf(at.In(golden.location)) == offsetOf(at) {
		return name
	}
	// The name alone would suggest another offset.
	region := cldr.Zones().Get("region", z.id)
	return cldr.Substitute(n.names.Get("fallbackFormat"), n.place(z, region, cldr.Zones().Get("golden", metazone, region) == z.id), name)
}

// hasDaylightNear reports whether the zone of a time is on daylight time within half a year of it.
func hasDaylightNear(at time.Time) bool {
	const halfYear = 184 * 24 * time.Hour
	start, end := at.ZoneBounds()
	return at.IsDST() || !start.IsZero() && at.Sub(start) < halfYear && start.Add(-time.Second).IsDST() || !end.IsZero() && end.Sub(at) < halfYear && end.IsDST()
}

// location returns such a name as "Japan Time".
func (n *zoneNames) location(z Zone) string {
	region := cldr.Zones().Get("region", z.id)
	if region == "" {
		return ""
	}
	return cldr.Substitute(n.names.Get("regionFormat"), n.place(z, region, cldr.Zones().Get("primary", region) == z.id))
}

func (n *zoneNames) place(z Zone, region string, standsForRegion bool) string {
	if standsForRegion {
		return cmp.Or(n.names.Get("region", region), region)
	}
	return cmp.Or(n.names.Get(z.id, "city"), strings.ReplaceAll(z.id[strings.LastIndex(z.id, "/")+1:], "_", " "))
}

// offset returns the localized GMT format.
func (n *zoneNames) offset(seconds int, long bool) string {
	layout, negative, _ := strings.Cut(n.names.Get("hourFormat"), ";")
	if seconds < 0 {
		layout, seconds = negative, -seconds
	}
	sign, rest, _ := strings.Cut(layout, "H")
	separator, after, _ := strings.Cut(strings.TrimPrefix(rest, "H"), "mm")
	text := strconv.Itoa(seconds / 3600)
	if long {
		text = fmt.Sprintf("%02d", seconds/3600)
	}
	if long || seconds%3600 != 0 {
		text += fmt.Sprintf("%s%02d", separator, seconds/60%60)
	} else {
		after = ""
	}
	if seconds%60 != 0 {
		text += fmt.Sprintf("%s%02d", separator, seconds%60)
	}
	return cldr.Substitute(n.names.Get("gmtFormat"), sign+n.digits.Spell(text)+after)
}
