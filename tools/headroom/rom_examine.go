package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/inspect/survey"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/tools/internal/report"
)

// examineFlags are those of inspect and verify.
type examineFlags struct {
	image, engine *string
	json          *bool
	listing       io.Writer // where to disassemble a program, or nil
	mapped        bool      // the examination is to have a map
}

func declareExamineFlags(flags *pflag.FlagSet) examineFlags {
	return examineFlags{
		image:  flags.String("image", "", "for a snapshot, the `FILE` of the user image that it had mounted"),
		engine: engineFlag(flags),
		json:   jsonFlag(flags),
	}
}

type fileKind string

const (
	imageFile    fileKind = "image"
	snapshotFile fileKind = "snapshot"
)

// identity says what a sound file is.
type identity struct {
	Kind    fileKind  `json:"kind"`
	Version int       `json:"version"`
	Model   modelName `json:"model"`
	Bytes   int64     `json:"bytes"`
	Space   string    `json:"space,omitempty"`
	ID      string    `json:"id,omitempty"`
	Image   string    `json:"image,omitempty"`
	Engine  string    `json:"engine,omitempty"`
	// Complete is false if what refers to an absent engine could not be checked.
	Complete bool `json:"complete"`
}

// examination is all that is known of a sound file.
type examination struct {
	File string `json:"file"`
	identity
	Budget   int     `json:"budget,omitempty"`
	Sections []usage `json:"sections"`
	Types    []usage `json:"types"`

	memoryMap *survey.Map
}

// usage is what a section, or the values of a type, take in a file.
type usage struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
	Bytes int64  `json:"bytes"`
}

// imageSections lists the sections in the order of the file.
func imageSections(im *image.Image) []usage {
	h := im.Info()
	heads, atoms, blocks := h.Sections()
	return []usage{
		{"header", 0, image.HeaderSize}, {"heads", int(h.Heads), int64(heads)},
		{"atoms", int(h.Atoms), int64(atoms)}, {"blocks", 0, int64(blocks)},
	}
}

