package main

import (
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/rom"
)

func romDumpCommand() *command {
	return &command{
		name:    "dump",
		summary: "Print the data of an image as JSON",
		details: `
IMAGE is a raw image, or - for standard input. If it holds what JSON cannot
express, such as a cycle or a function, dump gives the path and prints nothing.`,
		example: `
headroom rom dump cities.rom
headroom rom dump --compact cities.rom > cities.json`,
		operands: []string{"IMAGE"},
		setup: func(flags *pflag.FlagSet) action {
			f := dumpFlags{compact: flags.Bool("compact", false, "print one line, with no spaces"), engine: engineFlag(flags)}
			return f.run
		},
	}
}

type dumpFlags struct {
	compact *bool
	engine  *string
}

func (f dumpFlags) run(c *console, operands []string) error {
	file, err := c.openROMFile(operands[0])
	if err != nil {
		return err
	}
	defer file.Close()
	im, err := file.image()
	if err != nil {
		return err
	}
	defer im.Close()
	if jsEngine().IsProgram(im) {
		return fmt.Errorf("%s is a JavaScript program, not data; 'headroom rom inspect --disassemble' lists it", file.name)
	}
	engine, err := c.openImage(*f.engine)
	if err != nil {
		return err
	}
	defer closeImages(engine)
	if id := im.Info().Engine; id != "" && engine == nil {
		return fmt.Errorf("%s refers to the engine image %s; name that with --engine", file.name, id)
	}
	dump, style := dumpImage[models.Large], jsondata.Indented
	if modelName(im.Info().Model) == smallModel {
		dump = dumpImage[models.Small]
	}
	if *f.compact {
		style = jsondata.Compact
	}
	if err = dump(c.stdout, im, engine, style); err != nil && c.stdout.err == nil {
		return fileError{file.name, err}
	}
	return err
}

func dumpImage[M models.Model](w io.Writer, im, engine *rom.Image, style jsondata.Style) error {
	m, err := mount[M](im, engine)
	if err != nil {
		return err
	}
	defer m.Close()
	heap, err := storage.Attach((*core.Memory[M])(m), nil)
	if err != nil {
		return err
	}
	return jsondata.Write(w, heap, im.Root(), style)
}
