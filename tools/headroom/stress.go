package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/tools/internal/report"
	"github.com/headroom/headroom/tools/internal/stress"
)

const (
	defaultStressOps = 50_000
	// mostStressOps keeps the sum over all runs from overflowing.
	mostStressOps = math.MaxInt64 >> 8
)

// Both budgets are soon full. The large one is enough to be mapped, not taken from Go's heap.
var defaultStressBudgets = map[modelName]int{smallModel: 64 << 10, largeModel: 1 << 20}

func stressCommand() *command {
	return stressCommandFor(stress.SubjectOf[models.Small](), stress.SubjectOf[models.Large]())
}

func stressCommandFor(subjects ...stress.Subject) *command {
	return &command{
		name:    "stress",
		summary: "Check the allocator against an independent model, under seeded workloads",
		details: `
Each run makes the same calls on a memory and on a plain Go model of what must
be alive and what each block must hold. With no flags, all workloads run in both
models. If the two ever differ, stress prints the command that repeats the run
and exits with 1. The page of --report has a section for each run.`,
		example: `
headroom stress
headroom stress --model small --budget 4KiB --workload brink --ops 1000000 --seed 7`,
		setup: func(flags *pflag.FlagSet) action {
			f := stressFlags{
				subjects: subjects,
				model:    modelFlag(flags, "", "the memory's model (default: both)"),
				budget:   sizeFlag(flags, "budget", "the memory's budget (default: 64KiB for small, 1MiB for large)"),
				workload: flags.String("workload", "", "the workload `W`: "+workloadNames()+" (default: all)"),
				ops:      flags.Int64("ops", defaultStressOps, "do `N` operations in each run"),
				seed:     flags.Uint64("seed", 1, "the number `N` that decides the operations"),
				json:     jsonFlag(flags),
				page:     reportFlag(flags),
			}
			return f.run
		},
	}
}

func workloadNames() string {
	var names []string
	for _, w := range stress.Workloads() {
		names = append(names, w.Name)
	}
	return strings.Join(names, ", ")
}

type stressFlags struct {
	subjects []stress.Subject
	model    *modelName
	budget   *byteSize
	workload *string
	ops      *int64
	seed     *uint64
	json     *bool
	page     *sideFile
}

type stressReport struct {
	Ops        int64       `json:"ops"`
	Violations int         `json:"violations"`
	Runs       []stressRun `json:"runs"`
}

type stressRun struct {
	Model       string `json:"model"`
	Workload    string `json:"workload"`
	Budget      int    `json:"budget"`
	Seed        uint64 `json:"seed"`
	Ops         int64  `json:"ops"`
	PeakLive    int    `json:"peak_live"`
	PeakUsed    int    `json:"peak_used"`
	OutOfMemory int64  `json:"out_of_memory"`
	Collections int64  `json:"collections"`
	Compactions int64  `json:"compactions"`
	Destructors int64  `json:"destructors"`
	Violation   string `json:"violation,omitempty"`
	Repeat      string `json:"repeat,omitempty"`
}

func (f stressFlags) run(c *console, _ []string) error {
	configs, err := f.plan()
	if err != nil {
		return err
	}
	if err := f.page.prepare(c); err != nil {
		return err
	}
	for n := 0; f.page.wanted() && n < len(configs); n++ {
		configs[n].Recorder = survey.NewRecorder(report.Cells(len(configs)))
	}
	results, err := runStress(c, configs)
	switch {
	case err != nil:
	case *f.json:
		err = c.writeJSON(results)
	default:
		results.writeText(c.stdout)
	}
	if err = errors.Join(results.failure(), err); !f.page.wanted() {
		return err
	}
	sections := make([]report.Section, len(results.Runs))
	for n, run := range results.Runs {
		sections[n] = run.section(configs[n].Recorder)
	}
	return f.page.writeReport(c, fmt.Sprint("seed ", *f.seed), err, sections...)
}

func (run stressRun) section(recorder *survey.Recorder) report.Section {
	s := report.Recorded(recorder, report.Operations, false)
	// The totals include the checks after the last operation, as those of the table do.
	recorder.Timeline.Collections, recorder.Timeline.Compactions = run.Collections, run.Compactions
	s.Title, s.Note = run.Model+", "+run.Workload, "Heads and blocks together."
	if run.Violation != "" {
		s.Title += ": failed"
	}
	s.Facts = []report.Fact{{Name: "operations", Value: humanize.Comma(run.Ops)}, {Name: "requests refused", Value: humanize.Comma(run.OutOfMemory)}}
	return s
}

