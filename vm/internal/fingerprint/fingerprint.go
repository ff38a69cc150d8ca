// Package fingerprint hashes the code that gives a program image its meaning. An
// image with another fingerprint is built again rather than trusted, so the hash
// may cover too much but never too little. Only go generate and tests use this package.
package fingerprint

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// OfEngine is [Of] for package vm/intl, which imports vm, given Headroom's module.
func OfEngine(module fs.FS) (string, error) {
	return Of(module, "vm/intl", "vm/internal/builtins/fingerprint.txt")
}

// Of returns a hash of the package in the folder root and of all that it imports, on any
// system. For the module's own packages that is their code and the files that they embed,
// but for output, where the result is kept. For other modules it is their version.
func Of(module fs.FS, root, output string) (string, error) {
	inputs, err := inputsOf(module, root, output)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		fmt.Fprintf(hash, "%q %d\n%s", name, len(inputs[name]), inputs[name])
	}
	return hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

// A walk follows imports through a module.
type walk struct {
	files    fs.FS
	module   string            // its path
	versions map[string]string // of the modules that it requires, by path
	visited  map[string]bool   // folders
	inputs   map[string][]byte // what is hashed, by the name of a file or a module
}

func inputsOf(module fs.FS, root, output string) (map[string][]byte, error) {
	w := walk{files: module, versions: map[string]string{}, visited: map[string]bool{}, inputs: map[string][]byte{}}
	if err := w.readGoMod(); err != nil {
		return nil, err
	}
	err := w.addPackage(root)
	delete(w.inputs, output)
	return w.inputs, err
}

func (w *walk) readGoMod() error {
	text, err := fs.ReadFile(w.files, "go.mod")
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "//")
		switch words := strings.Fields(strings.TrimPrefix(line, "require ")); {
		case len(words) != 2:
		case words[0] == "module":
			w.module = words[1]
		case words[0] == "go": // The version of the language.
			w.inputs["go"] = []byte(words[1])
		default:
			w.versions[words[0]] = words[1]
		}
	}
	return err
}

func (w *walk) addPackage(folder string) error {
	if w.visited[folder] {
		return nil
	}
	w.visited[folder] = true
	entries, err := fs.ReadDir(w.files, folder)
	for _, entry := range entries {
		// Go ignores the names that start with these.
		if name := entry.Name(); !entry.IsDir() && name[0] != '_' && name[0] != '.' && !strings.HasSuffix(name, "_test.go") &&
			slices.Contains([]string{".go", ".s", ".h"}, path.Ext(name)) {
			err = errors.Join(err, w.addSource(path.Join(folder, name)))
		}
	}
	return err
}

func (w *walk) addSource(name string) error {
	source, err := fs.ReadFile(w.files, name)
	if err != nil {
		return err
	}
	if path.Ext(name) != ".go" {
		w.inputs[name] = tokensOf(source)
		return nil
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ParseComments|parser.SkipObjectResolution)
	// A main package here is a generator, and a file that declares nothing is a comment.
	if err != nil || file.Name.Name == "main" || len(file.Decls) == 0 {
		return err
	}
	w.inputs[name] = tokensOf(source)
	for _, spec := range file.Imports {
		err = errors.Join(err, w.addImport(unquote(spec.Path.Value)))
	}
	for _, pattern := range embedPatterns(file) {
		err = errors.Join(err, w.addEmbedded(path.Join(path.Dir(name), pattern)))
	}
	return err
}

func (w *walk) addImport(imported string) error {
	if rest, own := strings.CutPrefix(imported+"/", w.module+"/"); own {
		return w.addPackage(path.Clean(rest))
	}
	if host, _, _ := strings.Cut(imported, "/"); !strings.Contains(host, ".") {
		return nil // The standard library.
	}
	for module := imported; module != "."; module = path.Dir(module) {
		if version, required := w.versions[module]; required {
			w.inputs[module] = []byte(version)
			return nil
		}
	}
	return fmt.Errorf("no module in go.mod provides %s", imported)
}

func (w *walk) addEmbedded(pattern string) error {
	matches, err := fs.Glob(w.files, pattern)
	if len(matches) == 0 {
		return errors.Join(err, fmt.Errorf("there is no file to embed for %s", pattern))
	}
	for _, match := range matches {
		err = errors.Join(err, fs.WalkDir(w.files, match, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				w.inputs[name], err = fs.ReadFile(w.files, name)
			}
			return err
		}))
	}
	return err
}

func embedPatterns(file *ast.File) (patterns []string) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if list, embeds := strings.CutPrefix(comment.Text, "//go:embed "); embeds {
				for pattern := range strings.FieldsSeq(list) {
					patterns = append(patterns, strings.TrimPrefix(unquote(pattern), "all:"))
				}
			}
		}
	}
	return patterns
}

// unquote removes the quotes, if there are any.
func unquote(text string) string {
	if plain, err := strconv.Unquote(text); err == nil {
		return plain
	}
	return text
}
