package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/headroom/headroom/internal/inspect/survey"
)

// plotSize is the width and the height of a chart's own coordinates, which the page stretches.
const plotSize = 1000

// A chart is a timeline, ready to be drawn. Paths are in its own coordinates, and all else in percent.
type chart struct {
	High, Low                string
	Collections, Compactions string
	Across, Up               []tick
	// Budget is nil if there is none, or if the use would be too flat to see beneath it.
	Budget *tick
	// Mapped is where the map was made.
	Mapped struct{ X, Y string }
	Axis   string
}

type tick struct{ At, Label string }

func percentage(p float64) string { return fmt.Sprintf("%.2f%%", p) }

func chartOf(s Section) chart {
	const flattest = 8
	t := s.Timeline
	c, top, end := chart{Axis: string(s.Unit) + "s"}, t.Peak, max(t.End, 1)
	if s.Unit == Nanoseconds {
		c.Axis = "time"
	}
	showsBudget := s.Budget > 0 && s.Budget/flattest <= t.Peak
	if showsBudget {
		top = s.Budget
	}
	top += top / 10
	height := func(bytes int64) string { return percentage(100 - percent(bytes, top)) }
	if showsBudget {
		c.Budget = &tick{height(s.Budget), "budget " + Size(s.Budget)}
	}
	step := int64(1)
	for step*5 < top {
		step *= 2
	}
	for bytes := int64(0); bytes < top; bytes += step {
		c.Up = append(c.Up, tick{height(bytes), Size(bytes)})
	}
	for at, step := int64(0), roundStep(end/5); at <= end-end/25; at += step {
		c.Across = append(c.Across, tick{percentage(percent(at, end)), s.Unit.label(at)})
	}
	if s.Map != nil {
		c.Mapped.X, c.Mapped.Y = percentage(percent(s.Map.At, end)), height(s.Map.Used)
	}

	// A span is drawn around its samples, the first of which is at its start.
	edge := func(n int) float64 {
		return min(max(percent(2*int64(n)*t.SpanLength()-1, 2*end), 0), 100) * plotSize / 100
	}
	area := func(level func(survey.Span) int64) string {
		var path strings.Builder
		fmt.Fprintf(&path, "M0 %d", plotSize)
		for n, span := range t.Spans {
			fmt.Fprintf(&path, "V%.0fH%.0f", plotSize-percent(level(span), top)*plotSize/100, edge(n+1))
		}
		return fmt.Sprintf("%sH%[2]dV%[2]d", &path, plotSize)
	}
	marks := func(count func(survey.Span) int64) string {
		var path strings.Builder
		for n, span := range t.Spans {
			if count(span) > 0 {
				fmt.Fprintf(&path, "M%.0f 0v1", (edge(n)+edge(n+1))/2)
			}
		}
		return path.String()
	}
	c.High, c.Low = area(func(s survey.Span) int64 { return s.High }), area(func(s survey.Span) int64 { return s.Low })
	c.Collections = marks(func(s survey.Span) int64 { return s.Collections })
	c.Compactions = marks(func(s survey.Span) int64 { return s.Compactions })
	return c
}

// roundStep returns the least of 1, 2, 5, 10, 20... that is at least n.
func roundStep(n int64) int64 {
	for power := int64(1); ; power *= 10 {
		for _, digit := range [...]int64{1, 2, 5} {
			if digit*power >= n {
				return digit * power
			}
		}
	}
}

func (u Unit) label(at int64) string {
	switch {
	case u == Nanoseconds && at > 0:
		return time.Duration(at).String()
	case at < 10_000:
		return humanize.Comma(at)
	}
	return strings.ReplaceAll(humanize.SI(float64(at), ""), " ", "")
}

func (u Unit) moment(at int64) string {
	if u == Nanoseconds {
		digit := int64(1)
		for digit*1000 <= at {
			digit *= 10
		}
		return "after " + time.Duration(at).Round(time.Duration(digit)).String()
	}
	return fmt.Sprint("at ", u, " ", humanize.Comma(at))
}
