package fsloader

import (
	"context"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/builtins/modules"
)

const invalidSpecifier = "ERR_INVALID_MODULE_SPECIFIER"

// longestSpecifier is the longest path of Linux.
const longestSpecifier = 4096

// A resolution is the search for one request.
type resolution struct {
	*Loader
	modules.Request
	ctx    context.Context
	folder string // of the referrer
	// platform is the condition of exports and imports that stands for the runtime: node, or browser.
	platform string
}

// Resolve returns the name of a module. It is ESM_RESOLVE, or the search of require.
func (l *Loader) Resolve(ctx context.Context, request modules.Request) (string, error) {
	if len(request.Specifier) > longestSpecifier {
		return "", failure(invalidSpecifier, "A specifier has at most %d bytes", longestSpecifier)
	}
	r := resolution{l, request, ctx, path.Dir(path.Join(".", path.Join("/", fileOf(request.Referrer)))), "node"}
	if name, handled, err := r.builtIn(r.Specifier); handled {
		return name, err
	}
	switch {
	case isPath(r.Specifier) && r.Require:
		return r.required(r.locate(r.Specifier))
	case isPath(r.Specifier), strings.HasPrefix(r.Specifier, "file:") && !r.Require:
		return r.imported()
	case strings.Contains(strings.Split(r.Specifier, "/")[0], ":"):
		return "", failure("ERR_UNSUPPORTED_ESM_URL_SCHEME", "Cannot load '%s': only files and packages can be loaded", r.Specifier)
	case r.Referrer == "" && slices.Contains(moduleExtensions, path.Ext(r.Specifier)):
		if name, err := r.firstFile(r.Specifier); name != "" || err != nil {
			return name, err
		}
	}
	return r.forBestPlatform()
}

func isPath(specifier string) bool {
	first, _, _ := strings.Cut(specifier, "/")
	return first == "." || first == ".." || strings.HasPrefix(specifier, "/")
}

// locate returns a path from the root. It keeps a final slash, which says that it is a folder.
func (r resolution) locate(p string) string {
	from := r.folder
	if strings.HasPrefix(p, "/") {
		from = "."
	}
	if base := path.Base(p); strings.HasSuffix(p, "/") || base == "." || base == ".." {
		return path.Join(from, p) + "/"
	}
	return path.Join(from, p)
}

func (r resolution) notFound(why string) error { return NotFound(r.Request, why) }

// NotFound returns the error for a request that has no module. Its message ends with why.
func NotFound(r modules.Request, why string) error {
	from := ""
	if r.Referrer != "" {
		from = " from " + r.Referrer
	}
	return failure(r.NotFoundCode(), "Cannot find module '%s'%s%s", r.Specifier, from, why)
}

// imported resolves a specifier that is the URL of a file.
func (r resolution) imported() (string, error) {
	p, suffix := r.Specifier, ""
	if at := strings.IndexAny(p, "?#"); at >= 0 {
		p, suffix = p[:at], p[at:]
	}
	if rest, isURL := strings.CutPrefix(p, "file:"); isURL {
		if p = strings.TrimPrefix(rest, "//"); !strings.HasPrefix(p, "/") {
			return "", failure(invalidSpecifier, "Cannot load '%s': the URL of a file has no host", r.Specifier)
		}
	}
	p, err := r.unescape(p)
	if err != nil {
		return "", err
	}
	name, err := r.exactFile(r.locate(p))
	return name + suffix, err
}

func (r resolution) unescape(p string) (string, error) {
	unescaped, err := url.PathUnescape(p)
	if lower := strings.ToLower(p); err != nil || strings.Contains(lower, "%2f") || strings.Contains(lower, "%5c") {
		return "", failure(invalidSpecifier, "Cannot load '%s': it has a bad %% escape", r.Specifier)
	}
	return unescaped, nil
}

