package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/vm"
	"github.com/headroom/headroom/vm/intl"
)

const defaultRunBudget = 64 << 20

func runCommand() *command {
	return &command{
		name:    "run",
		summary: "Run JavaScript inside a memory budget",
		details: `
The files run in order in one VM, which has print, console and timers. The first
may be an image from 'headroom rom build', and - is standard input. Pending jobs
and timers run before the command ends. An uncaught error, an unhandled rejection
or a timeout exits with 1.

A file is an ES module if it parses only as one, or with --module; any other is a
script. Imports are resolved as node does, to the JavaScript and JSON of one
project: the first file's nearest folder with a package.json or node_modules.

With no FILE and no -e, run reads standard input; on a terminal it is a REPL.

--report and --heap-snapshot are written however the run ends. If it runs out of
memory, both show that moment, before the error has unwound any call.`,
		example: `
headroom run --budget 8MiB --timeout 2s library.js main.js
headroom run --model small --budget 4KiB --stats -e 'print(6 * 7)'
headroom run --report main.html --heap-snapshot main.heapsnapshot main.js
headroom run --data cities=cities.rom -e 'print(cities.length)'
headroom run app.rom`,
		operands: []string{"FILE..."},
		setup: func(flags *pflag.FlagSet) action {
			f := runFlags{
				flags:    flags,
				code:     flags.StringArrayP("eval", "e", nil, "run `CODE`, after any files"),
				modules:  declareModuleFlags(flags),
				data:     flags.StringArray("data", nil, "mount a data image as a global, given as `NAME=FILE`"),
				model:    modelFlag(flags, "", "the memory's model (default: that of the images, or large)"),
				budget:   sizeFlag(flags, "budget", "the memory's budget (default: 64MiB, or all that the small model can use)"),
				timeout:  flags.Duration("timeout", 0, "stop after a time `D`, such as 500ms or 2s"),
				noNative: flags.Bool("no-native-code", false, "only interpret, and compile no function to machine code"),
				stats:    flags.Bool("stats", false, "describe the memory at the end, on standard error"),
				json:     flags.Bool("json", false, "print the statistics as JSON, and the script's output on standard error"),
				report:   reportFlag(flags),
				snapshot: sideFileFlag(flags, "heap-snapshot", "write what is alive at the end to `FILE`, a .heapsnapshot for Chrome's DevTools"),
			}
			return f.run
		},
	}
}

type runFlags struct {
	noNative         *bool
	flags            *pflag.FlagSet
	code, data       *[]string
	modules          moduleFlags
	model            *modelName
	budget           *byteSize
	timeout          *time.Duration
	stats, json      *bool
	report, snapshot *sideFile
}

func (f runFlags) run(c *console, paths []string) error {
	options := vm.Options{Budget: defaultRunBudget, Model: f.model.ofVM(), Enable: vm.Web, Intl: intl.CLDR(), KeepOutOfMemoryHeap: f.snapshot.wanted(), Location: c.localZone()}
	if options.NoNativeCode = *f.noNative; f.budget.given {
		options.Budget = f.budget.bytes
	}
	switch {
	case options.Budget == 0:
		return usagef("--budget must be more than 0")
	case *f.timeout <= 0 && f.flags.Changed("timeout"):
		return usagef("--timeout must be more than 0")
	}
	files, err := parseDataFlags(*f.data)
	if err != nil {
		return err
	}
	if err := f.prepareFiles(c, paths, files); err != nil {
		return err
	}
	data, err := c.openDataImages(files, *f.model)
	defer data.close()
	if err != nil {
		return err
	}
	options.Data = (*vm.Data)(&data)
	limitGoHeap(options.Budget, data.goHeap())
	if len(paths)+len(*f.code) == 0 {
		if keyboard, ok := terminalOf(c.stdin); ok {
			r := newREPL(keyboard, c, *f.timeout)
			options.Stdout = r.editor
			p := &program{scripts: []script{{name: replFile}}}
			options.Loader, err = p.findModules(c, f.modules)
			defer p.project.close()
			if err != nil {
				return err
			}
			return f.withVM(c, options, p, r.run)
		}
		paths = []string{"-"}
	}
	p, err := c.loadProgram(paths, *f.code, options.Budget)
	defer closeImages(p.image)
	if err != nil {
		return err
	}
	options.Loader, err = p.findModules(c, f.modules)
	defer p.project.close()
	if err != nil {
		return err
	}
	if options.Image = p.image; p.image != nil && *f.model != "" && string(*f.model) != p.image.Info().Model {
		return usagef("%s is an image of the %s model: leave out --model %s", p.imageName, p.image.Info().Model, *f.model)
	}
	ctx, fail := context.WithCancelCause(context.Background())
	defer fail(nil)
	out := newScriptOutput(c.stdout, c.stderr, fail)
	if options.Stdout, options.Stderr = out, out.errorStream(); *f.json {
		options.Stdout = options.Stderr
	}
	return f.withVM(c, options, &p, func(m *vm.VM) error {
		ctx, stop := withLimits(ctx, *f.timeout, signalDelay)
		defer stop()
		err := p.run(ctx, m)
		if out.flush(); c.stdout.err != nil {
			return c.stdout.err
		}
		return err
	})
}

