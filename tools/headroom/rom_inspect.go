package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"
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
headroom rom inspect --disassemble app.rom
headroom rom inspect --json --image cities.rom saved.snapshot`,
		operands: []string{"FILE"},
		setup: func(flags *pflag.FlagSet) action {
			f := declareExamineFlags(flags)
			disassemble := flags.BoolP("disassemble", "d", false, "list the bytecode of a program too")
			return func(c *console, operands []string) error {
				if *disassemble && *f.json {
					return usagef("--disassemble is a listing for people, and has no --json")
				}
				var listing strings.Builder
				if *disassemble {
					f.listing = &listing
				}
				if err := f.inspect(c, operands); err != nil {
					return err
				}
				fmt.Fprint(c.stdout, listing.String())
				return nil
			}
		},
	}
}

func (f examineFlags) inspect(c *console, operands []string) error {
	e, err := f.examine(c, operands[0])
	if err != nil {
		return err
	}
	if *f.json {
		return c.writeJSON(e)
	}
	e.writeText(c.stdout)
	return nil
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