// imageTypes lists what each type takes, heads and blocks together, the largest first.
func imageTypes(im *image.Image) []usage {
	types := []usage{}
	for _, u := range im.Usage() {
		n := slices.IndexFunc(types, func(t usage) bool { return t.Name == u.Kind.String() })
		if n < 0 {
			n, types = len(types), append(types, usage{Name: u.Kind.String()})
		}
		types[n].Count += u.Heads
		types[n].Bytes += int64(u.Bytes)
	}
	slices.SortStableFunc(types, func(a, b usage) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return types
}

// examine verifies an image or a snapshot as far as the flags allow.
func (f examineFlags) examine(c *console, path string) (*examination, error) {
	file, err := c.openROMFile(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var user, engine *rom.Image
	defer func() { closeImages(user, engine) }()
	if engine, err = c.openImage(*f.engine); err != nil {
		return nil, err
	}
	var e *examination
	if file.isSnapshot() {
		if f.listing != nil {
			return nil, usagef("--disassemble is for a program's image, and %s is a snapshot", file.name)
		}
		if user, err = c.openImage(*f.image); err != nil {
			return nil, err
		}
		e, err = f.examineSnapshot(file, headroom.Options{User: user, Engine: engine})
	} else {
		if user, err = file.image(); err != nil {
			return nil, err
		}
		if *f.image != "" {
			return nil, usagef("--image is for a snapshot, and %s is an image", file.name)
		}
		if e, err = examineImage(user, engine); err == nil {
			err = f.examineProgram(e, user)
		}
		if err == nil && f.mapped {
			e.memoryMap = survey.MapImage((*image.Image)(user), report.Cells(1))
		}
	}
	if err != nil {
		return nil, fileError{file.name, err}
	}
	e.File = path
	return e, nil
}

func examineImage(im, engine *rom.Image) (*examination, error) {
	info := im.Info()
	e := &examination{
		identity: identity{
			Kind: imageFile, Version: info.Version, Model: modelName(info.Model), Bytes: info.Bytes,
			Space: "user", ID: info.ID, Engine: info.Engine, Complete: info.Engine == "" || engine != nil,
		},
		Sections: imageSections((*image.Image)(im)), Types: imageTypes((*image.Image)(im)),
	}
	if info.Space == models.EngineROM {
		e.Space = "engine"
	}
	switch {
	case !e.Complete:
		return e, nil
	case e.Model == smallModel:
		return e, checkMounted[models.Small](im, engine)
	}
	return e, checkMounted[models.Large](im, engine)
}

// examineProgram checks the bytecode of an image that is for the built-in engine, and lists it if asked.
func (f examineFlags) examineProgram(e *examination, im *rom.Image) error {
	listing := f.listing
	if listing == nil {
		if e.Engine == "" {
			return nil
		}
		_, engine, err := builtInEngine(e.Model)
		if err != nil || engine.Info().ID != e.Engine {
			return err
		}
		listing, e.Complete = io.Discard, true
	}
	return jsEngine().Disassemble(listing, im)
}

func checkMounted[M models.Model](im, engine *rom.Image) error {
	m, err := mount[M](im, engine)
	if err != nil {
		return err
	}
	return m.Close()
}

func (f examineFlags) examineSnapshot(file *romFile, images headroom.Options) (*examination, error) {
	var signature image.Signature
	if err := image.SnapshotFormat.Decode(file.start, &signature); err != nil {
		return nil, err
	}
	e := &examination{identity: identity{Kind: snapshotFile, Version: int(signature.Version), Model: modelName(signature.Limits().Name), Complete: true}}
	if images.User != nil {
		e.Image = images.User.Info().ID
	}
	if images.Engine != nil {
		e.Engine = images.Engine.Info().ID
	}
	restore := restoreSnapshot[models.Large]
	if e.Model == smallModel {
		restore = restoreSnapshot[models.Small]
	}
	if err := restore(e, file.rest, images, f.mapped); errors.Is(err, rom.ErrMismatch) {
		return nil, fmt.Errorf("%w; --image and --engine must name what it had mounted", err)
	} else if err != nil {
		return nil, err
	}
	if _, err := file.rest.ReadByte(); !errors.Is(err, io.EOF) {
		return nil, cmp.Or(err, fmt.Errorf("%w: the snapshot goes on past its length of %d bytes", rom.ErrDamaged, e.Bytes))
	}
	return e, nil
}

type countingReader struct {
	r     io.Reader
	count *int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	*c.count += int64(n)
	return n, err
}

// restoreSnapshot fills in the sizes of e from the restored memory, whose blocks are as long as they were saved.
func restoreSnapshot[M models.Model](e *examination, in io.Reader, images headroom.Options, mapped bool) error {
	m, err := headroom.Restore[M](countingReader{in, &e.Bytes}, images)
	if err != nil {
		return err
	}
	defer m.Close()
	if mapped {
		e.memoryMap = survey.Of((*core.Memory[M])(m), func(*survey.Census) {}).Map(report.Cells(1))
	}
	const lengthSize = 4
	r, headSize := (*core.Memory[M])(m).Region(), int64(models.LimitsOf[M]().HeadSize)
	heads, blocks := usage{"heads", int(r.High), int64(r.High) * headSize}, usage{Name: "blocks"}
	types := map[string]usage{}
	for i := range r.High {
		h, size := &r.Heads[i], int64(0)
		if h.Kind().HasBlock() && h.First < region.TopBit[M]() {
			size = lengthSize + int64(len(r.Block(h)))
		}
		name := h.Kind().String()
		if i < region.Reserved {
			name = "reserved"
		}
		blocks.Bytes += size
		types[name] = usage{name, types[name].Count + 1, types[name].Bytes + headSize + size}
	}
	e.Budget = m.Stats().Budget
	e.Sections = []usage{heads, blocks, {Name: "other", Bytes: e.Bytes - heads.Bytes - blocks.Bytes}}
	e.Types = slices.SortedFunc(maps.Values(types), func(a, b usage) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Name, b.Name))
	})
	return nil
}
