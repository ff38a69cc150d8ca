package vm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/program"
)

// FuzzProgramImage damages the image of a program and repairs its checksum. It is then opened,
// verified, listed and mounted, but not run: docs/programs.md says what that takes on trust.
//
// An input is a list of edits, and not an image, since those change with the engine.
func FuzzProgramImage(f *testing.F) {
	const source = library + "async function* g(a, ...b) { try { for await (x of a) yield eval(x) + 1n } finally { with (b) c } }"
	var images [][]byte
	for _, model := range []Model{Small, Large} {
		for _, preinit := range []bool{false, true} {
			f.Add(uint8(len(images)), []byte{})
			f.Add(uint8(len(images)), []byte{0, 1, 1, 0})
			images = append(images, build(f, Program{Source: source, Model: model, Preinit: preinit}))
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, edits []byte) {
		im, err := rom.FromBytes(reseal(edited(images[int(which)%len(images)], edits)))
		if err == nil && !wouldRunSource(im) {
			err = mount(t, im)
		}
		refusals := []error{rom.ErrFormat, rom.ErrVersion, rom.ErrDamaged, rom.ErrMismatch, headroom.ErrOutOfMemory}
		if _, thrown := errors.AsType[*Exception](err); err != nil &&
			(len(edits) == 0 || !thrown && !slices.ContainsFunc(refusals, func(e error) bool { return errors.Is(err, e) })) {
			t.Fatal(err)
		}
	})
}

// edited applies edits of four bytes: a place, and either bits to flip there or the place of a word to copy.
func edited(data, edits []byte) []byte {
	data = bytes.Clone(data)
	for ; len(edits) >= 4; edits = edits[4:] {
		at, with := int(binary.LittleEndian.Uint16(edits))%len(data), int(binary.LittleEndian.Uint16(edits[2:]))
		if with < 1<<15 {
			data[at] ^= byte(with)
		} else {
			copy(data[at&^3:], data[4*with%len(data):][:4])
		}
	}
	return data
}

// wouldRunSource reports whether New would run the image's source to build it again, which may take a minute.
func wouldRunSource(im *rom.Image) bool {
	inner := (*image.Image)(im)
	engine, _ := engineOf(modelOf(inner))
	p, err := program.ManifestOf(inner)
	return err == nil && p.Preinit && (p.Fingerprint != builtins.Fingerprint || inner.Info().Engine != engine.Image().Info().ID)
}

func mount(t *testing.T, im *rom.Image) error {
	m, err := New(Options{Budget: roomy, Image: im, Stdout: io.Discard})
	if err != nil {
		return err
	}
	m.Collect()
	if err := errors.Join(auditMemory(m), engineTools{}.Disassemble(io.Discard, im)); err != nil {
		t.Fatal(err)
	}
	return nil
}
