package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/headroom/headroom/internal/textfile"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

// A program is what one run is given: perhaps an image, and then scripts.
type program struct {
	image     *rom.Image
	imageName string
	scripts   []script
	// allModules is set by --module. Without it a source is a module only if it is no script.
	allModules bool
	project    *project
	longest    int64 // of a source, and the scratch to compile one in
}

// A script is a source of either kind. It has no path if it is no file.
type script struct{ name, path, source string }

// loadProgram reads all files before any runs. The caller closes the image, also after an error.
func (c *console) loadProgram(paths, code []string, budget int) (p program, err error) {
	// The VM has no more scratch than this to compile one script in.
	p.longest = max(2*min(int64(budget), math.MaxInt64/4), 4<<20)
	for _, path := range paths {
		if err := p.load(c, path, p.longest); err != nil {
			return p, err
		}
	}
	for _, source := range code {
		s := script{name: "<command line>", source: source}
		if err := s.checkEncoding(); err != nil {
			return p, err
		}
		p.scripts = append(p.scripts, s)
	}
	return p, nil
}

func (p *program) load(c *console, path string, longest int64) error {
	f, err := c.openROMFile(path)
	if err != nil {
		return err
	}
	defer f.Close()
	switch {
	case f.isSnapshot():
		return fmt.Errorf("%s is a snapshot of a memory, which holds no program", f.name)
	case !f.isImage():
		s, err := f.script(longest)
		p.scripts = append(p.scripts, s)
		return err
	case p.image != nil || len(p.scripts) > 0:
		return usagef("%s is an image, which must come first: a VM has only one", f.name)
	}
	p.imageName = f.name
	if p.image, err = f.image(); err == nil && !jsEngine().IsProgram(p.image) {
		return fmt.Errorf("%s is an image, but not a JavaScript program: run takes one that 'headroom rom build' has made from a script, and data with --data NAME=FILE", f.name)
	}
	return err
}

// isImage goes by the start of the magic number, so that a damaged image is not taken for a script.
func (f *romFile) isImage() bool {
	return bytes.HasPrefix(f.start, []byte("\x89HROM")) || bytes.HasPrefix(f.start, []byte("\uFFFDHROM"))
}

func (f *romFile) script(longest int64) (script, error) {
	if bytes.HasPrefix(f.start, []byte(gzipMagic)) {
		return script{}, fmt.Errorf("%s is compressed with gzip", f.name)
	}
	var source strings.Builder
	source.Grow(int(min(f.size, longest, math.MaxInt32)))
	length, err := io.Copy(&source, io.LimitReader(textfile.NewReader(f.rest), longest))
	if err != nil {
		return script{}, fileError{f.name, err}
	}
	if length == longest {
		return script{}, fmt.Errorf("%s is too long to compile within this --budget: a script must be under %s", f.name, formatBytes(longest))
	}
	s := script{f.name, f.path, source.String()}
	if f.path == "-" {
		s.name, s.path = "<stdin>", ""
	}
	return s, s.checkEncoding()
}

func (s script) checkEncoding() error { return textfile.CheckSource(s.name, s.source) }

func (p *program) run(ctx context.Context, m *vm.VM) error {
	if err := m.RunImage(ctx); err != nil {
		return err
	}
	for _, s := range p.scripts {
		v, err := p.evaluate(ctx, m, s)
		if err != nil {
			return err
		}
		v.Release()
	}
	return m.Wait(ctx)
}

// evaluate tries a source as a script first, so that a script is parsed only once.
func (p *program) evaluate(ctx context.Context, m *vm.VM, s script) (vm.Value, error) {
	if !p.allModules {
		v, err := m.EvalNamed(ctx, s.name, s.source)
		if e, ok := errors.AsType[*vm.Exception](err); !ok || e.Name != "SyntaxError" || !jsEngine().IsModule(s.source, p.longest) {
			return v, err
		}
	}
	name, err := p.project.moduleName(s)
	if err != nil {
		return vm.Value{}, err
	}
	return m.EvalModule(ctx, name, s.source)
}

// findModules gives the program its project, and returns the loader for its VM. An image alone has none.
func (p *program) findModules(c *console, flags moduleFlags) (loader vm.Loader, err error) {
	p.allModules = *flags.module
	if p.project, err = flags.project(p.scripts...); err != nil || len(p.scripts) == 0 && *flags.folder == "" {
		return nil, err
	}
	for n := range p.scripts {
		p.project.inlineSourceMap(c, &p.scripts[n], p.longest)
	}
	return p.project, nil
}
