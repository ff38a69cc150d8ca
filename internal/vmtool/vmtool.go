// Package vmtool is what the command needs of the JavaScript engine and users
// are not promised. Only package vm can reach the engine, so it sets these.
package vmtool

import (
	"io"

	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/rom"
)

var (
	// Engine returns the image of the built-ins of a model, which must not be written.
	Engine func(small bool) ([]byte, error)
	// IsProgram reports whether an open image is a JavaScript program, of any release.
	IsProgram func(im *rom.Image) bool
	// Disassemble verifies and lists the bytecode of a program image, as this release would run it.
	Disassemble func(w io.Writer, program *rom.Image) error
	// Follow has r follow a *vm.VM, for a report.
	Follow func(vm any, r *survey.Recorder)
)
