package date

import (
	"math"
	"testing"
	"time"
	_ "time/tzdata"
)

func newYork(t *testing.T) zone {
	location, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	return zone{location}
}

func TestParse(t *testing.T) {
	z := newYork(t)
	for text, want := range map[string]string{
		"2024-03":                                  "2024-03-01T00:00:00.000Z",
		"2024-03-05T14:30":                         "2024-03-05T19:30:00.000Z",
		"2024-03-05T14:30:15.1239+01:00":           "2024-03-05T13:30:15.123Z",
		"2024-03-05T24:00Z":                        "2024-03-06T00:00:00.000Z",
		"+275760-09-13T00:00:00Z":                  "+275760-09-13T00:00:00.000Z",
		"2024-03-10T02:30":                         "2024-03-10T07:30:00.000Z", // skipped
		"2024-11-03T01:30":                         "2024-11-03T05:30:00.000Z", // repeated
		"2024-11-03T02:00":                         "2024-11-03T07:00:00.000Z",
		"2024-03-05 14:30:15.5 -02:00":             "2024-03-05T16:30:15.500Z",
		"2024/3/5":                                 "2024-03-05T05:00:00.000Z",
		"3/5/24, 12:10 AM":                         "2024-03-05T05:10:00.000Z",
		"Posted: 5 March 24 (a (late) post) UTC+1": "2024-03-04T23:00:00.000Z",
		"2024-03-05 14:30:15 -0700 MST":            "2024-03-05T21:30:15.000Z",
		"Tue Mar 05 14:30:00 +0000 2024":           "2024-03-05T14:30:00.000Z",
		"2:30pm, 2024 March 5":                     "2024-03-05T19:30:00.000Z",
		"March 2024":                               "2024-03-01T05:00:00.000Z",
		"March 5":                                  "2001-03-05T05:00:00.000Z",
		"1/2/49 z":                                 "2049-01-02T00:00:00.000Z",
		"1/2/50 z":                                 "1950-01-02T00:00:00.000Z",
		"1/2/0050 z":                               "0050-01-02T00:00:00.000Z",
		"5-Mar-99":                                 "1999-03-05T05:00:00.000Z",
		"Tue Mar 5 14:30:00 PST 2024":              "2024-03-05T22:30:00.000Z",
		"Tue Mar 05 2024 14:30:00 GMT+0100 (CET)":  "2024-03-05T13:30:00.000Z",
	} {
		if got := parse(z, text); math.IsNaN(got) || isoText(got) != want {
			t.Errorf("%q gives %v, want %s", text, got, want)
		}
	}
	for _, text := range []string{
		"", "soon", "12:30", "2024-13-01", "2024-02-32", "2024-03-05T", "2024-03-05T24:01", "13/5/2024", "1 2 3 4", "room1",
		"3/5/24 1:00 2:00", "3/5/24 1:00 +25", "3/5/24 1:00:00.", "March April 5",
		"March 5th, 2024", "Mar 5 2024 13:00 pm", "-000000-01-01T00:00:00Z", "+275760-09-13T00:00:00.001Z",
	} {
		if got := parse(z, text); !math.IsNaN(got) {
			t.Errorf("%q gives %v, want NaN", text, got)
		}
	}
}

func TestOwnTextsAreReadBack(t *testing.T) {
	z := newYork(t)
	for _, want := range []float64{0, 1710054000e3, 1730613600e3, -1e12, mostTime} {
		for _, text := range []string{fullText(z, want), utcText(z, want), isoText(want)} {
			if got := parse(z, text); got != want {
				t.Errorf("%q gives %v, want %v", text, got, want)
			}
		}
	}
	for _, want := range []float64{-mostTime, -62e12, -62198755200e3} {
		if got := parse(z, utcText(z, want)); got != want {
			t.Errorf("%q gives %v, want %v", utcText(z, want), got, want)
		}
	}
}
