package main

import (
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/internal/bridge"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

func romEngineCommand() *command {
	return &command{
		name:    "engine",
		summary: "Write the image of the JavaScript built-ins",
		details: `
Every VM of a model mounts this image, which is part of the library. As a file
it is for inspect, and for the --engine flag of the other commands.`,
		example: `
headroom rom engine -o engine.rom
headroom rom engine --model small -o engine.rom`,
		setup: func(flags *pflag.FlagSet) action {
			f := engineFlags{
				output: flags.StringP("output", "o", "", "the `FILE` to write, or - for standard output (required)"),
				model:  modelFlag(flags, largeModel, "the model of the engine"),
				json:   jsonFlag(flags),
			}
			return f.run
		},
	}
}

type engineFlags struct {
	output *string
	model  *modelName
	json   *bool
}

func (f engineFlags) run(c *console, _ []string) error {
	if *f.output == "" {
		return usagef("missing flag -o FILE")
	}
	out, err := c.findOutput(*f.output, nil)
	if err != nil {
		return err
	}
	if err := out.accepts(binFormat, *f.json); err != nil {
		return err
	}
	data, im, err := builtInEngine(*f.model)
	if err != nil {
		return err
	}
	defer im.Close()
	err = out.write(func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
	if err != nil {
		return err
	}
	return c.reportBuild(out, *f.json, &buildReport{
		Output: *f.output, Format: binFormat, Model: *f.model, ID: im.Info().ID, Bytes: im.Info().Bytes, Warnings: []string{},
	})
}

func jsEngine() bridge.Engine { return bridge.EngineOf[vm.VM]() }

func builtInEngine(model modelName) ([]byte, *rom.Image, error) {
	data, err := jsEngine().Image(model == smallModel)
	if err != nil {
		return nil, nil, err
	}
	im, err := rom.FromBytes(data)
	if err != nil {
		return nil, nil, fmt.Errorf("the engine image: %w", err)
	}
	return data, im, nil
}

func (m modelName) ofVM() vm.Model {
	if m == smallModel {
		return vm.Small
	}
	return vm.Large
}
