package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/internal/mtrace"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/tools/internal/replay"
	"github.com/headroom/headroom/tools/internal/report"
)

func replayCommand() *command {
	return &command{
		name:    "replay",
		summary: "Replay a program's allocations, and find how much RAM they need",
		details: `
TRACE is a log of glibc's mtrace, plain or gzipped, or - for standard input.
The contents of every block are verified. If the trace does not fit, replay
names the event and exits with 1. The map of --report is of the peak, or of
that event.

To record a trace, call mtrace() as the program starts, and run it with
MALLOC_TRACE=program.mtrace and LD_PRELOAD=libc_malloc_debug.so.0. A program
that forks must keep its children out of the log: see docs/replay.md.`,
		example: `
headroom replay --fit program.mtrace
headroom replay --fit --report program.html program.mtrace
headroom replay --model small --budget 96KiB program.mtrace.gz`,
		operands: []string{"TRACE"},
		setup: func(flags *pflag.FlagSet) action {
			f := replayFlags{
				model:  modelFlag(flags, largeModel, "the memory's model"),
				budget: sizeFlag(flags, "budget", "the most RAM to use, such as 64KiB (default: all that the model and this machine allow)"),
				fit:    flags.Bool("fit", false, "find the least budget, even if it is over --budget"),
				json:   jsonFlag(flags),
				page:   reportFlag(flags),
			}
			return f.run
		},
	}
}

type replayFlags struct {
	model     *modelName
	budget    *byteSize
	fit, json *bool
	page      *sideFile
}

type replayReport struct {
	Model       modelName      `json:"model"`
	Budget      *int           `json:"budget,omitempty"`
	Fits        bool           `json:"fits"`
	Events      int64          `json:"events"`
	PeakBytes   int64          `json:"peak_bytes"`
	PeakBlocks  int            `json:"peak_blocks"`
	PeakUsed    int            `json:"peak_used"`
	Compactions int64          `json:"compactions"`
	MinBudget   int            `json:"min_budget,omitempty"`
	Failure     *replayFailure `json:"failure,omitempty"`
	Warnings    []string       `json:"warnings"`
}

type replayFailure struct {
	Limit   replay.Limit `json:"limit"`
	Event   int64        `json:"event,omitempty"`
	Line    int64        `json:"line,omitempty"`
	Op      string       `json:"op,omitempty"`
	Size    uint64       `json:"size"`
	Message string       `json:"message"`
}

func (f replayFlags) run(c *console, operands []string) error {
	in, err := c.openInput(operands[0])
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w (%s)", err, mtrace.HowToPreload)
	} else if err != nil {
		return err
	}
	defer in.Close()
	if err := f.page.prepare(c, operands[0]); err != nil {
		return err
	}
	var recorder *survey.Recorder
	if f.page.wanted() {
		recorder = survey.NewRecorder(report.Cells(1))
	}
	result, err := f.replay(c, in, recorder)
	if err != nil {
		err = fmt.Errorf("%s: %w", in.name, err)
	} else {
		err = f.print(c, in, result)
	}
	if recorder == nil {
		return err
	}
	return f.page.writeReport(c, in.name, err, f.section(recorder, result))
}

func (f replayFlags) section(recorder *survey.Recorder, result replay.Result) report.Section {
	s := report.Recorded(recorder, report.Events, result.Failure != nil)
	if !f.budget.given && result.MinBudget == 0 && result.Failure == nil {
		s.Budget = 0 // It is only what this machine can spare.
	}
	s.Note = "A trace has no types, so blocks go by their size. Heads and headers are included."
	s.Facts = []report.Fact{{Name: "model", Value: string(*f.model)}, {Name: "events", Value: humanize.Comma(result.Trace.Events)}}
	if result.MinBudget > 0 {
		s.Facts = append(s.Facts, report.Fact{Name: "least budget", Value: report.Size(int64(result.MinBudget))})
	}
	return s
}

