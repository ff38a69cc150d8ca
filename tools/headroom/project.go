package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/internal/sourcemap"
	"github.com/headroom/headroom/internal/textfile"
	"github.com/headroom/headroom/vm"
)

// moduleFlags say how JavaScript is read, and from where it may import.
type moduleFlags struct {
	module *bool
	folder *string
}

func declareModuleFlags(flags *pflag.FlagSet) moduleFlags {
	return moduleFlags{
		module: flags.Bool("module", false, "read the JavaScript as ES modules, also where it would parse as a script"),
		folder: flags.String("project", "", "the `DIR` that modules are loaded from (default: the entry's nearest with a package.json or node_modules)"),
	}
}

// A project is the one folder that the command loads modules from. It is a vm.Loader, and is
// looked for only when it is first needed, so that a plain script touches no other file.
type project struct {
	entry  string // the path of the first file, or empty for the working directory
	folder string // with no symbolic link in it, once it is open
	// scripts has the path of each script by its name, which is as the user typed it.
	scripts map[string]string
	root    *os.Root
	loader  vm.Loader
}

func (f moduleFlags) project(scripts ...script) (*project, error) {
	p := &project{folder: *f.folder, scripts: map[string]string{}}
	if len(scripts) > 0 {
		p.entry = scripts[0].path
	}
	for _, s := range scripts {
		p.scripts[s.name] = s.path
	}
	if p.folder == "" {
		return p, nil
	}
	if err := p.open(); err != nil {
		return p, usagef("--project: %v", err)
	}
	return p, nil
}

// realPath returns an absolute path with no symbolic link in it.
func realPath(path string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(absolute)
}

// placeOf returns the real path of a script's file. Source with no file of its own is in the working directory.
func placeOf(name, path string) (string, error) {
	if path != "" {
		return realPath(path)
	}
	folder, err := realPath(".")
	return filepath.Join(folder, filepath.Base(name)), err
}

// projectAround returns the nearest folder that looks like a project, or else the one that it is given.
func projectAround(start string) string {
	for folder := start; ; folder = filepath.Dir(folder) {
		for _, mark := range [...]string{"package.json", "node_modules"} {
			if _, err := os.Stat(filepath.Join(folder, mark)); err == nil {
				return folder
			}
		}
		if folder == filepath.Dir(folder) {
			return start
		}
	}
}

func (p *project) open() (err error) {
	if p.root != nil {
		return nil
	}
	folder := p.folder
	if folder != "" {
		folder, err = realPath(folder)
	} else if folder, err = placeOf("entry", p.entry); err == nil {
		folder = projectAround(filepath.Dir(folder))
	}
	if err == nil {
		p.root, err = os.OpenRoot(folder)
	}
	if err == nil {
		p.folder, p.loader = folder, vm.NewFSLoader(p.root.FS(), nil)
	}
	return err
}

func (p *project) close() {
	if p.root != nil {
		_ = p.root.Close()
	}
}

// nameOf returns what the loader would call a script, if it were a module.
func (p *project) nameOf(name, path string) (string, error) {
	if err := p.open(); err != nil {
		return "", err
	}
	place, err := placeOf(name, path)
	if err != nil {
		return "", err
	}
	relative, err := filepath.Rel(p.folder, place)
	if err != nil || !filepath.IsLocal(relative) {
		if path == "" { // Source with no file imports as if it were at the root.
			return filepath.Base(name), nil
		}
		return "", fmt.Errorf("%s is outside the project, %s: name a folder that has both with --project", name, p.folder)
	}
	return filepath.ToSlash(relative), nil
}

// moduleName is nameOf for a script that is to be a module, and so from now on goes by that name.
func (p *project) moduleName(s script) (string, error) {
	name, err := p.nameOf(s.name, s.path)
	delete(p.scripts, name)
	return name, err
}

func (p *project) Resolve(ctx context.Context, request vm.ModuleRequest) (name string, err error) {
	if path, isScript := p.scripts[request.Referrer]; isScript {
		request.Referrer, err = p.nameOf(request.Referrer, path)
	} else {
		err = p.open()
	}
	if err != nil {
		return "", err
	}
	if name, err = p.loader.Resolve(ctx, request); errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w (the project is %s; --project names another)", err, p.folder)
	}
	return name, err
}

func (p *project) Load(ctx context.Context, name string) (vm.Module, error) {
	if err := p.open(); err != nil {
		return vm.Module{}, err
	}
	return p.loader.Load(ctx, name)
}

// inlineSourceMap puts the map that a script names in its source. The script is right without it,
// so a damaged map is only a warning, and a missing one, as libraries often have, not even that.
func (p *project) inlineSourceMap(c *console, s *script, longest int64) {
	var err error
	s.source, err = sourcemap.Inline(s.source, func(file string) (string, error) {
		name, err := p.nameOf(s.name, s.path)
		if err != nil || !hasExtension(file, ".map", ".json") {
			return "", fs.ErrNotExist
		}
		return p.readText(filepath.Join(filepath.Dir(name), file), longest)
	})
	if _, url := sourcemap.Split(s.source); err == nil && strings.HasPrefix(url, "data:") {
		_, err = sourcemap.FromURL(url, func() {})
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		c.warnf("%s: its source map is left out: %v", s.name, err)
	}
}

func (p *project) readText(name string, longest int64) (string, error) {
	if info, err := p.root.Stat(name); err != nil || !info.Mode().IsRegular() {
		return "", fs.ErrNotExist
	}
	f, err := p.root.Open(name)
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(textfile.NewReader(f), longest))
	if int64(len(text)) == longest {
		return "", fmt.Errorf("%s is too long for this --budget", name)
	}
	return string(text), err
}
