package main

import (
	"errors"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/bridge"
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/tools/internal/report"
	"github.com/headroom/headroom/vm"
)

// prepareFiles checks --report and --heap-snapshot.
func (f runFlags) prepareFiles(c *console, paths []string, data []dataFile) error {
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	for _, file := range data {
		paths = append(slices.Clip(paths), file.path)
	}
	for _, file := range [...]*sideFile{f.report, f.snapshot} {
		if err := file.prepare(c, paths...); err != nil {
			return err
		}
	}
	if f.report.isSameAs(f.snapshot) {
		return usagef("--report and --heap-snapshot both name %s", f.report.name)
	}
	return nil
}

// useAndRecord calls use, and then writes the report and the snapshot that are wanted, however that has ended.
func (f runFlags) useAndRecord(c *console, m *vm.VM, model modelName, subject string, use func(*vm.VM) error) error {
	var recorder *survey.Recorder
	if f.report.wanted() {
		recorder = survey.NewRecorder(report.Cells(1))
		bridge.Of(m).Follow(recorder)
	}
	failure := use(m)
	ranOut, err := errors.Is(failure, headroom.ErrOutOfMemory), explain(failure)
	if recorder != nil {
		recorder.Finish()
		section := report.Recorded(recorder, report.Nanoseconds, ranOut)
		section.Facts = []report.Fact{{Name: "model", Value: string(model)}}
		section.Note = "Objects go by their constructor, and include their elements, tables and buffers."
		err = f.report.writeReport(c, subject, err, section)
	}
	if !f.snapshot.wanted() {
		return err
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(math.MaxInt64) // The graph may be larger than any scratch.
	}
	write := m.WriteHeapSnapshot
	if ranOut {
		write = m.WriteOutOfMemorySnapshot
	}
	return errors.Join(err, f.snapshot.out.write(write))
}

// String names all that the program is made of.
func (p *program) String() string {
	var names []string
	if p.image != nil {
		names = append(names, p.imageName)
	}
	for _, s := range p.scripts {
		names = append(names, s.name)
	}
	return strings.Join(slices.Compact(names), ", ")
}
