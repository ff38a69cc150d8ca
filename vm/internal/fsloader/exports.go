package fsloader

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"
)

const invalidTarget = "ERR_INVALID_PACKAGE_TARGET"

// errExcluded is for a target that is null: unlike one that has no matching condition, it ends the search.
var errExcluded = errors.New("excluded")

// fromExports is PACKAGE_EXPORTS_RESOLVE.
func (r resolution) fromExports(m *manifest, subpath string) (string, error) {
	entries, subpaths := m.exports, 0
	for _, key := range entries.keys {
		if strings.HasPrefix(key, ".") {
			subpaths++
		}
	}
	if subpaths == 0 {
		entries = &tree{kind: objectTree, keys: []string{"."}, values: []*tree{m.exports}}
	} else if subpaths < len(entries.keys) {
		return "", failure(invalidManifest, `The "exports" of %s mix subpaths and conditions`, m.file())
	}
	name, err := r.match(m, entries, subpath, false)
	if name == "" && err == nil {
		err = failure("ERR_PACKAGE_PATH_NOT_EXPORTED", `Cannot load '%s': the "exports" of %s have no '%s' for %s`, r.Specifier, m.file(), subpath, r.kind())
	}
	return name, err
}

// fromImports is PACKAGE_IMPORTS_RESOLVE. m may be nil.
func (r resolution) fromImports(m *manifest) (name string, err error) {
	if m != nil && m.imports != nil {
		name, err = r.match(m, m.imports, r.Specifier, true)
	}
	if name == "" && err == nil {
		err = failure("ERR_PACKAGE_IMPORT_NOT_DEFINED", `Cannot load '%s': it is not among the "imports" of the nearest package.json`, r.Specifier)
	}
	return name, err
}

func (r resolution) kind() string {
	if r.Require {
		return "require"
	}
	return "import"
}

// match is PACKAGE_IMPORTS_EXPORTS_RESOLVE. It returns "" if no entry gives the key a target.
func (r resolution) match(m *manifest, entries *tree, key string, isImports bool) (string, error) {
	t := targeting{resolution: r, manifest: m, isImports: isImports}
	target := entries.member(key)
	if target == nil || strings.Contains(key, "*") {
		target = nil
		bestPrefix, bestLength := 0, 0
		for n, pattern := range entries.keys {
			prefix, suffix, isPattern := strings.Cut(pattern, "*")
			matches := isPattern && !strings.Contains(suffix, "*") && len(key) >= len(pattern) && strings.HasPrefix(key, prefix) && strings.HasSuffix(key, suffix)
			if matches && cmp.Or(len(prefix)-bestPrefix, len(pattern)-bestLength) >= 0 {
				target, bestPrefix, bestLength, t.star = entries.values[n], len(prefix), len(pattern), key[len(prefix):len(key)-len(suffix)]
			}
		}
	}
	if target == nil {
		return "", nil
	}
	name, err := t.resolve(target)
	if errors.Is(err, errExcluded) {
		return "", nil
	}
	return name, err
}

// A targeting resolves the target of one entry.
type targeting struct {
	resolution
	manifest  *manifest
	star      string // what the * of a pattern has matched
	isImports bool
}

// resolve is PACKAGE_TARGET_RESOLVE. It returns "" if no condition holds.
func (t targeting) resolve(target *tree) (string, error) {
	switch target.kind {
	case nullTree:
		return "", errExcluded
	case stringTree:
		return t.path(target.text)
	case arrayTree:
		return t.fallbacks(target.values)
	case objectTree:
		for n, condition := range target.keys {
			if slices.Contains([]string{"headroom", t.platform, t.kind(), "module-sync", "default"}, condition) {
				if name, err := t.resolve(target.values[n]); name != "" || err != nil {
					return name, err
				}
			}
		}
		return "", nil
	default:
		return "", failure(invalidTarget, "%s has a target for '%s' that is not a path", t.manifest.file(), t.Specifier)
	}
}

func (t targeting) fallbacks(targets []*tree) (string, error) {
	var last error
	if len(targets) == 0 {
		last = errExcluded
	}
	for _, target := range targets {
		name, err := t.resolve(target)
		if e, ok := errors.AsType[*Error](err); ok && e.Code == invalidTarget || errors.Is(err, errExcluded) {
			last = err
		} else if name != "" || err != nil {
			return name, err
		}
	}
	return "", last
}

func (t targeting) path(target string) (string, error) {
	inner, isInner := strings.CutPrefix(target, "./")
	if t.star != "" {
		target = strings.ReplaceAll(target, "*", t.star)
	}
	switch {
	case !isInner && t.isImports && !isPath(target):
		if name, handled, err := t.builtIn(target); handled {
			return name, err
		}
		t.folder = t.manifest.folder
		return t.inPackage(target)
	case !isInner, t.leavesPackage(inner):
		return "", failure(invalidTarget, "%s has the target '%s', which must begin with './' and stay in the package", t.manifest.file(), target)
	case t.leavesPackage(t.star):
		return "", failure(invalidSpecifier, "Cannot load '%s': it leaves the package", t.Specifier)
	}
	target, err := t.unescape(target)
	if err != nil {
		return "", err
	}
	return t.exactFile(path.Join(t.manifest.folder, target))
}

func (t targeting) leavesPackage(p string) bool {
	if unescaped, err := t.unescape(p); err == nil {
		p = unescaped
	}
	return slices.ContainsFunc(strings.FieldsFunc(p, func(c rune) bool { return c == '/' || c == '\\' }), func(segment string) bool {
		return segment == "." || segment == ".." || strings.EqualFold(segment, dependencies)
	})
}