// exactFile returns the name of a file, for which no extension or index is supplied.
func (r resolution) exactFile(p string) (string, error) {
	if name, err := r.firstFile(p); name != "" && !strings.HasSuffix(p, "/") || err != nil {
		return name, err
	}
	if near, _ := r.firstFile(p+".js", p+".mjs", p+".cjs", p+".json", p+"/index.js"); near != "" {
		return "", r.notFound(fmt.Sprintf(": an import names the whole file, which is %s", near))
	}
	return "", r.notFound(fmt.Sprintf(": there is no file %s", p))
}

// required resolves a path as require does.
func (r resolution) required(p string) (string, error) {
	name, err := r.fileOrFolder(p)
	if name == "" && err == nil {
		err = r.notFound("")
	}
	return name, err
}

// fileOrFolder is LOAD_AS_FILE and then LOAD_AS_DIRECTORY. It returns "" for neither.
func (r resolution) fileOrFolder(p string) (string, error) {
	if !strings.HasSuffix(p, "/") {
		if name, err := r.firstFile(p, p+".js", p+".json"); name != "" || err != nil {
			return name, err
		}
	}
	return r.mainOf(path.Clean(p))
}

// mainOf is LOAD_AS_DIRECTORY. It returns "" if the folder has no main file.
func (r resolution) mainOf(folder string) (string, error) {
	m, err := r.manifestIn(r.ctx, folder)
	if err != nil {
		return "", err
	}
	var paths []string
	if m != nil {
		if main := r.mainFor(m); main != "" {
			p := path.Join(folder, main)
			paths = []string{p, p + ".js", p + ".json", p + "/index.js", p + "/index.json"}
		}
	}
	return r.firstFile(append(paths, folder+"/index.js", folder+"/index.json")...)
}

// bare resolves a specifier that names a package, or an entry of imports.
func (r resolution) bare() (string, error) {
	if !strings.HasPrefix(r.Specifier, "#") {
		return r.inPackage(r.Specifier)
	}
	scope, err := r.scopeOf(r.ctx, r.folder)
	if err != nil {
		return "", err
	}
	return r.fromImports(scope)
}

// inPackage is PACKAGE_RESOLVE.
func (r resolution) inPackage(specifier string) (string, error) {
	parts := strings.Split(specifier, "/")
	length := 1
	if strings.HasPrefix(specifier, "@") {
		length = 2
	}
	if len(parts) < length || parts[length-1] == "" || strings.ContainsAny(strings.Join(parts[:length], ""), `\%`) || parts[length-1] == ".." {
		return "", failure(invalidSpecifier, "Cannot load '%s': that is not a path or the name of a package", specifier)
	}
	name := strings.Join(parts[:length], "/")
	subpath := "." + specifier[len(name):]
	switch scope, err := r.scopeOf(r.ctx, r.folder); {
	case err != nil:
		return "", err
	case scope != nil && scope.name == name && scope.exports != nil:
		return r.fromExports(scope, subpath)
	}
	for folder := range ancestors(r.folder) {
		if found, err := r.inFolder(path.Join(folder, dependencies, name), subpath); found != "" || err != nil {
			return found, err
		}
	}
	if near, _ := r.firstFile(r.locate(specifier)); near != "" {
		return "", r.notFound(fmt.Sprintf(": the file of that name is './%s'", specifier))
	}
	return "", r.notFound(": no node_modules has it")
}

// inFolder looks for a subpath of the package that would be in a folder. It returns "" if the search is to go on.
func (r resolution) inFolder(folder, subpath string) (string, error) {
	m, err := r.manifestIn(r.ctx, folder)
	switch {
	case err != nil:
		return "", err
	case m != nil && m.exports != nil:
		return r.fromExports(m, subpath)
	case r.Require:
		return r.fileOrFolder(folder + subpath[1:])
	}
	if installed, err := r.isFolder(folder); !installed {
		return "", err
	}
	if subpath == "." {
		name, err := r.mainOf(folder)
		if name == "" && err == nil {
			err = r.notFound(fmt.Sprintf(": %s has no main file", folder))
		}
		return name, err
	}
	if subpath, err = r.unescape(subpath); err != nil {
		return "", err
	}
	return r.exactFile(path.Join(folder, subpath))
}
