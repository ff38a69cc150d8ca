package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/tools/internal/emit"
)

func romReaderCommand() *command {
	return &command{
		name:    "reader",
		summary: "Write a C header that reads images in place",
		details: `
The header is C99 for firmware. It checks an image of data, of either model,
and reads it where it is, with no allocation, recursion or C library. Its
first page describes its functions.`,
		example: `
headroom rom reader -o hrom.h
headroom rom build --model small --address 0x08004000 -o menu.hex menu.json`,
		setup: func(flags *pflag.FlagSet) action {
			output := flags.StringP("output", "o", "", "the `FILE` to write, or - for standard output (required)")
			return func(c *console, _ []string) error { return c.writeReader(*output) }
		},
	}
}

func (c *console) writeReader(name string) error {
	if name == "" {
		return usagef("missing flag -o FILE")
	}
	out, err := c.findOutput(name, nil)
	if err != nil {
		return err
	}
	if err := out.accepts(cFormat, false); err != nil {
		return err
	}
	if err := out.write(emit.WriteReader); err != nil {
		return err
	}
	if !out.isStdout() {
		fmt.Fprintf(c.stdout, "%s: a reader of images, in C\n", name)
	}
	return nil
}
