package vm

import (
	"context"
	"io/fs"
	"maps"

	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/fsloader"
)

// A Loader gives a VM its modules. It is called on the VM's goroutine, with the context of the call
// that is running, and must not use that VM. Its errors are thrown as those of a host function are.
type Loader interface {
	// Resolve returns the name of the module that a request means. A VM has one module for each
	// name, and shows that name in errors and stacks.
	Resolve(ctx context.Context, request ModuleRequest) (name string, err error)
	// Load returns the module of a name that Resolve has given.
	Load(ctx context.Context, name string) (Module, error)
}

// A ModuleRequest is one import or require.
type ModuleRequest struct {
	Specifier string
	// Referrer is the name of the module or the script that asks. It is empty for [VM.Import].
	Referrer string
	// Require is set for require, and not for import.
	Require bool
}

// A Module is source in some format, or else Go values.
type Module struct {
	Source string
	Format ModuleFormat
	// Exports, unless it is nil, takes the place of Source. Each VM that imports the module gets
	// the values as [VM.ValueOf] converts them. The key "default" is the default export.
	Exports map[string]any
}

// ModuleFormat says how the source of a [Module] is read.
type ModuleFormat uint8

// The formats.
const (
	FormatESM      = ModuleFormat(modules.ESModule)
	FormatCommonJS = ModuleFormat(modules.CommonJS)
	FormatJSON     = ModuleFormat(modules.JSON)
	FormatDetect   = ModuleFormat(modules.Detect) // CommonJS, unless it parses only as an ES module
)

// NewFSLoader returns a loader that resolves as node does, and reads only the JavaScript, JSON and
// source maps of fsys. No path or symbolic link leads out of that. The names of modules are paths in it.
//
// The provided modules, which may be nil, answer to their keys and come before any package.
// With a nil fsys there are only those.
//
// Any number of VMs may share the loader. It reads each package.json once.
func NewFSLoader(fsys fs.FS, provided map[string]Module) Loader {
	l := &fsLoader{provided: maps.Clone(provided)}
	if l.files.FS = fsys; fsys == nil {
		l.files.FS = noFiles{}
	}
	l.files.Provides = func(specifier string) bool {
		_, found := l.provided[specifier]
		return found
	}
	return l
}

type fsLoader struct {
	files    fsloader.Loader
	provided map[string]Module
}

func (l *fsLoader) Resolve(ctx context.Context, request ModuleRequest) (string, error) {
	return l.files.Resolve(ctx, modules.Request(request))
}

func (l *fsLoader) Load(ctx context.Context, name string) (Module, error) {
	if module, found := l.provided[name]; found {
		return module, nil
	}
	format, source, err := l.files.Load(ctx, name)
	return Module{Source: source, Format: ModuleFormat(format)}, err
}

type noFiles struct{}

func (noFiles) Open(name string) (fs.File, error) {
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}
