package main

import (
	"io"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	// Work that ends within progressDelay shows no bar.
	progressDelay   = 500 * time.Millisecond
	progressRefresh = 100 * time.Millisecond
)

// progress is a bar on standard error, drawn only in a terminal and only once
// the work has proved long. It belongs to one goroutine.
type progress struct {
	terminal io.Writer // nil if there is none
	showAt   time.Time
	label    string
	total    int64
	bar      *progressbar.ProgressBar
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
	if p.terminal == nil || time.Now().Before(p.showAt) {
		return
	}
	if p.bar == nil {
		total := p.total
		if total <= 0 {
			total = -1 // a spinner
		}
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription(p.label),
			progressbar.OptionThrottle(progressRefresh),
			progressbar.OptionSetSpinnerChangeInterval(0), // or a goroutine would draw it
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set64(done) // A bar that cannot be drawn is no reason to stop.
}

// finish erases the bar.
func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
		p.bar = nil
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
