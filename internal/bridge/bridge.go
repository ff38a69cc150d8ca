// Package bridge gives the command what it needs of the JavaScript engine, without
// promising that to users. Only package vm can reach the engine, and it must export
// nothing for this. So vm.VM embeds an [End], whose methods only this package can name.
package bridge

import (
	"io"

	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/rom"
)

// Engine has the tools that need no VM.
type Engine interface {
	// Image returns the image of the built-ins of a model, which must not be written.
	Image(small bool) ([]byte, error)
	// IsProgram reports whether an open image is a JavaScript program, of any release.
	IsProgram(im *rom.Image) bool
	// IsModule reports whether a source is no script, and is or was plainly meant as a module. It may take some scratch.
	IsModule(source string, scratch int64) bool
	// Disassemble verifies and lists the bytecode of a program image, as this release would run it.
	Disassemble(w io.Writer, program *rom.Image) error
}

// Instance has the tools of one VM.
type Instance interface {
	// Follow has r follow the VM's memory, for a report.
	Follow(r *survey.Recorder)
}

// An End is the VM's end of the bridge. The zero value of E must work.
type End[E Engine] struct{ tools Instance }

// NewEnd returns the end for one VM.
func NewEnd[E Engine](tools Instance) End[E] { return End[E]{tools} }

func (End[E]) engine() Engine { return *new(E) }

func (e End[E]) instance() Instance { return e.tools }

// A VM is what embeds an [End].
type VM interface {
	engine() Engine
	instance() Instance
}

// EngineOf is called as EngineOf[vm.VM]().
func EngineOf[V VM]() Engine { return (*new(V)).engine() }

// Of returns the tools of a *vm.VM.
func Of(m VM) Instance { return m.instance() }
