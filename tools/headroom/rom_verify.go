package main

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/rom"
)

func romVerifyCommand() *command {
	return &command{
		name:    "verify",
		summary: "Check an image or a snapshot",
		details: `
FILE is a raw image or a snapshot, or - for standard input. Its checksum and
every offset, index and length are checked, and a bad file exits with 1.

An image that refers to an engine other than this release's own is checked in
full only with --engine. A snapshot needs the images that it had mounted.`,
		example: `
headroom rom verify cities.rom
headroom rom verify --image cities.rom saved.snapshot`,
		operands: []string{"FILE"},
		setup:    func(flags *pflag.FlagSet) action { return declareExamineFlags(flags).verify },
	}
}

type verifyReport struct {
	File  string `json:"file"`
	Valid bool   `json:"valid"`
	*identity
	Problem string `json:"problem,omitempty"`
	Message string `json:"message,omitempty"`
}

func (f examineFlags) verify(c *console, operands []string) error {
	e, err := f.examine(c, operands[0])
	if err != nil {
		if *f.json && !errors.As(err, new(usageError)) {
			_ = c.writeJSON(verifyReport{File: operands[0], Problem: problemOf(err), Message: err.Error()}) // The console keeps the error.
		}
		return err
	}
	if !e.Complete {
		c.warnf("%s refers to the engine image %s; give --engine to check those references too", e.File, e.Engine)
	}
	if *f.json {
		return c.writeJSON(verifyReport{File: e.File, Valid: true, identity: &e.identity})
	}
	fmt.Fprintf(c.stdout, "%s: ok: %s of the %s model, %s\n", e.File, e.Kind, e.Model, formatBytes(e.Bytes))
	return nil
}

func problemOf(err error) string {
	switch {
	case errors.Is(err, rom.ErrFormat):
		return "format"
	case errors.Is(err, rom.ErrVersion):
		return "version"
	case errors.Is(err, rom.ErrDamaged):
		return "damaged"
	case errors.Is(err, rom.ErrMismatch):
		return "mismatch"
	}
	return "unreadable"
}
