package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/datafile"
	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
	"github.com/headroom/headroom/vm/intl"
)

func romBuildCommand() *command {
	return &command{
		name:    "build",
		summary: "Build an image from JSON, a table or JavaScript",
		details: fmt.Sprintf(`
INPUT is a file, or - for standard input. Its extension or --input-format says
whether it is JSON, JSON with comments (.jsonc), JSON Lines (.jsonl), CSV or TSV,
and each may be gzipped. It may have up to %d GiB, nest %s deep, and have
numbers of %s characters. An integer that a double cannot hold becomes a bigint.

A table becomes an array of records, or with --key an object. A column is numbers
only if every filled cell is one as JSON writes it.

An INPUT that ends in .js, .cjs or .mjs is JavaScript, as is any with --script,
--module or --preinit. Its bytecode goes to the image, for 'headroom run' and
package vm, with that of all the modules that it imports. It is an ES module if it
parses only as one, or with --module.

The same input gives the same bytes. OUT is replaced in one step, so a failed
build leaves the old file.`, jsondata.MaxSize>>30, humanize.Comma(jsondata.MaxDepth), humanize.Comma(jsondata.MaxNumber)),
		example: `
headroom rom build -o cities.rom cities.json
headroom rom build --key code --decimal-comma -o parts.rom parts.csv
headroom rom build --preinit -o app.rom app.js
headroom rom build --model small --format hex --address 0x08004000 -o menu.hex menu.json
headroom rom build --format go --package atlas --name Cities -o cities.go cities.json`,
		operands: []string{"INPUT"},
		setup: func(flags *pflag.FlagSet) action {
			f := buildFlags{
				output:     flags.StringP("output", "o", "", "the `OUT` file, or - for standard output (required)"),
				model:      modelFlag(flags, largeModel, "the model of the memories that will mount the image"),
				format:     declareFormatFlags(flags),
				stone:      flags.Bool("stone", false, "make the data immutable, so that a write is an error and not a copy in RAM"),
				script:     flags.Bool("script", false, "read INPUT as JavaScript, whatever its name"),
				modules:    declareModuleFlags(flags),
				preinit:    flags.Bool("preinit", false, "run the script's top level now, and put what it makes in the image"),
				fixedClock: flags.Bool("fixed-clock", false, "with --preinit, let the clock read 0 instead of throwing"),
				json:       jsonFlag(flags),
				input:      declareInputFlags(flags),
			}
			return f.run
		},
	}
}

type buildFlags struct {
	output                                   *string
	model                                    *modelName
	format                                   *formatFlags
	input                                    *inputFlags
	modules                                  moduleFlags
	stone, script, preinit, fixedClock, json *bool
}

type buildReport struct {
	Output   string     `json:"output"`
	Format   formatName `json:"format"`
	Model    modelName  `json:"model"`
	ID       string     `json:"id"`
	Bytes    int64      `json:"bytes"`
	Stone    bool       `json:"stone"`
	Preinit  bool       `json:"preinit"`
	Address  *uint32    `json:"address,omitempty"`
	Package  string     `json:"package,omitempty"`
	Name     string     `json:"name,omitempty"`
	Warnings []string   `json:"warnings"`
}

func (f buildFlags) run(c *console, operands []string) error {
	if *f.output == "" {
		return usagef("missing flag -o OUT")
	}
	*f.script = *f.script || *f.preinit || *f.modules.module || namedLikeScript(operands[0]) && f.input.file.Format == ""
	if *f.script && *f.stone {
		return usagef("--stone is for data; a script has Object.freeze")
	}
	if !*f.script && *f.modules.folder != "" {
		return usagef("--project is for JavaScript, not for data")
	}
	if *f.fixedClock && !*f.preinit {
		return usagef("--fixed-clock goes with --preinit")
	}
	if err := f.input.check(operands[0], *f.script); err != nil {
		return usageError{err}
	}
	format, err := f.format.resolve(operands[0], *f.output)
	if err != nil {
		return usageError{err}
	}
	in, err := c.openInput(operands[0])
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := c.findOutput(*f.output, c.fileOf(in))
	if err != nil {
		return err
	}
	if err := out.accepts(format.kind, *f.json); err != nil {
		return err
	}
	report, err := f.build(c, in, operands[0], out, format)
	if err != nil {
		return err
	}
	return c.reportBuild(out, *f.json, report)
}

func namedLikeScript(path string) bool { return hasExtension(path, ".js", ".cjs", ".mjs") }

func hasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// accepts returns a usage error unless an image in a format, and perhaps a report, can be written.
func (o *output) accepts(format formatName, json bool) error {
	switch {
	case o.isStdout() && json:
		return usagef("the image and the --json report cannot both go to standard output")
	case o.terminal && format == binFormat:
		return usagef("a raw image is not for a terminal: name a file with -o, or choose another --format")
	case !o.isStdout() && o.old != nil && o.old.Mode().IsRegular() && (namedLikeScript(o.name) || datafile.FormatOf(o.name) != ""):
		return usagef("-o would replace %s, which looks like an input: the flag takes the name of the image to write", o.name)
	}
	return nil
}

func (c *console) reportBuild(out *output, json bool, report *buildReport) error {
	for _, warning := range report.Warnings {
		c.warnf("%s", warning)
	}
	if json {
		return c.writeJSON(report)
	}
	if !out.isStdout() {
		fmt.Fprintf(c.stdout, "%s: an image of the %s model, %s\n", report.Output, report.Model, formatBytes(report.Bytes))
	}
	return nil
}

// image returns the raw image of an input of either kind.
func (f buildFlags) image(c *console, in *input, path string, bar *progress) (data []byte, warnings []string, err error) {
	if *f.script {
		data, err = f.programImage(c, in, path, bar)
		return data, nil, err
	}
	return f.input.image(in, *f.model, *f.stone, bar)
}

// longestProgram is past what the compiler takes.
const longestProgram = 1 << 30

func (f buildFlags) programImage(c *console, in *input, path string, bar *progress) ([]byte, error) {
	file, err := peekROMFile(in, path)
	if err != nil {
		return nil, err
	}
	if file.isImage() || file.isSnapshot() {
		return nil, fmt.Errorf("%s is an image or a snapshot, not a script", in.name)
	}
	script, err := file.script(longestProgram)
	if err != nil {
		return nil, err
	}
	// Only a name within the project goes in, so that the image is the same wherever it is built.
	script.name = filepath.Base(in.name)
	project, err := f.modules.project(script)
	defer project.close()
	if err != nil {
		return nil, err
	}
	project.inlineSourceMap(c, &script, longestProgram)
	p := vm.Program{
		Name: script.name, Source: script.source, Model: f.model.ofVM(), Preinit: *f.preinit, FixedClock: *f.fixedClock, Enable: vm.Web, Intl: intl.CLDR(),
		Module: *f.modules.module || jsEngine().IsModule(script.source, 0), Loader: project, Stderr: c.stderr,
	}
	if p.Module {
		if p.Name, err = project.moduleName(script); err != nil {
			return nil, err
		}
	}
	defer bar.spin("building")()
	data, err := vm.Build(context.Background(), p)
	switch _, thrown := errors.AsType[*vm.Exception](err); {
	case *f.model == smallModel && isAny(err, headroom.ErrOutOfMemory, rom.ErrTooLarge):
		return nil, fmt.Errorf("%s: the program is too large for the small model, whose image holds 64 KiB of source, code and objects; try --model large", in.name)
	case err != nil && !thrown:
		return nil, fileError{in.name, err}
	}
	return data, err
}

func (f buildFlags) build(c *console, in *input, path string, out *output, format outputFormat) (*buildReport, error) {
	bar := c.startProgress("reading", in.size)
	defer bar.finish()
	data, warnings, err := f.image(c, in, path, bar)
	if err != nil {
		return nil, err
	}
	// What would not open is never written.
	im, err := rom.FromBytes(data)
	if err != nil {
		return nil, fileError{"the image just built", err}
	}
	defer im.Close()
	if err := format.checkSize(len(data)); err != nil {
		return nil, err
	}
	if !out.terminal {
		defer bar.spin("writing")()
	}
	if err := out.write(func(w io.Writer) error { return format.write(w, data) }); err != nil {
		return nil, err
	}
	return &buildReport{
		Output: *f.output, Format: format.kind, Model: *f.model, ID: im.Info().ID, Bytes: im.Info().Bytes, Stone: *f.stone, Preinit: *f.preinit,
		Address: format.address, Package: format.pkg, Name: format.name, Warnings: append([]string{}, warnings...),
	}, nil
}

// spin shows work that has no steps to count. Until stop, p belongs to another goroutine.
func (p *progress) spin(label string) (stop func()) {
	p.restart(label, 0)
	done := make(chan struct{})
	go func() {
		ticks := time.Tick(progressRefresh)
		for step := int64(1); ; step++ {
			select {
			case <-ticks:
				p.set(step)
			case <-done:
				return
			}
		}
	}()
	return func() {
		done <- struct{}{}
		p.finish()
	}
}