// withVM makes a VM for use, and reports on its memory however that ends.
func (f runFlags) withVM(c *console, options vm.Options, p *program, use func(*vm.VM) error) error {
	m, err := vm.New(options)
	switch {
	case errors.Is(err, headroom.ErrOutOfMemory):
		return fmt.Errorf("a budget of %s is too small for a VM", formatBytes(int64(options.Budget)))
	case err != nil && p.image != nil && len(*options.Data) == 0:
		return fileError{p.imageName, err}
	case err != nil:
		return errors.New(strings.TrimPrefix(err.Error(), "headroom: "))
	}
	defer m.Close()
	err = f.useAndRecord(c, m, modelOf(options), p.String(), use)
	if *f.json {
		return errors.Join(err, c.writeJSON(measure(m, options)))
	}
	if *f.stats {
		measure(m, options).write(c)
	}
	return err
}

// limitGoHeap has Go collect a script's scratch before that is many times the
// budget. Within that limit it may wait longer than usual, which halves the time to compile a library.
func limitGoHeap(budget int, besides int64) {
	const leastLimit, timesBudget = 32 << 20, 4
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(besides + max(leastLimit, timesBudget*min(int64(budget), math.MaxInt64/2/timesBudget)))
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(400)
		}
	}
}

// A stopReason is the cause of a context's end, in the user's terms.
type stopReason struct {
	text string
	kind error
}

func (s stopReason) Error() string { return s.text }

func (s stopReason) Unwrap() error { return s.kind }

var errInterrupted = stopReason{"interrupted", context.Canceled}

// signalDelay spares a short script the two threads that catch signals. Until then Ctrl-C ends the process.
const signalDelay = 5 * time.Millisecond

// withLimits returns a context that ends at Ctrl-C or after any timeout. A second Ctrl-C ends the process.
func withLimits(parent context.Context, timeout, listenAfter time.Duration) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	if listenAfter == 0 {
		signal.Notify(signals, os.Interrupt)
	}
	listen := time.After(listenAfter)
	var expired <-chan time.Time
	if timeout > 0 {
		expired = time.After(timeout)
	}
	go func() {
		defer signal.Stop(signals)
		for ctx.Err() == nil {
			select {
			case <-listen:
				signal.Notify(signals, os.Interrupt)
			case <-signals:
				cancel(errInterrupted)
			case <-expired:
				cancel(stopReason{fmt.Sprint("timeout: the script was stopped after ", timeout), context.Canceled})
			case <-ctx.Done():
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// explain adds to an exception the calls that led to it.
func explain(err error) error {
	e, ok := errors.AsType[*vm.Exception](err)
	if !ok {
		return err
	}
	const call = "\n    at "
	_, calls, _ := strings.Cut(strings.TrimPrefix(e.Stack, e.Name+": "+e.Message), call)
	if strings.Contains(calls, call) {
		calls = call + calls
	} else {
		calls = "" // One call is the position that the message has.
	}
	return errors.New(strings.ToValidUTF8(err.Error()+calls, "\uFFFD"))
}

type runStats struct {
	Model        modelName     `json:"model"`
	Budget       int           `json:"budget"`
	PeakUsed     int           `json:"peak_used"`
	Used         int           `json:"used"`
	Live         int           `json:"live"`
	Collections  int64         `json:"collections"`
	Compactions  int64         `json:"compactions"`
	LongestPause time.Duration `json:"longest_pause_ns"`
}

func modelOf(options vm.Options) modelName {
	for _, im := range *options.Data {
		return modelName(im.Info().Model)
	}
	switch {
	case options.Image != nil:
		return modelName(options.Image.Info().Model)
	case options.Model == vm.Small:
		return smallModel
	}
	return largeModel
}

// measure counts the collections of the run, and then what is still reachable.
func measure(m *vm.VM, options vm.Options) runStats {
	run := m.Stats()
	m.Collect()
	end := m.Stats()
	return runStats{modelOf(options), run.Budget, run.Peak, end.Used, end.Live, run.Collections, run.Compactions, run.LongestPause}
}

func (s runStats) write(c *console) {
	for _, row := range [][2]string{
		{"model", string(s.Model)},
		{"budget", formatBytes(int64(s.Budget))},
		{"peak used", formatBytes(int64(s.PeakUsed))},
		{"used", formatBytes(int64(s.Used))},
		{"live heads", humanize.Comma(int64(s.Live))},
		{"collections", humanize.Comma(s.Collections)},
		{"compactions", humanize.Comma(s.Compactions)},
		{"longest pause", s.LongestPause.Round(time.Microsecond).String()},
	} {
		fmt.Fprintf(c.stderr, "%-13s %s\n", row[0], row[1])
	}
}
