package report

import (
	"bufio"
	_ "embed" // for the style
	"fmt"
	"html"
	"io"

	"github.com/dustin/go-humanize"
)

//go:embed page.css
var style string

// markup writes HTML. A template would make the linker keep every method in the
// command, and so slow each start of it.
type markup struct{ *bufio.Writer }

// line writes a line of markup. Each argument is escaped, for text or for an attribute in double quotes.
func (m markup) line(format string, args ...any) {
	escaped := make([]any, len(args))
	for n, arg := range args {
		escaped[n] = html.EscapeString(fmt.Sprint(arg))
	}
	fmt.Fprintf(m, format+"\n", escaped...)
}

func name(text string) string { return clip(text, 80, false) }

// Write writes the page.
func (p Page) Write(w io.Writer) error {
	m := markup{bufio.NewWriter(w)}
	m.line(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s: %s</title>`, p.Command, name(p.Subject))
	fmt.Fprintf(m, "<style>\n%s</style>\n</head>\n<body>\n", style)
	m.line(`<h1><span>%s</span> <bdi>%s</bdi></h1>`, p.Command, clip(p.Subject, 300, false))
	if p.Failure != nil {
		m.line(`<pre role="alert">%s</pre>`, clip(p.Failure.Error(), 4000, true))
	}
	if len(p.Sections) > 1 {
		m.line(`<nav>`)
		for n, s := range p.Sections {
			m.line(`<a href="#run%s">%s</a>`, n, name(s.Title))
		}
		m.line(`</nav>`)
	}
	for n, s := range p.Sections {
		if s.Title != "" {
			m.line(`<h2 id="run%s">%s</h2>`, n, name(s.Title))
		}
		m.section(s)
	}
	m.line("</body>\n</html>")
	return m.Flush()
}

func (m markup) section(s Section) {
	m.line(`<section><dl class="card wide">`)
	for _, f := range facts(s) {
		m.line(`<div><dt>%s</dt><dd>%s</dd></div>`, f.Name, name(f.Value))
	}
	m.line(`</dl>`)
	if s.Timeline != nil {
		m.chart(s, chartOf(s))
	}
	if s.Map != nil {
		m.memoryMap(s)
		m.types(s)
	}
	m.line(`</section>`)
}

func (m markup) chart(s Section, c chart) {
	m.line(`<div class="card wide"><h3>Use over %s</h3>`, c.Axis)
	if s.Budget > 0 && c.Budget == nil {
		m.line(`<p>The budget, %s, is far above the top of this chart.</p>`, Size(s.Budget))
	}
	m.line(`<div class="chart"><svg height="190" role="img" aria-label="Use over %s, with a peak of %s">`, c.Axis, Size(s.Timeline.Peak))
	for _, t := range c.Up {
		m.line(`<line x2="100%%" y1="%[1]s" y2="%[1]s"/><text x="-6" y="%[1]s" dy="4" text-anchor="end">%[2]s</text>`, t.At, t.Label)
	}
	for _, t := range c.Across {
		m.line(`<text x="%s" y="227" text-anchor="middle">%s</text>`, t.At, t.Label)
	}
	m.line(`<svg viewBox="0 0 %[1]s %[1]s" preserveAspectRatio="none"><path class="high" d="%[2]s"/><path class="low" d="%[3]s"/></svg>`, plotSize, c.High, c.Low)
	const marks = `<svg y="%s" height="8" viewBox="0 0 %s 1" preserveAspectRatio="none"><path class="marks %s" d="%s"/></svg>`
	m.line(marks, 194, plotSize, "collections", c.Collections)
	m.line(marks, 205, plotSize, "compactions", c.Compactions)
	if t := c.Budget; t != nil {
		m.line(`<line class="budget" x2="100%%" y1="%[1]s" y2="%[1]s"/><text class="budget" x="4" y="%[1]s" dy="-5">%[2]s</text>`, t.At, t.Label)
	}
	if s.Map != nil {
		m.line(`<circle cx="%s" cy="%s" r="4"/>`, c.Mapped.X, c.Mapped.Y)
	}
	m.line(`</svg></div>
<ul class="key"><li><i class="high"></i>most in use</li><li><i class="low"></i>least in use</li><li><i class="collections"></i>collections</li>
<li><i class="compactions"></i>compactions</li><li><i class="ring"></i>the moment of the map</li></ul>
</div>`)
}

func (m markup) memoryMap(s Section) {
	m.line(`<div class="card"><h3>Map</h3>`)
	if s.Timeline != nil {
		m.line(`<p>%s</p>`, moment(s))
	}
	parts := partsOf(s)
	m.line(`<svg class="bar" height="22" role="img" aria-label="All parts, to scale">`)
	for _, p := range parts {
		m.line(`<rect class="%s" x="%s" width="%s" height="22"><title>%s: %s bytes, %s</title></rect>`, p.Class, p.X, p.Width, p.Role, humanize.Comma(p.Bytes), p.Share)
	}
	m.line(`</svg><ul class="key">`)
	for _, p := range parts {
		m.line(`<li title="%s bytes, %s"><i class="%s"></i>%s <b>%s</b></li>`, humanize.Comma(p.Bytes), p.Share, p.Class, p.Role, Size(p.Bytes))
	}
	m.line(`</ul>`)
	for _, strip := range stripsOf(s.Map) {
		m.line(`<h4>%[1]s <span>%[2]s</span></h4>
<svg class="strip %[3]s" height="%[5]s" viewBox="-0.5 0 %[4]s %[5]s" preserveAspectRatio="none" role="img" aria-label="%[1]s by type">`,
			strip.Title, strip.Scale, strip.Empty, strip.Width, strip.Height)
		for shade, path := range strip.Paths {
			if path != "" {
				m.line(`<path class="s%s" d="%s"/>`, shade, path)
			}
		}
		m.line(`</svg>`)
	}
	m.line(`<p>Each column is divided among its types, its holes or its free heads, in their colours.</p></div>`)
}

func (m markup) types(s Section) {
	m.line(`<div class="card"><h3>Types that take the most</h3><p>%s</p>
<table><tr><th>type</th><th>count</th><th>size</th><th>share</th></tr>`, s.Note)
	for _, t := range typesOf(s.Map) {
		m.line(`<tr><td><i class="s%[1]s"></i><bdi>%[2]s</bdi><svg height="3" aria-hidden="true"><rect class="s%[1]s" width="%[3]s" height="3"/></svg></td>`+
			`<td>%[4]s</td><td title="%[5]s bytes">%[6]s</td><td>%[7]s</td></tr>`,
			t.Shade, name(t.Name), t.Width, humanize.Comma(t.Count), humanize.Comma(t.Bytes), Size(t.Bytes), t.Share)
	}
	m.line(`</table></div>`)
}
