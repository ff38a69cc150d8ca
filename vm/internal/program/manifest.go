// Package program builds, reads, verifies and lists the images of JavaScript programs.
// Package js has the layout of their root, and starts a VM from one.
package program

import (
	"fmt"
	"strings"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/vm/internal/js"
)

// One of these begins a manifest: the first for a lone script, and the second for a program with a Graph.
// The lines after it are the mode, the fingerprint and the groups, and all the rest is the name of the file.
const manifestStart, graphStart = "headroom program 1", "headroom program 2"

const modeRun, modePreinit, modeFixedClock = "run", "preinit", "preinit fixed-clock"

// Manifest is what a program image is built from.
type Manifest struct {
	File, Source string
	Module       bool // the source is an ES module
	Graph
	Preinit    bool
	FixedClock bool
	// On has the optional groups that the program is built with.
	On js.Group
	// Fingerprint stands for the code of the VM, which the ID of its engine image does not cover.
	Fingerprint string
}

// ErrNotProgram is for an image that is not a program's.
var ErrNotProgram = fmt.Errorf("%w: the image is not a JavaScript program", image.ErrMismatch)

// ManifestOf returns what an image was built from, for whatever engine.
func ManifestOf(im *image.Image) (Manifest, error) {
	kind, slots, _ := im.Contents(im.Info().Root)
	if kind != region.Frame || len(slots) <= js.ProgramSource {
		return Manifest{}, ErrNotProgram
	}
	_, _, manifest := im.Contents(slots[js.ProgramManifest])
	kind, _, source := im.Contents(slots[js.ProgramSource])
	lines := strings.SplitN(string(manifest), "\n", 4)
	switch {
	case !strings.HasPrefix(lines[0], strings.TrimSuffix(manifestStart, "1")):
		return Manifest{}, ErrNotProgram
	case lines[0] != manifestStart && lines[0] != graphStart:
		return Manifest{}, fmt.Errorf("%w: the image is a %q", image.ErrVersion, lines[0])
	case len(lines) < 4 || kind != region.Bits && lines[0] == manifestStart:
		return Manifest{}, fmt.Errorf("%w: the program has no source", image.ErrDamaged)
	}
	fingerprint, on := cutGroups(lines[2])
	m := Manifest{File: lines[3], Source: string(source), Preinit: lines[1] != modeRun, FixedClock: lines[1] == modeFixedClock, Fingerprint: fingerprint, On: on}
	if lines[0] == graphStart {
		if err := m.readSources(im, slots[js.ProgramSource]); err != nil {
			return Manifest{}, err
		}
	}
	return m, nil
}

func (m Manifest) hasGraph() bool { return m.Module || len(m.Files)+len(m.Resolved) > 0 }

// encode returns the text that ManifestOf reads. The source is stored apart.
func (m Manifest) encode() string {
	mode := modeRun
	if m.Preinit && m.FixedClock {
		mode = modeFixedClock
	} else if m.Preinit {
		mode = modePreinit
	}
	start := manifestStart
	if m.hasGraph() {
		start = graphStart
	}
	return strings.Join([]string{start, mode, withGroups(m.Fingerprint, m.On), m.File}, "\n")
}
