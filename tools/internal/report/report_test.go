package report

import (
	"errors"
	"math"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/inspect/survey"
)

// busiest returns a page with all that can make one long, in which each text is the given one.
func busiest(t *testing.T, sections int, text string) string {
	t.Helper()
	const huge = math.MaxInt64 >> 8
	strip := func(cells int) survey.Strip {
		s := survey.Strip{Length: huge, Cells: make([][survey.Shades]int64, cells)}
		for n := range cells * int(survey.Shades) {
			s.Cells[n%cells][n/cells] = 1
		}
		return s
	}
	line := &survey.Timeline{End: survey.MostSpans, Peak: huge}
	for n := range int64(survey.MostSpans) {
		line.Spans = append(line.Spans, survey.Span{Low: n, High: huge - n, Collections: 1, Compactions: 1})
	}
	m := &survey.Map{Heads: strip(Cells(sections) / 3), Blocks: strip(Cells(sections)), RestTypes: 1}
	for range survey.MostTypes {
		m.Types = append(m.Types, survey.Type{Name: text, Count: huge, Bytes: huge})
	}
	page := Page{Command: "headroom", Subject: text, Failure: errors.New(text)}
	for range sections {
		page.Sections = append(page.Sections, Section{Title: text, Facts: []Fact{{"fact", text}}, Budget: huge, Timeline: line, Unit: Events, Map: m})
	}
	var html strings.Builder
	if err := page.Write(&html); err != nil {
		t.Fatal(err)
	}
	return html.String()
}

func TestPageIsBounded(t *testing.T) {
	for _, sections := range []int{1, 2, 6, 12} {
		if size := len(busiest(t, sections, strings.Repeat(`"`, 3<<20))); size >= 2<<20 {
			t.Errorf("%d sections take %d bytes", sections, size)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	plain := busiest(t, 2, "plain")
	for _, outside := range []string{"<script", "src=", "url(", "://", "%!", "NaN"} {
		if strings.Contains(plain, outside) {
			t.Errorf("the page has %q", outside)
		}
	}
	for text, want := range map[string]string{
		`</title></svg><script>alert(1)</script>`: "&lt;script&gt;alert(1)",
		`" onload='x' <!-- &amp; {{.}}`:           "&lt;!-- &amp;amp; {{.}}",
		"a\xff\xed\xa0b\x00\x1b\u202e":            "a���b���",
	} {
		html := busiest(t, 2, text)
		for _, markup := range []string{"<", ">", `"`, "'"} {
			if strings.Count(html, markup) != strings.Count(plain, markup) {
				t.Errorf("%q adds a %s to the page", text, markup)
			}
		}
		if !utf8.ValidString(html) || !strings.Contains(html, want) {
			t.Errorf("%q is not shown as %q", text, want)
		}
	}
}
