package fsloader

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"path"
	"strings"
)

const dependencies = "node_modules"

// A manifest has the fields of a package.json that resolution reads. One of the wrong type counts as absent.
type manifest struct {
	folder                    string
	name, main, moduleType    string
	exports, imports, browser *tree // or nil
}

func (m *manifest) file() string { return path.Join(m.folder, "package.json") }

// A tree is a JSON value whose objects keep the order of their keys, which decides between conditions.
type tree struct {
	kind   treeKind
	text   string
	keys   []string // of an object
	values []*tree  // of an object or an array
}

type treeKind uint8

const (
	nullTree treeKind = iota
	stringTree
	arrayTree
	objectTree
	otherTree
)

// member returns the value of a key, or nil. t may be nil.
func (t *tree) member(key string) *tree {
	for n := 0; t != nil && n < len(t.keys); n++ {
		if last := len(t.keys) - 1 - n; t.keys[last] == key {
			return t.values[last]
		}
	}
	return nil
}

func (t *tree) string() string {
	if t == nil {
		return ""
	}
	return t.text
}

func (t *tree) unlessNull() *tree {
	if t == nil || t.kind == nullTree {
		return nil
	}
	return t
}

// readTree takes valid JSON, whose depth the decoder has so bounded.
func readTree(d *json.Decoder) *tree {
	token, _ := d.Token()
	switch token := token.(type) {
	case nil:
		return &tree{}
	case string:
		return &tree{kind: stringTree, text: token}
	case json.Delim:
		t := &tree{kind: arrayTree}
		if token == '{' {
			t.kind = objectTree
		}
		for d.More() {
			if t.kind == objectTree {
				t.keys = append(t.keys, readTree(d).text)
			}
			t.values = append(t.values, readTree(d))
		}
		_, _ = d.Token()
		return t
	}
	return &tree{kind: otherTree}
}

const invalidManifest = "ERR_INVALID_PACKAGE_CONFIG"

func parseManifest(folder, text string) (*manifest, error) {
	m := &manifest{folder: folder}
	var whole json.RawMessage
	if err := json.Unmarshal([]byte(text), &whole); err != nil {
		line := 1
		if fault, ok := errors.AsType[*json.SyntaxError](err); ok {
			line += strings.Count(text[:min(max(fault.Offset-1, 0), int64(len(text)))], "\n")
		}
		return nil, failure(invalidManifest, "%s:%d: this is not JSON: %v", m.file(), line, err)
	}
	d := json.NewDecoder(bytes.NewReader(whole))
	d.UseNumber()
	t := readTree(d)
	if t.kind != objectTree {
		return nil, failure(invalidManifest, "%s is not an object", m.file())
	}
	m.name, m.main, m.moduleType = t.member("name").string(), t.member("main").string(), t.member("type").string()
	m.exports, m.imports, m.browser = t.member("exports").unlessNull(), t.member("imports").unlessNull(), t.member("browser")
	return m, nil
}

// manifestIn is READ_PACKAGE_JSON. It returns nil if the folder has none.
func (l *Loader) manifestIn(ctx context.Context, folder string) (*manifest, error) {
	if m, known := l.manifests.Load(folder); known {
		return m.(*manifest), nil
	}
	// Links give a folder any number of paths, so it is kept only under its own.
	if own, info, err := l.follow(folder); info == nil {
		return nil, err
	} else if own != folder {
		return l.manifestIn(ctx, own)
	}
	file := path.Join(folder, "package.json")
	if found, err := l.firstFile(file); found == "" {
		return nil, err
	}
	text, err := l.read(ctx, file, ".json")
	if err != nil {
		return nil, err
	}
	m, err := parseManifest(folder, text)
	if err == nil {
		l.manifests.Store(folder, m)
	}
	return m, err
}

// ancestors yields a folder and those above it, to the root.
func ancestors(folder string) func(yield func(string) bool) {
	return func(yield func(string) bool) {
		for yield(folder) && folder != "." {
			folder = path.Dir(folder)
		}
	}
}

// scopeOf is LOOKUP_PACKAGE_SCOPE. It may return nil.
func (l *Loader) scopeOf(ctx context.Context, folder string) (*manifest, error) {
	for folder := range ancestors(folder) {
		if path.Base(folder) == dependencies {
			break
		}
		if m, err := l.manifestIn(ctx, folder); m != nil || err != nil {
			return m, err
		}
	}
	return nil, nil
}