// print writes the warnings and the figures, and returns any failure.
func (f replayFlags) print(c *console, in *input, result replay.Result) (err error) {
	for _, warning := range result.Trace.Warnings {
		c.warnf("%s: %s", in.name, warning)
	}
	report := f.report(result)
	if *f.json {
		err = c.writeJSON(report)
	} else {
		report.writeText(c.stdout)
	}
	if report.Failure != nil {
		return fmt.Errorf("%s: %s", in.name, report.Failure.Message)
	}
	return err
}

func (f replayFlags) replay(c *console, in *input, recorder *survey.Recorder) (replay.Result, error) {
	bar := c.startProgress("replaying", in.size)
	defer bar.finish()
	options := replay.Options{Budget: replay.Unlimited, Fit: *f.fit, Recorder: recorder, Progress: func(budget int, done, events int64) {
		if done == 0 {
			bar.restart("trying "+formatBytes(int64(budget)), events)
		}
		bar.set(done)
	}}
	if f.budget.given {
		options.Budget = f.budget.bytes
	}
	if *f.model == smallModel {
		return replay.Run[models.Small](bar.reader(in), options)
	}
	return replay.Run[models.Large](bar.reader(in), options)
}

func (f replayFlags) report(result replay.Result) replayReport {
	report := replayReport{
		Model: *f.model, Fits: result.Failure == nil,
		Events: result.Trace.Events, PeakBytes: result.Trace.PeakBytes, PeakBlocks: result.Trace.PeakBlocks,
		PeakUsed: result.Stats.Peak, Compactions: result.Stats.Compactions, MinBudget: result.MinBudget,
		Warnings: append([]string{}, result.Trace.Warnings...),
	}
	if f.budget.given {
		report.Budget = &f.budget.bytes
	}
	if failure := result.Failure; failure != nil {
		report.Failure = &replayFailure{
			Limit: failure.Limit, Event: failure.Number, Line: failure.Event.Line, Size: failure.Event.Size,
			Message: f.explain(failure),
		}
		if failure.Number > 0 {
			report.Failure.Op = failure.Event.Op.String()
		}
	}
	return report
}

// explain says what the trace ran into, where, and what to try next.
func (f replayFlags) explain(failure *replay.Failure) string {
	var text, advice string
	switch failure.Limit {
	case replay.LimitModel:
		text = fmt.Sprintf("the trace cannot fit the %s model in any budget", *f.model)
		if *f.model == smallModel {
			advice = "; try --model large"
		}
	case replay.LimitHost:
		text = "the trace needs more RAM than this machine can spare"
	case replay.LimitBudget:
		text = fmt.Sprintf("a budget of %s is too small", formatBytes(int64(failure.Budget)))
		if !*f.fit {
			advice = "; --fit finds the least budget"
		}
	}
	if event := failure.Event; failure.Number > 0 {
		text += fmt.Sprintf(": event %d (line %d, %v, %d bytes)", failure.Number, event.Line, event.Op, event.Size)
	}
	return fmt.Sprintf("%s: %s%s", text, strings.TrimPrefix(failure.Cause.Error(), "headroom: "), advice)
}

func (r replayReport) writeText(w io.Writer) {
	row := func(name, value string) { fmt.Fprintf(w, "%-14s%s\n", name, value) }
	row("model", string(r.Model))
	if r.Budget != nil {
		row("budget", formatBytes(int64(*r.Budget)))
	}
	row("events", humanize.Comma(r.Events))
	row("peak payload", formatBytes(r.PeakBytes))
	row("peak blocks", humanize.Comma(int64(r.PeakBlocks)))
	if r.Fits {
		row("peak used", formatBytes(int64(r.PeakUsed)))
		row("compactions", humanize.Comma(r.Compactions))
	}
	if r.MinBudget > 0 {
		row("least budget", formatBytes(int64(r.MinBudget)))
	}
}