// plan returns the runs that the flags ask for.
func (f stressFlags) plan() ([]stress.Config, error) {
	workloads := slices.DeleteFunc(stress.Workloads(), func(w stress.Workload) bool {
		return *f.workload != "" && !strings.EqualFold(w.Name, *f.workload)
	})
	switch {
	case len(workloads) == 0:
		return nil, usagef("unknown workload %q: choose from %s", *f.workload, workloadNames())
	case *f.ops < 1 || *f.ops > mostStressOps:
		return nil, usagef("--ops is %d, and must be from 1 to %d", *f.ops, int64(mostStressOps))
	case f.budget.given && f.budget.bytes < headroom.MinBudget:
		return nil, usagef("--budget is %d bytes, and must be at least %d", f.budget.bytes, headroom.MinBudget)
	}
	var configs []stress.Config
	for _, subject := range f.subjects {
		model := modelName(subject.Limits.Name)
		if *f.model != "" && *f.model != model {
			continue
		}
		budget := defaultStressBudgets[model]
		if f.budget.given {
			budget = f.budget.bytes
		}
		for _, w := range workloads {
			configs = append(configs, stress.Config{Subject: subject, Workload: w, Budget: budget, Ops: *f.ops, Seed: *f.seed})
		}
	}
	return configs, nil
}

func runStress(c *console, configs []stress.Config) (stressReport, error) {
	var report stressReport
	bar := c.startProgress("stressing", int64(len(configs))*configs[0].Ops)
	defer bar.finish()
	for i, config := range configs {
		done := int64(i) * config.Ops
		config.Progress = func(steps int64) {
			done += steps
			bar.set(done)
		}
		result, err := stress.Run(config)
		if err != nil {
			return report, err
		}
		report.add(config, result)
	}
	return report, nil
}

func (r *stressReport) add(c stress.Config, result stress.Result) {
	run := stressRun{
		Model: c.Subject.Limits.Name, Workload: c.Workload.Name, Budget: c.Budget, Seed: c.Seed,
		Ops: result.Ops, PeakLive: result.PeakLive, PeakUsed: result.PeakBytes, OutOfMemory: result.Refusals,
		Collections: result.Collections, Compactions: result.Compactions, Destructors: result.Destructors,
	}
	if result.Violation != nil {
		r.Violations++
		run.Violation = result.Violation.Message
		run.Repeat = fmt.Sprintf("headroom stress --model %s --budget %d --workload %s --ops %d --seed %d",
			run.Model, c.Budget, run.Workload, c.Ops, c.Seed)
	}
	r.Ops += run.Ops
	r.Runs = append(r.Runs, run)
}

// failure returns nil, or each violation with the command that repeats it.
func (r *stressReport) failure() error {
	if r.Violations == 0 {
		return nil
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%d of %d runs failed", r.Violations, len(r.Runs))
	for _, run := range r.Runs {
		if run.Violation != "" {
			fmt.Fprintf(&text, "\n%s, %s: %s\n  to repeat: %s", run.Model, run.Workload, run.Violation, run.Repeat)
		}
	}
	return errors.New(text.String())
}

func (r *stressReport) writeText(w io.Writer) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "model\tworkload\tbudget\tops\tpeak live\tout of memory\tcollections\tcompactions\tresult")
	for _, run := range r.Runs {
		fmt.Fprintf(table, "%s\t%s\t%s\t", run.Model, run.Workload, humanize.IBytes(uint64(run.Budget)))
		for _, n := range [...]int64{run.Ops, int64(run.PeakLive), run.OutOfMemory, run.Collections, run.Compactions} {
			fmt.Fprintf(table, "%s\t", humanize.Comma(n))
		}
		if run.Violation == "" {
			fmt.Fprintln(table, "ok")
		} else {
			fmt.Fprintln(table, "FAILED")
		}
	}
	_ = table.Flush() // The console remembers a failed write.
	fmt.Fprintf(w, "\noperations: %s, violations: %d\n", humanize.Comma(r.Ops), r.Violations)
}
