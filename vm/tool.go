package vm

import (
	"errors"
	"io"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/vmtool"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/program"
)

func init() {
	vmtool.Engine, vmtool.IsProgram, vmtool.Disassemble, vmtool.Follow = engineImage, isProgram, disassemble, startRecording
}

func engineImage(small bool) ([]byte, error) {
	engine, err := builtins.Engine(small)
	if err != nil {
		return nil, err
	}
	return engine.Data(), nil
}

func isProgram(im *rom.Image) bool {
	_, err := program.ManifestOf((*image.Image)(im))
	return !errors.Is(err, program.ErrNotProgram)
}

func disassemble(w io.Writer, built *rom.Image) error {
	return withProgram(built, func(engine *js.Engine, im *image.Image) error { return program.Disassemble(w, engine, im) })
}
