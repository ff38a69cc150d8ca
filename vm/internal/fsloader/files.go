// Package fsloader finds and reads modules in a file system, by the algorithms that node documents.
//
// A name is a path as fs.FS takes it, with no symbolic link in it. Links are followed here, not by
// the file system, so that none leads out of the root whatever that is made of.
package fsloader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/headroom/headroom/internal/sourcemap"
	"github.com/headroom/headroom/internal/textfile"
	"github.com/headroom/headroom/vm/internal/builtins/modules"
)

// A Loader may serve several VMs at once.
type Loader struct {
	FS fs.FS
	// Provides reports whether the host has a module of its own for a specifier.
	Provides func(specifier string) bool

	manifests sync.Map // each package.json that has been read, by its folder
	needsNode sync.Map // what usesNode has found, by the file's name
}

// An Error has the code that node gives the same failure.
type Error struct {
	Code, Message string
}

func (e *Error) Error() string { return e.Message }

// Is matches fs.ErrNotExist for a module that is not there, and fs.ErrPermission for one that may not be read.
func (e *Error) Is(target error) bool {
	return target == fs.ErrNotExist && strings.HasSuffix(e.Code, "NOT_FOUND") || target == fs.ErrPermission && e.Code == denied
}

const denied = "ERR_ACCESS_DENIED"

func failure(code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

type limitKey struct{}

// WithLimit returns a context for calls that may take so many bytes of Go's heap for one file.
func WithLimit(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, limitKey{}, bytes)
}

func limitOf(ctx context.Context) int64 {
	if bytes, ok := ctx.Value(limitKey{}).(int64); ok {
		return bytes
	}
	return 1 << 30
}

// mostLinks is as many as Linux follows.
const mostLinks = 40

// follow returns a path with its links followed, and what it leads to. That is nil if there is nothing there.
func (l *Loader) follow(name string) (string, fs.FileInfo, error) {
	done, rest := ".", strings.Split(name, "/")
	var info fs.FileInfo
	for links := 0; len(rest) > 0; {
		next := path.Join(done, rest[0])
		if rest = rest[1:]; next == ".." {
			return "", nil, failure(denied, "'%s' is outside the root that modules are loaded from", name)
		}
		var err error
		if info, err = fs.Lstat(l.FS, next); errors.Is(err, fs.ErrPermission) {
			return "", nil, err
		} else if err != nil {
			return name, nil, nil //nolint:nilerr // Systems have many ways to say that a path leads nowhere.
		}
		if info.Mode()&fs.ModeSymlink == 0 {
			done = next
			continue
		}
		target, err := fs.ReadLink(l.FS, next)
		switch links++; {
		case err != nil:
			return "", nil, err
		case links > mostLinks:
			return "", nil, failure(denied, "'%s' leads through too many symbolic links", name)
		case path.IsAbs(target) || strings.Contains(target, ":"):
			return "", nil, failure(denied, "'%s' is a symbolic link to an absolute path, which may be outside the root that modules are loaded from", next)
		}
		rest = append(strings.Split(target, "/"), rest...)
	}
	return done, info, nil
}

// firstFile returns the name of the first of some paths that is a file, or "".
func (l *Loader) firstFile(paths ...string) (string, error) {
	for _, p := range paths {
		if name, info, err := l.follow(p); err != nil || info != nil && info.Mode().IsRegular() {
			return name, err
		}
	}
	return "", nil
}

func (l *Loader) isFolder(name string) (bool, error) {
	_, info, err := l.follow(name)
	return info != nil && info.IsDir(), err
}

// read returns a file with one of some extensions, as UTF-8.
func (l *Loader) read(ctx context.Context, name string, extensions ...string) (string, error) {
	file, err := l.firstFile(name)
	switch {
	case err != nil:
		return "", err
	case file == "":
		return "", failure(modules.Request{}.NotFoundCode(), "Cannot find the file '%s'", name)
	case !slices.Contains(extensions, strings.ToLower(path.Ext(file))):
		return "", unknownExtension(file)
	}
	f, err := l.FS.Open(file)
	if err != nil {
		return "", err
	}
	defer f.Close()
	var text strings.Builder
	limit := limitOf(ctx)
	switch length, err := io.Copy(&text, io.LimitReader(textfile.NewReader(f), limit)); {
	case err != nil:
		return "", fmt.Errorf("%s: %w", name, err)
	case length == limit:
		return "", fmt.Errorf("%s is too long for this budget: a file must be under %d bytes", name, limit)
	}
	return text.String(), textfile.CheckSource(name, text.String())
}

var moduleExtensions = []string{".js", ".mjs", ".cjs", ".json"}

func unknownExtension(name string) error {
	hint := ""
	if extension := strings.ToLower(path.Ext(name)); slices.Contains([]string{".ts", ".mts", ".cts", ".tsx", ".jsx"}, extension) {
		hint = "; compile it to JavaScript first"
	}
	return failure("ERR_UNKNOWN_FILE_EXTENSION", "Cannot load '%s': a module's file ends in .js, .mjs, .cjs or .json%s", name, hint)
}

// fileOf returns a name less the query or the fragment that makes it another instance of its file.
func fileOf(name string) string {
	for at, c := range name {
		if (c == '?' || c == '#') && slices.Contains(moduleExtensions, strings.ToLower(path.Ext(name[:at]))) {
			return name[:at]
		}
	}
	return name
}

// Load returns the format and the text of a module. Its source map is put inline, unless it is a dependency's.
func (l *Loader) Load(ctx context.Context, name string) (modules.Format, string, error) {
	name = fileOf(name)
	text, err := l.read(ctx, name, moduleExtensions...)
	if err != nil {
		return 0, "", err
	}
	format, err := l.formatOf(ctx, name)
	if format != modules.JSON && !slices.Contains(strings.Split(name, "/"), dependencies) {
		// The code is right without its map.
		text, _ = sourcemap.Inline(text, func(file string) (string, error) {
			return l.read(ctx, path.Join(path.Dir(name), file), ".map", ".json")
		})
	}
	return format, text, err
}

// formatOf is ESM_FILE_FORMAT.
func (l *Loader) formatOf(ctx context.Context, name string) (modules.Format, error) {
	switch strings.ToLower(path.Ext(name)) {
	case ".mjs":
		return modules.ESModule, nil
	case ".cjs":
		return modules.CommonJS, nil
	case ".json":
		return modules.JSON, nil
	}
	switch scope, err := l.scopeOf(ctx, path.Dir(name)); {
	case scope != nil && scope.moduleType == "module":
		return modules.ESModule, nil
	case scope != nil && scope.moduleType == "commonjs":
		return modules.CommonJS, nil
	default:
		return modules.Detect, err
	}
}
