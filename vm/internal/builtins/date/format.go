package date

import (
	"fmt"
	"strconv"
	"time"
)

// Each of these spells a time value that is not NaN.

// fullText is ToDateString.
func fullText(z zone, t float64) string { return dateText(z, t) + " " + timeText(z, t) }

// dateText is DateString.
func dateText(z zone, t float64) string {
	at := z.at(t)
	return at.Format("Mon Jan 02 ") + yearText(at)
}

// timeText is TimeString and TimeZoneString.
func timeText(z zone, t float64) string {
	at := z.at(t)
	name, _ := at.Zone()
	if name == "UTC" {
		name = "Coordinated Universal Time"
	}
	return at.Format("15:04:05 GMT-0700 (") + name + ")"
}

func utcText(_ zone, t float64) string {
	at := utc.at(t)
	return at.Format("Mon, 02 Jan ") + yearText(at) + at.Format(" 15:04:05") + " GMT"
}

func yearText(at time.Time) string { return fmt.Sprintf("%.4d", at.Year()) }

func isoText(t float64) string {
	const afterYear = "-01-02T15:04:05.000Z"
	at := utc.at(t)
	if y := at.Year(); y < 0 || y > 9999 {
		return fmt.Sprintf("%+07d", y) + at.Format(afterYear)
	}
	return at.Format("2006" + afterYear)
}

// With no Intl, the one locale is en-US.

func localeText(z zone, t float64) string { return localeDateText(z, t) + ", " + localeTimeText(z, t) }

func localeDateText(z zone, t float64) string {
	at := z.at(t)
	return at.Format("1/2/") + strconv.Itoa(at.Year())
}

func localeTimeText(z zone, t float64) string { return z.at(t).Format("3:04:05 PM") }
