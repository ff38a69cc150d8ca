package vm

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm/internal/builtins"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/program"
)

// Program is a script or a module to be built into an image.
type Program struct {
	// Name is the file name in errors and stacks.
	Name, Source string
	Model        Model
	// Preinit runs the top level and its jobs at build time, and puts the objects,
	// globals and changes to built-ins that result in the image. There is no host
	// then, and reading the clock or a random number throws, so that a later
	// release can build the same program again.
	Preinit bool
	// FixedClock makes the clock read 0 during Preinit instead of throwing, for a
	// library that looks at it as it loads, as lodash does.
	FixedClock bool
	// Module makes Source an ES module.
	Module bool
	// Loader gives the modules that go in the image: all that the program imports, or that it
	// requires or imports dynamically by a literal. A module of Go values is not put in, but
	// asked of the loader of each VM, and so cannot be used by Preinit.
	Loader Loader
	// Stderr, if not nil, gets what console writes during Preinit, and a warning for each
	// require or dynamic import whose module could not be put in the image.
	Stderr io.Writer
	// Enable switches optional groups on, during Preinit and in every VM of the image.
	Enable Group
	// Intl is for Preinit. A VM of the image has Intl only if its own [Options] do.
	Intl Intl
}

const (
	// buildBudget bounds what a top level may make at build time.
	buildBudget = 1 << 30
	// rebuildTime bounds a build for New, which has no context.
	rebuildTime = time.Minute
)

// Build returns an image of a program, for [Options].Image. Its code, and what
// Preinit has made, are used in place and take none of a VM's budget. The same
// program gives the same bytes. A fault in the script is an [*Exception].
func Build(ctx context.Context, p Program) (data []byte, err error) {
	engine, err := engineOf(p.Model)
	if err != nil {
		return nil, err
	}
	if err := p.Enable.checkOptional(); err != nil {
		return nil, err
	}
	inner, err := js.NewForBuild(engine, buildBudget, p.FixedClock)
	if err != nil {
		return nil, err
	}
	name := cmp.Or(p.Name, "<script>")
	loader := &recorder{loader: p.Loader, loaded: map[string]bool{}}
	m := adopt(&VM{inner: inner, options: &Options{Loader: loader}})
	defer m.Close()
	failure, err := run(ctx, m, func() (failure error) {
		inner.Remember(js.Group(p.Enable))
		inner.UseIntl(p.Intl)
		entry := m.gather(name, p)
		if p.Preinit {
			if failure = m.preinit(name, entry, cmp.Or(p.Stderr, io.Discard)); failure != nil {
				return failure
			}
		}
		root := program.NewRoot(inner, program.Manifest{
			File: name, Source: p.Source, Module: p.Module, Graph: loader.graph, Preinit: p.Preinit, FixedClock: p.FixedClock, Fingerprint: builtins.Fingerprint,
			On: js.Group(p.Enable) | inner.Config.On&js.Intl,
		}, entry)
		data, failure = program.Build(inner, root)
		return failure
	})
	return data, cmp.Or(err, failure)
}

func engineOf(model Model) (*js.Engine, error) {
	if model > Small {
		return nil, fmt.Errorf("headroom: there is no model %d", model)
	}
	return builtins.Engine(model == Small)
}

func modelOf(im *image.Image) Model {
	if im.Info().Word == 2 {
		return Small
	}
	return Large
}

// prepare returns the engine for a program image, and the image to mount with
// it: the same one, verified, or one that is built anew from its source. The
// caller must be a holder of im.
func prepare(im *image.Image) (*js.Engine, *image.Image, error) {
	engine, err := engineOf(modelOf(im))
	if err != nil {
		return nil, nil, err
	}
	prepared, err := im.Prepared(func() (*image.Image, error) {
		p, err := program.ManifestOf(im)
		if err != nil {
			return nil, err
		}
		if p.Fingerprint == builtins.Fingerprint && im.Info().Engine == engine.Image().Info().ID {
			return im, program.Verify(engine, im)
		}
		ctx, cancel := context.WithTimeout(context.Background(), rebuildTime)
		defer cancel()
		data, err := Build(ctx, Program{
			Name: p.File, Source: p.Source, Model: modelOf(im), Preinit: p.Preinit, FixedClock: p.FixedClock, Enable: Group(p.On &^ js.Intl), Intl: linkedIntl(p.On),
			Module: p.Module, Loader: newReplay(p.Graph),
		})
		if err != nil {
			return nil, fmt.Errorf("headroom: the image is for another engine, and building it again failed: %w", err)
		}
		return image.FromBytes(data)
	})
	return engine, prepared, err
}

// withProgram calls f with what prepare returns, while the image is held.
func withProgram(built *rom.Image, f func(*js.Engine, *image.Image) error) error {
	im := (*image.Image)(built)
	if !im.TryHold() {
		return rom.ErrClosed
	}
	defer im.Drop()
	engine, prepared, err := prepare(im)
	if err != nil {
		return err
	}
	return f(engine, prepared)
}

// start makes the runtime of a VM.
func start(options Options, config js.Config) (inner *js.VM, err error) {
	if err := options.Enable.checkOptional(); err != nil {
		return nil, err
	}
	config.On |= js.Group(options.Enable &^ options.Disable)
	config.Intl = options.Intl
	if options.Image != nil && options.Model != Large && options.Model != modelOf((*image.Image)(options.Image)) {
		return nil, fmt.Errorf("%w: the image is of the %s model, and the options ask for another", rom.ErrMismatch, options.Image.Info().Model)
	}
	if options.Data != nil && len(*options.Data) > 0 {
		return startWithData(options, config)
	}
	if options.Image == nil {
		if config.Engine, err = engineOf(options.Model); err != nil {
			return nil, err
		}
		return js.New(config)
	}
	err = withProgram(options.Image, func(engine *js.Engine, im *image.Image) (err error) {
		config.Engine, config.Image = engine, im
		inner, err = js.New(config)
		return err
	})
	return inner, err
}

// RunImage runs the top level of the VM's image as Eval would, unless that has
// been done, here or at build time. The first Eval calls it, so it is needed
// only to use the program's globals in another way.
func (m *VM) RunImage(ctx context.Context) error {
	if !m.imagePending {
		_, err := run(ctx, m, func() error { return nil })
		return err
	}
	var module string
	_, err := m.task(ctx, func() js.Val {
		m.imagePending = false
		if entry := m.inner.Entry(); entry.IsString() {
			module = m.inner.GoString(entry)
		} else if entry != js.Undefined {
			m.inner.Call(entry, m.inner.Global())
		}
		return js.Undefined
	})
	if err == nil && module != "" {
		var namespace Value
		namespace, err = m.Import(ctx, module)
		namespace.Release()
	}
	return err
}
