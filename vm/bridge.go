package vm

import (
	"errors"
	"io"

	"github.com/headroom/headroom/internal/bridge"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/compile"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/program"
)

// bridgeEnd is how the command reaches engineTools and [link.Follow]. Under this name, embedding it exports nothing.
type bridgeEnd = bridge.End[engineTools]

// engineTools is the [bridge.Engine].
type engineTools struct{}

func (engineTools) Image(small bool) ([]byte, error) {
	engine, err := builtins.Engine(small)
	if err != nil {
		return nil, err
	}
	return engine.Data(), nil
}

func (engineTools) IsProgram(im *rom.Image) bool {
	_, err := program.ManifestOf((*image.Image)(im))
	return !errors.Is(err, program.ErrNotProgram)
}

func (engineTools) IsModule(source string, scratch int64) bool {
	return compile.IsModule(source, compile.Options{MaxScratch: scratch})
}

func (engineTools) Disassemble(w io.Writer, built *rom.Image) error {
	return withProgram(built, func(engine *js.Engine, im *image.Image) error { return program.Disassemble(w, engine, im) })
}
