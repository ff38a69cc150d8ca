// Package report draws what package survey has measured as one HTML page, which
// needs no other file and has no script. Its size is bounded: surveys are, and all text is clipped.
package report

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"

	"github.com/headroom/headroom/internal/inspect/survey"
)

// A Page is the report of one command.
type Page struct {
	Command, Subject string
	// Failure is the error that the command ended with, or nil.
	Failure  error
	Sections []Section
}

// A Section is one memory or image.
type Section struct {
	Title string // if there are several
	Facts []Fact
	// Budget is 0 if there is none.
	Budget int64
	// Timeline is nil for a file, and Map if there never was a memory.
	Timeline     *survey.Timeline
	LongestPause time.Duration
	Unit         Unit
	Map          *survey.Map
	// IsFull is set if the map is of a memory that has just refused a request.
	IsFull bool
	// Note says what the types are.
	Note string
}

// A Fact is a figure at the top of a section.
type Fact struct{ Name, Value string }

// Unit is what the time of a run counts.
type Unit string

// The units.
const (
	Events      Unit = "event"
	Operations  Unit = "operation"
	Nanoseconds Unit = "nanosecond"
)

// Recorded returns the section of a run. With ranOut, its map is of the refusal that ended it, and not of the peak.
func Recorded(r *survey.Recorder, unit Unit, ranOut bool) Section {
	s := Section{Budget: r.Budget, Unit: unit, Map: r.Highest, LongestPause: r.LongestPause}
	if len(r.Timeline.Spans) > 0 {
		s.Timeline = &r.Timeline
	}
	if ranOut && r.Full != nil {
		s.Map, s.IsFull = r.Full, true
	}
	return s
}

// Cells returns how many cells the maps of a page with so many sections may have, for it to stay under 2 MiB.
func Cells(sections int) int { return columns * min(max(48/sections, 1), 16) }

// clip returns at most some characters of a text, with U+FFFD for each that a browser would hide or obey.
func clip(text string, most int, keepLines bool) string {
	var clipped strings.Builder
	for _, r := range text {
		if most--; most < 0 {
			return clipped.String() + "…"
		}
		if (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) && (r != '\n' || !keepLines) {
			r = unicode.ReplacementChar
		}
		clipped.WriteRune(r)
	}
	return clipped.String()
}

// Size spells a number of bytes, to three digits.
func Size(bytes int64) string {
	value, unit := float64(bytes), 0
	units := [...]string{"B", "KiB", "MiB", "GiB", "TiB"}
	for ; value >= 1024 && unit < len(units)-1; unit++ {
		value /= 1024
	}
	if value >= 100 {
		return fmt.Sprintf("%.0f\u00a0%s", value, units[unit])
	}
	return fmt.Sprintf("%.3g\u00a0%s", value, units[unit])
}

func percent(part, whole int64) float64 { return 100 * float64(part) / float64(max(whole, 1)) }

func share(part, whole int64) string {
	if p := percent(part, whole); part == 0 || p >= 0.05 {
		return fmt.Sprintf("%.1f%%", p)
	}
	return "<0.1%"
}

func facts(s Section) []Fact {
	t := s.Timeline
	if t == nil {
		return s.Facts
	}
	all := []Fact{{"peak use", Size(t.Peak)}, {"budget", "none"}, {"collections", humanize.Comma(t.Collections)}, {"compactions", humanize.Comma(t.Compactions)}}
	if s.Budget > 0 {
		all[0].Name, all[1].Value = "peak use, "+share(t.Peak, s.Budget), Size(s.Budget)
	}
	all = append(all, Fact{"longest pause", s.LongestPause.Round(time.Microsecond).String()})
	return append(all, s.Facts...)
}

// moment says when the map of a run was made.
func moment(s Section) string {
	when, used := s.Unit.moment(s.Map.At), Size(s.Map.Used)
	switch {
	case s.IsFull:
		return fmt.Sprintf("When it ran out of memory, %s, with %s in use.", when, used)
	case s.Map.Used >= s.Timeline.Peak:
		return fmt.Sprintf("At the peak, %s, with %s in use.", when, used)
	}
	return fmt.Sprintf("Near the peak, %s, with %s in use: %s less than the most.", when, used, Size(s.Timeline.Peak-s.Map.Used))
}
