package vm

import (
	"errors"
	"io"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/vmtool"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/js"
)

func init() {
	vmtool.Engine, vmtool.IsProgram, vmtool.Disassemble, vmtool.Follow = engineImage, isProgram, disassemble, startRecording
	vmtool.WaitOutStops = func(vm any) { vm.(*VM).wantsWorker = new(false) }
}

func engineImage(small bool) ([]byte, error) {
	engine, err := builtins.Engine(small)
	if err != nil {
		return nil, err
	}
	return engine.Data(), nil
}

func isProgram(im *rom.Image) bool {
	_, err := js.ProgramOf((*image.Image)(im))
	return !errors.Is(err, js.ErrNotProgram)
}

func disassemble(w io.Writer, program *rom.Image) error {
	return withProgram(program, func(engine *js.Engine, im *image.Image) error { return js.Disassemble(w, engine, im) })
}
