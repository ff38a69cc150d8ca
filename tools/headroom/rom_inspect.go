package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/headroom/headroom/tools/internal/report"
)

func romInspectCommand() *command {
	return &command{
		name:    "inspect",
		summary: "Show where the bytes of an image or a snapshot go",
		details: `
FILE is a raw image or a snapshot, or - for standard input. It is verified
first. The bytes of a type are those of its heads and its blocks together.`,
		example: `
headroom rom inspect cities.rom
headroom rom inspect --report cities.html cities.rom
headroom rom inspect --disassemble app.rom
headroom rom inspect --json --image cities.rom saved.snapshot`,
		operands: []string{"FILE"},
		setup: func(flags *pflag.FlagSet) action {
			f := declareExamineFlags(flags)
			disassemble := flags.BoolP("disassemble", "d", false, "list the bytecode of a program too")
			page := reportFlag(flags)
			return func(c *console, operands []string) error {
				if *disassemble && *f.json {
					return usagef("--disassemble is a listing for people, and has no --json")
				}
				var listing strings.Builder
				if *disassemble {
					f.listing = &listing
				}
				if err := page.prepare(c, operands[0], *f.image, *f.engine); err != nil {
					return err
				}
				f.mapped = page.wanted()
				e, err := f.examine(c, operands[0])
				if err != nil {
					return err
				}
				if *f.json {
					err = c.writeJSON(e)
				} else {
					e.writeText(c.stdout)
					fmt.Fprint(c.stdout, listing.String())
				}
				if !page.wanted() {
					return err
				}
				return page.writeReport(c, e.File, err, e.section())
			}
		},
	}
}

func (e *examination) section() report.Section {
	s := report.Section{Budget: int64(e.Budget), Map: e.memoryMap, Note: "Heads and blocks together.", Facts: []report.Fact{
		{Name: "file size", Value: report.Size(e.Bytes)}, {Name: "format", Value: fmt.Sprintf("%s, version %d", e.Kind, e.Version)}, {Name: "model", Value: string(e.Model)},
	}}
	if e.Kind == snapshotFile {
		s.Note = "Heads and blocks together, as they are in RAM once the snapshot is restored."
		s.Facts = append(s.Facts, report.Fact{Name: "in use", Value: report.Size(e.memoryMap.Used)}, report.Fact{Name: "budget", Value: report.Size(s.Budget)})
	} else {
		s.Facts = append(s.Facts, report.Fact{Name: "space", Value: e.Space})
	}
	return s
}

func (e *examination) writeText(w io.Writer) {
	row := func(name, value string) {
		if value != "" {
			fmt.Fprintf(w, "%-8s%s\n", name, value)
		}
	}
	row("format", fmt.Sprintf("%s, version %d", e.Kind, e.Version))
	row("model", string(e.Model))
	row("space", e.Space)
	row("id", e.ID)
	row("image", e.Image)
	row("engine", e.Engine)
	row("size", formatBytes(e.Bytes))
	if e.Budget > 0 {
		row("budget", formatBytes(int64(e.Budget)))
	}
	e.writeTable(w, "section", e.Sections)
	e.writeTable(w, "type", e.Types)
}

func (e *examination) writeTable(w io.Writer, title string, rows []usage) {
	const columns = "%-16s%12s%16s%8s\n"
	if len(rows) > 0 {
		fmt.Fprintf(w, "\n"+columns, title, "count", "bytes", "share")
	}
	for _, u := range rows {
		count := ""
		if u.Count > 0 {
			count = humanize.Comma(int64(u.Count))
		}
		fmt.Fprintf(w, columns, u.Name, count, humanize.Comma(u.Bytes), fmt.Sprintf("%.1f%%", 100*float64(u.Bytes)/float64(e.Bytes)))
	}
}
