package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

const (
	// Work that ends within progressDelay shows no bar.
	progressDelay   = 500 * time.Millisecond
	progressRefresh = 100 * time.Millisecond
	progressCells   = 30
)

// progress is a bar on standard error, drawn only in a terminal and only once
// the work has proved long. It belongs to one goroutine. It is drawn here since
// schollz/progressbar imports net/http, which would slow every start of the command.
type progress struct {
	terminal io.Writer // nil if there is none
	showAt   time.Time
	label    string
	total    int64
	drawnAt  time.Time
	width    int // of what is on the line
}

// startProgress begins work of total steps; 0 or less means that the number is
// not known. Call finish before printing anything.
func (c *console) startProgress(label string, total int64) *progress {
	p := &progress{showAt: time.Now().Add(progressDelay), label: label, total: total}
	if c.interactive {
		p.terminal = c.stderr
	}
	return p
}

// restart goes on to another stage of the same work.
func (p *progress) restart(label string, total int64) {
	p.finish()
	p.label, p.total = label, total
}

// set says how many steps are done. It reads the clock, so call it every few thousand quick ones.
func (p *progress) set(done int64) {
	if p.terminal == nil || time.Now().Before(p.showAt) || time.Since(p.drawnAt) < progressRefresh {
		return
	}
	line := p.label + " " + humanize.Comma(done)
	if p.total > 0 {
		share := float64(min(max(done, 0), p.total)) / float64(p.total)
		line = fmt.Sprintf("%s [%-*s] %3.0f%%", p.label, progressCells, strings.Repeat("=", int(share*progressCells)), 100*share)
	}
	p.draw(line)
	p.drawnAt = time.Now()
}

// draw leaves the cursor at the start of the line.
func (p *progress) draw(line string) {
	_, _ = fmt.Fprintf(p.terminal, "%-*s\r", p.width, line) // A bar that cannot be drawn is no reason to stop.
	p.width = len(line)
}

// finish erases the bar.
func (p *progress) finish() {
	if p.width > 0 {
		p.draw("")
		p.drawnAt = time.Time{}
	}
}

// reader returns r, with each byte that is read as a step.
func (p *progress) reader(r io.Reader) io.Reader { return &progressReader{r: r, progress: p} }

type progressReader struct {
	r        io.Reader
	progress *progress
	done     int64
}

func (r *progressReader) Read(p []byte) (int, error) {
	n, err := r.r.Read(p)
	r.done += int64(n)
	r.progress.set(r.done)
	return n, err
}
