package vm

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/imagedata"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/program"
)

// Data is a set of data images, by the names of the globals that are to hold them.
type Data map[string]*rom.Image

// A memory has one user ROM, and a data image knows nothing of the engine. So a
// program and its data are linked into one image, once for all VMs that have the same set.

// A linkage is that image, made by the first VM that needs it.
type linkage struct {
	sources []image.Serial

	once   sync.Once
	engine *js.Engine
	image  *image.Image
	roots  []models.Value // of each data image
	err    error
}

// linkages has each linkage until one of its sources is closed or collected. Its VMs keep it beyond that.
var linkages struct {
	sync.Mutex
	bySources map[string]*linkage
}

func forgetLinkages(ended image.Serial) {
	linkages.Lock()
	defer linkages.Unlock()
	maps.DeleteFunc(linkages.bySources, func(_ string, l *linkage) bool { return slices.Contains(l.sources, ended) })
}

// linkageOf returns the linkage of a program, which may be nil, and of the data that follows it.
func linkageOf(images []*image.Image) *linkage {
	sources, key := make([]image.Serial, len(images)), make([]byte, 0, 64)
	for n, im := range images {
		if im != nil {
			sources[n] = im.Watch(forgetLinkages)
		}
		key = binary.AppendUvarint(key, uint64(sources[n]))
	}
	linkages.Lock()
	defer linkages.Unlock()
	l := linkages.bySources[string(key)]
	if l == nil {
		if l = (&linkage{sources: sources}); linkages.bySources == nil {
			linkages.bySources = map[string]*linkage{}
		}
		linkages.bySources[string(key)] = l
	}
	return l
}

// A dataError is about one data image. It has its position, since VMs that share it may give it other names.
type dataError struct {
	position int
	error
}

// unprefixed is an error inside another, which has named the module already.
type unprefixed struct{ error }

func (e unprefixed) Error() string { return strings.TrimPrefix(e.error.Error(), "headroom: ") }

func (e unprefixed) Unwrap() error { return e.error }

func (l *linkage) link(model Model, built *image.Image, data []*image.Image) (err error) {
	if built != nil {
		l.engine, built, err = prepare(built)
	} else {
		l.engine, err = engineOf(model)
	}
	if err != nil {
		return err
	}
	linker, err := imagedata.NewLinker(l.engine.Realm(), built)
	if err != nil {
		return err
	}
	for n, im := range data {
		root, err := linker.Add(im)
		if errors.Is(err, rom.ErrTooLarge) {
			err = fmt.Errorf("%w, and a VM's program and data share one", plain.AtRoot(err).Err)
		}
		if err != nil {
			return dataError{n, err}
		}
		l.roots = append(l.roots, root)
	}
	l.image, err = image.FromTrusted(linker.Finish()) // The first memory to mount it verifies it.
	return err
}

// startWithData is start for a VM with data images.
func startWithData(options Options, config js.Config) (*js.VM, error) {
	data := *options.Data
	names, images := slices.Sorted(maps.Keys(data)), []*image.Image{(*image.Image)(options.Image)}
	for _, name := range names {
		if name == "" || !utf8.ValidString(name) {
			return nil, fmt.Errorf("headroom: %q cannot be the name of data", name)
		} else if data[name] == nil {
			return nil, fmt.Errorf("headroom: the data %q has no image", name)
		}
		images = append(images, (*image.Image)(data[name]))
	}
	named := func(err error) error {
		if about, ok := errors.AsType[dataError](err); ok {
			return fmt.Errorf("headroom: the data %q: %w", names[about.position], unprefixed{about.error})
		}
		return err
	}
	for n, im := range images {
		switch {
		case im == nil:
		case im.TryHold():
			defer im.Drop()
		case n == 0:
			return nil, rom.ErrClosed
		default:
			return nil, named(dataError{n - 1, rom.ErrClosed})
		}
	}
	model := options.Model
	if model == Large {
		model = modelOf(cmp.Or(images[0], images[1]))
	}
	for n, im := range images[1:] {
		if err := suitsAsData(im, model); err != nil {
			return nil, named(dataError{n, err})
		}
	}
	l := linkageOf(images)
	if l.once.Do(func() { l.err = l.link(model, images[0], images[1:]) }); l.err != nil {
		return nil, named(l.err)
	}
	config.Engine, config.Image, config.Data = l.engine, l.image, make([]js.Mounted, len(names))
	for n, name := range names {
		config.Data[n] = js.Mounted{Name: name, Value: l.roots[n]}
	}
	return js.New(config)
}

func suitsAsData(im *image.Image, model Model) error {
	info := im.Info()
	if info.Engine != (image.ID{}) {
		if _, err := program.ManifestOf(im); !errors.Is(err, program.ErrNotProgram) {
			return fmt.Errorf("%w: the image is a JavaScript program, not data", rom.ErrMismatch)
		}
		return fmt.Errorf("%w: the image refers to an engine, which data must not", rom.ErrMismatch)
	}
	if modelOf(im) != model {
		return fmt.Errorf("%w: the image is of the %s model, and the VM is not: build it for the other", rom.ErrMismatch, info.Limits().Name)
	}
	return nil
}
